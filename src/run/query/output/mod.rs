//! Results as a table, CSV or JSON, written as the rows arrive.

mod csv;
mod text_table;

use std::io::{self, Write};

pub use text_table::TextTable;

use super::cell::Cell;
use super::cell_json::write_json_string;
use super::grid::{GridColumn, grid_columns};
use crate::compile::hql::Plan;
use crate::model::Model;

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    Table,
    Csv,
    Json,
    /// A row to a line, as a JSON array
    Jsonl,
}

pub struct Output<'a, W> {
    format: Format,
    model: &'a Model,
    /// The query's own columns, which JSON has.
    names: Vec<String>,
    /// The flat columns of a table or of CSV.
    grid: Vec<GridColumn>,
    table: TextTable,
    /// CSV is exact in a file, but on a terminal its control characters must not act.
    pub is_terminal: bool,
    rows: usize,
    /// What has not been written to `out` yet.
    buffer: String,
    out: W,
}

impl<'a, W: Write> Output<'a, W> {
    pub fn new(format: Format, plans: &[Plan], model: &'a Model, out: W) -> Self {
        let columns = plans.first().map_or(&[][..], |plan| &plan.columns);
        let grid = grid_columns(plans);
        Self {
            format,
            model,
            names: columns.iter().map(|column| column.name.clone()).collect(),
            table: TextTable::new(grid.iter().map(|column| column.heading.as_str())),
            grid,
            is_terminal: false,
            rows: 0,
            buffer: String::new(),
            out,
        }
    }

    pub fn row(&mut self, row: &[Cell]) -> io::Result<()> {
        // The header waits for the first row, so that a query that fails writes nothing.
        if self.rows == 0 {
            self.header();
        }

        let cells = self.grid.iter().map(|column| column.of(row, self.model));
        match self.format {
            Format::Table => self.table.row(cells, self.model, &mut self.buffer),
            Format::Csv => {
                let mut line = csv::Line::new(&mut self.buffer, self.is_terminal);
                for cell in cells {
                    line.cell(cell.as_deref(), self.model);
                }
                line.end();
            }
            Format::Json => {
                self.buffer
                    .push_str(if self.rows == 0 { "\n" } else { ",\n" });
                self.json_row(row);
            }
            Format::Jsonl => {
                self.json_row(row);
                self.buffer.push('\n');
            }
        }
        self.rows += 1;
        self.write_buffer()
    }

    /// Returns how many rows were written.
    pub fn finish(mut self) -> io::Result<usize> {
        if self.rows == 0 {
            self.header();
        }
        match self.format {
            Format::Table => self.table.flush(&mut self.buffer),
            Format::Json => self.buffer.push_str("\n]}\n"),
            Format::Csv | Format::Jsonl => {}
        }
        self.write_buffer()?;
        self.out.flush()?;
        Ok(self.rows)
    }

    fn header(&mut self) {
        match self.format {
            Format::Csv => {
                let mut line = csv::Line::new(&mut self.buffer, self.is_terminal);
                for column in &self.grid {
                    line.heading(&column.heading);
                }
                line.end();
            }
            Format::Json => {
                self.buffer.push_str("{\"columns\":[");
                for (position, name) in self.names.iter().enumerate() {
                    if position > 0 {
                        self.buffer.push(',');
                    }
                    write_json_string(name, &mut self.buffer);
                }
                self.buffer.push_str("],\"rows\":[");
            }
            Format::Table | Format::Jsonl => {}
        }
    }

    fn json_row(&mut self, row: &[Cell]) {
        self.buffer.push('[');
        for (position, cell) in row.iter().enumerate() {
            if position > 0 {
                self.buffer.push(',');
            }
            cell.write_json(self.model, &mut self.buffer);
        }
        self.buffer.push(']');
    }

    fn write_buffer(&mut self) -> io::Result<()> {
        let written = self.out.write_all(self.buffer.as_bytes());
        self.buffer.clear();
        written
    }
}
