//! The foreign keys between the tables that are taken: the database's own, and those that rules
//! declare.

use std::collections::HashMap;

use super::reveng_xml::{EndRule, KeyRule};
use super::strategy_macros::Decision;
use super::{Binder, Detection, SelectedTable};
use crate::model::catalog::{ForeignKey, Name, Table};

/// A foreign key between two selected tables.
#[derive(Clone)]
pub struct Relation<'a> {
    /// Positions among the selected tables.
    pub from: usize,
    pub to: usize,
    /// If it refers to the target's id, its columns are in the id's order.
    pub key: ForeignKey,
    pub refers_to_id: bool,
    pub rule: Option<&'a KeyRule>,
    pub is_one_to_one: bool,
    /// The path of the property at its near end, once it has one.
    pub near_path: Option<String>,
}

impl Relation<'_> {
    pub fn near(&self) -> EndRule {
        self.rule.map(|rule| rule.near.clone()).unwrap_or_default()
    }

    pub fn far(&self) -> EndRule {
        self.rule.map(|rule| rule.far.clone()).unwrap_or_default()
    }
}

fn same_set(some: &[String], others: &[String]) -> bool {
    some.len() == others.len() && some.iter().all(|name| others.contains(name))
}

impl KeyRule {
    /// By its name, or by declaring the very same columns.
    pub fn is_about(&self, key: &ForeignKey) -> bool {
        let declares_it = self
            .target
            .as_ref()
            .is_some_and(|target| target.name == key.target.name)
            && self.columns.iter().map(|(local, _)| local).eq(&key.columns);
        declares_it || self.name.as_ref() == Some(&key.name)
    }
}

impl<'a> Binder<'a> {
    pub(super) fn find_relations(&mut self) {
        let ids = self.tables.iter().map(|it| it.table.id.clone());
        let positions: HashMap<Name, usize> = ids.zip(0..).collect();
        for from in 0..self.tables.len() {
            for (key, rule) in self.keys_of(from) {
                // A catalog that a user has written may leave out the qualifiers.
                let to = positions.get(&key.target).copied().or_else(|| {
                    let mut ids = self.tables.iter().map(|it| &it.table.id);
                    ids.position(|id| self.strategy.refers_to(self.catalog, &key.target, id))
                });
                if let Some(to) = to {
                    self.add_relation(from, to, key, rule);
                }
            }
        }
    }

    /// A table's own keys, and then those that only its rules declare. Each has its rule, if any.
    fn keys_of(&self, position: usize) -> Vec<(ForeignKey, Option<&'a KeyRule>)> {
        let SelectedTable { table, rule, .. } = &self.tables[position];
        let rules: &'a [KeyRule] = rule.map_or(&[], |rule| &rule.keys);
        let mut keys = Vec::new();
        for key in &table.foreign_keys {
            keys.push((key.clone(), rules.iter().find(|rule| rule.is_about(key))));
        }
        for rule in rules {
            if !table.foreign_keys.iter().any(|key| rule.is_about(key))
                && let Some(key) = self.declared_key(table, rule)
            {
                keys.push((key, Some(rule)));
            }
        }
        keys
    }

    fn declared_key(&self, table: &Table, rule: &KeyRule) -> Option<ForeignKey> {
        let columns: Vec<String> = rule
            .columns
            .iter()
            .map(|(local, _)| local.clone())
            .collect();
        let target = rule
            .target
            .as_ref()
            .and_then(|written| self.foreign_table(&table.id, written))?;
        Some(ForeignKey {
            name: rule.name.clone().unwrap_or_else(|| columns.join("_")),
            columns,
            target: target.id.clone(),
            target_columns: rule
                .columns
                .iter()
                .filter_map(|(_, foreign)| foreign.clone())
                .collect(),
            cascades: false,
        })
    }

    /// With no qualifier of its own, it is beside the table that refers to it.
    pub(super) fn foreign_table(&self, from: &Name, written: &Name) -> Option<&'a Table> {
        let is_bare = written.schema.is_none() && written.catalog.is_none();
        let beside = Name {
            name: written.name.clone(),
            ..from.clone()
        };
        let find = |name: &Name| {
            self.catalog
                .tables
                .iter()
                .find(|it| self.strategy.refers_to(self.catalog, name, &it.id))
        };
        if is_bare && let Some(table) = find(&beside) {
            return Some(table);
        }
        find(written)
    }

    fn add_relation(
        &mut self,
        from: usize,
        to: usize,
        mut key: ForeignKey,
        rule: Option<&'a KeyRule>,
    ) {
        let (near, far) = (&self.tables[from], &self.tables[to].table);
        if key.target_columns.is_empty() {
            key.target_columns.clone_from(&far.primary_key);
        }

        let has =
            |table: &Table, names: &[String]| names.iter().all(|name| table.column(name).is_some());
        if !has(&near.table, &key.columns) || !has(far, &key.target_columns) {
            return;
        }
        if key.columns.len() != key.target_columns.len() {
            let message = format!(
                "the key `{}` has not as many columns as what it refers to, and is left out",
                key.name
            );
            return self.warn_about(
                &key.name,
                rule.map(|it| &it.location),
                message,
                "give a <column-ref> for each column",
            );
        }

        let refers_to_id = same_set(&key.target_columns, &far.primary_key);
        if refers_to_id {
            let local = |name: &String| {
                Some(key.columns[key.target_columns.iter().position(|it| it == name)?].clone())
            };
            key.columns = far.primary_key.iter().filter_map(local).collect();
            key.target_columns.clone_from(&far.primary_key);
        }

        let is_shared = !near.is_keyless
            && same_set(&key.columns, &near.table.primary_key)
            && self.strategy.detects(Detection::OneToOne);
        let is_declared =
            rule.is_some_and(|rule| rule.near.is_one_to_one || rule.far.is_one_to_one);
        let is_one_to_one = self.macros.flag(
            Decision::IsOneToOne(&key),
            &near.table,
            is_shared || is_declared,
        );

        self.tables[from].outgoing.push(self.relations.len());
        self.tables[to].incoming.push(self.relations.len());
        self.relations.push(Relation {
            from,
            to,
            key,
            refers_to_id,
            rule,
            is_one_to_one,
            near_path: None,
        });
    }

    /// Nothing but two foreign keys that together are its primary key. A table that others refer to
    /// must stay an entity.
    pub(super) fn is_link(&mut self, position: usize) -> bool {
        let SelectedTable {
            table,
            outgoing,
            incoming,
            is_keyless,
            ..
        } = &self.tables[position];
        let is_in_key = |name: &String| {
            outgoing
                .iter()
                .any(|it| self.relations[*it].key.columns.contains(name))
        };
        let is_pure = !is_keyless
            && table.primary_key.len() == table.columns.len()
            && table.primary_key.iter().all(is_in_key);
        let is_detected = is_pure
            && self.strategy.detects(Detection::ManyToMany)
            && outgoing.iter().all(|it| !self.relations[*it].is_one_to_one);
        outgoing.len() == 2
            && incoming.is_empty()
            && self.macros.flag(Decision::IsLinkTable, table, is_detected)
    }
}
