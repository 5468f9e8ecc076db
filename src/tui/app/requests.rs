//! Where each request goes.

use super::{App, Effect};
use crate::base::text::counted;
use crate::tui::dialogs;
use crate::tui::request::{Message, Notice, Request, Until};

impl App {
    /// Whatever the request leads to is done before this returns.
    pub(super) fn perform(&mut self, request: Request) {
        match request {
            Request::Batch(requests) => {
                for request in requests {
                    self.perform(request);
                }
            }
            Request::Say(message) => self.message = Some(message),
            Request::ClearMessage => self.message = None,
            Request::Copy(text) => self.copy(text.clone(), text),
            Request::CopyMasked { text, masked } => self.copy(text, masked),
            Request::EditExternally { text, extension } => {
                self.effects.push(Effect::Edit { text, extension })
            }
            Request::OpenDialog(dialog) => {
                self.dialogs.push(dialog);
                self.announce(&Notice::DialogOpened);
            }
            Request::CloseDialogs => self.dialogs.clear(),
            Request::ShowScreen(screen) => self.screens.shown = screen,
            Request::ShowSource(location) => {
                self.perform(dialogs::show_source(&location, &self.mailbox))
            }
            Request::UseTheme(name) => {
                let (problems, remark) = self.preferences.use_theme(&name);
                self.project.add_problems(problems);
                self.perform(remark);
            }
            Request::Execute(command) => self.execute(command),
            Request::Defer(until, request) => {
                self.deferred.retain(|(known, _)| *known != until);
                self.deferred.push((until, *request));
            }
            Request::DropHeldInput => self.held_input.clear(),
            Request::Announce(notice) => self.announce(&notice),
            Request::Send(message) => self.deliver(message),
            Request::Project(request) => {
                let next = self.project.handle(*request);
                self.perform(next);
            }
            Request::Task(request) => {
                let next = self.tasks.handle(*request, &self.preferences.keymap);
                self.perform(next);
            }
        }
    }

    pub(super) fn announce(&mut self, notice: &Notice) {
        self.with_each(|screen, cx| screen.notify(notice, cx));
    }

    pub(super) fn deliver(&mut self, mut message: Message) {
        for position in 0..self.screens.all.len() {
            match self.with_screen(position, |screen, cx| screen.deliver(message, cx)) {
                Ok(()) => return,
                Err(returned) => message = returned,
            }
        }
        debug_assert!(false, "no screen or pane takes this message");
    }

    /// Carries out the request that has waited for this, if there is one.
    pub(super) fn resume(&mut self, reached: Until) {
        if let Some(position) = self
            .deferred
            .iter()
            .position(|(until, _)| *until == reached)
        {
            let (_, request) = self.deferred.remove(position);
            self.perform(request);
        }
    }

    fn copy(&mut self, text: String, for_terminal: String) {
        let length = counted(for_terminal.chars().count(), "character", "characters");
        self.perform(Request::tell(format!("Copied {length}.")));
        self.clipboard = text;
        self.effects.push(Effect::Copy(for_terminal));
    }
}
