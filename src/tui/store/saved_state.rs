//! The tabs, parameter values and unsaved files of one console, saved after every change.
//!
//! Each console holds the lock of one numbered file, `desk-N.json`, so that two never write the
//! same one. A console that starts takes the first free file, and the tabs of any other free one.

use std::collections::BTreeMap;
use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Sender};
use std::thread::{self, JoinHandle};

use serde::{Deserialize, Serialize};

use super::FORMAT_VERSION;
use crate::base::atomic;
use crate::base::diagnostic::{Diagnostic, Place};
use crate::compile::hql::Language;

/// Consoles that may be open on one project at once.
const MOST_CONSOLES: usize = 64;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct SavedState {
    pub tabs: Vec<SavedTab>,
    pub active: usize,
    pub parameters: BTreeMap<String, String>,
    pub max_results: Option<u64>,
    pub configuration: Option<String>,
    pub drafts: Vec<Draft>,
}

impl SavedState {
    /// Takes the drafts of another console, and those of its tabs that hold something new.
    fn merge(&mut self, mut other: Self) {
        other.tabs.retain(|tab| {
            !tab.text.trim().is_empty() && self.tabs.iter().all(|known| known.text != tab.text)
        });
        self.tabs.extend(other.tabs);
        self.drafts.extend(other.drafts);
    }
}

/// A file's text, while it is not saved.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Draft {
    pub path: PathBuf,
    /// From the project's root.
    pub name: String,
    /// The digest of the file that it started from.
    pub base: String,
    pub text: String,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct SavedTab {
    pub title: String,
    pub text: String,
    /// A byte offset.
    pub cursor: usize,
    pub language: Language,
}

#[derive(Serialize, Deserialize)]
struct Versioned {
    version: u32,
    #[serde(flatten)]
    state: SavedState,
}

/// Writes on a thread of its own, and finishes writing when it is dropped.
pub struct StateSaver {
    folder: PathBuf,
    changes: Option<Sender<SavedState>>,
    writer: Option<JoinHandle<()>>,
    saved: SavedState,
    _lock: File,
}

