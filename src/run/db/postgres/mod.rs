//! PostgreSQL. Selects run as cursors, so that every value arrives as the server's own text,
//! whatever its type.

mod casts;
mod catalog;
mod connect_options;
mod decode;

use std::path::Path;

use casts::CastStatement;
use futures_util::TryStreamExt;
use sqlx::postgres::{PgConnectOptions, PgConnection};
use sqlx::{AssertSqlSafe, Connection as _, Executor, SqlSafeStr, Statement as _};

use super::server::{Host, Server};
use super::sqlx_adapter::{self, CatalogReader, SqlxConnection, State, column_names};
use super::url::DatabaseUrl;
use super::{Access, ConnectOptions, Connection, Driver, DriverResult, Sink, Target};
use crate::compile::sql::{self, Dialect, Statement, fragment};
use crate::model::catalog::Catalog;

/// The server gathers all the rows of a fetch before it sends any.
const ROWS_PER_FETCH: usize = 2000;
/// With several fetches in a round trip, the server gathers one while we read another.
const MAX_FETCHES_PER_TRIP: usize = 32;

pub fn target(url: &DatabaseUrl<'_>, _folder: &Path) -> Result<Option<Target>, String> {
    if !url.has_scheme("postgresql") && !url.has_scheme("postgres") {
        return Ok(None);
    }
    Server::target(url, Postgres).map(Some)
}

#[derive(PartialEq)]
struct Postgres(Server);

impl Driver for Postgres {
    fn dialect(&self) -> &'static Dialect {
        &sql::POSTGRESQL
    }

    fn name(&self, user: Option<&str>) -> String {
        self.0.name(user, &self.0.hosts)
    }

    fn connect(&self, options: &ConnectOptions<'_>) -> DriverResult<Box<dyn Connection>> {
        sqlx_adapter::connect_to_any_host(&self.0, options, async |host| {
            PostgresConnection::open(&self.0, host, options).await
        })
    }
}

struct PostgresConnection {
    connection: PgConnection,
    backend: Backend,
    access: Access,
}

/// The server process that serves a connection, and how to reach its server.
#[derive(Clone)]
struct Backend {
    options: PgConnectOptions,
    pid: i32,
}

impl SqlxConnection for PostgresConnection {
    type InterruptHandle = Backend;

    async fn ping(&mut self) -> sqlx::Result<()> {
        self.connection.ping().await
    }

    async fn read(&mut self, statement: &Statement, sink: Sink<'_>) -> DriverResult<State> {
        let statement = self.cast_parameters(statement).await?;
        self.begin_reading().await?;
        let outcome = if can_be_cursor(&statement.sql) {
            self.read_by_cursor(&statement, sink).await
        } else {
            self.read_at_once(&statement, sink).await
        };
        let state = match self.end_reading().await {
            Ok(()) => State::Ready,
            Err(_) => State::Busy,
        };
        outcome.map(|()| state)
    }

    async fn columns(&mut self, statement: &Statement) -> DriverResult<Vec<String>> {
        let statement = self.cast_parameters(statement).await?;
        self.begin_reading().await?;
        let names = column_names(&mut self.connection, &statement.sql).await;
        self.end_reading().await?;
        names.map_err(|error| statement.locate(error, ""))
    }

    async fn execute(&mut self, statement: &Statement) -> DriverResult<u64> {
        let statement = self.cast_parameters(statement).await?;
        match statement.query("").execute(&mut self.connection).await {
            Ok(result) => Ok(result.rows_affected()),
            Err(error) => Err(statement.locate(error, "")),
        }
    }

    fn interrupt_handle(&self) -> Backend {
        self.backend.clone()
    }

    async fn interrupt(backend: &Backend) -> sqlx::Result<()> {
        let mut other = PgConnection::connect_with(&backend.options).await?;
        sqlx::query("select pg_cancel_backend($1)")
            .bind(backend.pid)
            .execute(&mut other)
            .await?;
        other.close().await
    }

    fn catalog(reader: &mut CatalogReader<'_>) -> DriverResult<Catalog> {
        catalog::read(reader)
    }
}

impl PostgresConnection {
    async fn open(
        server: &Server,
        host: &Host,
        options: &ConnectOptions<'_>,
    ) -> sqlx::Result<Self> {
        let access = options.access;
        let options = connect_options::build(server, host, options)?;
        let mut connection = PgConnection::connect_with(&options).await?;

        let setup = "set standard_conforming_strings = on; set cursor_tuple_fraction = 1";
        connection.execute(setup).await?;
        if access == Access::Read {
            connection
                .execute("set default_transaction_read_only = on")
                .await?;
        }
        if let Some(schemas) = server.option("currentschema") {
            set_config(&mut connection, "search_path", schemas).await?;
        }
        // Java's driver also sets the local zone. If the server does not know it, it stays in UTC.
        if let Some(zone) = jiff::tz::TimeZone::system().iana_name() {
            let _ = set_config(&mut connection, "timezone", zone).await;
        }

        let pid = sqlx::query_scalar("select pg_backend_pid()")
            .fetch_one(&mut connection)
            .await?;
        Ok(Self {
            connection,
            backend: Backend { options, pid },
            access,
        })
    }

