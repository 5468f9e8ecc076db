//! Turns the SQL tree into text. This module has the layout and the names; those below it have the
//! statements and the expressions.

mod change;
mod expression;
mod select;

use super::fragment::{self, Piece};
use super::{Dialect, Select, Statement};
use crate::model::{Identifier, Table, is_reserved};

/// A list is broken once its line is longer than this.
pub const LINE: usize = 60;

impl Select {
    pub fn write(&self, dialect: &Dialect) -> Statement {
        self.write_within(LINE, dialect)
    }

    pub fn write_within(&self, width: usize, dialect: &Dialect) -> Statement {
        let mut writer = Writer::new(dialect, width);
        writer.select(self);
        writer.out
    }
}

pub(super) struct Writer<'d> {
    pub dialect: &'d Dialect,
    pub out: Statement,
    indent: usize,
    /// A list is broken once its line is longer than this.
    width: usize,
    /// Where the current line starts in the text.
    line_start: usize,
}

impl<'d> Writer<'d> {
    pub fn new(dialect: &'d Dialect, width: usize) -> Self {
        Self {
            dialect,
            out: Statement::default(),
            indent: 0,
            width,
            line_start: 0,
        }
    }

    pub fn push(&mut self, text: &str) {
        self.out.text.push_str(text);
    }

    /// Starts a new line with this text.
    pub fn line(&mut self, start: &str) {
        self.out.text.push('\n');
        self.line_start = self.out.text.len();
        self.out.text.extend(std::iter::repeat_n(' ', self.indent));
        self.push(start);
    }

    pub fn indented(&mut self, write: impl FnOnce(&mut Self)) {
        self.indent += 2;
        write(self);
        self.indent -= 2;
    }

    pub fn separated<T>(
        &mut self,
        items: &[T],
        separator: &str,
        mut write: impl FnMut(&mut Self, &T),
    ) {
        for (position, item) in items.iter().enumerate() {
            if position > 0 {
                self.push(separator);
            }
            write(self, item);
        }
    }

    /// Between commas, going on to a new line when one is full.
    pub fn list<T>(&mut self, items: &[T], mut write: impl FnMut(&mut Self, &T)) {
        for (position, item) in items.iter().enumerate() {
            if position > 0 && self.out.text.len() - self.line_start > self.width {
                self.push(",");
                self.line("  ");
            } else if position > 0 {
                self.push(", ");
            }
            write(self, item);
        }
    }

    pub fn names(&mut self, names: &[Identifier]) {
        self.separated(names, ", ", |writer, name| writer.name(name));
    }

    /// In parentheses, indented on lines of its own.
    fn block(&mut self, write: impl FnOnce(&mut Self)) {
        self.push("(");
        self.indented(|writer| {
            writer.line("");
            write(writer);
        });
        self.line(")");
    }

    pub fn table(&mut self, table: &Table) {
        if let Some(subselect) = &table.subselect {
            self.push("(");
            self.fragment(subselect, None);
            return self.push(")");
        }
        if let Some(qualifier) = self.dialect.qualifier_of(table) {
            self.name(qualifier);
            self.push(".");
        }
        self.name(&table.name);
    }

    /// Bare if it can be, so that the database folds its case as it would for Hibernate.
    pub fn name(&mut self, name: &Identifier) {
        if !name.quoted && is_word(&name.text) && !is_reserved(&name.text) {
            return self.push(&name.text);
        }

        let text = match self.dialect.folds_names {
            Some(fold) if !name.quoted => fold(&name.text),
            _ => name.text.clone(),
        };
        let quote = self.dialect.quote;
        let escaped = text.replace(quote, &format!("{quote}{quote}"));
        self.push(&format!("{quote}{escaped}{quote}"));
    }

    /// With no `table`, the SQL is a whole query and its columns are its own.
    pub fn fragment(&mut self, sql: &str, table: Option<&str>) {
        for piece in fragment::pieces(sql) {
            match (piece, table) {
                (Piece::Verbatim(text), _) => self.push(text),
                (Piece::OwnerAlias, _) => self.push(table.unwrap_or_default()),
                (Piece::Column(name), Some(table)) => {
                    self.push(table);
                    self.push(".");
                    self.name(&name);
                }
                (Piece::Column(name) | Piece::Name(name), _) if name.quoted => self.name(&name),
                (Piece::Column(name) | Piece::Name(name), _) => self.push(&name.text),
            }
        }
    }
}

fn is_word(text: &str) -> bool {
    text.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && text
            .chars()
            .all(|c| c.is_alphanumeric() || matches!(c, '_' | '$'))
}
