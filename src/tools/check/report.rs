//! What a check has found, as a compiler's text, as JSON and as SARIF.

use std::collections::HashSet;
use std::fmt::Write;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value as Json, json};

use super::{Checked, Status};
use crate::base::diagnostic::{Diagnostic, Location, Rule};
use crate::base::text::{self, counted};

/// What a path in a URI must escape.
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

/// A diagnostic as the report shows it.
#[derive(Clone, Copy)]
struct Finding<'r> {
    diagnostic: &'r Diagnostic,
    subject: Subject,
}

#[derive(Clone, Copy)]
enum Subject {
    Mapping,
    /// With how many bytes of its file the diagnostic spans.
    Query {
        length: usize,
    },
}

/// The SARIF rules of diagnostics that have no `Rule`: their ids and their descriptions.
const QUERY_RULE: (&str, &str) = ("query", "A query has a fault");
const MAPPING_RULE: (&str, &str) = ("mapping", "A mapping or a configuration has a fault");

impl Report {
    /// A constant that several queries use is reported once.
    fn findings(&self) -> Vec<Finding<'_>> {
        let mut findings = Vec::new();
        for diagnostic in &self.diagnostics {
            let subject = Subject::Mapping;
            findings.push(Finding {
                diagnostic,
                subject,
            });
        }
        for (diagnostic, length) in self.queries.iter().flat_map(|it| &it.diagnostics) {
            let subject = Subject::Query { length: *length };
            findings.push(Finding {
                diagnostic,
                subject,
            });
        }

        let mut seen = HashSet::new();
        findings.retain(|&Finding { diagnostic, .. }| {
            let place = diagnostic.location().map(|at| (&at.source.name, at.offset));
            seen.insert((place, &diagnostic.message))
        });
        findings
    }

    pub fn has_errors(&self) -> bool {
        self.findings().iter().any(|it| it.diagnostic.is_error())
    }

    pub fn summary(&self) -> String {
        let (mut ok, mut wrong, mut skipped) = (0, 0, 0);
        for query in &self.queries {
            match query.status {
                Status::Ok(_) => ok += 1,
                Status::Error => wrong += 1,
                Status::Skipped(_) => skipped += 1,
            }
        }
        let findings = self.findings();
        let errors = findings
            .iter()
            .filter(|it| it.diagnostic.is_error())
            .count();
        format!(
            "{}: {ok} ok, {wrong} wrong, {skipped} skipped; {}, {}",
            counted(self.queries.len(), "query", "queries"),
            counted(errors, "error", "errors"),
            counted(findings.len() - errors, "warning", "warnings"),
        )
    }

    pub fn written(&self, format: Format) -> String {
        match format {
            Format::Text => self.text(),
            Format::Json => text::json(&self.json()),
            Format::Sarif => text::json(&self.sarif()),
        }
    }

    fn text(&self) -> String {
        let mut text = String::new();
        for Finding {
            diagnostic,
            subject,
        } in self.findings()
        {
            let shown = match subject {
                // A mapping's or a configuration's own text is not quoted: it may hold a password.
                Subject::Mapping => diagnostic.to_string(),
                Subject::Query { length } => diagnostic.underlined_in_file(length),
            };
            let _ = writeln!(text, "{shown}\n");
        }
        text
    }

    fn json(&self) -> Json {
        let queries: Json = self.queries.iter().map(query_json).collect();
        let diagnostics: Json = self
            .findings()
            .iter()
            .map(|it| it.diagnostic.to_json())
            .collect();
        json!({"queries": queries, "diagnostics": diagnostics})
    }

    fn sarif(&self) -> Json {
        let rules: Json = [QUERY_RULE, MAPPING_RULE]
            .into_iter()
            .chain(Rule::all().map(|rule| (rule.name(), rule.description())))
            .map(|(id, text)| json!({"id": id, "shortDescription": {"text": text}}))
            .collect();
        let version = env!("CARGO_PKG_VERSION");
        let tool = json!({"driver": {"name": "hibernaut", "version": version, "rules": rules}});
        let results: Json = self.findings().into_iter().map(sarif_result).collect();
        json!({
            "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
            "version": "2.1.0",
            "runs": [{"tool": tool, "columnKind": "unicodeCodePoints", "results": results}],
        })
    }
}

fn query_json(Checked { found, status, .. }: &Checked) -> Json {
    let (sql, reason) = match status {
        Status::Ok(sql) => (Some(sql), None),
        Status::Error => (None, None),
        Status::Skipped(reason) => (None, Some(reason)),
    };
    json!({
        "file": found.location.source.name,
        "line": found.location.line(),
        "name": found.name,
        "language": found.language(),
        "text": found.text.as_ref().map_or("", |it| it.text.trim()),
        "status": status.name(),
        "sql": sql,
        "reason": reason,
    })
}

fn sarif_result(
    Finding {
        diagnostic,
        subject,
    }: Finding<'_>,
) -> Json {
    let ((general_rule, _), length) = match subject {
        Subject::Mapping => (MAPPING_RULE, 0),
        Subject::Query { length } => (QUERY_RULE, length),
    };
    let location = diagnostic.location().map(|at| sarif_location(at, length));
    json!({
        "ruleId": diagnostic.rule().map_or(general_rule, Rule::name),
        "level": diagnostic.severity.name(),
        "message": {"text": diagnostic.summary()},
        "locations": location.as_slice(),
    })
}

fn sarif_location(start: &Location, length: usize) -> Json {
    let end = Location::new(&start.source, start.offset + length);
    let region = json!({
        "startLine": start.line(),
        "startColumn": start.column(),
        "endLine": end.line(),
        "endColumn": end.column(),
    });
    let uri = utf8_percent_encode(&start.source.name, NOT_IN_PATHS).to_string();
    json!({"physicalLocation": {"artifactLocation": {"uri": uri}, "region": region}})
}
