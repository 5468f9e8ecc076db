//! A select statement in no dialect in particular.

use super::Feature;
use crate::model::value::Value;
use crate::model::{Identifier, Kind, Table};

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Select {
    pub common: Vec<CommonTable>,
    /// With this, the items only repeat those of its first branch, and the order is by their
    /// positions.
    pub set: Option<Box<(Select, SetOperator, Select)>>,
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
    /// The limit lets through the rows that tie with the last.
    pub keeps_ties: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct SetOperator {
    pub kind: SetKind,
    /// `all` follows the keyword.
    pub keeps_repeats: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SetKind {
    Union,
    Intersect,
    Except,
}

#[derive(Debug, Clone, PartialEq)]
pub struct CommonTable {
    pub name: String,
    pub columns: Vec<Identifier>,
    pub select: Select,
    pub is_recursive: bool,
    pub walk: Walk<Identifier, Expr>,
}

/// How a recursive query numbers its rows and notices a circle, with names of one type and values
/// of another.
#[derive(Debug, Clone, PartialEq)]
pub struct Walk<N, V> {
    pub search: Option<Search<N>>,
    pub cycle: Option<Cycle<N, V>>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Search<N> {
    pub is_breadth_first: bool,
    pub by: Vec<N>,
    pub position: N,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Cycle<N, V> {
    pub by: Vec<N>,
    pub mark: N,
    /// For a row that closes a circle, and for any other.
    pub values: Option<(V, V)>,
    pub path: Option<N>,
}

impl<N, V> Default for Walk<N, V> {
    fn default() -> Self {
        Self {
            search: None,
            cycle: None,
        }
    }
}

impl<N, V> Walk<N, V> {
    pub fn map<M, W>(&self, name: impl Fn(&N) -> M, mut value: impl FnMut(&V) -> W) -> Walk<M, W> {
        let search = |it: &Search<N>| Search {
            is_breadth_first: it.is_breadth_first,
            by: it.by.iter().map(&name).collect(),
            position: name(&it.position),
        };
        let cycle = |it: &Cycle<N, V>| Cycle {
            by: it.by.iter().map(&name).collect(),
            mark: name(&it.mark),
            values: it
                .values
                .as_ref()
                .map(|(repeated, other)| (value(repeated), value(other))),
            path: it.path.as_ref().map(&name),
        };
        Walk {
            search: self.search.as_ref().map(search),
            cycle: self.cycle.as_ref().map(cycle),
        }
    }
}

impl SetKind {
    pub const ALL: [Self; 3] = [Self::Union, Self::Intersect, Self::Except];

    pub fn keyword(self) -> &'static str {
        match self {
            Self::Union => "union",
            Self::Intersect => "intersect",
            Self::Except => "except",
        }
    }
}

impl SetOperator {
    pub const UNION_ALL: Self = Self {
        kind: SetKind::Union,
        keeps_repeats: true,
    };

    /// The feature that a dialect needs for it, if it needs one.
    pub fn feature(self) -> Option<Feature> {
        match self.kind {
            SetKind::Intersect if self.keeps_repeats => Some(Feature::IntersectAll),
            SetKind::Except if self.keeps_repeats => Some(Feature::ExceptAll),
            _ => None,
        }
    }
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
    /// A name that is written as it is.
    Verbatim(String),
    /// It refers to the relations before it.
    Lateral {
        select: Box<Select>,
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
    /// SQL that is written as it is.
    Verbatim(String),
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
    /// An aggregate, and the condition that its rows must meet.
    Filtered,
    /// A function, a row of values to partition by, and a `Sorted`; with this frame.
    Over(String),
    /// A list to order by, with the direction of each.
    Sorted(Vec<Direction>),
    /// Pieces of SQL and values, one after another.
    Spliced,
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
        matches!(self, Self::Aggregate { .. } | Self::Filtered)
    }

    /// It gives a truth value, which not every database can use as a value.
    pub fn is_predicate(&self) -> bool {
        match self {
            Self::Call(name) => name == "ilike" || name == "not_distinct",
            Self::And
            | Self::Or
            | Self::Not
            | Self::Compare(_)
            | Self::Quantified(..)
            | Self::Exists => true,
            Self::IsNull { .. }
            | Self::Between { .. }
            | Self::Like { .. }
            | Self::In { .. }
            | Self::InQuery { .. } => true,
            _ => false,
        }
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
        Self::Column {
            table: table.to_owned(),
            name: Identifier::plain(name),
        }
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
        Self::Apply(
            Operator::Aggregate {
                name: name.to_owned(),
                distinct: false,
            },
            arguments,
        )
    }

    /// Subqueries aggregate for themselves, and do not count.
    pub fn has_aggregate(&self) -> bool {
        match self {
            Self::Apply(Operator::Over(_), operands) => {
                operands
                    .iter()
                    .enumerate()
                    .any(|(position, operand)| match operand {
                        Self::Apply(_, arguments) if position == 0 => {
                            arguments.iter().any(Self::has_aggregate)
                        }
                        other => other.has_aggregate(),
                    })
            }
            Self::Apply(operator, _) if operator.is_aggregate() => true,
            Self::Apply(_, operands) => operands.iter().any(Self::has_aggregate),
            _ => false,
        }
    }

    pub fn call(name: &str, arguments: Vec<Self>) -> Self {
        Self::Apply(Operator::Call(name.to_owned()), arguments)
    }

    /// `row_number()` or another ranking function.
    pub fn ranking(name: &str, partition: Vec<Self>, order: Vec<Order>) -> Self {
        let (values, directions) = order
            .into_iter()
            .map(|order| (order.expr, order.direction))
            .unzip();
        let operands = vec![
            Self::call(name, Vec::new()),
            Self::Apply(Operator::Row, partition),
            Self::Apply(Operator::Sorted(directions), values),
        ];
        Self::Apply(Operator::Over(String::new()), operands)
    }

    pub fn exists(select: Select) -> Self {
        Self::Apply(Operator::Exists, vec![Self::Subquery(Box::new(select))])
    }

    pub fn item(self) -> Item {
        Item {
            expr: self,
            alias: None,
        }
    }

    pub fn named(self, alias: impl Into<String>) -> Item {
        Item {
            expr: self,
            alias: Some(Identifier::plain(alias)),
        }
    }

    pub fn ascending(self) -> Order {
        Order {
            expr: self,
            direction: Direction::default(),
        }
    }
}

impl Relation {
    pub fn alone(self) -> From {
        From {
            first: self,
            joins: Vec::new(),
        }
    }
}
