//! The console without its terminal. It holds the screens and what they share, and routes: input to
//! the screen or dialog that has the focus, and requests to whatever carries them out.

mod commands;
mod input;
mod requests;

use std::path::PathBuf;
use std::{io, mem};

use ratatui::Frame;
use ratatui::layout::Rect;

use super::bar::Bar;
use super::command::{Common, Hint};
use super::context::Context;
use super::dialogs::Dialog;
use super::event::{Event, Mailbox};
use super::keymap::Keymap;
use super::log::Log;
use super::open_project::{Loaded, OpenProject};
use super::preferences::{Environment, Preferences};
use super::request::{Notice, Request, StatusMessage, Until};
use super::screen::{Screen, Startup};
use super::screens::{self, Constructor, Screens};
use super::store::{self, SavedState, SavedTab, StateSaver};
use super::tasks::{JobId, Outcome, Tasks};
use super::theme::Role;
use super::widgets::{below, blank};
use crate::base::diagnostic::{Diagnostic, Place};
use crate::base::journal::{Journal, Level};
use crate::run::db::Fault;
use crate::run::demo;
use crate::workspace::Options;

/// What the console is started with.
pub struct Setup {
    pub options: Options,
    pub environment: Environment,
    pub journal: Journal,
    pub is_demo: bool,
}

/// What only the owner of the terminal can do.
#[derive(Debug, PartialEq)]
pub enum Effect {
    Quit,
    Copy(String),
    Edit {
        text: String,
        extension: &'static str,
    },
}

pub struct App {
    screens: Screens,
    /// Keys go to the last, which is drawn on top.
    dialogs: Vec<Box<dyn Dialog>>,
    /// Shown in place of the hints until the next key.
    message: Option<StatusMessage>,
    clipboard: String,
    effects: Vec<Effect>,
    deferred: Vec<(Until, Request)>,
    /// Input that has come ahead of an answer on which its meaning depends.
    held_input: Vec<crossterm::event::Event>,
    preferences: Preferences,
    log: Log,
    mailbox: Mailbox,
    // Fields drop in order: the tabs are on disk before the wait for a query to stop, and the
    // demo's folder goes after it.
    saver: Option<StateSaver>,
    tasks: Tasks,
    project: OpenProject,
}

impl App {
    pub fn new(setup: Setup, registry: &[Constructor], mailbox: Mailbox) -> Self {
        let mut store_problems = Vec::new();
        let (saver, mut saved) = open_store(&setup, &mailbox, &mut store_problems);
        if setup.is_demo && saved.tabs.is_empty() {
            saved.tabs.push(SavedTab {
                title: "Query 1".to_owned(),
                text: demo::FIRST_QUERY.to_owned(),
                cursor: demo::FIRST_QUERY.len(),
                ..SavedTab::default()
            });
        }

        let listener = mailbox.clone();
        let journal = setup
            .journal
            .with_listener(move |entry| listener.post(Event::Logged(entry.clone())));
        let startup = Startup {
            saved: &saved,
            state_folder: saver.as_ref().map(StateSaver::folder),
            mailbox: &mailbox,
            journal: &journal,
        };
        let screens = Screens::new(registry, &startup);
        let (preferences, mut problems) =
            Preferences::read(setup.environment, Keymap::new(screens.commands()));
        problems.extend(store_problems);

        let mut app = Self {
            screens,
            dialogs: Vec::new(),
            message: None,
            clipboard: String::new(),
            effects: Vec::new(),
            deferred: Vec::new(),
            held_input: Vec::new(),
            preferences,
            log: Log::default(),
            saver,
            tasks: Tasks::start(mailbox.clone(), journal),
            project: OpenProject::start(setup.options, saved.configuration, problems, &mailbox),
            mailbox,
        };
        app.announce(&Notice::Started);
        app
    }

    pub fn is_busy(&self) -> bool {
        self.tasks.is_busy()
    }

    pub fn take_effects(&mut self) -> Vec<Effect> {
        mem::take(&mut self.effects)
    }

    pub fn handle(&mut self, event: Event) {
        let is_input = matches!(event, Event::Input(_));
        match event {
            Event::Input(burst) => self.handle_input(burst),
            // With no questions, as there may be nobody left to answer them.
            Event::Terminated => self.effects.push(Effect::Quit),
            Event::EditedExternally(Ok(text)) => {
                self.with_shown(|screen, cx| screen.edited_externally(text, cx))
            }
            Event::EditedExternally(Err(fault)) => self.perform(Request::warn(fault.to_string())),
            Event::ProjectLoaded(loaded) => self.project_loaded(loaded),
            Event::QueriesChecked(queries) => {
                self.project.code_queries = Some(queries);
                self.announce(&Notice::QueriesChecked);
            }
            Event::TaskProgress(step) => self.tasks.set_step(step),
            Event::TaskFinished(job, outcome) => self.task_finished(job, outcome),
            Event::Logged(entry) => {
                if entry.level == Level::Warn {
                    self.perform(Request::warn(&entry.text));
                }
                self.log.add(entry);
            }
            Event::Request(request) => self.perform(request),
        }
        if !is_input {
            // What still has to wait is held again.
            let held = mem::take(&mut self.held_input);
            self.handle_input(held);
        }
        self.refresh();
        self.save();
    }

