//! The database's plan for a statement, as text.

use std::collections::HashMap;
use std::ops::ControlFlow;

use super::{Cell, Format, Output};
use crate::compile::hql::Plan;
use crate::compile::sql::Statement;
use crate::model::Model;
use crate::model::value::Value;
use crate::run::db::{Database, Fault};

/// `questions` are a query's explanations.
pub fn explain(questions: &[Statement], database: &mut Database) -> Result<String, Fault> {
    let answers = questions.iter().map(|question| {
        let (names, mut rows) = (database.columns(question)?, Vec::new());
        database.read(question, &mut |row| {
            rows.push(row);
            ControlFlow::Continue(())
        })?;
        Ok(laid_out(names, rows))
    });
    Ok(answers.collect::<Result<Vec<String>, Fault>>()?.join("\n"))
}

/// Lines as they come, steps under their parents, or else a table.
fn laid_out(names: Vec<String>, rows: Vec<Vec<Value>>) -> String {
    let mut depths: HashMap<String, usize> = HashMap::new();
    let mut step = |row: &[Value]| {
        let depth = depths
            .get(&row.get(1)?.to_string())
            .map_or(0, |parent| parent + 1);
        depths.insert(row.first()?.to_string(), depth);
        Some(format!("{}{}\n", "  ".repeat(depth), row.last()?))
    };
    match names.as_slice() {
        [_] => rows
            .iter()
            .flatten()
            .map(|line| format!("{line}\n"))
            .collect(),
        [_, parent, ..] if parent == "parent" => rows.iter().filter_map(|row| step(row)).collect(),
        _ => {
            let (plans, model, mut text) = (
                [Plan::default().with_columns(names)],
                Model::default(),
                Vec::new(),
            );
            let mut table = Output::new(Format::Table, &plans, &model, &mut text);
            // Memory takes whatever is written to it.
            rows.into_iter().for_each(|row| {
                _ = table.row(&row.into_iter().map(Cell::Value).collect::<Vec<_>>())
            });
            let _ = table.finish();
            String::from_utf8_lossy(&text).into_owned()
        }
    }
}
