//! The annotations of `<any>` and `<many-to-any>`.

use super::{Annotation, Annotator, Operand, hibernate, jpa_name};
use crate::model::{Any, Basic, Difference, EntityId, Property};
use crate::tools::export::class_model::class_of;
use crate::tools::export::java_types::class_of_value;

impl Annotator<'_> {
    /// `join_table` is that of a collection of them, with its key to the owner.
    pub(super) fn any(
        &self,
        property: &Property,
        any: &Any,
        join_table: Option<Annotation>,
    ) -> Vec<Annotation> {
        if any.id.columns.len() > 1 {
            let what = "every id column but the first";
            self.leave_out(&property.location, what, &property.name);
        }
        let first_column = |annotation: &str, basic: &Basic| {
            let column = basic.columns.first()?.column()?;
            Some(self.jpa(annotation).with("name", jpa_name(&column.name)))
        };
        let class_column = first_column("Column", &any.class);
        let id_column = first_column("JoinColumn", &any.id);
        let (marker, id) = match join_table {
            Some(table) => (
                "ManyToAny",
                Some(table.with("inverseJoinColumns", id_column)),
            ),
            None => ("Any", id_column),
        };

        let mut annotations = Vec::new();
        if self.has(Difference::TypedAnnotations) {
            annotations.push(hibernate(marker));
            annotations.extend(self.any_discriminator(any));
            annotations.extend(class_column);
        } else {
            annotations.push(hibernate(marker).with("metaColumn", class_column));
            annotations.push(self.any_meta_def(any));
        }
        annotations.extend(id);
        annotations
    }

    fn any_discriminator(&self, any: &Any) -> Vec<Annotation> {
        let is_integer = any.class.ty.kind.is_integral();
        let kind = self.constant(
            "DiscriminatorType",
            if is_integer { "INTEGER" } else { "STRING" },
        );
        let id = Basic {
            type_name: Some(id_type_name(any)),
            ..any.id.clone()
        };
        let id_class = class_of_value(&id).unwrap_or("java.lang.Long".to_owned());

        let mut annotations = vec![
            hibernate("AnyDiscriminator").with("value", kind),
            hibernate("AnyKeyJavaClass").with("value", Operand::Class(id_class)),
        ];
        for (label, target) in &any.targets {
            let value = hibernate("AnyDiscriminatorValue")
                .with("discriminator", label)
                .with("entity", self.entity_class(*target));
            annotations.push(value);
        }
        annotations
    }

    fn any_meta_def(&self, any: &Any) -> Annotation {
        let is_integer = any.class.ty.kind.is_integral();
        let values = any.targets.iter().map(|(label, target)| {
            let value = hibernate("MetaValue")
                .with("value", label)
                .with("targetEntity", self.entity_class(*target));
            Operand::Nested(value)
        });
        // `metaValues` is required, so it is written even if it is empty.
        hibernate("AnyMetaDef")
            .with("idType", id_type_name(any))
            .with("metaType", if is_integer { "integer" } else { "string" })
            .with("metaValues", Operand::List(values.collect()))
    }

    fn entity_class(&self, id: EntityId) -> Operand {
        Operand::Class(class_of(&self.model[id]))
    }
}

fn id_type_name(any: &Any) -> String {
    let of_kind = any.id.ty.kind.java_name().to_lowercase();
    any.id.type_name.clone().unwrap_or(of_kind)
}
