//! What the templates of Java source are told. The fields' names are the templates' variables.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use serde::Serialize;

use super::source_text::{as_html, is_nested};
use crate::base::names::package_of;
use crate::base::template::Printable;
use crate::base::text::simple_name;
use crate::model::{EntityId, Enumeration, Meta};
use crate::tools::export::Export;
use crate::tools::export::annotator::{Annotation, jpa_package};
use crate::tools::export::java_types::{enum_constants, label_converter};

/// Java allows 255 words of parameters, and a `long` takes two.
const MAX_PARAMETERS: usize = 127;

/// What every template of Java source is told.
#[derive(Serialize)]
pub struct JavaFacts {
    jdk5: bool,
    ejb3: bool,
    hibernate: u8,
    jpa: &'static str,
}

impl JavaFacts {
    pub fn of(export: &Export<'_>) -> Self {
        Self {
            jdk5: export.uses_generics(),
            ejb3: export.uses_annotations(),
            hibernate: export.input.version.0,
            jpa: jpa_package(export.input.version),
        }
    }
}

/// By full name.
pub type ClassesByName = IndexMap<String, Class>;

/// Meta attributes by name. One that is given more than once has its values on a line each.
pub type MetaAttributes = BTreeMap<String, String>;

#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum ClassKind {
    #[default]
    Entity,
    Component,
    Enum,
    /// It only has other classes nested in it.
    Holder,
}

#[derive(Default, Serialize)]
pub struct Class {
    pub name: String,
    /// With its package, and a `$` before the name of a nested class.
    pub full_name: String,
    pub package: String,
    pub kind: ClassKind,
    pub is_interface: bool,
    pub modifiers: String,
    pub extends: Option<String>,
    pub implements: Vec<String>,
    pub description: Option<String>,
    pub annotations: Vec<Printable<Annotation>>,
    pub fields: Vec<Field>,
    pub constructors: Vec<Constructor>,
    /// The fields that `equals` takes in, inherited ones among them.
    pub compared: Vec<Field>,
    /// Likewise for `toString`.
    pub shown: Vec<Field>,
    pub is_serializable: bool,
    pub id_type: Option<String>,
    pub entity_name: Option<String>,
    /// An enum's constants, each with its label.
    pub constants: Vec<(String, String)>,
    pub has_labels: bool,
    pub meta: MetaAttributes,
    pub extra_imports: Vec<String>,
    #[serde(skip)]
    pub entity: Option<EntityId>,
}

#[derive(Clone, Serialize)]
pub struct Field {
    pub name: String,
    #[serde(rename = "type")]
    pub ty: String,
    pub kind: &'static str,
    pub getter: String,
    pub setter: String,
    pub is_primitive: bool,
    pub is_array: bool,
    pub is_required: bool,
    /// The class of a new collection.
    pub implementation: Option<String>,
    pub comparator: Option<String>,
    pub description: Option<String>,
    pub annotations: Vec<Printable<Annotation>>,
    pub meta: MetaAttributes,
    #[serde(skip)]
    pub is_id: bool,
    /// The application gives its value, rather than Hibernate or the database.
    #[serde(skip)]
    pub is_assigned: bool,
    /// The entity's or the embeddable's class that it leads to.
    #[serde(skip)]
    pub target: Option<String>,
}

#[derive(Serialize)]
pub struct Constructor {
    pub parameters: Vec<Parameter>,
}

#[derive(Serialize)]
pub struct Parameter {
    name: String,
    #[serde(rename = "type")]
    ty: String,
    is_inherited: bool,
}

impl Class {
    pub fn new(full_name: &str, kind: ClassKind, meta: MetaAttributes) -> Self {
        let scope = meta.get("scope-class").map_or("public", |it| it.trim());
        let mut modifiers = scope.to_owned();
        let mut name = simple_name(full_name);
        if is_nested(full_name) {
            name = full_name.rsplit('$').next().unwrap_or_default();
            if kind != ClassKind::Enum {
                modifiers += " static";
            }
        }
        Self {
            name: name.to_owned(),
            full_name: full_name.to_owned(),
            package: package_of(full_name).to_owned(),
            kind,
            is_interface: meta_flag(&meta, "interface") == Some(true),
            modifiers,
            extends: meta.get("extends").map(|class| class.trim().to_owned()),
            implements: meta_list(&meta, "implements"),
            description: description(meta.get("class-description"), None),
            extra_imports: meta_list(&meta, "extra-import"),
            meta,
            ..Self::default()
        }
    }

