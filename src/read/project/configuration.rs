//! One configuration, whatever its kind, as settings, mapping files and a choice of classes.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::build_files::{BUILD_FILES, Build, is_module};
use super::reader::Reader;
use super::resources::Resource;
use super::{Candidate, ClassPath, Framework, Origin, Project, Settings};
use crate::base::diagnostic::{Diagnostic, Location, Source};
use crate::model::HibernateVersion;
use crate::read::xml::Element;

pub struct Configuration {
    pub settings: Settings,
    /// The root elements of its mapping files.
    pub mappings: Vec<Element>,
    pub classes: ClassSelection,
    pub framework: Option<Framework>,
    /// The Spring or Quarkus profiles in force.
    pub profiles: Vec<String>,
    /// The version that the build depends on, and the file that says so.
    pub version: Option<(HibernateVersion, String)>,
    /// The framework would start an in-memory database, as the build has one and no URL is set.
    pub has_embedded_database: bool,
    /// Where the application runs, and so where its relative paths start.
    pub module: PathBuf,
    /// The scripts that fill a new database, and those that tell the order of its columns.
    pub data_scripts: Vec<Arc<Source>>,
    pub schema_scripts: Vec<Arc<Source>>,
    pub diagnostics: Vec<Diagnostic>,
}

/// Which classes may be entities.
#[derive(Default)]
pub struct ClassSelection {
    /// By name, with the place where each is named.
    pub listed: Vec<(String, Location)>,
    /// Source and class files to search, the configuration's own module first.
    pub files: Vec<Resource>,
    /// If there are any, only searched classes in or below these count.
    pub packages: Vec<String>,
    /// Packages whose own annotations count, though they may hold no entity.
    pub annotated_packages: Vec<String>,
}

impl Project {
    pub fn read(&self, candidate: &Candidate, profile: Option<&str>) -> (Configuration, ClassPath) {
        let anchor = match candidate.origin.file() {
            Some(file) => file.clone(),
            None => Resource::file(self.root().join("*")),
        };
        let folder = anchor.on_disk().parent().unwrap_or(self.root());
        let build = Build::around(folder, &self.files);

        // Those found so far are about files that this configuration may not read.
        self.files.take_warnings();
        let mut reader = Reader::new(self, anchor);
        reader.read_candidate(candidate, profile, &build);
        let mappings = reader.parse_mappings();
        let (data_scripts, schema_scripts) = (reader.data_scripts(), reader.schema_scripts());
        reader.diagnostics.extend(self.files.take_warnings());

        let framework = self.framework(&candidate.origin, &build);
        let configuration = Configuration {
            settings: reader.settings,
            mappings,
            classes: reader.classes,
            framework,
            profiles: reader.profiles,
            version: self.detect_version(&build),
            has_embedded_database: framework.is_some() && build.has_embedded_database(),
            module: reader.module,
            data_scripts,
            schema_scripts,
            diagnostics: reader.diagnostics,
        };
        let class_path = ClassPath::new(
            &self.files,
            &self.inventory,
            reader.anchor,
            build.dependencies(),
        );
        (configuration, class_path)
    }

    fn framework(&self, origin: &Origin, build: &Build) -> Option<Framework> {
        match (origin, build.framework) {
            (Origin::Application(_, framework), _) => Some(*framework),
            (Origin::Folder, Some(Framework::SpringBoot)) if !self.uses_spring_data() => None,
            (Origin::Folder, of_build) => of_build,
            _ => None,
        }
    }

    /// Spring Boot may be in a build for other reasons than to start Hibernate.
    fn uses_spring_data(&self) -> bool {
        self.inventory
            .own(|file| BUILD_FILES.contains(&file.file_name()))
            .iter()
            .any(|file| self.mentions(file, &["data-jpa", "data.jpa"]))
    }

    pub(super) fn module_of<'r>(&'r self, file: &'r Resource) -> &'r Path {
        let mut folders = file
            .on_disk()
            .ancestors()
            .skip(1)
            .take_while(|above| above.starts_with(self.root()));
        folders
            .find(|folder| is_module(folder))
            .unwrap_or(self.root())
    }
}
