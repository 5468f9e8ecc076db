//! The Files screen: mappings, configurations and Java, edited as text or by their elements.

mod actions;
mod assistance;
mod draw;
mod element_view;
mod elements;
mod keyboard;
mod line_endings;
mod open_file;
mod search;
mod typing;
mod viewport;
mod wizards;

use assistance::{Answer, Assistance, Errand};
use crossterm::event::KeyCode;
use element_view::ElementView;
use open_file::OpenFile;
use ratatui::Frame;
use ratatui::layout::{Position, Rect};
use search::Search;
use wizards::WizardStep;

use super::query::{QueryMessage, TREE_SCOPE};
use crate::base::diagnostic::Location;
use crate::tui::command::{Common, Content, Hint, Scope, commands};
use crate::tui::context::Context;
use crate::tui::key_press::Key;
use crate::tui::request::{Notice, ScreenMessage};
use crate::tui::screen::{Screen, Startup};
use crate::tui::store::SavedState;
use crate::tui::widgets::{Direction, FilterEdit, Motion, POPUP_HINTS, Titles};

pub const FILES_SCOPE: Scope = Scope::local("Files", Content::Text);
pub const ELEMENTS_SCOPE: Scope = Scope::local("Structured view", Content::ListOverText);

commands! {
    pub enum FilesCommand {
        in Scope::GLOBAL => {
            /// Edit the mappings and the configurations; there, open another file
            Files = "files", keys "F11 Ctrl+B";
            /// Write a first hibernate.cfg.xml
            NewCfg = "new-cfg";
            /// Write an hbm.xml for a Java class, or a skeleton
            NewHbm = "new-hbm";
            /// Open a database by its URL
            OpenDatabase = "open-database";
        }
        in TREE_SCOPE => {
            /// Edit the node's file at its line
            EditFile = "edit-file", keys "f", hint "File";
        }
        in FILES_SCOPE => {
            /// Save the file, and read the project again
            SaveFile = "save-file", keys "Ctrl+S", hint "Save";
            /// Edit the file as text, or by its elements
            SwitchView = "switch-view", keys "Ctrl+D", hint "View";
            /// Go to the class, the field or the file that is named here
            GoToDefinition = "go-to-definition", keys "F3", hint "Go to";
            /// Search the text, or go to a line with :12
            Search = "search", keys "Ctrl+F", hint "Search";
            /// Go to the next fault
            NextFault = "next-fault", keys "Ctrl+Down";
            /// Go to the previous fault
            PreviousFault = "previous-fault", keys "Ctrl+Up";
            /// Show the file's passwords, or mask them again
            ShowPasswords = "show-passwords", keys "Shift+F2";
            /// Take the file as it is on disk
            RevertFile = "revert-file";
        }
        in ELEMENTS_SCOPE => {
            /// Add an element, within this one or after it
            AddElement = "add-element", keys "a", hint "Add";
            /// Remove the element, or the attribute
            RemoveElement = "remove-element", keys "Delete d", hint "Remove";
            /// Move the element up
            RaiseElement = "raise-element", keys "K", hint "Up";
            /// Move the element down
            LowerElement = "lower-element", keys "J", hint "Down";
        }
    }
}

pub enum FilesMessage {
    /// By its path from the project's root.
    Open(String),
    EditAt(Location),
    /// Closes the file in view, with whatever is not saved.
    Discard,
    /// Saves the file in view over one that has changed on disk.
    Overwrite,
    InsertElement {
        /// Where the parent starts.
        parent: usize,
        name: &'static str,
    },
    Wizard(WizardStep),
    Answer(Box<Answer>),
}

impl ScreenMessage for FilesMessage {}

#[derive(Clone, Copy, PartialEq, Eq)]
enum View {
    Text,
    Elements,
}

pub struct FilesScreen {
    files: Vec<OpenFile>,
    active: usize,
    view: View,
    element_view: ElementView,
    search: Option<Search>,
    assistance: Assistance,
    /// Where each file's title, the two lists of the element view and the cursor were last drawn.
    titles: Titles,
    areas: [Rect; 2],
    caret: Option<Position>,
}

impl FilesScreen {
    /// The one in view.
    fn file(&self) -> Option<&OpenFile> {
        self.files.get(self.active)
    }

    fn file_mut(&mut self) -> Option<&mut OpenFile> {
        self.files.get_mut(self.active)
    }

    fn tell_of_drafts(&self, cx: &mut Context<'_>) {
        let names: Vec<&str> = self
            .files
            .iter()
            .map(|it| it.on_disk.name.as_str())
            .collect();
        if !names.is_empty() {
            let names = names.join(", ");
            cx.warn(format!(
                "Your unsaved changes to {names} are on the Files screen."
            ));
        }
    }
}

