//! Scratch projects, and running the binary in them.

use std::fs;
use std::io::{Cursor, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value as Json;
use tempfile::TempDir;
use zip::write::SimpleFileOptions;

pub const BINARY: &str = env!("CARGO_BIN_EXE_hibernaut");

/// What a process has printed, and its exit code.
pub struct Run {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let out = String::from_utf8(output.stdout).unwrap();
        let err = String::from_utf8(output.stderr).unwrap();
        let Some(code) = output.status.code() else {
            panic!("it ended with {}: {err:.2000}", output.status);
        };
        Self { code, out, err }
    }

    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.code, 0, "{}", self.err);
        self.out
    }

    /// Returns the message of a run that has failed and printed nothing else.
    #[track_caller]
    #[must_use = "any failure would pass: check the reason"]
    pub fn refused(self) -> String {
        assert_eq!((self.code, self.out.as_str()), (1, ""), "{}", self.err);
        self.err
    }

    #[track_caller]
    pub fn refused_with(self, reason: &str) {
        let message = self.refused();
        assert!(
            message.contains(reason),
            "no `{reason}` in: {message:.2000}"
        );
    }

    /// The command line itself is wrong.
    #[track_caller]
    pub fn misused(self, reason: &str) {
        assert_eq!((self.code, self.out.as_str()), (2, ""), "{}", self.err);
        assert!(self.err.contains(reason), "no `{reason}` in: {}", self.err);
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
        for (name, text) in files {
            folder.write(name, text);
        }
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

/// Every file in a folder and below it, in the order of their names.
pub fn files_under(folder: &Path) -> Vec<PathBuf> {
    walkdir::WalkDir::new(folder)
        .sort_by_file_name()
        .into_iter()
        .flatten()
        .filter(|entry| entry.file_type().is_file())
        .map(walkdir::DirEntry::into_path)
        .collect()
}

pub fn jar(entries: &[(&str, impl AsRef<[u8]>)]) -> Vec<u8> {
    let mut jar = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let options = SimpleFileOptions::default().compression_level(Some(1));
    for (name, contents) in entries {
        jar.start_file(*name, options).unwrap();
        jar.write_all(contents.as_ref()).unwrap();
    }
    jar.finish().unwrap().into_inner()
}
