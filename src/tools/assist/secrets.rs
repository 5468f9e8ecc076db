//! Where the passwords in a file are. This goes by words rather than by elements, as it must also
//! hold in comments and while the XML is broken.

use super::Format;
use crate::base::diagnostic::Span;
use crate::base::secret::{self, MASK};
use crate::read::xml::local_name;

/// In order, and apart from each other.
pub fn secrets(format: Format, text: &str) -> Vec<Span> {
    let is_part = |c: char| c.is_alphanumeric() || matches!(c, '.' | '_' | '-');
    let (mut all, mut at) = (Vec::<Span>::new(), 0);
    while let Some(start) = text[at..].find(is_part).map(|found| at + found) {
        at = text.len() - text[start..].trim_start_matches(is_part).len();
        let found = match &text[start..at] {
            word if secret::is_secret(word) => named_by(format, text, Span::new(start, at)),
            word if format.has_settings() && (word == "jdbc" || text[at..].starts_with("://")) => {
                in_login(text, start)
            }
            _ => None,
        };
        let is_placeholder =
            |value: &str| value.starts_with("${") && value.ends_with('}') && !value.contains(':');
        all.extend(found.filter(|span| span.start < span.end && !is_placeholder(span.of(text))));
    }
    merged(all)
}

fn merged(mut spans: Vec<Span>) -> Vec<Span> {
    spans.sort_by_key(|span| span.start);
    let mut merged: Vec<Span> = Vec::new();
    for span in spans {
        match merged.last_mut() {
            Some(last) if span.start <= last.end => last.end = last.end.max(span.end),
            _ => merged.push(span),
        }
    }
    merged
}

/// From `start` to the first of some endings or to the end of the line.
fn until(text: &str, start: usize, endings: &[&str]) -> Span {
    let line = text[start..].split(['\n', '\r']).next().unwrap_or_default();
    let length = endings
        .iter()
        .filter_map(|ending| line.find(ending))
        .min()
        .unwrap_or(line.len());
    Span::new(start, start + line[..length].trim_end().len())
}

fn quoted(text: &str, rest: &str) -> Option<Span> {
    let rest = rest.trim_start();
    let quote = rest.get(..1).filter(|quote| ["\"", "'"].contains(quote))?;
    Some(until(text, text.len() - rest.len() + 1, &[quote]))
}

/// The value that goes with a word such as `password`.
fn named_by(format: Format, text: &str, word: Span) -> Option<Span> {
    let after = &text[word.end..];
    let opening = text[..word.start].rfind('<').unwrap_or(0);
    let tag = &text[opening..word.start];
    let is_in_tag = !tag.contains('>') && !tag.starts_with("<!--") && !tag.starts_with("<![");

    // An option of a URL, or a note in a comment.
    if format.has_settings()
        && let Some(value) = after.trim_start_matches(' ').strip_prefix(['=', ':'])
    {
        let value = value.trim_start_matches(' ');
        let start = text.len() - value.len();
        return Some(if is_in_tag {
            until(text, start, &["\"", "'/>", "' "])
        } else {
            quoted(text, value).unwrap_or_else(|| until(text, start, &["</", "-->", "]]>"]))
        });
    }
    if !is_in_tag {
        return None;
    }

    // The word is in the name of an element, which says what its text or its `value` is.
    match local_name(tag.get(1..)?.split_whitespace().next()?) {
        "!ENTITY" => quoted(text, after),
        "property" if !format.has_settings() => None,
        "property" | "param" => {
            let closing = word.end + after.find(['>', '<']).unwrap_or(after.len());
            value_attribute(text, Span::new(opening, closing)).or_else(|| content(text, closing))
        }
        _ => None,
    }
}

fn value_attribute(text: &str, tag: Span) -> Option<Span> {
    tag.of(text).match_indices("value").find_map(|(at, name)| {
        let rest = text[tag.start + at + name.len()..].trim_start();
        quoted(text, rest.strip_prefix('=')?)
    })
}

/// The text after the tag that ends at `closing`, unless another element follows on the next line.
fn content(text: &str, closing: usize) -> Option<Span> {
    let content = text[closing..].strip_prefix('>')?;
    let trimmed = content.trim_start();
    let is_on_next_line = content[..content.len() - trimmed.len()].contains('\n');
    let is_element = is_on_next_line && trimmed.starts_with('<') && !trimmed.starts_with("<![");
    if is_element || text[..closing].ends_with('/') {
        return None;
    }
    Some(until(text, text.len() - trimmed.len(), &["</"]))
}

/// The password before the `@` of the URL that starts here.
fn in_login(text: &str, start: usize) -> Option<Span> {
    let url = until(text, start, &["</", "\"", " "]).of(text);
    let login = &url[..=url.rfind('@')?];
    let before = secret::masked(login)
        .strip_suffix(&format!("{MASK}@"))?
        .len();
    login
        .is_char_boundary(before)
        .then(|| Span::new(start + before, start + login.len() - 1))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn found(format: Format, text: &str) -> Vec<&str> {
        secrets(format, text)
            .into_iter()
            .map(|span| span.of(text))
            .collect()
    }

    #[test]
    fn passwords_are_found_however_they_are_written() {
        for (text, password) in [
            ("<property name='connection.password'>a b</property>", "a b"),
            (
                "<property name='connection.password'>\n  pw\n</property>",
                "pw",
            ),
            (
                "<property name='connection.password'>a<b&c>d</property>",
                "a<b&c>d",
            ),
            (
                "<property name='connection.password'><![CDATA[pw]]></property>",
                "<![CDATA[pw]]>",
            ),
            ("<property name='connection.password>pw", "pw"),
            (
                "<property value=\"p'w\" name=\"jakarta.persistence.jdbc.password\"/>",
                "p'w",
            ),
            ("<property name='jdbc.password'\n value = 'p>w'/>", "p>w"),
            (
                "<!-- <property name='connection.password'>old</property> -->",
                "old",
            ),
            ("<!-- password: old -->", "old"),
            (
                "<property name='url'>jdbc:mysql://h/d?user=u&amp;password=p&amp;w</property>",
                "p&amp;w",
            ),
            (
                "<property name='url' value='jdbc:sqlserver://h;Password=pw'/>",
                "pw",
            ),
            (
                "<property name='url'>jdbc:oracle:thin:ann/pw@//h/d</property>",
                "pw",
            ),
            (
                "<property name='url'>postgres://ann:p@w@h/d</property>",
                "p@w",
            ),
            (
                "<property name='password'>${PW:fallback}</property>",
                "${PW:fallback}",
            ),
            ("<!DOCTYPE a [<!ENTITY dbPassword 'pw'>]>", "pw"),
        ] {
            assert_eq!(found(Format::Configuration, text), [password], "{text}");
        }
    }

    #[test]
    fn what_only_mentions_a_password_stays() {
        for text in [
            "<property name='connection.password'>${DB_PASSWORD}</property>",
            "<property name='connection.password'>\n\
             <mapping resource='Token.hbm.xml'/><class>a.Secret</class>",
            "<property name='url'>jdbc:mysql://h:3306/d</property><a b='http://c/d'/>",
        ] {
            assert_eq!(found(Format::Configuration, text), [""; 0], "{text}");
        }
        let mapping =
            "<property name='password'><type><param name='password'>pw</param></type></property>
            <query>where u.password = :p</query>";
        assert_eq!(found(Format::Mapping, mapping), ["pw"]);
    }
}
