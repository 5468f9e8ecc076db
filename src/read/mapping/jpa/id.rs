//! Ids: simple, embedded, with an id class, or taken from an association; and the keys that repeat
//! them.

use super::Binder;
use super::annotations::Annotated;
use super::managed::is_id;
use crate::model::{Column, Component, EntityId, Inheritance, Mapping, Property, Role, Selectable};
use crate::read::java::Annotation;

/// Puts other columns in place of a mapping's own, in order.
fn move_to(mapping: &mut Mapping, columns: &mut impl Iterator<Item = Selectable>) {
    match mapping {
        Mapping::Component(component) => component
            .properties
            .iter_mut()
            .for_each(|member| move_to(&mut member.mapping, columns)),
        Mapping::Basic(basic) => basic
            .columns
            .iter_mut()
            .zip(columns)
            .for_each(|(own, other)| *own = other),
        Mapping::ToOne(to_one) => to_one
            .link
            .columns_mut()
            .iter_mut()
            .zip(columns)
            .for_each(|(own, other)| *own = other),
        Mapping::Any(_) | Mapping::Collection(_) => {}
    }
}

impl Binder<'_> {
    /// Binds a root's id or a joined subclass's key, after whatever that is made from.
    pub(super) fn bind_key(&mut self, id: EntityId) {
        let Some(declared) = self.declared(id).filter(|_| self.keyed.insert(id)) else {
            return;
        };
        let depth = std::mem::take(&mut self.depth);
        match self.model[id].parent {
            Some(parent) => {
                self.bind_key(parent);
                if matches!(self.model[id].inheritance, Inheritance::Joined { .. }) {
                    let key = self.primary_key_join(
                        parent,
                        declared.class.annotations.each("PrimaryKeyJoinColumn"),
                    );
                    self.model.entities[id.0].inheritance = Inheritance::Joined { key };
                }
            }
            None => {
                let property = self.id_property(id);
                self.model.entities[id.0].properties.extend(property);
            }
        }
        self.depth = depth;
    }

    fn id_property(&mut self, id: EntityId) -> Option<Property> {
        let (site, attributes, declared) =
            (self.site(id), self.own_attributes(id), self.declared(id)?);
        let id_class = declared
            .chain
            .iter()
            .rev()
            .find_map(|(class, _)| class.annotations.jpa("IdClass"))
            .and_then(|it| it.text("value"));
        let mut of_parts = site.clone();
        of_parts.path.extend(id_class.map(|_| "id".to_owned()));
        let mut parts: Vec<Property> = attributes
            .iter()
            .filter(|it| is_id(&it.annotations))
            .filter_map(|it| self.property(&of_parts, it))
            .collect();
        let mut property = match parts.as_slice() {
            [] => return None,
            [only] if id_class.is_none() && !matches!(only.mapping, Mapping::ToOne(_)) => {
                parts.remove(0)
            }
            [first, ..] => {
                let template = first.clone();
                Property {
                    name: "id".to_owned(),
                    mapping: Mapping::Component(Component {
                        class: id_class.map(str::to_owned),
                        inline: true,
                        properties: parts,
                    }),
                    ..template
                }
            }
        };
        // With `@MapsId`, the id or a part of it is held in an association's columns.
        for attribute in attributes {
            let Some(maps) = attribute.annotations.jpa("MapsId") else {
                continue;
            };
            let association = self.mapping(&site, attribute);
            let mut columns = association.iter().flat_map(Mapping::columns).cloned();
            match (&mut property.mapping, maps.text("value")) {
                (Mapping::Component(component), Some(part)) => component
                    .properties
                    .iter_mut()
                    .filter(|it| it.name == part)
                    .for_each(|it| move_to(&mut it.mapping, &mut columns)),
                (whole, _) => move_to(whole, &mut columns),
            }
        }
        Some(Property {
            role: Role::Id,
            ..property
        })
    }

    /// The columns of a table that shares an entity's primary key. They have its names unless they
    /// are given others.
    pub(super) fn primary_key_join(
        &mut self,
        entity: EntityId,
        joins: Vec<&Annotation>,
    ) -> Vec<Selectable> {
        let referenced = self.key_of(entity);
        let joins = self.in_key_order(entity, &referenced, joins);
        let column = |(referenced, join): (&Column, Option<&Annotation>)| {
            let name = self
                .text(join, "name")
                .map_or(referenced.name.clone(), |name| {
                    self.context.naming.column(name)
                });
            Selectable::Column(Column {
                name,
                read: None,
                ..referenced.clone()
            })
        };
        referenced.iter().zip(joins).map(column).collect()
    }

    pub(super) fn key_of(&mut self, entity: EntityId) -> Vec<Column> {
        self.bind_key(entity);
        self.model
            .key_columns(entity)
            .into_iter()
            .filter_map(Selectable::column)
            .cloned()
            .collect()
    }

    /// The join column for each referenced column. Those that name none go by the id's parts in
    /// alphabetical order.
    pub(super) fn in_key_order<'j>(
        &self,
        entity: EntityId,
        referenced: &[Column],
        joins: Vec<&'j Annotation>,
    ) -> Vec<Option<&'j Annotation>> {
        let parts = self
            .model
            .id_property(entity)
            .map_or(&[][..], |id| id.mapping.members());
        let mut names: Vec<(&str, usize)> = parts
            .iter()
            .flat_map(|part| vec![part.name.as_str(); part.mapping.columns().len()])
            .zip(0..)
            .collect();
        names.sort_unstable();
        let for_column = |(position, column): (usize, &Column)| {
            let refers_to = |join: &&Annotation| {
                join.text("referencedColumnName")
                    .is_some_and(|name| self.context.naming.column(name).same_as(&column.name))
            };
            let alphabetical = names
                .iter()
                .position(|(_, declared)| *declared == position)
                .filter(|_| names.len() == referenced.len());
            joins
                .iter()
                .copied()
                .find(refers_to)
                .or(joins.get(alphabetical.unwrap_or(position)).copied())
        };
        referenced.iter().enumerate().map(for_column).collect()
    }
}
