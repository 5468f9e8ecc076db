//! Makes each channel as wide as its tracks and labels need, puts the columns between them, and
//! joins up the lines.

use std::collections::HashMap;
use std::ops::Range;

use super::align::Course;
use super::channel::{self, Net, Passage};
use super::sketch::hop;
use super::{Block, Point, Side, cells};
use crate::tools::diagram::{Edge, Multiplicity};

/// Up to so many tracks have a free cell between them.
const MAX_SPACED_TRACKS: usize = 24;
/// Between columns that no line joins.
const MIN_WIDTH: i32 = 4;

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
            net.add(walls[1], rows[1]);
            self.nets.push(net);
            self.nets.len() - 1
        });
        self.nets[net].add(walls[0], rows[0]);
        net
    }

    /// Routes its nets, and returns where the next column starts.
    fn lay_out(&mut self, start: i32) -> i32 {
        let (passages, tracks) = channel::route(&self.nets);
        self.passages = passages;
        self.first_track = start + self.margins[0].max(1);
        self.pitch = if tracks <= MAX_SPACED_TRACKS { 2 } else { 1 };
        let tracks = (cells(tracks) - 1).max(0) * self.pitch + 1;
        (self.first_track + tracks + self.margins[1].max(1)).max(start + MIN_WIDTH)
    }

    fn corners(&self, hop: &Hop) -> Vec<Point> {
        let (passage, [start, end]) = (self.passages[hop.net], hop.rows);
        let [near, far] = hop
            .walls
            .map(|wall| self.first_track + self.pitch * cells(passage.tracks[wall as usize]));
        let corners = match passage.dogleg {
            Some(row) if near != far => vec![(near, start), (near, row), (far, row), (far, end)],
            _ if start == end => Vec::new(),
            _ => vec![(near, start), (near, end)],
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
    let widths = column_widths(blocks);
    // A box is centred in its column.
    let indent = |block: &Block| (widths[block.column] - block.area.width) / 2;

    let mut channels: Vec<Channel> = (0..=widths.len()).map(|_| Channel::default()).collect();
    let ways: Vec<Vec<Hop>> = courses
        .iter()
        .map(|it| add_hops(&mut channels, it))
        .collect();
    for (edge, way) in edges.iter().zip(&ways) {
        for (which, hop) in [&way[0], &way[way.len() - 1]].into_iter().enumerate() {
            let end = edge.ends()[which];
            let margin = &mut channels[hop.channel].margins[hop.walls[which] as usize];
            *margin = (room_for_label(end.multiplicity) - indent(&blocks[end.node])).max(*margin);
        }
    }

    let mut columns: Vec<Range<i32>> = Vec::new();
    for (position, channel) in channels.iter_mut().enumerate() {
        let start = channel.lay_out(columns.last().map_or(0, |column| column.end));
        if let Some(width) = widths.get(position) {
            columns.push(start..start + width);
        }
    }
    for block in blocks.iter_mut() {
        block.area.x = columns[block.column].start + indent(block);
    }

    let lines = edges
        .iter()
        .zip(&ways)
        .map(|(edge, way)| line(edge, way, &channels, blocks));
    (lines.collect(), columns)
}

fn column_widths(blocks: &[Block]) -> Vec<i32> {
    let count = blocks.iter().map(|block| block.column + 1).max();
    let mut widths = vec![0; count.unwrap_or(0)];
    for block in blocks {
        widths[block.column] = block.area.width.max(widths[block.column]);
    }
    widths
}

/// Adds a line to each channel that it goes through.
fn add_hops(channels: &mut [Channel], course: &Course) -> Vec<Hop> {
    let mut hops = Vec::new();
    for pair in course.stops.windows(2) {
        let ((from, start), (to, end)) = (pair[0], pair[1]);
        let (channel, walls) = hop(from, to, course.leaving);
        let rows = [start, end];
        let net = channels[channel].add(walls, rows);
        hops.push(Hop {
            channel,
            net,
            walls,
            rows,
        });
    }
    hops
}

/// For the tip, and for the multiplicity with a cell of line on each side.
fn room_for_label(multiplicity: Multiplicity) -> i32 {
    match multiplicity {
        Multiplicity::Unstated => 2,
        stated => cells(stated.label().len()) + 3,
    }
}

fn line(edge: &Edge, way: &[Hop], channels: &[Channel], blocks: &[Block]) -> Vec<Point> {
    let tip = |which: usize, hop: &Hop| {
        let area = blocks[edge.ends()[which].node].area;
        let x = match hop.walls[which] {
            Side::Left => area.right(),
            Side::Right => area.x - 1,
        };
        Point {
            x,
            y: hop.rows[which],
        }
    };
    let mut line = vec![tip(0, &way[0])];
    for hop in way {
        line.extend(channels[hop.channel].corners(hop));
    }
    line.push(tip(1, &way[way.len() - 1]));
    line
}
