//! SQLite.

pub mod catalog;
mod functions;

use std::path::Path;
use std::time::{Duration, Instant};

use futures_util::TryStreamExt;
use sqlx::sqlite::{SqliteConnectOptions, SqliteConnection, SqliteRow};
use sqlx::{AssertSqlSafe, Column, Connection, Row, TypeInfo, ValueRef};

use super::{Access, Address, Cancel, Driver, Query, Sink, State, Target, bind_natively};
use crate::compile::sql::{Bind, Statement};
use crate::model::Kind;
use crate::model::value::Value;

/// Virtual machine steps between two looks at the cancel flag.
const STEPS: i32 = 10_000;
const LONGEST_CREATION: Duration = Duration::from_secs(30);

pub struct Sqlite(SqliteConnection);

impl Driver for Sqlite {
    /// The connection watches the cancel flag by itself.
    type Handle = ();

    async fn connect(target: &Target, cancel: &Cancel, access: Access) -> sqlx::Result<Self> {
        let Address::Sqlite(path) = &target.address else {
            return Err(sqlx::Error::PoolClosed);
        };
        let options = SqliteConnectOptions::new()
            .filename(path)
            .busy_timeout(Duration::from_secs(5));
        let options = match access {
            Access::Read => path
                .metadata()
                .map(|_| options.read_only(true).pragma("query_only", "on"))?,
            Access::Write => options.create_if_missing(true),
        };
        let options = options
            .pragma("case_sensitive_like", "on")
            .row_buffer_size(1000);
        let mut connection = SqliteConnection::connect_with(&options.with_regexp()).await?;
        let (mut handle, cancel) = (connection.lock_handle().await?, cancel.clone());
        functions::install(&mut handle);
        handle.set_progress_handler(STEPS, move || !cancel.is_requested());
        drop(handle);
        Ok(Self(connection))
    }

    async fn ping(&mut self) -> sqlx::Result<()> {
        self.0.ping().await
    }

    async fn read(&mut self, statement: &Statement, sink: Sink<'_>) -> sqlx::Result<State> {
        let mut rows = bound(statement).fetch(&mut self.0);
        while let Some(row) = rows.try_next().await? {
            if sink(
                (0..row.len())
                    .map(|column| value(&row, column).unwrap_or(Value::Null))
                    .collect(),
            )
            .is_break()
            {
                break;
            }
        }
        Ok(State::Ready)
    }

    async fn describe(&mut self, statement: &Statement) -> sqlx::Result<Vec<String>> {
        super::column_names(&mut self.0, statement.text.clone()).await
    }

    async fn execute(&mut self, statement: &Statement) -> sqlx::Result<u64> {
        Ok(bound(statement).execute(&mut self.0).await?.rows_affected())
    }

    fn handle(&self) {}

    async fn interrupt((): &()) -> sqlx::Result<()> {
        Ok(())
    }
}

fn bound(statement: &Statement) -> Query<'static, sqlx::Sqlite> {
    let query = sqlx::query(AssertSqlSafe(statement.text.clone())).persistent(false);
    statement
        .binds
        .iter()
        .map(numeric)
        .fold(query, |query, bind| bind_natively(query, &bind))
}

/// SQLite turns text into a number only beside a numeric column, not beside an expression.
fn numeric(bind: &Bind) -> Bind {
    let number = match &bind.value {
        Value::Decimal(digits) => digits.parse().ok().map(Value::Float),
        Value::Text(text) if bind.kind == Kind::Unknown => {
            let number = text
                .parse()
                .map(Value::Integer)
                .or_else(|_| text.parse().map(Value::Float));
            number
                .ok()
                .filter(|number| number.to_string() == *text && !text.contains(char::is_alphabetic))
        }
        _ => None,
    };
    Bind {
        value: number.unwrap_or_else(|| bind.value.clone()),
        ..bind.clone()
    }
}

/// By the value's own type, as one column may hold several. The declared type only hints at
/// booleans and timestamps.
fn value(row: &SqliteRow, column: usize) -> Option<Value> {
    let raw = row.try_get_raw(column).ok().filter(|raw| !raw.is_null())?;
    let declared = row.column(column).type_info().name();
    let value = match raw.type_info().name() {
        "INTEGER" => match row.try_get_unchecked(column).ok()? {
            truth @ (0 | 1) if declared == "BOOLEAN" => Value::Boolean(truth == 1),
            integer => Value::Integer(integer),
        },
        "REAL" => Value::Float(row.try_get_unchecked(column).ok()?),
        "BLOB" => Value::Bytes(row.try_get_unchecked(column).ok()?),
        _ => Value::text(String::from_utf8_lossy(row.try_get_unchecked(column).ok()?)),
    };
    Some(
        if declared == "DATETIME" && matches!(value, Value::Text(_)) {
            value.read_as(&Kind::Timestamp.into())
        } else {
            value
        },
    )
}

/// Makes a new database file from scripts. Returns the position of each that was refused, and the
/// reason.
pub fn create<'s>(
    path: &Path,
    scripts: impl IntoIterator<Item = &'s str>,
) -> sqlx::Result<Vec<(usize, String)>> {
    tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()?
        .block_on(async {
            let options = SqliteConnectOptions::new()
                .filename(path)
                .create_if_missing(true)
                .pragma("synchronous", "off")
                .pragma("journal_mode", "memory");
            let mut connection = SqliteConnection::connect_with(&options).await?;
            let mut handle = connection.lock_handle().await?;
            functions::install(&mut handle);
            // A project's script is no reason to wait for ever.
            let deadline = Instant::now() + LONGEST_CREATION;
            handle.set_progress_handler(STEPS, move || Instant::now() < deadline);
            drop(handle);
            let mut refusals = Vec::new();
            for (position, script) in scripts.into_iter().enumerate() {
                let outcome = sqlx::raw_sql(AssertSqlSafe(script.to_owned()))
                    .execute(&mut connection)
                    .await;
                refusals.extend(outcome.err().map(|fault| (position, super::reason(&fault))));
            }
            connection.close().await.map(|()| refusals)
        })
}
