//! Boxes stand in columns, and lines run in the channels between the columns, so none can cross a
//! box.
//!
//! 1. `initial` and `anneal` choose each box's column, and its turn in it.
//! 2. `ports` gives each end of a line a row on one side of its box.
//! 3. `align` slides the boxes, and the lanes in which long lines pass a column, until lines are as
//!    straight as they get.
//! 4. `channel` gives each line that must still go up or down a track, and `route` joins it all up.

mod align;
mod anneal;
mod block;
mod channel;
mod initial;
mod ports;
mod route;
mod sketch;

use std::collections::BTreeMap;
use std::ops::Range;

pub use anneal::Effort;
pub use block::Block;
use sketch::Problem;

use super::Graph;

/// In cells.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Point {
    pub x: i32,
    pub y: i32,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Area {
    pub x: i32,
    pub y: i32,
    pub width: i32,
    pub height: i32,
}

/// Where a box is wanted. Only the order of the columns' numbers counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Pin {
    pub column: i32,
    pub top: i32,
}

/// With none, the layout is automatic.
#[derive(Clone, Default, PartialEq)]
pub struct Pins {
    pub by_key: BTreeMap<String, Pin>,
    /// The user has placed the boxes. Otherwise they keep only their order, and slide to make
    /// lines straight.
    pub are_exact: bool,
}

#[derive(Clone, Default)]
pub struct Diagram {
    pub graph: Graph,
    /// One for each node.
    pub blocks: Vec<Block>,
    /// For each edge, the cell beside its first box, its corners, and the cell beside its second
    /// box.
    pub lines: Vec<Vec<Point>>,
    pub columns: Vec<Range<i32>>,
    pub bounds: Area,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Side {
    Left,
    Right,
}

fn cells(count: usize) -> i32 {
    count.try_into().unwrap_or(i32::MAX)
}

impl Side {
    fn opposite(self) -> Self {
        match self {
            Self::Left => Self::Right,
            Self::Right => Self::Left,
        }
    }
}

impl Area {
    /// The first column that is past it.
    pub fn right(self) -> i32 {
        self.x + self.width
    }

    pub fn bottom(self) -> i32 {
        self.y + self.height
    }

    pub fn contains(self, Point { x, y }: Point) -> bool {
        (self.x..self.right()).contains(&x) && (self.y..self.bottom()).contains(&y)
    }

    pub fn intersects(self, other: Self) -> bool {
        self.x < other.right()
            && other.x < self.right()
            && self.y < other.bottom()
            && other.y < self.bottom()
    }

    /// The least that holds both cells.
    pub fn between(one: Point, other: Point) -> Self {
        let (width, height) = ((one.x - other.x).abs() + 1, (one.y - other.y).abs() + 1);
        Self {
            x: one.x.min(other.x),
            y: one.y.min(other.y),
            width,
            height,
        }
    }

    fn union(self, other: Self) -> Self {
        let (x, y) = (self.x.min(other.x), self.y.min(other.y));
        Self {
            x,
            y,
            width: self.right().max(other.right()) - x,
            height: self.bottom().max(other.bottom()) - y,
        }
    }
}

impl Diagram {
    /// The same graph and pins always give the same diagram.
    pub fn new(graph: Graph, pins: &Pins, effort: Effort) -> Self {
        let mut blocks: Vec<Block> = graph.nodes.iter().map(Block::of).collect();
        let problem = Problem {
            edges: &graph.edges,
            blocks: &blocks,
        };
        let (arrangement, tops) = initial::pinned(&graph, &problem, pins).unwrap_or_else(|| {
            let arrangement = anneal::improved(&problem, initial::layered(&problem), effort);
            let tops = arrangement.stacked(&problem);
            (arrangement, tops)
        });
        let arrangement = anneal::with_loops_turned(&problem, arrangement, &tops);

        let sketch = arrangement.sketch(&problem, &tops);
        let ports = ports::assign(&graph.edges, &sketch, &mut blocks);
        for ((block, top), column) in blocks.iter_mut().zip(tops).zip(&sketch.column_of) {
            (block.area.y, block.column) = (top, *column);
        }
        let courses = align::settle(&graph.edges, &sketch, &ports, &mut blocks, pins);
        let (lines, columns) = route::join(&graph.edges, &courses, &mut blocks);

        let corners = lines
            .iter()
            .flatten()
            .map(|point| Area::between(*point, *point));
        let bounds = blocks
            .iter()
            .map(|block| block.area)
            .chain(corners)
            .reduce(Area::union)
            .unwrap_or_default();
        Self {
            graph,
            blocks,
            lines,
            columns,
            bounds,
        }
    }

    /// The pins that keep every box where it is.
    pub fn exact_pins(&self) -> Pins {
        let pin = |block: &Block| Pin {
            column: cells(block.column),
            top: block.area.y,
        };
        let keys = self.graph.nodes.iter().map(|node| node.key.clone());
        Pins {
            by_key: keys.zip(self.blocks.iter().map(pin)).collect(),
            are_exact: true,
        }
    }

    /// For each end of an edge, its cell, and the step along the row that leads away from its box.
    pub fn tips(&self, edge: usize) -> [(Point, i32); 2] {
        let (line, [from, to]) = (&self.lines[edge], self.graph.edges[edge].ends());
        [(line[0], from), (line[line.len() - 1], to)].map(|(at, end)| {
            let is_left_of_box = at.x < self.blocks[end.node].area.x;
            (at, if is_left_of_box { -1 } else { 1 })
        })
    }
}
