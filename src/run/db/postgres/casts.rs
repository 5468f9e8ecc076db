//! Parameters for PostgreSQL: each value is bound as text, and cast to its type in the SQL.

use sqlx::postgres::{PgDatabaseError, PgErrorPosition};

use crate::compile::sql::{Bind, Statement};
use crate::model::Kind;
use crate::model::value::{Value, hex};
use crate::run::db::DriverError;
use crate::run::db::sqlx_adapter::{Query, uncached_query};

pub struct CastStatement<'s> {
    original: &'s Statement,
    /// The type of each bind, where it is known.
    types: Vec<Option<String>>,
    /// The text with its casts.
    pub sql: String,
}

impl<'s> CastStatement<'s> {
    /// Casts the parameters whose kind tells their type.
    pub fn new(original: &'s Statement) -> Self {
        let binds = original.binds.iter();
        let types = binds.map(|bind| type_name(bind.kind).map(str::to_owned));
        Self::with_types(original, types.collect())
    }

    pub fn knows_every_type(&self) -> bool {
        !self.types.contains(&None)
    }

    /// Casts the others too. `inferred` has a type for each bind.
    pub fn with_inferred_types(mut self, inferred: Vec<String>) -> Self {
        for (known, name) in self.types.iter_mut().zip(inferred) {
            known.get_or_insert(name);
        }
        Self::with_types(self.original, self.types)
    }

    fn with_types(original: &'s Statement, types: Vec<Option<String>>) -> Self {
        Self {
            original,
            sql: original.with_casts(|bind| types[bind].clone()),
            types,
        }
    }

    /// The statement after `prefix`, with its values bound.
    pub fn query(&self, prefix: &str) -> Query<sqlx::Postgres> {
        let mut query = uncached_query(format!("{prefix}{}", self.sql));
        for bind in &self.original.binds {
            query = query.bind(as_text(bind));
        }
        query
    }

    /// Converts an error of `query(prefix)`, with its position counted in the original text.
    pub fn locate(&self, error: sqlx::Error, prefix: &str) -> DriverError {
        let position = self.position_of(&error, prefix);
        let mut error = DriverError::from(error);
        if let DriverError::Refused(refusal) = &mut error {
            refusal.position = position;
        }
        error
    }

    fn position_of(&self, error: &sqlx::Error, prefix: &str) -> Option<usize> {
        let error: &PgDatabaseError = error.as_database_error()?.try_downcast_ref()?;
        let PgErrorPosition::Original(position) = error.position()? else {
            return None;
        };
        // The server counts characters, from 1.
        let before = position.checked_sub(1 + prefix.chars().count())?;
        let offset = self.sql.chars().take(before).map(char::len_utf8).sum();
        Some(self.original_offset(offset))
    }

    /// An offset within a cast becomes that of its parameter.
    fn original_offset(&self, offset: usize) -> usize {
        let mut added = 0;
        for (mark, bind) in &self.original.marks {
            let Some(type_name) = &self.types[*bind] else {
                continue;
            };
            if offset < mark.start + added {
                break;
            }
            added += "cast( as )".len() + type_name.len();
            if offset < mark.end + added {
                return mark.start;
            }
        }
        offset - added
    }
}

fn type_name(kind: Kind) -> Option<&'static str> {
    Some(match kind {
        Kind::Unknown | Kind::Text | Kind::Uuid | Kind::Enum => return None,
        Kind::Boolean => "boolean",
        Kind::Integer => "integer",
        Kind::Long => "bigint",
        Kind::BigInteger | Kind::Decimal => "numeric",
        Kind::Float => "real",
        Kind::Double => "double precision",
        Kind::Date => "date",
        Kind::Time => "time",
        Kind::Timestamp => "timestamp",
        Kind::Instant | Kind::OffsetTimestamp => "timestamptz",
        Kind::Binary => "bytea",
    })
}

fn as_text(bind: &Bind) -> Option<String> {
    match &bind.value {
        Value::Null => None,
        Value::Bytes(bytes) => Some(format!("\\x{}", hex(bytes))),
        value if bind.kind.is_zoned() => Some(format!("{value}+00")),
        value => Some(value.to_string()),
    }
}
