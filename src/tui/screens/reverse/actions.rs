//! What the screen's commands do.

use std::io;
use std::sync::Arc;

use super::{Item, Sheet, Workbench};
use crate::base::atomic;
use crate::compile::hql::Language;
use crate::read::project::markup::Markup;
use crate::read::reveng::Fate;
use crate::read::reveng::edit::{self, Editor};
use crate::tui::actions::sentence;
use crate::tui::app::{App, Effect, Focus};
use crate::tui::dialogs::{Choice, Picker, Prompt, Viewer};
use crate::tui::widgets::{Field, Motion};

impl App {
    /// A configuration that has mappings gets a twin whose model is from its database.
    pub fn show_reveng(&mut self) {
        let Some(unit) = self.unit().cloned() else {
            return self.tell("No configuration is chosen.");
        };
        let own = unit
            .reverse
            .as_ref()
            .map(|_| &unit)
            .or(self.unit_named(&format!(
                "{}{}",
                unit.name,
                crate::tui::open_project::loader::TWIN
            )));
        let Some(own) = own.cloned() else {
            self.opens_reveng = true;
            return self.loader.add_twin(unit.name.clone());
        };
        match &mut self.reveng {
            Some(bench)
                if own
                    .reverse
                    .as_ref()
                    .is_some_and(|it| it.file == bench.document.file.path) =>
            {
                bench.follow(&own)
            }
            Some(bench) if bench.is_modified() => {
                self.warn("Save or undo these changes before you go on to another file.")
            }
            _ => match Workbench::new(&own) {
                Some(Ok(bench)) => self.reveng.insert(bench).follow(&own),
                Some(Err(fault)) => return self.warn(format!("Cannot read the rules: {fault}")),
                None => return,
            },
        }
        self.focus = Focus::Reveng;
        self.need_catalog(&own);
    }

    /// After the project has been read again.
    pub fn follow_in_reveng(&mut self) {
        let unit = self
            .reveng
            .as_ref()
            .and_then(|bench| self.unit_named(&bench.unit.name))
            .cloned();
        self.reveng
            .as_mut()
            .zip(unit)
            .into_iter()
            .for_each(|(bench, unit)| bench.follow(&unit));
        if std::mem::take(&mut self.opens_reveng) {
            self.show_reveng();
        }
    }

    pub fn show_sheet(&mut self, sheet: Sheet) {
        self.reveng.iter_mut().for_each(|bench| bench.go_to(sheet));
    }

    pub fn move_in_reveng(&mut self, motion: Motion) {
        match motion {
            Motion::Open => self.edit_rule(),
            _ => self.reveng.iter_mut().for_each(|bench| bench.apply(motion)),
        }
    }

