//! From PostgreSQL's text to values.

use sqlx::postgres::{PgRow, PgValueRef};
use sqlx::{Column, Row};

use crate::model::Kind;
use crate::model::value::{Moment, Value, from_hex};

// The object ids of built-in types.
const BOOL: u32 = 16;
const BYTEA: u32 = 17;
const INT8: u32 = 20;
const INT2: u32 = 21;
const INT4: u32 = 23;
const OID: u32 = 26;
const FLOAT4: u32 = 700;
const FLOAT8: u32 = 701;
const TIMESTAMP: u32 = 1114;
const TIMESTAMPTZ: u32 = 1184;
const NUMERIC: u32 = 1700;

/// The object id of each column's type.
pub fn column_types(row: &PgRow) -> Vec<Option<u32>> {
    row.columns()
        .iter()
        .map(|column| column.type_info().oid().map(|oid| oid.0))
        .collect()
}

pub fn row(row: &PgRow, types: &[Option<u32>]) -> Vec<Value> {
    let column = |(position, oid): (usize, &Option<u32>)| {
        let raw = row.try_get_raw(position);
        let Ok(Ok(bytes)) = raw.as_ref().map(PgValueRef::as_bytes) else {
            return Value::Null;
        };
        match str::from_utf8(bytes) {
            Ok(text) => value(text, *oid),
            Err(_) => Value::text(String::from_utf8_lossy(bytes)),
        }
    };
    types.iter().enumerate().map(column).collect()
}

/// A value of any other type, or one that does not parse, stays text.
fn value(text: &str, oid: Option<u32>) -> Value {
    let moment = |kind| Moment::parse(text)?.shown(kind).map(Value::Text);
    let typed = match oid {
        Some(BOOL) => Some(Value::Boolean(text == "t")),
        Some(BYTEA) => text
            .strip_prefix("\\x")
            .and_then(from_hex)
            .map(Value::Bytes),
        Some(INT2 | INT4 | INT8 | OID | NUMERIC) => Value::exact_number(text),
        Some(FLOAT4 | FLOAT8) => text.parse().ok().map(Value::Float),
        Some(TIMESTAMP) if Moment::is_plain(text, b' ') => {
            Some(Value::Text([&text[..10], "T", &text[11..]].concat()))
        }
        Some(TIMESTAMP) => moment(Kind::Timestamp),
        Some(TIMESTAMPTZ) => moment(Kind::OffsetTimestamp),
        _ => None,
    };
    typed.unwrap_or_else(|| Value::text(text))
}
