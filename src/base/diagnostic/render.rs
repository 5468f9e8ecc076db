//! Diagnostics as text and as JSON.

use std::fmt;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use serde_json::json;

use super::{Diagnostic, Location, Rule, Severity, Span};
use crate::base::text::printable;

/// One line. The file's own text is left out, as a configuration's may hold a password.
impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(location) = self.location() {
            write!(f, "{}: ", printable(&location.to_string()))?;
        }
        write!(
            f,
            "{}: {}",
            self.severity.name(),
            printable(&self.summary())
        )
    }
}

impl Diagnostic {
    /// As a compiler would print it, with the faulty part of the query underlined.
    pub fn underlined(&self, query: &str) -> String {
        let Some(span) = self.span() else {
            return self.to_string();
        };
        self.rendered(query, span, None)
    }

    /// Likewise in its file, for `length` bytes from its place.
    pub fn underlined_in_file(&self, length: usize) -> String {
        match self.location().filter(|at| !at.source.text.is_empty()) {
            Some(at) => self.rendered(
                &at.source.text,
                Span::new(at.offset, at.offset + length),
                Some(&at.source.name),
            ),
            None => self.to_string(),
        }
    }

    fn rendered(&self, text: &str, span: Span, file: Option<&str>) -> String {
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
        };
        let range = text.floor_char_boundary(span.start)..text.floor_char_boundary(span.end);
        let underline = AnnotationKind::Primary
            .span(range)
            .label(self.help.as_deref());
        let mut title = level.primary_title(&self.message);
        // A warning in a file shows the name by which it can be allowed.
        if let Some(rule) = self.rule()
            && file.is_some()
            && !self.is_error()
        {
            title = title.id(rule.name());
        }

        let report = title.element(Snippet::source(text).path(file).annotation(underline));
        Renderer::plain()
            .render(&[report])
            .lines()
            .map(printable)
            .collect::<Vec<_>>()
            .join("\n")
    }

    pub fn to_json(&self) -> serde_json::Value {
        let location = self.location();
        json!({
            "severity": self.severity.name(),
            "file": location.map(|location| &location.source.name),
            "line": location.map(Location::line),
            "column": location.map(Location::column),
            "message": self.summary(),
            "rule": self.rule().map(Rule::name),
        })
    }
}
