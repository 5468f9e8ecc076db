//! The identity columns, sequences and tables that ids come from.

use super::builder::Builder;
use super::{Field, Sequence, SqlType, table_key};
use crate::model::value::Value;
use crate::model::{Column, Difference, EntityId, Generator, Identifier, Kind, Table};

fn field(name: &str, kind: Kind, sql: SqlType) -> Field {
    Field::new(Column::named(Identifier::parse(name)), kind.into(), sql)
}

impl Builder<'_> {
    pub(super) fn add_generator(&mut self, id: EntityId) {
        match &self.model[id].generator {
            Some(Generator::Sequence { name, start, step }) => {
                self.add_sequence(name, *start, *step)
            }
            Some(Generator::Native { sequence }) if self.dialect.ddl.prefers_sequences => {
                self.add_native_sequence(id, sequence.as_deref())
            }
            Some(Generator::Identity | Generator::Native { .. }) => self.make_identity(id),
            Some(Generator::Table {
                table,
                key_column,
                value_column,
                ..
            }) => self.add_generator_table(
                table.as_deref().unwrap_or("hibernate_sequences"),
                key_column.as_deref().unwrap_or("sequence_name"),
                value_column.as_deref().unwrap_or("next_val"),
            ),
            _ => {}
        }
        self.add_sequences_in_defaults(id);
    }

    fn add_native_sequence(&mut self, id: EntityId, name: Option<&str>) {
        if self.version.has(Difference::SequencePerEntity) {
            let default = format!("{}_SEQ", self.model[id].table.name.text);
            self.add_sequence(name.unwrap_or(&default), 1, 50);
        } else {
            self.add_sequence(name.unwrap_or("hibernate_sequence"), 1, 1);
        }
    }

    fn make_identity(&mut self, id: EntityId) {
        for table in self.tables_of(id) {
            if let Some(definition) = self.definition(table)
                && definition.primary_key.len() == 1
                && let Some(key) = definition.fields.first_mut()
            {
                key.is_identity = true;
            }
        }
    }

    fn add_generator_table(&mut self, table: &str, key_column: &str, value_column: &str) {
        if let Some(definition) = self.definition(&Table::parse(table))
            && definition.fields.is_empty()
        {
            let mut key = field(key_column, Kind::Text, SqlType::Varchar);
            key.column.nullable = false;
            definition.primary_key = vec![key.column.name.clone()];
            definition.fields = vec![key, field(value_column, Kind::Long, SqlType::BigInt)];
        }
    }

    /// A column whose default is `nextval('…')` needs that sequence.
    fn add_sequences_in_defaults(&mut self, id: EntityId) {
        let properties = self.model[id].properties.iter();
        let columns = properties.flat_map(|it| it.mapping.columns());
        for default in columns.filter_map(|it| it.column()?.default.as_deref()) {
            if let Some(rest) = default.strip_prefix("nextval('") {
                let name = rest.split_once('\'').map_or(rest, |(name, _)| name);
                self.add_sequence(name, 1, 1);
            }
        }
    }

    /// Where the database has no sequences, a table of one row stands in.
    fn add_sequence(&mut self, name: &str, start: u32, step: u32) {
        let name = Table::parse(name);
        if self.dialect.ddl.drop_sequence.is_some() {
            let is_same = |known: &Sequence| table_key(&known.name) == table_key(&name);
            if !self.schema.sequences.iter().any(is_same) {
                self.schema.sequences.push(Sequence { name, start, step });
            }
        } else if let Some(definition) = self.definition(&name)
            && definition.fields.is_empty()
        {
            definition.fields = vec![field("next_val", Kind::Long, SqlType::BigInt)];
            definition.rows.push(vec![Value::Integer(start.into())]);
        }
    }
}
