//! Function calls.

use super::Resolver;
use super::call_clauses::needs_window;
use super::cast::{as_text, cast};
use super::operand::{Operand, Part};
use crate::base::diagnostic::{Diagnostic, Rule, Span};
use crate::compile::hql::functions::{self, Returns, Signature};
use crate::compile::hql::syntax::{self, Call, Name};
use crate::compile::hql::typed::{Expr, Node, TableRef};
use crate::compile::sql::{Function, JoinKind, Operator};
use crate::model::value::Value;
use crate::model::{Difference, Kind, Mapping, Role, Type};

/// A function that takes one entity, association or collection.
pub enum PathFunction {
    Size,
    /// `minelement`, `maxindex` and their like.
    Extreme(Function, Part),
    /// `elements` and `indices`.
    Each(Part),
    /// `value` and `key`.
    Part(Part),
    Entry,
    Object,
    Type,
    ForeignKey,
    /// `id`, `version` and `naturalid`.
    Property(Role),
}

impl PathFunction {
    /// `name` is in lower case.
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "size" => Self::Size,
            "minelement" => Self::Extreme(Function::Min, Part::Element),
            "maxelement" => Self::Extreme(Function::Max, Part::Element),
            "minindex" => Self::Extreme(Function::Min, Part::Index),
            "maxindex" => Self::Extreme(Function::Max, Part::Index),
            "elements" | "values" => Self::Each(Part::Element),
            "indices" | "keys" => Self::Each(Part::Index),
            "element" | "value" => Self::Part(Part::Element),
            "index" | "key" => Self::Part(Part::Index),
            "entry" => Self::Entry,
            "object" => Self::Object,
            "type" => Self::Type,
            "fk" => Self::ForeignKey,
            "id" => Self::Property(Role::Id),
            "version" => Self::Property(Role::Version),
            "naturalid" => Self::Property(Role::NaturalId),
            _ => return None,
        })
    }
}

/// Aggregates of the databases' own that are common enough to know, so that a query with one counts
/// as grouped.
const NATIVE_AGGREGATES: [&str; 11] = [
    "string_agg",
    "group_concat",
    "array_agg",
    "json_agg",
    "stddev",
    "variance",
    "bool_and",
    "bool_or",
    "bit_and",
    "bit_or",
    "total",
];

