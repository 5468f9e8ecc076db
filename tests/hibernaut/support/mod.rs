//! Scratch projects and databases, and running the binary on them.

pub mod generator;
pub mod picture;
pub mod pipe;
pub mod rows;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};
use std::{env, fs};

use hibernaut::model::HibernateVersion;
use hibernaut::workspace::{Options, Unit};
use serde_json::Value as Json;
use sqlx::{AssertSqlSafe, Connection, MySqlConnection, PgConnection, Row, SqliteConnection};
use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_hibernaut");

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

pub fn model_folder(name: &str) -> PathBuf {
    root().join("tests/conformance").join(name)
}

/// The folder with Hibernate's jars and the judge's classes, which are fetched and compiled if need
/// be.
pub fn judge() -> PathBuf {
    Run::of(&mut Command::new(root().join("tests/judge/jars")))
        .ok()
        .trim()
        .into()
}

pub fn load(project: &Path, url: Option<&str>, version: u8) -> Unit {
    let (url, version) = (url.map(str::to_owned), Some(HibernateVersion(version)));
    let options = Options {
        project: project.to_owned(),
        url,
        version,
        ..Options::default()
    };
    let project = options.open().unwrap();
    options.load(&project, options.choose(&project).unwrap())
}

#[track_caller]
pub fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(60);
    while !holds() {
        assert!(Instant::now() < deadline, "still waiting until {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// The recorded rows were stored in UTC. In any other zone, the calling test runs again in a
/// process of its own.
pub fn ran_again_in_utc() -> bool {
    let is_elsewhere = env::var("TZ").as_deref() != Ok("UTC");
    if is_elsewhere {
        let mut again = Command::new(env::current_exe().unwrap());
        let run = Run::of(
            again
                .args([
                    std::thread::current().name().unwrap(),
                    "--exact",
                    "--include-ignored",
                ])
                .env("TZ", "UTC"),
        );
        assert!(run.out.contains("1 passed"), "{}{}", run.out, run.err);
    }
    is_elsewhere
}

pub struct Run {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            code: output.status.code().unwrap(),
            out: text(output.stdout),
            err: text(output.stderr),
        }
    }

    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.code, 0, "{}", self.err);
        self.out
    }

    #[track_caller]
    pub fn refused(self) -> String {
        assert_eq!((self.code, self.out.as_str()), (1, ""), "{}", self.err);
        self.err
    }

    #[track_caller]
    pub fn json(self) -> Json {
        serde_json::from_str(&self.out).unwrap_or_else(|_| panic!("no JSON: {}", self.err))
    }
}

/// A scratch folder, which is also the home and the working folder of what runs in it.
pub struct Folder(TempDir);

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(TempDir::with_prefix("project ").unwrap());
        files
            .iter()
            .for_each(|(name, text)| folder.write(name, text));
        folder
    }

    /// With one mapping file, whose package is `shop`.
    pub fn mapping(classes: &str) -> Self {
        Self::with(&[("Shop.hbm.xml", &mapping(classes))])
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path().join(name)).unwrap()
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(BINARY);
        command
            .args(arguments)
            .current_dir(self.path())
            .env_clear()
            .env("HOME", self.path())
            .env("TZ", "UTC");
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Run {
        Run::of(&mut self.command(arguments))
    }

    #[track_caller]
    pub fn rows(&self, url: &str, arguments: &[&str]) -> Json {
        let out = self
            .run(&[&["query", "--format", "json", "--url", url], arguments].concat())
            .ok();
        serde_json::from_str::<Json>(&out).unwrap()["rows"].take()
    }

    /// On one line.
    #[track_caller]
    pub fn sql(&self, arguments: &[&str]) -> String {
        self.run(&[&["translate"], arguments].concat())
            .ok()
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ")
    }
}

pub fn mapping(classes: &str) -> String {
    format!("<hibernate-mapping package='shop'>\n{classes}\n</hibernate-mapping>")
}

#[derive(Clone, Copy, PartialEq)]
pub enum Engine {
    Sqlite,
    Postgres,
    Mariadb,
}

impl Engine {
    pub fn name(self) -> &'static str {
        ["sqlite", "postgres", "mariadb"][self as usize]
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
            Engine::Postgres => format!("{}/{name}", engine.server()),
            Engine::Mariadb => format!("{}/{name}", engine.server()),
        };
        match engine {
            Engine::Sqlite => {}
            Engine::Postgres => {
                _ = execute(
                    engine,
                    &format!("{}/postgres", engine.server()),
                    &format!("create database {name}"),
                )
            }
            Engine::Mariadb => {
                _ = execute(
                    engine,
                    &engine.server(),
                    &format!("create database {name} collate utf8mb4_bin"),
                )
            }
        }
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
