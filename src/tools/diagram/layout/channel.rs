//! Tracks for the lines that go up or down in one channel, in an order that lets none overlap and
//! few cross.

use std::collections::HashSet;
use std::ops::RangeInclusive;

/// Lines that share a track: the rows at which they meet the left wall, and the right one.
/// No other net of the channel meets the same wall at the same row.
#[derive(Clone, Default)]
pub struct Net(pub [Vec<i32>; 2]);

/// How a net gets across.
#[derive(Clone, Copy, Default)]
pub struct Passage {
    /// The track that the left wall is joined to, and that of the right one.
    pub tracks: [usize; 2],
    /// The row that joins them, where they differ.
    pub dogleg: Option<i32>,
}

/// The part of a track that a net takes, for one wall or both.
struct Stretch {
    net: usize,
    walls: RangeInclusive<usize>,
    rows: RangeInclusive<i32>,
}

fn span<'r>(rows: impl Iterator<Item = &'r i32> + Clone) -> RangeInclusive<i32> {
    rows.clone().min().copied().unwrap_or(0)..=rows.max().copied().unwrap_or(0)
}

fn overlap(one: &RangeInclusive<i32>, other: &RangeInclusive<i32>) -> bool {
    one.start() <= other.end() && other.start() <= one.end()
}

/// The order of the tracks, from the left.
///
/// A net that leaves the left wall at the row where another reaches the right one must turn off
/// first. Where that goes in a circle, one net is split: it turns off before all the others,
/// crosses at a free row, and arrives after them.
fn order(nets: &[Net], passages: &mut [Passage]) -> Vec<Stretch> {
    let spans: Vec<_> = nets
        .iter()
        .map(|net| span(net.0.iter().flatten()))
        .collect();
    let must_precede = |one: usize, other: usize| {
        nets[one].0[0]
            .iter()
            .any(|row| nets[other].0[1].contains(row))
    };
    let crossings = |left: usize, right: usize| {
        let within =
            |rows: &[i32], net: usize| rows.iter().filter(|row| spans[net].contains(row)).count();
        within(&nets[right].0[0], left) + within(&nets[left].0[1], right)
    };
    let regret =
        |one: usize, other: usize| crossings(one, other).saturating_sub(crossings(other, one));
    let mut waiting: Vec<usize> = (0..nets.len())
        .filter(|net| spans[*net].start() != spans[*net].end())
        .collect();
    let rivals = |net: usize, among: &[usize]| -> Vec<usize> {
        among
            .iter()
            .copied()
            .filter(|other| *other != net && overlap(&spans[net], &spans[*other]))
            .collect()
    };
    // For each net: how many must come before it, and the crossings it would cause by coming next.
    let mut burdens = vec![(0, 0); nets.len()];
    for net in &waiting {
        for other in rivals(*net, &waiting) {
            burdens[*net].0 += usize::from(must_precede(other, *net));
            burdens[*net].1 += regret(*net, other);
        }
    }
    let mut used: HashSet<i32> = nets
        .iter()
        .flat_map(|net| net.0.iter().flatten())
        .copied()
        .collect();
    let (mut first, mut middle, mut last) = (Vec::new(), Vec::new(), Vec::new());
    let rank =
        |net: usize, burden: (usize, usize)| (burden.0 > 0, nets[net].0[0].is_empty(), burden.1);
    while let Some(turn) =
        (0..waiting.len()).min_by_key(|turn| rank(waiting[*turn], burdens[waiting[*turn]]))
    {
        let net = waiting.remove(turn);
        if burdens[net].0 == 0 {
            middle.push(Stretch {
                net,
                walls: 0..=1,
                rows: spans[net].clone(),
            });
        } else {
            let centre = spans[net].start().midpoint(*spans[net].end());
            let row = (0..)
                .flat_map(|far| [centre + far, centre - far])
                .find(|row| used.insert(*row));
            let half = |wall: usize| Stretch {
                net,
                walls: wall..=wall,
                rows: span(nets[net].0[wall].iter().chain(&row)),
            };
            first.push(half(0));
            last.push(half(1));
            passages[net].dogleg = row;
        }
        for other in rivals(net, &waiting) {
            burdens[other].0 -= usize::from(must_precede(net, other));
            burdens[other].1 -= regret(other, net);
        }
    }
    first.into_iter().chain(middle).chain(last).collect()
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
    for (turn, stretch) in stretches.iter().enumerate().rev() {
        // A loop on the right wall keeps close to it.
        if nets[stretch.net].0[0].is_empty() {
            let after = stretches
                .iter()
                .zip(&tracks)
                .skip(turn + 1)
                .filter(|(it, _)| overlap(&it.rows, &stretch.rows));
            tracks[turn] = after.map(|(_, track)| *track).min().unwrap_or(count) - 1;
        }
        passages[stretch.net].tracks[stretch.walls.clone()].fill(tracks[turn]);
    }
    (passages, count)
}
