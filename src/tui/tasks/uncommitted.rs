//! Changes to data: they are made, counted, and then wait for a commit or a rollback.

use std::sync::Arc;

use super::{Task, TaskKind, TaskRequest, Tasks, warn_of};
use crate::base::text::counted;
use crate::compile::hql::Writes;
use crate::run::db::{Database, Fault};
use crate::run::query::transaction;
use crate::tui::context::Context;
use crate::tui::dialogs::{CommitDialog, Confirm};
use crate::tui::request::{Notice, Request};
use crate::tui::sentence;
use crate::tui::widgets::Marked;
use crate::workspace::Unit;

/// A statement that changes the database.
#[derive(Clone)]
pub struct Change {
    unit: Arc<Unit>,
    writes: Writes,
    /// The statement, on one line.
    text: String,
}

impl Change {
    /// Some databases commit DDL by themselves, and all that came before it.
    fn commits_at_once(&self) -> bool {
        self.writes.is_definition() && self.unit.dialect().changes.ddl_commits
    }

    /// Returns how many rows it has changed.
    fn make(&self, database: &mut Database) -> Result<u64, Fault> {
        let rows = transaction::change(database, self.unit.dialect(), &self.writes)?;
        if self.commits_at_once() {
            transaction::commit(database)?;
        }
        Ok(rows)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    Commit,
    RollBack,
}

pub struct OpenTransaction {
    unit: Arc<Unit>,
    /// Each statement, with how many rows it has changed.
    pub changes: Vec<(String, u64)>,
}

impl OpenTransaction {
    /// Such as `3 rows`.
    pub fn rows(&self) -> String {
        let rows: u64 = self.changes.iter().map(|(_, rows)| rows).sum();
        counted(usize::try_from(rows).unwrap_or(usize::MAX), "row", "rows")
    }
}

/// Makes the change if it is allowed, after a question if it cannot be rolled back.
pub fn write_request(
    unit: Arc<Unit>,
    writes: Writes,
    statement: &str,
    cx: &Context<'_>,
) -> Request {
    if !cx.project.options().allows_writes {
        return Request::warn(
            "This would change the database. Start with --allow-writes to let it.",
        );
    }
    let open = cx.tasks.transaction();
    if let Some(open) = open
        && (open.unit.name != unit.name || open.unit.target != unit.target)
    {
        let other = &open.unit.name;
        return Request::warn(format!("Commit or roll back the changes in {other} first."));
    }

    let text = statement.split_whitespace().collect::<Vec<_>>().join(" ");
    let change = Change { unit, writes, text };
    if !change.commits_at_once() {
        return TaskRequest::Change(change).into();
    }
    let database = change.unit.dialect().name;
    let earlier = if open.is_some() {
        ", and the changes before it"
    } else {
        ""
    };
    let details = format!(
        "{database} commits this at once{earlier}.\n\n{}",
        change.text
    );
    Request::open(Confirm::new(
        "Run it? It cannot be rolled back",
        Marked::plain(details),
        TaskRequest::Change(change),
    ))
}

pub(super) fn one_failed(fault: &Fault) -> Request {
    let reason = sentence(&fault.to_string());
    Notice::DatabaseFailed(format!("{reason}. Nothing was changed.")).into()
}

pub(super) fn all_failed(fault: &Fault) -> Request {
    let reason = sentence(&fault.to_string());
    let earlier = "The changes before it are rolled back too.";
    Notice::DatabaseFailed(format!("{reason}. Nothing was changed. {earlier}")).into()
}

impl Tasks {
    pub(super) fn change(&self, change: Change) -> Request {
        let unit = Arc::clone(&change.unit);
        let continues = self.transaction.is_some();
        Task::request(TaskKind::Write, &unit, warn_of, move |database, _| {
            let rows = if continues && !database.is_writing() {
                // The transaction has been lost meanwhile, which a commit reports.
                transaction::commit(database).map(|()| 0)
            } else {
                change.make(database)
            };
            if let Err(refusal @ Fault::Login(_)) = rows {
                return Err(refusal);
            }
            Ok(TaskRequest::Changed {
                change: change.clone(),
                rows,
                is_transaction_open: database.is_writing(),
            }
            .into())
        })
    }

    pub(super) fn record(&mut self, change: Change, rows: u64) -> Request {
        let open = self.transaction.get_or_insert(OpenTransaction {
            unit: change.unit,
            changes: Vec::new(),
        });
        open.changes.push((change.text, rows));
        self.show_transaction()
    }

    pub(super) fn show_transaction(&self) -> Request {
        match self.transaction {
            Some(_) => Request::open(CommitDialog),
            None => Request::tell("There are no changes to commit or roll back."),
        }
    }

    pub(super) fn end_transaction(&self, ending: Ending) -> Request {
        let Some(open) = &self.transaction else {
            return self.show_transaction();
        };
        let rows = open.rows();
        Task::request(TaskKind::Write, &open.unit, warn_of, move |database, _| {
            let report = match ending {
                Ending::Commit => commit(database, &rows),
                Ending::RollBack => Request::tell(format!("Rolled back the changes to {rows}.")),
            };
            // Also after a commit that has failed.
            transaction::roll_back(database);
            Ok(Request::from(TaskRequest::TransactionEnded).then(report))
        })
    }
}

fn commit(database: &mut Database, rows: &str) -> Request {
    let failure = match transaction::commit(database) {
        Ok(()) => return Request::tell(format!("Committed the changes to {rows}.")),
        Err(Fault::Refused(reason)) => format!("The commit was refused: {reason}"),
        Err(fault) => format!(
            "{}. Check whether the changes are there.",
            sentence(&fault.to_string())
        ),
    };
    Notice::DatabaseFailed(failure).into()
}
