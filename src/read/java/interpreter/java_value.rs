//! The values that interpreted code works with. `O` is the type of the host's objects.

use std::cell::RefCell;
use std::rc::Rc;

use super::{Outcome, error, jdk};
use crate::base::diagnostic::{Diagnostic, Span};
use crate::read::java::Literal;

/// The most that adding to a collection can make it hold.
const MAX_ITEMS: usize = 1 << 16;

#[derive(Clone)]
pub enum Value<O> {
    Null,
    /// A string or a character.
    Text(String),
    /// With the code that made it, which may be far from the variable that it is read from.
    Scalar(Scalar, Span),
    /// A class literal, with the name as it is written.
    Class(String),
    /// A dotted name that the code does not define: a class, a constant, or a variable of the
    /// surrounding program.
    External(String),
    /// An array, a list or a set.
    Collection(Collection<O>),
    Object(O),
}

#[derive(Clone)]
pub enum Scalar {
    Boolean(bool),
    Integer(i64),
    Float(f64),
    /// A number made by `valueOf` or the like, with the digits that it was given.
    Numeral(String),
    BigDecimal(String),
    Temporal(Temporal),
}

#[derive(Clone)]
pub struct Temporal {
    pub class: TemporalClass,
    /// Such as `2024-01-31`. None is the present moment, which is for the host to tell.
    pub text: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TemporalClass {
    LocalDate,
    LocalTime,
    LocalDateTime,
    Instant,
    Date,
    Time,
    Timestamp,
}

/// A value, with the expression that it came from.
#[derive(Clone)]
pub struct Spanned<O> {
    pub value: Value<O>,
    pub span: Span,
}

/// Its clones share their items, as references do in Java.
#[derive(Clone)]
pub struct Collection<O>(Rc<RefCell<Vec<Spanned<O>>>>);

impl<O> Value<O> {
    pub fn collection(items: Vec<Spanned<O>>) -> Self {
        Self::Collection(Collection(Rc::new(RefCell::new(items))))
    }

    /// The text of a string, or the digits of a number or a `Month`.
    pub fn to_text(&self) -> Option<String> {
        match self {
            Self::Text(text) | Self::Scalar(Scalar::Numeral(text), _) => Some(text.clone()),
            Self::Scalar(scalar, _) => scalar.to_literal()?.to_java_string(),
            Self::External(name) => jdk::month_number(name).map(|month| month.to_string()),
            _ => None,
        }
    }

    /// Zero for what is not a collection.
    pub(super) fn item_count(&self) -> usize {
        match self {
            Self::Collection(collection) => collection.0.borrow().len(),
            _ => 0,
        }
    }

    pub(super) fn to_literal(&self) -> Option<Literal> {
        match self {
            Self::Text(text) => Some(Literal::Text(text.clone())),
            Self::Scalar(scalar, _) => scalar.to_literal(),
            Self::External(name) => jdk::constant(name)?.to_literal(),
            _ => None,
        }
    }

    pub(super) fn from_literal(literal: Literal, span: Span) -> Option<Self> {
        match literal {
            Literal::Text(text) => Some(Self::Text(text)),
            other => Some(Self::Scalar(Scalar::from_literal(&other)?, span)),
        }
    }
}

impl Scalar {
    fn to_literal(&self) -> Option<Literal> {
        match self {
            Self::Boolean(truth) => Some(Literal::Boolean(*truth)),
            Self::Integer(integer) => Some(Literal::Integer(*integer)),
            Self::Float(float) => Some(Literal::Float(*float)),
            Self::Numeral(digits) => match digits.parse() {
                Ok(integer) => Some(Literal::Integer(integer)),
                Err(_) => digits.parse().ok().map(Literal::Float),
            },
            Self::BigDecimal(_) | Self::Temporal(_) => None,
        }
    }

    pub(super) fn from_literal(literal: &Literal) -> Option<Self> {
        match literal {
            Literal::Boolean(truth) => Some(Self::Boolean(*truth)),
            Literal::Integer(integer) => Some(Self::Integer(*integer)),
            Literal::Float(float) => Some(Self::Float(*float)),
            _ => None,
        }
    }
}

impl<O> Spanned<O> {
    pub fn object(&self) -> Option<&O> {
        match &self.value {
            Value::Object(object) => Some(object),
            _ => None,
        }
    }

    /// Its span, without the quotes if it is one string literal.
    pub fn unquoted_span(&self) -> Span {
        match &self.value {
            Value::Text(text) if text.len() + 2 == self.span.range().len() => {
                Span::new(self.span.start + 1, self.span.end - 1)
            }
            _ => self.span,
        }
    }

    /// The error for a value of the wrong kind.
    pub fn expected(&self, what: &str) -> Box<Diagnostic> {
        error(self.span, format!("this must be {what}"))
    }
}

impl<O> Collection<O> {
    /// If there would be too many items, the error is at `span`.
    pub fn extend(&self, added: Vec<Spanned<O>>, span: Span) -> Outcome<()> {
        let mut items = self.0.borrow_mut();
        if items.len() + added.len() > MAX_ITEMS {
            return Err(error(span, "this must be a smaller collection"));
        }
        items.extend(added);
        Ok(())
    }
}

/// The values with each collection replaced by its items, as for a method that takes either.
pub fn flatten<O: Clone>(values: &[Spanned<O>]) -> Vec<Spanned<O>> {
    let mut flat = Vec::new();
    for one in values {
        match &one.value {
            Value::Collection(collection) => flat.extend_from_slice(&collection.0.borrow()),
            _ => flat.push(one.clone()),
        }
    }
    flat
}
