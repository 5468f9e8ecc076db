//! Tracks for the lines that go up or down in one channel, in an order that lets none overlap and
//! few cross.

use std::collections::HashSet;
use std::ops::RangeInclusive;

use super::Side;

/// Lines that share a track, by the rows at which they meet each wall. No other net of the channel
/// meets the same wall at the same row.
#[derive(Clone, Default)]
pub struct Net {
    left: Vec<i32>,
    right: Vec<i32>,
}

impl Net {
    pub fn add(&mut self, wall: Side, row: i32) {
        match wall {
            Side::Left => self.left.push(row),
            Side::Right => self.right.push(row),
        }
    }

    fn rows(&self) -> impl Iterator<Item = &i32> + Clone {
        self.left.iter().chain(&self.right)
    }
}

/// How a net gets across.
#[derive(Clone, Copy, Default)]
pub struct Passage {
    /// The track that the left wall is joined to, and that of the right one.
    pub tracks: [usize; 2],
    /// The row that joins them, where they differ.
    pub dogleg: Option<i32>,
}

/// The part of a track that a net takes.
struct Stretch {
    net: usize,
    /// The wall that it serves, or `None` for both.
    wall: Option<Side>,
    rows: RangeInclusive<i32>,
}

/// What speaks against giving a net the next track.
#[derive(Clone, Copy, Default)]
struct Obstacles {
    /// How many of the waiting nets must come before it.
    predecessors: usize,
    /// How many crossings it would cause that it would not cause later.
    extra_crossings: usize,
}

/// The nets of a channel, by their positions.
struct Nets<'n> {
    nets: &'n [Net],
    spans: Vec<RangeInclusive<i32>>,
}

impl Nets<'_> {
    /// A net that leaves the left wall at the row where another reaches the right one must turn off
    /// first.
    fn must_precede(&self, one: usize, other: usize) -> bool {
        let arrivals = &self.nets[other].right;
        self.nets[one].left.iter().any(|row| arrivals.contains(row))
    }

    fn crossings(&self, left: usize, right: usize) -> usize {
        let within = |rows: &[i32], net: usize| {
            rows.iter()
                .filter(|row| self.spans[net].contains(row))
                .count()
        };
        within(&self.nets[right].left, left) + within(&self.nets[left].right, right)
    }

    /// What `other` adds to the obstacles of `net` for as long as it waits.
    fn obstacles(&self, net: usize, other: usize) -> Obstacles {
        if net == other || !overlap(&self.spans[net], &self.spans[other]) {
            return Obstacles::default();
        }
        Obstacles {
            predecessors: usize::from(self.must_precede(other, net)),
            extra_crossings: self
                .crossings(net, other)
                .saturating_sub(self.crossings(other, net)),
        }
    }
}

fn span<'r>(rows: impl Iterator<Item = &'r i32> + Clone) -> RangeInclusive<i32> {
    rows.clone().min().copied().unwrap_or(0)..=rows.max().copied().unwrap_or(0)
}

fn overlap(one: &RangeInclusive<i32>, other: &RangeInclusive<i32>) -> bool {
    one.start() <= other.end() && other.start() <= one.end()
}

/// The order of the tracks, from the left.
///
/// Where nets must precede each other in a circle, one is split: it turns off before all the
/// others, crosses at a free row, and arrives after them.
fn order(nets: &[Net], passages: &mut [Passage]) -> Vec<Stretch> {
    let all = Nets {
        nets,
        spans: nets.iter().map(|net| span(net.rows())).collect(),
    };
    // A net that goes straight across needs no track.
    let mut waiting: Vec<usize> = (0..nets.len())
        .filter(|net| all.spans[*net].start() != all.spans[*net].end())
        .collect();
    let mut obstacles = vec![Obstacles::default(); nets.len()];
    for &net in &waiting {
        for &other in &waiting {
            let added = all.obstacles(net, other);
            obstacles[net].predecessors += added.predecessors;
            obstacles[net].extra_crossings += added.extra_crossings;
        }
    }

    let mut used_rows: HashSet<i32> = nets.iter().flat_map(Net::rows).copied().collect();
    let (mut first, mut middle, mut last) = (Vec::new(), Vec::new(), Vec::new());
    while let Some(position) = best_next(nets, &waiting, &obstacles) {
        let net = waiting.remove(position);
        let rows = all.spans[net].clone();
        if obstacles[net].predecessors == 0 {
            middle.push(Stretch {
                net,
                wall: None,
                rows,
            });
        } else {
            let dogleg = take_free_row(rows.start().midpoint(*rows.end()), &mut used_rows);
            let half = |wall: Side, rows: &[i32]| Stretch {
                net,
                wall: Some(wall),
                rows: span(rows.iter().chain([&dogleg])),
            };
            first.push(half(Side::Left, &nets[net].left));
            last.push(half(Side::Right, &nets[net].right));
            passages[net].dogleg = Some(dogleg);
        }
        for &other in &waiting {
            let removed = all.obstacles(other, net);
            obstacles[other].predecessors -= removed.predecessors;
            obstacles[other].extra_crossings -= removed.extra_crossings;
        }
    }
    first.into_iter().chain(middle).chain(last).collect()
}

/// The position in `waiting` of the net to place next. Loops on the right wall come late.
fn best_next(nets: &[Net], waiting: &[usize], obstacles: &[Obstacles]) -> Option<usize> {
    (0..waiting.len()).min_by_key(|position| {
        let net = waiting[*position];
        let is_blocked = obstacles[net].predecessors > 0;
        (
            is_blocked,
            nets[net].left.is_empty(),
            obstacles[net].extra_crossings,
        )
    })
}

/// The unused row nearest to `wanted`, which is then used.
fn take_free_row(wanted: i32, used: &mut HashSet<i32>) -> i32 {
    let mut distance = 0;
    loop {
        for row in [wanted + distance, wanted - distance] {
            if used.insert(row) {
                return row;
            }
        }
        distance += 1;
    }
}

/// A passage for each net, and the number of tracks. Nets that do not overlap share a track.
pub fn route(nets: &[Net]) -> (Vec<Passage>, usize) {
    let mut passages = vec![Passage::default(); nets.len()];
    let stretches = order(nets, &mut passages);
    let mut tracks: Vec<usize> = Vec::new();
    for stretch in &stretches {
        let before = stretches
            .iter()
            .zip(&tracks)
            .filter(|(other, _)| overlap(&other.rows, &stretch.rows));
        tracks.push(before.map(|(_, track)| track + 1).max().unwrap_or(0));
    }

    let count = tracks.iter().max().map_or(0, |last| last + 1);
    for (position, stretch) in stretches.iter().enumerate().rev() {
        // A loop on the right wall keeps close to it.
        if nets[stretch.net].left.is_empty() {
            let after = stretches
                .iter()
                .zip(&tracks)
                .skip(position + 1)
                .filter(|(it, _)| overlap(&it.rows, &stretch.rows));
            tracks[position] = after.map(|(_, track)| *track).min().unwrap_or(count) - 1;
        }
        let passage = &mut passages[stretch.net];
        match stretch.wall {
            Some(wall) => passage.tracks[wall as usize] = tracks[position],
            None => passage.tracks = [tracks[position]; 2],
        }
    }
    (passages, count)
}
