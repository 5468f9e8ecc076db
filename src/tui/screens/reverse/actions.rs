//! What the screen's commands do.

use std::path::Path;
use std::sync::Arc;
use std::{fs, io};

use super::ReverseMessage;
use super::rule_change::flag;
use super::rules_editor::{Item, RulesEditor, Sheet};
use crate::base::{atomic, text};
use crate::compile::hql::Language;
use crate::model::catalog::Catalog;
use crate::read::reveng::TableStatus;
use crate::read::reveng::rule_editor::{self, Editor};
use crate::read::xml::Markup;
use crate::tui::context::Context;
use crate::tui::dialogs::{Choice, Picker, Prompt, Viewer};
use crate::tui::open_project::{ProjectRequest, forms};
use crate::tui::request::Request;
use crate::tui::screens::query::{NewTab, QueryMessage};
use crate::tui::widgets::{Direction, Field, Motion};
use crate::tui::{menus, sentence, tasks};

const NOT_EDITABLE: &str =
    "This file is malformed or declares entities, so it can be edited only under Source.";

/// How much is included or excluded at once.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    Selected,
    WholeSchema,
}

impl RulesEditor {
    /// One step for undo. Returns whether the change was made.
    pub fn change(
        &mut self,
        cx: &mut Context<'_>,
        change: impl FnOnce(&mut Editor<'_>) -> Option<()>,
    ) -> bool {
        let mut markup = self.file.markup.clone();
        // The place of a rule that comes from an XML entity is not in this text.
        let is_editable = self.file.parse().is_ok() && !markup.text.contains("<!ENTITY");
        let mut editor = Editor {
            markup: &mut markup,
            rules: &self.rules,
            catalog: &self.catalog,
            strategy: &self.strategy,
        };
        if !is_editable || change(&mut editor).is_none() {
            cx.warn(NOT_EDITABLE);
            return false;
        }
        self.file.replace(markup);
        self.rebind();
        true
    }

    pub fn toggle(&mut self, extent: Extent, cx: &mut Context<'_>) {
        let catalog = Arc::clone(&self.catalog);
        match self.selected() {
            Some(Item::Candidate(table))
                if self.outcome.verdicts[table].status == TableStatus::Unselected =>
            {
                cx.tell("This table is outside the schemas that are selected under Overview.");
            }
            Some(Item::Candidate(table)) => {
                self.change(cx, |it| match extent {
                    Extent::Selected => it.toggle_table(&catalog.tables[table]),
                    Extent::WholeSchema => it.toggle_schema(&catalog.tables[table]),
                });
            }
            Some(Item::Filter(rule)) => {
                let rule = &self.rules.filters[rule];
                let (element, exclude) = (rule.location.offset, flag(!rule.exclude));
                self.change(cx, |it| it.markup.set(element, "exclude", exclude));
            }
            Some(Item::Column(table, column)) => {
                let table = &catalog.tables[table];
                let name = &table.columns[column].name;
                let rule = self.rule_for(table).and_then(|rule| rule.column(name));
                let exclude = flag(rule.is_none_or(|rule| !rule.exclude));
                self.change(cx, |it| it.column(&table.id, name, &[("exclude", exclude)]));
            }
            _ => cx.tell("Choose a table or a rule under Table filters, or a column."),
        }
    }

    pub fn add_rule(&self, cx: &mut Context<'_>) {
        if let Some(form) = self.form_for_new() {
            cx.open(form);
        }
    }

    pub fn edit_selected(&self, cx: &mut Context<'_>) {
        if self.sheet == Sheet::Source {
            let text = self.file.markup.text.trim_end().to_owned();
            return cx.request(Request::EditExternally {
                text,
                extension: "xml",
            });
        }
        match self.selected() {
            Some(Item::Configuration) => cx.request(menus::configurations(cx.project)),
            Some(Item::Options) => cx.request(forms::edit_reverse_options(cx.project, &self.unit)),
            Some(Item::Problem(at)) => {
                cx.open(Viewer::of_value("Problem", self.problems[at].to_string()))
            }
            Some(item) if let Some(form) = self.form_for(item) => cx.open(form),
            Some(_) => {}
            None => self.add_rule(cx),
        }
    }

    pub fn remove_rule(&mut self, cx: &mut Context<'_>) {
        match self.selected().and_then(|item| self.element_of(item)) {
            Some(element) => _ = self.change(cx, |it| rule_editor::remove_rule(it.markup, element)),
            None => cx.tell("There is no rule here to remove."),
        }
    }

    pub fn move_rule(&mut self, direction: Direction, cx: &mut Context<'_>) {
        let (step, motion) = match direction {
            Direction::Previous => (-1, Motion::Up),
            Direction::Next => (1, Motion::Down),
        };
        let neighbour = match self.selected() {
            Some(Item::Filter(rule)) => rule.checked_add_signed(step).map(Item::Filter),
            Some(Item::TypeRule(rule)) => rule.checked_add_signed(step).map(Item::TypeRule),
            _ => return cx.tell("Only table filters and type mappings have an order."),
        };
        if let [Some(own), Some(other)] =
            [self.selected(), neighbour].map(|item| self.element_of(item?))
            && self.change(cx, |it| it.markup.swap(own, other))
        {
            self.apply(motion);
        }
    }

    pub fn undo(&mut self, cx: &mut Context<'_>) {
        if self.file.undo() {
            self.rebind();
        } else {
            cx.tell("There is nothing to undo.");
        }
    }

    pub fn redo(&mut self, cx: &mut Context<'_>) {
        if self.file.redo() {
            self.rebind();
        } else {
            cx.tell("There is nothing to redo.");
        }
    }

    /// The file keeps the white space at its end.
    pub fn replace_text(&mut self, text: String, cx: &mut Context<'_>) {
        let old = &self.file.markup.text;
        let text = text + &old[old.trim_end().len()..];
        self.file.replace(Markup { text });
        self.rebind();
        if let Some(error) = self.problems.iter().find(|it| it.is_error()) {
            cx.warn(error.to_string());
        }
    }

    pub fn save(&mut self, cx: &mut Context<'_>) {
        if !self.file.on_disk.has_changed() {
            return self.overwrite(cx);
        }
        let choices = vec![
            Choice::new("Leave it as it is", Request::NOTHING),
            Choice::new("Replace it with these rules", ReverseMessage::Overwrite),
        ];
        cx.open(Picker::new("The file has changed on disk", choices));
    }

    pub fn overwrite(&mut self, cx: &mut Context<'_>) {
        match self.file.save() {
            Ok(()) => {
                cx.tell(format!("Saved {}.", self.file.on_disk.name));
                cx.request(ProjectRequest::ExpectReload);
                cx.request(ProjectRequest::UseDraft(None));
            }
            Err(fault) => cx.warn(format!("Not saved: {fault}")),
        }
        self.rebind();
    }

    /// With the rules as they stand, saved or not.
    pub fn query_model(&self, cx: &mut Context<'_>) {
        cx.request(ProjectRequest::UseDraft(self.file.draft()));
        cx.request(ProjectRequest::UseWhenLoaded(self.unit.name.clone()));
        let table = match self.selected() {
            Some(Item::Candidate(table)) => Some(table),
            _ => self.selected_table(),
        };
        match table.and_then(|table| self.entity(table)) {
            Some(entity) => {
                let tab = NewTab::new(Language::Hql, format!("from {}", entity.name));
                cx.request(tab.titled(&entity.name));
            }
            None => cx.request(QueryMessage::focus_editor()),
        }
    }

    pub fn read_catalog(&self) -> Request {
        tasks::read_catalog(&self.unit, Some(&self.rules))
    }

    pub fn ask_to_save_catalog(&self, cx: &mut Context<'_>) {
        let Some(catalog) = self.unit.catalog.clone() else {
            return cx.tell("The catalog has not been read.");
        };
        let root = self.unit.root.clone();
        let help = "--catalog takes this file in place of a connection.";
        let field = Field::new("catalog.json").selected();
        cx.open(Prompt::new("Save the catalog", help, field, move |name| {
            let file = root.join(name.trim());
            save_catalog(&catalog, &file).map_err(|fault| sentence(&fault.to_string()))?;
            Ok(Request::tell(format!("Saved {}.", file.display())))
        }));
    }
}

/// It replaces another catalog, but no other file.
fn save_catalog(catalog: &Catalog, file: &Path) -> io::Result<()> {
    if let Ok(old) = fs::read(file)
        && !text::decode(&old).contains("\"defaultSchema\"")
    {
        return Err(io::Error::other("a file of this name holds something else"));
    }
    atomic::write(file, catalog.to_json())
}
