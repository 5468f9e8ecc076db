//! The assistant's answers about one open document, in the protocol's types.

use std::sync::Arc;

use lsp_types::{
    CompletionItem, CompletionItemKind, CompletionList, Diagnostic, DiagnosticSeverity, Hover,
    HoverContents, InsertTextFormat, Location, MarkupContent, MarkupKind, Position, Range,
    TextEdit,
};

use super::params::CodedDiagnostic;
use super::{file_uri, position};
use crate::base::diagnostic::{Rule, Severity, Source};
use crate::tools::assist::{Assistant, Fault, Suggestion, SuggestionKind};

pub struct Answers<'a> {
    pub assistant: &'a Assistant,
    pub document: &'a Arc<Source>,
    /// The editor can put the cursor inside what a completion writes.
    pub supports_snippets: bool,
}

impl Answers<'_> {
    pub fn diagnostics(&self) -> Vec<CodedDiagnostic> {
        let mut diagnostics = Vec::new();
        for fault in self.assistant.faults(self.document) {
            let diagnostic = self.diagnostic(&fault);
            if !diagnostics.contains(&diagnostic) {
                diagnostics.push(diagnostic);
            }
        }
        diagnostics
    }

    fn diagnostic(&self, fault: &Fault) -> CodedDiagnostic {
        let severity = match fault.diagnostic.severity {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
        };
        let diagnostic = Diagnostic {
            range: position::range(&self.document.text, fault.span.start, fault.span.end),
            severity: Some(severity),
            source: Some("hibernaut".to_owned()),
            message: fault.diagnostic.summary(),
            ..Diagnostic::default()
        };
        let code = fault.diagnostic.rule().map(Rule::name);
        CodedDiagnostic { diagnostic, code }
    }

    pub fn completion(&self, at: Position) -> Option<CompletionList> {
        let completion = self.assistant.complete(self.document, self.offset(at));
        let replaces = completion.replaces;
        // Nothing can be completed at this position.
        if replaces.end == 0 && completion.suggestions.is_empty() {
            return None;
        }

        let range = position::range(&self.document.text, replaces.start, replaces.end);
        let ranked = completion.suggestions.iter().enumerate();
        Some(CompletionList {
            // The order depends on what has been typed, so the editor must ask again.
            is_incomplete: true,
            items: ranked
                .map(|(rank, suggestion)| self.completion_item(suggestion, rank, range))
                .collect(),
        })
    }

    fn completion_item(
        &self,
        suggestion: &Suggestion,
        rank: usize,
        range: Range,
    ) -> CompletionItem {
        let (before, after) = (&suggestion.before_cursor, &suggestion.after_cursor);
        let (format, text) = if self.supports_snippets && !after.is_empty() {
            (InsertTextFormat::SNIPPET, format!("{before}$0{after}"))
        } else {
            (InsertTextFormat::PLAIN_TEXT, format!("{before}{after}"))
        };
        CompletionItem {
            label: suggestion.label.clone(),
            detail: Some(suggestion.detail.clone()),
            kind: Some(item_kind(suggestion.kind)),
            sort_text: Some(format!("{rank:05}")),
            insert_text_format: Some(format),
            text_edit: Some(TextEdit::new(range, text).into()),
            ..CompletionItem::default()
        }
    }

    pub fn hover(&self, at: Position) -> Option<Hover> {
        let (description, sql) = self.assistant.describe(self.document, self.offset(at))?;
        let mut paragraphs = Vec::new();
        if let Some(description) = description {
            paragraphs.push(format!("`{}`: `{}`", description.name, description.detail));
        }
        if let Some(sql) = sql {
            paragraphs.push(format!("```sql\n{sql}\n```"));
        }
        if paragraphs.is_empty() {
            return None;
        }
        Some(Hover {
            contents: HoverContents::Markup(MarkupContent {
                kind: MarkupKind::Markdown,
                value: paragraphs.join("\n\n"),
            }),
            range: None,
        })
    }

    pub fn definition(&self, at: Position) -> Option<Location> {
        let found = self.assistant.definition(self.document, self.offset(at))?;
        let file = self.assistant.index.root().join(&found.source.name);
        // An editor cannot open what is inside a jar.
        if !file.is_file() {
            return None;
        }
        Some(Location {
            uri: file_uri::from_path(&file)?,
            range: position::range(&found.source.text, found.offset, found.offset),
        })
    }

    fn offset(&self, at: Position) -> usize {
        position::offset(&self.document.text, at)
    }
}

fn item_kind(kind: SuggestionKind) -> CompletionItemKind {
    match kind {
        SuggestionKind::Function => CompletionItemKind::FUNCTION,
        SuggestionKind::Column => CompletionItemKind::FIELD,
        SuggestionKind::Alias => CompletionItemKind::VARIABLE,
        SuggestionKind::Class => CompletionItemKind::CLASS,
        SuggestionKind::Package => CompletionItemKind::MODULE,
        SuggestionKind::Property | SuggestionKind::Attribute => CompletionItemKind::PROPERTY,
        SuggestionKind::Value => CompletionItemKind::VALUE,
        SuggestionKind::Keyword | SuggestionKind::Element => CompletionItemKind::KEYWORD,
        SuggestionKind::File => CompletionItemKind::FILE,
        SuggestionKind::Table => CompletionItemKind::STRUCT,
    }
}
