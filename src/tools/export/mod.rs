//! Exporters: model → facts → templates → files, in memory. They do not know which reader built the
//! model.

mod annotator;
mod class_model;
mod doc;
mod export_input;
mod exporter;
mod hbm;
mod java;
mod model_json;
mod orm;
pub mod templates;
mod user_template;
mod xml_tag;

pub use export_input::Subject;
pub use exporter::{Exporter, Properties};
use minijinja::context;
use minijinja::value::Serde;
use templates::Templates;

use crate::base::diagnostic::{Diagnostic, Location, Place};

#[derive(Default)]
pub struct Output {
    /// By their paths from the output folder.
    pub files: Vec<(String, Vec<u8>)>,
    pub warnings: Vec<Diagnostic>,
}

/// One exporter at work.
pub struct Export<'a> {
    pub subject: &'a Subject<'a>,
    pub properties: &'a Properties,
    pub templates: &'a Templates,
    /// All that run together. Mappings that are written as XML need no annotations.
    pub company: &'a [Exporter],
}

fn fault(message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(Place::Nowhere, message)
}

/// Where a class's file lies.
fn path_of(class: &str, extension: &str) -> String {
    format!("{}.{extension}", class.replace('.', "/"))
}

/// What a mapping says and the output does not.
fn left_out(at: &Location, what: &str, owner: &str, output: &str) -> Diagnostic {
    Diagnostic::warning(at, format!("{what} of `{owner}` is left out of {output}"))
}

impl Output {
    fn add(&mut self, path: String, text: String) {
        self.files.push((path, text.into_bytes()));
    }
}

impl Export<'_> {
    /// The exporters that need a database, `ddl` and `query`, are not run from here.
    pub fn run(&self, exporter: Exporter) -> Result<Output, Diagnostic> {
        match exporter {
            Exporter::Java => self.java(),
            Exporter::Dao => self.dao(),
            Exporter::Hbm => self.hbm(),
            Exporter::Orm => self.orm(),
            Exporter::Cfg => self.cfg(),
            Exporter::Doc => self.doc(),
            Exporter::Template => self.custom(),
            Exporter::Ddl | Exporter::Query => Ok(Output::default()),
        }
    }

    fn is_with(&self, exporter: Exporter) -> bool {
        self.company.contains(&exporter)
    }

    fn annotates(&self) -> bool {
        self.properties
            .flag("ejb3")
            .unwrap_or(!self.is_with(Exporter::Hbm) && !self.is_with(Exporter::Orm))
    }

    fn cfg(&self) -> Result<Output, Diagnostic> {
        let model = self.subject.model;
        let has_no_files = model
            .entities
            .iter()
            .all(|entity| !entity.location.source.name.ends_with(".hbm.xml"));
        let lists_classes = self
            .properties
            .flag("ejb3")
            .unwrap_or(self.annotates() && (self.is_with(Exporter::Java) || has_no_files));
        let mappings: Vec<(&str, String)> = match () {
            () if lists_classes => model
                .ids()
                .map(|id| ("class", class_model::class_of(&model[id])))
                .collect(),
            () if self.is_with(Exporter::Orm) => vec![("resource", orm::FILE.to_owned())],
            () => model
                .ids()
                .map(|id| ("resource", hbm::file_of(&model[id])))
                .collect(),
        };
        let mut output = Output::default();
        let settings: Vec<_> = self.subject.settings.iter().collect();
        let facts = context! { settings => Serde(settings), mappings => Serde(mappings) };
        output.add(
            "hibernate.cfg.xml".to_owned(),
            self.templates.render("cfg/hibernate.cfg.xml.j2", facts)?,
        );
        Ok(output)
    }
}
