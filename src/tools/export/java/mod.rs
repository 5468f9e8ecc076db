//! The `java` exporter: entities, embeddables, id classes and enums.

mod describer;
mod facts;
mod recursion;
pub mod source_text;

use std::collections::BTreeMap;

pub use describer::describe;
pub use facts::{Class, ClassKind, ClassesByName, JavaFacts};
use serde::Serialize;

use super::templates::Renderer;
use super::{Definition, EJB3, Export, JDK5, OUTPUT_DIR, Output, TEMPLATE_PATH};
use crate::base::diagnostic::Diagnostic;

pub(super) const DEFINITION: Definition = Definition {
    purpose: "Entities, embeddables and id classes",
    properties: &[JDK5, EJB3, OUTPUT_DIR, TEMPLATE_PATH],
    export: Some(export),
};

#[derive(Serialize)]
struct Facts<'a> {
    class: &'a Class,
    /// The source of each class that is nested in it.
    nested: Vec<String>,
}

/// For the full name of a class, those of the classes that are nested in it.
type Nesting = BTreeMap<String, Vec<String>>;

fn export(export: &Export<'_>) -> Result<Output, Diagnostic> {
    let (mut classes, mut warnings) = describe(export);
    warnings.extend(recursion::warnings(export.input.model, &classes));
    let nesting = add_outer_classes(&mut classes);
    let writer = ClassWriter {
        renderer: export.templates.renderer(JavaFacts::of(export)),
        classes: &classes,
        nesting,
    };

    let mut output = Output {
        files: Vec::new(),
        warnings,
    };
    for (name, class) in &classes {
        if !source_text::is_nested(name) {
            let marked = writer.render("java/file.java.j2", class)?;
            output.add_java(name, &marked, &|other| classes.contains_key(other));
        }
    }
    Ok(output)
}

/// Adds an empty outer class wherever a nested class lacks one.
fn add_outer_classes(classes: &mut ClassesByName) -> Nesting {
    let mut nesting = Nesting::new();
    // An added class may itself be nested, so the list grows while it is walked.
    let mut position = 0;
    while let Some((name, _)) = classes.get_index(position) {
        if source_text::is_nested(name)
            && let Some((outer, _)) = name.rsplit_once('$')
        {
            let outer = outer.to_owned();
            nesting.entry(outer.clone()).or_default().push(name.clone());
            classes
                .entry(outer)
                .or_insert_with_key(|outer| Class::new(outer, ClassKind::Holder, BTreeMap::new()));
        }
        position += 1;
    }
    nesting
}

struct ClassWriter<'a> {
    renderer: Renderer<'a>,
    classes: &'a ClassesByName,
    nesting: Nesting,
}

impl ClassWriter<'_> {
    fn render(&self, template: &str, class: &Class) -> Result<String, Diagnostic> {
        let mut nested = Vec::new();
        for name in self.nesting.get(&class.full_name).into_iter().flatten() {
            let inner = &self.classes[name];
            let template = match inner.kind {
                ClassKind::Enum => "java/enum.j2",
                _ => "java/class.j2",
            };
            nested.push(self.render(template, inner)?);
        }
        self.renderer.render(template, Facts { class, nested })
    }
}
