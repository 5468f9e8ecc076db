//! Diagnostics as text and as JSON.

use std::fmt;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use serde_json::json;

use super::{Diagnostic, Location, Severity};
use crate::text::printable;

/// One line. The file's own text is left out, as a configuration's may hold a password.
impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(location) = self.location() {
            write!(f, "{}: ", printable(&location.to_string()))?;
        }
        write!(f, "{}: {}", self.severity.name(), printable(&self.summary()))
    }
}

impl Diagnostic {
    /// As a compiler would print it, with the faulty part of the query underlined.
    pub fn underlined(&self, query: &str) -> String {
        let Some(span) = self.span() else { return self.to_string() };
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
        };
        let range = query.floor_char_boundary(span.start)..query.floor_char_boundary(span.end);
        let underline = AnnotationKind::Primary.span(range).label(self.help.as_deref());
        let report = level.primary_title(&self.message).element(Snippet::source(query).annotation(underline));
        Renderer::plain().render(&[report]).lines().map(printable).collect::<Vec<_>>().join("\n")
    }

    pub fn to_json(&self) -> serde_json::Value {
        let location = self.location();
        json!({
            "severity": self.severity.name(),
            "file": location.map(|location| &location.source.name),
            "line": location.map(Location::line),
            "column": location.map(Location::column),
            "message": self.summary(),
        })
    }
}
