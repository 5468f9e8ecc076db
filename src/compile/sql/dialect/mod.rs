//! What differs between databases. Each dialect is a table of its differences from `STANDARD`, and
//! is listed in `DIALECTS`. Other code asks for a capability, never which database it has.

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

use super::Function;
use super::schema::SqlType;
use crate::model::{Identifier, Kind, Table};

/// `Dialect::named` takes the first that matches.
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

/// How a dialect writes a function.
///
/// In the text, `$0` is an argument, `#0` is one in parentheses unless it is a single term, `$*` is
/// all of them between commas, and `#|` and `#+` are all of them between `||` or `+`.
#[derive(Debug)]
pub(super) struct Template {
    function: Function,
    /// The number of arguments that it is for; none for any number.
    arity: Option<usize>,
    text: &'static str,
}

const fn template(function: Function, arity: usize, text: &'static str) -> Template {
    Template {
        function,
        arity: Some(arity),
        text,
    }
}

const fn variadic(function: Function, text: &'static str) -> Template {
    Template {
        function,
        arity: None,
        text,
    }
}

#[derive(Debug)]
pub struct Dialect {
    pub name: &'static str,
    /// Shared by the dialects that take the same URLs. A saved catalog records it.
    pub family: &'static str,
    /// Parts of dialect class names and URL schemes that mean this database.
    pub(super) aliases: &'static [&'static str],
    /// Around a name that is reserved, or quoted in its mapping.
    pub(super) quote: char,
    /// What becomes of a name that is not quoted, where letter case matters.
    pub(super) folds_names: Option<fn(&str) -> String>,
    pub(super) qualifier: Qualifier,
    /// `$1` rather than `?`.
    pub(super) has_numbered_marks: bool,
    /// A backslash in a string literal starts an escape.
    pub(super) backslash_escapes: bool,
    /// The prefix and the suffix of a literal. An instant is in UTC, and bytes are in hex digits.
    pub(super) literals: fn(Kind) -> (&'static str, &'static str),
    /// A union takes a column's type from its first two branches alone.
    pub(super) types_unions_pairwise: bool,
    /// `with recursive` rather than `with`.
    pub(super) has_recursive_keyword: bool,
    /// `cross apply` rather than `lateral`.
    pub(super) has_cross_apply: bool,
    /// `except`, which Oracle calls `minus`.
    pub(super) except_keyword: &'static str,
    pub(super) paging: Paging,
    /// The limit to write when an offset cannot stand alone.
    pub(super) no_limit: Option<&'static str>,
    /// A table of one row, where a select needs one.
    pub(super) dual: Option<&'static str>,
    /// It has every feature that is not listed here.
    lacks: &'static [Feature],
    /// The type to cast to, or a template if it holds a `$`.
    pub(super) casts: fn(Kind) -> &'static str,
    /// Java's letters for the parts of a date, and the database's; none if it takes Java's.
    date_patterns: &'static [(&'static str, &'static str)],
    /// Escapes the literal text in such a pattern.
    escape_date_text: fn(&str) -> String,
    /// What goes before a statement to get its plan.
    pub explain: &'static str,
    pub(super) ddl: Ddl,
    pub changes: Changes,
    /// A column may hold its dates as text or as milliseconds, and its UUIDs as text or as bytes.
    pub has_loose_types: bool,
    /// Where it differs from `standard::FUNCTIONS`, or from `name(arguments)`.
    pub(super) functions: &'static [Template],
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Paging {
    /// `limit 10 offset 5`.
    Limit,
    /// `offset 5 rows fetch first 10 rows only`.
    Fetch,
    /// The same, but `fetch` needs an `offset`, which needs an `order by`.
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
        let scheme = name.split_once("//").map_or(name, |(scheme, _)| scheme);
        let name = scheme.to_ascii_lowercase().replace([' ', '-', '_'], "");
        DIALECTS
            .into_iter()
            .find(|dialect| dialect.aliases.iter().any(|known| name.contains(known)))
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
    pub fn qualifier_of<'t>(&self, table: &'t Table) -> Option<&'t Identifier> {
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
    pub fn temp_table_from(&self) -> super::From {
        super::Relation::Verbatim(self.changes.temp_table.to_owned()).into_from()
    }

    /// A pattern of Java's `DateTimeFormatter` in this database's letters, or the letters that it
    /// has none for.
    pub fn date_pattern(&self, pattern: &str) -> Result<String, String> {
        if self.date_patterns.is_empty() {
            return Ok(pattern.to_owned());
        }

        let mut translated = String::new();
        let mut rest = pattern;
        while let Some(first) = rest.chars().next() {
            let part;
            (part, rest) = split_pattern(rest, first);
            if first.is_ascii_alphabetic() {
                let known = self.date_patterns.iter().find(|(java, _)| *java == part);
                let (_, letters) = known.ok_or(part)?;
                translated += letters;
            } else {
                translated += &(self.escape_date_text)(part);
            }
        }
        Ok(translated)
    }

    /// The text of the template for a function with this many arguments, if there is one.
    pub(super) fn template(&self, function: &Function, arguments: usize) -> Option<&'static str> {
        let fits = |template: &&Template| {
            template.function == *function && template.arity.is_none_or(|arity| arity == arguments)
        };
        let mut templates = self.functions.iter().chain(standard::FUNCTIONS);
        templates.find(fits).map(|template| template.text)
    }
}

impl PartialEq for Dialect {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

/// Splits off the first part of a date pattern, which starts with `first`: a quoted text, a number,
/// or a run of one character.
fn split_pattern(pattern: &str, first: char) -> (&str, &str) {
    if let Some(quoted) = pattern.strip_prefix('\'') {
        return match quoted.split_once('\'') {
            Some(("", rest)) => ("'", rest),
            Some(parts) => parts,
            None => (quoted, ""),
        };
    }
    let rest = if first.is_ascii_digit() {
        pattern.trim_start_matches(|c: char| c.is_ascii_digit())
    } else {
        pattern.trim_start_matches(first)
    };
    pattern.split_at(pattern.len() - rest.len())
}
