//! What opens over a screen, and takes the keys until it closes.

mod commit;
mod confirm;
mod form;
mod picker;
mod problems;
mod prompt;
mod viewer;

pub use commit::CommitDialog;
pub use confirm::Confirm;
pub use form::{Form, Question, is_yes};
pub use picker::{Choice, Picker, confirm_replacing};
pub use problems::Problems;
pub use prompt::Prompt;
use ratatui::Frame;
use ratatui::layout::{Position, Rect};
pub use viewer::{Viewer, may_hold_password, show_source};

use super::command::{Common, Hint};
use super::context::Context;
use super::key_press::Key;
use super::request::Request;
use super::widgets::Motion;

/// A dialog changes nothing itself: its result is a [`Request`].
pub trait Dialog: Send {
    /// The keys that dismiss and cancel close any dialog, and do not come here.
    fn handle(&mut self, input: Input<'_>, cx: &Context<'_>) -> Response;

    fn draw(&mut self, frame: &mut Frame<'_>, screen: Rect, cx: &Context<'_>);

    fn hints(&self) -> Vec<Hint>;
}

#[derive(Clone, Copy)]
pub enum Input<'a> {
    /// With the command that the key runs in a list, or everywhere.
    Key(Key, Option<Common>),
    Paste(&'a str),
    Wheel(Motion),
    Click(Position),
}

pub enum Response {
    Stay,
    Close,
    StayAnd(Request),
    CloseAnd(Request),
}

impl Input<'_> {
    fn typed(self) -> Option<char> {
        match self {
            Self::Key(key, _) => key.typed(),
            _ => None,
        }
    }

    fn motion(self) -> Option<Motion> {
        match self {
            Self::Key(_, command) => command?.motion(),
            Self::Wheel(motion) => Some(motion),
            Self::Paste(_) | Self::Click(_) => None,
        }
    }
}
