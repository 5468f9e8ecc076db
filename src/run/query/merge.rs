//! Puts rows that share an entity together, so that a fetched collection is whole before anyone
//! sees it.

use std::collections::{HashMap, HashSet};
use std::ops::ControlFlow;

use indexmap::map::Entry;

use super::RowSink;
use super::cell::Cell;
use crate::compile::hql::{Column, Merge};

pub struct Merger {
    merge: Merge,
    /// The columns that have collections fetched.
    fetching: Vec<usize>,
    /// The entities that have been let through.
    seen: HashSet<String>,
    /// Rows whose collections may still grow. Their fetching cells are in `entities`, under the
    /// identities beside them.
    waiting: Vec<(Vec<Cell>, Vec<String>)>,
    entities: HashMap<(usize, String), Cell>,
    last: Option<String>,
}

impl Merger {
    pub fn new(merge: Merge, columns: &[Column]) -> Self {
        let fetching = (0..columns.len())
            .filter(|position| columns[*position].shape.has_collection())
            .collect();
        Self {
            merge,
            fetching,
            seen: HashSet::new(),
            waiting: Vec::new(),
            entities: HashMap::new(),
            last: None,
        }
    }

    pub fn push(&mut self, mut row: Vec<Cell>, sink: RowSink<'_>) -> ControlFlow<()> {
        let identity = row
            .get(self.merge.item)
            .map(Cell::identity)
            .unwrap_or_default();
        if self.merge.is_contiguous
            && self
                .last
                .replace(identity.clone())
                .is_some_and(|last| last != identity)
        {
            self.flush(sink)?;
        }
        let is_wanted = !self.merge.drops_repeats || self.seen.insert(identity);
        if self.fetching.is_empty() {
            return if is_wanted {
                sink(row)
            } else {
                ControlFlow::Continue(())
            };
        }
        let mut identities = Vec::new();
        for position in &self.fetching {
            let cell = std::mem::replace(&mut row[*position], Cell::NULL);
            identities.push(cell.identity());
            match self.entities.entry((*position, cell.identity())) {
                std::collections::hash_map::Entry::Occupied(known) => {
                    absorb(known.into_mut(), cell)
                }
                std::collections::hash_map::Entry::Vacant(first) => _ = first.insert(cell),
            }
        }
        self.waiting.extend(is_wanted.then_some((row, identities)));
        ControlFlow::Continue(())
    }

    pub fn flush(&mut self, sink: RowSink<'_>) -> ControlFlow<()> {
        let entities = std::mem::take(&mut self.entities);
        self.seen.clear();
        for (mut row, identities) in std::mem::take(&mut self.waiting) {
            for (position, identity) in self.fetching.iter().zip(identities) {
                row[*position] = entities
                    .get(&(*position, identity))
                    .cloned()
                    .unwrap_or(Cell::NULL);
            }
            sink(row)?;
        }
        ControlFlow::Continue(())
    }
}

/// Adds the elements that a later row holds for the same entity or component.
fn absorb(known: &mut Cell, later: Cell) {
    let (members, later) = match (known, later) {
        (Cell::Entity(known), Cell::Entity(later)) => (&mut known.properties, later.properties),
        (Cell::Component(known), Cell::Component(later)) => (known, later),
        (Cell::Collection(known), Cell::Collection(later)) => {
            for (identity, entry) in later.entries {
                match known.entries.entry(identity) {
                    Entry::Occupied(element) => absorb(&mut element.into_mut().1, entry.1),
                    Entry::Vacant(free) => _ = free.insert(entry),
                }
            }
            return;
        }
        _ => return,
    };
    members
        .iter_mut()
        .zip(later)
        .for_each(|((_, member), (_, later))| absorb(member, later));
}
