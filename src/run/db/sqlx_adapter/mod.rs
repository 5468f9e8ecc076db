//! What the drivers built on sqlx share. Each implements the async [`SqlxConnection`], and this
//! makes a blocking [`Connection`] of it, with time-outs, cancelling and transactions.

mod catalog;
mod statement;

use std::slice;
use std::time::Duration;

pub use catalog::{CatalogReader, Row, find_or_push};
pub use statement::{Query, bind_value, column_names, uncached_query};
use tokio::runtime::{self, Runtime};
use tokio::time::{sleep, timeout};

use super::server::{Host, Server};
use super::{Cancel, ConnectOptions, Connection, DriverError, DriverResult, Monitor, Sink};
use crate::compile::sql::Statement;
use crate::model::catalog::Catalog;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
/// How long a server has to answer a ping, or to act on a cancel.
const ANSWER_TIMEOUT: Duration = Duration::from_secs(5);
const INTERRUPT_INTERVAL: Duration = Duration::from_millis(250);

/// Whether a connection can take another statement after a read.
#[derive(PartialEq, Eq)]
pub enum State {
    Ready,
    /// The server is still sending rows that nobody wants.
    Busy,
}

/// What differs between the databases that sqlx reaches.
pub trait SqlxConnection: Send + 'static {
    /// What another connection needs in order to stop this one's statement.
    type InterruptHandle;

    async fn ping(&mut self) -> sqlx::Result<()>;
    async fn read(&mut self, statement: &Statement, sink: Sink<'_>) -> DriverResult<State>;
    async fn columns(&mut self, statement: &Statement) -> DriverResult<Vec<String>>;
    async fn execute(&mut self, statement: &Statement) -> DriverResult<u64>;
    fn interrupt_handle(&self) -> Self::InterruptHandle;
    async fn interrupt(handle: &Self::InterruptHandle) -> sqlx::Result<()>;
    fn catalog(reader: &mut CatalogReader<'_>) -> DriverResult<Catalog>;
}

/// Waits for `connecting`, on a runtime that then belongs to the connection.
pub fn connect<C: SqlxConnection>(
    name: String,
    monitor: &Monitor,
    connecting: impl Future<Output = sqlx::Result<C>>,
) -> DriverResult<Box<dyn Connection>> {
    let runtime = new_runtime()?;
    match runtime.block_on(within(CONNECT_TIMEOUT, &monitor.cancel, connecting)) {
        Ok(connection) => Ok(Box::new(Adapter {
            name,
            monitor: monitor.clone(),
            connection: Some(connection),
            runtime,
        })),
        Err(error) => {
            // Dropping it would wait for the look-up of a host's name, which cannot be stopped.
            runtime.shutdown_background();
            Err(error)
        }
    }
}

/// Tries a server's hosts in turn. A login that one of them refuses is not sent to the next.
pub fn connect_to_any_host<C: SqlxConnection>(
    server: &Server,
    options: &ConnectOptions<'_>,
    connect_to: impl AsyncFn(&Host) -> sqlx::Result<C>,
) -> DriverResult<Box<dyn Connection>> {
    let mut last_error = DriverError::Disconnected("the URL names no host".to_owned());
    for host in &server.hosts {
        let name = server.name(options.user, slice::from_ref(host));
        match connect(name, options.monitor, connect_to(host)) {
            Err(error) if error != DriverError::Cancelled && !error.is_login_refusal() => {
                last_error = error;
            }
            outcome => return outcome,
        }
    }
    Err(last_error)
}

pub fn new_runtime() -> sqlx::Result<Runtime> {
    Ok(runtime::Builder::new_current_thread()
        .enable_all()
        .build()?)
}

/// Gives up on `work` after `limit`, or on a cancel.
async fn within<T>(
    limit: Duration,
    cancel: &Cancel,
    work: impl Future<Output = sqlx::Result<T>>,
) -> DriverResult<T> {
    tokio::select! {
        biased;
        () = cancel.requested() => Err(DriverError::Cancelled),
        outcome = work => Ok(outcome?),
        () = sleep(limit) => {
            let seconds = limit.as_secs();
            Err(DriverError::Disconnected(format!("no answer in {seconds} seconds")))
        }
    }
}

struct Adapter<C> {
    name: String,
    monitor: Monitor,
    /// None once it is closed. It comes before the runtime, so that it is dropped first.
    connection: Option<C>,
    runtime: Runtime,
}

impl<C: SqlxConnection> Adapter<C> {
    /// Runs a statement, and interrupts it on a cancel.
    fn run<T>(&mut self, work: impl AsyncFnOnce(&mut C) -> DriverResult<T>) -> DriverResult<T> {
        let connection = self.connection.as_mut().ok_or_else(closed)?;
        let handle = connection.interrupt_handle();
        let outcome = self.runtime.block_on(async {
            tokio::select! {
                outcome = work(connection) => Some(outcome),
                () = interrupt_on_cancel::<C>(&self.monitor.cancel, &handle) => None,
            }
        });

        let Some(outcome) = outcome else {
            self.interrupt_and_close();
            return Err(DriverError::Cancelled);
        };
        if let Err(DriverError::Disconnected(_)) = outcome {
            self.connection = None;
        }
        outcome
    }

    /// Closing alone would leave the server working on the statement.
    fn interrupt_and_close(&mut self) {
        if let Some(connection) = self.connection.take() {
            let handle = connection.interrupt_handle();
            let interrupting = async { timeout(ANSWER_TIMEOUT, C::interrupt(&handle)).await };
            let _ = self.runtime.block_on(interrupting);
        }
    }

    /// The three databases take the same SQL for transactions.
    fn control_transaction(&mut self, sql: &str) -> DriverResult<()> {
        let monitor = self.monitor.clone();
        monitor.execute(self, &Statement::plain(sql))?;
        Ok(())
    }
}

fn closed() -> DriverError {
    DriverError::Disconnected("it has been closed".to_owned())
}

/// Ends only if the statement has not stopped in good time. A server ignores an interrupt that
/// comes between two statements, so it is repeated.
async fn interrupt_on_cancel<C: SqlxConnection>(cancel: &Cancel, handle: &C::InterruptHandle) {
    cancel.requested().await;
    let repeating = async {
        loop {
            let _ = C::interrupt(handle).await;
            sleep(INTERRUPT_INTERVAL).await;
        }
    };
    let _ = timeout(ANSWER_TIMEOUT, repeating).await;
}

impl<C: SqlxConnection> Connection for Adapter<C> {
    fn name(&self) -> &str {
        &self.name
    }

    fn is_open(&self) -> bool {
        self.connection.is_some()
    }

    fn ping(&mut self) -> DriverResult<()> {
        let connection = self.connection.as_mut().ok_or_else(closed)?;
        let pinging = within(ANSWER_TIMEOUT, &self.monitor.cancel, connection.ping());
        self.runtime.block_on(pinging)
    }

    fn read(&mut self, statement: &Statement, sink: Sink<'_>) -> DriverResult<()> {
        let state = self.run(async |connection| connection.read(statement, sink).await)?;
        if state == State::Busy {
            self.interrupt_and_close();
        }
        Ok(())
    }

    fn columns(&mut self, statement: &Statement) -> DriverResult<Vec<String>> {
        self.run(async |connection| connection.columns(statement).await)
    }

    fn execute(&mut self, statement: &Statement) -> DriverResult<u64> {
        self.run(async |connection| connection.execute(statement).await)
    }

    fn catalog(&mut self, schemas: &[String], progress: &dyn Fn(&str)) -> DriverResult<Catalog> {
        let monitor = self.monitor.clone();
        C::catalog(&mut CatalogReader {
            connection: self,
            monitor: &monitor,
            schemas,
            progress,
        })
    }

    fn begin(&mut self) -> DriverResult<()> {
        self.control_transaction("begin")
    }

    fn set_savepoint(&mut self) -> DriverResult<()> {
        self.control_transaction("savepoint changing")
    }

    fn roll_back_to_savepoint(&mut self) -> DriverResult<()> {
        self.control_transaction("rollback to savepoint changing")
    }

    fn commit(&mut self) -> DriverResult<()> {
        self.control_transaction("commit")
    }

    fn roll_back(&mut self) -> DriverResult<()> {
        self.control_transaction("rollback")
    }
}

impl From<sqlx::Error> for DriverError {
    fn from(error: sqlx::Error) -> Self {
        match error {
            sqlx::Error::Database(error) => {
                let message = error.message().to_owned();
                match error.code() {
                    // SQLite's codes are shorter, and are not SQLSTATEs.
                    Some(state) if state.len() == 5 => Self::from_sql_state(&state, message),
                    _ => Self::Refused(message.into()),
                }
            }
            sqlx::Error::Io(error) => Self::Disconnected(error.to_string()),
            sqlx::Error::WorkerCrashed => Self::Disconnected(error.to_string()),
            other => Self::Refused(other.to_string().into()),
        }
    }
}
