//! `count`, `sum`, `avg`, `min` and `max`.

use super::operand::{Operand, Part};
use super::{Clause, Resolver};
use crate::base::diagnostic::{Diagnostic, Span};
use crate::compile::hql::syntax::Call;
use crate::compile::hql::typed::Expr;
use crate::compile::sql::{JoinKind, Operator};
use crate::model::{Difference, Kind, Link, Mapping, ToOne, Type};

/// The aggregate of one value, typed as in JPA.
pub fn of<'m>(function: &str, distinct: bool, value: Expr<'m>) -> Expr<'m> {
    let ty: Type = match (function, value.ty.kind) {
        ("count", _) | ("sum", Kind::Integer) => Kind::Long.into(),
        ("avg", _) | ("sum", Kind::Float) => Kind::Double.into(),
        _ => value.ty.clone(),
    };
    let value = if function == "avg" {
        value.through("precise", [])
    } else {
        value
    };
    Expr::apply(
        Operator::Aggregate {
            name: function.to_owned(),
            distinct,
        },
        vec![value],
        ty,
    )
}

/// Not every database can take the least or the greatest of truth values.
pub fn extreme_truth<'m>(function: &str, condition: Expr<'m>) -> Expr<'m> {
    let condition = super::predicate::native(condition);
    let branches = vec![
        condition.clone(),
        Expr::integer(1),
        condition.negated_if(true),
        Expr::integer(0),
    ];
    of(
        function,
        false,
        Expr::apply(
            Operator::Case { has_subject: false },
            branches,
            Kind::Integer,
        ),
    )
    .equals(Expr::integer(1))
}

impl<'m> Resolver<'m, '_> {
    pub(super) fn aggregate(&mut self, function: &str, call: &Call, span: Span) -> Operand<'m> {
        if call.arguments.len() > 1 || call.arguments.is_empty() && function != "count" {
            return self.error(span, format!("`{function}` takes one argument"));
        }
        let is_windowed = std::mem::take(&mut self.scope.is_windowed);
        let was_aggregating = std::mem::replace(&mut self.scope.aggregating, !is_windowed);
        let argument = call
            .arguments
            .first()
            .map(|argument| (self.operand(argument), argument));
        self.scope.aggregating = was_aggregating;
        let allows_aggregates = matches!(
            self.scope.clause,
            Clause::Select | Clause::Having | Clause::Order
        );
        match argument {
            Some((Operand::Each(collection, part), argument))
                if !allows_aggregates
                    || self.version.has(Difference::ElementAggregatesPerOwner)
                        && function != "count" =>
            {
                self.aggregate_each(function, &collection, part, argument.span)
            }
            _ if was_aggregating => {
                self.error(span, "an aggregate cannot stand inside another".to_owned())
            }
            // Inside a subquery, it may be an aggregate of the query around it.
            _ if !allows_aggregates && self.outer.is_empty() => self.invalid(
                Diagnostic::error(span, "an aggregate cannot stand in this clause")
                    .with_help("test it in `having`"),
            ),
            None => Operand::Value(Expr::apply(
                Operator::Aggregate {
                    name: "count".to_owned(),
                    distinct: false,
                },
                Vec::new(),
                Kind::Long,
            )),
            Some((operand, argument)) => {
                self.aggregate_operand(function, call.distinct, operand, argument.span)
            }
        }
    }

    fn aggregate_operand(
        &mut self,
        function: &str,
        distinct: bool,
        operand: Operand<'m>,
        span: Span,
    ) -> Operand<'m> {
        let operand = match operand {
            Operand::Each(collection, part) => self.joined_part(&collection, part, span),
            Operand::Attribute(attribute) => match attribute.mapping {
                Mapping::Collection(_) => self.joined_part(&attribute, Part::Element, span),
                Mapping::ToOne(to_one) if self.joins_to_count(to_one) => {
                    self.implicit_join(&attribute, JoinKind::Inner, span)
                }
                Mapping::ToOne(_) => Operand::Row(
                    self.values(&attribute)
                        .into_iter()
                        .map(Operand::Value)
                        .collect(),
                ),
                _ => Operand::Attribute(attribute),
            },
            other => other,
        };
        if function != "count" {
            let value = self.single(operand, span);
            let value = self.coerce(value, &Kind::Decimal.into());
            if matches!(function, "sum" | "avg")
                && !value.ty.kind.is_numeric()
                && value.ty.kind != Kind::Unknown
            {
                return self.error(
                    span,
                    format!(
                        "`{function}` takes a number, and {} is not one",
                        self.quote(span)
                    ),
                );
            }
            return Operand::Value(if value.ty.kind == Kind::Boolean {
                extreme_truth(function, value)
            } else {
                of(function, distinct, value)
            });
        }
        let Some(flat) = self.flatten(operand, span) else {
            return Operand::Invalid;
        };
        let mut parts = flat.into_columns();
        if distinct && parts.len() > 1 {
            return Operand::Value(Expr::apply(
                Operator::Aggregate {
                    name: "count_distinct_rows".to_owned(),
                    distinct: false,
                },
                parts,
                Kind::Long,
            ));
        }
        parts.truncate(1);
        Operand::Value(of(function, distinct, Expr::row(parts)))
    }

    /// The join drops the rows that have no target from every other aggregate too.
    fn joins_to_count(&self, to_one: &ToOne) -> bool {
        let is_selected =
            self.scope.clause == Clause::Select && !self.version.has(Difference::CountReadsKey);
        is_selected
            || self.joins_for_key(to_one)
            || !matches!(
                to_one.link,
                Link::ForeignKey {
                    may_dangle: false,
                    ..
                }
            )
    }
}
