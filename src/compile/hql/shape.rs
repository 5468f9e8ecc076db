//! How the columns of a SQL row make up the cells of a result.

use std::sync::Arc;

use crate::model::value::Value;
use crate::model::{CollectionKind, EntityId, Type};

#[derive(Debug, Clone)]
pub enum Shape {
    Value {
        column: usize,
        ty: Type,
    },
    /// A column whose values stand for others, as a discriminator's do for class names.
    Lookup {
        column: usize,
        ty: Type,
        entries: Vec<(Value, Value)>,
    },
    Entity(Box<EntityShape>),
    /// A to-one association: its declared target and its id.
    Reference {
        entity: EntityId,
        id: Box<Shape>,
    },
    /// An `any` association: the class that a column names, and its id.
    AnyReference {
        class: ClassColumn,
        id: Box<Shape>,
    },
    /// The first of these that is not null.
    FirstOf(Vec<Shape>),
    Component(Vec<(Arc<str>, Shape)>),
    Collection(Box<CollectionShape>),
}

#[derive(Debug, Clone)]
pub struct EntityShape {
    pub entity: EntityId,
    pub id: Shape,
    /// Absent if the entity has no subclasses.
    pub class: Option<ClassColumn>,
    /// Each with the entity that declares it: a row has only those of its own class and its
    /// ancestors.
    pub properties: Vec<(EntityId, Arc<str>, Shape)>,
}

#[derive(Debug, Clone)]
pub struct ClassColumn {
    pub column: usize,
    pub ty: Type,
    pub labels: Vec<(Value, EntityId)>,
    /// The class of a row whose value is none of the labels.
    pub otherwise: Option<EntityId>,
}

/// A fetched collection, of which each SQL row holds at most one element.
#[derive(Debug, Clone)]
pub struct CollectionShape {
    pub kind: CollectionKind,
    /// A column that is null if the row holds no element.
    pub presence: usize,
    /// What tells elements apart, where the element itself does not: an index, a map's key or an
    /// idbag's id.
    pub key: Option<Shape>,
    pub element: Shape,
}

impl Shape {
    pub fn has_collection(&self) -> bool {
        match self {
            Self::Collection(_) => true,
            Self::Entity(entity) => entity
                .properties
                .iter()
                .any(|(_, _, shape)| shape.has_collection()),
            Self::Component(members) => members.iter().any(|(_, shape)| shape.has_collection()),
            _ => false,
        }
    }
}
