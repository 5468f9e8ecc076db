//! Where a key, a paste or a click goes: to the top layer, else to a text field, else to a command.

use crossterm::event::{
    Event, KeyCode, KeyEventKind, KeyModifiers, MouseButton, MouseEvent, MouseEventKind,
};
use ratatui::layout::Position;

use super::{App, Focus};
use crate::tui::command::{Action, Command, Scope};
use crate::tui::dialogs::{Input, Response};
use crate::tui::keys::Key;
use crate::tui::screens::query::panes::Filter;
use crate::tui::widgets::Motion;

/// Lines for each notch of the mouse wheel.
const WHEEL: usize = 3;

impl Focus {
    pub fn is_screen(self) -> bool {
        matches!(self, Self::Reveng | Self::Generate | Self::Diagram) || self.is_in_files()
    }

    pub fn is_in_files(self) -> bool {
        matches!(self, Self::Files | Self::Structure)
    }

    /// From the narrowest to the widest.
    pub fn scopes(self) -> &'static [Scope] {
        match self {
            Self::Editor => &[Scope::Editor, Scope::Text, Scope::Global],
            Self::Files => &[Scope::Files, Scope::Text, Scope::Global],
            Self::Structure => &[
                Scope::Structure,
                Scope::Files,
                Scope::Text,
                Scope::List,
                Scope::Global,
            ],
            Self::Parameters => &[Scope::Global],
            Self::Tree => &[Scope::Tree, Scope::List, Scope::Global],
            Self::Results => &[Scope::Results, Scope::List, Scope::Global],
            Self::Properties => &[Scope::Properties, Scope::List, Scope::Global],
            Self::Reveng => &[Scope::Reveng, Scope::List, Scope::Global],
            Self::Generate => &[Scope::Generate, Scope::List, Scope::Global],
            Self::Diagram => &[Scope::Diagram, Scope::List, Scope::Global],
            Self::Sql => &[Scope::Sql, Scope::List, Scope::Global],
        }
    }
}

impl App {
    pub fn input(&mut self, event: Event) {
        let Some(event) = self.unless_held(event) else {
            return;
        };
        match event {
            Event::Key(key) if key.kind != KeyEventKind::Release => {
                let key = Key::from(key);
                if key != Key::QUIT
                    && self
                        .keymap
                        .command(key, &[Scope::Global])
                        .is_none_or(|command| command.name != "quit")
                {
                    self.message = None;
                }
                self.key(key);
            }
            Event::Paste(text) => self.paste(&text),
            Event::Mouse(mouse) => self.mouse(mouse),
            _ => {}
        }
    }

    fn key(&mut self, key: Key) {
        let is_unbound = self.keymap.command(key, self.focus.scopes()).is_none();
        if key == Key::QUIT {
            self.quit();
        } else if key == Key::PASTE && is_unbound {
            self.paste(&self.clipboard.clone());
        } else if !self.layers.is_empty() {
            self.layer_key(key);
        } else if !self.intercepted(key) {
            match self.keymap.command(key, self.focus.scopes()) {
                Some(command) => self.execute(command),
                None if self.focus == Focus::Editor => self.editor.key(key),
                None if self.focus == Focus::Files => self.type_in_file(key),
                None => {}
            }
        }
    }

    /// Whether a completion list, a filter or a parameter's field has taken the key.
    fn intercepted(&mut self, key: Key) -> bool {
        match self.focus {
            Focus::Editor => {
                // In a burst of keys, the list must be the one for the text so far.
                if matches!(
                    key.code,
                    KeyCode::Tab | KeyCode::Up | KeyCode::Down | KeyCode::Esc
                ) {
                    self.refresh();
                }
                self.editor.completion_key(key)
            }
            Focus::Parameters
                if key.code == KeyCode::Enter && key.modifiers == KeyModifiers::NONE =>
            {
                self.run();
                true
            }
            Focus::Parameters => self.parameters.key(key),
            Focus::Files | Focus::Structure => self.intercept_in_files(key),
            _ => self.edit_filter(|filter| filter.key(key)),
        }
    }

