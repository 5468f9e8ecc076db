//! A SQL tree and its one writer. A dialect is a table of its differences. Nothing here knows HQL.

mod dialect;
mod expression;
pub mod fragment;
mod keywords;
mod quantifiers;
mod reshape;
mod schema;
mod tree;
mod writer;

use std::ops::Range;

pub use dialect::{DIALECTS, Dialect, MARIADB, MYSQL, POSTGRESQL, SQLITE};
pub use keywords::is_reserved;
pub use schema::{Definition, Existing, Field, ForeignKey, Schema, Script, SqlType};
pub use tree::{
    Arithmetic, Bind, Comparison, Direction, Expr, From, Item, Join, JoinKind, Operator, Order, Quantifier, Relation,
    Select, Window,
};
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
    pub fn plain(text: impl Into<String>) -> Self {
        Self { text: text.into(), ..Self::default() }
    }

    /// The text with each mark cast to the type that `target` gives for its bind's position, if it gives one.
    pub fn with_casts(&self, target: impl Fn(usize) -> Option<String>) -> String {
        let mut text = String::new();
        let mut copied = 0;
        for (mark, bind) in &self.marks {
            if let Some(target) = target(*bind) {
                text += &format!("{}cast({} as {target})", &self.text[copied..mark.start], &self.text[mark.clone()]);
                copied = mark.end;
            }
        }
        text + &self.text[copied..]
    }
}
