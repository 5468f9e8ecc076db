//! The project: taking it in, choosing a configuration, and what the tree's nodes lead to.

pub mod forms;
pub mod loader;

use crate::base::diagnostic::Location;
use crate::base::secret;
use crate::base::text::counted;
use crate::compile::hql::Language;
use crate::tui::actions::sentence;
use crate::tui::app::{App, Focus};
use crate::tui::dialogs::{Choice, Picker, Viewer};
use crate::tui::open_project::loader::Loaded;
use crate::tui::screens::query::panes::Subject;
use crate::tui::widgets::Motion;

/// Such a file is not shown whole, as a password cannot be told for sure in every format.
pub fn may_hold_password(name: &str, text: &str) -> bool {
    let is_mapping = text.contains("<hibernate-mapping")
        || [".hbm.xml", "orm.xml", ".reveng.xml", ".java"]
            .iter()
            .any(|end| name.ends_with(end));
    !is_mapping
        && text.lines().any(|line| {
            secret::is_secret(line) || line.contains("//") && secret::masked(line) != line
        })
}

impl App {
    pub fn loaded(
        &mut self,
        Loaded {
            project,
            units,
            chosen,
        }: Loaded,
    ) {
        let is_new = self
            .unit()
            .is_none_or(|unit| unit.model.entities.is_empty());
        let was_waiting = self.unit().is_some_and(|unit| unit.awaits_catalog());
        let is_quiet = std::mem::take(&mut self.is_quiet_reload) || self.focus.is_screen();
        (self.root, self.is_loading) = (
            project.as_ref().map(|project| project.root().to_owned()),
            false,
        );
        let units = self.with_filters(units);
        self.tree.show(&units);
        if let Some(name) = self
            .awaited_configuration
            .take_if(|name| units.iter().any(|unit| unit.name == *name))
        {
            self.tree.reveal(&name);
            self.configuration = Some(name);
        }
        let is_first = self.units.replace(units).is_none();
        if is_first && self.is_configuration_given || self.unit().is_none() {
            self.configuration = chosen.as_ref().ok().cloned();
        }
        match (self.unit().cloned(), chosen) {
            (Some(unit), _) if is_first || was_waiting && !unit.awaits_catalog() => {
                self.tree.reveal(&unit.name)
            }
            (Some(unit), _) if is_quiet && is_new => self.tree.reveal(&unit.name),
            (Some(_), _) if is_quiet => {}
            (Some(unit), _) => self.tell(format!(
                "Read the project again: {}.",
                counted(unit.model.entities.len(), "entity", "entities")
            )),
            (None, Err(fault)) if self.units.as_ref().is_some_and(Vec::is_empty) => {
                self.own_problems.retain(|known| *known != fault);
                self.own_problems.push(fault);
            }
            (None, chosen) if is_first => {
                chosen
                    .err()
                    .filter(|_| self.is_configuration_given)
                    .inspect(|fault| self.warn(sentence(&fault.message)));
                self.choose_configuration();
            }
            (None, _) => {}
        }
        // Unless the user is ahead of us.
        if is_first
            && self.has_nothing_to_open()
            && self.layers.is_empty()
            && !self.files.advice.is_on_errand()
        {
            self.runs_when_loaded = false;
            self.offer_a_start();
        }
        self.follow_in_files(project);
        self.follow_in_reveng();
        self.follow_in_launchpad();
        if let Some(unit) = self
            .unit()
            .filter(|unit| unit.awaits_catalog() && !was_waiting)
            .cloned()
        {
            self.need_catalog(&unit);
        }
        if std::mem::take(&mut self.runs_when_loaded) {
            self.message = None;
            self.refresh();
            self.run();
        }
    }

    pub fn reload(&mut self) {
        self.tell("Reading the project…");
        self.loader.reload();
    }

    /// After the console itself has changed a file. A query that is run meanwhile waits for it.
    pub fn reload_quietly(&mut self) {
        (self.is_quiet_reload, self.is_loading) = (true, true);
        self.loader.reload();
    }

