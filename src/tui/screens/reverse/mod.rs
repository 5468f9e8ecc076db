//! The reverse engineering screen: a reveng.xml, edited by key and by form beside what each rule
//! does.

mod actions;
mod draw;
mod forms;
mod key_form;
mod rows;
mod rule_change;
mod rules_editor;
mod rules_file;

use std::path::PathBuf;
use std::sync::Arc;

use actions::Extent;
use ratatui::Frame;
use ratatui::layout::{Position, Rect};
use rule_change::RuleChange;
use rules_editor::{RulesEditor, Sheet};

use super::generate::GenerateCommand;
use super::query::QueryCommand;
use crate::tui::command::{Common, Content, Scope, commands};
use crate::tui::context::Context;
use crate::tui::open_project::{ProjectRequest, REVERSED_SUFFIX};
use crate::tui::request::{Notice, Request, ScreenMessage, Until};
use crate::tui::screen::{Screen, Startup};
use crate::tui::store::SavedState;
use crate::tui::tasks::TaskRequest;
use crate::tui::widgets::{Direction, FilterEdit, Motion};
use crate::workspace::Unit;

const SCOPE: Scope = Scope::local("Reverse engineering", Content::List);

commands! {
    pub enum ReverseCommand {
        in Scope::GLOBAL, before QueryCommand::Explain => {
            /// Shape the model that the database gives, in reveng.xml
            ReverseEngineer = "reverse-engineer", keys "F7";
        }
        in SCOPE => {
            /// Include or exclude the table or the column
            ToggleRule = "toggle-rule", keys "Space", hint "In/out";
            /// Include or exclude the table's whole schema
            ToggleSchema = "toggle-schema", keys "s";
            /// Add a schema, a pattern, a type mapping or a foreign key
            AddRule = "add-rule", keys "a", hint "Add";
            /// Edit the rule by form, or the source in $EDITOR
            EditRule = "edit-rule", keys "e", hint "Edit";
            /// Save reveng.xml
            SaveRules = "save-rules", keys "Ctrl+S", hint "Save";
            /// Go on to query this model
            QueryModel = "query-model", keys "q", hint "Query";
            /// Go on to generate from this model
            GenerateFromRules = "generate-from-rules", keys "w", hint "Generate";
            /// Remove the rule
            RemoveRule = "remove-rule", keys "Delete d", hint "Remove";
            /// Move the rule up
            RaiseRule = "raise-rule", keys "K", hint "Up";
            /// Move the rule down
            LowerRule = "lower-rule", keys "J", hint "Down";
            /// Undo
            UndoRule = "undo-rule", keys "Ctrl+Z u", hint "Undo";
            /// Redo
            RedoRule = "redo-rule", keys "Ctrl+Y";
            /// Read the catalog again
            RefreshCatalog = "refresh-catalog", keys "r", hint "Refresh";
            /// Save the catalog as JSON
            SaveCatalog = "save-catalog", keys "c";
            /// Go to Overview
            Overview = "overview", keys "1";
            /// Go to Table filters
            TableFilters = "table-filters", keys "2";
            /// Go to Type mappings
            TypeMappings = "type-mappings", keys "3";
            /// Go to Tables and columns
            TablesAndColumns = "tables-and-columns", keys "4";
            /// Go to Source
            RevengSource = "reveng-source", keys "5";
        }
    }
}

pub enum ReverseMessage {
    Change(Box<RuleChange>),
    /// Saves the rules over a file that has changed on disk.
    Overwrite,
}

impl ScreenMessage for ReverseMessage {}

pub struct ReverseScreen {
    /// None until the screen is first shown.
    editor: Option<RulesEditor>,
}

impl ReverseScreen {
    /// The configuration whose rules are being edited.
    pub fn unit(&self) -> Option<&Arc<Unit>> {
        self.editor.as_ref().map(|editor| &editor.unit)
    }

    /// The file and its text, while that is not saved.
    pub fn draft(&self) -> Option<(PathBuf, String)> {
        self.editor.as_ref()?.file.draft()
    }

    /// Shows the rules of the configuration in use, and returns the configuration that they are
    /// shown for. One that has mappings first gets a copy whose model is from its database.
    fn open(&mut self, cx: &mut Context<'_>) -> Option<Arc<Unit>> {
        let Some(in_use) = cx.project.unit() else {
            cx.tell("No configuration is chosen.");
            return None;
        };
        let reversed = match in_use.reverse {
            Some(_) => Some(in_use),
            None => cx
                .project
                .unit_named(&format!("{}{REVERSED_SUFFIX}", in_use.name)),
        };
        let Some(unit) = reversed else {
            cx.request(show_when_loaded());
            cx.request(ProjectRequest::AddReversed(in_use.name.clone()));
            return None;
        };

        let reverse = unit.reverse.as_ref()?;
        match &mut self.editor {
            Some(editor) if editor.file.on_disk.path == reverse.file => editor.take_unit(unit),
            Some(editor) if editor.file.is_modified() => {
                cx.warn("Save or undo these changes before you go on to another file.")
            }
            _ => match RulesEditor::open(unit, reverse) {
                Ok(editor) => self.editor = Some(editor),
                Err(fault) => {
                    cx.warn(format!("Cannot read the rules: {fault}"));
                    return None;
                }
            },
        }
        cx.show();
        Some(Arc::clone(unit))
    }
}

fn show_when_loaded() -> Request {
    Request::defer(
        Until::ProjectLoaded,
        Request::execute(ReverseCommand::ReverseEngineer),
    )
}

impl Screen for ReverseScreen {
    type Command = ReverseCommand;
    type Message = ReverseMessage;

