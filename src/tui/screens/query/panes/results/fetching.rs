//! Fetching a page of rows and measuring its columns, which the worker's thread does.

use std::borrow::Cow;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::base::text::{clip, width};
use crate::compile::hql::Plan;
use crate::compile::sql::Window;
use crate::model::Model;
use crate::model::value::Value;
use crate::run::db::{Database, Fault};
use crate::run::query::{self, Cell, GridColumn, Runnable, grid_columns};
use crate::tui::theme::Role;
use crate::workspace::Unit;

const WIDEST_COLUMN: usize = 40;
const MEASURED_ROWS: usize = 2000;

/// A compiled query with its arguments bound, from which any page can be fetched.
pub struct BoundQuery {
    pub unit: Arc<Unit>,
    pub plans: Vec<Plan>,
}

impl BoundQuery {
    pub fn runnable(&self) -> Runnable<'_> {
        Runnable {
            compiler: self.unit.compiler(),
            plans: &self.plans,
        }
    }

    /// One row more than `most` is asked for, to learn whether more exist. 0 is no limit.
    pub fn rows(
        &self,
        database: &mut Database,
        skip: u64,
        most: u64,
    ) -> Result<Vec<Vec<Cell>>, Fault> {
        let take = (most > 0).then_some(most.saturating_add(1));
        let mut rows = Vec::new();
        self.runnable()
            .rows(database, Window { skip, take }, &mut |row| {
                rows.push(row);
                ControlFlow::Continue(())
            })?;
        Ok(rows)
    }
}

pub struct ResultPage {
    pub query: Arc<BoundQuery>,
    pub rows: Vec<Vec<Cell>>,
    /// How many rows of the result come before these.
    pub skipped: u64,
    /// The limit that they were fetched with; 0 for none.
    pub max_results: u64,
    pub has_more: bool,
    pub elapsed: Duration,
    /// Each with its width.
    pub columns: Vec<(GridColumn, usize)>,
}

impl ResultPage {
    pub fn fetch(
        query: &Arc<BoundQuery>,
        database: &mut Database,
        skip: u64,
        max_results: u64,
    ) -> Result<Self, Fault> {
        let started = Instant::now();
        let mut query = Arc::clone(query);
        // Only the database knows the columns of native SQL.
        if query.plans.iter().any(|plan| plan.columns.is_empty()) {
            query = Arc::new(BoundQuery {
                unit: Arc::clone(&query.unit),
                plans: query::describe_native(&query.plans, database)?,
            });
        }
        let mut rows = query.rows(database, skip, max_results)?;
        let elapsed = started.elapsed();

        let has_more = max_results > 0 && rows.len() as u64 > max_results;
        if has_more {
            rows.pop();
        }
        let mut columns = Vec::new();
        for column in grid_columns(&query.plans) {
            let width = measure(&column, &rows, &query.unit.model);
            columns.push((column, width));
        }
        Ok(Self {
            query,
            rows,
            skipped: skip,
            max_results,
            has_more,
            elapsed,
            columns,
        })
    }

    pub fn model(&self) -> &Model {
        &self.query.unit.model
    }

    /// How many rows of the result come before the next page.
    pub fn end(&self) -> u64 {
        self.skipped + self.rows.len() as u64
    }
}

fn measure(column: &GridColumn, rows: &[Vec<Cell>], model: &Model) -> usize {
    let mut widest = width(&column.heading).clamp(1, WIDEST_COLUMN);
    for row in rows.iter().take(MEASURED_ROWS) {
        let (text, _) = shown(column, row, model);
        widest = widest.max(width(&clip(&text, WIDEST_COLUMN)));
    }
    widest
}

/// A cell's text and its role. Long text is borrowed, so that only what is drawn of it is ever
/// read.
pub fn shown<'r>(column: &GridColumn, row: &'r [Cell], model: &Model) -> (Cow<'r, str>, Role) {
    match column.of(row, model) {
        None => ("".into(), Role::Plain),
        Some(Cow::Borrowed(Cell::Value(Value::Text(text)))) => (text.into(), Role::Plain),
        Some(cell) => (cell.preview(model).into(), cell_role(&cell)),
    }
}

pub fn cell_role(cell: &Cell) -> Role {
    match cell {
        Cell::Value(Value::Null) => Role::Muted,
        Cell::Value(value) if value.is_number() => Role::SyntaxNumber,
        Cell::Value(_) | Cell::Component(_) => Role::Plain,
        Cell::Entity(_) | Cell::Reference(..) | Cell::Collection(_) => Role::Link,
    }
}
