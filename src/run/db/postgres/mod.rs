//! PostgreSQL. Selects run as cursors, so that every value arrives as the server's own text,
//! whatever its type.

pub mod catalog;

use std::path::PathBuf;

use futures_util::TryStreamExt;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use sqlx::postgres::{PgConnectOptions, PgConnection, PgRow, PgSslMode, PgValueRef};
use sqlx::{AssertSqlSafe, Column, Connection, Executor, Row, SqlSafeStr, Statement as _};

use super::url::Tls;
use super::{Access, Cancel, Driver, Server, Sink, State, Target};
use crate::compile::sql::{Bind, Statement, fragment};
use crate::model::Kind;
use crate::model::value::{Moment, Value, from_hex, hex};

/// Rows to a fetch. The server gathers them all before it sends any.
const BATCH: usize = 2000;
/// Fetches to a round trip, so that the server gathers one batch while we read another.
const MAX_FETCHES: usize = 32;

pub struct Postgres {
    connection: PgConnection,
    options: PgConnectOptions,
    backend: i32,
    access: Access,
}

impl Driver for Postgres {
    type Handle = (PgConnectOptions, i32);

    async fn connect(target: &Target, _: &Cancel, access: Access) -> sqlx::Result<Self> {
        let server = target.server().cloned().unwrap_or_default();
        let options = options(target, &server)?;
        let mut connection = PgConnection::connect_with(&options).await?;
        let setup = "set standard_conforming_strings = on; set cursor_tuple_fraction = 1";
        sqlx::raw_sql(setup).execute(&mut connection).await?;
        if access == Access::Read {
            sqlx::raw_sql("set default_transaction_read_only = on")
                .execute(&mut connection)
                .await?;
        }
        let set = |name: &'static str, value: &str| {
            sqlx::query("select set_config($1, $2, false)")
                .bind(name)
                .bind(value.to_owned())
        };
        if let Some(schemas) = server.option("currentschema") {
            set("search_path", schemas).execute(&mut connection).await?;
        }
        // Java's driver takes the local zone too. One that the server does not know leaves it in
        // UTC.
        if let Some(zone) = jiff::tz::TimeZone::system().iana_name() {
            let _ = set("timezone", zone).execute(&mut connection).await;
        }
        let backend = sqlx::query_scalar("select pg_backend_pid()")
            .fetch_one(&mut connection)
            .await?;
        Ok(Self {
            connection,
            options,
            backend,
            access,
        })
    }

    async fn ping(&mut self) -> sqlx::Result<()> {
        self.connection.ping().await
    }

    async fn read(&mut self, statement: &Statement, sink: Sink<'_>) -> sqlx::Result<State> {
        let sql = self.with_typed_marks(statement).await?;
        self.begin_reading().await?;
        let outcome = self.fetch(&sql, &statement.binds, sink).await;
        let ended = self.end_reading().await;
        outcome.map(|()| {
            if ended.is_ok() {
                State::Ready
            } else {
                State::Busy
            }
        })
    }

    async fn describe(&mut self, statement: &Statement) -> sqlx::Result<Vec<String>> {
        let sql = self.with_typed_marks(statement).await?;
        self.begin_reading().await?;
        let names = super::column_names(&mut self.connection, sql).await;
        self.end_reading().await.and(names)
    }

    async fn execute(&mut self, statement: &Statement) -> sqlx::Result<u64> {
        let query =
            sqlx::query(AssertSqlSafe(self.with_typed_marks(statement).await?)).persistent(false);
        let query = statement
            .binds
            .iter()
            .fold(query, |query, bind| query.bind(as_text(bind)));
        Ok(query.execute(&mut self.connection).await?.rows_affected())
    }

    fn handle(&self) -> Self::Handle {
        (self.options.clone(), self.backend)
    }

    async fn interrupt((options, backend): &Self::Handle) -> sqlx::Result<()> {
        let mut other = PgConnection::connect_with(options).await?;
        sqlx::query("select pg_cancel_backend($1)")
            .bind(backend)
            .execute(&mut other)
            .await?;
        other.close().await
    }
}

impl Postgres {
    /// Within a transaction that holds changes, a read that fails must not spoil them.
    async fn begin_reading(&mut self) -> sqlx::Result<()> {
        let is_alone = self.access == Access::Read;
        let start = if is_alone {
            "begin read only"
        } else {
            "savepoint reading; set transaction read only"
        };
        sqlx::raw_sql(start)
            .execute(&mut self.connection)
            .await
            .map(drop)
    }

