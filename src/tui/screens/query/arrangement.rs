//! Where each pane goes, for any size of terminal.

use ratatui::layout::Constraint::{self, Fill, Length, Percentage};
use ratatui::layout::{Layout, Position, Rect};

use crate::tui::widgets::cells;

/// From this width on, all the slots fit at once.
const WIDE: u16 = 120;
/// Below either of these, only the focused pane does.
const LEAST_WIDTH: u16 = 60;
const LEAST_HEIGHT: u16 = 14;
const MOST_PARAMETER_ROWS: usize = 5;

/// A place on the screen. Of the panes that share one, it shows the focused one or else the first.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Slot {
    Sidebar,
    Editor,
    UnderEditor,
    BesideEditor,
    Results,
    BesideResults,
}

/// The panes that are in view, by their positions among all.
#[derive(Default)]
pub struct Arrangement(Vec<(usize, Rect)>);

impl Arrangement {
    pub fn single(pane: usize, area: Rect) -> Self {
        Self(vec![(pane, area)])
    }

    /// `slots` has each pane's.
    pub fn new(slots: &[Slot], focus: usize, parameters: usize, area: Rect) -> Self {
        if area.width < LEAST_WIDTH || area.height < LEAST_HEIGHT {
            return Self::single(focus, area);
        }
        let mut panes = Vec::new();
        for (slot, area) in slot_areas(slots[focus], parameters, area) {
            let pane = if slots[focus] == slot {
                Some(focus)
            } else {
                slots.iter().position(|own| *own == slot)
            };
            if let Some(pane) = pane
                && !area.is_empty()
            {
                panes.push((pane, area));
            }
        }
        Self(panes)
    }

    pub fn areas(&self) -> impl Iterator<Item = (usize, Rect)> {
        self.0.iter().copied()
    }

    pub fn shows(&self, pane: usize) -> bool {
        self.areas().any(|(shown, _)| shown == pane)
    }

    pub fn pane_at(&self, position: Position) -> Option<usize> {
        let (pane, _) = self.areas().find(|(_, area)| area.contains(position))?;
        Some(pane)
    }
}

fn slot_areas(focus: Slot, parameters: usize, area: Rect) -> Vec<(Slot, Rect)> {
    let is_wide = area.width >= WIDE;
    let (sidebar_width, top_share) = if is_wide {
        ((area.width / 5).clamp(32, 44), 40)
    } else {
        (0, 45)
    };
    let [sidebar, rest] = across(area, Length(sidebar_width), Fill(1));
    let [top, bottom] = down(rest, Percentage(top_share), Fill(1));
    let [left, beside_editor] = across(top, Fill(1), Fill(1));
    let parameter_height = match parameters {
        0 => 0,
        count => (cells(count.min(MOST_PARAMETER_ROWS)) + 2).min(top.height / 2),
    };
    let [editor, under_editor] = down(left, Fill(1), Length(parameter_height));
    let mut areas = vec![
        (Slot::Editor, editor),
        (Slot::UnderEditor, under_editor),
        (Slot::BesideEditor, beside_editor),
    ];

    // On a narrow screen the lower half is shared, in favour of the pane that has the focus.
    if is_wide {
        let [results, beside] = across(bottom, Fill(1), Percentage(30));
        areas.extend([
            (Slot::Sidebar, sidebar),
            (Slot::Results, results),
            (Slot::BesideResults, beside),
        ]);
    } else if focus == Slot::Results {
        areas.push((Slot::Results, bottom));
    } else if focus == Slot::BesideResults {
        let [results, beside] = across(bottom, Fill(1), Fill(1));
        areas.extend([(Slot::Results, results), (Slot::BesideResults, beside)]);
    } else {
        let width = if focus == Slot::Sidebar {
            area.width / 2
        } else {
            area.width * 3 / 10
        };
        let [sidebar, results] = across(bottom, Length(width), Fill(1));
        areas.extend([(Slot::Sidebar, sidebar), (Slot::Results, results)]);
    }
    areas
}

fn across(area: Rect, left: Constraint, right: Constraint) -> [Rect; 2] {
    Layout::horizontal([left, right]).areas(area)
}

fn down(area: Rect, top: Constraint, bottom: Constraint) -> [Rect; 2] {
    Layout::vertical([top, bottom]).areas(area)
}
