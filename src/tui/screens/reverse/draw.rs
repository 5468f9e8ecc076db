//! The screen's row of sheets, and the sheet under it.

use ratatui::Frame;
use ratatui::layout::Constraint::{Fill, Length, Percentage};
use ratatui::layout::{Layout, Margin, Position, Rect};

use super::{Sheet, Workbench};
use crate::base::text::counted;
use crate::tui::theme::Theme;
use crate::tui::widgets::{frame_pane, line};

impl Workbench {
    pub fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, is_focused: bool, theme: &Theme) {
        let [tabs, body] = Layout::vertical([Length(1), Fill(1)]).areas(area);
        let titles = Sheet::ALL.map(|(sheet, title)| {
            (
                format!(" {} {title} ", sheet as usize + 1),
                if sheet == self.sheet {
                    "selection"
                } else {
                    "muted"
                },
            )
        });
        frame.render_widget(
            line(
                &titles
                    .each_ref()
                    .map(|(title, role)| (title.as_str(), *role)),
                tabs.width,
                theme,
            ),
            tabs,
        );
        let (page, title) = match self.sheet {
            Sheet::Source => (body, self.document.file.name.as_str()),
            Sheet::Tables => {
                let [left, right] = Layout::horizontal([Percentage(30), Fill(1)]).areas(body);
                let sides = if area.width >= 140 {
                    Layout::horizontal
                } else {
                    Layout::vertical
                };
                let [parts, preview] = sides([Percentage(55), Fill(1)]).areas(right);
                self.areas = [left, parts];
                (preview, "Entity")
            }
            _ => {
                self.areas = if area.width >= 120 {
                    Layout::horizontal([Fill(1), Fill(1)])
                } else {
                    Layout::vertical([Fill(2), Fill(1)])
                }
                .areas(body);
                (Rect::ZERO, "")
            }
        };
        for (side, list) in self.lists[self.sheet as usize]
            .iter_mut()
            .enumerate()
            .filter(|_| self.sheet != Sheet::Source)
        {
            list.draw(
                frame,
                self.areas[side],
                is_focused && side == self.side,
                theme,
            );
        }
        let inside = frame_pane(
            frame,
            page,
            title,
            is_focused && self.sheet == Sheet::Source,
            theme,
        );
        self.page
            .draw(frame, inside.inner(Margin::new(1, 0)), theme);
    }

    /// For the status line.
    pub fn status(&self) -> Vec<String> {
        let entities = counted(self.outcome.model.entities.len(), "entity", "entities");
        self.is_modified()
            .then(|| "not saved".to_owned())
            .into_iter()
            .chain([entities, self.document.file.name.clone()])
            .collect()
    }

    /// Whether it was on what is selected already.
    pub fn click(&mut self, at: Position) -> bool {
        let Some(side) = self
            .areas
            .iter()
            .position(|area| area.contains(at))
            .filter(|_| self.sheet != Sheet::Source)
        else {
            return false;
        };
        let was_selected =
            (std::mem::replace(&mut self.side, side) == side) & self.list().click(at);
        self.lay_out();
        was_selected
    }
}
