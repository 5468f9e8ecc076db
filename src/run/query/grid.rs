//! A result as flat columns: entities and components spread over one for each property.

use std::borrow::Cow;
use std::sync::Arc;

use super::cell::Cell;
use crate::compile::hql::Plan;
use crate::compile::hql::shape::Shape;
use crate::model::Model;
use crate::model::value::Value;

#[derive(Debug, Clone)]
pub struct GridColumn {
    pub heading: String,
    /// The cell of a row that it is a part of.
    pub item: usize,
    part: Part,
}

#[derive(Debug, Clone, PartialEq)]
enum Part {
    /// The names that lead from the cell to this part of it.
    Member(Vec<Arc<str>>),
    /// The name of an entity's concrete class.
    Class,
}

/// Entities of several hierarchies have no properties in common, and so are not spread.
pub fn grid_columns(plans: &[Plan]) -> Vec<GridColumn> {
    let columns = plans.first().map_or(&[][..], |plan| &plan.columns);
    let mut grid: Vec<GridColumn> = Vec::new();
    for (item, column) in columns.iter().enumerate() {
        let mut parts = Vec::new();
        if plans.len() == 1 {
            collect_parts(&column.shape, &mut Vec::new(), &mut parts);
        }
        if parts.is_empty() {
            parts.push(Part::Member(Vec::new()));
        }
        for part in parts {
            let own = match &part {
                Part::Member(path) => path.join("."),
                Part::Class => "class".to_owned(),
            };
            let heading = match own.as_str() {
                "" => column.name.clone(),
                _ if columns.len() == 1 => own,
                _ => format!("{}.{own}", column.name),
            };
            grid.push(GridColumn {
                heading,
                item,
                part,
            });
        }
    }
    grid
}

fn collect_parts(shape: &Shape, path: &mut Vec<Arc<str>>, parts: &mut Vec<Part>) {
    let members: Vec<(&Arc<str>, &Shape)> = match shape {
        Shape::Entity(entity) => {
            if entity.class.is_some() {
                parts.push(Part::Class);
            }
            entity
                .properties
                .iter()
                .map(|(_, name, shape)| (name, shape))
                .collect()
        }
        Shape::Component(members) => members.iter().map(|(name, shape)| (name, shape)).collect(),
        _ => {
            // Two subclasses may each have a property of one name.
            let part = Part::Member(path.clone());
            if !parts.contains(&part) {
                parts.push(part);
            }
            return;
        }
    };
    for (name, member) in members {
        path.push(name.clone());
        collect_parts(member, path, parts);
        path.pop();
    }
}

impl GridColumn {
    /// The name of the property that it shows, if it shows one.
    pub fn property(&self) -> Option<&str> {
        match &self.part {
            Part::Member(path) => path.last().map(|name| &**name),
            Part::Class => None,
        }
    }

    /// This column's part of a row. None where the row's class has no such property.
    pub fn of<'r>(&self, row: &'r [Cell], model: &Model) -> Option<Cow<'r, Cell>> {
        match (&self.part, row.get(self.item)?) {
            (Part::Class, Cell::Entity(instance)) => {
                let name = Value::text(&model[instance.entity].name);
                Some(Cow::Owned(Cell::Value(name)))
            }
            (Part::Class, other) => Some(Cow::Borrowed(other)),
            (Part::Member(path), mut cell) => {
                for name in path {
                    if cell.is_null() {
                        break;
                    }
                    cell = cell.member(name)?;
                }
                Some(Cow::Borrowed(cell))
            }
        }
    }
}
