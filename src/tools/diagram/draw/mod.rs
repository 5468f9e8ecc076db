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
pub enum CellRole {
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
    role: CellRole,
}

/// All the text in a box.
fn captions<'d>(diagram: &'d Diagram, node: usize) -> Vec<Caption<'d>> {
    let (block, node) = (&diagram.blocks[node], &diagram.graph.nodes[node]);
    let tabs = block.tabs();
    let mut captions = Vec::new();
    let mut add = |x: i32, row: Option<usize>, text: &'d str, role: CellRole| {
        if !text.is_empty() {
            let at = Point { x, y: block.y(row) };
            captions.push(Caption { at, text, role });
        }
    };

    let after_title = tabs.title + width(&node.title) as i32 + 1;
    add(tabs.title, None, &node.title, CellRole::Title(node.kind));
    add(after_title, None, &node.note, CellRole::Note);
    add(
        tabs.columns,
        None,
        &node.table,
        CellRole::Title(Kind::Table),
    );
    for (position, row) in node.rows.iter().enumerate() {
        let at = Some(position);
        add(
            tabs.title,
            at,
            if row.is_key { "#" } else { "" },
            CellRole::Key,
        );
        add(tabs.names, at, &row.name, CellRole::Name);
        add(tabs.types, at, &row.ty, CellRole::Type);
        add(tabs.columns, at, &row.column, CellRole::Column);
    }
    captions
}
