//! Durations, and arithmetic on dates and times.

use super::Resolver;
use super::operand::Operand;
use crate::base::diagnostic::Span;
use crate::compile::hql::syntax::{self, Unit};
use crate::compile::hql::typed::{Expr, Node};
use crate::compile::sql::Arithmetic::{self, Add, Divide, Multiply, Subtract};
use crate::compile::sql::Function;
use crate::model::value::Value;
use crate::model::{Difference, Kind, Storage, Type};

/// A part of a duration, which stays apart until it is known what it is added to or measured in.
#[derive(Clone)]
pub enum Term<'m> {
    Amount(Expr<'m>, Unit),
    /// From the first moment to the second.
    Between(Expr<'m>, Expr<'m>),
}

/// In nanoseconds.
const SECOND: i64 = 1_000_000_000;

fn duration_type() -> Type {
    Type {
        storage: Storage::Nanoseconds,
        ..Kind::Long.into()
    }
}

/// Its length: in months for the units that have no fixed one, and else in nanoseconds.
fn length(unit: Unit) -> i64 {
    match unit {
        Unit::Year => 12,
        Unit::Quarter => 3,
        Unit::Month => 1,
        Unit::Week => 604_800 * SECOND,
        Unit::Day => 86_400 * SECOND,
        Unit::Hour => 3600 * SECOND,
        Unit::Minute => 60 * SECOND,
        Unit::Second => SECOND,
        Unit::Nanosecond => 1,
    }
}

fn is_in_months(unit: Unit) -> bool {
    unit <= Unit::Month
}

/// An amount of one unit in another of its kind.
pub fn converted(mut amount: Expr<'_>, from: Unit, to: Unit) -> Expr<'_> {
    let (from_length, to_length) = (length(from), length(to));
    if from_length == to_length {
        return amount;
    }
    if from_length < to_length {
        let divisor = Value::Float((to_length / from_length) as f64);
        return amount.arithmetic(Divide, Expr::literal(divisor, Kind::Double), Kind::Double);
    }

    let factor = from_length / to_length;
    if let Some(Value::Integer(count)) = amount.as_literal()
        && let Some(product) = count.checked_mul(factor)
    {
        return Expr::literal(Value::Integer(product), Kind::Long);
    }
    if !amount.ty.kind.is_integral() {
        return amount.arithmetic(Multiply, Expr::integer(factor), Kind::Double);
    }
    // A count of nanoseconds is soon too large for an integer.
    if to == Unit::Nanosecond {
        amount = amount.cast(Kind::BigInteger);
    }
    amount.arithmetic(Multiply, Expr::integer(factor), Kind::Long)
}

/// The time from one moment to another. In days and longer units, only whole ones count.
pub fn between<'m>(from: Expr<'m>, to: Expr<'m>, unit: Unit) -> Expr<'m> {
    let (function, own_unit) = match (from.ty.kind, to.ty.kind) {
        _ if is_in_months(unit) => (Function::MonthsBetween, Unit::Month),
        (Kind::Date, Kind::Date) => (Function::DaysBetween, Unit::Day),
        _ => (Function::SecondsBetween, Unit::Second),
    };
    let kind = match own_unit {
        Unit::Second => Kind::Double,
        _ => Kind::Long,
    };
    let amount = converted(Expr::call(function, vec![from, to], kind), own_unit, unit);
    if unit <= Unit::Day && amount.ty.kind == Kind::Double {
        Expr::call(Function::Truncate, vec![amount], Kind::Long)
    } else {
        amount
    }
}

/// A moment plus an amount of some unit, with the moment's type.
pub fn shifted<'m>(moment: Expr<'m>, amount: Expr<'m>, unit: Unit) -> Expr<'m> {
    let (function, own) = match unit {
        _ if is_in_months(unit) => (Function::AddMonths, Unit::Month),
        Unit::Week | Unit::Day => (Function::AddDays, Unit::Day),
        _ => (Function::AddSeconds, Unit::Second),
    };
    let kind = moment.ty.kind;
    let moment = if kind == Kind::Date && unit > Unit::Day {
        moment.cast(Kind::Timestamp)
    } else {
        moment
    };
    let sum = Expr::call(function, vec![moment, converted(amount, unit, own)], kind);
    if matches!(kind, Kind::Date | Kind::Time) {
        sum.cast(kind)
    } else {
        sum
    }
}

impl<'m> Term<'m> {
    fn negated(self) -> Self {
        match self {
            Self::Amount(amount, unit) => match amount.node {
                Node::Literal(Value::Integer(count)) => {
                    let negated = Value::Integer(count.saturating_neg());
                    Self::Amount(Expr::literal(negated, amount.ty), unit)
                }
                _ => Self::Amount(amount.minus(), unit),
            },
            Self::Between(from, to) => Self::Between(to, from),
        }
    }

    fn amount(self) -> (Expr<'m>, Unit) {
        match self {
            Self::Amount(amount, unit) => (amount, unit),
            Self::Between(from, to) => {
                let unit = if from.ty.kind == Kind::Date && to.ty.kind == Kind::Date {
                    Unit::Day
                } else {
                    Unit::Second
                };
                (between(from, to, unit), unit)
            }
        }
    }
}

/// None if it is not a duration.
fn terms<'m>(operand: &Operand<'m>) -> Option<Vec<Term<'m>>> {
    match operand {
        Operand::Duration(terms) => Some(terms.clone()),
        Operand::Value(value) if value.ty.storage == Storage::Nanoseconds => {
            Some(vec![Term::Amount(value.clone(), Unit::Nanosecond)])
        }
        _ => None,
    }
}

