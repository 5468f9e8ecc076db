//! The latest entries of the journal.

use std::collections::VecDeque;

use crate::base::journal::{Entry, Level};
use crate::tui::widgets::{Marked, colouring};

const KEPT: usize = 1000;

#[derive(Default)]
pub struct Log {
    entries: VecDeque<Entry>,
    /// How many there have been in all.
    pub added: u64,
}

impl Log {
    pub fn add(&mut self, entry: Entry) {
        self.entries
            .drain(..(self.entries.len() + 1).saturating_sub(KEPT));
        self.entries.push_back(entry);
        self.added += 1;
    }

    pub fn marked(&self) -> Option<Marked> {
        let mut marked = Marked::default();
        for entry in &self.entries {
            marked.push(
                &format!(
                    "{}{}  ",
                    if marked.text.is_empty() { "" } else { "\n" },
                    entry.time.strftime("%T")
                ),
                "muted",
            );
            let text = entry.text.replace('\n', "\n          ");
            match entry.level {
                Level::Info if text.starts_with("select") => marked.append(&colouring::sql(&text)),
                Level::Error => marked.push(&text, "error"),
                Level::Warn => marked.push(&text, "warning"),
                Level::Info | Level::Debug => marked.push(&text, "muted"),
            }
        }
        (!self.entries.is_empty()).then_some(marked)
    }
}
