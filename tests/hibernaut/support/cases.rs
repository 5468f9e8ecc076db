//! The recorded conformance cases. `tests/judge/record` writes them, and explains their members.

use std::collections::BTreeMap;
use std::fs;

use hibernaut::compile::hql::Arguments;
use serde::Deserialize;
use serde_json::Value as Json;

use super::model_folder;

/// A file of cases, in the folder of the model that they query.
#[derive(Clone, Copy)]
pub struct Recording {
    pub model: &'static str,
    pub file: &'static str,
}

/// Those whose rows are compared with ours.
pub const RECORDINGS: [Recording; 6] = [
    Recording::new("campus", "cases.jsonl"),
    Recording::new("campus", "modern.jsonl"),
    Recording::new("harbour", "cases.jsonl"),
    Recording::new("harbour", "more.jsonl"),
    Recording::new("harbour", "modern.jsonl"),
    Recording::new("museum", "cases.jsonl"),
];

impl Recording {
    pub const fn new(model: &'static str, file: &'static str) -> Self {
        Self { model, file }
    }

    pub fn cases(self) -> Vec<Case> {
        let text = fs::read_to_string(model_folder(self.model).join(self.file)).unwrap();
        let cases: Vec<Case> = text
            .lines()
            .map(|line| serde_json::from_str(line).unwrap_or_else(|why| panic!("{why}: {line}")))
            .collect();
        assert!(!cases.is_empty(), "{} has no cases", self.file);
        cases
    }
}

/// The queries of all of a model's cases.
pub fn recorded_queries(model: &str) -> Vec<String> {
    RECORDINGS
        .into_iter()
        .filter(|recording| recording.model == model)
        .flat_map(Recording::cases)
        .map(|case| case.query)
        .collect()
}

/// One answer to one query. A query on which Hibernate versions disagree has a case for each
/// answer.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Case {
    pub id: String,
    /// A change to data is followed by ` ;; ` and a query that shows what it has done.
    pub query: String,
    #[serde(default)]
    params: BTreeMap<String, Json>,
    /// The versions that gave this answer.
    pub hibernate: Vec<u8>,
    #[serde(default)]
    pub ordered: bool,
    /// As Hibernate gave them on PostgreSQL. After a change, the first holds its count.
    pub rows: Option<Vec<Json>>,
    /// The versions whose rows are wrong, so that `right` is expected of us.
    #[serde(default)]
    pub bug: Vec<u8>,
    pub right: Option<Right>,
    #[serde(default)]
    pub except: Vec<Exception>,
    /// Every version refuses it. We must say `error`, and point to the text `at`.
    #[serde(default)]
    pub invalid: bool,
    pub error: Option<String>,
    pub at: Option<String>,
}

/// The answer of another Hibernate version, or the answer to an equivalent query.
#[derive(Clone, Deserialize)]
pub struct Right {
    pub rows: Vec<Json>,
}

/// What happens on databases where PostgreSQL's answer does not hold.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Exception {
    pub on: Vec<String>,
    /// The versions for which it holds, if not for all.
    pub hibernate: Option<Vec<u8>>,
    pub right: Option<Right>,
    /// Why the rows differ.
    pub why: Option<String>,
    pub error: Option<String>,
}

/// What a case demands of one Hibernate version on one database.
pub enum Expected<'c> {
    /// The rows that Hibernate gave.
    Recorded(&'c [Json]),
    /// Other rows than those.
    Corrected(&'c [Json]),
    Invalid {
        error: &'c str,
        at: &'c str,
    },
    /// A refusal that holds these words, since the database cannot run the query.
    Unsupported(&'c str),
}

impl Case {
    pub fn expected(&self, version: u8, database: &str) -> Expected<'_> {
        if self.invalid {
            return Expected::Invalid {
                error: self.required::<String>(&self.error, "error"),
                at: self.required::<String>(&self.at, "at"),
            };
        }
        if let Some(exception) = self.except.iter().find(|it| it.holds(version, database)) {
            return match &exception.error {
                Some(error) => Expected::Unsupported(error),
                None => {
                    self.required(&exception.why, "why");
                    Expected::Corrected(&self.required(&exception.right, "right").rows)
                }
            };
        }
        if self.bug.contains(&version) {
            return Expected::Corrected(&self.required(&self.right, "right").rows);
        }
        Expected::Recorded(self.recorded_rows())
    }

    pub fn recorded_rows(&self) -> &[Json] {
        self.required::<Vec<Json>>(&self.rows, "rows")
    }

    pub fn arguments(&self) -> Arguments {
        let text = |item: &Json| match item {
            Json::String(text) => text.clone(),
            other => other.to_string(),
        };
        let mut arguments = Arguments::default();
        for (name, value) in &self.params {
            match value {
                Json::Array(items) => arguments.extend(name, items.iter().map(text)),
                item => arguments.extend(name, [text(item)]),
            }
        }
        arguments
    }

    fn required<'c, T>(&self, member: &'c Option<T>, name: &str) -> &'c T {
        member
            .as_ref()
            .unwrap_or_else(|| panic!("the case {} needs `{name}`", self.id))
    }
}

impl Exception {
    fn holds(&self, version: u8, database: &str) -> bool {
        let versions = self.hibernate.as_ref();
        self.on.iter().any(|name| name == database)
            && versions.is_none_or(|versions| versions.contains(&version))
    }
}
