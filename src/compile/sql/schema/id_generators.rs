//! The identity columns, sequences and tables that ids come from.

use super::builder::Deriver;
use super::{Field, Sequence, SqlType, key_of};
use crate::model::value::Value;
use crate::model::{Column, Difference, EntityId, Generator, Identifier, Kind, Table};

fn field(name: &str, kind: Kind, sql: SqlType) -> Field {
    Field::new(Column::named(Identifier::parse(name)), kind.into(), sql)
}

impl Deriver<'_> {
    pub(super) fn add_generator(&mut self, id: EntityId) {
        let entity = &self.model[id];
        match &entity.generator {
            Some(Generator::Sequence { name, start, step }) => {
                self.add_sequence(name, *start, *step)
            }
            Some(Generator::Native { sequence }) if self.dialect.ddl.prefers_sequences => {
                let own = self
                    .version
                    .has(Difference::SequencePerEntity)
                    .then(|| format!("{}_SEQ", entity.table.name.text));
                let step = if self.version.has(Difference::SequencePerEntity) {
                    50
                } else {
                    1
                };
                self.add_sequence(
                    sequence
                        .as_ref()
                        .or(own.as_ref())
                        .map_or("hibernate_sequence", String::as_str),
                    1,
                    step,
                );
            }
            Some(Generator::Identity | Generator::Native { .. }) => {
                for table in self.homes(id) {
                    let first = self
                        .definition(table)
                        .filter(|it| it.primary_key.len() == 1)
                        .and_then(|it| it.fields.first_mut());
                    first.into_iter().for_each(|key| key.is_identity = true);
                }
            }
            Some(Generator::Table {
                table,
                key_column,
                value_column,
                ..
            }) => {
                let name =
                    |given: &Option<String>, usual: &str| given.clone().unwrap_or(usual.to_owned());
                let mut key = field(
                    &name(key_column, "sequence_name"),
                    Kind::Text,
                    SqlType::Varchar,
                );
                key.column.nullable = false;
                let value = field(&name(value_column, "next_val"), Kind::Long, SqlType::BigInt);
                let table = Table::parse(&name(table, "hibernate_sequences"));
                if let Some(definition) = self.definition(&table).filter(|it| it.fields.is_empty())
                {
                    (definition.primary_key, definition.fields) =
                        (vec![key.column.name.clone()], vec![key, value]);
                }
            }
            _ => {}
        }
        let defaults = entity
            .properties
            .iter()
            .flat_map(|it| it.mapping.columns())
            .filter_map(|it| it.column()?.default.as_deref());
        for name in
            defaults.filter_map(|default| default.strip_prefix("nextval('")?.split('\'').next())
        {
            self.add_sequence(name, 1, 1);
        }
    }

    fn add_sequence(&mut self, name: &str, start: u32, step: u32) {
        let name = Table::parse(name);
        if self.dialect.ddl.drop_sequence.is_none() {
            if let Some(definition) = self.definition(&name).filter(|it| it.fields.is_empty()) {
                definition
                    .fields
                    .push(field("next_val", Kind::Long, SqlType::BigInt));
                definition.rows.push(vec![Value::Integer(start.into())]);
            }
        } else if self
            .schema
            .sequences
            .iter()
            .all(|known| key_of(&known.name) != key_of(&name))
        {
            self.schema.sequences.push(Sequence { name, start, step });
        }
    }
}
