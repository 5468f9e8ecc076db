//! Durations, and arithmetic on dates and times.

use super::Resolver;
use super::operand::Operand;
use crate::base::diagnostic::Span;
use crate::compile::hql::syntax::{self, Form, Unit};
use crate::compile::hql::typed::{Expr, Node};
use crate::compile::sql::Arithmetic::{self, Add, Divide, Multiply, Subtract};
use crate::compile::sql::Operator;
use crate::model::value::Value;
use crate::model::{Difference, Kind, Storage, Type};

/// A part of a duration, which stays apart until it is known what it is added to or measured in.
#[derive(Clone)]
pub enum Term<'m> {
    Amount(Expr<'m>, Unit),
    /// From the first moment to the second.
    Between(Expr<'m>, Expr<'m>),
}

const SECOND: i64 = 1_000_000_000;

fn duration_type() -> Type {
    Type {
        storage: Storage::Nanoseconds,
        ..Kind::Long.into()
    }
}

/// Its length: in months for the units that have no fixed one, and else in nanoseconds.
fn size(unit: Unit) -> i64 {
    [
        12,
        3,
        1,
        604_800 * SECOND,
        86_400 * SECOND,
        3600 * SECOND,
        60 * SECOND,
        SECOND,
        1,
    ][unit as usize]
}

fn is_in_months(unit: Unit) -> bool {
    unit <= Unit::Month
}

