//! The one thread that talks to databases. It does a task at a time, and keeps a connection for
//! each configuration.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, Sender};
use std::thread::{self, JoinHandle};
use std::time::Instant;

use crate::base::journal::Journal;
use crate::run::db::{Cancel, Database, Fault, Target};
use crate::tui::app::App;
use crate::tui::event::{Mailbox, Update};

type Work = dyn Fn(&mut Database) -> Result<Update, Fault> + Send + Sync;

/// It can be run again, once a password has been asked for.
#[derive(Clone)]
pub struct Task {
    /// What the status line calls it: "Running", "Counting".
    pub label: &'static str,
    pub configuration: String,
    pub target: Target,
    pub work: Arc<Work>,
    pub failed: fn(&mut App, &Fault),
}

struct Job {
    number: u64,
    task: Task,
    password: Option<String>,
}

pub struct Worker {
    jobs: Option<Sender<Job>>,
    thread: Option<JoinHandle<()>>,
    cancel: Cancel,
    /// Every job up to this number is cancelled, even one that has not begun.
    cancelled: Arc<AtomicU64>,
    issued: u64,
    /// The task whose answer is awaited, and when it began.
    pub current: Option<(Task, Instant)>,
    /// What it is at, if it tells.
    pub step: String,
}

impl Worker {
    pub fn start(mailbox: Mailbox, journal: Journal) -> Self {
        let (jobs, queue) = mpsc::channel::<Job>();
        let (cancel, cancelled) = (Cancel::default(), Arc::new(AtomicU64::new(0)));
        let (stop, up_to) = (cancel.clone(), Arc::clone(&cancelled));
        let serve = move || {
            let mut databases: HashMap<String, (Target, Database)> = HashMap::new();
            for Job {
                number,
                task,
                password,
            } in queue
            {
                stop.withdraw();
                if number <= up_to.load(Ordering::SeqCst) {
                    stop.request();
                }
                let kept = databases
                    .remove(&task.configuration)
                    .filter(|(target, _)| *target == task.target);
                let database = kept.map_or_else(
                    || Database::new(task.target.clone(), stop.clone(), journal.clone()),
                    |(_, kept)| Ok(kept),
                );
                let outcome = database.and_then(|mut database| {
                    password
                        .into_iter()
                        .for_each(|password| database.set_password(password));
                    let outcome = (task.work)(&mut database);
                    databases.insert(task.configuration, (task.target, database));
                    outcome
                });
                mailbox.post(move |app| app.finished(number, outcome));
            }
        };
        let thread = thread::Builder::new()
            .stack_size(crate::base::parallel::STACK_SIZE)
            .spawn(serve)
            .ok();
        Self {
            jobs: Some(jobs),
            thread,
            cancel,
            cancelled,
            issued: 0,
            current: None,
            step: String::new(),
        }
    }

    /// Takes the place of the task under way.
    pub fn submit(&mut self, task: Task, password: Option<String>) {
        self.cancel();
        self.issued += 1;
        self.step.clear();
        self.current = Some((task.clone(), Instant::now()));
        self.jobs.iter().for_each(|jobs| {
            _ = jobs.send(Job {
                number: self.issued,
                task: task.clone(),
                password: password.clone(),
            })
        });
    }

    pub fn cancel(&self) {
        self.cancelled.store(self.issued, Ordering::SeqCst);
        self.cancel.request();
    }

    /// The task that this job was for, unless a later one has taken its place.
    pub fn settle(&mut self, number: u64) -> Option<Task> {
        self.current
            .take_if(|_| number == self.issued)
            .map(|(task, _)| task)
    }
}

/// A query that is left running would go on using the server after the console has gone.
impl Drop for Worker {
    fn drop(&mut self) {
        self.cancel();
        self.jobs = None;
        let _ = self.thread.take().map(JoinHandle::join);
    }
}
