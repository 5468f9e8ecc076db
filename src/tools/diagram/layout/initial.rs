//! First arrangements: in layers around the best connected node, or as the pins have it.

use std::cmp::Reverse;

use super::sketch::{ASPECT, Arrangement, CHANNEL, Problem, SPACING};
use super::{Pin, Pins, Side};
use crate::tools::diagram::{Graph, Node};

const SWEEPS: usize = 6;

fn adjacency(problem: &Problem<'_>) -> Vec<Vec<usize>> {
    let mut adjacent = vec![Vec::new(); problem.blocks.len()];
    for edge in problem
        .edges
        .iter()
        .filter(|edge| edge.from.node != edge.to.node)
    {
        adjacent[edge.from.node].push(edge.to.node);
        adjacent[edge.to.node].push(edge.from.node);
    }
    adjacent
}

/// The nodes not yet seen that can be reached from `starts`, the nearest first, each with its
/// distance.
fn breadth_first(
    starts: &[usize],
    adjacent: &[Vec<usize>],
    seen: &mut [bool],
) -> Vec<(usize, i32)> {
    let mut found = Vec::new();
    let mut visit = |nodes: &[usize], distance: i32, found: &mut Vec<(usize, i32)>| {
        for &node in nodes {
            if !seen[node] {
                seen[node] = true;
                found.push((node, distance));
            }
        }
    };
    visit(starts, 0, &mut found);
    let mut next = 0;
    while let Some(&(node, distance)) = found.get(next) {
        visit(&adjacent[node], distance + 1, &mut found);
        next += 1;
    }
    found
}

/// Each connected part, with a layer for each node. No edge skips a layer. The branches that only
/// the hub joins are shared out between its two sides.
fn layers(adjacent: &[Vec<usize>]) -> Vec<Vec<(usize, i32)>> {
    let mut hubs: Vec<usize> = (0..adjacent.len()).collect();
    hubs.sort_by_key(|node| Reverse(adjacent[*node].len()));
    let mut is_in_branch = vec![false; hubs.len()];
    let mut is_in_part = vec![false; hubs.len()];
    // -1 for a node to the left of its hub, and 1 for one to the right.
    let mut signs = vec![0; hubs.len()];

    let mut parts = Vec::new();
    for hub in hubs {
        if is_in_branch[hub] {
            continue;
        }
        is_in_branch[hub] = true;
        let mut branches: Vec<_> = adjacent[hub]
            .iter()
            .map(|node| breadth_first(&[*node], adjacent, &mut is_in_branch))
            .collect();
        branches.sort_by_key(|branch| Reverse(branch.len()));
        let mut balance = 0;
        for branch in branches {
            let sign = if balance > 0 { -1 } else { 1 };
            balance += sign * super::cells(branch.len());
            for (node, _) in branch {
                signs[node] = sign;
            }
        }
        let mut part = breadth_first(&[hub], adjacent, &mut is_in_part);
        for (node, layer) in &mut part {
            *layer *= signs[*node];
        }
        parts.push(part);
    }
    parts
}

pub fn layered(problem: &Problem<'_>) -> Arrangement {
    let (adjacent, count) = (adjacency(problem), problem.blocks.len());
    let height = |node: usize| problem.blocks[node].area.height + SPACING;
    let width: f64 = problem
        .blocks
        .iter()
        .map(|block| f64::from(block.area.width + CHANNEL))
        .sum();
    let total_height: f64 = (0..count).map(|node| f64::from(height(node))).sum();
    let max_columns = ((total_height * ASPECT * count as f64 / width.max(1.0))
        .sqrt()
        .ceil() as usize)
        .max(3);

    let (mut columns, mut heights) = (vec![Vec::new(); max_columns], vec![0; max_columns]);
    for mut part in layers(&adjacent) {
        part.sort_by_key(|(_, layer)| *layer);
        let first = part[0].1;
        let span = (first.abs_diff(part[part.len() - 1].1) as usize + 1).min(max_columns);
        let start = (0..=max_columns - span)
            .min_by_key(|start| heights[*start..][..span].iter().max())
            .unwrap_or(0);
        for (node, layer) in part {
            // Layers beyond the last column fold back, so that a long chain makes no ribbon.
            let folded = layer.abs_diff(first) as usize % (2 * max_columns - 2);
            let column = start + folded.min(2 * max_columns - 2 - folded);
            columns[column].push(node);
            heights[column] += height(node);
        }
    }
    columns.retain(|column| !column.is_empty());
    let mut arrangement = Arrangement {
        columns,
        loops: vec![Side::Right; problem.edges.len()],
    };
    untangle(&mut arrangement, problem, &adjacent);
    arrangement
}

