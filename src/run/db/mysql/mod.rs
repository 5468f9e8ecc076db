//! MySQL and MariaDB.

pub mod catalog;

use futures_util::TryStreamExt;
use sqlx::mysql::{MySqlConnectOptions, MySqlConnection, MySqlRow, MySqlSslMode};
use sqlx::{AssertSqlSafe, Column, Connection, Row, TypeInfo};

use super::url::Tls;
use super::{Access, Cancel, Driver, Query, Server, Sink, State, Target, bind_natively};
use crate::compile::sql::{Bind, Statement};
use crate::model::Kind;
use crate::model::value::{Value, from_hex};

type Setter = fn(MySqlConnectOptions, &str) -> MySqlConnectOptions;

pub struct MySql {
    connection: MySqlConnection,
    options: MySqlConnectOptions,
    id: u64,
    access: Access,
}

impl Driver for MySql {
    type Handle = (MySqlConnectOptions, u64);

    async fn connect(target: &Target, _: &Cancel, access: Access) -> sqlx::Result<Self> {
        let options = options(target, &target.server().cloned().unwrap_or_default());
        let mut connection = MySqlConnection::connect_with(&options).await?;
        // Our string literals escape their backslashes. An export may stall for long behind a
        // pager.
        let setup = "set session sql_mode = replace(@@sql_mode, 'NO_BACKSLASH_ESCAPES', ''), net_write_timeout = 86400";
        sqlx::raw_sql(setup).execute(&mut connection).await?;
        let id = sqlx::query("select connection_id()")
            .fetch_one(&mut connection)
            .await?
            .try_get_unchecked(0)?;
        Ok(Self {
            connection,
            options,
            id,
            access,
        })
    }

    async fn ping(&mut self) -> sqlx::Result<()> {
        self.connection.ping().await
    }

    async fn read(&mut self, statement: &Statement, sink: Sink<'_>) -> sqlx::Result<State> {
        self.forbid_writes().await?;
        let mut rows = bound(statement).fetch(&mut self.connection);
        let mut is_wanted = true;
        while let Some(row) = rows.try_next().await? {
            is_wanted = is_wanted
                && sink(
                    (0..row.len())
                        .map(|column| value(&row, column).unwrap_or(Value::Null))
                        .collect(),
                )
                .is_continue();
            // A connection that holds a transaction is worth the wait for the remaining rows.
            if !is_wanted && self.access == Access::Read {
                return Ok(State::Busy);
            }
        }
        Ok(State::Ready)
    }

    async fn describe(&mut self, statement: &Statement) -> sqlx::Result<Vec<String>> {
        super::column_names(&mut self.connection, statement.text.clone()).await
    }

    async fn execute(&mut self, statement: &Statement) -> sqlx::Result<u64> {
        self.forbid_writes().await?;
        let outcome = if statement.binds.is_empty() {
            // Not every statement can be prepared.
            sqlx::raw_sql(AssertSqlSafe(statement.text.clone()))
                .execute(&mut self.connection)
                .await
        } else {
            bound(statement).execute(&mut self.connection).await
        };
        Ok(outcome?.rows_affected())
    }

    fn handle(&self) -> Self::Handle {
        (self.options.clone(), self.id)
    }

    async fn interrupt((options, id): &Self::Handle) -> sqlx::Result<()> {
        let mut other = MySqlConnection::connect_with(options).await?;
        sqlx::raw_sql(AssertSqlSafe(format!("kill query {id}")))
            .execute(&mut other)
            .await?;
        other.close().await
    }
}

impl MySql {
    /// Each time, in case a stored function has undone it.
    async fn forbid_writes(&mut self) -> sqlx::Result<()> {
        if self.access == Access::Read {
            sqlx::raw_sql("set session transaction read only")
                .execute(&mut self.connection)
                .await?;
        }
        Ok(())
    }
}

