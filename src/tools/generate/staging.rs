//! Writes all the files of a plan, or none. Each is first a draft beside its place.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::manifest::{MANIFEST, Manifest, hash, hash_on_disk};
use super::{GenerateError, Generator, Plan, Planned, Status, cannot_write, fault};
use crate::base::diagnostic::Diagnostic;

const DRAFT_PREFIX: &str = ".hibernaut-draft-";
const FILES_PER_PROGRESS_REPORT: usize = 100;

impl Generator<'_> {
    pub fn write(&self, plan: &Plan) -> Result<(), GenerateError> {
        // Two runs in one project would take each other's drafts. Where there are no locks, that is
        // risked.
        let _lock =
            File::open(&self.unit.root).and_then(|project| project.lock().map(|()| project));

        let mut staging = Staging::default();
        let mut manifests = BTreeMap::new();
        for (position, file) in plan.files.iter().enumerate() {
            if file.status == Status::Edited && !file.is_forced {
                continue;
            }
            if position % FILES_PER_PROGRESS_REPORT == 0 {
                self.step(&format!("file {} of {}", position + 1, plan.files.len()))?;
            }
            manifests
                .entry(&file.folder)
                .or_insert_with(|| Manifest::read(&file.folder))
                .record(&file.name, &file.contents);
            if file.is_written() {
                staging.add_planned(file)?;
            } else {
                let _ = fs::remove_file(draft_of(&file.path()));
            }
        }

        // They come last, so that after a crash every file is either as recorded or as it would be
        // generated again.
        for (folder, manifest) in manifests {
            if manifest != Manifest::read(folder) {
                staging
                    .add(&folder.join(MANIFEST), manifest.to_string().as_bytes())
                    .map_err(|reason| cannot_write(folder, &reason))?;
            }
        }
        Ok(staging.commit()?)
    }
}

/// It is always the same for one file, so what a killed run has left is cleared by the next.
fn draft_of(path: &Path) -> PathBuf {
    let name = path.file_name().unwrap_or_default();
    path.with_file_name(format!(
        "{DRAFT_PREFIX}{:.16}",
        hash(name.as_encoded_bytes())
    ))
}

/// Unless they are committed, the drafts vanish, and so do the folders that were made for them.
#[derive(Default)]
struct Staging {
    /// Each draft, and the path that it is to have.
    drafts: Vec<(TempPath, PathBuf)>,
    new_folders: Vec<PathBuf>,
}

impl Staging {
    fn add_planned(&mut self, file: &Planned) -> Result<(), Diagnostic> {
        let path = file.path();
        if hash_on_disk(&path)? != file.existing_hash {
            let path = path.display();
            return Err(fault(format!(
                "`{path}` has changed since the plan was made, so nothing is written"
            )));
        }
        self.add(&path, &file.contents)
            .map_err(|reason| cannot_write(&path, &reason))
    }

    fn add(&mut self, path: &Path, contents: &[u8]) -> io::Result<()> {
        let folder = path.parent().unwrap_or(path);
        let missing: Vec<&Path> = folder
            .ancestors()
            .take_while(|above| !above.as_os_str().is_empty() && !above.exists())
            .collect();
        self.new_folders
            .extend(missing.into_iter().rev().map(Path::to_owned));
        fs::create_dir_all(folder)?;

        // An old draft is removed rather than opened, as it could be a link.
        let draft = draft_of(path);
        let mut file = File::create_new(&draft).or_else(|_| {
            fs::remove_file(&draft)?;
            File::create_new(&draft)
        })?;
        let draft = TempPath::try_from_path(draft)?;
        file.write_all(contents)?;
        if let Ok(existing) = path.metadata() {
            file.set_permissions(existing.permissions())?;
        }
        self.drafts.push((draft, path.to_owned()));
        Ok(())
    }

    fn commit(mut self) -> Result<(), Diagnostic> {
        for (draft, path) in self.drafts.drain(..) {
            draft
                .persist(&path)
                .map_err(|failed| cannot_write(&path, &failed.error))?;
        }
        Ok(())
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        self.drafts.clear();
        // Only an empty folder can be removed, so those that hold committed files stay.
        for folder in self.new_folders.iter().rev() {
            let _ = fs::remove_dir(folder);
        }
    }
}
