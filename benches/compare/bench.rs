//! What the comparisons run on: projects, a PostgreSQL database, and Hibernate.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use tempfile::TempDir;

use crate::cost::{self, Cost};
use crate::{BINARY, wide};

const READING: &str = r#"<hibernate-mapping>
  <class name="NAME" table="NAME">
    <id name="id" type="long"/>
    <property name="station" type="string"/>
    <property name="amount" type="big_decimal"/>
    <property name="taken" type="timestamp"/>
    <property name="samples" type="integer"/>
  </class>
</hibernate-mapping>"#;

pub struct Bench {
    folder: TempDir,
    server: String,
    databases: Vec<String>,
    jars: OnceCell<PathBuf>,
}

/// Returns its standard output.
pub fn run(command: &mut Command) -> String {
    let ended = command
        .output()
        .unwrap_or_else(|fault| panic!("{command:?}: {fault}"));
    assert!(
        ended.status.success(),
        "{command:?}: {}",
        String::from_utf8_lossy(&ended.stderr)
    );
    String::from_utf8(ended.stdout).unwrap()
}

impl Bench {
    pub fn new() -> Self {
        let server =
            env::var("HIBERNAUT_TEST_POSTGRES").expect("run `eval \"$(.ci/servers start)\"` first");
        Self {
            folder: TempDir::new().unwrap(),
            server,
            databases: Vec::new(),
            jars: OnceCell::new(),
        }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn cost(&self, command: &Command, lines: usize) -> Cost {
        cost::of(command, lines, self.folder.path())
    }

    /// `kind` is `hbm` or `annotated`.
    pub fn wide_project(&self, entities: usize, kind: &str) -> PathBuf {
        let folder = self.path(&format!("wide-{entities}"));
        if !folder.exists() {
            wide::write(&folder, entities);
        }
        folder.join(kind)
    }

    pub fn wide_database(&mut self) -> String {
        self.database("wide", &wide::schema(1000))
    }

    /// A project and its database, with the entities `many`, of 2,000,000 rows, and `few`, of
    /// 2,000.
    pub fn readings(&mut self) -> (PathBuf, String) {
        let (project, mut script) = (self.path("readings"), String::new());
        fs::create_dir_all(&project).unwrap();
        for (name, rows) in [("many", 2_000_000), ("few", 2_000)] {
            fs::write(
                project.join(format!("{name}.hbm.xml")),
                READING.replace("NAME", name),
            )
            .unwrap();
            script += &format!(
                "create table {name} as
                 select n::bigint as id, 'station ' || n % 977 as station,
                   (n / 7.0)::numeric(12,2) as amount,
                   timestamp '2024-01-01' + n * interval '1 second' as taken, n % 100 as samples
                 from generate_series(1, {rows}) n;
                 alter table {name} add primary key (id); vacuum analyze {name};"
            );
        }
        (project, self.database("readings", &script))
    }

    /// Its URL, in the form that psql takes too. Neither side pays for TLS.
    fn database(&mut self, name: &str, script: &str) -> String {
        let name = format!("bench_{name}_{}", std::process::id());
        let url = format!("{}/{name}?sslmode=disable", self.server);
        if !self.databases.contains(&name) {
            self.administer(&format!("create database {name}"));
            self.databases.push(name);
            fs::write(self.path("script.sql"), script).unwrap();
            run(Command::new("psql")
                .args([&url, "-v", "ON_ERROR_STOP=1", "-f"])
                .arg(self.path("script.sql")));
        }
        url
    }

    fn administer(&self, statement: &str) {
        run(Command::new("psql").args([&format!("{}/postgres", self.server), "-c", statement]));
    }

    pub fn hibernaut(project: &Path, url: &str, arguments: &[&str]) -> Command {
        let mut command = Command::new(BINARY);
        command
            .args(arguments)
            .args(["--url", url, "--project"])
            .arg(project);
        command
    }

    /// One of the programs beside this file, with Hibernate 7 or Hibernate Tools and with the
    /// project, compiled.
    pub fn java(&self, program: &str, project: &Path, url: &str, arguments: &[&str]) -> Command {
        let root = Path::new(env!("CARGO_MANIFEST_DIR"));
        let jars = self.jars.get_or_init(|| {
            run(&mut Command::new(root.join("tests/judge/jars")))
                .trim()
                .into()
        });
        let jars = jars.join(if program == "Generate" {
            "libtools/*"
        } else {
            "lib7/*"
        });
        let classes = project.with_extension(program);
        if !classes.exists() {
            let sources = walkdir::WalkDir::new(project)
                .into_iter()
                .flatten()
                .map(walkdir::DirEntry::into_path);
            run(Command::new("javac")
                .args([
                    "-Xlint:all,-path,-classfile",
                    "-Werror",
                    "-proc:none",
                    "-cp",
                ])
                .args([jars.as_os_str(), "-d".as_ref(), classes.as_os_str()])
                .arg(root.join(format!("benches/compare/{program}.java")))
                .args(sources.filter(|file| file.extension() == Some("java".as_ref()))));
        }
        let (login, address) = url
            .trim_start_matches("postgres://")
            .split_once('@')
            .unwrap();
        let mut command = Command::new("java");
        command
            .arg("-cp")
            .arg(env::join_paths([&classes, project, &jars]).unwrap())
            .arg(program);
        command
            .arg(format!(
                "jdbc:postgresql://{address}&user={}",
                login.replace(':', "&password=")
            ))
            .args(arguments);
        command
    }
}

impl Drop for Bench {
    fn drop(&mut self) {
        for name in &self.databases {
            self.administer(&format!("drop database {name} with (force)"));
        }
    }
}
