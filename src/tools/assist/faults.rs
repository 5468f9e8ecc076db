//! What is wrong with a document as it stands: its XML, its mappings and its queries.

use std::sync::Arc;

use super::scope::Scope;
use super::{Assistant, Outline, outline_of};
use crate::base::diagnostic::{Diagnostic, Location, Rule, Severity, Source, Span};
use crate::base::text::{simple_name, unix_lines};
use crate::tools::check::schema_check;

/// A diagnostic, and the part of the document to underline for it.
#[derive(Debug, Clone, PartialEq)]
pub struct Fault {
    pub span: Span,
    pub diagnostic: Diagnostic,
}

impl Assistant {
    /// Those that the document shows by itself, and the mappings' as long as it is as it was when
    /// they were read.
    pub fn faults(&self, document: &Arc<Source>) -> Vec<Fault> {
        self.faults_with(document, |_| {
            self.units
                .iter()
                .flat_map(|unit| unit.diagnostics.clone())
                .collect()
        })
    }

    /// Also binds the mappings again with this text, which takes as long as reading the project.
    pub fn all_faults(&self, document: &Arc<Source>) -> Vec<Fault> {
        self.faults_with(document, |scope| {
            scope.map(Scope::binding_faults).unwrap_or_default()
        })
    }

    fn faults_with(
        &self,
        document: &Arc<Source>,
        bind: impl Fn(Option<&Scope<'_>>) -> Vec<Diagnostic>,
    ) -> Vec<Fault> {
        let outline = outline_of(document);
        let scope = self.scope(document, &outline);
        let mut faults = match scope.as_ref().map(|scope| scope.check(&outline)) {
            Some(Err(malformed)) => return vec![*malformed],
            Some(Ok(faults)) => faults,
            None => Vec::new(),
        };

        // The readers point at whole elements, and one complaint about each is enough.
        let faulty_elements: Vec<usize> = faults
            .iter()
            .filter_map(|it| Some(outline.around(it.span.start)?.tag.start))
            .collect();
        for diagnostic in bind(scope.as_ref()) {
            let Some(offset) = diagnostic.location().and_then(|at| offset_in(document, at)) else {
                continue;
            };
            let fault = Fault {
                span: span_to_underline(&outline, offset, &diagnostic),
                diagnostic,
            };
            if !faulty_elements.contains(&offset) && !faults.contains(&fault) {
                faults.push(fault);
            }
        }

        faults.extend(self.query_faults(document));
        faults.sort_by_key(|fault| fault.span.start);
        faults
    }
}

/// None unless the place is in this very text, which an editor may hold with line ends of its own.
fn offset_in(document: &Source, at: &Location) -> Option<usize> {
    let Source { name, text } = &*at.source;
    if *name != document.name {
        None
    } else if *text == document.text {
        Some(at.offset)
    } else if unix_lines(text) == document.text {
        Some(unix_lines(text.get(..at.offset)?).len())
    } else {
        None
    }
}

/// The value that a diagnostic about an element is about, or else the element's name.
fn span_to_underline(outline: &Outline<'_>, offset: usize, diagnostic: &Diagnostic) -> Span {
    let Some(node) = outline.around(offset).filter(|it| it.tag.start == offset) else {
        return Span::new(offset, offset + 1);
    };

    let is_subject = |value: &Span| {
        let value = value.of(outline.text).trim_matches('`');
        let subject = diagnostic.subject.as_deref();
        subject.is_some_and(|name| name == value || simple_name(name) == value)
    };
    let mut values = node.attributes.iter().filter_map(|it| it.value);
    values.rfind(is_subject).unwrap_or(node.name_span)
}

impl Scope<'_> {
    fn binding_faults(&self) -> Vec<Diagnostic> {
        let Some(unit) = self.unit else {
            return Vec::new();
        };
        let (options, project) = (&self.index.options, &self.index.project);
        let Some(mut bound) = options.with_draft(project, unit, self.document) else {
            return unit.diagnostics.clone();
        };

        // A sandbox was made from the mappings as they were, and says nothing about them.
        if unit.sandbox.is_none()
            && let Some(catalog) = self.assistant.catalogs.cached(unit)
        {
            for mut difference in schema_check::compare(&bound, &catalog) {
                if difference.rule() == Some(Rule::Schema) {
                    difference.severity = Severity::Warning;
                    bound.diagnostics.push(difference);
                }
            }
        }
        bound.diagnostics
    }
}

impl Fault {
    pub(super) fn suggesting<'a>(
        self,
        name: &str,
        candidates: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        Self {
            diagnostic: self.diagnostic.suggesting(name, candidates),
            ..self
        }
    }
}
