//! The project that the console has open: its configurations, the one in use, and its problems.

mod code_queries;
pub mod forms;
mod loader;

use std::mem;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use code_queries::{CodeQueries, verdict};
pub use loader::{Loaded, REVERSED_SUFFIX, original_name};
use loader::{Loader, Override};

use super::event::Mailbox;
use super::request::{Notice, Request};
use super::tasks::{self, TaskRequest};
use super::{menus, sentence};
use crate::base::diagnostic::Diagnostic;
use crate::base::text::counted;
use crate::model::catalog::Catalog;
use crate::read::project::Project;
use crate::read::project::hibernaut_toml::{self, Section};
use crate::run::db::Target;
use crate::run::demo::Demo;
use crate::workspace::{Options, Unit};

pub enum ProjectRequest {
    Reload,
    /// Also reads the catalog again, if it is in use.
    ReloadWithCatalog,
    /// After the console itself has changed a file. A query that is run meanwhile waits for it.
    ReloadQuietly,
    /// The next load is the console's own doing, and no news.
    ExpectReload,
    /// Makes this the configuration that queries use.
    Use(String),
    /// Likewise, as soon as a load has it.
    UseWhenLoaded(String),
    RemoveConfiguration(String),
    /// Adds a configuration like this one, whose model is from its database.
    AddReversed(String),
    ToggleFilter(String),
    /// Gives a database to a configuration that has none, until the console closes.
    Connect {
        configuration: String,
        target: Target,
    },
    /// Remembers a password that no file holds, until the console closes.
    LogIn(Target),
    UseCatalog {
        configuration: String,
        catalog: Arc<Catalog>,
    },
    /// Reads this text in place of a reveng.xml, or with None the file itself again.
    UseDraft(Option<(PathBuf, String)>),
    OpenDatabase {
        url: String,
        target: Target,
    },
    OpenDemo,
}

/// What follows from a load.
pub struct FollowUp {
    /// Before the screens hear of the load.
    pub report: Request,
    /// After they have.
    pub afterwards: Request,
}

pub struct OpenProject {
    /// As the command line gave them.
    options: Options,
    /// None until it has been read, and if it cannot be.
    project: Option<Arc<Project>>,
    /// None until the first load.
    units: Option<Vec<Arc<Unit>>>,
    /// None until they have been checked.
    pub code_queries: Option<CodeQueries>,
    /// The name of the configuration that queries use.
    configuration: Option<String>,
    /// The one to use as soon as it has been read.
    awaited_configuration: Option<String>,
    /// Those of the console's own settings and state, and of a project that would not open.
    own_problems: Vec<Diagnostic>,
    /// It is being read for the first time, or after the console has changed it.
    is_loading: bool,
    is_load_expected: bool,
    loader: Loader,
    /// Keeps the demo's folder, if the user has gone to it from another.
    demo: Option<Demo>,
}

impl OpenProject {
    /// `configuration` is the one that was used last.
    pub fn start(
        options: Options,
        configuration: Option<String>,
        own_problems: Vec<Diagnostic>,
        mailbox: &Mailbox,
    ) -> Self {
        Self {
            loader: Loader::start(options.clone(), mailbox.clone()),
            options,
            project: None,
            units: None,
            code_queries: None,
            configuration,
            awaited_configuration: None,
            own_problems,
            is_loading: true,
            is_load_expected: false,
            demo: None,
        }
    }

    pub fn options(&self) -> &Options {
        &self.options
    }

    pub fn project(&self) -> Option<&Arc<Project>> {
        self.project.as_ref()
    }

    pub fn root(&self) -> Option<&Path> {
        self.project.as_ref().map(|project| project.root())
    }

    /// Whether the first load has ended.
    pub fn is_loaded(&self) -> bool {
        self.units.is_some()
    }

    pub fn is_loading(&self) -> bool {
        self.is_loading
    }

    pub fn units(&self) -> &[Arc<Unit>] {
        self.units.as_deref().unwrap_or_default()
    }

    pub fn configuration(&self) -> Option<&str> {
        self.configuration.as_deref()
    }

