//! The functions of dates and times that take a unit, or that are made of others.

use super::Resolver;
use super::temporal::{between, converted, shifted};
use crate::compile::hql::syntax::{self, Form, Unit};
use crate::compile::hql::typed::Expr;
use crate::compile::sql::Arithmetic::{Add, Subtract};
use crate::compile::sql::Function;
use crate::model::value::Value;
use crate::model::{Difference, Kind};

impl<'m> Resolver<'m, '_> {
    /// None if the call is not of such a function.
    pub(super) fn temporal_function(
        &mut self,
        name: &str,
        arguments: &[syntax::Expr],
    ) -> Option<Expr<'m>> {
        let has_weeks = self.version.has(Difference::PortableFunctions);
        Some(match (name, arguments) {
            ("timestampadd" | "dateadd", [unit, amount, moment]) => {
                let unit = unit_of(unit)?;
                shifted(self.moment(moment), self.value_as(amount, Kind::Long), unit)
            }
            ("timestampdiff" | "datediff", [unit, from, to]) => {
                let unit = unit_of(unit)?;
                between(self.moment(from), self.moment(to), unit).with_type(Kind::Long)
            }
            ("trunc" | "truncate", [moment, unit]) => {
                let unit = unit_of(unit)?;
                let pattern = truncating_pattern(unit)?;
                truncated(self.moment(moment), unit, pattern)
            }
            ("epoch", [moment]) => epoch(self.moment(moment)),
            ("nanosecond", [moment]) => nanosecond(self.moment(moment)),
            ("weekofyear", [moment]) if has_weeks => {
                week(Function::DayOfYear, &self.moment(moment))
            }
            ("weekofmonth", [moment]) if has_weeks => week(Function::Day, &self.moment(moment)),
            _ => return None,
        })
    }

    fn moment(&mut self, argument: &syntax::Expr) -> Expr<'m> {
        self.value_as(argument, Kind::Timestamp)
    }
}

fn unit_of(argument: &syntax::Expr) -> Option<Unit> {
    match &argument.form {
        Form::Name(name) => Unit::named(&name.text),
        _ => None,
    }
}

/// A part of a moment, such as its quarter.
fn field<'m>(function: Function, moment: &Expr<'m>) -> Expr<'m> {
    Expr::call(function, vec![moment.clone()], Kind::Integer)
}

/// The pattern that formats a moment as the start of its unit. A quarter starts from its year, and
/// a week from its day.
fn truncating_pattern(unit: Unit) -> Option<&'static str> {
    match unit {
        Unit::Year | Unit::Quarter => Some("yyyy-01-01"),
        Unit::Month => Some("yyyy-MM-01"),
        Unit::Week | Unit::Day => Some("yyyy-MM-dd"),
        Unit::Hour => Some("yyyy-MM-dd HH:00:00"),
        Unit::Minute => Some("yyyy-MM-dd HH:mm:00"),
        Unit::Second => Some("yyyy-MM-dd HH:mm:ss"),
        Unit::Nanosecond => None,
    }
}

/// The start of a moment's unit, by formatting it and reading the text back, which any database
/// can.
fn truncated<'m>(moment: Expr<'m>, unit: Unit, pattern: &str) -> Expr<'m> {
    let kind = moment.ty.kind;
    let pattern = if unit <= Unit::Day && kind != Kind::Date {
        Expr::text(&format!("{pattern} 00:00:00"))
    } else {
        Expr::text(pattern)
    };
    let start = Expr::call(Function::Format, vec![moment.clone(), pattern], Kind::Text).cast(kind);
    match unit {
        Unit::Quarter => {
            let quarter = field(Function::Quarter, &moment);
            let quarters_before = quarter.arithmetic(Subtract, Expr::integer(1), Kind::Integer);
            shifted(start, quarters_before, Unit::Quarter)
        }
        Unit::Week => {
            // Monday is day 2.
            let day = field(Function::DayOfWeek, &moment).cast(Kind::Integer);
            let since_monday = day
                .arithmetic(Add, Expr::integer(5), Kind::Integer)
                .wrapped_in(Function::Mod, [Expr::integer(7)]);
            shifted(start, since_monday.minus(), Unit::Day)
        }
        _ => start,
    }
}

fn epoch(moment: Expr<'_>) -> Expr<'_> {
    let kind = if moment.ty.kind.is_zoned() {
        Kind::Instant
    } else {
        Kind::Timestamp
    };
    let start = Expr::literal(Value::text("1970-01-01 00:00:00"), kind);
    between(start, moment, Unit::Second).with_type(Kind::Long)
}

/// The nanoseconds since the start of the minute.
fn nanosecond(moment: Expr<'_>) -> Expr<'_> {
    let seconds = Expr::call(Function::Second, vec![moment], Kind::Double);
    let nanoseconds = converted(seconds, Unit::Second, Unit::Nanosecond);
    Expr::call(Function::Round, vec![nanoseconds], Kind::Long)
}

/// The week of the year or of the month, by which of them `day` counts in. Weeks start on a Sunday.
fn week<'m>(day: Function, moment: &Expr<'m>) -> Expr<'m> {
    let days =
        field(day, moment).arithmetic(Subtract, field(Function::DayOfWeek, moment), Kind::Integer);
    let weeks = converted(days, Unit::Day, Unit::Week);
    let weeks_before = Expr::call(Function::Ceiling, vec![weeks], Kind::Integer);
    weeks_before.arithmetic(Add, Expr::integer(1), Kind::Integer)
}
