//! hibernate.cfg.xml.

use super::inventory::is_mapping;
use super::reader::Reader;
use super::resources::Resource;
use super::settings::full_name;
use crate::base::diagnostic::Diagnostic;
use crate::read::xml::Element;

impl Reader<'_> {
    pub fn read_cfg_xml(&mut self, file: &Resource) {
        let Some(root) = self.read_xml(file) else {
            return;
        };
        let Some(factory) = root.child("session-factory") else {
            let fault = Diagnostic::error(&root.location, "there is no `<session-factory>` here");
            self.diagnostics.push(fault);
            return;
        };

        for property in factory.children_named("property") {
            if let Some(name) = property.attribute("name") {
                let value = property.attribute("value").unwrap_or(property.text());
                self.settings
                    .set(&full_name(name), value, property.location.clone());
            }
        }

        for mapping in factory.children_named("mapping") {
            self.read_mapping(mapping);
        }
        if factory.child("mapping").is_none() {
            // The application must add its mappings in code, so all that are here are the best
            // guess.
            self.take_everything();
        }
    }

    fn read_mapping(&mut self, mapping: &Element) {
        let at = &mapping.location;
        if let Some(name) = mapping.attribute("resource") {
            self.add_resource(name, at);
        } else if let Some(name) = mapping.attribute("file") {
            self.add_file(name, at);
        } else if let Some(name) = mapping.attribute("jar") {
            let jar = self.on_disk(name);
            match jar.and_then(|jar| self.project.files.entries(&jar).ok()) {
                Some(entries) => self.mappings.extend(entries.into_iter().filter(is_mapping)),
                None => self.report_missing(name, at),
            }
        } else if let Some(class) = mapping.attribute("class") {
            self.classes.listed.push((class.to_owned(), at.clone()));
        }

        // This only names where package-level annotations are, and brings in no class.
        if let Some(package) = mapping.attribute("package") {
            self.classes.annotated_packages.push(package.to_owned());
        }
    }
}
