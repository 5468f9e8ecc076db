//! Splits a buffer of HQL into its statements.

use super::lexer::{Token, TokenKind, is_name_part, tokens};
use crate::base::diagnostic::Span;

/// The statement that is being read.
struct OpenStatement {
    span: Span,
    /// Of parentheses.
    depth: usize,
    /// It has had its `from`, `set` or `values`, so it may end here.
    is_complete: bool,
}

impl OpenStatement {
    fn new(first: &Token<'_>) -> Self {
        Self {
            span: first.span,
            depth: 0,
            is_complete: first.is("delete"),
        }
    }

    fn add(&mut self, token: &Token<'_>) {
        self.span.end = token.span.end;
        if token.is("(") {
            self.depth += 1;
        } else if token.is(")") {
            self.depth = self.depth.saturating_sub(1);
        } else if self.depth == 0 && token.is_any("from set values") {
            self.is_complete = true;
        }
    }

    /// Whether this token can only start another statement.
    fn ends_before(&self, token: &Token<'_>, text: &str) -> bool {
        self.is_complete
            && self.depth == 0
            && token.is_any("select from update delete insert")
            && !ends_in_set_operator(self.span.of(text))
    }
}

/// The statements of a buffer. One ends at a `;`, or at an empty line before a word that can only
/// start another.
pub fn statements(text: &str) -> Vec<Span> {
    let mut statements = Vec::new();
    let mut open: Option<OpenStatement> = None;
    let mut previous = None;
    for token in tokens(text) {
        let follows_gap = previous.is_some_and(|previous| has_gap(text, &previous, &token));
        previous = Some(token);

        if let Some(ended) =
            open.take_if(|open| token.is(";") || follows_gap && open.ends_before(&token, text))
        {
            statements.push(ended.span);
        }
        if !token.is(";") && token.kind != TokenKind::Comment {
            open.get_or_insert_with(|| OpenStatement::new(&token))
                .add(&token);
        }
    }
    statements.extend(open.map(|open| open.span));
    statements
}

/// Whether an empty line lies between two tokens, or a line break after a comment.
fn has_gap(text: &str, previous: &Token<'_>, token: &Token<'_>) -> bool {
    let breaks = text[previous.span.end..token.span.start]
        .matches('\n')
        .count();
    breaks > 1 || breaks == 1 && previous.kind == TokenKind::Comment
}

fn ends_in_set_operator(statement: &str) -> bool {
    let last = statement
        .rsplit(|c| !is_name_part(c))
        .next()
        .unwrap_or_default();
    ["union", "all", "intersect", "except"]
        .iter()
        .any(|word| word.eq_ignore_ascii_case(last))
}

/// The statement that the cursor is in, or else the nearest before it, or else the first.
pub fn statement_at(text: &str, cursor: usize) -> Option<Span> {
    let statements = statements(text);
    statements
        .iter()
        .rev()
        .find(|statement| statement.start <= cursor)
        .or(statements.first())
        .copied()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn split(text: &str) -> Vec<&str> {
        statements(text)
            .into_iter()
            .map(|span| span.of(text))
            .collect()
    }

    #[test]
    fn statements_split_only_at_real_semicolons() {
        assert_eq!(
            split("from Å where a = 'ø;''' /* ; */;; from B"),
            ["from Å where a = 'ø;'''", "from B"]
        );
    }

    #[test]
    fn an_empty_line_starts_a_statement_only_where_one_can_start() {
        assert_eq!(
            split("from A\n\nfrom B\n\n-- c\nselect c\n\nfrom C"),
            ["from A", "from B", "select c\n\nfrom C"]
        );
        assert_eq!(
            split(
                "update A set a = 1\n\ninsert into A (a)\n\nselect 1 from B\n\ndelete A\n\nfrom A"
            )
            .len(),
            4
        );
        assert_eq!(
            split("from A where a in (\n\nfrom B)\n\norder by a").len(),
            1
        );
    }
}
