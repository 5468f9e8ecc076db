//! Where each pane goes, for any size of terminal.

use ratatui::layout::Constraint::{Fill, Length, Percentage};
use ratatui::layout::{self, Position, Rect};

use crate::tui::app::Focus;
use crate::tui::widgets::cells;

/// From this width on, all the panes fit at once.
const WIDE: u16 = 120;
/// Below this size, only the focused pane does.
const SMALL: (u16, u16) = (60, 14);
const MOST_PARAMETER_ROWS: usize = 5;

#[derive(Default)]
pub struct Layout(pub Vec<(Focus, Rect)>);

fn across<const N: usize>(area: Rect, widths: [layout::Constraint; N]) -> [Rect; N] {
    layout::Layout::horizontal(widths).areas(area)
}

fn down<const N: usize>(area: Rect, heights: [layout::Constraint; N]) -> [Rect; N] {
    layout::Layout::vertical(heights).areas(area)
}

impl Layout {
    pub fn new(area: Rect, focus: Focus, is_maximised: bool, parameters: usize) -> Self {
        if is_maximised || focus.is_screen() || area.width < SMALL.0 || area.height < SMALL.1 {
            return Self(vec![(focus, area)]);
        }
        let is_wide = area.width >= WIDE;
        let tree_width = (area.width / 5).clamp(32, 44);
        let shows_tree = is_wide || focus == Focus::Tree;
        let [tree, rest] = across(
            area,
            [Length(if is_wide { tree_width } else { 0 }), Fill(1)],
        );
        let [top, bottom] = down(rest, [Percentage(if is_wide { 40 } else { 45 }), Fill(1)]);
        let [left, sql] = across(top, [Fill(1), Fill(1)]);
        let parameter_height = if parameters == 0 {
            0
        } else {
            (cells(parameters.min(MOST_PARAMETER_ROWS)) + 2).min(top.height / 2)
        };
        let [editor, fields] = down(left, [Fill(1), Length(parameter_height)]);
        let mut panes = vec![
            (Focus::Editor, editor),
            (Focus::Parameters, fields),
            (Focus::Sql, sql),
        ];
        match focus {
            _ if is_wide => {
                let [results, properties] = across(bottom, [Fill(1), Percentage(30)]);
                panes.extend([
                    (Focus::Tree, tree),
                    (Focus::Results, results),
                    (Focus::Properties, properties),
                ]);
            }
            // On a narrow screen the lower half is shared, in favour of the pane that has the
            // focus.
            Focus::Results => panes.push((Focus::Results, bottom)),
            Focus::Properties => panes.extend(
                [Focus::Results, Focus::Properties]
                    .into_iter()
                    .zip(across(bottom, [Fill(1), Fill(1)])),
            ),
            _ => {
                let tree_width = if shows_tree {
                    area.width / 2
                } else {
                    area.width * 3 / 10
                };
                panes.extend(
                    [Focus::Tree, Focus::Results]
                        .into_iter()
                        .zip(across(bottom, [Length(tree_width), Fill(1)])),
                );
            }
        }
        panes.retain(|(_, area)| !area.is_empty());
        Self(panes)
    }

    pub fn shows(&self, pane: Focus) -> bool {
        self.0.iter().any(|(shown, _)| *shown == pane)
    }

    pub fn pane_at(&self, position: Position) -> Option<Focus> {
        self.0
            .iter()
            .find(|(_, area)| area.contains(position))
            .map(|(pane, _)| *pane)
    }
}
