//! Where each command goes, and what the common ones do unless the screen in view has its own idea.

use super::{App, Effect};
use crate::tui::command::{Command, Common};
use crate::tui::dialogs::Problems;
use crate::tui::open_project::ProjectRequest;
use crate::tui::request::{MessageKind, Notice, Request, StatusMessage};
use crate::tui::tasks::{Ending, TaskRequest};
use crate::tui::widgets::{Direction, FilterEdit};
use crate::tui::{menus, screens};

impl App {
    pub(super) fn execute(&mut self, command: &'static Command) {
        self.refresh();
        self.announce(&Notice::CommandStarting(command));
        match command.as_common() {
            Some(Common::Cancel) if self.tasks.is_busy() => self.tasks.cancel(),
            Some(Common::Dismiss) if self.edit_filter(FilterEdit::Clear) => {}
            Some(common) => {
                if !self.with_shown(|screen, cx| screen.run_common(common, cx)) {
                    self.run_common(common);
                }
            }
            None => self.deliver((command.message)()),
        }
    }

    fn run_common(&mut self, command: Common) {
        if let Some(motion) = command.motion() {
            return self.with_shown(|screen, cx| screen.navigate(motion, cx));
        }
        let (keymap, scopes) = (&self.preferences.keymap, self.screens.in_view().scopes());
        match command {
            Common::Help => self.perform(menus::help(keymap, scopes)),
            Common::Palette => self.perform(menus::palette(keymap, scopes)),
            Common::Problems => self.perform(Request::open(Problems::new(&self.project))),
            Common::SwitchTheme => self.perform(menus::themes(&self.preferences)),
            Common::SwitchFilter => self.perform(menus::filters(&self.project)),
            Common::SwitchConfiguration => self.perform(menus::configurations(&self.project)),
            Common::Reload => self.perform(ProjectRequest::ReloadWithCatalog.into()),
            Common::Transaction => self.perform(TaskRequest::ShowTransaction.into()),
            Common::Commit => self.perform(TaskRequest::EndTransaction(Ending::Commit).into()),
            Common::RollBack => self.perform(TaskRequest::EndTransaction(Ending::RollBack).into()),
            Common::Cancel => {
                let quit = keymap.mention(Common::Quit);
                self.perform(Request::tell(format!("Nothing is running. {quit} quits.")));
            }
            Common::Quit => self.quit(),
            Common::NextPane => self.with_shown(|screen, _| screen.cycle_focus(Direction::Next)),
            Common::PreviousPane => {
                self.with_shown(|screen, _| screen.cycle_focus(Direction::Previous))
            }
            Common::Filter => _ = self.edit_filter(FilterEdit::Begin),
            Common::Maximise => self.screens.is_maximised = !self.screens.is_maximised,
            Common::Dismiss if self.screens.is_maximised => self.screens.is_maximised = false,
            // Running a query and handling its tabs work from any screen.
            _ => {
                let home = self.screens.position(screens::home());
                self.with_screen(home, |screen, cx| screen.run_common(command, cx));
            }
        }
    }

    fn edit_filter(&mut self, edit: FilterEdit<'_>) -> bool {
        self.with_shown(|screen, _| screen.edit_filter(edit))
    }

    /// The key must always work, so a second press quits whatever is unsaved.
    pub(super) fn quit(&mut self) {
        let is_warned = self
            .message
            .as_ref()
            .is_some_and(|it| it.kind == MessageKind::QuitWarning);
        if !is_warned && let Some(warning) = self.quit_warning() {
            self.message = Some(StatusMessage {
                text: warning.to_owned(),
                kind: MessageKind::QuitWarning,
            });
            return;
        }
        self.announce(&Notice::Quitting);
        self.screens.shown = screens::home();
        self.effects.push(Effect::Quit);
    }

    fn quit_warning(&mut self) -> Option<&'static str> {
        if self.tasks.transaction().is_some() {
            return Some("The changes are not committed. Quit again to roll them back.");
        }
        (0..self.screens.all.len())
            .find_map(|position| self.with_screen(position, |screen, cx| screen.quit_warning(cx)))
    }
}
