//! A query's text, with the place in a file that each part of it is spelled at.

use std::ops::Range;
use std::sync::Arc;

use crate::base::diagnostic::{Location, Source, Span};

#[derive(Clone, Default)]
pub struct Spelled {
    pub text: String,
    pieces: Vec<Piece>,
    /// It is put together from more than one expression.
    pub is_assembled: bool,
}

/// Where both lengths are equal, the bytes answer to each other one for one.
#[derive(Clone)]
struct Piece {
    own: Range<usize>,
    source: Arc<Source>,
    written: Range<usize>,
}

impl Piece {
    fn is_exact(&self) -> bool {
        self.own.len() == self.written.len()
    }
}

impl Spelled {
    pub fn of(text: &str, source: &Arc<Source>, written: Range<usize>) -> Self {
        let mut spelled = Self::default();
        spelled.push(text, source, written);
        spelled
    }

    pub fn assembled(self) -> Self {
        Self {
            is_assembled: true,
            ..self
        }
    }

    pub fn push(&mut self, text: &str, source: &Arc<Source>, written: Range<usize>) {
        self.pieces.push(Piece {
            own: self.text.len()..self.text.len() + text.len(),
            source: Arc::clone(source),
            written,
        });
        self.text += text;
    }

    pub fn append(&mut self, other: Self) {
        let shift = self.text.len();
        self.pieces.extend(other.pieces.into_iter().map(|it| Piece {
            own: it.own.start + shift..it.own.end + shift,
            ..it
        }));
        self.text += &other.text;
        self.is_assembled |= other.is_assembled;
    }

    pub fn part(&self, range: Range<usize>) -> Self {
        let mut part = Self {
            is_assembled: self.is_assembled,
            ..Self::default()
        };
        let first = self
            .pieces
            .partition_point(|piece| piece.own.end < range.start);
        for piece in self.pieces[first..]
            .iter()
            .take_while(|piece| piece.own.start <= range.end)
        {
            let (start, end) = (
                piece.own.start.max(range.start),
                piece.own.end.min(range.end),
            );
            let written = match piece.is_exact() {
                true => {
                    piece.written.start + start - piece.own.start
                        ..piece.written.start + end - piece.own.start
                }
                false if start == end => continue,
                false => piece.written.clone(),
            };
            part.push(
                self.text.get(start..end).unwrap_or_default(),
                &piece.source,
                written,
            );
        }
        part
    }

    /// With other texts in place of some parts, which are in order and apart.
    pub fn replaced(&self, changes: impl IntoIterator<Item = (Range<usize>, String)>) -> Self {
        let (mut whole, mut copied) = (Self::default(), 0);
        for (range, text) in changes {
            whole.append(self.part(copied..range.start));
            if let Some((at, length)) = self
                .place(Span::new(range.start, range.end))
                .filter(|_| !text.is_empty())
            {
                whole.push(&text, &at.source, at.offset..at.offset + length);
            }
            copied = range.end;
        }
        whole.append(self.part(copied..self.text.len()));
        whole
    }

    /// Where a part is spelled, and how many bytes that takes there.
    pub fn place(&self, span: Span) -> Option<(Location, usize)> {
        // What is inserted goes with the text before it.
        let holds = |piece: &&Piece| {
            if span.range().is_empty() {
                span.start <= piece.own.end
            } else {
                span.start < piece.own.end
            }
        };
        let first = self.pieces.iter().find(holds).or(self.pieces.last())?;
        let last = self
            .pieces
            .iter()
            .find(|piece| span.end <= piece.own.end)
            .filter(|it| Arc::ptr_eq(&it.source, &first.source));
        let written = |piece: &Piece, offset: usize, is_end: bool| match piece.is_exact() {
            true => {
                piece.written.start + offset.clamp(piece.own.start, piece.own.end) - piece.own.start
            }
            false if offset >= piece.own.end || is_end && offset > piece.own.start => {
                piece.written.end
            }
            false => piece.written.start,
        };
        let start = written(first, span.start, false);
        Some((
            Location::new(&first.source, start),
            written(last.unwrap_or(first), span.end, true).saturating_sub(start),
        ))
    }

    /// The place in the text for an offset in a file, if the text is spelled there.
    pub fn offset_at(&self, file: &str, offset: usize) -> Option<usize> {
        let holding = self.pieces.iter().filter(|it| {
            it.source.name == file && (it.written.start..=it.written.end).contains(&offset)
        });
        let piece = holding.max_by_key(|piece| piece.is_exact())?;
        Some(
            piece.own.start
                + if piece.is_exact() {
                    offset - piece.written.start
                } else {
                    0
                },
        )
    }

    /// Without the margin that its lines share, or space at either end.
    pub fn dedented(&self) -> Self {
        let start = self.text.len() - self.text.trim_start().len();
        let trimmed = self.part(start..self.text.trim_end().len().max(start));
        let margin = |line: &str| line.len() - line.trim_start_matches([' ', '\t']).len();
        let first = self
            .place(Span::new(start, start + 1))
            .map(|(at, _)| at.column() - 1);
        let later = trimmed
            .text
            .lines()
            .skip(1)
            .filter(|line| !line.trim().is_empty())
            .map(margin);
        let shared = later.chain(first).min().unwrap_or(0);
        let margins = trimmed.text.match_indices('\n').map(|(at, _)| {
            (
                at + 1..at + 1 + shared.min(margin(&trimmed.text[at + 1..])),
                String::new(),
            )
        });
        trimmed.replaced(margins.collect::<Vec<_>>())
    }

    /// A part of a file as it stands, but for the ends of its lines.
    pub fn verbatim(source: &Arc<Source>, range: Range<usize>) -> Self {
        let whole = Self::of(
            source.text.get(range.clone()).unwrap_or_default(),
            source,
            range,
        );
        whole.replaced(
            whole
                .text
                .match_indices("\r\n")
                .map(|(at, _)| (at..at + 2, "\n".to_owned()))
                .collect::<Vec<_>>(),
        )
    }
}
