//! What a pane of the query screen is. The panes themselves, and their registry, are in
//! [`panes`](super::panes).

use std::any::{Any, TypeId};

use ratatui::Frame;
use ratatui::layout::{Position, Rect};

use super::arrangement::Slot;
use super::tab::Tabs;
use crate::tui::command::{CommandGroup, CommandSet, Common, Hint, Scope};
use crate::tui::context::Context;
use crate::tui::key_press::Key;
use crate::tui::request::{Message, Notice, ScreenMessage};
use crate::tui::store::SavedState;
use crate::tui::widgets::{FilterEdit, Motion};

/// One frame of the query screen. A pane owns its state, its commands and its hints. It is lent the
/// tabs, of which it shows a part, and reaches all else through its [`Context`].
///
/// The methods that [`Screen`](crate::tui::screen::Screen) has too mean what they mean there.
#[expect(unused_variables, reason = "the defaults ignore what they are given")]
pub trait Pane: Any + PaneDispatch {
    type Command: CommandSet
    where
        Self: Sized;
    type Message: ScreenMessage
    where
        Self: Sized;

    fn new(saved: &SavedState) -> Self
    where
        Self: Sized;

    fn slot(&self) -> Slot;

    fn scopes(&self) -> &'static [Scope];

    fn draw(
        &mut self,
        frame: &mut Frame<'_>,
        area: Rect,
        is_focused: bool,
        tabs: &mut Tabs,
        cx: &Context<'_>,
    );

    /// Drawn after all the panes, over any of them, while this one has the focus.
    fn draw_overlay(&mut self, frame: &mut Frame<'_>, screen: Rect, tabs: &Tabs, cx: &Context<'_>) {
    }

    fn run(&mut self, command: Self::Command, tabs: &mut Tabs, cx: &mut Context<'_>)
    where
        Self: Sized,
    {
    }

    fn run_common(&mut self, command: Common, tabs: &mut Tabs, cx: &mut Context<'_>) -> bool {
        false
    }

    fn receive(&mut self, message: Self::Message, tabs: &mut Tabs, cx: &mut Context<'_>)
    where
        Self: Sized,
    {
    }

    fn notify(&mut self, notice: &Notice, tabs: &mut Tabs, cx: &mut Context<'_>) {}

    fn refresh(&mut self, tabs: &mut Tabs, cx: &mut Context<'_>) {}

    fn hints(&self) -> Vec<Hint> {
        let scopes = self.scopes().iter().copied().rev();
        Hint::for_scopes(scopes.filter(|scope| *scope != Scope::GLOBAL))
    }

    /// Tab passes over an empty pane.
    fn is_empty(&self, tabs: &Tabs) -> bool {
        false
    }

    fn intercept_key(&mut self, key: Key, tabs: &mut Tabs, cx: &mut Context<'_>) -> bool {
        self.edit_filter(FilterEdit::Key(key), tabs)
    }

    fn type_key(&mut self, key: Key, tabs: &mut Tabs) {}

    /// Returns whether the pane has taken the text.
    fn paste(&mut self, text: &str, tabs: &mut Tabs) -> bool {
        self.edit_filter(FilterEdit::Paste(text), tabs)
    }

    fn edit_filter(&mut self, edit: FilterEdit<'_>, tabs: &mut Tabs) -> bool {
        false
    }

    fn navigate(&mut self, motion: Motion, tabs: &mut Tabs, cx: &mut Context<'_>) {}

    fn click(&mut self, at: Position, tabs: &mut Tabs) -> bool {
        false
    }

    fn drag(&mut self, to: Position, tabs: &mut Tabs) {}

    fn save(&self, state: &mut SavedState) {}
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct PaneId(TypeId);

impl PaneId {
    pub fn of<P: Pane>() -> Self {
        Self(TypeId::of::<P>())
    }
}

/// How the screen reaches a pane without knowing its types. Every pane has it.
pub trait PaneDispatch {
    fn id(&self) -> PaneId;

    fn commands(&self) -> &'static [CommandGroup];

    /// Gives back a message or a command that is not for this pane.
    fn deliver(
        &mut self,
        message: Message,
        tabs: &mut Tabs,
        cx: &mut Context<'_>,
    ) -> Result<(), Message>;
}

impl<P: Pane> PaneDispatch for P {
    fn id(&self) -> PaneId {
        PaneId::of::<P>()
    }

    fn commands(&self) -> &'static [CommandGroup] {
        P::Command::groups()
    }

    fn deliver(
        &mut self,
        message: Message,
        tabs: &mut Tabs,
        cx: &mut Context<'_>,
    ) -> Result<(), Message> {
        message
            .take()
            .map(|command| self.run(command, tabs, cx))
            .or_else(|message| {
                message
                    .take()
                    .map(|message| self.receive(message, tabs, cx))
            })
    }
}
