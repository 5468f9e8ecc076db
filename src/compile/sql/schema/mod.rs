//! The tables, keys and sequences that a model needs, and the DDL that makes them.

mod builder;
mod column_type;
mod ddl;
mod id_generators;
mod update;

pub use column_type::SqlType;
pub use ddl::Script;
use indexmap::IndexMap;
pub use update::Existing;

use crate::model::value::Value;
use crate::model::{Column, Identifier, Index, Table, Type};

#[derive(Default)]
pub struct Schema {
    /// By their qualified names in lower case, as several mappings may share a table.
    tables: IndexMap<String, Definition>,
    sequences: Vec<Sequence>,
}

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
    /// Of `sql`, as the type of an array's elements.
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

fn key_of(table: &Table) -> String {
    table.to_string().to_lowercase()
}

/// In any order.
fn are_same(some: &[Identifier], others: &[Identifier]) -> bool {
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
        self.tables.get(&key_of(table))
    }

    /// Forgets the types, defaults and checks that are written in one database's own words.
    pub fn made_portable(mut self) -> Self {
        for field in self
            .tables
            .values_mut()
            .flat_map(|definition| &mut definition.fields)
        {
            let is_unbounded =
                field.column.sql_type.take().is_some() && field.column.length.is_none();
            field.sql = match field.sql {
                _ if std::mem::take(&mut field.is_array) => SqlType::Json,
                SqlType::Varchar if is_unbounded && field.ty.enumeration().is_none() => {
                    SqlType::LongText
                }
                SqlType::Varbinary if field.column.length.is_none() => SqlType::LongBinary,
                other => other,
            };
            field.enum_type = None;
            field
                .column
                .default
                .take_if(|default| default.parse::<f64>().is_err());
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
