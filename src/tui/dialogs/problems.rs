//! The project's problems, above the log of everything sent to the database.

use ratatui::Frame;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Margin, Rect};

use super::{Dialog, Input, Response};
use crate::base::diagnostic::Location;
use crate::tui::command::{CommandSet, Common, Hint};
use crate::tui::context::Context;
use crate::tui::key_press::Key;
use crate::tui::open_project::{OpenProject, ProjectRequest};
use crate::tui::request::Request;
use crate::tui::screens::file_editor::{FilesCommand, FilesMessage};
use crate::tui::theme::Role;
use crate::tui::widgets::{
    Cursor, Marked, Motion, Page, blank, cells, draw_line, file_name, frame_pane, line, note, row,
};

/// Rows under the list in which the selected problem is written out whole.
const DETAIL: u16 = 3;

#[derive(Default)]
pub struct Problems {
    cursor: Cursor,
    log: Page,
    /// How many entries the log had had when its page was made.
    entries_seen: Option<u64>,
    is_on_log: bool,
}

impl Problems {
    pub fn new(project: &OpenProject) -> Self {
        Self {
            is_on_log: project.problems().is_empty(),
            ..Self::default()
        }
    }

    /// Asks for something to be done with the place of the selected problem, if it has one.
    fn with_location(&self, cx: &Context<'_>, request: fn(Location) -> Request) -> Response {
        let problems = cx.project.problems();
        match problems
            .get(self.cursor.selected)
            .and_then(|it| it.location())
        {
            Some(location) => Response::StayAnd(request(location.clone())),
            None => Response::Stay,
        }
    }

    fn draw_problems(&mut self, frame: &mut Frame<'_>, area: Rect, cx: &Context<'_>) {
        let (theme, problems) = (cx.theme, cx.project.problems());
        let title = format!("Problems · {}", problems.len());
        let inside =
            frame_pane(frame, area, &title, !self.is_on_log, theme).inner(Margin::new(1, 0));
        if problems.is_empty() {
            return note(frame, inside, "None.", Role::Muted, theme);
        }

        let [list, _, detail] =
            Layout::vertical([Fill(1), Length(1), Length(DETAIL)]).areas(inside);
        for (position, index) in self.cursor.visible(list, problems.len()).enumerate() {
            let problem = problems[index];
            let place = match problem.location() {
                Some(at) => format!("{}:{}  ", file_name(&at.source.name), at.line()),
                None => String::new(),
            };
            let severity = format!("{:8}", problem.severity.name());
            let pieces = [
                (&*severity, problem.severity.into()),
                (&place, Role::Link),
                (&problem.message, Role::Plain),
            ];
            let selection = self.cursor.selection(index, !self.is_on_log);
            draw_line(
                frame,
                row(list, position),
                line(&pieces, list.width, theme),
                selection,
                theme,
            );
        }
        let selected = problems[self.cursor.selected].to_string();
        note(frame, detail, &selected, Role::Plain, theme);
    }

    fn draw_log(&mut self, frame: &mut Frame<'_>, area: Rect, cx: &Context<'_>) {
        if self.entries_seen != Some(cx.log.added) {
            self.entries_seen = Some(cx.log.added);
            let was_at_end = self.log.is_at_end();
            let nothing = || Marked::default().with("Nothing has been sent yet.", Role::Muted);
            self.log.replace(cx.log.marked().unwrap_or_else(nothing));
            if was_at_end {
                self.log.scroll_to_end();
            }
        }
        let inside = frame_pane(frame, area, "Log", self.is_on_log, cx.theme);
        self.log
            .draw(frame, inside.inner(Margin::new(1, 0)), cx.theme);
    }
}

impl Dialog for Problems {
    fn handle(&mut self, input: Input<'_>, cx: &Context<'_>) -> Response {
        let count = cx.project.problems().len();
        let edits = |key: Key| {
            cx.keymap
                .keys(FilesCommand::EditFile.command())
                .any(|own| own == key)
        };
        match input {
            Input::Key(_, Some(Common::Problems)) => return Response::Close,
            Input::Key(_, Some(Common::NextPane | Common::PreviousPane)) => {
                self.is_on_log = !self.is_on_log
            }
            Input::Key(_, Some(Common::Reload)) => {
                return Response::StayAnd(ProjectRequest::Reload.into());
            }
            Input::Key(key, _) if edits(key) && !self.is_on_log => {
                return self.with_location(cx, |at| FilesMessage::EditAt(at).into());
            }
            Input::Click(at) => _ = self.cursor.click(at, count),
            _ => match input.motion() {
                Some(motion) if self.is_on_log => self.log.scroll(motion),
                Some(Motion::Open) => return self.with_location(cx, Request::ShowSource),
                Some(motion) => self.cursor.apply(motion, count),
                None => {}
            },
        }
        Response::Stay
    }

    fn draw(&mut self, frame: &mut Frame<'_>, screen: Rect, cx: &Context<'_>) {
        blank(frame, screen, cx.theme.style(Role::Text));
        let wanted = match cx.project.problems().len() {
            0 => 3,
            count => cells(count).saturating_add(DETAIL + 3),
        };
        let [problems, log] =
            Layout::vertical([Length(wanted.min(screen.height / 5 * 3)), Fill(1)]).areas(screen);
        self.draw_problems(frame, problems, cx);
        self.draw_log(frame, log, cx);
    }

    fn hints(&self) -> Vec<Hint> {
        vec![
            Hint::worded(Common::Open, "Show the file"),
            Hint::worded(FilesCommand::EditFile, "Edit it"),
            Hint::worded(Common::NextPane, "Problems or log"),
            Hint::worded(Common::Reload, "Reload"),
        ]
    }
}