    pub fn of_enum(enumeration: &Enumeration) -> Self {
        let labels = enumeration.constants.clone();
        Self {
            constants: enum_constants(enumeration)
                .into_iter()
                .zip(labels)
                .collect(),
            has_labels: label_converter(enumeration).is_some(),
            ..Self::new(&enumeration.class, ClassKind::Enum, BTreeMap::new())
        }
    }

    pub fn names_serializable(&self) -> bool {
        self.implements
            .iter()
            .any(|it| it.ends_with("Serializable"))
    }

    /// Sets the fields, and what follows from them: the constructors, `equals` and `toString`.
    /// `is_compared` chooses for `equals` where no meta attribute does.
    pub fn set_fields(
        &mut self,
        inherited: &[Field],
        own: Vec<Field>,
        is_compared: impl Fn(&Field) -> bool,
    ) {
        self.fields = own;

        self.add_constructor(inherited, |_| false);
        self.add_constructor(inherited, |it| {
            it.is_assigned && it.is_required && !it.meta.contains_key("default-value")
        });
        self.add_constructor(inherited, |it| it.is_assigned);

        let is_on = |field: &Field, attribute| meta_flag(&field.meta, attribute) == Some(true);
        self.compared = self.method_fields(inherited, |it| is_on(it, "use-in-equals"));
        if self.compared.is_empty() {
            self.compared = self.method_fields(inherited, is_compared);
        }
        self.shown = self.method_fields(inherited, |it| is_on(it, "use-in-tostring"));
    }

    /// Adds none if there already is one with as many parameters.
    fn add_constructor(&mut self, inherited: &[Field], is_parameter: impl Fn(&Field) -> bool) {
        let mut parameters = Vec::new();
        for (position, field) in inherited.iter().chain(&self.fields).enumerate() {
            if is_parameter(field) {
                parameters.push(Parameter {
                    name: field.name.clone(),
                    ty: field.ty.clone(),
                    is_inherited: position < inherited.len(),
                });
            }
        }
        let is_alike = |known: &Constructor| known.parameters.len() == parameters.len();
        if parameters.len() <= MAX_PARAMETERS && !self.constructors.iter().any(is_alike) {
            self.constructors.push(Constructor { parameters });
        }
    }

    /// The fields that a method takes in. A class that adds none of its own inherits the method.
    fn method_fields(&self, inherited: &[Field], is_taken: impl Fn(&Field) -> bool) -> Vec<Field> {
        if !self.fields.iter().any(&is_taken) {
            return Vec::new();
        }
        let all = inherited.iter().chain(&self.fields);
        all.filter(|field| is_taken(field)).cloned().collect()
    }
}

pub fn meta_attributes(all: &[Meta]) -> MetaAttributes {
    let mut attributes = MetaAttributes::new();
    for meta in all {
        attributes
            .entry(meta.attribute.clone())
            .and_modify(|known| *known = format!("{known}\n{}", meta.value))
            .or_insert(meta.value.clone());
    }
    attributes
}

pub fn meta_flag(meta: &MetaAttributes, attribute: &str) -> Option<bool> {
    meta.get(attribute)?
        .trim()
        .to_ascii_lowercase()
        .parse()
        .ok()
}

/// The classes that an attribute lists, by lines and by commas.
fn meta_list(meta: &MetaAttributes, attribute: &str) -> Vec<String> {
    let mut items = Vec::new();
    for line in meta.get(attribute).map_or("", String::as_str).lines() {
        // In a generic type, a comma does not end the item.
        if line.contains('<') {
            items.push(line);
        } else {
            items.extend(line.split(','));
        }
    }
    items
        .into_iter()
        .map(|item| item.trim().trim_end_matches(';').to_owned())
        .filter(|item| !item.is_empty())
        .collect()
}

/// Javadoc from a database's comment, which is plain text, and a meta attribute, which is HTML.
pub fn description(meta: Option<&String>, comment: Option<&String>) -> Option<String> {
    let parts: Vec<String> = [comment.map(|plain| as_html(plain)), meta.cloned()]
        .into_iter()
        .flatten()
        .filter(|part| !part.trim().is_empty())
        .collect();
    (!parts.is_empty()).then(|| parts.join("\n\n"))
}
