//! The files screen: mappings, configurations and Java, edited as text or by their elements.

pub mod actions;
pub mod assistance;
pub mod draw;
pub mod element_view;
pub mod elements;
pub mod keyboard;
pub mod line_endings;
pub mod open_file;
pub mod search;
pub mod typing;
pub mod viewport;
pub mod wizards;

use std::time::Duration;

pub use assistance::Advice;
use element_view::Structure;
use open_file::{Check, Document};
use ratatui::layout::{Position, Rect};
use search::Search;

use crate::base::journal::Journal;
use crate::tui::app::{App, Focus};
use crate::tui::command::Action::Run;
use crate::tui::command::{Command, commands};
use crate::tui::event::Mailbox;
use crate::tui::store::Draft;
use crate::tui::widgets::{Buffer, Titles};

/// A pause in typing, after which the faults are looked for.
const SETTLING: Duration = Duration::from_millis(150);

pub static COMMANDS: &[Command] = commands! {
    Global {
        "files", "F11 Ctrl+B", "", "Edit the mappings and the configurations; there, open another file" => Run(App::show_files);
        "new-cfg", "", "", "Write a first hibernate.cfg.xml" => Run(App::new_configuration);
        "new-hbm", "", "", "Write an hbm.xml for a Java class, or a skeleton" => Run(App::new_mapping);
        "open-database", "", "", "Open a database by its URL" => Run(App::ask_database);
    }
    Tree {
        "edit-file", "f", "File", "Edit the node's file at its line" => Run(App::edit_node);
    }
    Files {
        "save-file", "Ctrl+S", "Save", "Save the file, and read the project again" => Run(App::save_file);
        "switch-view", "Ctrl+D", "View", "Edit the file as text, or by its elements" => Run(App::switch_view);
        "go-to-definition", "F3", "Go to", "Go to the class, the field or the file that is named here" => Run(App::go_to_definition);
        "search", "Ctrl+F", "Search", "Search the text, or go to a line with :12" => Run(App::begin_search);
        "next-fault", "Ctrl+Down", "", "Go to the next fault" => Run(|app| app.go_to_fault(true));
        "previous-fault", "Ctrl+Up", "", "Go to the previous fault" => Run(|app| app.go_to_fault(false));
        "show-passwords", "Shift+F2", "", "Show the file's passwords, or mask them again" => Run(App::toggle_passwords);
        "revert-file", "", "", "Take the file as it is on disk" => Run(App::revert_file);
    }
    Structure {
        "add-element", "a", "Add", "Add an element, within this one or after it" => Run(App::add_element);
        "remove-element", "Delete d", "Remove", "Remove the element, or the attribute" => Run(App::remove_element);
        "raise-element", "K", "Up", "Move the element up" => Run(|app| app.move_element(true));
        "lower-element", "J", "Down", "Move the element down" => Run(|app| app.move_element(false));
    }
};

pub struct Files {
    documents: Vec<Document>,
    active: usize,
    /// The view that the screen was last in.
    view: Focus,
    structure: Structure,
    search: Option<Search>,
    pub advice: Advice,
    /// Where each document's title, the structure's two lists and the cursor were last drawn.
    titles: Titles,
    areas: [Rect; 2],
    caret: Option<Position>,
}

impl Files {
    pub fn new(mailbox: &Mailbox, journal: Journal) -> Self {
        let (documents, active, structure, search, titles, areas, caret) = Default::default();
        let advice = Advice::new(mailbox, journal);
        Self {
            documents,
            active,
            view: Focus::Files,
            structure,
            search,
            advice,
            titles,
            areas,
            caret,
        }
    }

    pub fn drafts(&self) -> impl Iterator<Item = Draft> {
        self.documents.iter().filter_map(Document::draft)
    }

    /// Returns the names of those that differ from their files.
    pub fn resume(&mut self, drafts: &[Draft]) -> Vec<&str> {
        self.documents = drafts
            .iter()
            .flat_map(Document::resume)
            .filter(Document::is_modified)
            .collect();
        self.documents
            .iter()
            .map(|document| document.file.name.as_str())
            .collect()
    }

    pub fn close_all(&mut self) {
        self.documents.clear();
    }

    fn document(&self) -> Option<&Document> {
        self.documents.get(self.active)
    }

    fn document_mut(&mut self) -> Option<&mut Document> {
        self.documents.get_mut(self.active)
    }

    pub fn buffer_mut(&mut self) -> Option<&mut Buffer> {
        self.document_mut().map(|document| &mut document.buffer)
    }

    /// The path of the file in view, from the project's root.
    pub fn name(&self) -> Option<&str> {
        self.document().map(|document| document.file.name.as_str())
    }

    #[cfg(test)]
    pub fn is_checked(&self) -> bool {
        self.document()
            .is_none_or(|document| document.check == Check::Done)
    }

    pub fn remark(&mut self, text: String) {
        self.document_mut()
            .into_iter()
            .for_each(|document| document.remark = Some(text.clone()));
    }

    fn activate(&mut self, document: usize) {
        (self.active, self.structure, self.search) = (document, Structure::default(), None);
        // Another document's check may have taken the place of its own.
        self.document_mut()
            .into_iter()
            .for_each(|document| document.check = Check::Due);
        self.advice.close_completion();
    }
}

impl App {
    /// Brings all that follows the text up to date, and asks for what is due.
    pub fn refresh_files(&mut self) {
        if !self.focus.is_in_files() {
            return;
        }
        let files = &mut self.files;
        let Some(document) = files.documents.get_mut(files.active) else {
            return self.focus = Focus::Editor;
        };
        document.refresh();
        if document.format.is_none() {
            self.focus = Focus::Files;
        }
        if self.focus == Focus::Structure {
            files.structure.follow(document);
        }
        files.view = self.focus;
        self.seek_advice();
    }
}
