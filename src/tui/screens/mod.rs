//! The screens, each in a folder of its own, and their registry.

pub mod diagram;
pub mod file_editor;
pub mod generate;
pub mod query;
pub mod reverse;

use std::any::Any;

use ratatui::layout::Rect;

use super::command::{self, Command, CommandSet, Common};
use super::screen::{Screen, ScreenId, Startup};

/// Every screen, in the order of the help.
pub const REGISTRY: &[Constructor] = &[
    register::<query::QueryScreen>,
    register::<reverse::ReverseScreen>,
    register::<generate::GenerateScreen>,
    register::<diagram::DiagramScreen>,
    register::<file_editor::FilesScreen>,
];

pub type Constructor = fn(&Startup<'_>) -> Box<dyn Screen>;

pub fn register<S: Screen>(startup: &Startup<'_>) -> Box<dyn Screen> {
    Box::new(S::new(startup))
}

/// The screen that the console starts on, and that Esc leads back to.
pub fn home() -> ScreenId {
    ScreenId::of::<query::QueryScreen>()
}

/// The screens of a running console.
pub struct Screens {
    pub all: Vec<Box<dyn Screen>>,
    pub shown: ScreenId,
    /// The pane that has the focus takes all the room.
    pub is_maximised: bool,
    /// Where the screen in view was last drawn.
    pub area: Option<Rect>,
}

impl Screens {
    pub fn new(registry: &[Constructor], startup: &Startup<'_>) -> Self {
        Self {
            all: registry.iter().map(|new| new(startup)).collect(),
            shown: home(),
            is_maximised: false,
            area: None,
        }
    }

    pub fn get<S: Screen>(&self) -> Option<&S> {
        self.all
            .iter()
            .find_map(|screen| (screen.as_ref() as &dyn Any).downcast_ref())
    }

    pub fn position(&self, id: ScreenId) -> usize {
        self.all
            .iter()
            .position(|screen| screen.id() == id)
            .unwrap_or(0)
    }

    pub fn in_view(&self) -> &dyn Screen {
        self.all[self.position(self.shown)].as_ref()
    }

    /// The common commands and those of every screen, in the order of the help.
    pub fn commands(&self) -> Vec<&'static Command> {
        let own = self.all.iter().flat_map(|screen| screen.commands());
        command::in_order(Common::groups().iter().chain(own))
    }
}
