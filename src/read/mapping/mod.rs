//! Binds hbm.xml and JPA metadata to one model. One fault spoils one entity or property, and the
//! rest is kept.

mod basic_types;
mod hbm;
mod jpa;
mod naming;
mod validate;

use std::collections::HashSet;
use std::sync::Arc;

pub use naming::Naming;

use crate::base::diagnostic::Diagnostic;
use crate::model::{HibernateVersion, Lazy, Model};
use crate::read::java::Library;
use crate::read::project::{Configuration, Settings};
use crate::read::xml::Element;

/// What both binders work from.
#[derive(Clone, Copy)]
struct Context<'a> {
    settings: &'a Settings,
    naming: &'a Naming,
    library: &'a Arc<Library>,
    version: HibernateVersion,
}

/// Annotated classes are named first and bound last: hbm.xml needs only their names, while they may
/// need its columns.
pub fn bind(
    configuration: &Configuration,
    library: Library,
    naming: &Naming,
    version: HibernateVersion,
) -> (Model, Vec<Diagnostic>) {
    let library = Arc::new(library);
    let context = Context {
        settings: &configuration.settings,
        naming,
        library: &library,
        version,
    };
    let mut diagnostics = Vec::new();
    let documents = |name: &str| {
        configuration
            .mappings
            .iter()
            .filter(|root| root.name == name)
            .collect::<Vec<&Element>>()
    };
    for root in configuration
        .mappings
        .iter()
        .filter(|root| !["hibernate-mapping", "entity-mappings"].contains(&root.name.as_str()))
    {
        let message = format!(
            "expected `<hibernate-mapping>` or `<entity-mappings>`, found `<{}>`",
            root.name
        );
        diagnostics.push(Diagnostic::error(&root.location, message));
    }
    let hbm = documents("hibernate-mapping");
    let declarations = hbm::declare(&hbm, &mut diagnostics);
    let in_hbm: HashSet<&str> = declarations
        .iter()
        .map(|declared| declared.name.as_str())
        .collect();
    let catalog = jpa::Catalog::gather(
        context,
        configuration,
        &documents("entity-mappings"),
        &in_hbm,
        &mut diagnostics,
    );

    let mut model = Model::default();
    catalog.name_entities(declarations.len(), &mut model, &mut diagnostics);
    hbm::bind(context, &hbm, &declarations, &mut model, &mut diagnostics);
    jpa::bind(context, &catalog, &mut model, &mut diagnostics);
    for entity in &mut model.entities {
        let (library, class) = (Arc::clone(&library), entity.class.clone());
        entity.supertypes = Lazy::new(move || {
            class
                .map(|class| library.supertypes(&class))
                .unwrap_or_default()
        });
    }
    diagnostics.extend(library.take_faults());
    diagnostics.extend(validate::break_key_cycles(&mut model));
    diagnostics.extend(validate::check(&model));
    model.constants = Some(library);
    (model, diagnostics)
}
