//! Finds a project's configurations, and reads their settings and mapping files.
//! It runs no program, fetches nothing, and follows no XML entity out of the project.

mod build;
mod configuration;
mod files;
mod properties;
mod scan;
mod settings;
pub mod xml;

use std::path::{Path, PathBuf};

pub use configuration::Configuration;
use files::{Files, Resource, is_archive};
use scan::{Inventory, is_mapping};
pub use settings::{Settings, unfilled};

use crate::diagnostic::{Diagnostic, Place};

pub struct Project {
    files: Files,
    inventory: Inventory,
    /// Never empty. Those for tests come last.
    pub candidates: Vec<Candidate>,
    pub diagnostics: Vec<Diagnostic>,
}

/// A configuration that has been found, but not yet read.
pub struct Candidate {
    pub name: String,
    /// Its file's path from the root; empty for a bare folder.
    pub file: String,
    pub for_tests: bool,
    pub origin: Origin,
}

pub enum Origin {
    Xml(Resource),
    Properties(Resource),
    /// One mapping file that the user has named.
    Mapping(Resource),
    /// No configuration: every mapping file is read.
    Folder,
}

impl Origin {
    fn file(&self) -> Option<&Resource> {
        match self {
            Self::Xml(file) | Self::Properties(file) | Self::Mapping(file) => Some(file),
            Self::Folder => None,
        }
    }
}

impl Project {
    /// `path` is a folder, an archive, or a configuration or mapping file.
    pub fn open(path: &Path, classpath: &[PathBuf]) -> Result<Self, Diagnostic> {
        let real = |path: &Path| {
            let unreadable = |fault| format!("cannot open `{}`: {fault}", path.display());
            path.canonicalize().map_err(|fault| Diagnostic::error(Place::Nowhere, unreadable(fault)))
        };
        let path = real(path)?;
        let classpath = classpath.iter().map(|entry| real(entry)).collect::<Result<_, _>>()?;
        let is_whole = path.is_dir() || is_archive(&path);
        let folder = if path.is_dir() { &path } else { path.parent().unwrap_or(&path) };
        let module = folder.ancestors().find(|above| !is_whole && build::is_module(above));
        let files = Files::new(module.unwrap_or(folder).to_owned(), classpath);

        let mut diagnostics = Vec::new();
        let inventory = Inventory::take(if is_whole { &path } else { &files.root }, &files, &mut diagnostics);
        let mut project = Self { files, inventory, candidates: Vec::new(), diagnostics };
        let origins = if is_whole { project.find_origins() } else { vec![named_origin(Resource::file(&path))] };
        project.candidates = project.name_all(origins);
        Ok(project)
    }

    pub fn root(&self) -> &Path {
        &self.files.root
    }

    /// Every file on disk that has been read so far.
    pub fn files_read(&self) -> Vec<PathBuf> {
        self.files.opened()
    }

    fn find_origins(&self) -> Vec<Origin> {
        let configurations = self.inventory.own(|resource| self.is_configuration(resource));
        if !configurations.is_empty() {
            return configurations.into_iter().map(Origin::Xml).collect();
        }
        let lists = self.inventory.own(|resource| resource.file_name() == "hibernate.properties");
        if lists.is_empty() { vec![Origin::Folder] } else { lists.into_iter().map(Origin::Properties).collect() }
    }

    /// Other tools also call their files `.cfg.xml`, and Hibernate's go by other names too.
    fn is_configuration(&self, resource: &Resource) -> bool {
        let name = resource.file_name().to_lowercase();
        let likely =
            name.ends_with(".xml") && !is_mapping(resource) && (name.contains("cfg") || name.contains("hibernate"));
        name == "hibernate.cfg.xml"
            || likely && self.files.read(resource).is_ok_and(|file| file.text.contains("hibernate-configuration"))
    }

    fn name_all(&self, origins: Vec<Origin>) -> Vec<Candidate> {
        let spellings: Vec<Vec<String>> = origins.iter().map(|origin| self.spellings(origin, origins.len())).collect();
        let mut candidates: Vec<Candidate> = origins
            .into_iter()
            .zip(&spellings)
            .map(|(origin, own)| {
                let file = origin.file().map(|file| self.files.name(file)).unwrap_or_default();
                let is_unique = |name: &&String| spellings.iter().filter(|other| other.contains(name)).count() == 1;
                let for_tests = origin.file().is_some_and(|file| file.is_for_tests(self.root()));
                Candidate { name: own.iter().find(is_unique).unwrap_or(&file).clone(), file, for_tests, origin }
            })
            .collect();
        candidates.sort_by_key(|candidate| candidate.for_tests);
        candidates
    }

    /// Names that would suit a configuration, the best first.
    fn spellings(&self, origin: &Origin, among: usize) -> Vec<String> {
        let project = self.root().file_name().map_or("project".into(), |name| name.to_string_lossy());
        let Some(file) = origin.file() else { return vec![project.into_owned()] };
        let declared = || {
            let root = self.files.read_xml(file, &|_| None).ok()?;
            Some(root.child("session-factory")?.attribute("name")?.rsplit(['/', ':']).next()?.to_owned())
        };
        let stem = file.file_name().trim_end_matches(".xml").trim_end_matches(".cfg").trim_end_matches(".properties");
        let mut names: Vec<String> = matches!(origin, Origin::Xml(_)).then(declared).flatten().into_iter().collect();
        if among == 1 && stem == "hibernate" {
            names.push(project.into_owned());
        }
        names.push(stem.to_owned());
        let path = self.files.name(file);
        let generic = ["src", "resources", "java", "config", "conf", file.file_name()];
        let folders: Vec<&str> = path.split('/').filter(|folder| !generic.contains(folder)).collect();
        names.extend(folders.iter().map(|folder| (*folder).to_owned()));
        names.extend((folders.len() > 1).then(|| folders.join("-")));
        names
    }
}

impl Candidate {
    /// Whether the user's `--config` means this one: by its name, or by the end of its path.
    pub fn answers_to(&self, wanted: &str) -> bool {
        ["", ".cfg.xml", ".xml"].iter().any(|end| Path::new(&self.file).ends_with(format!("{wanted}{end}")))
            || self.name == wanted
    }
}

fn named_origin(file: Resource) -> Origin {
    if is_mapping(&file) {
        Origin::Mapping(file)
    } else if file.file_name().ends_with(".properties") {
        Origin::Properties(file)
    } else {
        Origin::Xml(file)
    }
}
