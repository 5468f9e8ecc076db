//! The database's plan for a statement, as text.

use std::borrow::Cow;
use std::collections::HashMap;
use std::ops::ControlFlow;

use super::Cell;
use super::output::TextTable;
use crate::compile::sql::Statement;
use crate::model::Model;
use crate::model::value::Value;
use crate::run::db::{Database, Fault};

/// Runs a query's `explain` statements.
pub fn explain(statements: &[Statement], database: &mut Database) -> Result<String, Fault> {
    let mut texts = Vec::new();
    for statement in statements {
        let names = database.columns(statement)?;
        let mut rows = Vec::new();
        database.read(statement, &mut |row| {
            rows.push(row);
            ControlFlow::Continue(())
        })?;

        texts.push(match names.as_slice() {
            [_] => as_lines(&rows),
            [_, second, ..] if second == "parent" => as_tree(&rows),
            _ => as_table(&names, rows),
        });
    }
    Ok(texts.join("\n"))
}

/// PostgreSQL gives a plan as lines of text.
fn as_lines(rows: &[Vec<Value>]) -> String {
    let lines = rows.iter().flatten();
    lines.map(|line| format!("{line}\n")).collect()
}

/// SQLite gives each step with its id and its parent's.
fn as_tree(rows: &[Vec<Value>]) -> String {
    let mut depths: HashMap<String, usize> = HashMap::new();
    let mut text = String::new();
    for row in rows {
        if let ([id, parent, ..], Some(step)) = (row.as_slice(), row.last()) {
            let depth = depths.get(&parent.to_string()).map_or(0, |depth| depth + 1);
            depths.insert(id.to_string(), depth);
            text += &format!("{}{step}\n", "  ".repeat(depth));
        }
    }
    text
}

fn as_table(names: &[String], rows: Vec<Vec<Value>>) -> String {
    let no_entities = Model::default();
    let mut table = TextTable::new(names.iter().map(String::as_str));
    let mut text = String::new();
    for row in rows {
        let cells = row
            .into_iter()
            .map(|value| Some(Cow::Owned(Cell::Value(value))));
        table.row(cells, &no_entities, &mut text);
    }
    table.flush(&mut text);
    text
}
