//! Work on a database: the one task that is under way, and the transaction that is open.

mod uncommitted;
mod worker;

use std::sync::Arc;

pub use uncommitted::{Change, Ending, OpenTransaction, write_request};
pub use worker::JobId;
use worker::Worker;

use super::command::Common;
use super::dialogs::Prompt;
use super::event::Mailbox;
use super::keymap::Keymap;
use super::open_project::{ProjectRequest, forms};
use super::request::{Notice, Request};
use super::sentence;
use super::widgets::Field;
use crate::base::journal::Journal;
use crate::read::reveng::Rules;
use crate::run::db::{Database, Fault, Target};
use crate::workspace::Unit;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TaskKind {
    Run,
    Count,
    Explain,
    /// Loading an association.
    Load,
    /// Saving a result to a file.
    Save,
    /// Changing data, committing or rolling back.
    Write,
    ReadCatalog,
    Plan,
    Generate,
}

impl TaskKind {
    /// For the bar.
    fn label(self) -> &'static str {
        match self {
            Self::Run => "Running",
            Self::Count => "Counting",
            Self::Explain => "Explaining",
            Self::Load => "Loading",
            Self::Save => "Saving",
            Self::Write => "Writing",
            Self::ReadCatalog => "Reading the catalog",
            Self::Plan => "Planning",
            Self::Generate => "Generating",
        }
    }

    /// Another task does not take the place of one that writes files or data.
    fn writes(self) -> bool {
        matches!(self, Self::Save | Self::Write | Self::Generate)
    }
}

/// Tells the bar what a task is at.
pub type Progress<'a> = &'a dyn Fn(&str);

/// What is to happen after a task.
pub type Outcome = Result<Request, Fault>;

