//! Files that were read, and places in them.

use std::fmt;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::Diagnostic;
use crate::base::{bounded, text};

/// A range of bytes in some text.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        Self { start, end }
    }

    /// From the start of this span to the end of another.
    pub fn to(self, last: Self) -> Self {
        Self::new(self.start, last.end.max(self.start))
    }

    pub fn range(self) -> Range<usize> {
        self.start..self.end
    }

    /// The spanned part of `text`; empty if the span is not from that text.
    pub fn of(self, text: &str) -> &str {
        text.get(self.range()).unwrap_or_default()
    }
}

/// The decoded text of a file, kept so that a place can be shown as it was when read.
#[derive(Debug, PartialEq)]
pub struct Source {
    /// The path from the project's root; an archive's entry is `lib/a.jar!/b/C.hbm.xml`.
    pub name: String,
    pub text: String,
}

impl Source {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Arc<Self> {
        Arc::new(Self {
            name: name.into(),
            text: text.into(),
        })
    }

    /// Also gives a warning if the text may have been misread.
    pub fn decode(name: impl Into<String>, bytes: &[u8]) -> (Arc<Self>, Option<Diagnostic>) {
        let (text, doubt) = text::decode_checked(bytes);
        let source = Self::new(name, text);
        let warning = doubt.map(|doubt| {
            let first = source.text.find(|c: char| !c.is_ascii()).unwrap_or(0);
            Diagnostic::warning(&Location::new(&source, first), format!("this file {doubt}"))
                .with_help("save it as UTF-8")
        });
        (source, warning)
    }

    /// An optional file, which is empty if it is missing or cannot be read.
    pub fn read_if_there(path: &Path, name: &str, faults: &mut Vec<Diagnostic>) -> Arc<Self> {
        let bytes = bounded::read_if_there(path).unwrap_or_else(|fault| {
            faults.push(Diagnostic::error(
                &Location::unread(name),
                format!("cannot read this file: {fault}"),
            ));
            None
        });
        let (source, doubt) = Self::decode(name, &bytes.unwrap_or_default());
        faults.extend(doubt);
        source
    }
}

#[derive(Clone, PartialEq)]
pub struct Location {
    pub source: Arc<Source>,
    pub offset: usize,
}

impl Location {
    pub fn new(source: &Arc<Source>, offset: usize) -> Self {
        Self {
            source: Arc::clone(source),
            offset,
        }
    }

    /// The start of a file that could not be read.
    pub fn unread(name: impl Into<String>) -> Self {
        Self {
            source: Source::new(name, ""),
            offset: 0,
        }
    }

    fn before(&self) -> &str {
        &self.source.text[..self.source.text.floor_char_boundary(self.offset)]
    }

    /// Counted from 1. A line may end in LF, CRLF or CR.
    pub fn line(&self) -> usize {
        let before = self.before();
        before.matches(['\n', '\r']).count() - before.matches("\r\n").count() + 1
    }

    /// In characters, counted from 1.
    pub fn column(&self) -> usize {
        self.before()
            .chars()
            .rev()
            .take_while(|c| !matches!(c, '\n' | '\r'))
            .count()
            + 1
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.source.name, self.line(), self.column())
    }
}

impl fmt::Debug for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_and_columns_count_characters_under_any_line_end() {
        for end in ["\n", "\r\n", "\r"] {
            let source = Source::new("f", format!("a{end}b{end}øøx"));
            let offset = source.text.len() - 1;
            assert_eq!(Location::new(&source, offset).to_string(), "f:3:3");
        }
    }
}
