//! Both ends of each foreign key, under the names that Hibernate Tools gives them.

use super::Binder;
use super::entity::{add, table_of};
use super::foreign_keys::Relation;
use super::reveng_xml::EndRule;
use super::strategy_macros::Decision;
use crate::base::names::{decapitalised, identifier, plural, upper_camel};
use crate::base::text::simple_name;
use crate::model::{
    Behaviour, Cascade, Collection, CollectionKind, Column, Element, Link, Mapping, Property, Role,
    Selectable, ToOne,
};

fn behaviour(relation: &Relation<'_>, end: &EndRule) -> Behaviour {
    Behaviour {
        lazy: end.is_eager.then_some(false),
        cascade: end
            .cascade
            .iter()
            .flat_map(|styles| styles.split(','))
            .flat_map(Cascade::named)
            .collect(),
        is_one_to_one: relation.is_one_to_one,
        ..Behaviour::default()
    }
}

impl Binder<'_> {
    fn named_after(&self, table: usize) -> Option<String> {
        Some(decapitalised(simple_name(
            &self.model[self.tables[table].entity?].full_name,
        )))
    }

    /// What tells a key from others that join the same two tables: its column, or else its own
    /// name.
    fn distinction(&self, relation: &Relation<'_>, word: &str, columns: &[String]) -> String {
        let siblings = self.tables[relation.from]
            .outgoing
            .iter()
            .filter(|it| self.relations[**it].to == relation.to);
        match (siblings.count(), columns) {
            (0 | 1, _) => String::new(),
            (_, [only]) => format!("{word}{}", upper_camel(only)),
            _ => format!("{word}{}", upper_camel(&relation.key.name)),
        }
    }

    fn end(
        &mut self,
        decision: Decision<'_>,
        relation: &Relation<'_>,
        rule: &EndRule,
        usual: &str,
        mapping: Mapping,
    ) -> Option<Property> {
        let (table, usual) = (
            &self.tables[relation.from].table,
            rule.property.as_deref().unwrap_or(usual),
        );
        let name = identifier(&self.macros.name(decision, table, usual));
        let location = relation.rule.map_or(
            &self.model[self.tables[relation.to].entity?].location,
            |rule| &rule.location,
        );
        Some(Property {
            behaviour: behaviour(relation, rule),
            ..Property::new(name, mapping, location.clone())
        })
    }

    fn columns(&self, table: usize, names: &[String], is_writable: bool) -> Vec<Selectable> {
        let column = |name: &String| {
            let column = self.column(table, self.tables[table].table.column(name)?);
            let (insertable, updatable) = (
                column.insertable && is_writable,
                column.updatable && is_writable,
            );
            Some(Selectable::Column(Column {
                insertable,
                updatable,
                ..column
            }))
        };
        names.iter().filter_map(column).collect()
    }

    fn keyed(&self, relation: &Relation<'_>, is_writable: bool) -> Option<ToOne> {
        let (rule, mut columns) = (
            relation.near(),
            self.columns(relation.from, &relation.key.columns, is_writable),
        );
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

    pub(super) fn near_end(
        &mut self,
        relation: &Relation<'_>,
        is_writable: bool,
    ) -> Option<Property> {
        let to_one = self.keyed(relation, is_writable)?;
        let telling = if relation.is_one_to_one {
            &relation.key.target_columns
        } else {
            &relation.key.columns
        };
        let usual = self.named_after(relation.to)? + &self.distinction(relation, "By", telling);
        let mut property = self.end(
            Decision::ToOneName(&relation.key),
            relation,
            &relation.near(),
            &usual,
            Mapping::ToOne(to_one),
        )?;
        let is_declared = self.tables[relation.from]
            .table
            .foreign_keys
            .iter()
            .all(|own| own.name != relation.key.name);
        property.behaviour.foreign_key = Some(
            if is_declared {
                "none"
            } else {
                &relation.key.name
            }
            .to_owned(),
        );
        property.behaviour.deletes_in_database = relation.key.cascades;
        Some(property)
    }

    /// As a part of a composite id.
    pub(super) fn key_end(&mut self, relation: &Relation<'_>) -> Option<Property> {
        let (to_one, usual) = (self.keyed(relation, true)?, self.named_after(relation.to)?);
        self.end(
            Decision::ToOneName(&relation.key),
            relation,
            &relation.near(),
            &usual,
            Mapping::ToOne(to_one),
        )
    }

    pub(super) fn bind_other_ends(&mut self) {
        let referenced: Vec<Option<String>> = (0..self.relations.len())
            .map(|relation| self.bind_referenced(relation))
            .collect();
        for (position, relation) in self
            .relations
            .clone()
            .iter()
            .enumerate()
            .filter(|(_, it)| !it.far().exclude)
        {
            let property = match self.tables[relation.from].entity {
                None => self.many_to_many(position, &referenced),
                Some(_) if relation.is_one_to_one => self.inverse_one_to_one(relation),
                Some(_) => self.one_to_many(relation, referenced[position].clone()),
            };
            if let Some((owner, property)) = self.tables[relation.to].entity.zip(property) {
                add(&mut self.model.entities[owner.0].properties, property);
            }
        }
    }

    /// For a key that refers to something other than the id: the properties there, which are made
    /// if need be.
    fn bind_referenced(&mut self, position: usize) -> Option<String> {
        let relation = Some(self.relations[position].clone()).filter(|it| !it.refers_to_id)?;
        let paths: Option<Vec<String>> = relation
            .key
            .target_columns
            .iter()
            .map(|name| self.value_path(relation.to, name))
            .collect();
        let paths = paths?.join(",");
        let near = self.tables[relation.from]
            .entity
            .map(|id| &mut self.model.entities[id.0].properties);
        for property in near
            .into_iter()
            .flatten()
            .filter(|it| Some(&it.name) == relation.near_path.as_ref())
        {
            if let Mapping::ToOne(to_one) = &mut property.mapping {
                to_one.referenced = Some(paths.clone());
            }
        }
        Some(paths)
    }

    fn value_path(&mut self, table: usize, column: &str) -> Option<String> {
        let id = self.tables[table].entity?;
        let holds = |it: &&Property| matches!(&it.mapping, Mapping::Basic(basic) if basic.columns.iter().any(|own| own.to_string() == column));
        if let Some(property) = self.model[id]
            .properties
            .iter()
            .filter(|it| it.role != Role::Id)
            .find(holds)
        {
            return Some(property.name.clone());
        }
        let mut property = self.basic_property(table, column, false)?;
        if let Mapping::Basic(basic) = &mut property.mapping {
            basic.columns = self.columns(table, &[column.to_owned()], false);
        }
        Some(add(&mut self.model.entities[id.0].properties, property))
    }

    fn inverse_one_to_one(&mut self, relation: &Relation<'_>) -> Option<Property> {
        let (link, referenced) = match (relation.refers_to_id, &relation.near_path) {
            (true, None)
                if relation.key.columns == self.tables[relation.from].table.primary_key =>
            {
                (Link::OwnerId { constrained: false }, None)
            }
            (true, _) => (
                Link::OwnerId { constrained: false },
                Some(relation.near_path.clone()?),
            ),
            _ => {
                let columns = self.columns(relation.to, &relation.key.target_columns, false);
                (
                    Link::ForeignKey {
                        columns,
                        may_dangle: true,
                    },
                    Some(relation.near_path.clone()?),
                )
            }
        };
        let mapping = Mapping::ToOne(ToOne {
            target: self.tables[relation.from].entity?,
            link,
            referenced,
        });
        let usual = self.named_after(relation.from)?
            + &self.distinction(relation, "By", &relation.key.target_columns);
        self.end(
            Decision::CollectionName(&relation.key),
            relation,
            &relation.far(),
            &usual,
            mapping,
        )
    }

    fn set(
        &self,
        relation: &Relation<'_>,
        referenced: Option<String>,
        element: Element,
    ) -> Collection {
        Collection {
            referenced,
            inverse: true,
            ..Collection::new(
                CollectionKind::Set,
                self.columns(relation.from, &relation.key.columns, true),
                element,
            )
        }
    }

    fn one_to_many(
        &mut self,
        relation: &Relation<'_>,
        referenced: Option<String>,
    ) -> Option<Property> {
        let set = self.set(
            relation,
            referenced,
            Element::OneToMany(self.tables[relation.from].entity?),
        );
        let usual = plural(&self.named_after(relation.from)?)
            + &self.distinction(relation, "For", &relation.key.columns);
        self.end(
            Decision::CollectionName(&relation.key),
            relation,
            &relation.far(),
            &usual,
            Mapping::Collection(Box::new(set)),
        )
    }

    /// The side whose key leads the link table's own is the one that writes.
    fn many_to_many(&mut self, position: usize, referenced: &[Option<String>]) -> Option<Property> {
        let near = self.relations[position].clone();
        let link = &self.tables[near.from];
        let other = *link.outgoing.iter().find(|it| **it != position)?;
        let far = &self.relations[other];
        let rank = |at: usize| {
            (
                link.table
                    .primary_key
                    .iter()
                    .position(|it| self.relations[at].key.columns.contains(it)),
                at,
            )
        };
        let element = ToOne {
            referenced: referenced[other].clone(),
            ..self.keyed(far, true)?
        };
        let set = Collection {
            table: Some(table_of(self.catalog, &link.table.id)),
            inverse: rank(position) > rank(other) && !far.far().exclude,
            ..self.set(
                &near,
                referenced[position].clone(),
                Element::Stored(Mapping::ToOne(element)),
            )
        };
        let usual =
            plural(&self.named_after(far.to)?) + &self.distinction(far, "For", &far.key.columns);
        self.end(
            Decision::CollectionName(&near.key),
            &near,
            &near.far(),
            &usual,
            Mapping::Collection(Box::new(set)),
        )
    }
}
