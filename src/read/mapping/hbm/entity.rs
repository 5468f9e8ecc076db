//! `<class>` and the three kinds of subclass.

use super::behaviour::unmodelled;
use super::declare::{Declaration, TAGS};
use super::id_generator::id_generator;
use super::property::{Owner, filters};
use super::{Binder, qualified};
use crate::base::text::simple_name;
use crate::model::{Entity, EntityId, Inheritance, Kind, Meta, Role, SecondaryTable};
use crate::read::mapping::discriminator_value;
use crate::read::xml::Element;

impl Binder<'_> {
    pub(super) fn bind_entity(&mut self, id: EntityId, class: &Declaration<'_>) {
        let mut entity = self.entity_without_members(id, class);
        let java_class = entity.class.clone();
        let owner = Owner {
            document: class.document,
            name: &class.name,
            class: java_class.as_deref(),
        };
        for child in &class.element.children {
            self.bind_member(child, &mut entity, owner);
        }
        entity.properties.shrink_to_fit();

        if let Some(parent) = class.parent {
            self.model.entities[parent.0].children.push(id);
        }
        self.model.entities.push(entity);
    }

    fn entity_without_members(&mut self, id: EntityId, class: &Declaration<'_>) -> Entity {
        let Declaration {
            name,
            element,
            document,
            parent,
        } = class;
        let inheritance = match element.name.as_str() {
            "subclass" => Inheritance::SingleTable,
            "joined-subclass" => Inheritance::Joined {
                key: self.key(element, simple_name(name)),
            },
            "union-subclass" => Inheritance::Union,
            _ => Inheritance::Root,
        };
        let table = match (&inheritance, parent) {
            (Inheritance::SingleTable, Some(parent)) => self.model[*parent].table.clone(),
            _ => self.table(element, document, simple_name(name)),
        };
        let value = element.raw_attribute("discriminator-value");
        let version = self.context.version;

        Entity {
            name: self.name_in_queries(id, class).to_owned(),
            class: element.attribute("name").map(|it| qualified(it, document)),
            parent: *parent,
            inheritance,
            is_abstract: element.flag("abstract"),
            explicit_polymorphism: element.attribute("polymorphism") == Some("explicit"),
            discriminator_value: discriminator_value(value, name),
            restriction: element.attribute("where").map(str::to_owned),
            filters: filters(element),
            meta: self.own_and_inherited_meta(class),
            generator: element
                .child("id")
                .and_then(|id| id_generator(id, &table, version)),
            is_mutable: element.attribute("mutable") != Some("false"),
            uses_fields: document.attribute("default-access") == Some("field"),
            indexes: self.indexes(element),
            check: element.attribute("check").map(str::to_owned),
            comment: element.attribute_or_child("comment").map(str::to_owned),
            unmodelled: unmodelled(element),
            ..Entity::new(name, table, element.location.clone())
        }
    }

    /// Its short name if that means it, or else one that an `<import>` gives it, or its full name.
    fn name_in_queries<'c>(&self, id: EntityId, class: &'c Declaration<'_>) -> &'c str {
        let imports = class.document.children_named("import");
        std::iter::once(simple_name(&class.name))
            .chain(imports.filter_map(|import| import.attribute("rename")))
            .find(|name| self.model.find(name) == Some(id))
            .unwrap_or(&class.name)
    }

    fn own_and_inherited_meta(&self, class: &Declaration<'_>) -> Vec<Meta> {
        let mut own = class.element.meta();
        let mut inherited = match class.parent {
            Some(parent) => self.model[parent].meta.clone(),
            None => class.document.meta(),
        };
        inherited
            .retain(|meta| meta.inherit && own.iter().all(|it| it.attribute != meta.attribute));
        own.extend(inherited);
        own
    }

    fn bind_member(&mut self, element: &Element, entity: &mut Entity, owner: Owner<'_>) {
        let mut add = |binder: &mut Self, element: &Element, role: Role| {
            let property = binder.property(element, owner, role);
            entity.properties.extend(property);
        };
        match element.name.as_str() {
            "id" | "composite-id" => add(self, element, Role::Id),
            "version" | "timestamp" => add(self, element, Role::Version),
            "natural-id" => {
                for part in &element.children {
                    add(self, part, Role::NaturalId);
                }
            }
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