    fn new(_: &Startup<'_>) -> Self {
        Self { editor: None }
    }

    fn scopes(&self) -> &'static [Scope] {
        &[SCOPE, Scope::LIST, Scope::GLOBAL]
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, cx: &Context<'_>) {
        if let Some(editor) = &mut self.editor {
            editor.draw(frame, area, cx.has_focus(), cx.theme);
        }
    }

    fn run(&mut self, command: ReverseCommand, cx: &mut Context<'_>) {
        match (command, &mut self.editor) {
            (ReverseCommand::ReverseEngineer, _) => {
                if let Some(unit) = self.open(cx) {
                    cx.request(TaskRequest::NeedCatalog(unit));
                }
            }
            (_, None) => {}
            (ReverseCommand::ToggleRule, Some(editor)) => editor.toggle(Extent::Selected, cx),
            (ReverseCommand::ToggleSchema, Some(editor)) => editor.toggle(Extent::WholeSchema, cx),
            (ReverseCommand::AddRule, Some(editor)) => editor.add_rule(cx),
            (ReverseCommand::EditRule, Some(editor)) => editor.edit_selected(cx),
            (ReverseCommand::SaveRules, Some(editor)) => editor.save(cx),
            (ReverseCommand::QueryModel, Some(editor)) => editor.query_model(cx),
            (ReverseCommand::GenerateFromRules, _) => {
                cx.request(Request::execute(GenerateCommand::Generate))
            }
            (ReverseCommand::RemoveRule, Some(editor)) => editor.remove_rule(cx),
            (ReverseCommand::RaiseRule, Some(editor)) => editor.move_rule(Direction::Previous, cx),
            (ReverseCommand::LowerRule, Some(editor)) => editor.move_rule(Direction::Next, cx),
            (ReverseCommand::UndoRule, Some(editor)) => editor.undo(cx),
            (ReverseCommand::RedoRule, Some(editor)) => editor.redo(cx),
            (ReverseCommand::RefreshCatalog, Some(editor)) => cx.request(editor.read_catalog()),
            (ReverseCommand::SaveCatalog, Some(editor)) => editor.ask_to_save_catalog(cx),
            (ReverseCommand::Overview, Some(editor)) => editor.go_to(Sheet::Overview),
            (ReverseCommand::TableFilters, Some(editor)) => editor.go_to(Sheet::Filters),
            (ReverseCommand::TypeMappings, Some(editor)) => editor.go_to(Sheet::Types),
            (ReverseCommand::TablesAndColumns, Some(editor)) => editor.go_to(Sheet::Tables),
            (ReverseCommand::RevengSource, Some(editor)) => editor.go_to(Sheet::Source),
        }
    }

    fn run_common(&mut self, command: Common, cx: &mut Context<'_>) -> bool {
        let (Common::Reload, Some(editor)) = (command, &self.editor) else {
            return false;
        };
        cx.request(editor.read_catalog().then(ProjectRequest::Reload));
        true
    }

    fn receive(&mut self, message: ReverseMessage, cx: &mut Context<'_>) {
        let Some(editor) = &mut self.editor else {
            return;
        };
        match message {
            ReverseMessage::Change(change) => _ = editor.change(cx, |rules| change.apply(rules)),
            ReverseMessage::Overwrite => editor.overwrite(cx),
        }
    }

    fn notify(&mut self, notice: &Notice, cx: &mut Context<'_>) {
        match notice {
            Notice::ProjectLoaded => {
                if let Some(editor) = &mut self.editor
                    && let Some(unit) = cx.project.unit_named(&editor.unit.name)
                {
                    editor.take_unit(unit);
                }
            }
            Notice::ConfigurationChosen if cx.is_shown() => {
                // The project itself asks for the catalog of the configuration in use.
                if let Some(unit) = self.open(cx)
                    && cx.project.configuration() != Some(&unit.name)
                {
                    cx.request(TaskRequest::NeedCatalog(unit));
                }
            }
            Notice::ConfigurationSaved | Notice::ConnectionGiven if cx.is_shown() => {
                cx.request(show_when_loaded())
            }
            Notice::Quitting => self.editor = None,
            _ => {}
        }
    }

    fn status(&self) -> Option<Vec<String>> {
        self.editor.as_ref().map(RulesEditor::status)
    }

    fn edit_filter(&mut self, edit: FilterEdit<'_>) -> bool {
        self.editor.as_mut().is_some_and(|it| it.edit_filter(edit))
    }

    fn navigate(&mut self, motion: Motion, cx: &mut Context<'_>) {
        let Some(editor) = &mut self.editor else {
            return;
        };
        match motion {
            Motion::Open => editor.edit_selected(cx),
            _ => editor.apply(motion),
        }
    }

    fn cycle_focus(&mut self, direction: Direction) {
        if let Some(editor) = &mut self.editor {
            editor.cycle(direction);
        }
    }

    fn click(&mut self, at: Position, _: &mut Context<'_>) -> bool {
        self.editor.as_mut().is_some_and(|editor| editor.click(at))
    }

    fn edited_externally(&mut self, text: String, cx: &mut Context<'_>) {
        if let Some(editor) = &mut self.editor {
            editor.replace_text(text, cx);
        }
    }

    fn quit_warning(&mut self, cx: &mut Context<'_>) -> Option<&'static str> {
        if !self.editor.as_ref()?.file.is_modified() {
            return None;
        }
        cx.show();
        Some("These rules are not saved. Quit again to drop them.")
    }

    fn save(&self, state: &mut SavedState) {
        if let Some(RulesEditor { file, .. }) = &self.editor
            && file.is_modified()
        {
            state.drafts.extend(file.on_disk.draft(&file.markup.text));
        }
    }
}
