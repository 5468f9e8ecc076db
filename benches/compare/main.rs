//! Hibernaut beside Hibernate, Hibernate Tools and psql. docs/performance.md has the method and the
//! figures. Arguments choose comparisons by name.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod bench;
mod cost;
mod typing;
mod wide;

use std::hint::black_box;
use std::process::Command;
use std::time::Instant;
use std::{env, fs};

use bench::Bench;
use cost::{percentile, side_by_side};
use hibernaut::compile::sql::Window;
use hibernaut::workspace::Options;

const BINARY: &str = env!("CARGO_BIN_EXE_hibernaut");
const ONE_JOIN: &str = "select e.p0, u.p0 from E1 e join e.up u where e.p1 > 0";
/// Its rows, and the heading.
const LINES: usize = 101;

type Comparison = fn(&mut Bench);

const COMPARISONS: [(&str, Comparison); 8] = [
    ("start-hbm", |bench| start(bench, "hbm", 200.0)),
    ("start-annotated", |bench| start(bench, "annotated", 50.0)),
    ("translate", translate),
    ("generate", generate),
    ("csv", csv),
    ("typing", typing),
    ("first-page", first_page),
    ("scale", scale),
];

fn main() {
    let wanted: Vec<String> = env::args()
        .skip(1)
        .filter(|argument| !argument.starts_with('-'))
        .collect();
    let mut bench = Bench::new();
    for (name, compare) in COMPARISONS {
        if wanted.is_empty() || wanted.iter().any(|start| name.starts_with(start)) {
            println!("\n{name}");
            compare(&mut bench);
        }
    }
}

fn at_least(what: &str, figure: f64, goal: f64) {
    println!(
        "  {figure:.2} {what}; the goal of at least {goal} is {}",
        if figure >= goal { "met" } else { "MISSED" }
    );
}

fn at_most(what: &str, figure: f64, goal: f64) {
    println!(
        "  {figure:.2} {what}; the goal of at most {goal} is {}",
        if figure <= goal { "met" } else { "MISSED" }
    );
}

fn start(bench: &mut Bench, kind: &str, goal: f64) {
    let (project, url) = (bench.wide_project(1000, kind), bench.wide_database());
    let ours = Bench::hibernaut(&project, &url, &["query", ONE_JOIN, "--format", "csv"]);
    let theirs = bench.java("Ask", &project, &url, &["rows", ONE_JOIN]);
    let (ours, theirs) = side_by_side(
        3,
        || bench.cost(&ours, LINES),
        || bench.cost(&theirs, LINES),
    );
    println!("  Hibernaut {ours}; Hibernate {theirs}");
    at_least("times as fast", theirs.seconds / ours.seconds, goal);
    at_least("times as small", theirs.mebibytes / ours.mebibytes, 10.0);
}

/// Both sides time batches until they are warm, and give the median of the later half.
fn translate(bench: &mut Bench) {
    const BATCH: usize = 10_000;
    let (project, url) = (bench.wide_project(1000, "hbm"), bench.wide_database());
    let theirs = bench::run(&mut bench.java("Ask", &project, &url, &["translate", ONE_JOIN]));
    let theirs: f64 = theirs.trim().parse().unwrap();

    let options = Options {
        project,
        url: Some(url),
        ..Options::default()
    };
    let project = options.open().unwrap();
    let unit = options.load(&project, options.choose(&project).unwrap());
    let batch = |_| {
        let started = Instant::now();
        for _ in 0..BATCH {
            let compiled = unit.compiler().compile(black_box(ONE_JOIN), None);
            assert!(
                compiled.plans[0]
                    .reading(Window::default())
                    .select
                    .write(unit.dialect())
                    .text
                    .starts_with("select")
            );
        }
        started.elapsed().as_secs_f64() * 1e6 / BATCH as f64
    };
    let ours = percentile((0..100).map(batch).collect::<Vec<_>>().split_off(50), 50);
    println!("  Hibernaut {ours:.1} µs; Hibernate {theirs:.1} µs");
    at_least("times as fast", theirs / ours, 4.0);
}

fn generate(bench: &mut Bench) {
    let (project, url, out) = (
        bench.path("empty"),
        bench.wide_database(),
        bench.path("generated"),
    );
    fs::create_dir_all(&project).unwrap();
    let folder = out.to_str().unwrap();
    let arguments = [
        "generate",
        "--exporter",
        "java",
        "--set",
        "ejb3=true",
        "--package",
        "wide",
        "--out",
        folder,
    ];
    let (ours, theirs) = (
        Bench::hibernaut(&project, &url, &arguments),
        bench.java("Generate", &project, &url, &[folder]),
    );
    let afresh = |command: &Command, lines: usize| {
        let cost = bench.cost(command, lines);
        assert_eq!(fs::read_dir(out.join("wide")).unwrap().count(), 1000);
        assert!(
            fs::read_to_string(out.join("wide/E1.java"))
                .unwrap()
                .contains("@ManyToOne")
        );
        fs::remove_dir_all(&out).unwrap();
        cost
    };
    let (ours, theirs) = side_by_side(3, || afresh(&ours, 1000), || afresh(&theirs, 0));
    println!("  Hibernaut {ours}; Hibernate Tools {theirs}");
    at_least("times as fast", theirs.seconds / ours.seconds, 30.0);
}

fn csv(bench: &mut Bench) {
    let (project, url) = bench.readings();
    let ours = Bench::hibernaut(&project, &url, &["query", "from many", "--format", "csv"]);
    let mut theirs = Command::new("psql");
    theirs.args([&url, "--csv", "-c", "select * from many"]);
    let (ours, theirs) = side_by_side(
        5,
        || bench.cost(&ours, 2_000_001),
        || bench.cost(&theirs, 2_000_001),
    );
    println!("  Hibernaut {ours}; psql {theirs}");
    at_least("times as fast", theirs.seconds / ours.seconds, 1.0);
    at_most("MiB", ours.mebibytes, 50.0);
}

fn typing(bench: &mut Bench) {
    let latencies = typing::latencies(&bench.wide_project(1000, "hbm"), &bench.path("home"));
    println!(
        "  {} keys; the median is {:.2} ms",
        latencies.len(),
        percentile(latencies.clone(), 50) * 1e3
    );
    at_most("ms for 99 in 100", percentile(latencies, 99) * 1e3, 8.33);
}

fn first_page(bench: &mut Bench) {
    let (project, url) = bench.readings();
    let page = |query| {
        Bench::hibernaut(
            &project,
            &url,
            &["query", query, "--format", "csv", "--max-results", "100"],
        )
    };
    let (many, few) = (page("from many"), page("from few"));
    let (many, few) = side_by_side(21, || bench.cost(&many, LINES), || bench.cost(&few, LINES));
    println!("  2,000,000 rows {many}; 2,000 rows {few}");
    at_most("times the time", many.seconds / few.seconds, 2.0);
}

fn scale(bench: &mut Bench) {
    for kind in ["hbm", "annotated"] {
        // Without a database, whose constant cost would flatter the ratio.
        let open = |entities| {
            Bench::hibernaut(
                &bench.wide_project(entities, kind),
                "jdbc:postgresql:none",
                &["translate", ONE_JOIN],
            )
        };
        let (large, small) = (open(10_000), open(1000));
        let (large, small) = side_by_side(7, || bench.cost(&large, 4), || bench.cost(&small, 4));
        println!("  {kind}: 10,000 entities {large}; 1,000 entities {small}");
        at_most("times the time", large.seconds / small.seconds, 12.0);
        at_most("times the memory", large.mebibytes / small.mebibytes, 12.0);
    }
}
