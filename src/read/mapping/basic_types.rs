//! From the Java type of a basic value to the model's type.

use std::sync::Arc;

use crate::model::{Enumeration, JavaType, Kind, Storage, Type};
use crate::read::java::{ClassKind, Library, TypeRef};

/// Digits after the point that any database allows.
pub const MAX_SCALE: u32 = 1000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum EnumStorage {
    Ordinal,
    Name,
}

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
    let known = if is_platform && simple != "Serializable" {
        Type::named(&name)
    } else {
        None
    };
    match known.or_else(|| enumeration(&ty.name, EnumStorage::Ordinal, library)) {
        Some(known) if known.kind != Kind::Enum => (name, Some(known)),
        other => (ty.name.clone(), other),
    }
}

pub fn declared(ty: &TypeRef) -> JavaType {
    JavaType {
        name: Some(ty.erased_name()).filter(|name| !name.is_empty()),
        arguments: ty.arguments.iter().map(TypeRef::erased_name).collect(),
    }
}

/// None unless the class is an enum that the project has.
pub fn enumeration(class: &str, storage: EnumStorage, library: &Library) -> Option<Type> {
    let class = library
        .class(class)
        .filter(|class| class.kind == ClassKind::Enum)?;
    let enumeration = Enumeration {
        class: class.name.clone(),
        constants: class.enum_constants.clone(),
        by_name: storage == EnumStorage::Name,
    };
    Some(Type {
        kind: Kind::Enum,
        storage: Storage::Enum(Arc::new(enumeration)),
        scale: None,
    })
}
