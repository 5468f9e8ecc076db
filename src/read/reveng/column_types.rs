//! The Hibernate type of a column: by a rule for that column, by a type mapping, or by default.

use std::sync::Arc;

use super::reveng_xml::TypeRule;
use super::strategy_macros::Decision;
use super::{Binder, jdbc_types};
use crate::base::names;
use crate::model::catalog::{Catalog, Column};
use crate::model::{
    self, Basic, Behaviour, Difference, Enumeration, HibernateVersion, JavaType, Kind, Selectable,
    Storage, Type,
};

/// What a form offers for a type.
pub const HIBERNATE_TYPES: [&str; 28] = [
    "string",
    "int",
    "long",
    "short",
    "byte",
    "boolean",
    "char",
    "double",
    "float",
    "big_decimal",
    "big_integer",
    "yes_no",
    "true_false",
    "numeric_boolean",
    "date",
    "time",
    "timestamp",
    "binary",
    "text",
    "java.lang.Integer",
    "java.lang.Long",
    "java.lang.Boolean",
    "java.lang.Character",
    "java.time.LocalDate",
    "java.time.LocalDateTime",
    "java.time.OffsetDateTime",
    "java.time.Instant",
    "java.util.UUID",
];

const BOXES: [(&str, &str); 8] = [
    ("boolean", "Boolean"),
    ("byte", "Byte"),
    ("short", "Short"),
    ("int", "Integer"),
    ("long", "Long"),
    ("float", "Float"),
    ("double", "Double"),
    ("char", "Character"),
];

fn boxed(name: &str) -> String {
    BOXES
        .iter()
        .find(|(primitive, _)| *primitive == name)
        .map_or(name.to_owned(), |(_, class)| format!("java.lang.{class}"))
}

/// Never narrower than the column. None if Hibernate has no type for it.
fn usual(
    dialect: &str,
    column: &Column,
    jdbc_type: &str,
    version: HibernateVersion,
) -> Option<&'static str> {
    // SQLite's integers and reals have 64 bits whatever they are called; a small name at least
    // tells the intent.
    let is_wider = column.declared.to_lowercase().contains("unsigned")
        || dialect == "sqlite" && ["INTEGER", "REAL"].contains(&jdbc_type);
    let either = |narrow, wide| if is_wider { wide } else { narrow };
    let timely = |old, new| {
        if version.has(Difference::JavaTimeTypes) {
            new
        } else {
            old
        }
    };
    let is_zoned = column.base_type.ends_with("tz") || jdbc_type.ends_with("TIMEZONE");
    Some(match jdbc_type {
        "BIT" | "BOOLEAN" => "boolean",
        "TINYINT" => either("byte", "short"),
        "SMALLINT" => either("short", "int"),
        "INTEGER" => either("int", "long"),
        "BIGINT" => either("long", "big_integer"),
        "NUMERIC" | "DECIMAL" => match (column.precision, column.scale) {
            (Some(1..=2), Some(0)) => "byte",
            (Some(3..=4), Some(0)) => "short",
            (Some(5..=9), Some(0)) => "int",
            (Some(10..=18), Some(0)) => "long",
            (Some(19..), Some(0)) => "big_integer",
            _ => "big_decimal",
        },
        "REAL" => either("float", "double"),
        "FLOAT" | "DOUBLE" => "double",
        "CHAR" if column.length == Some(1) => "char",
        "CHAR" | "NCHAR" | "VARCHAR" | "NVARCHAR" | "LONGVARCHAR" | "LONGNVARCHAR" => "string",
        "CLOB" | "NCLOB" => {
            if dialect == "sqlite" {
                "string"
            } else {
                "clob"
            }
        }
        "BLOB" if dialect != "sqlite" => "blob",
        "BINARY" | "VARBINARY" | "LONGVARBINARY" | "BLOB" => "binary",
        "DATE" => timely("date", "java.time.LocalDate"),
        "TIME" | "TIME_WITH_TIMEZONE" => timely(
            "time",
            if is_zoned {
                "java.time.OffsetTime"
            } else {
                "java.time.LocalTime"
            },
        ),
        "TIMESTAMP" | "TIMESTAMP_WITH_TIMEZONE" => timely(
            "timestamp",
            if is_zoned {
                "java.time.OffsetDateTime"
            } else {
                "java.time.LocalDateTime"
            },
        ),
        _ if column.base_type == "uuid" => timely("pg-uuid", "java.util.UUID"),
        _ => return None,
    })
}

