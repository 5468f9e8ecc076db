//! `@Any` and `@ManyToAny`: a reference whose entity a column tells.

use super::Binder;
use super::annotations::{Annotated, nested};
use super::attributes::Attribute;
use crate::model::{Any, Basic, Column, EntityId, Kind, Mapping, Selectable, Type};
use crate::read::java::{Annotation, TypeRef};
use crate::read::mapping::basic_types;

impl Binder<'_> {
    /// `joins` holds the column of the id.
    pub(super) fn any(
        &mut self,
        attribute: &Attribute,
        joins: Vec<&Annotation>,
    ) -> Option<Mapping> {
        let (name, annotations) = (&attribute.name, attribute.annotations.as_slice());
        let any = annotations
            .hibernate("Any")
            .or(annotations.hibernate("ManyToAny"))?;

        let declared = annotations
            .jpa("Column")
            .or(any.nested("metaColumn").next());
        let class_column = self.column(declared, &format!("{name}_type"));
        let discriminator = annotations.hibernate("AnyDiscriminator");
        let class_kind = match discriminator.and_then(|it| it.constant("value")) {
            Some("INTEGER") => Kind::Integer,
            _ => Kind::Text,
        };
        let id_column = self.column(joins.first().copied(), &format!("{name}_id"));

        let basic = |ty: Type, column: Column| Basic {
            type_name: None,
            ty,
            columns: vec![Selectable::Column(column)],
        };
        Some(Mapping::Any(Any {
            class: basic(class_kind.into(), class_column),
            id: basic(self.any_id_type(annotations).unwrap_or_default(), id_column),
            targets: self.any_targets(annotations),
        }))
    }

    /// Before Hibernate 6, `@AnyMetaDef` has the id's type and the targets.
    fn any_id_type(&self, annotations: &[Annotation]) -> Option<Type> {
        annotations
            .hibernate_text(&[("AnyKeyJavaClass", "value")])
            .and_then(|class| basic_types::of_java(&TypeRef::named(class), self.context.library).1)
            .or_else(|| Type::named(annotations.hibernate_text(&[("AnyMetaDef", "idType")])?))
    }

    fn any_targets(&self, annotations: &[Annotation]) -> Vec<(String, EntityId)> {
        let target = |annotation: &Annotation, value: &str, class: &str| {
            let entity = self.model.find(annotation.text(class)?)?;
            Some((annotation.text(value)?.to_owned(), entity))
        };

        let mut targets = Vec::new();
        for value in annotations.each("AnyDiscriminatorValue") {
            targets.extend(target(value, "discriminator", "entity"));
        }
        for value in nested(annotations.hibernate("AnyMetaDef"), "metaValues") {
            targets.extend(target(value, "value", "targetEntity"));
        }
        targets
    }
}
