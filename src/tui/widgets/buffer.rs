//! The text of one tab or file, addressed by byte offsets and undone a word at a time.

use crossterm::event::KeyCode;
use ratatui_textarea::{CursorMove, DataCursor, TextArea, WrapMode};

use super::field::{edit, plain_area, sanitised};
use super::{Motion, cells};
use crate::base::diagnostic::Span;
use crate::compile::hql::is_name_part;
use crate::tui::key_press::Key;

const UNDO_STEPS: usize = 500;
/// Each step holds the whole text, so a long one has fewer.
const UNDO_BYTES: usize = 64 << 20;

pub struct Buffer {
    pub area: TextArea<'static>,
    /// The area's lines, joined.
    text: String,
    undone: Vec<Snapshot>,
    done: Vec<Snapshot>,
    /// What the last key did, while more of the same belongs to the same undo step.
    run: Option<Stroke>,
}

struct Snapshot {
    text: String,
    cursor: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stroke {
    Letter,
    /// What follows a word, and is undone with it.
    Separator,
    Deletion,
}

/// Whether a change is undone with the one before it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum UndoStep {
    Same,
    New,
}

impl Buffer {
    pub fn new(text: &str, cursor: usize) -> Self {
        Self::with_wrap_mode(WrapMode::WordOrGlyph, text, cursor)
    }

    /// For a file, whose lines are scrolled sideways.
    pub fn unwrapped(text: &str) -> Self {
        Self::with_wrap_mode(WrapMode::None, text, 0)
    }

