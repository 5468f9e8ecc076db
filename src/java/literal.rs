//! The values of Java's literals and constant expressions.

use super::class::Literal;
use crate::text::unix_lines;

/// A string, a text block or a character, with its quotes.
pub fn string(token: &str) -> String {
    let Some(block) = token.strip_prefix("\"\"\"") else {
        return unescaped(token.get(1..token.len().saturating_sub(1)).unwrap_or_default());
    };
    let block = unix_lines(block.strip_suffix("\"\"\"").unwrap_or(block));
    let lines: Vec<&str> = block.split('\n').skip(1).collect();
    let counts = |(position, line): &(usize, &&str)| !line.trim().is_empty() || position + 1 == lines.len();
    let indent = lines
        .iter()
        .enumerate()
        .filter(counts)
        .map(|(_, line)| line.len() - line.trim_start().len())
        .min()
        .unwrap_or(0);
    unescaped(
        &lines.iter().map(|line| line.get(indent..).unwrap_or_default().trim_end()).collect::<Vec<_>>().join("\n"),
    )
}

fn unescaped(text: &str) -> String {
    let mut units: Vec<u16> = Vec::new();
    let mut chars = text.chars();
    while let Some(c) = chars.next() {
        let c = match if c == '\\' { chars.next() } else { None } {
            None => c,
            Some('\n') => continue,
            Some('u') => {
                let hex: String = chars.by_ref().take(4).collect();
                units.extend(u16::from_str_radix(&hex, 16));
                continue;
            }
            Some(escaped) => "n\nt\tr\rs b\x08f\x0c0\0"
                .as_bytes()
                .chunks(2)
                .find(|pair| char::from(pair[0]) == escaped)
                .map_or(escaped, |pair| pair[1].into()),
        };
        units.extend_from_slice(c.encode_utf16(&mut [0; 2]));
    }
    String::from_utf16_lossy(&units)
}

pub fn number(token: &str) -> Option<Literal> {
    let digits = token.replace('_', "").to_ascii_lowercase();
    let whole = digits.trim_end_matches('l');
    let (radix, rest) = [(16, "0x"), (2, "0b"), (8, "0")]
        .into_iter()
        .find_map(|(radix, prefix)| Some((radix, whole.strip_prefix(prefix).filter(|rest| !rest.is_empty())?)))
        .unwrap_or((10, whole));
    i64::from_str_radix(rest, radix)
        .ok()
        .map(Literal::Integer)
        .or_else(|| digits.trim_end_matches(['f', 'd']).parse().ok().map(Literal::Float))
}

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
        ('+', Literal::Integer(left), Literal::Integer(right)) => Literal::Integer(left.checked_add(*right)?),
        ('-', Literal::Integer(left), Literal::Integer(right)) => Literal::Integer(left.checked_sub(*right)?),
        ('*', Literal::Integer(left), Literal::Integer(right)) => Literal::Integer(left.checked_mul(*right)?),
        ('/', Literal::Integer(left), Literal::Integer(right)) => Literal::Integer(left.checked_div(*right)?),
        ('-', Literal::Integer(0), Literal::Float(float)) => Literal::Float(-float),
        ('+', Literal::Text(left), right) if left.len() < 1 << 20 => Literal::Text(left + &spelled(right)?),
        ('+', left, Literal::Text(right)) if right.len() < 1 << 20 => Literal::Text(spelled(&left)? + right),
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
        let read = ["1_000L", "0x1F", "010", "0", "0.5f"].map(|token| format!("{:?}", number(token).unwrap()));
        assert_eq!(read, ["Integer(1000)", "Integer(31)", "Integer(8)", "Integer(0)", "Float(0.5)"]);
    }
}
