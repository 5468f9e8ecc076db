//! Runs the statements one after another: variables, calls and their arguments.

use std::collections::HashMap;

use super::draft::{Binding, Draft, Form as Hql, Item, Origin, QueryId, SourceId, Term};
use super::{MARK, classic_api, jpa_api};
use crate::base::diagnostic::{Diagnostic, Span};
use crate::base::names;
use crate::base::text::simple_name;
use crate::model::Model;
use crate::read::java::interpreter::statements::{Code, Form, Outcome};

#[derive(Clone)]
pub struct Object {
    pub value: Value,
    pub span: Span,
}

#[derive(Clone)]
pub enum Value {
    Null,
    Text(String),
    Class(String),
    /// What the code does not define: a session, a builder, a class, a constant, or a value to be
    /// asked for.
    Foreign(String),
    /// A position in the machine's heap.
    Collection(usize),
    Term(Term),
    /// A term with an alias.
    Item(Item),
    /// A JPA query or subquery.
    Query(QueryId),
    /// A JPA root or join.
    From(SourceId),
    Criteria(SourceId),
    /// A classic `Property`.
    Property(String),
    /// A classic projection, and whether it is grouped by.
    Projection(Item, bool),
    /// Projections that `Projections.distinct` has wrapped.
    Distinct(Box<Object>),
}

pub struct Call<'c> {
    pub name: &'c str,
    pub name_span: Span,
    pub span: Span,
    pub arguments: Vec<Object>,
}

impl Call<'_> {
    /// A missing one is a fault, but while the code is being completed.
    pub fn argument(&self, position: usize) -> Outcome<&Object> {
        let is_marked = |it: &&Object| matches!(&it.value, Value::Text(text) | Value::Foreign(text) if text.contains(MARK));
        let message = || format!("`{}` needs more arguments", self.name);
        (self
            .arguments
            .get(position)
            .or_else(|| self.arguments.iter().find(is_marked)))
        .ok_or_else(|| Box::new(Diagnostic::error(self.name_span, message())))
    }

    pub fn text(&self, position: usize) -> Outcome<(&str, Span)> {
        let argument = self.argument(position)?;
        match &argument.value {
            Value::Text(text) => Ok((text, argument.inside())),
            _ => Err(argument.is_not("a string that the code spells out")),
        }
    }

    /// The last name of each constant among the arguments, such as `LEFT` for `JoinType.LEFT`.
    pub fn constants(&self) -> impl Iterator<Item = &str> {
        self.arguments
            .iter()
            .filter_map(|argument| match &argument.value {
                Value::Foreign(name) => Some(simple_name(name)),
                _ => None,
            })
    }
}

impl Object {
    /// Without the quotes, if it is one string literal.
    pub fn inside(&self) -> Span {
        match &self.value {
            Value::Text(text) if text.len() + 2 == self.span.range().len() => {
                Span::new(self.span.start + 1, self.span.end - 1)
            }
            _ => self.span,
        }
    }

    pub fn is_not(&self, expected: &str) -> Box<Diagnostic> {
        Box::new(Diagnostic::error(
            self.span,
            format!("this must be {expected}"),
        ))
    }
}

pub struct Machine<'m> {
    pub model: &'m Model,
    pub draft: Draft,
    pub heap: Vec<Vec<Object>>,
    variables: HashMap<String, Value>,
    /// The query that the code has last made or run.
    pub result: Option<QueryId>,
    pub warnings: Vec<Diagnostic>,
    /// The path that is being completed, and its query.
    pub probe: Option<(Term, Option<QueryId>)>,
    /// The methods that could stand where one is being completed.
    pub offers: Vec<&'static str>,
}

impl<'m> Machine<'m> {
    pub fn new(model: &'m Model) -> Self {
        let (draft, heap, variables, result, warnings, probe, offers) = Default::default();
        Self {
            model,
            draft,
            heap,
            variables,
            result,
            warnings,
            probe,
            offers,
        }
    }

    pub fn run(&mut self, code: &Code) -> Outcome<Object> {
        let span = code.span;
        let value = match &code.form {
            Form::Text(text) => Value::Text(text.clone()),
            Form::Constant(text) => Value::Term(Term::plain(text, span)),
            Form::Null => Value::Null,
            Form::Class(name) => Value::Class(name.clone()),
            Form::Name(name) => self
                .variables
                .get(name)
                .cloned()
                .unwrap_or_else(|| Value::Foreign(name.clone())),
            Form::Array(items) => {
                let items = self.all(items)?;
                self.collection(items)
            }
            Form::Operation(sign, operands) => {
                let operands = self.all(operands)?;
                self.operation(*sign, &operands, span)?
            }
            Form::Assignment(name, code) => {
                let value = self.run(code)?.value;
                self.assign(name, value.clone());
                value
            }
            Form::Call {
                receiver,
                name,
                name_span,
                arguments,
            } => {
                let receiver = match receiver {
                    Some(code) => self.run(code)?,
                    None => Object {
                        value: Value::Foreign(String::new()),
                        span,
                    },
                };
                let call = Call {
                    name,
                    name_span: *name_span,
                    span,
                    arguments: self.all(arguments)?,
                };
                self.call(&receiver, &call)?
                    .ok_or_else(|| self.unknown(&receiver.value, &call))?
            }
        };
        Ok(Object { value, span })
    }