    fn project_loaded(&mut self, loaded: Loaded) {
        let is_first = !self.project.is_loaded();
        // Another screen shows the change itself, so it needs no message.
        if self.screens.shown != screens::home() {
            self.project.expect_reload();
        }
        let follow_up = self.project.take_loaded(loaded);
        self.perform(follow_up.report);

        let is_user_ahead = !self.dialogs.is_empty() || self.is_waiting(None);
        if is_first && self.project.has_nothing_to_open() && !is_user_ahead {
            self.deferred.clear();
            self.announce(&Notice::NothingToOpen);
        }
        self.announce(&Notice::ProjectLoaded);
        self.perform(follow_up.afterwards);
        self.resume(Until::ProjectLoaded);
    }

    fn task_finished(&mut self, job: JobId, outcome: Outcome) {
        let Some(task) = self.tasks.finish(job) else {
            return;
        };
        match outcome {
            Ok(request) => {
                self.perform(request);
                self.resume(Until::TaskFinished(task.kind));
            }
            Err(Fault::Cancelled) => {
                self.deferred
                    .retain(|(until, _)| *until == Until::ProjectLoaded);
                self.perform(Request::tell("Cancelled."));
            }
            Err(fault) => self.perform(task.failed(&fault)),
        }
    }

    fn refresh(&mut self) {
        self.with_each(|screen, cx| screen.refresh(cx));
    }

    fn save(&mut self) {
        let Some(saver) = &mut self.saver else { return };
        let mut state = SavedState {
            configuration: self.project.configuration().map(str::to_owned),
            ..SavedState::default()
        };
        for screen in &self.screens.all {
            screen.save(&mut state);
        }
        saver.save(state);
    }

    pub fn draw(&mut self, frame: &mut Frame<'_>) {
        let whole = frame.area();
        let body = Rect {
            height: whole.height.saturating_sub(1),
            ..whole
        };
        blank(frame, whole, self.preferences.theme.style(Role::Text));
        self.screens.area = Some(body);
        self.with_shown(|screen, cx| screen.draw(frame, body, cx));

        let mut dialogs = mem::take(&mut self.dialogs);
        for dialog in &mut dialogs {
            dialog.draw(frame, body, &self.context());
        }
        self.dialogs = dialogs;

        let screen = self.screens.in_view();
        let hints = match self.dialogs.last() {
            Some(dialog) => [dialog.hints(), vec![Hint::worded(Common::Dismiss, "Close")]].concat(),
            None => screen.hints(),
        };
        let bar = Bar {
            message: self.message.as_ref(),
            hints,
            status: screen.status(),
        };
        bar.draw(frame, below(whole, body.height), &self.context());
    }

    fn context(&self) -> Context<'_> {
        Context::new(
            &self.screens,
            &self.project,
            &self.tasks,
            &self.preferences,
            &self.log,
            &self.mailbox,
            !self.dialogs.is_empty(),
        )
    }

    /// Calls a screen, and then carries out what it has asked for.
    fn with_screen<T>(
        &mut self,
        position: usize,
        call: impl FnOnce(&mut dyn Screen, &mut Context<'_>) -> T,
    ) -> T {
        // It is out of the list meanwhile, so that it can change itself and read the others.
        let mut screen = self.screens.all.remove(position);
        let mut cx = self.context().for_screen(screen.id());
        let outcome = call(screen.as_mut(), &mut cx);
        let requests = cx.into_requests();
        self.screens.all.insert(position, screen);
        self.perform(Request::Batch(requests));
        outcome
    }

    fn with_shown<T>(&mut self, call: impl FnOnce(&mut dyn Screen, &mut Context<'_>) -> T) -> T {
        self.with_screen(self.screens.position(self.screens.shown), call)
    }

    fn with_each(&mut self, mut call: impl FnMut(&mut dyn Screen, &mut Context<'_>)) {
        for position in 0..self.screens.all.len() {
            self.with_screen(position, &mut call);
        }
    }
}

/// Without a state folder the console still works, and says that it keeps nothing.
fn open_store(
    setup: &Setup,
    mailbox: &Mailbox,
    problems: &mut Vec<Diagnostic>,
) -> (Option<StateSaver>, SavedState) {
    let (state, project) = (&setup.environment.state, &setup.options.project);
    let project = if setup.is_demo {
        PathBuf::from("demo")
    } else {
        project.canonicalize().unwrap_or(project.clone())
    };
    let mailbox = mailbox.clone();
    let on_failure = move |fault: io::Error| {
        mailbox.request(Request::warn(format!(
            "The tabs could not be saved: {fault}"
        )))
    };

    let opened = store::folder(state, &project)
        .and_then(|folder| StateSaver::open(&folder, problems, on_failure));
    match opened {
        Ok((saver, saved)) => (Some(saver), saved),
        Err(fault) => {
            let folder = state.display();
            let message = format!("tabs and history cannot be kept in `{folder}`: {fault}");
            problems.push(Diagnostic::warning(Place::Nowhere, message));
            (None, SavedState::default())
        }
    }
}

/// What the tests look at.
#[cfg(test)]
impl App {
    pub fn inspect(&self) -> Context<'_> {
        self.context()
    }

    /// The narrowest one that has the focus.
    pub fn focused_scope(&self) -> super::command::Scope {
        self.screens.in_view().scopes()[0]
    }

    pub fn effects(&self) -> &[Effect] {
        &self.effects
    }

    pub fn clipboard(&self) -> &str {
        &self.clipboard
    }
}
