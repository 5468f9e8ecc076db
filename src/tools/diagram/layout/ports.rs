//! The row at which each line meets its box: that of its property, or else one of the header's.

use std::collections::{BTreeMap, HashSet};

use indexmap::IndexMap;

use super::sketch::Sketch;
use super::{Block, Side, cells};
use crate::tools::diagram::{Edge, End};

/// The ends of lines that meet a box at one place.
#[derive(Default)]
struct Port {
    /// Edges, and which of their two ends.
    ends: Vec<(usize, usize)>,
    turn: (u8, i64),
}

/// For each edge, the rows of its two ends, from the tops of their boxes. Headers grow as they
/// must.
pub fn assign(edges: &[Edge], sketch: &Sketch, blocks: &mut [Block]) -> Vec<[i32; 2]> {
    // A first end is always on its own. Second ends that look alike share a port.
    let mut ports: IndexMap<(End, Side, Option<usize>), Port> = IndexMap::new();
    for (edge, (stops, leaving)) in sketch.courses.iter().enumerate() {
        let last = stops.len() - 1;
        let is_loop = stops[0].column == stops[last].column;
        let sides = [
            *leaving,
            if is_loop {
                *leaving
            } else {
                leaving.opposite()
            },
        ];
        for (which, (own, next)) in [(stops[0], stops[1]), (stops[last], stops[last - 1])]
            .into_iter()
            .enumerate()
        {
            let port = ports
                .entry((
                    edges[edge].ends()[which],
                    sides[which],
                    (which == 0).then_some(edge),
                ))
                .or_default();
            port.ends.push((edge, which));
            // From the top: loops that go up, the inner first; lines that go across; loops that go
            // down, the outer first.
            port.turn = match is_loop {
                true if next.level == own.level => (3, edge as i64),
                true => (if next.level < own.level { 0 } else { 2 }, -next.level),
                false => (1, next.level),
            };
        }
    }
    let (mut taken, mut at_rows, mut headers) =
        (HashSet::new(), Vec::new(), BTreeMap::<_, Vec<Port>>::new());
    for ((end, side, _), port) in ports {
        match end.row.filter(|row| taken.insert((end.node, side, *row))) {
            Some(_) => at_rows.push((end, port)),
            None => headers.entry((end.node, side)).or_default().push(port),
        }
    }
    for ((node, _), ports) in &headers {
        let rows = blocks[*node].header.max(cells(ports.len()));
        blocks[*node].set_header(rows);
    }
    let mut offsets = vec![[0; 2]; edges.len()];
    let mut put = |port: &Port, offset: i32| {
        port.ends
            .iter()
            .for_each(|(edge, which)| offsets[*edge][*which] = offset)
    };
    at_rows
        .iter()
        .for_each(|(end, port)| put(port, blocks[end.node].offset(end.row)));
    for ((node, _), mut ports) in headers {
        ports.sort_by_key(|port| port.turn);
        let first = 1 + (blocks[node].header - cells(ports.len())) / 2;
        ports
            .iter()
            .zip(first..)
            .for_each(|(port, offset)| put(port, offset));
    }
    offsets
}
