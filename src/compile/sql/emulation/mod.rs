//! Joins and limits for the databases that lack them.

mod quantifiers;

use super::ast::{
    Comparison, Expr, From, Join, JoinKind, Operator, Order, Relation, Select, SetOperator,
};

/// Tells whether an alias is one of those that a subquery must not refer to.
pub type Outside<'a> = &'a dyn Fn(&str) -> bool;

impl Expr {
    pub fn mentions(&self, is_meant: Outside<'_>) -> bool {
        match self {
            Self::Column { table, .. } | Self::Fragment { table, .. } => is_meant(table),
            Self::Subquery(select) | Self::NullLike(select) => select.mentions(is_meant),
            Self::Apply(_, operands) => operands.iter().any(|operand| operand.mentions(is_meant)),
            Self::Literal(..) | Self::Bind(_) | Self::Verbatim(_) => false,
        }
    }
}

impl From {
    fn mentions(&self, is_meant: Outside<'_>) -> bool {
        let within = |relation: &Relation| match relation {
            Relation::Table { .. } | Relation::Verbatim(_) => false,
            Relation::Derived { branches, .. } => {
                branches.iter().any(|branch| branch.mentions(is_meant))
            }
            Relation::Lateral { select, .. } => select.mentions(is_meant),
            Relation::Nested(from) => from.mentions(is_meant),
        };
        within(&self.first)
            || self.joins.iter().any(|join| {
                within(&join.relation) || join.on.iter().any(|it| it.mentions(is_meant))
            })
    }

    /// A full join is read in two passes: a left join, and then the right side's rows that it has
    /// not matched. Both are in one `from`, so that the rest of the statement need not change.
    pub fn without_full_joins(self, mut alias: impl FnMut() -> String) -> Self {
        let start = From {
            first: self.first,
            joins: Vec::new(),
        };
        self.joins.into_iter().fold(start, |mut left, join| {
            if join.kind != JoinKind::Full {
                left.joins.push(join);
                return left;
            }
            let (passes, one) = (alias(), || vec![Expr::integer(1).item()]);
            let rows = |from: From, filter: Vec<Expr>| {
                Expr::exists(Select {
                    items: one(),
                    from: Some(from),
                    filter,
                    ..Select::default()
                })
            };
            let unmatched = Expr::Apply(Operator::Not, vec![rows(left.clone(), join.on.clone())]);
            let pass = |number: i64, needed: Expr| Select {
                items: vec![Expr::integer(number).named("pass")],
                filter: vec![needed],
                ..Select::default()
            };
            let branches = vec![
                pass(1, rows(left.clone(), Vec::new())),
                pass(
                    2,
                    rows(join.relation.clone().alone(), vec![unmatched.clone()]),
                ),
            ];
            let within = |number: i64, conditions: Vec<Expr>| {
                Expr::Apply(
                    Operator::And,
                    [
                        vec![Expr::column(&passes, "pass").equals(Expr::integer(number))],
                        conditions,
                    ]
                    .concat(),
                )
            };
            let either = Expr::Apply(
                Operator::Or,
                vec![within(1, join.on), within(2, vec![unmatched])],
            );
            let relation = if left.joins.is_empty() {
                left.first
            } else {
                Relation::Nested(Box::new(left))
            };
            let joins = vec![
                Join {
                    kind: JoinKind::Left,
                    relation,
                    on: vec![within(1, Vec::new())],
                },
                Join {
                    kind: JoinKind::Left,
                    relation: join.relation,
                    on: vec![either],
                },
            ];
            From {
                first: Relation::Derived {
                    branches,
                    alias: passes,
                },
                joins,
            }
        })
    }
}

impl Select {
    pub fn combined(self, operator: SetOperator, other: Self) -> Self {
        Self {
            items: self.items.clone(),
            set: Some(Box::new((self, operator, other))),
            ..Self::default()
        }
    }

    pub fn mentions(&self, is_meant: Outside<'_>) -> bool {
        let own = self
            .items
            .iter()
            .map(|item| &item.expr)
            .chain(&self.filter)
            .chain(&self.group)
            .chain(&self.having);
        own.chain(self.order.iter().map(|order| &order.expr))
            .any(|expr| expr.mentions(is_meant))
            || self
                .from
                .as_ref()
                .is_some_and(|from| from.mentions(is_meant))
            || self
                .set
                .as_ref()
                .is_some_and(|set| set.0.mentions(is_meant) || set.2.mentions(is_meant))
    }

    /// Applies its limit by numbering the rows, within each partition. The items keep their names.
    fn limited_by_rank(mut self, partition: Vec<Expr>) -> Self {
        let (limit, offset, names) = (
            self.limit.take(),
            self.offset.take(),
            self.items
                .iter()
                .map(|item| item.alias.clone())
                .collect::<Vec<_>>(),
        );
        let function = if std::mem::take(&mut self.keeps_ties) {
            "rank"
        } else {
            "row_number"
        };
        let function = if self.distinct {
            "dense_rank"
        } else {
            function
        };
        if self.distinct {
            self.order_by_also(
                &self
                    .items
                    .iter()
                    .map(|item| item.expr.clone())
                    .collect::<Vec<_>>(),
            );
        }
        self.items
            .push(Expr::ranking(function, partition, std::mem::take(&mut self.order)).item());
        let mut outer = self.wrapped();
        let rank = outer.items.pop().map_or(Expr::integer(1), |item| item.expr);
        let end = limit.map(|limit| {
            offset.iter().fold(limit, |sum, skipped| {
                Expr::Apply(
                    Operator::Arithmetic(super::Arithmetic::Add),
                    vec![skipped.clone(), sum],
                )
            })
        });
        let bounds = [
            (Comparison::Greater, offset),
            (Comparison::LessOrEqual, end),
        ];
        outer
            .filter
            .extend(bounds.into_iter().filter_map(|(comparison, bound)| {
                Some(Expr::Apply(
                    Operator::Compare(comparison),
                    vec![rank.clone(), bound?],
                ))
            }));
        outer
            .items
            .iter_mut()
            .zip(names)
            .for_each(|(item, name)| item.alias = name);
        Self {
            order: vec![rank.ascending()],
            ..outer
        }
    }

