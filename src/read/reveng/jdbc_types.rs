//! A column's type as a JDBC driver would report it, which is how reveng.xml speaks of types.

use crate::model::catalog::Column;

pub const JDBC_TYPES: [(&str, i32); 39] = [
    ("VARCHAR", 12),
    ("CHAR", 1),
    ("LONGVARCHAR", -1),
    ("NUMERIC", 2),
    ("DECIMAL", 3),
    ("INTEGER", 4),
    ("BIGINT", -5),
    ("SMALLINT", 5),
    ("TINYINT", -6),
    ("BIT", -7),
    ("BOOLEAN", 16),
    ("REAL", 7),
    ("FLOAT", 6),
    ("DOUBLE", 8),
    ("DATE", 91),
    ("TIME", 92),
    ("TIMESTAMP", 93),
    ("TIME_WITH_TIMEZONE", 2013),
    ("TIMESTAMP_WITH_TIMEZONE", 2014),
    ("BINARY", -2),
    ("VARBINARY", -3),
    ("LONGVARBINARY", -4),
    ("BLOB", 2004),
    ("CLOB", 2005),
    ("NCLOB", 2011),
    ("NCHAR", -15),
    ("NVARCHAR", -9),
    ("LONGNVARCHAR", -16),
    ("ARRAY", 2003),
    ("DISTINCT", 2001),
    ("STRUCT", 2002),
    ("SQLXML", 2009),
    ("OTHER", 1111),
    ("JAVA_OBJECT", 2000),
    ("REF", 2006),
    ("REF_CURSOR", 2012),
    ("ROWID", -8),
    ("DATALINK", 70),
    ("NULL", 0),
];

/// By its name or its number.
pub fn named(written: &str) -> Option<&'static str> {
    let is_it = |(name, code): &&(&str, i32)| {
        name.eq_ignore_ascii_case(written) || written.parse() == Ok(*code)
    };
    JDBC_TYPES.iter().find(is_it).map(|(name, _)| *name)
}

pub fn jdbc_type(dialect: &str, column: &Column) -> &'static str {
    match (column.array, column.domain) {
        (true, _) => "ARRAY",
        (_, true) => "DISTINCT",
        _ => of_base_type(dialect, column),
    }
}

/// Of what is under a domain, or in an array.
pub fn of_base_type(dialect: &str, column: &Column) -> &'static str {
    let is_mysql = dialect == "mysql";
    match column.base_type.as_str() {
        _ if !column.labels.is_empty() => {
            if is_mysql {
                "CHAR"
            } else {
                "VARCHAR"
            }
        }
        "tinyint" if column.declared.eq_ignore_ascii_case("tinyint(1)") => "BIT",
        "bit" if column.length.is_none_or(|bits| bits == 1) && dialect != "postgresql" => "BIT",
        "bit" if is_mysql => "VARBINARY",
        "bool" if dialect == "postgresql" => "BIT",
        "bool" | "boolean" => "BOOLEAN",
        "tinyint" => "TINYINT",
        "int2" | "smallint" | "year" => "SMALLINT",
        "int" | "int4" | "integer" | "mediumint" => "INTEGER",
        "int8" | "bigint" | "oid" => "BIGINT",
        "numeric" | "number" => "NUMERIC",
        "decimal" => "DECIMAL",
        "float" if is_mysql => "REAL",
        "float4" | "real" => "REAL",
        "float" => "FLOAT",
        "float8" | "double" | "double precision" => "DOUBLE",
        "char" | "bpchar" | "character" | "nchar" | "set" => "CHAR",
        "text" | "mediumtext" | "longtext" | "json" if is_mysql => "LONGVARCHAR",
        "varchar" | "nvarchar" | "varchar2" | "nvarchar2" | "character varying" | "text"
        | "tinytext" | "name" => "VARCHAR",
        "date" => "DATE",
        "time" | "timetz" => "TIME",
        "timestamp" | "timestamptz" | "datetime" | "datetime2" => "TIMESTAMP",
        "bytea" | "binary" => "BINARY",
        "varbinary" | "tinyblob" | "raw" => "VARBINARY",
        "blob" | "mediumblob" | "longblob" if is_mysql => "LONGVARBINARY",
        "blob" => "BLOB",
        "clob" => "CLOB",
        "xml" => "SQLXML",
        // SQLite goes by what a type's name holds.
        name if dialect == "sqlite" => {
            let affinities = [
                ("int", "INTEGER"),
                ("char", "VARCHAR"),
                ("clob", "VARCHAR"),
                ("text", "VARCHAR"),
                ("blob", "BLOB"),
            ];
            affinities
                .iter()
                .find(|(part, _)| name.contains(part))
                .map_or("OTHER", |(_, jdbc)| jdbc)
        }
        _ => "OTHER",
    }
}
