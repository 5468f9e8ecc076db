//! Expressions of every form, their types, and the parameters among them.

use super::Resolver;
use super::flatten::Flat;
use super::operand::{Meaning, Operand};
use crate::base::diagnostic::Span;
use crate::compile::hql::plan::Parameter;
use crate::compile::hql::syntax::{self, Form};
use crate::compile::hql::typed::{ArgumentPart, Expr, Node};
use crate::compile::sql::{Arithmetic, Comparison, Function, JoinKind, Operator, fragment};
use crate::model::value::Value;
use crate::model::{Kind, Type};

/// The digits after the point that a value is known to have at most.
pub fn scale(ty: &Type) -> Option<u32> {
    if ty.kind.is_integral() {
        Some(0)
    } else {
        ty.scale
    }
}

/// The type of a value that may be any of these: the widest number, or else the first that is
/// known.
pub fn common_type<'e>(values: impl IntoIterator<Item = &'e Expr<'e>> + Clone) -> Type {
    let all = || values.clone().into_iter();
    let typed = || all().filter(|value| value.ty.kind != Kind::Unknown);
    // A constant decides the type only among other constants.
    let first = if all().all(Expr::is_constant) {
        typed().next()
    } else {
        typed().find(|value| !value.is_constant())
    };
    let Some(first) = first else {
        return Type::default();
    };
    if !first.ty.kind.is_numeric() {
        return first.ty.clone();
    }

    let widest = typed()
        .map(|value| value.ty.kind)
        .max_by_key(|kind| kind.numeric_rank());
    Type {
        scale: typed().try_fold(0, |most, value| Some(scale(&value.ty)?.max(most))),
        ..widest.unwrap_or(first.ty.kind).into()
    }
}

/// The type of a sum, a difference, a product or a quotient.
fn arithmetic_type(operator: Arithmetic, left: &Type, right: &Type) -> Type {
    let kind = match (left.kind.numeric_rank(), right.kind.numeric_rank()) {
        (Some(own), Some(other)) if own >= other => left.kind,
        (Some(_), Some(_)) => right.kind,
        _ => Kind::Unknown,
    };
    let scales = scale(left).zip(scale(right));
    let scale = match operator {
        Arithmetic::Add | Arithmetic::Subtract => scales.map(|(left, right)| left.max(right)),
        Arithmetic::Multiply => scales
            .map(|(left, right)| left.saturating_add(right))
            .filter(|scale| *scale <= 30),
        Arithmetic::Divide => None,
    };
    Type {
        scale,
        ..kind.into()
    }
}

