//! SQLite.

mod catalog;
mod decode;
mod ffi;
mod sql_functions;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use futures_util::TryStreamExt;
use libsqlite3_sys::SQLITE_READONLY;
use sqlx::sqlite::SqliteConnectOptions;
use sqlx::{AssertSqlSafe, Connection as _};

use super::sqlx_adapter::{
    self, CatalogReader, Query, SqlxConnection, State, bind_value, column_names, uncached_query,
};
use super::url::{self, DatabaseUrl};
use super::{
    Access, ConnectOptions, Connection, Driver, DriverError, DriverResult, RefusalKind, Sink,
    Target,
};
use crate::compile::sql::{self, Bind, Dialect, Statement};
use crate::model::Kind;
use crate::model::catalog::Catalog;
use crate::model::value::Value;

/// How many steps SQLite's virtual machine takes before it asks again whether to go on.
const STEPS_BETWEEN_CHECKS: i32 = 10_000;
/// A project's scripts are no reason to wait for ever.
const CREATE_TIMEOUT: Duration = Duration::from_secs(30);

pub fn target(url: &DatabaseUrl<'_>, folder: &Path) -> Result<Option<Target>, String> {
    if !url.has_scheme("sqlite") {
        return Ok(None);
    }
    let path = match url.location.strip_prefix("file:") {
        // To the JDBC driver this is a plain path, in which `%` means nothing.
        None if url.is_jdbc => url.location.to_owned(),
        after_file => {
            let path = after_file.unwrap_or(url.location);
            url::decode(path.strip_prefix("//").unwrap_or(path))
        }
    };
    if path.is_empty() || path == ":memory:" || url.rest.contains("mode=memory") {
        return Err("an in-memory database lives only inside its application".to_owned());
    }
    Ok(Some(file_target(Path::new(&path), folder)))
}

/// A relative `file` is found from `folder`, and stays relative in the JDBC URL.
pub fn file_target(file: &Path, folder: &Path) -> Target {
    let jdbc_url = format!("jdbc:sqlite:{}", file.display());
    Target::new(Sqlite(folder.join(file)), jdbc_url)
}

#[derive(PartialEq)]
struct Sqlite(PathBuf);

impl Driver for Sqlite {
    fn dialect(&self) -> &'static Dialect {
        &sql::SQLITE
    }

    fn name(&self, _user: Option<&str>) -> String {
        self.0.display().to_string()
    }

    fn connect(&self, options: &ConnectOptions<'_>) -> DriverResult<Box<dyn Connection>> {
        let opening = SqliteConnection::open(&self.0, options);
        sqlx_adapter::connect(self.name(None), options.monitor, opening)
    }
}

struct SqliteConnection(sqlx::SqliteConnection);

impl SqliteConnection {
    async fn open(path: &Path, options: &ConnectOptions<'_>) -> sqlx::Result<Self> {
        let base = SqliteConnectOptions::new()
            .filename(path)
            .busy_timeout(Duration::from_secs(5));
        let with_access = match options.access {
            Access::Read => {
                // The system says better than SQLite why a file cannot be opened.
                path.metadata()?;
                base.read_only(true).pragma("query_only", "on")
            }
            Access::Write => base.create_if_missing(true),
        };
        let sqlx_options = with_access
            .pragma("case_sensitive_like", "on")
            .row_buffer_size(1000)
            .with_regexp();

        let cancel = options.monitor.cancel.clone();
        let connection = connect(&sqlx_options, move || !cancel.is_requested()).await?;
        Ok(Self(connection))
    }
}

impl SqlxConnection for SqliteConnection {
    /// The connection watches the cancel flag by itself.
    type InterruptHandle = ();

    async fn ping(&mut self) -> sqlx::Result<()> {
        self.0.ping().await
    }

