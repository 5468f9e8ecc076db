//! MySQL and MariaDB.

use super::{Comments, Ddl, Dialect, Qualifier, SqlType};
use crate::model::Kind;

pub static MYSQL: Dialect = Dialect {
    name: "MySQL",
    family: "mysql",
    known_as: &["mysql"],
    quote: '`',
    folds_names: false,
    qualifier: Qualifier::Catalog,
    numbers_marks: false,
    backslash_escapes: true,
    has_typed_literals: true,
    utc_suffix: "",
    bytes_literal: ("x'", "'"),
    has_null_ordering: false,
    has_quantifiers: true,
    has_limit_in_row_subquery: false,
    types_unions_pairwise: false,
    no_limit: Some("18446744073709551615"),
    has_full_join: false,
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
    has_loose_types: false,
    functions: &[
        ("concat", None, "concat($*)"),
        ("length", Some(1), "char_length($0)"),
        ("locate_loosely", Some(3), "locate($*)"),
        ("week", Some(1), "weekofyear($0)"),
        ("not_distinct", Some(2), "(#0 <=> #1)"),
        ("unescaped_pattern", Some(1), "replace($0, '\\\\', '\\\\\\\\')"),
        ("round_float", Some(2), "round($*)"),
        ("truncate", Some(1), "truncate($0, 0)"),
        ("precise", Some(1), "#0 * 1e0"),
        ("count_distinct_rows", None, "count(distinct $*)"),
    ],
};

pub static MARIADB: Dialect = Dialect {
    name: "MariaDB",
    known_as: &["mariadb"],
    ddl: Ddl {
        types: |ty| if ty == SqlType::Uuid { "uuid" } else { (MYSQL.ddl.types)(ty) },
        drop_sequence: Ddl::STANDARD.drop_sequence,
        ..MYSQL.ddl
    },
    ..MYSQL
};
