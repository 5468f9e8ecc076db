//! Comparing anything with anything: both sides become columns, and literals and parameters take
//! the other side's type.

use super::Resolver;
use super::flatten::Flat;
use super::operand::{Meaning, Operand, column_paths};
use crate::base::diagnostic::{Diagnostic, Span};
use crate::base::text::counted;
use crate::compile::hql::lexer::CURSOR;
use crate::compile::hql::syntax::Name;
use crate::compile::hql::typed::{ArgumentPart, Expr, Node, ParameterUse};
use crate::compile::sql::{Arithmetic, Comparison, Function, Operator};
use crate::model::value::{Moment, Value};
use crate::model::{Difference, EntityId, Kind, Link, Mapping, ToOne, Type};

pub type Spanned<'m> = (Operand<'m>, Span);

/// Whether a class goes by this name, which may leave out its package and its outer classes.
fn is_class_named(class: &str, name: &str) -> bool {
    let dotted = |name: &str| format!(".{}", name.replace('$', "."));
    dotted(class).ends_with(&dotted(name))
}

impl<'m> Resolver<'m, '_> {
    /// An operand in the terms of `other`, with as many parts.
    pub(super) fn adapt(
        &mut self,
        (operand, span): Spanned<'m>,
        other: &Flat<'m>,
    ) -> Option<Flat<'m>> {
        let first_type = other.parts.first().map(|part| &part.ty);
        let enum_type = first_type.filter(|ty| ty.kind == Kind::Enum);
        let parts = match (&operand, &other.meaning) {
            _ if let Some(parameter) = operand.as_parameter() => {
                self.parameter_parts(parameter, other)
            }
            (Operand::Unknown(name, _), _) if let Some(ty) = enum_type => {
                vec![self.enum_constant(name, ty)?]
            }
            // A constant may have the same name as an entity.
            (Operand::EntityName(entity), _) if let Some(ty) = enum_type => {
                let name = Name::new(&self.model[*entity].name, span);
                vec![self.enum_constant(&name, ty)?]
            }
            (Operand::EntityName(entity), Meaning::Class(labels)) => {
                vec![self.class_literal(*entity, labels, first_type?)]
            }
            (Operand::Value(value), Meaning::Class(labels))
                if let Some(Value::Integer(ordinal)) = value.as_literal()
                    && first_type?.kind == Kind::Text =>
            {
                vec![numbered_class(*ordinal, labels)]
            }
            (Operand::Value(value), _) if value.as_literal() == Some(&Value::Null) => {
                vec![Expr::null(); other.parts.len()]
            }
            _ => {
                let flat = self.flatten(operand, span)?;
                self.check_comparable(&flat, other, span)?;
                if flat.query.is_some() {
                    return Some(flat);
                }
                let pairs = flat.parts.into_iter().zip(&other.parts);
                pairs
                    .map(|(part, other)| self.coerce(part, &other.ty))
                    .collect()
            }
        };
        Some(Flat::new(parts, other.meaning.clone()))
    }

    /// The value that stands for an entity. One from another hierarchy, or with no value of its
    /// own, gets a value that matches nothing.
    fn class_literal(&self, entity: EntityId, labels: &[(Value, EntityId)], ty: &Type) -> Expr<'m> {
        let value = match labels.iter().find(|(_, id)| *id == entity) {
            Some((label, _)) => label.clone(),
            None if ty.kind.is_numeric() => Value::Integer(i32::MIN.into()),
            None => Value::text(&self.model[entity].full_name),
        };
        Expr::literal(value, ty.clone())
    }

    /// A constant of the enum that it is compared with, named alone or after its class.
    pub(super) fn enum_constant(&mut self, name: &Name, ty: &Type) -> Option<Expr<'m>> {
        let enumeration = ty.enumeration()?;
        let (class, constant) = name.text.rsplit_once('.').unwrap_or(("", &name.text));
        if constant == CURSOR {
            self.complete_constant(ty);
            return None;
        }
        if (class.is_empty() || is_class_named(&enumeration.class, class))
            && let Ok(value) = Value::parse_as(constant, ty)
        {
            return Some(Expr::literal(value, ty.clone()));
        }

        let message = format!("`{}` is not a constant of `{}`", name.text, ty.java_name());
        let constants = enumeration.constants.iter().map(String::as_str);
        self.report(Diagnostic::error(name.span, message).suggesting(constant, constants));
        None
    }

    /// The enum of a constant that is named after its class, as the first property of that type
    /// stores it.
    pub(super) fn enum_named(&self, constant: &str) -> Option<Type> {
        let (class, _) = constant.rsplit_once('.')?;
        let properties = self.model.entities.iter().flat_map(|it| &it.properties);
        let mut types = properties.flat_map(|property| self.model.column_types(&property.mapping));
        types.find(|ty| {
            ty.enumeration()
                .is_some_and(|it| is_class_named(&it.class, class))
        })
    }

    fn check_comparable(&mut self, flat: &Flat<'m>, other: &Flat<'m>, span: Span) -> Option<()> {
        if flat.parts.len() != other.parts.len() {
            let own = counted(flat.parts.len(), "column", "columns");
            let theirs = other.parts.len();
            self.error_about(
                span,
                &format!("has {own}, but what it is compared with has {theirs}"),
            );
            return None;
        }
        if let (Meaning::Entity(own), Meaning::Entity(theirs)) = (&flat.meaning, &other.meaning)
            && self.model.root(*own) != self.model.root(*theirs)
        {
            let (own, theirs) = (&self.model[*own].name, &self.model[*theirs].name);
            let pair = format!("a `{theirs}` with a `{own}`");
            if self.version.has(Difference::StrictTypes) {
                self.refuse(span, &format!("to compare {pair}"), "compare their ids");
            } else {
                self.warn(
                    span,
                    format!("this compares {pair}"),
                    "only their ids are compared",
                );
            }
        }
        self.check_types(flat, other, span);
        Some(())
    }

    /// A parameter that is compared with several columns is bound once for each.
    fn parameter_parts(&mut self, parameter: &ParameterUse, other: &Flat<'m>) -> Vec<Expr<'m>> {
        let (mapping, described) = match &other.meaning {
            Meaning::Entity(entity) => (
                self.model.id_property(*entity).map(|id| &id.mapping),
                Some(format!("{} id", self.model[*entity].name)),
            ),
            Meaning::Component(mapping) => (Some(*mapping), Some(self.model.type_label(mapping))),
            Meaning::Class(_) => (None, Some("Class".to_owned())),
            Meaning::Values => (None, None),
        };
        let mut paths = mapping
            .map_or_else(Vec::new, |mapping| column_paths(self.model, mapping))
            .into_iter();
        let part = |other_part: &Expr<'m>| {
            self.describe_parameter(&parameter.name, described.as_deref(), &other_part.ty);
            let argument_part = match (&other.meaning, paths.next().filter(|path| !path.is_empty()))
            {
                (Meaning::Class(labels), _) => ArgumentPart::Class(labels.clone()),
                (_, Some(path)) => ArgumentPart::Member(path),
                (_, None) => ArgumentPart::Whole,
            };
            Expr::parameter(&parameter.name, argument_part, other_part.ty.clone())
        };
        other.parts.iter().map(part).collect()
    }

    /// Gives a literal or an untyped parameter the type of what it stands beside.
    pub(super) fn coerce(&mut self, expr: Expr<'m>, ty: &Type) -> Expr<'m> {
        match &expr.node {
            Node::Parameter(parameter) if expr.ty.kind == Kind::Unknown => {
                self.describe_parameter(&parameter.name, None, ty);
                expr.with_type(ty.clone())
            }
            Node::Literal(Value::Boolean(truth)) if ty.kind == Kind::Boolean => {
                Expr::literal(Value::boolean(*truth, ty), ty.clone())
            }
            // The same enum may be stored by name in one place and by ordinal in another.
            Node::Literal(stored) if expr.ty.kind == Kind::Enum && ty.kind == Kind::Enum => {
                Value::parse_as(&stored.clone().read_as(&expr.ty).to_string(), ty)
                    .map_or(expr, |value| Expr::literal(value, ty.clone()))
            }
            Node::Literal(Value::Text(text))
                if ty.kind.is_temporal() || matches!(ty.kind, Kind::Uuid | Kind::Enum) =>
            {
                let has_time = ty.kind == Kind::Date
                    && Moment::parse(text).is_some_and(|moment| !moment.is_midnight());
                let ty = if has_time {
                    Kind::Timestamp.into()
                } else {
                    ty.clone()
                };
                Value::parse_as(text, &ty).map_or(expr, |value| Expr::literal(value, ty))
            }
            _ => expr,
        }
    }

    /// Both sides of a comparison. The side that knows its type goes first, and the other adapts.
    pub(super) fn align(
        &mut self,
        left: Spanned<'m>,
        right: Spanned<'m>,
    ) -> Option<(Flat<'m>, Flat<'m>)> {
        if let Some(keys) = self.align_on_property(&left.0, &right.0) {
            return Some(keys);
        }
        if let Some((right, left)) = self.align_on_property(&right.0, &left.0) {
            return Some((left, right));
        }
        let is_left_adapted = left.0.is_adaptable()
            && !right.0.is_parameter()
            && (left.0.is_parameter() || !right.0.is_adaptable());
        if is_left_adapted {
            let right = self.flatten(right.0, right.1)?;
            Some((self.adapt(left, &right)?, right))
        } else {
            let left = self.flatten(left.0, left.1)?;
            let right = self.adapt(right, &left)?;
            Some((left, right))
        }
    }

    /// A key that refers to a property is compared with that property of an entity, which saves a
    /// join.
    fn align_on_property(
        &mut self,
        key: &Operand<'m>,
        entity: &Operand<'m>,
    ) -> Option<(Flat<'m>, Flat<'m>)> {
        let Operand::Attribute(attribute) = key else {
            return None;
        };
        let Mapping::ToOne(ToOne {
            referenced: Some(path),
            link: Link::ForeignKey { .. },
            ..
        }) = attribute.mapping
        else {
            return None;
        };
        let theirs = match entity {
            Operand::Entity(instance) => self.referenced(instance.source, Some(path)),
            Operand::Attribute(other) if std::ptr::eq(other.mapping, attribute.mapping) => {
                self.values(other)
            }
            _ => return None,
        };
        Some((
            Flat::new(self.values(attribute), Meaning::Values),
            Flat::new(theirs, Meaning::Values),
        ))
    }

    pub(super) fn compare(
        &mut self,
        left: Spanned<'m>,
        comparison: Comparison,
        right: Spanned<'m>,
    ) -> Expr<'m> {
        if comparison == Comparison::Equal
            && let Some(test) = self.exact_class_test(&left.0, &right.0)
        {
            return test;
        }
        match self.align(left, right) {
            Some((left, right)) => compare_flat(left, comparison, right),
            None => Expr::null(),
        }
    }
}