    /// The same rows, ordered and limited by a select around this one.
    pub(super) fn ordered_outside(mut self) -> Self {
        let names: Vec<_> = self.items.iter().map(|item| item.alias.clone()).collect();
        let (limit, offset, keeps_ties) = (
            self.limit.take(),
            self.offset.take(),
            std::mem::take(&mut self.keeps_ties),
        );
        let mut keys = Vec::new();
        for Order { expr, direction } in std::mem::take(&mut self.order) {
            let position = self
                .items
                .iter()
                .position(|item| item.expr == expr)
                .unwrap_or(self.items.len());
            self.items
                .extend((position == self.items.len()).then(|| expr.item()));
            keys.push((position, direction));
        }
        let mut outer = Self {
            limit,
            offset,
            keeps_ties,
            ..self.wrapped()
        };
        outer.order = keys
            .into_iter()
            .map(|(at, direction)| Order {
                expr: outer.items[at].expr.clone(),
                direction,
            })
            .collect();
        outer.items.truncate(names.len());
        outer
            .items
            .iter_mut()
            .zip(names)
            .for_each(|(item, name)| item.alias = name);
        outer
    }

    pub fn without_ties(self) -> Self {
        if self.distinct {
            self.ordered_outside()
        } else {
            self
        }
        .limited_by_rank(Vec::new())
    }

    /// `intersect all` and `except all` pair each row with one like it, which the plain ones do
    /// once repeats are numbered.
    pub fn combined_by_numbering(self, operator: SetOperator, other: Self) -> Self {
        let names: Vec<_> = self.items.iter().map(|item| item.alias.clone()).collect();
        let numbered = |branch: Self| {
            let mut rows = branch.wrapped();
            let columns: Vec<Expr> = rows.items.iter().map(|item| item.expr.clone()).collect();
            rows.items.push(
                Expr::ranking(
                    "row_number",
                    columns.clone(),
                    columns.into_iter().take(1).map(Expr::ascending).collect(),
                )
                .item(),
            );
            rows
        };
        let mut whole = numbered(self)
            .combined(
                SetOperator {
                    keeps_repeats: false,
                    ..operator
                },
                numbered(other),
            )
            .wrapped();
        whole.items.pop();
        whole
            .items
            .iter_mut()
            .zip(names)
            .for_each(|(item, name)| item.alias = name);
        whole
    }

    /// A lateral subquery as a plain one, and the conditions that tie it to the outside, if
    /// equalities are all that do.
    pub fn decorrelated(
        mut self,
        alias: &str,
        is_outside: Outside<'_>,
    ) -> Option<(Self, Vec<Expr>)> {
        let (mut keys, mut ties) = (Vec::new(), Vec::new());
        for condition in self
            .filter
            .extract_if(.., |condition| condition.mentions(is_outside))
        {
            let Expr::Apply(Operator::Compare(Comparison::Equal), sides) = condition else {
                return None;
            };
            let [one, other] = <[Expr; 2]>::try_from(sides).ok()?;
            let (outer, inner) = if one.mentions(is_outside) {
                (one, other)
            } else {
                (other, one)
            };
            if outer.mentions(&|table| !is_outside(table)) {
                return None;
            }
            ties.push(Expr::column(alias, &format!("key{}_", keys.len())).equals(outer));
            keys.push(inner);
        }
        // With no `group by`, an aggregate gives a row even where nothing matches.
        if self.is_grouped() && self.group.is_empty() || self.set.is_some() {
            return None;
        }
        self.items.extend(
            keys.iter()
                .enumerate()
                .map(|(position, key)| key.clone().named(format!("key{position}_"))),
        );
        self.group.extend(
            keys.iter()
                .filter(|_| !self.group.is_empty())
                .cloned()
                .collect::<Vec<_>>(),
        );
        let select = if self.is_limited() {
            self.limited_by_rank(keys)
        } else {
            self
        };
        (!select.mentions(is_outside)).then_some((
            Self {
                order: Vec::new(),
                ..select
            },
            ties,
        ))
    }

    /// A subquery for each item, if there is at most one row.
    pub fn as_scalars(&self) -> Option<Vec<Expr>> {
        let is_total = self.is_grouped() && self.group.is_empty();
        let mut whole = Some(self.clone()).filter(|_| {
            self.set.is_none()
                && (is_total || self.limit == Some(Expr::integer(1)) && !self.distinct)
        })?;
        if !is_total {
            // All of them must pick the same row.
            let columns: Vec<Expr> = self
                .items
                .iter()
                .map(|item| item.expr.clone())
                .filter(|it| matches!(it, Expr::Column { .. }))
                .collect();
            whole.order_by_also(&columns);
        }
        whole
            .order
            .retain(|Order { expr, .. }| !matches!(expr, Expr::Literal(..)));
        Some(
            self.items
                .iter()
                .map(|item| {
                    Expr::Subquery(Box::new(Self {
                        items: vec![item.expr.clone().item()],
                        ..whole.clone()
                    }))
                })
                .collect(),
        )
    }
}
