//! What is to become of each file, and writing them all or none.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

use sha2::{Digest, Sha256};
use tempfile::TempPath;

use super::{Generator, Plan, Stop, fault};
use crate::base::diagnostic::Diagnostic;
use crate::model::value::hex;
use crate::tools::export::Output;

/// In each output folder: the hash of every file as it was generated, by which an edited one is
/// known.
pub const MANIFEST: &str = ".hibernaut-generated";
const DRAFT: &str = ".hibernaut-draft-";
const HEADER: &str = "version 1";

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    /// By hand since it was generated, or never generated at all.
    Edited,
    Changed,
    New,
    Same,
}

#[derive(Clone)]
pub struct Planned {
    pub folder: PathBuf,
    /// From the folder.
    pub name: String,
    pub status: Status,
    pub contents: Vec<u8>,
    /// The user wants it replaced though it is edited.
    pub is_forced: bool,
    /// Of what is there now, so that a change between planning and writing is noticed.
    found: Option<String>,
}

impl Status {
    pub fn name(self) -> &'static str {
        ["edited", "changed", "new", "same"][self as usize]
    }
}

impl Planned {
    pub fn path(&self) -> PathBuf {
        self.folder.join(&self.name)
    }

    pub fn is_written(&self) -> bool {
        matches!(self.status, Status::New | Status::Changed)
            || self.status == Status::Edited && self.is_forced
    }
}

/// A checkout may have changed the line ends, which is no edit.
fn hash(contents: &[u8]) -> String {
    let lines = contents.split_inclusive(|byte| *byte == b'\n');
    let add = |hasher: Sha256, line: &[u8]| match line.strip_suffix(b"\r\n") {
        Some(start) => hasher.chain_update(start).chain_update(b"\n"),
        None => hasher.chain_update(line),
    };
    hex(&lines.fold(Sha256::new(), add).finalize())
}

fn hash_on_disk(path: &Path) -> Result<Option<String>, Diagnostic> {
    match fs::read(path) {
        Err(missing) if missing.kind() == io::ErrorKind::NotFound => Ok(None),
        read => read
            .map(|bytes| Some(hash(&bytes)))
            .map_err(|reason| unwritable(path, &reason)),
    }
}

fn unwritable(path: &Path, reason: &io::Error) -> Diagnostic {
    fault(format!("cannot write `{}`: {reason}", path.display()))
}

fn manifest(folder: &Path) -> BTreeMap<String, String> {
    let text = crate::base::text::decode(
        &crate::base::bounded::read(&folder.join(MANIFEST)).unwrap_or_default(),
    );
    text.lines()
        .filter_map(|line| line.split_once("  "))
        .map(|(hash, name)| (name.to_owned(), hash.to_owned()))
        .collect()
}

/// The name in its plainest form, unless it or a link on its way leads out of the folder.
fn confined(
    folder: &Path,
    name: &str,
    checked: &mut HashSet<PathBuf>,
) -> Result<String, Diagnostic> {
    let outside = || {
        fault(format!(
            "`{name}` would lie outside the output folder `{}`",
            folder.display()
        ))
    };
    let parts = Path::new(name)
        .components()
        .filter(|part| *part != Component::CurDir);
    let parts: Option<Vec<&str>> = parts
        .map(|part| {
            if let Component::Normal(part) = part {
                part.to_str()
            } else {
                None
            }
        })
        .collect();
    let name = parts
        .map(|parts| parts.join("/"))
        .filter(|name| !name.is_empty() && name != MANIFEST && !name.contains(char::is_control));
    let name = name.ok_or_else(outside)?;
    let path = folder.join(&name);
    for step in path
        .ancestors()
        .take_while(|step| *step != folder)
        .filter(|step| checked.insert(step.to_path_buf()) && step.is_symlink())
    {
        step.canonicalize()
            .ok()
            .zip(folder.canonicalize().ok())
            .filter(|(real, folder)| real.starts_with(folder))
            .ok_or_else(outside)?;
    }
    Ok(name)
}

impl Plan {
    pub(super) fn add(&mut self, folder: &Path, output: Output) -> Result<(), Diagnostic> {
        let (recorded, mut checked) = (manifest(folder), HashSet::new());
        let mut known: HashMap<PathBuf, usize> =
            self.files.iter().map(Planned::path).zip(0..).collect();
        for (name, contents) in output.files {
            let name = confined(folder, &name, &mut checked)?;
            let path = folder.join(&name);
            match known
                .insert(path.clone(), self.files.len())
                .and_then(|position| self.files.get(position))
            {
                Some(first) if first.contents == contents => continue,
                Some(_) => {
                    return Err(fault(format!(
                        "`{}` would be written twice, with different contents",
                        path.display()
                    )));
                }
                None => {}
            }
            let found = hash_on_disk(&path)?;
            let status = match &found {
                None => Status::New,
                Some(found) if *found == hash(&contents) => Status::Same,
                Some(found) if recorded.get(&name) == Some(found) => Status::Changed,
                Some(_) => Status::Edited,
            };
            self.files.push(Planned {
                folder: folder.to_owned(),
                name,
                status,
                contents,
                is_forced: false,
                found,
            });
        }
        self.warnings.extend(output.warnings);
        Ok(())
    }

