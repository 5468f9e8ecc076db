//! The `hbm` exporter: a mapping file for each entity.

mod collection;
mod property;

use std::collections::{BTreeMap, BTreeSet};

use minijinja::context;
use minijinja::value::Serde;

use super::class_model::{Classes, class_of};
use super::java::source_text;
use super::xml_tag::Tag;
use super::{Export, Output, left_out, path_of};
use crate::base::diagnostic::{Diagnostic, Location};
use crate::base::names::package_of;
use crate::model::{
    DiscriminatorValue, Element, Entity, EntityId, Filter, Identifier, Inheritance, Mapping, Meta,
    Model, Property, Role, Table,
};

pub fn file_of(entity: &Entity) -> String {
    path_of(
        &crate::base::names::qualified_identifier(&entity.full_name),
        "hbm.xml",
    )
}

struct Mapper<'m> {
    model: &'m Model,
    classes: &'m Classes<'m>,
    /// The user types that store enums, each with its enum.
    enum_types: &'m mut BTreeMap<String, String>,
    /// The entity that is being written.
    owner: EntityId,
    is_in_own_table: bool,
    /// Each set of properties that some key refers to, with their paths between commas.
    groups: &'m BTreeSet<(EntityId, &'m str)>,
    warnings: &'m mut Vec<Diagnostic>,
}

fn meta(all: &[Meta]) -> impl Iterator<Item = Tag> {
    all.iter().map(|meta| {
        Tag::holding("meta", &meta.value)
            .with("attribute", &meta.attribute)
            .with_if(!meta.inherit, "inherit", false)
    })
}

fn filters(all: &[Filter]) -> impl Iterator<Item = Tag> {
    all.iter().map(|filter| {
        Tag::new("filter")
            .with("name", &filter.name)
            .with_some("condition", filter.condition.as_ref())
    })
}

fn stored_in(tag: Tag, table: &Table) -> Tag {
    let spelled = |name: &Option<Identifier>| name.as_ref().map(Identifier::spelled);
    let tag = tag.with_if(table.subselect.is_none(), "table", table.name.spelled());
    tag.with_some("schema", spelled(&table.schema))
        .with_some("catalog", spelled(&table.catalog))
}

fn subselect(table: &Table) -> Option<Tag> {
    table
        .subselect
        .as_ref()
        .map(|select| Tag::holding("subselect", select))
}

/// hbm.xml refers to several properties only as a named group.
fn group_name(paths: &str) -> String {
    paths.replace(',', "_")
}

fn gather_groups<'m>(
    owner: EntityId,
    mapping: &'m Mapping,
    groups: &mut BTreeSet<(EntityId, &'m str)>,
) {
    let reference = match mapping {
        Mapping::ToOne(to_one) => Some(to_one.target).zip(to_one.referenced.as_deref()),
        Mapping::Collection(collection) => {
            if let Element::Stored(element) = &collection.element {
                gather_groups(owner, element, groups);
            }
            Some(owner).zip(collection.referenced.as_deref())
        }
        _ => {
            return mapping
                .members()
                .iter()
                .for_each(|member| gather_groups(owner, &member.mapping, groups));
        }
    };
    groups.extend(reference.filter(|(_, paths)| paths.contains(',')));
}

impl Export<'_> {
    pub(super) fn hbm(&self) -> Result<Output, Diagnostic> {
        let (model, mut output, mut groups) =
            (self.subject.model, Output::default(), BTreeSet::new());
        model.ids().for_each(|id| {
            model[id]
                .properties
                .iter()
                .for_each(|it| gather_groups(id, &it.mapping, &mut groups))
        });
        let (classes, mut enum_types) = (Classes::of(model, self.subject.version), BTreeMap::new());
        for owner in model.ids() {
            let mut mapper = Mapper {
                model,
                classes: &classes,
                enum_types: &mut enum_types,
                owner,
                is_in_own_table: true,
                groups: &groups,
                warnings: &mut output.warnings,
            };
            let facts =
                context! { mapping => Serde(mapper.file()), hibernate => self.subject.version.0 };
            output.add(
                file_of(&model[owner]),
                self.templates.render("hbm/mapping.hbm.xml.j2", facts)?,
            );
        }
        for (name, class) in enum_types {
            let facts = context! { name => crate::base::text::simple_name(&name), package => package_of(&name), enum => class };
            let marked = self.templates.render("hbm/enum-type.java.j2", facts)?;
            output.add(
                path_of(&name, "java"),
                source_text::with_imports(&marked, &name, &|_| false),
            );
        }
        Ok(output)
    }
}

