//! Asking for one line of text.

use crossterm::event::KeyCode;
use ratatui::Frame;
use ratatui::layout::Rect;

use super::{Deed, Input, Layer, Response};
use crate::tui::app::App;
use crate::tui::widgets::{Field, dialog, line, note, row};

const SIZE: (u16, u16) = (68, 5);

/// Takes the answer, and returns what to do or why the answer will not do.
type Accept = Box<dyn Fn(&str) -> Result<Deed, String>>;

pub struct Prompt {
    title: String,
    /// Under the field: advice at first, then what is wrong.
    remark: (String, &'static str),
    field: Field,
    accept: Accept,
}

impl Prompt {
    pub fn new(
        title: impl Into<String>,
        advice: impl Into<String>,
        field: Field,
        accept: impl Fn(&str) -> Result<Deed, String> + 'static,
    ) -> Self {
        Self {
            title: title.into(),
            remark: (advice.into(), "muted"),
            field,
            accept: Box::new(accept),
        }
    }
}

impl Layer for Prompt {
    fn handle(&mut self, input: Input<'_>, _: &App) -> Response {
        match input {
            Input::Key { key, .. } if key.code == KeyCode::Enter => {
                match (self.accept)(self.field.text()) {
                    Ok(deed) => return Response::CloseAnd(deed),
                    Err(reason) => self.remark = (reason, "error"),
                }
            }
            Input::Key { key, .. } => _ = self.field.key(key),
            Input::Paste(text) => self.field.paste(text),
            Input::Wheel(_) | Input::Click(_) => {}
        }
        Response::Stay
    }

    fn draw(&mut self, frame: &mut Frame<'_>, screen: Rect, app: &App) {
        let inside = dialog(frame, screen, SIZE, &self.title, &app.theme);
        let indented = Rect {
            x: inside.x + 3,
            ..inside
        }
        .intersection(inside);
        frame.render_widget(
            line(&[(" › ", "key")], inside.width, &app.theme),
            row(inside, 0),
        );
        self.field.draw(frame, row(indented, 0), true, &app.theme);
        note(
            frame,
            Rect {
                y: indented.y + 1,
                ..indented
            }
            .intersection(indented),
            &self.remark.0,
            self.remark.1,
            &app.theme,
        );
    }

    fn hints(&self) -> &'static [(&'static str, &'static str)] {
        &[("Enter", "Accept")]
    }
}
