//! A call of a method, with its arguments evaluated.

use super::{CURSOR, Outcome, Spanned, Value, error};
use crate::base::diagnostic::{Diagnostic, Span};
use crate::base::text::simple_name;

pub struct Call<'c, O> {
    pub name: &'c str,
    pub name_span: Span,
    /// From the start of the receiver to the closing parenthesis.
    pub span: Span,
    pub arguments: Vec<Spanned<O>>,
}

impl<O> Call<'_, O> {
    /// While an argument is being typed, it stands in for those that are still missing.
    pub fn argument(&self, position: usize) -> Outcome<&Spanned<O>> {
        let has_cursor = |argument: &&Spanned<O>| match &argument.value {
            Value::Text(text) | Value::External(text) => text.contains(CURSOR),
            _ => false,
        };
        let found = self.arguments.get(position);
        found
            .or_else(|| self.arguments.iter().find(has_cursor))
            .ok_or_else(|| {
                let message = format!("`{}` needs more arguments", self.name);
                error(self.name_span, message)
            })
    }

    /// Fails as [`Self::argument`] does for the argument after the last.
    pub fn require_more_arguments(&self) -> Outcome<()> {
        self.argument(self.arguments.len())?;
        Ok(())
    }

    /// A string argument, with its span inside the quotes.
    pub fn text(&self, position: usize) -> Outcome<(&str, Span)> {
        let argument = self.argument(position)?;
        match &argument.value {
            Value::Text(text) => Ok((text, argument.unquoted_span())),
            _ => Err(argument.expected("a string that the code spells out")),
        }
    }

    /// None if the argument is missing, or is not a string.
    pub fn optional_text(&self, position: usize) -> Option<&str> {
        match &self.arguments.get(position)?.value {
            Value::Text(text) => Some(text),
            _ => None,
        }
    }

    /// The last name of each constant among the arguments, such as `DAYS` for `ChronoUnit.DAYS`.
    pub fn constants(&self) -> impl Iterator<Item = &str> {
        self.arguments.iter().filter_map(|it| match &it.value {
            Value::External(name) => Some(simple_name(name)),
            _ => None,
        })
    }

    /// The same call in the form of a static method: `a.f(b)` becomes `f(a, b)`.
    pub fn with_first_argument(&self, first: &Spanned<O>) -> Self
    where
        O: Clone,
    {
        Self {
            arguments: [std::slice::from_ref(first), &self.arguments].concat(),
            ..*self
        }
    }

    pub fn is_constructor(&self) -> bool {
        self.name == "new"
    }

    pub fn unknown_method(&self, receiver: &Value<O>) -> Diagnostic {
        match receiver {
            Value::External(class) if self.is_constructor() => {
                Diagnostic::unsupported(self.name_span, &format!("making a `{class}`"))
            }
            _ => Diagnostic::error(
                self.name_span,
                format!("Hibernaut does not know the method `{}` here", self.name),
            ),
        }
    }
}
