//! Noticing that a project's files have changed.

use std::collections::HashSet;
use std::path::PathBuf;

use notify::{RecommendedWatcher, RecursiveMode, Watcher};

/// Calls `changed` for as long as it is kept. Folders are watched rather than files, as editors
/// save by replacing a file.
pub fn watch(
    files: Vec<PathBuf>,
    changed: impl Fn() + Send + 'static,
) -> Option<RecommendedWatcher> {
    let folders: HashSet<PathBuf> = files
        .iter()
        .filter_map(|file| Some(file.parent()?.to_owned()))
        .collect();
    let files: HashSet<PathBuf> = files.into_iter().collect();
    let matters = move |path: &PathBuf| {
        files.contains(path)
            || [".hbm.xml", ".cfg.xml", ".reveng.xml", ".java"]
                .iter()
                .any(|end| path.to_string_lossy().ends_with(end))
    };
    let mut watcher = notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
        if event.is_ok_and(|event| !event.kind.is_access() && event.paths.iter().any(&matters)) {
            changed();
        }
    })
    .ok()?;

    for folder in folders {
        // One that cannot be watched is no reason to give up the others.
        _ = watcher.watch(&folder, RecursiveMode::NonRecursive);
    }
    Some(watcher)
}
