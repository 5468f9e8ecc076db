//! Scratch databases, in a file or on the test servers.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::{env, fs};

use hibernaut::base::journal::Journal;
use hibernaut::run::db::{Cancel, Database};
use hibernaut::workspace::Unit;
use sqlx::{AssertSqlSafe, Connection, MySqlConnection, PgConnection, Row, SqliteConnection};
use tempfile::TempDir;

use super::model_folder;

pub fn connect(unit: &Unit) -> Database {
    let target = unit.target.clone().unwrap();
    Database::new(target, Cancel::default(), Journal::default())
}

#[derive(Clone, Copy, PartialEq)]
pub enum Engine {
    Sqlite,
    Postgres,
    Mariadb,
}

impl Engine {
    pub fn name(self) -> &'static str {
        match self {
            Self::Sqlite => "sqlite",
            Self::Postgres => "postgres",
            Self::Mariadb => "mariadb",
        }
    }

    fn server(self) -> String {
        let variable = format!("HIBERNAUT_TEST_{}", self.name().to_uppercase());
        env::var(&variable).unwrap_or_else(|_| {
            panic!("{variable} is not set: run `eval \"$(.ci/servers start)\"`")
        })
    }
}

/// A database of its own for one test.
pub struct Scratch {
    pub engine: Engine,
    pub name: String,
    pub url: String,
    _file: TempDir,
}

impl Scratch {
    pub fn new(engine: Engine, script: &str) -> Self {
        static MADE: AtomicUsize = AtomicUsize::new(0);
        let name = format!(
            "test_{}_{}",
            std::process::id(),
            MADE.fetch_add(1, Ordering::Relaxed)
        );
        let file = TempDir::new().unwrap();
        let url = match engine {
            Engine::Sqlite => format!("sqlite:{}/scratch.db", file.path().display()),
            Engine::Postgres => {
                let server = engine.server();
                let create = format!("create database {name}");
                execute(engine, &format!("{server}/postgres"), &create);
                format!("{server}/{name}")
            }
            Engine::Mariadb => {
                let server = engine.server();
                let create = format!("create database {name} collate utf8mb4_bin");
                execute(engine, &server, &create);
                format!("{server}/{name}")
            }
        };

        let scratch = Self {
            engine,
            name,
            url,
            _file: file,
        };
        scratch.execute(script);
        scratch
    }

    pub fn of_model(engine: Engine, model: &str) -> Self {
        Self::new(engine, &Self::script(engine, model))
    }

    pub fn script(engine: Engine, model: &str) -> String {
        let read = |file: &str| fs::read_to_string(model_folder(model).join(file)).unwrap();
        if model_folder(model).join("sql").is_dir() {
            // A dump may hold commands for its own client.
            let dump: String = read(&format!("sql/{}.sql", engine.name()))
                .split_inclusive('\n')
                .filter(|line| !line.starts_with('\\') && !line.starts_with("/*M!"))
                .collect();
            return dump;
        }
        read("schema.sql") + &read("data.sql")
    }

    pub fn jdbc_url(&self) -> String {
        let Some((login, address)) = self
            .url
            .split_once("://")
            .and_then(|(_, rest)| rest.split_once('@'))
        else {
            return format!("jdbc:{}", self.url);
        };
        let scheme = if self.engine == Engine::Postgres {
            "postgresql"
        } else {
            "mariadb"
        };
        format!(
            "jdbc:{scheme}://{address}?user={}",
            login.replace(':', "&password=")
        )
    }

    /// Returns the first column of the first row, as a number.
    pub fn execute(&self, script: &str) -> Option<i64> {
        execute(self.engine, &self.url, script)
    }
}

fn execute(engine: Engine, url: &str, script: &str) -> Option<i64> {
    macro_rules! on {
        ($connection:ty, $url:expr, $script:expr) => {{
            let mut connection = <$connection>::connect($url).await.unwrap();
            let rows = sqlx::raw_sql(AssertSqlSafe($script.to_owned()))
                .fetch_all(&mut connection)
                .await
                .unwrap();
            connection.close().await.unwrap();
            rows.first().and_then(|row| row.try_get_unchecked(0).ok())
        }};
    }
    tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
        .unwrap()
        .block_on(async {
            match engine {
                Engine::Sqlite => on!(SqliteConnection, &format!("{url}?mode=rwc"), script),
                Engine::Postgres => on!(PgConnection, url, script),
                Engine::Mariadb => on!(
                    MySqlConnection,
                    url,
                    format!("set sql_mode = 'ANSI_QUOTES'; {script}")
                ),
            }
        })
}
