//! Runs compiled queries, and turns their rows into entities, tables and files.

mod cell;
mod cell_json;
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
pub use grid::{GridColumn, grid_columns};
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
pub fn describe_native(plans: &[Plan], database: &mut Database) -> Result<Vec<Plan>, Fault> {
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
            let is_last = position + 1 == self.plans.len();
            if window.skip > 0 && !is_last {
                let size = self.count_plan(database, plan)?;
                if size <= window.skip {
                    window.skip -= size;
                    continue;
                }
            }

            let mut delivered = 0;
            let mut flow = ControlFlow::Continue(());
            self.read_plan(database, plan, window, &mut |row| {
                delivered += 1;
                flow = sink(row);
                flow
            })?;

            window = Window {
                skip: 0,
                take: window.take.map(|take| take.saturating_sub(delivered)),
            };
            if flow.is_break() || window.take == Some(0) {
                break;
            }
        }
        Ok(())
    }

    fn read_plan(
        &self,
        database: &mut dyn Reader,
        plan: &Plan,
        window: Window,
        sink: RowSink<'_>,
    ) -> Result<(), Fault> {
        if let Some(native) = &plan.native {
            return self.read_cells(database, plan, native, windowed(window, sink));
        }

        let reading = plan.reading(window);
        let statement = reading.select.write(self.compiler.dialect);
        let mut sink = windowed(reading.window, sink);
        let Some(merge) = reading.merge else {
            return self.read_cells(database, plan, &statement, sink);
        };

        let mut merger = Merger::new(merge, &plan.columns);
        let mut flow = ControlFlow::Continue(());
        self.read_cells(database, plan, &statement, |row| {
            flow = merger.push(row, &mut sink);
            flow
        })?;
        if flow.is_continue() {
            let _ = merger.flush(&mut sink);
        }
        Ok(())
    }

    /// Turns each SQL row into the plan's cells.
    fn read_cells(
        &self,
        database: &mut dyn Reader,
        plan: &Plan,
        statement: &Statement,
        mut sink: impl FnMut(Vec<Cell>) -> ControlFlow<()>,
    ) -> Result<(), Fault> {
        let mut number = 0;
        database.read(statement, &mut |values| {
            number += 1;
            let row = Row {
                model: self.compiler.model,
                values: &values,
                number,
            };
            let cells = plan.columns.iter().map(|column| row.cell(&column.shape));
            sink(cells.collect())
        })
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

/// Applies a window that the SQL does not.
fn windowed(mut window: Window, sink: RowSink<'_>) -> impl FnMut(Vec<Cell>) -> ControlFlow<()> {
    move |row| {
        if window.skip > 0 {
            window.skip -= 1;
            return ControlFlow::Continue(());
        }
        sink(row)?;
        window.take = window.take.map(|take| take.saturating_sub(1));
        match window.take {
            Some(0) => ControlFlow::Break(()),
            _ => ControlFlow::Continue(()),
        }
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
