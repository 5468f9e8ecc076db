//! Which configurations a project has.

use super::application::EXTENSIONS;
use super::build_files::Build;
use super::inventory::is_mapping;
use super::resources::Resource;
use super::spring_beans::{id_or_name, is_factory};
use super::{Framework, Origin, Project};
use crate::base::text;

/// An XML file is looked into if its name holds one of these.
const LIKELY_WORDS: [&str; 11] = [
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

fn may_be_configuration(resource: &Resource) -> bool {
    let name = resource.file_name().to_lowercase();
    name.ends_with(".xml")
        && !is_mapping(resource)
        && LIKELY_WORDS.iter().any(|word| name.contains(word))
}

fn is_application(resource: &Resource) -> bool {
    resource
        .file_name()
        .strip_prefix("application.")
        .is_some_and(|extension| EXTENSIONS.contains(&extension))
}

impl Project {
    pub(super) fn find_origins(&self) -> Vec<Origin> {
        let mut origins = Vec::new();
        for file in self.inventory.own(may_be_configuration) {
            origins.extend(self.origins_in_xml(file));
        }
        self.remove_repeats(&mut origins);

        // The application files of one folder make up one configuration.
        let mut applications = self.inventory.own(is_application);
        applications.dedup_by(|one, other| one.path.parent() == other.path.parent());
        for file in applications {
            origins.extend(self.application(file));
        }

        if origins.is_empty() {
            let files = self
                .inventory
                .own(|file| file.file_name() == "hibernate.properties");
            origins.extend(files.into_iter().map(Origin::Properties));
        }
        let is_for_tests = |origin: &Origin| {
            origin
                .file()
                .is_some_and(|file| file.is_for_tests(self.root()))
        };
        if origins.len() != 1 && origins.iter().all(is_for_tests) {
            origins.push(Origin::Folder);
        }
        origins
    }

    /// A bean and the hibernate.cfg.xml or persistence.xml that it points at are one configuration.
    /// The bean stands for it if it adds mappings of its own.
    fn remove_repeats(&self, origins: &mut Vec<Origin>) {
        if origins.iter().any(|it| !matches!(it, Origin::Bean(..))) {
            origins.retain(|origin| match origin {
                Origin::Bean(file, _) => {
                    self.mentions(file, &["packagesToScan", "mapping", "annotatedClasses"])
                }
                _ => true,
            });
        }

        let mut beans = Vec::new();
        for origin in origins.iter() {
            if let Origin::Bean(file, _) = origin {
                beans.push(file.clone());
            }
        }
        let points_at = |bean: &Resource, file: &Resource| {
            let is_near = bean.nearness(file) + 2 >= bean.path.iter().count();
            is_near && self.mentions(bean, &[file.file_name()])
        };
        origins.retain(|origin| match origin {
            Origin::Xml(file) => !beans.iter().any(|bean| points_at(bean, file)),
            _ => true,
        });
    }

    pub(super) fn mentions(&self, file: &Resource, words: &[&str]) -> bool {
        let text = self.files.bytes(file).map(|bytes| text::decode(&bytes));
        text.is_ok_and(|text| words.iter().any(|word| text.contains(word)))
    }

    /// Files are told by what they hold, as other tools use the same names and Hibernate's go by
    /// many.
    fn origins_in_xml(&self, file: Resource) -> Vec<Origin> {
        let roots = ["<hibernate-configuration", ":hibernate-configuration"];
        if file.file_name() == "hibernate.cfg.xml" || self.mentions(&file, &roots) {
            return vec![Origin::Xml(file)];
        }
        if !self.mentions(&file, &["persistence-unit", "FactoryBean"]) {
            return Vec::new();
        }

        let root = match self.files.read_xml(&file, &|_| None) {
            Ok(root) => root,
            // It is listed all the same, so that its fault is reported.
            Err(_) if file.file_name().contains("persistence") => {
                return vec![Origin::Unit(file, String::new())];
            }
            Err(_) => return Vec::new(),
        };
        let name = |element| id_or_name(element).unwrap_or_default().to_owned();
        let mut origins = Vec::new();
        for unit in root.children_named("persistence-unit") {
            origins.push(Origin::Unit(file.clone(), name(unit)));
        }
        for bean in root.children.iter().filter(|bean| is_factory(bean)) {
            origins.push(Origin::Bean(file.clone(), name(bean)));
        }
        origins
    }

    /// An application counts if it has settings for a database, or its own build depends on JPA.
    fn application(&self, file: Resource) -> Option<Origin> {
        let build = Build::around(file.on_disk().parent()?, &self.files);
        let framework = match build.framework {
            Some(framework) => framework,
            None if self.mentions(&file, &["quarkus"]) => Framework::Quarkus,
            None => Framework::SpringBoot,
        };
        let uses_orm = build.uses_orm
            || self.mentions(&file, &["jpa", "hibernate-orm"])
            || build.framework.is_none() && self.mentions(&file, &["datasource"]);
        uses_orm.then_some(Origin::Application(file, framework))
    }

    /// The configurations in one file that the user has named. Never empty.
    pub(super) fn origins_in(&self, file: Resource) -> Vec<Origin> {
        let name = file.file_name();
        if name.starts_with("application") && !name.ends_with(".xml") {
            let known = self.application(file.clone());
            return vec![known.unwrap_or(Origin::Application(file, Framework::SpringBoot))];
        }
        if name.ends_with(".properties") {
            return vec![Origin::Properties(file)];
        }

        let origins = self.origins_in_xml(file.clone());
        if !origins.is_empty() {
            origins
        } else if self.mentions(&file, &["hibernate-mapping", "entity-mappings"]) {
            vec![Origin::Mapping(file)]
        } else {
            vec![Origin::Xml(file)]
        }
    }
}
