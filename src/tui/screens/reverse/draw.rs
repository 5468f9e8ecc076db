//! The screen's row of sheets, and the sheet under it.

use ratatui::Frame;
use ratatui::layout::Constraint::{Fill, Length, Percentage};
use ratatui::layout::{Layout, Margin, Rect};

use super::rules_editor::{RulesEditor, Sheet};
use crate::base::text::counted;
use crate::tui::theme::{Role, Theme};
use crate::tui::widgets::{frame_pane, line};

/// From these widths on, two lists stand side by side, and the entity beside its table's columns.
const WIDE: u16 = 120;
const VERY_WIDE: u16 = 140;

impl RulesEditor {
    pub fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, is_focused: bool, theme: &Theme) {
        let [titles, body] = Layout::vertical([Length(1), Fill(1)]).areas(area);
        self.draw_titles(frame, titles, theme);

        match self.sheet {
            Sheet::Source => {
                let inside = frame_pane(frame, body, &self.file.on_disk.name, is_focused, theme);
                return self
                    .page
                    .draw(frame, inside.inner(Margin::new(1, 0)), theme);
            }
            Sheet::Tables => {
                let [tables, rest] = Layout::horizontal([Percentage(30), Fill(1)]).areas(body);
                let split = if area.width >= VERY_WIDE {
                    Layout::horizontal
                } else {
                    Layout::vertical
                };
                let [columns, entity] = split([Percentage(55), Fill(1)]).areas(rest);
                self.areas = [tables, columns];
                let inside = frame_pane(frame, entity, "Entity", false, theme);
                self.page
                    .draw(frame, inside.inner(Margin::new(1, 0)), theme);
            }
            _ if area.width >= WIDE => {
                self.areas = Layout::horizontal([Fill(1), Fill(1)]).areas(body)
            }
            _ => self.areas = Layout::vertical([Fill(2), Fill(1)]).areas(body),
        }
        for (side, list) in self.lists[self.sheet as usize].iter_mut().enumerate() {
            list.draw(
                frame,
                self.areas[side],
                is_focused && side == self.side,
                theme,
            );
        }
    }

    fn draw_titles(&self, frame: &mut Frame<'_>, area: Rect, theme: &Theme) {
        let titles = Sheet::ALL.map(|(sheet, title)| {
            let role = if sheet == self.sheet {
                Role::Selection
            } else {
                Role::Muted
            };
            (format!(" {} {title} ", sheet as usize + 1), role)
        });
        let pieces = titles.each_ref().map(|(title, role)| (&**title, *role));
        frame.render_widget(line(&pieces, area.width, theme), area);
    }

    pub fn status(&self) -> Vec<String> {
        let mut parts = Vec::new();
        if self.file.is_modified() {
            parts.push("not saved".to_owned());
        }
        parts.push(counted(
            self.outcome.model.entities.len(),
            "entity",
            "entities",
        ));
        parts.push(self.file.on_disk.name.clone());
        parts
    }
}
