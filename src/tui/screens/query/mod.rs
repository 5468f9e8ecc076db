//! Tabs, the clipboard, formatting and the external editor.

pub mod arrangement;
pub mod panes;
pub mod statement;

use std::io;

use crate::base::diagnostic::Span;
use crate::base::text::counted;
use crate::compile::hql::{self, Language};
use crate::tui::app::{App, Effect, Focus};
use crate::tui::widgets::Buffer;

impl App {
    pub fn open_tab(&mut self, title: Option<&str>, language: Language, text: &str) {
        self.editor.open(title, language, text);
        self.focus = Focus::Editor;
    }

    pub fn new_tab(&mut self) {
        if self.focus.is_in_files() {
            self.choose_file()
        } else {
            self.open_tab(None, Language::Hql, "")
        }
    }

    /// That of the file in view, or else the query editor's.
    pub fn buffer_mut(&mut self) -> &mut Buffer {
        self.files
            .buffer_mut()
            .filter(|_| self.focus.is_in_files())
            .unwrap_or(self.editor.buffer_mut())
    }

    pub fn switch_tab(&mut self, step: isize) {
        if self.focus.is_in_files() {
            return self.switch_file(step);
        }
        self.editor.switch(step);
        self.focus = Focus::Editor;
    }

    pub fn switch_language(&mut self) {
        let next = match self.editor.language {
            Language::Hql => Language::Criteria,
            Language::Criteria => Language::Sql,
            Language::Sql => Language::Hql,
        };
        self.editor.buffer_mut().language = next;
    }

    pub fn close_tab(&mut self) {
        if self.focus.is_in_files() {
            return self.close_file();
        }
        let text = self.editor.buffer().text().trim().to_owned();
        if !text.is_empty() {
            self.tell(format!(
                "Closed. {} finds its text in the history.",
                self.keymap.mention("history")
            ));
            self.remember(&text);
        }
        self.editor.close();
    }

    pub fn remember(&mut self, query: &str) {
        if let Some(Err(fault)) = self
            .history
            .as_ref()
            .map(|history| history.add(self.editor.language, query))
        {
            self.warn(format!("The history could not be written: {fault}"));
        }
    }

    pub fn complete(&mut self) {
        if self.focus.is_in_files() {
            return self.complete_in_file();
        }
        self.editor.ask_completion();
        self.refresh();
        if !self.editor.is_completing() {
            self.tell("Nothing to offer here.");
        }
    }

    pub fn format(&mut self) {
        let span = self.editor.statement_span();
        match hql::format(self.editor.statement()) {
            _ if self.editor.language != Language::Hql => self.tell("Only HQL can be formatted."),
            Some(formatted) => self.editor.buffer_mut().replace(span, &formatted),
            None => self.warn("The statement can be formatted once its syntax is right."),
        }
    }

    pub fn copy(&mut self, text: String) {
        self.tell(format!(
            "Copied {}.",
            counted(text.chars().count(), "character", "characters")
        ));
        self.clipboard.clone_from(&text);
        self.effects.push(Effect::Copy(text));
    }

    /// Whether there was a selection to copy.
    fn copy_selection(&mut self) -> bool {
        if self.focus == Focus::Files {
            return self.copy_from_file();
        }
        let buffer = self.editor.buffer();
        let selected = buffer
            .selection()
            .filter(|_| self.focus == Focus::Editor)
            .map(|span| span.of(buffer.text()).to_owned());
        selected.map(|text| self.copy(text)).is_some()
    }

    pub fn cut(&mut self) {
        if self.copy_selection() {
            self.buffer_mut().insert("");
        }
    }

    pub fn cancel_or_copy(&mut self) {
        if self.worker.current.is_some() {
            self.worker.cancel();
        } else if !self.copy_selection() {
            self.tell(format!(
                "Nothing is running. {} quits.",
                self.keymap.mention("quit")
            ));
        }
    }

    pub fn edit_externally(&mut self) {
        if self.focus.is_in_files() {
            return self.edit_file_externally();
        }
        self.effects.push(Effect::Edit(
            self.editor.buffer().text().to_owned(),
            self.editor.language.extension(),
        ));
    }

    pub fn edited_externally(&mut self, edited: io::Result<String>) {
        let whole = Span::new(0, self.editor.buffer().text().len());
        match edited {
            Ok(text) if self.focus == Focus::Reveng => self.take_rules_text(text),
            Ok(text) if self.focus.is_in_files() => self.take_file_text(&text),
            Ok(text) => self.editor.buffer_mut().replace(whole, &text),
            Err(fault) => self.warn(fault.to_string()),
        }
    }
}
