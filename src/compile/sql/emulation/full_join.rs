//! `full join` for a database that has none.

use crate::compile::sql::{Expr, From, Join, JoinKind, Operator, Relation, Select};

impl From {
    /// `new_alias` gives an alias that the statement does not use yet.
    pub fn without_full_joins(self, mut new_alias: impl FnMut() -> String) -> Self {
        let mut from = self.first.into_from();
        for join in self.joins {
            if join.kind == JoinKind::Full {
                from = from.joined_in_two_passes(join, new_alias());
            } else {
                from.joins.push(join);
            }
        }
        from
    }

    /// The first pass is a left join, and the second adds the right side's unmatched rows. Both
    /// hang on a derived table with a row for each pass, so that the rest of the statement need not
    /// change.
    fn joined_in_two_passes(self, join: Join, alias: String) -> Self {
        let exists = |from, filter| Expr::exists(Select::any_row(from, filter));
        let unmatched = exists(self.clone(), join.on.clone()).negated();

        // A pass that would find nothing must not leave a row of nulls.
        let pass = |number, is_needed| Select {
            items: vec![Expr::integer(number).named("pass")],
            filter: vec![is_needed],
            ..Select::default()
        };
        let right = join.relation.clone().into_from();
        let branches = vec![
            pass(1, exists(self.clone(), Vec::new())),
            pass(2, exists(right, vec![unmatched.clone()])),
        ];

        let in_pass = |number, mut conditions: Vec<Expr>| {
            conditions.insert(
                0,
                Expr::column(&alias, "pass").equals(Expr::integer(number)),
            );
            Expr::Apply(Operator::And, conditions)
        };
        let left = Join {
            kind: JoinKind::Left,
            relation: if self.joins.is_empty() {
                self.first
            } else {
                Relation::Nested(Box::new(self))
            },
            on: vec![in_pass(1, Vec::new())],
        };
        let either = vec![in_pass(1, join.on), in_pass(2, vec![unmatched])];
        let right = Join {
            kind: JoinKind::Left,
            relation: join.relation,
            on: vec![Expr::Apply(Operator::Or, either)],
        };

        Self {
            first: Relation::Derived { branches, alias },
            joins: vec![left, right],
        }
    }
}
