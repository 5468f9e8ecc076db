//! Where a tag, a value or a comment most likely ends, in XML that is still being typed.

use super::walker::{Attribute, Attributes, Event, Tag};
use crate::base::diagnostic::Span;

pub fn is_name_part(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '-' | '_' | ':' | '.')
}

/// What stands at `start`, and its end. What is never closed runs to the end of the text.
pub(super) fn scan(text: &str, start: usize) -> (Event<'_>, usize) {
    let rest = &text[start..];
    let before = |closer: &str| rest.find(closer).map_or(text.len(), |found| start + found);
    let after = |closer: &str| text.len().min(before(closer) + closer.len());

    if !rest.starts_with('<') {
        (Event::Text, start + rest.find('<').unwrap_or(rest.len()))
    } else if rest.starts_with("<!--") {
        (Event::Comment, after("-->"))
    } else if rest.starts_with("<![CDATA[") {
        let inside = Span::new(start + "<![CDATA[".len(), before("]]>"));
        (Event::CData(inside), after("]]>"))
    } else if rest.starts_with("<?") {
        (Event::Instruction, after(">"))
    } else if rest.starts_with("<!") {
        let has_subset = text[start..after(">")].contains('[');
        (Event::Doctype, after(if has_subset { "]" } else { ">" }))
    } else if rest.starts_with("</") {
        let name = name_at(text, start + "</".len());
        let closer_length = usize::from(text[name.end..].starts_with('>'));
        (Event::End(name.of(text)), name.end + closer_length)
    } else {
        start_tag(text, start)
    }
}

/// The offset of the first character from `from` on that is not skipped.
fn skip(text: &str, from: usize, is_skipped: impl Fn(char) -> bool) -> usize {
    text.len() - text[from..].trim_start_matches(is_skipped).len()
}

/// Empty if no name starts there.
pub(super) fn name_at(text: &str, start: usize) -> Span {
    Span::new(start, skip(text, start, is_name_part))
}

/// A tag without its `>` ends where the next one starts.
fn start_tag(text: &str, start: usize) -> (Event<'_>, usize) {
    let name = name_at(text, start + 1);
    let mut attributes = Vec::new();
    let mut at = name.end;
    let closer = loop {
        at = skip(text, at, |c| !is_name_part(c) && !matches!(c, '<' | '>'));
        match text[at..].chars().next() {
            Some('>') if text[..at].ends_with('/') => break Some(Span::new(at - 1, at + 1)),
            Some('>') => break Some(Span::new(at, at + 1)),
            Some('<') | None => break None,
            Some(_) => {
                let attribute = attribute_at(text, at);
                at = attribute.end();
                attributes.push(attribute);
            }
        }
    };

    let tag = Tag {
        name: name.of(text),
        closer,
        has_content: closer.is_some_and(|closer| closer.of(text) == ">"),
        attributes: Attributes::Read(attributes),
    };
    (Event::Start(tag), closer.map_or(at, |closer| closer.end))
}

fn attribute_at(text: &str, start: usize) -> Attribute {
    let name = name_at(text, start);
    let assigned = text[name.end..].trim_start().strip_prefix('=');
    let assigned = assigned.unwrap_or_default().trim_start();
    let Some(quote @ ('"' | '\'')) = assigned.chars().next() else {
        return Attribute {
            name,
            value: None,
            missing_quote: None,
        };
    };

    let rest = &assigned[1..];
    let (length, missing_quote) = match closing_quote(rest, quote) {
        Some(length) => (length, None),
        None => (unclosed_length(rest, quote), Some(quote)),
    };
    let start = text.len() - rest.len();
    Attribute {
        name,
        value: Some(Span::new(start, start + length)),
        missing_quote,
    }
}

/// None if the next quote opens another attribute's value, or lies beyond the tag.
fn closing_quote(rest: &str, quote: char) -> Option<usize> {
    let stop = rest.find([quote, '<'])?;
    let (value, after) = (&rest[..stop], rest[stop..].strip_prefix(quote)?);
    let opens_next = value.ends_with('=')
        && value.contains(char::is_whitespace)
        && !after.starts_with(|c: char| c.is_whitespace() || matches!(c, '/' | '>'));
    if opens_next { None } else { Some(stop) }
}

/// A value without its closing quote is taken to be one word.
fn unclosed_length(rest: &str, quote: char) -> usize {
    let ends_word = |c: char| c.is_whitespace() || c == quote || matches!(c, '<' | '>');
    let end = rest.find(ends_word).unwrap_or(rest.len());
    let closes_tag = rest[..end].ends_with('/') && rest[end..].starts_with('>');
    end - usize::from(closes_tag)
}
