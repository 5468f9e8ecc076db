//! Rewrites of the SQL tree for the databases that lack a `Feature`.

mod full_join;
mod lateral;
mod quantifiers;
mod ranking;

use super::{Expr, Select};

impl Select {
    /// `(a, b) in (select …)` for a database that has no row values. The select must have no
    /// conditions of its own.
    pub fn has_row(mut self, row: Vec<Expr>) -> Expr {
        let pairs = self.values().into_iter().zip(row);
        self.filter = pairs.map(|(item, part)| item.equals(part)).collect();
        Expr::exists(self)
    }
}
