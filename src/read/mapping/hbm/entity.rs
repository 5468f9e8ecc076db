//! `<class>` and the three kinds of subclass.

use super::behaviour::{generator, generator_per_entity, uncarried};
use super::declare::{Declaration, TAGS};
use super::property::{Owner, filters};
use super::{Binder, qualified};
use crate::base::text::simple_name;
use crate::model::{
    Difference, DiscriminatorValue, Entity, EntityId, Inheritance, Kind, Role, SecondaryTable,
};
use crate::read::xml::Element;

impl Binder<'_> {
    pub(super) fn bind_entity(&mut self, id: EntityId, class: &Declaration<'_>) {
        let Declaration {
            name,
            element,
            document,
            parent,
        } = class;
        let short = simple_name(name);
        let inheritance = match element.name.as_str() {
            "subclass" => Inheritance::SingleTable,
            "joined-subclass" => Inheritance::Joined {
                key: self.key(element, short),
            },
            "union-subclass" => Inheritance::Union,
            _ => Inheritance::Root,
        };
        let table = match (&inheritance, parent) {
            (Inheritance::SingleTable, Some(parent)) => self.model[*parent].table.clone(),
            _ => self.table(element, document, short),
        };
        let renamed = || {
            let imports = document
                .children_named("import")
                .filter_map(|import| import.attribute("rename"));
            imports
                .into_iter()
                .find(|alias| self.model.find(alias) == Some(id))
        };
        let mut entity = Entity {
            name: if self.model.find(short) == Some(id) {
                short
            } else {
                renamed().unwrap_or(name)
            }
            .to_owned(),
            class: element
                .attribute("name")
                .map(|class| qualified(class, document)),
            parent: *parent,
            inheritance,
            is_abstract: element.flag("abstract"),
            explicit_polymorphism: element.attribute("polymorphism") == Some("explicit"),
            discriminator_value: match element.raw_attribute("discriminator-value") {
                Some("null") => DiscriminatorValue::Null,
                Some("not null") => DiscriminatorValue::Other,
                value => DiscriminatorValue::Is(value.unwrap_or(name).to_owned()),
            },
            restriction: element.attribute("where").map(str::to_owned),
            filters: filters(element),
            meta: element.meta(),
            generator: element.child("id").and_then(|id| {
                if self.context.version.has(Difference::SequencePerEntity) {
                    generator_per_entity(id, &table)
                } else {
                    generator(id)
                }
            }),
            is_mutable: element.attribute("mutable") != Some("false"),
            uses_fields: document.attribute("default-access") == Some("field"),
            indexes: self.indexes(element),
            check: element.attribute("check").map(str::to_owned),
            comment: element.attribute_or_child("comment").map(str::to_owned),
            uncarried: uncarried(element),
            ..Entity::new(name, table, element.location.clone())
        };
        let inherited =
            parent.map_or_else(|| document.meta(), |parent| self.model[parent].meta.clone());
        let is_new = |attribute: &str| entity.meta.iter().all(|own| own.attribute != attribute);
        let inherited: Vec<_> = inherited
            .into_iter()
            .filter(|meta| meta.inherit && is_new(&meta.attribute))
            .collect();
        entity.meta.extend(inherited);

        let class = entity.class.clone();
        for child in &element.children {
            self.bind_member(
                child,
                &mut entity,
                Owner {
                    document,
                    name,
                    class: class.as_deref(),
                },
            );
        }
        if let Some(parent) = parent {
            self.model.entities[parent.0].children.push(id);
        }
        self.model.entities.push(entity);
    }

    fn bind_member(&mut self, element: &Element, entity: &mut Entity, owner: Owner<'_>) {
        let mut add = |binder: &mut Self, element: &Element, role: Role| {
            entity
                .properties
                .extend(binder.property(element, owner, role));
        };
        match element.name.as_str() {
            "id" | "composite-id" => add(self, element, Role::Id),
            "version" | "timestamp" => add(self, element, Role::Version),
            "natural-id" => element
                .children
                .iter()
                .for_each(|part| add(self, part, Role::NaturalId)),
            "discriminator" => {
                let mut discriminator = self.basic(element, "class", None);
                if discriminator.ty.kind == Kind::Unknown {
                    discriminator.ty = Kind::Text.into();
                }
                entity.discriminator = Some(discriminator);
                entity.forces_discriminator = element.flag("force");
            }
            "join" => {
                let secondary = Some(entity.secondary_tables.len());
                entity.secondary_tables.push(SecondaryTable {
                    table: self.table(element, owner.document, simple_name(owner.name)),
                    key: self.key(element, "id"),
                    optional: element.flag("optional"),
                });
                for mut property in self.properties(element, owner) {
                    property.secondary = secondary;
                    entity.properties.push(property);
                }
            }
            "query" | "sql-query" => self.bind_query(element, Some(owner.name)),
            name if TAGS.contains(&name) => {}
            _ => add(self, element, Role::Plain),
        }
    }
}
