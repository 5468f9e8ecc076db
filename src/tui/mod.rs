//! The console. One thread draws and handles keys; reading projects, querying and saving report to
//! it from others.
//!
//! An [`event`] reaches the [`app`], which routes it to a [`screen`] or to one of the [`dialogs`].
//! These read the rest of the console through a [`context`], and answer with a [`request`].

mod app;
mod bar;
mod command;
mod context;
mod dialogs;
mod disk_file;
mod escapes;
mod event;
mod key_press;
mod keymap;
mod log;
mod menus;
mod open_project;
mod preferences;
mod request;
mod screen;
mod screens;
mod store;
mod tasks;
mod terminal;
#[cfg(test)]
mod tests;
mod theme;
mod widgets;

use std::io::{self, BufWriter, IsTerminal, Stdout};
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;

use app::{App, Effect, Setup};
use event::{Event, Mailbox};
use preferences::Environment;
use ratatui::Terminal;
use ratatui::backend::CrosstermBackend;
use terminal::Takeover;

use crate::base::journal::Journal;
use crate::workspace::Options;

/// How often the time taken is redrawn while a query runs.
const TICK: Duration = Duration::from_millis(200);

pub fn run(options: Options, journal: Journal, is_demo: bool) -> io::Result<()> {
    if !io::stdout().is_terminal() {
        return Err(io::Error::other(
            "the console needs a terminal; in a script, use `hibernaut query`",
        ));
    }
    let (sender, events) = mpsc::channel();
    let mailbox = Mailbox(sender);
    terminal::quit_on_signals(mailbox.clone())?;

    // Made first and so dropped last: the terminal is given back before the wait for a query to
    // stop.
    let setup = Setup {
        options,
        environment: Environment::of_process(),
        journal,
        is_demo,
    };
    let mut app = App::new(setup, screens::REGISTRY, mailbox.clone());
    let takeover = Takeover::begin()?;
    let mut output = Terminal::new(CrosstermBackend::new(BufWriter::new(io::stdout())))?;
    let read_more = terminal::read_input(mailbox);

    let outcome = event_loop(&mut app, &mut output, &takeover, &events, &read_more);
    // Its own clean-up would complain on standard error if the terminal has gone, and the takeover
    // does the same work.
    std::mem::forget(output);
    outcome
}

fn event_loop(
    app: &mut App,
    output: &mut Terminal<CrosstermBackend<BufWriter<Stdout>>>,
    takeover: &Takeover,
    events: &Receiver<Event>,
    read_more: &Sender<()>,
) -> io::Result<()> {
    loop {
        output.draw(|frame| app.draw(frame))?;

        // An idle console waits without end.
        let first = if app.is_busy() {
            events.recv_timeout(TICK).ok()
        } else {
            events.recv().ok()
        };
        let batch: Vec<Event> = first.into_iter().chain(events.try_iter()).collect();
        let had_input = batch.iter().any(|event| matches!(event, Event::Input(_)));
        for event in batch {
            app.handle(event);
        }

        for effect in app.take_effects() {
            match effect {
                Effect::Quit => return Ok(()),
                Effect::Copy(text) => takeover.copy(&text)?,
                Effect::Edit { text, extension } => {
                    app.handle(Event::EditedExternally(takeover.edit(&text, extension)));
                    output.resize(output.size()?.into())?;
                }
            }
        }
        if had_input {
            let _ = read_more.send(());
        }
    }
}

/// A message of ours, which starts in lower case, as a sentence of its own.
fn sentence(message: &str) -> String {
    crate::base::names::capitalised(message)
}
