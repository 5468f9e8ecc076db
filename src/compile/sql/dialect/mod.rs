//! What differs between databases. The writer asks about capabilities, never which database it has.

mod db2;
mod ddl;
mod feature;
mod h2;
mod mysql;
mod oracle;
mod postgresql;
mod sqlite;
mod sqlserver;
mod standard;

pub use ddl::{Changes, Comments, Ddl, UpdateJoin, Upsert};
pub use feature::Feature;
pub use mysql::{MARIADB, MYSQL};
pub use postgresql::POSTGRESQL;
pub use sqlite::SQLITE;

use super::schema::SqlType;
use crate::model::{Identifier, Kind, Table};

pub static DIALECTS: [&Dialect; 9] = [
    &POSTGRESQL,
    &MYSQL,
    &MARIADB,
    &SQLITE,
    &h2::H2,
    &h2::HSQLDB,
    &oracle::ORACLE,
    &sqlserver::SQL_SERVER,
    &db2::DB2,
];

/// How a function is spelled for some number of arguments, or for any number.
///
/// In a template `$0` is an argument, `#0` is one in parentheses unless it is a single term, `$*`
/// is all of them between commas, and `#|` and `#+` are all of them between `||` or `+`.
pub(super) type Spelling = (&'static str, Option<usize>, &'static str);

#[derive(Debug)]
pub struct Dialect {
    pub name: &'static str,
    /// Shared by the dialects that take the same URLs. A saved catalog records it.
    pub family: &'static str,
    /// Parts of dialect class names and URL schemes that mean this database.
    pub(super) known_as: &'static [&'static str],
    pub(super) quote: char,
    /// What becomes of a name that is not quoted, where letter case matters.
    pub(super) folds_names: Option<fn(&str) -> String>,
    pub(super) qualifier: Qualifier,
    /// `$1` rather than `?`.
    pub(super) numbers_marks: bool,
    pub(super) backslash_escapes: bool,
    /// Around the text of a literal. A point in time is in UTC, and bytes are in hex digits.
    pub(super) literals: fn(Kind) -> (&'static str, &'static str),

    /// A union takes a column's type from its first two branches alone.
    pub(super) types_unions_pairwise: bool,
    /// `with recursive` rather than `with`.
    pub(super) says_recursive: bool,
    /// `cross apply` rather than `lateral`.
    pub(super) applies_laterals: bool,
    /// `except`, which Oracle calls `minus`.
    pub(super) except_keyword: &'static str,
    pub(super) paging: Paging,
    /// The limit to write when an offset cannot stand alone.
    pub(super) no_limit: Option<&'static str>,
    /// A table of one row, where a select needs one.
    pub(super) dual: Option<&'static str>,
    lacks: &'static [Feature],
    /// The type to cast to, or a template if it holds a `$`.
    pub(super) casts: fn(Kind) -> &'static str,
    /// Java's letters for the parts of a date, and the database's; none if it takes Java's.
    patterns: &'static [(&'static str, &'static str)],
    /// Other text in such a pattern.
    pattern_text: fn(&str) -> String,
    /// What goes before a statement to get its plan.
    pub explain: &'static str,
    pub(super) ddl: Ddl,
    pub changes: Changes,
    /// A column may hold its dates as text or as milliseconds, and its UUIDs as text or as bytes.
    pub has_loose_types: bool,
    pub(super) functions: &'static [Spelling],
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Paging {
    Limit,
    Fetch,
    /// `fetch` needs an offset, and that an order.
    FetchAfterOffset,
}

/// What may stand before a table's name.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Qualifier {
    Schema,
    Catalog,
    Nothing,
}

impl Dialect {
    /// By a dialect's name or class, or by a URL's scheme.
    pub fn named(name: &str) -> Option<&'static Self> {
        // Only a URL's scheme counts: its host may be called anything.
        let name = name
            .split("//")
            .next()
            .unwrap_or_default()
            .to_ascii_lowercase()
            .replace([' ', '-', '_'], "");
        DIALECTS
            .into_iter()
            .find(|dialect| dialect.known_as.iter().any(|known| name.contains(known)))
    }

    /// A MySQL URL may well lead to MariaDB, which a setting or the server itself can tell.
    pub fn refined_by(&'static self, other: Option<&'static Self>) -> &'static Self {
        let is_general = self.name.eq_ignore_ascii_case(self.family);
        match other {
            Some(other) if is_general && self.is_same_family(other) => other,
            _ => self,
        }
    }

    /// The schema or catalog that stands before a table's name.
    pub fn home<'t>(&self, table: &'t Table) -> Option<&'t Identifier> {
        match self.qualifier {
            Qualifier::Schema => table.schema.as_ref(),
            Qualifier::Catalog => table.catalog.as_ref(),
            Qualifier::Nothing => None,
        }
    }

    pub fn has(&self, feature: Feature) -> bool {
        !self.lacks.contains(&feature)
    }

    /// Whether a database holds several schemas. MySQL has only catalogs, and SQLite neither.
    pub fn has_schemas(&self) -> bool {
        self.qualifier == Qualifier::Schema
    }

    /// Whether both take the same URLs and the same DDL, as MySQL and MariaDB do.
    pub fn is_same_family(&self, other: &Self) -> bool {
        self.family == other.family
    }

    /// Whether another dialect takes the same URLs, so that only the server can tell them apart.
    pub fn shares_urls(&self) -> bool {
        DIALECTS
            .iter()
            .any(|other| *other != self && self.is_same_family(other))
    }

    /// The temporary table of a change, to select from.
    pub fn kept_rows(&self) -> super::From {
        super::Relation::Verbatim(self.changes.kept.to_owned()).alone()
    }

    /// A pattern of Java's `DateTimeFormatter` in this database's letters, or the letters that it
    /// has none for.
    pub fn date_pattern(&self, pattern: &str) -> Result<String, String> {
        let (mut own, mut rest) = (String::new(), pattern);
        while let Some(first) = rest.chars().next().filter(|_| !self.patterns.is_empty()) {
            let part;
            (part, rest) = match first {
                '\'' => rest[1..]
                    .split_once('\'')
                    .map_or((&rest[1..], ""), |(text, after)| {
                        (if text.is_empty() { "'" } else { text }, after)
                    }),
                _ if first.is_ascii_digit() => rest.split_at(
                    rest.len() - rest.trim_start_matches(|c: char| c.is_ascii_digit()).len(),
                ),
                _ => rest.split_at(rest.len() - rest.trim_start_matches(first).len()),
            };
            own += &match first.is_ascii_alphabetic() {
                true => self
                    .patterns
                    .iter()
                    .find(|(java, _)| *java == part)
                    .ok_or(part)?
                    .1
                    .to_owned(),
                false => (self.pattern_text)(part),
            };
        }
        Ok(own + rest)
    }

    pub(super) fn spelling(&self, function: &str, arguments: usize) -> Option<&'static str> {
        let fits = |(name, arity, _): &&Spelling| {
            *name == function && arity.is_none_or(|arity| arity == arguments)
        };
        self.functions
            .iter()
            .chain(standard::FUNCTIONS)
            .find(fits)
            .map(|(_, _, template)| *template)
    }
}

impl PartialEq for Dialect {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}
