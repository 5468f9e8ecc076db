//! The part of the tree that lists the project's own queries, by file.

use std::sync::Arc;

use super::nodes::{Node, Subject};
use crate::tools::check::{Checked, Status};
use crate::tui::open_project::{CodeQueries, verdict};
use crate::tui::widgets::file_name;
use crate::workspace::Unit;

impl Node {
    pub(super) fn code_root(queries: &CodeQueries, unit: &Arc<Unit>) -> Self {
        let subject = Subject::Code(queries.clone(), None);
        Self::configuration(unit)
            .child(subject, "Queries in the code", "", None)
            .counting(&queries.all)
    }

    pub(super) fn code_files(&self, queries: &CodeQueries) -> Vec<Self> {
        let mut nodes = Vec::new();
        let mut first = 0;
        for own in by_file(&queries.all) {
            let location = &own[0].found.location;
            let subject = Subject::Code(queries.clone(), Some(first));
            let node = self.child(
                subject,
                file_name(&location.source.name),
                "",
                Some(location),
            );
            nodes.push(node.counting(own));
            first += own.len();
        }
        nodes
    }

    /// Those of the file that starts at `first`.
    pub(super) fn queries_of_file(&self, queries: &CodeQueries, first: usize) -> Vec<Self> {
        let own = by_file(&queries.all[first..]).next().unwrap_or_default();
        let mut nodes = Vec::new();
        for (position, query) in (first..).zip(own) {
            let location = &query.found.location;
            let label = format!("{} {}", location.line(), query.found.name);
            let subject = Subject::Embedded(queries.clone(), position);
            let mut node = self.child(subject, label.trim(), verdict(query), Some(location));
            node.has_errors = query.status == Status::Error;
            nodes.push(node);
        }
        nodes
    }

    /// With the number of these queries as its detail.
    fn counting(mut self, queries: &[Checked]) -> Self {
        let wrong = queries
            .iter()
            .filter(|it| it.status == Status::Error)
            .count();
        self.has_errors = wrong > 0;
        self.detail = match wrong {
            0 => queries.len().to_string(),
            _ => format!("{}, {wrong} wrong", queries.len()),
        };
        self
    }
}

fn by_file(queries: &[Checked]) -> impl Iterator<Item = &[Checked]> {
    queries
        .chunk_by(|one, other| one.found.location.source.name == other.found.location.source.name)
}
