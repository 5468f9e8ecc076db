//! From MySQL's binary protocol to values.

use sqlx::mysql::MySqlRow;
use sqlx::{Column, Row, TypeInfo};

use crate::model::value::Value;

pub fn row(row: &MySqlRow) -> Vec<Value> {
    (0..row.len())
        .map(|column| value(row, column).unwrap_or(Value::Null))
        .collect()
}

/// None only for a real null. A zero date also claims to be null, but it has bytes.
fn value(row: &MySqlRow, column: usize) -> Option<Value> {
    let bytes: &[u8] = row.try_get_unchecked(column).ok()?;
    let typed = match (row.column(column).type_info().name(), bytes) {
        ("BOOLEAN" | "BIT", [bit @ (0 | 1)]) => Some(Value::Boolean(*bit == 1)),
        ("BIT", _) => unsigned(big_endian(bytes.iter().copied())),
        (name, _) if name.ends_with("UNSIGNED") || name == "YEAR" => {
            row.try_get_unchecked(column).ok().and_then(unsigned)
        }
        (name, _) if name.ends_with("INT") || name == "BOOLEAN" => {
            row.try_get_unchecked(column).ok().map(Value::Integer)
        }
        ("FLOAT", _) => row.try_get_unchecked(column).ok().and_then(widen),
        ("DOUBLE", _) => row.try_get_unchecked(column).ok().map(Value::Float),
        ("DECIMAL", _) => Value::exact_number(&String::from_utf8_lossy(bytes)),
        ("DATE", [_length, fields @ ..]) => Some(Value::Text(Temporal(fields).date())),
        ("TIME", [_length, fields @ ..]) => Some(Value::Text(Temporal(fields).time())),
        ("DATETIME" | "TIMESTAMP", [_length, fields @ ..]) => {
            Some(Value::Text(Temporal(fields).timestamp()))
        }
        (name, _) if is_binary_type(name) && !looks_like_text(bytes) => {
            Some(Value::Bytes(bytes.to_vec()))
        }
        _ => None,
    };
    Some(typed.unwrap_or_else(|| Value::text(String::from_utf8_lossy(bytes))))
}

fn is_binary_type(name: &str) -> bool {
    name.contains("BINARY") || name.contains("BLOB") || name == "GEOMETRY"
}

/// Text in a binary collation, and MariaDB's JSON, are reported as binary too.
fn looks_like_text(bytes: &[u8]) -> bool {
    let is_printable = |c: char| !c.is_control() || c.is_whitespace();
    str::from_utf8(bytes).is_ok_and(|text| text.chars().all(is_printable))
}

/// It may be too large for a signed integer.
fn unsigned(number: u64) -> Option<Value> {
    Value::exact_number(&number.to_string())
}

/// Goes by way of the digits, so that 0.1 does not become 0.10000000149….
fn widen(float: f32) -> Option<Value> {
    float.to_string().parse().ok().map(Value::Float)
}

fn big_endian(bytes: impl Iterator<Item = u8>) -> u64 {
    bytes.fold(0, |number, byte| number << 8 | u64::from(byte))
}

/// The protocol's fields of a date or a time. They are read here because `2020-00-00` and
/// `-838:00:00` fit no date type.
struct Temporal<'a>(&'a [u8]);

impl Temporal<'_> {
    fn date(&self) -> String {
        let year = self.field(0, 2);
        let month = self.field(2, 1);
        let day = self.field(3, 1);
        format!("{year:04}-{month:02}-{day:02}")
    }

    fn timestamp(&self) -> String {
        format!("{}T{}", self.date(), self.clock(4, 0))
    }

    fn time(&self) -> String {
        let sign = if self.field(0, 1) == 1 { "-" } else { "" };
        let days = self.field(1, 4);
        format!("{sign}{}", self.clock(5, days))
    }

    fn clock(&self, start: usize, days: u64) -> String {
        let hours = days * 24 + self.field(start, 1);
        let minutes = self.field(start + 1, 1);
        let seconds = self.field(start + 2, 1);
        let fraction = format!(".{:06}", self.field(start + 3, 4));
        let fraction = fraction.trim_end_matches('0').trim_end_matches('.');
        format!("{hours:02}:{minutes:02}:{seconds:02}{fraction}")
    }

    /// A little-endian number. The server leaves out trailing fields that are zero.
    fn field(&self, start: usize, length: usize) -> u64 {
        let byte = |at: usize| self.0.get(at).copied().unwrap_or(0);
        big_endian((start..start + length).rev().map(byte))
    }
}
