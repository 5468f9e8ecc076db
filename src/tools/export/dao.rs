//! The `dao` exporter: a DAO or a Spring Data repository for each entity.

use serde::Serialize;

use super::class_model::class_of;
use super::java::{self, Class, JavaFacts};
use super::{
    Definition, EJB3, Export, JDK5, KnownProperty, OUTPUT_DIR, Output, Properties, TEMPLATE_PATH,
    error,
};
use crate::base::diagnostic::Diagnostic;
use crate::base::names::package_of;
use crate::base::text::simple_name;

const STYLE: KnownProperty = KnownProperty::one_of(
    "style",
    &[
        Style::EntityManager.name(),
        Style::Session.name(),
        Style::SpringData.name(),
    ],
    "What it works through [entity-manager; session without ejb3]",
);

pub(super) const DEFINITION: Definition = Definition {
    purpose: "DAOs or repositories",
    properties: &[STYLE, JDK5, EJB3, OUTPUT_DIR, TEMPLATE_PATH],
    export: Some(export),
};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Style {
    EntityManager,
    Session,
    SpringData,
}

impl Style {
    fn of(properties: &Properties) -> Self {
        let chosen = [Self::EntityManager, Self::Session, Self::SpringData]
            .into_iter()
            .find(|style| properties.get(STYLE.name) == Some(style.name()));
        match chosen {
            Some(style) => style,
            None if properties.flag(EJB3.name) == Some(false) => Self::Session,
            None => Self::EntityManager,
        }
    }

    /// Also the name of its template.
    const fn name(self) -> &'static str {
        match self {
            Self::EntityManager => "entity-manager",
            Self::Session => "session",
            Self::SpringData => "spring-data",
        }
    }

    fn class_suffix(self) -> &'static str {
        match self {
            Self::EntityManager | Self::Session => "Dao",
            Self::SpringData => "Repository",
        }
    }
}

#[derive(Serialize)]
struct Facts<'a> {
    class: &'a Class,
    dao: Dao<'a>,
}

#[derive(Serialize)]
struct Dao<'a> {
    name: &'a str,
    package: &'a str,
    entity_class: &'a str,
}

fn export(export: &Export<'_>) -> Result<Output, Diagnostic> {
    let style = Style::of(export.properties);
    if style == Style::SpringData && !export.uses_generics() {
        return Err(error("Spring Data repositories need `jdk5`"));
    }
    let template = format!("dao/{}.java.j2", style.name());
    let renderer = export.templates.renderer(JavaFacts::of(export));
    let (classes, _) = java::describe(export);

    let mut output = Output::default();
    for class in classes.values() {
        let Some(id) = class.entity else { continue };
        let entity_class = class_of(&export.input.model[id]);
        let full_name = entity_class.replace('$', "") + style.class_suffix();
        let dao = Dao {
            name: simple_name(&full_name),
            package: package_of(&full_name),
            entity_class: &entity_class,
        };
        let marked = renderer.render(&template, Facts { class, dao })?;
        output.add_java(&full_name, &marked, &|name| classes.contains_key(name));
    }
    Ok(output)
}