    async fn read(&mut self, statement: &Statement, sink: Sink<'_>) -> DriverResult<State> {
        let mut rows = query(statement).fetch(&mut self.0);
        while let Some(row) = rows.try_next().await.map_err(classify)? {
            if sink(decode::row(&row)).is_break() {
                break;
            }
        }
        Ok(State::Ready)
    }

    async fn columns(&mut self, statement: &Statement) -> DriverResult<Vec<String>> {
        Ok(column_names(&mut self.0, &statement.text).await?)
    }

    async fn execute(&mut self, statement: &Statement) -> DriverResult<u64> {
        let result = query(statement).execute(&mut self.0).await;
        Ok(result.map_err(classify)?.rows_affected())
    }

    fn interrupt_handle(&self) {}

    async fn interrupt((): &()) -> sqlx::Result<()> {
        Ok(())
    }

    fn catalog(reader: &mut CatalogReader<'_>) -> DriverResult<Catalog> {
        catalog::read(reader)
    }
}

/// A statement stops as soon as `should_continue` says no.
async fn connect(
    options: &SqliteConnectOptions,
    should_continue: impl FnMut() -> bool + Send + 'static,
) -> sqlx::Result<sqlx::SqliteConnection> {
    let mut connection = sqlx::SqliteConnection::connect_with(options).await?;
    let mut handle = connection.lock_handle().await?;
    ffi::install_functions(&mut handle);
    ffi::restrict(&mut handle);
    handle.set_progress_handler(STEPS_BETWEEN_CHECKS, should_continue);
    drop(handle);
    Ok(connection)
}

/// SQLite has result codes of its own in place of SQLSTATEs.
fn classify(error: sqlx::Error) -> DriverError {
    let code = error
        .as_database_error()
        .and_then(|error| error.code()?.parse::<i32>().ok());
    let mut error = DriverError::from(error);
    if let DriverError::Refused(refusal) = &mut error
        && code == Some(SQLITE_READONLY)
    {
        refusal.kind = RefusalKind::ReadOnly;
    }
    error
}

fn query(statement: &Statement) -> Query<sqlx::Sqlite> {
    let mut query = uncached_query(statement.text.clone());
    for bind in &statement.binds {
        let value = as_number(bind).unwrap_or_else(|| bind.value.clone());
        query = bind_value(query, value, bind.kind);
    }
    query
}

/// SQLite turns text into a number only beside a numeric column, not beside an expression.
fn as_number(bind: &Bind) -> Option<Value> {
    match &bind.value {
        Value::Decimal(digits) => digits.parse().ok().map(Value::Float),
        Value::Text(text) if bind.kind == Kind::Unknown && !text.contains(char::is_alphabetic) => {
            let number = match text.parse() {
                Ok(integer) => Value::Integer(integer),
                Err(_) => Value::Float(text.parse().ok()?),
            };
            // Text such as `007` is not meant as a number.
            (number.to_string() == *text).then_some(number)
        }
        _ => None,
    }
}

/// Makes a new database file from scripts. Returns the position of each script that was refused,
/// with the reason.
pub fn create<'s>(
    path: &Path,
    scripts: impl IntoIterator<Item = &'s str>,
) -> DriverResult<Vec<(usize, DriverError)>> {
    let options = SqliteConnectOptions::new()
        .filename(path)
        .create_if_missing(true)
        .pragma("synchronous", "off")
        .pragma("journal_mode", "memory");
    let deadline = Instant::now() + CREATE_TIMEOUT;

    sqlx_adapter::new_runtime()?.block_on(async {
        let mut connection = connect(&options, move || Instant::now() < deadline).await?;
        let mut refusals = Vec::new();
        for (position, script) in scripts.into_iter().enumerate() {
            let script = sqlx::raw_sql(AssertSqlSafe(script.to_owned()));
            if let Err(error) = script.execute(&mut connection).await {
                refusals.push((position, error.into()));
            }
        }
        connection.close().await?;
        Ok(refusals)
    })
}
