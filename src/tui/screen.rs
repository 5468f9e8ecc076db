//! What a screen is. The screens themselves, and their registry, are in
//! [`screens`](super::screens).

use std::any::{Any, TypeId};
use std::path::Path;

use ratatui::Frame;
use ratatui::layout::{Position, Rect};

use super::command::{CommandGroup, CommandSet, Common, Hint, Scope};
use super::context::Context;
use super::event::Mailbox;
use super::key_press::Key;
use super::request::{Message, Notice, ScreenMessage};
use super::store::SavedState;
use super::widgets::{Direction, FilterEdit, Motion};
use crate::base::journal::Journal;

/// All that fills the terminal above the bar. A screen owns its state, its commands and its hints,
/// and reaches the rest of the console only through its [`Context`].
///
/// Input goes to the screen in view. Commands, messages, notices and `refresh` reach a screen
/// whether it is in view or not.
#[expect(unused_variables, reason = "the defaults ignore what they are given")]
pub trait Screen: Any + Dispatch {
    /// Declared with `commands!`. One of them, in the global scope, should call `Context::show`.
    type Command: CommandSet
    where
        Self: Sized;
    type Message: ScreenMessage
    where
        Self: Sized;

    fn new(startup: &Startup<'_>) -> Self
    where
        Self: Sized;

    /// Those whose keys work now, from the narrowest to the widest.
    fn scopes(&self) -> &'static [Scope];

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, cx: &Context<'_>);

    fn run(&mut self, command: Self::Command, cx: &mut Context<'_>)
    where
        Self: Sized;

    /// Returns whether the command has a meaning of its own here.
    fn run_common(&mut self, command: Common, cx: &mut Context<'_>) -> bool {
        false
    }

    fn receive(&mut self, message: Self::Message, cx: &mut Context<'_>)
    where
        Self: Sized,
    {
    }

    fn notify(&mut self, notice: &Notice, cx: &mut Context<'_>) {}

    /// Brings what is derived up to date, after each event and before each command.
    fn refresh(&mut self, cx: &mut Context<'_>) {}

    fn hints(&self) -> Vec<Hint> {
        let scopes = self.scopes().iter().copied();
        Hint::for_scopes(scopes.filter(|scope| *scope != Scope::LIST))
    }

    /// For the right of the bar, in place of the facts of the configuration in use.
    fn status(&self) -> Option<Vec<String>> {
        None
    }

    /// Returns whether the key is taken before any command gets it.
    fn intercept_key(&mut self, key: Key, cx: &mut Context<'_>) -> bool {
        self.edit_filter(FilterEdit::Key(key))
    }

    /// A key that runs no command.
    fn type_key(&mut self, key: Key, cx: &mut Context<'_>) {}

    fn paste(&mut self, text: &str, cx: &mut Context<'_>) {
        self.edit_filter(FilterEdit::Paste(text));
    }

    /// Returns whether a list with a filter has the focus, and the edit has done something to it.
    fn edit_filter(&mut self, edit: FilterEdit<'_>) -> bool {
        false
    }

    fn navigate(&mut self, motion: Motion, cx: &mut Context<'_>) {}

    fn cycle_focus(&mut self, direction: Direction) {}

    /// Returns whether what was clicked was selected already, so that it is now to be opened.
    fn click(&mut self, at: Position, cx: &mut Context<'_>) -> bool {
        false
    }

    fn drag(&mut self, to: Position) {}

    fn wheel(&mut self, at: Position, motion: Motion, cx: &mut Context<'_>) {
        self.navigate(motion, cx);
    }

    /// Whether input has to wait for an answer from another thread, on which its meaning depends.
    fn is_waiting(&self, key: Option<Key>, cx: &Context<'_>) -> bool {
        false
    }

    /// The answer to `Request::EditExternally`.
    fn edited_externally(&mut self, text: String, cx: &mut Context<'_>) {}

    /// If quitting would lose something, brings that into view and returns the warning.
    fn quit_warning(&mut self, cx: &mut Context<'_>) -> Option<&'static str> {
        None
    }

    /// Adds what is to be there again at the next start.
    fn save(&self, state: &mut SavedState) {}

    /// The commands of its panes, if it has any.
    fn pane_commands(&self) -> Vec<&'static CommandGroup> {
        Vec::new()
    }

    /// Passes a message on to its panes, and gives it back if it is for none of them.
    fn deliver_to_panes(&mut self, message: Message, cx: &mut Context<'_>) -> Result<(), Message> {
        Err(message)
    }
}

/// What a screen is made from.
pub struct Startup<'a> {
    pub saved: &'a SavedState,
    /// Where things are kept for this project, if they can be.
    pub state_folder: Option<&'a Path>,
    pub mailbox: &'a Mailbox,
    pub journal: &'a Journal,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ScreenId(TypeId);

impl ScreenId {
    pub fn of<S: Screen>() -> Self {
        Self(TypeId::of::<S>())
    }
}

/// How the console reaches a screen without knowing its types. Every screen has it.
pub trait Dispatch {
    fn id(&self) -> ScreenId;

    fn commands(&self) -> Vec<&'static CommandGroup>;

    /// Gives back a message or a command that is for another screen.
    fn deliver(&mut self, message: Message, cx: &mut Context<'_>) -> Result<(), Message>;
}

impl<S: Screen> Dispatch for S {
    fn id(&self) -> ScreenId {
        ScreenId::of::<S>()
    }

    fn commands(&self) -> Vec<&'static CommandGroup> {
        S::Command::groups()
            .iter()
            .chain(self.pane_commands())
            .collect()
    }

    fn deliver(&mut self, message: Message, cx: &mut Context<'_>) -> Result<(), Message> {
        message
            .take()
            .map(|command| self.run(command, cx))
            .or_else(|message| message.take().map(|message| self.receive(message, cx)))
            .or_else(|message| self.deliver_to_panes(message, cx))
    }
}
