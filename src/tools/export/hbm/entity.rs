//! A mapping file and its class, as hbm.xml has them.

use super::{Mapper, filters, group_name, meta, subselect, with_table};
use crate::base::names::package_of;
use crate::base::text::simple_name;
use crate::model::{Basic, Entity, FilterDefinition, Inheritance, Property, Role};
use crate::tools::export::class_model::class_of;
use crate::tools::export::xml_tag::Tag;
use crate::tools::export::{FIRST_ENTITY, discriminator_value, named_queries_of};

impl Mapper<'_> {
    pub(super) fn file(&mut self) -> Tag {
        let (model, id) = (self.model, self.owner);
        let entity = &model[id];
        let class = class_of(entity);
        let package = package_of(&class);

        let mut queries = Vec::new();
        for query in named_queries_of(model, id) {
            if query.native {
                self.leave_out(&query.location, "any mapping of the results", &query.name);
            }
            let element = if query.native { "sql-query" } else { "query" };
            queries.push(Tag::of_text(element, &query.text).with("name", &query.name));
        }

        let mut file = Tag::new("hibernate-mapping")
            .with_if(!package.is_empty(), "package", package)
            .with_if(entity.uses_fields, "default-access", "field")
            .with_if(!is_auto_imported(entity), "auto-import", false)
            .with_children(self.imports())
            .with_child(self.entity())
            .with_children(queries);
        if id == FIRST_ENTITY {
            file.children
                .extend(model.filters.iter().map(filter_definition));
        }
        file
    }

    /// An `<import>` for each further name by which queries know the entity.
    fn imports(&self) -> Vec<Tag> {
        let entity = &self.model[self.owner];
        let is_implied = |name: &String| {
            *name == entity.full_name || *name == entity.name && is_auto_imported(entity)
        };
        let mut aliases = Vec::new();
        for (name, id) in &self.model.names {
            if *id == self.owner && !is_implied(name) {
                aliases.push(name);
            }
        }
        aliases.sort();

        let import = |name| {
            Tag::new("import")
                .with("class", &entity.full_name)
                .with("rename", name)
        };
        aliases.into_iter().map(import).collect()
    }

    fn entity(&mut self) -> Tag {
        let entity = &self.model[self.owner];
        let is_root = entity.parent.is_none();
        for what in &entity.unmodelled {
            self.leave_out(&entity.location, &format!("`{what}`"), &entity.name);
        }
        if entity.soft_delete.is_some() {
            self.leave_out(&entity.location, "marking rows as deleted", &entity.name);
        }
        if !is_root && !entity.filters.is_empty() {
            self.leave_out(&entity.location, "every filter", &entity.name);
        }

        let element = match entity.inheritance {
            Inheritance::Root => "class",
            Inheritance::SingleTable => "subclass",
            Inheritance::Joined { .. } => "joined-subclass",
            Inheritance::Union => "union-subclass",
        };
        let has_entity_name = entity.class.as_ref() != Some(&entity.full_name);
        let mut tag = Tag::new(element)
            .with_some(
                "name",
                entity.class.as_ref().map(|class| self.class_name(class)),
            )
            .with_if(has_entity_name, "entity-name", &entity.full_name)
            .with_some("extends", entity.parent.map(|it| &self.model[it].full_name))
            .with_children(meta(&entity.meta));
        if !matches!(entity.inheritance, Inheritance::SingleTable) {
            tag = with_table(tag, &entity.table)
                .with_some("check", entity.check.as_ref())
                .with_children(subselect(&entity.table))
                .with_children(entity.comment.iter().map(|it| Tag::of_text("comment", it)));
        }
        if let Inheritance::Joined { key } = &entity.inheritance {
            tag.children.push(self.key(key, None));
        }
        tag = tag
            .with_some("discriminator-value", self.discriminator_value())
            .with_if(entity.is_abstract, "abstract", true)
            .with_children(self.members(entity));
        if is_root {
            tag = tag
                .with_if(!entity.is_mutable, "mutable", false)
                .with_if(entity.explicit_polymorphism, "polymorphism", "explicit")
                .with_some("where", entity.restriction.as_ref())
                .with_children(filters(&entity.filters));
        }
        tag
    }

    fn discriminator_value(&self) -> Option<String> {
        let root = &self.model[self.model.root(self.owner)];
        let is_integral = root.discriminator.as_ref()?.ty.kind.is_integral();
        let value = discriminator_value(&self.model[self.owner]);
        // An abstract class has no rows, yet its value must be of the column's type.
        if is_integral && value.parse::<i64>().is_err() && !value.ends_with("null") {
            Some(format!("-{}", self.owner.0 + 1))
        } else {
            Some(value.to_owned())
        }
    }

    /// In the order that the DTD wants.
    fn members(&mut self, entity: &Entity) -> Vec<Tag> {
        let with_role = |role: Role| {
            let all = entity.properties.iter();
            all.filter(move |it| it.role == role && it.secondary.is_none())
        };
        let mut tags: Vec<Tag> = with_role(Role::Id).map(|id| self.id(id)).collect();
        if let Some(discriminator) = &entity.discriminator {
            tags.push(self.discriminator(entity, discriminator));
        }

        // Only a root can have a natural id or a version.
        let mut plain: Vec<&Property> = with_role(Role::Plain).collect();
        if entity.parent.is_none() {
            let natural_id = self.properties(with_role(Role::NaturalId));
            if !natural_id.is_empty() {
                tags.push(Tag::new("natural-id").with_children(natural_id));
            }
            tags.extend(with_role(Role::Version).map(|it| self.version(it)));
        } else {
            plain.extend(with_role(Role::NaturalId).chain(with_role(Role::Version)));
        }
        tags.extend(self.take_groups(&mut plain));
        tags.extend(self.properties(plain));

        for (position, secondary) in entity.secondary_tables.iter().enumerate() {
            let held = entity
                .properties
                .iter()
                .filter(|it| it.secondary == Some(position));
            let join = with_table(Tag::new("join"), &secondary.table)
                .with_if(secondary.optional, "optional", true)
                .with_child(self.key(&secondary.key, None))
                .with_children(self.properties(held));
            tags.push(join);
        }
        tags
    }

    fn discriminator(&self, entity: &Entity, discriminator: &Basic) -> Tag {
        let type_name = match &discriminator.type_name {
            Some(name) => name,
            None if discriminator.ty.kind.is_integral() => "integer",
            None => "string",
        };
        let tag = Tag::new("discriminator").with("type", type_name).with_if(
            entity.forces_discriminator,
            "force",
            true,
        );
        self.with_columns(tag, &discriminator.columns)
    }

    /// The entity's `<properties>` groups, whose members are taken out of `properties`.
    fn take_groups(&mut self, properties: &mut Vec<&Property>) -> Vec<Tag> {
        let mut tags = Vec::new();
        for (entity, paths) in self.groups {
            if *entity != self.owner {
                continue;
            }
            let mut group = Tag::new("properties").with("name", group_name(paths));
            for path in paths.split(',') {
                if let Some(position) = properties.iter().position(|it| it.name == path) {
                    group
                        .children
                        .push(self.property(properties.remove(position)));
                }
            }
            tags.push(group);
        }
        tags
    }
}

/// Whether queries know the entity by its simple name.
fn is_auto_imported(entity: &Entity) -> bool {
    entity.name == simple_name(&entity.full_name)
}

fn filter_definition(filter: &FilterDefinition) -> Tag {
    let parameter = |(name, ty): &(String, String)| {
        Tag::new("filter-param").with("name", name).with("type", ty)
    };
    Tag::new("filter-def")
        .with("name", &filter.name)
        .with_some("condition", filter.condition.as_ref())
        .with_children(filter.parameters.iter().map(parameter))
}
