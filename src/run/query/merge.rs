//! Puts rows that share an entity together, so that a fetched collection is whole before anyone
//! sees it.

use std::collections::{HashMap, HashSet, hash_map};
use std::mem;
use std::ops::ControlFlow;

use super::RowSink;
use super::cell::{Cell, Members};
use crate::compile::hql::{Column, Merge};

pub struct Merger {
    merge: Merge,
    /// The columns that have collections fetched.
    fetching: Vec<usize>,
    /// The entities that have been let through.
    seen: HashSet<String>,
    /// Rows whose collections may still grow.
    waiting: Vec<WaitingRow>,
    /// The cells that gather elements, by their column and identity.
    owners: HashMap<(usize, String), Cell>,
    /// The entity of the row before.
    previous: Option<String>,
}

struct WaitingRow {
    /// Null in the fetching columns.
    cells: Vec<Cell>,
    /// The identity of the owner in each fetching column.
    owners: Vec<String>,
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
            owners: HashMap::new(),
            previous: None,
        }
    }

    pub fn push(&mut self, mut row: Vec<Cell>, sink: RowSink<'_>) -> ControlFlow<()> {
        let identity = row
            .get(self.merge.item)
            .map(Cell::identity)
            .unwrap_or_default();
        if self.merge.is_contiguous {
            let previous = self.previous.replace(identity.clone());
            if previous.is_some_and(|previous| previous != identity) {
                self.flush(sink)?;
            }
        }

        let is_wanted = !self.merge.drops_repeats || self.seen.insert(identity);
        if self.fetching.is_empty() {
            if is_wanted {
                sink(row)?;
            }
            return ControlFlow::Continue(());
        }

        let mut owners = Vec::new();
        for &column in &self.fetching {
            let cell = mem::replace(&mut row[column], Cell::NULL);
            let identity = cell.identity();
            owners.push(identity.clone());
            match self.owners.entry((column, identity)) {
                hash_map::Entry::Occupied(known) => absorb(known.into_mut(), cell),
                hash_map::Entry::Vacant(free) => _ = free.insert(cell),
            }
        }
        if is_wanted {
            self.waiting.push(WaitingRow { cells: row, owners });
        }
        ControlFlow::Continue(())
    }

    /// Lets the waiting rows through, as their collections are whole.
    pub fn flush(&mut self, sink: RowSink<'_>) -> ControlFlow<()> {
        let owners = mem::take(&mut self.owners);
        self.seen.clear();
        for mut row in mem::take(&mut self.waiting) {
            for (&column, identity) in self.fetching.iter().zip(row.owners) {
                if let Some(owner) = owners.get(&(column, identity)) {
                    row.cells[column] = owner.clone();
                }
            }
            sink(row.cells)?;
        }
        ControlFlow::Continue(())
    }
}

/// Adds the elements that another row holds for the same entity or component.
fn absorb(known: &mut Cell, new: Cell) {
    match (known, new) {
        (Cell::Entity(known), Cell::Entity(new)) => {
            absorb_members(&mut known.properties, new.properties)
        }
        (Cell::Component(known), Cell::Component(new)) => absorb_members(known, new),
        (Cell::Collection(known), Cell::Collection(new)) => {
            for (identity, entry) in new.entries {
                match known.entries.entry(identity) {
                    indexmap::map::Entry::Occupied(known) => {
                        absorb(&mut known.into_mut().element, entry.element)
                    }
                    indexmap::map::Entry::Vacant(free) => _ = free.insert(entry),
                }
            }
        }
        _ => {}
    }
}

fn absorb_members(known: &mut Members, new: Members) {
    for ((_, known), (_, new)) in known.iter_mut().zip(new) {
        absorb(known, new);
    }
}
