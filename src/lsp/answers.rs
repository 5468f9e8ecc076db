//! The assistant's answers about one open document, as the protocol spells them.

use std::sync::Arc;

use serde_json::{Value as Json, json};

use super::position::{range, uri_of};
use crate::base::diagnostic::{Rule, Source};
use crate::tools::assist::{Assistant, Fault, Offer, Sort};

pub struct Answers<'a> {
    pub assistant: &'a Assistant,
    pub document: &'a Arc<Source>,
    /// The editor can put the cursor inside what a completion writes.
    pub takes_snippets: bool,
}

/// The protocol's number for each.
fn kind(sort: Sort) -> u8 {
    match sort {
        Sort::Function => 3,
        Sort::Column => 5,
        Sort::Alias => 6,
        Sort::Class => 7,
        Sort::Package => 9,
        Sort::Property | Sort::Attribute => 10,
        Sort::Value => 12,
        Sort::Keyword | Sort::Element => 14,
        Sort::File => 17,
        Sort::Table => 22,
    }
}

impl Answers<'_> {
    pub fn diagnostics(&self) -> Json {
        let mut all = Vec::new();
        for Fault {
            span,
            diagnostic: it,
        } in self.assistant.faults(self.document)
        {
            let range = range(&self.document.text, span.start, span.end - span.start);
            let (severity, code) = (if it.is_error() { 1 } else { 2 }, it.rule.map(Rule::name));
            let json = json!({"range": range, "severity": severity, "source": "hibernaut", "code": code, "message": it.summary()});
            all.extend((!all.contains(&json)).then_some(json));
        }
        all.into()
    }

    pub fn completion(&self, offset: usize) -> Option<Json> {
        let completion = self.assistant.complete(self.document, offset);
        let replaces = completion.replaces;
        let range = range(
            &self.document.text,
            replaces.start,
            replaces.end - replaces.start,
        );
        let item = |(position, offer): (usize, &Offer)| {
            let (before, after) = &offer.text;
            let is_snippet = self.takes_snippets && !after.is_empty();
            let text = format!("{before}{}{after}", if is_snippet { "$0" } else { "" });
            json!({
                "label": offer.label,
                "detail": offer.detail,
                "kind": kind(offer.sort),
                "sortText": format!("{position:05}"),
                "insertTextFormat": if is_snippet { 2 } else { 1 },
                "textEdit": {"range": range, "newText": text},
            })
        };
        let items: Json = completion.offers.iter().enumerate().map(item).collect();
        (replaces.end > 0 || !completion.offers.is_empty())
            .then(|| json!({"isIncomplete": true, "items": items}))
    }

    pub fn hover(&self, offset: usize) -> Option<Json> {
        let (named, sql) = self.assistant.describe(self.document, offset)?;
        let named = named.map(|it| format!("`{}`: `{}`", it.name, it.detail));
        let parts: Vec<String> = named
            .into_iter()
            .chain(sql.map(|sql| format!("```sql\n{sql}\n```")))
            .collect();
        (!parts.is_empty())
            .then(|| json!({"contents": {"kind": "markdown", "value": parts.join("\n\n")}}))
    }

    pub fn definition(&self, offset: usize) -> Option<Json> {
        let at = self.assistant.definition(self.document, offset)?;
        let file = Some(self.assistant.index.root().join(&at.source.name))
            .filter(|file| file.is_file())?;
        Some(json!({"uri": uri_of(&file), "range": range(&at.source.text, at.offset, 0)}))
    }
}