    /// Such as `3 new, 1 edited`.
    pub fn summary(&self) -> String {
        let count = |status: Status| {
            self.files
                .iter()
                .filter(|file| file.status == status)
                .count()
        };
        let statuses = [Status::New, Status::Changed, Status::Same, Status::Edited]
            .into_iter()
            .filter(|status| count(*status) > 0);
        let parts: Vec<String> = statuses
            .map(|status| format!("{} {}", count(status), status.name()))
            .collect();
        if parts.is_empty() {
            "no files".to_owned()
        } else {
            parts.join(", ")
        }
    }
}

/// It is always the same for one file, so what a killed run has left is cleared by the next.
fn draft_of(path: &Path) -> PathBuf {
    path.with_file_name(format!(
        "{DRAFT}{:.16}",
        hash(path.file_name().unwrap_or_default().as_encoded_bytes())
    ))
}

/// Files that lie ready beside their places. If they never take them, they vanish, as do the
/// folders made for them.
#[derive(Default)]
struct Staged {
    files: Vec<(TempPath, PathBuf)>,
    folders: Vec<PathBuf>,
}

impl Staged {
    fn add(&mut self, path: PathBuf, contents: &[u8]) -> io::Result<()> {
        let folder = path.parent().unwrap_or(&path);
        let missing: Vec<&Path> = folder
            .ancestors()
            .take_while(|above| !above.as_os_str().is_empty() && !above.exists())
            .collect();
        self.folders
            .extend(missing.into_iter().rev().map(Path::to_owned));
        fs::create_dir_all(folder)?;
        let draft = draft_of(&path);
        let mut file = File::create_new(&draft)
            .or_else(|_| fs::remove_file(&draft).and_then(|()| File::create_new(&draft)))?;
        let draft = TempPath::try_from_path(draft)?;
        file.write_all(contents)?;
        if let Ok(existing) = path.metadata() {
            file.set_permissions(existing.permissions())?;
        }
        self.files.push((draft, path));
        Ok(())
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        self.files.clear();
        // Only an empty one can be removed.
        self.folders
            .iter()
            .rev()
            .for_each(|folder| _ = fs::remove_dir(folder));
    }
}

impl Generator<'_> {
    pub fn write(&self, plan: &Plan) -> Result<(), Stop> {
        // Two runs in one project would take each other's drafts. Where there are no locks, that is
        // risked.
        let _turn =
            File::open(&self.unit.root).and_then(|project| project.lock().map(|()| project));
        let (mut staged, mut manifests) = (Staged::default(), BTreeMap::new());
        for (position, file) in plan
            .files
            .iter()
            .enumerate()
            .filter(|(_, file)| file.is_written() || file.status == Status::Same)
        {
            let path = file.path();
            manifests
                .entry(&file.folder)
                .or_insert_with(|| manifest(&file.folder))
                .insert(file.name.clone(), hash(&file.contents));
            if position % 100 == 0 {
                self.step(&format!("file {} of {}", position + 1, plan.files.len()))?;
            }
            if file.is_written() && hash_on_disk(&path)? != file.found {
                return Err(fault(format!(
                    "`{}` has changed since the plan was made, so nothing is written",
                    path.display()
                ))
                .into());
            }
            if file.is_written() {
                staged
                    .add(path.clone(), &file.contents)
                    .map_err(|reason| unwritable(&path, &reason))?;
            } else {
                let _ = fs::remove_file(draft_of(&path));
            }
        }
        // They come last, so that after a crash every file is either as recorded or as it would be
        // generated again.
        for (folder, hashes) in manifests
            .into_iter()
            .filter(|(folder, hashes)| *hashes != manifest(folder))
        {
            let text = hashes
                .iter()
                .fold(format!("{HEADER}\n"), |text, (name, hash)| {
                    text + hash + "  " + name + "\n"
                });
            staged
                .add(folder.join(MANIFEST), text.as_bytes())
                .map_err(|reason| unwritable(folder, &reason))?;
        }
        for (draft, path) in std::mem::take(&mut staged.files) {
            draft
                .persist(&path)
                .map_err(|failed| unwritable(&path, &failed.error))?;
        }
        Ok(())
    }
}
