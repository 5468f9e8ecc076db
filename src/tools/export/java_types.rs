//! The Java type of each member. Every class is named in full.

use super::class_model::{ClassModel, Member, are_not_null, class_of};
use crate::base::names;
use crate::base::text::simple_name;
use crate::model::{
    self, Basic, Collection, CollectionKind, Element, EntityId, Enumeration, Kind, Mapping,
    Property, Role,
};

const OBJECT: &str = "java.lang.Object";

const PRIMITIVES: [(&str, &str); 8] = [
    ("boolean", "java.lang.Boolean"),
    ("byte", "java.lang.Byte"),
    ("short", "java.lang.Short"),
    ("int", "java.lang.Integer"),
    ("long", "java.lang.Long"),
    ("float", "java.lang.Float"),
    ("double", "java.lang.Double"),
    ("char", "java.lang.Character"),
];

const JAVA_TIME_CLASSES: [&str; 11] = [
    "LocalDate",
    "LocalTime",
    "LocalDateTime",
    "OffsetTime",
    "OffsetDateTime",
    "ZonedDateTime",
    "Instant",
    "Duration",
    "Year",
    "ZoneId",
    "ZoneOffset",
];

pub fn is_primitive(ty: &str) -> bool {
    PRIMITIVES.iter().any(|(name, _)| *name == ty)
}

fn boxed(ty: &str) -> &str {
    let pair = PRIMITIVES.iter().find(|(name, _)| *name == ty);
    pair.map_or(ty, |(_, class)| class)
}

fn unboxed(ty: &str) -> &str {
    let pair = PRIMITIVES.iter().find(|(_, class)| *class == ty);
    pair.map_or(ty, |(name, _)| name)
}

/// Java names for an enum's labels.
pub fn enum_constants(enumeration: &Enumeration) -> Vec<String> {
    let mut constants: Vec<String> = Vec::new();
    for label in &enumeration.constants {
        let is_taken = |name: &str| constants.iter().any(|other| other == name);
        constants.push(names::unique(&names::identifier(label), is_taken));
    }
    constants
}

/// The class that stores an enum by its labels, where those are not its constants' names.
pub fn label_converter(enumeration: &Enumeration) -> Option<String> {
    let has_labels = enum_constants(enumeration) != enumeration.constants;
    has_labels.then(|| format!("{}$Labels", enumeration.class))
}

/// The class of a basic value, if its Hibernate type tells it. It is never a primitive.
pub fn class_of_value(basic: &Basic) -> Option<String> {
    let name = basic.type_name.as_deref()?;
    let kind = basic.ty.kind;
    if kind == Kind::Enum {
        return Some(basic.ty.enumeration()?.class.clone());
    }
    if let Some(class) = model::java_class(name) {
        return Some(class.to_owned());
    }
    if name.starts_with("java.") || name.ends_with("[]") && kind == Kind::Unknown {
        return Some(name.to_owned());
    }

    // It is one of Hibernate's own classes, such as `org.hibernate.type.LocalDateType`.
    let of_kind = hibernate_type_of(kind)?;
    let simple = simple_name(name).trim_end_matches("Type");
    if JAVA_TIME_CLASSES.contains(&simple) {
        return Some(format!("java.time.{simple}"));
    }
    let class = model::java_class(&simple.to_lowercase()).or(model::java_class(of_kind))?;
    Some(class.to_owned())
}

fn hibernate_type_of(kind: Kind) -> Option<&'static str> {
    Some(match kind {
        Kind::Unknown | Kind::Enum => return None,
        Kind::Boolean => "boolean",
        Kind::Integer => "int",
        Kind::Long => "long",
        Kind::BigInteger => "big_integer",
        Kind::Decimal => "big_decimal",
        Kind::Float => "float",
        Kind::Double => "double",
        Kind::Text => "string",
        Kind::Date | Kind::Time | Kind::Timestamp | Kind::Instant | Kind::OffsetTimestamp => {
            "timestamp"
        }
        Kind::Uuid => "uuid",
        Kind::Binary => "binary",
    })
}

/// A class for a value whose type does not tell one. A user type or a converter may hold anything.
fn guessed_class(basic: &Basic) -> &str {
    match basic.type_name.as_deref() {
        None => "java.lang.String",
        Some(name) if name.ends_with("Type") || name.ends_with("Converter") => OBJECT,
        Some(name) if !name.contains('.') => OBJECT,
        Some(class) => class,
    }
}