/// Sorts each column by where its nodes' neighbours are, from left to right and back.
fn untangle(arrangement: &mut Arrangement, problem: &Problem<'_>, adjacent: &[Vec<usize>]) {
    let count = arrangement.columns.len();
    for column in (0..count)
        .chain((0..count).rev())
        .cycle()
        .take(SWEEPS * count)
    {
        let tops = arrangement.stacked(problem);
        arrangement.columns[column].sort_by_cached_key(|node| {
            let around = adjacent[*node]
                .iter()
                .chain([node])
                .map(|it| tops[*it] + problem.blocks[*it].area.height / 2);
            around.map(i64::from).sum::<i64>() * 16 / (adjacent[*node].len() as i64 + 1)
        });
    }
}

/// With the top of each box. One that has no pin goes beside a neighbour. None if no box has one.
pub fn pinned(
    graph: &Graph,
    problem: &Problem<'_>,
    pins: &Pins,
) -> Option<(Arrangement, Vec<i32>)> {
    let placed = pin_for_each_node(graph, problem, pins)?;
    let mut nodes: Vec<usize> = (0..placed.len()).collect();
    nodes.sort_by_key(|node| (placed[*node].column, placed[*node].top));
    let columns = nodes
        .chunk_by(|one, other| placed[*one].column == placed[*other].column)
        .map(<[_]>::to_vec)
        .collect();
    let arrangement = Arrangement {
        columns,
        loops: vec![Side::Right; problem.edges.len()],
    };
    let mut tops = vec![0; placed.len()];
    for column in &arrangement.columns {
        let mut floor = i32::MIN;
        for node in column {
            tops[*node] = placed[*node].top.max(floor);
            floor = tops[*node] + problem.blocks[*node].area.height + SPACING;
        }
    }
    Some((arrangement, tops))
}

/// `None` if no node has a pin of its own.
fn pin_for_each_node(graph: &Graph, problem: &Problem<'_>, pins: &Pins) -> Option<Vec<Pin>> {
    let own_pin = |node: &Node| pins.by_key.get(&node.key).copied();
    let mut placed: Vec<Option<Pin>> = graph.nodes.iter().map(own_pin).collect();
    let fallback = *placed.iter().flatten().next()?;

    let pinned: Vec<usize> = (0..placed.len())
        .filter(|node| placed[*node].is_some())
        .collect();
    let adjacent = adjacency(problem);
    let reached = breadth_first(&pinned, &adjacent, &mut vec![false; placed.len()]);
    for (node, _) in reached.into_iter().skip(pinned.len()) {
        let Some(neighbour) = adjacent[node].iter().find_map(|other| placed[*other]) else {
            continue;
        };
        // On whichever side of the neighbour has fewer boxes.
        let boxes_in = |column| {
            placed
                .iter()
                .flatten()
                .filter(|it| it.column == column)
                .count()
        };
        let (left, right) = (neighbour.column - 1, neighbour.column + 1);
        let column = if boxes_in(left) < boxes_in(right) {
            left
        } else {
            right
        };
        placed[node] = Some(Pin {
            column,
            ..neighbour
        });
    }
    Some(
        placed
            .into_iter()
            .map(|pin| pin.unwrap_or(fallback))
            .collect(),
    )
}
