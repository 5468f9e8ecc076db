//! The tabs, parameter values and unsaved files of one console, saved after every change.
//!
//! Each console holds the lock of one numbered desk, so that two never write the same file. A
//! console that starts takes the first free desk, and the tabs of any other free one.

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
const DESKS: usize = 64;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Desk {
    pub tabs: Vec<Tab>,
    pub active: usize,
    pub parameters: BTreeMap<String, String>,
    pub max_results: Option<u64>,
    pub configuration: Option<String>,
    pub drafts: Vec<Draft>,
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
pub struct Tab {
    pub title: String,
    pub text: String,
    /// A byte offset.
    pub cursor: usize,
    pub language: Language,
}

#[derive(Serialize, Deserialize)]
struct Stored {
    version: u32,
    #[serde(flatten)]
    desk: Desk,
}

/// Writes on a thread of its own, and finishes writing when it is dropped.
pub struct Keeper {
    changes: Option<Sender<Desk>>,
    writer: Option<JoinHandle<()>>,
    saved: Desk,
    _lock: File,
}

impl Keeper {
    /// `failed` hears of every save that does not succeed.
    pub fn open(
        folder: &Path,
        faults: &mut Vec<Diagnostic>,
        failed: impl Fn(io::Error) + Send + 'static,
    ) -> io::Result<(Self, Desk)> {
        let mut own: Option<(PathBuf, File, Desk)> = None;
        for number in 1..=DESKS {
            let path = folder.join(format!("desk-{number}.json"));
            if own.is_some() && !path.exists() {
                continue;
            }
            let Some(lock) = lock(&path.with_extension("lock"))? else {
                continue;
            };
            match (read(&path, faults)?, &mut own) {
                (None, _) => {}
                (Some(desk), None) => own = Some((path, lock, desk)),
                (Some(left), Some((own_path, _, desk))) => {
                    let is_new = |tab: &Tab| {
                        !tab.text.trim().is_empty()
                            && desk.tabs.iter().all(|known| known.text != tab.text)
                    };
                    desk.tabs
                        .extend(left.tabs.into_iter().filter(is_new).collect::<Vec<_>>());
                    desk.drafts.extend(left.drafts);
                    write(own_path, desk.clone())?;
                    fs::remove_file(&path)
                        .or_else(|fault| if path.exists() { Err(fault) } else { Ok(()) })?;
                }
            }
        }
        let (path, lock, desk) =
            own.ok_or_else(|| io::Error::other("too many consoles are open on this project"))?;
        let (changes, pending) = mpsc::channel::<Desk>();
        let writer = thread::spawn(move || {
            while let Ok(first) = pending.recv() {
                write(&path, pending.try_iter().last().unwrap_or(first)).unwrap_or_else(&failed);
            }
        });
        Ok((
            Self {
                changes: Some(changes),
                writer: Some(writer),
                saved: desk.clone(),
                _lock: lock,
            },
            desk,
        ))
    }

    pub fn keep(&mut self, desk: Desk) {
        if desk != self.saved {
            self.saved = desk.clone();
            self.changes
                .iter()
                .for_each(|changes| _ = changes.send(desk.clone()));
        }
    }
}

impl Drop for Keeper {
    fn drop(&mut self) {
        self.changes = None;
        let _ = self.writer.take().map(JoinHandle::join);
    }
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

/// None for a desk of a later format, which is left as it is. A damaged one is set aside.
fn read(path: &Path, faults: &mut Vec<Diagnostic>) -> io::Result<Option<Desk>> {
    let bytes = match fs::read(path) {
        Err(missing) if missing.kind() == io::ErrorKind::NotFound => {
            return Ok(Some(Desk::default()));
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
    if let Ok(Stored { desk, .. }) = serde_json::from_value(json) {
        return Ok(Some(desk));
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
    Ok(Some(Desk::default()))
}

fn write(path: &Path, desk: Desk) -> io::Result<()> {
    atomic::write(
        path,
        &serde_json::to_string_pretty(&Stored {
            version: FORMAT_VERSION,
            desk,
        })?,
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn open(folder: &Path) -> (Keeper, Vec<String>, Vec<Diagnostic>) {
        let mut faults = Vec::new();
        let (keeper, desk) = Keeper::open(folder, &mut faults, |fault| panic!("{fault}")).unwrap();
        (
            keeper,
            desk.tabs.into_iter().map(|tab| tab.text).collect(),
            faults,
        )
    }

    fn desk(text: &str) -> Desk {
        Desk {
            tabs: vec![Tab {
                text: text.into(),
                ..Tab::default()
            }],
            ..Desk::default()
        }
    }

    #[test]
    fn two_consoles_keep_their_own_tabs_and_the_next_gets_both() {
        let folder = tempfile::tempdir().unwrap();
        let (mut first, mut second) = (open(folder.path()).0, open(folder.path()).0);
        first.keep(desk("from A"));
        second.keep(desk("from B"));
        drop((first, second));
        let (mut third, tabs, _) = open(folder.path());
        assert_eq!(tabs, ["from A", "from B"]);
        third.keep(desk("from A"));
        drop(third);
        assert_eq!(
            open(folder.path()).1,
            ["from A"],
            "a closed tab must not come back"
        );
    }

    #[test]
    fn a_damaged_desk_is_set_aside_and_a_later_one_left_alone() {
        let folder = tempfile::tempdir().unwrap();
        let later = r#"{"version": 2, "tabs": 7}"#;
        fs::write(folder.path().join("desk-1.json"), later).unwrap();
        fs::write(folder.path().join("desk-2.json"), "{\"tabs\": [").unwrap();
        let (mut keeper, tabs, faults) = open(folder.path());
        keeper.keep(desk("from A"));
        drop(keeper);
        assert_eq!((tabs.len(), faults.len()), (0, 2));
        assert_eq!(
            fs::read_to_string(folder.path().join("desk-1.json")).unwrap(),
            later
        );
        let aside = faults[1].message.split('`').nth(1).unwrap();
        assert_eq!(fs::read_to_string(aside).unwrap(), "{\"tabs\": [");
    }

    #[test]
    fn format_version_1_opens_whole() {
        let folder = tempfile::tempdir().unwrap();
        let stored = r#"{"version": 1, "tabs": [{"title": "Big", "text": "from A", "cursor": 4}], "active": 0,
            "parameters": {"min": "3"}, "max_results": 50, "configuration": "shop"}"#;
        fs::write(folder.path().join("desk-1.json"), stored).unwrap();
        let expected = Desk {
            tabs: vec![Tab {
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
            Keeper::open(folder.path(), &mut Vec::new(), drop)
                .unwrap()
                .1,
            expected
        );
    }
}
