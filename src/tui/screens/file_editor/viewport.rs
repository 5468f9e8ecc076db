//! The part of a document's text that is in view. Only that is laid out, so a long file draws as
//! fast as a short one.

use ratatui::Frame;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;
use unicode_segmentation::UnicodeSegmentation;

use super::open_file::Document;
use crate::base::diagnostic::Span;
use crate::base::text::width;
use crate::tui::theme::Theme;
use crate::tui::widgets::{cells, line, row};

const TAB: usize = 4;
/// Columns that stay in view beside the cursor.
const MARGIN: usize = 8;

#[derive(Default)]
pub struct Window {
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

impl Document {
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
        let (
            Window {
                top, left, area, ..
            },
            lines,
        ) = (&self.window, self.buffer.area.lines());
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
        let (row, cursor, lines) = (
            self.buffer.area.cursor().0,
            self.buffer.cursor(),
            self.buffer.area.lines(),
        );
        let glyph = self
            .glyphs(self.buffer.offset(row, 0), &lines[row])
            .find(|glyph| glyph.offset >= cursor);
        let (column, window) = (glyph.map_or(0, |glyph| glyph.column), &mut self.window);
        let (height, room) = (
            usize::from(window.area.height),
            usize::from(window.area.width),
        );
        if std::mem::take(&mut window.has_jumped)
            && !(window.top..window.top + height * 3 / 4).contains(&row)
        {
            window.top = row.saturating_sub(height / 3);
        }
        window.top = window
            .top
            .min(lines.len().saturating_sub(height))
            .clamp((row + 1).saturating_sub(height), row);
        let margin = MARGIN.min((room - 1) / 2);
        let least = (column + margin + 1).saturating_sub(room);
        window.left = if least == 0 {
            0
        } else {
            window.left.clamp(least, column - margin)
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
        self.window.area = Rect {
            x: area.x.saturating_add(cells(digits + 2)),
            ..area
        }
        .intersection(area);
        if self.window.area.is_empty() {
            return None;
        }
        let (cursor_row, cursor_column) = self.follow_cursor();
        let (
            Window {
                top,
                left,
                area: text,
                ..
            },
            selection,
        ) = (&self.window, self.buffer.selection());
        let (mut start, right) = (self.buffer.offset(*top, 0), left + usize::from(text.width));
        for (y, own) in self
            .buffer
            .area
            .lines()
            .iter()
            .skip(*top)
            .take(text.height.into())
            .enumerate()
        {
            let faults = self
                .faults
                .iter()
                .filter(|fault| (start..=start + own.len()).contains(&fault.span.start));
            let gravest = faults
                .map(|fault| fault.diagnostic.severity)
                .min()
                .map(|severity| severity.name());
            let number = format!("{:digits$} ", top + y + 1);
            let sign = gravest.map_or((" ", ""), |role| {
                (if role == "error" { "●" } else { "○" }, role)
            });
            let gutter = [
                sign,
                (
                    &number,
                    if top + y == cursor_row {
                        "key"
                    } else {
                        "muted"
                    },
                ),
            ];
            frame.render_widget(line(&gutter, area.width, theme), row(area, y));
            for glyph in self
                .glyphs(start, own)
                .skip_while(|glyph| glyph.column < *left)
            {
                if glyph.column + glyph.width > right {
                    if glyph.offset < start + own.len() {
                        frame.buffer_mut().set_string(
                            text.right() - 1,
                            text.y + cells(y),
                            "…",
                            theme.style("muted"),
                        );
                    }
                    break;
                }
                let holds = |span: &Span| span.range().contains(&glyph.offset);
                let is_selected = selection.iter().chain(marked).any(holds);
                let style = if is_selected {
                    theme.style("selection")
                } else {
                    self.style_at(glyph.offset, theme)
                };
                let place = Rect::new(
                    text.x + cells(glyph.column - left),
                    text.y + cells(y),
                    cells(glyph.width),
                    1,
                );
                frame.buffer_mut().set_style(place, style);
                frame.buffer_mut()[place.as_position()].set_symbol(glyph.symbol);
            }
            start += own.len() + 1;
        }
        Some(Position::new(
            text.x + cells(cursor_column - left),
            text.y + cells(cursor_row - top),
        ))
    }

    fn style_at(&self, offset: usize, theme: &Theme) -> Style {
        let coloured = self
            .roles
            .get(self.roles.partition_point(|(part, _)| part.end <= offset));
        let colour = coloured
            .filter(|(part, _)| part.start <= offset)
            .map(|(_, role)| *role);
        let fault = self
            .faults
            .iter()
            .find(|fault| fault.span.range().contains(&offset));
        let underline = fault.map(|fault| {
            if fault.diagnostic.is_error() {
                "error.span"
            } else {
                "warning.span"
            }
        });
        colour
            .into_iter()
            .chain(underline)
            .fold(Style::new(), |style, role| style.patch(theme.style(role)))
    }
}
