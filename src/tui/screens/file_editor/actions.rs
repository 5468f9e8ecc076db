//! Opening, saving and closing files, and going from place to place in them.

use std::sync::Arc;

use super::open_file::Document;
use super::search::Search;
use crate::base::diagnostic::Location;
use crate::base::text::counted;
use crate::tui::actions::may_hold_password;
use crate::tui::app::{App, Effect, Focus};
use crate::tui::dialogs::{Choice, Picker};
use crate::tui::widgets::tame;

impl App {
    pub fn show_files(&mut self) {
        if self.focus.is_in_files() || self.files.documents.is_empty() {
            return self.choose_file();
        }
        self.focus = self.files.view;
        self.files
            .documents
            .iter_mut()
            .for_each(Document::follow_disk);
    }

    /// Those that are open come first, and the wizards last.
    pub fn choose_file(&mut self) {
        self.with_assistant(|app, assistant| {
            if app.has_nothing_to_open() && assistant.index.files.is_empty() {
                return app.offer_a_start();
            }
            let open = app.files.documents.iter().map(|it| {
                (
                    &it.file.name,
                    if it.is_modified() {
                        "not saved"
                    } else {
                        "open"
                    },
                )
            });
            let closed = assistant.index.files.iter().map(|(name, _)| (name, ""));
            let closed = closed
                .filter(|(name, _)| app.files.documents.iter().all(|it| it.file.name != **name));
            let choice = |(name, aside): (&String, &str)| {
                let (folder, file) = name.rsplit_once('/').unwrap_or(("", name));
                let name = name.clone();
                Choice::new(format!("{file}  {folder}"), aside, move |app| {
                    _ = app.open_file(&name)
                })
            };
            let choices = open
                .chain(closed)
                .map(choice)
                .chain(Self::wizards())
                .collect();
            app.open(Picker::new("Files", choices));
        });
    }

    /// By its path from the project's root. Returns whether it is now in view.
    pub fn open_file(&mut self, name: &str) -> bool {
        let (root, files) = (self.root.clone().unwrap_or_default(), &mut self.files);
        let path = root.join(name);
        let position = match files
            .documents
            .iter()
            .position(|document| document.file.path == path)
        {
            Some(position) => position,
            None => match Document::open(&path, &root) {
                // Next to the one in view, so that closing it leads back there.
                Ok(document) => {
                    let position = files.documents.len().min(files.active + 1);
                    files.documents.insert(position, document);
                    position
                }
                Err(fault) => {
                    self.warn(format!("Cannot read {name}: {fault}"));
                    return false;
                }
            },
        };
        self.layers.clear();
        self.show_document(position);
        true
    }

    fn show_document(&mut self, position: usize) {
        self.files.activate(position);
        if let Some(document) = self.files.document_mut() {
            document.follow_disk();
            self.focus = self.files.view;
        }
    }

    /// What is in an archive, is no text, or has passwords that cannot be masked, is left to the
    /// viewer.
    pub fn edit_at(&mut self, location: &Location) {
        let name = &location.source.name;
        let path = self.root.clone().unwrap_or_default().join(name);
        let is_text = path.is_file() && !name.ends_with(".class");
        let is_safe = || {
            Document::open(&path, &path)
                .is_ok_and(|it| it.format.is_some() || !may_hold_password(name, it.buffer.text()))
        };
        if !is_text || !is_safe() {
            return self.show_source(location);
        }
        if let Some(document) = self
            .open_file(name)
            .then(|| self.files.document_mut())
            .flatten()
        {
            document.jump_to(document.offset_as_read(location));
        }
    }

    pub fn edit_node(&mut self) {
        let Some(node) = self.tree.selected().cloned() else {
            return;
        };
        let of_rules = node
            .unit
            .reverse
            .as_ref()
            .map(|reverse| &reverse.file)
            .filter(|file| file.is_file());
        let own = Some(node.unit.file.clone()).filter(|file| !file.is_empty());
        let own = own
            .or(of_rules.map(|file| file.display().to_string()))
            .map(Location::unread);
        match node
            .location
            .filter(|at| !at.source.text.is_empty() || own.is_none())
            .or(own)
        {
            Some(location) => self.edit_at(&location),
            None => self.choose_file(),
        }
    }

    pub fn switch_file(&mut self, step: isize) {
        let count = self.files.documents.len().max(1);
        self.show_document((self.files.active + count).saturating_add_signed(step) % count);
    }

    pub fn close_file(&mut self) {
        let close = |app: &mut Self| {
            let files = &mut app.files;
            files.documents.remove(files.active);
            app.show_document(app.files.active.saturating_sub(1));
        };
        match self.files.document() {
            Some(document) if document.is_modified() => {
                let choices = vec![
                    Choice::new("Keep it open", "", |_| {}),
                    Choice::new("Close it, and drop the changes", "", close),
                ];
                self.open(Picker::new("The file is not saved", choices));
            }
            Some(_) => close(self),
            None => {}
        }
    }

