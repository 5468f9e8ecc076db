//! The map of the whole diagram, at two dots to a cell, on which the part that is in view stands
//! out.

use ratatui::buffer::Buffer;
use ratatui::layout::Position;

use super::DiagramScreen;
use crate::tools::diagram::{Alphabet, Area, Point};
use crate::tui::theme::{Role, Theme};

impl DiagramScreen {
    /// What the map's first cell stands for. Every cell stands for as much.
    fn first_patch(&self) -> Area {
        let (bounds, width, height) = (
            self.diagram.bounds,
            i32::from(self.map.width),
            i32::from(self.map.height),
        );
        let scale = (bounds.width / width.max(1)).max(bounds.height / height.max(1)) + 1;
        let (x, y) = (
            bounds.x + (bounds.width - scale * width) / 2,
            bounds.y + (bounds.height - scale * height) / 2,
        );
        Area {
            x,
            y,
            width: scale,
            height: scale,
        }
    }

    fn patch(&self, at: Position) -> Area {
        let first = self.first_patch();
        let (across, down) = (
            i32::from(at.x) - i32::from(self.map.x),
            i32::from(at.y) - i32::from(self.map.y),
        );
        Area {
            x: first.x + across * first.width,
            y: first.y + down * first.height,
            ..first
        }
    }

    pub(super) fn pan_by_map(&mut self, at: Position) {
        let (patch, window) = (self.patch(at), self.window());
        self.origin = Point {
            x: patch.x + (patch.width - window.width) / 2,
            y: patch.y + (patch.height - window.height) / 2,
        };
    }

    pub(super) fn draw_map(&self, buffer: &mut Buffer, theme: &Theme) {
        if self.diagram.blocks.is_empty() {
            return;
        }
        for at in self.map.positions() {
            let patch = self.patch(at);
            let x = patch.x + patch.width / 2;
            let dots = [1, 3].map(|quarters| Point {
                x,
                y: patch.y + patch.height * quarters / 4,
            });
            let boxes = dots.map(|dot| {
                self.diagram
                    .blocks
                    .iter()
                    .position(|block| block.area.contains(dot))
            });
            let is_in_view = dots.iter().any(|dot| self.window().contains(*dot));
            let symbol = match (boxes.map(|it| it.is_some()), self.alphabet) {
                ([false, false], _) if !is_in_view => continue,
                ([false, false], Alphabet::Ascii) => ".",
                ([false, false], _) => "·",
                (_, Alphabet::Ascii) => "#",
                ([true, true], _) => "█",
                ([true, false], _) => "▀",
                ([false, true], _) => "▄",
            };
            let role = if boxes.contains(&Some(self.selection.node)) {
                Role::DiagramSelected
            } else if is_in_view {
                Role::DiagramLine
            } else {
                Role::DiagramBorder
            };
            buffer[at].set_symbol(symbol).set_style(theme.style(role));
        }
    }
}
