//! Dialogs and screens that open over the panes. A new one is a new type on the stack.

pub mod commit;
pub mod confirm;
pub mod form;
pub mod picker;
pub mod problems;
pub mod prompt;
pub mod viewer;

pub use commit::Settlement;
pub use confirm::Confirm;
pub use form::{Form, Question};
pub use picker::{Choice, Picker};
pub use problems::Problems;
pub use prompt::Prompt;
use ratatui::Frame;
use ratatui::layout::{Position, Rect};
pub use viewer::Viewer;

use crate::tui::app::App;
use crate::tui::keys::Key;
use crate::tui::widgets::Motion;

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
