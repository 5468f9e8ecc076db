//! The console's state. It changes only through events, and needs no terminal.

pub mod draw;
pub mod input;

use std::path::PathBuf;
use std::sync::Arc;

use crate::base::diagnostic::{Diagnostic, Place};
use crate::base::journal::{Journal, Level};
use crate::run::demo::{self, Demo};
use crate::tui::actions::Pending;
use crate::tui::dialogs::Layer;
use crate::tui::event::{Event, Mailbox};
use crate::tui::keys::Keymap;
use crate::tui::open_project::loader::Loader;
use crate::tui::preferences::Environment;
use crate::tui::screens::diagram::Board;
use crate::tui::screens::file_editor::Files;
use crate::tui::screens::generate::Launchpad;
use crate::tui::screens::query::arrangement::Layout;
use crate::tui::screens::query::panes::{
    Editor, Inspector, Log, Parameters, Results, SqlPane, Tree,
};
use crate::tui::screens::reverse::Workbench;
use crate::tui::store::{self, Desk, History, Keeper, Tab};
use crate::tui::tasks::worker::Worker;
use crate::tui::theme::Theme;
use crate::workspace::{Options, Unit};

const UNSAVED: &str = "These rules are not saved. Quit again to drop them.";
const UNSAVED_FILE: &str = "This file is not saved. Quit again to drop the changes.";
const UNCOMMITTED: &str = "The changes are not committed. Quit again to roll them back.";
const DEFAULT_MAX_RESULTS: u64 = 1000;

/// The panes, in the order that Tab visits them.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Focus {
    Tree,
    Editor,
    Parameters,
    Results,
    Properties,
    Sql,
    /// From here on they are screens, which take the place of all the panes.
    Reveng,
    Generate,
    Diagram,
    /// The files screen, as text and by elements.
    Files,
    Structure,
}

/// What only the owner of the terminal can do.
#[derive(Debug, PartialEq)]
pub enum Effect {
    Quit,
    Copy(String),
    /// A text, and the extension of its file.
    Edit(String, &'static str),
}

pub struct App {
    /// None until the project has been read.
    pub units: Option<Vec<Arc<Unit>>>,
    /// The name of the configuration that queries use.
    pub configuration: Option<String>,
    /// The one to use as soon as it has been read.
    pub awaited_configuration: Option<String>,
    pub root: Option<PathBuf>,
    /// The user has named one on the command line, which outranks the one used last.
    pub is_configuration_given: bool,
    /// Those of the console's own settings and state, and of a project that would not open.
    pub own_problems: Vec<Diagnostic>,
    pub max_results: u64,
    /// The user has pressed the key to run before the project was read.
    pub runs_when_loaded: bool,
    /// Likewise the key for the reverse engineering screen.
    pub opens_reveng: bool,
    /// Likewise the key to generate, before there is a plan.
    pub runs_when_planned: bool,
    /// The next reading of the project is our own doing, and no news.
    pub is_quiet_reload: bool,
    /// The project is being read for the first time, or after the console has changed it.
    pub is_loading: bool,

    /// Changes that await a commit or a rollback.
    pub pending: Option<Pending>,

    pub reveng: Option<Workbench>,
    pub launchpad: Option<Launchpad>,
    pub diagram: Option<Board>,
    pub files: Files,
    pub tree: Tree,
    pub editor: Editor,
    pub sql: SqlPane,
    pub parameters: Parameters,
    pub results: Results,
    pub inspector: Inspector,
    pub log: Log,
    /// Keys go to the last, which is drawn on top.
    pub layers: Vec<Box<dyn Layer>>,
    pub focus: Focus,
    pub is_maximised: bool,
    pub layout: Layout,
    /// Shown in place of the hints until the next key, with its theme role.
    pub message: Option<(String, &'static str)>,
    pub clipboard: String,
    pub effects: Vec<Effect>,

    /// As the command line gave them.
    pub options: Options,
    pub theme: Theme,
    pub keymap: Keymap,
    pub environment: Environment,
    pub history: Option<History>,
    pub mailbox: Mailbox,
    pub loader: Loader,
    // Fields drop in order: the tabs are on disk before the wait for a query to stop.
    keeper: Option<Keeper>,
    pub worker: Worker,
    /// The example, if the user has gone to it from another folder.
    pub demo: Option<Demo>,
}

impl App {
    pub fn new(
        options: Options,
        environment: Environment,
        journal: Journal,
        mailbox: Mailbox,
        is_demo: bool,
    ) -> Self {
        let (theme, keymap, mut own_problems) = environment.read_settings();
        let project = if is_demo {
            PathBuf::from("demo")
        } else {
            options
                .project
                .canonicalize()
                .unwrap_or(options.project.clone())
        };
        let (keeper, history, mut desk) =
            open_store(&environment, &project, &mailbox, &mut own_problems);
        if is_demo && desk.tabs.is_empty() {
            desk.tabs.push(Tab {
                title: "Query 1".to_owned(),
                text: demo::FIRST_QUERY.to_owned(),
                cursor: demo::FIRST_QUERY.len(),
                ..Tab::default()
            });
        }
        let listener = mailbox.clone();
        let journal = journal.with_listener(move |entry| {
            let entry = entry.clone();
            listener.post(move |app| {
                if entry.level == Level::Warn {
                    app.warn(&entry.text);
                }
                app.log.add(entry);
            });
        });
        let mut files = Files::new(&mailbox, journal.clone());
        let resumed = files.resume(&desk.drafts).join(", ");
        let message = format!("Your unsaved changes to {resumed} are on the Files screen.");
        Self {
            units: None,
            awaited_configuration: None,
            root: None,
            configuration: desk.configuration,
            is_configuration_given: options.config.is_some(),
            own_problems,
            max_results: desk.max_results.unwrap_or(DEFAULT_MAX_RESULTS),
            runs_when_loaded: false,
            opens_reveng: false,
            is_quiet_reload: false,
            is_loading: true,
            pending: None,
            reveng: None,
            launchpad: None,
            diagram: None,
            runs_when_planned: false,
            options: options.clone(),
            files,
            demo: None,
            tree: Tree::default(),
            editor: Editor::new(&desk.tabs, desk.active),
            sql: SqlPane::default(),
            parameters: Parameters::new(desk.parameters),
            results: Results::default(),
            inspector: Inspector::default(),
            log: Log::default(),
            layers: Vec::new(),
            focus: Focus::Editor,
            is_maximised: false,
            layout: Layout::default(),
            message: (!resumed.is_empty()).then_some((message, "warning")),
            clipboard: String::new(),
            effects: Vec::new(),
            theme,
            keymap,
            environment,
            history,
            loader: Loader::start(options, mailbox.clone()),
            keeper,
            worker: Worker::start(mailbox.clone(), journal),
            mailbox,
        }
    }

