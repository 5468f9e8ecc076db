//! What a query returns: values, entities, references to entities, components and fetched
//! collections.

use std::fmt::Write;
use std::sync::Arc;

use indexmap::IndexMap;

use crate::base::text::counted;
use crate::model::value::Value;
use crate::model::{CollectionKind, EntityId, Model};

/// More characters than a terminal has columns.
const PREVIEW: usize = 1000;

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
    /// Each element with its index or key if it has one, by what tells it from the others.
    pub entries: IndexMap<String, (Option<Cell>, Cell)>,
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
        let listed = |parts: Vec<String>| parts.join(", ");
        match self {
            Self::Value(value) => value.to_string(),
            Self::Entity(instance) => format!(
                "{}#{}",
                model[instance.entity].name,
                instance.id.summary(model)
            ),
            Self::Reference(entity, id) => format!("{}#{}", model[*entity].name, id.summary(model)),
            Self::Component(members) => {
                format!(
                    "{{{}}}",
                    listed(
                        members
                            .iter()
                            .map(|(name, cell)| format!("{name}: {}", cell.summary(model)))
                            .collect()
                    )
                )
            }
            Self::Collection(elements) => {
                let entry = |(key, element): (Option<&Self>, &Self)| match key {
                    Some(key) => format!("{}: {}", key.summary(model), element.summary(model)),
                    None => element.summary(model),
                };
                format!(
                    "[{}]",
                    listed(elements.in_order().into_iter().map(entry).collect())
                )
            }
        }
    }

    /// A summary that is quick to make however large the cell is, for places that show only its
    /// start.
    pub fn preview(&self, model: &Model) -> String {
        match self {
            Self::Value(Value::Text(text)) => text.chars().take(PREVIEW).collect(),
            Self::Value(Value::Bytes(bytes)) => {
                Value::Bytes(bytes.iter().copied().take(PREVIEW).collect()).to_string()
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

    pub fn to_json(&self, model: &Model) -> String {
        let mut json = String::new();
        self.write_json(model, &mut json);
        json
    }

    /// Written by hand, so that numbers keep their exact digits.
    pub fn write_json(&self, model: &Model, out: &mut String) {
        let identified = |entity: EntityId, id: &Self, out: &mut String| {
            out.push_str("{\"$entity\":");
            write_json_string(&model[entity].name, out);
            out.push_str(",\"$id\":");
            id.write_json(model, out);
        };
        let member = |separator: &str, name: Option<&str>, cell: &Self, out: &mut String| {
            out.push_str(separator);
            if let Some(name) = name {
                write_json_string(name, out);
                out.push(':');
            }
            cell.write_json(model, out);
        };
        let separators = || [""].into_iter().chain(std::iter::repeat(","));
        match self {
            Self::Value(Value::Text(text)) => write_json_string(text, out),
            Self::Value(value @ Value::Bytes(_)) => write_json_string(&value.to_string(), out),
            Self::Value(value @ Value::Float(float)) if !float.is_finite() => {
                write_json_string(&value.to_string(), out)
            }
            Self::Value(value) => _ = write!(out, "{value}"),
            Self::Entity(instance) => {
                identified(instance.entity, &instance.id, out);
                instance
                    .properties
                    .iter()
                    .for_each(|(name, cell)| member(",", Some(name), cell, out));
                out.push('}');
            }
            Self::Reference(entity, id) => {
                identified(*entity, id, out);
                out.push('}');
            }
            Self::Component(members) => {
                out.push('{');
                members
                    .iter()
                    .zip(separators())
                    .for_each(|((name, cell), separator)| member(separator, Some(name), cell, out));
                out.push('}');
            }
            Self::Collection(elements) => {
                let is_map = elements.kind == CollectionKind::Map;
                out.push(if is_map { '{' } else { '[' });
                for ((key, element), separator) in elements.in_order().into_iter().zip(separators())
                {
                    member(
                        separator,
                        key.map(|key| key.summary(model)).as_deref(),
                        element,
                        out,
                    );
                }
                out.push(if is_map { '}' } else { ']' });
            }
        }
    }
}

impl Elements {
    /// A list by its index. Only a map's entries come with their keys.
    pub fn in_order(&self) -> Vec<(Option<&Cell>, &Cell)> {
        let mut entries: Vec<_> = self.entries.values().collect();
        if matches!(self.kind, CollectionKind::List | CollectionKind::Array) {
            entries.sort_by_key(|(index, _)| {
                if let Some(Cell::Value(Value::Integer(index))) = index {
                    *index
                } else {
                    0
                }
            });
        }
        entries
            .into_iter()
            .map(|(key, element)| {
                (
                    key.as_ref().filter(|_| self.kind == CollectionKind::Map),
                    element,
                )
            })
            .collect()
    }
}

/// Escapes every control character, also those that JSON would let through to a terminal.
pub fn write_json_string(text: &str, out: &mut String) {
    out.push('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => out.extend(['\\', c]),
            '\n' => out.push_str("\\n"),
            _ if c.is_control() => _ = write!(out, "\\u{:04x}", u32::from(c)),
            _ => out.push(c),
        }
    }
    out.push('"');
}
