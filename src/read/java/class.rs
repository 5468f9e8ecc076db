//! A Java class as far as mappings care, whether it was read from source or from bytecode.

use super::interpreter::Operator;
use crate::base::diagnostic::Location;
use crate::base::names;

#[derive(Debug, Clone)]
pub struct Class {
    /// With `$` before a nested class's own name.
    pub name: String,
    pub kind: ClassKind,
    pub is_abstract: bool,
    /// Each with its first bound, if it has one.
    pub type_parameters: Vec<(String, Option<TypeRef>)>,
    pub superclass: Option<TypeRef>,
    pub interfaces: Vec<TypeRef>,
    pub annotations: Vec<Annotation>,
    /// Fields, a record's components, and getters under their property's name.
    pub members: Vec<Member>,
    pub enum_constants: Vec<String>,
    pub location: Location,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ClassKind {
    Class,
    Interface,
    Enum,
    Record,
}

#[derive(Debug, Clone)]
pub struct Member {
    pub name: String,
    pub ty: TypeRef,
    pub is_getter: bool,
    pub is_static: bool,
    pub is_transient: bool,
    pub annotations: Vec<Annotation>,
    /// A constant's value.
    pub value: Option<Literal>,
    pub location: Location,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct TypeRef {
    /// A class's name, a primitive or a type variable. One that could not be resolved stays as it
    /// was written.
    pub name: String,
    pub arguments: Vec<TypeRef>,
    pub dimensions: usize,
}

#[derive(Debug, Clone)]
pub struct Annotation {
    /// Without its package.
    pub name: String,
    /// Its package; or, where the source has only wildcard imports, each that it could be.
    pub packages: Vec<String>,
    pub values: Vec<(String, Literal)>,
    pub location: Location,
}

#[derive(Debug, Clone)]
pub enum Literal {
    Text(String),
    Integer(i64),
    Float(f64),
    Boolean(bool),
    Class(String),
    Annotation(Box<Annotation>),
    List(Vec<Literal>),
    /// An enum's constant, or the dotted name of a constant that is not known.
    Name(String),
    /// Only in source that has yet to be resolved. None is an operator that is not worked out.
    Operation(Option<Operator>, Vec<Literal>),
}

impl Class {
    pub fn new(name: String, kind: ClassKind, location: Location) -> Self {
        Self {
            name,
            kind,
            is_abstract: false,
            type_parameters: Vec::new(),
            superclass: None,
            interfaces: Vec::new(),
            annotations: Vec::new(),
            members: Vec::new(),
            enum_constants: Vec::new(),
            location,
        }
    }

    pub fn package(&self) -> &str {
        names::package_of(&self.name)
    }
}

impl TypeRef {
    pub fn named(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            ..Self::default()
        }
    }

    /// With each type variable replaced by what it stands for.
    pub fn substituted(&self, variables: &[(String, Self)]) -> Self {
        match variables
            .iter()
            .find(|(variable, _)| *variable == self.name)
        {
            Some((_, actual)) => Self {
                dimensions: actual.dimensions + self.dimensions,
                ..actual.clone()
            },
            None => Self {
                arguments: self
                    .arguments
                    .iter()
                    .map(|argument| argument.substituted(variables))
                    .collect(),
                ..self.clone()
            },
        }
    }

    /// With an array's brackets, but without type arguments.
    pub fn erased_name(&self) -> String {
        self.name.clone() + &"[]".repeat(self.dimensions)
    }

    pub fn is_primitive(&self) -> bool {
        self.dimensions == 0
            && [
                "boolean", "byte", "short", "int", "long", "char", "float", "double",
            ]
            .contains(&self.name.as_str())
    }
}

/// The property that a method without parameters reads, by the JavaBeans rule: `getURL` reads
/// `URL`.
pub fn property_of_getter(method: &str) -> Option<String> {
    let rest = method
        .strip_prefix("get")
        .or_else(|| method.strip_prefix("is"))?;
    let mut chars = rest.chars();
    let first = chars.next()?;
    if chars.as_str().starts_with(char::is_uppercase) {
        return Some(rest.to_owned());
    }
    Some(first.to_lowercase().chain(chars).collect())
}

/// The accessors are lenient about a value's form, as XML that stands in for annotations has only
/// text.
impl Annotation {
    pub fn is_from(&self, package: &str) -> bool {
        self.packages.iter().any(|own| own == package)
    }

    pub fn value(&self, name: &str) -> Option<&Literal> {
        self.values
            .iter()
            .find(|(own, _)| own == name)
            .map(|(_, value)| value)
    }

    /// Java lets one value stand for a list of one.
    pub fn list(&self, name: &str) -> &[Literal] {
        match self.value(name) {
            Some(Literal::List(items)) => items,
            other => other.map_or(&[], std::slice::from_ref),
        }
    }

    /// None for the empty string, which annotations use for "not given".
    pub fn text(&self, name: &str) -> Option<&str> {
        self.list(name).first().and_then(Literal::text)
    }

    /// An enum constant's own name.
    pub fn constant(&self, name: &str) -> Option<&str> {
        match self.list(name).first()? {
            Literal::Name(dotted) | Literal::Text(dotted) => dotted.rsplit('.').next(),
            _ => None,
        }
    }

    pub fn flag(&self, name: &str) -> Option<bool> {
        match self.value(name)? {
            Literal::Boolean(flag) => Some(*flag),
            other => other.text()?.parse().ok(),
        }
    }

    pub fn number(&self, name: &str) -> Option<u32> {
        match self.value(name)? {
            Literal::Integer(number) => (*number).try_into().ok(),
            other => other.text()?.parse().ok(),
        }
    }

    pub fn nested(&self, name: &str) -> impl Iterator<Item = &Self> {
        self.list(name).iter().filter_map(|item| match item {
            Literal::Annotation(nested) => Some(&**nested),
            _ => None,
        })
    }
}

impl Literal {
    /// A string, or a class's name. None for `""` and `void.class`, which mean "not given".
    pub fn text(&self) -> Option<&str> {
        match self {
            Self::Text(text) | Self::Class(text) if !text.is_empty() && text != "void" => {
                Some(text)
            }
            _ => None,
        }
    }

    /// What it becomes when it is added to a string.
    pub(super) fn to_java_string(&self) -> Option<String> {
        match self {
            Self::Text(text) => Some(text.clone()),
            Self::Integer(integer) => Some(integer.to_string()),
            Self::Float(float) => Some(format!("{float:?}")),
            Self::Boolean(truth) => Some(truth.to_string()),
            _ => None,
        }
    }
}
