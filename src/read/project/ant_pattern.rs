//! Ant's patterns for paths, which Spring uses too.

/// `*` stays within a folder, and `**` does not.
pub fn matches_ant_pattern(pattern: &str, path: &str) -> bool {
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
    (0..=reach).any(|at| {
        rest.get(at..)
            .is_some_and(|rest| matches_ant_pattern(after, rest))
    })
}
