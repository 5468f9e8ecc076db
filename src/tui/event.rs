//! Everything that can happen to the console arrives on one channel.

use std::sync::mpsc::Sender;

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
}
