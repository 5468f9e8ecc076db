//! The Criteria APIs as a host of the Java interpreter: their objects, and which part of the APIs
//! answers a call on each.

use super::draft::{Draft, Item, QueryId, SourceId, Term, TermKind};
use super::{MARK, classic_api, jpa_api};
use crate::base::diagnostic::{Diagnostic, Span};
use crate::base::text::simple_name;
use crate::model::Model;
use crate::read::java::interpreter::{self, Host, Operator, Outcome};

pub type Value = interpreter::Value<Object>;
pub type Spanned = interpreter::Spanned<Object>;
pub type Call<'c> = interpreter::Call<'c, Object>;

/// The result of a call, or None for a method that this part of the APIs does not have.
pub type Answer = Outcome<Option<Value>>;

#[derive(Clone)]
pub enum Object {
    /// An expression, a predicate or an order, of either API.
    Term(Term),
    /// A JPA selection with an alias.
    Selection(Item),
    /// A JPA query or subquery.
    Query(QueryId),
    /// A JPA root or join.
    From(SourceId),
    /// A classic criteria, which is its root or a join.
    Criteria(SourceId),
    /// A classic `Property`, with its path.
    Property(String),
    Projection {
        item: Item,
        is_grouped: bool,
    },
    /// The projections that `Projections.distinct` has wrapped.
    Distinct(Box<Spanned>),
}

impl From<Object> for Value {
    fn from(object: Object) -> Self {
        Self::Object(object)
    }
}

impl From<Term> for Value {
    fn from(term: Term) -> Self {
        Self::Object(Object::Term(term))
    }
}

/// The answer of a method that is known.
pub fn answer(value: impl Into<Value>) -> Answer {
    Ok(Some(value.into()))
}

/// A path that is being completed.
pub struct MarkedPath {
    pub path: Term,
    /// None if the path alone does not tell.
    pub query: Option<QueryId>,
}

pub struct CriteriaHost<'m> {
    pub model: &'m Model,
    pub draft: Draft,
    /// The query that the code has last made or run.
    pub last_query: Option<QueryId>,
    pub warnings: Vec<Diagnostic>,
    pub path_at_mark: Option<MarkedPath>,
    pub methods_at_mark: Vec<&'static str>,
}

impl<'m> CriteriaHost<'m> {
    pub fn new(model: &'m Model) -> Self {
        Self {
            model,
            draft: Draft::default(),
            last_query: None,
            warnings: Vec::new(),
            path_at_mark: None,
            methods_at_mark: Vec::new(),
        }
    }

    /// The query that the code runs, or else the last that it builds.
    pub fn outermost_query(&self) -> Option<QueryId> {
        let is_whole = |id: &QueryId| {
            let query = &self.draft.queries[*id];
            let has_source = self.draft.sources_of(*id).next().is_some();
            !query.is_subquery && (has_source || query.compound.is_some() || query.target.is_some())
        };
        self.last_query
            .filter(is_whole)
            .or_else(|| (0..self.draft.queries.len()).rfind(is_whole))
    }

    /// A call on a class, a session, a builder or anything else that the code does not define.
    fn external_method(&mut self, owner: &str, receiver: &Spanned, call: &Call<'_>) -> Answer {
        let class = simple_name(owner);
        if let Some(result) = self.classic_function(class, call)? {
            return answer(result);
        }
        if classic_api::is_class(class) {
            return Err(unknown_method(&receiver.value, call));
        }
        // The database compares the value as it is.
        if let ("String", "valueOf", [only]) = (class, call.name, call.arguments.as_slice()) {
            return answer(only.value.clone());
        }
        self.builder_method(call)
    }

    /// A call on something that stands for a value in the query.
    fn value_method(&mut self, receiver: &Spanned, call: &Call<'_>) -> Answer {
        if let Some(Object::Term(term)) = receiver.object()
            && let Some(result) = self.criterion_method(term, call)?
        {
            return answer(result);
        }
        if let Some(result) = self.expression_method(receiver, call)? {
            return answer(result);
        }
        self.string_or_date_method(receiver, call)
    }
}

