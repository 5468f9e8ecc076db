//! Window functions, ordered aggregates, and aggregates with a `filter`.

use super::aggregate::{self, extreme_truth};
use super::operand::Operand;
use super::{Clause, Resolver};
use crate::base::diagnostic::Span;
use crate::compile::hql::syntax::{self, Call, Form, Refinement};
use crate::compile::hql::typed::{Expr, Node};
use crate::compile::sql::{Arithmetic, Direction, Operator};
use crate::model::{Kind, Type};

/// Each with its type, if that is not its first argument's, and how many arguments it takes.
const FUNCTIONS: [(&str, Option<Kind>, std::ops::RangeInclusive<usize>); 11] = [
    ("row_number", Some(Kind::Long), 0..=0),
    ("rank", Some(Kind::Long), 0..=0),
    ("dense_rank", Some(Kind::Long), 0..=0),
    ("percent_rank", Some(Kind::Double), 0..=0),
    ("cume_dist", Some(Kind::Double), 0..=0),
    ("ntile", Some(Kind::Integer), 1..=1),
    ("lag", None, 1..=3),
    ("lead", None, 1..=3),
    ("first_value", None, 1..=1),
    ("last_value", None, 1..=1),
    ("nth_value", None, 2..=2),
];

pub fn needs_window(function: &str) -> bool {
    FUNCTIONS.iter().any(|(name, ..)| *name == function)
}

/// Changes each aggregate in an expression, which may be a formula around several.
fn with_aggregates<'m>(expr: Expr<'m>, change: &dyn Fn(Expr<'m>) -> Expr<'m>) -> Expr<'m> {
    match expr.node {
        Node::Apply(ref operator, _) if operator.is_aggregate() => change(expr),
        Node::Apply(operator, operands) => Expr::apply(
            operator,
            operands
                .into_iter()
                .map(|it| with_aggregates(it, change))
                .collect(),
            expr.ty,
        ),
        _ => expr,
    }
}

