//! The annotations of a generated id.

use super::{Annotation, Annotator, Target, hibernate, jpa_name};
use crate::base::names::decapitalised;
use crate::model::{Difference, Entity, EntityId, Generator, Mapping, Table};

impl Annotator<'_> {
    pub(super) fn id_generator(&self, id: EntityId) -> Vec<Annotation> {
        let entity = &self.model[id];
        let Some(generator) = &entity.generator else {
            return Vec::new();
        };
        // A generator's name holds for a whole unit, so each is named after its entity.
        let name = format!("{}Generator", decapitalised(&entity.name));
        let generated = |strategy: &str| {
            self.jpa("GeneratedValue")
                .with("strategy", self.constant("GenerationType", strategy))
        };
        match generator {
            // `@MapsId` on the association says it all.
            Generator::Foreign(property) if has_to_one(entity, property) => Vec::new(),
            Generator::Identity => vec![generated("IDENTITY")],
            Generator::Uuid if self.has(Difference::UuidGenerationType) => vec![generated("UUID")],
            Generator::Sequence {
                name: sequence,
                start,
                step,
            } => {
                let sequence = Table::parse(sequence);
                let declaration = self
                    .jpa("SequenceGenerator")
                    .with("name", &name)
                    .with("sequenceName", jpa_name(&sequence.name))
                    .with("schema", sequence.schema.as_ref().map(jpa_name))
                    .with_if(*start != 1, "initialValue", *start)
                    .with("allocationSize", *step);
                vec![generated("SEQUENCE").with("generator", &name), declaration]
            }
            Generator::Table {
                table,
                key_column,
                value_column,
                key,
                step,
            } => {
                let declaration = self
                    .jpa("TableGenerator")
                    .with("name", &name)
                    .with("table", table.as_ref())
                    .with("pkColumnName", key_column.as_ref())
                    .with("valueColumnName", value_column.as_ref())
                    .with("pkColumnValue", key.as_ref())
                    .with("allocationSize", *step);
                vec![generated("TABLE").with("generator", &name), declaration]
            }
            other => self.generic_generator(entity, other, &name),
        }
    }

    /// One of Hibernate's own generators, or of the project's.
    fn generic_generator(
        &self,
        entity: &Entity,
        generator: &Generator,
        name: &str,
    ) -> Vec<Annotation> {
        let (strategy, parameters) = generator.to_hbm();
        if strategy == "increment"
            && parameters.is_empty()
            && self.has(Difference::IncrementGeneratorByName)
        {
            return vec![self.jpa("GeneratedValue").with("generator", strategy)];
        }
        if self.target == Target::Orm {
            let what = format!("the generator `{}`", generator.name());
            self.leave_out(&entity.location, &what, &entity.name);
            return Vec::new();
        }

        let parameters: Vec<Annotation> = parameters
            .into_iter()
            .map(|(name, value)| {
                hibernate("Parameter")
                    .with("name", name)
                    .with("value", value)
            })
            .collect();
        let declaration = hibernate("GenericGenerator")
            .with("name", name)
            .with("strategy", strategy)
            .with("parameters", parameters);
        vec![
            self.jpa("GeneratedValue").with("generator", name),
            declaration,
        ]
    }
}

fn has_to_one(entity: &Entity, name: &str) -> bool {
    let mut properties = entity.properties.iter();
    properties.any(|it| it.name == name && matches!(it.mapping, Mapping::ToOne(_)))
}