    /// Whether there is one. It is brought into view.
    pub fn show_unsaved_file(&mut self) -> bool {
        self.finish_entry();
        let unsaved = self.files.documents.iter().position(Document::is_modified);
        unsaved
            .map(|position| self.show_document(position))
            .is_some()
    }

    pub fn save_file(&mut self) {
        let save = |app: &mut Self| {
            let Some(document) = app.files.document_mut() else {
                return;
            };
            match document.save().map(|()| document.buffer.title.clone()) {
                Ok(name) => {
                    app.tell(format!("Saved {name}."));
                    app.reload_quietly();
                }
                Err(fault) => app.warn(format!("Not saved: {fault}")),
            }
        };
        let Some(document) = self.files.document_mut() else {
            return;
        };
        document.follow_disk();
        if document.is_outdated && document.file.path.exists() {
            let choices = vec![
                Choice::new("Leave both as they are", "", |_| {}),
                Choice::new("Replace the file with this text", "", save),
                Choice::new(
                    "Take the file's text in place of this",
                    "undo brings this back",
                    Self::revert_file,
                ),
            ];
            return self.open(Picker::new("The file has changed on disk", choices));
        }
        if document.is_modified() || document.is_outdated {
            save(self)
        } else {
            self.tell("There is nothing to save.")
        }
    }

    pub fn revert_file(&mut self) {
        if let Some(Err(fault)) = self.files.document_mut().map(Document::revert) {
            self.warn(format!("Cannot read the file: {fault}"));
        }
    }

    pub fn switch_view(&mut self) {
        let offset = self.pointed_offset();
        match (self.focus, self.files.document_mut().zip(offset)) {
            (Focus::Structure, Some((document, offset))) => {
                document.jump_to(offset);
                self.focus = Focus::Files;
            }
            (_, Some((document, _))) if document.format.is_some() => {
                document.buffer.deselect();
                (self.focus, self.files.structure) = (Focus::Structure, Default::default());
            }
            _ => self.tell("Only mappings and configurations have a structured view."),
        }
    }

    pub fn complete_in_file(&mut self) {
        if self.focus == Focus::Structure && self.files.structure.entry.is_none() {
            self.begin_entry();
        }
        if self.focus == Focus::Files || self.files.structure.entry.is_some() {
            self.files.advice.ask_completion(true);
        }
    }

    pub fn go_to_definition(&mut self) {
        let Some((offset, document)) = self.pointed_offset().zip(self.files.document()) else {
            return;
        };
        let source = Arc::clone(&document.source);
        self.with_assistant(move |app, assistant| {
            app.run_errand(
                move || assistant.definition(&source, offset),
                |app, found| match found {
                    Some(location) => app.edit_at(&location),
                    None => app.tell("Nothing that the project has is named here."),
                },
            );
        });
    }

    pub fn begin_search(&mut self) {
        if let Some(document) = self.files.documents.get_mut(self.files.active) {
            self.files
                .search
                .insert(Search::new(document))
                .find(document);
            self.focus = Focus::Files;
        }
    }

    /// Round from the last to the first.
    pub fn go_to_fault(&mut self, is_forward: bool) {
        let Some(document) = self.files.document_mut() else {
            return;
        };
        let (cursor, mut starts) = (
            document.buffer.cursor(),
            document.faults.iter().map(|fault| fault.span.start),
        );
        let found = match is_forward {
            true => starts
                .clone()
                .find(|start| *start > cursor)
                .or(starts.next()),
            false => starts
                .clone()
                .rfind(|start| *start < cursor)
                .or(starts.next_back()),
        };
        match found {
            Some(start) => document.jump_to(start),
            None => self.tell("The file has no faults."),
        }
    }

    pub fn toggle_passwords(&mut self) {
        let Some(document) = self.files.document_mut() else {
            return;
        };
        document.shows_passwords = !document.shows_passwords && !document.secrets.is_empty();
        let passwords = counted(document.secrets.len(), "password", "passwords");
        let state = if document.shows_passwords {
            "Showing"
        } else {
            "Masking"
        };
        self.tell(format!("{state} {passwords}."));
    }

    /// A password that is masked can be pasted in the console, and does not leave it.
    pub fn copy_from_file(&mut self) -> bool {
        let Some((document, span)) = self
            .files
            .document()
            .and_then(|it| Some((it, it.buffer.selection()?)))
        else {
            return false;
        };
        let (text, shown) = (
            span.of(document.buffer.text()).to_owned(),
            document.shown(span),
        );
        self.copy(shown);
        self.clipboard = text;
        true
    }

    pub fn edit_file_externally(&mut self) {
        if let Some(document) = self.files.document() {
            let extension = if document.file.name.ends_with(".java") {
                "java"
            } else {
                "xml"
            };
            self.effects.push(Effect::Edit(
                document.buffer.text().trim_end().to_owned(),
                extension,
            ));
        }
    }

    pub fn take_file_text(&mut self, text: &str) {
        if let Some(document) = self.files.document_mut() {
            let old = document.buffer.text();
            document.replace_all(&(tame(text.trim_end()) + &old[old.trim_end().len()..]));
        }
    }
}
