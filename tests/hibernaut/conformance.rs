//! Our rows against those that real Hibernate gave, for every version and on every database.
//! Each query is also read in pages and counted, and all three must agree.

use std::fs;
use std::path::Path;

use hibernaut::base::journal::Journal;
use hibernaut::compile::hql::{Arguments, Language, Writes};
use hibernaut::compile::sql::Window;
use hibernaut::run::db::{Cancel, Database, Fault};
use hibernaut::run::query::{Reader, Runnable, transaction};
use hibernaut::workspace::Unit;
use serde_json::Value as Json;

use crate::support::rows::{self, same_rows};
use crate::support::{Engine, Scratch, load, model_folder, ran_again_in_utc};

pub const RECORDINGS: [(&str, &str); 6] = [
    ("campus", "cases.jsonl"),
    ("harbour", "cases.jsonl"),
    ("harbour", "more.jsonl"),
    ("harbour", "modern.jsonl"),
    ("campus", "modern.jsonl"),
    ("museum", "cases.jsonl"),
];

#[test]
fn on_sqlite() {
    conforms(Engine::Sqlite);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn on_postgresql() {
    conforms(Engine::Postgres);
}

#[test]
#[ignore = "needs MariaDB"]
fn on_mariadb() {
    conforms(Engine::Mariadb);
}

fn conforms(engine: Engine) {
    if ran_again_in_utc() {
        return;
    }
    let checked: usize = RECORDINGS
        .iter()
        .map(|(model, file)| checked_cases(engine, model, file, &model_folder(model)))
        .sum();
    assert!(checked > 1700, "only {checked} cases ran");
}

/// Checks a model's recorded cases on the mappings in `project`, and returns how many there were.
pub fn checked_cases(engine: Engine, model: &str, file: &str, project: &Path) -> usize {
    let scratch = Scratch::of_model(engine, model);
    let checked = |version| {
        let unit = load(project, Some(&scratch.url), version);
        let mut database = Database::new(
            unit.target.clone().unwrap(),
            Cancel::default(),
            Journal::default(),
        )
        .unwrap();
        checked_on(&mut database, engine.name(), &unit, model, file)
    };
    tally([3, 5, 6, 7].map(checked).concat())
}

/// Returns how many cases there were, if none has a fault.
pub fn tally(outcomes: Vec<Option<String>>) -> usize {
    let faults: Vec<&str> = outcomes.iter().flatten().map(String::as_str).collect();
    assert!(
        faults.is_empty(),
        "{} of {} differ:\n{}",
        faults.len(),
        outcomes.len(),
        faults.join("\n")
    );
    outcomes.len()
}

/// A database that cases can also change, for a moment.
pub trait Subject: Reader {
    fn change(&mut self, unit: &Unit, writes: &Writes) -> Result<u64, Fault>;
    fn roll_back(&mut self);
}

impl Subject for Database {
    fn change(&mut self, unit: &Unit, writes: &Writes) -> Result<u64, Fault> {
        transaction::change(self, unit.dialect(), writes)
    }

    fn roll_back(&mut self) {
        transaction::roll_back(self);
    }
}

/// The fault of each case that the unit's version has rows for, if it has one.
pub fn checked_on(
    database: &mut dyn Subject,
    name: &str,
    unit: &Unit,
    model: &str,
    file: &str,
) -> Vec<Option<String>> {
    assert!(
        !unit.diagnostics.iter().any(|fault| fault.is_error()),
        "{:?}",
        unit.diagnostics
    );
    let (lines, version) = (
        fs::read_to_string(model_folder(model).join(file)).unwrap(),
        unit.version.0,
    );
    let lists = |case: &Json, key: &str, wanted: Json| {
        case[key]
            .as_array()
            .is_some_and(|all| all.contains(&wanted))
    };
    let cases = lines
        .lines()
        .map(|line| serde_json::from_str::<Json>(line).unwrap());
    let cases = cases.filter(|case| {
        lists(case, "hibernate", version.into()) && !lists(case, "except", name.into())
    });
    let fault = |case: Json| {
        let (outcome, is_bug) = (
            check(&case, unit, database),
            lists(&case, "bug", version.into()),
        );
        database.roll_back();
        let fault = match outcome {
            Ok(()) if is_bug => "marked as Hibernate's bug, yet we agree".to_owned(),
            Err(fault) if is_bug && fault.starts_with("want") => return None,
            // HSQLDB has none, and there is no other way to write them.
            Err(fault) if fault == "HSQLDB has no window functions" => return None,
            outcome => outcome.err()?,
        };
        Some(format!(
            "{model} {} (Hibernate {version}): {}\n  {fault}",
            case["id"], case["query"]
        ))
    };
    cases.map(fault).collect()
}

fn check(case: &Json, unit: &Unit, database: &mut dyn Subject) -> Result<(), String> {
    let mut arguments = Arguments::default();
    for (name, value) in case["params"].as_object().into_iter().flatten() {
        let items = value
            .as_array()
            .cloned()
            .unwrap_or_else(|| vec![value.clone()]);
        arguments.extend(
            name,
            items.iter().map(|item| {
                item.as_str()
                    .map_or_else(|| item.to_string(), str::to_owned)
            }),
        );
    }
    let compile = |text: &str| {
        unit.compiler()
            .compile_as(Language::Hql.or_evident(text), text, Some(&arguments))
    };
    let (mut text, mut recorded) = (
        case["query"].as_str().unwrap(),
        case["rows"].as_array().map_or(&[][..], Vec::as_slice),
    );
    // A change is followed by a query that shows what it has done, and its count is the first row.
    if let Some((change, query)) = text.split_once(" ;; ") {
        let compiled = compile(change);
        let writes = compiled
            .writes
            .ok_or_else(|| compiled.diagnostics[0].summary())?;
        let changed = database
            .change(unit, &writes)
            .map_err(|fault| fault.to_string())?;
        if recorded[0][0] != changed {
            return Err(format!("want {} changed, got {changed}", recorded[0][0]));
        }
        (text, recorded) = (query, &recorded[1..]);
    }
    let compiled = compile(text);
    match (compiled.has_errors(), case["invalid"] == true) {
        (true, true) => return Ok(()),
        (true, false) => return Err(compiled.diagnostics[0].summary()),
        (false, true) => return Err("accepted".to_owned()),
        (false, false) => {}
    }
    let runnable = Runnable {
        compiler: unit.compiler(),
        plans: &compiled.plans,
    };
    let mut read = |window| rows::read(runnable, database, window);
    let (mut whole, ordered) = (read(Window::default())?, case["ordered"] == true);
    same_rows(recorded, &whole, ordered).map_err(|difference| format!("want {difference}"))?;

    if compiled.plans[0].limit_drops_repeats() {
        let mut seen = Vec::new();
        whole.retain(|row| {
            !seen.contains(row) && {
                seen.push(row.clone());
                true
            }
        });
    }
    let size = whole.len() as u64 / 2 + 1;
    let paged = [
        read(Window {
            skip: 0,
            take: Some(size),
        })?,
        read(Window {
            skip: size,
            take: Some(size),
        })?,
    ]
    .concat();
    // Without an order, a database may cut pages of one query from different sequences.
    if ordered
        || compiled.plans[0]
            .columns
            .iter()
            .any(|column| column.shape.has_collection())
    {
        same_rows(&whole, &paged, ordered)
            .map_err(|difference| format!("in pages, want {difference}"))?;
    }
    let counted = runnable
        .count(database)
        .map_err(|fault| fault.to_string())?;
    if (paged.len(), counted) == (whole.len(), whole.len() as u64) {
        Ok(())
    } else {
        Err(format!(
            "{} rows, {} in pages, {counted} counted",
            whole.len(),
            paged.len()
        ))
    }
}
