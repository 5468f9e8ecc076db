//! The SQL type that Hibernate would give a value.

use super::Field;
use crate::base::text::simple_name;
use crate::compile::sql::Dialect;
use crate::compile::sql::dialect::Ddl;
use crate::model::{Basic, Behaviour, Column, Difference, HibernateVersion, Kind, Storage, Type};

const DEFAULT_LENGTH: u32 = 255;
const DEFAULT_PRECISION: u32 = 38;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SqlType {
    Boolean,
    TinyInt,
    SmallInt,
    Integer,
    BigInt,
    Numeric,
    Real,
    Double,
    Char,
    Varchar,
    LongText,
    Clob,
    Binary,
    Varbinary,
    LongBinary,
    Blob,
    Date,
    Time,
    TimeWithZone,
    Timestamp,
    TimestampWithZone,
    Uuid,
    Json,
}

impl SqlType {
    pub(in crate::compile::sql) fn standard(self) -> &'static str {
        match self {
            Self::Boolean => "boolean",
            Self::TinyInt | Self::SmallInt => "smallint",
            Self::Integer => "integer",
            Self::BigInt => "bigint",
            Self::Numeric => "numeric($p, $s)",
            Self::Real => "real",
            Self::Double => "double precision",
            Self::Char => "char($l)",
            Self::Varchar => "varchar($l)",
            Self::LongText | Self::Clob => "clob",
            Self::Binary => "binary($l)",
            Self::Varbinary => "varbinary($l)",
            Self::LongBinary | Self::Blob => "blob",
            Self::Date => "date",
            Self::Time => "time",
            Self::TimeWithZone => "time with time zone",
            Self::Timestamp => "timestamp(6)",
            Self::TimestampWithZone => "timestamp(6) with time zone",
            Self::Uuid => "uuid",
            Self::Json => "json",
        }
    }

    /// By a name from Hibernate's `SqlTypes`.
    fn of_jdbc_code(code: &str) -> Option<Self> {
        Some(match code {
            "TINYINT" => Self::TinyInt,
            "SMALLINT" => Self::SmallInt,
            "INTEGER" => Self::Integer,
            "BIGINT" => Self::BigInt,
            "CHAR" => Self::Char,
            "VARCHAR" | "NVARCHAR" => Self::Varchar,
            "LONGVARCHAR" | "LONG32VARCHAR" | "LONGNVARCHAR" => Self::LongText,
            "BINARY" => Self::Binary,
            "VARBINARY" => Self::Varbinary,
            "LONGVARBINARY" | "LONG32VARBINARY" => Self::LongBinary,
            "JSON" | "JSON_ARRAY" => Self::Json,
            _ => return None,
        })
    }

    /// `name` is the type's, in lower case and with no package.
    fn of(ty: &Type, name: &str, version: HibernateVersion) -> Self {
        let is_current = version.has(Difference::CurrentColumnTypes);
        match (&ty.storage, ty.kind) {
            (Storage::YesNo | Storage::TrueFalse | Storage::Characters, _) => Self::Char,
            (Storage::Bytes, _) => Self::Binary,
            (Storage::OneZero, _) => Self::Integer,
            (Storage::LargeObject, Kind::Text) => Self::Clob,
            (Storage::LargeObject, _) => Self::Blob,
            (Storage::Enum(enumeration), _) if enumeration.by_name => Self::Varchar,
            (Storage::Enum(_), _) if is_current => Self::TinyInt,
            (Storage::Enum(_), _) => Self::Integer,
            (_, Kind::Boolean) => Self::Boolean,
            (_, Kind::Integer) if name == "byte" => Self::TinyInt,
            (_, Kind::Integer) if name == "short" => Self::SmallInt,
            (_, Kind::Integer) => Self::Integer,
            (_, Kind::Long) if name == "duration" && is_current => Self::Numeric,
            (_, Kind::Long) => Self::BigInt,
            (_, Kind::BigInteger | Kind::Decimal) => Self::Numeric,
            (_, Kind::Float) => Self::Real,
            (_, Kind::Double) => Self::Double,
            (_, Kind::Text) if name == "char" || name == "character" => Self::Char,
            (_, Kind::Text) if name.ends_with("text") => Self::LongText,
            (_, Kind::Text | Kind::Enum | Kind::Unknown) => Self::Varchar,
            (_, Kind::Date) => Self::Date,
            (_, Kind::Time) if name == "offsettime" && is_current => Self::TimeWithZone,
            (_, Kind::Time) => Self::Time,
            (_, Kind::Instant | Kind::OffsetTimestamp) if is_current => Self::TimestampWithZone,
            (_, Kind::Timestamp | Kind::Instant | Kind::OffsetTimestamp) => Self::Timestamp,
            (_, Kind::Uuid) => Self::Uuid,
            (_, Kind::Binary) if name == "image" => Self::LongBinary,
            (_, Kind::Binary) => Self::Varbinary,
        }
    }
}

impl Field {
    pub(super) fn new(column: Column, ty: Type, sql: SqlType) -> Self {
        Self {
            column,
            ty,
            sql,
            is_identity: false,
            is_array: false,
            enum_type: None,
        }
    }

