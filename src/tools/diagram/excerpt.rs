//! Which part of a graph is drawn, and in how much detail.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::{Edge, End, Graph, Node, Relation, Row};
use crate::base::text::{clip, printable};

/// In cells. A longer name is cut, so that one of them cannot spoil a picture.
const WIDEST_NAME: usize = 72;

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Detail {
    /// Only the name of each box
    Names,
    /// With its properties and their types
    Properties,
    /// With the table and the columns that they map to
    Columns,
}

/// It names nodes by their keys, so it outlives a graph.
#[derive(Clone, Default, PartialEq)]
pub struct View {
    /// Entities or tables. Components come with their entity.
    pub shown: BTreeSet<String>,
    /// Those that show only their title, which then stands for their components too.
    pub collapsed: BTreeSet<String>,
    pub has_columns: bool,
}

impl View {
    pub fn of(graph: &Graph, wholes: impl IntoIterator<Item = usize>, detail: Detail) -> Self {
        let shown: BTreeSet<String> = wholes
            .into_iter()
            .map(|node| graph.nodes[node].key.clone())
            .collect();
        let collapsed = if detail == Detail::Names {
            shown.clone()
        } else {
            BTreeSet::new()
        };
        Self {
            shown,
            collapsed,
            has_columns: detail == Detail::Columns,
        }
    }

    /// A node in full, with the titles of its superclasses and of at `most` so many neighbours.
    pub fn around(graph: &Graph, centre: usize, most: usize) -> Self {
        let lineage = std::iter::successors(Some(centre), |node| graph.superclass(*node));
        let mut view = Self {
            has_columns: true,
            ..Self::of(graph, lineage, Detail::Names)
        };
        view.collapsed.remove(&graph.nodes[centre].key);
        view.add_neighbours(graph, centre, most);
        view
    }

    /// Adds at `most` so many, collapsed, and says how many were missing.
    pub fn add_neighbours(&mut self, graph: &Graph, whole: usize, most: usize) -> usize {
        let keys = graph
            .neighbours(whole)
            .into_iter()
            .map(|node| &graph.nodes[node].key);
        let missing: Vec<&String> = keys.filter(|key| !self.shown.contains(*key)).collect();
        for key in missing.iter().take(most) {
            self.shown.insert((*key).clone());
            self.collapsed.insert((*key).clone());
        }
        missing.len()
    }
}

impl Graph {
    /// These nodes, and those that are at most `depth` edges away.
    pub fn within(&self, depth: usize, of: impl IntoIterator<Item = usize>) -> BTreeSet<usize> {
        let mut reached: BTreeSet<usize> = of.into_iter().collect();
        let mut rim: Vec<usize> = reached.iter().copied().collect();
        for _ in 0..depth.min(self.nodes.len()) {
            rim = rim
                .iter()
                .flat_map(|node| self.neighbours(*node))
                .filter(|node| reached.insert(*node))
                .collect();
        }
        reached
    }

    /// What the view shows, with every text made printable. The work is in proportion to that, not
    /// to the graph.
    pub fn excerpt(&self, view: &View) -> Self {
        let wholes: BTreeSet<usize> = view.shown.iter().filter_map(|key| self.find(key)).collect();
        let is_collapsed = |node: usize| view.collapsed.contains(&self.nodes[node].key);
        let stand_in = |node: usize| {
            self.holders(node)
                .filter(|holder| is_collapsed(*holder))
                .last()
                .unwrap_or(node)
        };
        let all = wholes
            .iter()
            .flat_map(|whole| std::iter::once(whole).chain(self.parts(*whole)))
            .copied();
        let drawn: Vec<usize> = all.filter(|node| stand_in(*node) == *node).collect();
        let places: HashMap<usize, usize> = drawn
            .iter()
            .enumerate()
            .map(|(place, node)| (*node, place))
            .collect();

        let is_kept = |row: &&Row| view.has_columns || !row.name.is_empty();
        let column = |text: &str| {
            if view.has_columns {
                clip(text, WIDEST_NAME)
            } else {
                String::new()
            }
        };
        let row = |row: &Row| Row {
            name: clip(&row.name, WIDEST_NAME),
            ty: clip(&row.ty, WIDEST_NAME),
            column: column(&row.column),
            ..row.clone()
        };
        let node = |position: &usize| {
            let (node, is_open) = (&self.nodes[*position], !is_collapsed(*position));
            let hidden = self
                .neighbours(*position)
                .iter()
                .filter(|other| !wholes.contains(other))
                .count();
            let note = if hidden == 0 {
                node.note.clone()
            } else {
                format!("{} +{hidden}", node.note)
            };
            Node {
                key: node.key.clone(),
                title: clip(&node.title, WIDEST_NAME),
                note: note.trim_start().to_owned(),
                table: if is_open {
                    column(&node.table)
                } else {
                    String::new()
                },
                rows: node
                    .rows
                    .iter()
                    .filter(|_| is_open)
                    .filter(is_kept)
                    .map(row)
                    .collect(),
                holder: node.holder.and_then(|holder| places.get(&holder).copied()),
                path: node.path.clone(),
                ..*node
            }
        };
        let end = |end: End| {
            let node = stand_in(end.node);
            let row = end.row.filter(|_| !is_collapsed(node));
            let row = row.map(|row| self.nodes[node].rows[..row].iter().filter(is_kept).count());
            Some(End {
                node: *places.get(&node)?,
                row,
                ..end
            })
        };
        let edge = |position: &usize| {
            let edge = &self.edges[*position];
            let (from, to, label) = (
                end(edge.from)?,
                end(edge.to)?,
                printable(&edge.label).into_owned(),
            );
            let is_folded_away = edge.relation == Relation::Composition && from.node == to.node;
            (!is_folded_away).then_some(Edge {
                relation: edge.relation,
                from,
                to,
                label,
            })
        };
        let mut seen = HashSet::new();
        let edges = wholes
            .iter()
            .flat_map(|whole| self.touching(*whole))
            .filter(|edge| seen.insert(**edge));
        Self::new(
            drawn.iter().map(node).collect(),
            edges.filter_map(edge).collect(),
        )
    }
}
