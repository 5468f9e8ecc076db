//! A query resolved against the model: every name is a column, every path a join, every value has a
//! type. Which tables an entity's columns need, and what they are called in SQL, is left to
//! lowering.

use crate::compile::sql::{
    Arithmetic, Comparison, Direction, Function, JoinKind, Operator, RecursionClauses, SetOperation,
};
use crate::model::value::Value;
use crate::model::{Column, EntityId, Identifier, Kind, Property, Selectable, Table, Type};

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Query<'m> {
    /// The common table expressions that it declares.
    pub ctes: Vec<DerivedId>,
    /// For a set operation, `columns` repeats those of its first branch, and `order` has positions.
    pub set: Option<Box<SetOperation<Query<'m>>>>,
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
    pub with_ties: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct DerivedId(pub usize);

/// A subquery in `from`, or a common table expression.
#[derive(Debug, Default)]
pub struct Derived<'m> {
    pub query: Query<'m>,
    /// Only a common table expression has one.
    pub name: Option<String>,
    /// Those of the query, then those that `search` and `cycle` add.
    pub columns: Vec<String>,
    pub is_recursive: bool,
    pub recursion: RecursionClauses<Identifier, Expr<'m>>,
}

/// A column that a change writes to.
#[derive(Clone, Copy)]
pub struct TargetColumn<'m> {
    pub mapped_table: MappedTable,
    pub column: &'m Column,
}

impl<'m> TargetColumn<'m> {
    /// The first column of a property that `owner` declares.
    pub fn of(owner: EntityId, property: &'m Property) -> Option<Self> {
        Some(Self {
            mapped_table: MappedTable::of(owner, property),
            column: property.mapping.columns().first()?.column()?,
        })
    }
}

#[derive(Clone)]
pub struct Assignment<'m> {
    pub target: TargetColumn<'m>,
    pub value: Expr<'m>,
}

/// What is done to the rows of its first source that a query finds.
pub enum Change<'m> {
    Update(Vec<Assignment<'m>>),
    Delete,
    Insert(Box<Insert<'m>>),
}

pub struct Insert<'m> {
    pub columns: Vec<TargetColumn<'m>>,
    /// The rows of `values`. Empty if they come from `query`.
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
    pub nested_in: Option<SourceId>,
    /// For a to-one join, the owner's values that decide which row is joined.
    pub owner_key: Vec<Expr<'m>>,
}

impl Source<'_> {
    /// The source whose to-one this one is joined for.
    pub fn owner(&self) -> Option<SourceId> {
        self.owner_key.first()?.source()
    }

    /// Whether a row of the result may have nothing from it.
    pub fn is_optional(&self) -> bool {
        self.kind == JoinKind::Left || self.nested_in.is_some()
    }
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
    /// To be made from this name of a property or an entity.
    Generated(String),
}

/// One of the tables of a source.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct TableRef {
    pub source: SourceId,
    pub mapped_table: MappedTable,
}

/// Which of the mapped tables of a source is meant.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum MappedTable {
    /// The one in which this entity of the source's hierarchy keeps its own properties.
    Primary(EntityId),
    /// This entity's secondary table at this position.
    Secondary(EntityId, usize),
    /// The source is a collection's table.
    Collection,
}

impl TableRef {
    /// The table in which this entity of the source's hierarchy keeps its own properties.
    pub fn primary(source: SourceId, entity: EntityId) -> Self {
        Self {
            source,
            mapped_table: MappedTable::Primary(entity),
        }
    }
}

