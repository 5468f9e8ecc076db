//! Text from outside: decoding files, and making any string safe and measurable on a terminal.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthStr;

pub fn decode(bytes: &[u8]) -> String {
    decode_checked(bytes).0
}

/// Decodes a file by its byte-order mark, its XML declaration, or as UTF-8, or else as
/// Windows-1252. Also says what is doubtful about the result, if anything is.
pub fn decode_checked(bytes: &[u8]) -> (String, Option<&'static str>) {
    let Some(encoding) = encoding_of(bytes) else {
        return (
            WINDOWS_1252.decode(bytes).0.into_owned(),
            Some("is not in UTF-8, so it is read as Windows-1252"),
        );
    };
    let (text, _, has_faults) = encoding.decode(bytes);
    (
        text.into_owned(),
        has_faults.then_some("has bytes that its encoding does not allow"),
    )
}

fn encoding_of(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [first, 0, ..] if *first != 0 => Some(UTF_16LE),
        [0, second, ..] if *second != 0 => Some(UTF_16BE),
        _ => Encoding::for_bom(bytes)
            .map(|(marked, _)| marked)
            .or(declared_encoding(bytes))
            .or_else(|| is_mostly_utf8(bytes).then_some(UTF_8)),
    }
}

/// In the encoding of `original`, and with its byte-order mark. What a code page lacks becomes an
/// XML character reference.
pub fn encode_like(original: &[u8], text: &str) -> Vec<u8> {
    let mark = &original[..Encoding::for_bom(original).map_or(0, |(_, length)| length)];
    let encoded: Vec<u8> = match encoding_of(original).unwrap_or(WINDOWS_1252) {
        wide if wide == UTF_16LE => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        wide if wide == UTF_16BE => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        other => other.encode(text).0.into_owned(),
    };
    [mark, &encoded].concat()
}

/// For the text or the attributes of XML and HTML. What XML cannot hold at all becomes a space.
pub fn escape_markup(text: &str) -> String {
    let escaped = text
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;");
    escaped.replace(
        |c: char| c.is_control() && !matches!(c, '\n' | '\r' | '\t'),
        " ",
    )
}

/// One stray byte should not turn every accent in a file into two wrong letters.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let balance = |chunk: std::str::Utf8Chunk<'_>| {
        chunk.valid().chars().filter(|c| !c.is_ascii()).count() as isize
            - chunk.invalid().len() as isize
    };
    str::from_utf8(bytes).is_ok() || bytes.utf8_chunks().map(balance).sum::<isize>() >= 0
}

/// The encoding that an XML declaration names. Unicode encodings are told from the bytes instead,
/// as editors often leave the declaration stale.
fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes
        .strip_prefix(b"<?xml")?
        .split(|byte| *byte == b'>')
        .next()?;
    let (_, rest) = str::from_utf8(declaration).ok()?.split_once("encoding")?;
    let encoding = Encoding::for_label(rest.split(['"', '\'']).nth(1)?.as_bytes())?;
    if [UTF_8, UTF_16LE, UTF_16BE].contains(&encoding) {
        return None;
    }
    Some(encoding)
}

/// Turns CRLF and CR into LF.
pub fn unix_lines(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

/// Replaces whatever a terminal would obey with a visible mark, one character for one.
pub fn printable(text: &str) -> Cow<'_, str> {
    if text.chars().all(|c| visible(c) == c) {
        Cow::Borrowed(text)
    } else {
        text.chars().map(visible).collect()
    }
}

/// Indented, and with an escape for each control character that JSON would let through to a
/// terminal.
pub fn json(value: &impl serde::Serialize) -> String {
    let text = serde_json::to_string_pretty(value).unwrap_or_default();
    let mut escaped = String::with_capacity(text.len() + 1);
    for c in text.chars() {
        match c {
            '\x7f'..='\u{9f}' => escaped += &format!("\\u{:04x}", u32::from(c)),
            _ => escaped.push(c),
        }
    }
    escaped + "\n"
}

fn visible(c: char) -> char {
    match c {
        '\n' => '↵',
        '\t' => '→',
        '\0'..='\x1f' => char::from_u32(0x2400 + u32::from(c)).unwrap_or('�'),
        '\x7f'..='\u{9f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => '�',
        _ => c,
    }
}

/// In terminal cells.
pub fn width(text: &str) -> usize {
    text.width()
}

/// The printable start of `text` that fits in `cells`, with a mark if it was cut. Reads no more
/// than it shows.
pub fn clip(text: &str, cells: usize) -> String {
    let mut shown = String::new();
    let (mut used, mut before_mark) = (0, 0);
    for grapheme in text.graphemes(true) {
        let grapheme = printable(grapheme);
        used += width(&grapheme);
        if used > cells {
            shown.truncate(before_mark);
            if cells > 0 {
                shown.push('…');
            }
            break;
        }
        shown.push_str(&grapheme);
        if used < cells {
            before_mark = shown.len();
        }
    }
    shown
}

/// "1 row", "2 rows".
pub fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

/// What follows the last dot of a Java name.
pub fn simple_name(qualified: &str) -> &str {
    qualified.rsplit('.').next().unwrap_or(qualified)
}

/// The spaces and tabs at the start of a line.
pub fn indentation(line: &str) -> &str {
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}

/// The length of the least indentation among the lines that are not blank.
pub fn shared_indentation<'a>(lines: impl Iterator<Item = &'a str>) -> Option<usize> {
    lines
        .filter(|line| !line.trim().is_empty())
        .map(|line| indentation(line).len())
        .min()
}

/// Without the indentation that its lines share. The first line is taken to have lost its own.
pub fn dedented(text: &str) -> String {
    let shared = shared_indentation(text.lines().skip(1)).unwrap_or(0);
    text.lines()
        .map(|line| line[shared.min(indentation(line).len())..].trim_end())
        .collect::<Vec<_>>()
        .join("\n")
}

/// Whether a file may hold one of these words. A zero byte near its start means UTF-16, which
/// cannot be searched before it is decoded.
pub fn mentions(bytes: &[u8], words: &[&str]) -> bool {
    bytes.iter().take(4).any(|byte| *byte == 0)
        || words
            .iter()
            .any(|word| memchr::memmem::find(bytes, word.as_bytes()).is_some())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decodes_what_editors_save() {
        let utf16: Vec<u8> = "<ø/>".encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(decode(&utf16), "<ø/>");
        assert_eq!(decode(&[&[0xff, 0xfe], &utf16[..]].concat()), "<ø/>");
        assert_eq!(decode(b"\xef\xbb\xbfa"), "a");
        assert_eq!(decode(b"Troms\xf8"), "Tromsø");
        assert_eq!(decode(b"\xc3\xb8\xc3\xb8 \xff"), "øø �");
        assert!(decode_checked(b"Troms\xf8").1.is_some());
        assert!(decode(b"<?xml version='1.0' encoding='KOI8-R'?>\xc4").ends_with('д'));
    }

    #[test]
    fn clips_by_cells_and_marks_the_cut() {
        assert_eq!(clip("横浜港", 6), "横浜港");
        assert_eq!(clip("横浜港", 5), "横浜…");
        assert_eq!(clip("横浜港", 4), "横…");
        assert_eq!(clip("ab", 1), "…");
        assert_eq!(clip("ab", 0), "");
    }

    #[test]
    fn control_characters_become_marks() {
        assert_eq!(printable("a\x1b[2J\r\n\u{9b}"), "a␛[2J␍↵�");
    }
}
