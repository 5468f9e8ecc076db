//! Where input goes on the files screen: to the completions, the search, a value of the form, or
//! the text.

use crossterm::event::{Event, KeyCode, KeyModifiers};
use ratatui::layout::Position;

use super::Files;
use crate::base::diagnostic::Span;
use crate::tools::assist::Offer;
use crate::tui::app::{App, Focus};
use crate::tui::keys::Key;
use crate::tui::screens::query::panes::Filter;
use crate::tui::widgets::{Answer, Motion};

impl Files {
    /// Whether what was clicked was selected already.
    pub fn click(&mut self, view: Focus, at: Position) -> bool {
        match (self.titles.tab_at(at), self.documents.get_mut(self.active)) {
            (Some(tab), _) => self.activate(tab.min(self.documents.len().saturating_sub(1))),
            (None, Some(document)) if view == Focus::Structure => {
                let side = self.areas.iter().position(|area| area.contains(at));
                return side.is_some_and(|side| self.structure.click(side, at, document));
            }
            (None, Some(document)) if document.window.area.rows().any(|row| row.y == at.y) => {
                document.buffer.deselect();
                document.buffer.move_to(document.offset_under(at));
            }
            (None, _) => {}
        }
        false
    }

    pub fn drag(&mut self, to: Position) {
        if let Some(document) = self.document_mut() {
            document.buffer.extend_to(document.offset_under(to));
        }
    }

    pub fn scroll(&mut self, motion: Motion) {
        self.advice.close_completion();
        self.document_mut()
            .into_iter()
            .for_each(|it| it.buffer.scroll(motion, it.window.area.height));
    }

    pub fn edit_filter(&mut self, change: impl FnOnce(&mut Filter) -> bool) -> bool {
        self.documents
            .get_mut(self.active)
            .is_some_and(|document| self.structure.edit_filter(change, document))
    }

    /// Keys and their words, while something takes keys that are no commands.
    pub fn hints(&self) -> Option<&'static [(&'static str, &'static str)]> {
        if self.search.is_some() {
            return Some(&[("Enter", "Next"), ("↑", "Previous"), ("Esc", "Close")]);
        }
        self.structure
            .entry
            .as_ref()
            .map(|_| &[("Enter", "Accept"), ("Tab", "Next"), ("Esc", "Cancel")][..])
    }
}

impl App {
    /// Returns the input, unless it has to wait for an answer. So keys that are typed ahead mean
    /// what they would later.
    pub(in crate::tui) fn unless_held(&mut self, event: Event) -> Option<Event> {
        let (advice, key) = (
            &mut self.files.advice,
            event.as_key_press_event().map(Key::from),
        );
        let command = key
            .and_then(|key| self.keymap.command(key, self.focus.scopes()))
            .map(|command| command.name);
        let is_for_list = key.is_some_and(|key| match key.code {
            KeyCode::Up | KeyCode::Down | KeyCode::Enter | KeyCode::Esc | KeyCode::Tab => {
                key.modifiers.is_empty()
            }
            _ => false,
        });
        let is_completing =
            self.focus.is_in_files() && self.layers.is_empty() && advice.awaits_completion();
        let must_wait =
            !advice.held.is_empty() || advice.is_on_errand() || is_for_list && is_completing;
        match command {
            _ if !must_wait || key == Some(Key::QUIT) => return Some(event),
            Some("cancel") => advice.give_up(),
            _ => advice.held.push(event),
        }
        None
    }

    /// What still has to wait is held again.
    pub(in crate::tui) fn release_input(&mut self) {
        std::mem::take(&mut self.files.advice.held)
            .into_iter()
            .for_each(|event| self.input(event));
    }

    /// Whether the key is taken before any command gets it.
    pub(in crate::tui) fn intercept_in_files(&mut self, key: Key) -> bool {
        let files = &mut self.files;
        match files.advice.popup.as_mut().and_then(|popup| popup.key(key)) {
            Some(Answer::Moved) => {}
            Some(Answer::Closed) => files.advice.close_completion(),
            Some(Answer::Chosen(replaces, offer)) => self.accept_offer(replaces, &offer),
            None if files.search.is_some() => return self.search_key(key),
            None if files.structure.entry.is_some() => return self.entry_key(key),
            None if self.focus == Focus::Structure => {
                return files.edit_filter(|filter| filter.key(key));
            }
            None if key.code != KeyCode::Tab => return false,
            None if key.modifiers.is_empty()
                && files.document().is_some_and(|it| !it.is_in_margin()) =>
            {
                self.complete()
            }
            None => self.type_in_file(key),
        }
        true
    }

    fn accept_offer(&mut self, replaces: Span, offer: &Offer) {
        let files = &mut self.files;
        files.advice.close_completion();
        if let Some(entry) = &mut files.structure.entry {
            entry.accept(replaces, offer);
            self.finish_entry();
        } else if files
            .document_mut()
            .is_some_and(|document| document.accept(replaces, offer))
        {
            files.advice.ask_completion(false);
        }
    }

    pub(in crate::tui) fn type_in_file(&mut self, key: Key) {
        let files = &mut self.files;
        let was_completing = files.advice.is_completing() || files.advice.awaits_completion();
        if files
            .document_mut()
            .is_some_and(|document| document.key(key, was_completing))
        {
            files.advice.ask_completion(false);
        } else {
            files.advice.close_completion();
        }
    }

    fn search_key(&mut self, key: Key) -> bool {
        let files = &mut self.files;
        let Some((search, document)) = files
            .search
            .as_mut()
            .zip(files.documents.get_mut(files.active))
        else {
            return false;
        };
        match key.code {
            KeyCode::Enter if search.matches.is_empty() => files.search = None,
            KeyCode::Enter | KeyCode::Down => search.step(1, document),
            KeyCode::Up => search.step(-1, document),
            KeyCode::Esc | KeyCode::Tab => files.search = None,
            _ if search.field.key(key) => search.find(document),
            // Any other key ends the search, and then does what it does.
            _ => {
                files.search = None;
                return false;
            }
        }
        true
    }

    fn entry_key(&mut self, key: Key) -> bool {
        let Some(entry) = &mut self.files.structure.entry else {
            return false;
        };
        let is_back = key.code == KeyCode::Up || key.modifiers.contains(KeyModifiers::SHIFT);
        match key.code {
            KeyCode::Enter => self.finish_entry(),
            KeyCode::Esc => {
                self.files.structure.entry = None;
                self.files.advice.close_completion();
            }
            KeyCode::Tab | KeyCode::Up | KeyCode::Down => {
                self.finish_entry();
                self.move_in_structure(if is_back { Motion::Up } else { Motion::Down });
            }
            _ if entry.key(key) => self.files.advice.ask_completion(false),
            _ => return false,
        }
        true
    }

    pub(in crate::tui) fn paste_in_files(&mut self, text: &str) {
        let files = &mut self.files;
        files.advice.close_completion();
        let Some(document) = files.documents.get_mut(files.active) else {
            return;
        };
        if let Some(search) = &mut files.search {
            search.field.paste(text);
            search.find(document);
        } else if let Some(entry) = &mut files.structure.entry {
            entry.paste(text);
        } else if self.focus == Focus::Files {
            document.buffer.insert(text);
        }
    }

    /// Before a command runs, so that it acts on what has been typed.
    pub(in crate::tui) fn settle_files(&mut self) {
        self.finish_entry();
        self.files.search = None;
        self.files.advice.close_completion();
    }
}
