//! Taking over the terminal, and giving it back whatever happens.

use std::io::{self, Write};
use std::sync::mpsc::{self, Sender};
use std::time::Duration;
use std::{fs, panic, process, thread};

use base64::prelude::{BASE64_STANDARD, Engine};
use crossterm::event::{self, DisableBracketedPaste, EnableBracketedPaste};
use crossterm::terminal::{self, EnterAlternateScreen, LeaveAlternateScreen};
use crossterm::{cursor, execute};

use super::event::{Event, Mailbox};
use crate::base::platform::{self, Signal};
use crate::base::text;

/// Clicks and drags, but not bare movement, which would wake an idle console; and Ctrl+Enter as a
/// key of its own.
const REPORTS_ON: &str = "\x1b[?1000h\x1b[?1002h\x1b[?1006h\x1b[>1u";
const REPORTS_OFF: &str = "\x1b[<u\x1b[?1006l\x1b[?1002l\x1b[?1000l";

/// The terminal is the console's for as long as this lives.
pub struct Takeover(());

impl Takeover {
    pub fn begin() -> io::Result<Self> {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            leave();
            report(panic);
            process::exit(101);
        }));
        let takeover = Self(());
        enter()?;
        Ok(takeover)
    }

    /// Lends the terminal to the user's editor, and returns the text as it was saved.
    pub fn edit(&self, text: &str, extension: &str) -> io::Result<String> {
        let file = tempfile::Builder::new()
            .prefix("hibernaut-")
            .suffix(&format!(".{extension}"))
            .tempfile()?;
        fs::write(&file, format!("{text}\n"))?;
        let (editor, mut command) = platform::editor(file.path());
        leave();
        let status = command.status();
        enter()?;
        if !status?.success() {
            return Err(io::Error::other(format!(
                "`{editor}` did not end well, so nothing is changed"
            )));
        }
        Ok(text::decode(&fs::read(&file)?)
            .trim_end_matches(['\n', '\r'])
            .to_owned())
    }

    /// OSC 52, which reaches the clipboard of the machine in front of the user, also over SSH.
    pub fn copy(&self, text: &str) -> io::Result<()> {
        write!(
            io::stdout(),
            "\x1b]52;c;{}\x07",
            BASE64_STANDARD.encode(text)
        )?;
        io::stdout().flush()
    }
}

impl Drop for Takeover {
    fn drop(&mut self) {
        leave();
    }
}

fn enter() -> io::Result<()> {
    terminal::enable_raw_mode()?;
    execute!(
        io::stdout(),
        EnterAlternateScreen,
        EnableBracketedPaste,
        crossterm::style::Print(REPORTS_ON)
    )
}

fn leave() {
    let _ = execute!(
        io::stdout(),
        crossterm::style::Print(REPORTS_OFF),
        DisableBracketedPaste,
        LeaveAlternateScreen,
        cursor::Show
    );
    let _ = terminal::disable_raw_mode();
}

/// Reads input on a thread. After each batch it waits for a word on the returned channel, so that
/// it takes no keys from an editor that the batch has started.
pub fn read_input(mailbox: Mailbox) -> Sender<()> {
    let (read_more, handled) = mpsc::channel();
    let batch = || {
        let mut events = vec![event::read()?];
        while event::poll(Duration::ZERO)? {
            events.push(event::read()?);
        }
        io::Result::Ok(super::escapes::rejoined(&events))
    };
    thread::spawn(move || {
        while let Ok(events) = batch() {
            mailbox.post(Event::Input(events));
            if handled.recv().is_err() {
                break;
            }
        }
        mailbox.post(Event::Terminated);
    });
    read_more
}

/// A signal ends the console as quitting does: tabs saved, query cancelled, terminal restored.
pub fn quit_on_signals(mailbox: Mailbox) -> io::Result<()> {
    let signals = [
        Signal::HANG_UP,
        Signal::INTERRUPT,
        Signal::QUIT,
        Signal::TERMINATE,
    ];
    platform::on_signals(&signals, move |_| mailbox.post(Event::Terminated))
}
