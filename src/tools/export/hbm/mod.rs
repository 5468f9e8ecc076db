//! The `hbm` exporter: a mapping file for each entity.

mod association;
mod basic;
mod collection;
mod entity;
mod property;

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::class_model::{ClassModel, class_of};
use super::xml_tag::Tag;
use super::{Definition, Export, OUTPUT_DIR, Output, TEMPLATE_PATH, left_out, path_of};
use crate::base::diagnostic::{Diagnostic, Location};
use crate::base::names::{package_of, qualified_identifier};
use crate::base::text::simple_name;
use crate::model::{Element, Entity, EntityId, Filter, Identifier, Mapping, Meta, Model, Table};

pub(super) const DEFINITION: Definition = Definition {
    purpose: "hbm.xml mappings",
    properties: &[OUTPUT_DIR, TEMPLATE_PATH],
    export: Some(export),
};

#[derive(Serialize)]
struct MappingFacts {
    mapping: Tag,
    hibernate: u8,
}

#[derive(Serialize)]
struct EnumTypeFacts<'a> {
    name: &'a str,
    package: &'a str,
    #[serde(rename = "enum")]
    enumeration: &'a str,
}

/// Each set of several properties that some key refers to: their entity, and their paths between
/// commas. hbm.xml can refer to them only as a named `<properties>` group.
type Groups<'m> = BTreeSet<(EntityId, &'m str)>;

/// Makes the elements of one entity's file.
struct Mapper<'m> {
    model: &'m Model,
    classes: &'m ClassModel<'m>,
    groups: &'m Groups<'m>,
    /// The entity that is being written.
    owner: EntityId,
    /// The columns at hand are in its primary table.
    is_in_own_table: bool,
    /// The user types that are needed to store enums, each with its enum.
    enum_types: &'m mut BTreeMap<String, String>,
    warnings: &'m mut Vec<Diagnostic>,
}

pub fn file_of(entity: &Entity) -> String {
    path_of(&qualified_identifier(&entity.full_name), "hbm.xml")
}

fn export(export: &Export<'_>) -> Result<Output, Diagnostic> {
    let (model, version) = (export.input.model, export.input.version);
    let classes = ClassModel::of(model, version);
    let mut groups = Groups::new();
    for id in model.ids() {
        for property in &model[id].properties {
            collect_groups(id, &property.mapping, &mut groups);
        }
    }

    let renderer = export.templates.renderer(());
    let mut output = Output::default();
    let mut enum_types = BTreeMap::new();
    for owner in model.ids() {
        let mut mapper = Mapper {
            model,
            classes: &classes,
            groups: &groups,
            owner,
            is_in_own_table: true,
            enum_types: &mut enum_types,
            warnings: &mut output.warnings,
        };
        let facts = MappingFacts {
            mapping: mapper.file(),
            hibernate: version.0,
        };
        let text = renderer.render("hbm/mapping.hbm.xml.j2", facts)?;
        output.add(file_of(&model[owner]), text);
    }
    for (class, enumeration) in &enum_types {
        let facts = EnumTypeFacts {
            name: simple_name(class),
            package: package_of(class),
            enumeration,
        };
        let marked = renderer.render("hbm/enum-type.java.j2", facts)?;
        output.add_java(class, &marked, &|_| false);
    }
    Ok(output)
}

fn collect_groups<'m>(owner: EntityId, mapping: &'m Mapping, groups: &mut Groups<'m>) {
    let (entity, referenced) = match mapping {
        Mapping::ToOne(to_one) => (to_one.target, &to_one.referenced),
        Mapping::Collection(collection) => {
            if let Element::Stored(element) = &collection.element {
                collect_groups(owner, element, groups);
            }
            (owner, &collection.referenced)
        }
        _ => {
            for member in mapping.members() {
                collect_groups(owner, &member.mapping, groups);
            }
            return;
        }
    };
    if let Some(paths) = referenced
        && paths.contains(',')
    {
        groups.insert((entity, paths));
    }
}

fn group_name(paths: &str) -> String {
    paths.replace(',', "_")
}

impl Mapper<'_> {
    /// Warns that something is not written.
    fn leave_out(&mut self, at: &Location, what: &str, owner: &str) {
        self.warnings.push(left_out(at, what, owner, "hbm.xml"));
    }

    /// Without its package, if that is the file's.
    fn class_name<'c>(&self, class: &'c str) -> &'c str {
        let own = class_of(&self.model[self.owner]);
        if package_of(class) == package_of(&own) {
            simple_name(class)
        } else {
            class
        }
    }

    fn with_class(&self, tag: Tag, class: Option<&String>) -> Tag {
        tag.with_some("class", class.map(|class| self.class_name(class)))
    }

    fn with_target(&self, tag: Tag, target: EntityId) -> Tag {
        let entity = &self.model[target];
        if entity.class.as_ref() == Some(&entity.full_name) {
            self.with_class(tag, entity.class.as_ref())
        } else {
            tag.with("entity-name", &entity.full_name)
        }
    }

    /// For columns that are not in the entity's primary table, and so in none of its indexes.
    fn in_other_table<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        let before = std::mem::replace(&mut self.is_in_own_table, false);
        let written = write(self);
        self.is_in_own_table = before;
        written
    }
}

fn meta(all: &[Meta]) -> impl Iterator<Item = Tag> {
    all.iter().map(|meta| {
        Tag::of_text("meta", &meta.value)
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

fn param(name: &str, value: &str) -> Tag {
    Tag::of_text("param", value).with("name", name)
}

fn with_table(tag: Tag, table: &Table) -> Tag {
    tag.with_if(
        table.subselect.is_none(),
        "table",
        table.name.with_backticks(),
    )
    .with_some(
        "schema",
        table.schema.as_ref().map(Identifier::with_backticks),
    )
    .with_some(
        "catalog",
        table.catalog.as_ref().map(Identifier::with_backticks),
    )
}

fn subselect(table: &Table) -> Option<Tag> {
    Some(Tag::of_text("subselect", table.subselect.as_ref()?))
}
