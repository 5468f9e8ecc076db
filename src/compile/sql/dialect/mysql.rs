//! MySQL and MariaDB.

use super::standard::{self, STANDARD};
use super::{
    Changes, Comments, Ddl, Dialect, Feature, Paging, Qualifier, SqlType, UpdateJoin, Upsert,
};
use crate::model::Kind;

pub static MYSQL: Dialect = Dialect {
    name: "MySQL",
    family: "mysql",
    known_as: &["mysql"],
    quote: '`',
    folds_names: None,
    qualifier: Qualifier::Catalog,
    backslash_escapes: true,
    literals: |kind| {
        standard::literals(if kind.is_zoned() {
            Kind::Timestamp
        } else {
            kind
        })
    },
    paging: Paging::Limit,
    no_limit: Some("18446744073709551615"),
    // A MySQL URL may lead to MariaDB, so what that lacks is done without where it can be.
    lacks: &[
        Feature::NullOrdering,
        Feature::LimitInSubquery,
        Feature::Cube,
        Feature::Rollup,
        Feature::FullJoin,
        Feature::LateralOnEveryServer,
        Feature::SearchAndCycle,
        Feature::OffsetAfterGrouping,
        Feature::FetchWithTies,
        Feature::FetchPercent,
        Feature::AggregateFilter,
        Feature::OrderedSetAggregates,
        Feature::LagDefault,
    ],
    patterns: &[
        ("yyyy", "%Y"),
        ("yy", "%y"),
        ("y", "%Y"),
        ("uuuu", "%Y"),
        ("YYYY", "%x"),
        ("MMMM", "%M"),
        ("MMM", "%b"),
        ("MM", "%m"),
        ("M", "%c"),
        ("dd", "%d"),
        ("d", "%e"),
        ("DDD", "%j"),
        ("EEEE", "%W"),
        ("EEE", "%a"),
        ("E", "%a"),
        ("ww", "%v"),
        ("a", "%p"),
        ("HH", "%H"),
        ("H", "%k"),
        ("hh", "%I"),
        ("h", "%l"),
        ("mm", "%i"),
        ("ss", "%S"),
        ("SSSSSS", "%f"),
    ],
    pattern_text: |text| text.replace('%', "%%"),
    changes: Changes {
        forget: "drop temporary table $0",
        update_join: UpdateJoin::Comma,
        upsert: Some(Upsert::OnDuplicateKey),
        next_value: None,
        ..Changes::STANDARD
    },
    casts: |kind| match kind {
        Kind::Text | Kind::Unknown | Kind::Uuid | Kind::Enum => "char",
        Kind::Boolean => "(#0 <> 0)",
        Kind::Integer | Kind::Long => "signed",
        Kind::BigInteger => "decimal(38, 0)",
        Kind::Decimal => "decimal(38, 2)",
        Kind::Float | Kind::Double => "double",
        Kind::Date => "date",
        Kind::Time => "time",
        Kind::Timestamp | Kind::Instant | Kind::OffsetTimestamp => "datetime(6)",
        Kind::Binary => "binary",
    },
    ddl: Ddl {
        types: |ty| match ty {
            SqlType::Boolean => "bit",
            SqlType::TinyInt => "tinyint",
            SqlType::Numeric => "decimal($p, $s)",
            SqlType::Real => "float",
            SqlType::Double => "double",
            SqlType::LongText | SqlType::Clob => "longtext",
            SqlType::LongBinary | SqlType::Blob => "longblob",
            SqlType::TimeWithZone => "time",
            SqlType::Timestamp | SqlType::TimestampWithZone => "datetime(6)",
            SqlType::Uuid => "binary(16)",
            other => other.standard(),
        },
        longest_varchar: 16_383,
        lob_sizes: &[(255, "tiny"), (65_535, ""), (16_777_215, "medium")],
        identity: Some("auto_increment"),
        drop_sequence: None,
        prefers_sequences: false,
        comments: Comments::Clauses,
        drop_table: "drop table if exists $0",
        unchecked: Some(("set foreign_key_checks = 0", "set foreign_key_checks = 1")),
        ..Ddl::STANDARD
    },
    functions: &[
        ("concat", None, "concat($*)"),
        ("length", Some(1), "char_length($0)"),
        ("locate_loosely", Some(3), "locate($*)"),
        ("week", Some(1), "weekofyear($0)"),
        ("not_distinct", Some(2), "(#0 <=> #1)"),
        (
            "unescaped_pattern",
            Some(1),
            "replace($0, '\\\\', '\\\\\\\\')",
        ),
        ("truncate", Some(1), "truncate($0, 0)"),
        ("precise", Some(1), "#0 * 1e0"),
        ("count_distinct_rows", None, "count(distinct $*)"),
        ("unbounded", Some(1), "cast($0 as char(4000))"),
        ("sized_decimal", Some(3), "cast($0 as decimal($1, $2))"),
        ("current_instant", Some(0), "utc_timestamp(6)"),
        (
            "overlay",
            Some(4),
            "concat(left($0, #2 - 1), $1, substring($0, #2 + #3))",
        ),
        ("chr", Some(1), "char($0 using utf8mb4)"),
        ("listagg", Some(2), "group_concat($0 separator $1)"),
        (
            "listagg",
            Some(3),
            "group_concat($0 order by $2 separator $1)",
        ),
        ("format", Some(2), "date_format($*)"),
        ("add_months", Some(2), "#0 + interval #1 month"),
        ("add_days", Some(2), "#0 + interval #1 day"),
        (
            "add_seconds",
            Some(2),
            "#0 + interval #1 * 1000000 microsecond",
        ),
        ("months_between", Some(2), "timestampdiff(month, $*)"),
        ("days_between", Some(2), "datediff($1, $0)"),
        (
            "seconds_between",
            Some(2),
            "timestampdiff(microsecond, $*) / 1e6",
        ),
        ("sinh", Some(1), "(exp($0) - exp(-#0)) / 2"),
        ("cosh", Some(1), "(exp($0) + exp(-#0)) / 2"),
        ("tanh", Some(1), "1 - 2 / (exp(2 * #0) + 1)"),
        ("bitand", Some(2), "cast(#0 & #1 as signed)"),
        ("bitor", Some(2), "cast(#0 | #1 as signed)"),
        ("bitxor", Some(2), "cast(#0 ^ #1 as signed)"),
        ("bitnot", Some(1), "(-#0 - 1)"),
        ("random_uuid", Some(0), "unhex(replace(uuid(), '-', ''))"),
    ],
    ..STANDARD
};

pub static MARIADB: Dialect = Dialect {
    name: "MariaDB",
    known_as: &["mariadb"],
    lacks: &[
        Feature::NullOrdering,
        Feature::LimitInSubquery,
        Feature::Cube,
        Feature::Rollup,
        Feature::FullJoin,
        Feature::Lateral,
        Feature::SearchAndCycle,
        Feature::OffsetAfterGrouping,
        Feature::FetchPercent,
        Feature::AggregateFilter,
        Feature::OrderedSetAggregates,
        Feature::LagDefault,
    ],
    changes: Changes {
        next_value: Changes::STANDARD.next_value,
        ..MYSQL.changes
    },
    ddl: Ddl {
        types: |ty| {
            if ty == SqlType::Uuid {
                "uuid"
            } else {
                (MYSQL.ddl.types)(ty)
            }
        },
        drop_sequence: Ddl::STANDARD.drop_sequence,
        ..MYSQL.ddl
    },
    ..MYSQL
};
