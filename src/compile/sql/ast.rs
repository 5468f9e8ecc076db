//! A select statement in no dialect in particular.

use super::{Arithmetic, Comparison, Feature, Function, Operator};
use crate::model::value::Value;
use crate::model::{Identifier, Kind, Table};

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Select {
    pub ctes: Vec<CommonTable>,
    /// For a set operation, `items` repeats those of its first branch, and `order` has positions.
    pub set: Option<Box<SetOperation<Select>>>,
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
    /// `with ties`: the rows that tie with the last one are kept too.
    pub with_ties: bool,
}

/// A `union`, an `intersect` or an `except` of two queries.
#[derive(Debug, Clone, PartialEq)]
pub struct SetOperation<Q> {
    pub left: Q,
    pub operator: SetOperator,
    pub right: Q,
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

/// A common table expression: `with name (columns) as (select …)`.
#[derive(Debug, Clone, PartialEq)]
pub struct CommonTable {
    pub name: String,
    pub columns: Vec<Identifier>,
    pub select: Select,
    pub is_recursive: bool,
    pub recursion: RecursionClauses<Identifier, Expr>,
}

/// The `search` and `cycle` clauses of a recursive query, with names of type `N` and values of type
/// `V`.
#[derive(Debug, Clone, PartialEq)]
pub struct RecursionClauses<N, V> {
    pub search: Option<Search<N>>,
    pub cycle: Option<Cycle<N, V>>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Search<N> {
    pub is_breadth_first: bool,
    pub by: Vec<N>,
    /// The added column that numbers the rows.
    pub position: N,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Cycle<N, V> {
    pub by: Vec<N>,
    pub mark: N,
    /// The values of `mark` for a row that closes a cycle, and for any other.
    pub values: Option<(V, V)>,
    pub path: Option<N>,
}

impl<N, V> Default for RecursionClauses<N, V> {
    fn default() -> Self {
        Self {
            search: None,
            cycle: None,
        }
    }
}

impl<N, V> RecursionClauses<N, V> {
    pub fn map<M, W>(
        &self,
        name: impl Fn(&N) -> M,
        mut value: impl FnMut(&V) -> W,
    ) -> RecursionClauses<M, W> {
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
        RecursionClauses {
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
    /// A subquery, or the `union all` of several.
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

impl JoinKind {
    pub fn is_outer(self) -> bool {
        matches!(self, Self::Left | Self::Right | Self::Full)
    }

    /// Whether it keeps the joined rows that match nothing before them.
    pub fn keeps_right(self) -> bool {
        matches!(self, Self::Right | Self::Full)
    }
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

/// A range of a result's rows.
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
    /// A date is held as text, so only the kind tells the two apart.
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

impl<Q> SetOperation<Q> {
    pub fn boxed(left: Q, operator: SetOperator, right: Q) -> Box<Self> {
        Box::new(Self {
            left,
            operator,
            right,
        })
    }
}

impl Select {
    /// `select` these values, with no other clause.
    pub fn of(values: impl IntoIterator<Item = Expr>) -> Self {
        Self {
            items: values.into_iter().map(Expr::item).collect(),
            ..Self::default()
        }
    }

    /// `select 1 from … where …`, for an `exists`.
    pub fn any_row(from: From, filter: Vec<Expr>) -> Self {
        Self {
            from: Some(from),
            filter,
            ..Self::of([Expr::integer(1)])
        }
    }

    /// Its items without their aliases.
    pub fn values(&self) -> Vec<Expr> {
        self.items.iter().map(|item| item.expr.clone()).collect()
    }

    pub fn combined(self, operator: SetOperator, other: Self) -> Self {
        Self {
            items: self.items.clone(),
            set: Some(SetOperation::boxed(self, operator, other)),
            ..Self::default()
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

    /// A column with no table's alias before it.
    pub fn unqualified(name: Identifier) -> Self {
        Self::Column {
            table: String::new(),
            name,
        }
    }

    pub fn integer(value: i64) -> Self {
        Self::Literal(Value::Integer(value), Kind::Long)
    }

    pub fn boolean(value: bool) -> Self {
        Self::Literal(Value::Boolean(value), Kind::Boolean)
    }

    pub fn null() -> Self {
        Self::Literal(Value::Null, Kind::Unknown)
    }

    pub fn subquery(select: Select) -> Self {
        Self::Subquery(Box::new(select))
    }

    /// From pairs of a condition and a value, and perhaps an `else`.
    pub fn case(branches: Vec<Self>) -> Self {
        Self::Apply(Operator::Case { has_subject: false }, branches)
    }

    pub fn arithmetic(self, operator: Arithmetic, other: Self) -> Self {
        Self::Apply(Operator::Arithmetic(operator), vec![self, other])
    }

    pub fn cast(self, kind: Kind) -> Self {
        Self::Apply(Operator::Cast(kind), vec![self])
    }

    pub fn negated(self) -> Self {
        Self::Apply(Operator::Not, vec![self])
    }

    pub fn compare(self, comparison: Comparison, other: Self) -> Self {
        Self::Apply(Operator::Compare(comparison), vec![self, other])
    }

    pub fn equals(self, other: Self) -> Self {
        self.compare(Comparison::Equal, other)
    }

    pub fn null_test(self) -> Self {
        Self::Apply(Operator::IsNull { negated: false }, vec![self])
    }

    pub fn aggregate(function: Function, arguments: Vec<Self>) -> Self {
        Self::Apply(Operator::aggregate(function), arguments)
    }

    /// `count(*)`.
    pub fn count_all() -> Self {
        Self::aggregate(Function::Count, Vec::new())
    }

    pub fn is_predicate(&self) -> bool {
        matches!(self, Self::Apply(operator, _) if operator.is_predicate())
    }

    /// Whether it aggregates the rows of its own query. A subquery's aggregate does not, and nor
    /// does the function of a window, though its arguments may.
    pub fn has_aggregate(&self) -> bool {
        let Self::Apply(operator, operands) = self else {
            return false;
        };
        match (operator, operands.as_slice()) {
            (Operator::Over(_), [Self::Apply(_, arguments), window @ ..]) => {
                arguments.iter().chain(window).any(Self::has_aggregate)
            }
            _ => operator.is_aggregate() || operands.iter().any(Self::has_aggregate),
        }
    }

    pub fn call(function: Function, arguments: Vec<Self>) -> Self {
        Self::Apply(Operator::Call(function), arguments)
    }

    /// `row_number()` or another ranking function.
    pub fn ranking(function: Function, partition: Vec<Self>, order: Vec<Order>) -> Self {
        let (values, directions) = order
            .into_iter()
            .map(|order| (order.expr, order.direction))
            .unzip();
        let operands = vec![
            Self::call(function, Vec::new()),
            Self::Apply(Operator::Row, partition),
            Self::Apply(Operator::Sorted(directions), values),
        ];
        Self::Apply(Operator::Over(String::new()), operands)
    }

    pub fn exists(select: Select) -> Self {
        Self::Apply(Operator::Exists, vec![Self::subquery(select)])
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
    /// A table under its own name, with no alias.
    pub fn table(table: &Table) -> Self {
        Self::Table {
            table: table.clone(),
            alias: String::new(),
        }
    }

    pub fn derived(select: Select, alias: &str) -> Self {
        Self::Derived {
            branches: vec![select],
            alias: alias.to_owned(),
        }
    }

    /// A `from` clause with only this in it.
    pub fn into_from(self) -> From {
        From {
            first: self,
            joins: Vec::new(),
        }
    }
}
