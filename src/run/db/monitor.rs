//! The log and the cancel flag, through which every statement passes.

use std::ops::ControlFlow;
use std::time::Instant;

use super::{Cancel, Connection, DriverError, DriverResult, Sink};
use crate::base::journal::{Journal, Level};
use crate::base::secret;
use crate::base::text::counted;
use crate::compile::sql::Statement;

/// A [`Database`](super::Database) runs its caller's statements through this. A driver does the
/// same with SQL of its own that the user should find in the log.
#[derive(Clone)]
pub struct Monitor {
    pub cancel: Cancel,
    pub journal: Journal,
}

impl Monitor {
    pub fn read(
        &self,
        connection: &mut dyn Connection,
        statement: &Statement,
        sink: Sink<'_>,
    ) -> DriverResult<()> {
        self.logged(statement, || {
            let mut rows = 0;
            connection.read(statement, &mut |row| {
                rows += 1;
                if self.cancel.is_requested() {
                    return ControlFlow::Break(());
                }
                sink(row)
            })?;
            Ok(rows)
        })?;
        Ok(())
    }

    /// Returns how many rows changed.
    pub fn execute(
        &self,
        connection: &mut dyn Connection,
        statement: &Statement,
    ) -> DriverResult<u64> {
        self.logged(statement, || connection.execute(statement))
    }

    pub fn check_cancel(&self) -> DriverResult<()> {
        if self.cancel.is_requested() {
            return Err(DriverError::Cancelled);
        }
        Ok(())
    }

    /// `run` returns how many rows it has read or changed.
    fn logged(
        &self,
        statement: &Statement,
        run: impl FnOnce() -> DriverResult<u64>,
    ) -> DriverResult<u64> {
        self.check_cancel()?;
        self.log_statement(statement);

        let started = Instant::now();
        let outcome = run();
        // A server reports a cancelled statement as one that has failed.
        self.check_cancel()?;
        let rows = outcome?;

        let count = counted(usize::try_from(rows).unwrap_or(usize::MAX), "row", "rows");
        let millis = started.elapsed().as_millis();
        self.journal
            .record(Level::Info, format!("{count} in {millis} ms"));
        Ok(rows)
    }

    fn log_statement(&self, statement: &Statement) {
        self.journal.record_statement(&statement.text);
        for bind in &statement.binds {
            let value = if secret::is_secret(&bind.name) {
                secret::MASK.to_owned()
            } else {
                bind.value.to_string()
            };
            self.journal
                .record(Level::Debug, format!("{} = {value}", bind.name));
        }
    }
}