    pub fn handle(&mut self, event: Event) {
        match event {
            Event::Input(events) => events.into_iter().for_each(|input| self.input(input)),
            Event::Update(update) => {
                update(self);
                self.release_input();
            }
        }
        self.refresh();
        let desk = Desk {
            tabs: self.editor.tabs(),
            active: self.editor.active,
            parameters: self.parameters.worth_keeping(),
            max_results: Some(self.max_results).filter(|most| *most != DEFAULT_MAX_RESULTS),
            configuration: self.configuration.clone(),
            drafts: self
                .files
                .drafts()
                .chain(self.reveng.as_ref().and_then(Workbench::kept_draft))
                .collect(),
        };
        if let Some(keeper) = &mut self.keeper {
            keeper.keep(desk);
        }
    }

    /// Brings the panes that follow others up to date.
    pub fn refresh(&mut self) {
        let unit = self.unit().cloned();
        self.editor.refresh(unit.as_ref());
        if let Some(parameters) =
            self.sql
                .follow(self.editor.language, self.editor.statement(), unit.as_ref())
        {
            self.parameters.follow(parameters);
        }
        self.inspector.follow(&self.results);
        self.refresh_diagram();
        self.refresh_files();
        if self.focus == Focus::Parameters && self.parameters.is_empty() {
            self.focus = Focus::Editor;
        }
    }

    pub fn unit(&self) -> Option<&Arc<Unit>> {
        self.unit_named(self.configuration.as_ref()?)
    }

    pub fn unit_named(&self, name: &str) -> Option<&Arc<Unit>> {
        self.units.iter().flatten().find(|unit| unit.name == name)
    }

    /// Those of every configuration and the console's own, errors first.
    pub fn problems(&self) -> Vec<&Diagnostic> {
        let mut problems: Vec<&Diagnostic> = self
            .units
            .iter()
            .flatten()
            .flat_map(|unit| &unit.diagnostics)
            .chain(&self.own_problems)
            .collect();
        problems.sort_by_key(|problem| problem.severity);
        problems
    }

    pub fn open(&mut self, layer: impl Layer + 'static) {
        self.editor.close_completion();
        self.files.advice.close_completion();
        self.layers.push(Box::new(layer));
    }

    pub fn tell(&mut self, message: impl Into<String>) {
        self.message = Some((message.into(), ""));
    }

    pub fn warn(&mut self, message: impl Into<String>) {
        self.message = Some((message.into(), "warning"));
    }

    pub fn quit(&mut self) {
        // The key must always work, so a second press quits whatever is unsaved.
        let is_warned = self
            .message
            .as_ref()
            .is_some_and(|(text, _)| [UNSAVED, UNSAVED_FILE, UNCOMMITTED].contains(&text.as_str()));
        if self.pending.is_some() && !is_warned {
            return self.warn(UNCOMMITTED);
        }
        if self.reveng.as_ref().is_some_and(Workbench::is_modified) && !is_warned {
            self.focus = Focus::Reveng;
            return self.warn(UNSAVED);
        }
        if !is_warned && self.show_unsaved_file() {
            return self.warn(UNSAVED_FILE);
        }
        // The user has given up what is not saved, so it is not kept for the next start.
        self.files.close_all();
        (self.reveng, self.focus) = (None, Focus::Editor);
        self.leave();
    }

    /// With no questions, as there may be nobody left to answer them.
    pub fn leave(&mut self) {
        self.effects.push(Effect::Quit);
    }
}

/// Without a state folder the console still works, and says that it keeps nothing.
fn open_store(
    environment: &Environment,
    project: &std::path::Path,
    mailbox: &Mailbox,
    problems: &mut Vec<Diagnostic>,
) -> (Option<Keeper>, Option<History>, Desk) {
    let mailbox = mailbox.clone();
    let failed = move |fault| {
        mailbox.post(move |app| app.warn(format!("The tabs could not be saved: {fault}")))
    };
    let opened = store::folder(&environment.state, project)
        .and_then(|folder| Ok((Keeper::open(&folder, problems, failed)?, folder)));
    match opened {
        Ok(((keeper, desk), folder)) => (Some(keeper), Some(History::of(&folder)), desk),
        Err(fault) => {
            let message = format!(
                "tabs and history cannot be kept in `{}`: {fault}",
                environment.state.display()
            );
            problems.push(Diagnostic::warning(Place::Nowhere, message));
            (None, None, Desk::default())
        }
    }
}
