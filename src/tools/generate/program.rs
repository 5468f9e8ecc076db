//! A user's program as an exporter. It writes into a scratch folder, so that its files join the
//! plan like any others.

use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::process::{Child, ExitStatus};
use std::time::Duration;

use super::{GenerateError, Generator, Job, Plan, fault};
use crate::base::diagnostic::{Diagnostic, Place};
use crate::base::{platform, text};
use crate::tools::export::user_template::FILE_PATTERN;
use crate::tools::export::{ExportInput, Output};

/// Between two looks at whether it has ended, or is to be ended.
const POLL_INTERVAL: Duration = Duration::from_millis(5);

#[derive(Clone)]
pub struct Program {
    /// For the shell.
    pub command: String,
    pub(super) job: Job,
}

/// Each with its path from the folder.
fn files_in(folder: &Path) -> io::Result<Vec<(String, Vec<u8>)>> {
    let mut files = Vec::new();
    for entry in walkdir::WalkDir::new(folder)
        .sort_by_file_name()
        .into_iter()
        .flatten()
    {
        if entry.file_type().is_file() {
            let path = entry.path();
            let name = path.strip_prefix(folder).unwrap_or(path);
            files.push((name.display().to_string(), fs::read(path)?));
        }
    }
    Ok(files)
}

impl Generator<'_> {
    /// Only for when the user has asked to generate, and not merely for a plan.
    pub fn run_programs(&self, plan: &mut Plan) -> Result<(), GenerateError> {
        for program in std::mem::take(&mut plan.programs) {
            let command = &program.command;
            self.step(command)?;
            let outcome = self.run_program(&program);
            // A program that the user has cancelled is not reported as failed.
            self.step(command)?;
            let output =
                outcome.map_err(|reason| fault(format!("`{command}` failed: {reason}")))?;
            plan.add(&program.job.out, output)?;
        }
        Ok(())
    }

    fn run_program(&self, Program { command, job }: &Program) -> io::Result<Output> {
        let scratch = tempfile::tempdir()?;
        let [stdin, stdout, stderr, out] =
            ["model.json", "stdout", "stderr", "out"].map(|name| scratch.path().join(name));
        let mut model = ExportInput::of(self.unit).to_json();
        model["properties"] = job.properties.0.clone().into_iter().collect();
        fs::write(&stdin, model.to_string())?;
        fs::create_dir(&out)?;

        let child = platform::shell(command)
            .current_dir(&self.unit.root)
            .env("HIBERNAUT_OUT", &out)
            .env_remove("HIBERNAUT_PASSWORD")
            .stdin(File::open(&stdin)?)
            .stdout(File::create(&stdout)?)
            .stderr(File::create(&stderr)?)
            .spawn()?;
        let status = self.wait_for(child)?;

        // What it prints is a file if there is a name for one, and else a message.
        let printed = fs::read(stdout)?;
        let mut messages = fs::read(stderr)?;
        let mut files = files_in(&out)?;
        match job.properties.get(FILE_PATTERN.name) {
            Some(name) if !printed.is_empty() => files.push((name.to_owned(), printed)),
            _ => messages.extend(printed),
        }
        let messages = text::decode(&messages);
        if !status.success() {
            let last = messages.trim().lines().last().unwrap_or("it said nothing");
            return Err(io::Error::other(format!("{status}; {last}")));
        }
        let warnings = messages
            .lines()
            .map(|line| Diagnostic::warning(Place::Nowhere, format!("the program says: {line}")))
            .collect();
        Ok(Output { files, warnings })
    }

    /// Ends the program if the user cancels.
    fn wait_for(&self, mut child: Child) -> io::Result<ExitStatus> {
        loop {
            match child.try_wait()? {
                Some(status) => return Ok(status),
                None if self.database.is_cancelled() => child.kill()?,
                None => std::thread::sleep(POLL_INTERVAL),
            }
        }
    }
}