impl ClassModel<'_> {
    /// The type by which an entity is found.
    pub fn id_type(&self, id: EntityId) -> String {
        let root = self.model.root(id);
        let Some(property) = self.model.id_property(id) else {
            return class_of(&self.model[root]);
        };
        if let Mapping::Component(component) = &property.mapping
            && component.inline
        {
            // Without an id class, an entity is its own id.
            let class = component.class.clone();
            return class.unwrap_or_else(|| class_of(&self.model[root]));
        }
        let member = Member {
            owner: root,
            property,
            role: Role::Id,
            secondary: None,
            is_embedded: false,
        };
        boxed(&self.raw_type(member)).to_owned()
    }

    /// With its type arguments.
    pub fn generic_type(&self, member: Member<'_>) -> String {
        let (class, arguments) = self.member_type(member);
        if arguments.is_empty() {
            class
        } else {
            format!("{class}<{}>", arguments.join(", "))
        }
    }

    /// Without its type arguments.
    pub fn raw_type(&self, member: Member<'_>) -> String {
        let (class, _) = self.member_type(member);
        class
    }

    /// The class and its type arguments.
    fn member_type(&self, member: Member<'_>) -> (String, Vec<String>) {
        let Member {
            owner, property, ..
        } = member;
        if let Some(meta) = property
            .meta
            .iter()
            .find(|it| it.attribute == "property-type")
        {
            return (meta.value.clone(), Vec::new());
        }
        let java = &property.behaviour.java;
        let is_full = |name: &str| name.contains('.') || is_primitive(name.trim_end_matches("[]"));
        match &property.mapping {
            Mapping::Collection(collection) => {
                let arguments = self.collection_arguments(owner, property, collection);
                match collection_interface(property, collection) {
                    Some(interface) => (interface.to_owned(), arguments),
                    None => (format!("{}[]", arguments.concat()), Vec::new()),
                }
            }
            Mapping::Basic(basic) => match &java.name {
                Some(declared) if is_full(declared) => (declared.clone(), java.arguments.clone()),
                _ => (self.basic_type(member, basic), Vec::new()),
            },
            other => {
                let class = self.type_of(owner, property, other, java.name.as_ref());
                (class, Vec::new())
            }
        }
    }

    /// A primitive if the value can never be null.
    fn basic_type(&self, member: Member<'_>, basic: &Basic) -> String {
        let is_generated = member.role == Role::Id && self.model[member.owner].generator.is_some();
        let type_name = basic.type_name.as_deref();
        if is_generated && type_name.is_none() {
            return "java.lang.Long".to_owned();
        }
        let class = class_of_value(basic).unwrap_or_else(|| guessed_class(basic).to_owned());
        let is_required = member.role == Role::Version || are_not_null(&basic.columns);
        let is_boxed = type_name.is_some_and(|name| name.starts_with("java.lang."));
        if is_required && !is_generated && !is_boxed {
            unboxed(&class).to_owned()
        } else {
            class
        }
    }

    /// The class of a property, or of a part of it. `declared` is what the project's source says.
    fn type_of(
        &self,
        owner: EntityId,
        property: &Property,
        mapping: &Mapping,
        declared: Option<&String>,
    ) -> String {
        let declared = declared.filter(|name| name.contains('.')).cloned();
        match mapping {
            Mapping::Basic(basic) => declared
                .or_else(|| class_of_value(basic))
                .unwrap_or_else(|| guessed_class(basic).to_owned()),
            Mapping::Component(component) => self
                .component_class(owner, property, component)
                .unwrap_or("java.util.Map".to_owned()),
            Mapping::ToOne(to_one) => class_of(&self.model[to_one.target]),
            Mapping::Any(_) | Mapping::Collection(_) => declared.unwrap_or(OBJECT.to_owned()),
        }
    }

    /// The class of its keys, if it is a map, and that of its elements.
    pub fn collection_arguments(
        &self,
        owner: EntityId,
        property: &Property,
        collection: &Collection,
    ) -> Vec<String> {
        let java = &property.behaviour.java;
        let element = match &collection.element {
            Element::OneToMany(target) => class_of(&self.model[*target]),
            Element::Stored(stored) => self.type_of(owner, property, stored, java.arguments.last()),
        };
        match collection.kind {
            CollectionKind::Array => {
                let declared = java.name.as_ref().and_then(|it| it.strip_suffix("[]"));
                vec![declared.map_or(element, str::to_owned)]
            }
            CollectionKind::Map => {
                let key = self.map_key_type(owner, property, collection);
                vec![key.unwrap_or(OBJECT.to_owned()), element]
            }
            _ => vec![element],
        }
    }

    fn map_key_type(
        &self,
        owner: EntityId,
        property: &Property,
        collection: &Collection,
    ) -> Option<String> {
        if let Some(index) = &collection.index {
            let declared = property.behaviour.java.arguments.first();
            return Some(self.type_of(owner, property, index, declared));
        }
        let (target, key) = self.map_key_property(property, collection)?;
        Some(self.type_of(target, key, &key.mapping, key.behaviour.java.name.as_ref()))
    }

    /// For a map that is keyed by a property of its elements: their entity, and that property.
    pub fn map_key_property(
        &self,
        property: &Property,
        collection: &Collection,
    ) -> Option<(EntityId, &Property)> {
        let target = property.mapping.target()?;
        let named = self
            .model
            .property_at(target, collection.key_property.as_deref()?);
        Some((target, named.or(self.model.id_property(target))?))
    }
}

/// `None` for an array.
fn collection_interface(property: &Property, collection: &Collection) -> Option<&'static str> {
    let is_sorted = property.behaviour.sort.is_some();
    let declared = property.behaviour.java.name.as_deref();
    Some(match collection.kind {
        CollectionKind::Array => return None,
        CollectionKind::Map if is_sorted => "java.util.SortedMap",
        CollectionKind::Map => "java.util.Map",
        CollectionKind::Set if is_sorted => "java.util.SortedSet",
        CollectionKind::Set => "java.util.Set",
        _ if declared == Some("java.util.Collection") => "java.util.Collection",
        _ => "java.util.List",
    })
}
