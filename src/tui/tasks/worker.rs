//! The one thread that talks to databases. It does a task at a time, and keeps a connection for
//! each configuration.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, JoinHandle};
use std::time::Instant;

use super::{Outcome, Task};
use crate::base::journal::Journal;
use crate::base::parallel::STACK_SIZE;
use crate::run::db::{Cancel, Database, Target};
use crate::tui::event::{Event, Mailbox};

/// Tells one run of a task from all others.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct JobId(u64);

struct Job {
    id: JobId,
    task: Task,
    password: Option<String>,
}

/// The task whose answer is awaited.
pub struct Current {
    pub task: Task,
    pub started: Instant,
    /// What it is at, if it tells.
    pub step: Option<String>,
}

pub struct Worker {
    jobs: Option<Sender<Job>>,
    thread: Option<JoinHandle<()>>,
    cancel: Cancel,
    /// Every job up to this number is cancelled, even one that has not begun.
    cancelled: Arc<AtomicU64>,
    latest: JobId,
    pub current: Option<Current>,
}

impl Worker {
    pub fn start(mailbox: Mailbox, journal: Journal) -> Self {
        let (jobs, queue) = mpsc::channel();
        let cancel = Cancel::default();
        let cancelled = Arc::new(AtomicU64::new(0));
        let connections = Connections {
            by_configuration: HashMap::new(),
            cancel: cancel.clone(),
            cancelled: Arc::clone(&cancelled),
            mailbox,
            journal,
        };
        let thread = thread::Builder::new()
            .stack_size(STACK_SIZE)
            .spawn(move || connections.serve(queue));
        Self {
            jobs: Some(jobs),
            thread: thread.ok(),
            cancel,
            cancelled,
            latest: JobId(0),
            current: None,
        }
    }

    /// Takes the place of the task under way.
    pub fn submit(&mut self, task: Task, password: Option<String>) {
        self.cancel();
        self.latest.0 += 1;
        self.current = Some(Current {
            task: task.clone(),
            started: Instant::now(),
            step: None,
        });
        if let Some(jobs) = &self.jobs {
            let _ = jobs.send(Job {
                id: self.latest,
                task,
                password,
            });
        }
    }

    pub fn cancel(&self) {
        self.cancelled.store(self.latest.0, Ordering::SeqCst);
        self.cancel.request();
    }

    pub fn finish(&mut self, job: JobId) -> Option<Task> {
        if job != self.latest {
            return None;
        }
        self.current.take().map(|current| current.task)
    }
}

/// A query that is left running would go on using the server after the console has gone.
impl Drop for Worker {
    fn drop(&mut self) {
        self.cancel();
        self.jobs = None;
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}

/// The worker's side of the channel.
struct Connections {
    by_configuration: HashMap<String, (Target, Database)>,
    cancel: Cancel,
    cancelled: Arc<AtomicU64>,
    mailbox: Mailbox,
    journal: Journal,
}

impl Connections {
    fn serve(mut self, queue: Receiver<Job>) {
        for job in queue {
            self.cancel.withdraw();
            if job.id.0 <= self.cancelled.load(Ordering::SeqCst) {
                self.cancel.request();
            }
            let outcome = self.run(job.task, job.password);
            self.mailbox.post(Event::TaskFinished(job.id, outcome));
        }
    }

    fn run(&mut self, task: Task, password: Option<String>) -> Outcome {
        let mut database = match self.by_configuration.remove(&task.configuration) {
            Some((target, kept)) if target == task.target => kept,
            _ => Database::new(
                task.target.clone(),
                self.cancel.clone(),
                self.journal.clone(),
            ),
        };
        if let Some(password) = password {
            database.set_password(password);
        }
        let progress = |step: &str| self.mailbox.post(Event::TaskProgress(step.to_owned()));
        let outcome = (task.work)(&mut database, &progress);
        self.by_configuration
            .insert(task.configuration, (task.target, database));
        outcome
    }
}
