//! The `/` filter of a list.

use std::mem;

use crossterm::event::KeyCode;
use ratatui::Frame;
use ratatui::layout::Rect;

use super::{Field, indented, line, row};
use crate::tui::key_press::Key;
use crate::tui::theme::{Role, Theme};

#[derive(Clone, Copy)]
pub enum FilterEdit<'a> {
    Begin,
    Clear,
    /// Enter ends the typing and keeps the filter. Up and down are left to the list.
    Key(Key),
    Paste(&'a str),
}

#[derive(Default)]
pub struct ListFilter {
    field: Field,
    is_typing: bool,
}

impl ListFilter {
    /// Returns whether the edit has done anything.
    pub fn edit(&mut self, edit: FilterEdit<'_>) -> bool {
        match edit {
            FilterEdit::Begin => self.is_typing = true,
            FilterEdit::Clear => return mem::take(self).is_shown(),
            _ if !self.is_typing => return false,
            FilterEdit::Key(key) if key.code == KeyCode::Enter => self.is_typing = false,
            FilterEdit::Key(key) => return self.field.key(key),
            FilterEdit::Paste(text) => self.field.paste(text),
        }
        true
    }

    /// In lower case; empty if everything matches.
    pub fn wanted(&self) -> String {
        self.field.text().trim().to_lowercase()
    }

    fn is_shown(&self) -> bool {
        self.is_typing || !self.field.text().is_empty()
    }

    /// Takes the last row of `area` if it has anything to show, and returns the rest.
    pub fn draw(
        &mut self,
        frame: &mut Frame<'_>,
        area: Rect,
        is_focused: bool,
        theme: &Theme,
    ) -> Rect {
        if !self.is_shown() || area.is_empty() {
            return area;
        }
        let last = row(area, usize::from(area.height) - 1);
        frame.render_widget(line(&[(" /", Role::Key)], last.width, theme), last);
        self.field.draw(
            frame,
            indented(last, 2),
            is_focused && self.is_typing,
            theme,
        );
        Rect {
            height: area.height - 1,
            ..area
        }
    }
}
