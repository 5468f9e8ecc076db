//! A column's type as a JDBC driver would report it, which is how reveng.xml speaks of types.

use std::fmt;

use super::database_family::DatabaseFamily;
use crate::model::catalog::Column;

/// Makes the `JdbcType` enum and the `JDBC_TYPES` table from rows of `Variant "NAME" code;`.
macro_rules! jdbc_types {
    ($($variant:ident $name:literal $code:literal;)*) => {
        /// A constant of `java.sql.Types`.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub enum JdbcType {
            $($variant,)*
        }

        const ALL: &[JdbcType] = &[$(JdbcType::$variant),*];

        /// The name and the code of each, the most common first.
        pub const JDBC_TYPES: [(&str, i32); ALL.len()] = [$(($name, $code)),*];
    };
}

jdbc_types! {
    VarChar "VARCHAR" 12;
    Char "CHAR" 1;
    LongVarChar "LONGVARCHAR" -1;
    Numeric "NUMERIC" 2;
    Decimal "DECIMAL" 3;
    Integer "INTEGER" 4;
    BigInt "BIGINT" -5;
    SmallInt "SMALLINT" 5;
    TinyInt "TINYINT" -6;
    Bit "BIT" -7;
    Boolean "BOOLEAN" 16;
    Real "REAL" 7;
    Float "FLOAT" 6;
    Double "DOUBLE" 8;
    Date "DATE" 91;
    Time "TIME" 92;
    Timestamp "TIMESTAMP" 93;
    TimeWithTimezone "TIME_WITH_TIMEZONE" 2013;
    TimestampWithTimezone "TIMESTAMP_WITH_TIMEZONE" 2014;
    Binary "BINARY" -2;
    VarBinary "VARBINARY" -3;
    LongVarBinary "LONGVARBINARY" -4;
    Blob "BLOB" 2004;
    Clob "CLOB" 2005;
    NClob "NCLOB" 2011;
    NChar "NCHAR" -15;
    NVarChar "NVARCHAR" -9;
    LongNVarChar "LONGNVARCHAR" -16;
    Array "ARRAY" 2003;
    Distinct "DISTINCT" 2001;
    Struct "STRUCT" 2002;
    SqlXml "SQLXML" 2009;
    Other "OTHER" 1111;
    JavaObject "JAVA_OBJECT" 2000;
    Ref "REF" 2006;
    RefCursor "REF_CURSOR" 2012;
    RowId "ROWID" -8;
    DataLink "DATALINK" 70;
    Null "NULL" 0;
}

/// The name of a column's JDBC type. `dialect` is that of its catalog.
pub fn jdbc_type(dialect: &str, column: &Column) -> &'static str {
    JdbcType::of(DatabaseFamily::named(dialect), column).name()
}

impl JdbcType {
    /// By its name or its code.
    pub fn parse(text: &str) -> Option<Self> {
        let position = JDBC_TYPES.iter().position(|(name, code)| {
            name.eq_ignore_ascii_case(text) || text.parse() == Ok(*code)
        })?;
        Some(ALL[position])
    }

    pub fn name(self) -> &'static str {
        let (name, _) = JDBC_TYPES[self as usize];
        name
    }

    pub(super) fn of(family: DatabaseFamily, column: &Column) -> Self {
        if column.array {
            Self::Array
        } else if column.domain {
            Self::Distinct
        } else {
            Self::of_base_type(family, column)
        }
    }

    /// Of what is under a domain, or in an array.
    pub(super) fn of_base_type(family: DatabaseFamily, column: &Column) -> Self {
        use DatabaseFamily::{MySql, PostgreSql, Sqlite};

        let is_enum = !column.labels.is_empty();
        match column.base_type.as_str() {
            _ if is_enum && family == MySql => Self::Char,
            _ if is_enum => Self::VarChar,
            "tinyint" if column.declared.eq_ignore_ascii_case("tinyint(1)") => Self::Bit,
            "bit" if column.length.is_none_or(|bits| bits == 1) && family != PostgreSql => {
                Self::Bit
            }
            "bit" if family == MySql => Self::VarBinary,
            "bool" if family == PostgreSql => Self::Bit,
            "bool" | "boolean" => Self::Boolean,
            "tinyint" => Self::TinyInt,
            "int2" | "smallint" | "year" => Self::SmallInt,
            "int" | "int4" | "integer" | "mediumint" => Self::Integer,
            "int8" | "bigint" | "oid" => Self::BigInt,
            "numeric" | "number" => Self::Numeric,
            "decimal" => Self::Decimal,
            "float" if family == MySql => Self::Real,
            "float4" | "real" => Self::Real,
            "float" => Self::Float,
            "float8" | "double" | "double precision" => Self::Double,
            "char" | "bpchar" | "character" | "nchar" | "set" => Self::Char,
            "text" | "mediumtext" | "longtext" | "json" if family == MySql => Self::LongVarChar,
            "varchar" | "nvarchar" | "varchar2" | "nvarchar2" | "character varying" | "text"
            | "tinytext" | "name" => Self::VarChar,
            "date" => Self::Date,
            "time" | "timetz" => Self::Time,
            "timestamp" | "timestamptz" | "datetime" | "datetime2" => Self::Timestamp,
            "bytea" | "binary" => Self::Binary,
            "varbinary" | "tinyblob" | "raw" => Self::VarBinary,
            "blob" | "mediumblob" | "longblob" if family == MySql => Self::LongVarBinary,
            "blob" => Self::Blob,
            "clob" => Self::Clob,
            "xml" => Self::SqlXml,
            name if family == Sqlite => Self::of_affinity(name),
            _ => Self::Other,
        }
    }

    /// SQLite takes any name for a type, and goes by what the name contains.
    fn of_affinity(name: &str) -> Self {
        if name.contains("int") {
            Self::Integer
        } else if name.contains("char") || name.contains("clob") || name.contains("text") {
            Self::VarChar
        } else if name.contains("blob") {
            Self::Blob
        } else {
            Self::Other
        }
    }

    /// The precision that a driver reports for an integer.
    pub(super) fn digits(self) -> Option<u32> {
        match self {
            Self::TinyInt => Some(3),
            Self::SmallInt => Some(5),
            Self::Integer => Some(10),
            Self::BigInt => Some(19),
            _ => None,
        }
    }
}

impl fmt::Display for JdbcType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
