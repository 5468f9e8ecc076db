//! Showing what is about to be done, and doing it only on a yes.

use std::mem;

use ratatui::Frame;
use ratatui::layout::Rect;

use super::{Dialog, Input, Response, Viewer};
use crate::tui::command::{Common, Hint};
use crate::tui::context::Context;
use crate::tui::request::Request;
use crate::tui::widgets::Marked;

pub struct Confirm {
    viewer: Viewer,
    on_yes: Request,
}

impl Confirm {
    pub fn new(question: impl Into<String>, details: Marked, on_yes: impl Into<Request>) -> Self {
        Self {
            viewer: Viewer::new(question, details),
            on_yes: on_yes.into(),
        }
    }
}

impl Dialog for Confirm {
    fn handle(&mut self, input: Input<'_>, cx: &Context<'_>) -> Response {
        match (input.typed(), input) {
            (Some('y'), _) => Response::CloseAnd(mem::replace(&mut self.on_yes, Request::NOTHING)),
            (Some('n'), _) => Response::Close,
            // Enter is no answer, as it may have been pressed before the question was seen.
            (_, Input::Key(_, Some(Common::Open))) => Response::Stay,
            _ => self.viewer.handle(input, cx),
        }
    }

    fn draw(&mut self, frame: &mut Frame<'_>, screen: Rect, cx: &Context<'_>) {
        self.viewer.draw(frame, screen, cx);
    }

    fn hints(&self) -> Vec<Hint> {
        vec![
            Hint::Key("y", "Yes"),
            Hint::Key("n", "No"),
            Hint::Key("↑↓", "Scroll"),
        ]
    }
}
