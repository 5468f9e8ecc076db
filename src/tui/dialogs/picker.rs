//! Choosing from a list by typing part of a name: commands, past queries, themes, configurations.

use ratatui::Frame;
use ratatui::layout::Rect;

use super::{Deed, Input, Layer, Response};
use crate::base::fuzzy;
use crate::base::text::width;
use crate::tui::app::App;
use crate::tui::widgets::{Cursor, Field, Motion, cells, dialog, draw_line, line, padded, row};

const WIDTH: u16 = 96;
const MOST_ROWS: usize = 16;

pub struct Choice {
    pub label: String,
    /// Shown at the right, and not searched.
    pub aside: String,
    pub deed: Deed,
}

impl Choice {
    pub fn new(
        label: impl Into<String>,
        aside: impl Into<String>,
        deed: impl FnOnce(&mut App) + 'static,
    ) -> Self {
        Self {
            label: label.into(),
            aside: aside.into(),
            deed: Box::new(deed),
        }
    }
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
        let labelled = self
            .choices
            .iter()
            .map(|choice| choice.label.as_str())
            .enumerate()
            .collect();
        self.matching = fuzzy::rank(self.field.text(), labelled, |(_, label)| label)
            .into_iter()
            .map(|(position, _)| position)
            .collect();
        self.cursor.selected = 0;
    }

    fn choose(&mut self) -> Response {
        self.matching
            .get(self.cursor.selected)
            .map_or(Response::Stay, |position| {
                Response::CloseAnd(self.choices.swap_remove(*position).deed)
            })
    }
}

impl Layer for Picker {
    fn handle(&mut self, input: Input<'_>, _: &App) -> Response {
        match input {
            Input::Key { key, .. } if self.field.key(key) => self.search(),
            Input::Paste(text) => {
                self.field.paste(text);
                self.search();
            }
            Input::Click(at) if self.cursor.click(at, self.matching.len()) => return self.choose(),
            _ if input.motion() == Some(Motion::Open) => return self.choose(),
            _ => input
                .motion()
                .into_iter()
                .for_each(|motion| self.cursor.apply(motion, self.matching.len())),
        }
        Response::Stay
    }

    fn draw(&mut self, frame: &mut Frame<'_>, screen: Rect, app: &App) {
        let theme = &app.theme;
        let size = (
            WIDTH.min(screen.width.saturating_sub(4)),
            cells(self.choices.len().clamp(1, MOST_ROWS)) + 3,
        );
        let inside = dialog(frame, screen, size, self.title, theme);
        let top = row(inside, 0);
        frame.render_widget(line(&[(" › ", "key")], top.width, theme), top);
        self.field.draw(
            frame,
            Rect {
                x: top.x + 3,
                ..top
            }
            .intersection(top),
            true,
            theme,
        );

        let list = Rect {
            y: inside.y + 1,
            ..inside
        }
        .intersection(inside);
        if self.matching.is_empty() {
            let nothing = if self.choices.is_empty() {
                " Nothing here yet."
            } else {
                " Nothing matches."
            };
            frame.render_widget(line(&[(nothing, "muted")], list.width, theme), row(list, 0));
        }
        for (position, index) in self.cursor.visible(list, self.matching.len()).enumerate() {
            let Choice { label, aside, .. } = &self.choices[self.matching[index]];
            let room = usize::from(list.width)
                .saturating_sub(width(aside).min(usize::from(list.width) / 2) + 3);
            let pieces = [
                (" ", ""),
                (&*padded(label, room), ""),
                (" ", ""),
                (aside, "muted"),
            ];
            draw_line(
                frame,
                row(list, position),
                line(&pieces, list.width, theme),
                self.cursor.selection(index, true),
                theme,
            );
        }
    }

    fn hints(&self) -> &'static [(&'static str, &'static str)] {
        &[("open", "Choose"), ("↑↓", "Move")]
    }
}
