//! Ant's patterns for paths, which Spring uses too.

/// `*` stays within a folder, and `**` does not.
pub fn is_match(pattern: &str, path: &str) -> bool {
    let Some((before, after)) = pattern.split_once('*') else {
        return pattern == path;
    };
    let Some(rest) = path.strip_prefix(before) else {
        return false;
    };

    let (after, reach) = match after.strip_prefix('*') {
        Some(after) => (after.trim_start_matches('/'), rest.len()),
        None => (after, rest.find('/').unwrap_or(rest.len())),
    };
    (0..=reach).any(|at| rest.get(at..).is_some_and(|rest| is_match(after, rest)))
}
