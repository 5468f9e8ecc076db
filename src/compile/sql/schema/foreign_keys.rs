//! Foreign keys, and the unique keys that they need.

use super::builder::{Builder, column_names, unique_index};
use super::{Definition, ForeignKey, same_columns};
use crate::model::{
    Behaviour, EntityId, Identifier, Index, Link, Mapping, Property, Strategy, Table,
};

/// The name by which a mapping asks for no constraint.
const NO_CONSTRAINT: &str = "none";

impl Builder<'_> {
    /// Adds the foreign keys of the to-ones in a mapping.
    pub(super) fn add_references(
        &mut self,
        table: &Table,
        owner: EntityId,
        mapping: &Mapping,
        behaviour: &Behaviour,
    ) {
        match mapping {
            Mapping::Component(component) => {
                for member in &component.properties {
                    self.add_references(table, owner, &member.mapping, &member.behaviour);
                }
            }
            Mapping::ToOne(to_one) => {
                let columns = match &to_one.link {
                    Link::ForeignKey {
                        columns,
                        may_dangle: false,
                    } => column_names(columns),
                    Link::OwnerId { constrained: true } => {
                        column_names(self.model.key_columns(owner))
                    }
                    _ => return,
                };
                if behaviour.is_one_to_one
                    && let Some(columns) = &columns
                {
                    self.add_index(table, unique_index(columns.clone()));
                }
                let paths = to_one.referenced.as_deref();
                self.add_foreign_key(table, columns, to_one.target, paths, behaviour);
            }
            _ => {}
        }
    }

    /// Adds a key to the target's properties at `paths`, or else to its id. There is no constraint
    /// where a formula takes part, or where the target's rows lie in several tables.
    pub(super) fn add_foreign_key(
        &mut self,
        table: &Table,
        columns: Option<Vec<Identifier>>,
        target: EntityId,
        paths: Option<&str>,
        behaviour: &Behaviour,
    ) {
        let (holder, target_columns) = self.referenced_columns(target, paths);
        let tables = self.tables_of(holder);
        let (Some(columns), Some(target_columns), &[target]) =
            (columns, target_columns, tables.as_slice())
        else {
            return;
        };

        let is_table = target.subselect.is_none() && !self.model[holder].is_view;
        let fits = !columns.is_empty() && columns.len() == target_columns.len();
        let is_wanted = behaviour.foreign_key.as_deref() != Some(NO_CONSTRAINT);
        let Some(definition) = self.definition(table) else {
            return;
        };
        let is_same =
            |known: &ForeignKey| same_columns(&known.columns, &columns) && known.target == *target;
        if is_table && fits && is_wanted && !definition.foreign_keys.iter().any(is_same) {
            definition.foreign_keys.push(ForeignKey {
                name: behaviour.foreign_key.clone(),
                columns,
                target: target.clone(),
                target_columns,
                cascades: behaviour.deletes_in_database,
            });
        }
    }

    /// The entity in whose table the referenced columns are, and their names.
    fn referenced_columns(
        &self,
        target: EntityId,
        paths: Option<&str>,
    ) -> (EntityId, Option<Vec<Identifier>>) {
        let model = self.model;
        let Some(paths) = paths else {
            return (target, column_names(model.key_columns(target)));
        };

        let first = paths.split([',', '.']).next();
        let is_first = |property: &Property| Some(&*property.name) == first;
        let declared = model.properties(target).find(|(_, property)| {
            is_first(property) || property.flattened().into_iter().any(is_first)
        });
        let holder = match declared {
            Some((declarer, _)) if model.strategy(target) != Strategy::Union => declarer,
            _ => target,
        };
        let properties = model.referenced(target, Some(paths)).into_iter();
        (
            holder,
            column_names(properties.flat_map(|it| it.mapping.columns())),
        )
    }

    /// A foreign key can only refer to columns that are unique.
    pub(super) fn make_targets_unique(&mut self) {
        let keys: Vec<ForeignKey> = self
            .schema
            .tables()
            .flat_map(|it| it.foreign_keys.clone())
            .collect();
        for key in keys {
            self.add_index(&key.target, unique_index(key.target_columns));
        }
    }
}

impl Definition {
    /// Adds an index for each unique column. Drops the unnamed indexes that repeat another or the
    /// primary key, and any on columns that the table lacks.
    pub(super) fn gather_indexes(&mut self) {
        let mut candidates = std::mem::take(&mut self.indexes);
        for field in self.fields.iter().filter(|field| field.column.unique) {
            candidates.push(unique_index(vec![field.column.name.clone()]));
        }
        candidates.sort_by_key(|index| index.name.is_none());

        for index in candidates {
            let is_same = |known: &Index| {
                known.unique == index.unique && same_columns(&known.columns, &index.columns)
            };
            let is_redundant = index.name.is_none()
                && (self.indexes.iter().any(is_same)
                    || same_columns(&self.primary_key, &index.columns));
            let has_columns = index.columns.iter().all(|name| self.field(name).is_some());
            if has_columns && !is_redundant {
                self.indexes.push(index);
            }
        }
    }
}
