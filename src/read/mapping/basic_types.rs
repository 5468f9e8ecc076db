//! From Java's types and constants to the model's.

use std::sync::Arc;

use crate::model::{Constant, Constants, Enumeration, JavaType, Kind, Storage, Type};
use crate::read::java::{ClassKind, Library, Literal, TypeRef, binary_name};

/// Hibernate's own names for the Java types whose simple name, in lower case, is not it.
const NAMES: [(&str, &str); 12] = [
    ("int", "integer"),
    ("char", "character"),
    ("java.math.BigDecimal", "big_decimal"),
    ("java.math.BigInteger", "big_integer"),
    ("java.util.Date", "timestamp"),
    ("java.util.UUID", "uuid"),
    ("java.util.Calendar", "calendar"),
    ("java.sql.Date", "date"),
    ("java.sql.Time", "time"),
    ("java.sql.Timestamp", "timestamp"),
    ("java.sql.Blob", "blob"),
    ("java.sql.Clob", "clob"),
];

/// The name and the type of a basic value of this Java type. An enum is stored by ordinal.
pub fn of_java(ty: &TypeRef, library: &Library) -> (String, Option<Type>) {
    let simple = ty.name.rsplit(['.', '$']).next().unwrap_or_default();
    let name = match (ty.dimensions, ty.name.trim_start_matches("java.lang.")) {
        (1, "byte" | "Byte") => "binary".to_owned(),
        (1, "char" | "Character") => "characters".to_owned(),
        (1.., _) => return (format!("{simple}[]"), None),
        (_, short)
            if ty.is_primitive() && !["int", "char"].contains(&short)
                || ty.name.starts_with("java.lang.") =>
        {
            short.to_lowercase()
        }
        _ => NAMES
            .iter()
            .find(|(java, _)| *java == ty.name)
            .map_or(simple, |(_, name)| name)
            .to_owned(),
    };
    let is_platform = ty.dimensions > 0 || ty.is_primitive() || ty.name.starts_with("java.");
    let known = Type::named(&name).filter(|_| is_platform && simple != "Serializable");
    match known.or_else(|| enumeration(&ty.name, false, library)) {
        Some(known) if known.kind != Kind::Enum => (name, Some(known)),
        other => (ty.name.clone(), other),
    }
}

pub fn declared(ty: &TypeRef) -> JavaType {
    JavaType {
        name: Some(ty.spelled()).filter(|name| !name.is_empty()),
        arguments: ty.arguments.iter().map(TypeRef::spelled).collect(),
    }
}

pub fn enumeration(class: &str, by_name: bool, library: &Library) -> Option<Type> {
    let class = library
        .class(class)
        .filter(|class| class.kind == ClassKind::Enum)?;
    let enumeration = Enumeration {
        class: class.name.clone(),
        constants: class.enum_constants.clone(),
        by_name,
    };
    Some(Type {
        kind: Kind::Enum,
        storage: Storage::Enum(Arc::new(enumeration)),
        scale: None,
    })
}

const PLATFORM_CONSTANTS: [(&str, Literal); 12] = [
    ("Boolean.TRUE", Literal::Boolean(true)),
    ("Boolean.FALSE", Literal::Boolean(false)),
    ("Short.MIN_VALUE", Literal::Integer(i16::MIN as i64)),
    ("Short.MAX_VALUE", Literal::Integer(i16::MAX as i64)),
    ("Integer.MIN_VALUE", Literal::Integer(i32::MIN as i64)),
    ("Integer.MAX_VALUE", Literal::Integer(i32::MAX as i64)),
    ("Long.MIN_VALUE", Literal::Integer(i64::MIN)),
    ("Long.MAX_VALUE", Literal::Integer(i64::MAX)),
    ("Float.MIN_VALUE", Literal::Float(f32::from_bits(1) as f64)),
    ("Float.MAX_VALUE", Literal::Float(f32::MAX as f64)),
    ("Double.MIN_VALUE", Literal::Float(f64::from_bits(1))),
    ("Double.MAX_VALUE", Literal::Float(f64::MAX)),
];

impl Constants for Library {
    fn find(&self, dotted: &str) -> Option<Constant> {
        let (class, field) = dotted.rsplit_once('.')?;
        let of_platform = PLATFORM_CONSTANTS
            .iter()
            .find(|(name, _)| dotted.strip_prefix("java.lang.") == Some(name));
        Some(
            match of_platform
                .map(|(_, value)| value.clone())
                .or_else(|| self.constant(&binary_name(class), field))?
            {
                Literal::Text(text) => Constant::Text(text),
                Literal::Integer(integer) => Constant::Integer(integer),
                Literal::Float(float) => Constant::Float(float),
                Literal::Boolean(truth) => Constant::Boolean(truth),
                _ => return None,
            },
        )
    }
}
