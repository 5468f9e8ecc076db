//! The console by its keys and its screen, without a terminal.

mod configurations;
mod diagram;
mod editing;
mod embedded;
mod files;
mod generate;
mod languages;
mod new_screen;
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

use super::app::{App, Setup};
use super::context::Context;
use super::event::{Event, Mailbox};
use super::key_press::Key;
use super::keymap::Keymap;
use super::preferences::Environment;
use super::request::Request;
use super::screen::Startup;
use super::screens::file_editor::FilesScreen;
use super::screens::query::{QueryScreen, QueryTab};
use super::screens::{Constructor, REGISTRY, Screens};
use super::store::SavedState;
use crate::base::journal::Journal;
use crate::base::text::width;
use crate::run::demo::Demo;
use crate::workspace::Options;

fn active_tab<'a>(cx: &Context<'a>) -> &'a QueryTab {
    cx.screen::<QueryScreen>().unwrap().active_tab()
}

fn default_keymap() -> Keymap {
    let startup = Startup {
        saved: &SavedState::default(),
        state_folder: None,
        mailbox: &Mailbox(mpsc::channel().0),
        journal: &Journal::default(),
    };
    Keymap::new(Screens::new(REGISTRY, &startup).commands())
}

fn terminal(width: u16, height: u16) -> Terminal<TestBackend> {
    Terminal::new(TestBackend::new(width, height)).unwrap()
}

fn folders(project_files: &[(&str, &str)], config_files: &[(&str, &str)]) -> (Demo, TempDir) {
    let (project, home) = (Demo::unpack().unwrap(), TempDir::new().unwrap());
    for (name, text) in project_files {
        fs::write(project.path().join(name), text).unwrap();
    }
    for (name, text) in config_files {
        fs::write(home.path().join(name), text).unwrap();
    }
    (project, home)
}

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
        let folders = folders(project_files, config_files);
        Self::start(
            terminal(width, height),
            folders,
            Options::default(),
            REGISTRY,
        )
    }

    fn allowing_writes(width: u16, height: u16) -> Self {
        let options = Options {
            allows_writes: true,
            ..Options::default()
        };
        Self::start(
            terminal(width, height),
            folders(&[], &[]),
            options,
            REGISTRY,
        )
    }

    fn with_screens(
        width: u16,
        height: u16,
        config_files: &[(&str, &str)],
        registry: Vec<Constructor>,
    ) -> Self {
        let folders = folders(&[], config_files);
        Self::start(
            terminal(width, height),
            folders,
            Options::default(),
            &registry,
        )
    }

    fn start(
        terminal: Terminal<TestBackend>,
        (project, home): (Demo, TempDir),
        options: Options,
        registry: &[Constructor],
    ) -> Self {
        let setup = Setup {
            options: Options {
                project: project.path(),
                connects: true,
                ..options
            },
            environment: Environment {
                config: home.path().to_owned(),
                state: home.path().join("state"),
                no_colour: false,
            },
            journal: Journal::default(),
            is_demo: false,
        };
        let (sender, events) = mpsc::channel();
        let mut console = Self {
            app: App::new(setup, registry, Mailbox(sender)),
            events,
            terminal,
            project,
            home,
        };
        console.settle();
        console
    }

    fn restarted(self) -> Self {
        drop(self.app);
        let folders = (self.project, self.home);
        Self::start(self.terminal, folders, Options::default(), REGISTRY)
    }

    fn tab(&self) -> &QueryTab {
        active_tab(&self.app.inspect())
    }

    fn wait_until(&mut self, holds: impl Fn(&Context<'_>) -> bool) {
        while !holds(&self.app.inspect()) {
            let event = self.events.recv_timeout(Duration::from_secs(60));
            self.app.handle(event.expect("a job reports back"));
        }
        self.terminal.draw(|frame| self.app.draw(frame)).unwrap();
    }

    fn settle(&mut self) {
        self.wait_until(|cx| {
            cx.project.code_queries.is_some()
                && !cx.tasks.is_busy()
                && !cx.project.is_loading()
                && !cx.screen::<FilesScreen>().unwrap().awaits_answer()
        });
    }

    /// Faults come after a pause in typing, and their marks change the screen.
    fn pause(&mut self) -> &mut Self {
        self.settle();
        self.wait_until(|cx| cx.shown_screen().is_none_or(FilesScreen::is_checked));
        self.settle();
        self
    }

    fn request(&mut self, request: impl Into<Request>) {
        self.app.handle(Event::Request(request.into()));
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