impl<'m> Resolver<'m, '_> {
    pub(super) fn call(&mut self, call: &Call, span: Span) -> Operand<'m> {
        let name = call.name.text.to_lowercase();
        if let Some(function) = PathFunction::named(&name) {
            return match call.arguments.as_slice() {
                [path] => self.path_function(function, &name, path),
                _ => self.error(span, format!("`{name}` takes one argument")),
            };
        }

        match (name.as_str(), call.arguments.as_slice()) {
            ("count" | "sum" | "avg" | "min" | "max", _) => {
                self.aggregate(Function::named(&name), call, span)
            }
            ("str", [value]) => Operand::Value(cast(self.value(value), Kind::Text)),
            ("str", _) => self.error(span, "`str` takes one argument"),
            ("every", [condition]) => self.truth_aggregate(Function::Min, condition),
            ("any" | "some", [condition]) => self.truth_aggregate(Function::Max, condition),
            ("var_pop" | "var_samp" | "stddev_pop" | "stddev_samp", [number]) => {
                self.statistic(Function::named(&name), number)
            }
            ("listagg", _) => Operand::Value(self.list_aggregate(call, span)),
            ("sql", arguments) => self.spliced(arguments, span),
            ("ordinal", [constant]) => self.enum_as(Kind::Integer, constant),
            ("string", [constant]) => self.enum_as(Kind::Text, constant),
            ("collate", [text, collation]) if let Some(collation) = collation.as_string() => {
                self.collate(text, collation)
            }
            ("column", [owner, column]) if let Some(column) = column.as_string() => {
                self.unmapped_column(owner, column)
            }
            ("rollup" | "cube", keys) => {
                let keys = keys.iter().flat_map(|key| self.sort_key(key)).collect();
                Operand::Value(Expr::call(Function::named(&name), keys, Kind::Unknown))
            }
            (_, arguments) if let Some(value) = self.temporal_function(&name, arguments) => {
                Operand::Value(value)
            }
            _ if needs_window(&name) => self.error(span, format!("`{name}` needs an `over`")),
            // Before Hibernate 6, these names meant whatever they do to the database.
            ("format" | "log", _)
                if !self.version.has(Difference::PortableFunctions)
                    && !span.of(self.text).contains(" as ") =>
            {
                self.native_call(call)
            }
            _ => match functions::find(&name) {
                Some(signature) => self.standard(signature, &call.arguments, span),
                None => self.native_call(call),
            },
        }
    }

    /// `name` is the function's, for messages.
    fn path_function(
        &mut self,
        function: PathFunction,
        name: &str,
        path: &syntax::Expr,
    ) -> Operand<'m> {
        let span = path.span;
        match function {
            PathFunction::Object => self.operand(path),
            PathFunction::Part(part) => self.part_of(path, part),
            PathFunction::Entry => Operand::Row(vec![
                self.part_of(path, Part::Index),
                self.part_of(path, Part::Element),
            ]),
            PathFunction::Size => self
                .collection(path)
                .map_or(Operand::Invalid, |it| self.size(&it, span)),
            PathFunction::Each(part) => self
                .collection(path)
                .map_or(Operand::Invalid, |it| Operand::Each(it, part)),
            PathFunction::Extreme(function, part) => match self.collection(path) {
                Some(collection) => self.aggregate_each(function, &collection, part, span),
                None => Operand::Invalid,
            },
            PathFunction::Type => {
                let operand = self.operand(path);
                self.type_of(operand, span)
            }
            PathFunction::ForeignKey => match self.operand(path) {
                Operand::Attribute(attribute) if let Mapping::ToOne(to_one) = attribute.mapping => {
                    Operand::Value(Expr::row(self.owner_key_of(&attribute, to_one)))
                }
                other => self.property_with_role(other, Role::Id, name, span),
            },
            PathFunction::Property(role) => match self.operand(path) {
                // As `x.toOne.id`, it may need no join.
                owner @ Operand::Attribute(_) if role == Role::Id => {
                    self.member(owner, span, &Name::new("id", span), JoinKind::Inner)
                }
                owner => self.property_with_role(owner, role, name, span),
            },
        }
    }

    fn property_with_role(
        &mut self,
        owner: Operand<'m>,
        role: Role,
        name: &str,
        span: Span,
    ) -> Operand<'m> {
        let Some(instance) = self.instance(owner, span) else {
            return Operand::Invalid;
        };
        let mut properties = self.model.properties(instance.entity);
        let property = properties.find(|(_, property)| property.role == role);
        match property.and_then(|(_, property)| self.attribute(instance, &property.name)) {
            Some(attribute) => self.operand_of(attribute),
            None => {
                let entity = &self.model[instance.entity].name;
                self.error(span, format!("`{entity}` has no {name}"))
            }
        }
    }

    /// A call of a function that has a plain signature.
    pub(super) fn standard(
        &mut self,
        signature: &Signature,
        arguments: &[syntax::Expr],
        span: Span,
    ) -> Operand<'m> {
        let mut values = Vec::with_capacity(arguments.len());
        for (position, argument) in arguments.iter().enumerate() {
            let kind = signature.takes.get(position).or(signature.takes.last());
            values.push(self.value_as(argument, kind.copied().unwrap_or(Kind::Unknown)));
        }
        if !signature.accepts(values.len()) {
            let error = Diagnostic::error(span, "this call has the wrong number of arguments");
            let help = format!(
                "write `{}({})`",
                signature.function.name(),
                signature.parameters
            );
            return self.invalid(error.with_help(help));
        }

        let (values, ty) = match signature.returns {
            Returns::Always(kind) => (values, kind.into()),
            Returns::Common => self.alternatives(values),
            Returns::First => {
                let ty = values.first().map(|first| first.ty.clone());
                (values, ty.unwrap_or_default())
            }
        };
        self.adjusted_call(signature.function.clone(), values, ty, span)
    }

    /// Fills in default arguments, and applies what depends on the arguments or on the version.
    fn adjusted_call(
        &mut self,
        mut function: Function,
        mut values: Vec<Expr<'m>>,
        mut ty: Type,
        span: Span,
    ) -> Operand<'m> {
        match (&function, values.as_slice()) {
            (Function::Concat, _) => values = values.into_iter().map(as_text).collect(),
            (Function::Overlay, [_, inserted, _]) => values.push(Expr::call(
                Function::Length,
                vec![inserted.clone()],
                Kind::Integer,
            )),
            (Function::Lpad | Function::Rpad, [_, _]) => values.push(Expr::text(" ")),
            (Function::Format, [_, pattern])
                if !matches!(pattern.as_literal(), Some(Value::Text(_))) =>
            {
                return self.error(span, "`format` takes its pattern in quotes");
            }
            (Function::Coalesce, [only]) => return Operand::Value(only.clone()),
            (Function::Locate, [_, _, _]) if !self.version.has(Difference::ExactLocate) => {
                function = Function::LegacyLocate
            }
            (Function::Second, _) if self.version.has(Difference::FractionalSeconds) => {
                ty = Kind::Float.into()
            }
            (Function::Floor | Function::Ceiling | Function::Round | Function::Truncate, [_]) => {
                ty.scale = Some(0)
            }
            (Function::Round | Function::Truncate, [_, digits]) => {
                ty.scale = match digits.node {
                    Node::Literal(Value::Integer(digits)) => digits.clamp(0, 30).try_into().ok(),
                    _ => None,
                };
                if function == Function::Round && matches!(ty.kind, Kind::Float | Kind::Double) {
                    function = Function::RoundFloat;
                }
            }
            _ => {}
        }
        Operand::Value(Expr::call(function, values, ty))
    }

    /// `ordinal()` and `string()`: what the column would hold if the enum were stored as this kind.
    fn enum_as(&mut self, kind: Kind, constant: &syntax::Expr) -> Operand<'m> {
        let value = self.value(constant);
        let Some(enumeration) = value.ty.enumeration() else {
            return self.error_about(constant.span, "is not an enum");
        };
        let stored_kind = if enumeration.by_name {
            Kind::Text
        } else {
            Kind::Integer
        };

        let mut operands = vec![value.clone()];
        for (ordinal, name) in (0..).zip(&enumeration.constants) {
            operands.extend([stored_kind, kind].map(|kind| match kind {
                Kind::Text => Expr::text(name),
                _ => Expr::integer(ordinal),
            }));
        }
        Operand::Value(Expr::apply(
            Operator::Case { has_subject: true },
            operands,
            kind,
        ))
    }

    /// `collate(text as name)`.
    fn collate(&mut self, text: &syntax::Expr, name: &str) -> Operand<'m> {
        let is_bare = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '_';
        let name = if name.chars().all(is_bare) {
            name.to_owned()
        } else {
            format!("\"{}\"", name.replace('"', ""))
        };
        let collation = Expr::new(Node::Verbatim(name), Kind::Unknown);
        let text = self.value_as(text, Kind::Text);
        Operand::Value(text.wrapped_in(Function::Collate, [collation]))
    }

    /// `column(alias.name)`.
    fn unmapped_column(&mut self, owner: &syntax::Expr, name: &str) -> Operand<'m> {
        let operand = self.operand(owner);
        let Some(instance) = self.instance(operand, owner.span) else {
            return Operand::Invalid;
        };
        let table_ref = TableRef {
            source: instance.source,
            mapped_table: self.table_of_column(instance.entity, name),
        };
        Operand::Value(Expr::new(
            Node::Unmapped(table_ref, name.to_owned()),
            Kind::Unknown,
        ))
    }

    /// A function that HQL does not know goes to the database as it is.
    fn native_call(&mut self, call: &Call) -> Operand<'m> {
        let Name { text: name, span } = &call.name;
        let values = call.arguments.iter().map(|it| self.value(it)).collect();
        let is_name_part = |c: char| c.is_alphanumeric() || matches!(c, '_' | '.');
        if name.is_empty() || !name.chars().all(is_name_part) {
            return self.error(*span, format!("`{name}` is not a function's name"));
        }

        let function = Function::named(name);
        let lowered = name.to_lowercase();
        let operator = if call.distinct || NATIVE_AGGREGATES.contains(&lowered.as_str()) {
            Operator::Aggregate {
                function,
                distinct: call.distinct,
            }
        } else {
            let message =
                format!("HQL has no function `{name}`, so it goes to the database as it is");
            let warning = Diagnostic::warning(*span, message).with_rule(Rule::UnknownFunction);
            let known = functions::signatures().map(|(known, _)| known);
            self.report(warning.suggesting(&lowered, known));
            Operator::Call(function)
        };
        Operand::Value(Expr::apply(operator, values, Kind::Unknown))
    }
}
