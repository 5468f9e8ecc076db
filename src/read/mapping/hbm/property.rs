//! Which kind of property an element maps, and components.

use std::sync::Arc;

use super::basic::lacks_type;
use super::behaviour::{behaviour, implied_class};
use super::{Binder, condition, qualified};
use crate::model::{Component, Filter, JavaType, Lazy, Mapping, Property, Role};
use crate::read::java::TypeRef;
use crate::read::mapping::basic_types;
use crate::read::xml::Element;

/// The entity whose properties are being bound.
#[derive(Clone, Copy)]
pub struct Owner<'a> {
    pub document: &'a Element,
    pub name: &'a str,
    /// The Java class that has the properties: the entity's, or a component's.
    pub class: Option<&'a str>,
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

/// What a misspelt element is likely meant to be.
const COMMON: [&str; 9] = [
    "id",
    "property",
    "many-to-one",
    "one-to-one",
    "component",
    "set",
    "list",
    "bag",
    "map",
];

impl Binder<'_> {
    pub(super) fn properties(&mut self, parent: &Element, owner: Owner<'_>) -> Vec<Property> {
        parent
            .children
            .iter()
            .filter_map(|child| self.property(child, owner, Role::Plain))
            .collect()
    }

    pub(super) fn property(
        &mut self,
        element: &Element,
        owner: Owner<'_>,
        role: Role,
    ) -> Option<Property> {
        if NOT_PROPERTIES.contains(&element.name.as_str()) {
            return None;
        }
        let name = match element.attribute("name") {
            None if role == Role::Id => "id",
            _ => self.required(element, "name")?,
        };

        let mapping = self.mapping(element, owner, name)?;
        let java = self.lazy_java_type(element, owner, name);
        Some(Property {
            role,
            behaviour: behaviour(element, owner.document, java),
            meta: element.meta(),
            ..Property::new(name, mapping, element.location.clone())
        })
    }

    fn mapping(&mut self, element: &Element, owner: Owner<'_>, name: &str) -> Option<Mapping> {
        match element.name.as_str() {
            "id" | "property" | "key-property" | "version" | "timestamp" => {
                let java = if lacks_type(element) {
                    self.java_type(owner, name)
                } else {
                    None
                };
                Some(Mapping::Basic(self.basic(element, name, java.as_ref())))
            }
            "composite-id"
            | "properties"
            | "component"
            | "dynamic-component"
            | "nested-composite-element" => Some(self.component(element, owner)),
            "many-to-one" | "key-many-to-one" => Some(self.many_to_one(element, owner, name)),
            "one-to-one" => self.one_to_one(element, owner),
            "any" => self.any(element, owner),
            "set" | "bag" | "idbag" | "list" | "array" | "primitive-array" | "map" => {
                self.collection(element, owner, name)
            }
            _ => {
                self.unknown(element, &COMMON);
                None
            }
        }
    }

    pub(super) fn component(&mut self, element: &Element, owner: Owner<'_>) -> Mapping {
        let (tag, name) = (element.name.as_str(), element.attribute("name"));
        let class = match (element.attribute("class"), name) {
            (Some(class), _) => Some(qualified(class, owner.document)),
            (None, Some(name)) if tag != "dynamic-component" => {
                self.java_type(owner, name).map(|ty| ty.name)
            }
            (None, _) => None,
        };

        // The properties of these are in the owner's own class.
        let inline = tag == "properties" || tag == "composite-id" && name.is_none();
        let holder = if inline {
            owner.class
        } else {
            class.as_deref()
        };
        let properties = self.properties(
            element,
            Owner {
                class: holder,
                ..owner
            },
        );
        Mapping::Component(Component {
            class,
            inline,
            properties,
        })
    }

    pub(super) fn java_type(&self, owner: Owner<'_>, property: &str) -> Option<TypeRef> {
        self.context.library.property_type(owner.class?, property)
    }

    /// Only generated code needs it, so a mapping that names its types opens without reading any
    /// Java.
    fn lazy_java_type(
        &self,
        element: &Element,
        owner: Owner<'_>,
        property: &str,
    ) -> Lazy<JavaType> {
        let (library, class) = (
            Arc::clone(self.context.library),
            owner.class.map(str::to_owned),
        );
        let (property, implied) = (property.to_owned(), implied_class(element));
        Lazy::new(
            move || match class.and_then(|class| library.property_type(&class, &property)) {
                Some(ty) => basic_types::declared(&ty),
                None => JavaType {
                    name: implied,
                    arguments: Vec::new(),
                },
            },
        )
    }
}

pub fn filters(element: &Element) -> Vec<Filter> {
    let read = |filter: &Element| {
        let name = filter.attribute("name")?.to_owned();
        Some(Filter {
            name,
            condition: condition(filter),
            location: filter.location.clone(),
        })
    };
    element.children_named("filter").filter_map(read).collect()
}
