//! The values of Java's literals.

use std::ops::Range;

use crate::base::text::indentation;
use crate::read::java::Literal;

const BLOCK_QUOTES: &str = "\"\"\"";
/// The length of an escape such as `\u00f8`.
const UNICODE_ESCAPE_LENGTH: usize = 6;

/// A range of a token, and the text that it stands for.
type Piece = (Range<usize>, String);

/// The value of a string, a text block or a character. The token has its quotes.
pub fn string(token: &str) -> String {
    pieces(token).into_iter().map(|(_, text)| text).collect()
}

/// The parts of such a token that make up its value. There is at least one, so that even an empty
/// string has a place.
pub fn pieces(token: &str) -> Vec<Piece> {
    if token.starts_with(BLOCK_QUOTES) {
        return text_block_pieces(token);
    }

    let start = token.len().min(1);
    let end = token.floor_char_boundary(token.len().saturating_sub(1));
    let mut pieces = vec![empty_piece(start)];
    unescape(token, start..end.max(start), &mut pieces);
    pieces
}

fn empty_piece(offset: usize) -> Piece {
    (offset..offset, String::new())
}

/// Leaves out the line of the opening quotes, the shared indentation, and spaces at lines' ends.
fn text_block_pieces(token: &str) -> Vec<Piece> {
    let content = &token[BLOCK_QUOTES.len()..];
    let content = content.strip_suffix(BLOCK_QUOTES).unwrap_or(content);
    let mut lines: Vec<&str> = content.split_inclusive('\n').collect();
    if lines.last().is_none_or(|last| last.ends_with('\n')) {
        lines.push("");
    }

    // The line of the closing quotes counts even if it is blank.
    let shared_indentation = lines[1..]
        .iter()
        .filter(|line| !line.trim().is_empty() || !line.ends_with('\n'))
        .map(|line| indentation(line).len())
        .min()
        .unwrap_or(0);

    let mut pieces = Vec::new();
    let mut line_start = BLOCK_QUOTES.len() + lines[0].len();
    for line in &lines[1..] {
        let start = line_start + shared_indentation.min(indentation(line).len());
        let end = start.max(line_start + line.trim_end().len());
        line_start += line.len();

        pieces.push(empty_piece(start));
        let continues = unescape(token, start..end, &mut pieces);
        if line.ends_with('\n') && !continues {
            pieces.push((end..line_start, "\n".to_owned()));
        }
    }
    if pieces.is_empty() {
        pieces.push(empty_piece(BLOCK_QUOTES.len()));
    }
    pieces
}

/// Returns whether the part ends in a backslash, which joins a text block's line to the next.
fn unescape(token: &str, part: Range<usize>, pieces: &mut Vec<Piece>) -> bool {
    let mut start = part.start;
    while let Some(rest) = token.get(start..part.end)
        && !rest.is_empty()
    {
        let units = unicode_escapes(rest);
        let (length, text) = if !units.is_empty() {
            let length = units.len() * UNICODE_ESCAPE_LENGTH;
            (length, String::from_utf16_lossy(&units))
        } else if let Some(after_backslash) = rest.strip_prefix('\\') {
            let Some(letter) = after_backslash.chars().next() else {
                return true;
            };
            (1 + letter.len_utf8(), escaped_char(letter).to_string())
        } else {
            let length = rest.find('\\').unwrap_or(rest.len());
            (length, rest[..length].to_owned())
        };
        pieces.push((start..(start + length).min(part.end), text));
        start += length;
    }
    false
}

/// The run of them at the start of `text`. They are decoded together, as two may be one character.
fn unicode_escapes(text: &str) -> Vec<u16> {
    let unit = |escape: &[u8]| {
        let digits = str::from_utf8(escape).ok()?.strip_prefix("\\u")?;
        u16::from_str_radix(digits, 16).ok()
    };
    let escapes = text.as_bytes().chunks(UNICODE_ESCAPE_LENGTH);
    escapes.map_while(unit).collect()
}

fn escaped_char(letter: char) -> char {
    match letter {
        'n' => '\n',
        't' => '\t',
        'r' => '\r',
        's' => ' ',
        'b' => '\x08',
        'f' => '\x0c',
        '0' => '\0',
        other => other,
    }
}

/// An integer that is too large becomes a float.
pub fn number(token: &str) -> Option<Literal> {
    let token = token.replace('_', "").to_ascii_lowercase();
    let (radix, digits) = split_radix(token.trim_end_matches('l'));
    if let Ok(integer) = i64::from_str_radix(digits, radix) {
        return Some(Literal::Integer(integer));
    }
    let float = token.trim_end_matches(['f', 'd']).parse().ok()?;
    Some(Literal::Float(float))
}

fn split_radix(integer: &str) -> (u32, &str) {
    for (radix, prefix) in [(16, "0x"), (2, "0b"), (8, "0")] {
        if let Some(digits) = integer.strip_prefix(prefix)
            && !digits.is_empty()
        {
            return (radix, digits);
        }
    }
    (10, integer)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn strings_and_text_blocks() {
        assert_eq!(string(r#""a\"\\\n\u00f8""#), "a\"\\\nø");
        assert_eq!(
            string("\"\"\"\r\n    select a \\\r\n    from B\r\n      where 1\r\n    \"\"\""),
            "select a from B\n  where 1\n"
        );
    }

    #[test]
    fn numbers_in_every_radix() {
        let read = ["1_000L", "0x1F", "010", "0", "0.5f"]
            .map(|token| format!("{:?}", number(token).unwrap()));
        assert_eq!(
            read,
            [
                "Integer(1000)",
                "Integer(31)",
                "Integer(8)",
                "Integer(0)",
                "Float(0.5)"
            ]
        );
    }
}
