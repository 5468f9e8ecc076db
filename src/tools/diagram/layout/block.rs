//! The measures of a box.
//!
//! ```text
//! ╭─────────────┬─────────╮
//! │ Port  +2    │ port    │    the header, which grows when more lines end beside it
//! ├─────────────┼─────────┤
//! │ # id   long │ port_id │
//! ╰─────────────┴─────────╯
//! ```

use super::{Area, cells};
use crate::base::text::width;
use crate::tools::diagram::{Node, Row};

/// A border and a space.
const INSET: i32 = 2;
const KEY_MARK: i32 = 2;
const GAP: i32 = 2;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Block {
    pub area: Area,
    pub column: usize,
    /// How many rows high its header is.
    pub header: i32,
    pub rows: usize,
    /// From its left edge: where the types start, and the line between properties and columns.
    types: i32,
    divider: Option<i32>,
}

/// Where each kind of text starts in a box.
pub struct Tabs {
    /// The marks of keys too.
    pub title: i32,
    pub names: i32,
    pub types: i32,
    pub columns: i32,
}

impl Block {
    pub(super) fn of(node: &Node) -> Self {
        let widest = |text: fn(&Row) -> &str| {
            let widths = node.rows.iter().map(|row| width(text(row)));
            cells(widths.max().unwrap_or(0))
        };
        let note = if node.note.is_empty() {
            0
        } else {
            1 + cells(width(&node.note))
        };
        let types = INSET + KEY_MARK + widest(|row| &row.name) + GAP;
        let rows = if node.rows.is_empty() {
            0
        } else {
            types + widest(|row| &row.ty)
        };
        let own = rows.max(INSET + cells(width(&node.title)) + note) + INSET;
        let divider = node.has_columns().then_some(own - 1);
        let table = divider.map_or(0, |_| {
            1 + widest(|row| &row.column).max(cells(width(&node.table))) + INSET
        });
        let area = Area {
            width: own + table,
            ..Area::default()
        };
        let mut block = Self {
            area,
            column: 0,
            header: 0,
            rows: node.rows.len(),
            types,
            divider,
        };
        block.set_header(1);
        block
    }

    pub(super) fn set_header(&mut self, rows: i32) {
        self.header = rows;
        self.area.height = if self.rows == 0 {
            rows + 2
        } else {
            self.offset(Some(self.rows)) + 1
        };
    }

    /// Of a row or of the title, from the top.
    pub(super) fn offset(&self, row: Option<usize>) -> i32 {
        row.map_or((self.header + 1) / 2, |row| self.header + 2 + cells(row))
    }

    /// Of a row or of the title.
    pub fn y(&self, row: Option<usize>) -> i32 {
        self.area.y + self.offset(row)
    }

    pub fn row_at(&self, y: i32) -> Option<usize> {
        usize::try_from(y - self.y(Some(0)))
            .ok()
            .filter(|row| *row < self.rows)
    }

    /// The line under the header.
    pub fn rule(&self) -> Option<i32> {
        (self.rows > 0).then(|| self.area.y + self.header + 1)
    }

    pub fn divider(&self) -> Option<i32> {
        self.divider.map(|offset| self.area.x + offset)
    }

    pub fn tabs(&self) -> Tabs {
        let left = self.area.x;
        Tabs {
            title: left + INSET,
            names: left + INSET + KEY_MARK,
            types: left + self.types,
            columns: left + self.divider.unwrap_or(0) + INSET,
        }
    }
}
