//! The latest entries of the journal.

use std::collections::VecDeque;

use super::theme::Role;
use super::widgets::{Marked, colouring};
use crate::base::journal::{Entry, EntryKind, Level};

const KEPT: usize = 1000;

#[derive(Default)]
pub struct Log {
    entries: VecDeque<Entry>,
    /// How many there have been in all.
    pub added: u64,
}

impl Log {
    pub fn add(&mut self, entry: Entry) {
        if self.entries.len() == KEPT {
            self.entries.pop_front();
        }
        self.entries.push_back(entry);
        self.added += 1;
    }

    /// None while there are no entries.
    pub fn marked(&self) -> Option<Marked> {
        if self.entries.is_empty() {
            return None;
        }
        let mut marked = Marked::default();
        for entry in &self.entries {
            let line_break = if marked.text.is_empty() { "" } else { "\n" };
            marked.push(
                &format!("{line_break}{}  ", entry.time.strftime("%T")),
                Role::Muted,
            );
            let text = entry.text.replace('\n', "\n          ");
            match (entry.kind, entry.level) {
                (EntryKind::Select, _) => marked.append(&colouring::sql(&text)),
                (_, Level::Error) => marked.push(&text, Role::Error),
                (_, Level::Warn) => marked.push(&text, Role::Warning),
                (_, Level::Info | Level::Debug) => marked.push(&text, Role::Muted),
            }
        }
        Some(marked)
    }
}
