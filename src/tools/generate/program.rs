//! A user's program as an exporter. It writes into a scratch folder, so that its files join the
//! plan like any others.

use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::time::Duration;

use super::{Generator, Job, Plan, Stop, fault};
use crate::base::diagnostic::{Diagnostic, Place};
use crate::base::platform;
use crate::tools::export::Output;
use crate::tools::export::Subject;

/// Between two looks at whether it has ended, or is to be ended.
const PAUSE: Duration = Duration::from_millis(5);

#[derive(Clone)]
pub struct Program {
    /// For the shell.
    pub command: String,
    pub(super) job: Job,
}

fn files_in(folder: &Path) -> io::Result<Vec<(String, Vec<u8>)>> {
    let entries = walkdir::WalkDir::new(folder)
        .sort_by_file_name()
        .into_iter()
        .flatten()
        .filter(|entry| entry.file_type().is_file());
    let name = |path: &Path| {
        path.strip_prefix(folder)
            .unwrap_or(path)
            .display()
            .to_string()
    };
    entries
        .map(|entry| Ok((name(entry.path()), fs::read(entry.path())?)))
        .collect()
}

impl Generator<'_> {
    /// Only for when the user has asked to generate, and not merely for a plan.
    pub fn run_programs(&self, plan: &mut Plan) -> Result<(), Stop> {
        for program in std::mem::take(&mut plan.programs) {
            self.step(&program.command)?;
            let outcome = self.run_program(&program);
            self.step(&program.command)?;
            plan.add(
                &program.job.out,
                outcome
                    .map_err(|reason| fault(format!("`{}` failed: {reason}", program.command)))?,
            )?;
        }
        Ok(())
    }

    fn run_program(&self, Program { command, job }: &Program) -> io::Result<Output> {
        let scratch = tempfile::tempdir()?;
        let [input, said, complaints, out] =
            ["model.json", "stdout", "stderr", "out"].map(|name| scratch.path().join(name));
        let mut model = Subject::of(self.unit).to_json();
        model["properties"] = job.properties.0.clone().into_iter().collect();
        fs::write(&input, model.to_string())?;
        fs::create_dir(&out)?;
        let mut child = platform::shell(command)
            .current_dir(&self.unit.root)
            .env("HIBERNAUT_OUT", &out)
            .env_remove("HIBERNAUT_PASSWORD")
            .stdin(File::open(&input)?)
            .stdout(File::create(&said)?)
            .stderr(File::create(&complaints)?)
            .spawn()?;
        let status = loop {
            match child.try_wait()? {
                Some(status) => break status,
                None if self.database.is_cancelled() => child.kill()?,
                None => std::thread::sleep(PAUSE),
            }
        };
        let (said, mut complaints, mut files) =
            (fs::read(said)?, fs::read(complaints)?, files_in(&out)?);
        match job
            .properties
            .get("file_pattern")
            .filter(|_| !said.is_empty())
        {
            Some(name) => files.push((name.to_owned(), said)),
            None => complaints.extend(said),
        }
        let complaints = crate::base::text::decode(&complaints);
        if !status.success() {
            return Err(io::Error::other(format!(
                "{status}; {}",
                complaints
                    .trim()
                    .lines()
                    .last()
                    .unwrap_or("it said nothing")
            )));
        }
        let warnings = complaints
            .lines()
            .map(|line| Diagnostic::warning(Place::Nowhere, format!("the program says: {line}")))
            .collect();
        Ok(Output { files, warnings })
    }
}
