//! One model of entities, properties and tables, whichever reader built it.

mod behaviour;
pub mod catalog;
mod entity;
mod labels;
mod lazy;
mod property;
mod relational;
mod reserved;
mod types;
pub mod value;
mod version;

use std::collections::HashMap;
use std::iter::successors;
use std::sync::Arc;

pub use behaviour::{Behaviour, Cascade, Generator, JavaType};
pub use entity::{DiscriminatorValue, Entity, EntityId, Inheritance, SecondaryTable};
pub use lazy::Lazy;
pub use property::{
    Any, Basic, Collection, CollectionKind, Component, Element, Filter, Link, Mapping, Meta,
    Property, Role, ToOne,
};
pub use relational::{Column, Identifier, Index, Selectable, Table};
pub use reserved::is_reserved;
pub use types::{Enumeration, Kind, Storage, Type, java_class};
pub use version::{Difference, HibernateVersion};

use crate::base::diagnostic::Location;

#[derive(Clone, Default)]
pub struct Model {
    pub entities: Vec<Entity>,
    /// Every name that a query may use: full names, short names and imports.
    pub names: HashMap<String, EntityId>,
    pub queries: Vec<NamedQuery>,
    pub filters: Vec<FilterDefinition>,
    pub constants: Option<Arc<dyn Constants>>,
}

/// The project's Java constants, which queries may name. There are too many to list beforehand.
pub trait Constants: Send + Sync {
    fn find(&self, dotted: &str) -> Option<Constant>;
}

pub enum Constant {
    Text(String),
    Integer(i64),
    Float(f64),
    Boolean(bool),
}

#[derive(Debug, Clone)]
pub struct NamedQuery {
    pub name: String,
    pub text: String,
    /// The text is SQL rather than HQL.
    pub native: bool,
    pub location: Location,
}

#[derive(Debug, Clone)]
pub struct FilterDefinition {
    pub name: String,
    pub condition: Option<String>,
    /// Each one's name and the name of its type.
    pub parameters: Vec<(String, String)>,
}

/// How the classes under one root share tables.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Strategy {
    /// Also an entity with no subclasses.
    SingleTable,
    Joined,
    Union,
}

impl std::ops::Index<EntityId> for Model {
    type Output = Entity;

    fn index(&self, id: EntityId) -> &Entity {
        &self.entities[id.0]
    }
}

impl Model {
    pub fn ids(&self) -> impl Iterator<Item = EntityId> + use<> {
        (0..self.entities.len()).map(EntityId)
    }

    pub fn find(&self, name: &str) -> Option<EntityId> {
        self.names.get(name).copied()
    }

    /// The entity, then its parent, and so on up.
    pub fn lineage(&self, id: EntityId) -> impl Iterator<Item = EntityId> {
        successors(Some(id), |id| self[*id].parent)
    }

    /// The entity and everything below it, parents first.
    pub fn with_subclasses(&self, id: EntityId) -> Vec<EntityId> {
        let mut entities = vec![id];
        for child in &self[id].children {
            entities.extend(self.with_subclasses(*child));
        }
        entities
    }

    pub fn root(&self, id: EntityId) -> EntityId {
        self.lineage(id).last().unwrap_or(id)
    }

    pub fn is_a(&self, id: EntityId, ancestor: EntityId) -> bool {
        self.lineage(id).any(|id| id == ancestor)
    }

    pub fn strategy(&self, id: EntityId) -> Strategy {
        let first_child = self[self.root(id)].children.first();
        match first_child.map(|child| &self[*child].inheritance) {
            Some(Inheritance::Joined { .. }) => Strategy::Joined,
            Some(Inheritance::Union) => Strategy::Union,
            _ => Strategy::SingleTable,
        }
    }

    /// The entity that brought in the table where this one keeps its own properties.
    pub fn table_owner(&self, id: EntityId) -> EntityId {
        self.lineage(id)
            .find(|id| !matches!(self[*id].inheritance, Inheritance::SingleTable))
            .unwrap_or(id)
    }

