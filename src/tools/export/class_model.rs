//! The Java classes that a model implies, their members, and the members' types.

use indexmap::IndexMap;

use crate::base::names::{self, package_of};
use crate::base::text::simple_name;
use crate::model::{
    self, Basic, Behaviour, Collection, CollectionKind, Column, Component, Element, Entity,
    EntityId, Enumeration, HibernateVersion, Kind, Link, Mapping, Meta, Model, Property, Role,
    Selectable, ToOne,
};

/// Meta attributes that speak of one class, and do not pass from an entity to its components.
const OF_ONE_CLASS: [&str; 5] = [
    "generated-class",
    "extends",
    "interface",
    "class-code",
    "class-description",
];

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

const OF_JAVA_TIME: &str = "LocalDate LocalTime LocalDateTime OffsetTime OffsetDateTime ZonedDateTime Instant Duration Year ZoneId ZoneOffset";

pub struct Classes<'m> {
    pub model: &'m Model,
    pub version: HibernateVersion,
    pub embeddables: IndexMap<String, Embeddable<'m>>,
    pub enums: IndexMap<&'m str, &'m Enumeration>,
}

/// A class that several components may share. The first to have a member says how that is mapped.
pub struct Embeddable<'m> {
    pub members: Vec<Member<'m>>,
    /// An id, a map's key or a collection's element, which must have `equals`.
    pub is_value: bool,
    pub is_id: bool,
    /// It only repeats the id properties of its entity.
    pub is_id_class: bool,
    pub meta: Vec<Meta>,
}

/// A property as a class has it, with inline groups opened up.
#[derive(Clone, Copy)]
pub struct Member<'m> {
    pub owner: EntityId,
    pub property: &'m Property,
    pub role: Role,
    pub secondary: Option<usize>,
}

pub fn class_of(entity: &Entity) -> String {
    entity
        .class
        .clone()
        .unwrap_or_else(|| names::qualified_identifier(&entity.full_name))
}

pub fn members_of(owner: EntityId, properties: &[Property]) -> Vec<Member<'_>> {
    let opened = properties.iter().flat_map(|group| {
        group
            .flattened()
            .into_iter()
            .map(move |property| (group, property))
    });
    opened
        .map(|(group, property)| Member {
            owner,
            property,
            role: group.role,
            secondary: group.secondary,
        })
        .collect()
}

pub fn is_primitive(ty: &str) -> bool {
    PRIMITIVES.iter().any(|(name, _)| *name == ty)
}

pub fn boxed(ty: &str) -> String {
    PRIMITIVES
        .iter()
        .find(|(name, _)| *name == ty)
        .map_or(ty, |(_, class)| class)
        .to_owned()
}

fn unboxed(ty: &str) -> String {
    PRIMITIVES
        .iter()
        .find(|(_, class)| *class == ty)
        .map_or(ty, |(name, _)| name)
        .to_owned()
}

/// Its own attributes, then those from above that may be inherited and that it does not give
/// itself.
pub fn inheriting<'a>(own: &[Meta], above: impl IntoIterator<Item = &'a Meta>) -> Vec<Meta> {
    let is_new = |meta: &&Meta| meta.inherit && own.iter().all(|it| it.attribute != meta.attribute);
    own.iter()
        .cloned()
        .chain(above.into_iter().filter(is_new).cloned())
        .collect()
}

/// Java names for an enum's labels.
pub fn constants(enumeration: &Enumeration) -> Vec<String> {
    enumeration
        .constants
        .iter()
        .fold(Vec::new(), |mut known, label| {
            known.push(names::unique(&names::identifier(label), |name| {
                known.iter().any(|other| other == name)
            }));
            known
        })
}

/// The class that stores an enum by its labels, where those are not its constants' names.
pub fn label_converter(enumeration: &Enumeration) -> Option<String> {
    (constants(enumeration) != enumeration.constants)
        .then(|| format!("{}$Labels", enumeration.class))
}

