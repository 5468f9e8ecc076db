//! A page of rows, as a grid that scrolls both ways.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use ratatui::Frame;
use ratatui::layout::{Margin, Position, Rect};

use super::fetching::{ResultPage, shown};
use crate::base::text::width;
use crate::run::query::{Cell, GridColumn};
use crate::tui::theme::{Role, Theme};
use crate::tui::widgets::{
    Cursor, FilterEdit, ListFilter, Motion, below, cells, draw_line, frame_pane, line, note, row,
};

/// Between two columns.
const GAP: u16 = 2;

/// A tab's results.
#[derive(Default)]
pub struct Results {
    pub page: Option<Arc<ResultPage>>,
    /// Shown in place of rows.
    pub failure: Option<String>,
    pub total: Option<u64>,
    filter: ListFilter,
    /// The positions of the rows that pass the filter.
    passing: Vec<usize>,
    cursor: Cursor,
    column: usize,
    first_column: usize,
    /// Where each column was last drawn.
    drawn: Vec<(Range<u16>, usize)>,
}

pub struct SelectedCell<'r> {
    pub page: &'r Arc<ResultPage>,
    /// Its row's position in the page.
    pub row: usize,
    pub column: &'r GridColumn,
}

impl SelectedCell<'_> {
    pub fn cell(&self) -> Option<Cow<'_, Cell>> {
        self.column.of(&self.page.rows[self.row], self.page.model())
    }

    pub fn full_text(&self) -> String {
        self.cell()
            .map(|cell| cell.full_text(self.page.model()))
            .unwrap_or_default()
    }

    /// All the cells of its row, with tabs between them.
    pub fn row_text(&self) -> String {
        let model = self.page.model();
        let mut texts = Vec::new();
        for (column, _) in &self.page.columns {
            let cell = column.of(&self.page.rows[self.row], model);
            texts.push(cell.map(|cell| cell.summary(model)).unwrap_or_default());
        }
        texts.join("\t")
    }
}

impl Results {
    pub fn failed(reason: String) -> Self {
        Self {
            failure: Some(reason),
            ..Self::default()
        }
    }

    /// Another page of the same query keeps the column, the filter and the count.
    pub fn show(&mut self, page: ResultPage) {
        let is_same_query = self
            .page
            .as_ref()
            .is_some_and(|known| Arc::ptr_eq(&known.query, &page.query));
        if !is_same_query {
            *self = Self::default();
        }
        let is_last = !page.has_more && (page.skipped == 0 || !page.rows.is_empty());
        if is_last {
            self.total = Some(page.end());
        }
        self.page = Some(Arc::new(page));
        self.apply_filter();
    }

    pub fn edit_filter(&mut self, edit: FilterEdit<'_>) -> bool {
        let is_changed = self.filter.edit(edit);
        if is_changed {
            self.apply_filter();
        }
        is_changed
    }

    fn apply_filter(&mut self) {
        let Some(page) = &self.page else { return };
        let wanted = self.filter.wanted();
        let matches = |row: &[Cell]| {
            let mut texts = page
                .columns
                .iter()
                .map(|(column, _)| shown(column, row, page.model()).0);
            wanted.is_empty() || texts.any(|text| text.to_lowercase().contains(&wanted))
        };
        self.passing = (0..page.rows.len())
            .filter(|at| matches(&page.rows[*at]))
            .collect();
        self.cursor.selected = 0;
    }

