//! From one SQL row to cells.

use std::sync::Arc;

use indexmap::IndexMap;

use super::cell::{Cell, Elements, Entry, Instance, Members};
use crate::compile::hql::shape::{ClassColumn, CollectionShape, EntityShape, Shape};
use crate::model::value::Value;
use crate::model::{CollectionKind, EntityId, Model, Type};

pub struct Row<'a> {
    pub model: &'a Model,
    pub values: &'a [Value],
    /// Its position in the result, which is all that tells the elements of a bag apart.
    pub number: u64,
}

impl Row<'_> {
    #[inline]
    fn value(&self, column: usize, ty: &Type) -> Value {
        self.values.get(column).map_or(Value::Null, |value| {
            value.converted(ty).unwrap_or_else(|| value.clone())
        })
    }

    /// A `char` column pads its values, and a mapping's labels are not padded.
    fn label(&self, column: usize, ty: &Type) -> Value {
        match self.value(column, ty) {
            Value::Text(text) => Value::text(text.trim_end()),
            other => other,
        }
    }

    #[inline]
    pub fn cell(&self, shape: &Shape) -> Cell {
        match shape {
            Shape::Value { column, ty } => Cell::Value(self.value(*column, ty)),
            _ => self.non_null(shape).unwrap_or(Cell::NULL),
        }
    }

    fn non_null(&self, shape: &Shape) -> Option<Cell> {
        let cell = match shape {
            Shape::Value { .. } => self.cell(shape),
            Shape::Lookup {
                column,
                ty,
                entries,
            } => {
                let label = self.label(*column, ty);
                match entries.iter().find(|(known, _)| *known == label) {
                    Some((_, meaning)) => Cell::Value(meaning.clone()),
                    None => Cell::Value(label),
                }
            }
            Shape::Entity(entity) => self.entity(entity)?,
            Shape::Reference { entity, id } => {
                Cell::Reference(*entity, Box::new(self.non_null(id)?))
            }
            Shape::AnyReference { class, id } => {
                Cell::Reference(self.class(class)?, Box::new(self.non_null(id)?))
            }
            Shape::FirstOf(shapes) => shapes.iter().find_map(|shape| self.non_null(shape))?,
            Shape::Component(members) => self.component(members)?,
            Shape::Collection(collection) => self.collection(collection),
        };
        if cell.is_null() { None } else { Some(cell) }
    }

    /// As in Hibernate, a component whose members are all null is null.
    fn component(&self, shapes: &[(Arc<str>, Shape)]) -> Option<Cell> {
        let members: Members = shapes
            .iter()
            .map(|(name, shape)| (name.clone(), self.cell(shape)))
            .collect();
        if members.iter().all(|(_, cell)| cell.is_null()) {
            return None;
        }
        Some(Cell::Component(members))
    }

    fn class(&self, class: &ClassColumn) -> Option<EntityId> {
        let label = self.label(class.column, &class.ty);
        class
            .labels
            .iter()
            .find(|(known, _)| *known == label)
            .map(|(_, entity)| *entity)
            .or(class.otherwise)
    }

    /// A row whose discriminator no class claims shows as the class that was asked for.
    fn entity(&self, shape: &EntityShape) -> Option<Cell> {
        let id = self.non_null(&shape.id)?;
        let class = shape.class.as_ref().and_then(|class| self.class(class));
        let entity = class
            .filter(|class| self.model.is_a(*class, shape.entity))
            .unwrap_or(shape.entity);
        let mut properties = Vec::with_capacity(shape.properties.len());
        for (owner, name, property) in &shape.properties {
            if self.model.is_a(entity, *owner) {
                properties.push((name.clone(), self.cell(property)));
            }
        }
        Some(Cell::Entity(Box::new(Instance {
            entity,
            id,
            properties,
        })))
    }

    /// A row holds at most one element. Merging the rows gathers the rest.
    fn collection(&self, shape: &CollectionShape) -> Cell {
        let mut entries = IndexMap::new();
        let is_present = self
            .values
            .get(shape.presence)
            .is_some_and(|value| !value.is_null());
        if is_present && let Some(element) = self.non_null(&shape.element) {
            let key = shape.key.as_ref().map(|key| self.cell(key));
            let may_repeat = shape.kind == CollectionKind::Bag && !shape.element.has_collection();
            let identity = if may_repeat {
                self.number.to_string()
            } else {
                key.as_ref().unwrap_or(&element).identity()
            };
            entries.insert(identity, Entry { key, element });
        }
        Cell::Collection(Box::new(Elements {
            kind: shape.kind,
            entries,
        }))
    }
}
