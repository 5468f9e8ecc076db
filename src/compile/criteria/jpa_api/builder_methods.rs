//! The methods of `CriteriaBuilder` and `EntityManager`. Any external name that they are called on
//! is taken for one of the two.

use super::builder_table::{FUNCTIONS, Function, set_operation};
use crate::compile::criteria::draft::{
    ListKind, Origin, Query, StatementKind, Term, operand_count,
};
use crate::compile::criteria::host::{Answer, Call, CriteriaHost, Object, Value, answer};
use crate::compile::criteria::terms::{order_by, with_nulls};
use crate::read::java::interpreter::{Outcome, flatten};

impl CriteriaHost<'_> {
    pub fn builder_method(&mut self, call: &Call<'_>) -> Answer {
        if let Some(query) = self.create_query(call)? {
            return answer(query);
        }

        let span = call.span;
        let term = match (call.name, call.arguments.as_slice()) {
            ("array" | "tuple", items) | ("construct", [_, items @ ..]) => {
                return answer(Value::collection(flatten(items)));
            }
            ("treat", _) => return self.treat(call),
            ("and" | "conjunction", _) => self.list_of(ListKind::And, call)?,
            ("or" | "disjunction", _) => self.list_of(ListKind::Or, call)?,
            ("in", [_, ..]) => self.list_of(ListKind::In, call)?,
            ("coalesce", _) => self.list_of(ListKind::Coalesce, call)?,
            ("selectCase", _) => self.list_of(ListKind::Case, call)?,
            ("parameter", _) => {
                let name = call.optional_text(1).map(str::to_owned);
                self.draft.add_parameter(name, span)
            }
            ("literal", _) => self.argument(call, 0)?,
            ("nullLiteral", _) => Term::plain("null", span),
            ("function", [name, _result_class, rest @ ..]) => {
                let mut operands = vec![self.term(name)?];
                operands.extend(self.terms(rest)?);
                Term::atom("function($*)", operands, span)
            }
            ("extract", [_, temporal]) => {
                let field = call.constants().next().unwrap_or_default().to_lowercase();
                let operands = vec![Term::plain(field, span), self.term(temporal)?];
                Term::atom("extract($0 from $1)", operands, span)
            }
            ("trim", [_, ..]) => self.trim(call)?,
            ("asc" | "desc", _) => with_nulls(order_by(self.argument(call, 0)?, call), call),
            (name, _) => return self.function_from_table(name, call),
        };
        answer(term)
    }

    /// The methods that make a query, or make one ready to run.
    fn create_query(&mut self, call: &Call<'_>) -> Answer {
        let query = match (call.name, call.arguments.as_slice()) {
            ("createQuery" | "createSelectionQuery" | "createMutationQuery", [only])
                if let Some(&Object::Query(id)) = only.object() =>
            {
                self.last_query = Some(id);
                return answer(Object::Query(id));
            }
            ("createQuery", [first, ..]) if matches!(first.value, Value::Text(_)) => {
                return Err(first.expected("a criteria query, as HQL has a tab of its own"));
            }
            ("createQuery" | "createTupleQuery", _) => Query::default(),
            ("createCriteriaUpdate", _) => self.mutation(StatementKind::Update, call)?,
            ("createCriteriaDelete", _) => self.mutation(StatementKind::Delete, call)?,
            (name, _) => {
                let Some(template) = set_operation(name) else {
                    return Ok(None);
                };
                let operands = vec![self.argument(call, 0)?, self.argument(call, 1)?];
                Query {
                    compound: Some(Term::atom(template, operands, call.span)),
                    ..Query::default()
                }
            }
        };
        answer(Object::Query(self.draft.add_query(query)))
    }

    fn mutation(&self, kind: StatementKind, call: &Call<'_>) -> Outcome<Query> {
        let (entity, span) = self.entity_name(call.argument(0)?)?;
        Ok(Query {
            kind,
            target: Some(Term::plain(entity, span)),
            ..Query::default()
        })
    }

    /// A root or a join stays one, so that it can be joined from.
    fn treat(&mut self, call: &Call<'_>) -> Answer {
        if let [treated, class] = call.arguments.as_slice()
            && let Some(&Object::From(base)) = treated.object()
        {
            let (entity, span) = self.entity_name(class)?;
            let (query, origin) = (self.draft.sources[base].query, Origin::Treated(base));
            let source = self.draft.add_source(query, origin, &entity, span);
            return answer(Object::From(source));
        }
        let operands = self.terms(&call.arguments)?;
        answer(Term::atom("treat($0 as $1)", operands, call.span))
    }

    /// The arguments are perhaps a side, perhaps a character, and the string.
    fn trim(&mut self, call: &Call<'_>) -> Outcome<Term> {
        let is_side = |name: &&str| matches!(*name, "LEADING" | "TRAILING" | "BOTH");
        let (side, rest) = match call.constants().find(is_side) {
            Some(side) => (side, &call.arguments[1..]),
            None => ("both", &call.arguments[..]),
        };
        let mut operands = vec![Term::plain(side.to_lowercase(), call.span)];
        operands.extend(self.terms(rest)?);
        let template = match operands.len() {
            ..=2 => "trim($0 from $1)",
            _ => "trim($0 $1 from $2)",
        };
        Ok(Term::atom(template, operands, call.span))
    }

    pub(super) fn function_from_table(&mut self, name: &str, call: &Call<'_>) -> Answer {
        let overloads: Vec<&Function> = FUNCTIONS
            .iter()
            .filter(|function| function.names.split(' ').any(|own| own == name))
            .collect();
        let Some(shortest) = overloads.first() else {
            return Ok(None);
        };

        let operands = self.terms(&call.arguments)?;
        let fits = |function: &&&Function| operand_count(function.template) <= operands.len();
        let function = match overloads.iter().rfind(fits) {
            Some(function) => function,
            // It is a getter of the user's, such as `name.length()`.
            None if call.arguments.is_empty() => return Ok(None),
            None => {
                call.require_more_arguments()?;
                shortest
            }
        };
        answer(match (function.template, operands.as_slice()) {
            ("$0", [only]) => only.clone(),
            (template, _) => Term::template(template, function.precedence, operands, call.span),
        })
    }
}
