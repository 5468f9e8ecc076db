//! hibernate.cfg.xml.

use std::path::Path;

use super::configuration::Reader;
use super::inventory::is_mapping;
use super::resources::{Resource, normalized};
use crate::base::diagnostic::Diagnostic;
use crate::read::xml::Element;

impl Reader<'_> {
    pub(super) fn read_hibernate_xml(&mut self, file: &Resource) {
        let Some(root) = self.read_xml(file) else {
            return;
        };
        let Some(factory) = root.child("session-factory") else {
            return self.diagnostics.push(Diagnostic::error(
                &root.location,
                "there is no `<session-factory>` here",
            ));
        };
        for property in factory.children_named("property") {
            let Some(name) = property.attribute("name") else {
                continue;
            };
            let is_full = ["hibernate.", "jakarta.", "javax."]
                .iter()
                .any(|prefix| name.starts_with(prefix));
            let name = if is_full {
                name.to_owned()
            } else {
                format!("hibernate.{name}")
            };
            self.settings.set(
                &name,
                property.attribute("value").unwrap_or(property.text()),
                property.location.clone(),
            );
        }
        factory
            .children_named("mapping")
            .for_each(|mapping| self.read_mapping(mapping));
        if factory.child("mapping").is_none() {
            // The application must add its mappings in code, so all that are here are the best
            // guess.
            self.take_everything();
        }
    }

    /// A `package` only names where package-level annotations are, and brings in no class.
    fn read_mapping(&mut self, mapping: &Element) {
        let at = &mapping.location;
        if let Some(name) = mapping.attribute("resource") {
            self.add_resource(name, at);
        } else if let Some(name) = mapping.attribute("file") {
            self.add_found(name, self.on_disk(name).map(|file| vec![file]), at);
        } else if let Some(name) = mapping.attribute("jar") {
            let entries = self
                .on_disk(name)
                .and_then(|jar| self.project.files.entries(&jar).ok());
            self.add_found(
                name,
                entries.map(|entries| entries.into_iter().filter(is_mapping).collect()),
                at,
            );
        } else if let Some(class) = mapping.attribute("class") {
            self.classes.listed.push((class.to_owned(), at.clone()));
        }
        self.classes
            .annotated_packages
            .extend(mapping.attribute("package").map(str::to_owned));
    }

    /// A path as the running application would open it, or else as a resource.
    pub(super) fn on_disk(&self, name: &str) -> Option<Resource> {
        let name = name.replace('\\', "/");
        let folder = self.anchor.on_disk().parent().unwrap_or(Path::new(""));
        [self.module.as_path(), &self.project.files.root, folder]
            .iter()
            .map(|base| normalized(&base.join(&name)))
            .find(|path| path.is_file())
            .map(Resource::file)
            .or_else(|| self.find(&name))
    }
}
