//! From a diagram to cells, shapes and pixels, and from a graph to the languages of other tools.

mod canvas;
pub mod dot;
pub mod mermaid;
pub mod raster;
pub mod scene;
pub mod svg;

pub use canvas::{Alphabet, Canvas, Cell};
pub use svg::inline_svg;

use super::{Diagram, Kind, Point};
use crate::base::text::width;

/// What a character is a part of. Each medium has its own look for that.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Ink {
    #[default]
    Line,
    Border,
    Title(Kind),
    Note,
    Key,
    Name,
    Type,
    Column,
}

struct Caption<'d> {
    at: Point,
    text: &'d str,
    ink: Ink,
}

/// All the text in a box.
fn captions(diagram: &Diagram, node: usize) -> Vec<Caption<'_>> {
    let (block, node) = (&diagram.blocks[node], &diagram.graph.nodes[node]);
    let [left, names, types, columns] = block.tabs();
    let mut captions = vec![
        (left, None, node.title.as_str(), Ink::Title(node.kind)),
        (
            left + width(&node.title) as i32 + 1,
            None,
            &node.note,
            Ink::Note,
        ),
        (columns, None, &node.table, Ink::Title(Kind::Table)),
    ];
    for (position, row) in node.rows.iter().enumerate() {
        let (at, mark) = (Some(position), if row.is_key { "#" } else { "" });
        captions.extend([
            (left, at, mark, Ink::Key),
            (names, at, &row.name, Ink::Name),
            (types, at, &row.ty, Ink::Type),
            (columns, at, &row.column, Ink::Column),
        ]);
    }
    captions.retain(|(_, _, text, _)| !text.is_empty());
    captions
        .into_iter()
        .map(|(x, row, text, ink)| Caption {
            at: Point { x, y: block.y(row) },
            text,
            ink,
        })
        .collect()
}
