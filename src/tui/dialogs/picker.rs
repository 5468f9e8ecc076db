//! Choosing from a list by typing part of a name: commands, past queries, themes, configurations.

use std::path::Path;

use ratatui::Frame;
use ratatui::layout::Rect;

use super::{Dialog, Input, Response};
use crate::base::fuzzy;
use crate::base::text::width;
use crate::tui::command::{Common, Hint};
use crate::tui::context::Context;
use crate::tui::request::Request;
use crate::tui::theme::Role;
use crate::tui::widgets::{
    Cursor, Field, Motion, below, cells, dialog, draw_line, indented, line, padded, row,
};

const WIDTH: u16 = 96;
const MOST_ROWS: usize = 16;

pub struct Choice {
    label: String,
    /// Shown at the right, and not searched.
    note: String,
    request: Request,
}

impl Choice {
    pub fn new(label: impl Into<String>, request: impl Into<Request>) -> Self {
        Self {
            label: label.into(),
            note: String::new(),
            request: request.into(),
        }
    }

    pub fn noting(mut self, note: impl Into<String>) -> Self {
        self.note = note.into();
        self
    }
}

/// Saves at once if there is no such file, and otherwise asks first.
pub fn confirm_replacing(
    path: &Path,
    save: impl Into<Request>,
    choose_another: Request,
) -> Request {
    if !path.exists() {
        return save.into();
    }
    let choices = vec![
        Choice::new("Keep it, and choose another name", choose_another),
        Choice::new("Replace it", save).noting(path.display().to_string()),
    ];
    Request::open(Picker::new("The file exists", choices))
}

pub struct Picker {
    title: &'static str,
    choices: Vec<Choice>,
    /// The positions of those that match, the best first.
    matching: Vec<usize>,
    field: Field,
    cursor: Cursor,
}

impl Picker {
    pub fn new(title: &'static str, choices: Vec<Choice>) -> Self {
        Self {
            title,
            matching: (0..choices.len()).collect(),
            choices,
            field: Field::default(),
            cursor: Cursor::default(),
        }
    }

    fn search(&mut self) {
        let labels = self.choices.iter().map(|choice| choice.label.as_str());
        let ranked = fuzzy::rank(self.field.text(), labels.enumerate().collect(), |it| it.1);
        self.matching = ranked.into_iter().map(|(position, _)| position).collect();
        self.cursor.selected = 0;
    }

    fn choose(&mut self) -> Response {
        match self.matching.get(self.cursor.selected) {
            Some(position) => Response::CloseAnd(self.choices.swap_remove(*position).request),
            None => Response::Stay,
        }
    }
}

impl Dialog for Picker {
    fn handle(&mut self, input: Input<'_>, _: &Context<'_>) -> Response {
        match input {
            Input::Key(key, _) if self.field.key(key) => self.search(),
            Input::Paste(text) => {
                self.field.paste(text);
                self.search();
            }
            Input::Click(at) if self.cursor.click(at, self.matching.len()) => return self.choose(),
            _ => match input.motion() {
                Some(Motion::Open) => return self.choose(),
                Some(motion) => self.cursor.apply(motion, self.matching.len()),
                None => {}
            },
        }
        Response::Stay
    }

    fn draw(&mut self, frame: &mut Frame<'_>, screen: Rect, cx: &Context<'_>) {
        let theme = cx.theme;
        let height = cells(self.choices.len().clamp(1, MOST_ROWS)) + 3;
        let size = (WIDTH.min(screen.width.saturating_sub(4)), height);
        let inside = dialog(frame, screen, size, self.title, theme);
        let top = row(inside, 0);
        frame.render_widget(line(&[(" › ", Role::Key)], top.width, theme), top);
        self.field.draw_focused(frame, indented(top, 3), theme);

        let list = below(inside, 1);
        if self.matching.is_empty() {
            let nothing = if self.choices.is_empty() {
                " Nothing here yet."
            } else {
                " Nothing matches."
            };
            frame.render_widget(
                line(&[(nothing, Role::Muted)], list.width, theme),
                row(list, 0),
            );
        }
        let room = usize::from(list.width);
        for (position, index) in self.cursor.visible(list, self.matching.len()).enumerate() {
            let Choice { label, note, .. } = &self.choices[self.matching[index]];
            let label = padded(label, room.saturating_sub(width(note).min(room / 2) + 3));
            let pieces = [(&*format!(" {label} "), Role::Plain), (note, Role::Muted)];
            let text = line(&pieces, list.width, theme);
            draw_line(
                frame,
                row(list, position),
                text,
                self.cursor.focused_selection(index),
                theme,
            );
        }
    }

    fn hints(&self) -> Vec<Hint> {
        vec![
            Hint::worded(Common::Open, "Choose"),
            Hint::Key("↑↓", "Move"),
        ]
    }
}
