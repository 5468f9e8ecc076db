//! Window functions, ordered aggregates, and aggregates with a `filter`.

use std::ops::RangeInclusive;

use super::aggregate::{self, as_called};
use super::cast::as_text;
use super::operand::Operand;
use super::{Clause, Resolver};
use crate::base::diagnostic::Span;
use crate::compile::hql::syntax::{self, Call, CallClauses, Form, Over};
use crate::compile::hql::typed::{Expr, Node};
use crate::compile::sql::{Arithmetic, Direction, Feature, Function, Operator};
use crate::model::{Kind, Type};

/// The signature of a function that needs an `over`.
struct WindowFunction {
    /// None if it is that of the first argument.
    returns: Option<Kind>,
    arity: RangeInclusive<usize>,
}

impl WindowFunction {
    fn of(function: &Function) -> Option<Self> {
        let (returns, arity) = match function {
            Function::RowNumber | Function::Rank | Function::DenseRank => (Some(Kind::Long), 0..=0),
            Function::PercentRank | Function::CumeDist => (Some(Kind::Double), 0..=0),
            Function::Ntile => (Some(Kind::Integer), 1..=1),
            Function::Lag | Function::Lead => (None, 1..=3),
            Function::FirstValue | Function::LastValue => (None, 1..=1),
            Function::NthValue => (None, 2..=2),
            _ => return None,
        };
        Some(Self { returns, arity })
    }
}

pub fn needs_window(name: &str) -> bool {
    WindowFunction::of(&Function::named(name)).is_some()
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

/// A call with a clause after it, which keeps its type.
fn followed_by<'m, const N: usize>(
    call: Expr<'m>,
    clause: Operator,
    operands: [&Expr<'m>; N],
) -> Expr<'m> {
    let ty = call.ty.clone();
    Expr::apply(
        clause,
        [call]
            .into_iter()
            .chain(operands.map(Expr::clone))
            .collect(),
        ty,
    )
}

/// A function of the database's own must be an aggregate if it has a `filter` or an `over`.
fn as_aggregate<'m>(value: Expr<'m>, call: &Call) -> Expr<'m> {
    match value.node {
        Node::Apply(Operator::Call(function), values) if function.name() == call.name.text => {
            Expr::aggregate(function, values, value.ty)
        }
        _ => value,
    }
}