/// Up to Hibernate 5, the classes of a hierarchy without a discriminator go by number.
fn numbered_class<'m>(ordinal: i64, labels: &[(Value, EntityId)]) -> Expr<'m> {
    let label = match usize::try_from(ordinal).ok().and_then(|at| labels.get(at)) {
        Some((label, _)) => label.clone(),
        None => Value::text(ordinal.to_string()),
    };
    Expr::literal(label, Kind::Text)
}

/// Rows are equal if all their parts are, which every database can say without row values.
pub fn compare_flat<'m>(left: Flat<'m>, comparison: Comparison, right: Flat<'m>) -> Expr<'m> {
    if left.query.is_some() || right.query.is_some() || !comparison.is_equality() {
        let [left, right] = comparable([left.into_expr(), right.into_expr()]);
        return left.compare(comparison, right);
    }
    let pairs = left
        .parts
        .into_iter()
        .zip(right.parts)
        .map(|pair| comparable(pair.into()));
    let pairs = pairs.map(|[left, right]| left.compare(comparison, right));
    if comparison == Comparison::Equal {
        Expr::all(pairs)
    } else {
        Expr::any(pairs)
    }
}

/// Marks what a database that keeps dates as text, and decimals as floats, must convert or round
/// before it compares.
pub fn comparable<const N: usize>(values: [Expr<'_>; N]) -> [Expr<'_>; N] {
    let has_time = values.iter().any(|value| value.ty.kind.has_date_and_time());
    values.map(|value| match value.ty.scale {
        _ if has_time && value.ty.kind == Kind::Date => value.wrapped_in(Function::StartOfDay, []),
        Some(scale @ 1..) if may_have_rounding_error(&value) => {
            value.wrapped_in(Function::Exact, [Expr::integer(scale.into())])
        }
        _ => value,
    })
}

/// Whether a decimal is computed in a way that should keep its scale, which a quotient does not.
fn may_have_rounding_error(value: &Expr<'_>) -> bool {
    match &value.node {
        Node::Apply(Operator::Arithmetic(operator), _) => *operator != Arithmetic::Divide,
        Node::Apply(Operator::Aggregate { function, .. }, _) => *function == Function::Sum,
        Node::Subquery(_) => true,
        _ => false,
    }
}
