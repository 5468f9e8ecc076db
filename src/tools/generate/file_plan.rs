//! What is to become of each file.

use std::collections::{HashMap, HashSet};
use std::path::{Component, Path, PathBuf};

use super::manifest::{MANIFEST, Manifest, hash, hash_on_disk};
use super::{Plan, fault};
use crate::base::diagnostic::Diagnostic;
use crate::tools::export::Output;

/// How the file on disk stands to the one that would be written.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    /// The user has changed it since it was generated, or it was never generated at all.
    Edited,
    Changed,
    New,
    Same,
}

#[derive(Clone)]
pub struct Planned {
    pub folder: PathBuf,
    /// Its path from the folder.
    pub name: String,
    pub status: Status,
    pub contents: Vec<u8>,
    /// The user wants it replaced though it is edited.
    pub is_forced: bool,
    /// The hash of what is there now, so that a change between planning and writing is noticed.
    pub(super) existing_hash: Option<String>,
}

impl Status {
    pub fn name(self) -> &'static str {
        match self {
            Self::Edited => "edited",
            Self::Changed => "changed",
            Self::New => "new",
            Self::Same => "same",
        }
    }
}

impl Planned {
    pub fn path(&self) -> PathBuf {
        self.folder.join(&self.name)
    }

    pub fn is_written(&self) -> bool {
        match self.status {
            Status::New | Status::Changed => true,
            Status::Edited => self.is_forced,
            Status::Same => false,
        }
    }
}

impl Plan {
    pub(super) fn add(&mut self, folder: &Path, output: Output) -> Result<(), Diagnostic> {
        let manifest = Manifest::read(folder);
        let mut checked = HashSet::new();
        let mut positions: HashMap<PathBuf, usize> =
            self.files.iter().map(Planned::path).zip(0..).collect();
        for (name, contents) in output.files {
            let name = name_inside(folder, &name, &mut checked)?;
            let path = folder.join(&name);
            if let Some(first) = positions.get(&path) {
                if self.files[*first].contents == contents {
                    continue;
                }
                let path = path.display();
                return Err(fault(format!(
                    "`{path}` would be written twice, with different contents"
                )));
            }

            let existing_hash = hash_on_disk(&path)?;
            let status = match &existing_hash {
                None => Status::New,
                Some(existing) if *existing == hash(&contents) => Status::Same,
                Some(existing) if manifest.hash_of(&name) == Some(existing) => Status::Changed,
                Some(_) => Status::Edited,
            };
            positions.insert(path, self.files.len());
            self.files.push(Planned {
                folder: folder.to_owned(),
                name,
                status,
                contents,
                is_forced: false,
                existing_hash,
            });
        }
        self.warnings.extend(output.warnings);
        Ok(())
    }

    /// Such as `3 new, 1 edited`.
    pub fn summary(&self) -> String {
        if self.files.is_empty() {
            return "no files".to_owned();
        }
        let mut parts = Vec::new();
        for status in [Status::New, Status::Changed, Status::Same, Status::Edited] {
            let count = self.files.iter().filter(|it| it.status == status).count();
            if count > 0 {
                parts.push(format!("{count} {}", status.name()));
            }
        }
        parts.join(", ")
    }
}

/// The name in its plainest form. Fails if it, or a link on its way, leads out of the folder.
/// `checked` holds the paths that need no second look.
fn name_inside(
    folder: &Path,
    name: &str,
    checked: &mut HashSet<PathBuf>,
) -> Result<String, Diagnostic> {
    let outside = || {
        let folder = folder.display();
        fault(format!(
            "`{name}` would lie outside the output folder `{folder}`"
        ))
    };
    let name = normalised(name).ok_or_else(outside)?;
    if name.is_empty() || name == MANIFEST || name.contains(char::is_control) {
        return Err(outside());
    }

    let path = folder.join(&name);
    for step in path.ancestors().take_while(|step| *step != folder) {
        if checked.insert(step.to_owned()) && step.is_symlink() && !leads_into(step, folder) {
            return Err(outside());
        }
    }
    Ok(name)
}

/// `None` for a path that is absolute or has a `..`.
fn normalised(name: &str) -> Option<String> {
    let mut parts = Vec::new();
    for part in Path::new(name).components() {
        match part {
            Component::Normal(part) => parts.push(part.to_str()?),
            Component::CurDir => {}
            Component::ParentDir | Component::RootDir | Component::Prefix(_) => return None,
        }
    }
    Some(parts.join("/"))
}

fn leads_into(link: &Path, folder: &Path) -> bool {
    match (link.canonicalize(), folder.canonicalize()) {
        (Ok(target), Ok(folder)) => target.starts_with(folder),
        _ => false,
    }
}
