//! `any` and `all` for a database that has neither.

use crate::compile::sql::{Comparison, Expr, Function, Operator, Quantifier, Select};

impl Expr {
    /// The same condition with `exists`, for a place where unknown is as good as false. None if
    /// nothing would change.
    pub fn with_exists_for_quantifiers(&self) -> Option<Self> {
        let Self::Apply(operator, operands) = self else {
            return None;
        };
        match (operator, operands.as_slice()) {
            (Operator::And | Operator::Or, parts) => {
                let emulated: Vec<_> = parts
                    .iter()
                    .map(Self::with_exists_for_quantifiers)
                    .collect();
                if emulated.iter().all(Option::is_none) {
                    return None;
                }
                let parts = emulated
                    .into_iter()
                    .zip(parts)
                    .map(|(emulated, part)| emulated.unwrap_or_else(|| part.clone()));
                Some(Self::Apply(operator.clone(), parts.collect()))
            }
            (Operator::Quantified(comparison, quantifier), [value, Self::Subquery(rows)])
                if !value.has_aggregate() && !comparison.is_membership(*quantifier) =>
            {
                rows.clone()
                    .quantified_by_exists(value, *comparison, *quantifier)
            }
            _ => None,
        }
    }
}

impl Select {
    /// `any` holds if some row passes the comparison, and `all` if no row fails to pass it.
    fn quantified_by_exists(
        self,
        value: &Expr,
        comparison: Comparison,
        quantifier: Quantifier,
    ) -> Option<Expr> {
        let takes_conditions = !self.is_grouped() && !self.is_limited() && self.set.is_none();
        let mut rows = if takes_conditions {
            self
        } else {
            self.wrapped()
        };
        let holds = value.clone().compare(comparison, rows.items.pop()?.expr);
        rows.items = vec![Expr::integer(1).item()];

        Some(match quantifier {
            Quantifier::Any => {
                rows.filter.push(holds);
                Expr::exists(rows)
            }
            Quantifier::All => {
                let is_true = Expr::call(Function::NotDistinct, vec![holds, Expr::boolean(true)]);
                rows.filter.push(is_true.negated());
                Expr::exists(rows).negated()
            }
        })
    }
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
        let mut column = rows.values();
        column.truncate(1);
        let of_rows = |value: Expr| {
            Expr::subquery(Self {
                items: vec![value.item()],
                ..rows.clone()
            })
        };
        // The result for no rows, and what leaves an `and` or an `or` to its other terms.
        let (neutral, junction) = match quantifier {
            Quantifier::All => (Expr::boolean(true), Operator::And),
            Quantifier::Any => (Expr::boolean(false), Operator::Or),
        };

        let mut terms = Vec::new();
        for function in deciding_extremes(comparison, quantifier) {
            let extreme = of_rows(Expr::aggregate(function.clone(), column.clone()));
            terms.push(value.clone().compare(comparison, extreme));
        }
        let has_no_null = Expr::count_all().equals(Expr::aggregate(Function::Count, column));
        terms.push(of_rows(Expr::case(vec![has_no_null, neutral.clone()])));

        let count = of_rows(Expr::count_all());
        Expr::Apply(
            Operator::Case { has_subject: true },
            vec![
                count,
                Expr::integer(0),
                neutral,
                Expr::Apply(junction, terms),
            ],
        )
    }
}

fn deciding_extremes(comparison: Comparison, quantifier: Quantifier) -> &'static [Function] {
    use Comparison::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual};
    use Quantifier::{All, Any};

    match (comparison, quantifier) {
        (Equal | NotEqual, _) => &[Function::Min, Function::Max],
        (Greater | GreaterOrEqual, All) | (Less | LessOrEqual, Any) => &[Function::Max],
        (Greater | GreaterOrEqual, Any) | (Less | LessOrEqual, All) => &[Function::Min],
    }
}
