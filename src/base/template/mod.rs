//! Templates as users meet them, in exporters and in reverse engineering strategies.
//!
//! Callers give an engine facts that are `Serialize`, and get back text or a `Diagnostic`. The
//! types here belong to no engine, and an engine's library is named only in that engine's module.

mod jinja;

use std::fmt::{Debug, Display};
use std::io;
use std::sync::Arc;

pub use jinja::{Jinja, Macros, SharedFacts};
use serde::Serialize;

use crate::base::{names, text};

/// A function from text to text that a template can apply, as in `name | plural`.
pub type Filter = fn(&str) -> String;

/// The filters that every template has.
const FILTERS: [(&str, Filter); 7] = [
    ("camel", names::upper_camel),
    ("capitalised", names::capitalised),
    ("decapitalised", names::decapitalised),
    ("dedent", text::dedented),
    ("plural", names::plural),
    ("singular", names::singular),
    ("identifier", names::identifier),
];

/// Finds templates by name.
pub trait Loader: Send + Sync {
    /// The template's text, or `None` if there is no such template.
    fn load(&self, name: &str) -> io::Result<Option<String>>;

    /// What a diagnostic calls the template's file.
    fn file_name(&self, name: &str) -> String;
}

/// A file of macros that every template can call, as `alias.macro_name()`.
pub struct Library {
    pub alias: String,
    pub template: String,
}

/// A fact that a template can both print and look into. It prints as its `Display`, and its members
/// are those of its `Serialize`.
#[derive(Debug)]
pub struct Printable<T>(Arc<T>);

/// What `Printable` can hold.
pub trait PrintableFact: Display + Serialize + Debug + Send + Sync + 'static {}

impl<T: PrintableFact> Printable<T> {
    pub fn new(fact: T) -> Self {
        Self(Arc::new(fact))
    }
}

impl<T> Clone for Printable<T> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

/// The steps that one rendering may take. One page may list a whole model, so the limit grows with
/// the number of entities or tables. Each 64 bytes that a template makes count as a step too.
fn step_limit(model_size: usize) -> u64 {
    5_000_000 + 20_000 * model_size as u64
}
