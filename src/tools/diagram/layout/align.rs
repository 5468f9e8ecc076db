//! Slides boxes and lanes up and down their columns, in their order, to where lines have least far
//! to go.

use super::sketch::{LEVELS_PER_ROW, SPACING, Sketch};
use super::{Block, Side};
use crate::tools::diagram::Edge;

const SWEEPS: usize = 8;

/// How hard each thing pulls. A bend in a long line shows more than one beside a box.
const STAYING: i64 = 1;
const LOOP: i64 = 2;
const LINE: i64 = 4;
const LANE: i64 = 6;
const PINNED: i64 = 1 << 20;

/// The column and the row of each of a line's stops, and the side by which it leaves its first box.
pub struct Course {
    pub stops: Vec<(usize, i32)>,
    pub leaving: Side,
}

/// A box, or the lane of one line through a column.
struct Item {
    top: i32,
    height: i32,
    /// Another item, how far below that one's top this one's should be, and the weight of that.
    ties: Vec<(usize, i32, i64)>,
}

/// Items that touch, and so move as one.
struct Run {
    first: usize,
    /// For the top of the column, if it were packed: wishes and their weights.
    wishes: Vec<(i32, i64)>,
    origin: i32,
}

fn median(wishes: &mut [(i32, i64)]) -> i32 {
    wishes.sort();
    let mut left: i64 = wishes.iter().map(|(_, weight)| weight).sum::<i64>() / 2;
    let is_past_half = |(_, weight): &&(i32, i64)| {
        left -= weight;
        left < 0
    };
    wishes
        .iter()
        .find(is_past_half)
        .map_or(0, |(wish, _)| *wish)
}

/// The best places for one column while the others stand still, found by pooling neighbours that
/// would overlap.
fn slide(column: &[usize], items: &mut [Item], boxes: usize, pinned: Option<&[Block]>) {
    let (mut runs, mut offsets, mut offset) = (Vec::<Run>::new(), Vec::new(), 0);
    for (turn, id) in column.iter().enumerate() {
        let item = &items[*id];
        let own = pinned
            .and_then(|blocks| blocks.get(*id))
            .map_or((item.top, STAYING), |it| (it.area.y, PINNED));
        let wishes = item
            .ties
            .iter()
            .map(|(other, below, weight)| (items[*other].top + below, *weight))
            .chain([own]);
        let mut wishes: Vec<(i32, i64)> =
            wishes.map(|(top, weight)| (top - offset, weight)).collect();
        let mut run = Run {
            first: turn,
            origin: median(&mut wishes),
            wishes,
        };
        while let Some(mut above) = runs.pop_if(|above| above.origin > run.origin) {
            above.wishes.append(&mut run.wishes);
            run = Run {
                origin: median(&mut above.wishes),
                ..above
            };
        }
        runs.push(run);
        offsets.push(offset);
        let is_between_boxes =
            *id < boxes && column.get(turn + 1).is_some_and(|next| *next < boxes);
        offset += item.height + if is_between_boxes { SPACING } else { 0 };
    }
    let mut end = column.len();
    for run in runs.iter().rev() {
        (run.first..end).for_each(|turn| items[column[turn]].top = run.origin + offsets[turn]);
        end = run.first;
    }
}

/// The blocks come with the tops that the sketch was made from, which only lanes can move if they
/// are `exact`.
pub fn settle(
    edges: &[Edge],
    sketch: &Sketch,
    ports: &[[i32; 2]],
    blocks: &mut [Block],
    exact: bool,
) -> Vec<Course> {
    let boxes = blocks.len();
    let mut items: Vec<Item> = blocks
        .iter()
        .map(|block| Item {
            top: block.area.y,
            height: block.area.height,
            ties: Vec::new(),
        })
        .collect();
    let mut order: Vec<(usize, i64, usize)> = (blocks.iter().enumerate())
        .map(|(id, block)| {
            (
                block.column,
                i64::from(block.area.y + 1) * LEVELS_PER_ROW,
                id,
            )
        })
        .collect();
    let mut chains = Vec::new();
    for ((edge, (stops, _)), [start, end]) in edges.iter().zip(&sketch.courses).zip(ports) {
        let mut chain = vec![(edge.from.node, *start)];
        for lane in &stops[1..stops.len() - 1] {
            chain.push((items.len(), 0));
            order.push((lane.column, lane.level, items.len()));
            items.push(Item {
                top: (lane.level / LEVELS_PER_ROW) as i32,
                height: 1,
                ties: Vec::new(),
            });
        }
        chain.push((edge.to.node, *end));
        let weight = match stops.len() {
            2 if stops[0].column == stops[1].column => LOOP,
            2 => LINE,
            _ => LANE,
        };
        for pair in chain.windows(2).filter(|pair| pair[0].0 != pair[1].0) {
            let [(one, own), (other, far)] = [pair[0], pair[1]];
            items[one].ties.push((other, far - own, weight));
            items[other].ties.push((one, own - far, weight));
        }
        chains.push(chain);
    }
    order.sort_unstable();
    let columns: Vec<Vec<usize>> = order
        .chunk_by(|one, other| one.0 == other.0)
        .map(|column| column.iter().map(|it| it.2).collect())
        .collect();
    for column in columns
        .iter()
        .chain(columns.iter().rev())
        .cycle()
        .take(SWEEPS * columns.len())
    {
        slide(column, &mut items, boxes, exact.then_some(blocks));
    }
    blocks
        .iter_mut()
        .zip(&items)
        .for_each(|(block, item)| block.area.y = item.top);
    let course = |(chain, (stops, leaving)): (&Vec<(usize, i32)>, &(Vec<_>, Side))| {
        let rows = chain.iter().map(|(item, offset)| items[*item].top + offset);
        Course {
            stops: stops
                .iter()
                .map(|stop: &super::sketch::Stop| stop.column)
                .zip(rows)
                .collect(),
            leaving: *leaving,
        }
    };
    chains.iter().zip(&sketch.courses).map(course).collect()
}
