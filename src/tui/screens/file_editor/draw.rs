//! Draws the screen: the text or the elements, what is wrong there, and where there is room, the
//! current query's SQL.

use ratatui::Frame;
use ratatui::layout::Constraint::{Fill, Length, Percentage};
use ratatui::layout::{Layout, Margin, Position, Rect};

use super::element_view::LABEL_WIDTH;
use super::open_file::OpenFile;
use super::{FilesCommand, FilesScreen, View};
use crate::base::diagnostic::Span;
use crate::base::text::{clip, width};
use crate::tui::context::Context;
use crate::tui::screens::query::QueryScreen;
use crate::tui::theme::{Role, Theme};
use crate::tui::widgets::{blank, cells, frame_pane, frame_titled, indented, line, note};

/// From this width on, there is a second frame at the right.
const WIDE: u16 = 150;
const LONGEST_TITLE: usize = 32;
const MOST_REMARK_ROWS: usize = 3;

impl FilesScreen {
    pub(super) fn draw_frames(&mut self, frame: &mut Frame<'_>, area: Rect, cx: &Context<'_>) {
        let theme = cx.theme;
        let remark = self.remark(cx);
        let remark_rows = match &remark {
            Some((text, _)) => (width(text) + 12).div_ceil(area.width.max(1).into()),
            None => 0,
        };
        let [body, below] =
            Layout::vertical([Fill(1), Length(cells(remark_rows.min(MOST_REMARK_ROWS)))])
                .areas(area);
        let query = cx.screen::<QueryScreen>().filter(|query| query.has_sql());
        let side_share = match self.view {
            View::Elements if area.width >= WIDE => 45,
            View::Text if area.width >= WIDE && query.is_some() => 33,
            _ => 0,
        };
        let [main, side] = Layout::horizontal([Fill(1), Percentage(side_share)]).areas(body);

        self.caret = None;
        if self.view == View::Elements {
            self.draw_elements(frame, main, cx.has_focus(), theme);
            let inside = frame_pane(frame, side, "Text", false, theme);
            if let Some(file) = self.file_mut() {
                file.draw_text(frame, inside, &[], theme);
            }
        } else {
            self.draw_text(frame, main, cx.has_focus(), theme);
            if let Some(query) = query
                && !side.is_empty()
            {
                query.draw_sql(frame, side, theme);
            }
        }
        if let Some((text, role)) = remark {
            note(frame, below.inner(Margin::new(1, 0)), &text, role, theme);
        }
        self.draw_completions(frame, area, theme);
    }

    /// What most needs saying about the place of the cursor.
    fn remark(&self, cx: &Context<'_>) -> Option<(String, Role)> {
        let file = self.file()?;
        if let Some(excuse) = self.assistance.excuse(cx) {
            return Some((excuse, Role::Muted));
        }
        if file.is_outdated {
            let what = if file.on_disk.path.exists() {
                "changed on disk since it was read"
            } else {
                "been removed"
            };
            return Some((format!("The file has {what}."), Role::Warning));
        }
        if let Some(remark) = &file.remark {
            return Some((remark.clone(), Role::Plain));
        }
        if let Some(fault) = file.fault_at_cursor().or(file.faults.first()) {
            let line = file.location(fault.span.start).line();
            let text = format!("Line {line}: {}", fault.diagnostic.summary());
            return Some((text, fault.diagnostic.severity.into()));
        }
        if !file.masked().is_empty() {
            let key = cx.keymap.mention(FilesCommand::ShowPasswords);
            return Some((format!("{key} shows the password."), Role::Muted));
        }
        None
    }

    /// Draws a border with the titles of the files, and returns the room inside.
    fn draw_tabs(
        &mut self,
        frame: &mut Frame<'_>,
        area: Rect,
        is_focused: bool,
        theme: &Theme,
    ) -> Rect {
        let label = |file: &OpenFile| {
            let mark = if file.is_modified() { " *" } else { "" };
            clip(file.title(), LONGEST_TITLE) + mark
        };
        let labels = self.files.iter().map(label).collect();
        let title = self
            .titles
            .line(labels, self.active, area, is_focused, theme);
        frame_titled(frame, area, title, is_focused, theme)
    }

    fn draw_text(&mut self, frame: &mut Frame<'_>, area: Rect, is_focused: bool, theme: &Theme) {
        let inside = self.draw_tabs(frame, area, is_focused, theme);
        let Some(file) = self.files.get_mut(self.active) else {
            return;
        };
        let Some(search) = &mut self.search else {
            if let Some(caret) = file.draw_text(frame, inside, &[], theme)
                && is_focused
            {
                frame.set_cursor_position(caret);
                self.caret = Some(caret);
            }
            return;
        };

        let [text, bar] = Layout::vertical([Fill(1), Length(1)]).areas(inside);
        file.draw_text(frame, text, &search.matches, theme);
        let tally = search.tally();
        let [label, field, count] =
            Layout::horizontal([Length(8), Fill(1), Length(cells(tally.len() + 1))]).areas(bar);
        frame.render_widget(line(&[(" Search ", Role::Key)], label.width, theme), label);
        frame.render_widget(line(&[(&tally, Role::Muted)], count.width, theme), count);
        search.field.draw(frame, field, is_focused, theme);
    }

    fn draw_elements(
        &mut self,
        frame: &mut Frame<'_>,
        area: Rect,
        is_focused: bool,
        theme: &Theme,
    ) {
        self.areas = Layout::horizontal([Percentage(45), Fill(1)]).areas(area);
        let [left, right] = self.areas;
        let is_on_elements = is_focused && !self.element_view.is_on_attributes;
        let inside = self.draw_tabs(frame, left, is_on_elements, theme);
        let view = &mut self.element_view;
        view.elements
            .draw_within(frame, inside, is_on_elements, theme);
        view.attributes
            .draw(frame, right, is_focused && view.is_on_attributes, theme);

        if let Some(value) = &mut view.editing {
            let field = indented(view.attributes.cursor.place(), cells(LABEL_WIDTH + 3));
            blank(frame, field, theme.style(Role::Text));
            value.field.draw(frame, field, is_focused, theme);
            if is_focused {
                self.caret = Some(field.as_position());
            }
        }
    }

    fn draw_completions(&mut self, frame: &mut Frame<'_>, screen: Rect, theme: &Theme) {
        let (Some(popup), Some(mut word), Some(file)) = (
            &mut self.assistance.popup,
            self.caret,
            self.files.get(self.active),
        ) else {
            return;
        };
        // In the element view, the caret is at the start of the value already.
        if self.element_view.editing.is_none() {
            let typed =
                Span::new(popup.replaces.start, file.buffer.cursor()).of(file.buffer.text());
            word = Position::new(word.x.saturating_sub(cells(width(typed))), word.y);
        }
        popup.draw(frame, screen, word, theme);
    }
}
