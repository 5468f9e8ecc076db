//! From SQLite's storage classes to values.

use sqlx::sqlite::SqliteRow;
use sqlx::{Column, Row, TypeInfo, ValueRef};

use crate::model::Kind;
use crate::model::value::Value;

pub fn row(row: &SqliteRow) -> Vec<Value> {
    (0..row.len())
        .map(|column| value(row, column).unwrap_or(Value::Null))
        .collect()
}

/// Goes by the value's own type, as one column may hold several. The declared type only hints at
/// booleans and timestamps.
fn value(row: &SqliteRow, column: usize) -> Option<Value> {
    let raw = row.try_get_raw(column).ok().filter(|raw| !raw.is_null())?;
    let declared = row.column(column).type_info().name();
    Some(match raw.type_info().name() {
        "INTEGER" => match row.try_get_unchecked(column).ok()? {
            bit @ (0 | 1) if declared == "BOOLEAN" => Value::Boolean(bit == 1),
            integer => Value::Integer(integer),
        },
        "REAL" => Value::Float(row.try_get_unchecked(column).ok()?),
        "BLOB" => Value::Bytes(row.try_get_unchecked(column).ok()?),
        _ => {
            let text = Value::text(String::from_utf8_lossy(row.try_get_unchecked(column).ok()?));
            if declared == "DATETIME" {
                text.read_as(&Kind::Timestamp.into())
            } else {
                text
            }
        }
    })
}
