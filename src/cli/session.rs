//! A command's connection: a signal cancels its statement, and a password is asked for if the server wants one.

use std::io::{self, IsTerminal};
use std::sync::Arc;
use std::time::{Duration, Instant};
use std::{process, thread};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Signals;

use super::{Failure, fault, say};
use crate::db::{Cancel, Database, Fault};
use crate::journal::Journal;
use crate::text::printable;
use crate::workspace::Unit;

/// Work that ends sooner than this shows no progress.
const QUICK: Duration = Duration::from_secs(1);

/// Connects when it is first needed.
pub struct Session {
    journal: Journal,
    database: Option<Database>,
}

impl Session {
    pub fn new(journal: Journal) -> Self {
        Self { journal, database: None }
    }

    /// `work` is tried again if the login fails and the user then gives a password.
    pub fn run<T>(
        &mut self,
        unit: &Unit,
        mut work: impl FnMut(&mut Database) -> Result<T, Fault>,
    ) -> Result<T, Failure> {
        let target = unit.target.clone()?;
        let database = match &mut self.database {
            Some(database) if database.target().address == target.address => database,
            other => {
                other.insert(Database::new(target.clone(), cancel_on_signal()?, self.journal.clone()).map_err(fault)?)
            }
        };
        let mut outcome = work(database);
        if matches!(outcome, Err(Fault::Login(_))) && target.password.is_none() && io::stdin().is_terminal() {
            database.set_password(rpassword::prompt_password(printable(&format!("Password for {target}: ")))?);
            outcome = work(database);
        }
        outcome.map_err(|reason| match reason {
            Fault::Login(_) => fault(reason)
                .with_help("give the user with --user or in --url, and the password in HIBERNAUT_PASSWORD")
                .into(),
            _ => fault(reason).into(),
        })
    }

    pub fn read_catalog(&mut self, unit: &mut Unit) -> Result<(), Failure> {
        let (schemas, started) = (unit.schemas(unit.reverse.as_ref().map(|reverse| &reverse.rules)), Instant::now());
        let progress = |what: &str| {
            if started.elapsed() > QUICK {
                say(format!("note: reading {what}…"));
            }
        };
        let catalog = self.run(unit, |database| database.catalog(&schemas, &progress))?;
        unit.take_catalog(Arc::new(catalog));
        Ok(())
    }
}

/// The first signal stops the statement on the server too. A second one does not wait for that.
fn cancel_on_signal() -> io::Result<Cancel> {
    let cancel = Cancel::default();
    let (mut signals, asked) = (Signals::new([SIGINT, SIGTERM, SIGHUP])?, cancel.clone());
    thread::spawn(move || {
        for signal in &mut signals {
            if asked.is_requested() {
                process::exit(128 + signal);
            }
            asked.request();
        }
    });
    Ok(cancel)
}