/// What the tests wait for and look at.
#[cfg(test)]
impl FilesScreen {
    pub fn awaits_answer(&self) -> bool {
        self.assistance.is_on_errand() || self.assistance.awaits_completion()
    }

    pub fn is_checked(&self) -> bool {
        self.file()
            .is_none_or(|file| file.check == open_file::Check::Done)
    }

    pub fn buffer(&self) -> Option<&crate::tui::widgets::Buffer> {
        self.file().map(|file| &file.buffer)
    }
}

impl Screen for FilesScreen {
    type Command = FilesCommand;
    type Message = FilesMessage;

    fn new(startup: &Startup<'_>) -> Self {
        let resumed = startup.saved.drafts.iter().flat_map(OpenFile::resume);
        Self {
            files: resumed.filter(OpenFile::is_modified).collect(),
            active: 0,
            view: View::Text,
            element_view: ElementView::default(),
            search: None,
            assistance: Assistance::new(startup.mailbox, startup.journal.clone()),
            titles: Titles::default(),
            areas: Default::default(),
            caret: None,
        }
    }

    fn scopes(&self) -> &'static [Scope] {
        match self.view {
            View::Text => &[FILES_SCOPE, Scope::TEXT, Scope::GLOBAL],
            View::Elements => &[
                ELEMENTS_SCOPE,
                FILES_SCOPE,
                Scope::TEXT,
                Scope::LIST,
                Scope::GLOBAL,
            ],
        }
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, cx: &Context<'_>) {
        self.draw_frames(frame, area, cx);
    }

    fn run(&mut self, command: FilesCommand, cx: &mut Context<'_>) {
        match command {
            FilesCommand::Files => self.show(cx),
            FilesCommand::NewCfg => self.start_errand(Errand::NewConfiguration, cx),
            FilesCommand::NewHbm => self.new_mapping(cx),
            FilesCommand::OpenDatabase => wizards::ask_for_database(cx),
            FilesCommand::EditFile => self.edit_selected_node(cx),
            FilesCommand::SaveFile => self.save_file(cx),
            FilesCommand::SwitchView => self.switch_view(cx),
            FilesCommand::GoToDefinition => self.go_to_definition(cx),
            FilesCommand::Search => self.begin_search(),
            FilesCommand::NextFault => self.go_to_fault(Direction::Next, cx),
            FilesCommand::PreviousFault => self.go_to_fault(Direction::Previous, cx),
            FilesCommand::ShowPasswords => self.toggle_passwords(cx),
            FilesCommand::RevertFile => self.revert_file(cx),
            FilesCommand::AddElement => self.choose_element(cx),
            FilesCommand::RemoveElement => self.remove_element(cx),
            FilesCommand::RaiseElement => self.move_element(Direction::Previous, cx),
            FilesCommand::LowerElement => self.move_element(Direction::Next, cx),
        }
    }

    fn run_common(&mut self, command: Common, cx: &mut Context<'_>) -> bool {
        match command {
            Common::NewTab => self.start_errand(Errand::ChooseFile, cx),
            Common::NextTab => self.switch_file(Direction::Next, cx),
            Common::PreviousTab => self.switch_file(Direction::Previous, cx),
            Common::CloseTab => self.close_file(cx),
            Common::Complete => self.complete(cx),
            _ => return self.run_on_text(command, cx),
        }
        true
    }

    fn receive(&mut self, message: FilesMessage, cx: &mut Context<'_>) {
        match message {
            FilesMessage::Open(name) => _ = self.open(&name, cx),
            FilesMessage::EditAt(location) => self.edit_at(&location, cx),
            FilesMessage::Discard => self.discard(cx),
            FilesMessage::Overwrite => self.overwrite(cx),
            FilesMessage::InsertElement { parent, name } => self.insert_element(parent, name, cx),
            FilesMessage::Wizard(step) => self.continue_wizard(step, cx),
            FilesMessage::Answer(answer) => self.take_answer(*answer, cx),
        }
    }

    fn notify(&mut self, notice: &Notice, cx: &mut Context<'_>) {
        match notice {
            Notice::Started => self.tell_of_drafts(cx),
            Notice::Quitting => self.files.clear(),
            Notice::NothingToOpen => cx.open(wizards::ways_to_start()),
            Notice::ProjectLoaded => {
                self.follow_disk();
                self.advance_errand(cx);
            }
            Notice::CommandStarting(command) => {
                if command.is(Common::Reload) {
                    self.assistance.catalogs.forget();
                }
                if !command.is(Common::Complete) {
                    self.finish_typing(cx);
                }
            }
            Notice::DialogOpened => self.assistance.close_completions(),
            Notice::WaitCancelled => self.assistance.give_up(),
            _ => {}
        }
    }

    fn refresh(&mut self, cx: &mut Context<'_>) {
        if !cx.is_shown() {
            return;
        }
        let Some(file) = self.files.get_mut(self.active) else {
            return cx.request(QueryMessage::focus_editor());
        };
        file.refresh();
        if file.format.is_none() {
            self.view = View::Text;
        }
        if self.view == View::Elements {
            self.element_view.update(file);
        }
        self.ask_what_is_due(cx);
    }

    fn hints(&self) -> Vec<Hint> {
        if self.assistance.popup.is_some() {
            return POPUP_HINTS.into();
        }
        if self.search.is_some() {
            return vec![
                Hint::Key("Enter", "Next"),
                Hint::Key("↑", "Previous"),
                Hint::Key("Esc", "Close"),
            ];
        }
        if self.element_view.editing.is_some() {
            return vec![
                Hint::Key("Enter", "Accept"),
                Hint::Key("Tab", "Next"),
                Hint::Key("Esc", "Cancel"),
            ];
        }
        let mut hints = vec![Hint::of(Common::Help)];
        if self.view == View::Elements {
            hints.push(Hint::Scope(ELEMENTS_SCOPE));
        }
        // Not all the global ones: Tab is for typing here.
        hints.extend([
            Hint::Scope(FILES_SCOPE),
            Hint::Scope(Scope::TEXT),
            Hint::of(Common::Run),
            Hint::of(Common::Palette),
        ]);
        hints
    }

    fn status(&self) -> Option<Vec<String>> {
        Some(self.file().map(OpenFile::status).unwrap_or_default())
    }

    fn intercept_key(&mut self, key: Key, cx: &mut Context<'_>) -> bool {
        self.take_key(key, cx)
    }

    fn type_key(&mut self, key: Key, _: &mut Context<'_>) {
        if self.view == View::Text {
            self.type_in_text(key);
        }
    }

    fn paste(&mut self, text: &str, _: &mut Context<'_>) {
        if !self.edit_filter(FilterEdit::Paste(text)) {
            self.paste_text(text);
        }
    }

    fn edit_filter(&mut self, edit: FilterEdit<'_>) -> bool {
        match (self.view, self.files.get_mut(self.active)) {
            (View::Elements, Some(file)) => self.element_view.edit_filter(edit, file),
            _ => false,
        }
    }

    fn navigate(&mut self, motion: Motion, cx: &mut Context<'_>) {
        if self.view == View::Elements {
            self.finish_typing(cx);
            return self.move_among_elements(motion, cx);
        }
        self.assistance.close_completions();
        if let Some(file) = self.file_mut() {
            file.buffer.scroll(motion, file.viewport.area.height);
        }
    }

    fn cycle_focus(&mut self, _: Direction) {
        if self.view == View::Elements {
            self.element_view.is_on_attributes = !self.element_view.is_on_attributes;
        }
    }

    fn click(&mut self, at: Position, cx: &mut Context<'_>) -> bool {
        self.finish_typing(cx);
        self.click_at(at)
    }

    fn drag(&mut self, to: Position) {
        if self.view == View::Text
            && let Some(file) = self.file_mut()
        {
            file.buffer.extend_to(file.offset_under(to));
        }
    }

    /// Everything waits for an errand. For completions, only the keys that their list would take.
    fn is_waiting(&self, key: Option<Key>, cx: &Context<'_>) -> bool {
        let is_for_list = |key: Key| {
            key.modifiers.is_empty()
                && matches!(
                    key.code,
                    KeyCode::Up | KeyCode::Down | KeyCode::Enter | KeyCode::Esc | KeyCode::Tab
                )
        };
        let awaits_list = cx.has_focus() && self.assistance.awaits_completion();
        self.assistance.is_on_errand() || awaits_list && key.is_some_and(is_for_list)
    }

    fn edited_externally(&mut self, text: String, _: &mut Context<'_>) {
        if let Some(file) = self.file_mut() {
            file.replace_keeping_end(&text);
        }
    }

    fn quit_warning(&mut self, cx: &mut Context<'_>) -> Option<&'static str> {
        self.finish_value(cx);
        let unsaved = self.files.iter().position(OpenFile::is_modified)?;
        self.show_file(unsaved, cx);
        Some("This file is not saved. Quit again to drop the changes.")
    }

    /// Its own drafts come before those of other screens, which it also reopens.
    fn save(&self, state: &mut SavedState) {
        state
            .drafts
            .splice(0..0, self.files.iter().filter_map(OpenFile::draft));
    }
}
