//! Asking for several values at once.

use std::sync::mpsc::{self, Receiver};

use crossterm::event::KeyCode;
use indexmap::IndexSet;
use ratatui::Frame;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Margin, Rect};

use super::{Deed, Input, Layer, Response};
use crate::base::fuzzy;
use crate::tui::actions::sentence;
use crate::tui::app::App;
use crate::tui::event::Mailbox;
use crate::tui::widgets::{Cursor, Field, Motion, cells, dialog, line, note, padded, row};

const WIDTH: u16 = 90;
const LABEL: usize = 15;
const MOST_OFFERS: usize = 20;

/// Takes the answers in order, and returns what to do or why they will not do.
type Accept = Box<dyn Fn(&[&str]) -> Result<Deed, String>>;

/// Changes some answers after another has been changed.
type Follow = Box<dyn Fn(&mut [Question])>;
/// Takes the answers, and returns work for another thread that says whether they are good.
type Test = Box<dyn Fn(&[&str]) -> Result<Box<dyn FnOnce() -> Verdict + Send>, String>>;
type Verdict = Result<String, String>;

pub struct Question {
    pub label: &'static str,
    pub advice: &'static str,
    pub field: Field,
    /// What may complete the answer, or its last item if it is a list.
    pub offers: Vec<String>,
    /// The user has changed the answer.
    pub is_edited: bool,
}

impl Question {
    pub fn new(label: &'static str, advice: &'static str, text: &str) -> Self {
        Self {
            label,
            advice,
            field: Field::new(text),
            offers: Vec::new(),
            is_edited: false,
        }
    }

    pub fn offering(self, offers: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let distinct: IndexSet<String> = offers.into_iter().map(Into::into).collect();
        Self {
            offers: distinct.into_iter().collect(),
            ..self
        }
    }

    /// The item that is being typed.
    fn typed(&self) -> &str {
        self.field
            .text()
            .rsplit(',')
            .next()
            .unwrap_or_default()
            .trim_start()
    }

    /// The best first; none once the item is one of them.
    fn matching(&self) -> Vec<&String> {
        let is_whole = self.offers.iter().any(|offer| offer == self.typed());
        fuzzy::rank(
            self.typed(),
            self.offers.iter().filter(|_| !is_whole).collect(),
            |offer| offer,
        )
    }

    /// Returns whether there was anything to complete.
    fn complete(&mut self) -> bool {
        let before = self
            .field
            .text()
            .strip_suffix(self.typed())
            .filter(|_| !self.typed().is_empty());
        let completed = before
            .zip(self.matching().first())
            .map(|(before, best)| format!("{before}{best}"));
        completed
            .map(|text| self.field = Field::new(&text))
            .is_some()
    }
}

pub struct Form {
    title: String,
    questions: Vec<Question>,
    cursor: Cursor,
    /// Shown in place of the advice until the next key, with its theme role.
    remark: Option<(String, &'static str)>,
    accept: Accept,
    follow: Option<Follow>,
    test: Option<Test>,
    verdict: Option<Receiver<Verdict>>,
}

impl Form {
    pub fn new(
        title: impl Into<String>,
        questions: Vec<Question>,
        accept: impl Fn(&[&str]) -> Result<Deed, String> + 'static,
    ) -> Self {
        let (cursor, remark, follow, test, verdict) = Default::default();
        Self {
            title: title.into(),
            questions,
            cursor,
            remark,
            accept: Box::new(accept),
            follow,
            test,
            verdict,
        }
    }

    pub fn following(self, follow: impl Fn(&mut [Question]) + 'static) -> Self {
        Self {
            follow: Some(Box::new(follow)),
            ..self
        }
    }

    /// The key that runs a query runs this.
    pub fn testing(
        self,
        test: impl Fn(&[&str]) -> Result<Box<dyn FnOnce() -> Verdict + Send>, String> + 'static,
    ) -> Self {
        Self {
            test: Some(Box::new(test)),
            ..self
        }
    }

    pub fn starting_at(mut self, question: usize) -> Self {
        self.cursor.selected = question;
        self
    }

    pub fn because(self, reason: String) -> Self {
        Self {
            remark: Some((reason, "warning")),
            ..self
        }
    }

    fn answers(&self) -> Vec<&str> {
        self.questions
            .iter()
            .map(|question| question.field.text())
            .collect()
    }

