//! What completion answers with.

use crate::base::diagnostic::Span;

#[derive(Debug, Default)]
pub struct Completion {
    /// What a chosen suggestion takes the place of. It may go on past the cursor.
    pub replaces: Span,
    /// The best first.
    pub suggestions: Vec<Suggestion>,
    /// Why there are none, or none yet.
    pub unavailable: Option<Unavailable>,
}

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum Unavailable {
    #[error("reading the database's tables…")]
    Reading,
    #[error("{0}")]
    Unreachable(String),
    /// The document names no class or table here, or one that does not exist.
    #[error("{0}")]
    Unknown(String),
}

#[derive(Debug, Clone)]
pub struct Suggestion {
    pub label: String,
    pub detail: String,
    pub kind: SuggestionKind,
    /// What is written, in two parts: the cursor goes between them.
    pub before_cursor: String,
    pub after_cursor: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SuggestionKind {
    Element,
    Attribute,
    Keyword,
    Function,
    Alias,
    Package,
    Class,
    Property,
    Table,
    Column,
    File,
    Value,
}

impl Suggestion {
    pub(super) fn new(
        kind: SuggestionKind,
        label: impl Into<String>,
        detail: impl Into<String>,
    ) -> Self {
        let label = label.into();
        Self {
            before_cursor: label.clone(),
            after_cursor: String::new(),
            label,
            detail: detail.into(),
            kind,
        }
    }

    /// For one that does not insert just its label.
    pub(super) fn inserting(self, before: impl Into<String>, after: impl Into<String>) -> Self {
        Self {
            before_cursor: before.into(),
            after_cursor: after.into(),
            ..self
        }
    }
}