impl Mapper<'_> {
    fn leave_out(&mut self, at: &Location, what: &str, owner: &str) {
        self.warnings.push(left_out(at, what, owner, "hbm.xml"));
    }

    /// Without its package, if that is the file's.
    fn class(&self, class: &str) -> String {
        let own = class_of(&self.model[self.owner]);
        if package_of(class) == package_of(&own) {
            crate::base::text::simple_name(class)
        } else {
            class
        }
        .to_owned()
    }

    fn leading_to(&self, tag: Tag, target: EntityId) -> Tag {
        let entity = &self.model[target];
        if entity.class.as_ref() == Some(&entity.full_name) {
            tag.with("class", self.class(&entity.full_name))
        } else {
            tag.with("entity-name", &entity.full_name)
        }
    }

    fn file(&mut self) -> Tag {
        let (model, id) = (self.model, self.owner);
        let (entity, class) = (&model[id], class_of(&model[id]));
        let is_imported = entity.name == crate::base::text::simple_name(&entity.full_name);
        let mut aliases: Vec<&String> = model
            .names
            .iter()
            .filter(|(_, it)| **it == id)
            .map(|(name, _)| name)
            .collect();
        aliases
            .retain(|name| **name != entity.full_name && !(is_imported && **name == entity.name));
        aliases.sort();
        let imports = aliases.into_iter().map(|name| {
            Tag::new("import")
                .with("class", &entity.full_name)
                .with("rename", name)
        });
        let holder = |file: &str| {
            model
                .ids()
                .find(|id| model[*id].location.source.name == file)
                .unwrap_or(EntityId(0))
        };
        let queries: Vec<_> = model
            .queries
            .iter()
            .filter(|query| holder(&query.location.source.name) == id)
            .collect();
        queries
            .iter()
            .filter(|it| it.native)
            .for_each(|it| self.leave_out(&it.location, "any mapping of the results", &it.name));
        let queries = queries.into_iter().map(|it| {
            Tag::holding(if it.native { "sql-query" } else { "query" }, &it.text)
                .with("name", &it.name)
        });
        let definitions = model.filters.iter().filter(|_| id.0 == 0).map(|filter| {
            let parameter = |(name, ty): &(String, String)| {
                Tag::new("filter-param").with("name", name).with("type", ty)
            };
            let definition = Tag::new("filter-def")
                .with("name", &filter.name)
                .with_some("condition", filter.condition.as_ref());
            definition.around(filter.parameters.iter().map(parameter))
        });
        Tag::new("hibernate-mapping")
            .with_if(
                !package_of(&class).is_empty(),
                "package",
                package_of(&class),
            )
            .with_if(entity.uses_fields, "default-access", "field")
            .with_if(!is_imported, "auto-import", false)
            .around(
                imports
                    .chain([self.entity()])
                    .chain(queries)
                    .chain(definitions),
            )
    }

    fn entity(&mut self) -> Tag {
        let (model, entity) = (self.model, &self.model[self.owner]);
        let softly = entity
            .soft_delete
            .as_ref()
            .map(|_| "marking rows as deleted".to_owned());
        for what in entity
            .uncarried
            .iter()
            .map(|what| format!("`{what}`"))
            .chain(softly)
        {
            self.leave_out(&entity.location, &what, &entity.name);
        }
        let (name, key) = match &entity.inheritance {
            Inheritance::Root => ("class", None),
            Inheritance::SingleTable => ("subclass", None),
            Inheritance::Joined { key } => ("joined-subclass", Some(self.key(key, None))),
            Inheritance::Union => ("union-subclass", None),
        };
        let has_table = name != "subclass";
        let value = match &entity.discriminator_value {
            DiscriminatorValue::Is(value) => value,
            DiscriminatorValue::Null => "null",
            DiscriminatorValue::Other => "not null",
        };
        let discriminator = model[model.root(self.owner)].discriminator.as_ref();
        // An abstract class has no rows, yet its value must be of the column's type.
        let is_unfit = discriminator.is_some_and(|it| it.ty.kind.is_integral())
            && value.parse::<i64>().is_err()
            && !value.ends_with("null");
        let tag = Tag::new(name)
            .with_some("name", entity.class.as_ref().map(|class| self.class(class)))
            .with_if(
                entity.class.as_ref() != Some(&entity.full_name),
                "entity-name",
                &entity.full_name,
            )
            .with_some(
                "extends",
                entity.parent.map(|parent| &model[parent].full_name),
            );
        let tag = if has_table {
            stored_in(tag, &entity.table).with_some("check", entity.check.as_ref())
        } else {
            tag
        }
        .with_if(
            discriminator.is_some(),
            "discriminator-value",
            if is_unfit {
                format!("-{}", self.owner.0 + 1)
            } else {
                value.to_owned()
            },
        )
        .with_if(entity.is_abstract, "abstract", true)
        .with_if(
            !entity.is_mutable && entity.parent.is_none(),
            "mutable",
            false,
        )
        .with_if(
            entity.explicit_polymorphism && entity.parent.is_none(),
            "polymorphism",
            "explicit",
        )
        .with_some(
            "where",
            entity
                .restriction
                .as_ref()
                .filter(|_| entity.parent.is_none()),
        );
        let comment = entity
            .comment
            .as_ref()
            .filter(|_| has_table)
            .map(|text| Tag::holding("comment", text));
        let tag = tag
            .around(meta(&entity.meta))
            .around(subselect(&entity.table).filter(|_| has_table))
            .around(comment)
            .around(key);
        if entity.parent.is_some() && !entity.filters.is_empty() {
            self.leave_out(&entity.location, "every filter", &entity.name);
        }
        tag.around(self.members(entity))
            .around(filters(&entity.filters).filter(|_| entity.parent.is_none()))
    }

    fn members(&mut self, entity: &Entity) -> Vec<Tag> {
        let own = |role: Role| {
            entity
                .properties
                .iter()
                .filter(move |it| it.role == role && it.secondary.is_none())
        };
        let mut tags: Vec<Tag> = own(Role::Id).map(|id| self.id(id)).collect();
        tags.extend(entity.discriminator.as_ref().map(|it| {
            let ty = it
                .type_name
                .as_deref()
                .unwrap_or(if it.ty.kind.is_integral() {
                    "integer"
                } else {
                    "string"
                });
            self.stored(
                Tag::new("discriminator").with("type", ty).with_if(
                    entity.forces_discriminator,
                    "force",
                    true,
                ),
                &it.columns,
            )
        }));
        let mut plain: Vec<&Property> = own(Role::Plain).collect();
        if entity.parent.is_none() {
            let natural: Vec<Tag> = own(Role::NaturalId).map(|it| self.property(it)).collect();
            tags.extend((!natural.is_empty()).then(|| Tag::new("natural-id").around(natural)));
            tags.extend(
                own(Role::Version)
                    .map(|it| self.version(it))
                    .collect::<Vec<_>>(),
            );
        } else {
            plain.extend(own(Role::NaturalId).chain(own(Role::Version)));
        }
        let owner = self.owner;
        for (_, paths) in self.groups.iter().filter(|(target, _)| *target == owner) {
            let parts = paths.split(',').filter_map(|path| {
                Some(plain.remove(plain.iter().position(|it| it.name == path)?))
            });
            let parts: Vec<&Property> = parts.collect();
            tags.push(
                Tag::new("properties")
                    .with("name", group_name(paths))
                    .around(parts.into_iter().map(|it| self.property(it))),
            );
        }
        tags.extend(plain.into_iter().map(|it| self.property(it)));
        for (position, secondary) in entity.secondary_tables.iter().enumerate() {
            let join = stored_in(Tag::new("join"), &secondary.table)
                .with_if(secondary.optional, "optional", true)
                .around([self.key(&secondary.key, None)]);
            tags.push(
                join.around(
                    entity
                        .properties
                        .iter()
                        .filter(|it| it.secondary == Some(position))
                        .map(|it| self.property(it)),
                ),
            );
        }
        tags
    }
}