impl<'m> Resolver<'m, '_> {
    fn sorted(&mut self, order: &[(syntax::Expr, Direction)]) -> Expr<'m> {
        let keys = order.iter().flat_map(|(key, direction)| {
            self.window_key(key)
                .into_iter()
                .map(|part| (part, *direction))
                .collect::<Vec<_>>()
        });
        let (values, directions) = keys.unzip();
        Expr::apply(Operator::Sorted(directions), values, Kind::Unknown)
    }

    /// A number is no position here, and as a constant it decides nothing.
    fn window_key(&mut self, key: &syntax::Expr) -> Vec<Expr<'m>> {
        if matches!(key.form, Form::Literal(..)) {
            Vec::new()
        } else {
            self.sort_key(key)
        }
    }

    pub(super) fn refined(
        &mut self,
        call: &syntax::Expr,
        Refinement {
            within,
            filter,
            over,
        }: &Refinement,
    ) -> Operand<'m> {
        let (span, Form::Call(plain)) = (call.span, &call.form) else {
            return self.operand(call);
        };
        if over.is_some() && !matches!(self.scope.clause, Clause::Select | Clause::Order) {
            return self.error(
                span,
                "a window function can stand only in `select` and `order by`".to_owned(),
            );
        }
        let name = plain.name.text.to_lowercase();
        let ranking = FUNCTIONS
            .iter()
            .find(|(known, ..)| *known == name && over.is_some() && within.is_empty());
        let mut value = match ranking {
            Some((_, _, takes)) if !takes.contains(&plain.arguments.len()) => {
                return self.error(
                    span,
                    "this call has the wrong number of arguments".to_owned(),
                );
            }
            Some((name, kind, _)) => {
                let mut values: Vec<Expr<'m>> = plain
                    .arguments
                    .iter()
                    .map(|argument| self.value(argument))
                    .collect();
                let ty = kind.map_or_else(|| values[0].ty.clone(), Type::from);
                let wanted = [
                    kind.map_or(ty.clone(), |_| Kind::Integer.into()),
                    Kind::Integer.into(),
                    ty.clone(),
                ];
                values = values
                    .into_iter()
                    .zip(&wanted)
                    .map(|(value, ty)| self.coerce(value, ty))
                    .collect();
                Expr::call(name, values, ty)
            }
            None if !within.is_empty() => self.ordered_aggregate(&name, plain, within),
            None => {
                self.scope.is_windowed = over.is_some();
                let value = self.value(call);
                self.scope.is_windowed = false;
                match value.node {
                    // One of the database's own.
                    Node::Apply(Operator::Call(name), values) if plain.name.text == name => {
                        Expr::apply(
                            Operator::Aggregate {
                                name,
                                distinct: false,
                            },
                            values,
                            value.ty,
                        )
                    }
                    _ => value,
                }
            }
        };
        if let Some(condition) = filter.as_ref().map(|filter| self.condition(filter)) {
            value = with_aggregates(value, &|it| {
                Expr::apply(
                    Operator::Filtered,
                    vec![it.clone(), condition.clone()],
                    it.ty,
                )
            });
        }
        let Some(over) = over else {
            return Operand::Value(value);
        };
        let partition = Expr::apply(
            Operator::Row,
            over.partition
                .iter()
                .flat_map(|key| self.window_key(key))
                .collect(),
            Kind::Unknown,
        );
        let order = self.sorted(&over.order);
        let windowed = |it: Expr<'m>| {
            Expr::apply(
                Operator::Over(over.frame.clone()),
                vec![it.clone(), partition.clone(), order.clone()],
                it.ty,
            )
        };
        Operand::Value(if ranking.is_some() {
            windowed(value)
        } else {
            with_aggregates(value, &windowed)
        })
    }

    fn ordered_aggregate(
        &mut self,
        name: &str,
        call: &Call,
        within: &[(syntax::Expr, Direction)],
    ) -> Expr<'m> {
        let (order, aggregate) = (self.sorted(within), |name: &str| Operator::Aggregate {
            name: name.to_owned(),
            distinct: false,
        });
        if name == "listagg" {
            let mut list = self.list_aggregate(call, call.name.span);
            if let Node::Apply(_, operands) = &mut list.node {
                operands.push(order);
            }
            return list;
        }
        let first = if let Node::Apply(_, keys) = &order.node {
            keys.first().map(|key| key.ty.clone()).unwrap_or_default()
        } else {
            Type::default()
        };
        let (takes, ty) = match name {
            "percentile_cont" => (
                Kind::Double.into(),
                if first.kind.is_numeric() {
                    Kind::Double.into()
                } else {
                    first
                },
            ),
            "percentile_disc" | "mode" => (Kind::Double.into(), first),
            _ => (
                first,
                FUNCTIONS
                    .iter()
                    .find(|(known, ..)| *known == name)
                    .and_then(|it| it.1)
                    .unwrap_or_default()
                    .into(),
            ),
        };
        let values = call.arguments.iter().map(|argument| {
            let value = self.value(argument);
            self.coerce(value, &takes)
        });
        Expr::apply(
            aggregate("within_group"),
            vec![Expr::call(name, values.collect(), Kind::Unknown), order],
            ty,
        )
    }

    pub(super) fn list_aggregate(&mut self, call: &Call, span: Span) -> Expr<'m> {
        let values: Vec<Expr<'m>> = call
            .arguments
            .iter()
            .map(|argument| super::function::as_text(self.value_as(argument, Kind::Text)))
            .collect();
        if values.len() != 2 {
            self.error(span, "`listagg` takes a value and a separator".to_owned());
        }
        Expr::apply(
            Operator::Aggregate {
                name: "listagg".to_owned(),
                distinct: call.distinct,
            },
            values,
            Kind::Text,
        )
    }

    /// `every` and `any`.
    pub(super) fn truth_aggregate(&mut self, name: &str, condition: &syntax::Expr) -> Operand<'m> {
        Operand::Value(extreme_truth(
            if name == "every" { "min" } else { "max" },
            self.condition(condition),
        ))
    }

    /// The variances and standard deviations, by their formula where the database has no function.
    pub(super) fn statistic(&mut self, name: &str, number: &syntax::Expr) -> Operand<'m> {
        let value = self.value_as(number, Kind::Double);
        if self.has_statistics {
            return Operand::Value(Expr::apply(
                Operator::Aggregate {
                    name: name.to_owned(),
                    distinct: false,
                },
                vec![value],
                Kind::Double,
            ));
        }
        let (times, minus) = (
            |a: Expr<'m>, b| a.arithmetic(Arithmetic::Multiply, b, Kind::Double),
            |a: Expr<'m>, b| a.arithmetic(Arithmetic::Subtract, b, Kind::Double),
        );
        let (value, of) = (value.cast(Kind::Double), |function, value| {
            aggregate::of(function, false, value)
        });
        let (mean, count) = (of("avg", value.clone()), of("count", value.clone()));
        let mut variance = minus(
            of("avg", times(value.clone(), value)),
            times(mean.clone(), mean),
        );
        if name.ends_with("samp") {
            variance = times(variance, count.clone()).arithmetic(
                Arithmetic::Divide,
                minus(count, Expr::integer(1)),
                Kind::Double,
            );
        }
        Operand::Value(if name.starts_with("stddev") {
            variance.through("abs", []).through("sqrt", [])
        } else {
            variance
        })
    }
}