/// The class of a basic value, if its type tells it. It is never a primitive.
pub fn class_of_value(basic: &Basic) -> Option<String> {
    let name = basic.type_name.as_deref()?;
    let simple = simple_name(name).trim_end_matches("Type");
    let usual = match basic.ty.kind {
        Kind::Enum => return Some(basic.ty.enumeration()?.class.clone()),
        _ if model::java_class(name).is_some() => name,
        _ if name.starts_with("java.")
            || name.ends_with("[]") && basic.ty.kind == Kind::Unknown =>
        {
            return Some(name.to_owned());
        }
        Kind::Unknown => return None,
        _ if OF_JAVA_TIME.split(' ').any(|class| class == simple) => {
            return Some(format!("java.time.{simple}"));
        }
        _ if model::java_class(&simple.to_lowercase()).is_some() => &simple.to_lowercase(),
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
    };
    model::java_class(usual).map(str::to_owned)
}

impl<'m> Classes<'m> {
    pub fn of(model: &'m Model, version: HibernateVersion) -> Self {
        let mut classes = Self {
            model,
            version,
            embeddables: IndexMap::new(),
            enums: IndexMap::new(),
        };
        for id in model.ids() {
            let above: Vec<Meta> = model[id]
                .meta
                .iter()
                .filter(|it| !OF_ONE_CLASS.contains(&it.attribute.as_str()))
                .cloned()
                .collect();
            model[id]
                .properties
                .iter()
                .for_each(|it| classes.gather(id, it, &it.mapping, &above, it.role == Role::Id));
        }
        classes
    }

    fn gather(
        &mut self,
        owner: EntityId,
        property: &'m Property,
        mapping: &'m Mapping,
        above: &[Meta],
        is_id: bool,
    ) {
        match mapping {
            Mapping::Basic(basic) => self
                .enums
                .extend(basic.ty.enumeration().map(|it| (it.class.as_str(), it))),
            Mapping::Collection(collection) => {
                let stored = if let Element::Stored(stored) = &collection.element {
                    Some(stored)
                } else {
                    None
                };
                collection
                    .index
                    .iter()
                    .chain(stored)
                    .for_each(|part| self.gather(owner, property, part, above, false));
            }
            Mapping::Component(component) => {
                let meta = inheriting(&property.meta, above);
                let is_value = is_id || matches!(property.mapping, Mapping::Collection(_));
                if let Some(class) = self.component_class(owner, property, component) {
                    let new = Embeddable {
                        members: Vec::new(),
                        is_value,
                        is_id,
                        is_id_class: component.inline,
                        meta: meta.clone(),
                    };
                    let embeddable = self.embeddables.entry(class).or_insert(new);
                    (embeddable.is_value, embeddable.is_id) =
                        (embeddable.is_value || is_value, embeddable.is_id || is_id);
                    for member in members_of(owner, &component.properties) {
                        if embeddable
                            .members
                            .iter()
                            .all(|known| known.property.name != member.property.name)
                        {
                            embeddable.members.push(member);
                        }
                    }
                }
                let passed: Vec<Meta> = meta
                    .into_iter()
                    .filter(|it| !OF_ONE_CLASS.contains(&it.attribute.as_str()))
                    .collect();
                for member in &component.properties {
                    self.gather(owner, member, &member.mapping, &passed, is_id);
                    // A value is compared by its parts, and so are they.
                    if let Mapping::Component(inner) = &member.mapping {
                        let inner = self
                            .component_class(owner, member, inner)
                            .and_then(|class| self.embeddables.get_mut(&class));
                        inner
                            .into_iter()
                            .for_each(|inner| inner.is_value |= is_value);
                    }
                }
            }
            Mapping::ToOne(_) | Mapping::Any(_) => {}
        }
    }

