//! Opening, saving and closing files, and going from place to place in them.

use std::path::Path;
use std::sync::Arc;

use super::assistance::Errand;
use super::element_view::ElementView;
use super::open_file::{Check, OpenFile};
use super::search::Search;
use super::{FilesCommand, FilesMessage, FilesScreen, View, wizards};
use crate::base::diagnostic::Location;
use crate::base::text::counted;
use crate::tools::assist::Index;
use crate::tui::command::Common;
use crate::tui::context::Context;
use crate::tui::dialogs::{Choice, Picker, may_hold_password};
use crate::tui::open_project::ProjectRequest;
use crate::tui::request::Request;
use crate::tui::screens::query::QueryScreen;
use crate::tui::widgets::{Direction, Trigger};

fn root<'a>(cx: &Context<'a>) -> &'a Path {
    cx.project.root().unwrap_or(Path::new(""))
}

impl FilesScreen {
    /// Back to the open files, or from them to the choice of another.
    pub(super) fn show(&mut self, cx: &mut Context<'_>) {
        if cx.is_shown() || self.files.is_empty() {
            return self.start_errand(Errand::ChooseFile, cx);
        }
        cx.show();
        self.follow_disk();
    }

    pub(super) fn follow_disk(&mut self) {
        for file in &mut self.files {
            file.follow_disk();
        }
    }

    /// Those that are open come first, and the wizards last.
    pub(super) fn file_picker(&self, index: &Index) -> Picker {
        let choice = |name: &str| {
            let (folder, file) = name.rsplit_once('/').unwrap_or(("", name));
            Choice::new(
                format!("{file}  {folder}"),
                FilesMessage::Open(name.to_owned()),
            )
        };
        let mut choices = Vec::new();
        for file in &self.files {
            let state = if file.is_modified() {
                "not saved"
            } else {
                "open"
            };
            choices.push(choice(&file.on_disk.name).noting(state));
        }
        for (name, _) in &index.files {
            if self.files.iter().all(|open| open.on_disk.name != *name) {
                choices.push(choice(name));
            }
        }
        choices.extend(wizards::choices());
        Picker::new("Files", choices)
    }

    /// By its path from the project's root. Returns the file if it is now in view.
    pub(super) fn open(&mut self, name: &str, cx: &mut Context<'_>) -> Option<&mut OpenFile> {
        let path = root(cx).join(name);
        let position = match self.files.iter().position(|it| it.on_disk.path == path) {
            Some(position) => position,
            None => match OpenFile::open(&path, root(cx)) {
                // Next to the one in view, so that closing it leads back there.
                Ok(file) => {
                    let position = self.files.len().min(self.active + 1);
                    self.files.insert(position, file);
                    position
                }
                Err(fault) => {
                    cx.warn(format!("Cannot read {name}: {fault}"));
                    return None;
                }
            },
        };
        cx.request(Request::CloseDialogs);
        self.show_file(position, cx);
        self.file_mut()
    }

    pub(super) fn activate(&mut self, position: usize) {
        self.active = position;
        self.element_view = ElementView::default();
        self.search = None;
        self.assistance.close_completions();
        // Another file's check may have taken the place of its own.
        if let Some(file) = self.file_mut() {
            file.check = Check::Due;
        }
    }

    pub(super) fn show_file(&mut self, position: usize, cx: &mut Context<'_>) {
        self.activate(position);
        if let Some(file) = self.file_mut() {
            file.follow_disk();
            cx.show();
        }
    }

    /// What is in an archive, is no text, or has passwords that cannot be masked, is left to the
    /// viewer.
    pub(super) fn edit_at(&mut self, location: &Location, cx: &mut Context<'_>) {
        let name = &location.source.name;
        let path = root(cx).join(name);
        let is_safe =
            |file: OpenFile| file.format.is_some() || !may_hold_password(name, file.buffer.text());
        let is_text = path.is_file() && !name.ends_with(".class");
        if !is_text || !OpenFile::open(&path, &path).is_ok_and(is_safe) {
            return cx.request(Request::ShowSource(location.clone()));
        }
        if let Some(file) = self.open(name, cx) {
            file.jump_to(file.offset_as_read(location));
        }
    }

    /// A node of the tree that has no text of its own leads to its configuration's file.
    pub(super) fn edit_selected_node(&mut self, cx: &mut Context<'_>) {
        let Some(node) = cx.screen().and_then(QueryScreen::selected_node) else {
            return;
        };
        let configuration_file = match &node.unit.reverse {
            _ if !node.unit.file.is_empty() => Some(node.unit.file.clone()),
            Some(reverse) if reverse.file.is_file() => Some(reverse.file.display().to_string()),
            _ => None,
        };
        match (&node.location, configuration_file) {
            (Some(at), _) if !at.source.text.is_empty() => self.edit_at(at, cx),
            (_, Some(file)) => self.edit_at(&Location::unread(file), cx),
            (Some(at), None) => self.edit_at(at, cx),
            (None, None) => self.start_errand(Errand::ChooseFile, cx),
        }
    }

    pub(super) fn switch_file(&mut self, direction: Direction, cx: &mut Context<'_>) {
        self.show_file(direction.step(self.active, self.files.len()), cx);
    }

    pub(super) fn close_file(&mut self, cx: &mut Context<'_>) {
        if !self.file().is_some_and(OpenFile::is_modified) {
            return self.discard(cx);
        }
        let choices = vec![
            Choice::new("Keep it open", Request::NOTHING),
            Choice::new("Close it, and drop the changes", FilesMessage::Discard),
        ];
        cx.open(Picker::new("The file is not saved", choices));
    }

