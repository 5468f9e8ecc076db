//! A SQL tree and its one writer. A dialect is a table of its differences. Nothing here knows HQL.

mod ast;
mod change;
mod dialect;
mod emulation;
pub mod fragment;
mod function;
mod operator;
mod paging;
mod schema;
mod writer;

use std::ops::Range;

pub use ast::{
    Bind, CommonTable, Cycle, Direction, Expr, From, Item, Join, JoinKind, Order, RecursionClauses,
    Relation, Search, Select, SetKind, SetOperation, SetOperator, Window,
};
pub use change::{Change, Conflict, EXCLUDED, Inserted};
pub use dialect::{DIALECTS, Dialect, Feature, MARIADB, MYSQL, POSTGRESQL, SQLITE, Upsert};
pub use function::Function;
pub use operator::{Arithmetic, Comparison, Operator, Quantifier};
pub use paging::PageKey;
pub use schema::{Definition, Existing, Field, ForeignKey, Schema, Script, SqlType};
pub use writer::LINE;

/// SQL text with the values for its marks.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Statement {
    pub text: String,
    pub binds: Vec<Bind>,
    /// Where each `?` or `$1` is in the text, and which of the binds it takes.
    pub marks: Vec<(Range<usize>, usize)>,
}

impl Statement {
    /// Pieces of SQL and values, one after another.
    pub fn of(pieces: &[Expr], dialect: &Dialect) -> Self {
        let mut writer = writer::Writer::new(dialect, usize::MAX);
        for piece in pieces {
            writer.expr(piece);
        }
        writer.out
    }

    /// The statement with these words before it.
    pub fn prefixed(mut self, words: &str) -> Self {
        let shift = words.len() + 1;
        for (range, _) in &mut self.marks {
            *range = range.start + shift..range.end + shift;
        }
        self.text = format!("{words} {}", self.text);
        self
    }

    pub fn plain(text: impl Into<String>) -> Self {
        Self {
            text: text.into(),
            ..Self::default()
        }
    }

    /// The text with each mark cast to the type that `target` gives for its bind's position, if it
    /// gives one.
    pub fn with_casts(&self, target: impl Fn(usize) -> Option<String>) -> String {
        let mut text = String::new();
        let mut copied = 0;
        for (range, bind) in &self.marks {
            if let Some(target) = target(*bind) {
                text += &self.text[copied..range.start];
                text += &format!("cast({} as {target})", &self.text[range.clone()]);
                copied = range.end;
            }
        }
        text + &self.text[copied..]
    }
}
