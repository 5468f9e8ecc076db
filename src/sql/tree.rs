//! A select statement in no dialect in particular.

use crate::model::{Identifier, Kind, Table};
use crate::value::Value;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Select {
    pub distinct: bool,
    pub items: Vec<Item>,
    pub from: Option<From>,
    /// Conditions that must all hold.
    pub filter: Vec<Expr>,
    pub group: Vec<Expr>,
    pub having: Option<Expr>,
    pub order: Vec<Order>,
    pub limit: Option<Expr>,
    pub offset: Option<Expr>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Item {
    pub expr: Expr,
    pub alias: Option<Identifier>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct From {
    pub first: Relation,
    pub joins: Vec<Join>,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Relation {
    Table {
        table: Table,
        alias: String,
    },
    /// The rows of one select, or of several one after another.
    Derived {
        branches: Vec<Select>,
        alias: String,
    },
    /// Joins that take place before the join around them.
    Nested(Box<From>),
}

#[derive(Debug, Clone, PartialEq)]
pub struct Join {
    pub kind: JoinKind,
    pub relation: Relation,
    pub on: Vec<Expr>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum JoinKind {
    Cross,
    Inner,
    Left,
    Right,
    Full,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Order {
    pub expr: Expr,
    pub direction: Direction,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Direction {
    pub descending: bool,
    /// Absent where the database decides.
    pub nulls_first: Option<bool>,
}

/// A stretch of a result's rows.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Window {
    pub skip: u64,
    pub take: Option<u64>,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Expr {
    Column {
        table: String,
        name: Identifier,
    },
    /// SQL from a mapping, whose bare column names belong to `table`.
    Fragment {
        table: String,
        sql: String,
    },
    /// The kind tells a date from the text that spells it.
    Literal(Value, Kind),
    Bind(Bind),
    /// A null of the same type as a column, for a union's branch that lacks it.
    NullLike(Box<Select>),
    Subquery(Box<Select>),
    RowNumber(Vec<Order>),
    Apply(Operator, Vec<Expr>),
}

#[derive(Debug, Clone, PartialEq)]
pub struct Bind {
    /// The parameter that it comes from, as the user wrote it.
    pub name: String,
    pub value: Value,
    /// Unknown where the server should take the type from the context.
    pub kind: Kind,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Operator {
    And,
    Or,
    Not,
    Compare(Comparison),
    /// A value or a row, then a subquery.
    Quantified(Comparison, Quantifier),
    Arithmetic(Arithmetic),
    Negate,
    IsNull {
        negated: bool,
    },
    Between {
        negated: bool,
    },
    /// The text, the pattern, and perhaps the escape character.
    Like {
        negated: bool,
    },
    /// A value, then the list.
    In {
        negated: bool,
    },
    /// A value or a row, then a subquery.
    InQuery {
        negated: bool,
    },
    Exists,
    /// The subject if there is one, pairs of `when` and `then`, and perhaps an `else`.
    Case {
        has_subject: bool,
    },
    Row,
    /// Spelled by the dialect, or else as `name(arguments)`.
    Call(String),
    /// With no arguments, `count(*)`.
    Aggregate {
        name: String,
        distinct: bool,
    },
    Cast(Kind),
    /// Its operand as it is, with no parentheses even where they are needed.
    Unguarded,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Quantifier {
    Any,
    All,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
}

impl Operator {
    pub fn is_aggregate(&self) -> bool {
        matches!(self, Self::Aggregate { .. })
    }
}

impl Comparison {
    pub fn opposite(self) -> Self {
        match self {
            Self::Equal => Self::NotEqual,
            Self::NotEqual => Self::Equal,
            Self::Less => Self::GreaterOrEqual,
            Self::LessOrEqual => Self::Greater,
            Self::Greater => Self::LessOrEqual,
            Self::GreaterOrEqual => Self::Less,
        }
    }

    pub fn symbol(self) -> &'static str {
        match self {
            Self::Equal => "=",
            Self::NotEqual => "<>",
            Self::Less => "<",
            Self::LessOrEqual => "<=",
            Self::Greater => ">",
            Self::GreaterOrEqual => ">=",
        }
    }
}

impl Arithmetic {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
        }
    }
}

impl Expr {
    pub fn column(table: &str, name: &str) -> Self {
        Self::Column { table: table.to_owned(), name: Identifier::plain(name) }
    }

    pub fn integer(value: i64) -> Self {
        Self::Literal(Value::Integer(value), Kind::Long)
    }

    pub fn equals(self, other: Self) -> Self {
        Self::Apply(Operator::Compare(Comparison::Equal), vec![self, other])
    }

    pub fn null_test(self, negated: bool) -> Self {
        Self::Apply(Operator::IsNull { negated }, vec![self])
    }

    pub fn aggregate(name: &str, arguments: Vec<Self>) -> Self {
        Self::Apply(Operator::Aggregate { name: name.to_owned(), distinct: false }, arguments)
    }

    /// Subqueries aggregate for themselves, and do not count.
    pub fn has_aggregate(&self) -> bool {
        match self {
            Self::Apply(operator, _) if operator.is_aggregate() => true,
            Self::Apply(_, operands) => operands.iter().any(Self::has_aggregate),
            _ => false,
        }
    }

    pub fn item(self) -> Item {
        Item { expr: self, alias: None }
    }

    pub fn named(self, alias: impl Into<String>) -> Item {
        Item { expr: self, alias: Some(Identifier::plain(alias)) }
    }

    pub fn ascending(self) -> Order {
        Order { expr: self, direction: Direction::default() }
    }
}

impl Relation {
    pub fn alone(self) -> From {
        From { first: self, joins: Vec::new() }
    }
}
