//! What holds unless a dialect says otherwise.

use super::{Changes, Ddl, Dialect, Paging, Qualifier, Spelling};
use crate::model::Kind;

pub const STANDARD: Dialect = Dialect {
    name: "",
    family: "",
    known_as: &[],
    quote: '"',
    folds_names: Some(str::to_uppercase),
    qualifier: Qualifier::Schema,
    numbers_marks: false,
    backslash_escapes: false,
    literals,
    types_unions_pairwise: false,
    says_recursive: true,
    applies_laterals: false,
    except_keyword: "except",
    paging: Paging::Fetch,
    no_limit: None,
    dual: None,
    lacks: &[],
    casts,
    patterns: &[],
    pattern_text: |text| format!("'{}'", text.replace('\'', "''")),
    explain: "explain",
    ddl: Ddl::STANDARD,
    changes: Changes::STANDARD,
    has_loose_types: false,
    functions: &[],
};

pub fn literals(kind: Kind) -> (&'static str, &'static str) {
    match kind {
        Kind::Date => ("date '", "'"),
        Kind::Time => ("time '", "'"),
        Kind::Timestamp => ("timestamp '", "'"),
        Kind::Instant | Kind::OffsetTimestamp => ("timestamp '", "+00:00'"),
        Kind::Binary => ("x'", "'"),
        _ => ("'", "'"),
    }
}

pub fn casts(kind: Kind) -> &'static str {
    match kind {
        Kind::Text | Kind::Unknown | Kind::Enum => "varchar(4000)",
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
        Kind::Instant | Kind::OffsetTimestamp => "timestamp with time zone",
        Kind::Uuid => "uuid",
        Kind::Binary => "varbinary(4000)",
    }
}

/// Oracle's letters for the parts of a date, which others have taken over.
pub const TO_CHAR: &[(&str, &str)] = &[
    ("yyyy", "YYYY"),
    ("yy", "YY"),
    ("y", "fmYYYY"),
    ("uuuu", "YYYY"),
    ("YYYY", "IYYY"),
    ("MMMM", "fmMonth"),
    ("MMM", "Mon"),
    ("MM", "MM"),
    ("M", "fmMM"),
    ("dd", "DD"),
    ("d", "fmDD"),
    ("DDD", "DDD"),
    ("D", "fmDDD"),
    ("EEEE", "fmDay"),
    ("EEE", "Dy"),
    ("E", "Dy"),
    ("ww", "IW"),
    ("w", "fmIW"),
    ("a", "AM"),
    ("HH", "HH24"),
    ("H", "fmHH24"),
    ("hh", "HH12"),
    ("h", "fmHH12"),
    ("mm", "MI"),
    ("m", "fmMI"),
    ("ss", "SS"),
    ("s", "fmSS"),
    ("SSS", "FF3"),
    ("SSSSSS", "FF6"),
];

pub fn quoted_for_to_char(text: &str) -> String {
    if text.contains(char::is_alphanumeric) {
        format!("\"{}\"", text.replace('"', ""))
    } else {
        text.to_owned()
    }
}

/// Some names are the compiler's, for what SQL has no one word for.
pub const FUNCTIONS: &[Spelling] = &[
    ("concat", None, "#|"),
    ("current_date", Some(0), "current_date"),
    ("current_time", Some(0), "current_time"),
    ("current_timestamp", Some(0), "current_timestamp"),
    ("trim_both", Some(1), "trim($0)"),
    ("trim_leading", Some(1), "ltrim($0)"),
    ("trim_trailing", Some(1), "rtrim($0)"),
    ("trim_both", Some(2), "trim(both $1 from $0)"),
    ("trim_leading", Some(2), "trim(leading $1 from $0)"),
    ("trim_trailing", Some(2), "trim(trailing $1 from $0)"),
    ("year", Some(1), "extract(year from $0)"),
    ("quarter", Some(1), "extract(quarter from $0)"),
    ("month", Some(1), "extract(month from $0)"),
    ("week", Some(1), "extract(week from $0)"),
    ("day", Some(1), "extract(day from $0)"),
    ("hour", Some(1), "extract(hour from $0)"),
    ("minute", Some(1), "extract(minute from $0)"),
    ("second", Some(1), "extract(second from $0)"),
    ("ilike", Some(2), "(lower($0) like lower($1))"),
    ("ilike", Some(3), "(lower($0) like lower($1) escape $2)"),
    ("not_distinct", Some(2), "(#0 is not distinct from #1)"),
    // A pattern in which a backslash is an ordinary character.
    ("unescaped_pattern", Some(1), "$0"),
    // A number that must not be divided as an integer.
    ("fractional", Some(1), "$0"),
    // A number to be averaged without loss.
    ("precise", Some(1), "$0"),
    // The contents of a large object.
    ("large_text", Some(1), "$0"),
    ("large_binary", Some(1), "$0"),
    // A date that is compared with a timestamp.
    ("start_of_day", Some(1), "$0"),
    // A computed decimal that is compared, and its scale.
    ("exact", Some(2), "$0"),
    // A part of a concatenation that is not text.
    ("as_text", Some(1), "$0"),
    // A fraction that is cast to an integer.
    ("rounded", Some(1), "$0"),
    // A decimal that is cast to text, and its scale.
    ("padded", Some(2), "$0"),
    // Text that a recursive query may make longer.
    ("unbounded", Some(1), "cast($0 as varchar(4000))"),
    ("sized_decimal", Some(3), "cast($0 as numeric($1, $2))"),
    ("current_instant", Some(0), "current_timestamp"),
    ("overlay", Some(4), "overlay($0 placing $1 from $2 for $3)"),
    ("collate", Some(2), "#0 collate $1"),
    ("log", Some(2), "ln($1) / ln($0)"),
    ("round_float", Some(2), "round($*)"),
    ("count_distinct_rows", None, "count(distinct ($*))"),
    ("listagg", Some(2), "listagg($0, $1)"),
    (
        "listagg",
        Some(3),
        "listagg($0, $1) within group (order by $2)",
    ),
    // An aggregate that needs its rows in order: the call, and that order.
    ("within_group", Some(2), "$0 within group (order by $1)"),
    ("format", Some(2), "to_char($*)"),
    ("add_months", Some(2), "dateadd(month, $1, $0)"),
    ("add_days", Some(2), "dateadd(day, $1, $0)"),
    (
        "add_seconds",
        Some(2),
        "dateadd(millisecond, #1 * 1000, $0)",
    ),
    ("days_between", Some(2), "datediff(day, $0, $1)"),
    (
        "seconds_between",
        Some(2),
        "datediff(millisecond, $0, $1) / 1e3",
    ),
];