    pub fn reload_all(&mut self) {
        self.files.advice.catalogs.forget();
        match self
            .unit()
            .filter(|unit| unit.catalog.is_some() || unit.awaits_catalog())
            .cloned()
        {
            _ if self.focus == Focus::Reveng => self.refresh_catalog(),
            Some(unit) => {
                self.read_catalog(&unit, unit.reverse.as_ref().map(|reverse| &reverse.rules))
            }
            None => {}
        }
        self.reload();
    }

    pub fn use_configuration(&mut self, name: String) {
        self.configuration = Some(name);
        match self.unit().cloned() {
            _ if self.focus == Focus::Reveng => self.show_reveng(),
            Some(unit) if unit.awaits_catalog() => self.need_catalog(&unit),
            _ => {}
        }
    }

    pub fn choose_configuration(&mut self) {
        let choices = self.units.iter().flatten().map(|unit| {
            let name = unit.name.clone();
            Choice::new(&unit.name, &unit.file, move |app| {
                app.tree.reveal(&name);
                app.use_configuration(name);
            })
        });
        self.open(Picker::new("Configuration", choices.collect()));
    }

    /// Opening a node that has nothing below it writes its query, or shows its whole text.
    pub fn move_in_tree(&mut self, motion: Motion) {
        match self
            .tree
            .selected()
            .cloned()
            .map(|node| (node.subject, node.unit))
        {
            Some((Subject::Database, unit)) if matches!(motion, Motion::Open | Motion::Right) => {
                self.need_catalog(&unit)
            }
            Some((Subject::Table(_) | Subject::Embedded(..), _)) if motion == Motion::Open => {
                return self.query_node();
            }
            _ => {}
        }
        match self
            .tree
            .selected()
            .filter(|node| motion == Motion::Open && !node.has_children)
            .cloned()
        {
            Some(node) if node.query().is_some() => self.query_node(),
            Some(node) if node.subject == Subject::Filter => self.toggle_filter(&node.label),
            Some(node) => {
                let place = node
                    .location
                    .map(|at| format!(" · {}:{}", at.source.name, at.line()))
                    .unwrap_or_default();
                self.open(Viewer::of_value(node.label + &place, node.detail));
            }
            None => self.tree.apply(motion),
        }
    }

    /// Also makes the node's configuration the one in use.
    pub fn query_node(&mut self) {
        let Some(node) = self.tree.selected().cloned() else {
            return;
        };
        if let Subject::Embedded(queries, position) = &node.subject {
            return self.open_embedded(&queries.all[*position]);
        }
        if let (Subject::Table(table), Some(catalog)) = (&node.subject, &node.unit.catalog) {
            return self.preview_table(&node.unit, &catalog.tables[*table]);
        }
        self.use_configuration(node.unit.name.clone());
        match node.query() {
            Some((title, language, query)) => self.open_tab(Some(&title), language, &query),
            None => self.tell(format!(
                "Queries use {}. Choose an entity, a property or a named query to write one.",
                node.unit.name
            )),
        }
    }

    pub fn criteria_for_node(&mut self) {
        match self
            .tree
            .selected()
            .cloned()
            .and_then(|node| Some((node.criteria()?, node.unit)))
        {
            Some(((title, java), unit)) => {
                self.use_configuration(unit.name.clone());
                self.open_tab(Some(&title), Language::Criteria, &java);
            }
            None => self.tell("Choose an entity or a property to write a Criteria query for it."),
        }
    }

    pub fn show_mapping(&mut self) {
        match self.tree.selected().and_then(|node| node.location.clone()) {
            Some(location) => self.show_source(&location),
            None => self.tell("Choose an entity, a property or a named query to see its mapping."),
        }
    }

    pub fn show_source(&mut self, location: &Location) {
        let text = &location.source.text;
        if text.is_empty() {
            self.tell(format!(
                "This is in {}, which has no text to show.",
                location.source.name
            ));
        } else if may_hold_password(&location.source.name, text) {
            self.tell(format!(
                "This is at {location}, which is not shown as it may hold a password."
            ));
        } else {
            self.open(Viewer::of_source(location, &self.mailbox));
        }
    }
}