fn bound(statement: &Statement) -> Query<'static, sqlx::MySql> {
    // A decimal travels as text, which the server would compare as a float.
    let sql = statement.with_casts(|bind| match &statement.binds[bind].value {
        Value::Decimal(digits) => Some(format!(
            "decimal(65, {})",
            digits.split_once('.').map_or(0, |(_, f)| f.len().min(30))
        )),
        _ => None,
    });
    let query = sqlx::query(AssertSqlSafe(sql)).persistent(false);
    statement
        .binds
        .iter()
        .map(uuid_as_bytes)
        .fold(query, |query, bind| bind_natively(query, &bind))
}

/// Both `binary(16)` and MariaDB's `uuid` take sixteen bytes.
fn uuid_as_bytes(bind: &Bind) -> Bind {
    let bytes = (bind.kind == Kind::Uuid)
        .then(|| from_hex(&bind.value.to_string().replace('-', "")))
        .flatten();
    Bind {
        value: bytes.map_or_else(|| bind.value.clone(), Value::Bytes),
        ..bind.clone()
    }
}

/// The zone and the SQL mode are left as the server has them, which is what the application gets.
fn options(target: &Target, server: &Server) -> MySqlConnectOptions {
    let (host, port) = server.hosts.first().cloned().unwrap_or_default();
    let options = MySqlConnectOptions::new()
        .host(&host)
        .port(port.unwrap_or(3306))
        .ssl_mode(ssl_mode(server));
    let options = options
        .timezone(None)
        .pipes_as_concat(false)
        .no_engine_substitution(false);
    let user = target
        .user
        .clone()
        .or_else(|| from_option_file("user"))
        .or_else(|| std::env::var("USER").ok());
    let password = target
        .password
        .clone()
        .or_else(|| std::env::var("MYSQL_PWD").ok())
        .or_else(|| from_option_file("password"));
    let settings: [(Option<&str>, Setter); 7] = [
        (user.as_deref(), MySqlConnectOptions::username),
        (
            password.as_deref().filter(|password| !password.is_empty()),
            MySqlConnectOptions::password,
        ),
        (server.database.as_deref(), MySqlConnectOptions::database),
        (server.option("socket localsocket"), |options, path| {
            options.socket(path)
        }),
        (server.root_certificate(), |options, path| {
            options.ssl_ca(path)
        }),
        (server.option("sslcert"), |options, path| {
            options.ssl_client_cert(path)
        }),
        (server.option("sslkey"), |options, path| {
            options.ssl_client_key(path)
        }),
    ];
    settings.into_iter().fold(options, |options, (value, set)| {
        value.into_iter().fold(options, set)
    })
}

fn ssl_mode(server: &Server) -> MySqlSslMode {
    let is_on = |names| server.flag(names) == Some(true);
    let implied = match server.flag("usessl") {
        Some(false) => Tls::Off,
        Some(true) if server.is_mariadb && is_on("trustservercertificate") => Tls::Required,
        Some(true) if server.is_mariadb && is_on("disablesslhostnameverification") => {
            Tls::VerifyAuthority
        }
        Some(true) if server.is_mariadb => Tls::VerifyHost,
        _ if is_on("verifyservercertificate") => Tls::VerifyAuthority,
        _ if is_on("requiressl") => Tls::Required,
        _ => Tls::IfOffered,
    };
    match server.tls().ok().flatten().unwrap_or(implied) {
        Tls::Off => MySqlSslMode::Disabled,
        Tls::IfOffered => MySqlSslMode::Preferred,
        Tls::Required => MySqlSslMode::Required,
        Tls::VerifyAuthority => MySqlSslMode::VerifyCa,
        Tls::VerifyHost => MySqlSslMode::VerifyIdentity,
    }
}

