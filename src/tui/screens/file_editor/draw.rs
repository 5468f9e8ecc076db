//! Draws the screen: the text or the structure, what is wrong there, and where there is room, the
//! current query's SQL.

use ratatui::Frame;
use ratatui::layout::Constraint::{Fill, Length, Percentage};
use ratatui::layout::{Layout, Margin, Position, Rect};

use super::Files;
use super::element_view::LABEL;
use super::open_file::Document;
use crate::base::diagnostic::Span;
use crate::base::text::{clip, counted, width};
use crate::tui::actions::sentence;
use crate::tui::app::{App, Focus};
use crate::tui::theme::Theme;
use crate::tui::widgets::{blank, cells, frame_pane, frame_titled, line, note, row};

/// From this width on, there is a second pane at the right.
const WIDE: u16 = 150;
const LONGEST_TITLE: usize = 32;
const MOST_NOTICE_ROWS: usize = 3;

impl App {
    pub(in crate::tui) fn draw_files(
        &mut self,
        frame: &mut Frame<'_>,
        area: Rect,
        is_focused: bool,
    ) {
        let notice = self.notice();
        let (theme, files) = (&self.theme, &mut self.files);
        let rows = notice.as_ref().map_or(0, |(text, _)| {
            (width(text) + 12).div_ceil(area.width.max(1).into())
        });
        let [body, below] =
            Layout::vertical([Fill(1), Length(cells(rows.min(MOST_NOTICE_ROWS)))]).areas(area);
        let has_side = area.width >= WIDE
            && (self.focus == Focus::Structure || !self.sql.last_good.is_empty());
        let share = if self.focus == Focus::Structure {
            45
        } else {
            33
        };
        let [main, side] =
            Layout::horizontal([Fill(1), Percentage(if has_side { share } else { 0 })]).areas(body);
        files.caret = None;
        if self.focus == Focus::Structure {
            files.draw_structure(frame, main, is_focused, theme);
            let inside = frame_pane(frame, side, "Text", false, theme);
            files
                .document_mut()
                .into_iter()
                .for_each(|document| _ = document.draw_text(frame, inside, &[], theme));
        } else {
            files.draw_text(frame, main, is_focused, theme);
            self.sql.draw(frame, side, false, theme);
        }
        if let Some((text, role)) = notice {
            note(frame, below.inner(Margin::new(1, 0)), &text, role, theme);
        }
        files.draw_completion(frame, area, theme);
    }

    /// What most needs saying about the place of the cursor, with its theme role.
    fn notice(&self) -> Option<(String, &'static str)> {
        let document = self.files.document()?;
        let told = |fault: &crate::tools::assist::Fault| {
            let (line, severity) = (
                document.location(fault.span.start).line(),
                fault.diagnostic.severity.name(),
            );
            (
                format!("Line {line}: {}", fault.diagnostic.summary()),
                severity,
            )
        };
        let outdated = || {
            let what = if document.file.path.exists() {
                "changed on disk since it was read"
            } else {
                "been removed"
            };
            document
                .is_outdated
                .then(|| (sentence(&format!("the file has {what}.")), "warning"))
        };
        let masked = || {
            let key = self.keymap.mention("show-passwords");
            (!document.masked().is_empty()).then(|| (format!("{key} shows the password."), "muted"))
        };
        let remark = || document.remark.clone().map(|text| (text, ""));
        let fault = || {
            document
                .fault_at_cursor()
                .or(document.faults.first())
                .map(told)
        };
        self.lack()
            .map(|text| (text, "muted"))
            .or_else(outdated)
            .or_else(remark)
            .or_else(fault)
            .or_else(masked)
    }
}

impl Files {
    fn frame(
        &mut self,
        frame: &mut Frame<'_>,
        area: Rect,
        is_focused: bool,
        theme: &Theme,
    ) -> Rect {
        let label = |it: &Document| {
            clip(&it.buffer.title, LONGEST_TITLE) + if it.is_modified() { " *" } else { "" }
        };
        let title = self.titles.line(
            self.documents.iter().map(label).collect(),
            self.active,
            area,
            is_focused,
            theme,
        );
        frame_titled(frame, area, title, is_focused, theme)
    }

    fn draw_text(&mut self, frame: &mut Frame<'_>, area: Rect, is_focused: bool, theme: &Theme) {
        let inside = self.frame(frame, area, is_focused, theme);
        let Some(document) = self.documents.get_mut(self.active) else {
            return;
        };
        let Some(search) = &mut self.search else {
            self.caret = document
                .draw_text(frame, inside, &[], theme)
                .filter(|_| is_focused);
            return self
                .caret
                .into_iter()
                .for_each(|caret| frame.set_cursor_position(caret));
        };
        let ([text, bar], tally) = (
            Layout::vertical([Fill(1), Length(1)]).areas(inside),
            search.tally(),
        );
        document.draw_text(frame, text, &search.matches, theme);
        let [label, field, count] =
            Layout::horizontal([Length(8), Fill(1), Length(cells(tally.len() + 1))]).areas(bar);
        frame.render_widget(line(&[(" Search ", "key")], label.width, theme), label);
        frame.render_widget(line(&[(&tally, "muted")], count.width, theme), count);
        search.field.draw(frame, field, is_focused, theme);
    }

    fn draw_structure(
        &mut self,
        frame: &mut Frame<'_>,
        area: Rect,
        is_focused: bool,
        theme: &Theme,
    ) {
        self.areas = Layout::horizontal([Percentage(45), Fill(1)]).areas(area);
        let ([left, right], is_on_attributes) = (self.areas, self.structure.is_on_attributes);
        let inside = self.frame(frame, left, is_focused && !is_on_attributes, theme);
        let structure = &mut self.structure;
        structure
            .elements
            .draw_within(frame, inside, is_focused && !is_on_attributes, theme);
        structure
            .attributes
            .draw(frame, right, is_focused && is_on_attributes, theme);
        if let Some(entry) = &mut structure.entry {
            let place = structure.attributes.cursor.place();
            let field = Rect {
                x: place.x + cells(LABEL + 3),
                ..place
            }
            .intersection(row(place, 0));
            blank(frame, field, theme.style("text"));
            entry.field.draw(frame, field, is_focused, theme);
            self.caret = is_focused.then_some(field.as_position());
        }
    }

    fn draw_completion(&mut self, frame: &mut Frame<'_>, screen: Rect, theme: &Theme) {
        let Some(((popup, caret), document)) = self
            .advice
            .popup
            .as_mut()
            .zip(self.caret)
            .zip(self.documents.get(self.active))
        else {
            return;
        };
        let typed =
            Span::new(popup.replaces.start, document.buffer.cursor()).of(document.buffer.text());
        let back = if self.structure.entry.is_some() {
            0
        } else {
            cells(width(typed))
        };
        popup.draw(
            frame,
            screen,
            Position {
                x: caret.x.saturating_sub(back),
                ..caret
            },
            theme,
        );
    }

    /// For the status line.
    pub fn status(&self) -> Vec<String> {
        let Some(document) = self.document() else {
            return Vec::new();
        };
        let (at, faults) = (
            document.location(document.buffer.cursor()),
            document.faults.len(),
        );
        let state = [
            document.is_modified().then(|| "not saved".to_owned()),
            (faults > 0).then(|| counted(faults, "fault", "faults")),
        ];
        state
            .into_iter()
            .flatten()
            .chain([
                format!("{}:{}", at.line(), at.column()),
                document.file.name.clone(),
            ])
            .collect()
    }
}
