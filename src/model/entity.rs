//! Entities and their place in a class hierarchy.

use super::{
    Basic, Column, Filter, Generator, Index, Lazy, Meta, Property, Role, Selectable, Table,
};
use crate::base::diagnostic::Location;
use crate::base::text::simple_name;

/// An entity's position in its model.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct EntityId(pub usize);

#[derive(Debug, Clone)]
pub struct Entity {
    /// Hibernate's entity name: the class's full name, unless the mapping gives another.
    pub full_name: String,
    /// The shortest name that HQL takes for it.
    pub name: String,
    pub class: Option<String>,
    /// The classes and interfaces above its class, which a query may name to mean all that are
    /// below.
    pub supertypes: Lazy<Vec<String>>,
    pub parent: Option<EntityId>,
    pub children: Vec<EntityId>,
    pub inheritance: Inheritance,
    pub is_abstract: bool,
    /// A superclass could not be read, so it may have more properties.
    pub is_partial: bool,
    /// Left out of a query for a supertype that is not mapped, such as `Object`.
    pub explicit_polymorphism: bool,
    /// The table of its own properties. A single-table subclass repeats its parent's.
    pub table: Table,
    pub secondary_tables: Vec<SecondaryTable>,
    /// Only those that it declares, the id among them.
    pub properties: Vec<Property>,
    /// On the root of a hierarchy that has one.
    pub discriminator: Option<Basic>,
    pub discriminator_value: DiscriminatorValue,
    /// Even a query for the root leaves out rows whose discriminator no class claims.
    pub forces_discriminator: bool,
    /// SQL that hides rows of the root's table.
    pub restriction: Option<String>,
    /// The column that marks a row as deleted. The restriction tests it.
    pub soft_delete: Option<Column>,
    pub filters: Vec<Filter>,
    pub generator: Option<Generator>,
    pub is_mutable: bool,
    /// DDL leaves it alone.
    pub is_view: bool,
    /// Hibernate reads and writes its fields, rather than calling its accessors.
    pub uses_fields: bool,
    /// The indexes, the check and the comment are those of its table.
    pub indexes: Vec<Index>,
    pub check: Option<String>,
    pub comment: Option<String>,
    /// What else the mapping says, by name, so that an exporter can tell what it drops.
    pub unmodelled: Vec<String>,
    pub meta: Vec<Meta>,
    pub location: Location,
}

/// How an entity's rows relate to its parent's.
#[derive(Debug, Clone)]
pub enum Inheritance {
    Root,
    SingleTable,
    Joined {
        key: Vec<Selectable>,
    },
    /// Its table repeats every inherited column.
    Union,
}

#[derive(Debug, Clone, PartialEq)]
pub enum DiscriminatorValue {
    Is(String),
    Null,
    /// Any value that no other class claims.
    Other,
}

#[derive(Debug, Clone)]
pub struct SecondaryTable {
    pub table: Table,
    pub key: Vec<Selectable>,
    /// An entity may have no row in it.
    pub optional: bool,
}

impl Entity {
    /// A root, as yet with no properties.
    pub fn new(class: &str, table: Table, location: Location) -> Self {
        Self {
            full_name: class.to_owned(),
            name: simple_name(class).to_owned(),
            class: Some(class.to_owned()),
            supertypes: Lazy::default(),
            parent: None,
            children: Vec::new(),
            inheritance: Inheritance::Root,
            is_abstract: false,
            is_partial: false,
            explicit_polymorphism: false,
            table,
            secondary_tables: Vec::new(),
            properties: Vec::new(),
            discriminator: None,
            discriminator_value: DiscriminatorValue::Is(class.to_owned()),
            forces_discriminator: false,
            restriction: None,
            soft_delete: None,
            filters: Vec::new(),
            generator: None,
            is_mutable: true,
            is_view: false,
            uses_fields: false,
            indexes: Vec::new(),
            check: None,
            comment: None,
            unmodelled: Vec::new(),
            meta: Vec::new(),
            location,
        }
    }

    pub fn declared_id(&self) -> Option<&Property> {
        self.properties
            .iter()
            .find(|property| property.role == Role::Id)
    }
}
