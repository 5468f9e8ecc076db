//! IBM Db2 for Linux, Unix and Windows, from 11.1 on.

use super::standard::{self, STANDARD};
use super::{Changes, Ddl, Dialect, Feature, SqlType, template, variadic};
use crate::compile::sql::Function::*;
use crate::model::Kind;

pub static DB2: Dialect = Dialect {
    name: "DB2",
    family: "db2",
    aliases: &["db2"],
    literals: |kind| match kind {
        Kind::Binary => ("bx'", "'"),
        other => standard::literals_without_zone(other),
    },
    has_recursive_keyword: false,
    types_unions_pairwise: true,
    dual: Some("sysibm.sysdummy1"),
    lacks: &[
        Feature::SubqueriesInGroupBy,
        Feature::SearchAndCycle,
        Feature::FetchWithTies,
        Feature::FetchPercent,
        Feature::AggregateFilter,
    ],
    casts: |kind| match kind {
        Kind::BigInteger => "decimal(31, 0)",
        Kind::Decimal => "decimal(31, 2)",
        Kind::Instant | Kind::OffsetTimestamp => "timestamp",
        Kind::Uuid => "binary(16)",
        other => standard::casts(other),
    },
    date_patterns: &[
        ("yyyy", "YYYY"),
        ("yy", "YY"),
        ("y", "YYYY"),
        ("MMMM", "Month"),
        ("MMM", "Mon"),
        ("MM", "MM"),
        ("dd", "DD"),
        ("DDD", "DDD"),
        ("EEEE", "Day"),
        ("EEE", "Dy"),
        ("ww", "IW"),
        ("a", "AM"),
        ("HH", "HH24"),
        ("hh", "HH12"),
        ("mm", "MI"),
        ("ss", "SS"),
        ("SSS", "FF3"),
        ("SSSSSS", "FF6"),
    ],
    escape_date_text: standard::quoted_for_to_char,
    ddl: Ddl {
        types: |ty| match ty {
            SqlType::Numeric => "decimal($p, $s)",
            SqlType::TimeWithZone => "time",
            SqlType::TimestampWithZone => "timestamp(6)",
            SqlType::Uuid => "binary(16)",
            SqlType::Json => "clob",
            other => other.standard(),
        },
        max_varchar_length: 32_672,
        max_precision: 31,
        drop_sequence: Some("drop sequence $0 restrict"),
        prefers_sequences: false,
        create_schema: None,
        drop_table: "drop table $0",
        ..Ddl::STANDARD
    },
    changes: Changes {
        temp_table: "session.kept_",
        create_temp_table: ("declare global temporary table $0 as (", ") with data"),
        ddl_commits: false,
        ..Changes::STANDARD
    },
    functions: &[
        variadic(Substring, "substr($*)"),
        template(LegacyLocate, 3, "locate($*)"),
        template(Overlay, 4, "overlay($*, codeunits32)"),
        template(BitLength, 1, "length($0) * 8"),
        template(Pi, 0, "acos(-1)"),
        template(Precise, 1, "cast($0 as double)"),
        template(Week, 1, "week_iso($0)"),
        template(AddMonths, 2, "#0 + #1 months"),
        template(AddDays, 2, "#0 + #1 days"),
        template(AddSeconds, 2, "#0 + #1 seconds"),
        template(MonthsBetween, 2, "trunc(months_between($1, $0))"),
        template(DaysBetween, 2, "days_between($1, $0)"),
        template(SecondsBetween, 2, "seconds_between($1, $0)"),
        template(VarPop, 1, "variance($0)"),
        template(StddevPop, 1, "stddev($0)"),
        template(CountDistinctRows, 2, "count(distinct #0 || chr(0) || #1)"),
        template(
            CountDistinctRows,
            3,
            "count(distinct #0 || chr(0) || #1 || chr(0) || #2)",
        ),
    ],
    ..STANDARD
};
