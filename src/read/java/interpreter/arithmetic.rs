//! Java's operators, on values that are known.

use crate::read::java::Literal;

/// A class file holds no longer string.
pub const MAX_STRING_LENGTH: usize = 1 << 16;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Negate,
}

impl Operator {
    /// The one with two operands that is written so.
    pub fn binary(sign: &str) -> Option<Self> {
        match sign {
            "+" => Some(Self::Add),
            "-" => Some(Self::Subtract),
            "*" => Some(Self::Multiply),
            "/" => Some(Self::Divide),
            _ => None,
        }
    }

    /// Works from left to right. None if an operand is not known or is of the wrong type, or if the
    /// result is too large.
    pub fn apply(self, operands: &[Literal]) -> Option<Literal> {
        let (first, rest) = operands.split_first()?;
        if self == Self::Negate {
            return Self::Subtract.apply_to_two(Literal::Integer(0), first);
        }
        rest.iter()
            .try_fold(first.clone(), |left, right| self.apply_to_two(left, right))
    }

    fn apply_to_two(self, left: Literal, right: &Literal) -> Option<Literal> {
        use Literal::{Float, Integer, Text};

        Some(match (self, left, right) {
            (Self::Add, Integer(left), Integer(right)) => Integer(left.checked_add(*right)?),
            (Self::Subtract, Integer(left), Integer(right)) => Integer(left.checked_sub(*right)?),
            (Self::Multiply, Integer(left), Integer(right)) => Integer(left.checked_mul(*right)?),
            (Self::Divide, Integer(left), Integer(right)) => Integer(left.checked_div(*right)?),
            (Self::Subtract, Integer(0), Float(right)) => Float(-right),
            (Self::Add, Text(left), right) if left.len() < MAX_STRING_LENGTH => {
                Text(left + &right.to_java_string()?)
            }
            (Self::Add, left, Text(right)) if right.len() < MAX_STRING_LENGTH => {
                Text(left.to_java_string()? + right)
            }
            _ => return None,
        })
    }
}
