//! Comparing anything with anything: both sides become columns, and literals and parameters take
//! the other side's type.

use super::Resolver;
use super::operand::{Attribute, Operand, Sort, column_paths};
use crate::base::diagnostic::{Diagnostic, Span};
use crate::compile::hql::lexer::CURSOR;
use crate::compile::hql::syntax::Name;
use crate::compile::hql::typed::{Expr, Node, Query, Reading, Slot};
use crate::compile::sql::{Arithmetic, Comparison, JoinKind, Operator};
use crate::model::value::{Moment, Value};
use crate::model::{Difference, Kind, Link, Mapping, ToOne, Type};

pub type Spanned<'m> = (Operand<'m>, Span);

/// An operand as the columns that identify it.
#[derive(Clone)]
pub struct Flat<'m> {
    pub parts: Vec<Expr<'m>>,
    pub sort: Sort<'m>,
    /// The subquery that selects the parts, if they are not the current query's own.
    pub query: Option<Box<Query<'m>>>,
}

impl<'m> Flat<'m> {
    fn new(parts: Vec<Expr<'m>>, sort: Sort<'m>) -> Self {
        Self {
            parts,
            sort,
            query: None,
        }
    }

    /// A value, a row or a subquery.
    pub fn into_expr(self) -> Expr<'m> {
        match self.query {
            Some(query) => Expr::new(
                Node::Subquery(query),
                self.parts
                    .first()
                    .map(|part| part.ty.clone())
                    .unwrap_or_default(),
            ),
            None => Expr::row(self.parts),
        }
    }

    pub fn into_columns(self) -> Vec<Expr<'m>> {
        if self.query.is_some() {
            vec![self.into_expr()]
        } else {
            self.parts
        }
    }
}

/// Whether an operand takes its meaning from what it is compared with.
pub fn is_pliant(operand: &Operand<'_>) -> bool {
    match operand {
        Operand::Value(expr) => matches!(expr.node, Node::Parameter(_) | Node::Literal(_)),
        Operand::Row(parts) => parts.iter().all(is_pliant),
        Operand::EntityName(_) | Operand::Unknown(..) => true,
        _ => false,
    }
}

pub fn is_parameter(operand: &Operand<'_>) -> bool {
    matches!(
        operand,
        Operand::Value(Expr {
            node: Node::Parameter(_),
            ..
        })
    )
}