impl Host for CriteriaHost<'_> {
    type Object = Object;

    const SUBJECT: &'static str = "Criteria code";

    fn call(&mut self, receiver: &Spanned, call: &Call<'_>) -> Answer {
        if call.name.contains(MARK) {
            self.methods_at_mark = method_names(&receiver.value);
        }
        match &receiver.value {
            Value::Null | Value::Class(_) => Ok(None),
            Value::External(owner) => self.external_method(owner, receiver, call),
            Value::Text(_) | Value::Scalar(..) => self.value_method(receiver, call),
            Value::Collection(list) => self.projection_list_method(list, call),
            Value::Object(object) => match object {
                Object::Term(_) | Object::Selection(_) => self.value_method(receiver, call),
                Object::Query(query) => self.query_method(*query, receiver, call),
                Object::From(source) => self.source_method(*source, receiver, call),
                Object::Criteria(source) => self.criteria_method(*source, call),
                Object::Property(path) => self.property_method(path, receiver, call),
                Object::Projection { item, .. } => self.projection_method(item, receiver, call),
                Object::Distinct(_) => Ok(None),
            },
        }
    }

    /// What a getter of something external returns is external too: the session, say, or a value.
    fn call_unknown(&mut self, receiver: &Spanned, call: &Call<'_>) -> Outcome<Value> {
        let is_class = |argument: &Spanned| matches!(argument.value, Value::Class(_));
        match &receiver.value {
            Value::External(owner)
                if !call.is_constructor() && call.arguments.iter().all(is_class) =>
            {
                let name = format!("{owner}.{}()", call.name);
                Ok(Value::External(name.trim_start_matches('.').to_owned()))
            }
            other => Err(unknown_method(other, call)),
        }
    }

    fn operate(&mut self, operator: Operator, operands: &[Spanned], span: Span) -> Answer {
        self.operation(operator, operands, span)
    }

    /// A variable lends its name to a source, a parameter or a getter's result that has none.
    fn assign(&mut self, variable: &str, value: Value) -> Value {
        let name = match &value {
            Value::External(name) if is_getter_result(name) => {
                return Value::External(variable.to_owned());
            }
            Value::Object(Object::From(source)) => &mut self.draft.sources[*source].name,
            Value::Object(Object::Term(term)) => match *term.kind {
                TermKind::Parameter(id) => &mut self.draft.parameters[id].name,
                _ => return value,
            },
            _ => return value,
        };
        name.get_or_insert_with(|| variable.to_owned());
        value
    }
}

/// Whether an external name is one that `call_unknown` has made.
pub fn is_getter_result(name: &str) -> bool {
    name.ends_with(')')
}

fn unknown_method(receiver: &Value, call: &Call<'_>) -> Box<Diagnostic> {
    let error = call.unknown_method(receiver);
    Box::new(error.suggesting(call.name, method_names(receiver)))
}

/// The methods that completion lists, and that an error suggests from.
fn method_names(receiver: &Value) -> Vec<&'static str> {
    let words = str::split_whitespace;
    match receiver {
        Value::External(owner) if classic_api::is_class(simple_name(owner)) => {
            classic_api::functions(simple_name(owner)).collect()
        }
        Value::External(_) => jpa_api::builder_methods()
            .chain(["createCriteria"])
            .collect(),
        Value::Object(Object::Criteria(_)) => words(classic_api::CRITERIA_METHODS).collect(),
        Value::Object(Object::Property(_)) => classic_api::functions("Restrictions")
            .chain(words(classic_api::PROPERTY_METHODS))
            .collect(),
        Value::Object(Object::Query(_)) => words(jpa_api::QUERY_METHODS).collect(),
        Value::Object(Object::From(_)) => words(jpa_api::SOURCE_METHODS)
            .chain(words(jpa_api::EXPRESSION_METHODS))
            .collect(),
        Value::Object(Object::Term(_)) | Value::Scalar(..) => {
            words(jpa_api::EXPRESSION_METHODS).collect()
        }
        _ => Vec::new(),
    }
}