    /// Whether the focused pane has a filter, and `change` has done something with it.
    pub fn edit_filter(&mut self, change: impl FnOnce(&mut Filter) -> bool) -> bool {
        match self.focus {
            Focus::Tree => change(&mut self.tree.filter).then(|| self.tree.filtered()),
            Focus::Results => change(&mut self.results.filter).then(|| self.results.filtered()),
            Focus::Properties => {
                change(&mut self.inspector.filter).then(|| self.inspector.filtered())
            }
            Focus::Reveng => self
                .reveng
                .as_mut()
                .and_then(|bench| change(&mut bench.list().filter).then(|| bench.filtered())),
            Focus::Generate => self
                .launchpad
                .as_mut()
                .and_then(|pad| pad.edit_filter(change).then_some(())),
            Focus::Diagram => self
                .diagram
                .as_mut()
                .and_then(|board| board.edit_filter(change).then_some(())),
            Focus::Structure => self.files.edit_filter(change).then_some(()),
            Focus::Editor | Focus::Parameters | Focus::Sql | Focus::Files => None,
        }
        .is_some()
    }

    pub fn execute(&mut self, command: &Command) {
        self.refresh();
        self.editor.close_completion();
        if command.name != "complete" {
            self.settle_files();
        }
        match command.action {
            Action::Run(run) => run(self),
            Action::Move(motion) => self.navigate(self.focus, motion),
        }
    }

    fn navigate(&mut self, pane: Focus, motion: Motion) {
        match pane {
            Focus::Tree => self.move_in_tree(motion),
            Focus::Results => self.move_in_results(motion),
            Focus::Properties => self.move_in_properties(motion),
            Focus::Sql => self.sql.page.scroll(motion),
            Focus::Editor => self.editor.scroll(motion),
            Focus::Reveng => self.move_in_reveng(motion),
            Focus::Generate => self.move_in_launchpad(motion),
            Focus::Diagram => self.move_in_diagram(motion),
            Focus::Files => self.files.scroll(motion),
            Focus::Structure => {
                self.settle_files();
                self.move_in_structure(motion);
            }
            Focus::Parameters => {}
        }
    }

    fn layer_key(&mut self, key: Key) {
        let command = self.keymap.command(key, &[Scope::List, Scope::Global]);
        let motion = command.and_then(|command| {
            if let Action::Move(motion) = command.action {
                Some(motion)
            } else {
                None
            }
        });
        match command.map(|command| command.name) {
            Some("dismiss" | "cancel") => drop(self.layers.pop()),
            Some("quit") => self.quit(),
            name => self.pass_to_layer(Input::Key {
                key,
                motion,
                command: name,
            }),
        }
    }

    fn pass_to_layer(&mut self, input: Input<'_>) {
        let Some(mut layer) = self.layers.pop() else {
            return;
        };
        match layer.handle(input, self) {
            Response::Stay => self.layers.push(layer),
            Response::Close => {}
            Response::StayAnd(action) => {
                self.layers.push(layer);
                action(self);
            }
            Response::CloseAnd(action) => action(self),
        }
    }

    fn paste(&mut self, text: &str) {
        let focus = self.focus;
        match focus {
            _ if !self.layers.is_empty() => self.pass_to_layer(Input::Paste(text)),
            Focus::Parameters => self.parameters.paste(text),
            _ if self.edit_filter(|filter| filter.paste(text)) => {}
            Focus::Files | Focus::Structure => self.paste_in_files(text),
            _ if focus.is_screen() => {}
            _ => {
                self.focus = Focus::Editor;
                self.editor.close_completion();
                self.editor.buffer_mut().insert(text);
            }
        }
    }

