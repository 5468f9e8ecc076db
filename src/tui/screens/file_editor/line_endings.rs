//! Carrying edits back to a file's own text. A buffer has LF line ends and no control characters,
//! and a file may have any.

use std::time::Duration;

use similar::TextDiff;

use crate::base::diagnostic::Span;
use crate::tui::widgets::sanitised;

const DIFF_TIMEOUT: Duration = Duration::from_millis(500);

/// The one part that differs between two texts: where it is in the old, and where in the new.
#[derive(Clone, Copy)]
pub struct Change {
    old: Span,
    new: Span,
}

impl Change {
    pub fn between(old: &str, new: &str) -> Self {
        let start = old
            .bytes()
            .zip(new.bytes())
            .take_while(|(one, other)| one == other)
            .count();
        let start = old.floor_char_boundary(start);
        let pairs = old[start..].bytes().rev().zip(new[start..].bytes().rev());
        let end = old
            .ceil_char_boundary(old.len() - pairs.take_while(|(one, other)| one == other).count());
        Self {
            old: Span::new(start, end),
            new: Span::new(start, new.len() - (old.len() - end)),
        }
    }

    /// Where a part of the old text is now, unless the change has touched it.
    pub fn moved_span(self, span: Span) -> Option<Span> {
        let moved = |offset: usize| offset - self.old.end + self.new.end;
        if span.start >= self.old.end {
            Some(Span::new(moved(span.start), moved(span.end)))
        } else if span.end <= self.old.start {
            Some(span)
        } else {
            None
        }
    }
}

/// A line's text, and its end.
fn split(line: &str) -> (&str, &str) {
    line.split_at(line.trim_end_matches(['\r', '\n']).len())
}

/// `edited`, with all that is not changed as `original` has it. New lines end as most of its own
/// do.
pub fn restored(original: &str, edited: &str) -> String {
    let clean = sanitised(original);
    let own = similar::DiffableStr::tokenize_lines(original);
    let count = |end: &&str| own.iter().filter(|line| split(line).1 == *end).count();
    let usual = ["\r", "\r\n", "\n"]
        .into_iter()
        .max_by_key(count)
        .unwrap_or("\n");

    let new: Vec<&str> = edited.split_inclusive('\n').collect();
    let mut text = String::new();
    for operation in TextDiff::configure()
        .timeout(DIFF_TIMEOUT)
        .diff_lines(clean.as_str(), edited)
        .ops()
    {
        let (_, old_lines, new_lines) = operation.as_tag_tuple();
        let mut replaced = own[old_lines].iter().map(|line| split(line));
        for (line, end) in new[new_lines].iter().map(|line| split(line)) {
            let (old, old_end) = replaced.next().unwrap_or_default();
            text += &restored_line(old, line);
            text += match if old_end.is_empty() { usual } else { old_end } {
                _ if end.is_empty() => "",
                // The two would be one line's end.
                "\n" if text.ends_with('\r') => "\r\n",
                own => own,
            };
        }
    }
    text
}

/// Sanitising turns one character into one, so the line's two ends are found by counting them.
fn restored_line(original: &str, edited: &str) -> String {
    let clean = sanitised(original);
    let Change { old, new } = Change::between(&clean, edited);
    let (before, through) = (
        clean[..old.start].chars().count(),
        clean[..old.end].chars().count(),
    );
    original
        .chars()
        .take(before)
        .chain(new.of(edited).chars())
        .chain(original.chars().skip(through))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_not_edited_stays_as_the_file_has_it() {
        let original = "a\r\nb\u{85}c\nd\r\ne\rf";
        for (old, new, expected) in [
            ("a", "a", original),
            ("c", "cc", "a\r\nb\u{85}cc\nd\r\ne\rf"),
            ("d\n", "d\nnew\n", "a\r\nb\u{85}c\nd\r\nnew\r\ne\rf"),
            ("a\n", "", "b\u{85}c\nd\r\ne\rf"),
            ("f", "f\n", "a\r\nb\u{85}c\nd\r\ne\rf\r\n"),
        ] {
            assert_eq!(
                restored(original, &sanitised(original).replace(old, new)),
                expected
            );
        }
    }

    #[test]
    fn any_edit_reads_back_as_it_was_typed() {
        let mut random = fastrand::Rng::with_seed(11);
        let mut text = |pieces: &[&'static str]| -> String {
            (0..random.usize(..12))
                .map(|_| *random.choice(pieces).unwrap())
                .collect()
        };
        for _ in 0..3000 {
            let original = text(&["a", "é", "è", "\n", "\r\n", "\r", "\x1b"]);
            let edited = text(&["a", "é", "è", "\n", "␛"]);
            assert_eq!(restored(&original, &sanitised(&original)), original);
            assert_eq!(
                sanitised(&restored(&original, &edited)),
                edited,
                "{original:?}"
            );
        }
    }
}
