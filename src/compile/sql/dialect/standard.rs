//! What holds unless a dialect says otherwise.

use super::{Changes, Ddl, Dialect, Paging, Qualifier, Template, template, variadic};
use crate::compile::sql::Function::*;
use crate::model::Kind;

pub const STANDARD: Dialect = Dialect {
    name: "",
    family: "",
    aliases: &[],
    quote: '"',
    folds_names: Some(str::to_uppercase),
    qualifier: Qualifier::Schema,
    has_numbered_marks: false,
    backslash_escapes: false,
    literals,
    types_unions_pairwise: false,
    has_recursive_keyword: true,
    has_cross_apply: false,
    except_keyword: "except",
    paging: Paging::Fetch,
    no_limit: None,
    dual: None,
    lacks: &[],
    casts,
    date_patterns: &[],
    escape_date_text: |text| format!("'{}'", text.replace('\'', "''")),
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

/// For a database whose timestamps have no zone.
pub fn literals_without_zone(kind: Kind) -> (&'static str, &'static str) {
    match kind {
        _ if kind.is_zoned() => literals(Kind::Timestamp),
        _ => literals(kind),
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

pub const FUNCTIONS: &[Template] = &[
    variadic(Concat, "#|"),
    template(CurrentDate, 0, "current_date"),
    template(CurrentTime, 0, "current_time"),
    template(CurrentTimestamp, 0, "current_timestamp"),
    template(TrimBoth, 1, "trim($0)"),
    template(TrimLeading, 1, "ltrim($0)"),
    template(TrimTrailing, 1, "rtrim($0)"),
    template(TrimBoth, 2, "trim(both $1 from $0)"),
    template(TrimLeading, 2, "trim(leading $1 from $0)"),
    template(TrimTrailing, 2, "trim(trailing $1 from $0)"),
    template(Year, 1, "extract(year from $0)"),
    template(Quarter, 1, "extract(quarter from $0)"),
    template(Month, 1, "extract(month from $0)"),
    template(Week, 1, "extract(week from $0)"),
    template(Day, 1, "extract(day from $0)"),
    template(Hour, 1, "extract(hour from $0)"),
    template(Minute, 1, "extract(minute from $0)"),
    template(Second, 1, "extract(second from $0)"),
    template(Ilike, 2, "(lower($0) like lower($1))"),
    template(Ilike, 3, "(lower($0) like lower($1) escape $2)"),
    template(NotDistinct, 2, "(#0 is not distinct from #1)"),
    template(UnescapedPattern, 1, "$0"),
    template(Fractional, 1, "$0"),
    template(Precise, 1, "$0"),
    template(LargeText, 1, "$0"),
    template(LargeBinary, 1, "$0"),
    template(StartOfDay, 1, "$0"),
    template(Exact, 2, "$0"),
    template(AsText, 1, "$0"),
    template(Rounded, 1, "$0"),
    template(Padded, 2, "$0"),
    template(Unbounded, 1, "cast($0 as varchar(4000))"),
    template(SizedDecimal, 3, "cast($0 as numeric($1, $2))"),
    template(CurrentInstant, 0, "current_timestamp"),
    template(Overlay, 4, "overlay($0 placing $1 from $2 for $3)"),
    template(Collate, 2, "#0 collate $1"),
    template(Log, 2, "ln($1) / ln($0)"),
    template(RoundFloat, 2, "round($*)"),
    variadic(CountDistinctRows, "count(distinct ($*))"),
    template(Listagg, 2, "listagg($0, $1)"),
    template(Listagg, 3, "listagg($0, $1) within group (order by $2)"),
    template(WithinGroup, 2, "$0 within group (order by $1)"),
    template(Format, 2, "to_char($*)"),
    template(AddMonths, 2, "dateadd(month, $1, $0)"),
    template(AddDays, 2, "dateadd(day, $1, $0)"),
    template(AddSeconds, 2, "dateadd(millisecond, #1 * 1000, $0)"),
    template(DaysBetween, 2, "datediff(day, $0, $1)"),
    template(SecondsBetween, 2, "datediff(millisecond, $0, $1) / 1e3"),
];
