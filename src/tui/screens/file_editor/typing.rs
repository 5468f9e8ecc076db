//! What keys do to a file's text, beyond what they do in any buffer.

use crossterm::event::{KeyCode, KeyModifiers};

use super::open_file::OpenFile;
use crate::base::diagnostic::Span;
use crate::read::xml::{CursorContext, Outline};
use crate::tools::assist::Suggestion;
use crate::tui::key_press::Key;
use crate::tui::widgets::Motion;

#[derive(PartialEq)]
enum Shift {
    Indent,
    Outdent,
}

fn margin(line: &str) -> &str {
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}

impl OpenFile {
    /// The cursor's line, before and after it.
    fn around_cursor(&self) -> (&str, &str) {
        let (before, after) = self.buffer.text().split_at(self.buffer.cursor());
        (
            before.rsplit('\n').next().unwrap_or_default(),
            after.split('\n').next().unwrap_or_default(),
        )
    }

    /// One level, as the file has it.
    fn indent(&self) -> String {
        let code = self
            .buffer
            .text()
            .lines()
            .filter(|line| self.format.is_none() || line.trim_start().starts_with('<'));
        let margins = code
            .filter(|line| !line.trim_start().starts_with('*'))
            .map(margin);
        margins
            .into_iter()
            .find(|margin| !margin.is_empty())
            .unwrap_or("    ")
            .to_owned()
    }

    /// Tab indents here. Elsewhere it asks for completions.
    pub fn is_in_margin(&self) -> bool {
        self.buffer.selection().is_some() || self.around_cursor().0.trim().is_empty()
    }

    /// Returns whether completions are likely to be of use after it.
    pub fn key(&mut self, key: Key, was_completing: bool) -> bool {
        let cursor = self.buffer.cursor();
        let (before, after) = self.around_cursor();
        // A completion writes the closing quote and the end of the tag, and the fingers write them
        // again.
        let is_closer =
            |c: char| after.starts_with(c) && (matches!(c, '"' | '>') || after.starts_with("/>"));
        let is_plain = self.format.is_some() && self.buffer.selection().is_none();
        match key.code {
            KeyCode::PageUp => self
                .buffer
                .scroll(Motion::PageUp, self.viewport.area.height),
            KeyCode::PageDown => self
                .buffer
                .scroll(Motion::PageDown, self.viewport.area.height),
            KeyCode::Tab if key.modifiers.contains(KeyModifiers::SHIFT) => {
                self.shift_lines(Shift::Outdent)
            }
            KeyCode::Tab => self.shift_lines(Shift::Indent),
            KeyCode::Enter if is_plain && before.ends_with('>') => self.open_line(),
            _ if is_plain && !before.ends_with('=') && key.typed().is_some_and(is_closer) => {
                self.buffer.move_to(cursor + 1);
                return false;
            }
            _ => self.buffer.key(key),
        }
        let (before, _) = self.around_cursor();
        let is_in_name = before.ends_with(|c: char| c.is_alphanumeric() || matches!(c, '_' | '.'));
        let is_in_markup = self.format.is_some()
            && (["<", "</", "=\"", "='", "-", ",", ":", "$"]
                .iter()
                .any(|start| before.ends_with(start))
                || before.ends_with(' ') && self.is_in_tag());
        (is_in_name || is_in_markup)
            && (key.typed().is_some() || key.code == KeyCode::Backspace && was_completing)
    }

    fn is_in_tag(&self) -> bool {
        matches!(
            Outline::of(self.buffer.text()).context_at(self.buffer.cursor()),
            CursorContext::Attribute(..)
        )
    }

    /// After a start tag, the new line is one level further in, and an end tag goes on a line of
    /// its own.
    fn open_line(&mut self) {
        let cursor = self.buffer.cursor();
        let (before, after) = self.around_cursor();
        let outline = Outline::of(self.buffer.text());
        let tag = outline.around(cursor - 1);
        let is_start =
            tag.is_some_and(|node| node.content.is_some_and(|content| content.start == cursor));
        let outer = format!("\n{}", margin(before));
        let inner = if is_start {
            outer.clone() + &self.indent()
        } else {
            outer.clone()
        };
        let closing = if is_start && after.starts_with("</") {
            outer.as_str()
        } else {
            ""
        };
        self.buffer.insert(&format!("{inner}{closing}"));
        self.buffer.move_to(cursor + inner.len());
    }

    /// The selected lines, or else the cursor's.
    fn shift_lines(&mut self, shift: Shift) {
        let (text, indent, cursor) = (self.buffer.text(), self.indent(), self.buffer.cursor());
        let selection = self.buffer.selection();
        let Span { start, end } = selection.unwrap_or(Span::new(cursor, cursor));
        let start = text[..start].rfind('\n').map_or(0, |at| at + 1);
        let end = selection.map_or(end + self.around_cursor().1.len(), |_| end);
        let shifted = |line: &str| match line.strip_prefix(&indent) {
            _ if shift == Shift::Indent && (selection.is_none() || !line.trim().is_empty()) => {
                format!("{indent}{line}")
            }
            Some(rest) => rest.to_owned(),
            None => line.trim_start_matches([' ', '\t']).to_owned(),
        };
        let lines = text[start..end]
            .split('\n')
            .map(shifted)
            .collect::<Vec<_>>()
            .join("\n");
        self.buffer.replace(Span::new(start, end), &lines);
        if selection.is_some() {
            self.buffer.move_to(start);
            self.buffer.extend_to(start + lines.len());
        } else {
            self.buffer.move_to(
                (start + lines.len())
                    .saturating_sub(end - cursor)
                    .max(start),
            );
        }
    }

    /// Returns whether the cursor is now where a value goes.
    pub fn accept(&mut self, replaces: Span, suggestion: &Suggestion) -> bool {
        let (before, after) = (&suggestion.before_cursor, &suggestion.after_cursor);
        self.buffer.replace(replaces, &format!("{before}{after}"));
        self.buffer.move_to(replaces.start + before.len());
        after.starts_with('"')
    }
}
