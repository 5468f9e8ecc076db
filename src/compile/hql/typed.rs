//! A query resolved against the model: every name is a column, every path a join, every value has a
//! type. Which tables an entity's columns need, and what they are called in SQL, is left to
//! lowering.

use crate::compile::sql::{
    Arithmetic, Comparison, Direction, JoinKind, Operator, SetOperator, Walk,
};
use crate::model::value::Value;
use crate::model::{Column, EntityId, Identifier, Kind, Property, Selectable, Table, Type};

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Query<'m> {
    /// The common table expressions that it declares.
    pub common: Vec<DerivedId>,
    /// With this, the columns only repeat those of its first branch, and the order is by their
    /// positions.
    pub set: Option<Box<(Query<'m>, SetOperator, Query<'m>)>>,
    pub distinct: bool,
    /// Each with the user's alias for it.
    pub columns: Vec<(Expr<'m>, Option<String>)>,
    pub sources: Vec<SourceId>,
    /// Conditions that must all hold.
    pub filter: Vec<Expr<'m>>,
    pub group: Vec<Expr<'m>>,
    pub having: Option<Expr<'m>>,
    pub order: Vec<(Expr<'m>, Direction)>,
    pub limit: Option<Expr<'m>>,
    pub offset: Option<Expr<'m>>,
    pub limit_is_percentage: bool,
    pub keeps_ties: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct DerivedId(pub usize);

/// A subquery in `from`, or a common table expression.
#[derive(Debug, Default)]
pub struct Derived<'m> {
    pub query: Query<'m>,
    /// Only a common table expression has one.
    pub name: Option<String>,
    /// Those of the query, then those that its walk adds.
    pub columns: Vec<String>,
    pub is_recursive: bool,
    pub walk: Walk<Identifier, Expr<'m>>,
}

/// A column, and the value that it is given.
pub type Assignment<'m> = (Home, &'m Column, Expr<'m>);

/// What is done to the rows that a query finds of its first source.
pub enum Change<'m> {
    Update(Vec<Assignment<'m>>),
    Delete,
    Insert(Box<Insert<'m>>),
}

pub struct Insert<'m> {
    pub columns: Vec<(Home, &'m Column)>,
    /// With none, they are those of `query`.
    pub rows: Vec<Vec<Expr<'m>>>,
    pub query: Option<Query<'m>>,
    pub conflict: Option<Conflict<'m>>,
}

pub struct Conflict<'m> {
    /// The row that could not be added.
    pub excluded: SourceId,
    pub columns: Vec<&'m Column>,
    pub assignments: Vec<Assignment<'m>>,
    pub filter: Vec<Expr<'m>>,
}

/// A source's position among those of a statement, subqueries included.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct SourceId(pub usize);

/// One use of an entity or of a collection's table.
#[derive(Debug)]
pub struct Source<'m> {
    pub rows: Rows<'m>,
    pub alias: Alias,
    pub kind: JoinKind,
    /// For a query's first source and for a cross join, these go into `where`.
    pub on: Vec<Expr<'m>>,
    /// The source with which this one is joined first, in parentheses.
    pub within: Option<SourceId>,
    /// For a to-one join, the owner's values that decide which row is joined.
    pub decided_by: Vec<Expr<'m>>,
}

#[derive(Debug, Clone, Copy)]
pub enum Rows<'m> {
    Entity(EntityId),
    Table(&'m Table),
    Derived(DerivedId),
}

#[derive(Debug)]
pub enum Alias {
    /// The user's own.
    Given(String),
    /// The name of the property or entity, from which to make one.
    After(String),
}

/// One of the tables of a source.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Place {
    pub source: SourceId,
    pub home: Home,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Home {
    /// Wherever this entity of the source's hierarchy keeps its own properties.
    Primary(EntityId),
    Secondary(EntityId, usize),
    /// The source is a collection's table.
    Collection,
}

