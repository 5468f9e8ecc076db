//! Keeps the language server's view of the project up to date, on a thread of its own.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{self, Sender};
use std::time::Duration;
use std::{io, thread};

use super::Event;
use crate::base::diagnostic::Diagnostic;
use crate::base::journal::Journal;
use crate::base::parallel::STACK_SIZE;
use crate::tools::assist::{Assistant, CatalogCache, Index};
use crate::workspace::{Options, watch};

/// An editor's save, or a checkout, is several changes in quick succession.
const DEBOUNCE: Duration = Duration::from_millis(120);
/// How long the first completion of a table or a column waits for the database.
const CATALOG_TIMEOUT: Duration = Duration::from_secs(2);

/// Reads the project now, whenever one of its files changes, and whenever something is sent to the
/// sender that this returns.
pub fn spawn(options: Options, events: Sender<Event>) -> io::Result<Sender<()>> {
    let (reloads, requests) = mpsc::channel();
    let file_changes = reloads.clone();
    let keep_loading = move || {
        loop {
            let (assistant, files) = load(&options);
            let file_changes = file_changes.clone();
            let _watcher = watch(files, move || _ = file_changes.send(()));

            let loaded = Event::Loaded(Box::new(assistant));
            if events.send(loaded).is_err() || requests.recv().is_err() {
                return;
            }
            while requests.recv_timeout(DEBOUNCE).is_ok() {}
        }
    };
    thread::Builder::new()
        .stack_size(STACK_SIZE)
        .spawn(keep_loading)?;
    Ok(reloads)
}

/// Also returns the files that were read. After a fault, a change to one of them may mend it.
fn load(options: &Options) -> (Result<Assistant, Diagnostic>, Vec<PathBuf>) {
    let project = match options.open() {
        Ok(project) => project,
        Err(fault) => return (Err(fault), Vec::new()),
    };
    let units = options.load_for_checking(&project);
    let files = project.files_read();
    let assistant = units.map(|units| Assistant {
        index: Arc::new(Index::of(project.into(), options)),
        units: units.into_iter().map(Arc::new).collect(),
        // The database may have changed along with the mappings, so its catalog is not kept.
        catalogs: CatalogCache::new(CATALOG_TIMEOUT, Journal::default(), || {}),
    });
    (assistant, files)
}
