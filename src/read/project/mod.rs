//! Finds a project's configurations, and reads their settings and mapping files.
//! It runs no program, fetches nothing, and follows no XML entity out of the project.
//!
//! `inventory` walks the project once. `discover` finds the [`Origin`] of each configuration in
//! what that saw, and `candidate` names them. `reader` then reads one into a [`Configuration`],
//! with a module for each kind of origin: `cfg_xml`, `persistence_xml`, `spring_beans` and
//! `application`.

mod ant_pattern;
mod application;
mod build_files;
mod candidate;
mod cfg_xml;
mod classpath;
mod configuration;
mod discover;
pub mod hibernaut_toml;
mod inventory;
mod persistence_xml;
pub mod properties_file;
mod reader;
mod resource_lookup;
mod resources;
mod settings;
mod spring_beans;
mod version_detection;
mod yaml;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use ant_pattern::matches_ant_pattern;
pub use candidate::{Candidate, Origin};
pub use classpath::ClassPath;
pub use configuration::Configuration;
use hibernaut_toml::Section;
use inventory::Inventory;
pub use resources::Resource;
use resources::{Files, is_archive};
pub use settings::{Settings, expand, full_name as full_setting_name, unfilled};

use crate::base::diagnostic::{Diagnostic, Place, Source};
use crate::base::text;
use crate::read::xml;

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
        let mut path = canonical(path)?;
        if path.ends_with(hibernaut_toml::FILE) {
            path.pop();
        }
        let classpath = classpath.iter().map(|entry| canonical(entry));
        let mut classpath = classpath.collect::<Result<Vec<_>, _>>()?;
        let root = root_of(&path);

        let mut diagnostics = Vec::new();
        let (named, default) = if path.is_dir() {
            hibernaut_toml::read(root, Section::Configurations, &mut diagnostics)
        } else {
            (Vec::new(), None)
        };
        for entry in named.iter().flat_map(|named| named.list("classpath")) {
            match canonical(&root.join(entry)) {
                Ok(entry) => classpath.push(entry),
                Err(fault) => diagnostics.push(hibernaut_toml::warning(fault.message)),
            }
        }

        let files = Arc::new(Files::new(root.to_owned(), classpath));
        files.note(&Resource::file(root.join(hibernaut_toml::FILE)));
        let is_one_file = !path.is_dir() && !is_archive(&path);
        let start = if is_one_file { root } else { &path };
        let inventory = Arc::new(Inventory::take(start, &files, &mut diagnostics));
        let mut project = Self {
            files,
            inventory,
            candidates: Vec::new(),
            diagnostics,
        };

        let origins = if is_one_file {
            project.origins_in(Resource::file(&path))
        } else {
            project.find_origins()
        };
        project.candidates = project.all_candidates(named, origins);
        if let Some(default) = default {
            project.mark_default(&default);
        }
        Ok(project)
    }

    fn mark_default(&mut self, name: &str) {
        for candidate in &mut self.candidates {
            candidate.is_default = candidate.name == name;
        }
        if !self.candidates.iter().any(|it| it.is_default) {
            let message = format!("the default configuration `{name}` does not exist");
            self.diagnostics.push(hibernaut_toml::warning(message));
        }
    }

    /// With nothing looked for in its folder, for a database that is opened by itself.
    pub fn bare(root: PathBuf, name: String) -> Self {
        let mut project = Self {
            files: Arc::new(Files::new(root, Vec::new())),
            inventory: Arc::default(),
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
            .filter(|bytes| text::mentions(bytes, words))?;
        self.files.note(file);
        Some(Source::new(self.files.name(file), text::decode(&bytes)))
    }

    pub fn root(&self) -> &Path {
        &self.files.root
    }

    /// Every file on disk that has been read so far.
    pub fn files_read(&self) -> Vec<PathBuf> {
        self.files.opened()
    }
}

fn canonical(path: &Path) -> Result<PathBuf, Diagnostic> {
    path.canonicalize().map_err(|fault| {
        let message = format!("cannot open `{}`: {fault}", path.display());
        Diagnostic::error(Place::Nowhere, message)
    })
}

/// A single file belongs to the nearest module around it.
fn root_of(path: &Path) -> &Path {
    if path.is_dir() {
        return path;
    }
    let folder = path.parent().unwrap_or(path);
    if is_archive(path) {
        return folder;
    }
    let module = folder.ancestors().find(|it| build_files::is_module(it));
    module.unwrap_or(folder)
}