impl Home {
    pub fn of(owner: EntityId, property: &Property) -> Self {
        property
            .secondary
            .map_or(Self::Primary(owner), |table| Self::Secondary(owner, table))
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Expr<'m> {
    pub node: Node<'m>,
    pub ty: Type,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Node<'m> {
    Column(Place, &'m Selectable),
    /// A column of a derived source, by its position.
    Output(SourceId, usize),
    /// A column that no property maps.
    Unmapped(Place, String),
    /// SQL that is written as it is.
    Verbatim(String),
    /// A mapping's `where` or `order-by`.
    Fragment(Place, &'m str),
    /// The name of the entity whose table gave a row of a union.
    Branch(SourceId),
    Literal(Value),
    Parameter(Slot),
    Subquery(Box<Query<'m>>),
    Apply(Operator, Vec<Expr<'m>>),
}

/// One use of a parameter, or of one part of it.
#[derive(Debug, Clone, PartialEq)]
pub struct Slot {
    pub name: String,
    pub reading: Reading,
}

/// How an argument's text becomes a value.
#[derive(Debug, Clone, PartialEq)]
pub enum Reading {
    Whole,
    /// It is a JSON object, such as a composite id, and this is the path to one value.
    Member(Vec<String>),
    /// It is an entity's name, and these are the values that stand for entities.
    Class(Vec<(Value, EntityId)>),
    /// Only whether it is null matters.
    Presence,
}

impl<'m> Expr<'m> {
    pub fn new(node: Node<'m>, ty: impl Into<Type>) -> Self {
        Self {
            node,
            ty: ty.into(),
        }
    }

    pub fn literal(value: Value, ty: impl Into<Type>) -> Self {
        Self::new(Node::Literal(value), ty)
    }

    pub fn null() -> Self {
        Self::literal(Value::Null, Kind::Unknown)
    }

    pub fn integer(value: i64) -> Self {
        Self::literal(Value::Integer(value), Kind::Integer)
    }

    pub fn apply(operator: Operator, operands: Vec<Self>, ty: impl Into<Type>) -> Self {
        Self::new(Node::Apply(operator, operands), ty)
    }

    pub fn call(name: &str, arguments: Vec<Self>, ty: impl Into<Type>) -> Self {
        Self::apply(Operator::Call(name.to_owned()), arguments, ty)
    }

    /// Passes a value through a function that keeps its type.
    pub fn through(self, name: &str, more: impl IntoIterator<Item = Self>) -> Self {
        let ty = self.ty.clone();
        Self::call(name, [self].into_iter().chain(more).collect(), ty)
    }

    pub fn arithmetic(self, operator: Arithmetic, other: Self, kind: Kind) -> Self {
        Self::apply(Operator::Arithmetic(operator), vec![self, other], kind)
    }

    pub fn text(text: &str) -> Self {
        Self::literal(Value::text(text), Kind::Text)
    }

    pub fn cast(self, kind: Kind) -> Self {
        Self::apply(Operator::Cast(kind), vec![self], kind)
    }

    pub fn test(operator: Operator, operands: Vec<Self>) -> Self {
        Self::apply(operator, operands, Kind::Boolean)
    }

    pub fn compare(self, comparison: Comparison, other: Self) -> Self {
        Self::test(Operator::Compare(comparison), vec![self, other])
    }

    pub fn equals(self, other: Self) -> Self {
        self.compare(Comparison::Equal, other)
    }

    pub fn null_test(self, negated: bool) -> Self {
        Self::test(Operator::IsNull { negated }, vec![self])
    }

    pub fn negated_if(self, negated: bool) -> Self {
        if negated {
            Self::test(Operator::Not, vec![self])
        } else {
            self
        }
    }

    pub fn all(conditions: impl IntoIterator<Item = Self>) -> Self {
        Self::joined_by(
            Operator::And,
            conditions.into_iter().flat_map(Self::conjuncts).collect(),
        )
    }

    pub fn any(conditions: impl IntoIterator<Item = Self>) -> Self {
        Self::joined_by(Operator::Or, conditions.into_iter().collect())
    }

    /// One value as itself, several as a row.
    pub fn row(parts: Vec<Self>) -> Self {
        match <[Self; 1]>::try_from(parts) {
            Ok([only]) => only,
            Err(parts) => Self::apply(Operator::Row, parts, Kind::Unknown),
        }
    }

    fn joined_by(operator: Operator, conditions: Vec<Self>) -> Self {
        match <[Self; 1]>::try_from(conditions) {
            Ok([only]) => only,
            Err(none) if none.is_empty() => {
                Self::integer(1).equals(Self::integer((operator == Operator::And).into()))
            }
            Err(conditions) => Self::test(operator, conditions),
        }
    }

    pub fn conjuncts(self) -> Vec<Self> {
        match self.node {
            Node::Apply(Operator::And, conditions) => conditions,
            _ => vec![self],
        }
    }

    /// Whether any part of it, outside its subqueries, comes from this source.
    pub fn reads(&self, source: SourceId) -> bool {
        match &self.node {
            Node::Apply(_, operands) => operands.iter().any(|operand| operand.reads(source)),
            _ => self.source() == Some(source),
        }
    }

    /// The source whose row gives this value, if it comes straight from one.
    pub fn source(&self) -> Option<SourceId> {
        match self.node {
            Node::Column(place, _) | Node::Fragment(place, _) | Node::Unmapped(place, _) => {
                Some(place.source)
            }
            Node::Branch(source) | Node::Output(source, _) => Some(source),
            _ => None,
        }
    }
}
