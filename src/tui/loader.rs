//! Reads the project on a thread of its own: at the start, when asked, and when one of its files changes.

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{self, Sender};
use std::thread;
use std::time::Duration;

use notify::{RecommendedWatcher, RecursiveMode, Watcher};

use super::event::Mailbox;
use crate::diagnostic::Diagnostic;
use crate::workspace::{Options, Unit};

/// An editor's save, or a checkout, is several changes in quick succession.
const SETTLING: Duration = Duration::from_millis(120);

pub struct Loaded {
    pub units: Vec<Arc<Unit>>,
    /// The configuration that the options pick, or why they pick none.
    pub chosen: Result<String, Diagnostic>,
}

enum Request {
    Load,
    Stop,
}

pub struct Loader(Sender<Request>);

impl Loader {
    /// Loads come one after another, so an answer is never overtaken by an older one.
    pub fn start(options: Options, mailbox: Mailbox) -> Self {
        let (requests, asked) = mpsc::channel();
        let changed = requests.clone();
        thread::spawn(move || {
            loop {
                let (loaded, files) = load(&options);
                let _watcher = watch(files, changed.clone());
                mailbox.post(move |app| app.loaded(loaded));
                let burst = asked.recv().into_iter().chain(std::iter::from_fn(|| asked.recv_timeout(SETTLING).ok()));
                if burst.into_iter().any(|request| matches!(request, Request::Stop)) {
                    break;
                }
            }
        });
        Self(requests)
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

fn load(options: &Options) -> (Loaded, Vec<PathBuf>) {
    let project = match options.open() {
        Ok(project) => project,
        Err(fault) => return (Loaded { units: Vec::new(), chosen: Err(fault) }, Vec::new()),
    };
    let units = project.candidates.iter().map(|candidate| Arc::new(options.load(&project, candidate))).collect();
    let chosen = options.choose(&project).map(|candidate| candidate.name.clone());
    let mut files = project.files_read();
    files.push(project.root().join("hibernate.cfg.xml"));
    (Loaded { units, chosen }, files)
}

/// Folders are watched rather than files, as editors save by replacing a file. Without a watcher, reloading is by key.
fn watch(files: Vec<PathBuf>, changed: Sender<Request>) -> Option<RecommendedWatcher> {
    let folders: HashSet<PathBuf> = files.iter().filter_map(|file| Some(file.parent()?.to_owned())).collect();
    let files: HashSet<PathBuf> = files.into_iter().collect();
    let matters = move |path: &PathBuf| {
        files.contains(path) || [".hbm.xml", ".cfg.xml"].iter().any(|end| path.to_string_lossy().ends_with(end))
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