impl StateSaver {
    /// `on_failure` hears of every save that does not succeed.
    pub fn open(
        folder: &Path,
        faults: &mut Vec<Diagnostic>,
        on_failure: impl Fn(io::Error) + Send + 'static,
    ) -> io::Result<(Self, SavedState)> {
        let Claimed { path, lock, state } = claim(folder, faults)?;
        let (changes, pending) = mpsc::channel::<SavedState>();
        let writer = thread::spawn(move || {
            while let Ok(first) = pending.recv() {
                let latest = pending.try_iter().last().unwrap_or(first);
                if let Err(fault) = write(&path, latest) {
                    on_failure(fault);
                }
            }
        });
        let saver = Self {
            folder: folder.to_owned(),
            changes: Some(changes),
            writer: Some(writer),
            saved: state.clone(),
            _lock: lock,
        };
        Ok((saver, state))
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    pub fn save(&mut self, state: SavedState) {
        if state != self.saved
            && let Some(changes) = &self.changes
        {
            self.saved = state.clone();
            let _ = changes.send(state);
        }
    }
}

impl Drop for StateSaver {
    fn drop(&mut self) {
        self.changes = None;
        if let Some(writer) = self.writer.take() {
            let _ = writer.join();
        }
    }
}

/// A file that this console holds the lock of.
struct Claimed {
    path: PathBuf,
    lock: File,
    state: SavedState,
}

/// Takes the first free file, and merges the other free ones into it.
fn claim(folder: &Path, faults: &mut Vec<Diagnostic>) -> io::Result<Claimed> {
    let mut claimed: Option<Claimed> = None;
    for number in 1..=MOST_CONSOLES {
        let path = folder.join(format!("desk-{number}.json"));
        if claimed.is_some() && !path.exists() {
            continue;
        }
        let Some(lock) = lock(&path.with_extension("lock"))? else {
            continue;
        };
        let Some(state) = read(&path, faults)? else {
            continue;
        };
        let Some(own) = &mut claimed else {
            claimed = Some(Claimed { path, lock, state });
            continue;
        };
        own.state.merge(state);
        write(&own.path, own.state.clone())?;
        if let Err(fault) = fs::remove_file(&path)
            && path.exists()
        {
            return Err(fault);
        }
    }
    claimed.ok_or_else(|| io::Error::other("too many consoles are open on this project"))
}

/// None if another console holds it.
fn lock(path: &Path) -> io::Result<Option<File>> {
    let file = File::options().create(true).append(true).open(path)?;
    match file.try_lock() {
        Err(TryLockError::WouldBlock) => Ok(None),
        // Some network file systems have no locks, and saving matters more there than keeping
        // consoles apart.
        Ok(()) | Err(TryLockError::Error(_)) => Ok(Some(file)),
    }
}

/// None for a state of a later format, which is left as it is. A damaged one is set aside.
fn read(path: &Path, faults: &mut Vec<Diagnostic>) -> io::Result<Option<SavedState>> {
    let bytes = match fs::read(path) {
        Err(missing) if missing.kind() == io::ErrorKind::NotFound => {
            return Ok(Some(SavedState::default()));
        }
        read => read?,
    };
    let json = serde_json::from_slice::<serde_json::Value>(&bytes).unwrap_or_default();
    if json["version"]
        .as_u64()
        .is_some_and(|version| version > FORMAT_VERSION.into())
    {
        faults.push(Diagnostic::warning(
            Place::Nowhere,
            format!(
                "the tabs in `{}` are from a later Hibernaut",
                path.display()
            ),
        ));
        return Ok(None);
    }
    if let Ok(Versioned { state, .. }) = serde_json::from_value(json) {
        return Ok(Some(state));
    }
    let aside = path.with_extension(format!("damaged-{}", jiff::Timestamp::now().as_second()));
    fs::rename(path, &aside)?;
    faults.push(Diagnostic::warning(
        Place::Nowhere,
        format!(
            "the saved tabs were damaged, and are set aside in `{}`",
            aside.display()
        ),
    ));
    Ok(Some(SavedState::default()))
}

fn write(path: &Path, state: SavedState) -> io::Result<()> {
    atomic::write(
        path,
        &serde_json::to_string_pretty(&Versioned {
            version: FORMAT_VERSION,
            state,
        })?,
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn open(folder: &Path) -> (StateSaver, Vec<String>, Vec<Diagnostic>) {
        let mut faults = Vec::new();
        let (saver, state) =
            StateSaver::open(folder, &mut faults, |fault| panic!("{fault}")).unwrap();
        (
            saver,
            state.tabs.into_iter().map(|tab| tab.text).collect(),
            faults,
        )
    }

    fn state(text: &str) -> SavedState {
        SavedState {
            tabs: vec![SavedTab {
                text: text.into(),
                ..SavedTab::default()
            }],
            ..SavedState::default()
        }
    }

    #[test]
    fn two_consoles_keep_their_own_tabs_and_the_next_gets_both() {
        let folder = tempfile::tempdir().unwrap();
        let (mut first, mut second) = (open(folder.path()).0, open(folder.path()).0);
        first.save(state("from A"));
        second.save(state("from B"));
        drop((first, second));
        let (mut third, tabs, _) = open(folder.path());
        assert_eq!(tabs, ["from A", "from B"]);
        third.save(state("from A"));
        drop(third);
        assert_eq!(
            open(folder.path()).1,
            ["from A"],
            "a closed tab must not come back"
        );
    }

    #[test]
    fn a_damaged_state_is_set_aside_and_a_later_one_left_alone() {
        let folder = tempfile::tempdir().unwrap();
        let newer = r#"{"version": 2, "tabs": 7}"#;
        fs::write(folder.path().join("desk-1.json"), newer).unwrap();
        fs::write(folder.path().join("desk-2.json"), "{\"tabs\": [").unwrap();
        let (mut saver, tabs, faults) = open(folder.path());
        saver.save(state("from A"));
        drop(saver);
        assert_eq!((tabs.len(), faults.len()), (0, 2));
        assert_eq!(
            fs::read_to_string(folder.path().join("desk-1.json")).unwrap(),
            newer
        );
        let aside = faults[1].message.split('`').nth(1).unwrap();
        assert_eq!(fs::read_to_string(aside).unwrap(), "{\"tabs\": [");
    }

    #[test]
    fn format_version_1_opens_whole() {
        let folder = tempfile::tempdir().unwrap();
        let stored = r#"{"version": 1, "tabs": [{"title": "Big", "text": "from A", "cursor": 4}],
            "active": 0, "parameters": {"min": "3"}, "max_results": 50,
            "configuration": "shop"}"#;
        fs::write(folder.path().join("desk-1.json"), stored).unwrap();
        let expected = SavedState {
            tabs: vec![SavedTab {
                title: "Big".into(),
                text: "from A".into(),
                cursor: 4,
                language: Language::Hql,
            }],
            active: 0,
            parameters: [("min".into(), "3".into())].into(),
            max_results: Some(50),
            configuration: Some("shop".into()),
            drafts: Vec::new(),
        };
        assert_eq!(
            StateSaver::open(folder.path(), &mut Vec::new(), drop)
                .unwrap()
                .1,
            expected
        );
    }
}