    fn mouse(&mut self, mouse: MouseEvent) {
        let at = Position::new(mouse.column, mouse.row);
        let wheel = match mouse.kind {
            MouseEventKind::ScrollUp => Some((Motion::Up, WHEEL)),
            MouseEventKind::ScrollDown => Some((Motion::Down, WHEEL)),
            _ => None,
        };
        let is_click = mouse.kind == MouseEventKind::Down(MouseButton::Left);
        match (wheel, self.layout.pane_at(at)) {
            (Some((motion, lines)), _) if !self.layers.is_empty() => {
                (0..lines).for_each(|_| self.pass_to_layer(Input::Wheel(motion)))
            }
            _ if !self.layers.is_empty() && is_click => self.pass_to_layer(Input::Click(at)),
            _ if !self.layers.is_empty() => {}
            (Some((motion, lines)), Some(pane)) => {
                (0..lines).for_each(|_| self.navigate(pane, motion))
            }
            (None, Some(pane)) if is_click => self.click(pane, at),
            (None, Some(Focus::Diagram))
                if mouse.kind == MouseEventKind::Drag(MouseButton::Left) =>
            {
                self.drag_in_diagram(at)
            }
            (None, Some(Focus::Files)) if mouse.kind == MouseEventKind::Drag(MouseButton::Left) => {
                self.files.drag(at)
            }
            (None, Some(Focus::Editor))
                if mouse.kind == MouseEventKind::Drag(MouseButton::Left) =>
            {
                self.editor.drag(at)
            }
            _ => {}
        }
    }

    /// A click on what is already selected opens it.
    fn click(&mut self, pane: Focus, at: Position) {
        let had_focus = std::mem::replace(&mut self.focus, pane) == pane;
        self.editor.close_completion();
        let was_selected = match pane {
            Focus::Tree => self.tree.click(at),
            Focus::Results => self.results.click(at),
            Focus::Properties => self.inspector.click(at),
            Focus::Parameters => self.parameters.click(at),
            Focus::Editor => return self.editor.click(at),
            Focus::Reveng => self.reveng.as_mut().is_some_and(|bench| bench.click(at)),
            Focus::Generate => self.click_in_launchpad(at),
            Focus::Diagram => self.click_in_diagram(at),
            Focus::Files | Focus::Structure => {
                self.settle_files();
                self.files.click(pane, at)
            }
            Focus::Sql => false,
        };
        if had_focus && was_selected {
            self.navigate(pane, Motion::Open);
        }
    }

    pub fn cycle_focus(&mut self, step: isize) {
        if let Some(bench) = self.reveng.as_mut().filter(|_| self.focus == Focus::Reveng) {
            return bench.cycle(step);
        }
        if let Some(pad) = self
            .launchpad
            .as_mut()
            .filter(|_| self.focus == Focus::Generate)
        {
            return pad.cycle(step);
        }
        if let Some(board) = self
            .diagram
            .as_mut()
            .filter(|_| self.focus == Focus::Diagram)
        {
            return board.cycle(step);
        }
        if self.focus == Focus::Structure {
            return self.switch_side();
        }
        let mut panes = vec![
            Focus::Tree,
            Focus::Editor,
            Focus::Parameters,
            Focus::Results,
            Focus::Properties,
            Focus::Sql,
        ];
        panes.retain(|pane| match pane {
            Focus::Parameters => !self.parameters.is_empty(),
            Focus::Properties => self.inspector.has_content() || self.focus == Focus::Properties,
            _ => true,
        });
        let position = panes
            .iter()
            .position(|pane| *pane == self.focus)
            .unwrap_or(0);
        self.focus = panes[(position + panes.len()).saturating_add_signed(step) % panes.len()];
    }

    pub fn start_filter(&mut self) {
        self.edit_filter(Filter::begin);
    }

    /// Undoes one thing at a time: a filter, a selection, a maximised pane, the focus.
    pub fn dismiss(&mut self) {
        let has_text = matches!(self.focus, Focus::Editor | Focus::Files);
        if self.edit_filter(Filter::clear) || has_text && self.buffer_mut().deselect() {
            return;
        }
        if !std::mem::take(&mut self.is_maximised) {
            self.focus = if self.focus == Focus::Properties {
                Focus::Results
            } else {
                Focus::Editor
            };
        }
    }
}