    fn with_wrap_mode(mode: WrapMode, text: &str, cursor: usize) -> Self {
        let mut buffer = Self {
            area: plain_area(""),
            text: String::new(),
            undone: Vec::new(),
            done: Vec::new(),
            run: None,
        };
        buffer.area.set_wrap_mode(mode);
        buffer.restore(&Snapshot {
            text: sanitised(text),
            cursor,
        });
        buffer
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn cursor(&self) -> usize {
        let DataCursor(row, column) = self.area.cursor();
        self.offset(row, column)
    }

    pub fn offset(&self, row: usize, column: usize) -> usize {
        let lines = self.area.lines();
        let within = lines.get(row).map_or(0, |line| {
            line.char_indices()
                .nth(column)
                .map_or(line.len(), |(at, _)| at)
        });
        lines
            .iter()
            .take(row)
            .map(|line| line.len() + 1)
            .sum::<usize>()
            + within
    }

    pub fn selection(&self) -> Option<Span> {
        let (start, end) = self
            .area
            .selection_range()
            .filter(|(start, end)| start != end)?;
        Some(Span::new(
            self.offset(start.0, start.1),
            self.offset(end.0, end.1),
        ))
    }

    pub fn move_to(&mut self, offset: usize) {
        let before = &self.text[..self.text.floor_char_boundary(offset)];
        let column = before
            .rsplit('\n')
            .next()
            .unwrap_or_default()
            .chars()
            .count();
        let row = before.matches('\n').count();
        self.area
            .move_cursor(CursorMove::Jump(cells(row), cells(column)));
        // A jump reaches only as far as 16 bits count.
        while self.area.cursor().0 < row {
            self.area.move_cursor(CursorMove::End);
            self.area.move_cursor(CursorMove::Forward);
        }
        for _ in self.area.cursor().1..column {
            self.area.move_cursor(CursorMove::Forward);
        }
        self.run = None;
    }

    /// Up or down, by a line or by a `page` of them.
    pub fn scroll(&mut self, motion: Motion, page: u16) {
        let lines = if matches!(motion, Motion::PageUp | Motion::PageDown) {
            page
        } else {
            1
        };
        let movement = if matches!(motion, Motion::Up | Motion::PageUp) {
            CursorMove::Up
        } else {
            CursorMove::Down
        };
        self.deselect();
        for _ in 0..lines {
            self.area.move_cursor(movement);
        }
    }

    /// Moves the cursor, and selects all the way there.
    pub fn extend_to(&mut self, offset: usize) {
        if !self.area.is_selecting() {
            self.area.start_selection();
        }
        self.move_to(offset);
    }

    pub fn select_all(&mut self) {
        self.area.select_all();
    }

    /// Whether there was a selection.
    pub fn deselect(&mut self) -> bool {
        let had_selection = self.selection().is_some();
        self.area.cancel_selection();
        had_selection
    }

    /// A new line starts with the indent of the one before.
    pub fn key(&mut self, key: Key) {
        let stroke = match key.typed() {
            Some(c) if is_name_part(c) => Stroke::Letter,
            None if key.code != KeyCode::Enter => Stroke::Deletion,
            _ => Stroke::Separator,
        };
        let continues = match (self.run, stroke) {
            (Some(Stroke::Deletion), Stroke::Deletion) => {
                self.text[..self.cursor()].ends_with(is_name_part)
            }
            (Some(Stroke::Letter), Stroke::Letter | Stroke::Separator)
            | (Some(Stroke::Separator), Stroke::Separator) => true,
            _ => false,
        };

        let step = if continues && self.selection().is_none() {
            UndoStep::Same
        } else {
            UndoStep::New
        };
        let is_changed = self.change(step, |area| {
            if key.code == KeyCode::Enter {
                let DataCursor(row, column) = area.cursor();
                let before = area.lines()[row].chars().take(column);
                let indent: String = before.take_while(|c| c.is_whitespace()).collect();
                area.insert_str(format!("\n{indent}"));
            } else {
                edit(area, key);
            }
        });
        if is_changed {
            self.run = Some(stroke);
        }
    }

    /// In place of the selection, if there is one.
    pub fn insert(&mut self, text: &str) {
        self.change(UndoStep::New, |area| _ = area.insert_str(sanitised(text)));
    }

    pub fn replace(&mut self, span: Span, text: &str) {
        self.area.cancel_selection();
        self.move_to(span.start);
        self.area.start_selection();
        self.move_to(span.end);
        self.insert(text);
        self.area.cancel_selection();
    }

    /// In place of all the text, as one step for undo.
    pub fn set_text(&mut self, text: &str, cursor: usize) {
        let replaced = self.restore(&Snapshot {
            text: sanitised(text),
            cursor,
        });
        if replaced.text != self.text {
            self.remember(replaced);
        }
    }

    fn remember(&mut self, snapshot: Snapshot) {
        let most = (UNDO_BYTES / snapshot.text.len().max(1)).clamp(1, UNDO_STEPS);
        self.done
            .drain(..(self.done.len() + 1).saturating_sub(most));
        self.done.push(snapshot);
        self.undone.clear();
    }

    /// Whether the text is different afterwards.
    fn change(&mut self, step: UndoStep, change: impl FnOnce(&mut TextArea<'static>)) -> bool {
        let cursor = self.cursor();
        change(&mut self.area);
        let text = std::mem::replace(&mut self.text, self.area.lines().join("\n"));
        let changed = text != self.text;
        if changed && step == UndoStep::New {
            self.remember(Snapshot { text, cursor });
        }
        self.run = None;
        changed
    }

    pub fn undo(&mut self) {
        if let Some(previous) = self.done.pop() {
            let now = self.restore(&previous);
            self.undone.push(now);
        }
    }

    pub fn redo(&mut self) {
        if let Some(next) = self.undone.pop() {
            let now = self.restore(&next);
            self.done.push(now);
        }
    }

    /// Returns what it replaces.
    fn restore(&mut self, snapshot: &Snapshot) -> Snapshot {
        let replaced = Snapshot {
            cursor: self.cursor(),
            text: std::mem::replace(&mut self.text, snapshot.text.clone()),
        };
        self.area.select_all();
        self.area.insert_str(&snapshot.text);
        self.area.cancel_selection();
        self.move_to(snapshot.cursor);
        replaced
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn undo_goes_back_a_word_at_a_time() {
        let mut buffer = Buffer::new("", 0);
        "from Pørt p"
            .chars()
            .for_each(|c| buffer.key(Key::parse(&c.to_string()).unwrap()));
        let mut steps = Vec::new();
        for _ in 0..4 {
            buffer.undo();
            steps.push(buffer.text().to_owned());
        }
        assert_eq!(steps, ["from Pørt ", "from ", "", ""]);
        buffer.redo();
        buffer.redo();
        assert_eq!((buffer.text(), buffer.cursor()), ("from Pørt ", 11));
    }

    #[test]
    fn a_paste_is_sanitised_and_undone_whole() {
        let mut buffer = Buffer::new("ab", 1);
        buffer.insert("1\r\n2\r3\x1b");
        assert_eq!(buffer.text(), "a1\n2\n3␛b");
        buffer.undo();
        assert_eq!(buffer.text(), "ab");
    }
}
