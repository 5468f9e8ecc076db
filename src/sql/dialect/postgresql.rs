//! PostgreSQL.

use super::{Ddl, Dialect, Qualifier, SqlType};
use crate::model::Kind;

pub static POSTGRESQL: Dialect = Dialect {
    name: "PostgreSQL",
    family: "postgresql",
    known_as: &["postgres"],
    quote: '"',
    folds_names: true,
    qualifier: Qualifier::Schema,
    numbers_marks: true,
    backslash_escapes: false,
    has_typed_literals: true,
    utc_suffix: "+00",
    bytes_literal: ("bytea '\\x", "'"),
    has_null_ordering: true,
    has_quantifiers: true,
    has_limit_in_row_subquery: true,
    types_unions_pairwise: true,
    no_limit: None,
    has_full_join: true,
    casts: |kind| match kind {
        Kind::Text | Kind::Unknown | Kind::Enum => "text",
        Kind::Boolean => "boolean",
        Kind::Integer => "integer",
        Kind::Long => "bigint",
        Kind::BigInteger => "numeric(38, 0)",
        Kind::Decimal => "numeric(38, 2)",
        Kind::Float => "real",
        Kind::Double => "double precision",
        Kind::Date => "date",
        Kind::Time => "time",
        Kind::Timestamp => "timestamp",
        Kind::Instant | Kind::OffsetTimestamp => "timestamptz",
        Kind::Uuid => "uuid",
        Kind::Binary => "bytea",
    },
    ddl: Ddl {
        types: |ty| match ty {
            SqlType::LongText => "text",
            SqlType::Clob | SqlType::Blob => "oid",
            SqlType::Binary | SqlType::Varbinary | SqlType::LongBinary => "bytea",
            SqlType::Json => "jsonb",
            other => other.standard(),
        },
        longest_varchar: 10_485_760,
        has_enum_types: true,
        ..Ddl::STANDARD
    },
    has_loose_types: false,
    functions: &[
        // Many schemas keep a `@Lob` in a plain column, and some keep the object's id in a text one.
        (
            "large_text",
            Some(1),
            "case when cast($0 as text) similar to '[0-9]+' then convert_from(lo_get(cast(cast($0 as text) as oid)), 'UTF8') else cast($0 as text) end",
        ),
        (
            "large_binary",
            Some(1),
            "case when cast($0 as text) similar to '[0-9]+' then lo_get(cast(cast($0 as text) as oid)) else cast(cast($0 as text) as bytea) end",
        ),
        ("as_text", Some(1), "cast($0 as text)"),
        ("current_time", Some(0), "localtime"),
        ("locate", Some(2), "position(#0 in #1)"),
        (
            "locate",
            Some(3),
            "position(#0 in substring($1, $2)) + case position(#0 in substring($1, $2)) when 0 then 0 else #2 - 1 end",
        ),
        // Before Hibernate 7, text that is not found gives the position before the start.
        ("locate_loosely", Some(3), "position(#0 in substring($1, $2)) + #2 - 1"),
        ("ilike", Some(2), "(#0 ilike #1)"),
        ("ilike", Some(3), "(#0 ilike #1 escape $2)"),
        ("unescaped_pattern", Some(1), "replace($0, '\\', '\\\\')"),
        ("round_float", Some(2), "round(cast($0 as numeric), $1)"),
        ("truncate", None, "trunc($*)"),
        ("log10", Some(1), "log($0)"),
        ("rand", Some(0), "random()"),
        ("dayofweek", Some(1), "extract(dow from $0) + 1"),
        ("dayofyear", Some(1), "extract(doy from $0)"),
        ("count_distinct_rows", None, "count(distinct case when #0 is not null then row($*) end)"),
    ],
};
