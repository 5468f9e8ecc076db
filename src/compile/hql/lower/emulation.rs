//! What is not alike in every database: conditions as values, and the features that some lack.

use super::Lowering;
use crate::compile::hql::typed::{self, Node};
use crate::compile::sql::{Arithmetic, Expr, Feature, Function, Operator, Select};
use crate::model::Kind;
use crate::model::value::Value;

impl<'m> Lowering<'m, '_> {
    /// Reports that the dialect has no `what`, if it lacks the feature.
    pub(super) fn require(&mut self, feature: Feature, what: &str) {
        if !self.dialect.has(feature) {
            self.error(format!("{} has no {what}", self.dialect.name));
        }
    }

    pub(super) fn require_function(&mut self, function: &Function) {
        match function.feature() {
            Some(feature @ Feature::OrderedSetAggregates) => {
                self.require(feature, "such ordered aggregate")
            }
            Some(feature) => self.require(feature, &format!("`{}`", function.name())),
            None => {}
        }
    }

    /// Lowers an expression where a value is needed.
    pub(super) fn expr(&mut self, expr: &typed::Expr<'m>) -> Expr {
        let lowered = self.value_or_condition(expr);
        if self.dialect.has(Feature::Booleans) || !lowered.is_predicate() {
            return lowered;
        }
        // With no `else`, unknown stays null.
        Expr::case(vec![
            lowered.clone(),
            Expr::integer(1),
            lowered.negated(),
            Expr::integer(0),
        ])
    }

    /// Lowers an expression where a condition is needed.
    pub(super) fn condition(&mut self, expr: &typed::Expr<'m>) -> Expr {
        let is_sql = matches!(
            expr.node,
            Node::Fragment(..) | Node::Apply(Operator::Spliced, _)
        );
        let lowered = self.value_or_condition(expr);
        if self.dialect.has(Feature::Booleans) || is_sql || lowered.is_predicate() {
            lowered
        } else {
            lowered.equals(Expr::integer(1))
        }
    }

    pub(super) fn conditions(&mut self, conditions: &[typed::Expr<'m>]) -> Vec<Expr> {
        conditions.iter().map(|it| self.condition(it)).collect()
    }

    /// A `case` with no subject, whose `when`s are conditions.
    pub(super) fn searched_case(&mut self, operands: &[typed::Expr<'m>]) -> Expr {
        let mut lowered = Vec::with_capacity(operands.len());
        for branch in operands.chunks(2) {
            match branch {
                [when, then] => lowered.extend([self.condition(when), self.expr(then)]),
                otherwise => lowered.extend(self.all(otherwise)),
            }
        }
        Expr::case(lowered)
    }

    /// Without `filter`, the aggregate is given a null for each row that it should skip.
    pub(super) fn filtered(
        &mut self,
        aggregate: &typed::Expr<'m>,
        condition: &typed::Expr<'m>,
    ) -> Expr {
        let mut aggregate = self.expr(aggregate);
        let condition = self.condition(condition);
        match &mut aggregate {
            Expr::Apply(_, arguments) if !self.dialect.has(Feature::AggregateFilter) => {
                let first = if arguments.is_empty() {
                    Expr::integer(1)
                } else {
                    arguments.remove(0)
                };
                arguments.insert(0, Expr::case(vec![condition, first]));
                aggregate
            }
            _ => Expr::Apply(Operator::Filtered, vec![aggregate, condition]),
        }
    }

    /// A call over a window, which is given as its partition and its order.
    pub(super) fn windowed(
        &mut self,
        over: &Operator,
        call: &typed::Expr<'m>,
        window: &[typed::Expr<'m>],
    ) -> Expr {
        self.require(Feature::WindowFunctions, "window functions");
        let call = self.expr(call);
        let window = self.all(window);
        let windowed = |call, mut window: Vec<Expr>| {
            window.insert(0, call);
            Expr::Apply(over.clone(), window)
        };

        if !self.dialect.has(Feature::LagDefault)
            && let Expr::Apply(Operator::Call(function), arguments) = &call
            && let [value, distance, default] = arguments.as_slice()
        {
            // The default is for where there is no such row, and not for where that row has a null.
            let shifted = |value| {
                windowed(
                    Expr::call(function.clone(), vec![value, distance.clone()]),
                    window.clone(),
                )
            };
            let has_no_row = shifted(Expr::integer(1)).null_test();
            return Expr::case(vec![has_no_row, default.clone(), shifted(value.clone())]);
        }
        windowed(call, window)
    }

    /// `format(moment, pattern)`, with Java's pattern in the database's own letters.
    pub(super) fn formatted_date(&mut self, moment: &typed::Expr<'m>, pattern: &str) -> Expr {
        let pattern = self
            .dialect
            .date_pattern(pattern)
            .unwrap_or_else(|letters| {
                let name = self.dialect.name;
                self.error(format!(
                    "{name} has nothing for `{letters}` in a date's pattern"
                ));
                String::new()
            });
        let pattern = Expr::Literal(Value::Text(pattern), Kind::Text);
        Expr::call(Function::Format, vec![self.normalized(moment), pattern])
    }

    /// Gives a lowered select the limit and the offset of its query.
    pub(super) fn limited(&mut self, mut select: Select, query: &typed::Query<'m>) -> Select {
        let mut limit = query.limit.as_ref().map(|limit| self.expr(limit));
        let offset = query.offset.as_ref().map(|offset| self.expr(offset));
        if query.limit_is_percentage
            && let Some(percentage) = limit
        {
            self.require(Feature::FetchPercent, "limit by a percentage");
            limit = Some(percentage_of_rows(&select, &percentage));
        }
        select.limit = limit;
        select.offset = offset;
        if !query.with_ties {
            return select;
        }

        if select.order.is_empty() {
            // Every row ties with the last.
            select.limit = None;
            return select;
        }
        select.with_ties = true;
        if self.dialect.has(Feature::FetchWithTies) {
            return select;
        }
        self.require(Feature::WindowFunctions, "window functions");
        select.without_ties()
    }
}

/// A subquery for this percentage of the number of rows, rounded up.
fn percentage_of_rows(select: &Select, percentage: &Expr) -> Expr {
    let rows = Select {
        ctes: Vec::new(),
        ..select.clone()
    };
    let share = Expr::count_all()
        .arithmetic(Arithmetic::Multiply, percentage.clone())
        .arithmetic(
            Arithmetic::Divide,
            Expr::Literal(Value::Float(100.0), Kind::Double),
        );
    let rounded = Expr::call(Function::Ceiling, vec![share]).cast(Kind::Long);
    Expr::subquery(Select {
        items: vec![rounded.item()],
        ..rows.count(None)
    })
}
