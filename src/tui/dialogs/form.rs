//! Asking for several values at once.

use std::sync::mpsc::{self, Receiver};

use crossterm::event::KeyCode;
use indexmap::IndexSet;
use ratatui::Frame;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Margin, Rect};

use super::{Dialog, Input, Response};
use crate::base::fuzzy;
use crate::tui::command::{Common, Hint};
use crate::tui::context::Context;
use crate::tui::event::Mailbox;
use crate::tui::request::Request;
use crate::tui::sentence;
use crate::tui::theme::{Role, Theme};
use crate::tui::widgets::{
    Cursor, Field, Motion, cells, dialog, indented, line, note, padded, row,
};

const WIDTH: u16 = 90;
const LABEL_WIDTH: usize = 15;
const MOST_COMPLETIONS: usize = 20;

/// Takes the answers in order, and returns the form's result or why they will not do.
type Accept = Box<dyn Fn(&[&str]) -> Result<Request, String> + Send>;
/// Changes some answers after another has been changed.
type OnChange = Box<dyn Fn(&mut [Question]) + Send>;
/// Takes the answers, and returns work for another thread that says whether they are good.
type Test = Box<dyn Fn(&[&str]) -> Result<TestJob, String> + Send>;
type TestJob = Box<dyn FnOnce() -> TestResult + Send>;
type TestResult = Result<String, String>;

pub fn is_yes(answer: &str) -> bool {
    answer.trim().starts_with(['y', 'Y'])
}

pub struct Question {
    label: &'static str,
    help: &'static str,
    pub field: Field,
    /// What may complete the answer, or its last item if it is a list.
    completions: Vec<String>,
    /// The user has changed the answer.
    pub is_edited: bool,
}

impl Question {
    pub fn new(label: &'static str, help: &'static str, text: &str) -> Self {
        Self {
            label,
            help,
            field: Field::new(text),
            completions: Vec::new(),
            is_edited: false,
        }
    }

    pub fn password(help: &'static str, text: &str) -> Self {
        Self {
            field: Field::new(text).masked(),
            ..Self::new("password", help, "")
        }
    }

    pub fn yes_or_no(label: &'static str, help: &'static str, is_yes: bool) -> Self {
        Self::new(label, help, if is_yes { "yes" } else { "no" }).completing(["yes", "no"])
    }

    pub fn completing(self, completions: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let distinct: IndexSet<String> = completions.into_iter().map(Into::into).collect();
        Self {
            completions: distinct.into_iter().collect(),
            ..self
        }
    }

    /// The item that is being typed.
    fn typed(&self) -> &str {
        let last = self.field.text().rsplit(',').next();
        last.unwrap_or_default().trim_start()
    }

    /// The best first; none once the item is one of them.
    fn matching(&self) -> Vec<&String> {
        if self.completions.iter().any(|it| it == self.typed()) {
            return Vec::new();
        }
        fuzzy::rank(self.typed(), self.completions.iter().collect(), |it| it)
    }

    /// Returns whether there was anything to complete.
    fn complete(&mut self) -> bool {
        if !self.typed().is_empty()
            && let Some(before) = self.field.text().strip_suffix(self.typed())
            && let Some(best) = self.matching().first()
        {
            self.field = Field::new(&format!("{before}{best}"));
            return true;
        }
        false
    }
}

pub struct Form {
    title: String,
    questions: Vec<Question>,
    cursor: Cursor,
    /// Shown in place of the question's help until the next key.
    remark: Option<(String, Role)>,
    accept: Accept,
    on_change: Option<OnChange>,
    test: Option<Test>,
    running_test: Option<Receiver<TestResult>>,
}

impl Form {
    pub fn new(
        title: impl Into<String>,
        questions: Vec<Question>,
        accept: impl Fn(&[&str]) -> Result<Request, String> + Send + 'static,
    ) -> Self {
        Self {
            title: title.into(),
            questions,
            cursor: Cursor::default(),
            remark: None,
            accept: Box::new(accept),
            on_change: None,
            test: None,
            running_test: None,
        }
    }

    pub fn on_change(mut self, on_change: impl Fn(&mut [Question]) + Send + 'static) -> Self {
        self.on_change = Some(Box::new(on_change));
        self
    }

    /// The key that runs a query runs this.
    pub fn with_test(
        mut self,
        test: impl Fn(&[&str]) -> Result<TestJob, String> + Send + 'static,
    ) -> Self {
        self.test = Some(Box::new(test));
        self
    }

    pub fn starting_at(mut self, question: usize) -> Self {
        self.cursor.selected = question;
        self
    }

    pub fn because(mut self, reason: String) -> Self {
        self.remark = Some((reason, Role::Warning));
        self
    }

