//! Tables and columns, as the mappings describe them.

use std::fmt;

/// The name of a table, column, schema or catalog.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Identifier {
    pub text: String,
    /// A quoted name keeps its letter case.
    pub quoted: bool,
}

impl Identifier {
    pub fn plain(text: impl Into<String>) -> Self {
        Self {
            text: text.into(),
            quoted: false,
        }
    }

    /// Reads a name as mappings write it: between backticks, double quotes or brackets if quoted.
    pub fn parse(written: &str) -> Self {
        let written = written.trim();
        for (open, close) in [('`', '`'), ('"', '"'), ('[', ']')] {
            if let Some(rest) = written.strip_prefix(open)
                && let Some(text) = rest.strip_suffix(close)
            {
                return Self {
                    text: text.to_owned(),
                    quoted: true,
                };
            }
        }
        Self::plain(written)
    }

    /// As mappings write it: between backticks if quoted.
    pub fn with_backticks(&self) -> String {
        if self.quoted {
            format!("`{}`", self.text)
        } else {
            self.text.clone()
        }
    }

    pub fn same_as(&self, other: &Self) -> bool {
        if self.quoted && other.quoted {
            self.text == other.text
        } else {
            self.text.eq_ignore_ascii_case(&other.text)
        }
    }
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Table {
    pub catalog: Option<Identifier>,
    pub schema: Option<Identifier>,
    pub name: Identifier,
    /// A query that stands in for the table.
    pub subselect: Option<String>,
}

impl Table {
    /// Reads `name` or `schema.name`.
    pub fn parse(written: &str) -> Self {
        let (schema, name) = match written.rsplit_once('.') {
            Some((schema, name)) => (Some(schema), name),
            None => (None, written),
        };
        Self {
            catalog: None,
            schema: schema.map(Identifier::parse),
            name: Identifier::parse(name),
            subselect: None,
        }
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for qualifier in self.catalog.iter().chain(&self.schema) {
            write!(f, "{}.", qualifier.text)?;
        }
        f.write_str(&self.name.text)
    }
}

/// Where a value comes from.
#[derive(Debug, Clone, PartialEq)]
pub enum Selectable {
    Column(Column),
    /// SQL over the columns of the owner's table.
    Formula(String),
}

impl Selectable {
    pub fn column(&self) -> Option<&Column> {
        match self {
            Self::Column(column) => Some(column),
            Self::Formula(_) => None,
        }
    }

    pub fn column_mut(&mut self) -> Option<&mut Column> {
        match self {
            Self::Column(column) => Some(column),
            Self::Formula(_) => None,
        }
    }

    /// The SQL that reads the value, unless that is the bare column.
    pub fn sql(&self) -> Option<&str> {
        match self {
            Self::Column(column) => column.read.as_deref(),
            Self::Formula(formula) => Some(formula),
        }
    }
}

impl fmt::Display for Selectable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Column(column) => &column.name.text,
            Self::Formula(formula) => formula,
        })
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Column {
    pub name: Identifier,
    /// SQL that stands in for the column wherever it is read.
    pub read: Option<String>,
    /// SQL around the `?` wherever it is written.
    pub write: Option<String>,
    pub insertable: bool,
    pub updatable: bool,
    pub nullable: bool,
    pub unique: bool,
    pub length: Option<u32>,
    pub precision: Option<u32>,
    pub scale: Option<u32>,
    pub sql_type: Option<String>,
    pub default: Option<String>,
    pub check: Option<String>,
    pub comment: Option<String>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Index {
    pub name: Option<String>,
    pub columns: Vec<Identifier>,
    pub unique: bool,
}

impl Column {
    /// Its SQL type, for a column that refers to it. None if the type also has a constraint or a
    /// default, which the other column must not copy.
    pub fn sql_type_for_reference(&self) -> Option<String> {
        let constraints = [
            "serial",
            "auto_increment",
            "identity",
            "null",
            "default",
            "primary",
            "unique",
        ];
        let declared = self.sql_type.as_ref()?;
        let lower = declared.to_lowercase();
        if constraints.iter().any(|word| lower.contains(word)) {
            return None;
        }
        Some(declared.clone())
    }

    pub fn named(name: Identifier) -> Self {
        Self {
            name,
            read: None,
            write: None,
            insertable: true,
            updatable: true,
            nullable: true,
            unique: false,
            length: None,
            precision: None,
            scale: None,
            sql_type: None,
            default: None,
            check: None,
            comment: None,
        }
    }
}
