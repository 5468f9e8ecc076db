//! MySQL and MariaDB.

use super::standard::{self, STANDARD};
use super::{
    Changes, Comments, Ddl, Dialect, Feature, Paging, Qualifier, SqlType, UpdateJoin, Upsert,
    template, variadic,
};
use crate::compile::sql::Function::*;
use crate::model::Kind;

pub static MYSQL: Dialect = Dialect {
    name: "MySQL",
    family: "mysql",
    aliases: &["mysql"],
    quote: '`',
    folds_names: None,
    qualifier: Qualifier::Catalog,
    backslash_escapes: true,
    literals: standard::literals_without_zone,
    paging: Paging::Limit,
    no_limit: Some("18446744073709551615"),
    // A MySQL URL may lead to MariaDB, so what MariaDB lacks is avoided wherever possible.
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
    date_patterns: &[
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
    escape_date_text: |text| text.replace('%', "%%"),
    changes: Changes {
        drop_temp_table: "drop temporary table $0",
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
        max_varchar_length: 16_383,
        lob_sizes: &[(255, "tiny"), (65_535, ""), (16_777_215, "medium")],
        identity: Some("auto_increment"),
        drop_sequence: None,
        prefers_sequences: false,
        comments: Comments::Clauses,
        drop_table: "drop table if exists $0",
        foreign_key_switch: Some(("set foreign_key_checks = 0", "set foreign_key_checks = 1")),
        ..Ddl::STANDARD
    },
    functions: &[
        variadic(Concat, "concat($*)"),
        template(Length, 1, "char_length($0)"),
        template(LegacyLocate, 3, "locate($*)"),
        template(Week, 1, "weekofyear($0)"),
        template(NotDistinct, 2, "(#0 <=> #1)"),
        template(UnescapedPattern, 1, "replace($0, '\\\\', '\\\\\\\\')"),
        template(Truncate, 1, "truncate($0, 0)"),
        template(Precise, 1, "#0 * 1e0"),
        variadic(CountDistinctRows, "count(distinct $*)"),
        template(Unbounded, 1, "cast($0 as char(4000))"),
        template(SizedDecimal, 3, "cast($0 as decimal($1, $2))"),
        template(CurrentInstant, 0, "utc_timestamp(6)"),
        template(
            Overlay,
            4,
            "concat(left($0, #2 - 1), $1, substring($0, #2 + #3))",
        ),
        template(Chr, 1, "char($0 using utf8mb4)"),
        template(Listagg, 2, "group_concat($0 separator $1)"),
        template(Listagg, 3, "group_concat($0 order by $2 separator $1)"),
        template(Format, 2, "date_format($*)"),
        template(AddMonths, 2, "#0 + interval #1 month"),
        template(AddDays, 2, "#0 + interval #1 day"),
        template(AddSeconds, 2, "#0 + interval #1 * 1000000 microsecond"),
        template(MonthsBetween, 2, "timestampdiff(month, $*)"),
        template(DaysBetween, 2, "datediff($1, $0)"),
        template(SecondsBetween, 2, "timestampdiff(microsecond, $*) / 1e6"),
        template(Sinh, 1, "(exp($0) - exp(-#0)) / 2"),
        template(Cosh, 1, "(exp($0) + exp(-#0)) / 2"),
        template(Tanh, 1, "1 - 2 / (exp(2 * #0) + 1)"),
        template(BitAnd, 2, "cast(#0 & #1 as signed)"),
        template(BitOr, 2, "cast(#0 | #1 as signed)"),
        template(BitXor, 2, "cast(#0 ^ #1 as signed)"),
        template(BitNot, 1, "(-#0 - 1)"),
        template(RandomUuid, 0, "unhex(replace(uuid(), '-', ''))"),
    ],
    ..STANDARD
};

pub static MARIADB: Dialect = Dialect {
    name: "MariaDB",
    aliases: &["mariadb"],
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
