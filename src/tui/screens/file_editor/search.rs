//! Searching a file's text as one types.

use super::open_file::OpenFile;
use crate::base::diagnostic::Span;
use crate::tui::widgets::{Direction, Field};

pub struct Search {
    pub field: Field,
    /// Where the cursor was when the search began, or last stepped.
    origin: usize,
    pub matches: Vec<Span>,
    current: Option<usize>,
}

/// In lower case, as far as that moves no character.
fn folded(text: &str) -> String {
    text.chars()
        .map(|c| {
            c.to_lowercase()
                .next()
                .filter(|lower| lower.len_utf8() == c.len_utf8())
                .unwrap_or(c)
        })
        .collect()
}

impl Search {
    /// It starts with what is selected.
    pub fn new(file: &OpenFile) -> Self {
        let selection = file
            .buffer
            .selection()
            .filter(|span| !file.is_masked(*span));
        let wanted = selection
            .map(|span| span.of(file.buffer.text()))
            .filter(|text| !text.contains('\n'));
        let origin = selection.map_or(file.buffer.cursor(), |span| span.start);
        Self {
            field: Field::new(wanted.unwrap_or_default()).selected(),
            origin,
            matches: Vec::new(),
            current: None,
        }
    }

    fn line(&self) -> Option<usize> {
        self.field.text().strip_prefix(':')?.parse().ok()
    }

    /// Goes to the first match from the origin on. What is masked is not searched, as that would
    /// tell what it is.
    pub fn find(&mut self, file: &mut OpenFile) {
        let (text, wanted) = (folded(file.buffer.text()), folded(self.field.text()));
        self.matches.clear();
        if !wanted.is_empty() && self.line().is_none() {
            for (at, _) in text.match_indices(&wanted) {
                self.matches.push(Span::new(at, at + wanted.len()));
            }
        }
        self.matches.retain(|span| !file.is_masked(*span));
        self.current = self
            .matches
            .partition_point(|span| span.start < self.origin)
            .checked_rem(self.matches.len());
        let of_line = self.line().map(|line| file.offset_of(line, 1));
        file.jump_to(
            of_line
                .or(self.current.map(|at| self.matches[at].start))
                .unwrap_or(self.origin),
        );
    }

    /// To the next match or the previous, and round from the last to the first.
    pub fn step(&mut self, direction: Direction, file: &mut OpenFile) {
        if let Some(current) = self.current {
            self.origin = self.matches[direction.step(current, self.matches.len())].start;
            self.find(file);
        }
    }

    pub fn tally(&self) -> String {
        match self.current {
            Some(current) => format!("{} of {}", current + 1, self.matches.len()),
            None if self.field.text().is_empty() || self.line().is_some() => String::new(),
            None => "no match".to_owned(),
        }
    }
}
