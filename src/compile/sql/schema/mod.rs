//! The tables, keys and sequences that a model needs, and the DDL that makes them.

mod builder;
mod collections;
mod column_type;
mod ddl;
mod foreign_keys;
mod id_generator;
mod schema_update;

pub use column_type::SqlType;
pub use ddl::Script;
use indexmap::IndexMap;
pub use schema_update::Existing;

use crate::model::value::Value;
use crate::model::{Column, Identifier, Index, Table, Type};

#[derive(Default)]
pub struct Schema {
    /// By their qualified names in lower case, as several mappings may share a table.
    tables: IndexMap<String, Definition>,
    sequences: Vec<Sequence>,
}

/// A table with its columns, keys and indexes.
#[derive(Clone, Default)]
pub struct Definition {
    pub table: Table,
    pub is_view: bool,
    pub fields: Vec<Field>,
    pub primary_key: Vec<Identifier>,
    pub foreign_keys: Vec<ForeignKey>,
    pub indexes: Vec<Index>,
    pub checks: Vec<String>,
    pub comment: Option<String>,
    /// What a generator's table starts with, as SQL values for all its columns.
    rows: Vec<Vec<Value>>,
}

/// A column, with the type of what is mapped to it.
#[derive(Clone)]
pub struct Field {
    pub column: Column,
    pub ty: Type,
    pub sql: SqlType,
    pub is_identity: bool,
    /// It is an array, and `sql` is the type of its elements.
    is_array: bool,
    /// The name of its enum, if that is a type of the database's.
    enum_type: Option<String>,
}

#[derive(Clone)]
pub struct ForeignKey {
    pub name: Option<String>,
    pub columns: Vec<Identifier>,
    pub target: Table,
    pub target_columns: Vec<Identifier>,
    pub cascades: bool,
}

struct Sequence {
    name: Table,
    start: u32,
    step: u32,
}

fn table_key(table: &Table) -> String {
    table.to_string().to_lowercase()
}

/// Whether both have the same columns, in any order.
fn same_columns(some: &[Identifier], others: &[Identifier]) -> bool {
    some.len() == others.len()
        && some
            .iter()
            .all(|one| others.iter().any(|other| one.same_as(other)))
}

impl Schema {
    pub fn tables(&self) -> impl Iterator<Item = &Definition> {
        self.tables.values()
    }

    pub fn table(&self, table: &Table) -> Option<&Definition> {
        self.tables.get(&table_key(table))
    }

    /// Forgets the types and defaults that are written in one database's own words.
    pub fn into_portable(mut self) -> Self {
        for definition in self.tables.values_mut() {
            definition.fields.iter_mut().for_each(Field::make_portable);
        }
        self
    }
}

impl Definition {
    pub fn field(&self, name: &Identifier) -> Option<&Field> {
        self.fields
            .iter()
            .find(|field| field.column.name.same_as(name))
    }
}
