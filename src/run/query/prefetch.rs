//! Fetching on one core while another turns the rows into output.

use std::ops::ControlFlow;
use std::sync::mpsc;
use std::{mem, panic, thread};

use super::Reader;
use crate::compile::sql::Statement;
use crate::model::value::Value;
use crate::run::db::{Database, Fault, Sink};

/// Roughly, of a batch of rows.
const BATCH_BYTES: usize = 64 << 10;
const BATCHES_AHEAD: usize = 8;

pub struct Prefetch<'a>(pub &'a mut Database);

fn size(value: &Value) -> usize {
    size_of::<Value>()
        + match value {
            Value::Text(text) => text.len(),
            Value::Bytes(bytes) => bytes.len(),
            _ => 0,
        }
}

impl Reader for Prefetch<'_> {
    fn read(&mut self, statement: &Statement, sink: Sink<'_>) -> Result<(), Fault> {
        let (sender, batches) = mpsc::sync_channel(BATCHES_AHEAD);
        let database = &mut *self.0;
        let fetch = move || {
            let (mut batch, mut bytes) = (Vec::new(), 0);
            let outcome = database.read(statement, &mut |row| {
                bytes += row.iter().map(size).sum::<usize>();
                batch.push(row);
                if bytes < BATCH_BYTES {
                    return ControlFlow::Continue(());
                }
                bytes = 0;
                sender
                    .send(mem::take(&mut batch))
                    .map_or(ControlFlow::Break(()), ControlFlow::Continue)
            });
            let _ = sender.send(batch);
            outcome
        };
        thread::scope(|scope| {
            let fetching = thread::Builder::new()
                .stack_size(crate::base::parallel::STACK_SIZE)
                .spawn_scoped(scope, fetch);
            let fetching = fetching.map_err(|reason| Fault::Refused(reason.to_string().into()))?;
            let _ = batches.into_iter().flatten().try_for_each(sink);
            fetching
                .join()
                .unwrap_or_else(|cause| panic::resume_unwind(cause))
        })
    }
}
