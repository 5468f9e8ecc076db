//! Changes to data. They gather in one transaction until it is committed or rolled back.

use super::read_count;
use crate::compile::hql::Writes;
use crate::compile::sql::{Change, Dialect, LINE};
use crate::run::db::{Database, Fault};

/// Returns how many rows have changed. If the database refuses the change, the earlier ones stay as
/// they are. After any other fault the database is no longer writing, and all are rolled back.
pub fn change(database: &mut Database, dialect: &Dialect, writes: &Writes) -> Result<u64, Fault> {
    let is_first = !database.is_writing();
    let outcome = begin_change(database).and_then(|()| run_steps(database, dialect, writes));

    let stays_open = match &outcome {
        Ok(_) => true,
        Err(Fault::Refused(_)) if !is_first => undo_change(database, dialect, writes).is_ok(),
        Err(_) => false,
    };
    if !stays_open {
        database.stop_writing();
    }
    outcome
}

pub fn commit(database: &mut Database) -> Result<(), Fault> {
    if !database.is_writing() {
        return Err(Fault::transaction_lost());
    }
    let outcome = database.commit();
    database.stop_writing();
    outcome
}

pub fn roll_back(database: &mut Database) {
    if database.is_writing() {
        // Closing the connection would do, but its locks would outlive it for a moment.
        let _ = database.roll_back();
        database.stop_writing();
    }
}

fn begin_change(database: &mut Database) -> Result<(), Fault> {
    if !database.is_writing() {
        database.start_writing();
        database.begin()?;
    }
    database.set_savepoint()
}

fn run_steps(database: &mut Database, dialect: &Dialect, writes: &Writes) -> Result<u64, Fault> {
    let Some((first, rest)) = writes.steps.split_first() else {
        return Ok(0);
    };
    let mut changed = database.execute(&first.write(dialect, LINE))?;
    if let Some(count) = &writes.count {
        changed = read_count(database, &count.write(dialect))?;
    }
    for step in rest {
        database.execute(&step.write(dialect, LINE))?;
    }
    // SQLite answers DDL with the count of whatever came before it.
    Ok(if writes.is_definition() { 0 } else { changed })
}

fn undo_change(database: &mut Database, dialect: &Dialect, writes: &Writes) -> Result<(), Fault> {
    database.roll_back_to_savepoint()?;

    // Where DDL commits, the rollback leaves a temporary table behind. The change may have failed
    // before making it, so this may fail too.
    let drops_table = |step: &Change| matches!(step, Change::DropTempTable);
    if dialect.changes.ddl_commits && writes.steps.iter().any(drops_table) {
        let _ = database.execute(&Change::DropTempTable.write(dialect, usize::MAX));
    }
    Ok(())
}
