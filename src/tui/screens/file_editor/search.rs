//! Searching a document's text as one types.

use super::open_file::Document;
use crate::base::diagnostic::Span;
use crate::tui::widgets::Field;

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
    pub fn new(document: &Document) -> Self {
        let selection = document
            .buffer
            .selection()
            .filter(|span| !document.is_masked(*span));
        let wanted = selection
            .map(|span| span.of(document.buffer.text()))
            .filter(|text| !text.contains('\n'));
        let origin = selection.map_or(document.buffer.cursor(), |span| span.start);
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
    pub fn find(&mut self, document: &mut Document) {
        let (text, wanted) = (folded(document.buffer.text()), folded(self.field.text()));
        let found = text
            .match_indices(&wanted)
            .filter(|_| !wanted.is_empty() && self.line().is_none());
        self.matches = found
            .map(|(at, _)| Span::new(at, at + wanted.len()))
            .collect();
        self.matches.retain(|span| !document.is_masked(*span));
        self.current = self
            .matches
            .partition_point(|span| span.start < self.origin)
            .checked_rem(self.matches.len());
        let of_line = self.line().map(|line| document.offset_of(line, 1));
        document.jump_to(
            of_line
                .or(self.current.map(|at| self.matches[at].start))
                .unwrap_or(self.origin),
        );
    }

    /// To the next match or the previous, and round from the last to the first.
    pub fn step(&mut self, step: isize, document: &mut Document) {
        if let Some(current) = self.current {
            let count = self.matches.len();
            self.origin = self.matches[(current + count).saturating_add_signed(step) % count].start;
            self.find(document);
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
