//! What a query returns: values, entities, references to entities, components and fetched
//! collections.

use std::sync::Arc;

use indexmap::IndexMap;

use crate::base::text::counted;
use crate::model::value::Value;
use crate::model::{CollectionKind, EntityId, Model};

/// More characters than a terminal has columns.
const PREVIEW_LENGTH: usize = 1000;

pub type Members = Vec<(Arc<str>, Cell)>;

#[derive(Debug, Clone, PartialEq)]
pub enum Cell {
    Value(Value),
    Entity(Box<Instance>),
    /// An entity that has not been loaded: the association's declared target, and the id.
    Reference(EntityId, Box<Cell>),
    Component(Members),
    Collection(Box<Elements>),
}

#[derive(Debug, Clone, PartialEq)]
pub struct Instance {
    /// Its concrete class.
    pub entity: EntityId,
    pub id: Cell,
    pub properties: Members,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Elements {
    pub kind: CollectionKind,
    /// Keyed by what tells an element from the others.
    pub entries: IndexMap<String, Entry>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Entry {
    /// A list's index or a map's key.
    pub key: Option<Cell>,
    pub element: Cell,
}

impl Cell {
    pub const NULL: Self = Self::Value(Value::Null);

    pub fn is_null(&self) -> bool {
        matches!(self, Self::Value(Value::Null))
    }

    pub fn members(&self) -> &[(Arc<str>, Self)] {
        match self {
            Self::Entity(instance) => &instance.properties,
            Self::Component(members) => members,
            _ => &[],
        }
    }

    pub fn member(&self, name: &str) -> Option<&Self> {
        self.members()
            .iter()
            .find(|(own, _)| **own == *name)
            .map(|(_, cell)| cell)
    }

    /// Equal for two cells of one column exactly if they hold the same value or the same entity.
    pub fn identity(&self) -> String {
        match self {
            Self::Value(value) => format!("{value:?}"),
            Self::Entity(instance) => format!("{}#{}", instance.entity.0, instance.id.identity()),
            Self::Reference(entity, id) => format!("{}#{}", entity.0, id.identity()),
            Self::Component(members) => members
                .iter()
                .map(|(_, member)| member.identity() + ",")
                .collect(),
            Self::Collection(_) => String::new(),
        }
    }

    /// On one line, for people: `Order#17`, `{lat: 1, lon: 2}`, `[a, b]`.
    pub fn summary(&self, model: &Model) -> String {
        let entity =
            |entity: EntityId, id: &Self| format!("{}#{}", model[entity].name, id.summary(model));
        match self {
            Self::Value(value) => value.to_string(),
            Self::Entity(instance) => entity(instance.entity, &instance.id),
            Self::Reference(target, id) => entity(*target, id),
            Self::Component(members) => {
                let parts: Vec<String> = members
                    .iter()
                    .map(|(name, cell)| format!("{name}: {}", cell.summary(model)))
                    .collect();
                format!("{{{}}}", parts.join(", "))
            }
            Self::Collection(elements) => {
                let entry = |(key, element): (Option<&Self>, &Self)| match key {
                    Some(key) => format!("{}: {}", key.summary(model), element.summary(model)),
                    None => element.summary(model),
                };
                let parts: Vec<String> = elements.in_order().into_iter().map(entry).collect();
                format!("[{}]", parts.join(", "))
            }
        }
    }

    /// A summary that is quick to make however large the cell is, for places that show only its
    /// start.
    pub fn preview(&self, model: &Model) -> String {
        match self {
            Self::Value(Value::Text(text)) => text.chars().take(PREVIEW_LENGTH).collect(),
            Self::Value(Value::Bytes(bytes)) => {
                Value::Bytes(bytes.iter().copied().take(PREVIEW_LENGTH).collect()).to_string()
            }
            Self::Collection(elements) => counted(elements.entries.len(), "element", "elements"),
            _ => self.summary(model),
        }
    }

    /// A value as it is, and anything else as JSON.
    pub fn full_text(&self, model: &Model) -> String {
        if let Self::Value(value) = self {
            value.to_string()
        } else {
            self.to_json(model)
        }
    }
}

impl Elements {
    /// The elements, a list's in the order of their index. Only a map's come with their keys.
    pub fn in_order(&self) -> Vec<(Option<&Cell>, &Cell)> {
        let mut entries: Vec<&Entry> = self.entries.values().collect();
        if matches!(self.kind, CollectionKind::List | CollectionKind::Array) {
            entries.sort_by_key(|entry| match entry.key {
                Some(Cell::Value(Value::Integer(index))) => index,
                _ => 0,
            });
        }
        entries
            .into_iter()
            .map(|entry| match self.kind {
                CollectionKind::Map => (entry.key.as_ref(), &entry.element),
                _ => (None, &entry.element),
            })
            .collect()
    }
}
