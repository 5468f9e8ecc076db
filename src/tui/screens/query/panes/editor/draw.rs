//! Draws the editor: its tabs, its coloured text and its completions.

use ratatui::Frame;
use ratatui::layout::{Position, Rect};

use super::Editor;
use crate::base::diagnostic::Diagnostic;
use crate::base::text::{clip, width};
use crate::compile::hql::Language;
use crate::tui::theme::Theme;
use crate::tui::widgets::{Buffer, cells, frame_titled, note};

const LONGEST_TITLE: usize = 20;

impl Editor {
    /// The spans of `diagnostics` are within the statement at the cursor.
    pub fn draw(
        &mut self,
        frame: &mut Frame<'_>,
        area: Rect,
        is_focused: bool,
        diagnostics: &[Diagnostic],
        theme: &Theme,
    ) {
        let title = self
            .titles
            .line(self.labels(), self.active, area, is_focused, theme);
        let inside = frame_titled(frame, area, title, is_focused, theme);
        // A gutter at the left, and room for the cursor after a full row.
        self.text_area = Rect {
            x: inside.x + 1,
            width: inside.width.saturating_sub(2),
            ..inside
        }
        .intersection(inside);
        self.caret = None;
        if self.text_area.is_empty() {
            return;
        }
        self.buffer_mut()
            .area
            .set_selection_style(theme.style("selection"));
        frame.render_widget(&self.buffer().area, self.text_area);
        if self.buffer().text().is_empty() {
            let invitation = match self.language {
                Language::Hql => "Write HQL here, starting with `from` or `select`.",
                Language::Criteria => "Write or paste Criteria code here, classic or JPA.",
                Language::Sql => "Write the database's own SQL here.",
            };
            note(frame, self.text_area, invitation, "muted", theme);
        }
        self.colour(frame, diagnostics, theme);
        let area = &self.buffer().area;
        let (cursor, inside) = (area.screen_cursor(), self.text_area);
        let caret = Position::new(
            inside.x + cells(cursor.col).min(inside.width),
            inside.y
                + cells(cursor.row)
                    .saturating_sub(area.scroll_offset().0)
                    .min(inside.height - 1),
        );
        self.caret = is_focused
            .then_some(caret)
            .inspect(|caret| frame.set_cursor_position(*caret));
    }

    /// The text area draws plain text, and its cells are restyled here. The gutter marks the
    /// statement that would run.
    fn colour(&self, frame: &mut Frame<'_>, diagnostics: &[Diagnostic], theme: &Theme) {
        let (area, statement, selection) = (
            self.text_area,
            self.statement_span(),
            self.buffer().selection().unwrap_or_default(),
        );
        for y in 0..area.height {
            let mut is_in_statement = false;
            for x in 0..area.width {
                let cell = &mut frame.buffer_mut()[(area.x + x, area.y + y)];
                if cell.symbol() == " " || self.buffer().text().is_empty() {
                    continue;
                }
                let offset = self.offset_at(x, y);
                let within = offset
                    .checked_sub(statement.start)
                    .filter(|_| offset < statement.end);
                is_in_statement |= within.is_some();
                if selection.range().contains(&offset) {
                    continue;
                }
                let roles = &self.coloured.roles;
                if let Some((_, role)) = roles
                    .get(roles.partition_point(|(part, _)| part.end <= offset))
                    .filter(|(part, _)| part.start <= offset)
                {
                    cell.set_style(theme.style(role));
                }
                let covers = |fault: &&Diagnostic| {
                    fault
                        .span()
                        .zip(within)
                        .is_some_and(|(span, at)| span.range().contains(&at))
                };
                if let Some(fault) = diagnostics.iter().find(covers) {
                    cell.set_style(theme.style(if fault.is_error() {
                        "error.span"
                    } else {
                        "warning.span"
                    }));
                }
            }
            if is_in_statement && self.statements.len() > 1 {
                frame
                    .buffer_mut()
                    .set_string(area.x - 1, area.y + y, "▌", theme.style("key"));
            }
        }
    }

    fn labels(&self) -> Vec<String> {
        let label = |(tab, buffer): (usize, &Buffer)| match if tab == self.active {
            self.language
        } else {
            buffer.language
        } {
            Language::Hql => clip(&buffer.title, LONGEST_TITLE),
            other => format!("{} · {}", clip(&buffer.title, LONGEST_TITLE), other.name()),
        };
        self.buffers.iter().enumerate().map(label).collect()
    }

    /// Drawn after all the panes, as it may cover any of them.
    pub fn draw_completion(&mut self, frame: &mut Frame<'_>, screen: Rect, theme: &Theme) {
        let text = self.buffers[self.active].text();
        if let Some((popup, caret)) = self.popup.as_mut().zip(self.caret) {
            let typed = cells(width(popup.replaces.of(text)));
            popup.draw(
                frame,
                screen,
                Position {
                    x: caret.x.saturating_sub(typed),
                    ..caret
                },
                theme,
            );
        }
    }
}
