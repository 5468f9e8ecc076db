//! A command's connection: a signal cancels its statement, and a password is asked for if the
//! server wants one.

use std::cell::Cell;
use std::io::{self, IsTerminal};
use std::process;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::{Failure, fault, say};
use crate::base::journal::Journal;
use crate::base::platform::{self, Signal};
use crate::base::text::printable;
use crate::run::db::{Cancel, Database, Fault, Target};
use crate::tools::generate::{Generator, Stop};
use crate::workspace::Unit;

/// Work that ends sooner than this shows no progress.
const QUICK: Duration = Duration::from_secs(1);

/// Connects when it is first needed.
pub struct Session {
    journal: Journal,
    database: Option<Database>,
    cancel: Option<Cancel>,
}

impl Session {
    pub fn new(journal: Journal) -> Self {
        Self {
            journal,
            database: None,
            cancel: None,
        }
    }

    /// `work` is tried again if the login fails and the user then gives a password.
    pub fn run<T>(
        &mut self,
        unit: &Unit,
        work: impl FnMut(&mut Database) -> Result<T, Fault>,
    ) -> Result<T, Failure> {
        self.run_at(unit.target.clone()?, work)
    }

    pub fn generate<T>(
        &mut self,
        unit: &Unit,
        mut work: impl FnMut(&mut Generator<'_>) -> Result<T, Stop>,
    ) -> Result<T, Failure> {
        let progress = when_slow(|what| format!("note: {what}…"));
        let with = |database: &mut Database| {
            Stop::split(work(&mut Generator {
                unit,
                database,
                progress: &progress,
            }))
        };
        Ok(self.run_at(unit.target_or_none(), with)??)
    }

    fn run_at<T>(
        &mut self,
        target: Target,
        mut work: impl FnMut(&mut Database) -> Result<T, Fault>,
    ) -> Result<T, Failure> {
        let database = match &mut self.database {
            Some(database) if database.target().address == target.address => database,
            other => {
                let cancel = self.cancel.take().map_or_else(cancel_on_signal, Ok)?;
                other.insert(
                    Database::new(
                        target.clone(),
                        self.cancel.insert(cancel).clone(),
                        self.journal.clone(),
                    )
                    .map_err(fault)?,
                )
            }
        };
        let mut outcome = work(database);
        if matches!(outcome, Err(Fault::Login(_)))
            && target.password.is_none()
            && io::stdin().is_terminal()
        {
            database.set_password(rpassword::prompt_password(printable(&format!(
                "Password for {target}: "
            )))?);
            outcome = work(database);
        }
        outcome.map_err(|reason| match reason {
            Fault::Login(_) => fault(reason)
                .with_help(
                    "give the user with --user or in --url, and the password in HIBERNAUT_PASSWORD",
                )
                .into(),
            _ => fault(reason).into(),
        })
    }

    pub fn read_catalog(&mut self, unit: &mut Unit) -> Result<(), Failure> {
        let schemas = unit.schemas(unit.reverse.as_ref().map(|reverse| &reverse.rules));
        let progress = when_slow(|what| format!("note: reading {what}…"));
        let catalog = self.run(unit, |database| database.catalog(&schemas, &progress))?;
        unit.take_catalog(Arc::new(catalog));
        Ok(())
    }
}

/// Tells of a step only if it has been a while since the last word.
fn when_slow(note: fn(&str) -> String) -> impl Fn(&str) {
    let last = Cell::new(Instant::now());
    move |what| {
        if last.get().elapsed() > QUICK {
            say(printable(&note(what)));
            last.set(Instant::now());
        }
    }
}

/// The first signal stops the statement on the server too. A second one does not wait for that.
fn cancel_on_signal() -> io::Result<Cancel> {
    let cancel = Cancel::default();
    let asked = cancel.clone();
    platform::on_signals(
        &[Signal::INTERRUPT, Signal::TERMINATE, Signal::HANG_UP],
        move |signal| {
            if asked.is_requested() {
                process::exit(signal.exit_code());
            }
            asked.request();
        },
    )?;
    Ok(cancel)
}
