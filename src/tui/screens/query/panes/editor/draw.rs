//! Draws the editor: its tabs, its coloured text and its completions.

use ratatui::Frame;
use ratatui::layout::{Position, Rect};

use super::EditorPane;
use crate::base::text::{clip, width};
use crate::compile::hql::Language;
use crate::tui::screens::query::tab::{QueryTab, Tabs};
use crate::tui::theme::{Role, Theme};
use crate::tui::widgets::{cells, frame_titled, note, role_at};

const LONGEST_TITLE: usize = 20;

impl EditorPane {
    pub(super) fn draw_tabs(
        &mut self,
        frame: &mut Frame<'_>,
        area: Rect,
        is_focused: bool,
        tabs: &mut Tabs,
        theme: &Theme,
    ) {
        let title = self.titles.line(
            labels(tabs),
            tabs.active_position(),
            area,
            is_focused,
            theme,
        );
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

        let tab = tabs.active_mut();
        tab.buffer
            .area
            .set_selection_style(theme.style(Role::Selection));
        frame.render_widget(&tab.buffer.area, self.text_area);
        if tab.buffer.text().is_empty() {
            note(
                frame,
                self.text_area,
                placeholder(tab.language()),
                Role::Muted,
                theme,
            );
        } else {
            self.colour(frame, tab, theme);
        }

        if is_focused {
            let cursor = tab.buffer.area.screen_cursor();
            let row = cells(cursor.row).saturating_sub(tab.buffer.area.scroll_offset().0);
            let caret = Position::new(
                self.text_area.x + cells(cursor.col).min(self.text_area.width),
                self.text_area.y + row.min(self.text_area.height - 1),
            );
            frame.set_cursor_position(caret);
            self.caret = Some(caret);
        }
    }

    /// The text area draws plain text, and its cells are restyled here. The gutter marks the
    /// statement that would run.
    fn colour(&self, frame: &mut Frame<'_>, tab: &QueryTab, theme: &Theme) {
        let statement = tab.statement_span();
        let selection = tab.buffer.selection().unwrap_or_default();
        for row in self.text_area.rows() {
            let mut has_statement = false;
            for at in row.positions() {
                let cell = &mut frame.buffer_mut()[at];
                if cell.symbol() == " " {
                    continue;
                }
                let offset = self.offset_under(at, &tab.buffer);
                let is_in_statement = statement.range().contains(&offset);
                has_statement |= is_in_statement;
                if selection.range().contains(&offset) {
                    continue;
                }
                if let Some(role) = role_at(&tab.coloured().roles, offset) {
                    cell.set_style(theme.style(role));
                }
                if is_in_statement && let Some(role) = underlining(tab, offset - statement.start) {
                    cell.set_style(theme.style(role));
                }
            }
            if has_statement && tab.has_several_statements() {
                frame
                    .buffer_mut()
                    .set_string(row.x - 1, row.y, "▌", theme.style(Role::Key));
            }
        }
    }

    pub(super) fn draw_completions(
        &mut self,
        frame: &mut Frame<'_>,
        screen: Rect,
        tab: &QueryTab,
        theme: &Theme,
    ) {
        let (Some(popup), Some(caret)) = (&mut self.popup, self.caret) else {
            return;
        };
        let typed = cells(width(popup.replaces.of(tab.buffer.text())));
        let word = Position::new(caret.x.saturating_sub(typed), caret.y);
        popup.draw(frame, screen, word, theme);
    }
}

/// That of the first diagnostic about a byte of the statement.
fn underlining(tab: &QueryTab, offset: usize) -> Option<Role> {
    let mut diagnostics = tab.sql.diagnostics.iter();
    let diagnostic =
        diagnostics.find(|it| it.span().is_some_and(|span| span.range().contains(&offset)))?;
    Some(Role::underlining(diagnostic.severity))
}

fn placeholder(language: Language) -> &'static str {
    match language {
        Language::Hql => "Write HQL here, starting with `from` or `select`.",
        Language::Criteria => "Write or paste Criteria code here, classic or JPA.",
        Language::Sql => "Write the database's own SQL here.",
    }
}

fn labels(tabs: &Tabs) -> Vec<String> {
    let mut labels = Vec::new();
    for (position, tab) in tabs.all().iter().enumerate() {
        let title = clip(&tab.title, LONGEST_TITLE);
        let language = if position == tabs.active_position() {
            tab.language()
        } else {
            tab.chosen_language
        };
        labels.push(match language {
            Language::Hql => title,
            other => format!("{title} · {}", other.name()),
        });
    }
    labels
}
