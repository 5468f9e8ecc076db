//! The queries in the project's own code, as they were last checked.

use std::sync::Arc;

use crate::base::text::counted;
use crate::compile::embedded::Classes;
use crate::read::java::Library;
use crate::read::project::Project;
use crate::tools::check::{Checked, Checker, Status};
use crate::workspace::Unit;

#[derive(Clone, Default)]
pub struct CodeQueries {
    /// Those of one file follow each other.
    pub all: Arc<[Checked]>,
    pub classes: Option<Arc<Classes>>,
}

impl PartialEq for CodeQueries {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.all, &other.all)
    }
}

impl CodeQueries {
    pub fn check(project: &Project, units: &[Arc<Unit>]) -> Self {
        let classes = Arc::new(Classes::new(Library::new(project.class_path())));
        let checker = Checker {
            units,
            classes: &classes,
            allowed: &[],
            upgrade: None,
        };
        Self {
            all: checker.check_all(project).into(),
            classes: Some(classes),
        }
    }
}

/// A query's status, with what there is to say about it.
pub fn verdict(query: &Checked) -> String {
    match (&query.status, query.diagnostics.first()) {
        (Status::Skipped(reason), _) => format!("skipped: {reason}"),
        (Status::Error, Some((fault, _))) => format!("error: {}", fault.message),
        (_, Some(_)) => counted(query.diagnostics.len(), "warning", "warnings"),
        (_, None) => "ok".to_owned(),
    }
}
