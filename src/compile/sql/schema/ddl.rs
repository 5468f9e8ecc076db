//! The statements that create and drop a schema.

use std::collections::HashSet;

use indexmap::IndexMap;

use super::{Definition, Field, ForeignKey, Schema, Sequence};
use crate::base::names;
use crate::compile::sql::Dialect;
use crate::compile::sql::dialect::Comments;
use crate::compile::sql::writer::Writer;
use crate::model::value::Value;
use crate::model::{Identifier, Index, Kind, Table};

/// DDL statements for one dialect, as they are gathered.
pub struct Script<'d> {
    pub(super) dialect: &'d Dialect,
    /// A line for each column.
    is_formatted: bool,
    /// The names of constraints and indexes so far, in lower case. Some databases want them unique
    /// in a whole schema.
    pub(super) constraint_names: HashSet<String>,
    pub statements: Vec<String>,
    /// What could not be done as the mappings have it.
    pub warnings: Vec<String>,
}

impl Schema {
    /// The tables that DDL makes, which leaves out the views.
    pub(super) fn base_tables(&self) -> impl DoubleEndedIterator<Item = &Definition> {
        self.tables
            .values()
            .filter(|definition| !definition.is_view)
    }

    /// The constants of each of the database's own enum types.
    pub(super) fn enum_types(&self) -> IndexMap<&str, &[String]> {
        let mut types = IndexMap::new();
        for field in self.base_tables().flat_map(|definition| &definition.fields) {
            if let (Some(name), Some(enumeration)) = (&field.enum_type, field.ty.enumeration()) {
                types.insert(name.as_str(), enumeration.constants.as_slice());
            }
        }
        types
    }
}

