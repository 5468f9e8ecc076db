//! The configurations that a project offers to choose from, and what to call them.

use std::path::Path;

use super::hibernaut_toml::Named;
use super::resources::{Resource, normalized};
use super::{Framework, Project};

/// What `--config` takes for the whole project.
const WHOLE: &str = "all";

/// Folders that every project has, and that so tell nothing of a configuration.
const GENERIC_FOLDERS: [&str; 6] = ["src", "resources", "java", "config", "conf", "META-INF"];

/// A configuration that has been found, but not yet read.
#[derive(Clone)]
pub struct Candidate {
    pub name: String,
    /// Its file's path from the root; empty for a bare folder.
    pub file: String,
    pub for_tests: bool,
    pub is_default: bool,
    pub origin: Origin,
    /// What hibernaut.toml says of it; empty for one that is only discovered.
    pub named: Named,
}

/// What a configuration is read from.
#[derive(Clone)]
pub enum Origin {
    /// hibernate.cfg.xml.
    Xml(Resource),
    /// hibernate.properties.
    Properties(Resource),
    /// A persistence unit, by name.
    Unit(Resource, String),
    /// A factory among Spring's XML beans, by its id.
    Bean(Resource, String),
    /// application.properties or application.yaml.
    Application(Resource, Framework),
    /// One mapping file that the user has named.
    Mapping(Resource),
    /// No configuration: every mapping file and entity is read.
    Folder,
    /// No configuration, and no mappings but those that are named with it.
    Listed,
}

impl Origin {
    pub(super) fn file(&self) -> Option<&Resource> {
        match self {
            Self::Xml(file) | Self::Properties(file) | Self::Mapping(file) => Some(file),
            Self::Unit(file, _) | Self::Bean(file, _) | Self::Application(file, _) => Some(file),
            Self::Folder | Self::Listed => None,
        }
    }

    /// The persistence unit or bean within its file.
    pub fn part(&self) -> Option<&str> {
        if let Self::Unit(_, name) | Self::Bean(_, name) = self {
            Some(name)
        } else {
            None
        }
    }
}

impl Candidate {
    /// Whether the user's `--config` means this one: by its name, or by the end of its path.
    pub fn answers_to(&self, wanted: &str) -> bool {
        let is_its_file = ["", ".cfg.xml", ".xml"]
            .iter()
            .any(|end| Path::new(&self.file).ends_with(format!("{wanted}{end}")));
        is_its_file || self.name == wanted || self.origin.part() == Some(wanted)
    }
}

impl Project {
    /// Every mapping and entity of the project, for when no one configuration has them all.
    pub fn whole(&self) -> Candidate {
        Candidate {
            name: WHOLE.to_owned(),
            ..self.candidate(Origin::Folder, Named::default())
        }
    }

    /// Those of hibernaut.toml, then the discovered ones, then the whole project if there are
    /// several of those.
    pub(super) fn all_candidates(&self, named: Vec<Named>, origins: Vec<Origin>) -> Vec<Candidate> {
        let mut discovered = self.discovered_candidates(origins);
        let mut all = Vec::new();
        for named in named {
            all.push(self.candidate(self.origin_of_named(&named, &discovered), named));
        }
        discovered.retain(|found| all.iter().all(|named| named.name != found.name));
        all.extend(discovered);

        let main = all
            .iter()
            .filter(|it| it.named.name.is_empty() && !it.for_tests);
        if main.count() > 1 && all.iter().all(|it| it.name != WHOLE) {
            all.push(self.whole());
        }
        all
    }

    /// With no file of its own, a named configuration is based on the project's only one.
    fn origin_of_named(&self, named: &Named, discovered: &[Candidate]) -> Origin {
        let origins = match named.get("file") {
            Some(file) => self.origins_in(Resource::file(normalized(&self.root().join(file)))),
            None => {
                let main = discovered.iter().filter(|found| !found.for_tests);
                main.map(|found| found.origin.clone()).collect()
            }
        };

        match (named.get("unit"), origins.as_slice()) {
            (Some(unit), [first, ..]) => {
                match (
                    origins.iter().find(|it| it.part() == Some(unit)),
                    first.file(),
                ) {
                    (Some(origin), _) => origin.clone(),
                    // Reading it will report that there is no such unit.
                    (None, Some(file)) => Origin::Unit(file.clone(), unit.to_owned()),
                    (None, None) => Origin::Folder,
                }
            }
            (None, [only]) => only.clone(),
            (None, [first, ..]) if named.get("file").is_some() => first.clone(),
            _ => Origin::Folder,
        }
    }

    /// Each takes the best name that suits no other, or else its path.
    fn discovered_candidates(&self, origins: Vec<Origin>) -> Vec<Candidate> {
        let names: Vec<Vec<String>> = origins
            .iter()
            .map(|origin| self.possible_names(origin, origins.len()))
            .collect();
        let is_unique = |name: &&String| names.iter().filter(|it| it.contains(name)).count() == 1;

        let mut candidates = Vec::new();
        for (origin, own_names) in origins.into_iter().zip(&names) {
            let mut candidate = self.candidate(origin, Named::default());
            let path = format!(
                "{}#{}",
                candidate.file,
                candidate.origin.part().unwrap_or_default()
            );
            let name = own_names.iter().find(is_unique).unwrap_or(&path);
            candidate.name = name.trim_end_matches('#').to_owned();
            candidates.push(candidate);
        }
        candidates.sort_by_key(|candidate| candidate.for_tests);
        candidates
    }

    fn candidate(&self, origin: Origin, named: Named) -> Candidate {
        let file = origin.file();
        Candidate {
            name: named.name.clone(),
            file: file.map(|it| self.files.name(it)).unwrap_or_default(),
            for_tests: named.name.is_empty() && file.is_some_and(|it| it.is_for_tests(self.root())),
            is_default: false,
            origin,
            named,
        }
    }

    /// The best first. `count` is how many configurations the project has.
    fn possible_names(&self, origin: &Origin, count: usize) -> Vec<String> {
        let project = match self.root().file_name() {
            Some(name) => name.to_string_lossy().into_owned(),
            None => "project".to_owned(),
        };
        let Some(file) = origin.file() else {
            return vec![project];
        };
        let declared = match origin {
            Origin::Xml(_) => self.session_factory_name(file),
            _ => origin.part().map(str::to_owned),
        };
        let mut names = Vec::from_iter(declared.filter(|name| !name.is_empty()));

        let path = self.files.name(file);
        let stem = file.file_name().split('.').next().unwrap_or_default();
        let is_main = match stem {
            "hibernate" => count == 1,
            "application" => count == 1 || path.starts_with("src/main"),
            _ => false,
        };
        if is_main {
            names.push(project);
        }
        if stem != "application" {
            names.push(stem.to_owned());
        }

        let is_telling = |part: &&str| !GENERIC_FOLDERS.contains(part) && *part != file.file_name();
        let folders: Vec<&str> = path.split('/').filter(is_telling).collect();
        names.extend(folders.iter().map(|folder| (*folder).to_owned()));
        if folders.len() > 1 {
            names.push(folders.join("-"));
        }
        names
    }

    /// The last part of its JNDI name.
    fn session_factory_name(&self, file: &Resource) -> Option<String> {
        let root = self.files.read_xml(file, &|_| None).ok()?;
        let name = root.child("session-factory")?.attribute("name")?;
        name.rsplit(['/', ':']).next().map(str::to_owned)
    }
}