/// What a task does on the worker's thread.
type Work = dyn Fn(&mut Database, Progress<'_>) -> Outcome + Send + Sync;

/// It can be run again, once a password has been asked for.
#[derive(Clone)]
pub struct Task {
    pub kind: TaskKind,
    /// Each configuration has a connection of its own.
    pub configuration: String,
    pub target: Target,
    pub work: Arc<Work>,
    pub on_failure: fn(&Fault) -> Request,
}

impl Task {
    /// Starts a task on a configuration's database, or asks for one if it has none.
    pub fn request(
        kind: TaskKind,
        unit: &Unit,
        on_failure: fn(&Fault) -> Request,
        work: impl Fn(&mut Database, Progress<'_>) -> Outcome + Send + Sync + 'static,
    ) -> Request {
        match &unit.target {
            Ok(target) => {
                let task = Self {
                    kind,
                    configuration: unit.name.clone(),
                    target: target.clone(),
                    work: Arc::new(work),
                    on_failure,
                };
                TaskRequest::Start(task).into()
            }
            Err(fault) => Request::from(Notice::DatabaseFailed(sentence(&fault.summary())))
                .then(forms::connect(unit, &fault.message)),
        }
    }

    /// A refused login also asks for a password, with which the task runs again.
    pub fn failed(self, fault: &Fault) -> Request {
        let report = (self.on_failure)(fault);
        let Fault::Login(reason) = fault else {
            return report;
        };
        let title = format!("Password for {}", self.target);
        let retry = move |password: &str| {
            Ok(TaskRequest::Retry {
                task: self.clone(),
                password: password.to_owned(),
            }
            .into())
        };
        let prompt = Prompt::new(title, sentence(reason), Field::default().masked(), retry);
        report.then(Request::open(prompt))
    }
}

/// For a task whose failure should leave the results as they are.
pub fn warn_of(fault: &Fault) -> Request {
    Request::warn(sentence(&fault.to_string()))
}

/// For a task whose failure takes the place of the results.
pub fn announce(fault: &Fault) -> Request {
    Notice::DatabaseFailed(sentence(&fault.to_string())).into()
}

/// Reads the schemas that `rules` select, and has the project loaded again with them.
pub fn read_catalog(unit: &Unit, rules: Option<&Rules>) -> Request {
    if unit
        .reverse
        .as_ref()
        .is_some_and(|reverse| reverse.saved_catalog.is_some())
    {
        return ProjectRequest::Reload.into();
    }
    let (name, schemas) = (unit.name.clone(), unit.schemas(rules));
    let on_failure = |fault: &Fault| warn_of(fault).then(announce(fault));
    Task::request(
        TaskKind::ReadCatalog,
        unit,
        on_failure,
        move |database, progress| {
            let catalog = Arc::new(database.catalog(&schemas, progress)?);
            Ok(ProjectRequest::UseCatalog {
                configuration: name.clone(),
                catalog,
            }
            .into())
        },
    )
}

/// By the configuration's own rules.
pub fn read_own_catalog(unit: &Unit) -> Request {
    read_catalog(unit, unit.reverse.as_ref().map(|reverse| &reverse.rules))
}

pub enum TaskRequest {
    /// It takes the place of the task under way, unless that writes.
    Start(Task),
    Retry {
        task: Task,
        password: String,
    },
    /// Reads the configuration's catalog, unless that is at hand or on its way.
    NeedCatalog(Arc<Unit>),
    Change(Change),
    Changed {
        change: Change,
        rows: Result<u64, Fault>,
        is_transaction_open: bool,
    },
    ShowTransaction,
    EndTransaction(Ending),
    TransactionEnded,
}

pub struct Tasks {
    worker: Worker,
    transaction: Option<OpenTransaction>,
}

impl Tasks {
    pub fn start(mailbox: Mailbox, journal: Journal) -> Self {
        Self {
            worker: Worker::start(mailbox, journal),
            transaction: None,
        }
    }

    pub fn is_busy(&self) -> bool {
        self.running().is_some()
    }

    fn running(&self) -> Option<TaskKind> {
        self.worker
            .current
            .as_ref()
            .map(|current| current.task.kind)
    }

    /// Such as `Reading the catalog: keys… 1.5 s`.
    pub fn progress(&self) -> Option<String> {
        let current = self.worker.current.as_ref()?;
        let label = current.task.kind.label();
        let seconds = current.started.elapsed().as_secs_f32();
        Some(match &current.step {
            Some(step) => format!("{label}: {step}… {seconds:.1} s"),
            None => format!("{label}… {seconds:.1} s"),
        })
    }

    pub fn transaction(&self) -> Option<&OpenTransaction> {
        self.transaction.as_ref()
    }

    pub fn set_step(&mut self, step: String) {
        if let Some(current) = &mut self.worker.current {
            current.step = Some(step);
        }
    }

    pub fn cancel(&mut self) {
        self.worker.cancel();
    }

    /// The task that this job was for, unless a later one has taken its place.
    pub fn finish(&mut self, job: JobId) -> Option<Task> {
        self.worker.finish(job)
    }

    /// Returns what is to happen next.
    pub fn handle(&mut self, request: TaskRequest, keymap: &Keymap) -> Request {
        match request {
            TaskRequest::Start(task) => return self.submit(task, keymap),
            TaskRequest::Retry { task, password } => self.worker.submit(task, Some(password)),
            TaskRequest::NeedCatalog(unit) => {
                if unit.catalog.is_none() && self.running() != Some(TaskKind::ReadCatalog) {
                    return read_own_catalog(&unit);
                }
            }
            TaskRequest::Change(change) => return self.change(change),
            TaskRequest::Changed {
                change,
                rows,
                is_transaction_open,
            } => {
                let was_rolled_back = !is_transaction_open && self.transaction.take().is_some();
                return match rows {
                    Ok(rows) if is_transaction_open => self.record(change, rows),
                    Ok(_) => Request::tell("Done, and committed."),
                    Err(fault) if was_rolled_back => uncommitted::all_failed(&fault),
                    Err(fault) => uncommitted::one_failed(&fault),
                };
            }
            TaskRequest::ShowTransaction => return self.show_transaction(),
            TaskRequest::EndTransaction(ending) => return self.end_transaction(ending),
            TaskRequest::TransactionEnded => self.transaction = None,
        }
        Request::NOTHING
    }

    fn submit(&mut self, task: Task, keymap: &Keymap) -> Request {
        if let Some(running) = self.running()
            && running.writes()
        {
            let (doing, cancel) = (
                running.label().to_lowercase(),
                keymap.mention(Common::Cancel),
            );
            return Request::warn(format!("Still {doing}. Wait, or cancel with {cancel}."));
        }
        if task.kind == TaskKind::Generate && self.transaction.is_some() {
            return Request::warn("Commit or roll back first.");
        }
        self.worker.submit(task, None);
        Request::NOTHING
    }
}
