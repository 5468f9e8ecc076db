//! Changes to data: they are made, counted, and then wait for a commit or a rollback.

use std::sync::Arc;

use crate::base::text::counted;
use crate::compile::hql::Writes;
use crate::run::db::Fault;
use crate::run::query::transaction;
use crate::tui::actions::sentence;
use crate::tui::app::App;
use crate::tui::dialogs::{Confirm, Settlement};
use crate::tui::widgets::Marked;
use crate::workspace::Unit;

pub const WRITING: &str = "Writing";

/// An open transaction.
pub struct Pending {
    unit: Arc<Unit>,
    /// Each statement, with how many rows it has changed.
    pub changes: Vec<(String, u64)>,
}

impl Pending {
    pub fn rows(&self) -> String {
        let rows: u64 = self.changes.iter().map(|(_, rows)| rows).sum();
        counted(usize::try_from(rows).unwrap_or(usize::MAX), "row", "rows")
    }
}

impl App {
    pub fn write(&mut self, unit: Arc<Unit>, writes: Writes) {
        let text = self
            .editor
            .statement()
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ");
        match &self.pending {
            _ if !self.options.allows_writes => {
                self.warn("This would change the database. Start with --allow-writes to let it.");
            }
            Some(pending)
                if pending.unit.name != unit.name || pending.unit.target != unit.target =>
            {
                self.warn(format!(
                    "Commit or roll back the changes in {} first.",
                    pending.unit.name
                ));
            }
            pending if writes.is_definition() && unit.dialect().changes.ddl_commits => {
                let earlier = if pending.is_some() {
                    ", and the changes before it"
                } else {
                    ""
                };
                let details = format!(
                    "{} commits this at once{earlier}.\n\n{text}",
                    unit.dialect().name
                );
                let deed = move |app: &mut Self| app.change(&unit, writes, text, true);
                self.open(Confirm::new(
                    "Run it? It cannot be rolled back",
                    Marked::default().with(&details, ""),
                    deed,
                ));
            }
            _ => self.change(&unit, writes, text, false),
        }
    }

    fn change(&mut self, unit: &Arc<Unit>, writes: Writes, text: String, commits: bool) {
        let (own, is_continued) = (Arc::clone(unit), self.pending.is_some());
        self.submit(WRITING, unit, Self::mention_fault, move |database| {
            let outcome = match is_continued && !database.is_writing() {
                true => transaction::commit(database).map(|()| 0),
                false => transaction::change(database, own.dialect(), &writes),
            };
            let outcome = outcome.and_then(|rows| {
                if commits {
                    transaction::commit(database).map(|()| rows)
                } else {
                    Ok(rows)
                }
            });
            if let Err(refusal @ Fault::Login(_)) = outcome {
                return Err(refusal);
            }
            let (unit, text, is_open) = (Arc::clone(&own), text.clone(), database.is_writing());
            Ok(Box::new(move |app: &mut Self| {
                app.changed(unit, text, outcome, is_open)
            }))
        });
    }

    fn changed(
        &mut self,
        unit: Arc<Unit>,
        text: String,
        outcome: Result<u64, Fault>,
        is_open: bool,
    ) {
        let was_closed = self.pending.take_if(|_| !is_open).is_some();
        match outcome {
            Ok(_) if !is_open => self.tell("Done, and committed."),
            Ok(rows) => {
                self.pending
                    .get_or_insert(Pending {
                        unit,
                        changes: Vec::new(),
                    })
                    .changes
                    .push((text, rows));
                self.ask_settlement();
            }
            Err(fault) => {
                let earlier = if was_closed {
                    " The changes before it are rolled back too."
                } else {
                    ""
                };
                self.results.fail(format!(
                    "{}. Nothing was changed.{earlier}",
                    sentence(&fault.to_string())
                ));
            }
        }
    }

    pub fn ask_settlement(&mut self) {
        match self.pending {
            Some(_) => self.open(Settlement),
            None => self.tell("There are no changes to commit or roll back."),
        }
    }

    pub fn settle(&mut self, commits: bool) {
        let Some((unit, rows)) = self
            .pending
            .as_ref()
            .map(|pending| (Arc::clone(&pending.unit), pending.rows()))
        else {
            return self.ask_settlement();
        };
        self.submit(WRITING, &unit, Self::mention_fault, move |database| {
            let outcome = if commits {
                transaction::commit(database)
            } else {
                Ok(())
            };
            transaction::roll_back(database);
            let rows = rows.clone();
            Ok(Box::new(move |app: &mut Self| {
                app.pending = None;
                match outcome {
                    Ok(()) => app.tell(format!(
                        "{} the changes to {rows}.",
                        if commits { "Committed" } else { "Rolled back" }
                    )),
                    Err(Fault::Refused(reason)) => app
                        .results
                        .fail(format!("The commit was refused: {reason}")),
                    Err(fault) => app.results.fail(format!(
                        "{}. Check whether the changes are there.",
                        sentence(&fault.to_string())
                    )),
                }
            }))
        });
    }
}
