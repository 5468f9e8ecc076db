//! Runs compiled queries, and turns their rows into entities, tables and files. Both fronts share
//! it.

mod cell;
mod explain;
mod grid;
mod hydrate;
mod merge;
mod output;
mod prefetch;
pub mod transaction;

use std::ops::ControlFlow;

pub use cell::{Cell, Elements, Instance};
pub use explain::explain;
pub use grid::{GridColumn, spread};
use hydrate::Row;
use merge::Merger;
pub use output::{Format, Output};
pub use prefetch::Prefetch;

use crate::compile::hql::{Compiler, Plan};
use crate::compile::sql::{Statement, Window};
use crate::model::value::Value;
use crate::run::db::{Database, Fault, Sink};

/// Takes a row of the result, and says whether more are wanted.
pub type RowSink<'a> = &'a mut dyn FnMut(Vec<Cell>) -> ControlFlow<()>;

/// What rows are read from. The tests have one of their own, for databases that only Java can
/// reach.
pub trait Reader {
    fn read(&mut self, statement: &Statement, sink: Sink<'_>) -> Result<(), Fault>;
}

impl Reader for Database {
    fn read(&mut self, statement: &Statement, sink: Sink<'_>) -> Result<(), Fault> {
        Self::read(self, statement, sink)
    }
}

/// Gives native SQL the columns that the database says it has.
pub fn described(plans: &[Plan], database: &mut Database) -> Result<Vec<Plan>, Fault> {
    let with_columns = |plan: &Plan| match &plan.native {
        Some(statement) => Ok(plan.clone().with_columns(database.columns(statement)?)),
        None => Ok(plan.clone()),
    };
    plans.iter().map(with_columns).collect()
}

/// The plans of one query, with what they were compiled for.
#[derive(Clone, Copy)]
pub struct Runnable<'a> {
    pub compiler: Compiler<'a>,
    pub plans: &'a [Plan],
}

impl Runnable<'_> {
    /// Several plans are read one after another, and the window spans them all.
    pub fn rows(
        &self,
        database: &mut dyn Reader,
        mut window: Window,
        sink: RowSink<'_>,
    ) -> Result<(), Fault> {
        for (position, plan) in self.plans.iter().enumerate() {
            if window.skip > 0 && position + 1 < self.plans.len() {
                let size = self.count_plan(database, plan)?;
                if size <= window.skip {
                    window.skip -= size;
                    continue;
                }
            }
            let (mut delivered, mut is_wanted) = (0, true);
            self.read(database, plan, window, &mut |row| {
                delivered += 1;
                sink(row).map_break(|()| is_wanted = false)
            })?;
            window = Window {
                skip: 0,
                take: window.take.map(|take| take.saturating_sub(delivered)),
            };
            if !is_wanted || window.take == Some(0) {
                break;
            }
        }
        Ok(())
    }

    fn read(
        &self,
        database: &mut dyn Reader,
        plan: &Plan,
        window: Window,
        sink: RowSink<'_>,
    ) -> Result<(), Fault> {
        let (statement, merge, Window { mut skip, mut take }) = match &plan.native {
            Some(statement) => (statement.clone(), None, window),
            None => {
                let reading = plan.reading(window);
                (
                    reading.select.write(self.compiler.dialect),
                    reading.merge,
                    reading.window,
                )
            }
        };
        let mut windowed = |row: Vec<Cell>| {
            if skip > 0 {
                skip -= 1;
                return ControlFlow::Continue(());
            }
            sink(row)?;
            take = take.map(|take| take.saturating_sub(1));
            if take == Some(0) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        let mut merger = merge.map(|merge| Merger::new(merge, &plan.columns));
        let (mut number, mut flow) = (0, ControlFlow::Continue(()));
        database.read(&statement, &mut |values| {
            number += 1;
            let row = Row {
                model: self.compiler.model,
                values: &values,
                number,
            };
            let cells = plan
                .columns
                .iter()
                .map(|column| row.cell(&column.shape))
                .collect();
            flow = match &mut merger {
                Some(merger) => merger.push(cells, &mut windowed),
                None => windowed(cells),
            };
            flow
        })?;
        if let Some(mut merger) = merger.filter(|_| flow.is_continue()) {
            let _ = merger.flush(&mut windowed);
        }
        Ok(())
    }

    /// How many rows there are to page through.
    pub fn count(&self, database: &mut dyn Reader) -> Result<u64, Fault> {
        self.plans
            .iter()
            .map(|plan| self.count_plan(database, plan))
            .sum()
    }

    fn count_plan(&self, database: &mut dyn Reader, plan: &Plan) -> Result<u64, Fault> {
        let Some(native) = &plan.native else {
            return read_count(database, &plan.count().write(self.compiler.dialect));
        };
        // Not every statement can be a subquery, so the rows of native SQL are counted here.
        let mut count = 0;
        database.read(native, &mut |_| {
            count += 1;
            ControlFlow::Continue(())
        })?;
        Ok(count)
    }
}

/// Runs a `select count(…)`.
fn read_count(database: &mut dyn Reader, statement: &Statement) -> Result<u64, Fault> {
    let mut count = 0;
    database.read(statement, &mut |row| {
        if let [Value::Integer(counted)] = row.as_slice() {
            count = counted.unsigned_abs();
        }
        ControlFlow::Continue(())
    })?;
    Ok(count)
}
