//! Lays HQL out, a clause to a line. It changes only the space between tokens and the case of
//! keywords.

use super::lexer::{self, Token, TokenKind};
use super::parser::{self, Parsed};

/// The keywords that start a line.
const CLAUSES: &str =
    "select from where group having order limit offset join left right inner full cross";

/// Formats one statement. One that does not parse is left alone, as its keywords cannot be told
/// from its names.
pub fn format(statement: &str) -> Option<String> {
    let parsed = parser::parse(statement);
    if !parsed.diagnostics.is_empty() || parsed.stray_parenthesis.is_some() {
        return None;
    }

    let mut formatter = Formatter {
        parsed: &parsed,
        out: String::new(),
        levels: vec![Level::Query],
        in_between: false,
        in_condition: false,
    };
    // Unlike the parser's tokens, these have the comments.
    let tokens = lexer::tokens(statement);
    for (position, token) in tokens.iter().enumerate() {
        formatter.token(&tokens[..position], token, tokens.get(position + 1));
    }
    Some(formatter.out)
}

#[derive(PartialEq, Eq)]
enum Level {
    Query,
    /// Inside other parentheses or a `case`, where nothing starts a line.
    Inline,
}

struct Formatter<'p> {
    parsed: &'p Parsed<'p>,
    out: String,
    levels: Vec<Level>,
    /// The next `and` belongs to a `between`.
    in_between: bool,
    /// In a `where` or a `having`, where `and` and `or` start a line.
    in_condition: bool,
}

impl Formatter<'_> {
    fn is_keyword(&self, token: &Token<'_>, words: &str) -> bool {
        token.is_any(words) && self.parsed.is_keyword(token)
    }

    fn token(&mut self, before: &[Token<'_>], token: &Token<'_>, next: Option<&Token<'_>>) {
        let closes_level = token.is(")") || self.is_keyword(token, "end");
        let closes_query = closes_level && self.levels.pop() == Some(Level::Query);
        if closes_query && !before.is_empty() {
            self.new_line(0);
        } else {
            self.separate(before, token);
        }

        if self.parsed.is_keyword(token) {
            self.out += &token.text.to_lowercase();
        } else {
            self.out += token.text;
        }

        if self.is_keyword(token, "between") {
            self.in_between = true;
        } else if token.is("and") {
            self.in_between = false;
        }
        if closes_query || self.is_keyword(token, "where having") {
            self.in_condition = true;
        } else if self.is_keyword(token, "select order group") {
            self.in_condition = false;
        }
        if token.is("(") && next.is_some_and(|next| self.is_keyword(next, "select from")) {
            self.levels.push(Level::Query);
        } else if token.is("(") || self.is_keyword(token, "case") {
            self.levels.push(Level::Inline);
        }
    }

    /// Writes a line break, a space or nothing before a token.
    fn separate(&mut self, before: &[Token<'_>], token: &Token<'_>) {
        let Some(previous) = before.last() else {
            return;
        };
        let in_query = self.levels.last() == Some(&Level::Query);
        let is_conjunction =
            self.in_condition && !self.in_between && self.is_keyword(token, "and or");
        let follows_comment =
            previous.kind == TokenKind::Comment && previous.text.starts_with("--");
        if follows_comment || in_query && (is_conjunction || self.starts_clause(previous, token)) {
            self.new_line(usize::from(is_conjunction));
        } else if self.needs_space(before, previous, token) {
            self.out.push(' ');
        }
    }

    fn new_line(&mut self, extra_indent: usize) {
        let queries = self.levels.iter().filter(|level| **level == Level::Query);
        let indent = queries.count().saturating_sub(1) + extra_indent;
        self.out.push('\n');
        self.out += &"  ".repeat(indent);
    }

    fn starts_clause(&self, previous: &Token<'_>, token: &Token<'_>) -> bool {
        let starts = self.is_keyword(token, CLAUSES);
        let continues = self.is_keyword(previous, "left right inner full cross outer")
            || token.is("from") && self.is_keyword(previous, "distinct");
        starts && !continues
    }

    fn needs_space(&self, before: &[Token<'_>], previous: &Token<'_>, token: &Token<'_>) -> bool {
        let is_value = |token: &Token<'_>| {
            token.kind != TokenKind::Symbol && !self.parsed.is_keyword(token)
                || token.is_any(") ] } end null")
        };
        let is_sign = previous.is_any("+ -")
            && !token.is("-")
            && !before.iter().rev().nth(1).is_some_and(is_value);
        // The parts of a bare date or time must stay together.
        let is_in_date = previous.span.end == token.span.start
            && before
                .iter()
                .rev()
                .find(|t| !t.is("-") && !matches!(t.kind, TokenKind::Number | TokenKind::Parameter))
                .is_some_and(|t| self.is_keyword(t, "date time datetime timestamp d t ts"));
        let is_call = token.is("(") && previous.is_name() && !self.parsed.is_keyword(previous);
        !(token.is_any(", ) ] } . [ ;")
            || previous.is_any("( [ { .")
            || is_sign
            || is_call
            || is_in_date)
    }
}

#[cfg(test)]
mod tests {
    use super::format;

    #[test]
    fn a_clause_to_a_line() {
        let query = "SELECT o.order,COUNT( * ) FROM Order o \
            LEFT JOIN o.lines l WITH l.n>-1 and l.m=2 WHERE o.a BETWEEN 1 AND 2 \
            AND (o.b=1 OR o.c = date 2024-05-01) or exists(from Line x where x.end IS NOT NULL) \
            GROUP BY o.order -- why\n order by 1";
        let expected = "\
select o.order, COUNT(*)
from Order o
left join o.lines l with l.n > -1 and l.m = 2
where o.a between 1 and 2
  and (o.b = 1 or o.c = date 2024-05-01)
  or exists (
  from Line x
  where x.end is not null
)
group by o.order -- why
order by 1";
        assert_eq!(format(query).as_deref(), Some(expected));
    }

    #[test]
    fn broken_text_is_left_alone() {
        assert_eq!(format("select from"), None);
    }
}