    /// In a transaction that holds changes, a savepoint keeps a failed read from spoiling them.
    async fn begin_reading(&mut self) -> sqlx::Result<()> {
        let sql = match self.access {
            Access::Read => "begin read only",
            Access::Write => "savepoint reading; set transaction read only",
        };
        self.connection.execute(sql).await.map(drop)
    }

    async fn end_reading(&mut self) -> sqlx::Result<()> {
        let sql = match self.access {
            Access::Read => "rollback",
            Access::Write => "rollback to reading; release reading",
        };
        self.connection.execute(sql).await.map(drop)
    }

    /// A string may be meant for an enum, a UUID or a padded `char`, so the server is asked what
    /// type it would take it for.
    async fn cast_parameters<'s>(
        &mut self,
        statement: &'s Statement,
    ) -> sqlx::Result<CastStatement<'s>> {
        let cast = CastStatement::new(statement);
        if cast.knows_every_type() {
            return Ok(cast);
        }
        let inferred = self.parameter_types(&cast.sql).await?;
        Ok(cast.with_inferred_types(inferred))
    }

    /// Empty if the server cannot prepare the statement. Running it will then say why.
    async fn parameter_types(&mut self, sql: &str) -> sqlx::Result<Vec<String>> {
        let sql = AssertSqlSafe(sql.to_owned()).into_sql_str();
        self.begin_reading().await?;
        let prepared = self.connection.prepare(sql).await.ok();
        self.end_reading().await?;

        let types = prepared
            .as_ref()
            .and_then(|prepared| prepared.parameters()?.left())
            .unwrap_or_default();
        let oids: Vec<i64> = types
            .iter()
            .map(|info| info.oid().map_or(0, |oid| oid.0.into()))
            .collect();
        let names = "select format_type(id::oid, -1) \
            from unnest($1) with ordinality types(id, position) order by position";
        sqlx::query_scalar(names)
            .bind(oids)
            .fetch_all(&mut self.connection)
            .await
    }

    async fn read_at_once(
        &mut self,
        statement: &CastStatement<'_>,
        sink: Sink<'_>,
    ) -> DriverResult<()> {
        let rows = statement.query("").fetch_all(&mut self.connection).await;
        for row in rows.map_err(|error| statement.locate(error, ""))? {
            if sink(decode::row(&row, &decode::column_types(&row))).is_break() {
                break;
            }
        }
        Ok(())
    }

    async fn read_by_cursor(
        &mut self,
        statement: &CastStatement<'_>,
        sink: Sink<'_>,
    ) -> DriverResult<()> {
        let declare = "declare found no scroll cursor for ";
        let declared = statement.query(declare).execute(&mut self.connection).await;
        declared.map_err(|error| statement.locate(error, declare))?;

        let mut fetches = 1;
        let mut types = None;
        loop {
            let sql = format!("fetch {ROWS_PER_FETCH} from found;").repeat(fetches);
            let mut results = sqlx::raw_sql(AssertSqlSafe(sql)).fetch_many(&mut self.connection);
            let mut count = 0;
            let mut is_wanted = true;
            // Unwanted rows are drained, so that the connection can be used again.
            while let Some(result) = results.try_next().await? {
                let Some(row) = result.right() else { continue };
                count += 1;
                if is_wanted {
                    let types = types.get_or_insert_with(|| decode::column_types(&row));
                    is_wanted = sink(decode::row(&row, types)).is_continue();
                }
            }
            if count < ROWS_PER_FETCH * fetches || !is_wanted {
                return Ok(());
            }
            fetches = (fetches * 2).min(MAX_FETCHES_PER_TRIP);
        }
    }
}

/// `explain` and `show` cannot. Their few rows are text in any case.
fn can_be_cursor(sql: &str) -> bool {
    let mut tokens = fragment::tokens(sql).into_iter();
    let first = tokens
        .find(|token| !fragment::is_blank(token))
        .unwrap_or_default();
    !first.eq_ignore_ascii_case("explain") && !first.eq_ignore_ascii_case("show")
}

async fn set_config(connection: &mut PgConnection, name: &str, value: &str) -> sqlx::Result<()> {
    sqlx::query("select set_config($1, $2, false)")
        .bind(name)
        .bind(value)
        .execute(connection)
        .await?;
    Ok(())
}
