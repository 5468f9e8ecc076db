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

pub struct Script<'d> {
    pub(super) dialect: &'d Dialect,
    /// A line for each column.
    is_formatted: bool,
    /// Of constraints and indexes, in lower case. Some databases want them unique in a whole
    /// schema.
    pub(super) taken: HashSet<String>,
    pub statements: Vec<String>,
    /// What could not be done as the mappings have it.
    pub warnings: Vec<String>,
}

impl Schema {
    pub(super) fn made(&self) -> impl DoubleEndedIterator<Item = &Definition> {
        self.tables
            .values()
            .filter(|definition| !definition.is_view)
    }

    pub(super) fn enum_types<'s>(
        tables: impl Iterator<Item = &'s Definition>,
    ) -> IndexMap<&'s str, &'s [String]> {
        let of = |field: &'s Field| {
            Some((
                field.enum_type.as_deref()?,
                field.ty.enumeration()?.constants.as_slice(),
            ))
        };
        tables
            .flat_map(|definition| &definition.fields)
            .filter_map(of)
            .collect()
    }
}

impl<'d> Script<'d> {
    /// A script with each statement on one line.
    pub fn compact(dialect: &'d Dialect) -> Self {
        Self::new(dialect, false)
    }

    /// A script with a line for each column and constraint.
    pub fn formatted(dialect: &'d Dialect) -> Self {
        Self::new(dialect, true)
    }

