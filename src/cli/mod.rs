//! The command line. Data goes to standard output, and everything else to standard error.

mod args;
mod check;
mod connection;
mod diagram;
mod generate;
mod model;
mod new;
mod query;
mod shell;

use std::fs::OpenOptions;
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use args::{Arguments, Command, Common};
use clap::Parser;
use connection::Session;

use crate::base::diagnostic::{Diagnostic, Place};
use crate::base::journal::{Journal, Level};
use crate::base::text::{counted, printable};
use crate::model::HibernateVersion;
use crate::run::demo::Demo;
use crate::workspace::{Options, Unit};

/// Of a project's problems, the few that a command shows before it gets on with its own work.
const PROBLEMS_SHOWN: usize = 5;

/// The other fronts, which the command line starts but does not know.
#[derive(Clone, Copy)]
pub struct Fronts {
    /// With the journal, and whether it is on the built-in example.
    pub console: fn(Options, Journal, bool) -> io::Result<()>,
    /// With whether the user has named the project, which is otherwise the editor's to name.
    pub language_server: fn(Options, bool) -> io::Result<()>,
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

fn fault(message: impl ToString) -> Diagnostic {
    Diagnostic::error(Place::Nowhere, message.to_string())
}

/// Unlike `eprintln!`, it does not panic when standard error is closed.
fn say(message: impl std::fmt::Display) {
    let _ = writeln!(io::stderr(), "{message}");
}

pub fn run(fronts: Fronts) -> ExitCode {
    match execute(Arguments::parse(), fronts) {
        Ok(()) => return ExitCode::SUCCESS,
        // The reader has seen enough, as `head` does.
        Err(Failure::Io(closed)) if closed.kind() == io::ErrorKind::BrokenPipe => {
            return ExitCode::SUCCESS;
        }
        Err(Failure::Io(other)) => say(fault(other)),
        Err(Failure::Fault(diagnostic)) => say(diagnostic),
        Err(Failure::Reported) => {}
    }
    ExitCode::FAILURE
}

fn execute(
    Arguments {
        path,
        command,
        common,
        reverse,
    }: Arguments,
    fronts: Fronts,
) -> Result<(), Failure> {
    let demo = (common.demo || matches!(command, Some(Command::Demo)))
        .then(Demo::unpack)
        .transpose()?;
    let options = Options {
        project: demo
            .as_ref()
            .map(Demo::path)
            .or(common.project.clone())
            .or(path)
            .unwrap_or_else(|| ".".into()),
        config: common.config.clone(),
        classpath: common
            .classpath
            .iter()
            .flat_map(std::env::split_paths)
            .filter_map(classpath_entry)
            .collect(),
        url: common.url.clone(),
        user: common.user.clone(),
        version: common.hibernate.map(HibernateVersion),
        profile: common.profile.clone(),
        overrides: reverse.overrides(),
        draft: None,
        sandbox: common.sandbox,
        allows_writes: common.allow_writes,
        filters: common.filters.clone(),
        is_literal: false,
        connects: matches!(
            command,
            None | Some(
                Command::Check(args::Check { schema: true, .. })
                    | Command::Demo
                    | Command::Query(_)
                    | Command::Generate(_)
                    | Command::Ant(_)
            )
        ),
    };
    let journal = journal(&common)?;
    let Some(command) = command.filter(|command| !matches!(command, Command::Demo)) else {
        // A wrong path is better told here than on a screen that is about to vanish.
        let unreadable = |reason| {
            fault(format!(
                "cannot open `{}`: {reason}",
                options.project.display()
            ))
        };
        options.project.metadata().map_err(unreadable)?;
        return Ok((fronts.console)(options, journal, demo.is_some())?);
    };
    let echoed = common
        .log_level
        .filter(|_| common.log_file.is_none())
        .unwrap_or(Level::Warn);
    // Errors end the command, which reports them itself.
    let session = &mut Session::new(journal.with_listener(move |entry| {
        if entry.level != Level::Error && entry.level <= echoed {
            entry
                .text
                .lines()
                .for_each(|line| say(format!("{}: {}", entry.level.name(), printable(line))));
        }
    }));
    match command {
        Command::Demo => Ok(()),
        Command::Completions { shell } => Ok(shell::print_completions(shell)?),
        Command::Man { folder } => Ok(shell::write_manual(folder.as_deref())?),
        Command::Check(asked) => check::run(&options, &asked, session),
        Command::Lsp { .. } => Ok((fronts.language_server)(
            options,
            common.project.is_some() || common.demo,
        )?),
        Command::New(wanted) => new::run(&options, &wanted),
        Command::Diagram(asked) => diagram::run(&load_reporting(&options, session)?, &asked),
        Command::Generate(asked) => generate::generate(&options, &asked, session),
        Command::Ant(asked) => generate::ant(&options, &asked, session),
        Command::Model { format } => model::print(&load(&options, session)?, format),
        Command::Catalog => print_catalog(options, session),
        Command::Translate(translate) => {
            query::translate(&load_reporting(&options, session)?, &translate)
        }
        Command::Query(query) => query::run(
            &load_reporting(&options, session)?,
            &query,
            options.allows_writes,
            session,
        ),
    }
}

fn print_catalog(mut options: Options, session: &mut Session) -> Result<(), Failure> {
    options.overrides.push(("reverse", "true".to_owned()));
    let unit = load(&options, session)?;
    let catalog = unit.catalog.ok_or_else(|| {
        unit.diagnostics
            .into_iter()
            .find(Diagnostic::is_error)
            .unwrap_or(fault("there is no catalog"))
    })?;
    Ok(io::stdout().write_all(catalog.to_json().as_bytes())?)
}

/// `lib/*` means the jars in a folder, which are found when the folder is.
fn classpath_entry(path: PathBuf) -> Option<PathBuf> {
    let path = if path.ends_with("*") {
        path.with_file_name(".")
    } else {
        path
    };
    Some(path).filter(|path| !path.as_os_str().is_empty())
}

fn journal(common: &Common) -> Result<Journal, Diagnostic> {
    let Some(path) = &common.log_file else {
        return Ok(Journal::default());
    };
    let file = OpenOptions::new().create(true).append(true).open(path);
    let file =
        file.map_err(|reason| fault(format!("cannot write `{}`: {reason}", path.display())))?;
    Ok(Journal::default().with_file(file, common.log_level.unwrap_or(Level::Info)))
}

fn load(options: &Options, session: &mut Session) -> Result<Unit, Failure> {
    let project = options.open()?;
    let chosen = options.choose(&project)?;
    if options.config.is_none() && !chosen.is_default && project.candidates.len() > 1 {
        let others = project
            .candidates
            .iter()
            .filter(|other| other.name != chosen.name);
        let others: Vec<&str> = others.map(|other| other.name.as_str()).collect();
        say(printable(&format!(
            "note: using {}; --config also takes {}",
            chosen.file,
            others.join(", ")
        )));
    }
    let mut unit = options.load(&project, chosen);
    if let Some(reverse) = unit.reverse.as_ref().filter(|reverse| reverse.is_found) {
        say(printable(&format!(
            "note: using {}",
            reverse
                .file
                .strip_prefix(&unit.root)
                .unwrap_or(&reverse.file)
                .display()
        )));
    }
    if unit.awaits_catalog() {
        session.read_catalog(&mut unit)?;
    }
    Ok(unit)
}

/// A fault in one mapping does not stop a query on the others.
fn load_reporting(options: &Options, session: &mut Session) -> Result<Unit, Failure> {
    let unit = load(options, session)?;
    if unit.sandbox.is_some() && !options.sandbox {
        say("note: the project's database is in memory, so this runs on a sandbox");
    }
    let mut problems: Vec<&Diagnostic> = unit.diagnostics.iter().collect();
    problems.sort_by_key(|problem| problem.severity);
    problems.iter().take(PROBLEMS_SHOWN).for_each(say);
    if let Some(rest @ 1..) = problems.len().checked_sub(PROBLEMS_SHOWN) {
        say(format!(
            "note: `hibernaut model` lists {}",
            counted(rest, "more problem", "more problems")
        ));
    }
    let defined = || unit.model.filters.iter().map(|filter| filter.name.as_str());
    if let Some(name) = options
        .filters
        .iter()
        .find(|name| defined().all(|known| known != *name))
    {
        return Err(fault(format!("there is no filter `{name}`"))
            .suggesting(name, defined())
            .into());
    }
    // Without the rules that the user has asked for, the model would be another one.
    let is_spoilt = unit.reverse.is_some() && unit.diagnostics.iter().any(Diagnostic::is_error);
    if unit.model.entities.is_empty() || is_spoilt {
        Err(Failure::Reported)
    } else {
        Ok(unit)
    }
}
