//! Connections that can be cancelled, and that are read-only until told otherwise. A driver
//! supplies only what differs. The interface blocks: callers that must not wait give it a thread.

mod cancel;
mod introspection;
mod mysql;
mod postgres;
mod sqlite;
#[cfg(test)]
mod tests;
mod url;

use std::cell::Cell;
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

pub use cancel::Cancel;
pub use sqlite::create as create_sqlite;
use sqlx::{AssertSqlSafe, Column, SqlSafeStr, Statement as _};
use tokio::runtime::Runtime;
use tokio::time::timeout;
pub use url::{Address, Server, Target};

use crate::base::journal::{Journal, Level};
use crate::base::text::counted;
use crate::compile::sql::{Bind, Statement};
use crate::model::Kind;
use crate::model::value::Value;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
/// For a server to answer a ping, or to act on a cancel.
const PATIENCE: Duration = Duration::from_secs(5);

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum Fault {
    #[error("cancelled")]
    Cancelled,
    #[error("the database refused the login: {0}")]
    Login(String),
    #[error("cannot connect to {0}: {1}")]
    Connect(String, String),
    #[error("the connection was lost: {0}")]
    Lost(String),
    #[error("the database refused the query: {0}")]
    Refused(String),
}

/// Takes a row, and says whether more are wanted.
pub type Sink<'a> = &'a mut dyn FnMut(Vec<Value>) -> ControlFlow<()>;

