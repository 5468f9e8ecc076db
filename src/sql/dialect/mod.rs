//! What differs between databases. The writer asks about capabilities, never which database it has.

mod mysql;
mod postgresql;
mod sqlite;

pub use mysql::MYSQL;
pub use postgresql::POSTGRESQL;
pub use sqlite::SQLITE;

use crate::model::Kind;

pub static DIALECTS: [&Dialect; 3] = [&POSTGRESQL, &MYSQL, &SQLITE];

/// How a function is spelled for some number of arguments, or for any number.
///
/// In a template `$0` is an argument, `#0` is one in parentheses unless it is a single term, `$*` is all of them
/// between commas, and `#|` is all of them between `||`.
pub(super) type Spelling = (&'static str, Option<usize>, &'static str);

#[derive(Debug)]
pub struct Dialect {
    pub name: &'static str,
    /// Parts of dialect class names and URL schemes that mean this database.
    pub(super) known_as: &'static [&'static str],
    pub(super) quote: char,
    /// Unquoted names are taken in lower case.
    pub(super) folds_names: bool,
    pub(super) qualifier: Qualifier,
    /// `$1` rather than `?`.
    pub(super) numbers_marks: bool,
    pub(super) backslash_escapes: bool,
    /// `date '2024-05-01'` rather than bare text.
    pub(super) has_typed_literals: bool,
    /// What marks a timestamp's text as being in UTC.
    pub(super) utc_suffix: &'static str,
    /// Around the hex digits of a binary literal.
    pub(super) bytes_literal: (&'static str, &'static str),
    pub(super) has_null_ordering: bool,
    /// `any` and `all` before a subquery.
    pub(super) has_quantifiers: bool,
    pub(super) has_limit_in_row_subquery: bool,
    /// A union takes a column's type from its first two branches alone.
    pub(super) types_unions_pairwise: bool,
    /// The limit to write when an offset cannot stand alone.
    pub(super) no_limit: Option<&'static str>,
    pub has_full_join: bool,
    /// The type to cast to, or a template if it holds a `$`.
    pub(super) casts: fn(Kind) -> &'static str,
    pub(super) column_types: fn(Kind) -> &'static str,
    /// A column may hold its dates as text or as milliseconds, and its UUIDs as text or as bytes.
    pub has_loose_types: bool,
    pub(super) functions: &'static [Spelling],
}

/// What may stand before a table's name.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Qualifier {
    Schema,
    Catalog,
    Nothing,
}

/// Spellings that hold unless a dialect has its own. Some names are the compiler's, for what SQL has no one word for.
const STANDARD: &[Spelling] = &[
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
];

impl Dialect {
    /// By a dialect's name or class, or by a URL's scheme.
    pub fn named(name: &str) -> Option<&'static Self> {
        let name = name.to_ascii_lowercase();
        DIALECTS.into_iter().find(|dialect| dialect.known_as.iter().any(|known| name.contains(known)))
    }

    pub(super) fn spelling(&self, function: &str, arguments: usize) -> Option<&'static str> {
        let fits = |(name, arity, _): &&Spelling| *name == function && arity.is_none_or(|arity| arity == arguments);
        self.functions.iter().chain(STANDARD).find(fits).map(|(_, _, template)| *template)
    }
}

impl PartialEq for Dialect {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}
