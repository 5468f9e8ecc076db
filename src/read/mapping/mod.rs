//! Binds hbm.xml and JPA metadata to one model. One fault spoils one entity or property, and the
//! rest is kept.

mod basic_types;
mod hbm;
mod java_constants;
mod jpa;
mod naming;
mod validate;

use std::collections::HashSet;
use std::sync::Arc;

pub use naming::Naming;

use crate::base::diagnostic::Diagnostic;
use crate::model::{DiscriminatorValue, HibernateVersion, Lazy, Model};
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

impl<'a> Context<'a> {
    /// The `schema` or the `catalog` of tables that name none.
    fn default_qualifier(self, level: &str) -> Option<&'a str> {
        let name = self.settings.get(&format!("hibernate.default_{level}"));
        name.filter(|name| !name.is_empty())
    }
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
    let (hbm, orm) = by_format(&configuration.mappings, &mut diagnostics);

    let declarations = hbm::declare(&hbm, &mut diagnostics);
    let in_hbm: HashSet<&str> = declarations.iter().map(|it| it.name.as_str()).collect();
    let classes =
        jpa::ManagedClasses::gather(&library, configuration, &orm, &in_hbm, &mut diagnostics);

    let mut model = Model::default();
    classes.name_entities(declarations.len(), &mut model, &mut diagnostics);
    hbm::bind(context, &hbm, &declarations, &mut model, &mut diagnostics);
    jpa::bind(context, &classes, &mut model, &mut diagnostics);
    for entity in &mut model.entities {
        let (library, class) = (Arc::clone(&library), entity.class.clone());
        entity.supertypes = Lazy::new(move || match class {
            Some(class) => library.supertypes(&class),
            None => Vec::new(),
        });
    }

    diagnostics.extend(library.take_faults());
    diagnostics.extend(validate::break_key_cycles(&mut model));
    diagnostics.extend(validate::check(&model));
    model.constants = Some(library);
    (model, diagnostics)
}

/// The hbm.xml files, and the orm.xml files.
fn by_format<'x>(
    roots: &'x [Element],
    diagnostics: &mut Vec<Diagnostic>,
) -> (Vec<&'x Element>, Vec<&'x Element>) {
    let (mut hbm, mut orm) = (Vec::new(), Vec::new());
    for root in roots {
        match root.name.as_str() {
            "hibernate-mapping" => hbm.push(root),
            "entity-mappings" => orm.push(root),
            other => {
                let message = format!(
                    "expected `<hibernate-mapping>` or `<entity-mappings>`, found `<{other}>`"
                );
                diagnostics.push(Diagnostic::error(&root.location, message));
            }
        }
    }
    (hbm, orm)
}

/// hbm.xml and annotations write it alike.
fn discriminator_value(written: Option<&str>, entity_name: &str) -> DiscriminatorValue {
    match written {
        Some("null") => DiscriminatorValue::Null,
        Some("not null") => DiscriminatorValue::Other,
        value => DiscriminatorValue::Is(value.unwrap_or(entity_name).to_owned()),
    }
}
