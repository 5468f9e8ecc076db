//! The configurations tree: what is unfolded, what is selected, and what the filter lets through.

pub mod catalog_nodes;
pub mod code_nodes;
pub mod nodes;
pub mod prefill;

use std::collections::HashSet;
use std::sync::Arc;

use ratatui::Frame;
use ratatui::layout::{Position, Rect};

use super::configurations::nodes::{Node, Subject};
use super::{Filter, Queries};
use crate::tui::theme::Theme;
use crate::tui::widgets::{Cursor, Motion, draw_line, frame_pane, line, note, row};
use crate::workspace::Unit;

/// The filter looks as deep as an entity's own properties.
const FILTER_DEPTH: usize = 3;

struct Row {
    node: Node,
    /// The labels from the root down, which stay the same when the project is read again.
    key: String,
    depth: usize,
    is_open: bool,
    matches: bool,
}

#[derive(Default)]
pub struct Tree {
    units: Vec<Arc<Unit>>,
    /// None until they have been checked.
    pub queries: Option<Queries>,
    rows: Vec<Row>,
    unfolded: HashSet<String>,
    cursor: Cursor,
    pub filter: Filter,
}

impl Tree {
    pub fn show(&mut self, units: &[Arc<Unit>]) {
        self.units = units.to_vec();
        self.rebuild();
    }

    pub fn show_queries(&mut self, queries: Queries) {
        self.queries = Some(queries);
        self.rebuild();
    }

    /// Unfolds a configuration down to its entities, and selects the first.
    pub fn reveal(&mut self, configuration: &str) {
        let entities = format!("\n{configuration}\nEntities");
        self.unfolded.extend([
            format!("\n{configuration}"),
            format!("\n{configuration}\nNamed queries"),
            entities.clone(),
        ]);
        self.rebuild();
        self.cursor.selected = self
            .rows
            .iter()
            .position(|row| row.key == entities)
            .map_or(0, |heading| heading + 1);
    }

    pub fn selected(&self) -> Option<&Node> {
        self.rows.get(self.cursor.selected).map(|row| &row.node)
    }

    /// Selects the best match. Without a filter, what was selected stays so, with the way to it
    /// unfolded.
    pub fn filtered(&mut self) {
        let wanted = self.filter.wanted();
        if let Some(selected) = self
            .rows
            .get(self.cursor.selected)
            .filter(|_| wanted.is_empty())
        {
            self.unfolded.extend(
                selected
                    .key
                    .match_indices('\n')
                    .map(|(end, _)| selected.key[..end].to_owned()),
            );
        }
        self.rebuild();
        let matching = self.rows.iter().enumerate().filter(|(_, row)| row.matches);
        let best = matching.min_by_key(|(_, row)| {
            (
                row.depth,
                !row.node.label.to_lowercase().starts_with(&wanted),
                row.node.label.len(),
            )
        });
        self.cursor.selected = best.map_or(self.cursor.selected, |(position, _)| position);
    }

    fn rebuild(&mut self) {
        let selected = self
            .rows
            .get(self.cursor.selected)
            .map(|row| row.key.clone());
        let (mut rows, wanted) = (Vec::new(), self.filter.wanted());
        for unit in &self.units {
            self.add(Node::configuration(unit), "", 0, &wanted, &mut rows);
        }
        if let Some((queries, unit)) = self
            .queries
            .as_ref()
            .filter(|it| !it.all.is_empty())
            .zip(self.units.first())
        {
            self.add(queries.node(unit), "", 0, &wanted, &mut rows);
        }
        self.cursor.selected = rows
            .iter()
            .position(|row| Some(&row.key) == selected.as_ref())
            .unwrap_or(self.cursor.selected);
        self.rows = rows;
    }

    /// Under a filter, a node stays if it matches, or if something below it does.
    fn add(&self, node: Node, parent: &str, depth: usize, wanted: &str, rows: &mut Vec<Row>) {
        let key = format!("{parent}\n{}", node.label);
        let matches = !wanted.is_empty() && depth > 1 && node.label.to_lowercase().contains(wanted);
        let is_searched = !wanted.is_empty() && !matches;
        let is_open = node.has_children
            && if is_searched {
                depth < FILTER_DEPTH
            } else {
                self.unfolded.contains(&key)
            };
        let (position, children) = (
            rows.len(),
            if is_open { node.children() } else { Vec::new() },
        );
        rows.push(Row {
            node,
            key: key.clone(),
            depth,
            is_open,
            matches,
        });
        for child in children {
            self.add(
                child,
                &key,
                depth + 1,
                if is_searched { wanted } else { "" },
                rows,
            );
        }
        if is_searched && rows.len() == position + 1 {
            rows.pop();
        }
    }

    pub fn apply(&mut self, motion: Motion) {
        let Some(row) = self.rows.get(self.cursor.selected) else {
            return;
        };
        match (motion, row.is_open) {
            (Motion::Left | Motion::Open, true) if self.unfolded.remove(&row.key) => {}
            (Motion::Right | Motion::Open, false) => _ = self.unfolded.insert(row.key.clone()),
            (Motion::Right, true) => return self.cursor.apply(Motion::Down, self.rows.len()),
            (Motion::Left, _) => {
                let parent = self.rows[..self.cursor.selected]
                    .iter()
                    .rposition(|above| above.depth < row.depth);
                self.cursor.selected = parent.unwrap_or(self.cursor.selected);
                return;
            }
            _ => return self.cursor.apply(motion, self.rows.len()),
        }
        self.rebuild();
    }

    pub fn click(&mut self, at: Position) -> bool {
        self.cursor.click(at, self.rows.len())
    }

    pub fn draw(
        &mut self,
        frame: &mut Frame<'_>,
        area: Rect,
        is_focused: bool,
        active: Option<&str>,
        theme: &Theme,
    ) {
        let inside = frame_pane(frame, area, "Configurations", is_focused, theme);
        let list = self.filter.draw(frame, inside, is_focused, theme);
        if self.rows.is_empty() && !self.units.is_empty() {
            note(frame, list, " Nothing matches.", "muted", theme);
        }
        let visible = self.cursor.visible(list, self.rows.len());
        // Far down a chain of associations, the view slides right to keep the selected name in
        // sight.
        let hidden = self.rows.get(self.cursor.selected).map_or(0, |row| {
            row.depth.saturating_sub(usize::from(list.width) / 6)
        });
        for (position, index) in visible.enumerate() {
            let Row {
                node,
                depth,
                is_open,
                ..
            } = &self.rows[index];
            let marker = if *is_open {
                "▾ "
            } else if node.has_children {
                "▸ "
            } else {
                "  "
            };
            let is_active =
                node.subject == Subject::Configuration && Some(node.label.as_str()) == active;
            let label = if is_active && self.units.len() > 1 {
                &format!("{} (in use)", node.label)
            } else {
                &node.label
            };
            let role = if *depth == 0 { "heading" } else { "" };
            let is_wrong = node.detail.starts_with("error: ") || node.detail.ends_with(" wrong");
            let pieces = [
                (&*" ".repeat(depth.saturating_sub(hidden) + 1), ""),
                (marker, "muted"),
                (label, role),
                ("  ", ""),
                (&node.detail, if is_wrong { "error" } else { "muted" }),
            ];
            let selection = self
                .cursor
                .selection(index, is_focused)
                .filter(|_| is_focused);
            draw_line(
                frame,
                row(list, position),
                line(&pieces, list.width, theme),
                selection,
                theme,
            );
        }
    }
}
