//! A page of rows, as a grid that scrolls both ways.

pub mod saving;

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use ratatui::Frame;
use ratatui::layout::{Margin, Position, Rect};

use super::Filter;
use crate::base::text::{clip, width};
use crate::compile::hql::Plan;
use crate::model::Model;
use crate::model::value::Value;
use crate::run::query::{Cell, GridColumn, Runnable, spread};
use crate::tui::theme::Theme;
use crate::tui::widgets::{Cursor, Motion, cells, draw_line, frame_pane, line, note, row};
use crate::workspace::Unit;

const WIDEST_COLUMN: usize = 40;
const MEASURED_ROWS: usize = 2000;
/// Between two columns.
const GAP: u16 = 2;

/// A compiled query with its arguments bound, from which any page can be fetched.
pub struct Request {
    pub unit: Arc<Unit>,
    pub plans: Vec<Plan>,
}

impl Request {
    pub fn runnable(&self) -> Runnable<'_> {
        Runnable {
            compiler: self.unit.compiler(),
            plans: &self.plans,
        }
    }
}

pub struct Fetched {
    pub request: Arc<Request>,
    pub rows: Vec<Vec<Cell>>,
    /// How many rows of the result come before these.
    pub skipped: u64,
    /// The limit that they were fetched with; 0 for none.
    pub max_results: u64,
    pub has_more: bool,
    pub elapsed: Duration,
    columns: Vec<(GridColumn, usize)>,
}

impl Fetched {
    /// `rows` holds one more than the limit if there are more. Measuring takes time, so this is for
    /// the worker to call.
    pub fn new(
        request: Arc<Request>,
        mut rows: Vec<Vec<Cell>>,
        skipped: u64,
        max_results: u64,
        elapsed: Duration,
    ) -> Self {
        let has_more = max_results > 0 && rows.len() as u64 > max_results;
        rows.truncate(rows.len() - usize::from(has_more));
        let model = &request.unit.model;
        let measured = |column: GridColumn| {
            let widths = rows
                .iter()
                .take(MEASURED_ROWS)
                .map(|row| width(&clip(&shown(&column, row, model).0, WIDEST_COLUMN)));
            let widest = widths
                .chain([width(&column.heading).clamp(1, WIDEST_COLUMN)])
                .max()
                .unwrap_or(1);
            (column, widest)
        };
        let columns = spread(&request.plans).into_iter().map(measured).collect();
        Self {
            request,
            rows,
            skipped,
            max_results,
            has_more,
            elapsed,
            columns,
        }
    }
}

/// A cell's text and its theme role. Long text is borrowed, so that only what is drawn of it is
/// ever read.
fn shown<'r>(column: &GridColumn, row: &'r [Cell], model: &Model) -> (Cow<'r, str>, &'static str) {
    match column.of(row, model) {
        None => ("".into(), ""),
        Some(Cow::Borrowed(Cell::Value(Value::Text(text)))) => (text.into(), ""),
        Some(cell) => (cell.preview(model).into(), role(&cell)),
    }
}

pub fn role(cell: &Cell) -> &'static str {
    match cell {
        Cell::Value(Value::Null) => "muted",
        Cell::Value(value) if value.is_number() => "syntax.number",
        Cell::Value(_) | Cell::Component(_) => "",
        Cell::Entity(_) | Cell::Reference(..) | Cell::Collection(_) => "link",
    }
}

#[derive(Default)]
pub struct Results {
    pub fetched: Option<Arc<Fetched>>,
    /// Shown in place of rows.
    pub failure: Option<String>,
    pub total: Option<u64>,
    pub filter: Filter,
    /// The positions of the rows that pass the filter.
    passing: Vec<usize>,
    cursor: Cursor,
    column: usize,
    first_column: usize,
    /// Where each column was last drawn.
    drawn: Vec<(Range<u16>, usize)>,
}

impl Results {
    /// Another page of the same query keeps the column, the filter and the count.
    pub fn show(&mut self, fetched: Fetched) {
        if !self
            .fetched
            .as_ref()
            .is_some_and(|known| Arc::ptr_eq(&known.request, &fetched.request))
        {
            *self = Self::default();
        }
        let is_last = !fetched.has_more && (fetched.skipped == 0 || !fetched.rows.is_empty());
        self.total = is_last
            .then_some(fetched.skipped + fetched.rows.len() as u64)
            .or(self.total);
        (self.fetched, self.failure) = (Some(Arc::new(fetched)), None);
        self.filtered();
    }

    pub fn fail(&mut self, reason: String) {
        *self = Self {
            failure: Some(reason),
            ..Self::default()
        };
    }

    pub fn filtered(&mut self) {
        let (Some(fetched), wanted) = (&self.fetched, self.filter.wanted()) else {
            return;
        };
        let holds = |row: &[Cell], (column, _): &(GridColumn, usize)| {
            shown(column, row, &fetched.request.unit.model)
                .0
                .to_lowercase()
                .contains(&wanted)
        };
        let passes = |position: &usize| {
            wanted.is_empty()
                || fetched
                    .columns
                    .iter()
                    .any(|column| holds(&fetched.rows[*position], column))
        };
        self.passing = (0..fetched.rows.len()).filter(passes).collect();
        self.cursor.selected = 0;
    }

    /// The page, the selected row's position in it, and the selected column.
    pub fn selected(&self) -> Option<(&Arc<Fetched>, usize, &GridColumn)> {
        let fetched = self.fetched.as_ref()?;
        Some((
            fetched,
            *self.passing.get(self.cursor.selected)?,
            &fetched.columns.get(self.column)?.0,
        ))
    }

