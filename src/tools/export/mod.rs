//! Exporters: model → facts → templates → files, in memory. They know neither which reader built
//! the model nor which engine runs the templates.
//!
//! Each exporter is a module with a `DEFINITION`, and a line in the table in `exporter`.

mod annotator;
mod cfg;
mod class_model;
mod dao;
pub mod ddl;
mod doc;
mod export_input;
mod exporter;
mod exporter_properties;
mod hbm;
mod java;
mod java_types;
mod model_json;
mod orm;
pub mod query_results;
pub mod templates;
pub mod user_template;
mod xml_tag;

pub use export_input::ExportInput;
use exporter::Definition;
pub use exporter::Exporter;
use exporter_properties::{EJB3, JDK5};
pub use exporter_properties::{KnownProperty, OUTPUT_DIR, Properties, TEMPLATE_PATH};
use templates::Templates;

use crate::base::diagnostic::{Diagnostic, Location, Place};
use crate::model::{DiscriminatorValue, Entity, EntityId, Model, NamedQuery};

/// What an exporter makes.
#[derive(Default)]
pub struct Output {
    /// Each file's path from the output folder, and its contents.
    pub files: Vec<(String, Vec<u8>)>,
    pub warnings: Vec<Diagnostic>,
}

/// All that one run of an exporter is given.
pub struct Export<'a> {
    pub input: &'a ExportInput<'a>,
    pub properties: &'a Properties,
    pub templates: &'a Templates,
    /// The exporters that run together, this one included.
    pub all_exporters: &'a [Exporter],
}

impl Output {
    fn add(&mut self, path: String, text: String) {
        self.files.push((path, text.into_bytes()));
    }

    /// Adds the source of a class, with its imports worked out. `is_generated` tells which other
    /// classes exist, as they can hide those of `java.lang`.
    fn add_java(&mut self, class: &str, marked: &str, is_generated: &dyn Fn(&str) -> bool) {
        let source = java::source_text::with_imports(marked, class, is_generated);
        self.add(path_of(class, "java"), source);
    }
}

impl Export<'_> {
    /// Makes nothing for an exporter that needs a database, as `generate` runs those.
    pub fn run(&self, exporter: Exporter) -> Result<Output, Diagnostic> {
        match exporter.definition().export {
            Some(export) => export(self),
            None => Ok(Output::default()),
        }
    }

    fn runs_with(&self, exporter: Exporter) -> bool {
        self.all_exporters.contains(&exporter)
    }

    /// By default, classes are annotated unless their mappings are written as XML.
    fn uses_annotations(&self) -> bool {
        let writes_xml = self.runs_with(Exporter::Hbm) || self.runs_with(Exporter::Orm);
        self.properties.flag(EJB3.name).unwrap_or(!writes_xml)
    }

    fn uses_generics(&self) -> bool {
        self.properties.flag(JDK5.name).unwrap_or(true) || self.uses_annotations()
    }
}

fn error(message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(Place::Nowhere, message)
}

/// The path of a class's file, from the root of its packages.
fn path_of(class: &str, extension: &str) -> String {
    format!("{}.{extension}", class.replace('.', "/"))
}

/// A warning about something that a mapping says and the output cannot.
fn left_out(at: &Location, what: &str, owner: &str, output: &str) -> Diagnostic {
    Diagnostic::warning(at, format!("{what} of `{owner}` is left out of {output}"))
}

/// What belongs to no entity, such as a filter's definition, is written with this one.
const FIRST_ENTITY: EntityId = EntityId(0);

/// The named queries that are written with an entity. Each goes with the first entity of its file,
/// or else with the first of all.
fn named_queries_of(model: &Model, id: EntityId) -> impl Iterator<Item = &NamedQuery> {
    let file_of = |id: EntityId| &model[id].location.source.name;
    model.queries.iter().filter(move |query| {
        let file = &query.location.source.name;
        if id != FIRST_ENTITY && file_of(id) != file {
            return false;
        }
        let first_in_file = model.ids().find(|other| file_of(*other) == file);
        first_in_file.unwrap_or(FIRST_ENTITY) == id
    })
}

/// As both hbm.xml and `@DiscriminatorValue` write it.
fn discriminator_value(entity: &Entity) -> &str {
    match &entity.discriminator_value {
        DiscriminatorValue::Is(value) => value,
        DiscriminatorValue::Null => "null",
        DiscriminatorValue::Other => "not null",
    }
}
