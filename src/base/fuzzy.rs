//! Picking from a list by a few typed letters.

use std::cmp::Reverse;

use nucleo_matcher::pattern::{AtomKind, CaseMatching, Normalization, Pattern};
use nucleo_matcher::{Config, Matcher, Utf32Str};

/// How well a text matches what was typed. The fields are compared in order, and greater is better.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Quality {
    is_equal: bool,
    has_prefix: bool,
    has_prefix_in_any_case: bool,
    /// Zero for a prefix, so that those keep their order.
    score: u32,
}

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
    let mut matcher = Matcher::new(Config::DEFAULT);
    let mut buffer = Vec::new();

    let mut matching = Vec::new();
    for item in items {
        let text = text(&item);
        let Some(score) = pattern.score(Utf32Str::new(text, &mut buffer), &mut matcher) else {
            continue;
        };
        let has_prefix_in_any_case = text
            .get(..typed.len())
            .is_some_and(|start| start.eq_ignore_ascii_case(typed));
        let quality = Quality {
            is_equal: text == typed,
            has_prefix: text.starts_with(typed),
            has_prefix_in_any_case,
            score: if has_prefix_in_any_case { 0 } else { score },
        };
        matching.push((quality, item));
    }
    matching.sort_by_key(|(quality, _)| Reverse(*quality));
    matching.into_iter().map(|(_, item)| item).collect()
}
