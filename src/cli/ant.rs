//! `hibernaut ant`.

use std::path::PathBuf;

use clap::Args;

use super::args::name_and_value;
use super::connection::Connection;
use super::generate::{Runner, WriteArgs};
use super::{Failure, note, report, report_all};
use crate::base::diagnostic::Diagnostic;
use crate::base::text::printable;
use crate::tools::ant::{self, Step, Task};
use crate::tools::export::Exporter;
use crate::workspace::Options;

#[derive(Args)]
pub struct AntArgs {
    /// [default: the build's own]
    #[arg(value_name = "TARGET")]
    targets: Vec<String>,
    /// [default: build.xml in the project]
    #[arg(long, short, value_name = "F", alias = "buildfile")]
    file: Option<PathBuf>,
    /// A property of the build
    #[arg(short = 'D', value_name = "KEY=VALUE", value_parser = name_and_value)]
    properties: Vec<(String, String)>,
    #[command(flatten)]
    write: WriteArgs,
}

pub fn run(args: &AntArgs, options: &Options, connection: &mut Connection) -> Result<(), Failure> {
    let file = match &args.file {
        Some(file) => file.clone(),
        None if options.project.is_file() => options.project.clone(),
        None => options.project.join("build.xml"),
    };
    let file = file.strip_prefix(".").unwrap_or(&file);
    let steps = ant::steps(file, &args.targets, &args.properties)?;
    check_before_starting(&steps, args.write, options)?;

    let mut runner = Runner::new(args.write);
    for step in &steps {
        match step {
            Step::Target(name) => report(printable(&format!("{name}:"))),
            Step::Skipped(name) => note(format!("skipped <{name}>")),
            Step::Tool(task) => run_task(task, options, &mut runner, connection)?,
        }
    }
    Ok(runner.fail_if_files_were_kept()?)
}

/// A build that would have to stop halfway is not started.
fn check_before_starting(
    steps: &[Step],
    write: WriteArgs,
    options: &Options,
) -> Result<(), Diagnostic> {
    let mut has_task = false;
    for step in steps {
        let Step::Tool(task) = step else { continue };
        if write.lacks_permission(&task.jobs, options) {
            let message = "`<hbm2ddl>` would change the database, so the build is not started";
            let help = "allow it with --allow-writes, or set export=\"false\"";
            return Err(Diagnostic::error(&task.location, message).with_help(help));
        }
        has_task = true;
    }

    if !has_task {
        report("warning: these targets have no <hibernatetool> task");
    }
    Ok(())
}

fn run_task(
    task: &Task,
    options: &Options,
    runner: &mut Runner,
    connection: &mut Connection,
) -> Result<(), Failure> {
    task.warnings.iter().for_each(report);
    let mut unit = task.load(options)?;
    if unit.awaits_catalog() {
        connection.read_catalog(&mut unit)?;
    }
    report_all(&unit.diagnostics)?;

    // One by one, as a query may want the tables that the exporter before it makes.
    let exporters: Vec<Exporter> = task.jobs.iter().map(|job| job.exporter).collect();
    for job in task.jobs.chunks(1) {
        runner.run(&unit, job, &exporters, connection)?;
    }
    Ok(())
}
