//! Rows as aligned text.

use std::borrow::Cow;
use std::iter;

use crate::base::text::{printable, width};
use crate::model::Model;
use crate::run::query::Cell;

/// A column is as wide as its widest value in this many rows.
const MEASURED_ROWS: usize = 1000;
/// A longer value is written whole, and pushes the rest of its own line aside.
const MAX_WIDTH: usize = 80;

pub enum TextTable {
    /// The first rows are held back until the widths are known.
    Measuring {
        headings: Vec<Field>,
        rows: Vec<Vec<Field>>,
    },
    Streaming {
        widths: Vec<usize>,
    },
}

#[derive(Default)]
pub struct Field {
    text: String,
    /// Numbers are aligned to the right.
    is_number: bool,
}

impl Field {
    fn text(text: &str) -> Self {
        Self {
            text: printable(text).into_owned(),
            is_number: false,
        }
    }

    fn of(cell: &Cell, model: &Model) -> Self {
        Self {
            is_number: matches!(cell, Cell::Value(value) if value.is_number()),
            ..Self::text(&cell.summary(model))
        }
    }
}

impl TextTable {
    pub fn new<'h>(headings: impl Iterator<Item = &'h str>) -> Self {
        Self::Measuring {
            headings: headings.map(Field::text).collect(),
            rows: Vec::new(),
        }
    }

    pub fn row<'c>(
        &mut self,
        cells: impl Iterator<Item = Option<Cow<'c, Cell>>>,
        model: &Model,
        out: &mut String,
    ) {
        let fields: Vec<Field> = cells
            .map(|cell| cell.map_or_else(Field::default, |cell| Field::of(&cell, model)))
            .collect();
        match self {
            Self::Streaming { widths } => write_line(&fields, widths, out),
            Self::Measuring { rows, .. } => {
                rows.push(fields);
                if rows.len() == MEASURED_ROWS {
                    self.flush(out);
                }
            }
        }
    }

    /// Fixes the widths, and writes whatever has been held back.
    pub fn flush(&mut self, out: &mut String) {
        let Self::Measuring { headings, rows } = self else {
            return;
        };
        let mut widths = vec![0; headings.len()];
        for row in iter::once(&*headings).chain(&*rows) {
            for (widest, field) in widths.iter_mut().zip(row) {
                *widest = width(&field.text).min(MAX_WIDTH).max(*widest);
            }
        }

        let dashes = |width: &usize| Field::text(&"-".repeat(*width));
        let rule: Vec<Field> = widths.iter().map(dashes).collect();
        write_line(headings, &widths, out);
        write_line(&rule, &widths, out);
        for row in rows {
            write_line(row, &widths, out);
        }
        *self = Self::Streaming { widths };
    }
}

fn write_line(fields: &[Field], widths: &[usize], out: &mut String) {
    let start = out.len();
    for (field, column_width) in fields.iter().zip(widths) {
        let padding = iter::repeat_n(' ', column_width.saturating_sub(width(&field.text)));
        if field.is_number {
            out.extend(padding);
            out.push_str(&field.text);
        } else {
            out.push_str(&field.text);
            out.extend(padding);
        }
        out.push_str("  ");
    }
    out.truncate(start + out[start..].trim_end().len());
    out.push('\n');
}
