//! What a diagram says, before anything has a place: nodes with rows, and the edges between them.

mod associations;
mod entity_graph;
mod table_graph;

use std::collections::HashMap;

use indexmap::IndexSet;

use crate::model::EntityId;

#[derive(Clone, Default)]
pub struct Graph {
    /// A component comes after the node that holds it.
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
    positions: HashMap<String, usize>,
    /// For each node, the edges of its own and those of its components.
    touching: Vec<Vec<usize>>,
    /// For each node, the components within it, at any depth.
    parts: Vec<Vec<usize>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Entity,
    Component,
    Table,
}

#[derive(Clone)]
pub struct Node {
    /// Unique in its graph, and the same when the project is read again.
    pub key: String,
    pub kind: Kind,
    pub title: String,
    pub stereotype: Option<Stereotype>,
    /// The text beside the title: its stereotype, and how many of its neighbours are not shown.
    pub note: String,
    /// The heading over the columns of the rows.
    pub table: String,
    pub rows: Vec<Row>,
    /// The node that a component is embedded in.
    pub holder: Option<usize>,
    /// The entity that it is, is a part of, or stores.
    pub entity: Option<EntityId>,
    /// The properties that lead to it from that entity, between dots.
    pub path: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stereotype {
    Abstract,
    View,
}

#[derive(Clone, Default)]
pub struct Row {
    pub is_key: bool,
    /// Empty where the row only goes on with the columns of the one above.
    pub name: String,
    pub ty: String,
    pub column: String,
    /// From the entity, between dots; empty if the row is no property.
    pub path: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Relation {
    Association,
    Inheritance,
    Composition,
}

#[derive(Clone)]
pub struct Edge {
    pub relation: Relation,
    pub from: End,
    /// Edges that end alike may share their last stretch.
    pub to: End,
    /// The properties that it stands for.
    pub label: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct End {
    pub node: usize,
    /// Without one, the edge ends beside the title.
    pub row: Option<usize>,
    pub tip: Tip,
    /// How many of this node belong to one of the other.
    pub multiplicity: Multiplicity,
}

/// The mark at an end of an edge.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Tip {
    /// The inverse side of an association, a subclass or a component.
    Plain,
    /// The side whose changes Hibernate writes.
    Owner,
    /// The side that has no property to lead back.
    Arrow,
    Superclass,
    /// The side that a component is embedded in.
    Whole,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Multiplicity {
    Unstated,
    One,
    Optional,
    Many,
}

impl Multiplicity {
    pub fn label(self) -> &'static str {
        match self {
            Self::Unstated => "",
            Self::One => "1",
            Self::Optional => "0..1",
            Self::Many => "*",
        }
    }
}

impl Stereotype {
    pub fn name(self) -> &'static str {
        match self {
            Self::Abstract => "abstract",
            Self::View => "view",
        }
    }
}

impl Node {
    fn new(key: String, kind: Kind, title: &str, entity: Option<EntityId>) -> Self {
        Self {
            key,
            kind,
            title: title.to_owned(),
            stereotype: None,
            note: String::new(),
            table: String::new(),
            rows: Vec::new(),
            holder: None,
            entity,
            path: String::new(),
        }
    }

    fn set_stereotype(&mut self, stereotype: Stereotype) {
        self.stereotype = Some(stereotype);
        self.note = stereotype.name().to_owned();
    }

