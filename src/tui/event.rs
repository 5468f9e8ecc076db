//! Everything that can happen to the console arrives on one channel.

use std::sync::mpsc::{self, Sender};
use std::thread;
use std::time::Duration;

use super::app::App;

/// What a job on another thread has to tell.
pub type Update = Box<dyn FnOnce(&mut App) + Send>;

pub enum Event {
    /// All the input that was waiting, so that a burst of it is drawn once.
    Input(Vec<crossterm::event::Event>),
    Update(Update),
}

#[derive(Clone)]
pub struct Mailbox(pub Sender<Event>);

impl Mailbox {
    /// Nothing happens if the console has closed.
    pub fn post(&self, update: impl FnOnce(&mut App) + Send + 'static) {
        let _ = self.0.send(Event::Update(Box::new(update)));
    }

    /// `work` is done on a thread of its own, and `then` on the console's.
    pub fn spawn<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
        then: impl FnOnce(&mut App, T) + Send + 'static,
    ) {
        Lane::start(self.clone(), Duration::ZERO).run(work, then);
    }
}

type Job = Box<dyn FnOnce() -> Update + Send>;

/// A thread for one kind of job, of which only the newest matters.
pub struct Lane(Sender<Job>);

impl Lane {
    /// A job starts once no newer one has come for as long as `settling`.
    pub fn start(mailbox: Mailbox, settling: Duration) -> Self {
        let (jobs, queue) = mpsc::channel::<Job>();
        let _ = thread::Builder::new()
            .stack_size(crate::base::parallel::STACK_SIZE)
            .spawn(move || {
                while let Ok(first) = queue.recv() {
                    let newest = std::iter::from_fn(|| queue.recv_timeout(settling).ok()).last();
                    mailbox.post(newest.unwrap_or(first)());
                }
            });
        Self(jobs)
    }

    /// `work` is done on the lane's thread, and `then` on the console's.
    pub fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
        then: impl FnOnce(&mut App, T) + Send + 'static,
    ) {
        let _ = self.0.send(Box::new(|| {
            let outcome = work();
            Box::new(|app| then(app, outcome))
        }));
    }
}