    pub fn id_property(&self, id: EntityId) -> Option<&Property> {
        self[self.root(id)].declared_id()
    }

    /// The columns that hold the id in the entity's own table.
    pub fn key_columns(&self, id: EntityId) -> Vec<&Selectable> {
        match &self[self.table_owner(id)].inheritance {
            Inheritance::Joined { key } => key.iter().collect(),
            _ => self
                .id_property(id)
                .map(|id| id.mapping.columns())
                .unwrap_or_default(),
        }
    }

    /// Inherited properties, then its own, each with the entity that declares it.
    pub fn properties(&self, id: EntityId) -> impl Iterator<Item = (EntityId, &Property)> {
        let above: Vec<EntityId> = self.lineage(id).skip(1).collect();
        above
            .into_iter()
            .rev()
            .chain([id])
            .flat_map(|owner| self.declared(owner))
    }

    /// The properties that only subclasses have.
    pub fn subclass_properties(&self, id: EntityId) -> impl Iterator<Item = (EntityId, &Property)> {
        self[id]
            .children
            .iter()
            .flat_map(|child| self.with_subclasses(*child))
            .flat_map(|owner| self.declared(owner))
    }

    /// Its properties and its subclasses', as Hibernate lets a parent's alias reach them all.
    pub fn reachable(&self, id: EntityId) -> impl Iterator<Item = (EntityId, &Property)> {
        self.properties(id).chain(self.subclass_properties(id))
    }

    fn declared(&self, id: EntityId) -> impl Iterator<Item = (EntityId, &Property)> {
        self[id]
            .properties
            .iter()
            .map(move |property| (id, property))
    }

    /// The property at a dotted path that stays within the entity, as in `property-ref`.
    pub fn property_at(&self, id: EntityId, path: &str) -> Option<&Property> {
        fn find_named<'m>(
            among: impl Iterator<Item = &'m Property>,
            name: &str,
        ) -> Option<&'m Property> {
            among
                .flat_map(|property| [vec![property], property.flattened()].concat())
                .find(|property| property.name == name)
        }

        let mut names = path.split('.');
        let all = self.reachable(id).map(|(_, property)| property);
        let first = find_named(all, names.next()?)?;
        names.try_fold(first, |owner, name| {
            find_named(owner.mapping.members().iter(), name)
        })
    }

    /// What a key that points at `target` matches there: the properties at `paths`, which are
    /// separated by commas, or else the id.
    pub fn referenced(&self, target: EntityId, paths: Option<&str>) -> Vec<&Property> {
        match paths {
            Some(paths) => paths
                .split(',')
                .map(|path| self.property_at(target, path))
                .collect::<Option<_>>()
                .unwrap_or_default(),
            None => self.id_property(target).into_iter().collect(),
        }
    }

    /// The columns that such a key matches.
    pub fn referenced_columns(&self, target: EntityId, paths: Option<&str>) -> Vec<&Selectable> {
        match paths {
            Some(_) => self
                .referenced(target, paths)
                .into_iter()
                .flat_map(|it| it.mapping.columns())
                .collect(),
            None => self.key_columns(target),
        }
    }

    /// The type of each of a mapping's columns. A foreign key has those of what it refers to.
    pub fn column_types(&self, mapping: &Mapping) -> Vec<Type> {
        let types_of = |properties: Vec<&Property>| {
            properties
                .into_iter()
                .flat_map(|it| self.column_types(&it.mapping))
                .collect()
        };
        match mapping {
            Mapping::Basic(basic) => vec![basic.ty.clone(); basic.columns.len()],
            Mapping::Any(any) => vec![any.class.ty.clone(), any.id.ty.clone()],
            Mapping::Component(component) => types_of(component.properties.iter().collect()),
            Mapping::ToOne(to_one) if matches!(to_one.link, Link::ForeignKey { .. }) => {
                types_of(self.referenced(to_one.target, to_one.referenced.as_deref()))
            }
            Mapping::ToOne(_) | Mapping::Collection(_) => Vec::new(),
        }
    }
}
