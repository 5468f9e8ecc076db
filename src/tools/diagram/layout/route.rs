//! Makes each channel as wide as its tracks and labels need, puts the columns between them, and
//! joins up the lines.

use std::collections::HashMap;
use std::ops::Range;

use super::align::Course;
use super::channel::{self, Net, Passage};
use super::sketch::hop;
use super::{Block, Point, Side, cells};
use crate::tools::diagram::Edge;

/// Up to so many tracks have a free cell between them.
const ROOMY: usize = 24;
/// Between columns that no line joins.
const NARROWEST: i32 = 4;

#[derive(Default)]
struct Channel {
    nets: Vec<Net>,
    /// The net that ends at a row of a wall.
    arrivals: HashMap<(Side, i32), usize>,
    /// What tips and labels take up along each wall.
    margins: [i32; 2],
    passages: Vec<Passage>,
    first_track: i32,
    pitch: i32,
}

/// A line's way through one channel.
struct Hop {
    channel: usize,
    net: usize,
    walls: [Side; 2],
    rows: [i32; 2],
}

impl Channel {
    fn add(&mut self, walls: [Side; 2], rows: [i32; 2]) -> usize {
        let net = *self.arrivals.entry((walls[1], rows[1])).or_insert_with(|| {
            let mut net = Net::default();
            net.0[walls[1] as usize].push(rows[1]);
            self.nets.push(net);
            self.nets.len() - 1
        });
        self.nets[net].0[walls[0] as usize].push(rows[0]);
        net
    }

    /// Returns where the next column starts.
    fn lay(&mut self, start: i32) -> i32 {
        let (passages, tracks) = channel::route(&self.nets);
        (self.passages, self.first_track) = (passages, start + self.margins[0].max(1));
        self.pitch = if tracks <= ROOMY { 2 } else { 1 };
        let tracks = (cells(tracks) - 1).max(0) * self.pitch + 1;
        (self.first_track + tracks + self.margins[1].max(1)).max(start + NARROWEST)
    }

    fn corners(&self, hop: &Hop) -> Vec<Point> {
        let (passage, [start, end]) = (self.passages[hop.net], hop.rows);
        let [near, far] = hop
            .walls
            .map(|wall| self.first_track + self.pitch * cells(passage.tracks[wall as usize]));
        let corners = match passage.dogleg.filter(|_| near != far) {
            Some(row) => vec![(near, start), (near, row), (far, row), (far, end)],
            None if start == end => Vec::new(),
            None => vec![(near, start), (near, end)],
        };
        corners.into_iter().map(|(x, y)| Point { x, y }).collect()
    }
}

/// Gives the blocks their place from the left. Returns the lines, and what each column spans.
pub fn join(
    edges: &[Edge],
    courses: &[Course],
    blocks: &mut [Block],
) -> (Vec<Vec<Point>>, Vec<Range<i32>>) {
    let mut widths = vec![
        0;
        blocks
            .iter()
            .map(|block| block.column + 1)
            .max()
            .unwrap_or(0)
    ];
    blocks
        .iter()
        .for_each(|block| widths[block.column] = block.area.width.max(widths[block.column]));
    let mut channels: Vec<Channel> = (0..=widths.len()).map(|_| Channel::default()).collect();
    let mut ways: Vec<Vec<Hop>> = Vec::new();
    for (edge, course) in edges.iter().zip(courses) {
        let through = |pair: &[(usize, i32)]| {
            let ((channel, walls), rows) = (
                hop(pair[0].0, pair[1].0, course.leaving),
                [pair[0].1, pair[1].1],
            );
            Hop {
                channel,
                net: channels[channel].add(walls, rows),
                walls,
                rows,
            }
        };
        let way: Vec<Hop> = course.stops.windows(2).map(through).collect();
        for (which, (end, hop)) in edge
            .ends()
            .into_iter()
            .zip([&way[0], &way[way.len() - 1]])
            .enumerate()
        {
            // The tip, and the count with a cell of line on each side.
            let needed = if end.count.is_empty() {
                2
            } else {
                cells(end.count.len()) + 3
            };
            let block = &blocks[end.node];
            let margin = &mut channels[hop.channel].margins[hop.walls[which] as usize];
            *margin = (needed - (widths[block.column] - block.area.width) / 2).max(*margin);
        }
        ways.push(way);
    }
    let mut columns: Vec<Range<i32>> = Vec::new();
    for (position, channel) in channels.iter_mut().enumerate() {
        let start = channel.lay(columns.last().map_or(0, |column| column.end));
        columns.extend(widths.get(position).map(|width| start..start + width));
    }
    for block in blocks.iter_mut() {
        block.area.x = columns[block.column].start + (widths[block.column] - block.area.width) / 2;
    }
    let line = |(edge, way): (&Edge, &Vec<Hop>)| {
        let tip = |which: usize, hop: &Hop| {
            let area = blocks[edge.ends()[which].node].area;
            Point {
                x: if hop.walls[which] == Side::Left {
                    area.right()
                } else {
                    area.x - 1
                },
                y: hop.rows[which],
            }
        };
        let corners = way
            .iter()
            .flat_map(|hop| channels[hop.channel].corners(hop));
        std::iter::once(tip(0, &way[0]))
            .chain(corners)
            .chain([tip(1, &way[way.len() - 1])])
            .collect()
    };
    (edges.iter().zip(&ways).map(line).collect(), columns)
}
