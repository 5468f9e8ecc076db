//! The queries within a document, be it Java, a mapping or HQL.

use std::sync::Arc;

use super::{Assistant, Completion, Fault, Offer, Sort};
use crate::base::diagnostic::{Diagnostic, Source, Span};
use crate::compile::embedded::{self, Spelled};
use crate::compile::hql::{Candidate, Category, Description, Language};
use crate::tools::check::{Checked, Checker, Status};
use crate::workspace::Unit;

/// A query, its text as Hibernate gets it, and the cursor's place in that.
struct Pointed {
    checked: Checked,
    unit: Arc<Unit>,
    text: Spelled,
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
        let found = embedded::find(document, &self.index.classes);
        let faults = |checked: Checked| {
            let placed = move |(diagnostic, length): (Diagnostic, usize)| {
                let own = diagnostic.location().filter(|at| at.source == *document);
                let (start, length) =
                    own.map_or((checked.found.location.offset, 1), |at| (at.offset, length));
                Fault {
                    span: Span::new(start, start + length),
                    diagnostic,
                }
            };
            checked.diagnostics.into_iter().map(placed)
        };
        found
            .iter()
            .filter_map(|found| self.checker().check(found))
            .flat_map(faults)
            .collect()
    }

    fn pointed(&self, document: &Arc<Source>, offset: usize) -> Option<Pointed> {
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
        let text = found.prepared(&unit.model).ok()?;
        Some(Pointed {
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
        let Pointed {
            checked,
            unit,
            text,
            cursor,
        } = self.pointed(document, offset)?;
        let completion = unit
            .compiler()
            .complete_as(checked.found.language(), &text.text, cursor);
        let start = text
            .place(completion.replaces)
            .map_or(offset, |(at, _)| at.offset.min(offset));
        let offer = |Candidate {
                         label,
                         detail,
                         category,
                     }| {
            let sort = match category {
                Category::Function => Sort::Function,
                Category::Alias => Sort::Alias,
                Category::Entity => Sort::Class,
                Category::Property | Category::Association => Sort::Property,
                Category::Keyword => Sort::Keyword,
            };
            Offer::new(sort, label, detail)
        };
        let offers = completion.candidates.into_iter().map(offer).collect();
        Some(Completion {
            replaces: Span::new(start, offset),
            offers,
            lack: None,
        })
    }

    /// What the name at an offset of a query stands for, and the query's SQL.
    pub fn describe(
        &self,
        document: &Arc<Source>,
        offset: usize,
    ) -> Option<(Option<Description>, Option<String>)> {
        let Pointed {
            checked,
            unit,
            text,
            cursor,
        } = self.pointed(document, offset)?;
        let named = unit
            .compiler()
            .describe(&text.text, cursor)
            .filter(|_| checked.found.language() == Language::Hql);
        Some((
            named,
            if let Status::Ok(sql) = checked.status {
                Some(sql)
            } else {
                None
            },
        ))
    }
}