    fn answers(&self) -> Vec<&str> {
        self.questions.iter().map(|it| it.field.text()).collect()
    }

    fn start_test(&mut self, mailbox: &Mailbox) {
        let Some(test) = &self.test else { return };
        match test(&self.answers()) {
            Ok(job) => {
                let (sender, result) = mpsc::channel();
                mailbox.spawn(move || {
                    let _ = sender.send(job());
                    // The next frame takes the result.
                    Request::NOTHING
                });
                self.running_test = Some(result);
            }
            Err(reason) => self.remark = Some((sentence(&reason), Role::Warning)),
        }
    }

    fn take_test_result(&mut self) {
        let Some(Ok(result)) = self.running_test.as_ref().map(Receiver::try_recv) else {
            return;
        };
        self.running_test = None;
        self.remark = Some(match result {
            Ok(found) => (sentence(&found), Role::Link),
            Err(reason) => (sentence(&reason), Role::Error),
        });
    }

    fn draw_questions(&mut self, frame: &mut Frame<'_>, list: Rect, theme: &Theme) {
        for (position, index) in self.cursor.visible(list, self.questions.len()).enumerate() {
            let area = row(list, position);
            let is_selected = index == self.cursor.selected;
            let question = &mut self.questions[index];
            let label = padded(question.label, LABEL_WIDTH);
            let role = if is_selected { Role::Key } else { Role::Muted };
            frame.render_widget(line(&[(&label, role)], area.width, theme), area);
            question.field.draw(
                frame,
                indented(area, cells(LABEL_WIDTH)),
                is_selected,
                theme,
            );
        }
    }
}

impl Dialog for Form {
    fn handle(&mut self, input: Input<'_>, cx: &Context<'_>) -> Response {
        self.remark = None;
        let (count, position) = (self.questions.len(), self.cursor.selected);
        let Some(question) = self.questions.get_mut(position) else {
            return Response::Close;
        };
        let before = question.field.text().to_owned();

        match input {
            Input::Key(key, _) if key.code == KeyCode::Enter => {
                match (self.accept)(&self.answers()) {
                    Ok(request) => return Response::CloseAnd(request),
                    Err(reason) => self.remark = Some((reason, Role::Warning)),
                }
            }
            Input::Key(key, _) if question.field.key(key) => {}
            Input::Key(_, Some(Common::NextPane)) if question.complete() => {}
            Input::Key(_, Some(Common::NextPane)) => self.cursor.apply(Motion::Down, count),
            Input::Key(_, Some(Common::PreviousPane)) => self.cursor.apply(Motion::Up, count),
            Input::Key(_, Some(Common::Run)) => self.start_test(cx.mailbox),
            Input::Paste(text) => question.field.paste(text),
            Input::Click(at) => _ = self.cursor.click(at, count),
            _ if let Some(motion) = input.motion() => self.cursor.apply(motion, count),
            _ => {}
        }

        if self.questions[position].field.text() != before {
            self.questions[position].is_edited = true;
            // A test that is under way is of other answers.
            self.running_test = None;
            if let Some(on_change) = &self.on_change {
                on_change(&mut self.questions);
            }
        }
        Response::Stay
    }

    fn draw(&mut self, frame: &mut Frame<'_>, screen: Rect, cx: &Context<'_>) {
        self.take_test_result();
        let size = (WIDTH, cells(self.questions.len()) + 5);
        let inside = dialog(frame, screen, size, &self.title, cx.theme).inner(Margin::new(1, 0));
        let [list, completions, remark] =
            Layout::vertical([Fill(1), Length(1), Length(2)]).areas(inside);
        self.draw_questions(frame, list, cx.theme);

        let Some(question) = self.questions.get(self.cursor.selected) else {
            return;
        };
        let mut pieces = Vec::new();
        for completion in question.matching().into_iter().take(MOST_COMPLETIONS) {
            pieces.extend([(completion.as_str(), Role::Link), ("  ", Role::Plain)]);
        }
        frame.render_widget(line(&pieces, completions.width, cx.theme), completions);

        let (text, role) = match &self.remark {
            Some((text, role)) => (text.as_str(), *role),
            None if self.running_test.is_some() => ("Testing…", Role::Muted),
            None => (question.help, Role::Muted),
        };
        note(frame, remark, text, role, cx.theme);
    }

    fn hints(&self) -> Vec<Hint> {
        let mut hints = Vec::new();
        if self.test.is_some() {
            hints.push(Hint::worded(Common::Run, "Test"));
        }
        hints.push(Hint::Key("Enter", "Accept"));
        hints.push(Hint::worded(Common::NextPane, "Complete, or next field"));
        hints
    }
}
