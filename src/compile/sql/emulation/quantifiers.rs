//! `any` and `all` for a database that has neither.

use crate::compile::sql::ast::{Comparison, Expr, Operator, Quantifier, Select};
use crate::model::Kind;
use crate::model::value::Value;

impl Expr {
    /// The same condition with `exists`, for a place where unknown is as good as false. None if
    /// nothing would change.
    pub fn with_exists_for_quantifiers(&self) -> Option<Self> {
        let Self::Apply(operator, operands) = self else {
            return None;
        };
        match (operator, operands.as_slice()) {
            (Operator::And | Operator::Or, parts) => {
                let plain: Vec<Option<Self>> = parts
                    .iter()
                    .map(Self::with_exists_for_quantifiers)
                    .collect();
                let has_changed = plain.iter().any(Option::is_some);
                let parts = plain
                    .into_iter()
                    .zip(parts)
                    .map(|(plain, part)| plain.unwrap_or_else(|| part.clone()));
                has_changed.then(|| Self::Apply(operator.clone(), parts.collect()))
            }
            (Operator::Quantified(comparison, quantifier), [value, Self::Subquery(rows)])
                if !value.has_aggregate() && !comparison.is_membership(*quantifier) =>
            {
                let mut rows = if rows.is_grouped() || rows.is_limited() || rows.set.is_some() {
                    rows.clone().wrapped()
                } else {
                    (**rows).clone()
                };
                let selected = std::mem::replace(&mut rows.items, vec![Self::integer(1).item()])
                    .pop()?
                    .expr;
                let holds = Self::Apply(
                    Operator::Compare(*comparison),
                    vec![value.clone(), selected],
                );
                let not = |condition| Self::Apply(Operator::Not, vec![condition]);
                let is_true = |condition| {
                    Self::Apply(
                        Operator::Call("not_distinct".to_owned()),
                        vec![condition, truth(true)],
                    )
                };
                let is_all = *quantifier == Quantifier::All;
                rows.filter
                    .push(if is_all { not(is_true(holds)) } else { holds });
                let exists = Self::Apply(Operator::Exists, vec![Self::Subquery(Box::new(rows))]);
                Some(if is_all { not(exists) } else { exists })
            }
            _ => None,
        }
    }
}

impl Comparison {
    /// `= any` is `in`, and `<> all` is `not in`.
    pub fn is_membership(self, quantifier: Quantifier) -> bool {
        matches!(
            (self, quantifier),
            (Self::Equal, Quantifier::Any) | (Self::NotEqual, Quantifier::All)
        )
    }
}

fn truth(truth: bool) -> Expr {
    Expr::Literal(Value::Boolean(truth), Kind::Boolean)
}

impl Select {
    /// `value > all (rows)` and its like for a database that has no quantifiers, with the same
    /// three-valued result.
    ///
    /// Only the extremes of the rows can decide a comparison, and a null among them leaves it open
    /// if they do not. The value stays outside the subqueries, as it may be an aggregate of the
    /// query around them.
    pub fn quantified_by_aggregates(
        self,
        value: &Expr,
        comparison: Comparison,
        quantifier: Quantifier,
    ) -> Expr {
        let rows = self.wrapped();
        let column: Vec<Expr> = rows
            .items
            .iter()
            .take(1)
            .map(|item| item.expr.clone())
            .collect();
        let of_rows = |expr: Expr| {
            Expr::Subquery(Box::new(Self {
                items: vec![expr.item()],
                ..rows.clone()
            }))
        };
        let is_all = quantifier == Quantifier::All;
        let extremes: &[&str] = match comparison {
            Comparison::Equal | Comparison::NotEqual => &["min", "max"],
            Comparison::Greater | Comparison::GreaterOrEqual => {
                if is_all {
                    &["max"]
                } else {
                    &["min"]
                }
            }
            Comparison::Less | Comparison::LessOrEqual => {
                if is_all {
                    &["min"]
                } else {
                    &["max"]
                }
            }
        };
        let against = |extreme: &&str| {
            Expr::Apply(
                Operator::Compare(comparison),
                vec![
                    value.clone(),
                    of_rows(Expr::aggregate(extreme, column.clone())),
                ],
            )
        };
        let count = || Expr::aggregate("count", Vec::new());
        let unless_null = vec![
            count().equals(Expr::aggregate("count", column.clone())),
            truth(is_all),
        ];
        let mut terms: Vec<Expr> = extremes.iter().map(against).collect();
        terms.push(of_rows(Expr::Apply(
            Operator::Case { has_subject: false },
            unless_null,
        )));
        let verdict = Expr::Apply(if is_all { Operator::And } else { Operator::Or }, terms);
        Expr::Apply(
            Operator::Case { has_subject: true },
            vec![of_rows(count()), Expr::integer(0), truth(is_all), verdict],
        )
    }
}
