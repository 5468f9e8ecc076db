//! Everything that can happen to the console arrives on one channel.

use std::sync::mpsc::{self, Sender};
use std::time::Duration;
use std::{io, iter, thread};

use super::open_project::{CodeQueries, Loaded};
use super::request::Request;
use super::tasks::{JobId, Outcome};
use crate::base::journal::Entry;
use crate::base::parallel::STACK_SIZE;

pub enum Event {
    /// All the input that was waiting, so that a burst of it is drawn once.
    Input(Vec<crossterm::event::Event>),
    /// A signal has come, or the terminal has gone.
    Terminated,
    /// The user's editor has ended.
    EditedExternally(io::Result<String>),
    ProjectLoaded(Loaded),
    QueriesChecked(CodeQueries),
    /// What the task under way is at.
    TaskProgress(String),
    TaskFinished(JobId, Outcome),
    Logged(Entry),
    /// The outcome of a job that a screen has started.
    Request(Request),
}

#[derive(Clone)]
pub struct Mailbox(pub Sender<Event>);

impl Mailbox {
    /// Nothing happens if the console has closed.
    pub fn post(&self, event: Event) {
        let _ = self.0.send(event);
    }

    pub fn request(&self, request: impl Into<Request>) {
        self.post(Event::Request(request.into()));
    }

    /// Does `work` on a thread of its own, and posts its outcome.
    pub fn spawn<R: Into<Request>>(&self, work: impl FnOnce() -> R + Send + 'static) {
        let mailbox = self.clone();
        let _ = thread::Builder::new()
            .stack_size(STACK_SIZE)
            .spawn(move || mailbox.request(work()));
    }
}

type Job = Box<dyn FnOnce() -> Request + Send>;

/// A thread for one kind of job, of which only the newest matters.
pub struct Debouncer(Sender<Job>);

impl Debouncer {
    /// A job starts once no newer one has come for as long as `pause`.
    pub fn start(mailbox: Mailbox, pause: Duration) -> Self {
        let (jobs, queue) = mpsc::channel::<Job>();
        let serve = move || {
            while let Ok(first) = queue.recv() {
                let newest = iter::from_fn(|| queue.recv_timeout(pause).ok()).last();
                mailbox.request(newest.unwrap_or(first)());
            }
        };
        let _ = thread::Builder::new().stack_size(STACK_SIZE).spawn(serve);
        Self(jobs)
    }

    /// Posts the outcome of `work`, unless a newer job takes its place.
    pub fn run<R: Into<Request>>(&self, work: impl FnOnce() -> R + Send + 'static) {
        let _ = self.0.send(Box::new(|| work().into()));
    }
}