    fn begin_test(&mut self, mailbox: &Mailbox) {
        match self.test.as_ref().map(|test| test(&self.answers())) {
            Some(Ok(work)) => {
                let (sender, verdict) = mpsc::channel();
                mailbox.spawn(move || _ = sender.send(work()), |_, ()| {});
                self.verdict = Some(verdict);
            }
            Some(Err(reason)) => self.remark = Some((sentence(&reason), "warning")),
            None => {}
        }
    }
}

impl Layer for Form {
    fn handle(&mut self, input: Input<'_>, app: &App) -> Response {
        let count = self.questions.len();
        self.remark = None;
        let Some(question) = self.questions.get_mut(self.cursor.selected) else {
            return Response::Close;
        };
        let (position, before) = (self.cursor.selected, question.field.text().to_owned());
        match input {
            Input::Key { key, .. } if key.code == KeyCode::Enter => {
                match (self.accept)(&self.answers()) {
                    Ok(deed) => return Response::CloseAnd(deed),
                    Err(reason) => self.remark = Some((reason, "warning")),
                }
            }
            Input::Key { key, .. } if question.field.key(key) => {}
            Input::Key {
                command: Some("next-pane"),
                ..
            } if question.complete() => {}
            Input::Key {
                command: Some("next-pane"),
                ..
            } => self.cursor.apply(Motion::Down, count),
            Input::Key {
                command: Some("previous-pane"),
                ..
            } => self.cursor.apply(Motion::Up, count),
            Input::Key {
                command: Some("run"),
                ..
            } => self.begin_test(&app.mailbox),
            Input::Paste(text) => question.field.paste(text),
            Input::Click(at) => _ = self.cursor.click(at, count),
            other => other
                .motion()
                .into_iter()
                .for_each(|motion| self.cursor.apply(motion, count)),
        }
        if self.questions[position].field.text() != before {
            // A test that is under way is of other answers.
            (self.questions[position].is_edited, self.verdict) = (true, None);
            self.follow
                .iter()
                .for_each(|follow| follow(&mut self.questions));
        }
        Response::Stay
    }

    fn draw(&mut self, frame: &mut Frame<'_>, screen: Rect, app: &App) {
        let theme = &app.theme;
        if let Some(verdict) = self
            .verdict
            .as_ref()
            .and_then(|verdict| verdict.try_recv().ok())
        {
            let (text, role) =
                verdict.map_or_else(|reason| (reason, "error"), |found| (found, "link"));
            (self.remark, self.verdict) = (Some((sentence(&text), role)), None);
        }
        let inside = dialog(
            frame,
            screen,
            (WIDTH, cells(self.questions.len()) + 5),
            &self.title,
            theme,
        )
        .inner(Margin::new(1, 0));
        let [list, offers, remark] =
            Layout::vertical([Fill(1), Length(1), Length(2)]).areas(inside);
        for (position, index) in self.cursor.visible(list, self.questions.len()).enumerate() {
            let (area, is_selected, question) = (
                row(list, position),
                index == self.cursor.selected,
                &mut self.questions[index],
            );
            frame.render_widget(
                line(
                    &[(
                        &padded(question.label, LABEL),
                        if is_selected { "key" } else { "muted" },
                    )],
                    area.width,
                    theme,
                ),
                area,
            );
            question.field.draw(
                frame,
                Rect {
                    x: area.x + cells(LABEL),
                    ..area
                }
                .intersection(area),
                is_selected,
                theme,
            );
        }
        let matching = self
            .questions
            .get(self.cursor.selected)
            .map(Question::matching)
            .unwrap_or_default();
        let pieces = matching
            .iter()
            .take(MOST_OFFERS)
            .flat_map(|offer| [(offer.as_str(), "link"), ("  ", "")]);
        frame.render_widget(
            line(&pieces.collect::<Vec<_>>(), offers.width, theme),
            offers,
        );
        let advice = self
            .questions
            .get(self.cursor.selected)
            .map_or("", |question| question.advice);
        let advice = if self.verdict.is_some() {
            "Testing…"
        } else {
            advice
        };
        let (text, role) = self
            .remark
            .as_ref()
            .map_or((advice, "muted"), |(text, role)| (text, role));
        note(frame, remark, text, role, theme);
    }

    fn hints(&self) -> &'static [(&'static str, &'static str)] {
        const ALL: &[(&str, &str)] = &[
            ("run", "Test"),
            ("Enter", "Accept"),
            ("next-pane", "Complete, or next field"),
        ];
        &ALL[usize::from(self.test.is_none())..]
    }
}
