//! The selected line of a list, and the part of the list that is in view.

use std::ops::Range;

use ratatui::layout::{Position, Rect};

use crate::tui::theme::Role;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Motion {
    Up,
    Down,
    Left,
    Right,
    PageUp,
    PageDown,
    Top,
    Bottom,
    Open,
}

impl Motion {
    /// Where it leads from `position` among `length` lines, of which `page` are in view.
    pub fn target(self, position: usize, length: usize, page: usize) -> usize {
        let moved = match self {
            Self::Up => position.saturating_sub(1),
            Self::Down => position.saturating_add(1),
            Self::PageUp => position.saturating_sub(page.max(1)),
            Self::PageDown => position.saturating_add(page.max(1)),
            Self::Top => 0,
            Self::Bottom => usize::MAX,
            Self::Left | Self::Right | Self::Open => position,
        };
        moved.min(length.saturating_sub(1))
    }
}

/// Which way to go through tabs, panes or matches.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Next,
    Previous,
}

impl Direction {
    /// Where one step leads among `count` places, round from either end to the other.
    pub fn step(self, position: usize, count: usize) -> usize {
        let count = count.max(1);
        match self {
            Self::Next => (position + 1) % count,
            Self::Previous => (position + count - 1) % count,
        }
    }
}

#[derive(Debug, Clone, Default)]
pub struct Cursor {
    pub selected: usize,
    top: usize,
    /// Where the list was last drawn.
    area: Rect,
}

impl Cursor {
    pub fn apply(&mut self, motion: Motion, length: usize) {
        let page = usize::from(self.area.height);
        self.selected = motion.target(self.selected, length, page);
        if matches!(motion, Motion::PageUp | Motion::PageDown) {
            self.top = motion.target(self.top, length, page);
        }
    }

    /// The lines to draw in `area`, scrolled as little as keeps the selected one in view.
    pub fn visible(&mut self, area: Rect, length: usize) -> Range<usize> {
        let height = usize::from(area.height);
        self.area = area;
        self.selected = self.selected.min(length.saturating_sub(1));
        self.top = self
            .top
            .max((self.selected + 1).saturating_sub(height))
            .min(self.selected)
            .min(length.saturating_sub(height));
        self.top..length.min(self.top + height)
    }

    /// Selects the line under the mouse, and says whether it was selected already.
    pub fn click(&mut self, at: Position, length: usize) -> bool {
        if !self.area.contains(at) {
            return false;
        }
        let line = self.top + usize::from(at.y - self.area.y);
        line < length && std::mem::replace(&mut self.selected, line) == line
    }

    /// Where the selected line was last drawn.
    pub fn place(&self) -> Rect {
        super::row(self.area, self.selected.saturating_sub(self.top))
    }

    /// The role that a line is drawn in if it is the selected one.
    pub fn selection(&self, line: usize, is_focused: bool) -> Option<Role> {
        let role = if is_focused {
            Role::Selection
        } else {
            Role::SelectionUnfocused
        };
        (line == self.selected).then_some(role)
    }

    /// Likewise, in a list that has the focus.
    pub fn focused_selection(&self, line: usize) -> Option<Role> {
        self.selection(line, true)
    }
}
