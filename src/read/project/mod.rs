//! Finds a project's configurations, and reads their settings and mapping files.
//! It runs no program, fetches nothing, and follows no XML entity out of the project.

mod application;
mod build_files;
mod cfg_xml;
mod classpath;
mod configuration;
mod discover;
pub mod hibernaut_toml;
mod inventory;
mod persistence_xml;
pub mod properties_file;
mod resources;
mod settings;
mod yaml;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use classpath::ClassPath;
pub use configuration::{Classes, Configuration};
pub use discover::{Candidate, Origin};
pub use hibernaut_toml as named;
use hibernaut_toml::Named;
use inventory::Inventory;
pub use persistence_xml::is_match;
pub use resources::Resource;
use resources::{Files, is_archive, normalized};
pub use settings::{Settings, expand, unfilled};

use crate::base::diagnostic::{Diagnostic, Location, Place, Source};
pub use crate::read::xml;
pub use crate::read::xml as markup;

/// What starts Hibernate, and so sets its defaults.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Framework {
    SpringBoot,
    Quarkus,
}

pub struct Project {
    files: Arc<Files>,
    inventory: Arc<Inventory>,
    /// Never empty. Those of hibernaut.toml come first, and those for tests last.
    pub candidates: Vec<Candidate>,
    pub diagnostics: Vec<Diagnostic>,
}

impl Project {
    /// `path` is a folder, an archive, or a configuration or mapping file.
    pub fn open(path: &Path, classpath: &[PathBuf]) -> Result<Self, Diagnostic> {
        let real = |path: &Path| {
            let unreadable = |fault| format!("cannot open `{}`: {fault}", path.display());
            path.canonicalize()
                .map_err(|fault| Diagnostic::error(Place::Nowhere, unreadable(fault)))
        };
        let mut path = real(path)?;
        if path.ends_with(hibernaut_toml::FILE) {
            path.pop();
        }
        let mut classpath: Vec<PathBuf> = classpath
            .iter()
            .map(|entry| real(entry))
            .collect::<Result<_, _>>()?;
        let is_whole = path.is_dir() || is_archive(&path);
        let folder = if path.is_dir() {
            &path
        } else {
            path.parent().unwrap_or(&path)
        };
        let root = folder
            .ancestors()
            .find(|above| !is_whole && build_files::is_module(above))
            .unwrap_or(folder);

        let mut diagnostics = Vec::new();
        let (named, default) = if path.is_dir() {
            hibernaut_toml::read(
                root,
                hibernaut_toml::Section::Configurations,
                &mut diagnostics,
            )
        } else {
            Default::default()
        };
        for entry in named.iter().flat_map(|named| named.list("classpath")) {
            let found = real(&root.join(entry)).map_err(|fault| {
                diagnostics.push(Diagnostic::warning(
                    &Location::unread(hibernaut_toml::FILE),
                    fault.message,
                ))
            });
            classpath.extend(found);
        }
        let files = Arc::new(Files::new(root.to_owned(), classpath));
        files.note(&Resource::file(root.join(hibernaut_toml::FILE)));
        let inventory = Arc::new(Inventory::take(
            if is_whole { &path } else { root },
            &files,
            &mut diagnostics,
        ));
        let mut project = Self {
            files,
            inventory,
            candidates: Vec::new(),
            diagnostics,
        };
        let origins = if is_whole {
            project.find_origins()
        } else {
            project.origins_in(Resource::file(&path))
        };
        let mut discovered = project.name_all(origins);
        project.candidates = named
            .into_iter()
            .map(|named| project.named_candidate(named, &discovered))
            .collect();
        discovered.retain(|found| {
            project
                .candidates
                .iter()
                .all(|named| named.name != found.name)
        });
        project.candidates.extend(discovered);
        if project
            .candidates
            .iter()
            .filter(|found| found.named.name.is_empty() && !found.for_tests)
            .count()
            > 1
            && project
                .candidates
                .iter()
                .all(|found| found.name != discover::WHOLE)
        {
            project.candidates.push(project.whole());
        }
        project
            .candidates
            .iter_mut()
            .for_each(|candidate| candidate.is_default = Some(&candidate.name) == default.as_ref());
        if let Some(unknown) = default.filter(|_| {
            project
                .candidates
                .iter()
                .all(|candidate| !candidate.is_default)
        }) {
            let message = format!("the default configuration `{unknown}` does not exist");
            project.diagnostics.push(Diagnostic::warning(
                &Location::unread(hibernaut_toml::FILE),
                message,
            ));
        }
        Ok(project)
    }

