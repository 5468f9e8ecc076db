//! Where input goes on the Files screen: to the completions, the search, an attribute's value, or
//! the text.

use crossterm::event::{KeyCode, KeyModifiers};
use ratatui::layout::Position;

use super::{FilesScreen, View};
use crate::base::diagnostic::Span;
use crate::tools::assist::Suggestion;
use crate::tui::context::Context;
use crate::tui::key_press::Key;
use crate::tui::screen::Screen;
use crate::tui::widgets::{Direction, FilterEdit, Motion, PopupAnswer, Trigger};

impl FilesScreen {
    /// Returns whether the key is taken before any command gets it.
    pub(super) fn take_key(&mut self, key: Key, cx: &mut Context<'_>) -> bool {
        match self
            .assistance
            .popup
            .as_mut()
            .and_then(|popup| popup.key(key))
        {
            Some(PopupAnswer::Moved) => {}
            Some(PopupAnswer::Closed) => self.assistance.close_completions(),
            Some(PopupAnswer::Chosen(replaces, suggestion)) => {
                self.accept_completion(replaces, &suggestion, cx)
            }
            None if self.search.is_some() => return self.search_key(key),
            None if self.element_view.editing.is_some() => return self.value_key(key, cx),
            None if self.view == View::Elements => return self.edit_filter(FilterEdit::Key(key)),
            None if key.code != KeyCode::Tab => return false,
            None if key.modifiers.is_empty()
                && self.file().is_some_and(|it| !it.is_in_margin()) =>
            {
                self.complete(cx)
            }
            None => self.type_in_text(key),
        }
        true
    }

    fn accept_completion(&mut self, replaces: Span, suggestion: &Suggestion, cx: &mut Context<'_>) {
        self.assistance.close_completions();
        if let Some(value) = &mut self.element_view.editing {
            value.accept(replaces, suggestion);
            self.finish_value(cx);
        } else if let Some(file) = self.file_mut()
            && file.accept(replaces, suggestion)
        {
            self.assistance.want_completions(Trigger::Typing);
        }
    }

    pub(super) fn type_in_text(&mut self, key: Key) {
        let was_completing = self.assistance.popup.is_some() || self.assistance.awaits_completion();
        if let Some(file) = self.file_mut()
            && file.key(key, was_completing)
        {
            self.assistance.want_completions(Trigger::Typing);
        } else {
            self.assistance.close_completions();
        }
    }

    fn search_key(&mut self, key: Key) -> bool {
        let (Some(search), Some(file)) = (&mut self.search, self.files.get_mut(self.active)) else {
            return false;
        };
        match key.code {
            KeyCode::Enter if search.matches.is_empty() => self.search = None,
            KeyCode::Enter | KeyCode::Down => search.step(Direction::Next, file),
            KeyCode::Up => search.step(Direction::Previous, file),
            KeyCode::Esc | KeyCode::Tab => self.search = None,
            _ if search.field.key(key) => search.find(file),
            // Any other key ends the search, and then does what it does.
            _ => {
                self.search = None;
                return false;
            }
        }
        true
    }

    fn value_key(&mut self, key: Key, cx: &mut Context<'_>) -> bool {
        let Some(value) = &mut self.element_view.editing else {
            return false;
        };
        match key.code {
            KeyCode::Enter => self.finish_value(cx),
            KeyCode::Esc => {
                self.element_view.editing = None;
                self.assistance.close_completions();
            }
            KeyCode::Tab | KeyCode::Up | KeyCode::Down => {
                let is_back =
                    key.code == KeyCode::Up || key.modifiers.contains(KeyModifiers::SHIFT);
                self.finish_value(cx);
                self.move_among_elements(if is_back { Motion::Up } else { Motion::Down }, cx);
            }
            _ if value.key(key) => self.assistance.want_completions(Trigger::Typing),
            _ => return false,
        }
        true
    }

    pub(super) fn paste_text(&mut self, text: &str) {
        self.assistance.close_completions();
        let Some(file) = self.files.get_mut(self.active) else {
            return;
        };
        if let Some(search) = &mut self.search {
            search.field.paste(text);
            search.find(file);
        } else if let Some(value) = &mut self.element_view.editing {
            value.paste(text);
        } else if self.view == View::Text {
            file.buffer.insert(text);
        }
    }

    /// Returns whether what was clicked was selected already.
    pub(super) fn click_at(&mut self, at: Position) -> bool {
        if let Some(tab) = self.titles.tab_at(at) {
            self.activate(tab.min(self.files.len().saturating_sub(1)));
            return false;
        }
        let Some(file) = self.files.get_mut(self.active) else {
            return false;
        };
        if self.view == View::Elements {
            let side = self.areas.iter().position(|area| area.contains(at));
            return side.is_some_and(|side| self.element_view.click(side, at, file));
        }
        if file.viewport.area.rows().any(|row| row.y == at.y) {
            file.buffer.deselect();
            file.buffer.move_to(file.offset_under(at));
        }
        false
    }

    /// Before a command or a click, so that it acts on what has been typed.
    pub(super) fn finish_typing(&mut self, cx: &mut Context<'_>) {
        self.finish_value(cx);
        self.search = None;
        self.assistance.close_completions();
    }
}
