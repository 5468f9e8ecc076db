//! Lateral subqueries for a database that has no `lateral`.

use crate::compile::sql::{Comparison, Expr, From, Operator, Relation, Select};

/// Picks out some tables by their aliases.
type AliasTest<'a> = &'a dyn Fn(&str) -> bool;

impl Expr {
    fn refers_to(&self, tables: AliasTest<'_>) -> bool {
        match self {
            Self::Column { table, .. } | Self::Fragment { table, .. } => tables(table),
            Self::Subquery(select) | Self::NullLike(select) => select.refers_to(tables),
            Self::Apply(_, operands) => operands.iter().any(|operand| operand.refers_to(tables)),
            Self::Literal(..) | Self::Bind(_) | Self::Verbatim(_) => false,
        }
    }
}

impl Relation {
    fn refers_to(&self, tables: AliasTest<'_>) -> bool {
        match self {
            Self::Table { .. } | Self::Verbatim(_) => false,
            Self::Derived { branches, .. } => branches.iter().any(|it| it.refers_to(tables)),
            Self::Lateral { select, .. } => select.refers_to(tables),
            Self::Nested(from) => from.refers_to(tables),
        }
    }
}

impl From {
    fn refers_to(&self, tables: AliasTest<'_>) -> bool {
        self.first.refers_to(tables)
            || self.joins.iter().any(|join| {
                join.relation.refers_to(tables) || join.on.iter().any(|it| it.refers_to(tables))
            })
    }
}

impl Select {
    /// Whether it reads a column of any of these tables, at any depth.
    pub fn refers_to(&self, tables: AliasTest<'_>) -> bool {
        let items = self.items.iter().map(|item| &item.expr);
        let order = self.order.iter().map(|order| &order.expr);
        let mut values = items
            .chain(&self.filter)
            .chain(&self.group)
            .chain(&self.having)
            .chain(order);
        let mut branches = self.set.iter().flat_map(|set| [&set.left, &set.right]);

        values.any(|value| value.refers_to(tables))
            || self.from.iter().any(|from| from.refers_to(tables))
            || branches.any(|branch| branch.refers_to(tables))
    }

    /// A lateral subquery as a plain one, and the conditions on which to join it. That is possible
    /// only if it refers to the outer tables in nothing but equalities in its `where`.
    pub fn decorrelated(
        mut self,
        alias: &str,
        is_outside: AliasTest<'_>,
    ) -> Option<(Self, Vec<Expr>)> {
        // With no `group by`, an aggregate gives a row even where nothing matches.
        if self.is_total() || self.set.is_some() {
            return None;
        }

        let mut keys = Vec::new();
        let mut on = Vec::new();
        for condition in self.filter.extract_if(.., |it| it.refers_to(is_outside)) {
            let (outer, inner) = split_equality(condition, is_outside)?;
            let name = format!("key{}_", keys.len());
            on.push(Expr::column(alias, &name).equals(outer));
            self.items.push(inner.clone().named(name));
            keys.push(inner);
        }
        if !self.group.is_empty() {
            self.group.extend_from_slice(&keys);
        }

        let mut select = if self.is_limited() {
            self.limited_by_rank(keys)
        } else {
            self
        };
        if select.refers_to(is_outside) {
            return None;
        }
        select.order.clear();
        Some((select, on))
    }

    /// A scalar subquery for each item, if there is at most one row.
    pub fn as_scalars(&self) -> Option<Vec<Expr>> {
        let is_first_row = self.limit == Some(Expr::integer(1)) && !self.distinct;
        if self.set.is_some() || !(self.is_total() || is_first_row) {
            return None;
        }

        let mut whole = self.clone();
        if !self.is_total() {
            // All of them must pick the same row.
            let mut columns = self.values();
            columns.retain(|value| matches!(value, Expr::Column { .. }));
            whole.order_by_also(&columns);
        }
        whole
            .order
            .retain(|order| !matches!(order.expr, Expr::Literal(..)));

        let scalar = |value: Expr| {
            Expr::subquery(Self {
                items: vec![value.item()],
                ..whole.clone()
            })
        };
        Some(self.values().into_iter().map(scalar).collect())
    }

    /// Whether it aggregates all its rows into one.
    fn is_total(&self) -> bool {
        self.is_grouped() && self.group.is_empty()
    }
}

/// The side of an equality that reads only outer tables, and then the other side.
fn split_equality(condition: Expr, is_outside: AliasTest<'_>) -> Option<(Expr, Expr)> {
    let Expr::Apply(Operator::Compare(Comparison::Equal), sides) = condition else {
        return None;
    };
    let [mut outer, mut inner] = <[Expr; 2]>::try_from(sides).ok()?;
    if !outer.refers_to(is_outside) {
        std::mem::swap(&mut outer, &mut inner);
    }
    if outer.refers_to(&|table| !is_outside(table)) {
        return None;
    }
    Some((outer, inner))
}
