//! What a database says of its own tables. It can be saved as JSON, and stand in for a connection.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::base::diagnostic::{Diagnostic, Location, Source};

pub const FORMAT_VERSION: u32 = 1;

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Catalog {
    pub version: u32,
    pub dialect: String,
    /// The database product, where the dialect alone does not tell it, as for MariaDB.
    #[serde(skip_serializing_if = "is_default")]
    pub product: Option<String>,
    /// Where a name with no qualifier is looked for.
    pub default_catalog: Option<String>,
    pub default_schema: Option<String>,
    pub tables: Vec<Table>,
    pub sequences: Vec<Sequence>,
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Name {
    #[serde(default, skip_serializing_if = "is_default")]
    pub catalog: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub schema: Option<String>,
    pub name: String,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum TableKind {
    #[default]
    Table,
    View,
    Partition,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Table {
    #[serde(flatten)]
    pub id: Name,
    pub kind: TableKind,
    #[serde(skip_serializing_if = "is_default")]
    pub comment: Option<String>,
    /// Empty for a view that the database can no longer describe.
    pub columns: Vec<Column>,
    pub primary_key: Vec<String>,
    pub foreign_keys: Vec<ForeignKey>,
    /// Unique constraints are among them.
    pub indexes: Vec<Index>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Column {
    pub name: String,
    /// In lower case and with no size. For a domain, the type under it; for an array, its
    /// elements'.
    #[serde(rename = "type")]
    pub base_type: String,
    /// The whole type, as DDL would have it.
    pub declared: String,
    pub not_null: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub length: Option<u32>,
    #[serde(skip_serializing_if = "is_default")]
    pub precision: Option<u32>,
    #[serde(skip_serializing_if = "is_default")]
    pub scale: Option<u32>,
    #[serde(skip_serializing_if = "is_default")]
    pub array: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub domain: bool,
    /// The labels of an enum, in order.
    #[serde(skip_serializing_if = "is_default")]
    pub labels: Vec<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub default: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub identity: bool,
    /// The sequence that its default draws on.
    #[serde(skip_serializing_if = "is_default")]
    pub sequence: Option<String>,
    /// It is computed from other columns, and so cannot be written.
    #[serde(skip_serializing_if = "is_default")]
    pub computed: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub comment: Option<String>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct ForeignKey {
    pub name: String,
    pub columns: Vec<String>,
    pub target: Name,
    /// Empty for the target's primary key.
    pub target_columns: Vec<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub cascades: bool,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Index {
    pub name: String,
    pub columns: Vec<String>,
    pub unique: bool,
    /// It is on an expression, on some rows only, or of a special kind, so that its list of columns
    /// does not describe it fully.
    #[serde(skip_serializing_if = "is_default")]
    pub special: bool,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Sequence {
    #[serde(flatten)]
    pub id: Name,
    pub increment: u32,
}

impl Catalog {
    pub fn parse(source: &Arc<Source>) -> Result<Self, Diagnostic> {
        let catalog: Self =
            serde_json::from_str(&source.text).map_err(|error| not_a_catalog(source, &error))?;
        let refusal = |message| Err(Diagnostic::error(&Location::new(source, 0), message));
        match catalog.version {
            0 => refusal("this is no saved catalog: it has no `version`"),
            1..=FORMAT_VERSION => Ok(catalog),
            _ => refusal("this catalog was saved by a later Hibernaut"),
        }
    }

    pub fn to_json(&self) -> String {
        crate::base::text::json(self)
    }

    /// The name without the default catalog and the default schema.
    pub fn shortened(&self, id: &Name) -> Name {
        let mut short = id.clone();
        if short.catalog == self.default_catalog {
            short.catalog = None;
        }
        if short.schema == self.default_schema {
            short.schema = None;
        }
        short
    }
}

fn not_a_catalog(source: &Arc<Source>, error: &serde_json::Error) -> Diagnostic {
    let lines = source.text.split_inclusive('\n');
    let line_start: usize = lines
        .take(error.line().saturating_sub(1))
        .map(str::len)
        .sum();
    let at = Location::new(source, line_start + error.column().saturating_sub(1));

    // serde_json ends its message with the position, which the diagnostic shows by itself.
    let message = error.to_string();
    let reason = message.split(" at line ").next().unwrap_or_default();
    Diagnostic::error(&at, format!("this is no saved catalog: {reason}"))
}

impl Name {
    /// Its schema, or where there are none, its catalog.
    pub fn namespace(&self) -> &str {
        self.schema
            .as_deref()
            .or(self.catalog.as_deref())
            .unwrap_or_default()
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for qualifier in self.catalog.iter().chain(&self.schema) {
            write!(f, "{qualifier}.")?;
        }
        f.write_str(&self.name)
    }
}

impl Table {
    pub fn column(&self, name: &str) -> Option<&Column> {
        self.columns.iter().find(|column| column.name == name)
    }
}

impl Column {
    /// Takes its length, or its precision and scale, from the brackets in a type such as
    /// `numeric(10, 2)`.
    pub fn sized_by(mut self, declared: &str) -> Self {
        let inside = declared.split(['(', ')']).nth(1).unwrap_or_default();
        let mut numbers = inside
            .split(',')
            .map(|digits| digits.trim().parse::<u32>().ok());
        let first = numbers.next().flatten();
        let second = numbers.next().flatten();

        let base_type = self.base_type.as_str();
        if matches!(base_type, "numeric" | "decimal" | "number") {
            self.precision = first;
            self.scale = first.map(|_| second.unwrap_or(0));
        } else if ["char", "bit", "binary"]
            .iter()
            .any(|part| base_type.contains(part))
        {
            self.length = first;
        }
        self
    }
}
