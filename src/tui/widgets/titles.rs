//! The titles of tabs, in the top border of their pane.

use ratatui::layout::{Position, Rect};
use ratatui::text::{Line, Span};

use super::cells;
use crate::base::text::width;
use crate::tui::theme::{Role, Theme};

/// Where the title of each tab was last drawn.
#[derive(Default)]
pub struct Titles(Vec<(Rect, usize)>);

impl Titles {
    /// From as far left as keeps the active one in view.
    pub fn line(
        &mut self,
        labels: Vec<String>,
        active: usize,
        pane: Rect,
        is_focused: bool,
        theme: &Theme,
    ) -> Line<'static> {
        let several = labels.len() > 1;
        let framed = |(tab, label)| {
            if several && tab == active {
                format!("[{label}]")
            } else {
                format!(" {label} ")
            }
        };
        let labels: Vec<String> = labels.into_iter().enumerate().map(framed).collect();
        let fits = |first: &usize| {
            let needed: usize = labels[*first..=active].iter().map(|it| width(it)).sum();
            needed + 4 <= pane.width.into()
        };
        let first = (0..active).find(fits).unwrap_or(active);
        let mut line = Line::raw(if first > 0 { "…" } else { "" });
        self.0.clear();
        for (tab, label) in labels.into_iter().enumerate().skip(first) {
            let start = pane.x.saturating_add(1).saturating_add(cells(line.width()));
            self.0
                .push((Rect::new(start, pane.y, cells(width(&label)), 1), tab));
            let role = match (tab == active, is_focused) {
                (false, _) => Role::Muted,
                (true, true) => Role::TitleFocused,
                (true, false) => Role::Title,
            };
            line.push_span(Span::styled(label, theme.style(role)));
        }
        line
    }

    pub fn tab_at(&self, at: Position) -> Option<usize> {
        self.0
            .iter()
            .find(|(area, _)| area.contains(at))
            .map(|(_, tab)| *tab)
    }
}