/// An amount of one unit in another of its kind.
fn converted(amount: Expr<'_>, from: Unit, to: Unit) -> Expr<'_> {
    let kind = if amount.ty.kind.is_integral() {
        Kind::Long
    } else {
        Kind::Double
    };
    match (size(from), size(to), &amount.node) {
        (own, other, _) if own == other => amount,
        (own, other, Node::Literal(Value::Integer(count)))
            if own > other
                && let Some(product) = count.checked_mul(own / other) =>
        {
            Expr::literal(Value::Integer(product), Kind::Long)
        }
        (own, other, _) if own > other => {
            // A count of nanoseconds is soon too large for an integer.
            let wide = if to == Unit::Nanosecond && kind == Kind::Long {
                amount.cast(Kind::BigInteger)
            } else {
                amount
            };
            wide.arithmetic(Multiply, Expr::integer(own / other), kind)
        }
        (own, other, _) => amount.arithmetic(
            Divide,
            Expr::literal(Value::Float((other / own) as f64), Kind::Double),
            Kind::Double,
        ),
    }
}

fn whole(number: Expr<'_>) -> Expr<'_> {
    Expr::call("truncate", vec![number], Kind::Long)
}

fn between<'m>(from: Expr<'m>, to: Expr<'m>, unit: Unit) -> Expr<'m> {
    let (function, own) = match (from.ty.kind, to.ty.kind) {
        _ if is_in_months(unit) => ("months_between", Unit::Month),
        (Kind::Date, Kind::Date) => ("days_between", Unit::Day),
        _ => ("seconds_between", Unit::Second),
    };
    let amount = converted(
        Expr::call(
            function,
            vec![from, to],
            if own == Unit::Second {
                Kind::Double
            } else {
                Kind::Long
            },
        ),
        own,
        unit,
    );
    if unit <= Unit::Day && amount.ty.kind == Kind::Double {
        whole(amount)
    } else {
        amount
    }
}

fn shifted<'m>(moment: Expr<'m>, amount: Expr<'m>, unit: Unit) -> Expr<'m> {
    let (function, own) = match unit {
        _ if is_in_months(unit) => ("add_months", Unit::Month),
        Unit::Week | Unit::Day => ("add_days", Unit::Day),
        _ => ("add_seconds", Unit::Second),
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
            Self::Amount(
                Expr {
                    node: Node::Literal(Value::Integer(count)),
                    ty,
                },
                unit,
            ) => Self::Amount(
                Expr::literal(Value::Integer(count.saturating_neg()), ty),
                unit,
            ),
            Self::Amount(amount, unit) => Self::Amount(
                Expr::apply(Operator::Negate, vec![amount.clone()], amount.ty),
                unit,
            ),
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

fn terms<'m>(operand: &Operand<'m>) -> Option<Vec<Term<'m>>> {
    match operand {
        Operand::Duration(terms) => Some(terms.clone()),
        Operand::Value(value) if value.ty.storage == Storage::Nanoseconds => {
            Some(vec![Term::Amount(value.clone(), Unit::Nanosecond)])
        }
        _ => None,
    }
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
        let kind_of = |operand: &Operand<'m>| match operand {
            Operand::Value(value) => Some(value.ty.kind),
            Operand::Subquery(query, _) => query.columns.first().map(|(value, _)| value.ty.kind),
            _ => None,
        };
        let (is_moment, is_open) = (
            |it| kind_of(it).is_some_and(Kind::is_temporal),
            super::compare::is_parameter,
        );
        let signed = |terms: Vec<Term<'m>>| {
            if operator == Subtract {
                terms.into_iter().map(Term::negated).collect()
            } else {
                terms
            }
        };
        Some(match (operator, terms(left), terms(right)) {
            (Add | Subtract, Some(own), Some(others)) => {
                Operand::Duration([own, signed(others)].concat())
            }
            (Add, Some(_), None) | (Multiply, None, Some(_)) => {
                return self.temporal_arithmetic(operator, right, left, span);
            }
            (Add | Subtract, None, Some(others)) => {
                let moment = self.single(left.clone(), span);
                let moment = if moment.ty.kind.is_temporal() {
                    moment
                } else {
                    self.coerce(moment, &Kind::Timestamp.into())
                };
                Operand::Value(
                    signed(others)
                        .into_iter()
                        .map(Term::amount)
                        .fold(moment, |moment, (amount, unit)| {
                            shifted(moment, amount, unit)
                        }),
                )
            }
            (Multiply, Some(own), None) => {
                let factor = self.single(right.clone(), span);
                let factor = self.coerce(factor, &Kind::Long.into());
                let scaled = |(amount, unit): (Expr<'m>, Unit)| {
                    Term::Amount(
                        amount
                            .clone()
                            .arithmetic(Multiply, factor.clone(), amount.ty.kind),
                        unit,
                    )
                };
                Operand::Duration(own.into_iter().map(Term::amount).map(scaled).collect())
            }
            (Add, None, None)
                if is_moment(left) && is_open(right) && self.version.has(Difference::Durations) =>
            {
                let duration = self.single(right.clone(), span);
                let duration = Operand::Value(self.coerce(duration, &duration_type()));
                return self.temporal_arithmetic(Add, left, &duration, span);
            }
            (Subtract, None, None)
                if is_moment(left) && is_moment(right)
                    || self.version.has(Difference::Durations)
                        && (is_moment(left) && is_open(right)
                            || is_open(left) && is_moment(right)) =>
            {
                let (to, from) = self.align((left.clone(), span), (right.clone(), span))?;
                Operand::Duration(vec![Term::Between(from.into_expr(), to.into_expr())])
            }
            _ => return None,
        })
    }

    fn in_unit(&mut self, terms: Vec<Term<'m>>, unit: Unit, span: Span) -> Expr<'m> {
        let part = |term: Term<'m>| match term {
            Term::Between(from, to) => between(from, to, unit),
            Term::Amount(amount, own) => {
                if is_in_months(own) != is_in_months(unit) {
                    self.error(
                        span,
                        "months and years have no fixed length, so they cannot be measured in other units".to_owned(),
                    );
                }
                converted(amount, own, unit)
            }
        };
        let parts: Vec<Expr<'m>> = terms.into_iter().map(part).collect();
        Expr {
            ty: Kind::Long.into(),
            ..parts
                .into_iter()
                .reduce(|sum, part| sum.arithmetic(Add, part, Kind::Long))
                .unwrap_or_else(Expr::null)
        }
    }

    /// Up to Hibernate 5, the difference of two moments is whatever the database makes of it.
    pub(super) fn duration_value(&mut self, terms: Vec<Term<'m>>, span: Span) -> Expr<'m> {
        match terms.as_slice() {
            [Term::Between(from, to)] if !self.version.has(Difference::Durations) => {
                to.clone().arithmetic(Subtract, from.clone(), Kind::Unknown)
            }
            _ => Expr {
                ty: duration_type(),
                ..self.in_unit(terms, Unit::Nanosecond, span)
            },
        }
    }

    pub(super) fn measured(&mut self, duration: &syntax::Expr, unit: Unit) -> Operand<'m> {
        let operand = match self.operand(duration) {
            open @ Operand::Value(Expr {
                node: Node::Parameter(_),
                ..
            }) => {
                let value = self.single(open, duration.span);
                Operand::Value(self.coerce(value, &duration_type()))
            }
            Operand::Invalid => return Operand::Invalid,
            other => other,
        };
        match terms(&operand) {
            Some(terms) => Operand::Value(self.in_unit(terms, unit, duration.span)),
            None => self.error(
                duration.span,
                format!("{} is not a duration", self.quote(duration.span)),
            ),
        }
    }

    /// The functions that take a unit, or that are made of others. None if the call is not one of
    /// them.
    pub(super) fn temporal_function(
        &mut self,
        name: &str,
        arguments: &[syntax::Expr],
    ) -> Option<Expr<'m>> {
        let unit = |word: &syntax::Expr| {
            if let Form::Name(name) = &word.form {
                Unit::named(&name.text)
            } else {
                None
            }
        };
        let part =
            |name: &str, moment: &Expr<'m>| Expr::call(name, vec![moment.clone()], Kind::Integer);
        let minus_one =
            |number: Expr<'m>| number.arithmetic(Subtract, Expr::integer(1), Kind::Integer);
        Some(match (name, arguments) {
            ("timestampadd" | "dateadd", [word, amount, moment]) if let Some(unit) = unit(word) => {
                shifted(
                    self.value_as(moment, Kind::Timestamp),
                    self.value_as(amount, Kind::Long),
                    unit,
                )
            }
            ("timestampdiff" | "datediff", [word, from, to]) if let Some(unit) = unit(word) => {
                Expr {
                    ty: Kind::Long.into(),
                    ..between(
                        self.value_as(from, Kind::Timestamp),
                        self.value_as(to, Kind::Timestamp),
                        unit,
                    )
                }
            }
            ("trunc" | "truncate", [moment, word])
                if let Some(unit) = unit(word).filter(|unit| *unit != Unit::Nanosecond) =>
            {
                let moment = self.value_as(moment, Kind::Timestamp);
                let kept = [
                    "yyyy-01-01",
                    "yyyy-01-01",
                    "yyyy-MM-01",
                    "yyyy-MM-dd",
                    "yyyy-MM-dd",
                    "yyyy-MM-dd HH:00:00",
                    "yyyy-MM-dd HH:mm:00",
                    "yyyy-MM-dd HH:mm:ss",
                ];
                let midnight = if unit <= Unit::Day && moment.ty.kind != Kind::Date {
                    " 00:00:00"
                } else {
                    ""
                };
                let pattern = Expr::text(&format!("{}{midnight}", kept[unit as usize]));
                let start = Expr::call("format", vec![moment.clone(), pattern], Kind::Text)
                    .cast(moment.ty.kind);
                let since_monday = || {
                    Expr::call(
                        "mod",
                        vec![
                            part("dayofweek", &moment).cast(Kind::Integer).arithmetic(
                                Add,
                                Expr::integer(5),
                                Kind::Integer,
                            ),
                            Expr::integer(7),
                        ],
                        Kind::Integer,
                    )
                };
                match unit {
                    Unit::Quarter => {
                        shifted(start, minus_one(part("quarter", &moment)), Unit::Quarter)
                    }
                    Unit::Week => shifted(
                        start,
                        Expr::apply(Operator::Negate, vec![since_monday()], Kind::Integer),
                        Unit::Day,
                    ),
                    _ => start,
                }
            }
            ("epoch", [moment]) => {
                let moment = self.value_as(moment, Kind::Timestamp);
                let start = Expr::literal(
                    Value::text("1970-01-01 00:00:00"),
                    if moment.ty.kind.is_zoned() {
                        Kind::Instant
                    } else {
                        Kind::Timestamp
                    },
                );
                Expr {
                    ty: Kind::Long.into(),
                    ..between(start, moment, Unit::Second)
                }
            }
            ("nanosecond", [moment]) => {
                let seconds = Expr::call(
                    "second",
                    vec![self.value_as(moment, Kind::Timestamp)],
                    Kind::Double,
                );
                Expr::call(
                    "round",
                    vec![converted(seconds, Unit::Second, Unit::Nanosecond)],
                    Kind::Long,
                )
            }
            // Weeks that start on a Sunday, counted from the first such day.
            ("weekofyear" | "weekofmonth", [moment])
                if self.version.has(Difference::PortableFunctions) =>
            {
                let moment = self.value_as(moment, Kind::Timestamp);
                let days = part(
                    if name == "weekofyear" {
                        "dayofyear"
                    } else {
                        "day"
                    },
                    &moment,
                )
                .arithmetic(Subtract, part("dayofweek", &moment), Kind::Integer);
                Expr::call(
                    "ceiling",
                    vec![converted(days, Unit::Day, Unit::Week)],
                    Kind::Integer,
                )
                .arithmetic(Add, Expr::integer(1), Kind::Integer)
            }
            _ => return None,
        })
    }
}
