//! The console. One thread draws and handles keys; reading projects, querying and saving report to
//! it from others.

mod actions;
mod app;
mod command;
mod dialogs;
mod disk_file;
mod escapes;
mod event;
mod keys;
mod log;
mod menus;
mod open_project;
mod preferences;
mod screens;
mod store;
mod tasks;
mod terminal;
#[cfg(test)]
mod tests;
mod theme;
mod widgets;

use std::io::{self, BufWriter, IsTerminal};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use app::{App, Effect};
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
    let mut app = App::new(
        options,
        Environment::of_process(),
        journal,
        mailbox.clone(),
        is_demo,
    );
    let takeover = Takeover::begin()?;
    let mut screen = Terminal::new(CrosstermBackend::new(BufWriter::new(io::stdout())))?;
    let go_on = terminal::read_input(mailbox);
    let outcome = (|| loop {
        screen.draw(|frame| app.draw(frame))?;
        let mut had_input = false;
        for event in next(&events, app.worker.current.is_some()) {
            had_input |= matches!(event, Event::Input(_));
            app.handle(event);
        }
        for effect in std::mem::take(&mut app.effects) {
            match effect {
                Effect::Quit => return Ok(()),
                Effect::Copy(text) => takeover.copy(&text)?,
                Effect::Edit(text, extension) => {
                    let edited = takeover.edit(&text, extension);
                    app.handle(Event::Update(Box::new(|app| app.edited_externally(edited))));
                    screen.resize(screen.size()?.into())?;
                }
            }
        }
        if had_input {
            let _ = go_on.send(());
        }
    })();
    // Its own clean-up would complain on standard error if the terminal has gone, and the takeover
    // does the same work.
    std::mem::forget(screen);
    outcome
}

/// Waits for something to happen, and returns all that has. An idle console waits without end.
fn next(events: &Receiver<Event>, is_busy: bool) -> Vec<Event> {
    let first = if is_busy {
        events.recv_timeout(TICK).ok()
    } else {
        events.recv().ok()
    };
    first.into_iter().chain(events.try_iter()).collect()
}
