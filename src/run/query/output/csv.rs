//! A line of CSV. Null is an empty field, and empty text is `""`.

use std::fmt::Write;

use crate::base::text::printable;
use crate::model::Model;
use crate::model::value::Value;
use crate::run::query::Cell;

pub struct Line<'a> {
    out: &'a mut String,
    is_terminal: bool,
    is_empty: bool,
}

impl<'a> Line<'a> {
    pub fn new(out: &'a mut String, is_terminal: bool) -> Self {
        Self {
            out,
            is_terminal,
            is_empty: true,
        }
    }

    pub fn heading(&mut self, text: &str) {
        self.start_field();
        self.text(text);
    }

    #[inline]
    pub fn cell(&mut self, cell: Option<&Cell>, model: &Model) {
        self.start_field();
        match cell {
            None | Some(Cell::Value(Value::Null)) => {}
            Some(Cell::Value(Value::Text(text))) => self.text(text),
            Some(Cell::Value(Value::Decimal(digits))) => self.out.push_str(digits),
            Some(Cell::Value(value)) => _ = write!(self.out, "{value}"),
            Some(other) => self.text(&other.summary(model)),
        }
    }

    pub fn end(self) {
        self.out.push('\n');
    }

    fn start_field(&mut self) {
        if !self.is_empty {
            self.out.push(',');
        }
        self.is_empty = false;
    }

    fn text(&mut self, text: &str) {
        // An apostrophe keeps a spreadsheet from running text that starts like a formula.
        let is_formula = text.starts_with(['=', '+', '-', '@', '\t', '\r']);
        let guard = if is_formula { "'" } else { "" };
        let text = if self.is_terminal {
            printable(text)
        } else {
            text.into()
        };

        if needs_quotes(&text) {
            let _ = write!(self.out, "\"{guard}{}\"", text.replace('"', "\"\""));
        } else {
            self.out.push_str(guard);
            self.out.push_str(&text);
        }
    }
}

fn needs_quotes(text: &str) -> bool {
    let is_special = |byte| matches!(byte, b',' | b'"' | b'\n' | b'\r');
    // Unlike `any`, a fold has no early exit, so the compiler can vectorise it.
    text.is_empty()
        || text
            .bytes()
            .fold(false, |found, byte| found | is_special(byte))
}
