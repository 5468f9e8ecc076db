//! The statements that add to a database what the mappings have and it lacks. None of them drops or
//! changes anything.

use std::collections::HashMap;

use super::{Definition, Field, ForeignKey, Schema, Script, are_same};
use crate::compile::sql::Dialect;
use crate::model::catalog::{self, Catalog, Name};
use crate::model::{Identifier, Table};

fn identifiers(names: &[String]) -> Vec<Identifier> {
    names.iter().map(Identifier::plain).collect()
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
        catalog.tables.iter().for_each(|table| {
            tables
                .entry(table.id.name.to_lowercase())
                .or_default()
                .push(table)
        });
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

    fn is_at(&self, table: &Table, id: &Name) -> bool {
        let is_home = match self.dialect.home(table) {
            Some(home) => self.is_named(home, id.home()),
            None => self.catalog.shortened(id).home().is_empty(),
        };
        is_home && self.is_named(&table.name, &id.name)
    }

    pub fn table(&self, table: &Table) -> Option<&'c catalog::Table> {
        self.tables
            .get(&table.name.text.to_lowercase())?
            .iter()
            .find(|it| self.is_at(table, &it.id))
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

    pub fn has_sequence(&self, name: &Table) -> bool {
        self.catalog
            .sequences
            .iter()
            .any(|it| self.is_at(name, &it.id))
            || self.table(name).is_some()
    }
}

impl Script<'_> {
    pub fn update(&mut self, schema: &Schema, catalog: &Catalog) {
        let existing = Existing::new(catalog, self.dialect);
        for table in &catalog.tables {
            let names = table
                .indexes
                .iter()
                .map(|it| &it.name)
                .chain(table.foreign_keys.iter().map(|it| &it.name));
            self.taken.extend(names.map(|name| name.to_lowercase()));
        }
        let missing: Vec<&Definition> = schema
            .made()
            .filter(|it| existing.table(&it.table).is_none())
            .collect();
        self.create_homes(&missing);
        let is_used = |name: &str| {
            catalog
                .tables
                .iter()
                .flat_map(|it| &it.columns)
                .any(|it| it.declared.eq_ignore_ascii_case(name))
        };
        for (name, labels) in Schema::enum_types(schema.made())
            .into_iter()
            .filter(|(name, _)| !is_used(name))
        {
            self.create_enum(name, labels);
        }
        schema
            .sequences
            .iter()
            .filter(|it| !existing.has_sequence(&it.name))
            .for_each(|it| self.create_sequence(it));
        let mut keys: Vec<(&Table, &ForeignKey)> = Vec::new();
        for definition in schema.made() {
            let lacking = match existing.table(&definition.table) {
                Some(table) if table.kind == catalog::TableKind::View => Vec::new(),
                Some(table) => self.extend_table(definition, table, &existing),
                None => {
                    self.create_table(definition);
                    definition
                        .foreign_keys
                        .iter()
                        .filter(|_| self.dialect.ddl.alters_constraints)
                        .collect()
                }
            };
            keys.extend(lacking.into_iter().map(|key| (&definition.table, key)));
        }
        keys.into_iter()
            .for_each(|(table, key)| self.add_foreign_key(table, key));
    }

    /// Returns the foreign keys that are yet to be added.
    fn extend_table<'s>(
        &mut self,
        definition: &'s Definition,
        table: &catalog::Table,
        existing: &Existing<'_>,
    ) -> Vec<&'s ForeignKey> {
        let is_known = |key: &&ForeignKey| {
            table
                .foreign_keys
                .iter()
                .any(|it| are_same(&identifiers(&it.columns), &key.columns))
        };
        let mut keys: Vec<&ForeignKey> = definition
            .foreign_keys
            .iter()
            .filter(|key| !is_known(key))
            .collect();
        for field in definition.fields.iter().filter(|it| {
            !table
                .columns
                .iter()
                .any(|known| existing.is_named(&it.column.name, &known.name))
        }) {
            let own = keys.iter().position(|key| {
                !self.dialect.ddl.alters_constraints && key.columns == [field.column.name.clone()]
            });
            self.add_column(
                &definition.table,
                field,
                own.map(|position| keys.remove(position)),
            );
        }
        for index in &definition.indexes {
            let serves = |columns: &[String], unique: bool| {
                (unique || !index.unique) && are_same(&identifiers(columns), &index.columns)
            };
            if !serves(&table.primary_key, true)
                && !table
                    .indexes
                    .iter()
                    .any(|it| serves(&it.columns, it.unique))
            {
                self.create_index(&definition.table, index);
            }
        }
        for key in keys.extract_if(.., |_| !self.dialect.ddl.alters_constraints) {
            let (name, columns) = (self.dialect.name, self.names(&key.columns));
            self.warnings.push(format!(
                "{name} cannot add a foreign key to a table, so `{}` ({columns}) stays without",
                definition.table
            ));
        }
        keys
    }

    fn add_column(&mut self, table: &Table, field: &Field, key: Option<&ForeignKey>) {
        let mut field = field.clone();
        if !field.column.nullable && field.column.default.is_none() {
            self.warnings.push(format!(
                "`{table}.{}` is added without `not null`, as it has no default for the rows that exist",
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
