//! One of the judge's programs that answers each line with a line of JSON.

use std::ffi::OsStr;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::Value as Json;

use crate::support::judge;

pub struct Pipe {
    child: Child,
    answers: BufReader<ChildStdout>,
}

impl Pipe {
    /// `jars` is a folder of the judge's, to be put on the class path.
    pub fn to(program: &str, jars: &str, arguments: &[&OsStr]) -> Self {
        let mut java = Command::new("java");
        java.args([
            "-Duser.timezone=UTC",
            "--add-opens",
            "java.base/java.lang=ALL-UNNAMED",
            "-cp",
        ]);
        java.arg(format!("{0}/classes:{0}/{jars}/*", judge().display()))
            .arg(program)
            .args(arguments);
        let mut child = java
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let answers = BufReader::new(child.stdout.take().unwrap());
        Self { child, answers }
    }

    /// A string is a refusal.
    pub fn ask(&mut self, line: &str) -> Result<Json, String> {
        let mut questions = self.child.stdin.as_ref().unwrap();
        questions.write_all(format!("{line}\n").as_bytes()).unwrap();

        let mut answer = String::new();
        self.answers.read_line(&mut answer).unwrap();
        match serde_json::from_str(&answer)
            .unwrap_or_else(|_| panic!("`{answer}` is the answer to {line}"))
        {
            Json::String(refusal) => Err(refusal),
            other => Ok(other),
        }
    }
}

impl Drop for Pipe {
    fn drop(&mut self) {
        drop(self.child.stdin.take());
        let _ = self.child.wait();
    }
}
