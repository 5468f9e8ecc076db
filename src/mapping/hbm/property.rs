//! Properties of every kind, basic values and components.

use super::{Binder, condition, qualified};
use crate::diagnostic::Diagnostic;
use crate::model::{Basic, Component, Filter, Kind, Mapping, Meta, Property, Role, Type};
use crate::project::xml::Element;

/// The entity whose properties are being bound.
#[derive(Clone, Copy)]
pub struct Owner<'a> {
    pub document: &'a Element,
    pub name: &'a str,
}

/// Elements that may stand among properties, and that change no query's rows.
const NOT_PROPERTIES: [&str; 18] = [
    "meta",
    "subselect",
    "cache",
    "jcs-cache",
    "synchronize",
    "comment",
    "tuplizer",
    "key",
    "parent",
    "generator",
    "loader",
    "sql-insert",
    "sql-update",
    "sql-delete",
    "filter",
    "fetch-profile",
    "resultset",
    "multi-tenancy",
];

const COMMON: [&str; 9] = ["id", "property", "many-to-one", "one-to-one", "component", "set", "list", "bag", "map"];

/// Digits after the point that any database allows.
const MAX_SCALE: u32 = 1000;

impl Binder<'_> {
    pub(super) fn properties(&mut self, parent: &Element, owner: Owner<'_>) -> Vec<Property> {
        parent.children.iter().filter_map(|child| self.property(child, owner, Role::Plain)).collect()
    }

    pub(super) fn property(&mut self, element: &Element, owner: Owner<'_>, role: Role) -> Option<Property> {
        let tag = element.name.as_str();
        if NOT_PROPERTIES.contains(&tag) {
            return None;
        }
        let name = match element.attribute("name") {
            None if role == Role::Id => "id",
            _ => self.required(element, "name")?,
        };
        let mapping = match tag {
            "id" | "property" | "key-property" | "version" | "timestamp" => Mapping::Basic(self.basic(element, name)),
            "composite-id" => self.component(element, owner, element.attribute("name").is_none()),
            "properties" => self.component(element, owner, true),
            "component" | "dynamic-component" | "nested-composite-element" => self.component(element, owner, false),
            "many-to-one" | "key-many-to-one" => self.many_to_one(element, owner, name),
            "one-to-one" => self.one_to_one(element, owner)?,
            "any" => self.any(element, owner)?,
            "set" | "bag" | "idbag" | "list" | "array" | "primitive-array" | "map" => {
                self.collection(element, owner, name)?
            }
            _ => {
                self.unknown(element, &COMMON);
                return None;
            }
        };
        let location = element.location.clone();
        Some(Property { name: name.to_owned(), mapping, role, secondary: None, meta: meta(element), location })
    }

    pub(super) fn component(&mut self, element: &Element, owner: Owner<'_>, inline: bool) -> Mapping {
        let class = element.attribute("class").map(|class| qualified(class, owner.document));
        Mapping::Component(Component { class, inline, properties: self.properties(element, owner) })
    }

    pub(super) fn basic(&mut self, element: &Element, default_column: &str) -> Basic {
        let implied = match element.name.as_str() {
            "version" | "list-index" => Some("integer"),
            "timestamp" => Some("timestamp"),
            _ => None,
        };
        let declared = element.attribute("type").or_else(|| element.child("type")?.attribute("name"));
        let mut basic = self.typed(element, declared.or(implied));
        basic.columns = self.columns(element, default_column);
        if let (Kind::Decimal, Some(column)) = (basic.ty.kind, basic.columns.iter().find_map(|first| first.column())) {
            basic.ty.scale = column.scale.map(|scale| scale.min(MAX_SCALE));
        }
        basic
    }

    /// A basic value with no columns yet.
    pub(super) fn typed(&mut self, element: &Element, name: Option<&str>) -> Basic {
        let name = name.map(|name| self.typedefs.get(name).copied().unwrap_or(name));
        let ty = name.and_then(Type::named);
        if let Some(user_type) = name.filter(|name| ty.is_none() && self.user_types.insert((*name).to_owned())) {
            let message =
                format!("only Java can convert the type `{user_type}`, so its values show as they are stored");
            self.diagnostics.push(Diagnostic::warning(&element.location, message));
        }
        Basic { type_name: name.map(str::to_owned), ty: ty.unwrap_or_default(), columns: Vec::new() }
    }
}

pub fn meta(element: &Element) -> Vec<Meta> {
    let read = |meta: &Element| {
        let attribute = meta.attribute("attribute")?.to_owned();
        Some(Meta { attribute, value: meta.text().to_owned(), inherit: meta.attribute("inherit") != Some("false") })
    };
    element.children_named("meta").filter_map(read).collect()
}

pub fn filters(element: &Element) -> Vec<Filter> {
    let read = |filter: &Element| {
        let name = filter.attribute("name")?.to_owned();
        Some(Filter { name, condition: condition(filter), location: filter.location.clone() })
    };
    element.children_named("filter").filter_map(read).collect()
}
