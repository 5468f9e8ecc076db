//! XML. One walker goes through a text tag by tag, and all else is built on it:
//!
//! - [`parse`] gives a tree of [`Element`]s, with entities expanded, or says what is malformed.
//! - [`Outline`] gives the places of names and values in any text, however half-typed.
//! - [`Markup`] edits a file and keeps every byte that is not edited.
//! - The [`Walker`] itself serves code that needs the place of each character of a text.

mod element;
mod half_typed;
mod markup;
mod parse;
mod references;
mod tolerant_outline;
mod walker;

pub use element::Element;
pub use half_typed::is_name_part;
pub use markup::Markup;
pub use parse::{Include, parse};
pub use references::{character_reference, escape_text, unescaped};
pub use tolerant_outline::{CursorContext, Node, Outline, Token};
pub use walker::{Attribute, Event, Step, Tag, Walker};

/// How deep elements may nest, so that nothing that follows parents or children runs away.
const MAX_DEPTH: usize = 100;

/// Without any namespace prefix.
pub fn local_name(name: &str) -> &str {
    name.rsplit_once(':').map_or(name, |(_, local)| local)
}
