//! Reads the project on a thread of its own: at the start, when asked, and when one of its files
//! changes.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{self, Sender};
use std::thread;
use std::time::Duration;

use crate::base::diagnostic::Diagnostic;
use crate::model::catalog::Catalog;
use crate::read::project::{Candidate, Project};
use crate::run::db::Target;
use crate::tui::event::Mailbox;
use crate::tui::screens::query::panes::Queries;
use crate::workspace::{Options, Unit, watch};

/// An editor's save, or a checkout, is several changes in quick succession.
const SETTLING: Duration = Duration::from_millis(120);

pub struct Loaded {
    /// None if it cannot be opened.
    pub project: Option<Arc<Project>>,
    pub units: Vec<Arc<Unit>>,
    /// The configuration that the options pick, or why they pick none.
    pub chosen: Result<String, Diagnostic>,
}

/// After a configuration's name, for its twin whose model is from the database.
pub const TWIN: &str = " database";

/// What the user has added to the project for as long as the console is open. Maps are by
/// configuration.
#[derive(Default)]
struct Wishes {
    options: Options,
    /// For a configuration that has no database of its own.
    connections: HashMap<String, Target>,
    /// Those whose password no file holds.
    logins: Vec<Target>,
    catalogs: HashMap<String, Arc<Catalog>>,
    twins: HashSet<String>,
}

enum Request {
    Load(Box<dyn FnOnce(&mut Wishes) + Send>),
    Stop,
}

pub struct Loader(Sender<Request>);

impl Loader {
    /// Loads come one after another, so an answer is never overtaken by an older one.
    pub fn start(options: Options, mailbox: Mailbox) -> Self {
        let (requests, asked) = mpsc::channel();
        let changed = requests.clone();
        let _ = thread::Builder::new()
            .stack_size(crate::base::parallel::STACK_SIZE)
            .spawn(move || {
                let mut wishes = Wishes {
                    options,
                    ..Wishes::default()
                };
                loop {
                    let loaded = load(&wishes);
                    let project = loaded.project.clone();
                    let watched = || {
                        let (changed, project) = (changed.clone(), project.as_ref()?);
                        let files = [
                            project.files_read(),
                            vec![project.root().join("hibernate.cfg.xml")],
                        ]
                        .concat();
                        watch(files, move || {
                            _ = changed.send(Request::Load(Box::new(|_| {})))
                        })
                    };
                    let (units, mut _watcher) = (loaded.units.clone(), watched());
                    mailbox.post(move |app| app.loaded(loaded));
                    // Rules that are being edited reload the project at every key, and change no
                    // query.
                    if wishes.options.draft.is_none() {
                        let queries = Queries::of(project.as_deref(), &units);
                        _watcher = watched();
                        mailbox.post(move |app| app.tree.show_queries(queries));
                    }
                    let burst = asked
                        .recv()
                        .into_iter()
                        .chain(std::iter::from_fn(|| asked.recv_timeout(SETTLING).ok()));
                    for request in burst {
                        match request {
                            Request::Load(wish) => wish(&mut wishes),
                            Request::Stop => return,
                        }
                    }
                }
            });
        Self(requests)
    }

    fn load(&self, wish: impl FnOnce(&mut Wishes) + Send + 'static) {
        let _ = self.0.send(Request::Load(Box::new(wish)));
    }

    pub fn connect(&self, configuration: String, target: Target) {
        self.load(|wishes| _ = wishes.connections.insert(configuration, target));
    }

    pub fn log_in(&self, target: Target) {
        self.load(|wishes| wishes.logins.insert(0, target));
    }

    /// Opens another project, or the same on another database.
    pub fn switch_to(&self, options: Options) {
        self.load(|wishes| {
            *wishes = Wishes {
                options,
                logins: std::mem::take(&mut wishes.logins),
                ..Wishes::default()
            }
        });
    }

    pub fn use_catalog(&self, configuration: String, catalog: Arc<Catalog>) {
        self.load(|wishes| _ = wishes.catalogs.insert(configuration, catalog));
    }

    pub fn use_draft(&self, draft: Option<(PathBuf, String)>) {
        self.load(|wishes| wishes.options.draft = draft);
    }

    pub fn add_twin(&self, configuration: String) {
        self.load(|wishes| _ = wishes.twins.insert(configuration));
    }

    pub fn reload(&self) {
        self.load(|_| {});
    }
}

impl Drop for Loader {
    fn drop(&mut self) {
        let _ = self.0.send(Request::Stop);
    }
}

fn load(
    Wishes {
        options,
        connections,
        logins,
        catalogs,
        twins,
    }: &Wishes,
) -> Loaded {
    let project = match options.open() {
        Ok(project) => project,
        Err(fault) => {
            return Loaded {
                project: None,
                units: Vec::new(),
                chosen: Err(fault),
            };
        }
    };
    let unit = |candidate: Candidate| {
        let mut unit = options.load(&project, &candidate);
        if let Some(target) = connections
            .get(unit.name.trim_end_matches(TWIN))
            .filter(|_| unit.target.is_err())
        {
            (unit.known_dialect, unit.target) = (Some(target.dialect()), Ok(target.clone()));
        }
        if let Ok(target) = &mut unit.target {
            let login = logins
                .iter()
                .find(|login| (&login.jdbc_url, &login.user) == (&target.jdbc_url, &target.user));
            target.password = login
                .and_then(|login| login.password.clone())
                .or(target.password.take());
        }
        if let Some(catalog) = catalogs.get(&unit.name).filter(|_| unit.catalog.is_none()) {
            unit.take_catalog(Arc::clone(catalog));
        }
        Arc::new(unit)
    };
    let twin = |candidate: &Candidate| {
        let mut twin = Candidate {
            name: format!("{}{TWIN}", candidate.name),
            ..candidate.clone()
        };
        twin.named.values.insert(0, ("reverse", "true".to_owned()));
        twin.named.name.clear();
        twin
    };
    let twins = project
        .candidates
        .iter()
        .filter(|candidate| twins.contains(&candidate.name))
        .map(twin);
    let units = project
        .candidates
        .iter()
        .cloned()
        .chain(twins)
        .map(unit)
        .collect();
    let chosen = options
        .choose(&project)
        .map(|candidate| candidate.name.clone());

    Loaded {
        project: Some(Arc::new(project)),
        units,
        chosen,
    }
}