    pub fn new(dialect: &'d Dialect, is_formatted: bool) -> Self {
        Self {
            dialect,
            is_formatted,
            taken: HashSet::new(),
            statements: Vec::new(),
            warnings: Vec::new(),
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
        self.written(|writer| writer.separated(names, ", ", |writer, name| writer.name(name)))
    }

    fn value(&self, value: &Value) -> String {
        self.written(|writer| writer.literal(value, Kind::Unknown))
    }

    fn text(&self, text: &str) -> String {
        self.value(&Value::text(text))
    }

    fn fragment(&self, sql: &str) -> String {
        self.written(|writer| writer.fragment(sql, None))
    }

    fn constraint_name(
        &mut self,
        given: Option<&str>,
        prefix: &str,
        table: &Table,
        columns: &[Identifier],
    ) -> String {
        let parts = [prefix, &table.name.text]
            .into_iter()
            .chain(columns.iter().map(|column| column.text.as_str()));
        let made = parts
            .collect::<Vec<_>>()
            .join("_")
            .to_lowercase()
            .replace(|c: char| !c.is_alphanumeric(), "_");
        // Room is left for a number.
        let made = &made[..made.floor_char_boundary(self.dialect.ddl.longest_name - 3)];
        let wanted = Identifier::parse(given.unwrap_or(made));
        let text = names::unique(&wanted.text, |name| {
            self.taken.contains(&name.to_lowercase())
        });
        self.taken.insert(text.to_lowercase());
        self.names(&[Identifier { text, ..wanted }])
    }

    pub fn drop(&mut self, schema: &Schema) {
        let ddl = self.dialect.ddl;
        // They get their names as they would be given them again.
        let mut namer = Self::new(self.dialect, false);
        for (table, key) in schema
            .made()
            .flat_map(|it| it.foreign_keys.iter().map(|key| (&it.table, key)))
        {
            let name = namer.constraint_name(key.name.as_deref(), "fk", table, &key.columns);
            self.statements.extend(
                ddl.drop_foreign_key
                    .map(|it| it.replace("$0", &namer.table(table)).replace("$1", &name)),
            );
        }
        let tables = schema
            .made()
            .rev()
            .map(|definition| ddl.drop_table.replace("$0", &self.table(&definition.table)));
        let sequences = schema
            .sequences
            .iter()
            .filter_map(|it| Some(ddl.drop_sequence?.replace("$0", &self.table(&it.name))));
        let types = Schema::enum_types(schema.made())
            .into_keys()
            .filter(|_| ddl.has_enum_types);
        let (before, after) = ddl
            .unchecked
            .map(|(before, after)| (before.to_owned(), after.to_owned()))
            .unzip();
        let all = before
            .into_iter()
            .chain(tables)
            .chain(after)
            .chain(sequences)
            .chain(types.map(|name| format!("drop type if exists {name}")));
        self.statements.extend(all.collect::<Vec<_>>());
    }

    /// Foreign keys come last, so that tables may refer to each other.
    pub fn create(&mut self, schema: &Schema) {
        let tables: Vec<&Definition> = schema.made().collect();
        self.create_homes(&tables);
        Schema::enum_types(schema.made())
            .into_iter()
            .for_each(|(name, labels)| self.create_enum(name, labels));
        schema
            .sequences
            .iter()
            .for_each(|sequence| self.create_sequence(sequence));
        tables
            .iter()
            .for_each(|definition| self.create_table(definition));
        for definition in tables
            .into_iter()
            .filter(|_| self.dialect.ddl.alters_constraints)
            .collect::<Vec<_>>()
        {
            definition
                .foreign_keys
                .iter()
                .for_each(|key| self.add_foreign_key(&definition.table, key));
        }
    }

    pub(super) fn create_homes(&mut self, tables: &[&Definition]) {
        for home in tables
            .iter()
            .filter_map(|definition| self.dialect.home(&definition.table))
        {
            let create = self
                .dialect
                .ddl
                .create_schema
                .map(|it| it.replace("$0", &self.names(std::slice::from_ref(home))));
            self.statements
                .extend(create.filter(|create| !self.statements.contains(create)));
        }
    }

    pub(super) fn create_enum(&mut self, name: &str, labels: &[String]) {
        let labels: Vec<String> = labels.iter().map(|label| self.text(label)).collect();
        let create = format!("create type {name} as enum ({})", labels.join(", "));
        self.statements
            .extend(self.dialect.ddl.has_enum_types.then_some(create));
    }

    pub(super) fn create_sequence(&mut self, Sequence { name, start, step }: &Sequence) {
        self.statements.push(format!(
            "create sequence {} start with {start} increment by {step}",
            self.table(name)
        ));
    }

    pub(super) fn column(&self, field: &Field) -> String {
        let (column, ddl, declared) = (
            &field.column,
            self.dialect.ddl,
            field.declared_type(self.dialect),
        );
        let says = |word: &str| declared.to_lowercase().contains(word);
        let is_numbered = says("serial") || says("identity") || says("auto_increment");
        let parts = [
            Some(self.names(std::slice::from_ref(&column.name))),
            Some(declared.clone()),
            ddl.identity
                .filter(|_| field.is_identity && !is_numbered)
                .map(str::to_owned),
            column
                .default
                .as_ref()
                .filter(|_| !field.is_identity)
                .map(|default| format!("default {default}")),
            (!column.nullable && !says("not null")).then(|| "not null".to_owned()),
            self.comment_clause(column.comment.as_deref()),
            column
                .check
                .as_ref()
                .map(|check| format!("check ({})", self.fragment(check))),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join(" ")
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
        let Some(comment) = comment.filter(|_| self.dialect.ddl.comments == Comments::Statements)
        else {
            return;
        };
        let subject = match column {
            Some(column) => format!(
                "column {}.{}",
                self.table(table),
                self.names(std::slice::from_ref(column))
            ),
            None => format!("table {}", self.table(table)),
        };
        self.statements
            .push(format!("comment on {subject} is {}", self.text(comment)));
    }

    pub(super) fn create_table(&mut self, definition: &Definition) {
        let Definition {
            table,
            fields,
            primary_key,
            foreign_keys,
            indexes,
            checks,
            comment,
            rows,
            ..
        } = definition;
        let mut items: Vec<String> = fields.iter().map(|field| self.column(field)).collect();
        items.extend(
            (!primary_key.is_empty()).then(|| format!("primary key ({})", self.names(primary_key))),
        );
        for Index { name, columns, .. } in indexes.iter().filter(|index| index.unique) {
            items.push(format!(
                "constraint {} unique ({})",
                self.constraint_name(name.as_deref(), "uk", table, columns),
                self.names(columns)
            ));
        }
        items.extend(
            checks
                .iter()
                .map(|check| format!("check ({})", self.fragment(check))),
        );
        if !self.dialect.ddl.alters_constraints {
            items.extend(
                foreign_keys
                    .iter()
                    .map(|key| self.foreign_key(table, key))
                    .collect::<Vec<_>>(),
            );
        }
        let items = if self.is_formatted {
            format!("\n    {}\n", items.join(",\n    "))
        } else {
            items.join(", ")
        };
        let said = self
            .comment_clause(comment.as_deref())
            .map_or(String::new(), |clause| format!(" {clause}"));
        let (before, after) = if self.dialect.ddl.comments == Comments::InText {
            (&*said, "")
        } else {
            ("", &*said)
        };
        self.statements.push(format!(
            "create table {}{before} ({items}){after}",
            self.table(table)
        ));
        self.comment_on(table, None, comment.as_deref());
        fields.iter().for_each(|it| {
            self.comment_on(table, Some(&it.column.name), it.column.comment.as_deref())
        });
        indexes
            .iter()
            .filter(|index| !index.unique)
            .for_each(|index| self.create_index(table, index));
        for row in rows {
            let values: Vec<String> = row.iter().map(|value| self.value(value)).collect();
            self.statements.push(format!(
                "insert into {} values ({})",
                self.table(table),
                values.join(", ")
            ));
        }
    }

    pub(super) fn create_index(
        &mut self,
        table: &Table,
        Index {
            name,
            columns,
            unique,
        }: &Index,
    ) {
        let (prefix, kind) = if *unique {
            ("uk", "unique index")
        } else {
            ("ix", "index")
        };
        let name = self.constraint_name(name.as_deref(), prefix, table, columns);
        self.statements.push(format!(
            "create {kind} {name} on {} ({})",
            self.table(table),
            self.names(columns)
        ));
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
        let (constraint, gap) = (
            self.foreign_key(table, key),
            if self.is_formatted { "\n    " } else { " " },
        );
        self.statements.push(format!(
            "alter table {}{gap}add {constraint}",
            self.table(table)
        ));
    }
}
