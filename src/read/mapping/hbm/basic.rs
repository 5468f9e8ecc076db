//! A basic value, and its type.

use super::Binder;
use super::behaviour::CONVERTED;
use crate::base::diagnostic::Diagnostic;
use crate::base::names::enum_type;
use crate::base::text::simple_name;
use crate::model::{Basic, Kind, Type};
use crate::read::java::TypeRef;
use crate::read::mapping::basic_types::{self, EnumStorage, MAX_SCALE};
use crate::read::xml::Element;

/// Whether only the class can tell what a basic value is.
pub fn lacks_type(element: &Element) -> bool {
    element.attribute("type").and_then(Type::named).is_none()
}

impl Binder<'_> {
    /// A type that is left out is that of the Java property.
    pub(super) fn basic(
        &mut self,
        element: &Element,
        default_column: &str,
        java: Option<&TypeRef>,
    ) -> Basic {
        let implied = match element.name.as_str() {
            "version" if java.is_none() => Some("integer"),
            "list-index" => Some("integer"),
            "timestamp" => Some("timestamp"),
            _ => None,
        };
        let declared = element
            .attribute("type")
            .or_else(|| element.child("type")?.attribute("name"))
            .or(implied);

        let from_java = match declared {
            Some(declared) => self.enum_type(element, declared, java),
            None => java.map(|java| basic_types::of_java(java, self.context.library)),
        };
        let mut basic = match from_java {
            Some((name, ty)) => Basic {
                type_name: Some(name),
                ty: ty.unwrap_or_default(),
                columns: Vec::new(),
            },
            None => self.typed(element, declared),
        };

        basic.columns = self.columns(element, default_column);
        if basic.ty.kind == Kind::Decimal
            && let Some(column) = basic.columns.iter().find_map(|it| it.column())
        {
            basic.ty.scale = column.scale.map(|scale| scale.min(MAX_SCALE));
        }
        basic
    }

    /// The enum's class and its type, if the declared type is one that stores an enum.
    fn enum_type(
        &self,
        element: &Element,
        declared: &str,
        java: Option<&TypeRef>,
    ) -> Option<(String, Option<Type>)> {
        let java = java.map(|java| java.name.as_str());
        let by_name = declared.ends_with("ByName");
        let (class, by_name) = match java {
            // The user type that Hibernaut generates for an enum.
            Some(class) if simple_name(declared) == enum_type(class, by_name) => (class, by_name),
            _ => self.declared_enum(element, declared, java)?,
        };

        let storage = if by_name {
            EnumStorage::Name
        } else {
            EnumStorage::Ordinal
        };
        let ty = basic_types::enumeration(class, storage, self.context.library)?;
        Some((class.to_owned(), Some(ty)))
    }

    /// Hibernate's `EnumType`, named at once or through a typedef; or an enum's own class as the
    /// type. Also gives whether it is stored by name.
    fn declared_enum<'e>(
        &'e self,
        element: &'e Element,
        declared: &'e str,
        java: Option<&'e str>,
    ) -> Option<(&'e str, bool)> {
        let typedef = self.typedefs.get(declared).copied();
        let parameter = |name: &str| {
            let holders = element.child("type").into_iter().chain(typedef);
            let mut parameters = holders.flat_map(|holder| holder.children_named("param"));
            Some(
                parameters
                    .find(|it| it.attribute("name") == Some(name))?
                    .text(),
            )
        };

        let class = match self.class_of_type(declared) {
            "org.hibernate.type.EnumType" => parameter("enumClass").or(java)?,
            class if Type::named(class).is_none() => class,
            _ => return None,
        };
        // These are the codes of VARCHAR and CHAR.
        let is_text = matches!(parameter("type"), Some("12" | "1"));
        Some((class, is_text || parameter("useNamed") == Some("true")))
    }

    /// A basic value with no columns yet.
    pub(super) fn typed(&mut self, element: &Element, name: Option<&str>) -> Basic {
        let name = name.map(|name| self.class_of_type(name).trim_start_matches(CONVERTED));
        let ty = name.and_then(Type::named);
        let name = name.map(str::to_owned);

        if let (Some(user_type), None) = (&name, &ty)
            && self.user_types.insert(user_type.clone())
        {
            let message = format!(
                "only Java can convert the type `{user_type}`, so its values show as they are \
                 stored"
            );
            let warning = Diagnostic::warning(&element.location, message);
            self.diagnostics.push(warning.about(user_type));
        }
        Basic {
            type_name: name,
            ty: ty.unwrap_or_default(),
            columns: Vec::new(),
        }
    }

    /// The name itself, unless it is that of a `<typedef>`.
    fn class_of_type<'n>(&'n self, name: &'n str) -> &'n str {
        let typedef = self.typedefs.get(name);
        typedef.and_then(|it| it.attribute("class")).unwrap_or(name)
    }
}
