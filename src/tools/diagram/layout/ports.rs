//! The row at which each line meets its box: that of its property, or else one of the header's.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashSet};

use indexmap::IndexMap;

use super::sketch::{Sketch, Stop};
use super::{Block, Side, cells};
use crate::tools::diagram::{Edge, End};

/// The ends of lines that meet a box at one place.
struct Port {
    /// Edges, and which of their two ends.
    ends: Vec<(usize, usize)>,
    rank: Rank,
}

/// Ends with the same key share a port.
#[derive(PartialEq, Eq, Hash)]
struct PortKey {
    end: End,
    side: Side,
    /// The edge that starts here. Only second ends that look alike can share.
    start_of: Option<usize>,
}

/// The order of the ports of a header, from the top, that lets their lines cross least. Most go by
/// the level of the line's next stop.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    /// The inner ones first.
    LoopUp(Reverse<i64>),
    Across(i64),
    /// The outer ones first.
    LoopDown(Reverse<i64>),
    /// From the header to itself, by the edge's position.
    LoopInPlace(usize),
}

impl Rank {
    fn of(edge: usize, own: Stop, next: Stop) -> Self {
        if own.column != next.column {
            Self::Across(next.level)
        } else if next.level < own.level {
            Self::LoopUp(Reverse(next.level))
        } else if next.level > own.level {
            Self::LoopDown(Reverse(next.level))
        } else {
            Self::LoopInPlace(edge)
        }
    }
}

/// For each edge, the rows of its two ends, from the tops of their boxes. Headers grow as they
/// must.
pub fn assign(edges: &[Edge], sketch: &Sketch, blocks: &mut [Block]) -> Vec<[i32; 2]> {
    // Each side of a row has room for one port. The others go to the header.
    let mut taken = HashSet::new();
    let mut at_rows = Vec::new();
    let mut at_headers: BTreeMap<(usize, Side), Vec<Port>> = BTreeMap::new();
    for (PortKey { end, side, .. }, port) in ports(edges, sketch) {
        if end
            .row
            .is_some_and(|row| taken.insert((end.node, side, row)))
        {
            at_rows.push((end, port));
        } else {
            at_headers.entry((end.node, side)).or_default().push(port);
        }
    }
    for ((node, _), ports) in &at_headers {
        let rows = blocks[*node].header.max(cells(ports.len()));
        blocks[*node].set_header(rows);
    }

    let mut offsets = vec![[0; 2]; edges.len()];
    let mut place = |port: &Port, offset: i32| {
        for (edge, which) in &port.ends {
            offsets[*edge][*which] = offset;
        }
    };
    for (end, port) in &at_rows {
        place(port, blocks[end.node].offset(end.row));
    }
    for ((node, _), mut ports) in at_headers {
        ports.sort_by_key(|port| port.rank);
        let first = 1 + (blocks[node].header - cells(ports.len())) / 2;
        for (port, offset) in ports.iter().zip(first..) {
            place(port, offset);
        }
    }
    offsets
}

fn ports(edges: &[Edge], sketch: &Sketch) -> IndexMap<PortKey, Port> {
    let mut ports: IndexMap<PortKey, Port> = IndexMap::new();
    for (position, (edge, course)) in edges.iter().zip(&sketch.courses).enumerate() {
        let (stops, last) = (&course.stops, course.stops.len() - 1);
        let is_loop = stops[0].column == stops[last].column;
        let start = PortKey {
            end: edge.from,
            side: course.leaving,
            start_of: Some(position),
        };
        let finish = PortKey {
            end: edge.to,
            side: if is_loop {
                course.leaving
            } else {
                course.leaving.opposite()
            },
            start_of: None,
        };
        let ends = [
            (start, Rank::of(position, stops[0], stops[1])),
            (finish, Rank::of(position, stops[last], stops[last - 1])),
        ];
        for (which, (key, rank)) in ends.into_iter().enumerate() {
            let port = ports.entry(key).or_insert(Port {
                ends: Vec::new(),
                rank,
            });
            port.ends.push((position, which));
            port.rank = rank;
        }
    }
    ports
}
