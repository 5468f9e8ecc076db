//! A scratch SQLite database made from the mappings, and filled from the project's own scripts as
//! far as it can be.

mod import_script;

use std::fmt::Display;
use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use import_script::{ColumnOrders, quote};
use tempfile::TempDir;

use crate::base::diagnostic::{Diagnostic, Place, Source};
use crate::base::text;
use crate::compile::sql::{Definition, SQLITE, Schema, Script};
use crate::model::{HibernateVersion, Identifier, Kind, Model};
use crate::run::db;

/// The database lasts as long as this does.
pub struct Sandbox(TempDir);

impl Sandbox {
    /// `schemas` are read only for the order of columns, on which an `insert` that names none
    /// relies.
    pub fn build(
        model: &Model,
        schemas: &[Arc<Source>],
        data: &[Arc<Source>],
    ) -> io::Result<(Self, Vec<Diagnostic>)> {
        let sandbox = Self(TempDir::with_prefix("hibernaut-sandbox-")?);
        let orders = import_script::column_orders(schemas.iter().chain(data));

        let mut steps = Vec::new();
        for definition in Schema::of(model, HibernateVersion::NEWEST, &SQLITE).tables() {
            let mut statements = vec![create_table(definition)];
            statements.extend(add_unmapped_columns(definition, &orders));
            steps.extend(statements.into_iter().map(|sql| Step {
                sql,
                place: Place::Nowhere,
                subject: format!("the table `{}`", definition.table),
            }));
        }

        let mut warnings = Vec::new();
        for statement in data.iter().flat_map(import_script::statements) {
            let subject = format!("`{}`", text::clip(&statement.text(), 60));
            let sql = statement.for_sqlite(&orders);
            let place = Place::File(statement.location);
            match sql {
                Some(sql) => steps.push(Step {
                    sql,
                    place,
                    subject,
                }),
                None => {
                    let reason = "it only inserts, updates and deletes";
                    warnings.push(skipped(place, &subject, reason));
                }
            }
        }

        let scripts = steps.iter().map(|step| step.sql.as_str());
        let refusals = db::create_sqlite(&sandbox.path(), scripts).map_err(io::Error::other)?;
        for (position, reason) in refusals {
            let step = &steps[position];
            warnings.push(skipped(step.place.clone(), &step.subject, reason));
        }
        Ok((sandbox, warnings))
    }

    pub fn path(&self) -> PathBuf {
        self.0.path().join("sandbox.db")
    }
}

/// A statement that builds the sandbox, with what to say if SQLite refuses it.
struct Step {
    sql: String,
    place: Place,
    subject: String,
}

fn skipped(place: Place, subject: &str, reason: impl Display) -> Diagnostic {
    Diagnostic::warning(place, format!("the sandbox skipped {subject}: {reason}"))
}

/// The table has no constraint but its primary key, so that whatever rows a script has will fit.
fn create_table(definition: &Definition) -> String {
    let script = Script::compact(&SQLITE);
    let mut parts = Vec::new();
    for field in &definition.fields {
        let name = quote(&field.column.name.text);
        parts.push(format!("{name} {}", column_type(field.ty.stored_kind())));
    }
    if !definition.primary_key.is_empty() {
        let key = script.names(&definition.primary_key);
        parts.push(format!("primary key ({key})"));
    }
    let table = script.table(&definition.table);
    format!("create table {table} ({})", parts.join(", "))
}

/// The project's scripts may fill columns that no mapping has.
fn add_unmapped_columns(definition: &Definition, orders: &ColumnOrders) -> Vec<String> {
    let table = &definition.table.name.text;
    let columns = orders.get(&table.to_lowercase()).into_iter().flatten();
    columns
        .filter(|column| definition.field(&Identifier::plain(*column)).is_none())
        .map(|column| format!("alter table {} add {}", quote(table), quote(column)))
        .collect()
}

fn column_type(kind: Kind) -> &'static str {
    match kind {
        Kind::Unknown | Kind::Uuid => "",
        Kind::Text | Kind::Enum => "text",
        Kind::Boolean => "boolean",
        Kind::Integer | Kind::Long | Kind::BigInteger => "integer",
        Kind::Decimal => "numeric",
        Kind::Float | Kind::Double => "real",
        Kind::Date => "date",
        Kind::Time => "time",
        Kind::Timestamp | Kind::Instant | Kind::OffsetTimestamp => "timestamp",
        Kind::Binary => "blob",
    }
}