    /// None for a group of the owner's own properties, and for a map of them. One that has no name
    /// is named after its property.
    pub fn component_class(
        &self,
        owner: EntityId,
        property: &Property,
        component: &Component,
    ) -> Option<String> {
        let is_classless =
            component.inline || property.behaviour.java.name.as_deref() == Some("java.util.Map");
        component.class.clone().or_else(|| {
            let owner = class_of(&self.model[owner]);
            (!is_classless).then(|| {
                names::in_package(
                    package_of(&owner),
                    &format!(
                        "{}{}",
                        simple_name(&owner),
                        names::capitalised(&property.name)
                    ),
                )
            })
        })
    }

    /// Hibernate takes both ends of a one-to-one over id columns to have the very same id, which
    /// fails if the classes of their ids differ. Each end is then a many-to-one that is only
    /// read.
    pub fn as_many_to_one(&self, owner: EntityId, property: &Property) -> Option<Property> {
        let Mapping::ToOne(to_one) = &property.mapping else {
            return None;
        };
        let other_end = to_one
            .referenced
            .as_deref()
            .and_then(|path| self.model.property_at(to_one.target, path));
        let is_inverse = other_end.is_some_and(|it| self.has_other_id_class(to_one.target, it));
        if !property.behaviour.is_one_to_one
            || !is_inverse && !self.has_other_id_class(owner, property)
        {
            return None;
        }
        let read = |it: &Column| {
            Selectable::Column(Column {
                insertable: false,
                updatable: false,
                ..Column::named(it.name.clone())
            })
        };
        let columns = self
            .model
            .key_columns(owner)
            .iter()
            .filter_map(|it| it.column().map(read))
            .collect();
        let mapping = Mapping::ToOne(ToOne {
            link: Link::ForeignKey {
                columns,
                may_dangle: is_inverse,
            },
            referenced: None,
            ..*to_one
        });
        Some(Property {
            mapping,
            behaviour: Behaviour {
                is_one_to_one: false,
                ..property.behaviour.clone()
            },
            ..property.clone()
        })
    }

    fn has_other_id_class(&self, owner: EntityId, property: &Property) -> bool {
        let (own, id) = (property.mapping.columns(), self.model.key_columns(owner));
        let is_over_id = own.len() == id.len()
            && own
                .iter()
                .zip(id)
                .all(|(one, other)| one.to_string() == other.to_string());
        is_over_id
            && property
                .mapping
                .target()
                .is_some_and(|target| self.id_type(target) != self.id_type(owner))
    }

    /// The type by which an entity is found.
    pub fn id_type(&self, id: EntityId) -> String {
        let root = self.model.root(id);
        match self.model.id_property(id) {
            Some(Property {
                mapping:
                    Mapping::Component(Component {
                        class: None,
                        inline: true,
                        ..
                    }),
                ..
            })
            | None => class_of(&self.model[root]),
            Some(property) if property.mapping.is_inline() => {
                self.type_of(root, property, &property.mapping, None)
            }
            Some(property) => boxed(&self.member_type(
                Member {
                    owner: root,
                    property,
                    role: Role::Id,
                    secondary: None,
                },
                false,
            )),
        }
    }

    /// With every class named in full.
    pub fn member_type(
        &self,
        Member {
            owner,
            property,
            role,
            ..
        }: Member<'_>,
        has_generics: bool,
    ) -> String {
        let behaviour = &property.behaviour;
        if let Some(meta) = property
            .meta
            .iter()
            .find(|meta| meta.attribute == "property-type")
        {
            return meta.value.clone();
        }
        let generic = |class: &str, arguments: &[String]| match arguments {
            [_, ..] if has_generics => format!("{class}<{}>", arguments.join(", ")),
            _ => class.to_owned(),
        };
        let basic = match &property.mapping {
            Mapping::Collection(collection) => {
                let (class, arguments) = self.collection_type(owner, property, collection);
                return class.map_or_else(
                    || format!("{}[]", arguments.concat()),
                    |class| generic(class, &arguments),
                );
            }
            Mapping::Basic(basic) => basic,
            other => return self.type_of(owner, property, other, behaviour.java.name.as_ref()),
        };
        if let Some(declared) = behaviour
            .java
            .name
            .as_ref()
            .filter(|name| name.contains('.') || is_primitive(name.trim_end_matches("[]")))
        {
            return generic(declared, &behaviour.java.arguments);
        }
        let is_generated = role == Role::Id && self.model[owner].generator.is_some();
        let class = match basic.type_name {
            None if is_generated => "java.lang.Long".to_owned(),
            _ => self.type_of(owner, property, &property.mapping, None),
        };
        let is_required = role == Role::Version
            || basic
                .columns
                .iter()
                .all(|it| it.column().is_some_and(|it| !it.nullable));
        let is_boxed = basic
            .type_name
            .as_ref()
            .is_some_and(|name| name.starts_with("java.lang."));
        if is_required && !is_generated && !is_boxed {
            unboxed(&class)
        } else {
            class
        }
    }

