//! Changes to data. They pile up in one transaction until it is settled; a connection that closes
//! rolls it back.

use std::ops::ControlFlow;

use crate::compile::hql::Writes;
use crate::compile::sql::{Change, Dialect, Statement};
use crate::model::value::Value;
use crate::run::db::{Database, Fault};

/// Returns how many rows have changed. One that the database refuses leaves the earlier ones as
/// they are; after any other fault the database is no longer writing, and all are rolled back.
pub fn change(database: &mut Database, dialect: &Dialect, writes: &Writes) -> Result<u64, Fault> {
    let is_first = !database.is_writing();
    if is_first {
        database.start_writing();
    }
    let opening = is_first
        .then_some("begin")
        .into_iter()
        .chain(["savepoint changing"]);
    let outcome = say(database, opening).and_then(|()| run(database, dialect, writes));
    let is_kept = match &outcome {
        Ok(_) => true,
        Err(Fault::Refused(_)) if !is_first => undo(database, dialect, writes).is_ok(),
        Err(_) => false,
    };
    if !is_kept {
        database.stop_writing();
    }
    outcome
}

fn say<'w>(
    database: &mut Database,
    statements: impl IntoIterator<Item = &'w str>,
) -> Result<(), Fault> {
    statements
        .into_iter()
        .try_for_each(|sql| database.execute(&Statement::plain(sql)).map(drop))
}

fn run(database: &mut Database, dialect: &Dialect, writes: &Writes) -> Result<u64, Fault> {
    let mut changed = 0;
    for (position, step) in writes.steps.iter().enumerate() {
        let touched = database.execute(&step.write(dialect, crate::compile::sql::LINE))?;
        match &writes.count {
            _ if position > 0 => {}
            None => changed = touched,
            Some(count) => database.read(&count.write(dialect), &mut |row| {
                if let [Value::Integer(counted)] = row.as_slice() {
                    changed = counted.unsigned_abs();
                }
                ControlFlow::Continue(())
            })?,
        }
    }
    // SQLite answers DDL with the count of whatever came before it.
    Ok(if writes.is_definition() { 0 } else { changed })
}

fn undo(database: &mut Database, dialect: &Dialect, writes: &Writes) -> Result<(), Fault> {
    say(database, ["rollback to savepoint changing"])?;
    // There, a temporary table is no part of the transaction. It may not have been made yet.
    if dialect.changes.ddl_commits
        && writes
            .steps
            .iter()
            .any(|step| matches!(step, Change::Forget))
    {
        let _ = database.execute(&Change::Forget.write(dialect, usize::MAX));
    }
    Ok(())
}

pub fn commit(database: &mut Database) -> Result<(), Fault> {
    if !database.is_writing() {
        return Err(Fault::Lost(
            "what had not been committed is rolled back".to_owned(),
        ));
    }
    let outcome = say(database, ["commit"]);
    database.stop_writing();
    outcome
}

/// Closing the connection would do, but its locks would outlive it for a moment.
pub fn roll_back(database: &mut Database) {
    if database.is_writing() {
        let _ = say(database, ["rollback"]);
        database.stop_writing();
    }
}
