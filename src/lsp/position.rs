//! Between byte offsets and the protocol's positions, whose columns count UTF-16 units.

use lsp_types::{Position, Range};

/// A position beyond the end of its line is that end.
pub fn offset(text: &str, position: Position) -> usize {
    let lines_above = text.split_inclusive('\n').take(position.line as usize);
    let line_start: usize = lines_above.map(str::len).sum();
    let line = text[line_start..].lines().next().unwrap_or_default();

    let mut units = 0;
    for (at, character) in line.char_indices() {
        units += character.len_utf16();
        if units > position.character as usize {
            return line_start + at;
        }
    }
    line_start + line.len()
}

pub fn range(text: &str, start: usize, end: usize) -> Range {
    Range::new(position(text, start), position(text, end))
}

fn position(text: &str, offset: usize) -> Position {
    let before = &text[..text.floor_char_boundary(offset)];
    let last_line = before.rsplit('\n').next().unwrap_or_default();
    let narrow = |count: usize| u32::try_from(count).unwrap_or(u32::MAX);
    Position {
        line: narrow(before.matches('\n').count()),
        character: narrow(last_line.encode_utf16().count()),
    }
}
