//! Getting about: the selection, and the part of the diagram that is in view.

use ratatui::layout::Position;

use super::arrange::Drag;
use super::{DiagramScreen, Scroll, Selection};
use crate::tools::diagram::{Area, Point};
use crate::tui::widgets::Motion;

/// Cells kept in view around the selected box, where its lines have their tips and counts.
const SURROUND: (i32, i32) = (8, 1);
/// So many presses of a key pan by a whole canvas.
const PANS: i32 = 4;

/// Where a stretch of `size` should start to hold `from..to`, or else its start, if it now starts
/// at `start`.
fn holding(start: i32, size: i32, from: i32, to: i32) -> i32 {
    start.max(to - size).min(from)
}

impl DiagramScreen {
    pub(super) fn select(&mut self, selection: Selection) {
        (self.selection, self.scroll) = (selection, Scroll::Reveal);
    }

    pub(super) fn select_centre(&mut self) {
        let node = self.diagram.graph.find(&self.state.centre).unwrap_or(0);
        (self.selection, self.scroll) = (Selection { node, row: None }, Scroll::Centre);
    }

    /// Selects a property of the entity in the centre.
    pub(super) fn select_property(&mut self, path: &str) {
        if path.is_empty() {
            return;
        }
        let graph = &self.diagram.graph;
        let mut own = (0..graph.nodes.len())
            .filter(|node| graph.nodes[graph.root(*node)].key == self.state.centre);
        let row = |node: usize| {
            Some((
                node,
                graph.nodes[node]
                    .rows
                    .iter()
                    .position(|row| row.path == path)?,
            ))
        };
        if let Some((node, row)) = own.find_map(row) {
            self.selection = Selection {
                node,
                row: Some(row),
            };
        }
    }

    /// What a command acts on, as a node of the whole graph and one of its rows.
    pub(super) fn subject(&self) -> Option<(usize, Option<usize>)> {
        if self.is_in_outline {
            return self.outline.selected().map(|node| (*node, None));
        }
        let shown = self.diagram.graph.nodes.get(self.selection.node)?;
        let node = self.graph.find(&shown.key)?;
        // The rows that only go on with columns may be left out of the diagram, so the others are
        // counted.
        let turn = self.selection.row.map(|row| {
            shown.rows[..row]
                .iter()
                .filter(|it| !it.name.is_empty())
                .count()
        });
        let mut named = self.graph.nodes[node]
            .rows
            .iter()
            .enumerate()
            .filter(|(_, row)| !row.name.is_empty());
        Some((
            node,
            turn.and_then(|turn| named.nth(turn)).map(|(row, _)| row),
        ))
    }

    /// Those of the selected row, or all of the selected box's.
    pub(super) fn selected_edges(&self) -> Vec<usize> {
        let (Selection { node, row }, edges) = (self.selection, &self.diagram.graph.edges);
        let is_selected = |edge: &usize| {
            edges[*edge]
                .ends()
                .iter()
                .any(|end| end.node == node && (row.is_none() || end.row == row))
        };
        (0..edges.len()).filter(is_selected).collect()
    }

    pub(super) fn follow_outline(&mut self) {
        if self.is_in_outline
            && let Some(listed) = self.outline.selected()
            && let Some(node) = self.diagram.graph.find(&self.graph.nodes[*listed].key)
        {
            self.select(Selection { node, row: None });
        }
    }

    pub(super) fn apply(&mut self, motion: Motion) {
        match motion {
            Motion::Open => self.refocus(),
            _ if self.is_in_outline => {
                self.outline.apply(motion);
                self.follow_outline();
            }
            _ if self.diagram.blocks.is_empty() => {}
            Motion::PageUp => self.pan(0, 1 - PANS),
            Motion::PageDown => self.pan(0, PANS - 1),
            Motion::Left => self.go_across(-1),
            Motion::Right => self.go_across(1),
            _ => {
                let stops = self.stops(self.diagram.blocks[self.selection.node].column);
                let position = stops
                    .iter()
                    .position(|stop| *stop == self.selection)
                    .unwrap_or(0);
                self.select(stops[motion.target(position, stops.len(), 0)]);
            }
        }
    }

    fn y(&self, Selection { node, row }: Selection) -> i32 {
        self.diagram.blocks[node].y(row)
    }

    /// All that can be selected in a column, from the top.
    fn stops(&self, column: usize) -> Vec<Selection> {
        let of_node = |node: usize| {
            let rows = self.diagram.graph.nodes[node]
                .rows
                .iter()
                .enumerate()
                .filter(|(_, row)| !row.name.is_empty());
            std::iter::once(None)
                .chain(rows.map(|(row, _)| Some(row)))
                .map(move |row| Selection { node, row })
        };
        let nodes = (0..self.diagram.blocks.len())
            .filter(|node| self.diagram.blocks[*node].column == column);
        let mut stops: Vec<Selection> = nodes.flat_map(of_node).collect();
        stops.sort_by_key(|stop| self.y(*stop));
        stops
    }