    /// The configuration that queries use.
    pub fn unit(&self) -> Option<&Arc<Unit>> {
        self.unit_named(self.configuration()?)
    }

    pub fn unit_named(&self, name: &str) -> Option<&Arc<Unit>> {
        self.units().iter().find(|unit| unit.name == name)
    }

    pub fn has_nothing_to_open(&self) -> bool {
        matches!(self.units(), [only] if is_blank(only)) && self.options.url.is_none()
    }

    /// Those of every configuration and the console's own, errors first.
    pub fn problems(&self) -> Vec<&Diagnostic> {
        let of_units = self.units().iter().flat_map(|unit| &unit.diagnostics);
        let mut problems: Vec<&Diagnostic> = of_units.chain(&self.own_problems).collect();
        problems.sort_by_key(|problem| problem.severity);
        problems
    }

    pub fn add_problems(&mut self, problems: Vec<Diagnostic>) {
        self.own_problems.retain(|known| !problems.contains(known));
        self.own_problems.extend(problems);
    }

    pub fn expect_reload(&mut self) {
        self.is_load_expected = true;
    }

    pub fn take_loaded(&mut self, loaded: Loaded) -> FollowUp {
        let is_first = !self.is_loaded();
        let was_empty = self
            .unit()
            .is_none_or(|unit| unit.model.entities.is_empty());
        let awaited_catalog = self.unit().is_some_and(|unit| unit.awaits_catalog());
        let is_expected = mem::take(&mut self.is_load_expected);
        self.project = loaded.project;
        self.units = Some(loaded.units);
        self.is_loading = false;
        self.apply_filters();

        let mut afterwards = Vec::new();
        if let Some(name) = self.awaited_configuration.clone()
            && self.unit_named(&name).is_some()
        {
            self.configuration = self.awaited_configuration.take();
            afterwards.push(Notice::ConfigurationHighlighted(name).into());
        }
        // One that is named on the command line outranks the one used last.
        if is_first && self.options.config.is_some() || self.unit().is_none() {
            self.configuration = loaded.chosen.as_ref().ok().cloned();
        }

        let Some(unit) = self.unit().cloned() else {
            return FollowUp {
                report: self.report_no_choice(loaded.chosen.err(), is_first),
                afterwards: Request::Batch(afterwards),
            };
        };
        let mut report = Request::NOTHING;
        let has_got_catalog = awaited_catalog && !unit.awaits_catalog();
        if is_first || has_got_catalog || is_expected && was_empty {
            afterwards.push(Notice::ConfigurationHighlighted(unit.name.clone()).into());
        } else if !is_expected {
            let entities = counted(unit.model.entities.len(), "entity", "entities");
            report = Request::tell(format!("Read the project again: {entities}."));
        }
        if unit.awaits_catalog() && !awaited_catalog {
            afterwards.push(TaskRequest::NeedCatalog(unit).into());
        }
        FollowUp {
            report,
            afterwards: Request::Batch(afterwards),
        }
    }

    /// After a load that has left no configuration in use.
    fn report_no_choice(&mut self, fault: Option<Diagnostic>, is_first: bool) -> Request {
        match fault {
            Some(fault) if self.units().is_empty() => {
                self.add_problems(vec![fault]);
                Request::NOTHING
            }
            _ if !is_first => Request::NOTHING,
            Some(fault) if self.options.config.is_some() => {
                Request::warn(sentence(&fault.message)).then(menus::configurations(self))
            }
            _ => menus::configurations(self),
        }
    }