impl MappedTable {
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
    Column(TableRef, &'m Selectable),
    /// A column of a derived source, by its position.
    Output(SourceId, usize),
    /// A column that no property maps.
    Unmapped(TableRef, String),
    /// SQL that is written as it is.
    Verbatim(String),
    /// A mapping's `where` or `order-by`.
    Fragment(TableRef, &'m str),
    /// The name of the entity whose table gave a row of a union.
    UnionClass(SourceId),
    Literal(Value),
    Parameter(ParameterUse),
    Subquery(Box<Query<'m>>),
    Apply(Operator, Vec<Expr<'m>>),
}

/// One use of a parameter, or of one part of it.
#[derive(Debug, Clone, PartialEq)]
pub struct ParameterUse {
    pub name: String,
    pub argument_part: ArgumentPart,
}

/// Which part of an argument's text gives the value.
#[derive(Debug, Clone, PartialEq)]
pub enum ArgumentPart {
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

    pub fn boolean(value: bool) -> Self {
        Self::literal(Value::Boolean(value), Kind::Boolean)
    }

    pub fn parameter(name: &str, argument_part: ArgumentPart, ty: impl Into<Type>) -> Self {
        let name = name.to_owned();
        Self::new(
            Node::Parameter(ParameterUse {
                name,
                argument_part,
            }),
            ty,
        )
    }

    /// A column whose type does not matter, such as a key.
    pub fn untyped_column(table_ref: TableRef, column: &'m Selectable) -> Self {
        Self::new(Node::Column(table_ref, column), Kind::Unknown)
    }

    pub fn call(function: Function, arguments: Vec<Self>, ty: impl Into<Type>) -> Self {
        Self::apply(Operator::Call(function), arguments, ty)
    }

    pub fn aggregate(function: Function, arguments: Vec<Self>, ty: impl Into<Type>) -> Self {
        Self::apply(Operator::aggregate(function), arguments, ty)
    }

    /// `count(*)`.
    pub fn count_all() -> Self {
        Self::aggregate(Function::Count, Vec::new(), Kind::Long)
    }

    /// From pairs of a condition and a value, and perhaps an `else`.
    pub fn case(branches: Vec<Self>, ty: impl Into<Type>) -> Self {
        Self::apply(Operator::Case { has_subject: false }, branches, ty)
    }

    /// The same value, declared to be of another type. No cast is written.
    pub fn with_type(self, ty: impl Into<Type>) -> Self {
        Self::new(self.node, ty)
    }

    pub fn minus(self) -> Self {
        let ty = self.ty.clone();
        Self::apply(Operator::Negate, vec![self], ty)
    }

    /// Passes a value through a function that keeps its type.
    pub fn wrapped_in(self, function: Function, more: impl IntoIterator<Item = Self>) -> Self {
        let ty = self.ty.clone();
        Self::call(function, [self].into_iter().chain(more).collect(), ty)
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

    pub fn null_test(self) -> Self {
        Self::test(Operator::IsNull { negated: false }, vec![self])
    }

    pub fn not_null_test(self) -> Self {
        Self::test(Operator::IsNull { negated: true }, vec![self])
    }

    pub fn negated(self) -> Self {
        Self::test(Operator::Not, vec![self])
    }

    pub fn negated_if(self, negated: bool) -> Self {
        if negated { self.negated() } else { self }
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
            // `1 = 1` for an empty `and`, and `1 = 0` for an empty `or`.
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

    /// Empty unless it applies an operator.
    pub fn operands(&self) -> &[Self] {
        match &self.node {
            Node::Apply(_, operands) => operands,
            _ => &[],
        }
    }

    pub fn as_parameter(&self) -> Option<&ParameterUse> {
        match &self.node {
            Node::Parameter(parameter) => Some(parameter),
            _ => None,
        }
    }

    pub fn as_literal(&self) -> Option<&Value> {
        match &self.node {
            Node::Literal(value) => Some(value),
            _ => None,
        }
    }

    /// Whether it is a literal or a parameter.
    pub fn is_constant(&self) -> bool {
        matches!(self.node, Node::Literal(_) | Node::Parameter(_))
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
            Node::Column(table_ref, _)
            | Node::Fragment(table_ref, _)
            | Node::Unmapped(table_ref, _) => Some(table_ref.source),
            Node::UnionClass(source) | Node::Output(source, _) => Some(source),
            _ => None,
        }
    }
}