    fn type_of(
        &self,
        owner: EntityId,
        property: &Property,
        mapping: &Mapping,
        declared: Option<&String>,
    ) -> String {
        let declared = declared.filter(|name| name.contains('.')).cloned();
        match mapping {
            Mapping::Basic(basic) => {
                declared
                    .or_else(|| class_of_value(basic))
                    .unwrap_or_else(|| match basic.type_name.as_deref() {
                        Some(name)
                            if name.ends_with("Type")
                                || name.ends_with("Converter")
                                || !name.contains('.') =>
                        {
                            "java.lang.Object".to_owned()
                        }
                        name => name.unwrap_or("java.lang.String").to_owned(),
                    })
            }
            Mapping::Component(component) => self
                .component_class(owner, property, component)
                .unwrap_or("java.util.Map".to_owned()),
            Mapping::ToOne(to_one) => class_of(&self.model[to_one.target]),
            Mapping::Any(_) | Mapping::Collection(_) => {
                declared.unwrap_or("java.lang.Object".to_owned())
            }
        }
    }

    /// The interface, which an array lacks, and its type arguments.
    pub fn collection_type(
        &self,
        owner: EntityId,
        property: &Property,
        collection: &Collection,
    ) -> (Option<&'static str>, Vec<String>) {
        let (behaviour, is_sorted) = (&property.behaviour, property.behaviour.sort.is_some());
        let element = match &collection.element {
            Element::OneToMany(target) => class_of(&self.model[*target]),
            Element::Stored(stored) => {
                self.type_of(owner, property, stored, behaviour.java.arguments.last())
            }
        };
        let by_property = || {
            let (target, name) = (
                property.mapping.target()?,
                collection.key_property.as_deref()?,
            );
            let property = self
                .model
                .property_at(target, name)
                .or(self.model.id_property(target))?;
            Some(self.type_of(
                target,
                property,
                &property.mapping,
                property.behaviour.java.name.as_ref(),
            ))
        };
        let key = || {
            let own = collection.index.as_ref().map(|index| {
                self.type_of(owner, property, index, behaviour.java.arguments.first())
            });
            own.or_else(by_property)
                .unwrap_or("java.lang.Object".to_owned())
        };
        match collection.kind {
            CollectionKind::Array => {
                let declared = behaviour
                    .java
                    .name
                    .as_ref()
                    .and_then(|java| java.strip_suffix("[]"))
                    .map(str::to_owned);
                (None, vec![declared.unwrap_or(element)])
            }
            CollectionKind::Map => (
                Some(if is_sorted {
                    "java.util.SortedMap"
                } else {
                    "java.util.Map"
                }),
                vec![key(), element],
            ),
            CollectionKind::Set => (
                Some(if is_sorted {
                    "java.util.SortedSet"
                } else {
                    "java.util.Set"
                }),
                vec![element],
            ),
            _ if behaviour.java.name.as_deref() == Some("java.util.Collection") => {
                (Some("java.util.Collection"), vec![element])
            }
            _ => (Some("java.util.List"), vec![element]),
        }
    }
}