impl<'m> Resolver<'m, '_> {
    fn sorted(&mut self, order: &[(syntax::Expr, Direction)]) -> Expr<'m> {
        let mut values = Vec::new();
        let mut directions = Vec::new();
        for (key, direction) in order {
            for part in self.window_key(key) {
                values.push(part);
                directions.push(*direction);
            }
        }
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

    pub(super) fn call_with_clauses(
        &mut self,
        expr: &syntax::Expr,
        clauses: &CallClauses,
    ) -> Operand<'m> {
        let Form::Call(call) = &expr.form else {
            return self.operand(expr);
        };
        let has_over = clauses.over.is_some();
        if has_over && !matches!(self.scope.clause, Clause::Select | Clause::Order) {
            return self.error(
                expr.span,
                "a window function can stand only in `select` and `order by`",
            );
        }

        let function = Function::named(&call.name.text.to_lowercase());
        let mut is_window_function = false;
        let mut value = if !clauses.within.is_empty() {
            self.ordered_aggregate(function, call, &clauses.within)
        } else if has_over && let Some(signature) = WindowFunction::of(&function) {
            if !signature.arity.contains(&call.arguments.len()) {
                return self.error(expr.span, "this call has the wrong number of arguments");
            }
            is_window_function = true;
            self.window_call(function, &signature, &call.arguments)
        } else {
            self.scope.is_windowed = has_over;
            let value = self.value(expr);
            self.scope.is_windowed = false;
            as_aggregate(value, call)
        };

        if let Some(filter) = &clauses.filter {
            let condition = self.condition(filter);
            value = with_aggregates(value, &|it| {
                followed_by(it, Operator::Filtered, [&condition])
            });
        }
        let Some(over) = &clauses.over else {
            return Operand::Value(value);
        };
        let [partition, order] = self.window(over);
        let windowed =
            |it| followed_by(it, Operator::Over(over.frame.clone()), [&partition, &order]);
        Operand::Value(if is_window_function {
            windowed(value)
        } else {
            with_aggregates(value, &windowed)
        })
    }

    /// The partition and the order.
    fn window(&mut self, over: &Over) -> [Expr<'m>; 2] {
        let keys = over.partition.iter().flat_map(|key| self.window_key(key));
        let partition = Expr::apply(Operator::Row, keys.collect(), Kind::Unknown);
        [partition, self.sorted(&over.order)]
    }

    fn window_call(
        &mut self,
        function: Function,
        signature: &WindowFunction,
        arguments: &[syntax::Expr],
    ) -> Expr<'m> {
        let values: Vec<Expr<'m>> = arguments.iter().map(|it| self.value(it)).collect();
        let ty = signature
            .returns
            .map_or_else(|| values[0].ty.clone(), Type::from);
        // Those with a type of their own take only counts. The others take a value, a count and a
        // default.
        let count = Type::from(Kind::Integer);
        let types = match signature.returns {
            Some(_) => [&count; 3],
            None => [&ty, &count, &ty],
        };
        let values = values
            .into_iter()
            .zip(types)
            .map(|(it, ty)| self.coerce(it, ty))
            .collect();
        Expr::call(function, values, ty)
    }

    /// A call with `within group`.
    fn ordered_aggregate(
        &mut self,
        function: Function,
        call: &Call,
        within: &[(syntax::Expr, Direction)],
    ) -> Expr<'m> {
        let order = self.sorted(within);
        if function == Function::Listagg {
            let mut list = self.list_aggregate(call, call.name.span);
            if let Node::Apply(_, operands) = &mut list.node {
                operands.push(order);
            }
            return list;
        }

        let key = order
            .operands()
            .first()
            .map(|key| key.ty.clone())
            .unwrap_or_default();
        let (takes, returns) = match function {
            Function::PercentileCont if key.kind.is_numeric() => {
                (Kind::Double.into(), Kind::Double.into())
            }
            Function::PercentileCont | Function::PercentileDisc | Function::Mode => {
                (Kind::Double.into(), key)
            }
            // `rank(value)` and its like tell where a row with this key would stand.
            _ => {
                let returns = WindowFunction::of(&function).and_then(|it| it.returns);
                (key, returns.unwrap_or_default().into())
            }
        };
        let mut values = Vec::new();
        for argument in &call.arguments {
            let value = self.value(argument);
            values.push(self.coerce(value, &takes));
        }
        let call = Expr::call(function, values, Kind::Unknown);
        Expr::aggregate(Function::WithinGroup, vec![call, order], returns)
    }

    pub(super) fn list_aggregate(&mut self, call: &Call, span: Span) -> Expr<'m> {
        let values: Vec<Expr<'m>> = call
            .arguments
            .iter()
            .map(|argument| as_text(self.value_as(argument, Kind::Text)))
            .collect();
        if values.len() != 2 {
            self.error(span, "`listagg` takes a value and a separator");
        }
        as_called(call, Expr::aggregate(Function::Listagg, values, Kind::Text))
    }

    /// `every` is the `min` of a condition, and `any` its `max`.
    pub(super) fn truth_aggregate(
        &mut self,
        extreme: Function,
        condition: &syntax::Expr,
    ) -> Operand<'m> {
        Operand::Value(aggregate::of_condition(extreme, self.condition(condition)))
    }

    /// The variances and standard deviations, by their formula where the database has no function.
    pub(super) fn statistic(&mut self, function: Function, number: &syntax::Expr) -> Operand<'m> {
        let value = self.value_as(number, Kind::Double);
        if self.dialect.has(Feature::StatisticalAggregates) {
            return Operand::Value(Expr::aggregate(function, vec![value], Kind::Double));
        }

        let times = |a: Expr<'m>, b| a.arithmetic(Arithmetic::Multiply, b, Kind::Double);
        let minus = |a: Expr<'m>, b| a.arithmetic(Arithmetic::Subtract, b, Kind::Double);
        let value = value.cast(Kind::Double);
        let mean = aggregate::of(Function::Avg, value.clone());
        let mean_square = aggregate::of(Function::Avg, times(value.clone(), value.clone()));
        let mut result = minus(mean_square, times(mean.clone(), mean));
        if matches!(function, Function::VarSamp | Function::StddevSamp) {
            let count = aggregate::of(Function::Count, value);
            let degrees_of_freedom = minus(count.clone(), Expr::integer(1));
            result = times(result, count).arithmetic(
                Arithmetic::Divide,
                degrees_of_freedom,
                Kind::Double,
            );
        }
        if matches!(function, Function::StddevPop | Function::StddevSamp) {
            // Rounding may leave a variance just below zero.
            result = result
                .wrapped_in(Function::Abs, [])
                .wrapped_in(Function::Sqrt, []);
        }
        Operand::Value(result)
    }
}
