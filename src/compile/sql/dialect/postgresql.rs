//! PostgreSQL.

use super::standard::{self, STANDARD};
use super::{Changes, Ddl, Dialect, Paging, SqlType, UpdateJoin, Upsert, template, variadic};
use crate::compile::sql::Function::*;
use crate::model::Kind;

pub static POSTGRESQL: Dialect = Dialect {
    name: "PostgreSQL",
    family: "postgresql",
    aliases: &["postgres"],
    folds_names: Some(str::to_lowercase),
    has_numbered_marks: true,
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
    date_patterns: standard::TO_CHAR,
    escape_date_text: standard::quoted_for_to_char,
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
        max_varchar_length: 10_485_760,
        has_enum_types: true,
        has_array_types: true,
        ..Ddl::STANDARD
    },
    functions: &[
        // Many schemas keep a `@Lob` in a plain column, and some keep its oid in a text column.
        template(
            LargeText,
            1,
            "case when cast($0 as text) similar to '[0-9]+' \
             then convert_from(lo_get(cast(cast($0 as text) as oid)), 'UTF8') \
             else cast($0 as text) end",
        ),
        template(
            LargeBinary,
            1,
            "case when cast($0 as text) similar to '[0-9]+' \
             then lo_get(cast(cast($0 as text) as oid)) \
             else cast(cast($0 as text) as bytea) end",
        ),
        template(AsText, 1, "cast($0 as text)"),
        template(CurrentTime, 0, "localtime"),
        template(Locate, 2, "position(#0 in #1)"),
        template(
            Locate,
            3,
            "position(#0 in substring($1, $2)) \
             + case position(#0 in substring($1, $2)) when 0 then 0 else #2 - 1 end",
        ),
        // Before Hibernate 7, text that is not found gives the position before the start.
        template(
            LegacyLocate,
            3,
            "position(#0 in substring($1, $2)) + #2 - 1",
        ),
        template(Ilike, 2, "(#0 ilike #1)"),
        template(Ilike, 3, "(#0 ilike #1 escape $2)"),
        template(UnescapedPattern, 1, "replace($0, '\\', '\\\\')"),
        template(RoundFloat, 2, "round(cast($0 as numeric), $1)"),
        variadic(Truncate, "trunc($*)"),
        template(Log10, 1, "log($0)"),
        template(Rand, 0, "random()"),
        template(DayOfWeek, 1, "extract(dow from $0) + 1"),
        template(DayOfYear, 1, "extract(doy from $0)"),
        variadic(
            CountDistinctRows,
            "count(distinct case when #0 is not null then row($*) end)",
        ),
        template(Unbounded, 1, "cast($0 as text)"),
        template(Listagg, 2, "string_agg($0, $1)"),
        template(Listagg, 3, "string_agg($0, $1 order by $2)"),
        template(AddMonths, 2, "#0 + #1 * interval '1 month'"),
        template(AddDays, 2, "#0 + #1 * interval '1 day'"),
        template(AddSeconds, 2, "#0 + #1 * interval '1 second'"),
        template(
            MonthsBetween,
            2,
            "extract(year from age($1, $0)) * 12 + extract(month from age($1, $0))",
        ),
        template(DaysBetween, 2, "#1 - #0"),
        template(SecondsBetween, 2, "extract(epoch from #1 - #0)"),
        template(BitAnd, 2, "(#0 & #1)"),
        template(BitOr, 2, "(#0 | #1)"),
        template(BitXor, 2, "((#0 | #1) - (#0 & #1))"),
        template(BitNot, 1, "(~#0)"),
        template(RandomUuid, 0, "gen_random_uuid()"),
    ],
    ..STANDARD
};
