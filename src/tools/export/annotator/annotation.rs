//! An annotation that is to be written, as Java or as an element of orm.xml.

use std::fmt;

use serde::ser::{Serialize, SerializeMap, Serializer};

use crate::base::template::{Printable, PrintableFact};
use crate::base::text::simple_name;
use crate::tools::export::java::source_text::{imported, string, width};

/// An annotation that is wider than this is broken into lines.
const MAX_WIDTH: usize = 108;
const INDENT: &str = "    ";

#[derive(Debug, Clone, PartialEq)]
pub struct Annotation {
    pub class: String,
    pub values: Vec<(&'static str, Operand)>,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Operand {
    Text(String),
    Number(u32),
    Flag(bool),
    Class(String),
    /// Its class and its name.
    Constant(String, String),
    Nested(Annotation),
    List(Vec<Operand>),
}

/// What can be an annotation's value. Nothing is written for `None`, or for an empty list.
pub trait IntoOperand {
    fn into_operand(self) -> Option<Operand>;
}

macro_rules! into_operand {
    ($($ty:ty => $make:expr,)*) => {$(
        impl IntoOperand for $ty {
            fn into_operand(self) -> Option<Operand> {
                Some($make(self))
            }
        }
    )*};
}

into_operand! {
    Operand => |operand| operand,
    u32 => Operand::Number,
    bool => Operand::Flag,
    Annotation => Operand::Nested,
    String => Operand::Text,
    &String => |text: &String| Operand::Text(text.clone()),
    &str => |text: &str| Operand::Text(text.to_owned()),
}

impl<T: IntoOperand> IntoOperand for Option<T> {
    fn into_operand(self) -> Option<Operand> {
        self?.into_operand()
    }
}

impl<T: IntoOperand> IntoOperand for Vec<T> {
    fn into_operand(self) -> Option<Operand> {
        let items: Vec<Operand> = self.into_iter().filter_map(T::into_operand).collect();
        (!items.is_empty()).then_some(Operand::List(items))
    }
}

impl Annotation {
    pub fn new(class: String) -> Self {
        Self {
            class,
            values: Vec::new(),
        }
    }

    pub fn name(&self) -> &str {
        simple_name(&self.class)
    }

    pub fn with(mut self, key: &'static str, value: impl IntoOperand) -> Self {
        if let Some(operand) = value.into_operand() {
            self.values.push((key, operand));
        }
        self
    }

    pub fn with_if(self, condition: bool, key: &'static str, value: impl IntoOperand) -> Self {
        if condition {
            self.with(key, value)
        } else {
            self
        }
    }

    /// As Java. `depth` is that of its continuation lines; with none, it stays on one line.
    fn source(&self, depth: Option<usize>) -> String {
        let name = format!("@{}", imported(&self.class));
        if self.values.is_empty() {
            return name;
        }
        let one_line = format!("{name}({})", self.arguments(None).join(", "));
        let Some(depth) = depth else { return one_line };

        if width(&one_line) + depth * INDENT.len() <= MAX_WIDTH {
            one_line
        } else if self.values.len() == 1 {
            format!("{name}({})", self.arguments(Some(depth)).concat())
        } else {
            let arguments = self.arguments(Some(depth + 1));
            format!("{name}({})", on_own_lines(&arguments, depth + 1))
        }
    }

    fn arguments(&self, depth: Option<usize>) -> Vec<String> {
        if let [("value", only)] = self.values.as_slice() {
            return vec![only.source(depth)];
        }
        self.values
            .iter()
            .map(|(key, operand)| format!("{key} = {}", operand.source(depth)))
            .collect()
    }
}

impl Operand {
    fn source(&self, depth: Option<usize>) -> String {
        match self {
            Self::Text(text) => string(text),
            Self::Number(number) => number.to_string(),
            Self::Flag(flag) => flag.to_string(),
            Self::Class(class) => imported(class) + ".class",
            Self::Constant(class, name) => format!("{}.{name}", imported(class)),
            Self::Nested(annotation) => annotation.source(depth),
            Self::List(items) => list_source(items, depth),
        }
    }
}

/// Only a list of annotations is broken into lines.
fn list_source(items: &[Operand], depth: Option<usize>) -> String {
    let sources = |depth| items.iter().map(|it| it.source(depth)).collect::<Vec<_>>();
    match (items, depth) {
        ([only], _) => only.source(depth),
        ([Operand::Nested(_), ..], Some(depth)) => {
            let lines = on_own_lines(&sources(Some(depth + 1)), depth + 1);
            format!("{{{lines}\n{}}}", INDENT.repeat(depth))
        }
        _ => format!("{{{}}}", sources(None).join(", ")),
    }
}

fn on_own_lines(items: &[String], depth: usize) -> String {
    let line_break = format!("\n{}", INDENT.repeat(depth));
    format!("{line_break}{}", items.join(&format!(",{line_break}")))
}

/// A template can print it as Java, or ask for its `simple_name` and for any of its values.
impl PrintableFact for Annotation {}

impl fmt::Display for Annotation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.source(Some(0)))
    }
}

impl Serialize for Annotation {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut members = serializer.serialize_map(Some(1 + self.values.len()))?;
        members.serialize_entry("simple_name", self.name())?;
        for (key, operand) in &self.values {
            members.serialize_entry(key, operand)?;
        }
        members.end()
    }
}

impl Serialize for Operand {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Text(text) | Self::Class(text) | Self::Constant(_, text) => {
                text.serialize(serializer)
            }
            Self::Number(number) => number.serialize(serializer),
            Self::Flag(flag) => flag.serialize(serializer),
            Self::Nested(annotation) => Printable::new(annotation.clone()).serialize(serializer),
            Self::List(items) => items.serialize(serializer),
        }
    }
}
