//! The command line. Data goes to standard output, and everything else to standard error.

mod ant;
mod args;
mod check;
mod connection;
mod diagram;
mod generate;
mod help;
mod load;
mod model;
mod new;
mod query;
mod shell;

use std::fmt::Display;
use std::fs::OpenOptions;
use std::io::{self, Write};
use std::process::ExitCode;

use args::{Arguments, Command, CommonArgs};
use clap::Parser;
use connection::Connection;

use crate::base::diagnostic::{Diagnostic, Place};
use crate::base::journal::{Journal, Level};
use crate::base::text::{printable, width};
use crate::run::demo::Demo;
use crate::workspace::Options;

/// The other fronts, which the command line starts but does not know.
#[derive(Clone, Copy)]
pub struct Fronts {
    pub console: fn(options: Options, journal: Journal, is_demo: bool) -> io::Result<()>,
    /// Unless the user has named the project, the editor names it.
    pub language_server: fn(options: Options, is_project_named: bool) -> io::Result<()>,
}

/// Why a command did not succeed.
enum Failure {
    /// Standard error has the reason already.
    Reported,
    Fault(Box<Diagnostic>),
    Io(io::Error),
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Fault(Box::new(diagnostic))
    }
}

impl From<io::Error> for Failure {
    fn from(fault: io::Error) -> Self {
        Self::Io(fault)
    }
}

fn error(message: impl ToString) -> Diagnostic {
    Diagnostic::error(Place::Nowhere, message.to_string())
}

fn warning(message: impl Into<String>) -> Diagnostic {
    Diagnostic::warning(Place::Nowhere, message)
}

/// Writes a line to standard error. Unlike `eprintln!`, it does not panic when that is closed.
fn report(message: impl Display) {
    let _ = writeln!(io::stderr(), "{message}");
}

fn note(text: impl Display) {
    report(printable(&format!("note: {text}")));
}

/// Reports every diagnostic, and fails if one of them is an error.
fn report_all(diagnostics: &[Diagnostic]) -> Result<(), Failure> {
    diagnostics.iter().for_each(report);
    if diagnostics.iter().any(Diagnostic::is_error) {
        return Err(Failure::Reported);
    }
    Ok(())
}

/// `text`, and then spaces up to a width in terminal cells.
fn padded(text: &str, cells: usize) -> String {
    format!("{text}{}", " ".repeat(cells.saturating_sub(width(text))))
}

pub fn run(fronts: Fronts) -> ExitCode {
    let outcome = match Arguments::try_parse() {
        Ok(arguments) => execute(&arguments, fronts),
        Err(refusal) => match help::requested_topic(refusal) {
            Ok(topic) => topic.print().map_err(Failure::Io),
            // This is also how clap prints `--help` and `--version`.
            Err(refusal) => refusal.exit(),
        },
    };

    match outcome {
        Ok(()) => return ExitCode::SUCCESS,
        // The reader has seen enough, as `head` does.
        Err(Failure::Io(reason)) if reason.kind() == io::ErrorKind::BrokenPipe => {
            return ExitCode::SUCCESS;
        }
        Err(Failure::Io(reason)) => report(error(reason)),
        Err(Failure::Fault(diagnostic)) => report(diagnostic),
        Err(Failure::Reported) => {}
    }
    ExitCode::FAILURE
}

fn execute(arguments: &Arguments, fronts: Fronts) -> Result<(), Failure> {
    let common = &arguments.common;
    let mut options = arguments.options();

    // The demo's folder is removed when this is dropped.
    let mut demo = None;
    if arguments.uses_demo() {
        options.project = demo.insert(Demo::unpack()?).path();
    }

    let journal = open_journal(common)?;
    let Some(command) = &arguments.command else {
        return open_console(fronts, options, journal, arguments);
    };
    let connection = |journal| Connection::new(echo_to_stderr(journal, common));

    match command {
        Command::Demo => open_console(fronts, options, journal, arguments),
        Command::Query(args) => query::run(args, &options, &mut connection(journal)),
        Command::Translate(args) => query::translate(args, &options, &mut connection(journal)),
        Command::Model { format } => model::run(*format, &options, &mut connection(journal)),
        Command::Check(args) => check::run(args, &options, &mut connection(journal)),
        Command::Diagram(args) => diagram::run(args, &options, &mut connection(journal)),
        Command::Generate(args) => generate::run(args, &options, &mut connection(journal)),
        Command::Ant(args) => ant::run(args, &options, &mut connection(journal)),
        Command::Catalog => model::print_catalog(options, &mut connection(journal)),
        Command::New(command) => new::run(command, &options),
        Command::Completions { shell } => Ok(shell::print_completions(*shell)?),
        Command::Man { folder } => Ok(shell::write_man_pages(folder.as_deref())?),
        Command::Lsp { .. } => {
            let is_project_named = common.project.is_some() || common.demo;
            Ok((fronts.language_server)(options, is_project_named)?)
        }
    }
}

fn open_console(
    fronts: Fronts,
    options: Options,
    journal: Journal,
    arguments: &Arguments,
) -> Result<(), Failure> {
    // A wrong path is better reported here than on a screen that is about to vanish.
    if let Err(reason) = options.project.metadata() {
        let path = options.project.display();
        return Err(error(format!("cannot open `{path}`: {reason}")).into());
    }
    Ok((fronts.console)(options, journal, arguments.uses_demo())?)
}

fn open_journal(common: &CommonArgs) -> Result<Journal, Diagnostic> {
    let Some(path) = &common.log_file else {
        return Ok(Journal::default());
    };
    let file = OpenOptions::new()
        .create(true)
        .append(true)
        .open(path)
        .map_err(|reason| error(format!("cannot write `{}`: {reason}", path.display())))?;
    Ok(Journal::default().with_file(file, common.log_level.unwrap_or(Level::Info)))
}

/// Warnings always reach standard error. `--log-level` applies there only if there is no log file.
fn echo_to_stderr(journal: Journal, common: &CommonArgs) -> Journal {
    let most_detailed = match (common.log_level, &common.log_file) {
        (Some(level), None) => level,
        _ => Level::Warn,
    };
    journal.with_listener(move |entry| {
        // An error ends the command, which reports it itself.
        if entry.level == Level::Error || entry.level > most_detailed {
            return;
        }
        for line in entry.text.lines() {
            report(format!("{}: {}", entry.level.name(), printable(line)));
        }
    })
}
