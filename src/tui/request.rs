//! What screens, dialogs and other threads ask of the console, and what it announces in return.
//! All of it is data, which `App` routes.

use std::any::Any;

use super::command::{Command, CommandSet, Scope};
use super::dialogs::Dialog;
use super::open_project::ProjectRequest;
use super::screen::ScreenId;
use super::tasks::{TaskKind, TaskRequest};
use crate::base::diagnostic::Location;

pub enum Request {
    /// Several, in order.
    Batch(Vec<Request>),
    /// Text in place of the hints, until the next key.
    Say(StatusMessage),
    ClearMessage,
    Copy(String),
    /// Only `masked` leaves the console. Pasting within it gives `text`.
    CopyMasked {
        text: String,
        masked: String,
    },
    /// The screen in view gets the text back, in `Screen::edited_externally`.
    EditExternally {
        text: String,
        extension: &'static str,
    },
    OpenDialog(Box<dyn Dialog>),
    CloseDialogs,
    ShowScreen(ScreenId),
    /// Opens a file in the viewer, at a line.
    ShowSource(Location),
    UseTheme(String),
    /// Runs a command as its key would.
    Execute(&'static Command),
    /// Takes the place of any other request that waits for the same thing.
    Defer(Until, Box<Request>),
    /// Forgets the input that has waited for `Screen::is_waiting`.
    DropHeldInput,
    Announce(Notice),
    Send(Message),
    Project(Box<ProjectRequest>),
    Task(Box<TaskRequest>),
}

impl Request {
    pub const NOTHING: Self = Self::Batch(Vec::new());

    pub fn tell(text: impl Into<String>) -> Self {
        Self::Say(StatusMessage {
            text: text.into(),
            kind: MessageKind::Info,
        })
    }

    pub fn warn(text: impl Into<String>) -> Self {
        Self::Say(StatusMessage {
            text: text.into(),
            kind: MessageKind::Warning,
        })
    }

    pub fn open(dialog: impl Dialog + 'static) -> Self {
        Self::OpenDialog(Box::new(dialog))
    }

    pub fn execute(command: impl CommandSet) -> Self {
        Self::Execute(command.command())
    }

    pub fn defer(until: Until, request: impl Into<Self>) -> Self {
        Self::Defer(until, Box::new(request.into()))
    }

    /// This, and after it `next`.
    pub fn then(self, next: impl Into<Self>) -> Self {
        Self::Batch(vec![self, next.into()])
    }
}

impl From<Notice> for Request {
    fn from(notice: Notice) -> Self {
        Self::Announce(notice)
    }
}

impl From<ProjectRequest> for Request {
    fn from(request: ProjectRequest) -> Self {
        Self::Project(Box::new(request))
    }
}

impl From<TaskRequest> for Request {
    fn from(request: TaskRequest) -> Self {
        Self::Task(Box::new(request))
    }
}

impl<M: ScreenMessage> From<M> for Request {
    fn from(message: M) -> Self {
        Self::Send(Message::new(message))
    }
}

/// What a deferred request waits for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Until {
    ProjectLoaded,
    /// Cancelling a task drops the request.
    TaskFinished(TaskKind),
}

/// Something that has happened, of which every screen and pane hears.
pub enum Notice {
    Started,
    /// The user has given up whatever is not saved.
    Quitting,

    ProjectLoaded,
    /// The queries in the project's code have been checked, which follows each load.
    QueriesChecked,
    /// The first load has found no configuration, entity or database.
    NothingToOpen,
    DemoOpened,
    /// The user has chosen the configuration that queries use.
    ConfigurationChosen,
    /// The configuration of this name deserves to be brought into view.
    ConfigurationHighlighted(String),
    /// A configuration has been written to hibernaut.toml. A load follows.
    ConfigurationSaved,
    /// A configuration without a database has been given one. A load follows.
    ConnectionGiven,
    /// The database could not do what was asked, for a reason that outlasts the next key.
    DatabaseFailed(String),

    CommandStarting(&'static Command),
    /// The palette is about to run a command of a scope that does not have the focus.
    ScopeWanted(Scope),
    DialogOpened,
    Clicked,
    /// The user will wait no longer for what `Screen::is_waiting` waits for.
    WaitCancelled,
}

#[derive(Clone)]
pub struct StatusMessage {
    pub text: String,
    pub kind: MessageKind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum MessageKind {
    Info,
    Warning,
    /// While this is shown, quitting asks no more questions.
    QuitWarning,
}

/// The enum of all that one screen or pane can be sent: by its dialogs, by its jobs on other
/// threads, and by other screens.
pub trait ScreenMessage: Any + Send {}

/// For a screen or pane that is sent nothing.
pub enum NoMessage {}

impl ScreenMessage for NoMessage {}

/// A message or a command on its way. Its type is its address.
pub struct Message(Box<dyn Any + Send>);

impl Message {
    pub fn new(value: impl Any + Send) -> Self {
        Self(Box::new(value))
    }

    /// Gives the message back if it is of another type.
    pub fn take<T: Any>(self) -> Result<T, Self> {
        self.0.downcast().map(|value| *value).map_err(Self)
    }
}
