//! Results as a table, CSV or JSON, written as the rows arrive.

use std::borrow::Cow;
use std::fmt::Write as _;
use std::io::{self, Write};

use super::cell::{Cell, write_json_string};
use super::grid::{GridColumn, spread};
use crate::base::text::{printable, width};
use crate::compile::hql::Plan;
use crate::model::Model;
use crate::model::value::Value;

/// A table's columns are as wide as the widest value in this many rows.
const MEASURED_ROWS: usize = 1000;
/// A longer value is written whole, and pushes the rest of its own line aside.
const WIDEST: usize = 80;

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
    names: Vec<String>,
    grid: Vec<GridColumn>,
    out: W,
    /// CSV is exact in a file, but on a terminal its control characters must not act.
    pub is_terminal: bool,
    line: String,
    rows: usize,
    /// A table's first rows, each cell with whether it is a number, until the widths are known.
    measured: Vec<Vec<(String, bool)>>,
    widths: Vec<usize>,
}

impl<'a, W: Write> Output<'a, W> {
    pub fn new(format: Format, plans: &[Plan], model: &'a Model, out: W) -> Self {
        let names = plans
            .iter()
            .take(1)
            .flat_map(|plan| &plan.columns)
            .map(|column| column.name.clone())
            .collect();
        let (line, measured, widths) = Default::default();
        Self {
            format,
            model,
            names,
            grid: spread(plans),
            out,
            is_terminal: false,
            line,
            rows: 0,
            measured,
            widths,
        }
    }

    /// The header waits for the first row, so that a query that fails writes nothing.
    fn header(&mut self) {
        match self.format {
            Format::Csv => {
                let headings: Vec<Cell> = self
                    .grid
                    .iter()
                    .map(|column| Cell::Value(Value::text(&column.heading)))
                    .collect();
                self.csv_line(
                    headings
                        .into_iter()
                        .map(|heading| Some(Cow::Owned(heading))),
                );
            }
            Format::Json => {
                self.line.push_str("{\"columns\":[");
                for (position, name) in self.names.iter().enumerate() {
                    self.line.extend((position > 0).then_some(','));
                    write_json_string(name, &mut self.line);
                }
                self.line.push_str("],\"rows\":[");
            }
            Format::Table | Format::Jsonl => {}
        }
    }

    pub fn row(&mut self, row: &[Cell]) -> io::Result<()> {
        if self.rows == 0 {
            self.header();
        }
        match self.format {
            Format::Table => self.table_row(row),
            Format::Csv => {
                let (grid, model) = (std::mem::take(&mut self.grid), self.model);
                self.csv_line(grid.iter().map(|column| column.of(row, model)));
                self.grid = grid;
            }
            Format::Json => {
                self.line
                    .push_str(if self.rows == 0 { "\n" } else { ",\n" });
                self.json_row(row);
            }
            Format::Jsonl => {
                self.json_row(row);
                self.line.push('\n');
            }
        }
        self.rows += 1;
        self.send()
    }

    /// Returns how many rows were written.
    pub fn finish(mut self) -> io::Result<usize> {
        if self.rows == 0 {
            self.header();
        }
        match self.format {
            Format::Table if self.widths.is_empty() => self.start_table(),
            Format::Json => self.line.push_str("\n]}\n"),
            _ => {}
        }
        self.send()?;
        self.out.flush().map(|()| self.rows)
    }

    fn send(&mut self) -> io::Result<()> {
        let written = self.out.write_all(self.line.as_bytes());
        self.line.clear();
        written
    }

    fn json_row(&mut self, row: &[Cell]) {
        self.line.push('[');
        for (position, cell) in row.iter().enumerate() {
            self.line.extend((position > 0).then_some(','));
            cell.write_json(self.model, &mut self.line);
        }
        self.line.push(']');
    }

    /// Null is an empty field, and empty text is `""`.
    fn csv_line<'c>(&mut self, cells: impl Iterator<Item = Option<Cow<'c, Cell>>>) {
        for (position, cell) in cells.enumerate() {
            self.line.push_str(if position > 0 { "," } else { "" });
            match cell.as_deref() {
                None | Some(Cell::Value(Value::Null)) => {}
                Some(Cell::Value(Value::Text(text))) => self.csv_text(text),
                Some(Cell::Value(Value::Decimal(digits))) => self.line.push_str(digits),
                Some(Cell::Value(value)) => _ = write!(self.line, "{value}"),
                Some(other) => self.csv_text(&other.summary(self.model)),
            }
        }
        self.line.push('\n');
    }

    /// A spreadsheet would run text that starts like a formula, unless an apostrophe comes first.
    fn csv_text(&mut self, text: &str) {
        let guard = if text.starts_with(['=', '+', '-', '@', '\t', '\r']) {
            "'"
        } else {
            ""
        };
        let text = if self.is_terminal {
            printable(text)
        } else {
            text.into()
        };
        if text.is_empty()
            || text.bytes().fold(false, |found, byte| {
                found | matches!(byte, b',' | b'"' | b'\n' | b'\r')
            })
        {
            let _ = write!(self.line, "\"{guard}{}\"", text.replace('"', "\"\""));
        } else {
            self.line.extend([guard, &text]);
        }
    }

    fn table_row(&mut self, row: &[Cell]) {
        let shown = |column: &GridColumn| {
            let cell = column.of(row, self.model);
            let text = cell
                .as_ref()
                .map(|cell| printable(&cell.summary(self.model)).into_owned());
            (
                text.unwrap_or_default(),
                matches!(cell.as_deref(), Some(Cell::Value(value)) if value.is_number()),
            )
        };
        let cells: Vec<(String, bool)> = self.grid.iter().map(shown).collect();
        if !self.widths.is_empty() {
            return self.table_line(&cells);
        }
        self.measured.push(cells);
        if self.measured.len() == MEASURED_ROWS {
            self.start_table();
        }
    }

    fn start_table(&mut self) {
        let headings: Vec<_> = self
            .grid
            .iter()
            .map(|column| (printable(&column.heading).into_owned(), false))
            .collect();
        let rows = std::mem::take(&mut self.measured);
        let widest = |column: usize| {
            rows.iter()
                .chain([&headings])
                .map(|row| width(&row[column].0).min(WIDEST))
                .max()
        };
        self.widths = (0..headings.len()).filter_map(widest).collect();
        let rule: Vec<_> = self
            .widths
            .iter()
            .map(|width| ("-".repeat(*width), false))
            .collect();
        [&headings, &rule]
            .into_iter()
            .chain(&rows)
            .for_each(|row| self.table_line(row));
    }

    fn table_line(&mut self, cells: &[(String, bool)]) {
        let padded = |((text, is_number), wanted): (&(String, bool), &usize)| {
            let padding = " ".repeat(wanted.saturating_sub(width(text)));
            if *is_number {
                padding + text
            } else {
                format!("{text}{padding}")
            }
        };
        let line: Vec<String> = cells.iter().zip(&self.widths).map(padded).collect();
        self.line.extend([line.join("  ").trim_end(), "\n"]);
    }
}
