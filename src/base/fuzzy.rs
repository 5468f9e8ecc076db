//! Picking from a list by a few typed letters.

use std::cmp::Reverse;

use nucleo_matcher::pattern::{AtomKind, CaseMatching, Normalization, Pattern};
use nucleo_matcher::{Config, Matcher, Utf32Str};

/// The items that hold the letters in order. Those that start with them come first, and ties keep
/// their order.
pub fn rank<T>(typed: &str, items: Vec<T>, text: impl Fn(&T) -> &str) -> Vec<T> {
    if typed.trim().is_empty() {
        return items;
    }
    let pattern = Pattern::new(
        typed,
        CaseMatching::Ignore,
        Normalization::Smart,
        AtomKind::Fuzzy,
    );
    let (mut matcher, mut buffer) = (Matcher::new(Config::DEFAULT), Vec::new());
    let scored = |item: T| {
        let text = text(&item);
        let score = pattern.score(Utf32Str::new(text, &mut buffer), &mut matcher)?;
        let starts = text
            .get(..typed.len())
            .is_some_and(|start| start.eq_ignore_ascii_case(typed));
        Some((
            Reverse((
                text == typed,
                text.starts_with(typed),
                starts,
                if starts { 0 } else { score },
            )),
            item,
        ))
    };
    let mut scored: Vec<_> = items.into_iter().filter_map(scored).collect();
    scored.sort_by_key(|(key, _)| *key);
    scored.into_iter().map(|(_, item)| item).collect()
}