impl<'m> Resolver<'m, '_> {
    /// None if a fault has been reported.
    pub(super) fn flatten(&mut self, operand: Operand<'m>, span: Span) -> Option<Flat<'m>> {
        Some(match operand {
            Operand::Invalid => return None,
            Operand::Unknown(name, _) if let Some(ty) = self.enum_named(&name.text) => {
                Flat::new(vec![self.enum_constant(&name, &ty)?], Sort::Values)
            }
            Operand::Unknown(_, fault) => {
                self.report(*fault);
                return None;
            }
            Operand::Value(expr) => Flat::new(vec![expr], Sort::Values),
            Operand::Entity(instance) => {
                Flat::new(self.key(instance.source), Sort::Entity(instance.entity))
            }
            Operand::Class(class) => Flat::new(vec![class.expr], Sort::Class(class.labels)),
            Operand::Row(operands) => {
                let flats: Vec<_> = operands
                    .into_iter()
                    .map(|part| self.flatten(part, span))
                    .collect();
                Flat::new(
                    flats
                        .into_iter()
                        .collect::<Option<Vec<_>>>()?
                        .into_iter()
                        .flat_map(Flat::into_columns)
                        .collect(),
                    Sort::Values,
                )
            }
            Operand::Tuple(members) => {
                return self.flatten(
                    Operand::Row(members.into_iter().map(|(_, member)| member).collect()),
                    span,
                );
            }
            Operand::Reference(entity, key) => Flat::new(key, Sort::Entity(entity)),
            Operand::Duration(terms) => {
                Flat::new(vec![self.duration_value(terms, span)], Sort::Values)
            }
            Operand::Subquery(query, sort) => Flat {
                parts: query.columns.iter().map(|(part, _)| part.clone()).collect(),
                sort,
                query: Some(query),
            },
            Operand::Each(collection, part) => {
                let rows = self.each(&collection, part, span);
                return self.flatten(rows, span);
            }
            Operand::Attribute(attribute) => return self.flatten_attribute(&attribute, span),
            Operand::EntityName(_) => {
                let fault = Diagnostic::error(
                    span,
                    format!("{} is an entity's name, not a value", self.quote(span)),
                );
                self.report(fault.with_help("give the entity an alias in `from`, and use that"));
                return None;
            }
        })
    }

    fn flatten_attribute(&mut self, attribute: &Attribute<'m>, span: Span) -> Option<Flat<'m>> {
        match attribute.mapping {
            Mapping::ToOne(to_one) => {
                match self
                    .key_attribute(attribute, to_one)
                    .filter(|_| !self.joins_for_key(to_one))
                {
                    Some(key) => Some(Flat::new(self.values(&key), Sort::Entity(to_one.target))),
                    None => {
                        let target = self.implicit_join(attribute, JoinKind::Inner, span);
                        self.flatten(target, span)
                    }
                }
            }
            Mapping::Collection(_) => {
                let fault = Diagnostic::error(
                    span,
                    format!("{} is a collection, not a value", self.quote(span)),
                );
                self.report(fault.with_help(
                    "join it, or use `size()`, `elements()`, `is empty` or `member of`",
                ));
                None
            }
            _ if attribute.columns.is_empty() => {
                self.error(span, format!("{} has no column", self.quote(span)));
                None
            }
            mapping => Some(Flat::new(self.values(attribute), Sort::Component(mapping))),
        }
    }

    /// An operand in the terms of `other`, with as many parts.
    pub(super) fn adapt(
        &mut self,
        (operand, span): Spanned<'m>,
        other: &Flat<'m>,
    ) -> Option<Flat<'m>> {
        let enum_type = other
            .parts
            .first()
            .map(|part| &part.ty)
            .filter(|ty| ty.kind == Kind::Enum);
        let parts = match (operand, &other.sort) {
            (
                Operand::Value(Expr {
                    node: Node::Parameter(slot),
                    ..
                }),
                _,
            ) => self.parameter_parts(&slot, other),
            (Operand::Unknown(name, _), _) if let Some(ty) = enum_type => {
                vec![self.enum_constant(&name, ty)?]
            }
            (Operand::EntityName(entity), _) if let Some(ty) = enum_type => {
                vec![self.enum_constant(
                    &Name {
                        text: self.model[entity].name.clone(),
                        span,
                    },
                    ty,
                )?]
            }
            (Operand::EntityName(entity), Sort::Class(labels)) => {
                // An entity from another hierarchy, or with no value of its own, matches nothing.
                let label = labels
                    .iter()
                    .find(|(_, id)| *id == entity)
                    .map(|(label, _)| label.clone());
                let ty = other.parts.first()?.ty.clone();
                let foreign = if ty.kind.is_numeric() {
                    Value::Integer(i32::MIN.into())
                } else {
                    Value::text(&self.model[entity].full_name)
                };
                vec![Expr::literal(label.unwrap_or(foreign), ty)]
            }
            (
                Operand::Value(Expr {
                    node: Node::Literal(Value::Integer(ordinal)),
                    ..
                }),
                Sort::Class(labels),
            ) if other.parts.first()?.ty.kind == Kind::Text => {
                let label = usize::try_from(ordinal)
                    .ok()
                    .and_then(|ordinal| labels.get(ordinal));
                vec![Expr::literal(
                    label.map_or(Value::text(ordinal.to_string()), |(label, _)| label.clone()),
                    Kind::Text,
                )]
            }
            (
                Operand::Value(Expr {
                    node: Node::Literal(Value::Null),
                    ..
                }),
                _,
            ) => vec![Expr::null(); other.parts.len()],
            (operand, _) => {
                let flat = self.flatten(operand, span)?;
                self.check_comparable(&flat, other, span)?;
                if flat.query.is_some() {
                    return Some(flat);
                }
                flat.parts
                    .into_iter()
                    .zip(&other.parts)
                    .map(|(part, other)| self.coerce(part, &other.ty))
                    .collect()
            }
        };
        Some(Flat::new(parts, other.sort.clone()))
    }

    /// A constant of the enum that it is compared with, named alone or after its class.
    fn enum_constant(&mut self, name: &Name, ty: &Type) -> Option<Expr<'m>> {
        let enumeration = ty.enumeration()?;
        let (class, constant) = name.text.rsplit_once('.').unwrap_or(("", &name.text));
        if constant == CURSOR {
            self.offer_constants(ty);
            return None;
        }
        let is_its_class = format!(".{}", enumeration.class.replace('$', "."))
            .ends_with(&format!(".{}", class.replace('$', ".")))
            || class.is_empty();
        let value = Value::parse_as(constant, ty).ok().filter(|_| is_its_class);
        if value.is_none() {
            let fault = Diagnostic::error(
                name.span,
                format!("`{}` is not a constant of `{}`", name.text, ty.java_name()),
            );
            self.report(
                fault.suggesting(constant, enumeration.constants.iter().map(String::as_str)),
            );
        }
        Some(Expr::literal(value?, ty.clone()))
    }

    /// The enum of a constant that is named after its class, as the first property of that type
    /// stores it.
    fn enum_named(&self, constant: &str) -> Option<Type> {
        let class = format!(".{}", constant.rsplit_once('.')?.0.replace('$', "."));
        let properties = self
            .model
            .entities
            .iter()
            .flat_map(|entity| &entity.properties);
        let mut types = properties.flat_map(|property| self.model.column_types(&property.mapping));
        types.find(|ty| {
            ty.enumeration()
                .is_some_and(|it| format!(".{}", it.class.replace('$', ".")).ends_with(&class))
        })
    }

    fn check_comparable(&mut self, flat: &Flat<'m>, other: &Flat<'m>, span: Span) -> Option<()> {
        if flat.parts.len() != other.parts.len() {
            let (own, theirs) = (
                crate::base::text::counted(flat.parts.len(), "column", "columns"),
                other.parts.len(),
            );
            self.error(
                span,
                format!(
                    "{} has {own}, but what it is compared with has {theirs}",
                    self.quote(span)
                ),
            );
            return None;
        }
        if let (Sort::Entity(own), Sort::Entity(theirs)) = (&flat.sort, &other.sort)
            && self.model.root(*own) != self.model.root(*theirs)
        {
            let message = format!(
                "this compares a `{}` with a `{}`",
                self.model[*theirs].name, self.model[*own].name
            );
            match self.version.has(Difference::StrictTypes) {
                true => self.refuse_since(
                    Difference::StrictTypes,
                    span,
                    &message.replacen("this compares", "to compare", 1),
                    "compare their ids",
                ),
                false => self.warn(span, message, "only their ids are compared"),
            }
        }
        self.check_types(flat, other, span);
        Some(())
    }

    fn parameter_parts(&mut self, slot: &Slot, other: &Flat<'m>) -> Vec<Expr<'m>> {
        let (mapping, described) = match &other.sort {
            Sort::Entity(entity) => (
                self.model.id_property(*entity).map(|id| &id.mapping),
                Some(format!("{} id", self.model[*entity].name)),
            ),
            Sort::Component(mapping) => (Some(*mapping), Some(self.model.type_label(mapping))),
            Sort::Class(_) => (None, Some("Class".to_owned())),
            Sort::Values => (None, None),
        };
        let mut paths = mapping
            .map_or_else(Vec::new, |mapping| column_paths(self.model, mapping))
            .into_iter();
        let part = |other_part: &Expr<'m>| {
            self.describe_parameter(&slot.name, described.as_deref(), &other_part.ty);
            let reading = match (&other.sort, paths.next().filter(|path| !path.is_empty())) {
                (Sort::Class(labels), _) => Reading::Class(labels.clone()),
                (_, Some(path)) => Reading::Member(path),
                (_, None) => Reading::Whole,
            };
            Expr::new(
                Node::Parameter(Slot {
                    name: slot.name.clone(),
                    reading,
                }),
                other_part.ty.clone(),
            )
        };
        other.parts.iter().map(part).collect()
    }

    /// Gives a literal or an untyped parameter the type of what it stands beside.
    pub(super) fn coerce(&mut self, expr: Expr<'m>, ty: &Type) -> Expr<'m> {
        match &expr.node {
            Node::Parameter(slot) if expr.ty.kind == Kind::Unknown => {
                self.describe_parameter(&slot.name, None, ty);
                Expr {
                    ty: ty.clone(),
                    ..expr
                }
            }
            Node::Literal(Value::Boolean(truth)) if ty.kind == Kind::Boolean => {
                Expr::literal(Value::boolean(*truth, ty), ty.clone())
            }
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
        let swaps = is_pliant(&left.0)
            && !is_parameter(&right.0)
            && (!is_pliant(&right.0) || is_parameter(&left.0));
        let (firm, pliant) = if swaps { (right, left) } else { (left, right) };
        let firm = self.flatten(firm.0, firm.1)?;
        let adapted = self.adapt(pliant, &firm)?;
        Some(if swaps {
            (adapted, firm)
        } else {
            (firm, adapted)
        })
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
            Flat::new(self.values(attribute), Sort::Values),
            Flat::new(theirs, Sort::Values),
        ))
    }

    pub(super) fn compare(
        &mut self,
        left: Spanned<'m>,
        comparison: Comparison,
        right: Spanned<'m>,
    ) -> Expr<'m> {
        if let Some(test) = self
            .is_exactly(&left.0, &right.0)
            .filter(|_| comparison == Comparison::Equal)
        {
            return test;
        }
        self.align(left, right)
            .map_or_else(Expr::null, |(left, right)| {
                compare_flat(left, comparison, right)
            })
    }
}

/// Rows are equal if all their parts are, which every database can say without row values.
pub fn compare_flat<'m>(left: Flat<'m>, comparison: Comparison, right: Flat<'m>) -> Expr<'m> {
    let is_equality = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
    if left.query.is_some() || right.query.is_some() || !is_equality {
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

/// Marks what a database that keeps dates as text, and decimals as floats, must even out before it
/// compares.
pub fn comparable<const N: usize>(values: [Expr<'_>; N]) -> [Expr<'_>; N] {
    let has_time = values.iter().any(|value| value.ty.kind.has_date_and_time());
    values.map(|value| match (&value.node, value.ty.scale) {
        _ if has_time && value.ty.kind == Kind::Date => value.through("start_of_day", []),
        (Node::Apply(Operator::Arithmetic(Arithmetic::Divide), _), _) => value,
        (Node::Apply(Operator::Arithmetic(_), _) | Node::Subquery(_), Some(scale @ 1..)) => {
            value.through("exact", [Expr::integer(scale.into())])
        }
        (Node::Apply(Operator::Aggregate { name, .. }, _), Some(scale @ 1..)) if name == "sum" => {
            value.through("exact", [Expr::integer(scale.into())])
        }
        _ => value,
    })
}
