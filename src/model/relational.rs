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

    /// Reads a name as mappings spell it: between backticks, double quotes or brackets if quoted.
    pub fn parse(spelling: &str) -> Self {
        let spelling = spelling.trim();
        [('`', '`'), ('"', '"'), ('[', ']')]
            .into_iter()
            .find_map(|(open, close)| spelling.strip_prefix(open)?.strip_suffix(close))
            .map_or_else(
                || Self::plain(spelling),
                |text| Self {
                    text: text.to_owned(),
                    quoted: true,
                },
            )
    }

    /// As mappings spell it.
    pub fn spelled(&self) -> String {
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
    /// A name, perhaps after its schema.
    pub fn parse(spelling: &str) -> Self {
        let (home, name) = spelling
            .rsplit_once('.')
            .map_or((None, spelling), |(home, name)| (Some(home), name));
        Self {
            catalog: None,
            schema: home.map(Identifier::parse),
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
        if let Self::Column(column) = self {
            Some(column)
        } else {
            None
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
    /// Its SQL type, unless that goes on to say what would be wrong for a column that refers to it.
    pub fn type_alone(&self) -> Option<String> {
        let more = [
            "serial",
            "auto_increment",
            "identity",
            "null",
            "default",
            "primary",
            "unique",
        ];
        self.sql_type.clone().filter(|declared| {
            !more
                .iter()
                .any(|word| declared.to_lowercase().contains(word))
        })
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
