//! First arrangements: in layers around the best connected node, or as the pins have it.

use std::cmp::Reverse;

use super::sketch::{ASPECT, Arrangement, CHANNEL, Problem, SPACING};
use super::{Pin, Pins, Side};
use crate::tools::diagram::Graph;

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
fn reach(starts: &[usize], adjacent: &[Vec<usize>], seen: &mut [bool]) -> Vec<(usize, i32)> {
    let mut visit = |node: &&usize| !std::mem::replace(&mut seen[**node], true);
    let mut found: Vec<(usize, i32)> = starts
        .iter()
        .filter(&mut visit)
        .map(|node| (*node, 0))
        .collect();
    let mut next = 0;
    while let Some((node, distance)) = found.get(next).copied() {
        found.extend(
            adjacent[node]
                .iter()
                .filter(&mut visit)
                .map(|other| (*other, distance + 1)),
        );
        next += 1;
    }
    found
}

/// Each connected part, with a layer for each node. No edge skips a layer. The branches that only
/// the hub joins are shared out between its two sides.
fn layers(adjacent: &[Vec<usize>]) -> Vec<Vec<(usize, i32)>> {
    let mut hubs: Vec<usize> = (0..adjacent.len()).collect();
    hubs.sort_by_key(|node| Reverse(adjacent[*node].len()));
    let (mut seen, mut branched, mut parts) =
        (vec![false; hubs.len()], vec![false; hubs.len()], Vec::new());
    let mut signs = vec![0; hubs.len()];
    for hub in hubs {
        if std::mem::replace(&mut branched[hub], true) {
            continue;
        }
        let mut branches: Vec<_> = adjacent[hub]
            .iter()
            .map(|node| reach(&[*node], adjacent, &mut branched))
            .collect();
        branches.sort_by_key(|branch| Reverse(branch.len()));
        let mut balance = 0;
        for branch in branches {
            let sign = if balance > 0 { -1 } else { 1 };
            balance += sign * super::cells(branch.len());
            branch.iter().for_each(|(node, _)| signs[*node] = sign);
        }
        parts.push(
            reach(&[hub], adjacent, &mut seen)
                .into_iter()
                .map(|(it, far)| (it, far * signs[it]))
                .collect(),
        );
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
    let tall: f64 = (0..count).map(|node| f64::from(height(node))).sum();
    let most = ((tall * ASPECT * count as f64 / width.max(1.0))
        .sqrt()
        .ceil() as usize)
        .max(3);
    let (mut columns, mut heights) = (vec![Vec::new(); most], vec![0; most]);
    for mut part in layers(&adjacent) {
        part.sort_by_key(|(_, layer)| *layer);
        let first = part[0].1;
        let span = (first.abs_diff(part[part.len() - 1].1) as usize + 1).min(most);
        let start = (0..=most - span)
            .min_by_key(|start| heights[*start..][..span].iter().max())
            .unwrap_or(0);
        for (node, layer) in part {
            // Layers beyond the last column fold back, so that a long chain makes no ribbon.
            let folded = layer.abs_diff(first) as usize % (2 * most - 2);
            let column = start + folded.min(2 * most - 2 - folded);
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
    let mut placed: Vec<Option<Pin>> = graph
        .nodes
        .iter()
        .map(|node| pins.by_key.get(&node.key).copied())
        .collect();
    let known: Vec<usize> = (0..placed.len())
        .filter(|node| placed[*node].is_some())
        .collect();
    let (adjacent, spare) = (adjacency(problem), placed[*known.first()?]?);
    for (node, _) in reach(&known, &adjacent, &mut vec![false; placed.len()])
        .into_iter()
        .skip(known.len())
    {
        let crowd = |column: &i32| {
            placed
                .iter()
                .flatten()
                .filter(|pin| pin.column == *column)
                .count()
        };
        placed[node] = adjacent[node]
            .iter()
            .find_map(|other| placed[*other])
            .and_then(|beside| {
                Some(Pin {
                    column: [beside.column + 1, beside.column - 1]
                        .into_iter()
                        .min_by_key(crowd)?,
                    ..beside
                })
            });
    }
    let placed: Vec<Pin> = placed.into_iter().map(|pin| pin.unwrap_or(spare)).collect();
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
