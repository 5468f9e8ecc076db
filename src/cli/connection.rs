//! A command's connection: a signal cancels its statement, and a password is asked for if the
//! server wants one.

use std::cell::Cell;
use std::io::{self, IsTerminal};
use std::process;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::{Failure, error, note};
use crate::base::journal::Journal;
use crate::base::platform::{self, Signal};
use crate::base::text::printable;
use crate::run::db::{Cancel, Database, Fault, Target};
use crate::tools::generate::{GenerateError, Generator};
use crate::workspace::Unit;

/// Work that ends sooner than this shows no progress.
const QUICK: Duration = Duration::from_secs(1);

const LOGIN_HELP: &str =
    "give the user with --user or in --url, and the password in HIBERNAUT_PASSWORD";

/// Connects when it is first needed.
pub struct Connection {
    journal: Journal,
    database: Option<Database>,
    cancel: Option<Cancel>,
}

impl Connection {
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
        mut work: impl FnMut(&mut Generator<'_>) -> Result<T, GenerateError>,
    ) -> Result<T, Failure> {
        let progress = progress_when_slow(|step| format!("{step}…"));
        let with_generator = |database: &mut Database| {
            GenerateError::split(work(&mut Generator {
                unit,
                database,
                progress: &progress,
            }))
        };
        Ok(self.run_at(unit.target_or_none(), with_generator)??)
    }

    fn run_at<T>(
        &mut self,
        target: Target,
        mut work: impl FnMut(&mut Database) -> Result<T, Fault>,
    ) -> Result<T, Failure> {
        let database = self.database_at(&target)?;
        let mut outcome = work(database);

        let can_ask = target.password.is_none() && io::stdin().is_terminal();
        if can_ask && matches!(outcome, Err(Fault::Login(_))) {
            let prompt = format!("Password for {target}: ");
            database.set_password(rpassword::prompt_password(printable(&prompt))?);
            outcome = work(database);
        }

        outcome.map_err(|reason| match reason {
            Fault::Login(_) => error(reason).with_help(LOGIN_HELP).into(),
            _ => error(reason).into(),
        })
    }

    /// The tasks of an Ant build may each name another database.
    fn database_at(&mut self, target: &Target) -> Result<&mut Database, Failure> {
        let database = match self.database.take() {
            Some(database) if database.target().address == target.address => database,
            _ => Database::new(target.clone(), self.cancel()?, self.journal.clone()),
        };
        Ok(self.database.insert(database))
    }

    /// Signals keep their usual effect until there is a statement to cancel.
    fn cancel(&mut self) -> io::Result<Cancel> {
        match &self.cancel {
            Some(cancel) => Ok(cancel.clone()),
            None => Ok(self.cancel.insert(cancel_on_signal()?).clone()),
        }
    }

    pub fn read_catalog(&mut self, unit: &mut Unit) -> Result<(), Failure> {
        let schemas = unit.schemas(unit.reverse.as_ref().map(|reverse| &reverse.rules));
        let progress = progress_when_slow(|step| format!("reading {step}…"));
        let catalog = self.run(unit, |database| database.catalog(&schemas, &progress))?;
        unit.take_catalog(Arc::new(catalog));
        Ok(())
    }
}

/// Reports a step only if a while has passed since the last report.
fn progress_when_slow(describe: fn(&str) -> String) -> impl Fn(&str) {
    let last_report = Cell::new(Instant::now());
    move |step| {
        if last_report.get().elapsed() > QUICK {
            note(describe(step));
            last_report.set(Instant::now());
        }
    }
}

/// The first signal stops the statement on the server too. A second one does not wait for that.
fn cancel_on_signal() -> io::Result<Cancel> {
    let cancel = Cancel::default();
    let in_handler = cancel.clone();
    platform::on_signals(
        &[Signal::INTERRUPT, Signal::TERMINATE, Signal::HANG_UP],
        move |signal| {
            if in_handler.is_requested() {
                process::exit(signal.exit_code());
            }
            in_handler.request();
        },
    )?;
    Ok(cancel)
}