/// Whether a connection can take another statement.
#[derive(PartialEq, Eq)]
enum State {
    Ready,
    /// The server is still sending rows that nobody wants.
    Busy,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Access {
    Read,
    /// The connection may hold a transaction, so it is never made again in silence.
    Write,
}

/// What is asked of a connection.
enum Work<'a> {
    Read(Sink<'a>),
    /// Told the names of the result's columns. The statement is not run.
    Describe(&'a mut Vec<String>),
    /// Told how many rows changed.
    Execute(&'a mut u64),
}

trait Driver: Sized {
    /// What another connection needs in order to stop this one's statement.
    type Handle;

    async fn connect(target: &Target, cancel: &Cancel, access: Access) -> sqlx::Result<Self>;
    async fn ping(&mut self) -> sqlx::Result<()>;
    /// Runs one statement in such a way that the database lets it change nothing.
    async fn read(&mut self, statement: &Statement, sink: Sink<'_>) -> sqlx::Result<State>;
    async fn describe(&mut self, statement: &Statement) -> sqlx::Result<Vec<String>>;
    async fn execute(&mut self, statement: &Statement) -> sqlx::Result<u64>;
    fn handle(&self) -> Self::Handle;
    async fn interrupt(handle: &Self::Handle) -> sqlx::Result<()>;
}

enum Link {
    Postgres(Option<postgres::Postgres>),
    MySql(Option<mysql::MySql>),
    Sqlite(Option<sqlite::Sqlite>),
}

impl Link {
    fn to(target: &Target) -> Self {
        match target.address {
            Address::Postgres(_) => Self::Postgres(None),
            Address::MySql(_) => Self::MySql(None),
            Address::Sqlite(_) => Self::Sqlite(None),
        }
    }
}

/// Connects when it is first needed.
pub struct Database {
    link: Link,
    context: Context,
    runtime: Runtime,
}

struct Context {
    target: Target,
    cancel: Cancel,
    journal: Journal,
    access: Access,
    /// A connection for writing has been made, and may not be made again.
    is_bound: Cell<bool>,
}

impl Database {
    pub fn new(target: Target, cancel: Cancel, journal: Journal) -> Result<Self, Fault> {
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_all()
            .build();
        let runtime =
            runtime.map_err(|fault| Fault::Connect(target.to_string(), fault.to_string()))?;
        let link = Link::to(&target);
        Ok(Self {
            link,
            context: Context {
                target,
                cancel,
                journal,
                access: Access::Read,
                is_bound: Cell::new(false),
            },
            runtime,
        })
    }

    pub fn target(&self) -> &Target {
        &self.context.target
    }

    /// For work between statements to stop when they would.
    pub fn is_cancelled(&self) -> bool {
        self.context.cancel.is_requested()
    }

    /// For the next attempt to connect.
    pub fn set_password(&mut self, password: String) {
        self.context.target.password = Some(password);
    }

    pub fn read(&mut self, statement: &Statement, sink: Sink<'_>) -> Result<(), Fault> {
        self.run(statement, Work::Read(sink))
    }

    pub fn columns(&mut self, statement: &Statement) -> Result<Vec<String>, Fault> {
        let mut names = Vec::new();
        self.run(statement, Work::Describe(&mut names))
            .map(|()| names)
    }

    /// Returns how many rows changed. The database refuses it except between `start_writing` and
    /// `stop_writing`.
    pub fn execute(&mut self, statement: &Statement) -> Result<u64, Fault> {
        let mut changed = 0;
        self.run(statement, Work::Execute(&mut changed))
            .map(|()| changed)
    }

    /// From here on, statements go to a new connection that may write.
    pub fn start_writing(&mut self) {
        self.switch(Access::Write);
    }

    /// Closes that connection, which rolls back whatever has not been committed.
    pub fn stop_writing(&mut self) {
        self.switch(Access::Read);
    }

    pub fn is_writing(&self) -> bool {
        self.context.access == Access::Write
    }

    fn switch(&mut self, access: Access) {
        let _inside = self.runtime.enter();
        (self.link, self.context.access) = (Link::to(&self.context.target), access);
        self.context.is_bound.set(false);
    }

    fn run(&mut self, statement: &Statement, work: Work<'_>) -> Result<(), Fault> {
        let context = &self.context;
        let outcome = match &mut self.link {
            Link::Postgres(link) => self.runtime.block_on(context.run(link, statement, work)),
            Link::MySql(link) => self.runtime.block_on(context.run(link, statement, work)),
            Link::Sqlite(link) => self.runtime.block_on(context.run(link, statement, work)),
        };
        outcome.inspect_err(|fault| {
            let level = if *fault == Fault::Cancelled {
                Level::Info
            } else {
                Level::Error
            };
            context.journal.record(level, fault.to_string());
        })
    }
}

impl Context {
    async fn run<D: Driver>(
        &self,
        link: &mut Option<D>,
        statement: &Statement,
        work: Work<'_>,
    ) -> Result<(), Fault> {
        let mut driver = tokio::select! {
            biased;
            () = self.cancel.requested() => return Err(Fault::Cancelled),
            driver = self.connected(link) => driver?,
        };
        let is_run = !matches!(work, Work::Describe(_));
        if is_run {
            self.record(statement);
        }
        let (started, handle, mut rows) = (Instant::now(), driver.handle(), 0);
        let working = async {
            match work {
                Work::Read(sink) => {
                    let mut counting = |row| {
                        rows += 1;
                        if self.cancel.is_requested() {
                            ControlFlow::Break(())
                        } else {
                            sink(row)
                        }
                    };
                    driver.read(statement, &mut counting).await
                }
                Work::Describe(names) => driver.describe(statement).await.map(|found| {
                    *names = found;
                    State::Ready
                }),
                Work::Execute(changed) => {
                    *changed = driver.execute(statement).await?;
                    rows = usize::try_from(*changed).unwrap_or(usize::MAX);
                    Ok(State::Ready)
                }
            }
        };
        let outcome = tokio::select! {
            outcome = working => outcome,
            () = self.interrupt_when_asked::<D>(&handle) => Ok(State::Busy),
        };
        let outcome = outcome.map_err(|fault| query_fault(&fault));
        match outcome {
            Ok(State::Ready) | Err(Fault::Refused(_)) => *link = Some(driver),
            Ok(State::Busy) => _ = timeout(PATIENCE, D::interrupt(&handle)).await,
            Err(_) => {}
        }
        if self.cancel.is_requested() {
            return Err(Fault::Cancelled);
        }
        outcome?;
        if is_run {
            self.journal.record(
                Level::Info,
                format!(
                    "{} in {} ms",
                    counted(rows, "row", "rows"),
                    started.elapsed().as_millis()
                ),
            );
        }
        Ok(())
    }

    /// Ends only if the statement has not stopped in good time. A server ignores a cancel that
    /// comes between two statements, so it is repeated.
    async fn interrupt_when_asked<D: Driver>(&self, handle: &D::Handle) {
        self.cancel.requested().await;
        let insist = async {
            loop {
                let _ = D::interrupt(handle).await;
                tokio::time::sleep(Duration::from_millis(250)).await;
            }
        };
        let _ = timeout(PATIENCE, insist).await;
    }

    async fn connected<D: Driver>(&self, link: &mut Option<D>) -> Result<D, Fault> {
        if let Some(mut driver) = link.take() {
            if let Ok(Ok(())) = timeout(PATIENCE, driver.ping()).await {
                return Ok(driver);
            }
            if !self.is_bound.get() {
                self.journal
                    .record(Level::Warn, "the connection was lost, so it is made again");
            }
        }
        if self.is_bound.get() {
            return Err(Fault::Lost(
                "what had not been committed is rolled back".to_owned(),
            ));
        }
        self.target
            .ignored
            .iter()
            .for_each(|note| self.journal.record(Level::Warn, note));
        let failed = |reason: String| Fault::Connect(self.target.to_string(), reason);
        let mut fault = failed("the URL names no host".to_owned());
        for target in self.target.each_host() {
            fault = match timeout(
                CONNECT_TIMEOUT,
                D::connect(&target, &self.cancel, self.access),
            )
            .await
            {
                Ok(Ok(driver)) => {
                    let how = if self.access == Access::Read {
                        "read-only"
                    } else {
                        "for writing"
                    };
                    self.journal
                        .record(Level::Info, format!("connected to {target}, {how}"));
                    self.is_bound.set(self.access == Access::Write);
                    return Ok(driver);
                }
                Ok(Err(sqlx::Error::Database(refusal)))
                    if refusal.code().is_some_and(|code| code.starts_with("28")) =>
                {
                    return Err(Fault::Login(refusal.message().to_owned()));
                }
                Ok(Err(other)) => failed(reason(&other)),
                Err(_) => failed(format!(
                    "no answer in {} seconds",
                    CONNECT_TIMEOUT.as_secs()
                )),
            };
        }
        Err(fault)
    }

    fn record(&self, statement: &Statement) {
        self.journal.record(Level::Info, &statement.text);
        for bind in &statement.binds {
            let value = if crate::base::secret::is_secret(&bind.name) {
                crate::base::secret::MASK.to_owned()
            } else {
                bind.value.to_string()
            };
            self.journal
                .record(Level::Debug, format!("{} = {value}", bind.name));
        }
    }
}

fn reason(fault: &sqlx::Error) -> String {
    match fault {
        sqlx::Error::Database(refusal) => refusal.message().to_owned(),
        sqlx::Error::Io(io) => io.to_string(),
        other => other.to_string(),
    }
}

fn query_fault(fault: &sqlx::Error) -> Fault {
    // SQLSTATE classes for a failed connection and for a server that is ending it.
    let is_fatal =
        |code: &str| code.len() == 5 && (code.starts_with("08") || code.starts_with("57P"));
    match fault {
        sqlx::Error::Database(refusal) if !refusal.code().is_some_and(|code| is_fatal(&code)) => {
            Fault::Refused(reason(fault))
        }
        sqlx::Error::Database(_) | sqlx::Error::Io(_) | sqlx::Error::WorkerCrashed => {
            Fault::Lost(reason(fault))
        }
        _ => Fault::Refused(reason(fault)),
    }
}

type Query<'q, D> = sqlx::query::Query<'q, D, <D as sqlx::Database>::Arguments>;

/// For databases that convert a bound value to whatever it is compared with.
fn bind_natively<'q, D: sqlx::Database>(query: Query<'q, D>, bind: &Bind) -> Query<'q, D>
where
    Option<i64>: sqlx::Encode<'q, D> + sqlx::Type<D>,
    f64: sqlx::Encode<'q, D> + sqlx::Type<D>,
    String: sqlx::Encode<'q, D> + sqlx::Type<D>,
    Vec<u8>: sqlx::Encode<'q, D> + sqlx::Type<D>,
{
    match bind.value.clone() {
        Value::Null => query.bind(None::<i64>),
        Value::Boolean(truth) => query.bind(Some(i64::from(truth))),
        Value::Integer(integer) => query.bind(Some(integer)),
        Value::Float(float) => query.bind(float),
        Value::Text(text) if bind.kind == Kind::Unknown && (text == "true" || text == "false") => {
            query.bind(Some(i64::from(text == "true")))
        }
        Value::Decimal(text) | Value::Text(text) => query.bind(text),
        Value::Bytes(bytes) => query.bind(bytes),
    }
}

async fn column_names<'c>(
    connection: impl sqlx::Executor<'c>,
    sql: String,
) -> sqlx::Result<Vec<String>> {
    let prepared = connection
        .prepare(AssertSqlSafe(sql).into_sql_str())
        .await?;
    Ok(prepared
        .columns()
        .iter()
        .map(|column| column.name().to_owned())
        .collect())
}
