//! An annotation that is to be written, as Java or as an element of orm.xml.

use std::fmt;
use std::sync::Arc;

use minijinja::Value;
use minijinja::value::Object;

use crate::base::text::simple_name;
use crate::tools::export::java::source_text::{imported, string, width};

/// An annotation that is wider than this is broken into lines.
const WIDEST: usize = 108;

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
pub trait Given {
    fn operand(self) -> Option<Operand>;
}

macro_rules! given {
    ($($ty:ty => $make:expr),*) => {$(
        impl Given for $ty {
            fn operand(self) -> Option<Operand> {
                Some($make(self))
            }
        }
    )*};
}

given!(Operand => |it| it, u32 => Operand::Number, bool => Operand::Flag, Annotation => Operand::Nested, String => Operand::Text);
given!(&str => |it: &str| Operand::Text(it.to_owned()), &String => |it: &String| Operand::Text(it.clone()));

impl<T: Given> Given for Option<T> {
    fn operand(self) -> Option<Operand> {
        self?.operand()
    }
}

impl<T: Given> Given for Vec<T> {
    fn operand(self) -> Option<Operand> {
        let items: Vec<Operand> = self.into_iter().filter_map(Given::operand).collect();
        (!items.is_empty()).then_some(Operand::List(items))
    }
}

impl Annotation {
    pub fn name(&self) -> &str {
        simple_name(&self.class)
    }

    pub fn with(mut self, key: &'static str, value: impl Given) -> Self {
        self.values
            .extend(value.operand().map(|operand| (key, operand)));
        self
    }

    /// Only where the flag is not JPA's default.
    pub fn unless(self, usual: bool, key: &'static str, flag: bool) -> Self {
        self.with(key, (flag != usual).then_some(flag))
    }

    /// `depth` is that of its continuation lines; with none, it stays on one line.
    fn source(&self, depth: Option<usize>) -> String {
        let name = format!("@{}", imported(&self.class));
        let value = |(key, operand): &(&str, Operand), depth| match self.values.len() {
            1 if *key == "value" => operand.source(depth),
            _ => format!("{key} = {}", operand.source(depth)),
        };
        if self.values.is_empty() {
            return name;
        }
        let line = format!(
            "{name}({})",
            self.values
                .iter()
                .map(|it| value(it, None))
                .collect::<Vec<_>>()
                .join(", ")
        );
        match depth.filter(|depth| width(&line) + depth * 4 > WIDEST) {
            None => line,
            Some(_) if self.values.len() == 1 => {
                format!("{name}({})", value(&self.values[0], depth))
            }
            Some(depth) => {
                format!(
                    "{name}({})",
                    lines(
                        self.values.iter().map(|it| value(it, Some(depth + 1))),
                        depth + 1
                    )
                )
            }
        }
    }
}

fn lines(items: impl Iterator<Item = String>, depth: usize) -> String {
    items
        .map(|item| format!("\n{}{item}", "    ".repeat(depth)))
        .collect::<Vec<_>>()
        .join(",")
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
            Self::List(items) => match (items.as_slice(), depth) {
                ([only], _) => only.source(depth),
                ([Self::Nested(_), ..], Some(depth)) => {
                    format!(
                        "{{{}\n{}}}",
                        lines(
                            items.iter().map(|item| item.source(Some(depth + 1))),
                            depth + 1
                        ),
                        "    ".repeat(depth)
                    )
                }
                _ => format!(
                    "{{{}}}",
                    items
                        .iter()
                        .map(|item| item.source(None))
                        .collect::<Vec<_>>()
                        .join(", ")
                ),
            },
        }
    }

    fn to_value(&self) -> Value {
        match self {
            Self::Text(text) | Self::Class(text) | Self::Constant(_, text) => text.into(),
            Self::Number(number) => (*number).into(),
            Self::Flag(flag) => (*flag).into(),
            Self::Nested(annotation) => Value::from_object(annotation.clone()),
            Self::List(items) => items.iter().map(Self::to_value).collect(),
        }
    }
}

/// A template can print it whole, or ask for its `simple_name` and for any of its values.
impl Object for Annotation {
    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        match key.as_str()? {
            "simple_name" => Some(self.name().into()),
            key => self
                .values
                .iter()
                .find(|(own, _)| *own == key)
                .map(|(_, operand)| operand.to_value()),
        }
    }

    fn render(self: &Arc<Self>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.source(Some(0)))
    }
}
