//! Java classes, annotations and constants, from source and bytecode alike, and an interpreter of
//! Java source. Nothing here knows what JPA means by them.

mod bytecode;
mod class;
mod constants;
mod declarations;
mod file;
mod imports;
pub mod interpreter;
mod library;
pub mod parse_tree;
mod signature;
mod strip;

pub use class::{Annotation, Class, ClassKind, Literal, Member, TypeRef};
pub use file::File;
pub use imports::binary_name;
pub use library::{Library, Variables};