    async fn end_reading(&mut self) -> sqlx::Result<()> {
        let end = if self.access == Access::Read {
            "rollback"
        } else {
            "rollback to reading; release reading"
        };
        sqlx::raw_sql(end)
            .execute(&mut self.connection)
            .await
            .map(drop)
    }

    /// Values are bound as text and cast. A string may be meant for an enum, a UUID or a padded
    /// `char`, so the server is asked what it would take it for.
    async fn with_typed_marks(&mut self, statement: &Statement) -> sqlx::Result<String> {
        let mut types: Vec<Option<String>> = statement
            .binds
            .iter()
            .map(|bind| type_name(bind.kind).map(str::to_owned))
            .collect();
        if types.contains(&None) {
            let sql =
                AssertSqlSafe(statement.with_casts(|bind| types[bind].clone())).into_sql_str();
            self.begin_reading().await?;
            let prepared = self.connection.prepare(sql).await.ok();
            self.end_reading().await?;
            let inferred = prepared
                .as_ref()
                .and_then(|prepared| prepared.parameters()?.left())
                .unwrap_or_default();
            let oids: Vec<i64> = inferred
                .iter()
                .map(|info| info.oid().map_or(0, |oid| oid.0.into()))
                .collect();
            let names = "select format_type(id::oid, -1) from unnest($1) with ordinality types(id, position) order by position";
            let names: Vec<String> = sqlx::query_scalar(names)
                .bind(oids)
                .fetch_all(&mut self.connection)
                .await?;
            for (known, name) in types.iter_mut().zip(names) {
                known.get_or_insert(name);
            }
        }
        Ok(statement.with_casts(|bind| types[bind].clone()))
    }

    async fn fetch(&mut self, sql: &str, binds: &[Bind], sink: Sink<'_>) -> sqlx::Result<()> {
        let first = fragment::tokens(sql)
            .into_iter()
            .find(|token| !fragment::is_blank(token))
            .unwrap_or_default();
        // These cannot be cursors. Their few rows are text in any case.
        if ["explain", "show"]
            .iter()
            .any(|word| word.eq_ignore_ascii_case(first))
        {
            let query = sqlx::query(AssertSqlSafe(sql.to_owned())).persistent(false);
            let query = binds
                .iter()
                .fold(query, |query, bind| query.bind(as_text(bind)));
            let rows = query.fetch_all(&mut self.connection).await?;
            let _ = rows
                .iter()
                .try_for_each(|row| sink(values(row, &types(row))));
            return Ok(());
        }
        // The statement cache is keyed on the text alone, and would mix up the types of earlier
        // binds.
        let declare = sqlx::query(AssertSqlSafe(format!(
            "declare found no scroll cursor for {sql}"
        )))
        .persistent(false);
        binds
            .iter()
            .fold(declare, |query, bind| query.bind(as_text(bind)))
            .execute(&mut self.connection)
            .await?;
        let (mut fetches, mut known) = (1, None);
        loop {
            let sql = format!("fetch {BATCH} from found;").repeat(fetches);
            let mut rows = sqlx::raw_sql(AssertSqlSafe(sql)).fetch_many(&mut self.connection);
            let (mut count, mut is_wanted) = (0, true);
            while let Some(step) = rows.try_next().await? {
                let Some(row) = step.right() else { continue };
                count += 1;
                is_wanted = is_wanted
                    && sink(values(&row, known.get_or_insert_with(|| types(&row)))).is_continue();
            }
            if count < BATCH * fetches || !is_wanted {
                return Ok(());
            }
            fetches = (fetches * 2).min(MAX_FETCHES);
        }
    }
}

