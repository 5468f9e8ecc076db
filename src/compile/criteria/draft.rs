//! A query as Criteria code builds it up. Its parts refer to each other by number, as the code may
//! still change them.

use std::rc::Rc;

use crate::base::diagnostic::Span;

pub type QueryId = usize;
pub type SourceId = usize;
pub type ListId = usize;
pub type ParameterId = usize;

const CONCATENATION: &str = "$0 || $1";

/// How tightly an expression holds together, the loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    Or,
    And,
    /// A comparison or another predicate.
    Test,
    Sum,
    Product,
    Atom,
}

/// A piece of HQL, and the Java that it stands for.
#[derive(Clone)]
pub struct Term {
    pub kind: Rc<TermKind>,
    pub span: Span,
}

pub enum TermKind {
    /// HQL as it stands.
    Plain(String),
    /// `$0` is the first operand, and `$*` all the rest between commas.
    Template(&'static str, Precedence, Vec<Term>),
    Alias(SourceId),
    /// A classic property. Only the criteria that it is added to tells whose it is.
    Property(String),
    /// A classic SQL restriction, with `{alias}` and the values for its marks.
    Sql(String, Vec<Term>),
    /// A term with the criteria that it has been added to.
    Scoped(SourceId, Term),
    Subquery(QueryId),
    List(ListId),
    Parameter(ParameterId),
}

impl Term {
    pub fn new(kind: TermKind, span: Span) -> Self {
        Self {
            kind: Rc::new(kind),
            span,
        }
    }

    pub fn plain(text: impl Into<String>, span: Span) -> Self {
        Self::new(TermKind::Plain(text.into()), span)
    }

    pub fn quoted(text: &str, span: Span) -> Self {
        Self::plain(format!("'{}'", text.replace('\'', "''")), span)
    }

    pub fn template(
        template: &'static str,
        precedence: Precedence,
        operands: Vec<Self>,
        span: Span,
    ) -> Self {
        Self::new(TermKind::Template(template, precedence, operands), span)
    }

    /// A template that needs no parentheses, around it or around its operands.
    pub fn atom(template: &'static str, operands: Vec<Self>, span: Span) -> Self {
        Self::template(template, Precedence::Atom, operands, span)
    }

    pub fn test(template: &'static str, operands: Vec<Self>, span: Span) -> Self {
        Self::template(template, Precedence::Test, operands, span)
    }

    pub fn concatenation(operands: Vec<Self>, span: Span) -> Self {
        Self::template(CONCATENATION, Precedence::Sum, operands, span)
    }

    pub fn is_concatenation(&self) -> bool {
        matches!(*self.kind, TermKind::Template(CONCATENATION, ..))
    }

    pub fn scoped(self, criteria: SourceId) -> Self {
        let span = self.span;
        Self::new(TermKind::Scoped(criteria, self), span)
    }
}

/// How many operands a template needs.
pub fn operand_count(template: &str) -> usize {
    template.matches('$').count()
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ListKind {
    And,
    Or,
    /// Unlike JPA's, it is true when it is empty.
    ClassicOr,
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

/// One entry of a select list.
#[derive(Clone)]
pub struct Item {
    pub term: Term,
    pub alias: Option<String>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum StatementKind {
    #[default]
    Select,
    Update,
    Delete,
}

#[derive(Default)]
pub struct Query {
    pub kind: StatementKind,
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
    pub is_subquery: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum JoinType {
    Inner,
    Left,
    Right,
    Full,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Join {
    pub join_type: JoinType,
    pub is_fetch: bool,
}

impl Join {
    pub const LEFT: Self = Self {
        join_type: JoinType::Left,
        is_fetch: false,
    };
    pub const LEFT_FETCH: Self = Self {
        join_type: JoinType::Left,
        is_fetch: true,
    };
}

#[derive(Clone, Copy)]
pub enum Origin {
    Root,
    /// With its parent.
    Join(SourceId, Join),
    /// An outer query's source, as a subquery sees it.
    Correlated(SourceId),
    Treated(SourceId),
}

/// What an alias of a query ranges over.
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
    pub fn add_query(&mut self, query: Query) -> QueryId {
        self.queries.push(query);
        self.queries.len() - 1
    }

    pub fn add_source(
        &mut self,
        query: QueryId,
        origin: Origin,
        target: &str,
        span: Span,
    ) -> SourceId {
        let is_entity = matches!(origin, Origin::Root);
        self.sources.push(Source {
            query,
            origin,
            target: target.to_owned(),
            is_entity,
            span,
            name: None,
            on: Vec::new(),
        });
        self.sources.len() - 1
    }

    pub fn add_join(&mut self, parent: SourceId, join: Join, path: &str, span: Span) -> SourceId {
        let query = self.sources[parent].query;
        self.add_source(query, Origin::Join(parent, join), path, span)
    }

    pub fn add_list(&mut self, kind: ListKind, terms: Vec<Term>, span: Span) -> Term {
        self.lists.push(List { kind, terms });
        Term::new(TermKind::List(self.lists.len() - 1), span)
    }

    pub fn add_parameter(&mut self, name: Option<String>, span: Span) -> Term {
        self.parameters.push(Parameter { name, value: None });
        Term::new(TermKind::Parameter(self.parameters.len() - 1), span)
    }

    pub fn sources_of(&self, query: QueryId) -> impl Iterator<Item = SourceId> {
        (0..self.sources.len()).filter(move |id| self.sources[*id].query == query)
    }
}
