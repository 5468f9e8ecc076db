//! An arrangement of boxes in columns, and a rough course for each line, which is enough to judge
//! it by.

use super::{Block, Side};
use crate::tools::diagram::{Edge, Relation};

/// Rows between two boxes of a column.
pub const SPACING: i32 = 1;
/// A guess at the width of a channel.
pub const CHANNEL: i32 = 14;
/// How many cells a picture should be wide for each that it is high. A cell is more than twice as
/// high as wide.
pub const ASPECT: f64 = 3.6;

/// What each flaw costs, against one row that a line goes up or down.
const CROSSING: f64 = 55.0;
const PASSED_COLUMN: f64 = 45.0;
const LOOP: f64 = 22.0;
const SUBCLASS_NOT_TO_THE_RIGHT: f64 = 18.0;
/// For each column to the right of a box that has no line, and each box with lines under it.
const ISOLATED_BOX_IN_THE_WAY: f64 = 8.0;

/// Levels are finer than rows, to keep apart the lanes that share a gap.
pub const LEVELS_PER_ROW: i64 = 1 << 16;

/// What is to be laid out.
pub struct Problem<'a> {
    pub edges: &'a [Edge],
    pub blocks: &'a [Block],
}

#[derive(Clone)]
pub struct Arrangement {
    /// The nodes of each, from the top. None is empty.
    pub columns: Vec<Vec<usize>>,
    /// For each edge, the side on which it loops while both its ends are in one column.
    pub loops: Vec<Side>,
}

/// Where a line leaves a box, passes a column or arrives.
#[derive(Clone, Copy)]
pub struct Stop {
    pub column: usize,
    pub level: i64,
}

pub struct Sketch {
    pub column_of: Vec<usize>,
    /// For each edge.
    pub courses: Vec<RoughCourse>,
}

pub struct RoughCourse {
    pub stops: Vec<Stop>,
    /// The side by which the line leaves its first box.
    pub leaving: Side,
}

impl Arrangement {
    fn height(column: &[usize], problem: &Problem<'_>) -> i32 {
        column
            .iter()
            .map(|node| problem.blocks[*node].area.height + SPACING)
            .sum()
    }

    /// The top of each box, with the columns packed and centred on each other.
    pub fn stacked(&self, problem: &Problem<'_>) -> Vec<i32> {
        let mut tops = vec![0; problem.blocks.len()];
        for column in &self.columns {
            let mut y = -Self::height(column, problem) / 2;
            for node in column {
                tops[*node] = y;
                y += problem.blocks[*node].area.height + SPACING;
            }
        }
        tops
    }

    pub fn sketch(&self, problem: &Problem<'_>, tops: &[i32]) -> Sketch {
        let mut column_of = vec![0; tops.len()];
        for (position, column) in self.columns.iter().enumerate() {
            for node in column {
                column_of[*node] = position;
            }
        }
        let course = |(edge, looping): (&Edge, &Side)| {
            let [from, to] = edge.ends().map(|end| Stop {
                column: column_of[end.node],
                level: i64::from(tops[end.node] + problem.blocks[end.node].offset(end.row))
                    * LEVELS_PER_ROW,
            });
            let span = from.column.abs_diff(to.column);
            let side = if from.column < to.column {
                Side::Right
            } else {
                Side::Left
            };
            let lane = |step: usize| {
                let column = if side == Side::Right {
                    from.column + step
                } else {
                    from.column - step
                };
                let straight = from.level + (to.level - from.level) * step as i64 / span as i64;
                Stop {
                    column,
                    level: nearest_gap(&self.columns[column], problem, tops, straight),
                }
            };
            let stops = std::iter::once(from)
                .chain((1..span).map(lane))
                .chain([to])
                .collect();
            let leaving = if span == 0 { *looping } else { side };
            RoughCourse { stops, leaving }
        };
        let courses = problem.edges.iter().zip(&self.loops).map(course).collect();
        Sketch { column_of, courses }
    }

    pub fn cost(&self, problem: &Problem<'_>, tops: &[i32]) -> f64 {
        let sketch = self.sketch(problem, tops);
        let lines: f64 = problem
            .edges
            .iter()
            .zip(&sketch.courses)
            .map(|(edge, it)| line_cost(edge, &it.stops))
            .sum();
        lines
            + self.size_cost(problem)
            + CROSSING * sketch.crossings() as f64
            + ISOLATED_BOX_IN_THE_WAY * self.isolated_boxes_in_the_way(problem) as f64
    }