/// A value from the client's groups of `~/.my.cnf`.
fn from_option_file(name: &str) -> Option<String> {
    let text =
        crate::base::text::decode(&std::fs::read(std::env::home_dir()?.join(".my.cnf")).ok()?);
    let mut group = "";
    let mut found = None;
    for line in text.lines().map(str::trim) {
        match line
            .split_once('=')
            .map(|(key, value)| (key.trim(), value.trim()))
        {
            Some((key, value))
                if key == name && ["[client]", "[mysql]", "[client-mariadb]"].contains(&group) =>
            {
                let quoted = ['"', '\'']
                    .into_iter()
                    .find_map(|quote| value.strip_prefix(quote)?.strip_suffix(quote));
                found = Some(quoted.unwrap_or(value).to_owned());
            }
            None if line.starts_with('[') => group = line,
            _ => {}
        }
    }
    found
}

/// None only for a real null: a zero date also claims to be one, but has bytes.
fn value(row: &MySqlRow, column: usize) -> Option<Value> {
    let bytes: &[u8] = row.try_get_unchecked(column).ok()?;
    let unsigned = |number: u64| Value::exact_number(&number.to_string());
    let typed = match (row.column(column).type_info().name(), bytes) {
        ("BOOLEAN" | "BIT", [truth @ (0 | 1)]) => Some(Value::Boolean(*truth == 1)),
        ("BIT", _) => unsigned(
            bytes
                .iter()
                .fold(0, |number, byte| number << 8 | u64::from(*byte)),
        ),
        (name, _) if name.ends_with("UNSIGNED") || name == "YEAR" => {
            row.try_get_unchecked(column).ok().and_then(unsigned)
        }
        (name, _) if name.ends_with("INT") || name == "BOOLEAN" => {
            row.try_get_unchecked(column).ok().map(Value::Integer)
        }
        ("FLOAT", _) => row
            .try_get_unchecked::<f32, _>(column)
            .ok()
            .and_then(|float| float.to_string().parse().ok())
            .map(Value::Float),
        ("DOUBLE", _) => row.try_get_unchecked(column).ok().map(Value::Float),
        ("DECIMAL", _) => Value::exact_number(&String::from_utf8_lossy(bytes)),
        (name @ ("DATE" | "DATETIME" | "TIMESTAMP" | "TIME"), [_, fields @ ..]) => {
            Some(Value::Text(temporal(name, fields)))
        }
        // Text in a binary collation, and MariaDB's JSON, are reported as binary too.
        (name, _) if name.contains("BINARY") || name.contains("BLOB") || name == "GEOMETRY" => {
            let is_text = str::from_utf8(bytes)
                .is_ok_and(|text| text.chars().all(|c| !c.is_control() || c.is_whitespace()));
            (!is_text).then(|| Value::Bytes(bytes.to_vec()))
        }
        _ => None,
    };
    Some(typed.unwrap_or_else(|| Value::text(String::from_utf8_lossy(bytes))))
}

/// Read from the protocol's own fields, since `2020-00-00` and `-838:00:00` fit no date type.
/// Trailing zeros are left out.
fn temporal(type_name: &str, fields: &[u8]) -> String {
    let number = |from: usize, length: usize| {
        (from..from + length).rev().fold(0_u64, |number, at| {
            number << 8 | u64::from(fields.get(at).copied().unwrap_or(0))
        })
    };
    let clock = |from: usize, days: u64| {
        let fraction = format!(".{:06}", number(from + 3, 4));
        let fraction = fraction.trim_end_matches('0').trim_end_matches('.');
        format!(
            "{:02}:{:02}:{:02}{fraction}",
            days * 24 + number(from, 1),
            number(from + 1, 1),
            number(from + 2, 1)
        )
    };
    let date = format!(
        "{:04}-{:02}-{:02}",
        number(0, 2),
        number(2, 1),
        number(3, 1)
    );
    match type_name {
        "DATE" => date,
        "TIME" => format!(
            "{}{}",
            if number(0, 1) == 1 { "-" } else { "" },
            clock(5, number(1, 4))
        ),
        _ => format!("{date}T{}", clock(4, 0)),
    }
}
