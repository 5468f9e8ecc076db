//! Dialogs and screens that open over the panes. A new one is a new type on the stack.

mod confirm;
mod form;
mod picker;
mod problems;
mod prompt;
mod settlement;
mod viewer;

pub use confirm::Confirm;
pub use form::{Form, Question};
pub use picker::{Choice, Picker};
pub use problems::Problems;
pub use prompt::Prompt;
use ratatui::Frame;
use ratatui::layout::{Position, Rect};
pub use settlement::Settlement;
pub use viewer::Viewer;

use super::app::App;
use super::keys::Key;
use super::widgets::Motion;

pub trait Layer {
    /// Closing by key is seen to by the stack.
    fn handle(&mut self, input: Input<'_>, app: &App) -> Response;
    fn draw(&mut self, frame: &mut Frame<'_>, screen: Rect, app: &App);
    /// For the hint bar: a command's name or else a key, and a word.
    fn hints(&self) -> &'static [(&'static str, &'static str)];
}

pub enum Input<'a> {
    /// With what the key would mean in a list, and the name of the command that it is bound to.
    Key {
        key: Key,
        motion: Option<Motion>,
        command: Option<&'static str>,
    },
    Paste(&'a str),
    Wheel(Motion),
    Click(Position),
}

pub type Deed = Box<dyn FnOnce(&mut App)>;

pub enum Response {
    Stay,
    Close,
    StayAnd(Deed),
    CloseAnd(Deed),
}

impl Input<'_> {
    fn motion(&self) -> Option<Motion> {
        match self {
            Self::Key { motion, .. } => *motion,
            Self::Wheel(motion) => Some(*motion),
            Self::Paste(_) | Self::Click(_) => None,
        }
    }
}
