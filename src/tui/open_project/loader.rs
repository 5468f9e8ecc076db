//! Reads the project on a thread of its own: at the start, when asked, and when one of its files
//! changes.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;
use std::{iter, mem, thread};

use super::CodeQueries;
use crate::base::diagnostic::Diagnostic;
use crate::base::parallel::STACK_SIZE;
use crate::model::catalog::Catalog;
use crate::read::project::{Candidate, Project};
use crate::run::db::Target;
use crate::tui::event::{Event, Mailbox};
use crate::workspace::{Options, Unit, watch};

/// An editor's save, or a checkout, is several changes in quick succession.
const DEBOUNCE: Duration = Duration::from_millis(120);

/// After a configuration's name, for its copy whose model is from the database.
pub const REVERSED_SUFFIX: &str = " database";

/// The name of the configuration that this is a reversed copy of, or else its own.
pub fn original_name(unit: &Unit) -> &str {
    unit.name.trim_end_matches(REVERSED_SUFFIX)
}

pub struct Loaded {
    /// None if it cannot be opened.
    pub project: Option<Arc<Project>>,
    pub units: Vec<Arc<Unit>>,
    /// The configuration that the options pick, or why they pick none.
    pub chosen: Result<String, Diagnostic>,
}

/// Something that the user adds to the project for as long as the console is open. Strings are
/// names of configurations.
pub enum Override {
    /// Another project, or the same on another database. Only the logins stay.
    Options(Box<Options>),
    Connection(String, Target),
    Login(Target),
    Catalog(String, Arc<Catalog>),
    Draft(Option<(PathBuf, String)>),
    Reversed(String),
}

enum Order {
    Load(Option<Override>),
    Stop,
}

pub struct Loader(Sender<Order>);

impl Loader {
    /// Loads come one after another, so an answer is never overtaken by an older one.
    pub fn start(options: Options, mailbox: Mailbox) -> Self {
        let (sender, orders) = mpsc::channel();
        let on_change = sender.clone();
        let _ = thread::Builder::new()
            .stack_size(STACK_SIZE)
            .spawn(move || serve(options, &orders, &on_change, &mailbox));
        Self(sender)
    }

    pub fn load(&self, with: Override) {
        let _ = self.0.send(Order::Load(Some(with)));
    }

    pub fn reload(&self) {
        let _ = self.0.send(Order::Load(None));
    }
}

impl Drop for Loader {
    fn drop(&mut self) {
        let _ = self.0.send(Order::Stop);
    }
}

fn serve(options: Options, orders: &Receiver<Order>, on_change: &Sender<Order>, mailbox: &Mailbox) {
    let watch_files = |project: &Arc<Project>| {
        let mut files = project.files_read();
        files.push(project.root().join("hibernate.cfg.xml"));
        let on_change = on_change.clone();
        watch(files, move || _ = on_change.send(Order::Load(None)))
    };
    let mut overrides = Overrides {
        options,
        ..Overrides::default()
    };
    loop {
        let loaded = overrides.load();
        let (project, units) = (loaded.project.clone(), loaded.units.clone());
        let mut _watcher = project.as_ref().and_then(watch_files);
        mailbox.post(Event::ProjectLoaded(loaded));

        // Rules that are being edited reload the project at every key, and change no query.
        if overrides.options.draft.is_none() {
            let queries = project.as_ref().map(|it| CodeQueries::check(it, &units));
            // Checking has read more files.
            _watcher = project.as_ref().and_then(watch_files);
            mailbox.post(Event::QueriesChecked(queries.unwrap_or_default()));
        }

        let followers = iter::from_fn(|| orders.recv_timeout(DEBOUNCE).ok());
        for order in orders.recv().into_iter().chain(followers) {
            match order {
                Order::Load(Some(with)) => overrides.add(with),
                Order::Load(None) => {}
                Order::Stop => return,
            }
        }
    }
}

/// Maps are by configuration.
#[derive(Default)]
struct Overrides {
    options: Options,
    /// For a configuration that has no database of its own.
    connections: HashMap<String, Target>,
    /// Those whose password no file holds, the latest first.
    logins: Vec<Target>,
    catalogs: HashMap<String, Arc<Catalog>>,
    reversed: HashSet<String>,
}

impl Overrides {
    fn add(&mut self, with: Override) {
        match with {
            Override::Options(options) => {
                *self = Self {
                    options: *options,
                    logins: mem::take(&mut self.logins),
                    ..Self::default()
                }
            }
            Override::Connection(name, target) => _ = self.connections.insert(name, target),
            Override::Login(target) => self.logins.insert(0, target),
            Override::Catalog(name, catalog) => _ = self.catalogs.insert(name, catalog),
            Override::Draft(draft) => self.options.draft = draft,
            Override::Reversed(name) => _ = self.reversed.insert(name),
        }
    }

    fn load(&self) -> Loaded {
        let project = match self.options.open() {
            Ok(project) => project,
            Err(fault) => {
                return Loaded {
                    project: None,
                    units: Vec::new(),
                    chosen: Err(fault),
                };
            }
        };
        let mut units = Vec::new();
        for candidate in &project.candidates {
            units.push(self.load_unit(&project, candidate));
        }
        for candidate in &project.candidates {
            if self.reversed.contains(&candidate.name) {
                units.push(self.load_unit(&project, &reversed(candidate)));
            }
        }
        let chosen = self.options.choose(&project).map(|it| it.name.clone());
        Loaded {
            project: Some(Arc::new(project)),
            units,
            chosen,
        }
    }

    fn load_unit(&self, project: &Project, candidate: &Candidate) -> Arc<Unit> {
        let mut unit = self.options.load(project, candidate);
        if unit.target.is_err()
            && let Some(target) = self.connections.get(original_name(&unit))
        {
            unit.known_dialect = Some(target.dialect());
            unit.target = Ok(target.clone());
        }
        if let Ok(target) = &mut unit.target
            && let Some(password) = self.password_for(target)
        {
            target.password = Some(password);
        }
        if unit.catalog.is_none()
            && let Some(catalog) = self.catalogs.get(&unit.name)
        {
            unit.take_catalog(Arc::clone(catalog));
        }
        Arc::new(unit)
    }

    fn password_for(&self, target: &Target) -> Option<String> {
        let is_same =
            |login: &&Target| login.jdbc_url == target.jdbc_url && login.user == target.user;
        self.logins.iter().find(is_same)?.password.clone()
    }
}

/// A copy whose model is from the database, and which hibernaut.toml does not have.
fn reversed(candidate: &Candidate) -> Candidate {
    let mut copy = candidate.clone();
    copy.name += REVERSED_SUFFIX;
    copy.named.values.insert(0, ("reverse", "true".to_owned()));
    copy.named.name.clear();
    copy
}
