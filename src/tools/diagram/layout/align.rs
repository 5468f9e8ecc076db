//! Slides boxes and lanes up and down their columns, in their order, to where lines have least far
//! to go.

use super::sketch::{LEVELS_PER_ROW, SPACING, Sketch, Stop};
use super::{Block, Pins, Side};
use crate::tools::diagram::Edge;

const SWEEPS: usize = 8;

/// How hard each thing pulls. A bend in a long line shows more than one beside a box.
const STAYING: i64 = 1;
const LOOP: i64 = 2;
const LINE: i64 = 4;
const LANE: i64 = 6;
const PINNED: i64 = 1 << 20;

/// The way of a line.
pub struct Course {
    /// The column and the row of each stop.
    pub stops: Vec<(usize, i32)>,
    /// The side by which it leaves its first box.
    pub leaving: Side,
}

/// A box, or the lane of one line through a column.
struct Item {
    column: usize,
    /// Items keep the order of their levels.
    level: i64,
    top: i32,
    height: i32,
    is_box: bool,
    /// Where the user has put it.
    pinned_top: Option<i32>,
    ties: Vec<Tie>,
}

/// A line between two items, which is straight if one's top is `below` so far under the other's.
struct Tie {
    other: usize,
    below: i32,
    weight: i64,
}

/// Where a line meets an item.
#[derive(Clone, Copy)]
struct Anchor {
    item: usize,
    /// From the item's top.
    offset: i32,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Pull {
    towards: i32,
    weight: i64,
}

/// Items that touch, and so move as one.
struct Run {
    /// The position of its first item in the column.
    first: usize,
    /// On `origin`.
    pulls: Vec<Pull>,
    /// Where the column's top would be, if the whole column were packed against this run.
    origin: i32,
}

/// Sets the tops of the blocks, and returns the course of each edge. The blocks come with the tops
/// that the sketch was made from; if the pins are exact, only lanes can move them from there.
pub fn settle(
    edges: &[Edge],
    sketch: &Sketch,
    ports: &[[i32; 2]],
    blocks: &mut [Block],
    pins: &Pins,
) -> Vec<Course> {
    let mut items: Vec<Item> = blocks.iter().map(|block| box_item(block, pins)).collect();
    let chains: Vec<Vec<Anchor>> = (0..edges.len())
        .map(|edge| {
            add_line(
                &mut items,
                &edges[edge],
                &sketch.courses[edge].stops,
                ports[edge],
            )
        })
        .collect();

    let mut order: Vec<usize> = (0..items.len()).collect();
    order.sort_by_key(|item| (items[*item].column, items[*item].level));
    let columns: Vec<&[usize]> = order
        .chunk_by(|one, other| items[*one].column == items[*other].column)
        .collect();
    let back_and_forth = columns.iter().chain(columns.iter().rev()).cycle();
    for column in back_and_forth.take(SWEEPS * columns.len()) {
        slide(column, &mut items);
    }

    for (block, item) in blocks.iter_mut().zip(&items) {
        block.area.y = item.top;
    }
    let stop = |anchor: &Anchor| {
        let item = &items[anchor.item];
        (item.column, item.top + anchor.offset)
    };
    let courses = chains
        .iter()
        .zip(&sketch.courses)
        .map(|(chain, rough)| Course {
            stops: chain.iter().map(stop).collect(),
            leaving: rough.leaving,
        });
    courses.collect()
}

fn box_item(block: &Block, pins: &Pins) -> Item {
    let top = block.area.y;
    Item {
        column: block.column,
        level: i64::from(top + 1) * LEVELS_PER_ROW,
        top,
        height: block.area.height,
        is_box: true,
        pinned_top: pins.are_exact.then_some(top),
        ties: Vec::new(),
    }
}

/// Adds a lane in each column that a line passes, and ties each of its items to the next.
fn add_line(items: &mut Vec<Item>, edge: &Edge, stops: &[Stop], ports: [i32; 2]) -> Vec<Anchor> {
    let anchor = |item, offset| Anchor { item, offset };
    let mut chain = vec![anchor(edge.from.node, ports[0])];
    for lane in &stops[1..stops.len() - 1] {
        chain.push(anchor(items.len(), 0));
        items.push(Item {
            column: lane.column,
            level: lane.level,
            top: (lane.level / LEVELS_PER_ROW) as i32,
            height: 1,
            is_box: false,
            pinned_top: None,
            ties: Vec::new(),
        });
    }
    chain.push(anchor(edge.to.node, ports[1]));

    let weight = match stops {
        [from, to] if from.column == to.column => LOOP,
        [_, _] => LINE,
        _ => LANE,
    };
    for pair in chain.windows(2).filter(|pair| pair[0].item != pair[1].item) {
        for (own, other) in [(pair[0], pair[1]), (pair[1], pair[0])] {
            items[own.item].ties.push(Tie {
                other: other.item,
                below: other.offset - own.offset,
                weight,
            });
        }
    }
    chain
}

/// Gives one column its best places while the others stand still, by pooling neighbours that would
/// overlap.
fn slide(column: &[usize], items: &mut [Item]) {
    let mut runs: Vec<Run> = Vec::new();
    // Of each item from the top of the column, if that were packed.
    let mut offsets = Vec::new();
    let mut offset = 0;
    for (position, id) in column.iter().enumerate() {
        let item = &items[*id];
        let pull = |top: i32, weight| Pull {
            towards: top - offset,
            weight,
        };
        let own = match item.pinned_top {
            Some(top) => pull(top, PINNED),
            None => pull(item.top, STAYING),
        };
        let of_lines = item
            .ties
            .iter()
            .map(|tie| pull(items[tie.other].top + tie.below, tie.weight));
        let mut pulls: Vec<Pull> = of_lines.chain([own]).collect();

        let mut run = Run {
            first: position,
            origin: weighted_median(&mut pulls),
            pulls,
        };
        while let Some(mut above) = runs.pop_if(|above| above.origin > run.origin) {
            above.pulls.append(&mut run.pulls);
            above.origin = weighted_median(&mut above.pulls);
            run = above;
        }
        runs.push(run);

        offsets.push(offset);
        offset += item.height;
        if item.is_box
            && column
                .get(position + 1)
                .is_some_and(|next| items[*next].is_box)
        {
            offset += SPACING;
        }
    }

    let mut end = column.len();
    for run in runs.iter().rev() {
        for position in run.first..end {
            items[column[position]].top = run.origin + offsets[position];
        }
        end = run.first;
    }
}

fn weighted_median(pulls: &mut [Pull]) -> i32 {
    pulls.sort();
    let mut to_half: i64 = pulls.iter().map(|pull| pull.weight).sum::<i64>() / 2;
    for pull in pulls {
        to_half -= pull.weight;
        if to_half < 0 {
            return pull.towards;
        }
    }
    0
}
