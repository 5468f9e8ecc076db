//! Single values, and their conversion between what users type, Java's types and columns.

mod convert;
mod temporal;

use std::fmt;

pub use temporal::Moment;

/// Dates and times travel as text: ISO 8601 toward users, with a space for the `T` toward
/// databases.
#[derive(Debug, Clone, PartialEq)]
pub enum Value {
    Null,
    Boolean(bool),
    Integer(i64),
    /// Exact digits, in a form that JSON takes.
    Decimal(String),
    Float(f64),
    Text(String),
    Bytes(Vec<u8>),
}

impl Value {
    pub fn text(text: impl Into<String>) -> Self {
        Self::Text(text.into())
    }

    /// Reads digits exactly, if that is what `text` is.
    pub fn exact_number(text: &str) -> Option<Self> {
        if let Ok(integer) = text.parse() {
            return Some(Self::Integer(integer));
        }

        let (sign, digits) = match text.strip_prefix('-') {
            Some(digits) => ("-", digits),
            None => ("", text.trim_start_matches('+')),
        };
        let (whole, rest) = digits.split_at(digits.bytes().take_while(u8::is_ascii_digit).count());
        let fraction = if rest.is_empty() {
            rest
        } else {
            rest.strip_prefix('.')?
        };
        let has_no_digits = whole.is_empty() && fraction.is_empty();
        if has_no_digits || !fraction.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }

        let whole = match whole.trim_start_matches('0') {
            "" => "0",
            significant => significant,
        };
        let point = if fraction.is_empty() { "" } else { "." };
        Some(Self::Decimal([sign, whole, point, fraction].concat()))
    }

    pub fn is_null(&self) -> bool {
        matches!(self, Self::Null)
    }

    pub fn is_number(&self) -> bool {
        matches!(self, Self::Integer(_) | Self::Decimal(_) | Self::Float(_))
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => f.write_str("null"),
            Self::Boolean(boolean) => boolean.fmt(f),
            Self::Integer(integer) => integer.fmt(f),
            Self::Decimal(text) | Self::Text(text) => f.write_str(text),
            Self::Float(f64::INFINITY) => f.write_str("Infinity"),
            Self::Float(f64::NEG_INFINITY) => f.write_str("-Infinity"),
            // The debug form keeps the `.0`, and uses an exponent in place of hundreds of zeros.
            Self::Float(float) => write!(f, "{float:?}"),
            Self::Bytes(bytes) => write!(f, "0x{}", hex(bytes)),
        }
    }
}

pub fn hex(bytes: &[u8]) -> String {
    let digit = |nibble: u8| char::from(b"0123456789abcdef"[usize::from(nibble)]);
    bytes
        .iter()
        .flat_map(|byte| [digit(byte >> 4), digit(byte & 15)])
        .collect()
}

pub fn from_hex(digits: &str) -> Option<Vec<u8>> {
    (0..digits.len())
        .step_by(2)
        .map(|at| u8::from_str_radix(digits.get(at..at + 2)?, 16).ok())
        .collect()
}
