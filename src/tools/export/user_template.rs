//! The `template` exporter: the user's own template, for each entity, each component or the whole
//! configuration.

use serde::Serialize;
use serde_json::Value as Json;

use super::java::{self, Class, ClassKind, ClassesByName, JavaFacts, source_text};
use super::model_json::entity_json;
use super::{
    Definition, EJB3, Export, JDK5, KnownProperty, OUTPUT_DIR, Output, Properties, TEMPLATE_PATH,
    error,
};
use crate::base::diagnostic::Diagnostic;
use crate::base::names::in_package;

pub const TEMPLATE_NAME: KnownProperty = KnownProperty::text("template_name", "The template");
/// A program is run by `generate`, in place of this module's `export`.
pub const PROGRAM: KnownProperty =
    KnownProperty::text("program", "Or a command, which reads the model's JSON");
pub const FILE_PATTERN: KnownProperty =
    KnownProperty::text("file_pattern", "Such as {package-name}/{class-name}.txt");
const FOR_EACH: KnownProperty =
    KnownProperty::text("for_each", "Any of entity, component and configuration");

pub(super) const DEFINITION: Definition = Definition {
    purpose: "Your template or program",
    properties: &[
        TEMPLATE_NAME,
        PROGRAM,
        FILE_PATTERN,
        FOR_EACH,
        JDK5,
        EJB3,
        OUTPUT_DIR,
        TEMPLATE_PATH,
    ],
    export: Some(export),
};

/// What the template is run for.
#[derive(Clone, Copy, PartialEq)]
enum ForEach {
    Class(ClassKind),
    Configuration,
}

#[derive(Serialize)]
struct SharedFacts<'a> {
    model: Json,
    classes: Vec<&'a Class>,
    #[serde(flatten)]
    java: JavaFacts,
}

#[derive(Serialize)]
struct ClassFacts<'a> {
    class: &'a Class,
    entity: Option<Json>,
}

fn export(export: &Export<'_>) -> Result<Output, Diagnostic> {
    let template = required(export.properties, TEMPLATE_NAME)?;
    let pattern = required(export.properties, FILE_PATTERN)?;
    let for_each = for_each(export.properties, pattern)?;

    let (classes, _) = java::describe(export);
    let renderer = export.templates.renderer(SharedFacts {
        model: export.input.to_json(),
        classes: classes.values().collect(),
        java: JavaFacts::of(export),
    });
    let mut files = Files {
        pattern,
        classes: &classes,
        output: Output::default(),
    };
    for class in classes.values() {
        if for_each.contains(&ForEach::Class(class.kind)) {
            let entity = class.entity.map(|id| entity_json(export.input.model, id));
            let marked = renderer.render(template, ClassFacts { class, entity })?;
            files.add(&class.package, &class.name, &marked);
        }
    }
    if for_each.contains(&ForEach::Configuration) {
        files.add("", export.input.name, &renderer.render(template, ())?);
    }
    Ok(files.output)
}

fn required(properties: &Properties, known: KnownProperty) -> Result<&str, Diagnostic> {
    let missing = || error(format!("the template exporter needs a `{}`", known.name));
    properties.get(known.name).ok_or_else(missing)
}

fn for_each(properties: &Properties, pattern: &str) -> Result<Vec<ForEach>, Diagnostic> {
    const ENTITY: ForEach = ForEach::Class(ClassKind::Entity);
    const COMPONENT: ForEach = ForEach::Class(ClassKind::Component);

    let parse = |word: &str| match word.trim() {
        "entity" => Ok(ENTITY),
        "component" => Ok(COMPONENT),
        "configuration" => Ok(ForEach::Configuration),
        unknown => Err(error(format!(
            "`for_each` takes entity, component, configuration, not `{unknown}`"
        ))),
    };
    match properties.get(FOR_EACH.name) {
        Some(words) => words.split(',').map(parse).collect(),
        None if pattern.contains("{class-name}") => Ok(vec![ENTITY, COMPONENT]),
        None => Ok(vec![ForEach::Configuration]),
    }
}

/// The files so far, each named by the pattern.
struct Files<'a> {
    pattern: &'a str,
    classes: &'a ClassesByName,
    output: Output,
}

impl Files<'_> {
    fn add(&mut self, package: &str, name: &str, marked: &str) {
        // A template skips a class by writing nothing.
        if marked.trim().is_empty() {
            return;
        }
        let folder = if package.is_empty() {
            ".".to_owned()
        } else {
            package.replace('.', "/")
        };
        let path = self
            .pattern
            .replace("{package-name}", &folder)
            .replace("{class-name}", name);

        let file = path.rsplit('/').next().unwrap_or(&path);
        let class = in_package(package, file.strip_suffix(".java").unwrap_or(name));
        let text = source_text::with_imports(marked, &class, &|it| self.classes.contains_key(it));
        self.output.add(path, text);
    }
}
