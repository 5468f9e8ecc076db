//! Asking for several values at once.

use crossterm::event::KeyCode;
use ratatui::Frame;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Margin, Rect};

use super::{Deed, Input, Layer, Response};
use crate::tui::app::App;
use crate::tui::widgets::{Cursor, Field, Motion, cells, dialog, line, note, padded, row};

const WIDTH: u16 = 90;
const LABEL: usize = 15;

/// Takes the answers in order, and returns what to do or why they will not do.
type Accept = Box<dyn Fn(&[&str]) -> Result<Deed, String>>;

pub struct Question {
    pub label: &'static str,
    pub advice: &'static str,
    pub field: Field,
}

pub struct Form {
    title: String,
    questions: Vec<Question>,
    cursor: Cursor,
    /// Shown in place of the advice until the next key.
    complaint: Option<String>,
    accept: Accept,
}

impl Form {
    pub fn new(
        title: impl Into<String>,
        questions: Vec<Question>,
        accept: impl Fn(&[&str]) -> Result<Deed, String> + 'static,
    ) -> Self {
        Self { title: title.into(), questions, cursor: Cursor::default(), complaint: None, accept: Box::new(accept) }
    }

    pub fn because(self, reason: String) -> Self {
        Self { complaint: Some(reason), ..self }
    }
}

impl Layer for Form {
    fn handle(&mut self, input: Input<'_>, _: &App) -> Response {
        let count = self.questions.len();
        self.complaint = None;
        let Some(question) = self.questions.get_mut(self.cursor.selected) else { return Response::Close };
        match input {
            Input::Key { key, .. } if key.code == KeyCode::Enter => {
                match (self.accept)(&self.questions.iter().map(|question| question.field.text()).collect::<Vec<_>>()) {
                    Ok(deed) => return Response::CloseAnd(deed),
                    Err(reason) => self.complaint = Some(reason),
                }
            }
            Input::Key { key, .. } if question.field.key(key) => {}
            Input::Key { command: Some("next-pane"), .. } => self.cursor.apply(Motion::Down, count),
            Input::Key { command: Some("previous-pane"), .. } => self.cursor.apply(Motion::Up, count),
            Input::Paste(text) => question.field.paste(text),
            Input::Click(at) => _ = self.cursor.click(at, count),
            other => other.motion().into_iter().for_each(|motion| self.cursor.apply(motion, count)),
        }
        Response::Stay
    }

    fn draw(&mut self, frame: &mut Frame<'_>, screen: Rect, app: &App) {
        let theme = &app.theme;
        let inside = dialog(frame, screen, (WIDTH, cells(self.questions.len()) + 5), &self.title, theme)
            .inner(Margin::new(1, 0));
        let [list, _, remark] = Layout::vertical([Fill(1), Length(1), Length(2)]).areas(inside);
        for (position, index) in self.cursor.visible(list, self.questions.len()).enumerate() {
            let (area, is_selected, question) =
                (row(list, position), index == self.cursor.selected, &mut self.questions[index]);
            frame.render_widget(
                line(&[(&padded(question.label, LABEL), if is_selected { "key" } else { "muted" })], area.width, theme),
                area,
            );
            question.field.draw(
                frame,
                Rect { x: area.x + cells(LABEL), ..area }.intersection(area),
                is_selected,
                theme,
            );
        }
        let advice = self.questions.get(self.cursor.selected).map_or("", |question| question.advice);
        let (text, role) = self.complaint.as_deref().map_or((advice, "muted"), |complaint| (complaint, "warning"));
        note(frame, remark, text, role, theme);
    }

    fn hints(&self) -> &'static [(&'static str, &'static str)] {
        &[("Enter", "Accept"), ("next-pane", "Next field")]
    }
}
