//! The values of Java's literals and constant expressions.

use std::ops::Range;

use crate::read::java::Literal;

/// A string, a text block or a character, with its quotes.
pub fn string(token: &str) -> String {
    pieces(token).into_iter().map(|(_, text)| text).collect()
}

/// The parts of such a token that make up its value, each with what it stands for. There is at
/// least one.
pub fn pieces(token: &str) -> Vec<(Range<usize>, String)> {
    let mut pieces = Vec::new();
    let Some(block) = token.strip_prefix("\"\"\"") else {
        let end = token
            .floor_char_boundary(token.len().saturating_sub(1))
            .max(token.len().min(1));
        pieces.push((token.len().min(1)..token.len().min(1), String::new()));
        unescape(token, token.len().min(1)..end, &mut pieces);
        return pieces;
    };
    let lines: Vec<&str> = block
        .strip_suffix("\"\"\"")
        .unwrap_or(block)
        .split_inclusive('\n')
        .collect();
    let lines = [
        lines.as_slice(),
        if lines.last().is_none_or(|last| last.ends_with('\n')) {
            &[""]
        } else {
            &[]
        },
    ]
    .concat();
    let margin = |line: &&str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let counted = lines
        .iter()
        .skip(1)
        .filter(|line| !line.trim().is_empty() || !line.ends_with('\n'));
    let (indent, mut start) = (counted.map(margin).min().unwrap_or(0), 3 + lines[0].len());
    for line in &lines[1..] {
        let from = indent.min(margin(line));
        let to = line.trim_end().len().max(from);
        pieces.push((start + from..start + from, String::new()));
        let is_joined = unescape(token, start + from..start + to, &mut pieces);
        if line.ends_with('\n') && !is_joined {
            pieces.push((start + to..start + line.len(), "\n".to_owned()));
        }
        start += line.len();
    }
    pieces.extend(pieces.is_empty().then(|| (3..3, String::new())));
    pieces
}

/// Returns whether the part ends in a backslash, which joins a text block's line to the next.
fn unescape(token: &str, part: Range<usize>, pieces: &mut Vec<(Range<usize>, String)>) -> bool {
    let mut start = part.start;
    while let Some(rest) = token.get(start..part.end).filter(|rest| !rest.is_empty()) {
        let units: Vec<u16> = rest
            .as_bytes()
            .chunks(6)
            .map_while(|it| {
                u16::from_str_radix(str::from_utf8(it).ok()?.strip_prefix("\\u")?, 16).ok()
            })
            .collect();
        let (length, text) = match rest.strip_prefix('\\').map(|after| after.chars().next()) {
            _ if !units.is_empty() => (units.len() * 6, String::from_utf16_lossy(&units)),
            None => rest
                .split('\\')
                .next()
                .map(|plain| (plain.len(), plain.to_owned()))
                .unwrap_or_default(),
            Some(None) => return true,
            Some(Some(escaped)) => {
                let known = b"n\nt\tr\rs b\x08f\x0c0\0"
                    .chunks(2)
                    .find(|pair| char::from(pair[0]) == escaped);
                (
                    1 + escaped.len_utf8(),
                    known.map_or(escaped, |pair| pair[1].into()).to_string(),
                )
            }
        };
        pieces.push((start..(start + length).min(part.end), text));
        start += length;
    }
    false
}

pub fn number(token: &str) -> Option<Literal> {
    let digits = token.replace('_', "").to_ascii_lowercase();
    let whole = digits.trim_end_matches('l');
    let (radix, rest) = [(16, "0x"), (2, "0b"), (8, "0")]
        .into_iter()
        .find_map(|(radix, prefix)| {
            Some((
                radix,
                whole.strip_prefix(prefix).filter(|rest| !rest.is_empty())?,
            ))
        })
        .unwrap_or((10, whole));
    i64::from_str_radix(rest, radix)
        .ok()
        .map(Literal::Integer)
        .or_else(|| {
            digits
                .trim_end_matches(['f', 'd'])
                .parse()
                .ok()
                .map(Literal::Float)
        })
}

/// A class file holds no longer string.
const MAX_CONSTANT: usize = 1 << 16;

/// None if an operand is not known, or the operator does not fit.
pub fn operate(operator: char, left: Literal, right: &Literal) -> Option<Literal> {
    let spelled = |value: &Literal| match value {
        Literal::Text(text) => Some(text.clone()),
        Literal::Integer(integer) => Some(integer.to_string()),
        Literal::Float(float) => Some(format!("{float:?}")),
        Literal::Boolean(truth) => Some(truth.to_string()),
        _ => None,
    };
    Some(match (operator, left, right) {
        ('+', Literal::Integer(left), Literal::Integer(right)) => {
            Literal::Integer(left.checked_add(*right)?)
        }
        ('-', Literal::Integer(left), Literal::Integer(right)) => {
            Literal::Integer(left.checked_sub(*right)?)
        }
        ('*', Literal::Integer(left), Literal::Integer(right)) => {
            Literal::Integer(left.checked_mul(*right)?)
        }
        ('/', Literal::Integer(left), Literal::Integer(right)) => {
            Literal::Integer(left.checked_div(*right)?)
        }
        ('-', Literal::Integer(0), Literal::Float(float)) => Literal::Float(-float),
        ('+', Literal::Text(left), right) if left.len() < MAX_CONSTANT => {
            Literal::Text(left + &spelled(right)?)
        }
        ('+', left, Literal::Text(right)) if right.len() < MAX_CONSTANT => {
            Literal::Text(spelled(&left)? + right)
        }
        _ => return None,
    })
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
