//! Java's .properties format.

/// One `key=value` entry and the byte at which it starts.
#[derive(Debug, PartialEq)]
pub struct Entry {
    pub key: String,
    pub value: String,
    pub offset: usize,
}

const BLANKS: [char; 3] = [' ', '\t', '\x0c'];

pub fn parse(text: &str) -> Vec<Entry> {
    let mut entries = Vec::new();
    let mut lines = physical_lines(text);
    while let Some((offset, first)) = lines.next() {
        if first.is_empty() || first.starts_with(['#', '!']) {
            continue;
        }
        let mut line = first.to_owned();
        while line.chars().rev().take_while(|c| *c == '\\').count() % 2 == 1 {
            line.pop();
            line.extend(lines.next().map(|(_, next)| next));
        }
        let (key, value) = split_entry(&line);
        entries.push(Entry {
            key: unescape(key),
            value: unescape(value),
            offset,
        });
    }
    entries
}

/// Each line with its offset, without its indent or its end.
fn physical_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut next = 0;
    text.split_inclusive(['\n', '\r']).filter_map(move |line| {
        let offset = next;
        next += line.len();
        let ends_crlf = line == "\n" && text[..offset].ends_with('\r');
        let content = line
            .trim_start_matches(BLANKS)
            .trim_end_matches(['\n', '\r']);
        if ends_crlf {
            None
        } else {
            Some((offset, content))
        }
    })
}

fn split_entry(line: &str) -> (&str, &str) {
    let mut escaped = false;
    let ends_key = |c: char| {
        let ends = !escaped && (matches!(c, '=' | ':') || BLANKS.contains(&c));
        escaped = !escaped && c == '\\';
        ends
    };
    let (key, rest) = line.split_at(line.find(ends_key).unwrap_or(line.len()));
    let rest = rest.trim_start_matches(BLANKS);
    (
        key,
        rest.strip_prefix(['=', ':'])
            .unwrap_or(rest)
            .trim_start_matches(BLANKS),
    )
}

/// Goes through UTF-16, as `\u` escapes write a character beyond the basic plane in two halves.
fn unescape(text: &str) -> String {
    let mut units: Vec<u16> = Vec::new();
    let mut chars = text.chars();
    while let Some(mut c) = chars.next() {
        if c == '\\' {
            let Some(escaped) = chars.next() else { break };
            let hex = chars.as_str().get(..4);
            if escaped == 'u'
                && let Some(unit) = hex.and_then(|hex| u16::from_str_radix(hex, 16).ok())
            {
                units.push(unit);
                chars.nth(3);
                continue;
            }
            c = match escaped {
                't' => '\t',
                'n' => '\n',
                'r' => '\r',
                'f' => '\x0c',
                other => other,
            };
        }
        units.extend_from_slice(c.encode_utf16(&mut [0; 2]));
    }
    String::from_utf16_lossy(&units)
}

#[cfg(test)]
mod tests {
    #[test]
    fn reads_every_separator_escape_and_continuation() {
        let text =
            "# note\r\na=1\r\n b : 2\\\r\n   3\r\nc 4\\\\\nd\\=e=\\u00f8\\ud83d\\ude00\\:\nf";
        let entries: Vec<_> = super::parse(text)
            .into_iter()
            .map(|entry| entry.key + "|" + &entry.value)
            .collect();
        assert_eq!(entries, ["a|1", "b|23", "c|4\\", "d=e|ø😀:", "f|"]);
    }
}