/// The password file is consulted only when options come from a URL.
fn options(target: &Target, server: &Server) -> sqlx::Result<PgConnectOptions> {
    let (host, port) = server.hosts.first().cloned().unwrap_or_default();
    let parts = [
        (
            "host",
            Some(server.option("host").map_or(host, str::to_owned)),
        ),
        ("port", port.map(|port| port.to_string())),
        ("dbname", server.database.clone().or(target.user.clone())),
        ("user", target.user.clone()),
        ("password", target.password.clone()),
        ("sslcert", server.option("sslcert").map(str::to_owned)),
        ("sslkey", server.option("sslkey").map(str::to_owned)),
        ("options", server.option("options").map(str::to_owned)),
        ("application_name", Some("hibernaut".to_owned())),
    ];
    let part = |(name, value): (&str, Option<String>)| {
        Some(format!(
            "{name}={}",
            utf8_percent_encode(&value?, NON_ALPHANUMERIC)
        ))
    };
    let query: Vec<String> = parts.into_iter().filter_map(part).collect();
    let mut options = format!("postgres:///?{}", query.join("&"))
        .parse::<PgConnectOptions>()?
        .statement_cache_capacity(0);

    let skips_checks = server
        .option("sslfactory")
        .is_some_and(|factory| factory.ends_with("NonValidatingFactory"));
    let implied = server.flag("ssl").filter(|on| *on).map(|_| Tls::VerifyHost);
    if let Some(tls) = server.tls().ok().flatten().or(implied) {
        options = options.ssl_mode(match tls {
            Tls::Off => PgSslMode::Disable,
            Tls::IfOffered => PgSslMode::Prefer,
            Tls::VerifyAuthority if !skips_checks => PgSslMode::VerifyCa,
            Tls::VerifyHost if !skips_checks => PgSslMode::VerifyFull,
            _ => PgSslMode::Require,
        });
    }
    let usual =
        || Some(std::env::home_dir()?.join(".postgresql/root.crt")).filter(|file| file.is_file());
    Ok(
        match server.root_certificate().map(PathBuf::from).or_else(usual) {
            Some(file) => options.ssl_root_cert(file),
            None => options,
        },
    )
}

fn type_name(kind: Kind) -> Option<&'static str> {
    Some(match kind {
        Kind::Unknown | Kind::Text | Kind::Uuid | Kind::Enum => return None,
        Kind::Boolean => "boolean",
        Kind::Integer => "integer",
        Kind::Long => "bigint",
        Kind::BigInteger | Kind::Decimal => "numeric",
        Kind::Float => "real",
        Kind::Double => "double precision",
        Kind::Date => "date",
        Kind::Time => "time",
        Kind::Timestamp => "timestamp",
        Kind::Instant | Kind::OffsetTimestamp => "timestamptz",
        Kind::Binary => "bytea",
    })
}

fn as_text(bind: &Bind) -> Option<String> {
    match &bind.value {
        Value::Null => None,
        Value::Bytes(bytes) => Some(format!("\\x{}", hex(bytes))),
        value if bind.kind.is_zoned() => Some(format!("{value}+00")),
        value => Some(value.to_string()),
    }
}

fn types(row: &PgRow) -> Vec<Option<u32>> {
    row.columns()
        .iter()
        .map(|column| column.type_info().oid().map(|oid| oid.0))
        .collect()
}

fn values(row: &PgRow, types: &[Option<u32>]) -> Vec<Value> {
    let read = |(column, ty): (usize, &Option<u32>)| match row
        .try_get_raw(column)
        .as_ref()
        .map(PgValueRef::as_bytes)
    {
        Ok(Ok(bytes)) => match str::from_utf8(bytes) {
            Ok(text) => value(text, *ty),
            Err(_) => Value::text(String::from_utf8_lossy(bytes)),
        },
        _ => Value::Null,
    };
    types.iter().enumerate().map(read).collect()
}

/// By the object ids of the built-in types. Anything else, and anything that does not parse, stays
/// text.
fn value(text: &str, ty: Option<u32>) -> Value {
    let moment = |kind| Moment::parse(text)?.shown(kind).map(Value::Text);
    let typed = match ty {
        Some(16) => Some(Value::Boolean(text == "t")),
        Some(17) => text
            .strip_prefix("\\x")
            .and_then(from_hex)
            .map(Value::Bytes),
        Some(20 | 21 | 23 | 26 | 1700) => Value::exact_number(text),
        Some(700 | 701) => text.parse().ok().map(Value::Float),
        Some(1114) if Moment::is_plain(text, b' ') => {
            Some(Value::Text([&text[..10], "T", &text[11..]].concat()))
        }
        Some(1114) => moment(Kind::Timestamp),
        Some(1184) => moment(Kind::OffsetTimestamp),
        _ => None,
    };
    typed.unwrap_or_else(|| Value::text(text))
}
