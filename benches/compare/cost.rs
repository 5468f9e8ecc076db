//! What a whole process costs.

use std::fmt;
use std::fs::{self, File};
use std::path::Path;
use std::process::Command;
use std::time::Instant;

#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    /// Peak resident memory, as GNU time reports it.
    pub mebibytes: f64,
}

impl fmt::Display for Cost {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.0} ms, {:.0} MiB", self.seconds * 1e3, self.mebibytes)
    }
}

/// Its output goes to a file, and must be this many lines, so that a failure is never taken for
/// speed.
pub fn of(command: &Command, lines: usize, scratch: &Path) -> Cost {
    let (out, memory) = (scratch.join("out"), scratch.join("memory"));
    let mut timed = Command::new("time");
    timed
        .args(["-f", "%M", "-o"])
        .arg(&memory)
        .arg(command.get_program())
        .args(command.get_args());
    timed.stdout(File::create(&out).unwrap());
    let started = Instant::now();
    let ended = timed.output().expect("GNU time is needed");
    let seconds = started.elapsed().as_secs_f64();
    assert!(
        ended.status.success(),
        "{command:?}: {}",
        String::from_utf8_lossy(&ended.stderr)
    );
    assert_eq!(
        memchr::memchr_iter(b'\n', &fs::read(out).unwrap()).count(),
        lines,
        "{command:?}"
    );
    Cost {
        seconds,
        mebibytes: fs::read_to_string(memory)
            .unwrap()
            .trim()
            .parse::<f64>()
            .unwrap()
            / 1024.0,
    }
}

/// The medians of two things that take turns, after a turn each to warm the disk cache.
pub fn side_by_side(
    turns: usize,
    mut first: impl FnMut() -> Cost,
    mut second: impl FnMut() -> Cost,
) -> (Cost, Cost) {
    let (firsts, seconds): (Vec<Cost>, Vec<Cost>) =
        (0..=turns).map(|_| (first(), second())).unzip();
    let median = |costs: &[Cost]| Cost {
        seconds: percentile(costs[1..].iter().map(|cost| cost.seconds).collect(), 50),
        mebibytes: percentile(costs[1..].iter().map(|cost| cost.mebibytes).collect(), 50),
    };
    (median(&firsts), median(&seconds))
}

pub fn percentile(mut samples: Vec<f64>, percent: usize) -> f64 {
    samples.sort_by(f64::total_cmp);
    samples[samples.len() * percent / 100]
}
