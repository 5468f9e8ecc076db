//! Improves an arrangement by simulated annealing. Work is counted in steps, never in time, so
//! results repeat.

use super::sketch::{Arrangement, Problem};

/// In the units of `Arrangement::cost`.
const MAX_TEMPERATURE: f64 = 70.0;
const MIN_TEMPERATURE: f64 = 4.0;
/// Beyond so many edges, judging every loop's two sides takes too long.
const MAX_EDGES_TO_TURN: usize = 300;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    /// Between a key and the next frame, or for each of a thousand pages.
    Quick,
    /// For a picture to keep.
    Thorough,
}

/// SplitMix64. A crate's generator could change its sequence, and with it every picture.
struct Random(u64);

impl Random {
    fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ (mixed >> 31)) % limit as u64) as usize
    }

    fn chance(&mut self, probability: f64) -> bool {
        (self.below(1 << 20) as f64) < probability * f64::from(1 << 20)
    }
}

impl Arrangement {
    /// The node's column, and its position in that.
    fn place_of(&self, node: usize) -> (usize, usize) {
        let within = |(column, nodes): (usize, &Vec<usize>)| {
            Some((column, nodes.iter().position(|it| *it == node)?))
        };
        self.columns
            .iter()
            .enumerate()
            .find_map(within)
            .unwrap_or_default()
    }

    /// With one random change: a loop turned, two boxes swapped, or a box moved to a near column.
    fn perturbed(&self, problem: &Problem<'_>, random: &mut Random) -> Self {
        let mut next = self.clone();
        let count = problem.blocks.len();
        let node = random.below(count);
        let (column, position) = self.place_of(node);
        match random.below(8) {
            0 if !next.loops.is_empty() => {
                let edge = random.below(next.loops.len());
                next.loops[edge] = next.loops[edge].opposite();
            }
            1 | 2 => {
                let other = random.below(count);
                let (far, far_position) = self.place_of(other);
                (
                    next.columns[column][position],
                    next.columns[far][far_position],
                ) = (other, node);
            }
            _ => {
                next.columns[column].remove(position);
                next.columns.insert(0, Vec::new());
                next.columns.push(Vec::new());
                let last = next.columns.len() - 1;
                // Up to two columns to either side, which may be one of the new empty ones.
                let target = (column + 1 + random.below(5)).saturating_sub(2).min(last);
                let target = &mut next.columns[target];
                target.insert(random.below(target.len() + 1), node);
                next.columns.retain(|column| !column.is_empty());
            }
        }
        next
    }
}

pub fn improved(problem: &Problem<'_>, start: Arrangement, effort: Effort) -> Arrangement {
    let (nodes, edges) = (problem.blocks.len(), problem.edges.len());
    let (rounds, work) = match effort {
        Effort::Quick => (12, 120_000),
        Effort::Thorough => (80, 2_500_000),
    };
    let wanted = rounds * nodes * nodes;
    let steps = wanted.min(work / (1 + nodes + edges + edges * edges / 200));
    if nodes < 2 || steps < nodes {
        return start;
    }
    // With too few steps to cool down in, a high temperature would only spoil the start.
    let hottest = (MAX_TEMPERATURE * steps as f64 / wanted as f64).max(MIN_TEMPERATURE);

    let cost_of = |it: &Arrangement| it.cost(problem, &it.stacked(problem));
    let (mut current_cost, mut current) = (cost_of(&start), start);
    let (mut best_cost, mut best) = (current_cost, current.clone());
    let mut random = Random(0);
    for step in 0..steps {
        let temperature = hottest * (MIN_TEMPERATURE / hottest).powf(step as f64 / steps as f64);
        let next = current.perturbed(problem, &mut random);
        let cost = cost_of(&next);
        if random.chance(((current_cost - cost) / temperature).exp()) {
            (current_cost, current) = (cost, next);
        }
        if current_cost < best_cost {
            (best_cost, best) = (current_cost, current.clone());
        }
    }
    best
}

/// Puts each line that stays within a column on the side where it crosses less.
pub fn with_loops_turned(
    problem: &Problem<'_>,
    mut arrangement: Arrangement,
    tops: &[i32],
) -> Arrangement {
    if problem.edges.len() > MAX_EDGES_TO_TURN {
        return arrangement;
    }
    let mut least = arrangement.cost(problem, tops);
    let column_of = arrangement.sketch(problem, tops).column_of;
    let loops = problem
        .edges
        .iter()
        .enumerate()
        .filter(|(_, it)| column_of[it.from.node] == column_of[it.to.node]);
    for (edge, _) in loops {
        let side = arrangement.loops[edge];
        arrangement.loops[edge] = side.opposite();
        match arrangement.cost(problem, tops) {
            cost if cost < least => least = cost,
            _ => arrangement.loops[edge] = side,
        }
    }
    arrangement
}
