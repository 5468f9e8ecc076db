//! A text that is made from parts of files, such as a query from string literals, with the place
//! that each part came from.

use std::ops::Range;
use std::sync::Arc;

use super::diagnostic::{Location, Source, Span};
use super::text::{indentation, shared_indentation};

#[derive(Clone, Default)]
pub struct MappedText {
    pub text: String,
    /// In the order of the text.
    segments: Vec<Segment>,
    /// It is put together from more than one expression, so it cannot be written back.
    pub is_assembled: bool,
}

#[derive(Clone)]
struct Segment {
    in_text: Range<usize>,
    source: Arc<Source>,
    in_file: Range<usize>,
}

impl Segment {
    /// Whether the bytes correspond one for one. Those of an escape do not.
    fn is_exact(&self) -> bool {
        self.in_text.len() == self.in_file.len()
    }

    /// The offset in the file for a range that starts at this offset of the text.
    fn start_in_file(&self, offset: usize) -> usize {
        if offset >= self.in_text.end {
            self.in_file.end
        } else if self.is_exact() {
            self.in_file.start + offset.saturating_sub(self.in_text.start)
        } else {
            self.in_file.start
        }
    }

    /// Likewise for one that ends there. An escape is taken whole.
    fn end_in_file(&self, offset: usize) -> usize {
        if !self.is_exact() && offset > self.in_text.start {
            self.in_file.end
        } else {
            self.start_in_file(offset)
        }
    }
}

impl MappedText {
    pub fn of(text: &str, source: &Arc<Source>, in_file: Range<usize>) -> Self {
        let mut mapped = Self::default();
        mapped.push(text, source, in_file);
        mapped
    }

    /// A part of a file as it stands, but with LF for CRLF.
    pub fn verbatim(source: &Arc<Source>, range: Range<usize>) -> Self {
        let text = source.text.get(range.clone()).unwrap_or_default();
        let line_ends = text.match_indices("\r\n");
        Self::of(text, source, range)
            .replaced(line_ends.map(|(at, _)| (at..at + 2, "\n".to_owned())))
    }

    pub fn assembled(self) -> Self {
        Self {
            is_assembled: true,
            ..self
        }
    }

    pub fn push(&mut self, text: &str, source: &Arc<Source>, in_file: Range<usize>) {
        self.segments.push(Segment {
            in_text: self.text.len()..self.text.len() + text.len(),
            source: Arc::clone(source),
            in_file,
        });
        self.text += text;
    }

    pub fn append(&mut self, other: Self) {
        let shift = self.text.len();
        let shifted = |segment: Segment| Segment {
            in_text: segment.in_text.start + shift..segment.in_text.end + shift,
            ..segment
        };
        self.segments
            .extend(other.segments.into_iter().map(shifted));
        self.text += &other.text;
        self.is_assembled |= other.is_assembled;
    }

    pub fn part(&self, range: Range<usize>) -> Self {
        let mut part = Self {
            is_assembled: self.is_assembled,
            ..Self::default()
        };
        let first = self
            .segments
            .partition_point(|segment| segment.in_text.end < range.start);
        for segment in &self.segments[first..] {
            if segment.in_text.start > range.end {
                break;
            }
            let start = segment.in_text.start.max(range.start);
            let end = segment.in_text.end.min(range.end);
            if start < end || segment.is_exact() {
                let in_file = segment.start_in_file(start)..segment.end_in_file(end);
                let text = self.text.get(start..end).unwrap_or_default();
                part.push(text, &segment.source, in_file);
            }
        }
        part
    }

    /// With other texts in place of some ranges, which are in order and do not overlap.
    pub fn replaced(&self, changes: impl IntoIterator<Item = (Range<usize>, String)>) -> Self {
        let mut whole = Self::default();
        let mut copied = 0;
        for (range, text) in changes {
            whole.append(self.part(copied..range.start));
            if !text.is_empty()
                && let Some((at, length)) = self.place(Span::new(range.start, range.end))
            {
                whole.push(&text, &at.source, at.offset..at.offset + length);
            }
            copied = range.end;
        }
        whole.append(self.part(copied..self.text.len()));
        whole
    }

    /// Without the indentation that its lines share in the file, and without space at either end.
    pub fn dedented(&self) -> Self {
        let start = self.text.len() - self.text.trim_start().len();
        let trimmed = self.part(start..self.text.trim_end().len().max(start));

        let of_first_line = self
            .place(Span::new(start, start + 1))
            .map(|(at, _)| at.column() - 1);
        let of_other_lines = shared_indentation(trimmed.text.lines().skip(1));
        let shared = of_other_lines.into_iter().chain(of_first_line).min();

        let removals = trimmed.text.match_indices('\n').map(|(at, _)| {
            let line_start = at + 1;
            let own = indentation(&trimmed.text[line_start..]).len();
            let removed = own.min(shared.unwrap_or(0));
            (line_start..line_start + removed, String::new())
        });
        trimmed.replaced(removals)
    }

    /// Where a span of the text is in its file, and how many bytes it takes there.
    pub fn place(&self, span: Span) -> Option<(Location, usize)> {
        // An insertion goes with the text before it.
        let is_insertion = span.range().is_empty();
        let holds_start = |segment: &&Segment| {
            span.start < segment.in_text.end || is_insertion && span.start == segment.in_text.end
        };
        let first = self.segments.iter().find(holds_start);
        let first = first.or(self.segments.last())?;
        let last = match self.segments.iter().find(|it| span.end <= it.in_text.end) {
            Some(last) if Arc::ptr_eq(&last.source, &first.source) => last,
            _ => first,
        };

        let start = first.start_in_file(span.start);
        let length = last.end_in_file(span.end).saturating_sub(start);
        Some((Location::new(&first.source, start), length))
    }

    /// The offset in the text for an offset in a file, if the text comes from there.
    pub fn offset_at(&self, file: &str, offset: usize) -> Option<usize> {
        let segment = self
            .segments
            .iter()
            .filter(|it| it.source.name == file)
            .filter(|it| (it.in_file.start..=it.in_file.end).contains(&offset))
            .max_by_key(|it| it.is_exact())?;
        if segment.is_exact() {
            Some(segment.in_text.start + offset - segment.in_file.start)
        } else {
            Some(segment.in_text.start)
        }
    }
}
