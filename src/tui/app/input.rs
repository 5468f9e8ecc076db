//! Where a key, a paste or a click goes: to the top dialog, else to the screen or to a command.

use crossterm::event::{Event, KeyEventKind, MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Position;

use super::App;
use crate::tui::command::{Command, Common, Scope};
use crate::tui::dialogs::{Input, Response};
use crate::tui::key_press::Key;
use crate::tui::request::Notice;
use crate::tui::widgets::Motion;

/// Lines for each notch of the mouse wheel.
const WHEEL: usize = 3;

impl App {
    /// Input that has to wait for an answer is held, so that keys typed ahead mean what they would
    /// if they were typed slowly.
    pub(super) fn handle_input(&mut self, burst: Vec<Event>) {
        for event in burst {
            let key = event.as_key_press_event().map(Key::from);
            let must_wait = !self.held_input.is_empty() || self.is_waiting(key);
            if !must_wait || key == Some(Key::QUIT) {
                self.route(event);
            } else if key
                .and_then(|key| self.command_for(key))
                .is_some_and(|it| it.is(Common::Cancel))
            {
                self.held_input.clear();
                self.announce(&Notice::WaitCancelled);
            } else {
                self.held_input.push(event);
            }
        }
    }

    pub(super) fn is_waiting(&self, key: Option<Key>) -> bool {
        let mut screens = self.screens.all.iter();
        screens.any(|screen| screen.is_waiting(key, &self.context().for_screen(screen.id())))
    }

    fn command_for(&self, key: Key) -> Option<&'static Command> {
        self.preferences
            .keymap
            .command(key, self.screens.in_view().scopes())
    }

    fn route(&mut self, event: Event) {
        match event {
            Event::Key(key) if key.kind != KeyEventKind::Release => self.key(key.into()),
            Event::Paste(text) => self.paste(&text),
            Event::Mouse(mouse) => self.mouse(mouse),
            _ => {}
        }
    }

    fn key(&mut self, key: Key) {
        if key == Key::QUIT {
            return self.quit();
        }
        // A warning about quitting has to be there still when the key is pressed again.
        let global = self.preferences.keymap.command(key, &[Scope::GLOBAL]);
        if !global.is_some_and(|command| command.is(Common::Quit)) {
            self.message = None;
        }

        if key == Key::PASTE && self.command_for(key).is_none() {
            self.paste(&self.clipboard.clone());
        } else if !self.dialogs.is_empty() {
            self.dialog_key(key);
        } else if !self.with_shown(|screen, cx| screen.intercept_key(key, cx)) {
            match self.command_for(key) {
                Some(command) => self.execute(command),
                None => self.with_shown(|screen, cx| screen.type_key(key, cx)),
            }
        }
    }

    fn dialog_key(&mut self, key: Key) {
        let bound = self
            .preferences
            .keymap
            .command(key, &[Scope::LIST, Scope::GLOBAL]);
        match bound.and_then(Command::as_common) {
            Some(Common::Dismiss | Common::Cancel) => _ = self.dialogs.pop(),
            Some(Common::Quit) => self.quit(),
            command => self.pass_to_dialog(Input::Key(key, command)),
        }
    }

    fn pass_to_dialog(&mut self, input: Input<'_>) {
        let Some(mut dialog) = self.dialogs.pop() else {
            return;
        };
        match dialog.handle(input, &self.context()) {
            Response::Stay => self.dialogs.push(dialog),
            Response::Close => {}
            Response::StayAnd(request) => {
                self.dialogs.push(dialog);
                self.perform(request);
            }
            Response::CloseAnd(request) => self.perform(request),
        }
    }

    fn paste(&mut self, text: &str) {
        if self.dialogs.is_empty() {
            self.with_shown(|screen, cx| screen.paste(text, cx));
        } else {
            self.pass_to_dialog(Input::Paste(text));
        }
    }

    fn mouse(&mut self, mouse: MouseEvent) {
        let at = Position::new(mouse.column, mouse.row);
        let has_dialog = !self.dialogs.is_empty();
        if !has_dialog && !self.screens.area.is_some_and(|area| area.contains(at)) {
            return;
        }
        match mouse.kind {
            MouseEventKind::ScrollUp => self.wheel(at, Motion::Up),
            MouseEventKind::ScrollDown => self.wheel(at, Motion::Down),
            MouseEventKind::Down(MouseButton::Left) if has_dialog => {
                self.pass_to_dialog(Input::Click(at))
            }
            MouseEventKind::Down(MouseButton::Left) => self.click(at),
            MouseEventKind::Drag(MouseButton::Left) if !has_dialog => {
                self.with_shown(|screen, _| screen.drag(at))
            }
            _ => {}
        }
    }

    fn wheel(&mut self, at: Position, motion: Motion) {
        for _ in 0..WHEEL {
            if self.dialogs.is_empty() {
                self.with_shown(|screen, cx| screen.wheel(at, motion, cx));
            } else {
                self.pass_to_dialog(Input::Wheel(motion));
            }
        }
    }

    /// A click on what is already selected opens it.
    fn click(&mut self, at: Position) {
        self.announce(&Notice::Clicked);
        if self.with_shown(|screen, cx| screen.click(at, cx)) {
            self.with_shown(|screen, cx| screen.navigate(Motion::Open, cx));
        }
    }
}
