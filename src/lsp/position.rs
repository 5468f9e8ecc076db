//! The protocol's places: URIs, and lines with columns in UTF-16 units.

use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::{Value as Json, json};

const NOT_IN_PATHS: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'/')
    .remove(b'.')
    .remove(b'-')
    .remove(b'_');

pub fn path_of(uri: &str) -> Option<PathBuf> {
    let path = PathBuf::from(
        &*percent_decode_str(uri.strip_prefix("file://")?)
            .decode_utf8()
            .ok()?,
    );
    Some(path.canonicalize().unwrap_or(path))
}

pub fn uri_of(path: &Path) -> String {
    format!(
        "file://{}",
        utf8_percent_encode(&path.to_string_lossy(), NOT_IN_PATHS)
    )
}

/// A place beyond its line's end is that end.
pub fn offset(text: &str, position: &Json) -> usize {
    let number = |key: &str| {
        position[key]
            .as_u64()
            .and_then(|it| usize::try_from(it).ok())
            .unwrap_or(0)
    };
    let start: usize = text
        .split_inclusive('\n')
        .take(number("line"))
        .map(str::len)
        .sum();
    let (line, mut units) = (text[start..].lines().next().unwrap_or_default(), 0);
    let is_reached = |c: char| {
        units += c.len_utf16();
        units > number("character")
    };
    start + line.find(is_reached).unwrap_or(line.len())
}

pub fn range(text: &str, start: usize, length: usize) -> Json {
    let position = |offset: usize| {
        let before = &text[..text.floor_char_boundary(offset)];
        let line = before.rsplit('\n').next().unwrap_or_default();
        json!({"line": before.matches('\n').count(), "character": line.encode_utf16().count()})
    };
    json!({"start": position(start), "end": position(start + length)})
}
