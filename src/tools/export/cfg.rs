//! The `cfg` exporter: a hibernate.cfg.xml with the settings and the mappings.

use serde::Serialize;

use super::class_model::class_of;
use super::{
    Definition, EJB3, Export, Exporter, KnownProperty, OUTPUT_DIR, Output, TEMPLATE_PATH, hbm, orm,
};
use crate::base::diagnostic::Diagnostic;

const LISTS_CLASSES: KnownProperty =
    KnownProperty::flag(EJB3.name, "List classes rather than mapping files");

pub(super) const DEFINITION: Definition = Definition {
    purpose: "hibernate.cfg.xml",
    properties: &[LISTS_CLASSES, OUTPUT_DIR, TEMPLATE_PATH],
    export: Some(export),
};

#[derive(Serialize)]
struct Facts<'a> {
    settings: Vec<(&'a String, &'a String)>,
    /// The attribute of each `<mapping>`, and its value.
    mappings: Vec<(&'static str, String)>,
}

fn export(export: &Export<'_>) -> Result<Output, Diagnostic> {
    let facts = Facts {
        settings: export.input.settings.iter().collect(),
        mappings: mappings(export),
    };
    let renderer = export.templates.renderer(());
    let text = renderer.render("cfg/hibernate.cfg.xml.j2", facts)?;

    let mut output = Output::default();
    output.add("hibernate.cfg.xml".to_owned(), text);
    Ok(output)
}

fn mappings(export: &Export<'_>) -> Vec<(&'static str, String)> {
    let entities = export.input.model.entities.iter();
    let has_hbm_files = entities
        .clone()
        .any(|entity| entity.location.source.name.ends_with(".hbm.xml"));
    let has_annotated_classes =
        export.uses_annotations() && (export.runs_with(Exporter::Java) || !has_hbm_files);
    let lists_classes = export.properties.flag(LISTS_CLASSES.name);

    if lists_classes.unwrap_or(has_annotated_classes) {
        entities.map(|it| ("class", class_of(it))).collect()
    } else if export.runs_with(Exporter::Orm) {
        vec![("resource", orm::FILE.to_owned())]
    } else {
        entities.map(|it| ("resource", hbm::file_of(it))).collect()
    }
}