    pub fn selected(&self) -> Option<SelectedCell<'_>> {
        let page = self.page.as_ref()?;
        Some(SelectedCell {
            page,
            row: *self.passing.get(self.cursor.selected)?,
            column: &page.columns.get(self.column)?.0,
        })
    }

    pub fn is_on_first_row(&self) -> bool {
        self.cursor.selected == 0
    }

    pub fn is_on_last_row(&self) -> bool {
        self.cursor.selected + 1 >= self.passing.len()
    }

    pub fn apply(&mut self, motion: Motion) {
        match motion {
            Motion::Left => self.go_to_column(self.column.saturating_sub(1)),
            Motion::Right => self.go_to_column(self.column + 1),
            _ => self.cursor.apply(motion, self.passing.len()),
        }
    }

    pub fn go_to_column(&mut self, column: usize) {
        let count = self.page.as_ref().map_or(0, |page| page.columns.len());
        self.column = column.min(count.saturating_sub(1));
    }

    /// Returns whether the cell was selected already.
    pub fn click(&mut self, at: Position) -> bool {
        let previous = self.column;
        if let Some((_, column)) = self.drawn.iter().find(|(span, _)| span.contains(&at.x)) {
            self.column = *column;
        }
        let is_same_row = self.cursor.click(at, self.passing.len());
        is_same_row && self.column == previous
    }

    /// `1–20 of 1000+ (max 1000) · 4 ms`: a `+` says that more exist, and stays until the total is
    /// known.
    fn title(&self, page: &ResultPage, visible: &Range<usize>, room: u16) -> String {
        let total = match self.total {
            Some(total) => total.to_string(),
            None => format!("{}+", page.end()),
        };
        let rows = if self.passing.len() != page.rows.len() {
            format!(
                "{} of this page's {} match",
                self.passing.len(),
                page.rows.len()
            )
        } else if visible.is_empty() {
            format!("{total} rows")
        } else {
            let first = page.skipped + visible.start as u64 + 1;
            let last = page.skipped + visible.end as u64;
            format!("{first}–{last} of {total}")
        };
        let limit = match page.max_results {
            0 => "no max".to_owned(),
            most => format!("max {most}"),
        };

        let facts = format!("{rows} ({limit}) · {} ms", page.elapsed.as_millis());
        let whole = format!("Results · {facts}");
        if width(&whole) + 4 <= room.into() {
            whole
        } else {
            facts
        }
    }

    pub fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, is_focused: bool, theme: &Theme) {
        let Some(page) = self.page.clone() else {
            return;
        };
        let inside = area.inner(Margin::new(1, 1));
        let grid = self
            .filter
            .draw(frame, inside, is_focused, theme)
            .inner(Margin::new(1, 0));
        let body = below(grid, 1);
        let visible = self.cursor.visible(body, self.passing.len());
        frame_pane(
            frame,
            area,
            &self.title(&page, &visible, area.width),
            is_focused,
            theme,
        );
        if grid.is_empty() {
            return;
        }
        if self.passing.is_empty() {
            note(frame, body, "No rows.", Role::Muted, theme);
        }

        self.place_columns(&page, grid);
        for (span, position) in &self.drawn {
            let area = Rect {
                x: span.start,
                width: span.end - span.start,
                ..grid
            };
            let (column, _) = &page.columns[*position];
            let cell = |index: usize| shown(column, &page.rows[self.passing[index]], page.model());
            let cells: Vec<_> = visible.clone().map(cell).collect();
            let is_numeric = cells.iter().any(|(_, role)| *role == Role::SyntaxNumber);
            let aligned = |text: &str, role| {
                let line = line(&[(text, role)], area.width, theme);
                if is_numeric {
                    line.right_aligned()
                } else {
                    line
                }
            };

            frame.render_widget(aligned(&column.heading, Role::Heading), row(area, 0));
            let has_cursor = is_focused && *position == self.column;
            for (y, (text, role)) in cells.iter().enumerate() {
                let selection = self.cursor.selection(visible.start + y, has_cursor);
                draw_line(
                    frame,
                    row(area, y + 1),
                    aligned(text, *role),
                    selection,
                    theme,
                );
            }
        }
        self.draw_arrows(frame, grid, page.columns.len(), theme);
    }

    /// They point to the columns that are out of view.
    fn draw_arrows(&self, frame: &mut Frame<'_>, grid: Rect, columns: usize, theme: &Theme) {
        let has_more = self
            .drawn
            .last()
            .is_some_and(|(_, last)| last + 1 < columns);
        let left = if self.first_column > 0 { "‹" } else { " " };
        let right = if has_more { "›" } else { " " };
        for (x, arrow) in [(grid.x - 1, left), (grid.right(), right)] {
            frame
                .buffer_mut()
                .set_string(x, grid.y, arrow, theme.style(Role::Key));
        }
    }

    /// Scrolls sideways as little as shows the selected column whole.
    fn place_columns(&mut self, page: &ResultPage, grid: Rect) {
        let fits = |first: &usize| {
            let columns = page.columns.iter().take(self.column + 1).skip(*first);
            let needed: usize = columns.map(|(_, width)| width + usize::from(GAP)).sum();
            needed <= usize::from(grid.width + GAP)
        };
        let mut candidates = self.first_column.min(self.column)..self.column;
        self.first_column = candidates.find(fits).unwrap_or(self.column);

        self.drawn.clear();
        let mut x = grid.x;
        for (column, (_, width)) in page.columns.iter().enumerate().skip(self.first_column) {
            let end = x.saturating_add(cells(*width)).min(grid.right());
            // A sliver of a column would show nothing but the mark of its cut.
            if end <= x || column != self.column && end - x < cells(*width).min(4) {
                break;
            }
            self.drawn.push((x..end, column));
            x = end.saturating_add(GAP);
        }
    }
}
