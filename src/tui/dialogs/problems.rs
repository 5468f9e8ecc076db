//! The screen of mapping faults and of everything sent to the database.

use ratatui::Frame;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Margin, Rect};

use super::{Input, Layer, Response};
use crate::tui::app::App;
use crate::tui::widgets::{
    Cursor, Marked, Motion, Page, blank, cells, draw_line, frame_pane, line, note, row,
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
    pub fn new(app: &App) -> Self {
        Self {
            is_on_log: app.problems().is_empty(),
            ..Self::default()
        }
    }

    fn draw_problems(&mut self, frame: &mut Frame<'_>, area: Rect, app: &App) {
        let (theme, problems) = (&app.theme, app.problems());
        let inside = frame_pane(
            frame,
            area,
            &format!("Problems · {}", problems.len()),
            !self.is_on_log,
            theme,
        )
        .inner(Margin::new(1, 0));
        if problems.is_empty() {
            return note(frame, inside, "None.", "muted", theme);
        }
        let [list, _, detail] =
            Layout::vertical([Fill(1), Length(1), Length(DETAIL)]).areas(inside);
        for (position, index) in self.cursor.visible(list, problems.len()).enumerate() {
            let problem = problems[index];
            let place = problem.location().map(|at| {
                format!(
                    "{}:{}  ",
                    at.source.name.rsplit('/').next().unwrap_or_default(),
                    at.line()
                )
            });
            let severity = problem.severity.name();
            let pieces = [
                (&*format!("{severity:8}"), severity),
                (place.as_deref().unwrap_or_default(), "link"),
                (&problem.message, ""),
            ];
            draw_line(
                frame,
                row(list, position),
                line(&pieces, list.width, theme),
                self.cursor.selection(index, !self.is_on_log),
                theme,
            );
        }
        note(
            frame,
            detail,
            &problems[self.cursor.selected].to_string(),
            "",
            theme,
        );
    }

    fn draw_log(&mut self, frame: &mut Frame<'_>, area: Rect, app: &App) {
        if self.entries_seen.replace(app.log.added) != Some(app.log.added) {
            let follows = self.log.is_at_end();
            self.log.replace(
                app.log.marked().unwrap_or_else(|| {
                    Marked::default().with("Nothing has been sent yet.", "muted")
                }),
            );
            if follows {
                self.log.scroll_to_end();
            }
        }
        let inside = frame_pane(frame, area, "Log", self.is_on_log, &app.theme);
        self.log
            .draw(frame, inside.inner(Margin::new(1, 0)), &app.theme);
    }
}

impl Layer for Problems {
    fn handle(&mut self, input: Input<'_>, app: &App) -> Response {
        let problems = app.problems();
        let selected = problems
            .get(self.cursor.selected)
            .and_then(|problem| problem.location())
            .cloned();
        match (&input, input.motion()) {
            (
                Input::Key {
                    command: Some("problems"),
                    ..
                },
                _,
            ) => return Response::Close,
            (
                Input::Key {
                    command: Some("next-pane" | "previous-pane"),
                    ..
                },
                _,
            ) => self.is_on_log ^= true,
            (
                Input::Key {
                    command: Some("reload"),
                    ..
                },
                _,
            ) => return Response::StayAnd(Box::new(App::reload)),
            (Input::Key { key, .. }, _)
                if app.keymap.keys("edit-file").any(|own| own == *key) && !self.is_on_log =>
            {
                if let Some(location) = selected {
                    return Response::StayAnd(Box::new(move |app| app.edit_at(&location)));
                }
            }
            (Input::Click(at), _) => _ = self.cursor.click(*at, problems.len()),
            (_, Some(motion)) if self.is_on_log => self.log.scroll(motion),
            (_, Some(Motion::Open)) => {
                if let Some(location) = selected {
                    return Response::StayAnd(Box::new(move |app| app.show_source(&location)));
                }
            }
            (_, motion) => motion
                .into_iter()
                .for_each(|motion| self.cursor.apply(motion, problems.len())),
        }
        Response::Stay
    }

    fn draw(&mut self, frame: &mut Frame<'_>, screen: Rect, app: &App) {
        blank(frame, screen, app.theme.style("text"));
        let wanted = match app.problems().len() {
            0 => 3,
            count => cells(count).saturating_add(DETAIL + 3),
        };
        let [problems, log] =
            Layout::vertical([Length(wanted.min(screen.height / 5 * 3)), Fill(1)]).areas(screen);
        self.draw_problems(frame, problems, app);
        self.draw_log(frame, log, app);
    }

    fn hints(&self) -> &'static [(&'static str, &'static str)] {
        &[
            ("open", "Show the file"),
            ("edit-file", "Edit it"),
            ("next-pane", "Problems or log"),
            ("reload", "Reload"),
        ]
    }
}