    /// The selected cell's heading and its whole text.
    pub fn cell_text(&self) -> Option<(String, String)> {
        let (fetched, row, column) = self.selected()?;
        let model = &fetched.request.unit.model;
        Some((
            column.heading.clone(),
            column
                .of(&fetched.rows[row], model)
                .map(|cell| cell.full_text(model))
                .unwrap_or_default(),
        ))
    }

    pub fn row_text(&self) -> Option<String> {
        let (fetched, row, _) = self.selected()?;
        let model = &fetched.request.unit.model;
        let text = |(column, _): &(GridColumn, usize)| {
            column
                .of(&fetched.rows[row], model)
                .map(|cell| cell.summary(model))
                .unwrap_or_default()
        };
        Some(
            fetched
                .columns
                .iter()
                .map(text)
                .collect::<Vec<_>>()
                .join("\t"),
        )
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
        self.column = column.min(
            self.fetched
                .as_ref()
                .map_or(0, |fetched| fetched.columns.len().saturating_sub(1)),
        );
    }

    pub fn click(&mut self, at: Position) -> bool {
        let column = self
            .drawn
            .iter()
            .find(|(cells, _)| cells.contains(&at.x))
            .map_or(self.column, |(_, column)| *column);
        self.cursor.click(at, self.passing.len())
            & (std::mem::replace(&mut self.column, column) == column)
    }

    /// `1–20 of 1000+ (max 1000) · 4 ms`: a `+` says that more exist, and stays until the total is
    /// known.
    fn title(&self, fetched: &Fetched, visible: &Range<usize>, room: u16) -> String {
        let (skipped, count) = (fetched.skipped, fetched.rows.len());
        let total = self.total.map_or_else(
            || format!("{}+", skipped + count as u64),
            |total| total.to_string(),
        );
        let rows = match count {
            _ if self.passing.len() != count => {
                format!("{} of this page's {count} match", self.passing.len())
            }
            _ if visible.is_empty() => format!("{total} rows"),
            _ => format!(
                "{}–{} of {total}",
                skipped + visible.start as u64 + 1,
                skipped + visible.end as u64
            ),
        };
        let most = if fetched.max_results == 0 {
            "no max".to_owned()
        } else {
            format!("max {}", fetched.max_results)
        };
        let facts = format!("{rows} ({most}) · {} ms", fetched.elapsed.as_millis());
        Some(format!("Results · {facts}"))
            .filter(|whole| width(whole) + 4 <= room.into())
            .unwrap_or(facts)
    }

    pub fn draw(
        &mut self,
        frame: &mut Frame<'_>,
        area: Rect,
        is_focused: bool,
        invitation: &str,
        theme: &Theme,
    ) {
        let Some(fetched) = self.fetched.clone() else {
            let inside =
                frame_pane(frame, area, "Results", is_focused, theme).inner(Margin::new(1, 0));
            let (text, role) = self
                .failure
                .as_deref()
                .map_or((invitation, "muted"), |failure| (failure, "error"));
            return note(frame, inside, text, role, theme);
        };
        let grid = self
            .filter
            .draw(frame, area.inner(Margin::new(1, 1)), is_focused, theme)
            .inner(Margin::new(1, 0));
        let body = Rect {
            y: grid.y + 1,
            ..grid
        }
        .intersection(grid);
        let visible = self.cursor.visible(body, self.passing.len());
        frame_pane(
            frame,
            area,
            &self.title(&fetched, &visible, area.width),
            is_focused,
            theme,
        );
        if grid.is_empty() {
            return;
        }
        if self.passing.is_empty() {
            note(frame, body, "No rows.", "muted", theme);
        }
        self.place_columns(&fetched, grid);
        for (span, column) in &self.drawn {
            let (area, (grid_column, _)) = (
                Rect {
                    x: span.start,
                    width: span.end - span.start,
                    ..grid
                },
                &fetched.columns[*column],
            );
            let cell_at = |index: usize| {
                shown(
                    grid_column,
                    &fetched.rows[self.passing[index]],
                    &fetched.request.unit.model,
                )
            };
            let is_numeric = visible
                .clone()
                .any(|index| cell_at(index).1 == "syntax.number");
            let aligned = |text: &str, role| {
                let line = line(&[(text, role)], area.width, theme);
                if is_numeric {
                    line.right_aligned()
                } else {
                    line
                }
            };
            frame.render_widget(aligned(&grid_column.heading, "heading"), row(area, 0));
            for (position, index) in visible.clone().enumerate() {
                let (text, role) = cell_at(index);
                let selection = self
                    .cursor
                    .selection(index, is_focused && *column == self.column);
                draw_line(
                    frame,
                    row(area, position + 1),
                    aligned(&text, role),
                    selection,
                    theme,
                );
            }
        }
        let has_more_right = self
            .drawn
            .last()
            .is_some_and(|(_, last)| last + 1 < fetched.columns.len());
        for (is_shown, x, arrow) in [
            (self.first_column > 0, grid.x - 1, "‹"),
            (has_more_right, grid.right(), "›"),
        ] {
            frame.buffer_mut().set_string(
                x,
                grid.y,
                if is_shown { arrow } else { " " },
                theme.style("key"),
            );
        }
    }

    /// Scrolls sideways as little as shows the selected column whole.
    fn place_columns(&mut self, fetched: &Fetched, grid: Rect) {
        let needed = |first: usize| {
            fetched
                .columns
                .iter()
                .take(self.column + 1)
                .skip(first)
                .map(|(_, width)| width + usize::from(GAP))
                .sum::<usize>()
        };
        let fits = |first: &usize| needed(*first) <= usize::from(grid.width + GAP);
        self.first_column = (self.first_column.min(self.column)..self.column)
            .find(fits)
            .unwrap_or(self.column);
        self.drawn.clear();
        let mut x = grid.x;
        for (column, (_, width)) in fetched.columns.iter().enumerate().skip(self.first_column) {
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
