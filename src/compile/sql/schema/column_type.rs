//! The SQL type that Hibernate would give a value.

use super::Field;
use crate::base::text::simple_name;
use crate::compile::sql::Dialect;
use crate::model::{Basic, Behaviour, Column, Difference, HibernateVersion, Kind, Storage, Type};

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
    fn coded(code: &str) -> Option<Self> {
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
        let (written, code) = (
            basic.type_name.as_deref().unwrap_or_default(),
            behaviour.and_then(|it| it.jdbc_type.as_deref()),
        );
        let element = written
            .strip_suffix("[]")
            .and_then(Type::named)
            .filter(|_| basic.ty.kind == Kind::Unknown);
        let name = simple_name(written.trim_end_matches("[]")).to_lowercase();
        let sql = code.and_then(SqlType::coded).unwrap_or(SqlType::of(
            element.as_ref().unwrap_or(&basic.ty),
            &name,
            version,
        ));
        let mut field = Self {
            is_array: element.is_some(),
            ..Self::new(column.clone(), basic.ty.clone(), sql)
        };
        let (usual_length, most_digits) = match (basic.ty.kind, sql) {
            (Kind::Uuid, SqlType::Binary) => (16, None),
            (Kind::Uuid, SqlType::Char) => (36, None),
            (_, SqlType::Char) => (1, None),
            (Kind::Long, _) => (255, Some(21)),
            _ => (
                255,
                Some(if version.has(Difference::CurrentColumnSizes) {
                    38
                } else {
                    19
                }),
            ),
        };
        if matches!(sql, SqlType::Char | SqlType::Binary)
            || matches!(sql, SqlType::Clob | SqlType::Blob)
                && version.has(Difference::CurrentColumnSizes)
        {
            field.column.length.get_or_insert(usual_length);
        }
        if sql == SqlType::Numeric {
            let is_whole = basic.ty.kind != Kind::Decimal;
            field.column.scale = column.scale.or(Some(if is_whole { 0 } else { 2 }));
            field.column.precision = column.precision.or(most_digits);
        }
        field.enum_type = basic.ty.enumeration().and_then(|enumeration| match code {
            Some("NAMED_ENUM") => column
                .sql_type
                .clone()
                .or(Some(basic.ty.java_name().to_owned())),
            _ => column.sql_type.clone().filter(|name| {
                enumeration.by_name && column.write == Some(format!("cast(? as {name})"))
            }),
        });
        field
    }

    /// The same type, for a column that refers to this one.
    pub(super) fn referred_to_by(&self, column: &Column) -> Self {
        let Column {
            length,
            precision,
            scale,
            ..
        } = self.column;
        let sql_type = column.sql_type.clone().or(self.column.type_alone());
        Self {
            column: Column {
                length,
                precision,
                scale,
                sql_type,
                ..column.clone()
            },
            is_identity: false,
            ..self.clone()
        }
    }

    pub fn declared_type(&self, dialect: &Dialect) -> String {
        let Column {
            sql_type,
            length,
            precision,
            scale,
            ..
        } = &self.column;
        if let Some(own) = sql_type.as_ref().or(self
            .enum_type
            .as_ref()
            .filter(|_| dialect.ddl.has_enum_types))
        {
            return own.clone();
        }
        let size = length.and_then(|length| {
            dialect
                .ddl
                .lob_sizes
                .iter()
                .find(|(most, _)| length <= *most)
        });
        if let (Some((_, size)), SqlType::Clob | SqlType::Blob) = (size, self.sql) {
            return format!(
                "{size}{}",
                if self.sql == SqlType::Clob {
                    "text"
                } else {
                    "blob"
                }
            );
        }
        let length = length.unwrap_or(255);
        let sql = match self.sql {
            _ if self.is_array && !dialect.ddl.has_enum_types => SqlType::Json,
            SqlType::Varchar if length > dialect.ddl.longest_varchar => SqlType::LongText,
            SqlType::Varbinary if length > dialect.ddl.longest_varchar => SqlType::LongBinary,
            // Only this very type stands for SQLite's row number.
            _ if self.is_identity && dialect.ddl.identity.is_none() => SqlType::Integer,
            other => other,
        };
        let sizes = [
            ("$l", length),
            ("$p", precision.unwrap_or(38).min(dialect.ddl.most_digits)),
            ("$s", scale.unwrap_or(0)),
        ];
        let sized = sizes
            .iter()
            .fold((dialect.ddl.types)(sql).to_owned(), |text, (mark, size)| {
                text.replace(mark, &size.to_string())
            });
        if self.is_array && sql != SqlType::Json {
            sized + " array"
        } else {
            sized
        }
    }
}
