//! Fetching on one core while another turns the rows into output.

use std::ops::ControlFlow;
use std::sync::mpsc::{self, SyncSender};
use std::{mem, panic, thread};

use super::Reader;
use crate::base::parallel::STACK_SIZE;
use crate::compile::sql::Statement;
use crate::model::value::Value;
use crate::run::db::{Database, Fault, Sink};

/// A batch of rows is sent on once it has about this size.
const BATCH_BYTES: usize = 64 << 10;
const MAX_QUEUED_BATCHES: usize = 8;

type Batch = Vec<Vec<Value>>;

pub struct Prefetch<'a>(pub &'a mut Database);

impl Reader for Prefetch<'_> {
    fn read(&mut self, statement: &Statement, sink: Sink<'_>) -> Result<(), Fault> {
        let (sender, batches) = mpsc::sync_channel(MAX_QUEUED_BATCHES);
        thread::scope(|scope| {
            let fetching = thread::Builder::new()
                .stack_size(STACK_SIZE)
                .spawn_scoped(scope, || fetch(self.0, statement, sender))
                .map_err(|error| Fault::Refused(error.to_string().into()))?;

            // Leaving the loop drops the receiver, which stops the other thread.
            for row in batches.into_iter().flatten() {
                if sink(row).is_break() {
                    break;
                }
            }
            fetching
                .join()
                .unwrap_or_else(|cause| panic::resume_unwind(cause))
        })
    }
}

fn fetch(
    database: &mut Database,
    statement: &Statement,
    sender: SyncSender<Batch>,
) -> Result<(), Fault> {
    let mut batch = Batch::new();
    let mut bytes = 0;
    let outcome = database.read(statement, &mut |row| {
        bytes += row.iter().map(size_in_memory).sum::<usize>();
        batch.push(row);
        if bytes >= BATCH_BYTES {
            bytes = 0;
            if sender.send(mem::take(&mut batch)).is_err() {
                return ControlFlow::Break(());
            }
        }
        ControlFlow::Continue(())
    });
    let _ = sender.send(batch);
    outcome
}

fn size_in_memory(value: &Value) -> usize {
    let on_heap = match value {
        Value::Text(text) => text.len(),
        Value::Bytes(bytes) => bytes.len(),
        _ => 0,
    };
    size_of::<Value>() + on_heap
}
