//! A query as Criteria code builds it up. Its parts refer to each other by number, as the code may
//! still change them.

use std::rc::Rc;

use crate::base::diagnostic::Span;

pub type QueryId = usize;
pub type SourceId = usize;
pub type ListId = usize;

/// How tightly an expression holds together, the loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Binding {
    Or,
    And,
    Test,
    Sum,
    Product,
    Atom,
}

/// A piece of HQL, and the Java that it stands for.
#[derive(Clone)]
pub struct Term {
    pub form: Rc<Form>,
    pub span: Span,
}

pub enum Form {
    Plain(String),
    /// `$0` is the first operand, and `$*` all the rest between commas.
    Template(&'static str, Binding, Vec<Term>),
    Alias(SourceId),
    /// A classic property. Only the criteria that it is added to tells whose it is.
    Property(String),
    /// A classic SQL restriction, with `{alias}` and the values for its marks.
    Sql(String, Vec<Term>),
    /// A term with the criteria that it has been added to.
    Scoped(SourceId, Term),
    Subquery(QueryId),
    List(ListId),
    Parameter(usize),
}

impl Term {
    pub fn new(form: Form, span: Span) -> Self {
        Self {
            form: Rc::new(form),
            span,
        }
    }

    pub fn plain(text: impl Into<String>, span: Span) -> Self {
        Self::new(Form::Plain(text.into()), span)
    }

    pub fn quoted(text: &str, span: Span) -> Self {
        Self::plain(format!("'{}'", text.replace('\'', "''")), span)
    }

    pub fn of(template: &'static str, binding: Binding, operands: Vec<Self>, span: Span) -> Self {
        Self::new(Form::Template(template, binding, operands), span)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ListKind {
    And,
    Or,
    /// The classic one, which holds if it is empty.
    LenientOr,
    /// Its first term is what is sought among the others.
    In,
    Case,
    Coalesce,
}

/// An expression that the code may add to.
pub struct List {
    pub kind: ListKind,
    pub terms: Vec<Term>,
}

pub struct Parameter {
    pub name: Option<String>,
    /// What `setParameter` has given it.
    pub value: Option<Term>,
}

#[derive(Clone)]
pub struct Item {
    pub term: Term,
    pub alias: Option<String>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Verb {
    #[default]
    Select,
    Update,
    Delete,
}

#[derive(Default)]
pub struct Query {
    pub verb: Verb,
    pub is_distinct: bool,
    /// For an update, its assignments.
    pub items: Vec<Item>,
    pub filter: Vec<Term>,
    pub group: Vec<Term>,
    pub having: Vec<Term>,
    pub order: Vec<Term>,
    pub limit: Option<Term>,
    pub offset: Option<Term>,
    /// In place of the clauses: a set operation on other queries.
    pub compound: Option<Term>,
    /// The entity of an update or a delete, for code that never asks for its root.
    pub target: Option<Term>,
    pub is_classic: bool,
    pub is_inner: bool,
}

#[derive(Clone)]
pub enum Origin {
    Root,
    /// With the words that HQL has for it.
    Join(SourceId, &'static str),
    /// An outer query's source, as a subquery sees it.
    Correlated(SourceId),
    Treated(SourceId),
}

pub struct Source {
    pub query: QueryId,
    pub origin: Origin,
    /// An entity's name, or the path from the parent.
    pub target: String,
    pub is_entity: bool,
    pub span: Span,
    /// As the code has it: a classic alias, or a variable's name.
    pub name: Option<String>,
    pub on: Vec<Term>,
}

#[derive(Default)]
pub struct Draft {
    pub queries: Vec<Query>,
    pub sources: Vec<Source>,
    pub lists: Vec<List>,
    pub parameters: Vec<Parameter>,
}

impl Draft {
    pub fn query(&mut self, query: Query) -> QueryId {
        self.queries.push(query);
        self.queries.len() - 1
    }

    pub fn source(
        &mut self,
        query: QueryId,
        origin: Origin,
        target: String,
        span: Span,
    ) -> SourceId {
        let is_entity = matches!(origin, Origin::Root);
        self.sources.push(Source {
            query,
            origin,
            target,
            is_entity,
            span,
            name: None,
            on: Vec::new(),
        });
        self.sources.len() - 1
    }

    pub fn list(&mut self, kind: ListKind, terms: Vec<Term>, span: Span) -> Term {
        self.lists.push(List { kind, terms });
        Term::new(Form::List(self.lists.len() - 1), span)
    }

    pub fn parameter(&mut self, name: Option<String>, span: Span) -> Term {
        self.parameters.push(Parameter { name, value: None });
        Term::new(Form::Parameter(self.parameters.len() - 1), span)
    }

    pub fn sources_of(&self, query: QueryId) -> impl Iterator<Item = SourceId> {
        (0..self.sources.len()).filter(move |id| self.sources[*id].query == query)
    }
}
