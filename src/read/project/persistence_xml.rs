//! A unit of persistence.xml.

use super::inventory::is_mapping;
use super::reader::{Reader, Scan};
use super::resources::Resource;
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::read::xml::Element;

impl Reader<'_> {
    pub fn read_unit(&mut self, file: &Resource, unit: &Element) {
        self.read_default_properties();
        if let Some(provider) = unit.child("provider")
            && !provider.text().to_lowercase().contains("hibernate")
        {
            let message =
                "this unit is for another JPA provider, and is read as Hibernate would read it";
            let warning = Diagnostic::warning(&provider.location, message);
            self.diagnostics
                .push(warning.with_rule(Rule::OtherProvider));
        }

        self.read_unit_settings(unit);
        self.read_unit_mappings(file, unit);
        for jar in unit.children_named("jar-file") {
            self.add_jar(jar.text());
        }
    }

    fn read_unit_settings(&mut self, unit: &Element) {
        for name in ["jta-data-source", "non-jta-data-source"] {
            if let Some(source) = unit.child(name) {
                let at = source.location.clone();
                self.settings
                    .set("hibernate.connection.datasource", source.text(), at);
            }
        }

        let Some(properties) = unit.child("properties") else {
            return;
        };
        for property in properties.children_named("property") {
            if let Some(name) = property.attribute("name") {
                let value = property.raw_attribute("value").unwrap_or_default();
                self.settings.set(name, value, property.location.clone());
            }
        }
    }

    fn read_unit_mappings(&mut self, file: &Resource, unit: &Element) {
        for class in unit.children_named("class") {
            let listed = (class.text().to_owned(), class.location.clone());
            self.classes.listed.push(listed);
        }
        for mapping in unit.children_named("mapping-file") {
            self.add_resource(mapping.text(), &mapping.location);
        }
        let orm_xml = file.sibling("orm.xml");
        if self.project.files.exists(&orm_xml) {
            self.mappings.insert(orm_xml);
        }

        let excludes = unit.child("exclude-unlisted-classes");
        if excludes.is_none_or(|excludes| excludes.text() == "false") {
            self.scan = Scan::Module;
            let is_own_mapping = |file: &Resource| is_mapping(file) && self.belongs(file);
            let unlisted = self.project.inventory.own(is_own_mapping);
            self.mappings.extend(unlisted);
        }
    }

    fn add_jar(&mut self, path: &str) {
        let jar = self.find(path.rsplit('/').next().unwrap_or_default());
        match jar.and_then(|jar| self.project.files.entries(&jar).ok()) {
            Some(mut entries) => {
                entries.retain(|entry| entry.file_name().ends_with(".class"));
                self.classes.files.extend(entries);
            }
            // Until it is built, the jar is one of the project's other modules.
            None => self.scan = Scan::Project,
        }
    }
}
