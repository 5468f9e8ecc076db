//! The operators of SQL expressions. The typed HQL query uses them too.

use super::{Direction, Function};
use crate::model::Kind;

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
    Call(Function),
    /// With no arguments, `count(*)`.
    Aggregate {
        function: Function,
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
    /// An aggregate over all values, repeats included.
    pub fn aggregate(function: Function) -> Self {
        Self::Aggregate {
            function,
            distinct: false,
        }
    }

    pub fn is_aggregate(&self) -> bool {
        matches!(self, Self::Aggregate { .. } | Self::Filtered)
    }

    /// Whether it gives a truth value, which not every database can use as a value.
    pub fn is_predicate(&self) -> bool {
        matches!(
            self,
            Self::Call(Function::Ilike | Function::NotDistinct)
                | Self::And
                | Self::Or
                | Self::Not
                | Self::Compare(_)
                | Self::Quantified(..)
                | Self::Exists
                | Self::IsNull { .. }
                | Self::Between { .. }
                | Self::Like { .. }
                | Self::In { .. }
                | Self::InQuery { .. }
        )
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

    /// `= any` is `in`, and `<> all` is `not in`.
    pub fn is_membership(self, quantifier: Quantifier) -> bool {
        matches!(
            (self, quantifier),
            (Self::Equal, Quantifier::Any) | (Self::NotEqual, Quantifier::All)
        )
    }

    pub fn is_equality(self) -> bool {
        matches!(self, Self::Equal | Self::NotEqual)
    }
}

impl Quantifier {
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Any => "any",
            Self::All => "all",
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
