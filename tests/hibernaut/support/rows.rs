//! Reading a query's rows as JSON, and comparing them with Hibernate's.

use std::ops::ControlFlow;

use hibernaut::compile::sql::Window;
use hibernaut::run::query::{Reader, Runnable};
use serde_json::Value as Json;

pub fn read(
    runnable: Runnable<'_>,
    database: &mut dyn Reader,
    window: Window,
) -> Result<Vec<Json>, String> {
    let mut rows = Vec::new();
    let outcome = runnable.rows(database, window, &mut |row| {
        let cells = row.iter().map(|cell| {
            serde_json::from_str::<Json>(&cell.to_json(runnable.compiler.model)).unwrap()
        });
        rows.push(cells.collect::<Json>());
        ControlFlow::Continue(())
    });
    outcome.map(|()| rows).map_err(|fault| fault.to_string())
}

/// The error says what is wanted, and what there is instead.
pub fn same_rows(want: &[Json], got: &[Json], ordered: bool) -> Result<(), String> {
    if want.len() != got.len() {
        return Err(format!("{} rows, got {}", want.len(), got.len()));
    }
    let mut unmatched: Vec<&Json> = got.iter().collect();
    for row in want {
        let candidates = if ordered {
            &unmatched[..1]
        } else {
            &unmatched[..]
        };
        match candidates.iter().position(|other| same_row(row, other)) {
            Some(found) => unmatched.remove(found),
            None => return Err(format!("a row {row}, got {}", unmatched[0])),
        };
    }
    Ok(())
}

fn same_row(want: &Json, got: &Json) -> bool {
    let (want, got) = (want.as_array().unwrap(), got.as_array().unwrap());
    want.len() == got.len() && want.iter().zip(got).all(|(want, got)| same_cell(want, got))
}

/// An entity may hold more than was recorded, and a fetched collection may come in any order.
fn same_cell(want: &Json, got: &Json) -> bool {
    let as_rows = |items: &[Json]| {
        items
            .iter()
            .map(|item| Json::Array(vec![item.clone()]))
            .collect::<Vec<_>>()
    };
    match (want, got) {
        (Json::Number(want), Json::Number(got)) => {
            let (want, got) = (want.as_f64().unwrap(), got.as_f64().unwrap());
            (want - got).abs() <= 1e-9 * want.abs().max(1.0)
        }
        (Json::Array(want), Json::Array(got)) => {
            same_rows(&as_rows(want), &as_rows(got), false).is_ok()
        }
        (Json::Object(want), Json::Object(got)) => {
            (want.contains_key("$entity") || want.len() == got.len())
                && want
                    .iter()
                    .all(|(name, cell)| got.get(name).is_some_and(|other| same_cell(cell, other)))
        }
        _ => want == got,
    }
}