impl<'d> Script<'d> {
    /// A script with each statement on one line.
    pub fn compact(dialect: &'d Dialect) -> Self {
        Self {
            dialect,
            is_formatted: false,
            constraint_names: HashSet::new(),
            statements: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// A script with a line for each column and constraint.
    pub fn formatted(dialect: &'d Dialect) -> Self {
        Self {
            is_formatted: true,
            ..Self::compact(dialect)
        }
    }

    fn written(&self, write: impl FnOnce(&mut Writer<'_>)) -> String {
        let mut writer = Writer::new(self.dialect, usize::MAX);
        write(&mut writer);
        writer.out.text
    }

    pub fn table(&self, table: &Table) -> String {
        self.written(|writer| writer.table(table))
    }

    pub fn names(&self, names: &[Identifier]) -> String {
        self.written(|writer| writer.names(names))
    }

    fn name(&self, name: &Identifier) -> String {
        self.written(|writer| writer.name(name))
    }

    fn value(&self, value: &Value) -> String {
        self.written(|writer| writer.literal(value, Kind::Unknown))
    }

    fn text(&self, text: &str) -> String {
        self.value(&Value::text(text))
    }

    fn check(&self, sql: &str) -> String {
        format!(
            "check ({})",
            self.written(|writer| writer.fragment(sql, None))
        )
    }

    /// The given name or one made of the rest, with a number after it if it is taken.
    fn constraint_name(
        &mut self,
        given: Option<&str>,
        prefix: &str,
        table: &Table,
        columns: &[Identifier],
    ) -> String {
        let mut parts = vec![prefix, &table.name.text];
        parts.extend(columns.iter().map(|column| column.text.as_str()));
        let mut generated = parts
            .join("_")
            .to_lowercase()
            .replace(|c: char| !c.is_alphanumeric(), "_");
        // Room is left for a number.
        generated.truncate(generated.floor_char_boundary(self.dialect.ddl.max_name_length - 3));

        let wanted = Identifier::parse(given.unwrap_or(&generated));
        let text = names::unique(&wanted.text, |name| {
            self.constraint_names.contains(&name.to_lowercase())
        });
        self.constraint_names.insert(text.to_lowercase());
        self.name(&Identifier { text, ..wanted })
    }

    pub fn drop(&mut self, schema: &Schema) {
        let ddl = &self.dialect.ddl;
        if let Some(template) = ddl.drop_foreign_key {
            self.drop_foreign_keys(schema, template);
        }

        if let Some((off, _)) = ddl.foreign_key_switch {
            self.statements.push(off.to_owned());
        }
        for definition in schema.base_tables().rev() {
            let name = self.table(&definition.table);
            self.statements.push(ddl.drop_table.replace("$0", &name));
        }
        if let Some((_, on)) = ddl.foreign_key_switch {
            self.statements.push(on.to_owned());
        }

        if let Some(template) = ddl.drop_sequence {
            for sequence in &schema.sequences {
                let name = self.table(&sequence.name);
                self.statements.push(template.replace("$0", &name));
            }
        }
        if ddl.has_enum_types {
            for name in schema.enum_types().into_keys() {
                self.statements.push(format!("drop type if exists {name}"));
            }
        }
    }

    fn drop_foreign_keys(&mut self, schema: &Schema, template: &str) {
        // A script of its own gives them the names that `create` does, and leaves those free here.
        let mut namer = Self::compact(self.dialect);
        for Definition {
            table,
            foreign_keys,
            ..
        } in schema.base_tables()
        {
            for key in foreign_keys {
                let name = namer.constraint_name(key.name.as_deref(), "fk", table, &key.columns);
                let statement = template.replace("$0", &self.table(table));
                self.statements.push(statement.replace("$1", &name));
            }
        }
    }

    /// Foreign keys come last, so that tables may refer to each other.
    pub fn create(&mut self, schema: &Schema) {
        for definition in schema.base_tables() {
            self.create_schema_of(&definition.table);
        }
        for (name, constants) in schema.enum_types() {
            self.create_enum(name, constants);
        }
        for sequence in &schema.sequences {
            self.create_sequence(sequence);
        }
        for definition in schema.base_tables() {
            self.create_table(definition);
        }
        if self.dialect.ddl.alters_constraints {
            for definition in schema.base_tables() {
                for key in &definition.foreign_keys {
                    self.add_foreign_key(&definition.table, key);
                }
            }
        }
    }

    /// Creates the schema or catalog that a table is in, once.
    pub(super) fn create_schema_of(&mut self, table: &Table) {
        let (Some(template), Some(schema)) = (
            self.dialect.ddl.create_schema,
            self.dialect.qualifier_of(table),
        ) else {
            return;
        };
        let statement = template.replace("$0", &self.name(schema));
        if !self.statements.contains(&statement) {
            self.statements.push(statement);
        }
    }

    pub(super) fn create_enum(&mut self, name: &str, constants: &[String]) {
        if self.dialect.ddl.has_enum_types {
            let labels: Vec<String> = constants.iter().map(|label| self.text(label)).collect();
            let labels = labels.join(", ");
            self.statements
                .push(format!("create type {name} as enum ({labels})"));
        }
    }

    pub(super) fn create_sequence(&mut self, Sequence { name, start, step }: &Sequence) {
        self.statements.push(format!(
            "create sequence {} start with {start} increment by {step}",
            self.table(name)
        ));
    }

    pub(super) fn column(&self, field: &Field) -> String {
        let column = &field.column;
        let declared = field.declared_type(self.dialect);
        // A mapping's own type may already say more than the type.
        let lowered = declared.to_lowercase();
        let is_numbered = ["serial", "identity", "auto_increment"]
            .iter()
            .any(|word| lowered.contains(word));

        let mut parts = vec![self.name(&column.name), declared];
        if field.is_identity && !is_numbered {
            parts.extend(self.dialect.ddl.identity.map(str::to_owned));
        }
        if !field.is_identity
            && let Some(default) = &column.default
        {
            parts.push(format!("default {default}"));
        }
        if !column.nullable && !lowered.contains("not null") {
            parts.push("not null".to_owned());
        }
        parts.extend(self.comment_clause(column.comment.as_deref()));
        if let Some(check) = &column.check {
            parts.push(self.check(check));
        }
        parts.join(" ")
    }

    fn comment_clause(&self, comment: Option<&str>) -> Option<String> {
        match self.dialect.ddl.comments {
            Comments::Statements => None,
            Comments::Clauses => Some(format!("comment {}", self.text(comment?))),
            Comments::InText => Some(format!("/* {} */", comment?.replace("*/", "* /"))),
        }
    }

    pub(super) fn comment_on(
        &mut self,
        table: &Table,
        column: Option<&Identifier>,
        comment: Option<&str>,
    ) {
        let (Some(comment), Comments::Statements) = (comment, self.dialect.ddl.comments) else {
            return;
        };
        let subject = match column {
            Some(column) => format!("column {}.{}", self.table(table), self.name(column)),
            None => format!("table {}", self.table(table)),
        };
        self.statements
            .push(format!("comment on {subject} is {}", self.text(comment)));
    }

    /// With its comments, its indexes and its first rows.
    pub(super) fn create_table(&mut self, definition: &Definition) {
        let table = &definition.table;
        let name = self.table(table);
        let elements = self.table_elements(definition);
        let body = if self.is_formatted {
            format!("(\n    {}\n)", elements.join(",\n    "))
        } else {
            format!("({})", elements.join(", "))
        };
        let statement = match self.comment_clause(definition.comment.as_deref()) {
            None => format!("create table {name} {body}"),
            Some(comment) if self.dialect.ddl.comments == Comments::InText => {
                format!("create table {name} {comment} {body}")
            }
            Some(comment) => format!("create table {name} {body} {comment}"),
        };
        self.statements.push(statement);

        self.comment_on(table, None, definition.comment.as_deref());
        for Field { column, .. } in &definition.fields {
            self.comment_on(table, Some(&column.name), column.comment.as_deref());
        }
        for index in definition.indexes.iter().filter(|index| !index.unique) {
            self.create_index(table, index);
        }
        for row in &definition.rows {
            let values: Vec<String> = row.iter().map(|value| self.value(value)).collect();
            let values = values.join(", ");
            self.statements
                .push(format!("insert into {name} values ({values})"));
        }
    }

    /// The columns and constraints between the parentheses of `create table`.
    fn table_elements(&mut self, definition: &Definition) -> Vec<String> {
        let table = &definition.table;
        let mut elements: Vec<String> =
            definition.fields.iter().map(|it| self.column(it)).collect();
        if !definition.primary_key.is_empty() {
            let columns = self.names(&definition.primary_key);
            elements.push(format!("primary key ({columns})"));
        }
        for index in definition.indexes.iter().filter(|index| index.unique) {
            let name = self.constraint_name(index.name.as_deref(), "uk", table, &index.columns);
            let columns = self.names(&index.columns);
            elements.push(format!("constraint {name} unique ({columns})"));
        }
        for check in &definition.checks {
            elements.push(self.check(check));
        }
        if !self.dialect.ddl.alters_constraints {
            for key in &definition.foreign_keys {
                elements.push(self.foreign_key(table, key));
            }
        }
        elements
    }

    pub(super) fn create_index(&mut self, table: &Table, index: &Index) {
        let (prefix, kind) = if index.unique {
            ("uk", "unique index")
        } else {
            ("ix", "index")
        };
        let name = self.constraint_name(index.name.as_deref(), prefix, table, &index.columns);
        let (table, columns) = (self.table(table), self.names(&index.columns));
        self.statements
            .push(format!("create {kind} {name} on {table} ({columns})"));
    }

    pub(super) fn references(&self, key: &ForeignKey) -> String {
        let action = if key.cascades {
            " on delete cascade"
        } else {
            ""
        };
        format!(
            "references {} ({}){action}",
            self.table(&key.target),
            self.names(&key.target_columns)
        )
    }

    fn foreign_key(&mut self, table: &Table, key: &ForeignKey) -> String {
        let name = self.constraint_name(key.name.as_deref(), "fk", table, &key.columns);
        format!(
            "constraint {name} foreign key ({}) {}",
            self.names(&key.columns),
            self.references(key)
        )
    }

    pub(super) fn add_foreign_key(&mut self, table: &Table, key: &ForeignKey) {
        let constraint = self.foreign_key(table, key);
        let gap = if self.is_formatted { "\n    " } else { " " };
        self.statements.push(format!(
            "alter table {}{gap}add {constraint}",
            self.table(table)
        ));
    }
}
