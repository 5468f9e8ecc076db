//! Ids: simple, embedded, with an id class, or taken from an association; and the keys that repeat
//! them.

use super::Binder;
use super::annotations::Annotated;
use super::attributes::is_id;
use super::overrides::Site;
use crate::model::{Column, Component, EntityId, Inheritance, Mapping, Property, Role, Selectable};
use crate::read::java::Annotation;

/// Puts other columns in place of a mapping's own, in order.
fn replace_columns(mapping: &mut Mapping, columns: &mut impl Iterator<Item = Selectable>) {
    let own: &mut [Selectable] = match mapping {
        Mapping::Basic(basic) => &mut basic.columns,
        Mapping::ToOne(to_one) => to_one.link.columns_mut(),
        Mapping::Component(component) => {
            for member in &mut component.properties {
                replace_columns(&mut member.mapping, columns);
            }
            return;
        }
        Mapping::Any(_) | Mapping::Collection(_) => return,
    };
    for (own, other) in own.iter_mut().zip(columns) {
        *own = other;
    }
}

impl Binder<'_> {
    /// Binds a root's id or a joined subclass's key, after whatever that is made from.
    pub(super) fn bind_key(&mut self, id: EntityId) {
        let Some(class) = self.entity_class(id) else {
            return;
        };
        if !self.with_key.insert(id) {
            return;
        }

        let depth = std::mem::take(&mut self.depth);
        match self.model[id].parent {
            Some(parent) => {
                self.bind_key(parent);
                if matches!(self.model[id].inheritance, Inheritance::Joined { .. }) {
                    let joins = class.class.annotations.each("PrimaryKeyJoinColumn");
                    let key = self.primary_key_join(parent, joins);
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
        let site = self.site(id);
        let id_class = self.entity_class(id)?.inherited(|it| it.jpa("IdClass"));
        let id_class = id_class.and_then(|it| it.text("value"));

        let mut site_of_parts = site.clone();
        if id_class.is_some() {
            site_of_parts.path.push("id".to_owned());
        }
        let mut parts = Vec::new();
        for attribute in self.own_attributes(id) {
            if is_id(&attribute.annotations) {
                parts.extend(self.property(&site_of_parts, attribute));
            }
        }

        let mut property = parts.first()?.clone();
        if parts.len() > 1 || id_class.is_some() || matches!(property.mapping, Mapping::ToOne(_)) {
            property.name = "id".to_owned();
            property.mapping = Mapping::Component(Component {
                class: id_class.map(str::to_owned),
                inline: true,
                properties: parts,
            });
        }
        property.role = Role::Id;
        self.apply_maps_id(&site, &mut property.mapping);
        Some(property)
    }

    /// With `@MapsId`, the id or a part of it is held in an association's columns.
    fn apply_maps_id(&mut self, site: &Site, id: &mut Mapping) {
        for attribute in self.own_attributes(site.entity) {
            let Some(maps_id) = attribute.annotations.jpa("MapsId") else {
                continue;
            };
            let association = self.mapping(site, attribute);
            let mut columns = association.iter().flat_map(Mapping::columns).cloned();
            match (&mut *id, maps_id.text("value")) {
                (Mapping::Component(component), Some(name)) => {
                    for part in component.properties.iter_mut().filter(|it| it.name == name) {
                        replace_columns(&mut part.mapping, &mut columns);
                    }
                }
                (whole, _) => replace_columns(whole, &mut columns),
            }
        }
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

        let mut columns = Vec::new();
        for (mut column, join) in referenced.into_iter().zip(joins) {
            if let Some(name) = self.text(join, "name") {
                column.name = self.context.naming.column(name);
            }
            column.read = None;
            columns.push(Selectable::Column(column));
        }
        columns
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
        // For each column of the id, the name of its part and its position.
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
            let unnamed = match names.iter().position(|(_, own)| *own == position) {
                Some(alphabetical) if names.len() == referenced.len() => alphabetical,
                _ => position,
            };
            joins
                .iter()
                .copied()
                .find(refers_to)
                .or(joins.get(unnamed).copied())
        };
        referenced.iter().enumerate().map(for_column).collect()
    }
}
