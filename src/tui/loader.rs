//! Reads the project on a thread of its own: at the start, when asked, and when one of its files changes.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{self, Sender};
use std::thread;
use std::time::Duration;

use notify::{RecommendedWatcher, RecursiveMode, Watcher};

use super::event::Mailbox;
use crate::db::Target;
use crate::diagnostic::Diagnostic;
use crate::workspace::{Options, Unit};

/// An editor's save, or a checkout, is several changes in quick succession.
const SETTLING: Duration = Duration::from_millis(120);

pub struct Loaded {
    pub root: Option<PathBuf>,
    pub units: Vec<Arc<Unit>>,
    /// The configuration that the options pick, or why they pick none.
    pub chosen: Result<String, Diagnostic>,
}

enum Request {
    Load,
    /// A database for the configuration of this name, for as long as it has none of its own.
    Connect(String, Target),
    Stop,
}

pub struct Loader(Sender<Request>);

impl Loader {
    /// Loads come one after another, so an answer is never overtaken by an older one.
    pub fn start(options: Options, mailbox: Mailbox) -> Self {
        let (requests, asked) = mpsc::channel();
        let changed = requests.clone();
        let _ = thread::Builder::new().stack_size(crate::STACK_SIZE).spawn(move || {
            let mut connections = HashMap::new();
            loop {
                let (loaded, files) = load(&options, &connections);
                let _watcher = watch(files, changed.clone());
                mailbox.post(move |app| app.loaded(loaded));
                let burst = asked.recv().into_iter().chain(std::iter::from_fn(|| asked.recv_timeout(SETTLING).ok()));
                for request in burst {
                    match request {
                        Request::Load => {}
                        Request::Connect(name, target) => _ = connections.insert(name, target),
                        Request::Stop => return,
                    }
                }
            }
        });
        Self(requests)
    }

    pub fn connect(&self, configuration: String, target: Target) {
        let _ = self.0.send(Request::Connect(configuration, target));
    }

    pub fn reload(&self) {
        let _ = self.0.send(Request::Load);
    }
}

impl Drop for Loader {
    fn drop(&mut self) {
        let _ = self.0.send(Request::Stop);
    }
}

fn load(options: &Options, connections: &HashMap<String, Target>) -> (Loaded, Vec<PathBuf>) {
    let project = match options.open() {
        Ok(project) => project,
        Err(fault) => return (Loaded { root: None, units: Vec::new(), chosen: Err(fault) }, Vec::new()),
    };
    let unit = |candidate| {
        let mut unit = options.load(&project, candidate);
        if let Some(target) = connections.get(&unit.name).filter(|_| unit.target.is_err()) {
            (unit.known_dialect, unit.target) = (Some(target.dialect()), Ok(target.clone()));
        }
        Arc::new(unit)
    };
    let units = project.candidates.iter().map(unit).collect();
    let chosen = options.choose(&project).map(|candidate| candidate.name.clone());
    let mut files = project.files_read();
    files.push(project.root().join("hibernate.cfg.xml"));
    (Loaded { root: Some(project.root().to_owned()), units, chosen }, files)
}

/// Folders are watched rather than files, as editors save by replacing a file. Without a watcher, reloading is by key.
fn watch(files: Vec<PathBuf>, changed: Sender<Request>) -> Option<RecommendedWatcher> {
    let folders: HashSet<PathBuf> = files.iter().filter_map(|file| Some(file.parent()?.to_owned())).collect();
    let files: HashSet<PathBuf> = files.into_iter().collect();
    let matters = move |path: &PathBuf| {
        files.contains(path)
            || [".hbm.xml", ".cfg.xml", ".java"].iter().any(|end| path.to_string_lossy().ends_with(end))
    };
    let mut watcher = notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
        if event.is_ok_and(|event| !event.kind.is_access() && event.paths.iter().any(&matters)) {
            let _ = changed.send(Request::Load);
        }
    })
    .ok()?;
    folders.iter().for_each(|folder| _ = watcher.watch(folder, RecursiveMode::NonRecursive));
    Some(watcher)
}