    pub(super) fn of(
        column: &Column,
        basic: &Basic,
        behaviour: Option<&Behaviour>,
        version: HibernateVersion,
    ) -> Self {
        let type_name = basic.type_name.as_deref().unwrap_or_default();
        let jdbc_code = behaviour.and_then(|it| it.jdbc_type.as_deref());
        let array_element = match type_name.strip_suffix("[]") {
            Some(element) if basic.ty.kind == Kind::Unknown => Type::named(element),
            _ => None,
        };
        let sql = jdbc_code
            .and_then(SqlType::of_jdbc_code)
            .unwrap_or_else(|| {
                let name = simple_name(type_name.trim_end_matches("[]")).to_lowercase();
                SqlType::of(array_element.as_ref().unwrap_or(&basic.ty), &name, version)
            });

        let mut field = Self {
            is_array: array_element.is_some(),
            enum_type: enum_type(column, &basic.ty, jdbc_code),
            ..Self::new(column.clone(), basic.ty.clone(), sql)
        };
        field.fill_in_sizes(version);
        field
    }

    /// Gives the column Hibernate's default length, precision and scale, where its mapping has
    /// none.
    fn fill_in_sizes(&mut self, version: HibernateVersion) {
        let has_current_sizes = version.has(Difference::CurrentColumnSizes);
        let default_length = match (self.sql, self.ty.kind) {
            (SqlType::Binary, Kind::Uuid) => Some(16),
            (SqlType::Char, Kind::Uuid) => Some(36),
            (SqlType::Char, _) => Some(1),
            (SqlType::Binary, _) => Some(DEFAULT_LENGTH),
            (SqlType::Clob | SqlType::Blob, _) if has_current_sizes => Some(DEFAULT_LENGTH),
            _ => None,
        };
        self.column.length = self.column.length.or(default_length);

        if self.sql == SqlType::Numeric {
            let precision = match self.ty.kind {
                // A duration, in nanoseconds.
                Kind::Long => 21,
                _ if has_current_sizes => DEFAULT_PRECISION,
                _ => 19,
            };
            let scale = if self.ty.kind == Kind::Decimal { 2 } else { 0 };
            self.column.precision.get_or_insert(precision);
            self.column.scale.get_or_insert(scale);
        }
    }

    pub(super) fn make_portable(&mut self) {
        let had_own_type = self.column.sql_type.take().is_some();
        let is_unbounded = self.column.length.is_none();
        self.sql = match self.sql {
            _ if self.is_array => SqlType::Json,
            SqlType::Varchar if had_own_type && is_unbounded && self.ty.enumeration().is_none() => {
                SqlType::LongText
            }
            SqlType::Varbinary if is_unbounded => SqlType::LongBinary,
            other => other,
        };
        self.is_array = false;
        self.enum_type = None;
        // Only a number means the same to every database.
        self.column
            .default
            .take_if(|default| default.parse::<f64>().is_err());
    }

    /// The same type, for a column that refers to this one.
    pub(super) fn referred_to_by(&self, column: &Column) -> Self {
        let column = Column {
            length: self.column.length,
            precision: self.column.precision,
            scale: self.column.scale,
            sql_type: column
                .sql_type
                .clone()
                .or(self.column.sql_type_for_reference()),
            ..column.clone()
        };
        Self {
            column,
            is_identity: false,
            ..self.clone()
        }
    }

    /// The column's type as `create table` has it.
    pub fn declared_type(&self, dialect: &Dialect) -> String {
        let (column, ddl) = (&self.column, &dialect.ddl);
        if let Some(own) = &column.sql_type {
            return own.clone();
        }
        if ddl.has_enum_types
            && let Some(name) = &self.enum_type
        {
            return name.clone();
        }
        if let Some(lob) = self.sized_lob(ddl) {
            return lob;
        }

        let length = column.length.unwrap_or(DEFAULT_LENGTH);
        let precision = column.precision.unwrap_or(DEFAULT_PRECISION);
        let sql = match self.sql {
            _ if self.is_array && !ddl.has_array_types => SqlType::Json,
            SqlType::Varchar if length > ddl.max_varchar_length => SqlType::LongText,
            SqlType::Varbinary if length > ddl.max_varchar_length => SqlType::LongBinary,
            // Only this very type stands for SQLite's row number.
            _ if self.is_identity && ddl.identity.is_none() => SqlType::Integer,
            other => other,
        };
        let sized = (ddl.types)(sql)
            .replace("$l", &length.to_string())
            .replace("$p", &precision.min(ddl.max_precision).to_string())
            .replace("$s", &column.scale.unwrap_or(0).to_string());
        if self.is_array && sql != SqlType::Json {
            sized + " array"
        } else {
            sized
        }
    }

    /// The smallest large object that holds the column's length, where they come in sizes.
    fn sized_lob(&self, ddl: &Ddl) -> Option<String> {
        let base = match self.sql {
            SqlType::Clob => "text",
            SqlType::Blob => "blob",
            _ => return None,
        };
        let length = self.column.length?;
        let (_, prefix) = ddl.lob_sizes.iter().find(|(max, _)| length <= *max)?;
        Some(format!("{prefix}{base}"))
    }
}

/// The name of the database's own enum type, if the column has one.
fn enum_type(column: &Column, ty: &Type, jdbc_code: Option<&str>) -> Option<String> {
    let enumeration = ty.enumeration()?;
    let declared = column.sql_type.clone();
    if jdbc_code == Some("NAMED_ENUM") {
        return Some(declared.unwrap_or_else(|| ty.java_name().to_owned()));
    }
    declared
        .filter(|name| enumeration.by_name && column.write == Some(format!("cast(? as {name})")))
}
