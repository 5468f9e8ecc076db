//! Read-only text that wraps and scrolls. Only the rows in view are styled and drawn.

use std::ops::Range;

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use unicode_segmentation::UnicodeSegmentation;

use super::{Motion, row};
use crate::base::text::{printable, width};
use crate::tui::theme::{Role, Theme};

/// Text with theme roles for parts of it. The parts are in order and do not overlap.
#[derive(Default, Clone)]
pub struct Marked {
    pub text: String,
    pub roles: Vec<(Range<usize>, Role)>,
}

impl Marked {
    pub fn plain(text: impl Into<String>) -> Self {
        Self {
            text: text.into(),
            roles: Vec::new(),
        }
    }

    pub fn push(&mut self, text: &str, role: Role) {
        let start = self.text.len();
        self.text.push_str(text);
        if role != Role::Plain {
            self.roles.push((start..self.text.len(), role));
        }
    }

    pub fn with(mut self, text: &str, role: Role) -> Self {
        self.push(text, role);
        self
    }

    pub fn append(&mut self, other: &Self) {
        let shift = self.text.len();
        self.text.push_str(&other.text);
        self.roles.extend(
            other
                .roles
                .iter()
                .map(|(range, role)| (range.start + shift..range.end + shift, *role)),
        );
    }
}

/// The role of the part that holds a byte.
pub fn role_at(roles: &[(Range<usize>, Role)], offset: usize) -> Option<Role> {
    let (part, role) = roles.get(roles.partition_point(|(part, _)| part.end <= offset))?;
    part.contains(&offset).then_some(*role)
}

/// A line of the text, or the part of one that fits.
#[derive(Clone)]
struct Row {
    line: usize,
    range: Range<usize>,
    /// Set on all but a line's first row.
    indent: Option<usize>,
}

#[derive(Default, Clone)]
pub struct Page {
    pub content: Marked,
    /// Every wrapped line goes on further in, as suits code. Otherwise only indented ones do.
    pub has_hanging_indent: bool,
    /// A line to point out, counted from 1. Lines are numbered when there is one.
    pointed: Option<usize>,
    rows: Vec<Row>,
    /// The room for which the rows were made.
    area: Rect,
    top: usize,
}

impl Page {
    pub fn new(content: Marked) -> Self {
        Self {
            content,
            ..Self::default()
        }
    }

    pub fn pointing_at(self, line: usize) -> Self {
        Self {
            pointed: Some(line),
            ..self
        }
    }

    /// Keeps the scroll position.
    pub fn replace(&mut self, content: Marked) {
        self.content = content;
        // So that the next frame wraps it.
        self.area.width = 0;
    }

    pub fn scroll(&mut self, motion: Motion) {
        let height = usize::from(self.area.height);
        self.top = motion.target(
            self.top,
            self.rows.len().saturating_sub(height) + 1,
            height.saturating_sub(1),
        );
    }

    /// Holds even before the text has been laid out.
    pub fn scroll_to_end(&mut self) {
        self.top = usize::MAX;
    }

    pub fn is_at_end(&self) -> bool {
        self.top.saturating_add(self.area.height.into()) >= self.rows.len()
    }

    fn gutter(&self) -> usize {
        self.pointed.map_or(0, |_| {
            self.content.text.lines().count().to_string().len() + 3
        })
    }

    fn wrap(&mut self, room: usize) {
        self.rows.clear();
        let mut start = 0;
        for (line, text) in self.content.text.split('\n').enumerate() {
            let hanging = text.len() - text.trim_start_matches(' ').len();
            let hanging = if hanging > 0 || self.has_hanging_indent {
                (hanging + 2).min(room / 2)
            } else {
                0
            };
            let (mut from, mut indent) = (0, None);
            loop {
                let to = from + fitting(&text[from..], room.saturating_sub(indent.unwrap_or(0)));
                self.rows.push(Row {
                    line: line + 1,
                    range: start + from..start + to,
                    indent,
                });
                from = to + usize::from(text[to..].starts_with(' '));
                indent = Some(hanging);
                if from >= text.len() {
                    break;
                }
            }
            start += text.len() + 1;
        }
    }

    pub fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, theme: &Theme) {
        let (gutter, height) = (self.gutter(), usize::from(area.height));
        if std::mem::replace(&mut self.area, area).width != area.width {
            self.wrap(usize::from(area.width).saturating_sub(gutter));
            if let Some(pointed) = self
                .rows
                .iter()
                .position(|row| Some(row.line) == self.pointed)
            {
                self.top = pointed.saturating_sub(height / 4);
            }
        }
        self.top = self.top.min(self.rows.len().saturating_sub(height));
        for (position, shown) in self.rows.iter().skip(self.top).take(height).enumerate() {
            let is_pointed = Some(shown.line) == self.pointed;
            let margin = match shown.indent {
                None if gutter > 0 => {
                    format!(
                        "{:>1$} {2} ",
                        shown.line,
                        gutter - 3,
                        if is_pointed { '▸' } else { ' ' }
                    )
                }
                indent => " ".repeat(gutter + indent.unwrap_or(0)),
            };
            let mut line = Line::from(Span::styled(
                margin,
                theme.style(if is_pointed { Role::Key } else { Role::Muted }),
            ));
            line.extend(self.spans(shown.range.clone(), theme));
            frame.render_widget(line, row(area, position));
            if is_pointed {
                frame
                    .buffer_mut()
                    .set_style(row(area, position), theme.style(Role::SelectionUnfocused));
            }
        }
        if !self.is_at_end() && !area.is_empty() {
            frame.buffer_mut().set_string(
                area.right() - 1,
                area.bottom() - 1,
                "↓",
                theme.style(Role::Key),
            );
        }
    }

    fn spans(&self, range: Range<usize>, theme: &Theme) -> Vec<Span<'_>> {
        let Marked { text, roles } = &self.content;
        let span = |part: Range<usize>, role| {
            Span::styled(
                printable(text.get(part).unwrap_or_default()),
                theme.style(role),
            )
        };
        let (mut spans, mut done) = (Vec::new(), range.start);
        let first = roles.partition_point(|(part, _)| part.end <= range.start);
        for (part, role) in roles[first..]
            .iter()
            .take_while(|(part, _)| part.start < range.end)
        {
            let part = part.start.max(done)..part.end.min(range.end);
            spans.extend([
                span(done..part.start, Role::Plain),
                span(part.clone(), *role),
            ]);
            done = part.end;
        }
        spans.push(span(done..range.end, Role::Plain));
        spans
    }
}

/// How many bytes of a line go on one row: up to a space if there is one, and never none.
fn fitting(text: &str, room: usize) -> usize {
    let (mut used, mut last_space, mut has_word) = (0, None, false);
    for (at, grapheme) in text.grapheme_indices(true) {
        if grapheme == " " && has_word {
            last_space = Some(at);
        }
        has_word |= grapheme != " ";
        used += if grapheme.len() == 1 {
            1
        } else {
            width(&printable(grapheme))
        };
        if used > room && at > 0 {
            return last_space.unwrap_or(at);
        }
    }
    text.len()
}
