//! A framed list of lines that each stand for something, with a cursor and a filter.

use ratatui::Frame;
use ratatui::layout::{Margin, Position, Rect};

use crate::base::text::width;
use crate::tui::screens::query::panes::Filter;
use crate::tui::theme::Theme;
use crate::tui::widgets::{Cursor, Motion, draw_line, frame_pane, line, note, padded, row};

/// No column is padded beyond this, so that one long name does not push the others out of sight.
const WIDEST_COLUMN: usize = 32;

pub struct Entry<T> {
    pub item: T,
    /// Columns, each with its theme role.
    cells: Vec<(String, &'static str)>,
    /// Its cells follow each other, in no columns.
    is_joined: bool,
}

impl<T> Entry<T> {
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

    pub fn with(mut self, text: impl ToString, role: &'static str) -> Self {
        self.cells.push((text.to_string(), role));
        self
    }
}

pub struct List<T> {
    title: String,
    /// Shown while there are no entries.
    advice: String,
    entries: Vec<Entry<T>>,
    /// The positions of those that the filter lets through.
    shown: Vec<usize>,
    pub cursor: Cursor,
    pub filter: Filter,
}

impl<T> Default for List<T> {
    fn default() -> Self {
        let (title, advice, entries, shown, cursor, filter) = Default::default();
        Self {
            title,
            advice,
            entries,
            shown,
            cursor,
            filter,
        }
    }
}

impl<T> List<T> {
    /// The cursor stays where it is.
    pub fn show(
        &mut self,
        title: impl Into<String>,
        advice: impl Into<String>,
        entries: Vec<Entry<T>>,
    ) {
        (self.title, self.advice, self.entries) = (title.into(), advice.into(), entries);
        self.filtered();
    }

    pub fn filtered(&mut self) {
        let wanted = self.filter.wanted();
        let matches = |entry: &Entry<T>| {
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
            let advice = if self.entries.is_empty() {
                &self.advice
            } else {
                "Nothing matches."
            };
            note(frame, list.inner(Margin::new(1, 0)), advice, "muted", theme);
        }
        let visible = self.cursor.visible(list, self.shown.len());
        let entries = || {
            self.shown[visible.clone()]
                .iter()
                .map(|position| &self.entries[*position])
        };
        let widest = |column: usize| {
            let inner = entries()
                .filter(|entry| entry.cells.len() > column + 1)
                .map(|entry| width(&entry.cells[column].0));
            inner.max().unwrap_or(0).min(WIDEST_COLUMN)
        };
        for (position, entry) in entries().enumerate() {
            let cell = |(column, (text, role)): (usize, &(String, &'static str))| {
                let is_last = column + 1 == entry.cells.len();
                if entry.is_joined {
                    return (format!(" {text}"), *role);
                }
                (
                    format!(
                        " {} ",
                        if is_last {
                            text.clone()
                        } else {
                            padded(text, widest(column).max(width(text)))
                        }
                    ),
                    *role,
                )
            };
            let cells: Vec<(String, &str)> = entry.cells.iter().enumerate().map(cell).collect();
            let pieces: Vec<(&str, &str)> = cells
                .iter()
                .map(|(text, role)| (text.as_str(), *role))
                .collect();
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
