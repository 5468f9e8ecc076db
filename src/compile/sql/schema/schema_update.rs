//! The statements that bring a database up to date with the mappings. They only add: none drops or
//! changes anything.

use std::collections::HashMap;

use super::{Definition, Field, ForeignKey, Schema, Script, same_columns};
use crate::compile::sql::Dialect;
use crate::model::catalog::{self, Catalog, Name};
use crate::model::{Identifier, Index, Table};

fn are_named(names: &[String], columns: &[Identifier]) -> bool {
    let names: Vec<Identifier> = names.iter().map(Identifier::plain).collect();
    same_columns(&names, columns)
}

fn has_foreign_key(table: &catalog::Table, key: &ForeignKey) -> bool {
    table
        .foreign_keys
        .iter()
        .any(|known| are_named(&known.columns, &key.columns))
}

/// The primary key or a unique index will do for a plain one too.
fn has_index(table: &catalog::Table, index: &Index) -> bool {
    let serves = |known: &catalog::Index| {
        (known.unique || !index.unique) && are_named(&known.columns, &index.columns)
    };
    are_named(&table.primary_key, &index.columns) || table.indexes.iter().any(serves)
}

/// A catalog's tables and sequences, by the names that mappings give them.
pub struct Existing<'c> {
    catalog: &'c Catalog,
    dialect: &'c Dialect,
    tables: HashMap<String, Vec<&'c catalog::Table>>,
}

impl<'c> Existing<'c> {
    pub fn new(catalog: &'c Catalog, dialect: &'c Dialect) -> Self {
        let mut tables: HashMap<String, Vec<&catalog::Table>> = HashMap::new();
        for table in &catalog.tables {
            tables
                .entry(table.id.name.to_lowercase())
                .or_default()
                .push(table);
        }
        Self {
            catalog,
            dialect,
            tables,
        }
    }

    fn is_named(&self, wanted: &Identifier, name: &str) -> bool {
        match (self.dialect.folds_names, wanted.quoted) {
            (Some(_), true) => wanted.text == name,
            (Some(fold), false) => fold(&wanted.text) == name,
            (None, _) => wanted.text.to_lowercase() == name.to_lowercase(),
        }
    }

    fn is_table(&self, table: &Table, id: &Name) -> bool {
        let is_same_schema = match self.dialect.qualifier_of(table) {
            Some(schema) => self.is_named(schema, id.namespace()),
            None => self.catalog.shortened(id).namespace().is_empty(),
        };
        is_same_schema && self.is_named(&table.name, &id.name)
    }

    pub fn table(&self, table: &Table) -> Option<&'c catalog::Table> {
        self.tables
            .get(&table.name.text.to_lowercase())?
            .iter()
            .find(|it| self.is_table(table, &it.id))
            .copied()
    }

    pub fn column(
        &self,
        table: &'c catalog::Table,
        name: &Identifier,
    ) -> Option<&'c catalog::Column> {
        table
            .columns
            .iter()
            .find(|column| self.is_named(name, &column.name))
    }

    fn uses_type(&self, name: &str) -> bool {
        let mut columns = self.catalog.tables.iter().flat_map(|table| &table.columns);
        columns.any(|column| column.declared.eq_ignore_ascii_case(name))
    }

    /// A table counts too, as it stands in where the database has no sequences.
    pub fn has_sequence(&self, name: &Table) -> bool {
        self.catalog
            .sequences
            .iter()
            .any(|it| self.is_table(name, &it.id))
            || self.table(name).is_some()
    }
}

impl Script<'_> {
    pub fn update(&mut self, schema: &Schema, catalog: &Catalog) {
        let existing = Existing::new(catalog, self.dialect);
        for table in &catalog.tables {
            let indexes = table.indexes.iter().map(|it| &it.name);
            let names = indexes.chain(table.foreign_keys.iter().map(|it| &it.name));
            self.constraint_names
                .extend(names.map(|name| name.to_lowercase()));
        }

        for Definition { table, .. } in schema.base_tables() {
            if existing.table(table).is_none() {
                self.create_schema_of(table);
            }
        }
        for (name, constants) in schema.enum_types() {
            if !existing.uses_type(name) {
                self.create_enum(name, constants);
            }
        }
        for sequence in &schema.sequences {
            if !existing.has_sequence(&sequence.name) {
                self.create_sequence(sequence);
            }
        }

        // Foreign keys come last, so that tables may refer to each other.
        let mut keys: Vec<(&Table, &ForeignKey)> = Vec::new();
        for definition in schema.base_tables() {
            let missing = match existing.table(&definition.table) {
                Some(table) if table.kind == catalog::TableKind::View => continue,
                Some(table) => self.extend_table(definition, table, &existing),
                None => {
                    self.create_table(definition);
                    definition.foreign_keys.iter().collect()
                }
            };
            keys.extend(missing.into_iter().map(|key| (&definition.table, key)));
        }
        if self.dialect.ddl.alters_constraints {
            for (table, key) in keys {
                self.add_foreign_key(table, key);
            }
        }
    }

    /// Adds the missing columns and indexes, and returns the missing foreign keys.
    fn extend_table<'s, 'c>(
        &mut self,
        definition: &'s Definition,
        table: &'c catalog::Table,
        existing: &Existing<'c>,
    ) -> Vec<&'s ForeignKey> {
        let alters_constraints = self.dialect.ddl.alters_constraints;
        let mut keys: Vec<&ForeignKey> = definition
            .foreign_keys
            .iter()
            .filter(|key| !has_foreign_key(table, key))
            .collect();

        for field in &definition.fields {
            let name = &field.column.name;
            if existing.column(table, name).is_some() {
                continue;
            }
            // Where a key cannot be added by itself, it can still come with its column.
            let inline = keys
                .iter()
                .position(|key| !alters_constraints && key.columns == std::slice::from_ref(name));
            let inline = inline.map(|position| keys.remove(position));
            self.add_column(&definition.table, field, inline);
        }
        for index in &definition.indexes {
            if !has_index(table, index) {
                self.create_index(&definition.table, index);
            }
        }

        if !alters_constraints {
            for key in &keys {
                let (name, columns) = (self.dialect.name, self.names(&key.columns));
                self.warnings.push(format!(
                    "{name} cannot add a foreign key to a table, so `{}` ({columns}) stays without",
                    definition.table
                ));
            }
        }
        keys
    }

    fn add_column(&mut self, table: &Table, field: &Field, key: Option<&ForeignKey>) {
        let mut field = field.clone();
        if !field.column.nullable && field.column.default.is_none() {
            self.warnings.push(format!(
                "`{table}.{}` is added without `not null`, as it has no default for the \
                 rows that exist",
                field.column.name.text
            ));
            field.column.nullable = true;
        }
        let references = key.map_or(String::new(), |key| format!(" {}", self.references(key)));
        self.statements.push(format!(
            "alter table {} {} {}{references}",
            self.table(table),
            self.dialect.ddl.add_column,
            self.column(&field)
        ));
        self.comment_on(
            table,
            Some(&field.column.name),
            field.column.comment.as_deref(),
        );
    }
}
