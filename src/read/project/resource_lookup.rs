//! Finding the files that a configuration names, as its application would.

use std::path::Path;

use super::matches_ant_pattern;
use super::reader::Reader;
use super::resources::{Resource, normalized};

/// A pattern with more would take too long to match.
const MAX_WILDCARDS: usize = 8;

impl Reader<'_> {
    /// Tests' files are only for tests' configurations.
    pub fn is_visible(&self, resource: &Resource) -> bool {
        let root = self.project.root();
        self.anchor.is_for_tests(root) || !resource.is_for_tests(root)
    }

    /// Whether a resource would be in this configuration's own module, as far as the layout tells.
    pub fn belongs(&self, resource: &Resource) -> bool {
        let path = resource.on_disk();
        let in_module = path.starts_with(&self.module) || !path.starts_with(self.project.root());
        in_module && self.is_visible(resource)
    }

    pub fn is_at_top_of_classpath(&self, file: &Resource) -> bool {
        file.path.parent().is_some_and(|folder| {
            let is_usual = ["resources", "classes", "src"]
                .iter()
                .any(|top| folder.ends_with(top));
            is_usual || Some(folder) == self.anchor.path.parent()
        })
    }

    /// On the class path.
    pub fn find(&self, name: &str) -> Option<Resource> {
        let project = self.project;
        project.inventory.find(name, &self.anchor, &project.files)
    }

    /// A path as the running application would open it, or else as a resource.
    pub fn on_disk(&self, name: &str) -> Option<Resource> {
        let name = name.replace('\\', "/");
        let folder = self.anchor.on_disk().parent().unwrap_or(Path::new(""));
        [self.module.as_path(), &self.project.files.root, folder]
            .iter()
            .map(|base| normalized(&base.join(&name)))
            .find(|path| path.is_file())
            .map(Resource::file)
            .or_else(|| self.find(&name))
    }

    /// The resources that a Spring location names, such as `classpath*:a/**/*.hbm.xml`.
    pub fn matching(&self, location: &str) -> Vec<Resource> {
        let path = location.trim().rsplit(':').next().unwrap_or(location);
        let path = path.trim_start_matches(['/', '.']);
        if !(1..=MAX_WILDCARDS).contains(&path.matches('*').count()) {
            return self.find(path).into_iter().collect();
        }

        let pattern = format!("**/{path}");
        self.project.inventory.own(|resource| {
            self.is_visible(resource)
                && matches_ant_pattern(&pattern, &resource.path.to_string_lossy())
        })
    }

    /// For locations between commas.
    pub fn matching_any(&self, list: &str) -> Vec<Resource> {
        list.split(',').flat_map(|it| self.matching(it)).collect()
    }
}
