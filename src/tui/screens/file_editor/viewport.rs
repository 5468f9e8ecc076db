//! The part of a file's text that is in view. Only that is laid out, so a long file draws as
//! fast as a short one.

use ratatui::Frame;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;
use unicode_segmentation::UnicodeSegmentation;

use super::open_file::OpenFile;
use crate::base::diagnostic::{Severity, Span};
use crate::base::text::width;
use crate::tui::theme::{Role, Theme};
use crate::tui::widgets::{cells, indented, line, role_at, row};

const TAB: usize = 4;
/// Columns that stay in view beside the cursor.
const MARGIN: usize = 8;

#[derive(Default)]
pub struct Viewport {
    top: usize,
    left: usize,
    /// Where the text was last drawn, without its line numbers.
    pub area: Rect,
    pub has_jumped: bool,
}

/// One character as it is drawn.
struct Glyph<'t> {
    offset: usize,
    column: usize,
    width: usize,
    symbol: &'t str,
}

impl OpenFile {
    /// Those of a line that starts at an offset, and a last one for its end.
    fn glyphs<'t>(&'t self, start: usize, line: &'t str) -> impl Iterator<Item = Glyph<'t>> {
        let mut next = 0;
        line.grapheme_indices(true)
            .chain([(line.len(), "")])
            .map(move |(at, grapheme)| {
                let (symbol, width) = match grapheme {
                    _ if self.is_masked(Span::new(start + at, start + at + grapheme.len())) => {
                        ("•", 1)
                    }
                    "\t" => (" ", TAB - next % TAB),
                    _ if width(grapheme) == 0 => (" ", 1),
                    _ => (grapheme, width(grapheme)),
                };
                next += width;
                Glyph {
                    offset: start + at,
                    column: next - width,
                    width,
                    symbol,
                }
            })
    }

    /// The byte of the text at a cell of the screen.
    pub fn offset_under(&self, at: Position) -> usize {
        let Viewport {
            top, left, area, ..
        } = &self.viewport;
        let lines = self.buffer.area.lines();
        let row = (top + usize::from(at.y))
            .saturating_sub(area.y.into())
            .min(lines.len() - 1);
        let (start, column) = (
            self.buffer.offset(row, 0),
            left + usize::from(at.x.saturating_sub(area.x)),
        );
        self.glyphs(start, &lines[row])
            .take_while(|glyph| glyph.column <= column)
            .last()
            .map_or(start, |it| it.offset)
    }

    /// Scrolls as little as keeps the cursor in view, and returns its row and column.
    fn follow_cursor(&mut self) -> (usize, usize) {
        let (row, cursor) = (self.buffer.area.cursor().0, self.buffer.cursor());
        let lines = self.buffer.area.lines();
        let glyph = self
            .glyphs(self.buffer.offset(row, 0), &lines[row])
            .find(|glyph| glyph.offset >= cursor);
        let (column, viewport) = (glyph.map_or(0, |glyph| glyph.column), &mut self.viewport);
        let (height, room) = (
            usize::from(viewport.area.height),
            usize::from(viewport.area.width),
        );
        if std::mem::take(&mut viewport.has_jumped)
            && !(viewport.top..viewport.top + height * 3 / 4).contains(&row)
        {
            viewport.top = row.saturating_sub(height / 3);
        }
        viewport.top = viewport
            .top
            .min(lines.len().saturating_sub(height))
            .clamp((row + 1).saturating_sub(height), row);
        let margin = MARGIN.min((room - 1) / 2);
        let least = (column + margin + 1).saturating_sub(room);
        viewport.left = if least == 0 {
            0
        } else {
            viewport.left.clamp(least, column - margin)
        };
        (row, column)
    }

    /// `marked` parts stand out as a selection does. Returns where the cursor is.
    pub fn draw_text(
        &mut self,
        frame: &mut Frame<'_>,
        area: Rect,
        marked: &[Span],
        theme: &Theme,
    ) -> Option<Position> {
        let digits = self.buffer.area.lines().len().to_string().len().max(2);
        self.viewport.area = indented(area, cells(digits + 2));
        if self.viewport.area.is_empty() {
            return None;
        }
        let (cursor_row, cursor_column) = self.follow_cursor();
        let Viewport {
            top,
            left,
            area: text_area,
            ..
        } = self.viewport;
        let mut marked = marked.to_vec();
        marked.extend(self.buffer.selection());

        let mut start = self.buffer.offset(top, 0);
        let lines = self.buffer.area.lines().iter().skip(top);
        for (y, text) in lines.take(text_area.height.into()).enumerate() {
            let number = format!("{:digits$} ", top + y + 1);
            let role = if top + y == cursor_row {
                Role::Key
            } else {
                Role::Muted
            };
            let gutter = [self.sign(start, text), (&number, role)];
            frame.render_widget(line(&gutter, area.width, theme), row(area, y));

            let own = Span::new(start, start + text.len());
            self.draw_line(frame, row(text_area, y), own, &marked, theme);
            start = own.end + 1;
        }
        Some(Position::new(
            text_area.x + cells(cursor_column - left),
            text_area.y + cells(cursor_row - top),
        ))
    }

    /// The mark in the gutter for the gravest fault that starts in a line.
    fn sign(&self, start: usize, line: &str) -> (&'static str, Role) {
        let own = start..=start + line.len();
        let faults = self.faults.iter().filter(|it| own.contains(&it.span.start));
        match faults.map(|fault| fault.diagnostic.severity).min() {
            Some(Severity::Error) => ("●", Role::Error),
            Some(Severity::Warning) => ("○", Role::Warning),
            None => (" ", Role::Plain),
        }
    }

    fn draw_line(
        &self,
        frame: &mut Frame<'_>,
        area: Rect,
        line: Span,
        marked: &[Span],
        theme: &Theme,
    ) {
        let (left, buffer) = (self.viewport.left, frame.buffer_mut());
        let glyphs = self.glyphs(line.start, line.of(self.buffer.text()));
        for glyph in glyphs.skip_while(|glyph| glyph.column < left) {
            if glyph.column + glyph.width > left + usize::from(area.width) {
                if glyph.offset < line.end {
                    buffer.set_string(area.right() - 1, area.y, "…", theme.style(Role::Muted));
                }
                break;
            }
            let style = if marked.iter().any(|it| it.range().contains(&glyph.offset)) {
                theme.style(Role::Selection)
            } else {
                self.style_at(glyph.offset, theme)
            };
            let x = area.x + cells(glyph.column - left);
            buffer.set_style(Rect::new(x, area.y, cells(glyph.width), 1), style);
            buffer[(x, area.y)].set_symbol(glyph.symbol);
        }
    }

    fn style_at(&self, offset: usize, theme: &Theme) -> Style {
        let colour = theme.style(role_at(&self.roles, offset).unwrap_or(Role::Plain));
        match self
            .faults
            .iter()
            .find(|it| it.span.range().contains(&offset))
        {
            Some(fault) => colour.patch(theme.style(Role::underlining(fault.diagnostic.severity))),
            None => colour,
        }
    }
}
