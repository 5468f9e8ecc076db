//! The console by its keys and its screen, without a terminal.

mod configurations;
mod diagram;
mod editing;
mod embedded;
mod files;
mod generate;
mod languages;
mod results;
mod reveng;
mod screens;
mod settings;

use std::fs;
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use crossterm::event::{Event as Input, KeyEvent};
use ratatui::Terminal;
use ratatui::backend::TestBackend;
use ratatui::buffer::{Buffer, Cell};
use tempfile::TempDir;

use super::app::App;
use super::event::{Event, Mailbox};
use super::keys::Key;
use super::preferences::Environment;
use crate::base::journal::Journal;
use crate::base::text::width;
use crate::run::demo::Demo;
use crate::workspace::Options;

/// A console on the demo's files, with an empty editor.
struct Console {
    app: App,
    events: Receiver<Event>,
    terminal: Terminal<TestBackend>,
    project: Demo,
    home: TempDir,
}

impl Console {
    fn new(width: u16, height: u16) -> Self {
        Self::with(width, height, &[], &[])
    }

    fn with(
        width: u16,
        height: u16,
        project_files: &[(&str, &str)],
        config_files: &[(&str, &str)],
    ) -> Self {
        let (project, home) = (Demo::unpack().unwrap(), TempDir::new().unwrap());
        project_files
            .iter()
            .for_each(|(name, text)| fs::write(project.path().join(name), text).unwrap());
        config_files
            .iter()
            .for_each(|(name, text)| fs::write(home.path().join(name), text).unwrap());
        let (app, events) = Self::start(&project, &home);
        let mut console = Self {
            app,
            events,
            terminal: Terminal::new(TestBackend::new(width, height)).unwrap(),
            project,
            home,
        };
        console.settle();
        console
    }

    fn start(project: &Demo, home: &TempDir) -> (App, Receiver<Event>) {
        let environment = Environment {
            config: home.path().to_owned(),
            state: home.path().join("state"),
            no_colour: false,
        };
        let (sender, events) = mpsc::channel();
        let options = Options {
            project: project.path(),
            connects: true,
            ..Options::default()
        };
        (
            App::new(
                options,
                environment,
                Journal::default(),
                Mailbox(sender),
                false,
            ),
            events,
        )
    }

    fn restarted(self) -> Self {
        let Self {
            app,
            terminal,
            project,
            home,
            ..
        } = self;
        drop(app);
        let (app, events) = Self::start(&project, &home);
        let mut console = Self {
            app,
            events,
            terminal,
            project,
            home,
        };
        console.settle();
        console
    }

    fn wait_until(&mut self, holds: impl Fn(&App) -> bool) {
        while !holds(&self.app) {
            self.app.handle(
                self.events
                    .recv_timeout(Duration::from_secs(60))
                    .expect("a job reports back"),
            );
        }
        self.terminal.draw(|frame| self.app.draw(frame)).unwrap();
    }

    fn settle(&mut self) {
        self.wait_until(|app| {
            let is_advised =
                !app.files.advice.is_on_errand() && !app.files.advice.awaits_completion();
            app.tree.queries.is_some()
                && app.worker.current.is_none()
                && !app.is_loading
                && is_advised
        });
    }

    /// Faults come after a pause in typing, and their marks change the screen.
    fn pause(&mut self) -> &mut Self {
        self.settle();
        self.wait_until(|app| !app.focus.is_in_files() || app.files.is_checked());
        self.settle();
        self
    }

    fn send(&mut self, input: Input) {
        self.app.handle(Event::Input(vec![input]));
    }

    fn send_key(&mut self, spelling: &str) {
        let key = Key::parse(spelling).unwrap();
        self.send(Input::Key(KeyEvent::new(key.code, key.modifiers)));
    }

    /// Keys between spaces, each after the work of the one before has ended.
    fn press(&mut self, keys: &str) -> &mut Self {
        for key in keys.split(' ') {
            self.send_key(key);
            self.settle();
        }
        self.pause()
    }

    fn write(&mut self, text: &str) -> &mut Self {
        text.chars().for_each(|c| {
            self.send_key(&if c == '\n' {
                "Enter".to_owned()
            } else {
                c.to_string()
            })
        });
        self.pause()
    }

    fn paste(&mut self, text: &str) -> &mut Self {
        self.send(Input::Paste(text.to_owned()));
        self.pause()
    }

    fn buffer(&self) -> &Buffer {
        self.terminal.backend().buffer()
    }

    /// Each row's text, with the cell in which each byte of it is drawn.
    fn rows(&self) -> Vec<(String, Vec<&Cell>)> {
        fn row(cells: &[Cell]) -> (String, Vec<&Cell>) {
            let (mut text, mut owners) = (String::new(), Vec::new());
            while let Some(cell) = cells.get(width(&text)) {
                text += cell.symbol();
                owners.resize(text.len(), cell);
            }
            (text, owners)
        }
        self.buffer()
            .content
            .chunks(self.buffer().area.width.into())
            .map(row)
            .collect()
    }

    fn screen(&self) -> String {
        self.rows()
            .iter()
            .map(|(text, _)| text.trim_end())
            .collect::<Vec<_>>()
            .join("\n")
    }

    #[track_caller]
    fn shows(&mut self, text: &str) -> &mut Self {
        assert!(
            self.screen().contains(text),
            "`{text}` is not on the screen:\n{}",
            self.screen()
        );
        self
    }

    #[track_caller]
    fn lacks(&mut self, text: &str) -> &mut Self {
        assert!(
            !self.screen().contains(text),
            "`{text}` is on the screen:\n{}",
            self.screen()
        );
        self
    }

    /// For what another thread has yet to find.
    fn comes_to_show(&mut self, text: &str) -> &mut Self {
        while !self.screen().contains(text) {
            let event = self.events.recv_timeout(Duration::from_secs(60));
            self.app.handle(
                event.unwrap_or_else(|_| panic!("still waiting on `{text}`:\n{}", self.screen())),
            );
            self.pause();
        }
        self
    }

    /// The cell in which this text first starts.
    fn cell(&self, text: &str) -> Cell {
        self.rows()
            .into_iter()
            .find_map(|(row, cells)| Some(cells[row.find(text)?].clone()))
            .unwrap()
    }

    /// The screen, without the time that the query took.
    fn snapshot(&self) -> String {
        let mask = |row: &str| {
            let Some((before, after)) = row.split_once(" ms ") else {
                return row.to_owned();
            };
            let start = before.trim_end_matches(|c: char| c.is_ascii_digit());
            let border: String = after.chars().take(1).collect();
            format!(
                "{start}# ms {}{after}",
                border.repeat(before.len() - start.len() - 1)
            )
        };
        self.screen()
            .lines()
            .map(mask)
            .collect::<Vec<_>>()
            .join("\n")
    }
}
