//! Expressions of every form, their types, and the parameters among them.

use super::Resolver;
use super::compare::is_pliant;
use super::operand::{Operand, Sort};
use crate::base::diagnostic::Span;
use crate::compile::hql::plan::Parameter;
use crate::compile::hql::syntax::{self, Form};
use crate::compile::hql::typed::{Expr, Node, Reading, Slot};
use crate::compile::sql::{Arithmetic, Comparison, JoinKind, Operator, fragment};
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
    let typed = || {
        values
            .clone()
            .into_iter()
            .filter(|value| value.ty.kind != Kind::Unknown)
    };
    let is_told = |value: &Expr<'_>| matches!(value.node, Node::Literal(_) | Node::Parameter(_));
    let mapped = typed().find(|value| !is_told(value));
    if mapped.is_none() && !values.clone().into_iter().all(is_told) {
        return Type::default();
    }
    let first = mapped
        .or(typed().next())
        .map(|value| value.ty.clone())
        .unwrap_or_default();
    match typed()
        .map(|value| value.ty.kind)
        .max_by_key(|kind| kind.numeric_rank())
        .filter(|_| first.kind.is_numeric())
    {
        Some(kind) => Type {
            scale: typed().try_fold(0, |most, value| Some(scale(&value.ty)?.max(most))),
            ..kind.into()
        },
        None => first,
    }
}