    fn all(&mut self, codes: &[Code]) -> Outcome<Vec<Object>> {
        codes.iter().map(|code| self.run(code)).collect()
    }

    /// A variable lends its name to what has none.
    fn assign(&mut self, name: &str, mut value: Value) {
        match &value {
            Value::From(source) => {
                _ = self.draft.sources[*source]
                    .name
                    .get_or_insert_with(|| name.to_owned())
            }
            Value::Term(term) => {
                if let Hql::Parameter(id) = *term.form {
                    self.draft.parameters[id]
                        .name
                        .get_or_insert_with(|| name.to_owned());
                }
            }
            Value::Foreign(foreign) if foreign.ends_with(')') => {
                value = Value::Foreign(name.to_owned())
            }
            _ => {}
        }
        self.variables.insert(name.to_owned(), value);
    }

    pub fn collection(&mut self, items: Vec<Object>) -> Value {
        self.heap.push(items);
        Value::Collection(self.heap.len() - 1)
    }

    /// None for a method that is not known.
    fn call(&mut self, receiver: &Object, call: &Call<'_>) -> Outcome<Option<Value>> {
        if call.name.contains(MARK) {
            self.offers = methods(&receiver.value);
        }
        match &receiver.value {
            Value::Foreign(owner) => match self.classic_function(simple_name(owner), call)? {
                None if !owner.is_empty()
                    && classic_api::functions(simple_name(owner)).next().is_some() =>
                {
                    Ok(None)
                }
                None => match self.library_function(owner, call)? {
                    None => Ok(self
                        .builder_function(call)?
                        .or_else(|| foreign_result(owner, call))),
                    known => Ok(known),
                },
                known => Ok(known),
            },
            Value::Criteria(source) => self.criteria_method(*source, call),
            Value::Property(_) | Value::Projection(..) => self.property_method(receiver, call),
            Value::Query(query) => self.query_method(*query, receiver, call),
            Value::From(source) => self.source_method(*source, receiver, call),
            Value::Collection(list) => self.collection_method(*list, call),
            Value::Text(_) | Value::Term(_) | Value::Item(_) => {
                match self.criterion_method(receiver, call)? {
                    None => self
                        .expression_method(receiver, call)?
                        .map_or_else(|| self.value_method(receiver, call), |it| Ok(Some(it))),
                    known => Ok(known),
                }
            }
            Value::Null | Value::Class(_) | Value::Distinct(_) => Ok(None),
        }
    }

    fn unknown(&self, receiver: &Value, call: &Call<'_>) -> Box<Diagnostic> {
        let fault = match receiver {
            Value::Foreign(class) if call.name == "new" => {
                Diagnostic::unsupported(call.name_span, &format!("making a `{class}`"))
            }
            _ => Diagnostic::error(
                call.name_span,
                format!("Hibernaut does not know the method `{}` here", call.name),
            ),
        };
        Box::new(fault.suggesting(call.name, methods(receiver)))
    }

    /// Collections and arrays stand for their items.
    pub fn spread(&self, objects: &[Object]) -> Vec<Object> {
        let items = |object: &Object| match object.value {
            Value::Collection(list) => self.heap[list].clone(),
            _ => vec![object.clone()],
        };
        objects.iter().flat_map(items).collect()
    }

    pub fn terms(&mut self, objects: &[Object]) -> Outcome<Vec<Term>> {
        self.spread(objects)
            .iter()
            .map(|object| self.term(object))
            .collect()
    }

    pub fn term(&mut self, object: &Object) -> Outcome<Term> {
        let span = object.span;
        Ok(match &object.value {
            Value::Null => Term::plain("null", span),
            Value::Text(text) => Term::quoted(text, span),
            Value::Class(_) => Term::plain(self.entity(object)?.0, span),
            Value::Foreign(name) => self.foreign_value(name, span),
            Value::Term(term)
            | Value::Item(Item { term, .. })
            | Value::Projection(Item { term, .. }, _) => term.clone(),
            Value::From(source) => Term::new(Hql::Alias(*source), span),
            Value::Property(path) => self.property(path, span),
            Value::Query(query) => self.subquery(*query, span),
            Value::Criteria(source) => self.subquery(self.draft.sources[*source].query, span),
            Value::Collection(_) | Value::Distinct(_) => return Err(object.is_not("one value")),
        })
    }

    fn subquery(&mut self, query: QueryId, span: Span) -> Term {
        self.draft.queries[query].is_inner = true;
        Term::new(Hql::Subquery(query), span)
    }

    pub fn property(&mut self, path: &str, span: Span) -> Term {
        let term = Term::new(Hql::Property(path.to_owned()), span);
        if path.contains(MARK) {
            self.probe = Some((term.clone(), None));
        }
        term
    }

