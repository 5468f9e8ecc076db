//! The kinds of database whose catalogs differ in what their names and types mean.

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum DatabaseFamily {
    PostgreSql,
    /// MariaDB too.
    MySql,
    Sqlite,
    /// Only a saved catalog can be of another.
    Other,
}

impl DatabaseFamily {
    /// By a catalog's `dialect`.
    pub fn named(dialect: &str) -> Self {
        match dialect {
            "postgresql" => Self::PostgreSql,
            "mysql" => Self::MySql,
            "sqlite" => Self::Sqlite,
            _ => Self::Other,
        }
    }

    /// A name without quotes is turned to lower case.
    pub fn lowers_bare_names(self) -> bool {
        self == Self::PostgreSql
    }

    /// A column's declared type is only a hint: every number has 64 bits, and there are no large
    /// objects.
    pub fn has_loose_types(self) -> bool {
        self == Self::Sqlite
    }

    /// Text must be cast before it is written to a column of another type.
    pub fn needs_cast_from_text(self) -> bool {
        self == Self::PostgreSql
    }
}