    pub fn has_columns(&self) -> bool {
        !self.table.is_empty() || self.rows.iter().any(|row| !row.column.is_empty())
    }
}

impl End {
    fn at(node: usize, row: Option<usize>, tip: Tip, multiplicity: Multiplicity) -> Self {
        Self {
            node,
            row,
            tip,
            multiplicity,
        }
    }
}

impl Edge {
    pub fn ends(&self) -> [End; 2] {
        [self.from, self.to]
    }
}

impl Graph {
    pub(super) fn new(nodes: Vec<Node>, edges: Vec<Edge>) -> Self {
        let positions = nodes
            .iter()
            .enumerate()
            .map(|(position, node)| (node.key.clone(), position))
            .collect();
        let none = vec![Vec::new(); nodes.len()];
        let mut graph = Self {
            nodes,
            edges,
            positions,
            touching: none.clone(),
            parts: none,
        };
        for node in 0..graph.nodes.len() {
            let root = graph.root(node);
            if root != node {
                graph.parts[root].push(node);
            }
        }
        for position in 0..graph.edges.len() {
            let [from, to] = graph.edges[position].ends().map(|end| graph.root(end.node));
            graph.touching[from].push(position);
            if from != to {
                graph.touching[to].push(position);
            }
        }
        graph
    }

    pub fn find(&self, key: &str) -> Option<usize> {
        self.positions.get(key).copied()
    }

    /// The node itself, then those that it is embedded in.
    pub(super) fn holders(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(node), |node| self.nodes[*node].holder)
    }

    /// The node itself, or the entity that a component is a part of.
    pub fn root(&self, node: usize) -> usize {
        self.holders(node).last().unwrap_or(node)
    }

    /// The entities or the tables.
    pub fn roots(&self) -> impl Iterator<Item = usize> {
        (0..self.nodes.len()).filter(|node| self.nodes[*node].holder.is_none())
    }

    pub(super) fn parts(&self, root: usize) -> &[usize] {
        &self.parts[root]
    }

    pub(super) fn touching(&self, root: usize) -> &[usize] {
        &self.touching[root]
    }

    /// Each once. Those that it leads to come before those that lead to it, and its superclass
    /// before all.
    pub fn neighbours(&self, root: usize) -> Vec<usize> {
        let mut ranked = Vec::new();
        for position in &self.touching[root] {
            let edge = &self.edges[*position];
            let [from, to] = edge.ends().map(|end| self.root(end.node));
            let is_incoming = from != root;
            let neighbour = if is_incoming { from } else { to };
            if neighbour != root {
                let rank = (is_incoming, edge.relation != Relation::Inheritance);
                ranked.push((rank, neighbour));
            }
        }
        ranked.sort_unstable();
        let unique: IndexSet<usize> = ranked.into_iter().map(|(_, node)| node).collect();
        unique.into_iter().collect()
    }

    pub fn superclass(&self, root: usize) -> Option<usize> {
        let mut edges = self.touching[root]
            .iter()
            .map(|position| &self.edges[*position]);
        edges
            .find(|edge| edge.relation == Relation::Inheritance && edge.from.node == root)
            .map(|edge| edge.to.node)
    }

    /// Those that start or end at a row.
    pub fn edges_at(&self, node: usize, row: usize) -> impl Iterator<Item = &Edge> {
        let edges = self.touching[self.root(node)]
            .iter()
            .map(|position| &self.edges[*position]);
        edges.filter(move |edge| {
            edge.ends()
                .iter()
                .any(|end| (end.node, end.row) == (node, Some(row)))
        })
    }

    /// The node that a row leads to.
    pub fn target(&self, node: usize, row: usize) -> Option<usize> {
        let edge = self.edges_at(node, row).next()?;
        Some(if edge.from.node == node {
            edge.to.node
        } else {
            edge.from.node
        })
    }

    /// An edge in words: `Vessel * → 0..1 Port (homePort)`.
    pub fn describe(&self, edge: &Edge) -> String {
        let [from, to] = edge.ends().map(|end| &self.nodes[end.node].title);
        let arrow = match (edge.from.tip, edge.to.tip) {
            (Tip::Arrow, _) => "←",
            (_, Tip::Arrow) => "→",
            _ => "↔",
        };
        match edge.relation {
            Relation::Inheritance => format!("{from} extends {to}"),
            Relation::Composition => format!("{from} embeds {to} ({})", edge.label),
            Relation::Association => {
                format!(
                    "{from} {} {arrow} {} {to} ({})",
                    edge.from.multiplicity.label(),
                    edge.to.multiplicity.label(),
                    edge.label
                )
            }
        }
    }
}