    /// Returns what is to happen next.
    pub fn handle(&mut self, request: ProjectRequest) -> Request {
        match request {
            ProjectRequest::Reload => return self.reload(),
            ProjectRequest::ReloadWithCatalog => return self.reload_with_catalog(),
            ProjectRequest::ReloadQuietly => {
                (self.is_load_expected, self.is_loading) = (true, true);
                self.loader.reload();
            }
            ProjectRequest::ExpectReload => self.expect_reload(),
            ProjectRequest::Use(name) => return self.use_configuration(name),
            ProjectRequest::UseWhenLoaded(name) => self.awaited_configuration = Some(name),
            ProjectRequest::RemoveConfiguration(name) => return self.remove_configuration(&name),
            ProjectRequest::AddReversed(name) => self.loader.load(Override::Reversed(name)),
            ProjectRequest::ToggleFilter(name) => return self.toggle_filter(&name),
            ProjectRequest::Connect {
                configuration,
                target,
            } => {
                self.loader
                    .load(Override::Connection(configuration, target));
                return Notice::ConnectionGiven.into();
            }
            ProjectRequest::LogIn(target) => self.loader.load(Override::Login(target)),
            ProjectRequest::UseCatalog {
                configuration,
                catalog,
            } => {
                self.expect_reload();
                self.loader.load(Override::Catalog(configuration, catalog));
            }
            ProjectRequest::UseDraft(draft) => self.loader.load(Override::Draft(draft)),
            ProjectRequest::OpenDatabase { url, target } => {
                self.loader.load(Override::Login(target.clone()));
                self.switch_to(Options {
                    url: Some(url),
                    user: target.user,
                    ..self.options.clone()
                });
            }
            ProjectRequest::OpenDemo => return self.open_demo(),
        }
        Request::NOTHING
    }

    fn reload(&self) -> Request {
        self.loader.reload();
        Request::tell("Reading the project…")
    }

    fn reload_with_catalog(&self) -> Request {
        match self.unit() {
            Some(unit) if unit.catalog.is_some() || unit.awaits_catalog() => {
                tasks::read_own_catalog(unit).then(ProjectRequest::Reload)
            }
            _ => self.reload(),
        }
    }

    fn use_configuration(&mut self, name: String) -> Request {
        self.configuration = Some(name);
        let chosen = Request::from(Notice::ConfigurationChosen);
        match self.unit() {
            Some(unit) if unit.awaits_catalog() => {
                chosen.then(TaskRequest::NeedCatalog(Arc::clone(unit)))
            }
            _ => chosen,
        }
    }

    fn remove_configuration(&self, name: &str) -> Request {
        let Some(root) = self.root() else {
            return Request::NOTHING;
        };
        match hibernaut_toml::save(root, Section::Configurations, Some(name), None) {
            Ok(()) => self.reload(),
            Err(fault) => Request::warn(sentence(&fault.to_string())),
        }
    }

    fn toggle_filter(&mut self, name: &str) -> Request {
        let filters = &mut self.options.filters;
        let state = if filters.iter().any(|known| known == name) {
            filters.retain(|known| known != name);
            "off"
        } else {
            filters.push(name.to_owned());
            "on"
        };
        self.apply_filters();
        Request::tell(format!("The filter {name} is {state}."))
    }

    fn apply_filters(&mut self) {
        for unit in self.units.iter_mut().flatten() {
            if unit.filters != self.options.filters {
                Arc::make_mut(unit).filters = self.options.filters.clone();
            }
        }
    }

    /// For as long as the console is open, as if it had been started so.
    fn switch_to(&mut self, options: Options) {
        self.options = options.clone();
        self.configuration = None;
        (self.is_load_expected, self.is_loading) = (true, true);
        self.loader.load(Override::Options(Box::new(options)));
    }

    fn open_demo(&mut self) -> Request {
        let demo = match Demo::unpack() {
            Ok(demo) => demo,
            Err(fault) => return Request::warn(format!("The demo could not be unpacked: {fault}")),
        };
        self.switch_to(Options {
            project: demo.path(),
            connects: true,
            allows_writes: self.options.allows_writes,
            ..Options::default()
        });
        self.demo = Some(demo);
        Notice::DemoOpened.into()
    }
}

/// It has no file, no entity and no database, and nothing in it is at fault.
pub fn is_blank(unit: &Unit) -> bool {
    let has_faults = unit.diagnostics.iter().any(|it| it.location().is_some());
    unit.file.is_empty()
        && unit.model.entities.is_empty()
        && unit.target.is_err()
        && unit.reverse.is_none()
        && !has_faults
}
