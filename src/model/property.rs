//! Properties, and the five ways in which one can be mapped.

use super::{Behaviour, Column, EntityId, Selectable, Table, Type};
use crate::base::diagnostic::Location;

#[derive(Debug, Clone)]
pub struct Property {
    pub name: String,
    pub mapping: Mapping,
    pub role: Role,
    /// Which of its entity's secondary tables holds it, if not the primary one.
    pub secondary: Option<usize>,
    pub behaviour: Behaviour,
    pub meta: Vec<Meta>,
    pub location: Location,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Plain,
    Id,
    Version,
    NaturalId,
}

/// A `<meta>` attribute: a note for code generators and readers.
#[derive(Debug, Clone)]
pub struct Meta {
    pub attribute: String,
    pub value: String,
    pub inherit: bool,
}

#[derive(Debug, Clone)]
pub enum Mapping {
    Basic(Basic),
    Component(Component),
    ToOne(ToOne),
    Any(Any),
    Collection(Box<Collection>),
}

#[derive(Debug, Clone)]
pub struct Basic {
    /// As the mapping names it, after typedefs.
    pub type_name: Option<String>,
    pub ty: Type,
    /// One, unless a user type spans several.
    pub columns: Vec<Selectable>,
}

/// An embeddable, a composite id or a `<properties>` group.
#[derive(Debug, Clone)]
pub struct Component {
    pub class: Option<String>,
    /// The members are properties of the owner itself, with no object between.
    pub inline: bool,
    pub properties: Vec<Property>,
}

#[derive(Debug, Clone)]
pub struct ToOne {
    pub target: EntityId,
    pub link: Link,
    /// The target's property that the link matches, if not its id.
    pub referenced: Option<String>,
}

#[derive(Debug, Clone)]
pub enum Link {
    /// The owner holds the key. With `may_dangle`, a key that matches no row reads as null.
    ForeignKey {
        columns: Vec<Selectable>,
        may_dangle: bool,
    },
    /// The owner's id is the key. If `constrained`, the target always exists.
    OwnerId { constrained: bool },
}

/// A reference to an entity of any class: one column says which, the others hold its id.
#[derive(Debug, Clone)]
pub struct Any {
    pub class: Basic,
    pub id: Basic,
    /// What the class column holds for each entity. When empty, it holds entity names.
    pub targets: Vec<(String, EntityId)>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum CollectionKind {
    Set,
    Bag,
    IdBag,
    List,
    Array,
    Map,
}

#[derive(Debug, Clone)]
pub struct Collection {
    pub kind: CollectionKind,
    /// The collection's own table. A one-to-many has none: its key and index are in the target's.
    pub table: Option<Table>,
    pub key: Vec<Selectable>,
    /// The owner's property that the key matches, if not its id.
    pub referenced: Option<String>,
    /// A list's position or a map's key.
    pub index: Option<Mapping>,
    /// What the index column holds for a list's first element.
    pub index_base: u32,
    /// In place of an index: the element's property that is a map's key.
    pub key_property: Option<String>,
    /// The surrogate key of an idbag's rows.
    pub row_id: Option<Basic>,
    pub element: Element,
    pub inverse: bool,
    /// The column that marks a row as deleted. The restriction tests it.
    pub soft_delete: Option<Column>,
    /// SQL over the table that holds the key.
    pub restriction: Option<String>,
    pub order: Option<String>,
    /// SQL over the target's table, for a many-to-many.
    pub target_restriction: Option<String>,
    pub target_order: Option<String>,
    pub filters: Vec<Filter>,
}

#[derive(Debug, Clone)]
pub enum Element {
    OneToMany(EntityId),
    /// Held in the collection's table. A many-to-many is a to-one from there.
    Stored(Mapping),
}

/// A filter attached to an entity or a collection. Filters are off unless an application turns them
/// on.
#[derive(Debug, Clone)]
pub struct Filter {
    pub name: String,
    /// Absent where the definition's own condition applies.
    pub condition: Option<String>,
    pub location: Location,
}

impl Collection {
    pub fn new(kind: CollectionKind, key: Vec<Selectable>, element: Element) -> Self {
        Self {
            kind,
            table: None,
            key,
            referenced: None,
            index: None,
            index_base: 0,
            key_property: None,
            row_id: None,
            element,
            inverse: false,
            soft_delete: None,
            restriction: None,
            order: None,
            target_restriction: None,
            target_order: None,
            filters: Vec::new(),
        }
    }
}

impl Link {
    pub fn columns_mut(&mut self) -> &mut [Selectable] {
        match self {
            Self::ForeignKey { columns, .. } => columns,
            Self::OwnerId { .. } => &mut [],
        }
    }
}

impl Mapping {
    /// What the mapping takes up in its owner's table, in order.
    pub fn columns(&self) -> Vec<&Selectable> {
        match self {
            Self::Basic(Basic { columns, .. })
            | Self::ToOne(ToOne {
                link: Link::ForeignKey { columns, .. },
                ..
            }) => columns.iter().collect(),
            Self::Component(component) => component
                .properties
                .iter()
                .flat_map(|p| p.mapping.columns())
                .collect(),
            Self::Any(any) => any.class.columns.iter().chain(&any.id.columns).collect(),
            Self::ToOne(_) | Self::Collection(_) => Vec::new(),
        }
    }

    /// The entity at the other end of an association.
    pub fn target(&self) -> Option<EntityId> {
        match self {
            Self::ToOne(to_one) => Some(to_one.target),
            Self::Collection(collection) => match &collection.element {
                Element::OneToMany(target) => Some(*target),
                Element::Stored(element) => element.target(),
            },
            _ => None,
        }
    }

    /// The members of a component, or of a collection's composite element.
    pub fn members(&self) -> &[Property] {
        match self {
            Self::Component(component) => &component.properties,
            Self::Collection(collection) => match &collection.element {
                Element::Stored(element) => element.members(),
                Element::OneToMany(_) => &[],
            },
            _ => &[],
        }
    }

    pub fn is_inline(&self) -> bool {
        matches!(self, Self::Component(Component { inline: true, .. }))
    }
}

impl Property {
    pub fn new(name: impl Into<String>, mapping: Mapping, location: Location) -> Self {
        Self {
            name: name.into(),
            mapping,
            role: Role::Plain,
            secondary: None,
            behaviour: Behaviour::default(),
            meta: Vec::new(),
            location,
        }
    }

    /// The property itself or, if it is an inline group, the members that stand in its place.
    pub fn flattened(&self) -> Vec<&Self> {
        if self.mapping.is_inline() {
            self.mapping
                .members()
                .iter()
                .flat_map(Self::flattened)
                .collect()
        } else {
            vec![self]
        }
    }
}
