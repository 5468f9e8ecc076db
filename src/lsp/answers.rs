//! What the server knows of a project, and its answers about one open document.

use std::path::PathBuf;
use std::sync::Arc;

use serde_json::{Value as Json, json};

use super::position::{range, uri_of};
use crate::check::{Checked, Checker, Status};
use crate::diagnostic::{Diagnostic, Rule, Source};
use crate::embedded::{self, Classes, Spelled};
use crate::hql::{Category, Description, Language};
use crate::java::Library;
use crate::project::Project;
use crate::workspace::{Options, Unit};

pub struct Knowledge {
    pub root: PathBuf,
    units: Vec<Arc<Unit>>,
    classes: Classes,
}

/// A query, its text as Hibernate gets it, and the cursor's place in that.
struct Pointed {
    checked: Checked,
    unit: Arc<Unit>,
    text: Spelled,
    cursor: usize,
}

impl Pointed {
    fn description(&self) -> Option<Description> {
        self.unit
            .compiler()
            .describe(&self.text.text, self.cursor)
            .filter(|_| self.checked.found.language() == Language::Hql)
    }
}

impl Knowledge {
    pub fn of(project: &Project, options: &Options) -> Result<Self, Diagnostic> {
        let units = options.load_for_checking(project)?.into_iter().map(Arc::new).collect();
        Ok(Self { root: project.root().to_owned(), units, classes: Classes::new(Library::new(project.class_path())) })
    }

    fn checker(&self) -> Checker<'_> {
        Checker { units: &self.units, classes: &self.classes, allowed: &[], upgrade: None }
    }

    pub fn diagnostics(&self, document: &Arc<Source>) -> Json {
        let mut all = Vec::new();
        let mut add = |it: &Diagnostic, start: usize, length: usize| {
            let (range, severity) = (range(&document.text, start, length), if it.is_error() { 1 } else { 2 });
            let json = json!({"range": range, "severity": severity, "source": "hibernaut", "code": it.rule.map(Rule::name), "message": it.summary()});
            all.extend((!all.contains(&json)).then_some(json));
        };
        // The mappings are read from disk, so their faults have places only while the document is as saved.
        for it in self.units.iter().flat_map(|unit| &unit.diagnostics) {
            it.location().filter(|at| at.source == *document).into_iter().for_each(|at| add(it, at.offset, 1));
        }
        for checked in embedded::find(document, &self.classes).iter().filter_map(|found| self.checker().check(found)) {
            for (it, length) in &checked.diagnostics {
                match it.location().filter(|at| at.source == *document) {
                    Some(at) => add(it, at.offset, *length),
                    None => add(it, checked.found.location.offset, 1),
                }
            }
        }
        all.into()
    }

    fn pointed(&self, document: &Arc<Source>, offset: usize) -> Option<Pointed> {
        let mut found = embedded::find(document, &self.classes);
        found.retain(|it| it.text.as_ref().is_ok_and(|text| text.offset_at(&document.name, offset).is_some()));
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
        Some(Pointed { cursor: text.offset_at(&document.name, offset)?, checked, unit, text })
    }

    pub fn completion(&self, document: &Arc<Source>, offset: usize) -> Option<Json> {
        let Pointed { checked, unit, text, cursor } = self.pointed(document, offset)?;
        let completion = unit.compiler().complete_as(checked.found.language(), &text.text, cursor);
        let start = text.place(completion.replaces).map_or(offset, |(at, _)| at.offset.min(offset));
        let item = |(position, candidate): (usize, &crate::hql::Candidate)| {
            let kind = match candidate.category {
                Category::Function => 3,
                Category::Alias => 6,
                Category::Entity => 7,
                Category::Property | Category::Association => 10,
                Category::Keyword => 14,
            };
            let edit = json!({"range": range(&document.text, start, offset - start), "newText": candidate.label});
            json!({"label": candidate.label, "detail": candidate.detail, "kind": kind, "sortText": format!("{position:05}"), "textEdit": edit})
        };
        Some(
            json!({"isIncomplete": true, "items": completion.candidates.iter().enumerate().map(item).collect::<Json>()}),
        )
    }

    pub fn hover(&self, document: &Arc<Source>, offset: usize) -> Option<Json> {
        let pointed = self.pointed(document, offset)?;
        let named = pointed.description().map(|it| format!("`{}`: `{}`", it.name, it.detail));
        let sql =
            if let Status::Ok(sql) = &pointed.checked.status { Some(format!("```sql\n{sql}\n```")) } else { None };
        let parts: Vec<String> = named.into_iter().chain(sql).collect();
        (!parts.is_empty()).then(|| json!({"contents": {"kind": "markdown", "value": parts.join("\n\n")}}))
    }

    pub fn definition(&self, document: &Arc<Source>, offset: usize) -> Option<Json> {
        let at = self.pointed(document, offset)?.description()?.location;
        let file = Some(self.root.join(&at.source.name)).filter(|file| file.is_file())?;
        Some(json!({"uri": uri_of(&file), "range": range(&at.source.text, at.offset, 0)}))
    }
}