/// Whether Hibernate would make the same column from the type alone.
fn is_implied(column: &Column, type_name: &str) -> bool {
    let natural: &[&str] = match type_name {
        "string" if column.length.is_some() => {
            &["varchar", "nvarchar", "character varying", "varchar2"]
        }
        "boolean" => &["bool", "boolean", "bit"],
        "byte" => &["tinyint"],
        "short" => &["int2", "smallint"],
        "int" => &["int4", "int", "integer"],
        "long" => &["int8", "bigint"],
        "float" => &["float4"],
        "double" => &["float8", "double"],
        "big_decimal" | "big_integer" if column.precision.is_some() => &["numeric", "decimal"],
        "binary" => &["bytea"],
        _ => &[
            "date",
            "time",
            "timetz",
            "timestamp",
            "timestamptz",
            "datetime",
            "uuid",
        ],
    };
    !column.domain && natural.contains(&column.base_type.as_str())
}

pub fn plain_type(catalog: &Catalog, column: &Column) -> Type {
    let name = usual(
        &catalog.dialect,
        column,
        jdbc_types::of_base_type(&catalog.dialect, column),
        HibernateVersion::NEWEST,
    );
    let ty = name
        .filter(|_| !column.array)
        .and_then(Type::named)
        .unwrap_or_default();
    Type {
        scale: column.scale.filter(|_| ty.kind == Kind::Decimal),
        ..ty
    }
}

/// Rules that give a length come first, and then it is the first that fits.
fn deciding(rules: &[TypeRule], column: &Column, jdbc_type: &str) -> Option<usize> {
    let digits = [
        ("TINYINT", 3),
        ("SMALLINT", 5),
        ("INTEGER", 10),
        ("BIGINT", 19),
    ];
    let precision = column.precision.or(digits
        .iter()
        .find(|(name, _)| *name == jdbc_type)
        .map(|(_, digits)| *digits));
    let fits = |rule: &TypeRule| {
        rule.jdbc_type == jdbc_type
            && rule
                .precision
                .is_none_or(|wanted| Some(wanted) == precision)
            && rule
                .scale
                .is_none_or(|wanted| wanted == column.scale.unwrap_or(0))
            && rule.not_null.is_none_or(|wanted| wanted == column.not_null)
    };
    let with = |length: Option<u32>| {
        rules
            .iter()
            .position(|rule| rule.length == length && fits(rule))
    };
    with(column.length).or_else(|| with(None))
}

