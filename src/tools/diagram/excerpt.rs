//! Which part of a graph is drawn, and in how much detail.

use std::collections::BTreeSet;

use indexmap::IndexSet;

use super::{Edge, End, Graph, Node, Relation, Row};
use crate::base::text::{clip, printable};

/// In cells. A longer name is cut, so that one of them cannot spoil a picture.
const MAX_NAME_WIDTH: usize = 72;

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
    pub fn of(graph: &Graph, roots: impl IntoIterator<Item = usize>, detail: Detail) -> Self {
        let shown: BTreeSet<String> = roots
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

    /// A node in full, with the titles of its superclasses and of up to `limit` neighbours.
    pub fn around(graph: &Graph, centre: usize, limit: usize) -> Self {
        let lineage = std::iter::successors(Some(centre), |node| graph.superclass(*node));
        let mut view = Self {
            has_columns: true,
            ..Self::of(graph, lineage, Detail::Names)
        };
        view.collapsed.remove(&graph.nodes[centre].key);
        view.add_neighbours(graph, centre, limit);
        view
    }

    /// Adds up to `limit` of them, collapsed, and returns how many were missing.
    pub fn add_neighbours(&mut self, graph: &Graph, root: usize, limit: usize) -> usize {
        let keys = graph
            .neighbours(root)
            .into_iter()
            .map(|node| &graph.nodes[node].key);
        let missing: Vec<&String> = keys.filter(|key| !self.shown.contains(*key)).collect();
        for key in missing.iter().take(limit) {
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
        let mut frontier: Vec<usize> = reached.iter().copied().collect();
        for _ in 0..depth.min(self.nodes.len()) {
            frontier = frontier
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
        let excerpt = Excerpt::new(self, view);
        let nodes = excerpt
            .drawn
            .iter()
            .map(|node| excerpt.node(*node))
            .collect();
        let edges: IndexSet<usize> = excerpt
            .roots
            .iter()
            .flat_map(|root| self.touching(*root))
            .copied()
            .collect();
        let edges = edges
            .into_iter()
            .filter_map(|edge| excerpt.edge(&self.edges[edge]));
        Self::new(nodes, edges.collect())
    }
}

/// Copies what a view shows of a graph. Nodes go by their positions in the full graph.
struct Excerpt<'a> {
    graph: &'a Graph,
    view: &'a View,
    roots: BTreeSet<usize>,
    /// The nodes that get a box. A node's place among them is its position in the copy.
    drawn: IndexSet<usize>,
}

impl<'a> Excerpt<'a> {
    fn new(graph: &'a Graph, view: &'a View) -> Self {
        let mut excerpt = Self {
            graph,
            view,
            roots: view
                .shown
                .iter()
                .filter_map(|key| graph.find(key))
                .collect(),
            drawn: IndexSet::new(),
        };
        for root in &excerpt.roots {
            for node in std::iter::once(root).chain(graph.parts(*root)) {
                if excerpt.stand_in(*node) == *node {
                    excerpt.drawn.insert(*node);
                }
            }
        }
        excerpt
    }

    fn is_collapsed(&self, node: usize) -> bool {
        self.view.collapsed.contains(&self.graph.nodes[node].key)
    }

    /// The node itself, or the outermost collapsed one that it is embedded in.
    fn stand_in(&self, node: usize) -> usize {
        let collapsed = self.graph.holders(node).filter(|it| self.is_collapsed(*it));
        collapsed.last().unwrap_or(node)
    }

    /// A row without a name holds only a column.
    fn shows(&self, row: &Row) -> bool {
        self.view.has_columns || !row.name.is_empty()
    }

    fn column(&self, text: &str) -> String {
        if self.view.has_columns {
            clip(text, MAX_NAME_WIDTH)
        } else {
            String::new()
        }
    }

    fn node(&self, position: usize) -> Node {
        let node = &self.graph.nodes[position];
        let mut note = node.note.clone();
        let neighbours = self.graph.neighbours(position);
        let hidden = neighbours
            .iter()
            .filter(|it| !self.roots.contains(it))
            .count();
        if hidden > 0 {
            note = format!("{note} +{hidden}").trim_start().to_owned();
        }

        let mut copy = Node {
            key: node.key.clone(),
            title: clip(&node.title, MAX_NAME_WIDTH),
            note,
            table: String::new(),
            rows: Vec::new(),
            holder: node.holder.and_then(|it| self.drawn.get_index_of(&it)),
            path: node.path.clone(),
            ..*node
        };
        if !self.is_collapsed(position) {
            copy.table = self.column(&node.table);
            let rows = node.rows.iter().filter(|row| self.shows(row));
            copy.rows = rows.map(|row| self.row(row)).collect();
        }
        copy
    }

    fn row(&self, row: &Row) -> Row {
        Row {
            is_key: row.is_key,
            name: clip(&row.name, MAX_NAME_WIDTH),
            ty: clip(&row.ty, MAX_NAME_WIDTH),
            column: self.column(&row.column),
            path: row.path.clone(),
        }
    }

    /// `None` if one of its ends is not drawn, or if it lies within a collapsed node.
    fn edge(&self, edge: &Edge) -> Option<Edge> {
        let (from, to) = (self.end(edge.from)?, self.end(edge.to)?);
        if edge.relation == Relation::Composition && from.node == to.node {
            return None;
        }
        Some(Edge {
            relation: edge.relation,
            from,
            to,
            label: printable(&edge.label).into_owned(),
        })
    }

    fn end(&self, end: End) -> Option<End> {
        let node = self.stand_in(end.node);
        let row = match end.row {
            Some(row) if !self.is_collapsed(node) => {
                let above = &self.graph.nodes[node].rows[..row];
                Some(above.iter().filter(|it| self.shows(it)).count())
            }
            _ => None,
        };
        Some(End {
            node: self.drawn.get_index_of(&node)?,
            row,
            ..end
        })
    }
}
