//! `count`, `sum`, `avg`, `min` and `max`.

use super::operand::{Operand, Part};
use super::{Clause, Resolver};
use crate::base::diagnostic::{Diagnostic, Span};
use crate::compile::hql::syntax::Call;
use crate::compile::hql::typed::{Expr, Node};
use crate::compile::sql::{Function, JoinKind, Operator};
use crate::model::{Difference, Kind, Link, Mapping, ToOne};

/// The aggregate of one value, typed as in JPA.
pub fn of(function: Function, mut value: Expr<'_>) -> Expr<'_> {
    let ty = match (&function, value.ty.kind) {
        (Function::Count, _) | (Function::Sum, Kind::Integer) => Kind::Long.into(),
        (Function::Avg, _) | (Function::Sum, Kind::Float) => Kind::Double.into(),
        _ => value.ty.clone(),
    };
    if function == Function::Avg {
        value = value.wrapped_in(Function::Precise, []);
    }
    Expr::aggregate(function, vec![value], ty)
}

/// An aggregate with the `distinct` of the call that it comes from.
pub fn as_called<'m>(call: &Call, mut aggregate: Expr<'m>) -> Expr<'m> {
    if let Node::Apply(Operator::Aggregate { distinct, .. }, _) = &mut aggregate.node {
        *distinct = call.distinct;
    }
    aggregate
}

/// The `min` or `max` of a condition, by way of 1 and 0, as not every database orders truth values.
pub fn of_condition(function: Function, condition: Expr<'_>) -> Expr<'_> {
    let condition = super::predicate::native_boolean(condition);
    let branches = vec![
        condition.clone(),
        Expr::integer(1),
        condition.negated(),
        Expr::integer(0),
    ];
    of(function, Expr::case(branches, Kind::Integer)).equals(Expr::integer(1))
}

impl<'m> Resolver<'m, '_> {
    pub(super) fn aggregate(&mut self, function: Function, call: &Call, span: Span) -> Operand<'m> {
        let is_count = function == Function::Count;
        let argument = match call.arguments.as_slice() {
            [] if is_count => None,
            [argument] => Some(argument),
            _ => return self.error(span, format!("`{}` takes one argument", function.name())),
        };
        let is_windowed = std::mem::take(&mut self.scope.is_windowed);
        let is_nested = std::mem::replace(&mut self.scope.in_aggregate, !is_windowed);
        let argument = argument.map(|argument| (self.operand(argument), argument.span));
        self.scope.in_aggregate = is_nested;

        let allows_aggregates = matches!(
            self.scope.clause,
            Clause::Select | Clause::Having | Clause::Order
        );
        let is_per_owner = !allows_aggregates
            || !is_count && self.version.has(Difference::ElementAggregatesPerOwner);
        match argument {
            Some((Operand::Each(collection, part), span)) if is_per_owner => {
                self.aggregate_each(function, &collection, part, span)
            }
            _ if is_nested => self.error(span, "an aggregate cannot stand inside another"),
            // Inside a subquery, it may be an aggregate of the query around it.
            _ if !allows_aggregates && self.outer.is_empty() => {
                let error = Diagnostic::error(span, "an aggregate cannot stand in this clause");
                self.invalid(error.with_help("test it in `having`"))
            }
            None => Operand::Value(Expr::count_all()),
            Some((operand, span)) => {
                let operand = self.joined_for_aggregate(operand, span);
                if is_count {
                    self.count(call, operand, span)
                } else {
                    self.value_aggregate(function, call, operand, span)
                }
            }
        }
    }

    fn joined_for_aggregate(&mut self, operand: Operand<'m>, span: Span) -> Operand<'m> {
        match operand {
            Operand::Each(collection, part) => self.joined_part(&collection, part, span),
            Operand::Attribute(attribute) => match attribute.mapping {
                Mapping::Collection(_) => self.joined_part(&attribute, Part::Element, span),
                Mapping::ToOne(to_one) if self.joins_to_count(to_one) => {
                    self.implicit_join(&attribute, JoinKind::Inner, span)
                }
                Mapping::ToOne(_) => {
                    let key = self.values(&attribute);
                    Operand::Row(key.into_iter().map(Operand::Value).collect())
                }
                _ => Operand::Attribute(attribute),
            },
            other => other,
        }
    }

    fn count(&mut self, call: &Call, operand: Operand<'m>, span: Span) -> Operand<'m> {
        let Some(flat) = self.flatten(operand, span) else {
            return Operand::Invalid;
        };
        let mut parts = flat.into_columns();
        if call.distinct && parts.len() > 1 {
            return Operand::Value(Expr::aggregate(
                Function::CountDistinctRows,
                parts,
                Kind::Long,
            ));
        }
        parts.truncate(1);
        Operand::Value(as_called(call, of(Function::Count, Expr::row(parts))))
    }

    /// `sum`, `avg`, `min` or `max`.
    fn value_aggregate(
        &mut self,
        function: Function,
        call: &Call,
        operand: Operand<'m>,
        span: Span,
    ) -> Operand<'m> {
        let value = self.single_as(operand, span, Kind::Decimal);
        let may_be_number = value.ty.kind.is_numeric() || value.ty.kind == Kind::Unknown;
        if matches!(function, Function::Sum | Function::Avg) && !may_be_number {
            let (name, argument) = (function.name(), self.quote(span));
            return self.error(
                span,
                format!("`{name}` takes a number, and {argument} is not one"),
            );
        }
        Operand::Value(match value.ty.kind {
            Kind::Boolean => of_condition(function, value),
            _ => as_called(call, of(function, value)),
        })
    }

    /// Whether to count a to-one's target and not its key. The join drops the rows that have no
    /// target from every other aggregate too.
    fn joins_to_count(&self, to_one: &ToOne) -> bool {
        let is_selected = self.scope.clause == Clause::Select;
        let is_key_reliable = matches!(
            to_one.link,
            Link::ForeignKey {
                may_dangle: false,
                ..
            }
        );
        is_selected && !self.version.has(Difference::CountReadsKey)
            || self.joins_for_key(to_one)
            || !is_key_reliable
    }
}