impl<'m> Resolver<'m, '_> {
    pub(super) fn operand(&mut self, expr: &syntax::Expr) -> Operand<'m> {
        let value = match &expr.form {
            Form::Missing => return Operand::Invalid,
            Form::Name(_) | Form::Member(..) => return self.path(expr, JoinKind::Inner),
            Form::Index(collection, index) => return self.indexed(collection, index),
            Form::Treat(path, subclass) => return self.treat(path, subclass),
            Form::Call(call) => return self.call(call, expr.span),
            Form::Cast(value, target, sizes) => return self.cast(value, target, sizes),
            Form::Typed(value, ty) => Expr {
                ty: Type::named(&ty.text).unwrap_or_default(),
                ..self.value(value)
            },
            Form::Refined(call, refinement) => return self.refined(call, refinement),
            Form::Duration(amount, unit) => return self.duration(amount, *unit),
            Form::Measured(duration, unit) => return self.measured(duration, *unit),
            Form::Row(parts) => {
                return Operand::Row(parts.iter().map(|part| self.operand(part)).collect());
            }
            Form::Subquery(query) => return self.subquery(query),
            Form::Instance(_) => {
                return self.error(
                    expr.span,
                    "`new` can only stand in the outermost `select`".to_owned(),
                );
            }
            Form::Literal(value, ty) => Expr::literal(value.clone(), ty.clone()),
            Form::Parameter(name) => {
                self.parameter(name);
                Expr::new(
                    Node::Parameter(Slot {
                        name: name.clone(),
                        reading: Reading::Whole,
                    }),
                    Kind::Unknown,
                )
            }
            Form::Negate(number) => {
                let operand = self.operand(number);
                if let Some(duration) = Self::negated_duration(&operand) {
                    return duration;
                }
                let number = self.single(operand, number.span);
                let number = self.coerce(number, &Kind::Decimal.into());
                let ty = number.ty.clone();
                Expr::apply(Operator::Negate, vec![number], ty)
            }
            Form::Arithmetic(operator, left, right) => {
                let sides = (self.operand(left), self.operand(right));
                if let Some(temporal) =
                    self.temporal_arithmetic(*operator, &sides.0, &sides.1, expr.span)
                {
                    return temporal;
                }
                let sides = (self.term(sides.0, left), self.term(sides.1, right));
                self.arithmetic(*operator, sides.0, sides.1)
            }
            Form::Case {
                subject,
                branches,
                otherwise,
            } => self.case(subject.as_deref(), branches, otherwise.as_deref()),
            Form::And(conditions) => Expr::all(self.conditions(conditions)),
            Form::Or(conditions) => Expr::any(self.conditions(conditions)),
            Form::Not(condition) => self.negation(condition),
            Form::Exists(rows) => self.exists(rows),
            Form::Test {
                subject,
                negated,
                test,
            } => self.test(subject, *negated, test, expr.span),
        };
        Operand::Value(value)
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
            self.error(
                span,
                format!(
                    "{} has several columns, where one value is needed",
                    self.quote(span)
                ),
            );
        }
        flat.into_expr()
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

    pub(super) fn row_count(&mut self, count: &syntax::Expr) -> Expr<'m> {
        if !matches!(
            count.form,
            Form::Literal(Value::Integer(_) | Value::Decimal(_), _)
                | Form::Parameter(_)
                | Form::Missing
        ) {
            self.error(
                count.span,
                "expected a whole number or a parameter".to_owned(),
            );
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

    fn arithmetic(&mut self, operator: Arithmetic, left: Expr<'m>, right: Expr<'m>) -> Expr<'m> {
        let beside = |other: &Expr<'m>| {
            if other.ty.kind.is_numeric() {
                other.ty.kind
            } else {
                Kind::Decimal
            }
        };
        let (left_kind, right_kind) = (beside(&right), beside(&left));
        let (mut left, right) = (
            self.coerce(left, &left_kind.into()),
            self.coerce(right, &right_kind.into()),
        );
        let kind = match (left.ty.kind.numeric_rank(), right.ty.kind.numeric_rank()) {
            (Some(own), Some(other)) => {
                if own >= other {
                    left.ty.kind
                } else {
                    right.ty.kind
                }
            }
            _ => Kind::Unknown,
        };
        let scales = scale(&left.ty).zip(scale(&right.ty));
        let scale = match operator {
            Arithmetic::Add | Arithmetic::Subtract => scales.map(|(left, right)| left.max(right)),
            Arithmetic::Multiply => scales
                .map(|(left, right)| left.saturating_add(right))
                .filter(|scale| *scale <= 30),
            Arithmetic::Divide => None,
        };
        let is_fraction = |value: &Expr<'m>| {
            matches!(
                value.node,
                Node::Literal(Value::Decimal(_) | Value::Float(_))
            )
        };
        if operator == Arithmetic::Divide
            && kind.is_numeric()
            && !kind.is_integral()
            && !is_fraction(&left)
            && !is_fraction(&right)
        {
            left = left.through("fractional", []);
        }
        Expr::apply(
            Operator::Arithmetic(operator),
            vec![left, right],
            Type {
                scale,
                ..kind.into()
            },
        )
    }

    fn case(
        &mut self,
        subject: Option<&syntax::Expr>,
        branches: &[(syntax::Expr, syntax::Expr)],
        otherwise: Option<&syntax::Expr>,
    ) -> Expr<'m> {
        let subject = subject.map(|subject| (self.operand(subject), subject.span));
        let flat = subject
            .clone()
            .filter(|(operand, _)| !is_pliant(operand))
            .and_then(|(operand, span)| self.flatten(operand, span));
        // Anything but one plain value is compared branch by branch.
        let simple =
            flat.filter(|flat| flat.parts.len() == 1 && !matches!(flat.sort, Sort::Class(_)));
        let (mut tests, mut results) = (Vec::new(), Vec::new());
        for (when, then) in branches {
            tests.push(match &subject {
                None => self.condition(when),
                Some(subject) => {
                    let candidate = (self.operand(when), when.span);
                    match &simple {
                        Some(flat) => self
                            .adapt(candidate, flat)
                            .map_or_else(Expr::null, |flat| flat.into_expr()),
                        None => self.compare(subject.clone(), Comparison::Equal, candidate),
                    }
                }
            });
            results.push(self.value(then));
        }
        results.extend(otherwise.map(|otherwise| self.value(otherwise)));
        let (results, ty) = self.alternatives(results);
        let has_subject = simple.is_some();
        let mut tests = tests.into_iter();
        let pairs = results
            .into_iter()
            .flat_map(|result| tests.next().into_iter().chain([result]));
        Expr::apply(
            Operator::Case { has_subject },
            simple
                .map(|flat| flat.into_expr())
                .into_iter()
                .chain(pairs)
                .collect(),
            ty,
        )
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
        let description = description.or((ty.kind != Kind::Unknown).then(|| ty.java_name()));
        let parameter = self.parameter(name);
        parameter.ty = parameter.ty.take().or(description.map(str::to_owned));
    }
}
