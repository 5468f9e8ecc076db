//! Runs compiled queries, and turns their rows into entities, tables and files. Both fronts share it.

mod cell;
mod grid;
mod hydrate;
mod merge;
mod output;

use std::ops::ControlFlow;

pub use cell::{Cell, Elements, Instance};
pub use grid::{GridColumn, spread};
use hydrate::Row;
use merge::Merger;
pub use output::{Format, Output};

use crate::db::{Database, Fault};
use crate::hql::{Compiler, Plan};
use crate::sql::Window;
use crate::value::Value;

/// Takes a row of the result, and says whether more are wanted.
pub type RowSink<'a> = &'a mut dyn FnMut(Vec<Cell>) -> ControlFlow<()>;

/// The plans of one query, with what they were compiled for.
#[derive(Clone, Copy)]
pub struct Runnable<'a> {
    pub compiler: Compiler<'a>,
    pub plans: &'a [Plan],
}

impl Runnable<'_> {
    /// Several plans are read one after another, and the window spans them all.
    pub fn rows(&self, database: &mut Database, mut window: Window, sink: RowSink<'_>) -> Result<(), Fault> {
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
            window = Window { skip: 0, take: window.take.map(|take| take.saturating_sub(delivered)) };
            if !is_wanted || window.take == Some(0) {
                break;
            }
        }
        Ok(())
    }

    fn read(&self, database: &mut Database, plan: &Plan, window: Window, sink: RowSink<'_>) -> Result<(), Fault> {
        let reading = plan.reading(window);
        let Window { mut skip, mut take } = reading.window;
        let mut windowed = |row: Vec<Cell>| {
            if skip > 0 {
                skip -= 1;
                return ControlFlow::Continue(());
            }
            sink(row)?;
            take = take.map(|take| take.saturating_sub(1));
            if take == Some(0) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let mut merger = reading.merge.map(|merge| Merger::new(merge, &plan.columns));
        let (mut number, mut flow) = (0, ControlFlow::Continue(()));
        database.read(&reading.select.write(self.compiler.dialect), &mut |values| {
            number += 1;
            let row = Row { model: self.compiler.model, values: &values, number };
            let cells = plan.columns.iter().map(|column| row.cell(&column.shape)).collect();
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
    pub fn count(&self, database: &mut Database) -> Result<u64, Fault> {
        self.plans.iter().map(|plan| self.count_plan(database, plan)).sum()
    }

    fn count_plan(&self, database: &mut Database, plan: &Plan) -> Result<u64, Fault> {
        let mut count = 0;
        database.read(&plan.count().write(self.compiler.dialect), &mut |row| {
            if let [Value::Integer(counted)] = row.as_slice() {
                count = counted.unsigned_abs();
            }
            ControlFlow::Continue(())
        })?;
        Ok(count)
    }
}