    /// With no file of its own, a named configuration is based on the project's only one.
    fn named_candidate(&self, named: Named, discovered: &[Candidate]) -> Candidate {
        let origins = match named.get("file") {
            Some(file) => self.origins_in(Resource::file(normalized(&self.root().join(file)))),
            None => discovered
                .iter()
                .filter(|found| !found.for_tests)
                .map(|found| found.origin.clone())
                .collect(),
        };
        let origin = match (named.get("unit"), origins.as_slice()) {
            (Some(unit), [first, ..]) => {
                let missing = || {
                    first.file().map_or(Origin::Folder, |file| {
                        Origin::Unit(file.clone(), unit.to_owned())
                    })
                };
                origins
                    .iter()
                    .find(|origin| origin.part() == Some(unit))
                    .cloned()
                    .unwrap_or_else(missing)
            }
            (None, [only]) => only.clone(),
            (None, [first, ..]) if named.get("file").is_some() => first.clone(),
            _ => Origin::Folder,
        };
        self.candidate(origin, named)
    }

    /// With nothing looked for in its folder, for a database that is opened by itself.
    pub fn bare(root: PathBuf, name: String) -> Self {
        let (files, inventory) = (Arc::new(Files::new(root, Vec::new())), Arc::default());
        let mut project = Self {
            files,
            inventory,
            candidates: Vec::new(),
            diagnostics: Vec::new(),
        };
        project.candidates.push(Candidate {
            name,
            ..project.whole()
        });
        project
    }

    /// The project's only file of this name, or else the one at its root.
    pub fn find(&self, name: &str) -> Option<PathBuf> {
        let found = self.inventory.own(|file| {
            file.file_name() == name && file.archive.is_none() && !file.is_for_tests(self.root())
        });
        if let [only] = found.as_slice() {
            Some(only.path.clone())
        } else {
            Some(self.root().join(name)).filter(|file| file.is_file())
        }
    }

    pub fn read_text(&self, file: &Path) -> Result<Arc<Source>, Diagnostic> {
        self.files.read_reporting(&Resource::file(file))
    }

    /// A `draft` stands in for what the file holds.
    pub fn read_xml(&self, file: &Path, draft: Option<&str>) -> Result<xml::Element, Diagnostic> {
        let file = Resource::file(file);
        match draft {
            Some(text) => xml::parse(&Source::new(self.files.name(&file), text), &|_| {
                Err("save the file first".to_owned())
            }),
            None => self.files.read_xml(&file, &|_| None),
        }
    }

    /// For finding any of the project's classes, whichever configuration it belongs to.
    pub fn class_path(&self) -> ClassPath {
        ClassPath::new(
            &self.files,
            &self.inventory,
            Resource::file(self.root()),
            Vec::new(),
        )
    }

    /// The project's own files with one of these endings, but for those of its tests.
    pub fn files_ending(&self, endings: &[&str]) -> Vec<Resource> {
        self.inventory.own(|file| {
            endings.iter().any(|end| file.file_name().ends_with(end))
                && !file.is_for_tests(self.root())
        })
    }

    /// None if it cannot be read, or holds none of these words.
    pub fn read_mentioning(&self, file: &Resource, words: &[&str]) -> Option<Arc<Source>> {
        let bytes = self
            .files
            .bytes(file)
            .ok()
            .filter(|bytes| crate::base::text::mentions(bytes, words))?;
        self.files.note(file);
        Some(Source::new(
            self.files.name(file),
            crate::base::text::decode(&bytes),
        ))
    }

    pub fn root(&self) -> &Path {
        &self.files.root
    }

    /// Every file on disk that has been read so far.
    pub fn files_read(&self) -> Vec<PathBuf> {
        self.files.opened()
    }
}