    /// One step for undo. Returns whether the change was made.
    pub(super) fn change_rules(
        &mut self,
        change: impl FnOnce(&mut Editor<'_>) -> Option<()>,
    ) -> bool {
        let Some(bench) = &mut self.reveng else {
            return false;
        };
        let mut markup = bench.document.markup.clone();
        let editor = &mut Editor {
            markup: &mut markup,
            rules: &bench.rules,
            catalog: &bench.catalog,
            strategy: &bench.strategy,
        };
        // The place of a rule that comes from an XML entity is not in this text.
        let is_plain =
            bench.document.parse().is_ok() && !bench.document.markup.text.contains("<!ENTITY");
        let is_made = is_plain && change(editor).is_some();
        if is_made {
            bench.document.replace(markup);
            bench.rebind();
        } else {
            self.warn("This file is malformed or declares entities, so it can be edited only under Source.");
        }
        is_made
    }

    pub fn toggle_rule(&mut self, whole_schema: bool) {
        let Some(bench) = &self.reveng else { return };
        let flipped = |is_excluded: bool| if is_excluded { "" } else { "true" };
        match bench.selected() {
            Some(Item::Candidate(table))
                if bench.outcome.verdicts[table].fate == Fate::Unselected =>
            {
                self.tell("This table is outside the schemas that are selected under Overview.");
            }
            Some(Item::Candidate(table)) => {
                _ = self.change_rules(|it| it.toggle(&it.catalog.tables[table], whole_schema))
            }
            Some(Item::Filter(rule)) => {
                let rule = bench.rules.filters[rule].clone();
                self.change_rules(|it| {
                    it.markup
                        .set(rule.location.offset, "exclude", flipped(rule.exclude))
                });
            }
            Some(Item::Column(table, column)) => {
                self.change_rules(|it| {
                    let (id, name) = (
                        &it.catalog.tables[table].id,
                        &it.catalog.tables[table].columns[column].name,
                    );
                    let rule = it
                        .rules
                        .for_table(it.strategy, it.catalog, id)
                        .and_then(|rule| rule.column(name));
                    it.column(
                        id,
                        name,
                        &[("exclude", flipped(rule.is_some_and(|rule| rule.exclude)))],
                    )
                });
            }
            _ => self.tell("Choose a table or a rule under Table filters, or a column."),
        }
    }

    pub fn remove_rule(&mut self) {
        match self
            .reveng
            .as_ref()
            .and_then(|bench| bench.element_of(bench.selected()?))
        {
            Some(element) => _ = self.change_rules(|it| edit::remove_rule(it.markup, element)),
            None => self.tell("There is no rule here to remove."),
        }
    }

    pub fn move_rule(&mut self, step: isize) {
        let Some(bench) = &self.reveng else { return };
        let neighbour = match bench.selected() {
            Some(Item::Filter(rule)) => rule.checked_add_signed(step).map(Item::Filter),
            Some(Item::TypeRule(rule)) => rule.checked_add_signed(step).map(Item::TypeRule),
            _ => return self.tell("Only table filters and type mappings have an order."),
        };
        let [own, other] = [bench.selected(), neighbour].map(|item| bench.element_of(item?));
        if own
            .zip(other)
            .is_some_and(|(own, other)| self.change_rules(|it| it.markup.swap(own, other)))
        {
            self.move_in_reveng(if step < 0 { Motion::Up } else { Motion::Down });
        }
    }

    pub fn undo_rule(&mut self, is_back: bool) {
        let Some(bench) = &mut self.reveng else {
            return;
        };
        if bench.document.step(is_back) {
            bench.rebind()
        } else {
            self.tell(if is_back {
                "There is nothing to undo."
            } else {
                "There is nothing to redo."
            })
        }
    }

    pub fn save_rules(&mut self) {
        let save = |app: &mut Self| {
            let Some(bench) = &mut app.reveng else { return };
            let outcome = bench
                .document
                .save()
                .map(|()| bench.document.file.name.clone());
            bench.rebind();
            match outcome {
                Ok(name) => {
                    app.tell(format!("Saved {name}."));
                    app.is_quiet_reload = true;
                    app.loader.use_draft(None);
                }
                Err(fault) => app.warn(format!("Not saved: {fault}")),
            }
        };
        if self
            .reveng
            .as_ref()
            .is_some_and(|bench| bench.document.file.has_changed())
        {
            let choices = vec![
                Choice::new("Leave it as it is", "", |_| {}),
                Choice::new("Replace it with these rules", "", save),
            ];
            return self.open(Picker::new("The file has changed on disk", choices));
        }
        save(self);
    }

    /// With the rules as they stand, saved or not.
    pub fn query_this_model(&mut self) {
        let Some(bench) = &self.reveng else { return };
        let table = match bench.selected() {
            Some(Item::Candidate(table)) => Some(table),
            _ => bench
                .selected_table()
                .filter(|_| bench.sheet == Sheet::Tables),
        };
        let entity = table.and_then(|table| {
            if let Fate::Entity(id) = bench.outcome.verdicts[table].fate {
                Some(id)
            } else {
                None
            }
        });
        let name = entity.map(|id| bench.outcome.model[id].name.clone());
        self.loader.use_draft(bench.is_modified().then(|| {
            (
                bench.document.file.path.clone(),
                bench.document.markup.text.clone(),
            )
        }));
        (self.awaited_configuration, self.focus) = (Some(bench.unit.name.clone()), Focus::Editor);
        name.inspect(|name| self.open_tab(Some(name), Language::Hql, &format!("from {name}")));
    }

    pub fn refresh_catalog(&mut self) {
        if let Some((unit, rules)) = self
            .reveng
            .as_ref()
            .map(|bench| (Arc::clone(&bench.unit), bench.rules.clone()))
        {
            self.read_catalog(&unit, Some(&rules));
        }
    }

    pub fn ask_save_catalog(&mut self) {
        let Some(bench) = self
            .reveng
            .as_ref()
            .filter(|bench| bench.unit.catalog.is_some())
        else {
            return self.tell("The catalog has not been read.");
        };
        let (catalog, root) = (Arc::clone(&bench.catalog), bench.unit.root.clone());
        let advice = "--catalog takes this file in place of a connection.";
        self.open(Prompt::new(
            "Save the catalog",
            advice,
            Field::new("catalog.json").selected(),
            move |name| {
                let file = root.join(name.trim());
                let is_other = std::fs::read(&file).is_ok_and(|old| {
                    !crate::base::text::decode(&old).contains("\"defaultSchema\"")
                });
                let written = if is_other {
                    Err(io::Error::other("a file of this name holds something else"))
                } else {
                    atomic::write(&file, catalog.to_json())
                };
                written.map_err(|fault| sentence(&fault.to_string()))?;
                Ok(Box::new(move |app: &mut Self| {
                    app.tell(format!("Saved {}.", file.display()))
                }))
            },
        ));
    }

    pub fn edit_rule(&mut self) {
        let Some(bench) = &self.reveng else { return };
        match bench.selected() {
            _ if bench.sheet == Sheet::Source => self.effects.push(Effect::Edit(
                bench.document.markup.text.trim_end().to_owned(),
                "xml",
            )),
            Some(Item::Configuration) => self.choose_configuration(),
            Some(Item::Options) => self.edit_reverse_options(&Arc::clone(&bench.unit)),
            Some(Item::Problem(at)) => {
                self.open(Viewer::of_value("Problem", bench.problems[at].to_string()))
            }
            Some(item) => bench
                .form_for(item)
                .into_iter()
                .for_each(|form| self.open(form)),
            None => self.add_rule(),
        }
    }

    pub fn add_rule(&mut self) {
        self.reveng
            .as_ref()
            .and_then(Workbench::form_for_new)
            .into_iter()
            .for_each(|form| self.open(form));
    }

    pub fn take_rules_text(&mut self, text: String) {
        if let Some(bench) = &mut self.reveng {
            let old = &bench.document.markup.text;
            let text = text + &old[old.trim_end().len()..];
            bench.document.replace(Markup { text });
            bench.rebind();
            bench
                .problems
                .iter()
                .find(|it| it.is_error())
                .map(ToString::to_string)
                .into_iter()
                .for_each(|fault| self.warn(fault));
        }
    }
}

impl Workbench {
    /// Where the rule for a line is in the file.
    pub(super) fn element_of(&self, item: Item) -> Option<usize> {
        let of_table = |table: usize| {
            self.rules.for_table(
                &self.strategy,
                &self.catalog,
                &self.catalog.tables[table].id,
            )
        };
        let location = match item {
            Item::Selection(rule) => &self.rules.selections.get(rule)?.location,
            Item::Filter(rule) => &self.rules.filters.get(rule)?.location,
            Item::TypeRule(rule) => &self.rules.types.get(rule)?.location,
            Item::Table(table) => &of_table(table)?.location,
            Item::Column(table, column) => {
                &of_table(table)?
                    .column(&self.catalog.tables[table].columns[column].name)?
                    .location
            }
            Item::Key(table, key) => {
                &of_table(table)?
                    .keys
                    .iter()
                    .find(|it| it.is_about(&self.catalog.tables[table].foreign_keys[key]))?
                    .location
            }
            Item::DeclaredKey(table, rule) => &of_table(table)?.keys.get(rule)?.location,
            _ => return None,
        };
        Some(location.offset)
    }
}
