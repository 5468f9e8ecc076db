//! Carrying out exporters' jobs and printing what came of them, for `generate` and `ant` alike.

use std::env;
use std::io::{self, BufWriter, Write};

use clap::Args;

use crate::base::diagnostic::Diagnostic;
use crate::base::text::{counted, printable};
use crate::cli::connection::Connection;
use crate::cli::{Failure, error, note, report};
use crate::tools::export::Exporter;
use crate::tools::generate::{Job, Plan, Status};
use crate::workspace::{Options, Unit};

#[derive(Args, Clone, Copy)]
pub struct WriteArgs {
    /// Show the plan, and change nothing
    #[arg(long)]
    dry_run: bool,
    /// Replace files that have been edited since they were generated
    #[arg(long)]
    force: bool,
}

impl WriteArgs {
    /// Whether these jobs would change the database without `--allow-writes`.
    pub fn lacks_permission(self, jobs: &[Job], options: &Options) -> bool {
        jobs.iter().any(Job::writes_to_database) && !options.allows_writes && !self.dry_run
    }
}

/// Runs jobs, and counts what they had to leave undone.
pub struct Runner {
    args: WriteArgs,
    /// Files that were not replaced, because they have been edited.
    kept_files: usize,
    pub refused_statements: usize,
}

impl Runner {
    pub fn new(args: WriteArgs) -> Self {
        Self {
            args,
            kept_files: 0,
            refused_statements: 0,
        }
    }

    /// `exporters` are all those of the launcher or the Ant task. Some defaults depend on them.
    pub fn run(
        &mut self,
        unit: &Unit,
        jobs: &[Job],
        exporters: &[Exporter],
        connection: &mut Connection,
    ) -> Result<(), Failure> {
        let mut plan = connection.generate(unit, |generator| generator.plan(jobs, exporters))?;
        if !self.args.dry_run {
            connection.generate(unit, |generator| generator.run_programs(&mut plan))?;
            self.write_files(unit, &mut plan, connection)?;
            self.execute_statements(unit, &mut plan, connection)?;
        }

        plan.warnings.iter().for_each(report);
        Ok(self.print(&plan)?)
    }

    pub fn fail_if_files_were_kept(&self) -> Result<(), Diagnostic> {
        if self.kept_files == 0 {
            return Ok(());
        }
        let message = counted(
            self.kept_files,
            "file is not as it was generated, and is kept",
            "files are not as they were generated, and are kept",
        );
        Err(error(message).with_help("replace edited files with --force"))
    }

    fn write_files(
        &mut self,
        unit: &Unit,
        plan: &mut Plan,
        connection: &mut Connection,
    ) -> Result<(), Failure> {
        for file in &mut plan.files {
            file.is_forced = self.args.force;
            if file.status == Status::Edited && !file.is_forced {
                self.kept_files += 1;
            }
        }
        connection.generate(unit, |generator| generator.write(plan))
    }

    fn execute_statements(
        &mut self,
        unit: &Unit,
        plan: &mut Plan,
        connection: &mut Connection,
    ) -> Result<(), Failure> {
        for script in plan.statements.iter().filter(|script| script.is_run) {
            let refusals = connection.generate(unit, |generator| generator.execute(script))?;
            let succeeded = counted(script.all.len() - refusals.len(), "statement", "statements");
            note(format!("ran {succeeded} on the database"));

            self.refused_statements += refusals.len();
            plan.warnings.extend(refusals);
        }
        Ok(())
    }

    /// Prints a line for each file and program, and then the statements that were not run.
    fn print(&self, plan: &Plan) -> io::Result<()> {
        let mut out = BufWriter::new(io::stdout().lock());
        let working_folder = env::current_dir().unwrap_or_default();

        for file in &plan.files {
            let status = match file.status {
                Status::Edited if file.is_forced => "replaced",
                status => status.name(),
            };
            let path = file.path();
            let path = path.strip_prefix(&working_folder).unwrap_or(&path);
            writeln!(out, "{status:<8} {}", printable(&path.to_string_lossy()))?;
        }
        for program in &plan.programs {
            writeln!(out, "{:<8} {}", "program", printable(&program.command))?;
        }
        for script in &plan.statements {
            if script.is_run && !self.args.dry_run {
                continue;
            }
            for statement in &script.all {
                for line in format!("{statement};").lines() {
                    writeln!(out, "{}", printable(line))?;
                }
            }
        }
        out.flush()?;

        if plan.files.is_empty() {
            return Ok(());
        }
        if self.args.dry_run {
            note(format!("{}; nothing is written", plan.summary()));
        } else {
            note(plan.summary());
        }
        Ok(())
    }
}
