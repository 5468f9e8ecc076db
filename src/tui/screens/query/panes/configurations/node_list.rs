//! The rows of the tree: what is unfolded, what is selected, and what the filter lets through.

use std::collections::HashSet;
use std::sync::Arc;

use ratatui::Frame;
use ratatui::layout::{Position, Rect};
use ratatui::text::Line;

use super::nodes::{Node, Subject};
use crate::tui::open_project::CodeQueries;
use crate::tui::theme::{Role, Theme};
use crate::tui::widgets::{
    Cursor, FilterEdit, ListFilter, Motion, draw_line, frame_pane, line, note, row,
};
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
pub struct NodeList {
    units: Vec<Arc<Unit>>,
    /// None until they have been checked.
    queries: Option<CodeQueries>,
    rows: Vec<Row>,
    unfolded: HashSet<String>,
    cursor: Cursor,
    filter: ListFilter,
}

impl NodeList {
    pub fn show(&mut self, units: &[Arc<Unit>], queries: Option<CodeQueries>) {
        self.units = units.to_vec();
        self.queries = queries;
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
    pub fn edit_filter(&mut self, edit: FilterEdit<'_>) -> bool {
        if !self.filter.edit(edit) {
            return false;
        }
        let wanted = self.filter.wanted();
        if wanted.is_empty()
            && let Some(selected) = self.rows.get(self.cursor.selected)
        {
            for (end, _) in selected.key.match_indices('\n') {
                self.unfolded.insert(selected.key[..end].to_owned());
            }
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
        if let Some((position, _)) = best {
            self.cursor.selected = position;
        }
        true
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
        if let (Some(queries), Some(unit)) = (&self.queries, self.units.first())
            && !queries.all.is_empty()
        {
            self.add(Node::code_root(queries, unit), "", 0, &wanted, &mut rows);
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
        let is_unfolded = if is_searched {
            depth < FILTER_DEPTH
        } else {
            self.unfolded.contains(&key)
        };
        let is_open = node.has_children && is_unfolded;
        let children = if is_open { node.children() } else { Vec::new() };

        let position = rows.len();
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
            (Motion::Left | Motion::Open, true) if self.unfolded.contains(&row.key) => {
                self.unfolded.remove(&row.key);
            }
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

    /// `hidden` is how many levels of indent are left out.
    fn row_line(
        &self,
        row: &Row,
        hidden: usize,
        active: Option<&str>,
        width: u16,
        theme: &Theme,
    ) -> Line<'static> {
        let Row {
            node,
            depth,
            is_open,
            ..
        } = row;
        let indent = " ".repeat(depth.saturating_sub(hidden) + 1);
        let marker = match (is_open, node.has_children) {
            (true, _) => "▾ ",
            (false, true) => "▸ ",
            (false, false) => "  ",
        };
        let mut label = node.label.clone();
        if node.subject == Subject::Configuration && active == Some(&label) && self.units.len() > 1
        {
            label += " (in use)";
        }
        let label_role = if *depth == 0 {
            Role::Heading
        } else {
            Role::Plain
        };
        let detail_role = if node.has_errors {
            Role::Error
        } else {
            Role::Muted
        };
        let pieces = [
            (&*indent, Role::Plain),
            (marker, Role::Muted),
            (&label, label_role),
            ("  ", Role::Plain),
            (&node.detail, detail_role),
        ];
        line(&pieces, width, theme)
    }

    /// `active` is the configuration in use.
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
            note(frame, list, " Nothing matches.", Role::Muted, theme);
        }
        let visible = self.cursor.visible(list, self.rows.len());
        // Far down a chain of associations, the view slides right to keep the selected name in
        // sight.
        let hidden = self.rows.get(self.cursor.selected).map_or(0, |row| {
            row.depth.saturating_sub(usize::from(list.width) / 6)
        });
        for (position, index) in visible.enumerate() {
            let text = self.row_line(&self.rows[index], hidden, active, list.width, theme);
            let selection = if is_focused {
                self.cursor.focused_selection(index)
            } else {
                None
            };
            draw_line(frame, row(list, position), text, selection, theme);
        }
    }
}
