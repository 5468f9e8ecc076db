//! What the tests share: scratch projects and databases, the recorded cases, and the judge.

pub mod cases;
mod database;
mod folder;
pub mod generator;
pub mod picture;
pub mod pipe;
pub mod rows;

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use hibernaut::model::HibernateVersion;
use hibernaut::workspace::{Options, Unit};

pub use database::{Engine, Scratch, connect};
pub use folder::{BINARY, Folder, Run, files_under, jar, mapping};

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

/// A number from the environment, by which a random test is made longer or is varied.
pub fn setting(variable: &str, default: u64) -> u64 {
    env::var(variable).map_or(default, |value| value.parse().unwrap())
}

pub fn load(project: &Path, url: Option<&str>, version: u8) -> Unit {
    let options = Options {
        project: project.to_owned(),
        url: url.map(str::to_owned),
        version: Some(HibernateVersion(version)),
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
    if env::var("TZ").as_deref() == Ok("UTC") {
        return false;
    }
    let test = std::thread::current().name().unwrap().to_owned();
    let mut again = Command::new(env::current_exe().unwrap());
    again
        .args([&test, "--exact", "--include-ignored"])
        .env("TZ", "UTC");
    let run = Run::of(&mut again);
    assert!(run.out.contains("ok. 1 passed"), "{}{}", run.out, run.err);
    true
}
