//! A framed list of lines that each stand for something, with a cursor and a filter.

use ratatui::Frame;
use ratatui::layout::{Margin, Position, Rect};

use super::{
    Cursor, FilterEdit, ListFilter, Motion, draw_line, frame_pane, line, note, padded, row,
};
use crate::base::text::width;
use crate::tui::theme::{Role, Theme};

/// No column is padded beyond this, so that one long name does not push the others out of sight.
const WIDEST_COLUMN: usize = 32;

pub struct ListEntry<T> {
    pub item: T,
    /// Columns, each with its theme role.
    cells: Vec<(String, Role)>,
    /// Its cells follow each other, in no columns.
    is_joined: bool,
}

impl<T> ListEntry<T> {
    pub fn new(item: T) -> Self {
        Self {
            item,
            cells: Vec::new(),
            is_joined: false,
        }
    }

    pub fn joined(self) -> Self {
        Self {
            is_joined: true,
            ..self
        }
    }

    pub fn with(mut self, text: impl ToString, role: Role) -> Self {
        self.cells.push((text.to_string(), role));
        self
    }

    fn padded_cells(&self, widths: &[usize]) -> Vec<(String, Role)> {
        let mut cells = Vec::new();
        for (column, (text, role)) in self.cells.iter().enumerate() {
            let text = if self.is_joined {
                format!(" {text}")
            } else if column + 1 == self.cells.len() {
                format!(" {text} ")
            } else {
                format!(" {} ", padded(text, widths[column].max(width(text))))
            };
            cells.push((text, *role));
        }
        cells
    }
}

/// How wide each column is. An entry's last cell does not count, as nothing follows it.
fn column_widths<T>(entries: &[&ListEntry<T>]) -> Vec<usize> {
    let mut widths = Vec::new();
    for entry in entries {
        let inner = &entry.cells[..entry.cells.len().saturating_sub(1)];
        widths.resize(widths.len().max(inner.len()), 0);
        for (widest, (text, _)) in widths.iter_mut().zip(inner) {
            *widest = width(text).clamp(*widest, WIDEST_COLUMN);
        }
    }
    widths
}

pub struct List<T> {
    title: String,
    /// Shown while there are no entries.
    placeholder: String,
    entries: Vec<ListEntry<T>>,
    /// The positions of those that the filter lets through.
    shown: Vec<usize>,
    pub cursor: Cursor,
    filter: ListFilter,
}

impl<T> Default for List<T> {
    fn default() -> Self {
        Self {
            title: String::new(),
            placeholder: String::new(),
            entries: Vec::new(),
            shown: Vec::new(),
            cursor: Cursor::default(),
            filter: ListFilter::default(),
        }
    }
}

impl<T> List<T> {
    /// The cursor stays where it is.
    pub fn show(
        &mut self,
        title: impl Into<String>,
        placeholder: impl Into<String>,
        entries: Vec<ListEntry<T>>,
    ) {
        self.title = title.into();
        self.placeholder = placeholder.into();
        self.entries = entries;
        self.apply_filter();
    }

    /// Returns whether the edit has done anything.
    pub fn edit_filter(&mut self, edit: FilterEdit<'_>) -> bool {
        let is_changed = self.filter.edit(edit);
        if is_changed {
            self.apply_filter();
        }
        is_changed
    }

    fn apply_filter(&mut self) {
        let wanted = self.filter.wanted();
        let matches = |entry: &ListEntry<T>| {
            wanted.is_empty()
                || entry
                    .cells
                    .iter()
                    .any(|(text, _)| text.to_lowercase().contains(&wanted))
        };
        self.shown = (0..self.entries.len())
            .filter(|position| matches(&self.entries[*position]))
            .collect();
        self.cursor.selected = self.cursor.selected.min(self.shown.len().saturating_sub(1));
    }

    pub fn selected(&self) -> Option<&T> {
        Some(&self.entries[*self.shown.get(self.cursor.selected)?].item)
    }

    /// The last that is wanted, if any is.
    pub fn select(&mut self, is_wanted: impl Fn(&T) -> bool) {
        let found = self
            .shown
            .iter()
            .rposition(|position| is_wanted(&self.entries[*position].item));
        self.cursor.selected = found.unwrap_or(self.cursor.selected);
    }

    pub fn apply(&mut self, motion: Motion) {
        self.cursor.apply(motion, self.shown.len());
    }

    pub fn click(&mut self, at: Position) -> bool {
        self.cursor.click(at, self.shown.len())
    }

    pub fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, is_focused: bool, theme: &Theme) {
        let inside = frame_pane(frame, area, &self.title, is_focused, theme);
        self.draw_within(frame, inside, is_focused, theme);
    }

    /// In a frame that is not its own.
    pub fn draw_within(
        &mut self,
        frame: &mut Frame<'_>,
        inside: Rect,
        is_focused: bool,
        theme: &Theme,
    ) {
        let list = self.filter.draw(frame, inside, is_focused, theme);
        if self.shown.is_empty() {
            let placeholder = if self.entries.is_empty() {
                &self.placeholder
            } else {
                "Nothing matches."
            };
            note(
                frame,
                list.inner(Margin::new(1, 0)),
                placeholder,
                Role::Muted,
                theme,
            );
        }
        let visible = self.cursor.visible(list, self.shown.len());
        let entries: Vec<&ListEntry<T>> = self.shown[visible.clone()]
            .iter()
            .map(|at| &self.entries[*at])
            .collect();
        let widths = column_widths(&entries);
        for (position, entry) in entries.iter().enumerate() {
            let cells = entry.padded_cells(&widths);
            let pieces: Vec<(&str, Role)> =
                cells.iter().map(|(text, role)| (&**text, *role)).collect();
            let selection = self.cursor.selection(visible.start + position, is_focused);
            draw_line(
                frame,
                row(list, position),
                line(&pieces, list.width, theme),
                selection,
                theme,
            );
        }
    }
}
