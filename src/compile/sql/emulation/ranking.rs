//! Limits and set operations that are emulated by numbering rows.

use std::mem::take;

use crate::compile::sql::{Arithmetic, Comparison, Expr, Function, Order, Select, SetOperator};
use crate::model::Identifier;

impl Select {
    /// Applies its limit by numbering the rows, within each partition. The items keep their names.
    pub(super) fn limited_by_rank(mut self, partition: Vec<Expr>) -> Self {
        let aliases = self.item_aliases();
        let limit = self.limit.take();
        let offset = self.offset.take();
        let with_ties = take(&mut self.with_ties);

        let function = if self.distinct {
            self.order_by_also(&self.values());
            Function::DenseRank
        } else if with_ties {
            Function::Rank
        } else {
            Function::RowNumber
        };
        let rank = Expr::ranking(function, partition, take(&mut self.order));
        self.items.push(rank.item());

        let mut outer = self.wrapped();
        let rank = outer.items.pop().map_or(Expr::integer(1), |item| item.expr);
        if let Some(offset) = &offset {
            outer
                .filter
                .push(rank.clone().compare(Comparison::Greater, offset.clone()));
        }
        if let Some(limit) = limit {
            let last = match offset {
                Some(offset) => offset.arithmetic(Arithmetic::Add, limit),
                None => limit,
            };
            outer
                .filter
                .push(rank.clone().compare(Comparison::LessOrEqual, last));
        }
        outer.order = vec![rank.ascending()];
        outer.with_item_aliases(aliases)
    }

    /// The same rows, ordered and limited by a select around this one.
    pub fn ordered_outside(mut self) -> Self {
        let aliases = self.item_aliases();
        let limit = self.limit.take();
        let offset = self.offset.take();
        let with_ties = take(&mut self.with_ties);

        // The outer select can only order by what this one selects.
        let mut keys = Vec::new();
        for Order { expr, direction } in take(&mut self.order) {
            let known = self.items.iter().position(|item| item.expr == expr);
            keys.push((known.unwrap_or(self.items.len()), direction));
            if known.is_none() {
                self.items.push(expr.item());
            }
        }

        let mut outer = Self {
            limit,
            offset,
            with_ties,
            ..self.wrapped()
        };
        for (position, direction) in keys {
            let expr = outer.items[position].expr.clone();
            outer.order.push(Order { expr, direction });
        }
        outer.with_item_aliases(aliases)
    }

    /// `fetch first … rows with ties` for a database that lacks it.
    pub fn without_ties(self) -> Self {
        let rows = if self.distinct {
            self.ordered_outside()
        } else {
            self
        };
        rows.limited_by_rank(Vec::new())
    }

    /// `intersect all` and `except all` pair each row with one like it, which the plain operators
    /// do too once equal rows are numbered.
    pub fn combined_by_numbering(self, operator: SetOperator, other: Self) -> Self {
        let aliases = self.item_aliases();
        let plain = SetOperator {
            keeps_repeats: false,
            ..operator
        };
        let whole = self
            .with_repeats_numbered()
            .combined(plain, other.with_repeats_numbered());
        whole.wrapped().with_item_aliases(aliases)
    }

    fn with_repeats_numbered(self) -> Self {
        let mut rows = self.wrapped();
        let columns = rows.values();
        // Any order will do, but some databases need one.
        let order = Vec::from_iter(columns.first().cloned().map(Expr::ascending));
        rows.items
            .push(Expr::ranking(Function::RowNumber, columns, order).item());
        rows
    }

    fn item_aliases(&self) -> Vec<Option<Identifier>> {
        self.items.iter().map(|item| item.alias.clone()).collect()
    }

    /// Gives the items these aliases, and drops any further items.
    fn with_item_aliases(mut self, aliases: Vec<Option<Identifier>>) -> Self {
        self.items.truncate(aliases.len());
        for (item, alias) in self.items.iter_mut().zip(aliases) {
            item.alias = alias;
        }
        self
    }
}