    /// The HQL name of the entity that a class literal or a string names.
    pub fn entity(&self, object: &Object) -> Outcome<(String, Span)> {
        let (name, span) = match &object.value {
            Value::Class(name) => (
                name,
                Span::new(object.span.start, object.span.start + name.len()),
            ),
            Value::Text(name) => return Ok((name.clone(), object.inside())),
            Value::Foreign(name) if name.contains(MARK) => (name, object.span),
            _ => return Err(object.is_not("a class, such as `Order.class`")),
        };
        let is_it =
            |class: &String| format!(".{}", class.replace('$', ".")).ends_with(&format!(".{name}"));
        let entity = self
            .model
            .entities
            .iter()
            .find(|entity| entity.class.as_ref().is_some_and(is_it));
        Ok((entity.map_or(name, |entity| &entity.name).clone(), span))
    }

    /// The entity that a source ranges over, where it is plain to see.
    pub fn entity_of(&self, source: SourceId) -> Option<crate::model::EntityId> {
        let source = &self.draft.sources[source];
        match source.origin {
            Origin::Join(parent, _) if !source.is_entity => self
                .model
                .property_at(self.entity_of(parent)?, &source.target)?
                .mapping
                .target(),
            Origin::Correlated(outer) => self.entity_of(outer),
            _ => self.model.find(&source.target),
        }
    }

    /// A constant is left for HQL to look up. Any other value is known only when the code runs, so
    /// it is asked for.
    fn foreign_value(&mut self, name: &str, span: Span) -> Term {
        if let Some(constant) = super::jdk_values::constant(name) {
            return Term::plain(constant, span);
        }
        let steps: Vec<&str> = name.split('.').collect();
        if steps
            .iter()
            .rev()
            .nth(1)
            .is_some_and(|owner| owner.starts_with(char::is_uppercase))
            && !name.ends_with(')')
        {
            return Term::plain(name, span);
        }
        let word =
            |step: &&str| names::capitalised(step.trim_end_matches("()").trim_start_matches("get"));
        let name = if steps.len() == 1 && !name.ends_with(')') {
            name.to_owned()
        } else {
            names::decapitalised(&steps.iter().map(word).collect::<String>())
        };
        self.draft.parameter(Some(name), span)
    }

    fn operation(&mut self, sign: char, operands: &[Object], span: Span) -> Outcome<Value> {
        let is_text = |object: &Object| match &object.value {
            Value::Term(term) => matches!(*term.form, Hql::Template(jpa_api::CONCATENATION, ..)),
            other => matches!(other, Value::Text(_)),
        };
        let (template, binding) = match (sign, operands) {
            (
                '+',
                [
                    Object {
                        value: Value::Text(left),
                        ..
                    },
                    Object {
                        value: Value::Text(right),
                        ..
                    },
                ],
            ) if left.len() + right.len() < 1 << 16 => {
                return Ok(Value::Text(format!("{left}{right}")));
            }
            ('+', _) if operands.iter().any(is_text) => (jpa_api::CONCATENATION, Binding::Sum),
            ('-', [_]) => ("-$0", Binding::Product),
            ('+', _) => ("$0 + $1", Binding::Sum),
            ('-', _) => ("$0 - $1", Binding::Sum),
            ('*', _) => ("$0 * $1", Binding::Product),
            _ => ("$0 / $1", Binding::Product),
        };
        Ok(Value::Term(Term::of(
            template,
            binding,
            self.terms(operands)?,
            span,
        )))
    }
}

/// What a method of something unknown returns is unknown too: the session, say, or a value.
fn foreign_result(owner: &str, call: &Call<'_>) -> Option<Value> {
    let is_plain = |argument: &Object| matches!(argument.value, Value::Class(_));
    let name = format!("{owner}.{}()", call.name);
    (call.name != "new" && call.arguments.iter().all(is_plain))
        .then(|| Value::Foreign(name.trim_start_matches('.').to_owned()))
}

fn methods(receiver: &Value) -> Vec<&'static str> {
    let words = |words: &'static str| words.split_whitespace().collect();
    match receiver {
        Value::Foreign(owner) => {
            match classic_api::functions(simple_name(owner)).collect::<Vec<_>>() {
                none if none.is_empty() || owner.is_empty() => {
                    jpa_api::functions().chain(["createCriteria"]).collect()
                }
                own => own,
            }
        }
        Value::Criteria(_) => words(classic_api::CRITERIA_METHODS),
        Value::Property(_) => classic_api::functions("Restrictions")
            .chain(classic_api::PROPERTY_METHODS.split(' '))
            .collect(),
        Value::Query(_) => words(jpa_api::QUERY_METHODS),
        Value::From(_) => jpa_api::SOURCE_METHODS
            .split(' ')
            .chain(jpa_api::EXPRESSION_METHODS.split(' '))
            .collect(),
        Value::Term(_) => words(jpa_api::EXPRESSION_METHODS),
        _ => Vec::new(),
    }
}
