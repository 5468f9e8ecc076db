//! Which configurations a project has, and what to call them.

use std::path::Path;

use super::application::EXTENSIONS;
use super::build_files::Build;
use super::hibernaut_toml::Named;
use super::inventory::is_mapping;
use super::persistence_xml::is_factory;
use super::resources::Resource;
use super::{Framework, Project};

/// What `--config` takes for the whole project.
pub const WHOLE: &str = "all";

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

#[derive(Clone)]
pub enum Origin {
    Xml(Resource),
    Properties(Resource),
    /// A persistence unit, by name.
    Unit(Resource, String),
    /// A factory among Spring's XML beans, by its id.
    Bean(Resource, String),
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

fn is_application(resource: &Resource) -> bool {
    resource
        .file_name()
        .strip_prefix("application.")
        .is_some_and(|extension| EXTENSIONS.contains(&extension))
}

impl Project {
    pub(super) fn find_origins(&self) -> Vec<Origin> {
        let is_likely = |resource: &Resource| {
            let name = resource.file_name().to_lowercase();
            let words = [
                "cfg",
                "hibernate",
                "persistence",
                "context",
                "spring",
                "beans",
                "config",
                "jpa",
                "dao",
                "data",
                "servlet",
            ];
            name.ends_with(".xml")
                && !is_mapping(resource)
                && words.iter().any(|word| name.contains(word))
        };
        let mut origins: Vec<Origin> = self
            .inventory
            .own(is_likely)
            .into_iter()
            .flat_map(|file| self.origins_in_xml(file))
            .collect();
        // A bean that only points at a hibernate.cfg.xml or a persistence.xml is the same
        // configuration over again.
        let has_own_file = origins
            .iter()
            .any(|origin| !matches!(origin, Origin::Bean(..)));
        origins.retain(|origin| !has_own_file || !matches!(origin, Origin::Bean(file, _) if !self.mentions(file, &["packagesToScan", "mapping", "annotatedClasses"])));
        let beans: Vec<Resource> = origins
            .iter()
            .filter(|origin| matches!(origin, Origin::Bean(..)))
            .filter_map(Origin::file)
            .cloned()
            .collect();
        origins.retain(|origin| !matches!(origin, Origin::Xml(file) if beans.iter().any(|bean| bean.nearness(file) + 2 >= bean.path.iter().count() && self.mentions(bean, &[file.file_name()]))));
        let mut applications = self.inventory.own(is_application);
        applications.dedup_by(|later, earlier| later.path.parent() == earlier.path.parent());
        origins.extend(
            applications
                .into_iter()
                .filter_map(|file| self.application(file)),
        );
        if origins.is_empty() {
            origins.extend(
                self.inventory
                    .own(|file| file.file_name() == "hibernate.properties")
                    .into_iter()
                    .map(Origin::Properties),
            );
        }
        if origins.iter().all(|origin| {
            origin
                .file()
                .is_some_and(|file| file.is_for_tests(self.root()))
        }) && origins.len() != 1
        {
            origins.push(Origin::Folder);
        }
        origins
    }

    /// Every mapping and entity of the project, for when no one configuration has them all.
    pub fn whole(&self) -> Candidate {
        Candidate {
            name: WHOLE.to_owned(),
            ..self.candidate(Origin::Folder, Named::default())
        }
    }

    pub(super) fn mentions(&self, file: &Resource, words: &[&str]) -> bool {
        self.files
            .bytes(file)
            .map(|bytes| crate::base::text::decode(&bytes))
            .is_ok_and(|text| words.iter().any(|word| text.contains(word)))
    }

    /// Files are told by what they hold, as other tools use the same names and Hibernate's go by
    /// many.
    fn origins_in_xml(&self, file: Resource) -> Vec<Origin> {
        if file.file_name() == "hibernate.cfg.xml"
            || self.mentions(
                &file,
                &["<hibernate-configuration", ":hibernate-configuration"],
            )
        {
            return vec![Origin::Xml(file)];
        }
        if !self.mentions(&file, &["persistence-unit", "FactoryBean"]) {
            return Vec::new();
        }
        let Ok(root) = self.files.read_xml(&file, &|_| None) else {
            // It is listed all the same, so that its fault is reported.
            return file
                .file_name()
                .contains("persistence")
                .then(|| Origin::Unit(file, String::new()))
                .into_iter()
                .collect();
        };
        let name = |element: &crate::read::xml::Element| {
            element
                .attribute("id")
                .or(element.attribute("name"))
                .unwrap_or_default()
                .to_owned()
        };
        let units = root
            .children_named("persistence-unit")
            .map(|unit| Origin::Unit(file.clone(), name(unit)));
        units
            .chain(
                root.children
                    .iter()
                    .filter(|bean| is_factory(bean))
                    .map(|bean| Origin::Bean(file.clone(), name(bean))),
            )
            .collect()
    }

