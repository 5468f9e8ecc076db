//! A query as it was written. Names mean nothing yet.

use crate::diagnostic::Span;
use crate::model::Type;
use crate::sql::{Arithmetic, Comparison, Direction, JoinKind, Quantifier};
use crate::value::Value;

#[derive(Debug, Default)]
pub struct Query {
    pub distinct: bool,
    /// Empty with no `select` clause.
    pub items: Vec<Item>,
    pub from: Vec<FromItem>,
    pub filter: Option<Expr>,
    pub group: Vec<Expr>,
    pub having: Option<Expr>,
    pub order: Vec<(Expr, Direction)>,
    pub limit: Option<Expr>,
    pub offset: Option<Expr>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Item {
    pub expr: Expr,
    pub alias: Option<Name>,
}

/// An entity or an association, after `from`, a comma or `join`.
#[derive(Debug)]
pub struct FromItem {
    /// `Cross` after `from` or a comma.
    pub kind: JoinKind,
    pub fetch: bool,
    pub target: Expr,
    pub alias: Option<Name>,
    pub condition: Option<Expr>,
}

#[derive(Debug, Clone)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Debug)]
pub struct Expr {
    pub form: Form,
    pub span: Span,
}

#[derive(Debug)]
pub enum Form {
    Name(Name),
    Member(Box<Expr>, Name),
    Index(Box<Expr>, Box<Expr>),
    Treat(Box<Expr>, Name),
    Literal(Value, Type),
    /// Without its `:` or `?`. A bare `?` has been given its number.
    Parameter(String),
    Negate(Box<Expr>),
    Arithmetic(Arithmetic, Box<Expr>, Box<Expr>),
    /// Special forms such as `trim(… from …)` and `a || b` arrive as plain calls.
    Call(Call),
    Cast(Box<Expr>, Name),
    Case {
        subject: Option<Box<Expr>>,
        branches: Vec<(Expr, Expr)>,
        otherwise: Option<Box<Expr>>,
    },
    Row(Vec<Expr>),
    Subquery(Box<Query>),
    /// `new Class(…)`.
    Instance(Vec<Item>),
    And(Vec<Expr>),
    Or(Vec<Expr>),
    Not(Box<Expr>),
    Exists(Box<Expr>),
    Test {
        subject: Box<Expr>,
        negated: bool,
        test: Test,
    },
    /// Where a fault has been reported.
    Missing,
}

#[derive(Debug)]
pub struct Call {
    pub name: Name,
    pub distinct: bool,
    /// None for `count(*)`.
    pub arguments: Vec<Expr>,
}

/// What a predicate asks of its subject.
#[derive(Debug)]
pub enum Test {
    Compare(Comparison, Box<Expr>),
    Quantified(Comparison, Quantifier, Box<Expr>),
    Null,
    Empty,
    Truth(bool),
    DistinctFrom(Box<Expr>),
    Between(Box<Expr>, Box<Expr>),
    Like { pattern: Box<Expr>, escape: Option<Box<Expr>>, ignore_case: bool },
    In(Vec<Expr>),
    MemberOf(Box<Expr>),
}

impl Expr {
    /// The names of a plain path such as `a.b.c`.
    pub fn names(&self) -> Option<Vec<&Name>> {
        match &self.form {
            Form::Name(name) => Some(vec![name]),
            Form::Member(owner, name) => Some([owner.names()?, vec![name]].concat()),
            _ => None,
        }
    }

    /// A plain path as one name, in case it is a class's.
    pub fn dotted(&self) -> Option<Name> {
        let texts: Vec<&str> = self.names()?.iter().map(|name| name.text.as_str()).collect();
        Some(Name { text: texts.join("."), span: self.span })
    }
}
