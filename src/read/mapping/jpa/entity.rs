//! An entity, and the annotations on its class.

use super::Binder;
use super::annotations::Annotated;
use super::attributes::Access;
use super::behaviour::unmodelled;
use super::managed::EntityClass;
use super::restrictions::{filters, restriction};
use crate::base::text::simple_name;
use crate::model::{Entity, EntityId, Inheritance};
use crate::read::mapping::discriminator_value;
use crate::read::mapping::naming::Implicit;

impl Binder<'_> {
    /// Adds the entity to the model, as yet without keys or properties.
    pub(super) fn add_entity(&mut self, id: EntityId, class: &EntityClass) {
        for (class, _) in &class.chain {
            self.define_types(&class.annotations);
        }

        let mut entity = self.entity_in_hierarchy(id, class);
        self.bind_row_restrictions(&mut entity, class);
        self.bind_table_details(&mut entity, &class.class.annotations);

        let polymorphism = class.class.annotations.hibernate("Polymorphism");
        entity.explicit_polymorphism =
            polymorphism.is_some_and(|it| it.constant("type") == Some("EXPLICIT"));
        entity.is_mutable = class.inherited(|it| it.hibernate("Immutable")).is_none();
        entity.is_view = class.inherited(|it| it.hibernate("View")).is_some();
        entity.unmodelled = class.annotations().flat_map(unmodelled).collect();

        if let Some(parent) = entity.parent {
            self.model.entities[parent.0].children.push(id);
        }
        self.model.entities.push(entity);
    }

    /// With its name, its parent, its table and its discriminator.
    fn entity_in_hierarchy(&mut self, id: EntityId, class: &EntityClass) -> Entity {
        let java = &class.class;
        let annotations = java.annotations.as_slice();
        let parent = class
            .parent
            .map(|position| EntityId(self.first_id + position));
        let inheritance = self.inheritance(parent);
        let table = match (&inheritance, parent) {
            (Inheritance::SingleTable, Some(parent)) => self.model[parent].table.clone(),
            _ => self.table(annotations.jpa("Table"), self.name_for_defaults(class)),
        };
        let discriminator = match parent {
            Some(_) => None,
            None => self.discriminator(id, class),
        };
        let value = self.text(annotations.jpa("DiscriminatorValue"), "value");
        let options = annotations.hibernate("DiscriminatorOptions");

        // Another entity may have taken the short name.
        let has_own_name = self.model.find(&class.name) == Some(id);
        let name = if has_own_name {
            &class.name
        } else {
            &java.name
        };
        Entity {
            name: name.clone(),
            parent,
            inheritance,
            discriminator,
            discriminator_value: discriminator_value(value, &class.name),
            forces_discriminator: options.is_some_and(|it| it.flag("force") == Some(true)),
            is_abstract: java.is_abstract,
            is_partial: class.is_partial,
            uses_fields: class.access == Access::Field,
            ..Entity::new(&java.name, table, java.location.clone())
        }
    }

    fn bind_row_restrictions(&self, entity: &mut Entity, class: &EntityClass) {
        let soft_delete = class.inherited(|it| it.hibernate("SoftDelete"));
        entity.restriction = self.visible_rows(class.inherited(restriction), soft_delete);
        entity.filters = class.annotations().flat_map(filters).collect();
        if entity.parent.is_none() {
            entity.soft_delete = soft_delete.map(|it| self.soft_delete_column(it));
        }
    }

    /// The entity's name as default names have it.
    pub(super) fn name_for_defaults<'c>(&self, class: &'c EntityClass) -> &'c str {
        if self.context.naming.implicit == Implicit::LegacyHbm {
            simple_name(&class.class.name)
        } else {
            &class.name
        }
    }
}
