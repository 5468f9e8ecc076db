//! Reading a database's catalog, in the same few queries however many tables it has.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use super::{Address, Database, Fault};
use crate::compile::sql::Statement;
use crate::model::catalog::{Catalog, FORMAT_VERSION, Name, Table};
use crate::model::value::Value;

impl Database {
    /// `schemas` are patterns with `.*`; with none, the usual ones are read. `progress` is told
    /// what is read next.
    pub fn catalog(
        &mut self,
        schemas: &[String],
        progress: &dyn Fn(&str),
    ) -> Result<Catalog, Fault> {
        let target = self.context.target.clone();
        let mut reader = Reader {
            database: self,
            schemas,
            progress,
            tables: BTreeMap::new(),
        };
        let catalog = match target.address {
            Address::Postgres(_) => super::postgres::catalog::read(&mut reader),
            Address::MySql(_) => super::mysql::catalog::read(&mut reader),
            Address::Sqlite(_) => super::sqlite::catalog::read(&mut reader),
        }?;
        let (dialect, tables) = (
            target.dialect().family.to_owned(),
            reader.tables.into_values().collect(),
        );
        Ok(Catalog {
            version: FORMAT_VERSION,
            dialect,
            tables,
            ..catalog
        })
    }
}

pub struct Reader<'a> {
    database: &'a mut Database,
    schemas: &'a [String],
    progress: &'a dyn Fn(&str),
    pub tables: BTreeMap<Name, Table>,
}

impl Reader<'_> {
    pub fn rows(&mut self, what: &str, sql: &str) -> Result<Vec<Row>, Fault> {
        (self.progress)(what);
        let (statement, mut rows) = (Statement::plain(sql), Vec::new());
        self.database.read(&statement, &mut |values| {
            rows.push(Row(values.into_iter()));
            ControlFlow::Continue(())
        })?;
        Ok(rows)
    }

    /// A condition that `column` names a chosen schema. It may let more through, as the rules are
    /// applied again later.
    pub fn chosen(&self, column: &str) -> Option<String> {
        let like = |pattern: &String| {
            format!(
                "{column} like '{}'",
                pattern.replace(".*", "%").replace(['\'', '\\'], "_")
            )
        };
        let conditions: Vec<String> = self.schemas.iter().map(like).collect();
        (!conditions.is_empty()).then(|| format!("({})", conditions.join(" or ")))
    }
}

/// Its values are taken one by one, in order.
pub struct Row(std::vec::IntoIter<Value>);

impl Row {
    /// None for null, and for the empty string.
    pub fn optional(&mut self) -> Option<String> {
        let text = match self.0.next()? {
            Value::Null => return None,
            Value::Bytes(bytes) => String::from_utf8_lossy(&bytes).into_owned(),
            other => other.to_string(),
        };
        Some(text).filter(|text| !text.is_empty())
    }

    pub fn text(&mut self) -> String {
        self.optional().unwrap_or_default()
    }

    pub fn flag(&mut self) -> bool {
        matches!(self.text().as_str(), "true" | "1")
    }

    pub fn number(&mut self) -> u32 {
        self.text().parse().unwrap_or_default()
    }

    /// From a JSON array.
    pub fn list(&mut self) -> Vec<String> {
        serde_json::from_str(&self.text()).unwrap_or_default()
    }
}

/// The item that a row belongs to, where each row gives one of an item's columns.
pub fn entry<T>(items: &mut Vec<T>, is_it: impl Fn(&T) -> bool, new: T) -> &mut T {
    match items.iter().position(is_it) {
        Some(position) => &mut items[position],
        None => items.push_mut(new),
    }
}
