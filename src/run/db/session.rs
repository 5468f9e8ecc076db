//! One user's session with a database, over however many connections that takes.

use super::{
    Access, Cancel, ConnectOptions, Connection, DriverError, DriverResult, Fault, Monitor, Sink,
    Target,
};
use crate::base::journal::{Journal, Level};
use crate::compile::sql::Statement;
use crate::model::catalog::{Catalog, FORMAT_VERSION};

/// Connects when it is first needed, and again if a read-only connection has been lost.
pub struct Database {
    target: Target,
    monitor: Monitor,
    access: Access,
    connection: Option<Box<dyn Connection>>,
    /// False once a connection for writing has been made. A new one would silently lack its
    /// transaction.
    may_connect: bool,
}

impl Database {
    pub fn new(target: Target, cancel: Cancel, journal: Journal) -> Self {
        Self {
            target,
            monitor: Monitor { cancel, journal },
            access: Access::Read,
            connection: None,
            may_connect: true,
        }
    }

    pub fn target(&self) -> &Target {
        &self.target
    }

    /// Lets work between statements stop when a statement would.
    pub fn is_cancelled(&self) -> bool {
        self.monitor.cancel.is_requested()
    }

    /// Sets the password for the next attempt to connect.
    pub fn set_password(&mut self, password: String) {
        self.target.password = Some(password);
    }

    pub fn read(&mut self, statement: &Statement, sink: Sink<'_>) -> Result<(), Fault> {
        self.run(|connection, monitor| monitor.read(connection, statement, sink))
    }

    /// The names of the result's columns. The statement is not run.
    pub fn columns(&mut self, statement: &Statement) -> Result<Vec<String>, Fault> {
        self.run(|connection, _| connection.columns(statement))
    }

    /// Returns how many rows changed. The database refuses it except between `start_writing` and
    /// `stop_writing`.
    pub fn execute(&mut self, statement: &Statement) -> Result<u64, Fault> {
        self.run(|connection, monitor| monitor.execute(connection, statement))
    }

    /// `schemas` are patterns with `.*`; with none, the usual ones are read. `progress` is told
    /// what is read next.
    pub fn catalog(
        &mut self,
        schemas: &[String],
        progress: &dyn Fn(&str),
    ) -> Result<Catalog, Fault> {
        progress("the connection");
        let catalog = self.run(|connection, _| connection.catalog(schemas, progress))?;
        Ok(Catalog {
            version: FORMAT_VERSION,
            dialect: self.target.dialect().family.to_owned(),
            ..catalog
        })
    }

    /// From here on, statements go to a new connection that may write.
    pub fn start_writing(&mut self) {
        self.switch_to(Access::Write);
    }

    /// Closes that connection, which rolls back whatever has not been committed.
    pub fn stop_writing(&mut self) {
        self.switch_to(Access::Read);
    }

    pub fn is_writing(&self) -> bool {
        self.access == Access::Write
    }

    pub fn begin(&mut self) -> Result<(), Fault> {
        self.run(|connection, _| connection.begin())
    }

    pub fn set_savepoint(&mut self) -> Result<(), Fault> {
        self.run(|connection, _| connection.set_savepoint())
    }

    pub fn roll_back_to_savepoint(&mut self) -> Result<(), Fault> {
        self.run(|connection, _| connection.roll_back_to_savepoint())
    }

    pub fn commit(&mut self) -> Result<(), Fault> {
        self.run(|connection, _| connection.commit())
    }

    pub fn roll_back(&mut self) -> Result<(), Fault> {
        self.run(|connection, _| connection.roll_back())
    }

    fn switch_to(&mut self, access: Access) {
        self.access = access;
        self.connection = None;
        self.may_connect = true;
    }

    /// Does `work` on a live connection, and logs its failure.
    fn run<T>(
        &mut self,
        work: impl FnOnce(&mut dyn Connection, &Monitor) -> DriverResult<T>,
    ) -> Result<T, Fault> {
        let outcome = self.take_connection().and_then(|mut connection| {
            let outcome = work(&mut *connection, &self.monitor);
            if connection.is_open() {
                self.connection = Some(connection);
            }
            let outcome = self.monitor.check_cancel().and(outcome);
            outcome.map_err(Fault::while_running)
        });

        match &outcome {
            Ok(_) => {}
            Err(fault @ Fault::Cancelled) => self.log(Level::Info, fault.to_string()),
            Err(fault) => self.log(Level::Error, fault.to_string()),
        }
        outcome
    }

    /// The present connection if it still answers, or else a new one.
    fn take_connection(&mut self) -> Result<Box<dyn Connection>, Fault> {
        if self.is_cancelled() {
            return Err(Fault::Cancelled);
        }
        if let Some(mut connection) = self.connection.take() {
            match connection.ping() {
                Ok(()) => return Ok(connection),
                Err(DriverError::Cancelled) => return Err(Fault::Cancelled),
                Err(_) if self.may_connect => {
                    self.log(Level::Warn, "the connection was lost, so it is made again");
                }
                Err(_) => {}
            }
        }
        if !self.may_connect {
            return Err(Fault::transaction_lost());
        }
        self.connect()
    }

    fn connect(&mut self) -> Result<Box<dyn Connection>, Fault> {
        for warning in &self.target.ignored {
            self.log(Level::Warn, warning);
        }

        let options = ConnectOptions {
            user: self.target.user.as_deref(),
            password: self.target.password.as_deref(),
            access: self.access,
            monitor: &self.monitor,
        };
        let connection = self.target.address.driver().connect(&options);
        let connection =
            connection.map_err(|error| Fault::while_connecting(self.target.to_string(), error))?;

        let purpose = match self.access {
            Access::Read => "read-only",
            Access::Write => "for writing",
        };
        let name = connection.name();
        self.log(Level::Info, format!("connected to {name}, {purpose}"));
        self.may_connect = self.access == Access::Read;
        Ok(connection)
    }

    fn log(&self, level: Level, text: impl Into<String>) {
        self.monitor.journal.record(level, text);
    }
}
