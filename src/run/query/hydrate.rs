//! From one SQL row to cells.

use indexmap::IndexMap;

use super::cell::{Cell, Elements, Instance};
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
            _ => self.present(shape).unwrap_or(Cell::NULL),
        }
    }

    fn present(&self, shape: &Shape) -> Option<Cell> {
        let cell = match shape {
            Shape::Value { .. } => self.cell(shape),
            Shape::Lookup {
                column,
                ty,
                entries,
            } => {
                let label = self.label(*column, ty);
                Cell::Value(
                    entries
                        .iter()
                        .find(|(known, _)| *known == label)
                        .map_or(label, |(_, meaning)| meaning.clone()),
                )
            }
            Shape::Entity(entity) => self.entity(entity)?,
            Shape::Reference { entity, id } => {
                Cell::Reference(*entity, Box::new(self.present(id)?))
            }
            Shape::AnyReference { class, id } => {
                Cell::Reference(self.class(class)?, Box::new(self.present(id)?))
            }
            Shape::FirstOf(shapes) => shapes.iter().find_map(|shape| self.present(shape))?,
            Shape::Component(members) => {
                let cells: Vec<_> = members
                    .iter()
                    .map(|(name, member)| (name.clone(), self.cell(member)))
                    .collect();
                Some(Cell::Component(cells)).filter(|component| {
                    component.members().iter().any(|(_, cell)| !cell.is_null())
                })?
            }
            Shape::Collection(collection) => self.collection(collection),
        };
        Some(cell).filter(|cell| !cell.is_null())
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
        let id = self.present(&shape.id)?;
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

    fn collection(&self, shape: &CollectionShape) -> Cell {
        let mut entries = IndexMap::new();
        let is_present = self
            .values
            .get(shape.presence)
            .is_some_and(|value| !value.is_null());
        if let Some(element) = self.present(&shape.element).filter(|_| is_present) {
            let key = shape.key.as_ref().map(|key| self.cell(key));
            let may_repeat = shape.kind == CollectionKind::Bag && !shape.element.has_collection();
            let identity = if may_repeat {
                self.number.to_string()
            } else {
                key.as_ref().unwrap_or(&element).identity()
            };
            entries.insert(identity, (key, element));
        }
        Cell::Collection(Box::new(Elements {
            kind: shape.kind,
            entries,
        }))
    }
}