impl Binder<'_> {
    /// An id that is generated is null until it is saved, so it is never primitive.
    pub(super) fn basic(
        &mut self,
        position: usize,
        column: &Column,
        is_generated: bool,
    ) -> (Basic, Behaviour) {
        let (dialect, version) = (self.catalog.dialect.as_str(), self.strategy.version);
        let rule = self.tables[position]
            .rule
            .and_then(|rule| rule.column(&column.name));
        let retyped = rule.and_then(|rule| rule.jdbc_type);
        let underlying = retyped.unwrap_or_else(|| jdbc_types::of_base_type(dialect, column));
        let reported = retyped.unwrap_or_else(|| jdbc_types::jdbc_type(dialect, column));
        let mut chosen = rule.and_then(|rule| rule.hibernate_type.clone());
        if let Some(decider) =
            deciding(&self.rules.types, column, reported).filter(|_| chosen.is_none())
        {
            self.type_uses[decider] += 1;
            chosen = Some(self.rules.types[decider].hibernate_type.clone());
        }
        let known = usual(dialect, column, underlying, version);
        let default = known.map_or("string".to_owned(), |name| {
            if column.not_null && !is_generated && !column.array {
                name.to_owned()
            } else {
                boxed(name)
            }
        });
        let proposed = chosen.as_ref().unwrap_or(&default);
        let scripted = self.macros.name(
            Decision::TypeName(column),
            &self.tables[position].table,
            proposed,
        );
        let chosen = if scripted == *proposed {
            chosen
        } else {
            Some(scripted)
        };

        let mut stored = self.column(position, column);
        let (mut behaviour, is_plain) =
            (Behaviour::default(), chosen.is_some() || retyped.is_some());
        let mut type_name = chosen.clone().unwrap_or(default);
        let mut ty = Type::named(&type_name).unwrap_or_default();
        let is_json = ["json", "jsonb"].contains(&column.base_type.as_str()) && !column.array;
        let is_current = version.has(Difference::JdbcTypeCodes) && !is_plain;
        let natural = known.filter(|name| {
            chosen
                .as_ref()
                .is_none_or(|chosen| boxed(chosen) == boxed(name))
        });
        stored.sql_type = ((column.array || !natural.is_some_and(|name| is_implied(column, name)))
            && dialect != "sqlite")
            .then(|| definition(column));
        let cast = (dialect == "postgresql").then(|| format!("cast(? as {})", column.declared));
        if is_current
            && column.array
            && column.labels.is_empty()
            && known.is_some_and(|name| name != "binary")
        {
            let element = if ty.kind == Kind::Text {
                "java.lang.String"
            } else {
                model::java_class(&type_name).unwrap_or(&type_name)
            };
            (type_name, ty) = (format!("{element}[]"), Type::default());
            (behaviour.java, behaviour.jdbc_type) =
                (JavaType::named(&type_name), Some("ARRAY".to_owned()));
        } else if is_current && !column.array && !column.labels.is_empty() {
            type_name = self.enum_class(position, column);
            let enumeration = Enumeration {
                class: type_name.clone(),
                constants: column.labels.clone(),
                by_name: true,
            };
            ty = Type {
                kind: Kind::Enum,
                storage: Storage::Enum(Arc::new(enumeration)),
                scale: None,
            };
            stored.write = cast;
        } else if is_current && is_json {
            (type_name, behaviour.java) = ("json".to_owned(), JavaType::named("java.lang.String"));
            behaviour.jdbc_type = Some("JSON".to_owned());
        } else if !is_plain && (known.is_none() || column.array || !column.labels.is_empty()) {
            (type_name, ty, stored.write) = ("string".to_owned(), Type::default(), cast);
            // Hibernate's validation knows an array only by PostgreSQL's own name for it.
            stored.sql_type = column
                .array
                .then(|| format!("_{}", column.base_type))
                .or(stored.sql_type);
            if !is_json
                && (column.array || column.labels.is_empty())
                && !column.base_type.is_empty()
            {
                let subject = format!(
                    "{}.{}",
                    self.label(&self.tables[position].table.id),
                    column.name
                );
                let message = format!(
                    "Hibernate has no type for `{subject}`, which is {}, so it is mapped as text",
                    column.declared
                );
                self.warn(None, message, "give it a type in reveng.xml");
            }
        }
        ty.scale = column.scale.filter(|_| ty.kind == Kind::Decimal);
        (
            Basic {
                type_name: Some(type_name),
                ty,
                columns: vec![Selectable::Column(stored)],
            },
            behaviour,
        )
    }

    /// After the type where it has a name of its own, and else after the column.
    fn enum_class(&self, position: usize, column: &Column) -> String {
        let owner = self.tables[position]
            .entity
            .map_or("", |id| self.model[id].full_name.as_str());
        let class = match column.base_type.as_str() {
            "enum" => format!(
                "{owner}{}",
                names::identifier(&names::upper_camel(&column.name))
            ),
            name => names::in_package(
                &self.strategy.package,
                &names::identifier(&names::upper_camel(name)),
            ),
        };
        if self.model.find(&class).is_some() {
            class + "Value"
        } else {
            class
        }
    }
}

/// Hibernate's validation knows a padded string only by PostgreSQL's own name for it.
fn definition(column: &Column) -> String {
    match (column.base_type.as_str(), column.length) {
        ("bpchar", Some(length)) if !column.domain && !column.array => format!("bpchar({length})"),
        _ if column.declared.is_empty() => column.base_type.clone(),
        _ => column.declared.clone(),
    }
}