impl<'m> Resolver<'m, '_> {
    pub(super) fn operand(&mut self, expr: &syntax::Expr) -> Operand<'m> {
        let span = expr.span;
        match &expr.form {
            Form::Missing => Operand::Invalid,
            Form::Name(_) | Form::Member(..) => self.path(expr, JoinKind::Inner),
            Form::Index(collection, index) => self.indexed(collection, index),
            Form::Treat(path, subclass) => self.treat(path, subclass),
            Form::Literal(value, ty) => Operand::Value(Expr::literal(value.clone(), ty.clone())),
            Form::Parameter(name) => {
                self.parameter(name);
                Operand::Value(Expr::parameter(name, ArgumentPart::Whole, Kind::Unknown))
            }
            Form::Call(call) => self.call(call, span),
            Form::CallWithClauses(call, clauses) => self.call_with_clauses(call, clauses),
            Form::Cast(value, target, sizes) => self.cast(value, target, sizes),
            Form::Typed(value, ty) => {
                let ty = Type::named(&ty.text).unwrap_or_default();
                Operand::Value(self.value(value).with_type(ty))
            }
            Form::Duration(amount, unit) => self.duration(amount, *unit),
            Form::Measured(duration, unit) => self.measured(duration, *unit),
            Form::Negate(number) => self.minus(number),
            Form::Arithmetic(operator, left, right) => {
                self.arithmetic(*operator, left, right, span)
            }
            Form::Row(parts) => Operand::Row(parts.iter().map(|it| self.operand(it)).collect()),
            Form::Subquery(query) => self.subquery(query),
            Form::Instantiation(_) => {
                self.error(span, "`new` can only stand in the outermost `select`")
            }
            Form::Case(case) => Operand::Value(self.case(case)),
            Form::And(conditions) => Operand::Value(Expr::all(self.conditions(conditions))),
            Form::Or(conditions) => Operand::Value(Expr::any(self.conditions(conditions))),
            Form::Not(condition) => Operand::Value(self.negation(condition)),
            Form::Exists(rows) => Operand::Value(self.exists(rows)),
            Form::Test {
                subject,
                negated,
                test,
            } => Operand::Value(self.test(subject, *negated, test, span)),
        }
    }

    fn conditions(&mut self, conditions: &[syntax::Expr]) -> Vec<Expr<'m>> {
        conditions
            .iter()
            .map(|condition| self.condition(condition))
            .collect()
    }

    /// One column's worth. An entity counts as its id.
    pub(super) fn value(&mut self, expr: &syntax::Expr) -> Expr<'m> {
        let operand = self.operand(expr);
        self.single(operand, expr.span)
    }

    pub(super) fn single(&mut self, operand: Operand<'m>, span: Span) -> Expr<'m> {
        let Some(flat) = self.flatten(operand, span) else {
            return Expr::null();
        };
        if flat.parts.len() != 1 {
            self.error_about(span, "has several columns, where one value is needed");
        }
        flat.into_expr()
    }

    /// One column's worth, which is of this type if it has none of its own.
    pub(super) fn single_as(
        &mut self,
        operand: Operand<'m>,
        span: Span,
        ty: impl Into<Type>,
    ) -> Expr<'m> {
        let value = self.single(operand, span);
        self.coerce(value, &ty.into())
    }

    /// A value that is of `kind` if it has no type of its own.
    pub(super) fn value_as(&mut self, expr: &syntax::Expr, kind: Kind) -> Expr<'m> {
        let value = self.value(expr);
        self.coerce(value, &kind.into())
    }

    /// Values that stand in for each other, and their common type.
    pub(super) fn alternatives(&mut self, values: Vec<Expr<'m>>) -> (Vec<Expr<'m>>, Type) {
        let ty = common_type(&values);
        (
            values
                .into_iter()
                .map(|value| self.coerce(value, &ty))
                .collect(),
            ty,
        )
    }

    /// A limit or an offset.
    pub(super) fn row_count(&mut self, count: &syntax::Expr) -> Expr<'m> {
        if !matches!(
            count.form,
            Form::Literal(Value::Integer(_) | Value::Decimal(_), _)
                | Form::Parameter(_)
                | Form::Missing
        ) {
            self.error(count.span, "expected a whole number or a parameter");
        }
        self.value_as(count, Kind::Long)
    }

    /// Hibernate puts a formula into arithmetic as it is, so `x - total` with the formula `a + b`
    /// is `x - a + b`.
    fn term(&mut self, operand: Operand<'m>, term: &syntax::Expr) -> Expr<'m> {
        let value = self.single(operand, term.span);
        let is_sum = |sql: &str| {
            fragment::outermost(sql)
                .iter()
                .skip(1)
                .any(|token| token == "+" || token == "-")
        };
        let is_bare = matches!(term.form, Form::Member(..) | Form::Name(_))
            && !term.span.of(self.text).ends_with(')');
        if !is_bare
            || !matches!(value.node, Node::Column(_, column) if column.sql().is_some_and(is_sum))
        {
            return value;
        }
        let message = format!(
            "Hibernate puts no parentheses around the formula of {}",
            self.quote(term.span)
        );
        self.warn(term.span, message, "add them in the mapping");
        let ty = value.ty.clone();
        Expr::apply(Operator::Unguarded, vec![value], ty)
    }

    fn minus(&mut self, number: &syntax::Expr) -> Operand<'m> {
        let operand = self.operand(number);
        if let Some(duration) = Self::negated_duration(&operand) {
            return duration;
        }
        Operand::Value(self.single_as(operand, number.span, Kind::Decimal).minus())
    }

    fn arithmetic(
        &mut self,
        operator: Arithmetic,
        left: &syntax::Expr,
        right: &syntax::Expr,
        span: Span,
    ) -> Operand<'m> {
        let (left_operand, right_operand) = (self.operand(left), self.operand(right));
        if let Some(temporal) =
            self.temporal_arithmetic(operator, &left_operand, &right_operand, span)
        {
            return temporal;
        }
        let left = self.term(left_operand, left);
        let right = self.term(right_operand, right);
        Operand::Value(self.numeric_arithmetic(operator, left, right))
    }

    fn numeric_arithmetic(
        &mut self,
        operator: Arithmetic,
        left: Expr<'m>,
        right: Expr<'m>,
    ) -> Expr<'m> {
        // A parameter takes the type of the number beside it.
        let beside = |other: &Expr<'m>| match other.ty.kind {
            kind if kind.is_numeric() => kind,
            _ => Kind::Decimal,
        };
        let (left_kind, right_kind) = (beside(&right), beside(&left));
        let mut left = self.coerce(left, &left_kind.into());
        let right = self.coerce(right, &right_kind.into());
        let ty = arithmetic_type(operator, &left.ty, &right.ty);

        // A decimal column may hold a whole number as an integer, which would be divided as one.
        let is_fraction = |value: &Expr<'m>| {
            matches!(
                value.as_literal(),
                Some(Value::Decimal(_) | Value::Float(_))
            )
        };
        let is_fractional = ty.kind.is_numeric() && !ty.kind.is_integral();
        if operator == Arithmetic::Divide
            && is_fractional
            && !is_fraction(&left)
            && !is_fraction(&right)
        {
            left = left.wrapped_in(Function::Fractional, []);
        }
        Expr::apply(Operator::Arithmetic(operator), vec![left, right], ty)
    }

    fn case(&mut self, case: &syntax::Case) -> Expr<'m> {
        let subject = case.subject.as_ref().map(|it| (self.operand(it), it.span));
        // Anything but one plain value is compared branch by branch.
        let plain = match &subject {
            Some((operand, span)) if !operand.is_adaptable() => self
                .flatten(operand.clone(), *span)
                .filter(|flat| flat.parts.len() == 1 && !matches!(flat.meaning, Meaning::Class(_))),
            _ => None,
        };

        let mut tests = Vec::new();
        let mut results = Vec::new();
        for (when, then) in &case.branches {
            tests.push(match (&subject, &plain) {
                (None, _) => self.condition(when),
                (Some(_), Some(plain)) => {
                    let candidate = (self.operand(when), when.span);
                    self.adapt(candidate, plain)
                        .map_or_else(Expr::null, Flat::into_expr)
                }
                (Some(subject), None) => {
                    let candidate = (self.operand(when), when.span);
                    self.compare(subject.clone(), Comparison::Equal, candidate)
                }
            });
            results.push(self.value(then));
        }
        if let Some(otherwise) = &case.otherwise {
            results.push(self.value(otherwise));
        }
        let (results, ty) = self.alternatives(results);

        let has_subject = plain.is_some();
        let mut operands = Vec::from_iter(plain.map(Flat::into_expr));
        let mut tests = tests.into_iter();
        for result in results {
            // The last result has no test if it is the `else`.
            operands.extend(tests.next());
            operands.push(result);
        }
        Expr::apply(Operator::Case { has_subject }, operands, ty)
    }

    /// Notes a parameter at its first use.
    pub(super) fn parameter(&mut self, name: &str) -> &mut Parameter {
        let known = self
            .parameters
            .iter()
            .position(|parameter| parameter.name == name);
        let position = known.unwrap_or_else(|| {
            self.parameters.push(Parameter {
                name: name.to_owned(),
                ty: None,
                is_list: false,
            });
            self.parameters.len() - 1
        });
        &mut self.parameters[position]
    }

    /// The first use that tells a parameter's type is the one that users are shown.
    pub(super) fn describe_parameter(&mut self, name: &str, description: Option<&str>, ty: &Type) {
        let parameter = self.parameter(name);
        if parameter.ty.is_some() {
            return;
        }
        parameter.ty = match description {
            Some(description) => Some(description.to_owned()),
            None if ty.kind == Kind::Unknown => None,
            None => Some(ty.java_name().to_owned()),
        };
    }
}
