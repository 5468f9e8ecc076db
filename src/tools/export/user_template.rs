//! The `template` exporter: the user's own template, for each entity, each component or the whole
//! configuration.

use minijinja::value::Serde;
use minijinja::{Value, context};

use super::java::{Class, source_text};
use super::model_json::entity_json;
use super::{Export, Output, fault};
use crate::base::diagnostic::Diagnostic;

const KINDS: [&str; 3] = ["entity", "component", "configuration"];

impl Export<'_> {
    pub(super) fn custom(&self) -> Result<Output, Diagnostic> {
        let needed = |name: &str| {
            self.properties
                .get(name)
                .ok_or_else(|| fault(format!("the template exporter needs a `{name}`")))
        };
        let (template, pattern) = (needed("template_name")?, needed("file_pattern")?);
        let usual = if pattern.contains("{class-name}") {
            "entity, component"
        } else {
            "configuration"
        };
        let kinds: Vec<&str> = self
            .properties
            .get("for_each")
            .unwrap_or(usual)
            .split(',')
            .map(str::trim)
            .collect();
        if let Some(unknown) = kinds.iter().find(|kind| !KINDS.contains(kind)) {
            return Err(fault(format!(
                "`for_each` takes {}, not `{unknown}`",
                KINDS.join(", ")
            )));
        }
        let (mut output, described) = (Output::default(), self.describe(&mut Vec::new()));
        let classes: Vec<&Class> = described.values().collect();
        let common = context! { model => Serde(self.subject.to_json()), classes => Serde(&classes), ..self.java_facts() };
        let mut write = |facts: Value, class: Option<&Class>| -> Result<(), Diagnostic> {
            let marked = self.templates.render(template, facts)?;
            let (package, name) = class.map_or(("", self.subject.name), |class| {
                (&class.package, &class.name)
            });
            let folder = if package.is_empty() {
                ".".to_owned()
            } else {
                package.replace('.', "/")
            };
            let path = pattern
                .replace("{package-name}", &folder)
                .replace("{class-name}", name);
            // A template may pass over a class by writing nothing.
            if !marked.trim().is_empty() {
                let own = path
                    .rsplit('/')
                    .next()
                    .and_then(|file| file.strip_suffix(".java"))
                    .unwrap_or(name);
                let text = source_text::with_imports(
                    &marked,
                    &crate::base::names::in_package(package, own),
                    &|class| described.contains_key(class),
                );
                output.add(path, text);
            }
            Ok(())
        };
        for class in classes.iter().filter(|class| kinds.contains(&class.kind)) {
            let entity = class.entity.map(|id| entity_json(self.subject.model, id));
            write(
                context! { class => Serde(class), entity => Serde(entity), ..common.clone() },
                Some(class),
            )?;
        }
        if kinds.contains(&"configuration") {
            write(common, None)?;
        }
        Ok(output)
    }
}
