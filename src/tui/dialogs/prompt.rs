//! Asking for one line of text.

use crossterm::event::KeyCode;
use ratatui::Frame;
use ratatui::layout::Rect;

use super::{Dialog, Input, Response};
use crate::tui::command::Hint;
use crate::tui::context::Context;
use crate::tui::request::Request;
use crate::tui::theme::Role;
use crate::tui::widgets::{Field, below, dialog, indented, line, note, row};

const SIZE: (u16, u16) = (68, 5);

/// Takes the answer, and returns the prompt's result or why the answer will not do.
type Accept = Box<dyn Fn(&str) -> Result<Request, String> + Send>;

pub struct Prompt {
    title: String,
    /// Under the field: help at first, then what is wrong.
    remark: (String, Role),
    field: Field,
    accept: Accept,
}

impl Prompt {
    pub fn new(
        title: impl Into<String>,
        help: impl Into<String>,
        field: Field,
        accept: impl Fn(&str) -> Result<Request, String> + Send + 'static,
    ) -> Self {
        Self {
            title: title.into(),
            remark: (help.into(), Role::Muted),
            field,
            accept: Box::new(accept),
        }
    }
}

impl Dialog for Prompt {
    fn handle(&mut self, input: Input<'_>, _: &Context<'_>) -> Response {
        match input {
            Input::Key(key, _) if key.code == KeyCode::Enter => {
                match (self.accept)(self.field.text()) {
                    Ok(request) => return Response::CloseAnd(request),
                    Err(reason) => self.remark = (reason, Role::Error),
                }
            }
            Input::Key(key, _) => _ = self.field.key(key),
            Input::Paste(text) => self.field.paste(text),
            Input::Wheel(_) | Input::Click(_) => {}
        }
        Response::Stay
    }

    fn draw(&mut self, frame: &mut Frame<'_>, screen: Rect, cx: &Context<'_>) {
        let inside = dialog(frame, screen, SIZE, &self.title, cx.theme);
        frame.render_widget(
            line(&[(" › ", Role::Key)], inside.width, cx.theme),
            row(inside, 0),
        );
        let rest = indented(inside, 3);
        self.field.draw_focused(frame, row(rest, 0), cx.theme);
        let (text, role) = &self.remark;
        note(frame, below(rest, 1), text, *role, cx.theme);
    }

    fn hints(&self) -> Vec<Hint> {
        vec![Hint::Key("Enter", "Accept")]
    }
}
