//! What `update`, `delete` and `insert` share. A change is one statement where one will do. Else
//! the ids of its rows go into a temporary table, and a statement follows for each of its tables.

use super::Lowering;
use super::from::{KeyedTable, SourceTables};
use crate::base::diagnostic::{self, Diagnostic};
use crate::compile::hql::plan::Writes;
use crate::compile::hql::typed::{self, MappedTable, Query, Rows, SourceId, TableRef};
use crate::compile::sql::{Change, Expr, Operator, Relation, Select};
use crate::model::{Column, EntityId, Strategy, Table};

/// The entity that a statement changes.
#[derive(Clone, Copy)]
pub struct Changed {
    pub source: SourceId,
    pub entity: EntityId,
}

/// A value on its way into a column, through the column's own SQL for writing if it has any.
pub fn written(column: &Column, value: Expr) -> Expr {
    let Some((before, after)) = column.write.as_deref().and_then(|sql| sql.split_once('?')) else {
        return value;
    };
    let verbatim = |sql: &str| Expr::Verbatim(sql.to_owned());
    Expr::Apply(
        Operator::Spliced,
        vec![verbatim(before), value, verbatim(after)],
    )
}

impl<'m> Lowering<'m, '_> {
    /// `query` finds the rows to change. None if an error has been reported.
    pub fn change(&mut self, query: &Query<'m>, change: &typed::Change<'m>) -> Option<Writes> {
        let source = *query.sources.first()?;
        let Rows::Entity(entity) = self.sources[source.0].rows else {
            return None;
        };
        let changed = Changed { source, entity };
        match change {
            typed::Change::Update(assignments) => Some(self.update(query, changed, assignments)),
            typed::Change::Delete => Some(self.delete(query, changed)),
            typed::Change::Insert(insert) => self.insert(changed, insert),
        }
    }

    pub(super) fn unsupported(&mut self, what: &str) {
        self.report(Diagnostic::unsupported(diagnostic::Place::Nowhere, what));
    }

    /// In a union, what an entity declares is in the table of each class from the changed one down.
    pub(super) fn tables_at(
        &self,
        entity: EntityId,
        mapped_table: MappedTable,
    ) -> Vec<KeyedTable<'m>> {
        let model = self.model;
        match mapped_table {
            MappedTable::Primary(owner) if model.strategy(entity) == Strategy::Union => {
                let mut classes = model.with_subclasses(entity);
                classes.retain(|id| model.is_a(*id, owner) && !model[*id].is_abstract);
                classes
                    .into_iter()
                    .map(|id| self.primary_table(id))
                    .collect()
            }
            _ => Vec::from_iter(self.keyed_table(mapped_table)),
        }
    }

    pub(super) fn temp_column(&self, position: usize) -> Expr {
        Expr::column(self.dialect.changes.temp_table, &format!("c{position}"))
    }

    pub(super) fn select_from_temp(&self, values: impl IntoIterator<Item = Expr>) -> Select {
        Select {
            from: Some(self.dialect.temp_table_from()),
            ..Select::of(values)
        }
    }

    /// Fills the temporary table with `rows`, one for each changed entity, for `steps` to read.
    pub(super) fn with_temp_table(&self, rows: Select, mut steps: Vec<Change>) -> Writes {
        steps.insert(
            0,
            Change::CreateTempTable(Box::new(rows.with_numbered_columns())),
        );
        steps.push(Change::DropTempTable);
        Writes {
            steps,
            count: Some(self.select_from_temp([Expr::count_all()])),
        }
    }

    /// A table's key columns, each after the table's name, as a change gives its table no alias.
    pub(super) fn qualified_key(&self, keyed: &KeyedTable<'_>) -> Vec<Expr> {
        let table = self.dialect.table_name(keyed.table);
        let column = |name| Expr::Column {
            table: table.clone(),
            name,
        };
        keyed.key_names().into_iter().map(column).collect()
    }

    /// The query for these values with the source under its table's own name, so that its clauses
    /// can go straight into a change. None if it needs any other table.
    pub(super) fn single_table_select(
        &mut self,
        query: &Query<'m>,
        source: SourceId,
        table: &Table,
        values: Vec<typed::Expr<'m>>,
    ) -> Option<Select> {
        let aliases: Vec<String> = self.tables.iter().map(|it| it.alias.clone()).collect();
        let is_shadowed = aliases.iter().enumerate().any(|(other, alias)| {
            other != source.0 && alias.eq_ignore_ascii_case(&table.name.text)
        });

        self.tables[source.0].alias = self.dialect.table_name(table);
        let select = self.select(&Query {
            columns: values.into_iter().map(|value| (value, None)).collect(),
            ..query.clone()
        });
        // That was only a trial, and the query may be lowered again.
        self.tables = aliases.into_iter().map(SourceTables::new).collect();

        let from = select.from.as_ref()?;
        let reads_table =
            matches!(&from.first, Relation::Table { table: first, .. } if first.name == table.name);
        (reads_table && from.joins.is_empty() && !is_shadowed).then_some(select)
    }

    /// Selects the id of each row that the query finds, and then these values.
    pub(super) fn ids_and_values(
        &mut self,
        query: &Query<'m>,
        changed: Changed,
        values: Vec<typed::Expr<'m>>,
    ) -> Select {
        let table_ref = TableRef::primary(changed.source, changed.entity);
        let key = self.model.key_columns(changed.entity).into_iter();
        let key = key.map(|column| typed::Expr::untyped_column(table_ref, column));
        self.select(&Query {
            distinct: query.sources.len() > 1,
            columns: key.chain(values).map(|value| (value, None)).collect(),
            ..query.clone()
        })
    }
}
