//! MySQL and MariaDB.

mod catalog;
mod connect_options;
mod decode;

use std::path::Path;

use futures_util::TryStreamExt;
use sqlx::mysql::MySqlConnectOptions;
use sqlx::{AssertSqlSafe, Connection as _, Executor, Row};

use super::server::Server;
use super::sqlx_adapter::{
    self, CatalogReader, Query, SqlxConnection, State, bind_value, column_names, uncached_query,
};
use super::url::DatabaseUrl;
use super::{Access, ConnectOptions, Connection, Driver, DriverResult, Sink, Target};
use crate::compile::sql::{self, Bind, Dialect, Statement};
use crate::model::Kind;
use crate::model::catalog::Catalog;
use crate::model::value::{Value, from_hex};

pub fn target(url: &DatabaseUrl<'_>, _folder: &Path) -> Result<Option<Target>, String> {
    let is_mariadb = url.has_scheme("mariadb");
    if !is_mariadb && !url.has_scheme("mysql") {
        return Ok(None);
    }
    Server::target(url, |server| MySql { server, is_mariadb }).map(Some)
}

#[derive(PartialEq)]
struct MySql {
    server: Server,
    /// The URL is one for MariaDB's driver.
    is_mariadb: bool,
}

impl Driver for MySql {
    fn dialect(&self) -> &'static Dialect {
        if self.is_mariadb {
            &sql::MARIADB
        } else {
            &sql::MYSQL
        }
    }

    fn name(&self, user: Option<&str>) -> String {
        self.server.name(user, &self.server.hosts)
    }

    fn connect(&self, options: &ConnectOptions<'_>) -> DriverResult<Box<dyn Connection>> {
        sqlx_adapter::connect_to_any_host(&self.server, options, async |host| {
            let sqlx_options = connect_options::build(self, host, options);
            MySqlConnection::open(sqlx_options, options.access).await
        })
    }
}

struct MySqlConnection {
    connection: sqlx::MySqlConnection,
    thread: ServerThread,
    access: Access,
}

/// The thread that serves a connection, and how to reach its server.
#[derive(Clone)]
struct ServerThread {
    options: MySqlConnectOptions,
    id: u64,
}

impl SqlxConnection for MySqlConnection {
    type InterruptHandle = ServerThread;

    async fn ping(&mut self) -> sqlx::Result<()> {
        self.connection.ping().await
    }

    async fn read(&mut self, statement: &Statement, sink: Sink<'_>) -> DriverResult<State> {
        self.enforce_access().await?;
        let mut rows = query(statement).fetch(&mut self.connection);
        let mut is_wanted = true;
        while let Some(row) = rows.try_next().await? {
            if is_wanted {
                is_wanted = sink(decode::row(&row)).is_continue();
            }
            // Only a connection that holds a transaction is worth the wait for the remaining rows.
            if !is_wanted && self.access == Access::Read {
                return Ok(State::Busy);
            }
        }
        Ok(State::Ready)
    }

    async fn columns(&mut self, statement: &Statement) -> DriverResult<Vec<String>> {
        Ok(column_names(&mut self.connection, &statement.text).await?)
    }

    async fn execute(&mut self, statement: &Statement) -> DriverResult<u64> {
        self.enforce_access().await?;
        let result = if statement.binds.is_empty() {
            // Not every statement can be prepared.
            let sql = AssertSqlSafe(statement.text.clone());
            sqlx::raw_sql(sql).execute(&mut self.connection).await?
        } else {
            query(statement).execute(&mut self.connection).await?
        };
        Ok(result.rows_affected())
    }

    fn interrupt_handle(&self) -> ServerThread {
        self.thread.clone()
    }

    async fn interrupt(thread: &ServerThread) -> sqlx::Result<()> {
        let mut other = sqlx::MySqlConnection::connect_with(&thread.options).await?;
        let kill = AssertSqlSafe(format!("kill query {}", thread.id));
        sqlx::raw_sql(kill).execute(&mut other).await?;
        other.close().await
    }

    fn catalog(reader: &mut CatalogReader<'_>) -> DriverResult<Catalog> {
        catalog::read(reader)
    }
}

impl MySqlConnection {
    async fn open(options: MySqlConnectOptions, access: Access) -> sqlx::Result<Self> {
        let mut connection = sqlx::MySqlConnection::connect_with(&options).await?;

        // Our string literals escape their backslashes. An export may wait long behind a pager.
        let setup = "set session sql_mode = replace(@@sql_mode, 'NO_BACKSLASH_ESCAPES', ''), \
            net_write_timeout = 86400";
        connection.execute(setup).await?;

        let row = sqlx::query("select connection_id()")
            .fetch_one(&mut connection)
            .await?;
        let id = row.try_get_unchecked(0)?;
        Ok(Self {
            connection,
            thread: ServerThread { options, id },
            access,
        })
    }

    /// Runs before each statement, in case a stored function has made the session writable.
    async fn enforce_access(&mut self) -> sqlx::Result<()> {
        if self.access == Access::Read {
            self.connection
                .execute("set session transaction read only")
                .await?;
        }
        Ok(())
    }
}

fn query(statement: &Statement) -> Query<sqlx::MySql> {
    let sql = statement.with_casts(|bind| decimal_type(&statement.binds[bind].value));
    let mut query = uncached_query(sql);
    for bind in &statement.binds {
        query = bind_value(query, value_to_send(bind), bind.kind);
    }
    query
}

/// A decimal is sent as text, which without a cast the server would compare as a float.
fn decimal_type(value: &Value) -> Option<String> {
    let Value::Decimal(digits) = value else {
        return None;
    };
    let scale = digits
        .split_once('.')
        .map_or(0, |(_, fraction)| fraction.len());
    Some(format!("decimal(65, {})", scale.min(30)))
}

/// Both `binary(16)` and MariaDB's `uuid` take a UUID as sixteen bytes.
fn value_to_send(bind: &Bind) -> Value {
    if bind.kind == Kind::Uuid
        && let Some(bytes) = from_hex(&bind.value.to_string().replace('-', ""))
    {
        return Value::Bytes(bytes);
    }
    bind.value.clone()
}
