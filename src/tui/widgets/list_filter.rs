//! The `/` filter of a list.

use crossterm::event::KeyCode;
use ratatui::Frame;
use ratatui::layout::Rect;

use crate::tui::keys::Key;
use crate::tui::theme::Theme;
use crate::tui::widgets::{Field, line, row};

#[derive(Default)]
pub struct Filter {
    field: Field,
    is_typing: bool,
}

/// The methods that return a `bool` say whether they did anything.
impl Filter {
    pub fn begin(&mut self) -> bool {
        self.is_typing = true;
        true
    }

    pub fn clear(&mut self) -> bool {
        std::mem::take(self).is_shown()
    }

    /// Enter ends the typing and keeps the filter. Up and down are left to the list.
    pub fn key(&mut self, key: Key) -> bool {
        if key.code == KeyCode::Enter {
            return std::mem::take(&mut self.is_typing);
        }
        self.is_typing && self.field.key(key)
    }

    pub fn paste(&mut self, text: &str) -> bool {
        self.is_typing.then(|| self.field.paste(text)).is_some()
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
        frame.render_widget(line(&[(" /", "key")], last.width, theme), last);
        self.field.draw(
            frame,
            Rect {
                x: last.x + 2,
                ..last
            }
            .intersection(last),
            is_focused && self.is_typing,
            theme,
        );
        Rect {
            height: area.height - 1,
            ..area
        }
    }
}
