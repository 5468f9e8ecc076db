//! What a check has found, as a compiler's text, as JSON and as SARIF.

use std::fmt::Write;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value as Json, json};

use super::{Checked, Status};
use crate::base::diagnostic::{Diagnostic, Location, Rule};
use crate::base::text::{self, counted};

const NOT_IN_PATHS: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'/')
    .remove(b'.')
    .remove(b'-')
    .remove(b'_');

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Format {
    Text,
    Json,
    Sarif,
}

pub struct Report {
    /// Those of the mappings and of the schema.
    pub diagnostics: Vec<Diagnostic>,
    pub queries: Vec<Checked>,
}

impl Report {
    /// Each with how many bytes it spans, where that is known. A constant that several queries use
    /// is reported once.
    fn all(&self) -> Vec<(&Diagnostic, Option<usize>)> {
        let of_queries = self
            .queries
            .iter()
            .flat_map(|query| &query.diagnostics)
            .map(|(it, length)| (it, Some(*length)));
        let mut seen = std::collections::HashSet::new();
        let all = self
            .diagnostics
            .iter()
            .map(|it| (it, None))
            .chain(of_queries);
        all.filter(|(it, _)| {
            seen.insert((
                it.location().map(|at| (&at.source.name, at.offset)),
                &it.message,
            ))
        })
        .collect()
    }

    pub fn has_errors(&self) -> bool {
        self.all().iter().any(|(it, _)| it.is_error())
    }

    pub fn summary(&self) -> String {
        let count = |status: &str| {
            self.queries
                .iter()
                .filter(|query| query.status.name() == status)
                .count()
        };
        let (all, queries) = (self.all(), counted(self.queries.len(), "query", "queries"));
        let errors = all.iter().filter(|(it, _)| it.is_error()).count();
        let (errors, warnings) = (
            counted(errors, "error", "errors"),
            counted(all.len() - errors, "warning", "warnings"),
        );
        format!(
            "{queries}: {} ok, {} wrong, {} skipped; {errors}, {warnings}",
            count("ok"),
            count("error"),
            count("skipped")
        )
    }

    pub fn written(&self, format: Format) -> String {
        match format {
            // A mapping's or a configuration's own text is not quoted, as it may hold a password.
            Format::Text => self
                .all()
                .into_iter()
                .fold(String::new(), |mut text, (it, length)| {
                    let _ = writeln!(
                        text,
                        "{}\n",
                        length
                            .map_or_else(|| it.to_string(), |length| it.underlined_in_file(length))
                    );
                    text
                }),
            Format::Json => text::json(&self.json()),
            Format::Sarif => text::json(&self.sarif()),
        }
    }

    fn json(&self) -> Json {
        let query = |Checked { found, status, .. }: &Checked| {
            json!({
                "file": found.location.source.name,
                "line": found.location.line(),
                "name": found.name,
                "language": found.language(),
                "text": found.text.as_ref().map_or("", |it| it.text.trim()),
                "status": status.name(),
                "sql": if let Status::Ok(sql) = status { Some(sql) } else { None },
                "reason": if let Status::Skipped(reason) = status { Some(reason) } else { None },
            })
        };
        let diagnostics: Json = self.all().into_iter().map(|(it, _)| it.to_json()).collect();
        json!({"queries": self.queries.iter().map(query).collect::<Json>(), "diagnostics": diagnostics})
    }

    fn sarif(&self) -> Json {
        let result = |(it, length): (&Diagnostic, Option<usize>)| {
            let place = |at: &Location| {
                let end = Location::new(&at.source, at.offset + length.unwrap_or(0));
                let region = json!({"startLine": at.line(), "startColumn": at.column(), "endLine": end.line(), "endColumn": end.column()});
                let uri = utf8_percent_encode(&at.source.name, NOT_IN_PATHS).to_string();
                json!({"physicalLocation": {"artifactLocation": {"uri": uri}, "region": region}})
            };
            json!({
                "ruleId": it.rule.map_or(if length.is_some() { "query" } else { "mapping" }, Rule::name),
                "level": it.severity.name(),
                "message": {"text": it.summary()},
                "locations": it.location().map(place).into_iter().collect::<Json>(),
            })
        };
        let general = [
            ("query", "A query has a fault"),
            ("mapping", "A mapping or a configuration has a fault"),
        ];
        let rules = general
            .into_iter()
            .chain(Rule::ALL.map(|(_, name, about)| (name, about)));
        let rules: Json = rules
            .map(|(id, about)| json!({"id": id, "shortDescription": {"text": about}}))
            .collect();
        let tool = json!({"driver": {"name": "hibernaut", "version": env!("CARGO_PKG_VERSION"), "rules": rules}});
        let results: Json = self.all().into_iter().map(result).collect();
        json!({
            "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
            "version": "2.1.0",
            "runs": [{"tool": tool, "columnKind": "unicodeCodePoints", "results": results}],
        })
    }
}
