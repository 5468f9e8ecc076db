//! The tables of each configuration's database, read in the background when they are first wanted.

use std::collections::HashMap;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use super::Unavailable;
use crate::base::journal::Journal;
use crate::model::catalog::Catalog;
use crate::run::db::{Cancel, Database, Target};
use crate::workspace::Unit;

/// A catalog, or why there is none to be had now.
type Reading = Result<Arc<Catalog>, Unavailable>;

#[derive(Clone)]
pub struct CatalogCache(Arc<Shared>);

struct Entry {
    target: Target,
    /// [`Unavailable::Reading`] while it is under way.
    reading: Reading,
}

impl Entry {
    fn is_under_way(&self) -> bool {
        matches!(self.reading, Err(Unavailable::Reading))
    }
}

struct Shared {
    /// By the name of the configuration.
    readings: Mutex<HashMap<String, Entry>>,
    ended: Condvar,
    max_wait: Duration,
    journal: Journal,
    on_read: Box<dyn Fn() + Send + Sync>,
}

impl CatalogCache {
    /// A caller that starts a reading waits for it up to `max_wait`. `on_read` is called when a
    /// reading ends.
    pub fn new(
        max_wait: Duration,
        journal: Journal,
        on_read: impl Fn() + Send + Sync + 'static,
    ) -> Self {
        Self(Arc::new(Shared {
            readings: Mutex::default(),
            ended: Condvar::new(),
            max_wait,
            journal,
            on_read: Box::new(on_read),
        }))
    }

    fn readings(&self) -> MutexGuard<'_, HashMap<String, Entry>> {
        self.0
            .readings
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }

    /// So that each is read again when it is next wanted.
    pub fn forget(&self) {
        self.readings().clear();
    }

    /// None if it has not been started, or was of another database.
    fn reading(&self, unit: &Unit) -> Option<Reading> {
        if let Some(catalog) = &unit.catalog {
            return Some(Ok(Arc::clone(catalog)));
        }
        match self.readings().get(&unit.name) {
            Some(entry) if unit.target.as_ref() == Ok(&entry.target) => Some(entry.reading.clone()),
            _ => None,
        }
    }

    /// Without connecting.
    pub fn cached(&self, unit: &Unit) -> Option<Arc<Catalog>> {
        self.reading(unit)?.ok()
    }

    pub(super) fn fetch(&self, unit: &Unit) -> Reading {
        if let Some(reading) = self.reading(unit) {
            return reading;
        }
        match &unit.target {
            Ok(target) => self.start_reading(unit, target.clone()),
            Err(fault) => return Err(Unavailable::Unreachable(fault.message.clone())),
        }

        let Shared {
            ended, max_wait, ..
        } = &*self.0;
        drop(
            ended.wait_timeout_while(self.readings(), *max_wait, |readings| {
                readings.get(&unit.name).is_some_and(Entry::is_under_way)
            }),
        );
        self.reading(unit).unwrap_or(Err(Unavailable::Reading))
    }

    fn start_reading(&self, unit: &Unit, target: Target) {
        let under_way = Entry {
            target: target.clone(),
            reading: Err(Unavailable::Reading),
        };
        self.readings().insert(unit.name.clone(), under_way);

        let (cache, name) = (self.clone(), unit.name.clone());
        let schemas = unit.schemas(unit.reverse.as_ref().map(|reverse| &reverse.rules));
        thread::spawn(move || {
            let journal = cache.0.journal.clone();
            let reading = Database::new(target.clone(), Cancel::default(), journal)
                .catalog(&schemas, &|_| {})
                .map(Arc::new)
                .map_err(|fault| Unavailable::Unreachable(fault.to_string()));

            if let Some(entry) = cache.readings().get_mut(&name)
                && entry.target == target
            {
                entry.reading = reading;
            }
            cache.0.ended.notify_all();
            (cache.0.on_read)();
        });
    }
}
