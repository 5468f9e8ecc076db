//! XML.

mod element;
mod markup;
mod tolerant_outline;

pub use element::{Element, Include, parse};
pub use markup::{Markup, escape_text};
pub use tolerant_outline::{Attribute, Node, Outline, Spot, Token, is_name_part, unescaped};
