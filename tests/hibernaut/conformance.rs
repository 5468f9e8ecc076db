//! Our rows against those that real Hibernate gave, for every generation and on every database.
//! Each query is also read in pages and counted, and all three must agree.

use std::fs;
use std::ops::ControlFlow;
use std::path::Path;

use hibernaut::db::{Cancel, Database};
use hibernaut::hql::Arguments;
use hibernaut::journal::Journal;
use hibernaut::query::Runnable;
use hibernaut::sql::Window;
use hibernaut::workspace::Unit;
use serde_json::Value as Json;

use crate::support::{Engine, Scratch, load, model_folder, ran_again_in_utc};

const RECORDINGS: [(&str, &str); 4] =
    [("campus", "cases.jsonl"), ("harbour", "cases.jsonl"), ("harbour", "more.jsonl"), ("museum", "cases.jsonl")];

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
    let checked: usize =
        RECORDINGS.iter().map(|(model, file)| checked_cases(engine, model, file, &model_folder(model))).sum();
    assert!(checked > 1700, "only {checked} cases ran");
}

/// Checks a model's recorded cases on the mappings in `project`, and returns how many there were.
pub fn checked_cases(engine: Engine, model: &str, file: &str, project: &Path) -> usize {
    let (mut faults, mut checked) = (Vec::new(), 0);
    let scratch = Scratch::of_model(engine, model);
    let lines = fs::read_to_string(model_folder(model).join(file)).unwrap();
    let cases: Vec<Json> = lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    for generation in [3, 5, 6, 7] {
        let unit = load(project, Some(&scratch.url), generation);
        assert!(!unit.diagnostics.iter().any(|fault| fault.is_error()), "{:?}", unit.diagnostics);
        let mut database = Database::new(unit.target.clone().unwrap(), Cancel::default(), Journal::default()).unwrap();
        let lists =
            |case: &Json, key: &str, wanted: Json| case[key].as_array().is_some_and(|all| all.contains(&wanted));
        for case in cases
            .iter()
            .filter(|case| lists(case, "hibernate", generation.into()) && !lists(case, "except", engine.name().into()))
        {
            let id = case["id"].as_str().unwrap();
            let fault = match check(case, &unit, &mut database) {
                _ if id.starts_with("criteria") => continue,
                // What is not built yet must say so, and never pass for a mistake of the user's.
                Err(fault)
                    if id.starts_with("modern")
                        && (fault.contains("does not support") || fault.contains("has no full join")) =>
                {
                    continue;
                }
                Ok(()) if lists(case, "bug", generation.into()) => {
                    Some("marked as Hibernate's bug, yet we agree".to_owned())
                }
                Err(fault) if lists(case, "bug", generation.into()) && fault.starts_with("want") => None,
                outcome => outcome.err(),
            };
            checked += 1;
            faults.extend(
                fault.map(|fault| format!("{model} {id} (Hibernate {generation}): {}\n  {fault}", case["query"])),
            );
        }
    }
    assert!(faults.is_empty(), "{} of {checked} differ:\n{}", faults.len(), faults.join("\n"));
    checked
}

fn check(case: &Json, unit: &Unit, database: &mut Database) -> Result<(), String> {
    let mut arguments = Arguments::default();
    for (name, value) in case["params"].as_object().into_iter().flatten() {
        let items = value.as_array().cloned().unwrap_or_else(|| vec![value.clone()]);
        arguments.extend(name, items.iter().map(|item| item.as_str().map_or_else(|| item.to_string(), str::to_owned)));
    }
    let compiled = unit.compiler().compile(case["query"].as_str().unwrap(), Some(&arguments));
    match (compiled.has_errors(), case["invalid"] == true) {
        (true, true) => return Ok(()),
        (true, false) => return Err(compiled.diagnostics[0].summary()),
        (false, true) => return Err("accepted".to_owned()),
        (false, false) => {}
    }
    let runnable = Runnable { compiler: unit.compiler(), plans: &compiled.plans };
    let mut read = |window| {
        let mut rows = Vec::new();
        let outcome = runnable.rows(database, window, &mut |row| {
            rows.push(
                row.iter()
                    .map(|cell| serde_json::from_str::<Json>(&cell.to_json(&unit.model)).unwrap())
                    .collect::<Json>(),
            );
            ControlFlow::Continue(())
        });
        outcome.map(|()| rows).map_err(|fault| fault.to_string())
    };
    let (mut whole, ordered) = (read(Window::default())?, case["ordered"] == true);
    same_rows(case["rows"].as_array().unwrap(), &whole, ordered).map_err(|difference| format!("want {difference}"))?;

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
    let paged = [read(Window { skip: 0, take: Some(size) })?, read(Window { skip: size, take: Some(size) })?].concat();
    // Without an order, a database may cut pages of one query from different sequences.
    if ordered || compiled.plans[0].columns.iter().any(|column| column.shape.has_collection()) {
        same_rows(&whole, &paged, ordered).map_err(|difference| format!("in pages, want {difference}"))?;
    }
    let counted = runnable.count(database).map_err(|fault| fault.to_string())?;
    if (paged.len(), counted) == (whole.len(), whole.len() as u64) {
        Ok(())
    } else {
        Err(format!("{} rows, {} in pages, {counted} counted", whole.len(), paged.len()))
    }
}

fn same_rows(want: &[Json], got: &[Json], ordered: bool) -> Result<(), String> {
    if want.len() != got.len() {
        return Err(format!("{} rows, got {}", want.len(), got.len()));
    }
    let mut unmatched: Vec<&Json> = got.iter().collect();
    for row in want {
        let is_same = |other: &&Json| {
            (0..row.as_array().unwrap().len().max(other.as_array().unwrap().len()))
                .all(|at| same_cell(&row[at], &other[at]))
        };
        let found = unmatched.iter().take(if ordered { 1 } else { usize::MAX }).position(is_same);
        unmatched.remove(found.ok_or_else(|| format!("a row {row}, got {}", unmatched[0]))?);
    }
    Ok(())
}

/// An entity may hold more than was recorded, and a fetched collection may come in any order.
fn same_cell(want: &Json, got: &Json) -> bool {
    let as_rows = |items: &[Json]| items.iter().map(|item| Json::Array(vec![item.clone()])).collect::<Vec<_>>();
    match (want, got) {
        (Json::Number(want), Json::Number(got)) => {
            let (want, got) = (want.as_f64().unwrap(), got.as_f64().unwrap());
            (want - got).abs() <= 1e-9 * want.abs().max(1.0)
        }
        (Json::Array(want), Json::Array(got)) => same_rows(&as_rows(want), &as_rows(got), false).is_ok(),
        (Json::Object(want), Json::Object(got)) => {
            (want.contains_key("$entity") || want.len() == got.len())
                && want.iter().all(|(name, cell)| got.get(name).is_some_and(|other| same_cell(cell, other)))
        }
        _ => want == got,
    }
}
