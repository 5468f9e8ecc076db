//! Faults and warnings as data, so that one value feeds the editor's underline, the command line
//! and JSON.

mod render;
mod rule;
mod source;
mod suggest;

pub use rule::{Kind, Rule};
pub use source::{Location, Source, Span};
pub use suggest::nearest;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Error,
    Warning,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
        }
    }
}

/// What a diagnostic points at.
#[derive(Debug, Clone, PartialEq)]
pub enum Place {
    Nowhere,
    /// A part of the query text, which the caller holds.
    Query(Span),
    File(Location),
}

impl From<Span> for Place {
    fn from(span: Span) -> Self {
        Self::Query(span)
    }
}

impl From<&Location> for Place {
    fn from(location: &Location) -> Self {
        Self::File(location.clone())
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub place: Place,
    pub message: String,
    pub help: Option<String>,
    pub kind: Kind,
    /// The name or value that it is about. Where the place is a whole element, an editor underlines
    /// the attribute that holds this.
    pub subject: Option<Box<str>>,
}

impl Diagnostic {
    pub fn error(place: impl Into<Place>, message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            place: place.into(),
            message: message.into(),
            help: None,
            kind: Kind::General,
            subject: None,
        }
    }

    pub fn warning(place: impl Into<Place>, message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Warning,
            ..Self::error(place, message)
        }
    }

    /// Something that Hibernate accepts and we do not. The wording keeps it apart from a mistake of
    /// the user's.
    pub fn unsupported(place: impl Into<Place>, what: &str) -> Self {
        Self::error(place, format!("Hibernaut does not support {what} yet"))
            .with_rule(Rule::Unsupported)
    }

    pub fn with_help(self, help: impl Into<String>) -> Self {
        Self {
            help: Some(help.into()),
            ..self
        }
    }

    pub fn about(self, subject: &str) -> Self {
        Self {
            subject: Some(subject.into()),
            ..self
        }
    }

    pub fn with_kind(self, kind: Kind) -> Self {
        Self { kind, ..self }
    }

    pub fn with_rule(self, rule: Rule) -> Self {
        self.with_kind(Kind::Rule(rule))
    }

    /// Suggests the candidate nearest to a misspelt name, if one is near.
    pub fn suggesting<'a>(self, name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        match nearest(name, candidates) {
            Some(near) => self.with_help(format!("did you mean `{near}`?")),
            None => self,
        }
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    pub fn rule(&self) -> Option<Rule> {
        match self.kind {
            Kind::Rule(rule) => Some(rule),
            Kind::General | Kind::MissingFile => None,
        }
    }

    pub fn span(&self) -> Option<Span> {
        match self.place {
            Place::Query(span) => Some(span),
            _ => None,
        }
    }

    pub fn location(&self) -> Option<&Location> {
        match &self.place {
            Place::File(location) => Some(location),
            _ => None,
        }
    }

    /// Puts an ellipsis in place of all else that is between backticks.
    pub fn hide_quoted_except(&mut self, harmless: &[&str]) {
        let mut parts: Vec<&str> = self.message.split('`').collect();
        for quoted in parts.iter_mut().skip(1).step_by(2) {
            if !harmless.contains(quoted) {
                *quoted = "…";
            }
        }
        self.message = parts.join("`");
    }

    /// The message and its help on one line.
    pub fn summary(&self) -> String {
        match &self.help {
            Some(help) => format!("{}; {help}", self.message),
            None => self.message.clone(),
        }
    }
}
