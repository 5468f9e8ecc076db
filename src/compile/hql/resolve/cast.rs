//! `cast`, and the conversion of other values to text.

use super::Resolver;
use super::operand::Operand;
use super::predicate::native_boolean;
use crate::base::diagnostic::Diagnostic;
use crate::compile::hql::lexer::CURSOR;
use crate::compile::hql::syntax::{self, Name};
use crate::compile::hql::typed::{Expr, Node};
use crate::compile::sql::{Function, Operator};
use crate::model::{Kind, Type};

pub const CAST_TYPES: [&str; 10] = [
    "string",
    "integer",
    "long",
    "double",
    "float",
    "big_decimal",
    "boolean",
    "date",
    "time",
    "timestamp",
];

/// A value on its way to becoming text, which for a decimal shows all its mapped digits.
fn padded(value: Expr<'_>) -> Expr<'_> {
    match (value.ty.kind, value.ty.scale) {
        (Kind::Decimal, Some(scale)) => {
            value.wrapped_in(Function::Padded, [Expr::integer(scale.into())])
        }
        _ => value,
    }
}

/// A part of a concatenation.
pub fn as_text(part: Expr<'_>) -> Expr<'_> {
    if matches!(part.ty.kind, Kind::Text | Kind::Unknown) {
        part
    } else {
        padded(part).wrapped_in(Function::AsText, [])
    }
}

pub fn cast(value: Expr<'_>, kind: Kind) -> Expr<'_> {
    let value = match kind {
        _ if kind.is_integral() && value.ty.kind.is_numeric() && !value.ty.kind.is_integral() => {
            value.wrapped_in(Function::Rounded, [])
        }
        Kind::Text => padded(value),
        _ => native_boolean(value),
    };
    // Hibernate casts to its default column type, which for a decimal has two digits after the
    // point.
    Expr::apply(
        Operator::Cast(kind),
        vec![value],
        Type {
            scale: (kind == Kind::Decimal).then_some(2),
            ..kind.into()
        },
    )
}

impl<'m> Resolver<'m, '_> {
    pub(super) fn cast(
        &mut self,
        value: &syntax::Expr,
        target: &Name,
        sizes: &[u32],
    ) -> Operand<'m> {
        let sql_name = match target.text.to_lowercase().as_str() {
            "varchar" | "varchar2" => Some(Kind::Text),
            "bigint" => Some(Kind::Long),
            "decimal" | "numeric" => Some(Kind::Decimal),
            _ => None,
        };
        let kind = Kind::named(&target.text).or(sql_name);
        let value = self.value_as(value, Kind::Unknown);
        match kind {
            Some(kind) if matches!(value.node, Node::Parameter(_)) => {
                Operand::Value(cast(self.coerce(value, &kind.into()), kind))
            }
            Some(Kind::Decimal) if let [precision, rest @ ..] = sizes => {
                let scale = rest.first().copied().unwrap_or(0).min(1000);
                let sizes = [*precision, scale].map(|size| Expr::integer(size.into()));
                let ty = Type {
                    scale: Some(scale),
                    ..Kind::Decimal.into()
                };
                Operand::Value(
                    value
                        .wrapped_in(Function::SizedDecimal, sizes)
                        .with_type(ty),
                )
            }
            Some(Kind::Text) if let [length] = sizes => Operand::Value(
                cast(value, Kind::Text)
                    .wrapped_in(Function::Left, [Expr::integer((*length).into())]),
            ),
            Some(kind) => Operand::Value(cast(value, kind)),
            None if target.text == CURSOR => self.complete_type(),
            None => {
                let error = Diagnostic::error(
                    target.span,
                    format!("there is no type `{}` to cast to", target.text),
                );
                self.invalid(error.suggesting(&target.text, CAST_TYPES))
            }
        }
    }
}
