//! IBM Db2 for Linux, Unix and Windows, from 11.1 on.

use super::standard::{self, STANDARD};
use super::{Changes, Ddl, Dialect, Feature, SqlType};
use crate::model::Kind;

pub static DB2: Dialect = Dialect {
    name: "DB2",
    family: "db2",
    known_as: &["db2"],
    literals: |kind| {
        if kind == Kind::Binary {
            ("bx'", "'")
        } else {
            standard::literals(if kind.is_zoned() {
                Kind::Timestamp
            } else {
                kind
            })
        }
    },
    says_recursive: false,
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
    patterns: &[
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
    pattern_text: standard::quoted_for_to_char,
    ddl: Ddl {
        types: |ty| match ty {
            SqlType::Numeric => "decimal($p, $s)",
            SqlType::TimeWithZone => "time",
            SqlType::TimestampWithZone => "timestamp(6)",
            SqlType::Uuid => "binary(16)",
            SqlType::Json => "clob",
            other => other.standard(),
        },
        longest_varchar: 32_672,
        most_digits: 31,
        drop_sequence: Some("drop sequence $0 restrict"),
        prefers_sequences: false,
        create_schema: None,
        drop_table: "drop table $0",
        ..Ddl::STANDARD
    },
    changes: Changes {
        kept: "session.kept_",
        keep: ("declare global temporary table $0 as (", ") with data"),
        ddl_commits: false,
        ..Changes::STANDARD
    },
    functions: &[
        ("substring", None, "substr($*)"),
        ("locate_loosely", Some(3), "locate($*)"),
        ("overlay", Some(4), "overlay($*, codeunits32)"),
        ("bit_length", Some(1), "length($0) * 8"),
        ("pi", Some(0), "acos(-1)"),
        ("precise", Some(1), "cast($0 as double)"),
        ("week", Some(1), "week_iso($0)"),
        ("add_months", Some(2), "#0 + #1 months"),
        ("add_days", Some(2), "#0 + #1 days"),
        ("add_seconds", Some(2), "#0 + #1 seconds"),
        ("months_between", Some(2), "trunc(months_between($1, $0))"),
        ("days_between", Some(2), "days_between($1, $0)"),
        ("seconds_between", Some(2), "seconds_between($1, $0)"),
        ("var_pop", Some(1), "variance($0)"),
        ("stddev_pop", Some(1), "stddev($0)"),
        (
            "count_distinct_rows",
            Some(2),
            "count(distinct #0 || chr(0) || #1)",
        ),
        (
            "count_distinct_rows",
            Some(3),
            "count(distinct #0 || chr(0) || #1 || chr(0) || #2)",
        ),
    ],
    ..STANDARD
};
