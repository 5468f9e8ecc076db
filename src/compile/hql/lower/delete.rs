//! `delete`, from an entity's own tables and from those of its collections.

use std::ops::Range;

use super::Lowering;
use super::change::Changed;
use super::from::KeyedTable;
use crate::compile::hql::plan::Writes;
use crate::compile::hql::typed::{
    self, Assignment, MappedTable, Node, Query, TableRef, TargetColumn,
};
use crate::compile::sql::{Change, Expr, Feature, Operator};
use crate::model::value::Value;
use crate::model::{Collection, EntityId, Inheritance, Kind, Mapping, Property, Strategy};

/// What the restriction of a soft-deleted entity may test its column for, in opposite pairs.
const SOFT_DELETE_STATES: [(&str, &str); 5] = [
    ("false", "true"),
    ("'N'", "'Y'"),
    ("'F'", "'T'"),
    ("0", "1"),
    ("is null", "current_timestamp"),
];

/// A table to delete from.
struct DeletedTable<'m> {
    keyed: KeyedTable<'m>,
    /// The columns of the temporary table that its key must match.
    temp_columns: Range<usize>,
}

/// The collections among some properties, those of components included.
fn collections(properties: &[Property]) -> Vec<&Collection> {
    let mut found = Vec::new();
    for property in properties {
        match &property.mapping {
            Mapping::Collection(collection) => found.push(&**collection),
            other => found.extend(collections(other.members())),
        }
    }
    found
}

impl<'m> Lowering<'m, '_> {
    pub(super) fn delete(&mut self, query: &Query<'m>, changed: Changed) -> Writes {
        if let Some(assignment) = self.soft_delete(changed.entity) {
            return self.update(query, changed, &[assignment]);
        }

        // Whatever refers to a row must go before it: collections first, and subclasses before
        // their parents.
        let mut classes = self.model.with_subclasses(changed.entity);
        classes.reverse();
        classes.extend(self.model.lineage(changed.entity).skip(1));
        let (mut tables, values) = self.collection_tables(changed, &classes);
        tables.extend(self.entity_tables(changed.entity, &classes));

        if let [only] = tables.as_slice()
            && let Some(select) =
                self.single_table_select(query, changed.source, only.keyed.table, Vec::new())
        {
            return Writes::one(Change::Delete {
                table: only.keyed.table.clone(),
                filter: select.filter,
            });
        }
        let rows = self.ids_and_values(query, changed, values);
        let steps = tables.into_iter().map(|it| self.delete_step(it)).collect();
        self.with_temp_table(rows, steps)
    }

    /// What marks a row as deleted: the opposite of the state that the restriction asks for.
    fn soft_delete(&self, entity: EntityId) -> Option<Assignment<'m>> {
        let root = self.model.root(entity);
        let column = self.model[root].soft_delete.as_ref()?;
        let restriction = self.model[root].restriction.as_deref()?;
        let (_, test) = restriction.rsplit_once(&column.name.text)?;
        let live = test.trim_matches([' ', '=', ')']);

        let (one, other) = SOFT_DELETE_STATES
            .into_iter()
            .find(|(one, other)| live == *one || live == *other)?;
        let deleted = if live == one { other } else { one };
        let node = match deleted.parse() {
            Ok(truth) => Node::Literal(Value::Boolean(truth)),
            Err(_) => Node::Verbatim(deleted.to_owned()),
        };
        Some(Assignment {
            target: TargetColumn {
                mapped_table: MappedTable::Primary(root),
                column,
            },
            value: typed::Expr::new(node, Kind::Boolean),
        })
    }

    /// The tables of the collections that these classes own. Also the values besides the id that
    /// their keys refer to, which follow it in the temporary table.
    fn collection_tables(
        &self,
        changed: Changed,
        classes: &[EntityId],
    ) -> (Vec<DeletedTable<'m>>, Vec<typed::Expr<'m>>) {
        let model = self.model;
        let key_width = model.key_columns(changed.entity).len();
        let mut tables = Vec::new();
        let mut values = Vec::new();
        for &class in classes {
            for collection in collections(&model[class].properties) {
                let table = match &collection.table {
                    Some(table) if !collection.inverse => table,
                    _ => continue,
                };
                let referenced = match collection.referenced.as_deref() {
                    Some(paths) => model.referenced_columns(class, Some(paths)),
                    None => Vec::new(),
                };
                let start = key_width + values.len();
                let temp_columns = match referenced.len() {
                    0 => 0..key_width,
                    width => start..start + width,
                };
                let table_ref = TableRef::primary(changed.source, class);
                for column in referenced {
                    values.push(typed::Expr::untyped_column(table_ref, column));
                }
                let key = collection.key.iter().collect();
                tables.push(DeletedTable {
                    keyed: KeyedTable { table, key },
                    temp_columns,
                });
            }
        }
        (tables, values)
    }

    /// The secondary tables of these classes, and then their own.
    fn entity_tables(&self, entity: EntityId, classes: &[EntityId]) -> Vec<DeletedTable<'m>> {
        let model = self.model;
        let mut mapped_tables = Vec::new();
        for &class in classes {
            mapped_tables.extend(
                (0..model[class].secondary_tables.len())
                    .map(|at| MappedTable::Secondary(class, at)),
            );
        }
        for &class in classes {
            let has_table = match model.strategy(entity) {
                Strategy::Union => class == entity,
                _ => !matches!(model[class].inheritance, Inheritance::SingleTable),
            };
            if has_table {
                mapped_tables.push(MappedTable::Primary(class));
            }
        }

        let key_width = model.key_columns(entity).len();
        mapped_tables
            .into_iter()
            .flat_map(|mapped_table| self.tables_at(entity, mapped_table))
            .map(|keyed| DeletedTable {
                keyed,
                temp_columns: 0..key_width,
            })
            .collect()
    }

    fn delete_step(&self, table: DeletedTable<'_>) -> Change {
        let mut key = self.qualified_key(&table.keyed);
        let ids = self.select_from_temp(table.temp_columns.map(|at| self.temp_column(at)));
        let is_among = |value, ids| {
            Expr::Apply(
                Operator::InQuery { negated: false },
                vec![value, Expr::subquery(ids)],
            )
        };
        let condition = if key.len() == 1 {
            is_among(key.remove(0), ids)
        } else if self.dialect.has(Feature::RowValues) {
            is_among(Expr::Apply(Operator::Row, key), ids)
        } else {
            ids.has_row(key)
        };
        Change::Delete {
            table: table.keyed.table.clone(),
            filter: vec![condition],
        }
    }
}
