//! `@GeneratedValue`, and the generator that it names.

use super::Binder;
use super::annotations::{Annotated, text_pair};
use super::attributes::{Attribute, is_id};
use super::managed::EntityClass;
use crate::model::{Difference, EntityId, Generator};
use crate::read::java::Annotation;

/// JPA's default for `allocationSize`.
const ALLOCATION_SIZE: u32 = 50;

impl<'a> Binder<'a> {
    pub(super) fn id_generator(&self, id: EntityId) -> Option<Generator> {
        let attribute = self
            .own_attributes(id)
            .iter()
            .find(|it| is_id(&it.annotations))?;
        if attribute.annotations.hibernate("UuidGenerator").is_some() {
            return Some(Generator::Uuid);
        }

        let generated = attribute.annotations.jpa("GeneratedValue")?;
        let name = generated.text("generator");
        let declared = self.declared_generator(self.entity_class(id)?, attribute, name);
        let text = |key| declared?.text(key).map(str::to_owned);
        let is_auto_native = !self.context.version.has(Difference::AutoIdsFromSequence);

        match (
            declared.map(|it| it.name.as_str()),
            generated.constant("strategy"),
        ) {
            (Some("GenericGenerator"), _) => generic_generator(declared?),
            (None, _) if name == Some("increment") => Generator::of_hbm("increment", Vec::new()),
            (_, Some("IDENTITY")) => Some(Generator::Identity),
            (Some("TableGenerator"), _) | (_, Some("TABLE")) => Some(Generator::Table {
                table: text("table"),
                key_column: text("pkColumnName"),
                value_column: text("valueColumnName"),
                key: text("pkColumnValue"),
                step: allocation_size(declared),
            }),
            (_, Some("UUID")) => Some(Generator::Uuid),
            (None, _) if attribute.ty.name == "java.util.UUID" => Some(Generator::Uuid),
            (None, None | Some("AUTO")) if is_auto_native => {
                Some(Generator::Native { sequence: None })
            }
            _ => Some(self.sequence(id, declared, name)),
        }
    }

    /// It is looked for on the id, then on its classes, then by name anywhere in the unit.
    fn declared_generator(
        &self,
        class: &'a EntityClass,
        id: &'a Attribute,
        name: Option<&str>,
    ) -> Option<&'a Annotation> {
        let is_wanted =
            |it: &&Annotation| it.name.ends_with("Generator") && it.text("name") == name;
        let own = id
            .annotations
            .iter()
            .chain(class.annotations().flatten())
            .find(is_wanted);
        if own.is_some() || name.is_none() {
            return own;
        }

        let on_classes = self
            .classes
            .entities
            .iter()
            .flat_map(EntityClass::annotations);
        let on_attributes = self
            .attributes
            .iter()
            .flatten()
            .flat_map(|it| &it.annotations);
        on_classes
            .flatten()
            .chain(on_attributes)
            .chain(&self.classes.globals)
            .find(is_wanted)
    }

    fn sequence(
        &self,
        id: EntityId,
        declared: Option<&Annotation>,
        generator_name: Option<&str>,
    ) -> Generator {
        let is_shared = declared.is_none()
            && generator_name.is_none()
            && !self.context.version.has(Difference::SequencePerEntity);
        let name = match declared
            .and_then(|it| it.text("sequenceName"))
            .or(generator_name)
        {
            Some(name) => name.to_owned(),
            None if is_shared => "hibernate_sequence".to_owned(),
            None => format!("{}_SEQ", self.model[id].table.name.text),
        };
        Generator::Sequence {
            name: self.context.naming.schema(&name).text,
            start: declared
                .and_then(|it| it.number("initialValue"))
                .unwrap_or(1),
            step: if is_shared {
                1
            } else {
                allocation_size(declared)
            },
        }
    }
}

fn allocation_size(generator: Option<&Annotation>) -> u32 {
    generator
        .and_then(|it| it.number("allocationSize"))
        .unwrap_or(ALLOCATION_SIZE)
}

/// It names one of hbm.xml's generators.
fn generic_generator(generator: &Annotation) -> Option<Generator> {
    let class = generator.text("strategy").or(generator.text("type"))?;
    let parameters = generator
        .nested("parameters")
        .filter_map(|it| text_pair(it, "name", "value"));
    Generator::of_hbm(class, parameters.collect())
}