fn is_moment(operand: &Operand<'_>) -> bool {
    let value = match operand {
        Operand::Value(value) => Some(value),
        Operand::Subquery(query, _) => query.columns.first().map(|(value, _)| value),
        _ => None,
    };
    value.is_some_and(|value| value.ty.kind.is_temporal())
}

impl<'m> Resolver<'m, '_> {
    pub(super) fn duration(&mut self, amount: &syntax::Expr, unit: Unit) -> Operand<'m> {
        Operand::Duration(vec![Term::Amount(self.value_as(amount, Kind::Long), unit)])
    }

    pub(super) fn negated_duration(operand: &Operand<'m>) -> Option<Operand<'m>> {
        Some(Operand::Duration(
            terms(operand)?.into_iter().map(Term::negated).collect(),
        ))
    }

    /// None if neither side is a moment or a duration.
    pub(super) fn temporal_arithmetic(
        &mut self,
        operator: Arithmetic,
        left: &Operand<'m>,
        right: &Operand<'m>,
        span: Span,
    ) -> Option<Operand<'m>> {
        let mut right_terms = terms(right);
        if operator == Subtract {
            right_terms = right_terms.map(|terms| terms.into_iter().map(Term::negated).collect());
        }
        match (operator, terms(left), right_terms) {
            (Add | Subtract, Some(own), Some(others)) => {
                Some(Operand::Duration([own, others].concat()))
            }
            (Add, Some(_), None) | (Multiply, None, Some(_)) => {
                self.temporal_arithmetic(operator, right, left, span)
            }
            (Add | Subtract, None, Some(terms)) => Some(self.shifted_by(left.clone(), terms, span)),
            (Multiply, Some(terms), None) => Some(self.scaled(terms, right.clone(), span)),
            (Add, None, None)
                if self.version.has(Difference::Durations)
                    && is_moment(left)
                    && right.is_parameter() =>
            {
                let duration = self.parameter_as_duration(right.clone(), span);
                self.temporal_arithmetic(Add, left, &duration, span)
            }
            (Subtract, None, None) if self.are_moments(left, right) => {
                let (to, from) = self.align((left.clone(), span), (right.clone(), span))?;
                Some(Operand::Duration(vec![Term::Between(
                    from.into_expr(),
                    to.into_expr(),
                )]))
            }
            _ => None,
        }
    }

    /// From Hibernate 6 on, a parameter beside a moment is one too.
    fn are_moments(&self, left: &Operand<'m>, right: &Operand<'m>) -> bool {
        let is_inferred = |operand: &Operand<'m>| {
            operand.is_parameter() && self.version.has(Difference::Durations)
        };
        is_moment(left) && (is_moment(right) || is_inferred(right))
            || is_inferred(left) && is_moment(right)
    }

    fn shifted_by(&mut self, moment: Operand<'m>, terms: Vec<Term<'m>>, span: Span) -> Operand<'m> {
        let mut moment = self.single(moment, span);
        if !moment.ty.kind.is_temporal() {
            moment = self.coerce(moment, &Kind::Timestamp.into());
        }
        for (amount, unit) in terms.into_iter().map(Term::amount) {
            moment = shifted(moment, amount, unit);
        }
        Operand::Value(moment)
    }

    fn scaled(&mut self, terms: Vec<Term<'m>>, factor: Operand<'m>, span: Span) -> Operand<'m> {
        let factor = self.single_as(factor, span, Kind::Long);
        let scale = |term: Term<'m>| {
            let (amount, unit) = term.amount();
            let kind = amount.ty.kind;
            Term::Amount(amount.arithmetic(Multiply, factor.clone(), kind), unit)
        };
        Operand::Duration(terms.into_iter().map(scale).collect())
    }

    fn parameter_as_duration(&mut self, parameter: Operand<'m>, span: Span) -> Operand<'m> {
        Operand::Value(self.single_as(parameter, span, duration_type()))
    }

    /// The sum of some terms as a number of this unit.
    fn in_unit(&mut self, terms: Vec<Term<'m>>, unit: Unit, span: Span) -> Expr<'m> {
        let is_unmeasurable = |term: &Term<'m>| match term {
            Term::Amount(_, own) => is_in_months(*own) != is_in_months(unit),
            Term::Between(..) => false,
        };
        if terms.iter().any(is_unmeasurable) {
            let message = "months and years have no fixed length, \
                so they cannot be measured in other units";
            self.error(span, message);
        }
        let parts = terms.into_iter().map(|term| match term {
            Term::Between(from, to) => between(from, to, unit),
            Term::Amount(amount, own) => converted(amount, own, unit),
        });
        let sum = parts.reduce(|sum, part| sum.arithmetic(Add, part, Kind::Long));
        sum.unwrap_or_else(Expr::null).with_type(Kind::Long)
    }

    /// Up to Hibernate 5, the difference of two moments is whatever the database makes of it.
    pub(super) fn duration_value(&mut self, terms: Vec<Term<'m>>, span: Span) -> Expr<'m> {
        match terms.as_slice() {
            [Term::Between(from, to)] if !self.version.has(Difference::Durations) => {
                to.clone().arithmetic(Subtract, from.clone(), Kind::Unknown)
            }
            _ => self
                .in_unit(terms, Unit::Nanosecond, span)
                .with_type(duration_type()),
        }
    }

    /// `duration by unit`.
    pub(super) fn measured(&mut self, duration: &syntax::Expr, unit: Unit) -> Operand<'m> {
        let operand = match self.operand(duration) {
            Operand::Invalid => return Operand::Invalid,
            operand if operand.is_parameter() => self.parameter_as_duration(operand, duration.span),
            operand => operand,
        };
        match terms(&operand) {
            Some(terms) => Operand::Value(self.in_unit(terms, unit, duration.span)),
            None => self.error_about(duration.span, "is not a duration"),
        }
    }
}
