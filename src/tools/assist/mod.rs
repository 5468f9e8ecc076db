//! Help with the text of a project's files: completions, faults and definitions, and the first text
//! of a new file. The console and the language server both ask here,
//! and it knows neither.

mod catalog_cache;
mod completion;
mod definition;
pub mod element_edits;
mod embedded_queries;
mod faults;
mod index;
mod known_settings;
mod markup_check;
mod schema_values;
mod scope;
mod scope_tables;
mod secrets;
mod suggestion;
#[cfg(test)]
mod tests;
mod values;
mod vocabulary;
pub mod wizards;

use std::sync::Arc;

pub use catalog_cache::CatalogCache;
pub use faults::Fault;
pub use index::Index;
pub use secrets::secrets;
pub use suggestion::{Completion, Suggestion, SuggestionKind, Unavailable};
pub use vocabulary::{Format, Meaning, TEXT};

use crate::base::diagnostic::Source;
use crate::read::xml::{CursorContext, Node, Outline};
use crate::workspace::Unit;

/// Answers questions about a document, whose text need be neither saved nor well-formed.
#[derive(Clone)]
pub struct Assistant {
    pub index: Arc<Index>,
    /// Where several read a file, the first is used for it.
    pub units: Vec<Arc<Unit>>,
    pub catalogs: CatalogCache,
}

impl Assistant {
    /// The configuration that reads a file, or else the first.
    fn unit_for(&self, document: &Source) -> Option<&Arc<Unit>> {
        let reads = |unit: &&Arc<Unit>| {
            let entities = unit.model.entities.iter().map(|entity| &entity.location);
            let mut places =
                entities.chain(unit.diagnostics.iter().filter_map(|fault| fault.location()));
            unit.file == document.name
                || unit
                    .reverse
                    .as_ref()
                    .is_some_and(|reverse| reverse.file.ends_with(&document.name))
                || places.any(|at| at.source.name == document.name)
        };
        self.units.iter().find(reads).or(self.units.first())
    }
}

/// An empty one unless the document is XML.
fn outline_of(document: &Source) -> Outline<'_> {
    let is_xml = document.name.ends_with(".xml");
    Outline::of(if is_xml { &document.text } else { "" })
}
