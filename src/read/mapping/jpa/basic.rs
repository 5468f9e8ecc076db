//! Basic values with their columns and conversions, and embeddables.

use super::Binder;
use super::annotations::Annotated;
use super::managed::{self, Attribute};
use super::overrides::Site;
use crate::base::diagnostic::{Diagnostic, Location};
use crate::model::{Basic, Column, Component, Kind, Mapping, Selectable, Storage, Type};
use crate::read::java::{Annotation, TypeRef};
use crate::read::mapping::basic_types;
use crate::read::mapping::naming::Implicit;

/// Which annotations describe a value: its own, or a map key's.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Value,
    MapKey,
}

impl Binder<'_> {
    pub(super) fn is_embeddable(&self, attribute: &Attribute) -> bool {
        let annotations = attribute.annotations.as_slice();
        let is_converted = annotations
            .each("Convert")
            .iter()
            .any(|it| it.text("attributeName").is_none())
            || annotations.hibernate("Type").is_some();
        let is_json = annotations.hibernate("JdbcTypeCode").is_some();
        !is_converted && !is_json && self.is_embeddable_type(&attribute.ty)
    }

    pub(super) fn is_embeddable_type(&self, ty: &TypeRef) -> bool {
        ty.dimensions == 0
            && !ty.is_primitive()
            && self
                .catalog
                .class(&ty.name)
                .is_some_and(|class| class.annotations.jpa("Embeddable").is_some())
    }

    /// `site` is the one inside the embeddable.
    pub(super) fn component(
        &mut self,
        site: &Site,
        attribute: &Attribute,
        ty: &TypeRef,
    ) -> Mapping {
        let chain = self.catalog.embeddable_chain(ty);
        if chain.is_empty() {
            let warning = Diagnostic::warning(
                &attribute.location,
                format!(
                    "cannot find `{}`, so the properties of `{}` are left out",
                    ty.name, attribute.name
                ),
            );
            self.report(warning.with_help("name its folder or jar with --classpath"));
        }
        let site = chain.iter().rev().fold(site.clone(), |site, (class, _)| {
            site.overridden_by(&class.annotations)
        });
        let properties = managed::attributes(&chain, site.uses_getters)
            .iter()
            .filter_map(|member| self.property(&site, member))
            .collect();
        Mapping::Component(Component {
            class: Some(ty.name.clone()),
            inline: false,
            properties,
        })
    }

    /// What a column is called after an attribute, where nothing names it.
    pub(super) fn implicit_name(&self, site: &Site, attribute: &str) -> String {
        let path = site
            .path
            .iter()
            .map(String::as_str)
            .filter(|_| self.context.naming.implicit == Implicit::ComponentPath);
        path.chain([attribute]).collect::<Vec<_>>().join("_")
    }

    pub(super) fn basic_attribute(&mut self, site: &Site, attribute: &Attribute) -> Basic {
        let annotations = attribute.annotations.as_slice();
        let name = self.implicit_name(site, &attribute.name);
        let mut basic = self.basic(
            attribute,
            &attribute.ty,
            Side::Value,
            annotations.jpa("Column"),
            &name,
        );
        let several = annotations
            .hibernate("Columns")
            .into_iter()
            .flat_map(|all| all.nested("columns"));
        let several: Vec<Selectable> = several
            .map(|column| Selectable::Column(self.column(Some(column), &name)))
            .collect();
        let formula = self
            .text(annotations.hibernate("Formula"), "value")
            .map(|sql| vec![Selectable::Formula(sql.to_owned())]);
        basic.columns = formula
            .or(Some(several).filter(|several| !several.is_empty()))
            .unwrap_or(basic.columns);
        basic
    }

    pub(super) fn column(&mut self, annotation: Option<&Annotation>, default_name: &str) -> Column {
        let number = |name| {
            annotation
                .and_then(|column| column.number(name))
                .filter(|number| *number > 0 || name == "scale")
        };
        Column {
            insertable: annotation
                .and_then(|column| column.flag("insertable"))
                .unwrap_or(true),
            updatable: annotation
                .and_then(|column| column.flag("updatable"))
                .unwrap_or(true),
            check: annotation
                .and_then(|column| column.nested("check").next()?.text("constraint"))
                .map(str::to_owned),
            comment: annotation
                .and_then(|column| column.text("comment"))
                .map(str::to_owned),
            nullable: annotation
                .and_then(|column| column.flag("nullable"))
                .unwrap_or(true),
            unique: annotation
                .and_then(|column| column.flag("unique"))
                .unwrap_or(false),
            length: number("length"),
            precision: number("precision"),
            scale: number("scale").or(number("precision").map(|_| 0)),
            sql_type: annotation
                .and_then(|column| column.text("columnDefinition"))
                .map(str::to_owned),
            ..Column::named(
                self.context
                    .naming
                    .column(self.text(annotation, "name").unwrap_or(default_name)),
            )
        }
    }

    pub(super) fn basic(
        &mut self,
        attribute: &Attribute,
        java: &TypeRef,
        side: Side,
        column: Option<&Annotation>,
        default_name: &str,
    ) -> Basic {
        let mut column = self.column(column, default_name);
        let transformer = attribute
            .annotations
            .each("ColumnTransformer")
            .into_iter()
            .next()
            .filter(|_| side == Side::Value);
        column.read = self.text(transformer, "read").map(str::to_owned);
        column.write = self.text(transformer, "write").map(str::to_owned);
        if side == Side::Value {
            let own = |name, key| {
                attribute
                    .annotations
                    .hibernate_text(&[(name, key)])
                    .map(str::to_owned)
            };
            (column.default, column.comment) = (
                own("ColumnDefault", "value"),
                own("Comment", "value").or(column.comment),
            );
            column.check = own("Check", "constraints").or(column.check);
            column.nullable &= !java.is_primitive()
                && attribute
                    .annotations
                    .jpa("Basic")
                    .and_then(|it| it.flag("optional"))
                    != Some(false);
        }
        let (type_name, mut ty) = self.value_type(attribute, java, side);
        ty.scale = column
            .scale
            .filter(|scale| ty.kind == Kind::Decimal && *scale <= 1000);
        Basic {
            type_name: Some(type_name).filter(|name| !name.is_empty()),
            ty,
            columns: vec![Selectable::Column(column)],
        }
    }

    fn value_type(&mut self, attribute: &Attribute, java: &TypeRef, side: Side) -> (String, Type) {
        let (annotations, library) = (attribute.annotations.as_slice(), self.context.library);
        let prefix = if side == Side::MapKey { "MapKey" } else { "" };
        let own = |name: &str| {
            annotations
                .jpa(&format!("{prefix}{name}"))
                .or(annotations.hibernate(&format!("{prefix}{name}")))
        };
        let is_for_side = |convert: &&Annotation| {
            (convert.text("attributeName") == Some("key")) == (side == Side::MapKey)
        };
        let convert = annotations.each("Convert").into_iter().find(is_for_side);
        let may_convert = convert.and_then(|it| it.flag("disableConversion")) != Some(true)
            && own("Enumerated").is_none()
            && !managed::is_id(annotations);
        let automatic = self
            .catalog
            .automatic_converters
            .get(&java.name)
            .filter(|_| may_convert)
            .map(String::as_str);
        let user_type = own("Type").and_then(|it| it.text("type").or(it.text("value")));
        if let Some(named) = convert
            .and_then(|it| it.text("converter"))
            .or(user_type)
            .or(automatic)
        {
            let class = self
                .typedefs
                .get(named)
                .map_or(named, String::as_str)
                .to_owned();
            let ty = Type::named(&class)
                .unwrap_or_else(|| self.unconvertible(&class, &attribute.location));
            return (class, ty);
        }
        let (name, known) = basic_types::of_java(java, library);
        let mut ty = known.unwrap_or_default();
        let code = own("JdbcTypeCode").and_then(|it| {
            it.constant("value")
                .map(str::to_owned)
                .or(it.number("value").map(|code| code.to_string()))
        });
        let is_text = matches!(code.as_deref(), Some("VARCHAR" | "CHAR" | "12" | "1"));
        match (ty.kind, own("Temporal").and_then(|it| it.constant("value"))) {
            (Kind::Timestamp, Some("DATE")) => return ("date".to_owned(), Kind::Date.into()),
            (Kind::Timestamp, Some("TIME")) => return ("time".to_owned(), Kind::Time.into()),
            (Kind::Enum, _)
                if own("Enumerated").and_then(|it| it.constant("value")) == Some("STRING")
                    || is_text
                    || matches!(
                        code.as_deref(),
                        Some("NAMED_ENUM" | "ENUM" | "6001" | "6000")
                    ) =>
            {
                ty = basic_types::enumeration(&java.name, true, library).unwrap_or(ty);
            }
            (Kind::Uuid, _) if is_text => ty.storage = Storage::Characters,
            (Kind::Boolean, _)
                if matches!(
                    code.as_deref(),
                    Some("INTEGER" | "SMALLINT" | "TINYINT" | "4" | "5" | "-6")
                ) =>
            {
                ty.storage = Storage::OneZero
            }
            (Kind::Text | Kind::Binary, _)
                if own("Lob").is_some() && code.is_none() || name.ends_with("lob") =>
            {
                ty.storage = Storage::LargeObject
            }
            (Kind::Unknown, _) if own("Enumerated").is_some() => {
                let warning = Diagnostic::warning(
                    &attribute.location,
                    format!(
                        "cannot find the enum `{}`, so its values show as they are stored",
                        java.name
                    ),
                );
                self.report(warning.with_help("name its folder or jar with --classpath"));
            }
            _ => {}
        }
        (name, ty)
    }

    fn unconvertible(&mut self, class: &str, at: &Location) -> Type {
        if self.unconvertible.insert(class.to_owned()) {
            self.report(Diagnostic::warning(at, format!("only Java can run `{class}`, so the values that it converts show, and are given, as they are stored")));
        }
        Type::default()
    }
}
