//! PostgreSQL.

use super::standard::{self, STANDARD};
use super::{Changes, Ddl, Dialect, Paging, SqlType, UpdateJoin, Upsert};
use crate::model::Kind;

pub static POSTGRESQL: Dialect = Dialect {
    name: "PostgreSQL",
    family: "postgresql",
    known_as: &["postgres"],
    folds_names: Some(str::to_lowercase),
    numbers_marks: true,
    literals: |kind| match kind {
        Kind::Instant | Kind::OffsetTimestamp => ("timestamptz '", "+00'"),
        Kind::Binary => ("bytea '\\x", "'"),
        other => standard::literals(other),
    },
    types_unions_pairwise: true,
    paging: Paging::Limit,
    casts: |kind| match kind {
        Kind::Text | Kind::Unknown | Kind::Enum => "text",
        Kind::Instant | Kind::OffsetTimestamp => "timestamptz",
        Kind::Binary => "bytea",
        other => standard::casts(other),
    },
    patterns: standard::TO_CHAR,
    pattern_text: standard::quoted_for_to_char,
    changes: Changes {
        update_join: UpdateJoin::From,
        upsert: Some(Upsert::OnConflict),
        next_value: Some("nextval('$0')"),
        ddl_commits: false,
        ..Changes::STANDARD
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
    functions: &[
        // Many schemas keep a `@Lob` in a plain column, and some keep the object's id in a text
        // one.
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
        (
            "locate_loosely",
            Some(3),
            "position(#0 in substring($1, $2)) + #2 - 1",
        ),
        ("ilike", Some(2), "(#0 ilike #1)"),
        ("ilike", Some(3), "(#0 ilike #1 escape $2)"),
        ("unescaped_pattern", Some(1), "replace($0, '\\', '\\\\')"),
        ("round_float", Some(2), "round(cast($0 as numeric), $1)"),
        ("truncate", None, "trunc($*)"),
        ("log10", Some(1), "log($0)"),
        ("rand", Some(0), "random()"),
        ("dayofweek", Some(1), "extract(dow from $0) + 1"),
        ("dayofyear", Some(1), "extract(doy from $0)"),
        (
            "count_distinct_rows",
            None,
            "count(distinct case when #0 is not null then row($*) end)",
        ),
        ("unbounded", Some(1), "cast($0 as text)"),
        ("listagg", Some(2), "string_agg($0, $1)"),
        ("listagg", Some(3), "string_agg($0, $1 order by $2)"),
        ("add_months", Some(2), "#0 + #1 * interval '1 month'"),
        ("add_days", Some(2), "#0 + #1 * interval '1 day'"),
        ("add_seconds", Some(2), "#0 + #1 * interval '1 second'"),
        (
            "months_between",
            Some(2),
            "extract(year from age($1, $0)) * 12 + extract(month from age($1, $0))",
        ),
        ("days_between", Some(2), "#1 - #0"),
        ("seconds_between", Some(2), "extract(epoch from #1 - #0)"),
        ("bitand", Some(2), "(#0 & #1)"),
        ("bitor", Some(2), "(#0 | #1)"),
        ("bitxor", Some(2), "((#0 | #1) - (#0 & #1))"),
        ("bitnot", Some(1), "(~#0)"),
        ("random_uuid", Some(0), "gen_random_uuid()"),
    ],
    ..STANDARD
};
