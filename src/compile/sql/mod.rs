//! A SQL tree and its one writer. A dialect is a table of its differences. Nothing here knows HQL.

mod ast;
mod change;
mod dialect;
mod emulation;
pub mod fragment;
mod paging;
mod schema;
mod writer;

use std::ops::Range;

pub use ast::{
    Arithmetic, Bind, CommonTable, Comparison, Cycle, Direction, Expr, From, Item, Join, JoinKind,
    Operator, Order, Quantifier, Relation, Search, Select, SetKind, SetOperator, Walk, Window,
};
pub use change::{Change, Conflict, EXCLUDED, Inserted};
pub use dialect::{DIALECTS, Dialect, Feature, MARIADB, MYSQL, POSTGRESQL, SQLITE, Upsert};
pub use schema::{Definition, Existing, Field, ForeignKey, Schema, Script, SqlType};
pub use writer::LINE;

/// SQL text with the values for its marks.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Statement {
    pub text: String,
    pub binds: Vec<Bind>,
    /// Where each mark is in the text, and which of the binds it takes.
    pub marks: Vec<(Range<usize>, usize)>,
}

impl Statement {
    /// Pieces of SQL and values, one after another.
    pub fn of(pieces: &[Expr], dialect: &Dialect) -> Self {
        let mut writer = writer::Writer::new(dialect, usize::MAX);
        pieces.iter().for_each(|piece| writer.expr(piece));
        writer.out
    }

    pub fn prefixed(self, words: &str) -> Self {
        let shift = |(range, bind): (Range<usize>, usize)| {
            (
                range.start + words.len() + 1..range.end + words.len() + 1,
                bind,
            )
        };
        Self {
            text: format!("{words} {}", self.text),
            marks: self.marks.into_iter().map(shift).collect(),
            ..self
        }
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
        for (mark, bind) in &self.marks {
            if let Some(target) = target(*bind) {
                text += &format!(
                    "{}cast({} as {target})",
                    &self.text[copied..mark.start],
                    &self.text[mark.clone()]
                );
                copied = mark.end;
            }
        }
        text + &self.text[copied..]
    }
}