    /// An application counts if it has settings for a database, or its own build depends on JPA.
    fn application(&self, file: Resource) -> Option<Origin> {
        let build = Build::around(file.on_disk().parent()?, &self.files);
        let framework = build
            .framework
            .unwrap_or(if self.mentions(&file, &["quarkus"]) {
                Framework::Quarkus
            } else {
                Framework::SpringBoot
            });
        let uses_orm = build.uses_orm
            || self.mentions(&file, &["jpa", "hibernate-orm"])
            || build.framework.is_none() && self.mentions(&file, &["datasource"]);
        uses_orm.then_some(Origin::Application(file, framework))
    }

    /// The configurations in one file that the user has named.
    pub(super) fn origins_in(&self, file: Resource) -> Vec<Origin> {
        let is_application =
            file.file_name().starts_with("application") && !file.file_name().ends_with(".xml");
        match self.origins_in_xml(file.clone()) {
            _ if is_application => {
                vec![
                    self.application(file.clone())
                        .unwrap_or(Origin::Application(file, Framework::SpringBoot)),
                ]
            }
            _ if file.file_name().ends_with(".properties") => vec![Origin::Properties(file)],
            none if none.is_empty()
                && self.mentions(&file, &["hibernate-mapping", "entity-mappings"]) =>
            {
                vec![Origin::Mapping(file)]
            }
            none if none.is_empty() => vec![Origin::Xml(file)],
            origins => origins,
        }
    }

    pub(super) fn name_all(&self, origins: Vec<Origin>) -> Vec<Candidate> {
        let spellings: Vec<Vec<String>> = origins
            .iter()
            .map(|origin| self.spellings(origin, origins.len()))
            .collect();
        let candidate = |(origin, own): (Origin, &Vec<String>)| {
            let is_unique = |name: &&String| {
                spellings
                    .iter()
                    .filter(|other| other.contains(name))
                    .count()
                    == 1
            };
            let unnamed = self.candidate(origin, Named::default());
            let name = own.iter().find(is_unique).cloned().unwrap_or_else(|| {
                format!(
                    "{}#{}",
                    unnamed.file,
                    unnamed.origin.part().unwrap_or_default()
                )
            });
            Candidate {
                name: name.trim_end_matches('#').to_owned(),
                ..unnamed
            }
        };
        let mut candidates: Vec<Candidate> =
            origins.into_iter().zip(&spellings).map(candidate).collect();
        candidates.sort_by_key(|candidate| candidate.for_tests);
        candidates
    }

    pub(super) fn candidate(&self, origin: Origin, named: Named) -> Candidate {
        let file = origin
            .file()
            .map(|file| self.files.name(file))
            .unwrap_or_default();
        let for_tests = named.name.is_empty()
            && origin
                .file()
                .is_some_and(|file| file.is_for_tests(self.root()));
        Candidate {
            name: named.name.clone(),
            file,
            for_tests,
            is_default: false,
            origin,
            named,
        }
    }

    /// Names that would suit a configuration, the best first.
    fn spellings(&self, origin: &Origin, among: usize) -> Vec<String> {
        let project = self
            .root()
            .file_name()
            .map_or("project".into(), |name| name.to_string_lossy());
        let Some(file) = origin.file() else {
            return vec![project.into_owned()];
        };
        let declared = || {
            let root = self.files.read_xml(file, &|_| None).ok()?;
            Some(
                root.child("session-factory")?
                    .attribute("name")?
                    .rsplit(['/', ':'])
                    .next()?
                    .to_owned(),
            )
        };
        let stem = file.file_name().split('.').next().unwrap_or_default();
        let own = matches!(origin, Origin::Xml(_))
            .then(declared)
            .flatten()
            .or(origin.part().map(str::to_owned));
        let mut names: Vec<String> = own.into_iter().filter(|name| !name.is_empty()).collect();
        let path = self.files.name(file);
        if among == 1 && stem == "hibernate"
            || stem == "application" && path.starts_with("src/main")
            || among == 1 && stem == "application"
        {
            names.push(project.into_owned());
        }
        names.extend((stem != "application").then(|| stem.to_owned()));
        let generic = [
            "src",
            "resources",
            "java",
            "config",
            "conf",
            "META-INF",
            file.file_name(),
        ];
        let folders: Vec<&str> = path
            .split('/')
            .filter(|folder| !generic.contains(folder))
            .collect();
        names.extend(folders.iter().map(|folder| (*folder).to_owned()));
        names.extend((folders.len() > 1).then(|| folders.join("-")));
        names
    }
}
