//! Which version of Hibernate a project uses.

use super::Project;
use super::build_files::{BUILD_FILES, Build, version_of_jar};
use super::resources::Resource;
use crate::base::text;
use crate::model::HibernateVersion;

/// A version, and what tells it, for people to read.
pub type Detected = (HibernateVersion, String);

impl Project {
    /// `build` is that of the configuration's own module.
    pub(super) fn detect_version(&self, build: &Build) -> Option<Detected> {
        version_of_build(build)
            .or_else(|| self.version_of_other_modules())
            .or_else(|| self.version_of_jars())
            .or_else(|| self.version_of_imports())
    }

    fn version_of_other_modules(&self) -> Option<Detected> {
        let is_build =
            |it: &Resource| it.archive.is_none() && BUILD_FILES.contains(&it.file_name());
        self.inventory
            .own(is_build)
            .iter()
            .find_map(|file| version_of_build(&Build::around(file.path.parent()?, &self.files)))
    }

    fn version_of_jars(&self) -> Option<Detected> {
        let jars = self
            .inventory
            .own(|it| version_of_jar(it.file_name()).is_some());
        let first = jars.first()?;
        Some((version_of_jar(first.file_name())?, self.files.name(first)))
    }

    /// Hibernate 6 and later know only `jakarta.persistence`.
    fn version_of_imports(&self) -> Option<Detected> {
        let first_entity = self
            .files_ending(&[".java"])
            .iter()
            .filter_map(|file| self.files.bytes(file).ok())
            .find(|bytes| text::mentions(bytes, &["persistence.Entity;", "persistence.*;"]))?;
        if !text::decode(&first_entity).contains("import javax.persistence.") {
            return None;
        }
        Some((
            HibernateVersion(5),
            "its entities use javax.persistence".to_owned(),
        ))
    }
}

fn version_of_build(build: &Build) -> Option<Detected> {
    let (version, file) = build.version()?;
    Some((version, file.to_owned()))
}
