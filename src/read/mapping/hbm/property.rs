//! Properties of every kind, basic values and components.

use std::sync::Arc;

use super::behaviour::{CONVERTED, behaviour, implied_class};
use super::{Binder, condition, qualified};
use crate::base::diagnostic::Diagnostic;
use crate::base::names::enum_type;
use crate::base::text::simple_name;
use crate::model::{Basic, Component, Filter, JavaType, Kind, Lazy, Mapping, Property, Role, Type};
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

/// Digits after the point that any database allows.
const MAX_SCALE: u32 = 1000;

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
        let tag = element.name.as_str();
        if NOT_PROPERTIES.contains(&tag) {
            return None;
        }
        let name = match element.attribute("name") {
            None if role == Role::Id => "id",
            _ => self.required(element, "name")?,
        };
        let mapping = match tag {
            "id" | "property" | "key-property" | "version" | "timestamp" => {
                let java = lacks_type(element)
                    .then(|| self.java_type(owner, name))
                    .flatten();
                Mapping::Basic(self.basic(element, name, java.as_ref()))
            }
            "composite-id" => self.component(element, owner, element.attribute("name").is_none()),
            "properties" => self.component(element, owner, true),
            "component" | "dynamic-component" | "nested-composite-element" => {
                self.component(element, owner, false)
            }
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
        let behaviour = behaviour(
            element,
            owner.document,
            self.java_type_later(element, owner, name),
        );
        Some(Property {
            role,
            behaviour,
            meta: element.meta(),
            ..Property::new(name, mapping, element.location.clone())
        })
    }

    pub(super) fn component(
        &mut self,
        element: &Element,
        owner: Owner<'_>,
        inline: bool,
    ) -> Mapping {
        let declared = || {
            Some(self.java_type(owner, element.attribute("name")?)?.name)
                .filter(|_| element.name != "dynamic-component")
        };
        let class = element
            .attribute("class")
            .map(|class| qualified(class, owner.document))
            .or_else(declared);
        let inner = Owner {
            class: if inline {
                owner.class
            } else {
                class.as_deref()
            },
            ..owner
        };
        let properties = self.properties(element, inner);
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
    fn java_type_later(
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

    /// A type that is left out is that of the Java property.
    pub(super) fn basic(
        &mut self,
        element: &Element,
        default_column: &str,
        java: Option<&TypeRef>,
    ) -> Basic {
        let implied = match element.name.as_str() {
            "version" if java.is_none() => Some("integer"),
            "list-index" => Some("integer"),
            "timestamp" => Some("timestamp"),
            _ => None,
        };
        let declared = element
            .attribute("type")
            .or_else(|| element.child("type")?.attribute("name"))
            .or(implied);
        let from_java = java
            .filter(|_| declared.is_none())
            .map(|java| basic_types::of_java(java, self.context.library));
        let mut basic = match from_java.or_else(|| self.enum_type(element, declared?, java)) {
            Some((name, ty)) => Basic {
                type_name: Some(name),
                ty: ty.unwrap_or_default(),
                columns: Vec::new(),
            },
            None => self.typed(element, declared),
        };
        basic.columns = self.columns(element, default_column);
        if let (Kind::Decimal, Some(column)) = (
            basic.ty.kind,
            basic.columns.iter().find_map(|first| first.column()),
        ) {
            basic.ty.scale = column.scale.map(|scale| scale.min(MAX_SCALE));
        }
        basic
    }

    /// Hibernate's `EnumType`, named at once or through a typedef; or an enum's own class as the
    /// type.
    fn enum_type(
        &self,
        element: &Element,
        declared: &str,
        java: Option<&TypeRef>,
    ) -> Option<(String, Option<Type>)> {
        let by_name = declared.ends_with("ByName");
        let is_ours = |java: &&TypeRef| simple_name(declared) == enum_type(&java.name, by_name);
        if let Some(java) = java.filter(is_ours) {
            return Some((
                java.name.clone(),
                Some(basic_types::enumeration(
                    &java.name,
                    by_name,
                    self.context.library,
                )?),
            ));
        }
        let typedef = self.typedefs.get(declared).copied();
        let parameters = || {
            element
                .child("type")
                .into_iter()
                .chain(typedef)
                .flat_map(|holder| holder.children_named("param"))
        };
        let parameter = |name: &str| {
            parameters()
                .find(|it| it.attribute("name") == Some(name))
                .map(Element::text)
        };
        let class = match typedef
            .and_then(|typedef| typedef.attribute("class"))
            .unwrap_or(declared)
        {
            "org.hibernate.type.EnumType" => {
                parameter("enumClass").or(java.map(|java| java.name.as_str()))?
            }
            class => Some(class).filter(|class| Type::named(class).is_none())?,
        };
        let by_name =
            parameter("useNamed") == Some("true") || matches!(parameter("type"), Some("12" | "1"));
        Some((
            class.to_owned(),
            Some(basic_types::enumeration(
                class,
                by_name,
                self.context.library,
            )?),
        ))
    }

    /// A basic value with no columns yet.
    pub(super) fn typed(&mut self, element: &Element, name: Option<&str>) -> Basic {
        let name = name.map(|name| {
            self.typedefs
                .get(name)
                .and_then(|typedef| typedef.attribute("class"))
                .unwrap_or(name)
        });
        let name = name.map(|name| name.trim_start_matches(CONVERTED));
        let ty = name.and_then(Type::named);
        if let Some(user_type) =
            name.filter(|name| ty.is_none() && self.user_types.insert((*name).to_owned()))
        {
            let message = format!(
                "only Java can convert the type `{user_type}`, so its values show as they are stored"
            );
            self.diagnostics
                .push(Diagnostic::warning(&element.location, message));
        }
        Basic {
            type_name: name.map(str::to_owned),
            ty: ty.unwrap_or_default(),
            columns: Vec::new(),
        }
    }
}

/// Whether only the class can tell what a basic value is.
pub fn lacks_type(element: &Element) -> bool {
    element.attribute("type").and_then(Type::named).is_none()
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
