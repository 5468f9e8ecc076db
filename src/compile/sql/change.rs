//! Statements that change rows.

use super::{Expr, Select, Statement};
use crate::model::{Identifier, Table};

#[derive(Debug, Clone)]
pub enum Change {
    Update {
        table: Table,
        assignments: Vec<(Identifier, Expr)>,
        filter: Vec<Expr>,
        /// Its values and conditions also read the temporary table.
        uses_temp_table: bool,
    },
    Delete {
        table: Table,
        filter: Vec<Expr>,
    },
    Insert {
        table: Table,
        columns: Vec<Identifier>,
        rows: Inserted,
        conflict: Option<Conflict>,
    },
    /// Saves rows in the dialect's temporary table, because the first of several changes could
    /// alter which rows the condition finds for the others.
    CreateTempTable(Box<Select>),
    DropTempTable,
    /// SQL of the user's own.
    Native(Statement),
}

#[derive(Debug, Clone)]
pub enum Inserted {
    Values(Vec<Vec<Expr>>),
    Select(Box<Select>),
}

/// An `on conflict` clause. With no assignments, it is `do nothing`.
#[derive(Debug, Clone)]
pub struct Conflict {
    pub columns: Vec<Identifier>,
    pub assignments: Vec<(Identifier, Expr)>,
    pub filter: Vec<Expr>,
}

/// The alias of the row that an insert has tried to add.
pub const EXCLUDED: &str = "excluded";
