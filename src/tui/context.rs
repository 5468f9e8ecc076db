//! What a screen, a pane or a dialog may know of the rest of the console, and how it asks for more.

use super::dialogs::Dialog;
use super::event::Mailbox;
use super::keymap::Keymap;
use super::log::Log;
use super::open_project::OpenProject;
use super::preferences::Preferences;
use super::request::Request;
use super::screen::{Screen, ScreenId};
use super::screens::Screens;
use super::tasks::Tasks;
use super::theme::Theme;

/// Nothing outside a screen can be changed through this. Changes are [`Request`]s, which the
/// console carries out, in order, once the screen's method has returned.
pub struct Context<'a> {
    pub project: &'a OpenProject,
    pub tasks: &'a Tasks,
    pub keymap: &'a Keymap,
    pub theme: &'a Theme,
    pub log: &'a Log,
    pub mailbox: &'a Mailbox,
    pub has_dialog: bool,
    screens: &'a Screens,
    /// The screen that this is for.
    own: ScreenId,
    /// The screen in view, once the requests so far are carried out.
    shown: ScreenId,
    requests: Vec<Request>,
}

impl<'a> Context<'a> {
    /// For the screen in view.
    pub fn new(
        screens: &'a Screens,
        project: &'a OpenProject,
        tasks: &'a Tasks,
        preferences: &'a Preferences,
        log: &'a Log,
        mailbox: &'a Mailbox,
        has_dialog: bool,
    ) -> Self {
        Self {
            project,
            tasks,
            keymap: &preferences.keymap,
            theme: &preferences.theme,
            log,
            mailbox,
            has_dialog,
            screens,
            own: screens.shown,
            shown: screens.shown,
            requests: Vec::new(),
        }
    }

    pub fn for_screen(self, own: ScreenId) -> Self {
        Self { own, ..self }
    }

    pub fn into_requests(self) -> Vec<Request> {
        self.requests
    }

    /// Whether this screen is the one in view.
    pub fn is_shown(&self) -> bool {
        self.shown == self.own
    }

    /// Whether keys go to this screen.
    pub fn has_focus(&self) -> bool {
        self.is_shown() && !self.has_dialog
    }

    pub fn is_maximised(&self) -> bool {
        self.screens.is_maximised
    }

    /// The terminal's, as of the last frame.
    pub fn width(&self) -> u16 {
        self.screens.area.map_or(u16::MAX, |area| area.width)
    }

    /// Another screen, to read what it makes public.
    pub fn screen<S: Screen>(&self) -> Option<&'a S> {
        self.screens.get()
    }

    /// Likewise, if it is in view.
    pub fn shown_screen<S: Screen>(&self) -> Option<&'a S> {
        if self.shown == ScreenId::of::<S>() {
            self.screen()
        } else {
            None
        }
    }

    pub fn request(&mut self, request: impl Into<Request>) {
        self.requests.push(request.into());
    }

    /// Brings this screen into view.
    pub fn show(&mut self) {
        self.shown = self.own;
        self.request(Request::ShowScreen(self.own));
    }

    pub fn open(&mut self, dialog: impl Dialog + 'static) {
        self.request(Request::open(dialog));
    }

    pub fn tell(&mut self, text: impl Into<String>) {
        self.request(Request::tell(text));
    }

    pub fn warn(&mut self, text: impl Into<String>) {
        self.request(Request::warn(text));
    }

    pub fn copy(&mut self, text: String) {
        self.request(Request::Copy(text));
    }
}
