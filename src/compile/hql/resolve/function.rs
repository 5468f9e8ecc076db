//! Function calls and casts.

use super::Resolver;
use super::operand::{Operand, Part};
use super::predicate::native;
use crate::base::diagnostic::{Diagnostic, Span};
use crate::compile::hql::functions::{self, Function, Returns};
use crate::compile::hql::lexer::CURSOR;
use crate::compile::hql::syntax::{self, Call, Form, Name};
use crate::compile::hql::typed::{Expr, Node, Place};
use crate::compile::sql::{JoinKind, Operator};
use crate::model::value::Value;
use crate::model::{Difference, Kind, Mapping, Role, Type};

/// Those that take one entity, association or collection.
const OF_PATHS: &str = "size minelement maxelement minindex maxindex elements indices index key value element entry \
    type id version naturalid fk object keys values";

/// Aggregates of the databases' own that are common enough to know, so that a query with one counts
/// as grouped.
const NATIVE_AGGREGATES: &str = "string_agg group_concat array_agg json_agg stddev variance bool_and bool_or bit_and bit_or total";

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

fn listed(list: &str, name: &str) -> bool {
    list.split(' ').any(|known| known == name)
}

/// A value on its way to becoming text, which for a decimal shows all its mapped digits.
fn padded(value: Expr<'_>) -> Expr<'_> {
    match (value.ty.kind, value.ty.scale) {
        (Kind::Decimal, Some(scale)) => value.through("padded", [Expr::integer(scale.into())]),
        _ => value,
    }
}

pub fn as_text(part: Expr<'_>) -> Expr<'_> {
    if matches!(part.ty.kind, Kind::Text | Kind::Unknown) {
        part
    } else {
        padded(part).through("as_text", [])
    }
}

fn cast(value: Expr<'_>, kind: Kind) -> Expr<'_> {
    let value = match kind {
        _ if kind.is_integral() && value.ty.kind.is_numeric() && !value.ty.kind.is_integral() => {
            value.through("rounded", [])
        }
        Kind::Text => padded(value),
        _ => native(value),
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
    pub(super) fn call(&mut self, call: &Call, span: Span) -> Operand<'m> {
        let name = call.name.text.to_lowercase();
        match (name.as_str(), call.arguments.as_slice()) {
            ("count" | "sum" | "avg" | "min" | "max", _) => self.aggregate(&name, call, span),
            ("str", [value]) => Operand::Value(cast(self.value(value), Kind::Text)),
            (_, [path]) if listed(OF_PATHS, &name) => self.path_function(&name, path),
            _ if listed(OF_PATHS, &name) || name == "str" => {
                self.error(span, format!("`{name}` takes one argument"))
            }
            ("every" | "any" | "some", [condition]) => self.truth_aggregate(&name, condition),
            ("var_pop" | "var_samp" | "stddev_pop" | "stddev_samp", [number]) => {
                self.statistic(&name, number)
            }
            ("listagg", _) => Operand::Value(self.list_aggregate(call, span)),
            ("sql", arguments) => self.spliced(arguments, span),
            ("ordinal" | "string", [constant]) => self.of_enum(&name, constant),
            (
                "collate" | "column",
                [
                    value,
                    syntax::Expr {
                        form: Form::Literal(Value::Text(name), _),
                        ..
                    },
                ],
            ) => self.named_in_sql(call, value, name),
            ("rollup" | "cube", keys) => Operand::Value(Expr::call(
                &name,
                keys.iter().flat_map(|key| self.sort_key(key)).collect(),
                Kind::Unknown,
            )),
            (_, arguments) if let Some(value) = self.temporal_function(&name, arguments) => {
                Operand::Value(value)
            }
            _ if super::call_clauses::needs_window(&name) => {
                self.error(span, format!("`{name}` needs an `over`"))
            }
            // Before Hibernate 6, these names meant whatever they do to the database.
            _ if ["format", "log"].contains(&name.as_str())
                && !self.version.has(Difference::PortableFunctions)
                && !span.of(self.text).contains(" as ") =>
            {
                self.native(call)
            }
            _ => match functions::find(&name) {
                Some(function) => self.standard(function, &call.arguments, span),
                None => self.native(call),
            },
        }
    }

    fn path_function(&mut self, function: &str, path: &syntax::Expr) -> Operand<'m> {
        match function {
            "index" | "key" => self.part_of(path, Part::Index),
            "value" | "element" => self.part_of(path, Part::Element),
            "entry" => Operand::Row(vec![
                self.part_of(path, Part::Index),
                self.part_of(path, Part::Element),
            ]),
            "object" => self.operand(path),
            "type" | "id" | "version" | "naturalid" | "fk" => {
                let operand = self.operand(path);
                self.entity_function(function, operand, path.span)
            }
            _ => match (function, self.collection(path)) {
                (_, None) => Operand::Invalid,
                ("size", Some(collection)) => self.size(&collection, path.span),
                ("elements" | "values", Some(collection)) => {
                    Operand::Each(collection, Part::Element)
                }
                ("indices" | "keys", Some(collection)) => Operand::Each(collection, Part::Index),
                (_, Some(collection)) => self.collection_function(function, &collection, path.span),
            },
        }
    }

    fn entity_function(&mut self, function: &str, operand: Operand<'m>, span: Span) -> Operand<'m> {
        match (function, operand) {
            ("type", operand) => self.type_of(operand, span),
            ("fk", Operand::Attribute(attribute))
                if let Mapping::ToOne(to_one) = attribute.mapping =>
            {
                Operand::Value(Expr::row(self.held_key(&attribute, to_one)))
            }
            ("id", operand @ Operand::Attribute(_)) => self.member(
                operand,
                span,
                &Name {
                    text: "id".to_owned(),
                    span,
                },
                JoinKind::Inner,
            ),
            (_, operand) => {
                let Some(instance) = self.instance(operand, span) else {
                    return Operand::Invalid;
                };
                let role = match function {
                    "version" => Role::Version,
                    "naturalid" => Role::NaturalId,
                    _ => Role::Id,
                };
                let property = self
                    .model
                    .properties(instance.entity)
                    .find(|(_, property)| property.role == role);
                match property.and_then(|(_, property)| self.attribute(instance, &property.name)) {
                    Some(attribute) => self.operand_of(attribute),
                    None => self.error(
                        span,
                        format!("`{}` has no {function}", self.model[instance.entity].name),
                    ),
                }
            }
        }
    }

    pub(super) fn standard(
        &mut self,
        function: &Function,
        arguments: &[syntax::Expr],
        span: Span,
    ) -> Operand<'m> {
        let kinds = function.takes.iter().chain(std::iter::repeat(
            function.takes.last().unwrap_or(&Kind::Unknown),
        ));
        let values: Vec<Expr<'m>> = arguments
            .iter()
            .zip(kinds)
            .map(|(argument, kind)| self.value_as(argument, *kind))
            .collect();
        if !function.accepts(values.len()) {
            let fault = Diagnostic::error(span, "this call has the wrong number of arguments");
            return self.invalid(fault.with_help(format!(
                "write `{}({})`",
                function.name, function.parameters
            )));
        }
        let (mut values, mut ty) = match function.returns {
            Returns::Always(kind) => (values, kind.into()),
            Returns::Common => self.alternatives(values),
            Returns::First => {
                let ty = values
                    .first()
                    .map(|first| first.ty.clone())
                    .unwrap_or_default();
                (values, ty)
            }
        };
        let mut name = function.name;
        match (name, values.as_slice()) {
            ("concat", _) => values = values.into_iter().map(as_text).collect(),
            ("overlay", [_, placed, _]) => {
                values.push(Expr::call("length", vec![placed.clone()], Kind::Integer))
            }
            ("lpad" | "rpad", [_, _]) => values.push(Expr::text(" ")),
            ("format", [_, pattern]) if !matches!(pattern.node, Node::Literal(Value::Text(_))) => {
                return self.error(span, "`format` takes its pattern in quotes".to_owned());
            }
            ("coalesce", [only]) => return Operand::Value(only.clone()),
            ("locate", [_, _, _]) if !self.version.has(Difference::ExactLocate) => {
                name = "locate_loosely"
            }
            ("second", _) if self.version.has(Difference::FractionalSeconds) => {
                ty = Kind::Float.into()
            }
            ("floor" | "ceiling" | "round" | "truncate", [_]) => ty.scale = Some(0),
            ("round" | "truncate", [_, digits]) => {
                ty.scale = if let Node::Literal(Value::Integer(digits)) = digits.node {
                    digits.clamp(0, 30).try_into().ok()
                } else {
                    None
                };
                if name == "round" && matches!(ty.kind, Kind::Float | Kind::Double) {
                    name = "round_float";
                }
            }
            _ => {}
        }
        Operand::Value(Expr::call(name, values, ty))
    }

    /// `ordinal()` and `string()`: what the column would hold if the enum were stored that way.
    fn of_enum(&mut self, function: &str, constant: &syntax::Expr) -> Operand<'m> {
        let (value, by_name) = (self.value(constant), function == "string");
        let (Some(enumeration), kind) = (
            value.ty.enumeration(),
            if by_name { Kind::Text } else { Kind::Integer },
        ) else {
            return self.error(
                constant.span,
                format!("{} is not an enum", self.quote(constant.span)),
            );
        };
        let spelled = |by_name: bool, (ordinal, name): (i64, &String)| {
            if by_name {
                Expr::text(name)
            } else {
                Expr::integer(ordinal)
            }
        };
        let branches = (0..).zip(&enumeration.constants).flat_map(|constant| {
            [
                spelled(enumeration.by_name, constant),
                spelled(by_name, constant),
            ]
        });
        Operand::Value(Expr::apply(
            Operator::Case { has_subject: true },
            [value.clone()].into_iter().chain(branches).collect(),
            kind,
        ))
    }

    /// `collate()` and `column()`, whose second argument is a name of the database's.
    fn named_in_sql(&mut self, call: &Call, value: &syntax::Expr, name: &str) -> Operand<'m> {
        if call.name.text == "collate" {
            let is_word = name
                .chars()
                .all(|c| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '_');
            let collation = if is_word {
                name.to_owned()
            } else {
                format!("\"{}\"", name.replace('"', ""))
            };
            return Operand::Value(self.value_as(value, Kind::Text).through(
                "collate",
                [Expr::new(Node::Verbatim(collation), Kind::Unknown)],
            ));
        }
        let operand = self.operand(value);
        self.instance(operand, value.span)
            .map_or(Operand::Invalid, |it| {
                Operand::Value(Expr::new(
                    Node::Unmapped(
                        Place {
                            source: it.source,
                            home: self.home_of(it.entity, name),
                        },
                        name.to_owned(),
                    ),
                    Kind::Unknown,
                ))
            })
    }

    /// A function that HQL does not know goes to the database as it is.
    fn native(&mut self, call: &Call) -> Operand<'m> {
        let name = &call.name;
        let values: Vec<Expr<'m>> = call
            .arguments
            .iter()
            .map(|argument| self.value(argument))
            .collect();
        if name.text.is_empty()
            || !name
                .text
                .chars()
                .all(|c| c.is_alphanumeric() || matches!(c, '_' | '.'))
        {
            return self.error(
                name.span,
                format!("`{}` is not a function's name", name.text),
            );
        }
        let lowered = name.text.to_lowercase();
        let operator = if call.distinct || listed(NATIVE_AGGREGATES, &lowered) {
            Operator::Aggregate {
                name: name.text.clone(),
                distinct: call.distinct,
            }
        } else {
            let hint = Diagnostic::warning(
                name.span,
                format!(
                    "HQL has no function `{}`, so it goes to the database as it is",
                    name.text
                ),
            )
            .under(crate::base::diagnostic::Rule::UnknownFunction);
            self.report(hint.suggesting(&lowered, functions::signatures().map(|(known, _)| known)));
            Operator::Call(name.text.clone())
        };
        Operand::Value(Expr::apply(operator, values, Kind::Unknown))
    }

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
                Operand::Value(Expr {
                    ty: Type {
                        scale: Some(scale),
                        ..Kind::Decimal.into()
                    },
                    ..value.through("sized_decimal", sizes)
                })
            }
            Some(Kind::Text) if let [length] = sizes => Operand::Value(
                cast(value, Kind::Text).through("left", [Expr::integer((*length).into())]),
            ),
            Some(kind) => Operand::Value(cast(value, kind)),
            None if target.text == CURSOR => self.offer_types(),
            None => {
                let fault = Diagnostic::error(
                    target.span,
                    format!("there is no type `{}` to cast to", target.text),
                );
                self.invalid(fault.suggesting(&target.text, CAST_TYPES))
            }
        }
    }
}
