//! Showing what is about to be done, and doing it only on a yes.

use ratatui::Frame;
use ratatui::layout::Rect;

use super::{Deed, Input, Layer, Response, Viewer};
use crate::tui::app::App;
use crate::tui::widgets::Marked;

pub struct Confirm {
    viewer: Viewer,
    deed: Option<Deed>,
}

impl Confirm {
    pub fn new(
        question: impl Into<String>,
        details: Marked,
        deed: impl FnOnce(&mut App) + 'static,
    ) -> Self {
        Self {
            viewer: Viewer::new(question, details),
            deed: Some(Box::new(deed)),
        }
    }
}

impl Layer for Confirm {
    /// Enter is no answer, as it may have been pressed ahead.
    fn handle(&mut self, input: Input<'_>, app: &App) -> Response {
        match &input {
            Input::Key { key, .. } if key.typed() == Some('y') => {
                self.deed.take().map_or(Response::Close, Response::CloseAnd)
            }
            Input::Key { key, .. } if key.typed() == Some('n') => Response::Close,
            Input::Key {
                command: Some("open"),
                ..
            } => Response::Stay,
            _ => self.viewer.handle(input, app),
        }
    }

    fn draw(&mut self, frame: &mut Frame<'_>, screen: Rect, app: &App) {
        self.viewer.draw(frame, screen, app);
    }

    fn hints(&self) -> &'static [(&'static str, &'static str)] {
        &[("y", "Yes"), ("n", "No"), ("↑↓", "Scroll")]
    }
}
