//! The Java constants that a query may name.

use crate::model::{Constant, Constants};
use crate::read::java::{Library, Literal, binary_name};

/// Those of `java.lang`, whose classes no project has.
const PLATFORM_CONSTANTS: [(&str, Literal); 12] = [
    ("Boolean.TRUE", Literal::Boolean(true)),
    ("Boolean.FALSE", Literal::Boolean(false)),
    ("Short.MIN_VALUE", Literal::Integer(i16::MIN as i64)),
    ("Short.MAX_VALUE", Literal::Integer(i16::MAX as i64)),
    ("Integer.MIN_VALUE", Literal::Integer(i32::MIN as i64)),
    ("Integer.MAX_VALUE", Literal::Integer(i32::MAX as i64)),
    ("Long.MIN_VALUE", Literal::Integer(i64::MIN)),
    ("Long.MAX_VALUE", Literal::Integer(i64::MAX)),
    ("Float.MIN_VALUE", Literal::Float(f32::from_bits(1) as f64)),
    ("Float.MAX_VALUE", Literal::Float(f32::MAX as f64)),
    ("Double.MIN_VALUE", Literal::Float(f64::from_bits(1))),
    ("Double.MAX_VALUE", Literal::Float(f64::MAX)),
];

impl Constants for Library {
    fn find(&self, dotted: &str) -> Option<Constant> {
        let (class, field) = dotted.rsplit_once('.')?;
        let in_platform = dotted.strip_prefix("java.lang.");
        let value = match PLATFORM_CONSTANTS
            .iter()
            .find(|(name, _)| in_platform == Some(name))
        {
            Some((_, value)) => value.clone(),
            None => self.constant(&binary_name(class), field)?,
        };

        match value {
            Literal::Text(text) => Some(Constant::Text(text)),
            Literal::Integer(integer) => Some(Constant::Integer(integer)),
            Literal::Float(float) => Some(Constant::Float(float)),
            Literal::Boolean(truth) => Some(Constant::Boolean(truth)),
            _ => None,
        }
    }
}
