//! A query as it was written. Names mean nothing yet.

use crate::base::diagnostic::Span;
use crate::compile::sql::{
    Arithmetic, Comparison, Direction, JoinKind, Quantifier, RecursionClauses, SetOperation,
};
use crate::model::Type;
use crate::model::value::Value;

#[derive(Debug, Default)]
pub struct Query {
    pub ctes: Vec<CommonTable>,
    /// For a set operation, the query has only an order and limits of its own.
    pub set: Option<Box<SetOperation<Query>>>,
    /// For a change, `from` starts with the entity that is changed.
    pub change: Option<Box<Change>>,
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
    pub limit_is_percentage: bool,
    pub with_ties: bool,
    pub span: Span,
}

#[derive(Debug)]
pub struct CommonTable {
    pub name: Name,
    pub query: Query,
    pub recursion: RecursionClauses<Name, Expr>,
}

#[derive(Debug)]
pub enum Change {
    Update {
        is_versioned: bool,
        assignments: Vec<(Expr, Expr)>,
    },
    Delete,
    /// The rows are a subquery, or a row for each of `values`.
    Insert {
        targets: Vec<Expr>,
        rows: Vec<Expr>,
        conflict: Option<Conflict>,
    },
}

/// An `on conflict` clause. With no assignments, it is `do nothing`.
#[derive(Debug, Default)]
pub struct Conflict {
    pub targets: Vec<Expr>,
    pub assignments: Vec<(Expr, Expr)>,
    pub filter: Option<Expr>,
}

/// What may follow an aggregate or a window function.
#[derive(Debug, Default)]
pub struct CallClauses {
    /// The order of `within group`.
    pub within: Vec<(Expr, Direction)>,
    pub filter: Option<Expr>,
    pub over: Option<Over>,
}

#[derive(Debug, Default)]
pub struct Over {
    pub partition: Vec<Expr>,
    pub order: Vec<(Expr, Direction)>,
    /// Such as `rows 2 preceding`, which is the same in SQL.
    pub frame: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Unit {
    Year,
    Quarter,
    Month,
    Week,
    Day,
    Hour,
    Minute,
    Second,
    Nanosecond,
}

impl Unit {
    const ALL: [(&str, Self); 9] = [
        ("year", Self::Year),
        ("quarter", Self::Quarter),
        ("month", Self::Month),
        ("week", Self::Week),
        ("day", Self::Day),
        ("hour", Self::Hour),
        ("minute", Self::Minute),
        ("second", Self::Second),
        ("nanosecond", Self::Nanosecond),
    ];

    pub fn named(word: &str) -> Option<Self> {
        Self::ALL
            .iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(word))
            .map(|(_, unit)| *unit)
    }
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
    /// `list[0]` or `map['key']`.
    Index(Box<Expr>, Box<Expr>),
    Treat(Box<Expr>, Name),
    Literal(Value, Type),
    /// Without its `:` or `?`. A bare `?` has been given its number.
    Parameter(String),
    Negate(Box<Expr>),
    Arithmetic(Arithmetic, Box<Expr>, Box<Expr>),
    /// Special forms such as `trim(… from …)` and `a || b` arrive as plain calls.
    Call(Call),
    /// A call, and the clauses after it.
    CallWithClauses(Box<Expr>, Box<CallClauses>),
    /// With any length, or precision and scale.
    Cast(Box<Expr>, Name, Vec<u32>),
    /// `function(… as Type)` and its like, which declare a value's type and do not convert it.
    Typed(Box<Expr>, Name),
    /// `3 day`.
    Duration(Box<Expr>, Unit),
    /// `… by day`.
    Measured(Box<Expr>, Unit),
    Case(Case),
    Row(Vec<Expr>),
    Subquery(Box<Query>),
    /// `new Class(…)`.
    Instantiation(Vec<Item>),
    And(Vec<Expr>),
    Or(Vec<Expr>),
    Not(Box<Expr>),
    Exists(Box<Expr>),
    Test {
        subject: Box<Expr>,
        negated: bool,
        test: Test,
    },
    /// Stands in where an error has been reported.
    Missing,
}

#[derive(Debug)]
pub struct Case {
    pub subject: Option<Box<Expr>>,
    /// Each `when` with its `then`.
    pub branches: Vec<(Expr, Expr)>,
    pub otherwise: Option<Box<Expr>>,
}

#[derive(Debug)]
pub struct Call {
    pub name: Name,
    pub distinct: bool,
    /// Empty for `count(*)`.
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
    Like(Like),
    In(Vec<Expr>),
    MemberOf(Box<Expr>),
}

#[derive(Debug)]
pub struct Like {
    pub pattern: Box<Expr>,
    pub escape: Option<Box<Expr>>,
    /// It is written `ilike`.
    pub ignore_case: bool,
}

impl Name {
    pub fn new(text: impl Into<String>, span: Span) -> Self {
        Self {
            text: text.into(),
            span,
        }
    }
}

impl FromItem {
    /// An item after `from` or a comma.
    pub fn root(target: Expr, alias: Option<Name>) -> Self {
        Self {
            kind: JoinKind::Cross,
            fetch: false,
            target,
            alias,
            condition: None,
        }
    }
}

impl Expr {
    /// The names of a plain path such as `a.b.c`.
    pub fn names(&self) -> Option<Vec<&Name>> {
        match &self.form {
            Form::Name(name) => Some(vec![name]),
            Form::Member(owner, name) => {
                let mut names = owner.names()?;
                names.push(name);
                Some(names)
            }
            _ => None,
        }
    }

    /// A plain path as one name, in case it is a class's.
    pub fn dotted(&self) -> Option<Name> {
        let texts: Vec<&str> = self.names()?.iter().map(|name| &*name.text).collect();
        Some(Name::new(texts.join("."), self.span))
    }

    pub fn as_string(&self) -> Option<&str> {
        match &self.form {
            Form::Literal(Value::Text(text), _) => Some(text),
            _ => None,
        }
    }
}
