//! Both ends of each foreign key, under the names that Hibernate Tools gives them.

use super::Binder;
use super::column_properties::add_unique;
use super::column_types::ValueSource;
use super::foreign_keys::Relation;
use super::reveng_xml::EndRule;
use super::sql_names::table_of;
use super::strategy_macros::Decision;
use crate::base::names::{decapitalised, identifier, plural, upper_camel};
use crate::base::text::simple_name;
use crate::model::{
    Behaviour, Cascade, Collection, CollectionKind, Element, Link, Mapping, Property, Role,
    Selectable, ToOne,
};

/// Whether a property writes its columns.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    Writable,
    ReadOnly,
}

/// The end in the table that has the key, or the one in the table that it refers to.
#[derive(Clone, Copy)]
enum End {
    Near,
    Far,
}

fn behaviour(relation: &Relation<'_>, rule: &EndRule) -> Behaviour {
    let styles = rule.cascade.iter().flat_map(|styles| styles.split(','));
    Behaviour {
        lazy: rule.is_eager.then_some(false),
        cascade: styles.flat_map(Cascade::named).collect(),
        is_one_to_one: relation.is_one_to_one,
        ..Behaviour::default()
    }
}

impl Binder<'_> {
    /// The many-to-one or one-to-one in the table that has the key.
    pub(super) fn owning_end(
        &mut self,
        relation: &Relation<'_>,
        access: Access,
    ) -> Option<Property> {
        let key = &relation.key;
        let mapping = Mapping::ToOne(self.to_one(relation, access)?);
        let columns = if relation.is_one_to_one {
            &key.target_columns
        } else {
            &key.columns
        };
        let name =
            self.property_name_for(relation.to)? + &self.name_suffix(relation, "By", columns);
        let mut property = self.end_property(End::Near, relation, &name, mapping)?;

        // A key that only a rule declares is to have no constraint.
        let own_keys = &self.tables[relation.from].table.foreign_keys;
        let is_in_database = own_keys.iter().any(|own| own.name == key.name);
        let constraint = if is_in_database { &key.name } else { "none" };
        property.behaviour.foreign_key = Some(constraint.to_owned());
        property.behaviour.deletes_in_database = key.cascades;
        Some(property)
    }

    /// The same end as a part of a composite id.
    pub(super) fn id_end(&mut self, relation: &Relation<'_>) -> Option<Property> {
        let mapping = Mapping::ToOne(self.to_one(relation, Access::Writable)?);
        let name = self.property_name_for(relation.to)?;
        self.end_property(End::Near, relation, &name, mapping)
    }

    /// Adds to each entity the collections and one-to-ones of the keys that refer to it.
    pub(super) fn bind_inverse_ends(&mut self) {
        let referenced: Vec<Option<String>> = (0..self.relations.len())
            .map(|relation| self.bind_referenced(relation))
            .collect();
        for (position, relation) in self.relations.clone().iter().enumerate() {
            if relation.far().exclude {
                continue;
            }
            let property = match self.tables[relation.from].entity {
                None => self.many_to_many(position, &referenced),
                Some(_) if relation.is_one_to_one => self.inverse_one_to_one(relation),
                Some(_) => self.one_to_many(relation, referenced[position].clone()),
            };
            if let (Some(owner), Some(property)) = (self.tables[relation.to].entity, property) {
                add_unique(&mut self.model.entities[owner.0].properties, property);
            }
        }
    }

    /// For a key that refers to something other than the id: the paths of the properties there,
    /// which are made if need be.
    fn bind_referenced(&mut self, position: usize) -> Option<String> {
        if self.relations[position].refers_to_id {
            return None;
        }
        let relation = self.relations[position].clone();
        let mut paths = Vec::new();
        for column in &relation.key.target_columns {
            paths.push(self.property_for_column(relation.to, column)?);
        }
        let paths = paths.join(",");

        if let Some(owner) = self.tables[relation.from].entity {
            for property in &mut self.model.entities[owner.0].properties {
                if Some(&property.name) == relation.near_path.as_ref()
                    && let Mapping::ToOne(to_one) = &mut property.mapping
                {
                    to_one.referenced = Some(paths.clone());
                }
            }
        }
        Some(paths)
    }

    /// The name of the value that maps a column. A read-only one is added if there is none.
    fn property_for_column(&mut self, table: usize, column: &str) -> Option<String> {
        let id = self.tables[table].entity?;
        for property in &self.model[id].properties {
            if property.role != Role::Id
                && let Mapping::Basic(basic) = &property.mapping
                && basic.columns.iter().any(|own| own.to_string() == column)
            {
                return Some(property.name.clone());
            }
        }
        let mut property = self.basic_property(table, column, ValueSource::Application)?;
        if let Mapping::Basic(basic) = &mut property.mapping {
            basic.columns = self.columns(table, &[column.to_owned()], Access::ReadOnly);
        }
        Some(add_unique(
            &mut self.model.entities[id.0].properties,
            property,
        ))
    }

    fn inverse_one_to_one(&mut self, relation: &Relation<'_>) -> Option<Property> {
        let key = &relation.key;
        // Without a property at the other end, only a shared id can lead there.
        let shares_id =
            relation.refers_to_id && key.columns == self.tables[relation.from].table.primary_key;
        if relation.near_path.is_none() && !shares_id {
            return None;
        }
        let link = if relation.refers_to_id {
            Link::OwnerId { constrained: false }
        } else {
            Link::ForeignKey {
                columns: self.columns(relation.to, &key.target_columns, Access::ReadOnly),
                may_dangle: true,
            }
        };
        let mapping = Mapping::ToOne(ToOne {
            target: self.tables[relation.from].entity?,
            link,
            referenced: relation.near_path.clone(),
        });
        let name = self.property_name_for(relation.from)?
            + &self.name_suffix(relation, "By", &key.target_columns);
        self.end_property(End::Far, relation, &name, mapping)
    }

    fn one_to_many(
        &mut self,
        relation: &Relation<'_>,
        referenced: Option<String>,
    ) -> Option<Property> {
        let element = Element::OneToMany(self.tables[relation.from].entity?);
        let set = self.inverse_set(relation, referenced, element);
        let name = plural(&self.property_name_for(relation.from)?)
            + &self.name_suffix(relation, "For", &relation.key.columns);
        self.end_property(
            End::Far,
            relation,
            &name,
            Mapping::Collection(Box::new(set)),
        )
    }

    /// The collection in the entity that one of a link table's two keys refers to.
    fn many_to_many(&mut self, position: usize, referenced: &[Option<String>]) -> Option<Property> {
        let to_owner = self.relations[position].clone();
        let link = &self.tables[to_owner.from];
        let other = *link.outgoing.iter().find(|it| **it != position)?;
        let to_element = &self.relations[other];

        // The side whose key comes first in the link table's primary key is the one that writes.
        let rank = |relation: usize| {
            let columns = &self.relations[relation].key.columns;
            let first = link
                .table
                .primary_key
                .iter()
                .position(|it| columns.contains(it));
            (first, relation)
        };
        let element = Element::Stored(Mapping::ToOne(ToOne {
            referenced: referenced[other].clone(),
            ..self.to_one(to_element, Access::Writable)?
        }));
        let set = Collection {
            table: Some(table_of(self.catalog, &link.table.id)),
            inverse: rank(position) > rank(other) && !to_element.far().exclude,
            ..self.inverse_set(&to_owner, referenced[position].clone(), element)
        };
        let name = plural(&self.property_name_for(to_element.to)?)
            + &self.name_suffix(to_element, "For", &to_element.key.columns);
        self.end_property(
            End::Far,
            &to_owner,
            &name,
            Mapping::Collection(Box::new(set)),
        )
    }

    fn inverse_set(
        &self,
        relation: &Relation<'_>,
        referenced: Option<String>,
        element: Element,
    ) -> Collection {
        let key = self.columns(relation.from, &relation.key.columns, Access::Writable);
        Collection {
            referenced,
            inverse: true,
            ..Collection::new(CollectionKind::Set, key, element)
        }
    }

    fn to_one(&self, relation: &Relation<'_>, access: Access) -> Option<ToOne> {
        let rule = relation.near();
        let mut columns = self.columns(relation.from, &relation.key.columns, access);
        for column in columns.iter_mut().filter_map(Selectable::column_mut) {
            column.insertable &= !rule.forbids_insert;
            column.updatable &= !rule.forbids_update;
        }
        Some(ToOne {
            target: self.tables[relation.to].entity?,
            link: Link::ForeignKey {
                columns,
                may_dangle: false,
            },
            referenced: None,
        })
    }

    fn columns(&self, table: usize, names: &[String], access: Access) -> Vec<Selectable> {
        let mut columns = Vec::new();
        for column in names
            .iter()
            .filter_map(|it| self.tables[table].table.column(it))
        {
            let mut column = self.column(table, column);
            if access == Access::ReadOnly {
                column.insertable = false;
                column.updatable = false;
            }
            columns.push(Selectable::Column(column));
        }
        columns
    }

    /// The property at one end. Its rule, and then the strategy, may give it another name.
    fn end_property(
        &mut self,
        end: End,
        relation: &Relation<'_>,
        default_name: &str,
        mapping: Mapping,
    ) -> Option<Property> {
        let (rule, decision) = match end {
            End::Near => (relation.near(), Decision::ToOneName(&relation.key)),
            End::Far => (relation.far(), Decision::CollectionName(&relation.key)),
        };
        let proposed = rule.property.as_deref().unwrap_or(default_name);
        let name = self
            .macros
            .name(decision, &self.tables[relation.from].table, proposed);
        let target = &self.model[self.tables[relation.to].entity?];
        let location = relation.rule.map_or(&target.location, |it| &it.location);
        Some(Property {
            behaviour: behaviour(relation, &rule),
            ..Property::new(identifier(&name), mapping, location.clone())
        })
    }

    /// The name of a property that leads to a table's entity.
    fn property_name_for(&self, table: usize) -> Option<String> {
        let entity = &self.model[self.tables[table].entity?];
        Some(decapitalised(simple_name(&entity.full_name)))
    }

    /// What tells a key from others between the same two tables: `word` and its column, or else its
    /// own name. Empty if there are no others.
    fn name_suffix(&self, relation: &Relation<'_>, word: &str, columns: &[String]) -> String {
        let outgoing = self.tables[relation.from].outgoing.iter();
        let parallel = outgoing.filter(|it| self.relations[**it].to == relation.to);
        match (parallel.count(), columns) {
            (0 | 1, _) => String::new(),
            (_, [only]) => format!("{word}{}", upper_camel(only)),
            _ => format!("{word}{}", upper_camel(&relation.key.name)),
        }
    }
}
