//! The queries within a document, be it Java, a mapping or HQL.

use std::sync::Arc;

use super::{Assistant, Completion, Fault, Suggestion, SuggestionKind};
use crate::base::diagnostic::{Source, Span};
use crate::compile::embedded::{self, MappedText};
use crate::compile::hql::{Candidate, Category, Description, Language};
use crate::tools::check::{Checked, Checker, Status};
use crate::workspace::Unit;

/// A query, its text as Hibernate gets it, and the cursor's place in that.
struct QueryAtCursor {
    checked: Checked,
    unit: Arc<Unit>,
    text: MappedText,
    cursor: usize,
}

impl Assistant {
    fn checker(&self) -> Checker<'_> {
        Checker {
            units: &self.units,
            classes: &self.index.classes,
            allowed: &[],
            upgrade: None,
        }
    }

    pub(super) fn query_faults(&self, document: &Arc<Source>) -> Vec<Fault> {
        let mut faults = Vec::new();
        for found in embedded::find(document, &self.index.classes) {
            let Some(checked) = self.checker().check(&found) else {
                continue;
            };
            for (diagnostic, length) in checked.diagnostics {
                // A part of the query may be a constant in another file.
                let (start, length) = match diagnostic.location() {
                    Some(at) if at.source == *document => (at.offset, length),
                    _ => (checked.found.location.offset, 1),
                };
                faults.push(Fault {
                    span: Span::new(start, start + length),
                    diagnostic,
                });
            }
        }
        faults
    }

    fn query_at(&self, document: &Arc<Source>, offset: usize) -> Option<QueryAtCursor> {
        let mut found = embedded::find(document, &self.index.classes);
        found.retain(|it| {
            it.text
                .as_ref()
                .is_ok_and(|text| text.offset_at(&document.name, offset).is_some())
        });
        let found = found.pop()?;
        // Criteria code is not understood while it is half typed.
        let unchecked = || Checked {
            found: found.clone(),
            unit: self.units.first().cloned(),
            status: Status::Error,
            diagnostics: Vec::new(),
        };
        let checked = self.checker().check(&found).unwrap_or_else(unchecked);
        let unit = checked.unit.clone()?;
        let text = found.effective_text(&unit.model).ok()?;
        Some(QueryAtCursor {
            cursor: text.offset_at(&document.name, offset)?,
            checked,
            unit,
            text,
        })
    }

    pub(super) fn complete_query(
        &self,
        document: &Arc<Source>,
        offset: usize,
    ) -> Option<Completion> {
        let QueryAtCursor {
            checked,
            unit,
            text,
            cursor,
        } = self.query_at(document, offset)?;
        let completion = unit
            .compiler()
            .complete_as(checked.found.language(), &text.text, cursor);
        let start = text
            .place(completion.replaces)
            .map_or(offset, |(at, _)| at.offset.min(offset));

        Some(Completion {
            replaces: Span::new(start, offset),
            suggestions: completion.candidates.into_iter().map(suggestion).collect(),
            unavailable: None,
        })
    }

    /// What the name at an offset of a query stands for, and the query's SQL.
    pub fn describe(
        &self,
        document: &Arc<Source>,
        offset: usize,
    ) -> Option<(Option<Description>, Option<String>)> {
        let QueryAtCursor {
            checked,
            unit,
            text,
            cursor,
        } = self.query_at(document, offset)?;
        let description = match checked.found.language() {
            Language::Hql => unit.compiler().describe(&text.text, cursor),
            _ => None,
        };
        let sql = match checked.status {
            Status::Ok(sql) => Some(sql),
            _ => None,
        };
        Some((description, sql))
    }
}

fn suggestion(candidate: Candidate) -> Suggestion {
    let kind = match candidate.category {
        Category::Function => SuggestionKind::Function,
        Category::Alias => SuggestionKind::Alias,
        Category::Entity => SuggestionKind::Class,
        Category::Property | Category::Association => SuggestionKind::Property,
        Category::Keyword => SuggestionKind::Keyword,
    };
    Suggestion::new(kind, candidate.label, candidate.detail)
}
