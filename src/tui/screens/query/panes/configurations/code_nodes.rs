//! The part of the tree that lists the project's own queries, by file.

use std::sync::Arc;

use super::nodes::{Node, Subject};
use crate::base::text::counted;
use crate::compile::embedded::Classes;
use crate::read::java::Library;
use crate::read::project::Project;
use crate::tools::check::{Checked, Checker, Status};
use crate::workspace::Unit;

/// Those of one file follow each other.
#[derive(Clone, Default)]
pub struct Queries {
    pub all: Arc<[Checked]>,
    pub classes: Option<Arc<Classes>>,
}

impl PartialEq for Queries {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.all, &other.all)
    }
}

fn tally(queries: &[Checked]) -> String {
    match queries
        .iter()
        .filter(|query| query.status == Status::Error)
        .count()
    {
        0 => queries.len().to_string(),
        wrong => format!("{}, {wrong} wrong", queries.len()),
    }
}

/// Its status, with what there is to say about it.
pub fn verdict(query: &Checked) -> String {
    match (&query.status, query.diagnostics.first()) {
        (Status::Skipped(reason), _) => format!("skipped: {reason}"),
        (Status::Error, Some((fault, _))) => format!("error: {}", fault.message),
        (_, Some(_)) => counted(query.diagnostics.len(), "warning", "warnings"),
        (_, None) => "ok".to_owned(),
    }
}

impl Queries {
    pub fn of(project: Option<&Project>, units: &[Arc<Unit>]) -> Self {
        let Some(project) = project else {
            return Self::default();
        };
        let classes = Arc::new(Classes::new(Library::new(project.class_path())));
        let all = Checker {
            units,
            classes: &classes,
            allowed: &[],
            upgrade: None,
        }
        .check_all(project);
        Self {
            all: all.into(),
            classes: Some(classes),
        }
    }

    pub fn node(&self, unit: &Arc<Unit>) -> Node {
        Node::configuration(unit).child(
            Subject::Code(self.clone(), None),
            "Queries in the code",
            tally(&self.all),
            None,
        )
    }
}

impl Node {
    /// The files, or the queries of the file that starts at `first`.
    pub fn in_code(&self, queries: &Queries, first: Option<usize>) -> Vec<Self> {
        let file = |query: &Checked| Arc::clone(&query.found.location.source);
        let mut files = queries.all[first.unwrap_or(0)..]
            .chunk_by(|one, other| file(one).name == file(other).name);
        let Some(first) = first else {
            let mut next = 0;
            let node = |own: &[Checked]| {
                let (source, subject) = (file(&own[0]), Subject::Code(queries.clone(), Some(next)));
                next += own.len();
                self.child(
                    subject,
                    source.name.rsplit('/').next().unwrap_or_default(),
                    tally(own),
                    Some(&own[0].found.location),
                )
            };
            return files.map(node).collect();
        };
        let node = |(position, query): (usize, &Checked)| {
            let label = format!("{} {}", query.found.location.line(), query.found.name);
            self.child(
                Subject::Embedded(queries.clone(), first + position),
                label.trim(),
                verdict(query),
                Some(&query.found.location),
            )
        };
        files
            .next()
            .unwrap_or_default()
            .iter()
            .enumerate()
            .map(node)
            .collect()
    }
}
