//! A basic value and its columns.

use super::Binder;
use super::annotations::{Annotated, nested};
use super::attributes::Attribute;
use super::overrides::Site;
use crate::model::{Basic, Column, Kind, Selectable};
use crate::read::java::{Annotation, TypeRef};
use crate::read::mapping::basic_types::MAX_SCALE;

/// Which annotations describe a value: its own, or a map key's.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Value,
    MapKey,
}

impl Side {
    /// `@Column` is `@MapKeyColumn` for a map's key, and so on.
    pub fn annotation_name(self, name: &str) -> String {
        match self {
            Self::Value => name.to_owned(),
            Self::MapKey => format!("MapKey{name}"),
        }
    }
}

impl Binder<'_> {
    pub(super) fn basic_attribute(&mut self, site: &Site, attribute: &Attribute) -> Basic {
        let annotations = attribute.annotations.as_slice();
        let name = self.implicit_name(site, attribute);
        let mut basic = self.basic(attribute, &attribute.ty, Side::Value, &name);

        let mut several = Vec::new();
        for column in nested(annotations.hibernate("Columns"), "columns") {
            several.push(Selectable::Column(self.column(Some(column), &name)));
        }
        if let Some(sql) = self.text(annotations.hibernate("Formula"), "value") {
            basic.columns = vec![Selectable::Formula(sql.to_owned())];
        } else if !several.is_empty() {
            basic.columns = several;
        }
        basic
    }

    /// An attribute's value, or an element or a key of its collection, in one column.
    pub(super) fn basic(
        &mut self,
        attribute: &Attribute,
        java: &TypeRef,
        side: Side,
        default_name: &str,
    ) -> Basic {
        let annotations = attribute.annotations.as_slice();
        let declared = annotations.jpa(&side.annotation_name("Column"));
        let mut column = self.column(declared, default_name);
        if side == Side::Value {
            self.bind_column_details(&mut column, annotations);
            column.nullable &= !java.is_primitive();
        }

        let (type_name, mut ty) = self.value_type(attribute, java, side);
        ty.scale = match column.scale {
            Some(scale @ ..=MAX_SCALE) if ty.kind == Kind::Decimal => Some(scale),
            _ => None,
        };
        Basic {
            type_name: Some(type_name).filter(|name| !name.is_empty()),
            ty,
            columns: vec![Selectable::Column(column)],
        }
    }

    /// From `@Column`, `@JoinColumn` or their like.
    pub(super) fn column(&mut self, annotation: Option<&Annotation>, default_name: &str) -> Column {
        let name = self.text(annotation, "name").unwrap_or(default_name);
        let flag = |name| annotation?.flag(name);
        let text = |name| annotation?.text(name).map(str::to_owned);
        let number = |name| annotation?.number(name);
        // Annotations write 0 for a size that is not given.
        let size = |name| number(name).filter(|size| *size > 0);
        let check = annotation.and_then(|it| it.nested("check").next()?.text("constraint"));

        Column {
            insertable: flag("insertable").unwrap_or(true),
            updatable: flag("updatable").unwrap_or(true),
            nullable: flag("nullable").unwrap_or(true),
            unique: flag("unique").unwrap_or(false),
            check: check.map(str::to_owned),
            comment: text("comment"),
            length: size("length"),
            precision: size("precision"),
            scale: number("scale").or(size("precision").and(Some(0))),
            sql_type: text("columnDefinition"),
            ..Column::named(self.context.naming.column(name))
        }
    }

    /// What the annotations beside `@Column` say of the column.
    fn bind_column_details(&mut self, column: &mut Column, annotations: &[Annotation]) {
        let transformer = annotations.each("ColumnTransformer").first().copied();
        column.read = self.text(transformer, "read").map(str::to_owned);
        column.write = self.text(transformer, "write").map(str::to_owned);

        let text = |name, key| annotations.hibernate(name)?.text(key).map(str::to_owned);
        column.default = text("ColumnDefault", "value");
        column.comment = text("Comment", "value").or(column.comment.take());
        column.check = text("Check", "constraints").or(column.check.take());

        if annotations.jpa("Basic").and_then(|it| it.flag("optional")) == Some(false) {
            column.nullable = false;
        }
    }
}