    /// Least for a picture that is small, and of the wanted aspect.
    fn size_cost(&self, problem: &Problem<'_>) -> f64 {
        let (mut width, mut height) = (0, 0);
        for column in &self.columns {
            let widths = column.iter().map(|node| problem.blocks[*node].area.width);
            width += widths.max().unwrap_or(0) + CHANNEL;
            height = height.max(Self::height(column, problem));
        }
        let (width, height) = (f64::from(width), ASPECT * f64::from(height));
        (width.max(height) + (width + height) / 4.0) * (problem.blocks.len() as f64).sqrt() / 4.0
    }

    fn isolated_boxes_in_the_way(&self, problem: &Problem<'_>) -> usize {
        let mut is_joined = vec![false; problem.blocks.len()];
        for edge in problem.edges {
            (is_joined[edge.from.node], is_joined[edge.to.node]) = (true, true);
        }
        let mut count = 0;
        for (to_the_right, column) in self.columns.iter().rev().enumerate() {
            let mut under = 0;
            for node in column.iter().rev() {
                if is_joined[*node] {
                    under += 1
                } else {
                    count += to_the_right + under
                }
            }
        }
        count
    }
}

/// The level at which a line that wants to pass a column at `wanted` can do so.
fn nearest_gap(column: &[usize], problem: &Problem<'_>, tops: &[i32], wanted: i64) -> i64 {
    let level = |row: i32| i64::from(row) * LEVELS_PER_ROW;
    let below = column.partition_point(|node| {
        level(tops[*node] + problem.blocks[*node].area.height / 2) <= wanted
    });
    let floor = below
        .checked_sub(1)
        .map(|it| column[it])
        .map(|it| level(tops[it] + problem.blocks[it].area.height));
    let ceiling = column.get(below).map(|node| level(tops[*node] - 1));
    let gap = wanted
        .max(floor.unwrap_or(wanted))
        .min(ceiling.unwrap_or(i64::MAX));
    gap + (wanted - gap) / (LEVELS_PER_ROW / 16)
}

fn line_cost(edge: &Edge, stops: &[Stop]) -> f64 {
    let (from, to) = (stops[0].column, stops[stops.len() - 1].column);
    let rows = stops
        .windows(2)
        .map(|hop| (hop[0].level - hop[1].level).abs())
        .sum::<i64>()
        / LEVELS_PER_ROW;
    let is_loop = from == to && edge.from.node != edge.to.node;
    let cost =
        rows as f64 + PASSED_COLUMN * (stops.len() - 2) as f64 + if is_loop { LOOP } else { 0.0 };
    match edge.relation {
        Relation::Association => cost,
        Relation::Composition => 2.0 * cost,
        Relation::Inheritance if from > to => 1.5 * cost,
        Relation::Inheritance => 1.5 * cost + SUBCLASS_NOT_TO_THE_RIGHT,
    }
}

/// The channel that a line takes from one stop to the next, and the wall of it that each stop is
/// in. A channel has the number of the column to its right.
pub fn hop(from: usize, to: usize, leaving: Side) -> (usize, [Side; 2]) {
    let wall = leaving.opposite();
    (
        from + usize::from(leaving == Side::Right),
        [wall, if from == to { wall } else { leaving }],
    )
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Chord {
    channel: usize,
    start: i64,
    end: i64,
}

impl Sketch {
    /// Going down a channel's left wall and up its right one makes a ring, of which the hops are
    /// chords. Two chords cross if their ends alternate.
    fn crossings(&self) -> usize {
        let on_ring = |wall: Side, stop: Stop| {
            if wall == Side::Left {
                stop.level
            } else {
                i64::MAX / 2 - stop.level
            }
        };
        let mut chords = Vec::new();
        for RoughCourse { stops, leaving } in &self.courses {
            for pair in stops.windows(2) {
                let (channel, walls) = hop(pair[0].column, pair[1].column, *leaving);
                let (one, other) = (on_ring(walls[0], pair[0]), on_ring(walls[1], pair[1]));
                chords.push(Chord {
                    channel,
                    start: one.min(other),
                    end: one.max(other),
                });
            }
        }
        chords.sort_unstable();

        let mut crossings = 0;
        for (position, chord) in chords.iter().enumerate() {
            crossings += chords[position + 1..]
                .iter()
                .take_while(|other| other.channel == chord.channel && other.start < chord.end)
                .filter(|other| other.start > chord.start && other.end > chord.end)
                .count();
        }
        crossings
    }
}