    pub(super) fn discard(&mut self, cx: &mut Context<'_>) {
        if self.file().is_some() {
            self.files.remove(self.active);
            self.show_file(self.active.saturating_sub(1), cx);
        }
    }

    pub(super) fn save_file(&mut self, cx: &mut Context<'_>) {
        let Some(file) = self.file_mut() else { return };
        file.follow_disk();
        if file.is_outdated && file.on_disk.path.exists() {
            let revert = Request::execute(FilesCommand::RevertFile);
            let choices = vec![
                Choice::new("Leave both as they are", Request::NOTHING),
                Choice::new("Replace the file with this text", FilesMessage::Overwrite),
                Choice::new("Take the file's text in place of this", revert)
                    .noting("undo brings this back"),
            ];
            cx.open(Picker::new("The file has changed on disk", choices));
        } else if file.is_modified() || file.is_outdated {
            self.overwrite(cx);
        } else {
            cx.tell("There is nothing to save.");
        }
    }

    pub(super) fn overwrite(&mut self, cx: &mut Context<'_>) {
        let Some(file) = self.file_mut() else { return };
        match file.save() {
            Ok(()) => {
                cx.tell(format!("Saved {}.", file.title()));
                cx.request(ProjectRequest::ReloadQuietly);
            }
            Err(fault) => cx.warn(format!("Not saved: {fault}")),
        }
    }

    pub(super) fn revert_file(&mut self, cx: &mut Context<'_>) {
        if let Some(Err(fault)) = self.file_mut().map(OpenFile::revert) {
            cx.warn(format!("Cannot read the file: {fault}"));
        }
    }

    pub(super) fn switch_view(&mut self, cx: &mut Context<'_>) {
        let offset = self.pointed_offset(cx);
        match (self.view, self.file_mut(), offset) {
            (View::Elements, Some(file), Some(offset)) => {
                file.jump_to(offset);
                self.view = View::Text;
            }
            (View::Text, Some(file), _) if file.format.is_some() => {
                file.buffer.deselect();
                self.view = View::Elements;
                self.element_view = ElementView::default();
            }
            _ => cx.tell("Only mappings and configurations have a structured view."),
        }
    }

    pub(super) fn complete(&mut self, cx: &mut Context<'_>) {
        if self.view == View::Elements && self.element_view.editing.is_none() {
            self.begin_value(cx);
        }
        if self.view == View::Text || self.element_view.editing.is_some() {
            self.assistance.want_completions(Trigger::Asked);
        }
    }

    pub(super) fn go_to_definition(&mut self, cx: &mut Context<'_>) {
        if let (Some(offset), Some(file)) = (self.pointed_offset(cx), self.file()) {
            self.start_errand(Errand::GoToDefinition(Arc::clone(&file.source), offset), cx);
        }
    }

    pub(super) fn begin_search(&mut self) {
        if let Some(file) = self.files.get_mut(self.active) {
            self.search.insert(Search::new(file)).find(file);
            self.view = View::Text;
        }
    }

    /// Round from the last to the first.
    pub(super) fn go_to_fault(&mut self, direction: Direction, cx: &mut Context<'_>) {
        let Some(file) = self.file_mut() else { return };
        let cursor = file.buffer.cursor();
        let starts: Vec<usize> = file.faults.iter().map(|it| it.span.start).collect();
        let found = match direction {
            Direction::Next => starts.iter().find(|at| **at > cursor).or(starts.first()),
            Direction::Previous => starts.iter().rfind(|at| **at < cursor).or(starts.last()),
        };
        match found {
            Some(start) => file.jump_to(*start),
            None => cx.tell("The file has no faults."),
        }
    }

    pub(super) fn toggle_passwords(&mut self, cx: &mut Context<'_>) {
        let Some(file) = self.file_mut() else { return };
        file.shows_passwords = !file.shows_passwords && !file.secrets.is_empty();
        let passwords = counted(file.secrets.len(), "password", "passwords");
        let state = if file.shows_passwords {
            "Showing"
        } else {
            "Masking"
        };
        cx.tell(format!("{state} {passwords}."));
    }

    /// Returns whether the command is one for the text of the file in view.
    pub(super) fn run_on_text(&mut self, command: Common, cx: &mut Context<'_>) -> bool {
        let is_text_view = self.view == View::Text;
        let Some(file) = self.file_mut() else {
            return false;
        };
        match command {
            Common::Undo => file.buffer.undo(),
            Common::Redo => file.buffer.redo(),
            Common::SelectAll => file.buffer.select_all(),
            Common::Dismiss => return is_text_view && file.buffer.deselect(),
            Common::Cancel | Common::Cut
                if is_text_view && let Some(span) = file.buffer.selection() =>
            {
                cx.request(Request::CopyMasked {
                    text: span.of(file.buffer.text()).to_owned(),
                    masked: file.shown(span),
                });
                if command == Common::Cut {
                    file.buffer.insert("");
                }
            }
            Common::ExternalEditor => {
                let extension = if file.on_disk.name.ends_with(".java") {
                    "java"
                } else {
                    "xml"
                };
                let text = file.buffer.text().trim_end().to_owned();
                cx.request(Request::EditExternally { text, extension });
            }
            _ => return false,
        }
        true
    }
}
