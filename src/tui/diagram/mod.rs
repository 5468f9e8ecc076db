//! The diagram screen.

use ratatui::Frame;
use ratatui::layout::{Position, Rect};

use super::app::App;
use super::command::{Command, commands};
use super::panes::Filter;
use super::theme::Theme;
use super::widgets::Motion;

pub static COMMANDS: &[Command] = commands! {};

pub struct Board;

impl Board {
    pub fn draw(&mut self, _: &mut Frame<'_>, _: Rect, _is_focused: bool, _: &Theme) {}

    pub fn cycle(&mut self, _step: isize) {}

    pub fn edit_filter(&mut self, _change: impl FnOnce(&mut Filter) -> bool) -> bool {
        false
    }
}

impl App {
    pub(super) fn refresh_diagram(&mut self) {}

    pub(super) fn move_in_diagram(&mut self, _: Motion) {}

    /// Whether what was clicked was selected already.
    pub(super) fn click_in_diagram(&mut self, _: Position) -> bool {
        false
    }

    pub(super) fn drag_in_diagram(&mut self, _: Position) {}
}
