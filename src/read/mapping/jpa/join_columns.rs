//! The columns that refer to an entity, with the names that they get by default.

use super::Binder;
use super::annotations::{Annotated, nested};
use super::attributes::Attribute;
use crate::base::diagnostic::Diagnostic;
use crate::model::{Column, EntityId, Link, Mapping, Selectable, ToOne};
use crate::read::java::Annotation;
use crate::read::mapping::naming::Implicit;

/// To find a referenced column, the target's to-ones are bound, whose columns may refer back. From
/// this depth on they are passed over.
const MAX_REFERENCE_DEPTH: usize = 3;

/// Columns that refer to an entity, and the property that they match there if it is not the id.
pub struct Key {
    pub columns: Vec<Selectable>,
    pub referenced: Option<String>,
}

impl Key {
    pub fn into_to_one(self, target: EntityId) -> ToOne {
        ToOne {
            target,
            link: Link::ForeignKey {
                columns: self.columns,
                may_dangle: false,
            },
            referenced: self.referenced,
        }
    }
}

/// What a join column is named after, where nothing names it.
#[derive(Clone, Copy)]
pub enum NamedAfter<'a> {
    Attribute(&'a str),
    /// The entity that it refers to, which has no attribute on the other side to be named after.
    Entity,
    /// As that, but with this in place of the entity's table.
    Class(&'a str),
}

/// A property's name, and its columns.
type PropertyColumns = (String, Vec<Column>);

/// `@JoinColumn`s and `@JoinFormula`s, in any of their wrappings.
pub fn join_columns(annotations: &[Annotation]) -> Vec<&Annotation> {
    let mut joins = annotations.each("JoinColumn");
    joins.extend(annotations.each("JoinFormula"));

    let mut mixed = annotations.each("JoinColumnOrFormula");
    mixed.extend(nested(
        annotations.hibernate("JoinColumnsOrFormulas"),
        "value",
    ));
    for either in mixed {
        joins.extend(
            either
                .nested("formula")
                .chain(either.nested("column"))
                .next(),
        );
    }
    joins
}

impl Binder<'_> {
    /// The columns that `joins` describe, or that JPA's defaults do, for referring to an entity.
    pub(super) fn key(
        &mut self,
        target: EntityId,
        joins: Vec<&Annotation>,
        named_after: NamedAfter<'_>,
    ) -> Key {
        let (referenced, there) = self.referenced_columns(target, &joins);
        let joins = self.in_key_order(target, &there, joins);

        let mut columns = Vec::new();
        for (column, join) in there.iter().zip(joins) {
            let default_name = self.default_join_name(target, named_after, column, there.len());
            columns.push(self.join_column(join, &default_name, column));
        }
        Key {
            columns,
            referenced,
        }
    }

    fn join_column(
        &mut self,
        join: Option<&Annotation>,
        default_name: &str,
        referenced: &Column,
    ) -> Selectable {
        if let Some(join) = join
            && join.name == "JoinFormula"
            && let Some(sql) = join.text("value")
        {
            return Selectable::Formula(sql.to_owned());
        }

        let mut column = self.column(join, default_name);
        let is_named = join.is_some_and(|join| join.text("name").is_some());
        column.name.quoted |= referenced.name.quoted && !is_named;
        Selectable::Column(Column {
            length: referenced.length,
            precision: referenced.precision,
            scale: referenced.scale,
            ..column
        })
    }

    fn default_join_name(
        &self,
        target: EntityId,
        named_after: NamedAfter<'_>,
        referenced: &Column,
        key_width: usize,
    ) -> String {
        let naming = self.context.naming;
        let suffix = naming.unprefixed(&referenced.name);
        let table = match named_after {
            NamedAfter::Class(class) => class,
            _ => naming.unprefixed(&self.model[target].table.name),
        };
        let entity = match self.entity_class(target) {
            Some(class) => self.name_for_defaults(class),
            None => &self.model[target].name,
        };

        match (naming.implicit, named_after, key_width) {
            (Implicit::LegacyHbm | Implicit::Improved, NamedAfter::Attribute(name), 1) => {
                name.to_owned()
            }
            (_, NamedAfter::Attribute(name), _) => format!("{name}_{suffix}"),
            (Implicit::Improved, _, 1) => table.to_owned(),
            (Implicit::LegacyJpa, ..) => format!("{table}_{suffix}"),
            _ => format!("{entity}_{suffix}"),
        }
    }

    /// The id's columns, unless `joins` name others. Then also the property that has those.
    fn referenced_columns(
        &mut self,
        target: EntityId,
        joins: &[&Annotation],
    ) -> (Option<String>, Vec<Column>) {
        let key = self.key_of(target);
        let root_key = self.key_of(self.model.root(target));
        let is_in_key = |name: &str| {
            let name = self.context.naming.column(name);
            key.iter().chain(&root_key).any(|it| it.name.same_as(&name))
        };
        if referenced_names(joins).all(is_in_key) {
            return (None, key);
        }

        if let Some((property, columns)) = self.property_with_columns(target, joins) {
            return (Some(property), columns);
        }
        if self.depth < MAX_REFERENCE_DEPTH
            && let Some(first) = joins.first()
        {
            let message = format!(
                "no property of `{}` has the referenced columns, so its id is taken instead",
                self.model[target].name
            );
            self.report(Diagnostic::warning(&first.location, message));
        }
        (None, key)
    }

    /// The property whose columns `joins` refer to. Several have their names between commas.
    fn property_with_columns(
        &mut self,
        target: EntityId,
        joins: &[&Annotation],
    ) -> Option<PropertyColumns> {
        let naming = self.context.naming;
        let wanted: Vec<_> = referenced_names(joins)
            .map(|name| naming.column(name))
            .collect();

        let (mut names, mut found) = (Vec::new(), Vec::<Column>::new());
        for (name, columns) in self.referable_properties(target) {
            let is_still_wanted = |column: &Column| {
                wanted.iter().any(|name| name.same_as(&column.name))
                    && !found.iter().any(|known| column.name.same_as(&known.name))
            };
            if !columns.is_empty() && columns.iter().all(is_still_wanted) {
                names.push(name);
                found.extend(columns);
            }
        }
        (found.len() == wanted.len()).then(|| (names.join(","), found))
    }

    /// Those of an entity and its parents, whether they have been bound yet or not.
    fn referable_properties(&mut self, target: EntityId) -> Vec<PropertyColumns> {
        let columns_of = |mapping: &Mapping| {
            let columns = mapping.columns().into_iter().filter_map(Selectable::column);
            columns.cloned().collect::<Vec<_>>()
        };

        let mut properties = Vec::new();
        for entity in self.model.lineage(target).collect::<Vec<_>>() {
            for property in self.model[entity]
                .properties
                .iter()
                .flat_map(|it| it.flattened())
            {
                properties.push((property.name.clone(), columns_of(&property.mapping)));
            }
            let site = self.site(entity);
            for attribute in self.own_attributes(entity) {
                if self.is_referable(attribute)
                    && let Some(mapping) = self.mapping(&site, attribute)
                {
                    properties.push((attribute.name.clone(), columns_of(&mapping)));
                }
            }
        }
        properties
    }

    fn is_referable(&self, attribute: &Attribute) -> bool {
        !attribute.annotations.iter().any(|it| {
            it.name.ends_with("ToMany")
                || it.name == "ElementCollection"
                || it.name.ends_with("ToOne") && self.depth >= MAX_REFERENCE_DEPTH
        })
    }
}

fn referenced_names<'j>(joins: &'j [&Annotation]) -> impl Iterator<Item = &'j str> {
    joins
        .iter()
        .filter_map(|join| join.text("referencedColumnName"))
}
