//! Improves an arrangement by simulated annealing. Work is counted in steps, never in time, so
//! results repeat.

use super::sketch::{Arrangement, Problem};

/// In the units of `Arrangement::cost`.
const HOTTEST: f64 = 70.0;
const COLDEST: f64 = 4.0;
/// Beyond so many edges, judging every loop's two sides takes too long.
const MOST_EDGES_TO_TURN: usize = 300;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    /// Between a key and the next frame, or for each of a thousand pages.
    Quick,
    /// For a picture to keep.
    Thorough,
}

/// SplitMix64. A crate's generator could change its sequence, and with it every picture.
struct Dice(u64);

impl Dice {
    fn roll(&mut self, sides: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ (mixed >> 31)) % sides as u64) as usize
    }

    fn chance(&mut self, probability: f64) -> bool {
        (self.roll(1 << 20) as f64) < probability * f64::from(1 << 20)
    }
}

impl Arrangement {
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

    fn shaken(&self, problem: &Problem<'_>, dice: &mut Dice) -> Self {
        let (mut next, count) = (self.clone(), problem.blocks.len());
        let node = dice.roll(count);
        let (column, turn) = self.place_of(node);
        match dice.roll(8) {
            0 if !next.loops.is_empty() => {
                let edge = dice.roll(next.loops.len());
                next.loops[edge] = next.loops[edge].opposite();
            }
            1 | 2 => {
                let other = dice.roll(count);
                let (far, far_turn) = self.place_of(other);
                (next.columns[column][turn], next.columns[far][far_turn]) = (other, node);
            }
            _ => {
                next.columns[column].remove(turn);
                next.columns.insert(0, Vec::new());
                next.columns.push(Vec::new());
                let last = next.columns.len() - 1;
                let target =
                    &mut next.columns[(column + 1 + dice.roll(5)).saturating_sub(2).min(last)];
                target.insert(dice.roll(target.len() + 1), node);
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
    // With too few steps to cool down in, heat would only spoil the start.
    let hottest = (HOTTEST * steps as f64 / wanted as f64).max(COLDEST);
    let judge =
        |arrangement: &Arrangement| arrangement.cost(problem, &arrangement.stacked(problem));
    let mut current = (judge(&start), start);
    let (mut best, mut dice) = (current.clone(), Dice(0));
    for step in 0..steps {
        let heat = hottest * (COLDEST / hottest).powf(step as f64 / steps as f64);
        let next = current.1.shaken(problem, &mut dice);
        let cost = judge(&next);
        if dice.chance(((current.0 - cost) / heat).exp()) {
            current = (cost, next);
        }
        if current.0 < best.0 {
            best = current.clone();
        }
    }
    best.1
}

/// Puts each line that stays within a column on the side where it crosses less.
pub fn with_loops_turned(
    problem: &Problem<'_>,
    mut arrangement: Arrangement,
    tops: &[i32],
) -> Arrangement {
    if problem.edges.len() > MOST_EDGES_TO_TURN {
        return arrangement;
    }
    let (mut least, column_of) = (
        arrangement.cost(problem, tops),
        arrangement.sketch(problem, tops).column_of,
    );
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
