//! The tables of each configuration's database, read in the background when they are first wanted.

use std::collections::HashMap;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use super::Lack;
use crate::base::journal::Journal;
use crate::model::catalog::Catalog;
use crate::run::db::{Cancel, Database, Target};
use crate::workspace::Unit;

/// A catalog, or why there is none to be had now.
type Reading = Result<Arc<Catalog>, Lack>;

#[derive(Clone)]
pub struct Catalogs(Arc<Shared>);

struct Shared {
    /// By configuration. A reading that is None is under way.
    readings: Mutex<HashMap<String, (Target, Option<Reading>)>>,
    ended: Condvar,
    patience: Duration,
    journal: Journal,
    tell: Box<dyn Fn() + Send + Sync>,
}

impl Catalogs {
    /// A caller waits for a reading that it starts for as long as `patience`. `tell` is called when
    /// one ends.
    pub fn new(
        patience: Duration,
        journal: Journal,
        tell: impl Fn() + Send + Sync + 'static,
    ) -> Self {
        let (readings, ended) = Default::default();
        Self(Arc::new(Shared {
            readings,
            ended,
            patience,
            journal,
            tell: Box::new(tell),
        }))
    }

    fn readings(&self) -> MutexGuard<'_, HashMap<String, (Target, Option<Reading>)>> {
        self.0
            .readings
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }

    /// So that each is read again when it is next wanted.
    pub fn forget(&self) {
        self.readings().clear();
    }

    fn reading(&self, unit: &Unit) -> Option<Reading> {
        let readings = self.readings();
        let own = readings
            .get(&unit.name)
            .filter(|(target, _)| unit.target.as_ref() == Ok(target));
        unit.catalog
            .clone()
            .map(Ok)
            .or(own.map(|(_, reading)| reading.clone().unwrap_or(Err(Lack::Reading))))
    }

    /// Without connecting.
    pub fn at_hand(&self, unit: &Unit) -> Option<Arc<Catalog>> {
        self.reading(unit)?.ok()
    }

    pub(super) fn fetch(&self, unit: &Unit) -> Reading {
        if let Some(reading) = self.reading(unit) {
            return reading;
        }
        let target = unit
            .target
            .clone()
            .map_err(|fault| Lack::Unreachable(fault.message))?;
        self.readings()
            .insert(unit.name.clone(), (target.clone(), None));
        let (own, name) = (self.clone(), unit.name.clone());
        let schemas = unit.schemas(unit.reverse.as_ref().map(|reverse| &reverse.rules));
        thread::spawn(move || {
            let database = Database::new(target.clone(), Cancel::default(), own.0.journal.clone());
            let read = database.and_then(|mut database| database.catalog(&schemas, &|_| {}));
            if let Some((_, reading)) = own
                .readings()
                .get_mut(&name)
                .filter(|(wanted, _)| *wanted == target)
            {
                *reading = Some(
                    read.map(Arc::new)
                        .map_err(|fault| Lack::Unreachable(fault.to_string())),
                );
            }
            own.0.ended.notify_all();
            (own.0.tell)();
        });
        drop(
            self.0
                .ended
                .wait_timeout_while(self.readings(), self.0.patience, |readings| {
                    readings
                        .get(&unit.name)
                        .is_some_and(|(_, reading)| reading.is_none())
                }),
        );
        self.reading(unit).unwrap_or(Err(Lack::Reading))
    }
}
