//! `update`, as one statement or as one for each table that it sets a column of.

use super::Lowering;
use super::change::{Changed, written};
use super::from::KeyedTable;
use crate::compile::hql::plan::Writes;
use crate::compile::hql::typed::{Assignment, MappedTable, Query};
use crate::compile::sql::{Change, Expr, Inserted, Relation, Select};
use crate::model::{Difference, EntityId, Identifier};

/// A table that an update sets some columns of.
struct UpdatedTable<'m> {
    keyed: KeyedTable<'m>,
    /// An entity may have no row in it, and is then given one.
    adds_rows: bool,
    /// The positions of its assignments among those of the statement.
    assignments: Vec<usize>,
}

fn assign(assignment: &Assignment<'_>, value: Expr) -> (Identifier, Expr) {
    let column = assignment.target.column;
    (column.name.clone(), written(column, value))
}

impl<'m> Lowering<'m, '_> {
    pub(super) fn update(
        &mut self,
        query: &Query<'m>,
        changed: Changed,
        assignments: &[Assignment<'m>],
    ) -> Writes {
        let tables = self.updated_tables(changed.entity, assignments);
        let values = || assignments.iter().map(|it| it.value.clone());
        if let [only] = tables.as_slice()
            && !only.adds_rows
            && let Some(select) = self.single_table_select(
                query,
                changed.source,
                only.keyed.table,
                values().collect(),
            )
        {
            let pairs = assignments.iter().zip(select.items);
            return Writes::one(Change::Update {
                table: only.keyed.table.clone(),
                assignments: pairs.map(|(it, item)| assign(it, item.expr)).collect(),
                filter: select.filter,
                uses_temp_table: false,
            });
        }

        let varying = values().filter(|value| !value.is_constant()).collect();
        let rows = self.ids_and_values(query, changed, varying);
        let key_width = self.model.key_columns(changed.entity).len();
        let lowered = self.assignments_from_temp(assignments, key_width);

        let mut steps = Vec::new();
        for table in tables {
            let own: Vec<_> = table
                .assignments
                .iter()
                .map(|&at| lowered[at].clone())
                .collect();
            steps.push(Change::Update {
                table: table.keyed.table.clone(),
                assignments: own.clone(),
                filter: self.matches_temp_key(&table.keyed),
                uses_temp_table: true,
            });
            if table.adds_rows {
                steps.push(self.insert_missing_rows(&table.keyed, key_width, own));
            }
        }
        self.with_temp_table(rows, steps)
    }

    /// Values are read from the temporary table, after the id. A constant stays out of that, where
    /// it would lose its type.
    fn assignments_from_temp(
        &mut self,
        assignments: &[Assignment<'m>],
        key_width: usize,
    ) -> Vec<(Identifier, Expr)> {
        let mut lowered = Vec::new();
        let mut next_column = key_width;
        for assignment in assignments {
            if assignment.value.is_constant() {
                lowered.push(assign(assignment, self.expr(&assignment.value)));
            } else {
                lowered.push(assign(assignment, self.temp_column(next_column)));
                next_column += 1;
            }
        }
        lowered
    }

    fn updated_tables(
        &self,
        entity: EntityId,
        assignments: &[Assignment<'m>],
    ) -> Vec<UpdatedTable<'m>> {
        let mut tables: Vec<UpdatedTable<'m>> = Vec::new();
        for (position, assignment) in assignments.iter().enumerate() {
            let mapped_table = assignment.target.mapped_table;
            let is_optional = match mapped_table {
                MappedTable::Secondary(owner, at) => {
                    self.model[owner].secondary_tables[at].optional
                }
                _ => false,
            };
            let adds_rows = is_optional && self.version.has(Difference::UpdateAddsSecondaryRow);
            for keyed in self.tables_at(entity, mapped_table) {
                match tables.iter_mut().find(|it| it.keyed.table == keyed.table) {
                    Some(known) => known.assignments.push(position),
                    None => tables.push(UpdatedTable {
                        keyed,
                        adds_rows,
                        assignments: vec![position],
                    }),
                }
            }
        }
        tables
    }

    /// The conditions that pair a table's row with the temporary table's.
    fn matches_temp_key(&self, keyed: &KeyedTable<'_>) -> Vec<Expr> {
        let key = self.qualified_key(keyed).into_iter().enumerate();
        key.map(|(position, column)| column.equals(self.temp_column(position)))
            .collect()
    }

    /// Adds a row with the assigned values for each entity that has none in this table.
    fn insert_missing_rows(
        &self,
        keyed: &KeyedTable<'_>,
        key_width: usize,
        assignments: Vec<(Identifier, Expr)>,
    ) -> Change {
        let (columns, values): (Vec<Identifier>, Vec<Expr>) = assignments.into_iter().unzip();
        let key = (0..key_width).map(|position| self.temp_column(position));
        let existing = Select::any_row(
            Relation::table(keyed.table).into_from(),
            self.matches_temp_key(keyed),
        );
        let rows = Select {
            filter: vec![Expr::exists(existing).negated()],
            ..self.select_from_temp(key.chain(values))
        };
        Change::Insert {
            table: keyed.table.clone(),
            columns: [keyed.key_names(), columns].concat(),
            rows: Inserted::Select(Box::new(rows)),
            conflict: None,
        }
    }
}