    /// Along the selected property's line if that leads this way, and else to what is nearest in
    /// the next column.
    fn go_across(&mut self, step: isize) {
        let (blocks, y) = (&self.diagram.blocks, self.y(self.selection));
        let column = blocks[self.selection.node].column;
        let lines = match self.selection.row {
            Some(_) => self.selected_edges(),
            None => Vec::new(),
        };
        let along = lines
            .into_iter()
            .flat_map(|edge| self.diagram.graph.edges[edge].ends())
            .find(|end| blocks[end.node].column.cmp(&column) == step.cmp(&0))
            .map(|end| Selection {
                node: end.node,
                row: end.row,
            });
        let beside = || {
            self.stops(column.checked_add_signed(step)?)
                .into_iter()
                .min_by_key(|it| self.y(*it).abs_diff(y))
        };
        self.select(along.or_else(beside).unwrap_or(self.selection));
    }

    pub(super) fn window(&self) -> Area {
        let (width, height) = (self.canvas.width.into(), self.canvas.height.into());
        Area {
            x: self.origin.x,
            y: self.origin.y,
            width,
            height,
        }
    }

    pub(super) fn pan(&mut self, across: i32, down: i32) {
        self.scroll_window();
        let Area {
            x,
            y,
            width,
            height,
        } = self.window();
        self.origin = Point {
            x: x + across * (width / PANS).max(1),
            y: y + down * (height / PANS).max(1),
        };
    }

    /// Scrolls as was asked, but never so far that there is less of the diagram to see.
    pub(super) fn scroll_window(&mut self) {
        let Area {
            mut x,
            mut y,
            width,
            height,
        } = self.window();
        let bounds = self.diagram.bounds;
        let Some(own) = self
            .diagram
            .blocks
            .get(self.selection.node)
            .map(|block| block.area)
        else {
            return;
        };
        let scroll = std::mem::take(&mut self.scroll);
        if matches!(scroll, Scroll::Centre) {
            let wide = if bounds.width < width { bounds } else { own };
            let tall = if bounds.height < height { bounds } else { own };
            x = wide.x + (wide.width - width) / 2;
            y = tall.y + (tall.height - height) / 2;
        }
        if !matches!(scroll, Scroll::Stay) {
            let aside = SURROUND.0.min((width - own.width) / 2).max(0);
            let row = self.y(self.selection);
            x = holding(x, width, own.x - aside, own.right() + aside);
            if own.height + 2 * SURROUND.1 <= height {
                y = holding(y, height, own.y - SURROUND.1, own.bottom() + SURROUND.1);
            }
            y = holding(y, height, row - SURROUND.1, row + 1 + SURROUND.1);
        }
        let within = |start: i32, one: i32, other: i32| start.clamp(one.min(other), one.max(other));
        self.origin = Point {
            x: within(x, bounds.x - 1, bounds.right() + 1 - width),
            y: within(y, bounds.y, bounds.bottom() - height),
        };
    }

    /// Says whether what was clicked was selected already. A title never is, as a box is dragged by
    /// it.
    pub(super) fn click_at(&mut self, at: Position) -> bool {
        self.dragging = None;
        self.is_in_outline =
            self.outline_area.contains(at) || self.is_in_outline && !self.canvas.contains(at);
        if self.outline_area.contains(at) {
            let was_selected = self.outline.click(at);
            self.follow_outline();
            return was_selected;
        }
        if self.map.contains(at) {
            self.dragging = Some(Drag::Map);
            self.pan_by_map(at);
        }
        self.canvas.contains(at) && self.click_canvas(at)
    }

    fn click_canvas(&mut self, at: Position) -> bool {
        let x = self.origin.x + i32::from(at.x - self.canvas.x);
        let y = self.origin.y + i32::from(at.y - self.canvas.y);
        let Some(node) = self
            .diagram
            .blocks
            .iter()
            .position(|block| block.area.contains(Point { x, y }))
        else {
            self.dragging = Some(Drag::Canvas {
                at,
                origin: self.origin,
            });
            return false;
        };
        let shown = &self.diagram.graph.nodes[node];
        let row = self.diagram.blocks[node].row_at(y);
        let row = row.and_then(|row| {
            shown.rows[..=row]
                .iter()
                .rposition(|it| !it.name.is_empty())
        });
        let clicked = Selection { node, row };
        let was_selected = self.selection == clicked && row.is_some();
        self.selection = clicked;
        if !was_selected {
            self.dragging = Some(Drag::Box {
                at,
                x,
                key: shown.key.clone(),
                pins: self.diagram.exact_pins(),
                columns: self.diagram.columns.clone(),
                has_moved: false,
            });
        }
        was_selected
    }
}
