//! The type of a basic value: from its Java type, or from a converter or a user type.

use super::Binder;
use super::annotations::Annotated;
use super::attributes::{Attribute, is_id};
use super::basic::Side;
use crate::base::diagnostic::{Diagnostic, Location};
use crate::model::{Kind, Storage, Type};
use crate::read::java::{Annotation, TypeRef};
use crate::read::mapping::basic_types::{self, EnumStorage};

/// What `@JdbcTypeCode` says, as far as it changes how a value is stored.
#[derive(Clone, Copy, PartialEq, Eq)]
enum JdbcCode {
    Text,
    Integer,
    Enum,
    Other,
}

impl JdbcCode {
    /// Source has the name of a constant of `SqlTypes`, and bytecode has its number.
    fn of(annotation: &Annotation) -> Option<Self> {
        let name = annotation.constant("value").map(str::to_owned);
        let code = name.or_else(|| Some(annotation.number("value")?.to_string()))?;
        Some(match code.as_str() {
            "VARCHAR" | "CHAR" | "12" | "1" => Self::Text,
            "INTEGER" | "SMALLINT" | "TINYINT" | "4" | "5" | "-6" => Self::Integer,
            "NAMED_ENUM" | "ENUM" | "6001" | "6000" => Self::Enum,
            _ => Self::Other,
        })
    }
}

impl Binder<'_> {
    /// Also gives the type's name.
    pub(super) fn value_type(
        &mut self,
        attribute: &Attribute,
        java: &TypeRef,
        side: Side,
    ) -> (String, Type) {
        if let Some(class) = self.converting_class(attribute, java, side) {
            let ty = Type::named(&class)
                .unwrap_or_else(|| self.unconvertible(&class, &attribute.location));
            return (class, ty);
        }

        let library = self.context.library;
        let find = |name| attribute.annotations.either(&side.annotation_name(name));
        let constant = |name| find(name)?.constant("value");
        let code = find("JdbcTypeCode").and_then(JdbcCode::of);
        let (name, known) = basic_types::of_java(java, library);
        let mut ty = known.unwrap_or_default();

        match ty.kind {
            Kind::Timestamp => match constant("Temporal") {
                Some("DATE") => return ("date".to_owned(), Kind::Date.into()),
                Some("TIME") => return ("time".to_owned(), Kind::Time.into()),
                _ => {}
            },
            Kind::Enum
                if constant("Enumerated") == Some("STRING")
                    || matches!(code, Some(JdbcCode::Text | JdbcCode::Enum)) =>
            {
                ty = basic_types::enumeration(&java.name, EnumStorage::Name, library).unwrap_or(ty);
            }
            Kind::Uuid if code == Some(JdbcCode::Text) => ty.storage = Storage::Characters,
            Kind::Boolean if code == Some(JdbcCode::Integer) => ty.storage = Storage::OneZero,
            Kind::Text | Kind::Binary
                if find("Lob").is_some() && code.is_none() || name.ends_with("lob") =>
            {
                ty.storage = Storage::LargeObject;
            }
            Kind::Unknown if find("Enumerated").is_some() => {
                let message = format!(
                    "cannot find the enum `{}`, so its values show as they are stored",
                    java.name
                );
                self.warn_not_on_classpath(&attribute.location, &java.name, message);
            }
            _ => {}
        }
        (name, ty)
    }

    /// That of `@Convert`, or else of `@Type`, or else of a converter that applies by itself.
    fn converting_class(
        &self,
        attribute: &Attribute,
        java: &TypeRef,
        side: Side,
    ) -> Option<String> {
        let annotations = attribute.annotations.as_slice();
        let find = |name| annotations.either(&side.annotation_name(name));
        let is_for_side = |convert: &&Annotation| {
            let is_for_key = convert.text("attributeName") == Some("key");
            is_for_key == (side == Side::MapKey)
        };
        let convert = annotations.each("Convert").into_iter().find(is_for_side);
        let user_type = find("Type").and_then(|it| it.text("type").or(it.text("value")));
        let is_exempt = convert.and_then(|it| it.flag("disableConversion")) == Some(true)
            || find("Enumerated").is_some()
            || is_id(annotations);

        let named = match convert.and_then(|it| it.text("converter")).or(user_type) {
            Some(named) => named,
            None if is_exempt => return None,
            None => self.classes.automatic_converters.get(&java.name)?,
        };
        Some(
            self.typedefs
                .get(named)
                .map_or(named, String::as_str)
                .to_owned(),
        )
    }

    fn unconvertible(&mut self, class: &str, at: &Location) -> Type {
        if self.unconvertible.insert(class.to_owned()) {
            let message = format!(
                "only Java can run `{class}`, so the values that it converts show, and are given, \
                 as they are stored"
            );
            self.report(Diagnostic::warning(at, message).about(class));
        }
        Type::default()
    }
}
