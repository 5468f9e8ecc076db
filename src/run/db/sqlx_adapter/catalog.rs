//! Reading a database's catalog with SQL, in the same few queries however many tables it has.

use std::ops::ControlFlow;

use crate::base::journal::Level;
use crate::compile::sql::Statement;
use crate::model::value::Value;
use crate::run::db::{Connection, DriverError, DriverResult, Fault, Monitor};

pub struct CatalogReader<'a> {
    pub(super) connection: &'a mut dyn Connection,
    pub(super) monitor: &'a Monitor,
    pub(super) schemas: &'a [String],
    pub(super) progress: &'a dyn Fn(&str),
}

impl CatalogReader<'_> {
    /// `subject` tells the user what is being read.
    pub fn rows(&mut self, subject: &str, sql: &str) -> DriverResult<Vec<Row>> {
        (self.progress)(subject);
        self.query(sql)
    }

    /// The same, but a refusal is only logged.
    pub fn rows_unless_refused(
        &mut self,
        subject: &str,
        sql: &str,
    ) -> DriverResult<Option<Vec<Row>>> {
        match self.rows(subject, sql) {
            Err(DriverError::Refused(refusal)) => {
                let message = Fault::Refused(refusal).to_string();
                self.monitor.journal.record(Level::Error, message);
                Ok(None)
            }
            outcome => outcome.map(Some),
        }
    }

    /// The row of a query that has exactly one.
    pub fn single_row(&mut self, sql: &str) -> DriverResult<Row> {
        Ok(self.query(sql)?.pop().unwrap_or_default())
    }

    /// A condition that `column` names one of the schemas that were asked for, if any were. It may
    /// let more through, as the rules are applied again later.
    pub fn schema_condition(&self, column: &str) -> Option<String> {
        if self.schemas.is_empty() {
            return None;
        }
        let like = |pattern: &String| {
            let pattern = pattern.replace(".*", "%").replace(['\'', '\\'], "_");
            format!("{column} like '{pattern}'")
        };
        let conditions: Vec<String> = self.schemas.iter().map(like).collect();
        Some(format!("({})", conditions.join(" or ")))
    }

    fn query(&mut self, sql: &str) -> DriverResult<Vec<Row>> {
        let statement = Statement::plain(sql);
        let mut rows = Vec::new();
        self.monitor
            .read(self.connection, &statement, &mut |values| {
                rows.push(Row(values.into_iter()));
                ControlFlow::Continue(())
            })?;
        Ok(rows)
    }
}

/// A row of a catalog query. Each call takes its next value.
#[derive(Default)]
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

    /// Reads a JSON array.
    pub fn list(&mut self) -> Vec<String> {
        serde_json::from_str(&self.text()).unwrap_or_default()
    }
}

/// Finds the index or key that a row belongs to, where each row gives one of its columns.
pub fn find_or_push<T>(items: &mut Vec<T>, is_wanted: impl Fn(&T) -> bool, new: T) -> &mut T {
    match items.iter().position(is_wanted) {
        Some(position) => &mut items[position],
        None => items.push_mut(new),
    }
}
