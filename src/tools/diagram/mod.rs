//! Model → graph → boxes and lines on a grid of cells → pictures. One geometry serves the terminal
//! and every format.

mod draw;
mod excerpt;
mod file_format;
mod graph;
mod layout;
#[cfg(test)]
mod tests;

pub use draw::{Alphabet, Canvas, Cell, CellRole, inline_svg};
pub use excerpt::{Detail, View};
pub use file_format::{Format, Rendering};
pub use graph::{Edge, End, Graph, Kind, Multiplicity, Node, Relation, Row, Stereotype, Tip};
pub use layout::{Area, Block, Diagram, Effort, Pin, Pins, Point};
