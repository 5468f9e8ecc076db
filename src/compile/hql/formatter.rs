//! Lays HQL out, a clause to a line. It changes only the space between tokens and the case of
//! keywords.

use super::lexer::{self, Token, TokenKind};
use super::parser;
use crate::base::diagnostic::Span;

/// Formats one statement. One that does not parse is left alone, as its keywords cannot be told
/// from its names.
pub fn format(statement: &str) -> Option<String> {
    let parsed = parser::parse(statement);
    (parsed.diagnostics.is_empty() && parsed.stray_parenthesis.is_none()).then(|| {
        let mut formatter = Formatter {
            keywords: &parsed.keyword_spans,
            out: String::new(),
            levels: vec![Level::Query],
            in_between: false,
            in_condition: false,
        };
        let tokens = lexer::tokens(statement);
        for (position, token) in tokens.iter().enumerate() {
            formatter.token(&tokens[..position], *token, tokens.get(position + 1));
        }
        formatter.out
    })
}

#[derive(PartialEq, Eq)]
enum Level {
    Query,
    /// Inside other parentheses or a `case`, where nothing starts a line.
    Inline,
}

struct Formatter<'k> {
    keywords: &'k [Span],
    out: String,
    levels: Vec<Level>,
    /// The next `and` belongs to a `between`.
    in_between: bool,
    in_condition: bool,
}

impl Formatter<'_> {
    fn is_keyword(&self, token: &Token<'_>, words: &str) -> bool {
        token.is_any(words) && self.has_keyword(token)
    }

    fn has_keyword(&self, token: &Token<'_>) -> bool {
        self.keywords
            .binary_search_by_key(&token.span.start, |span| span.start)
            .is_ok()
    }

    fn token(&mut self, before: &[Token<'_>], token: Token<'_>, next: Option<&Token<'_>>) {
        let closes_query = (token.is(")") || self.is_keyword(&token, "end"))
            && self.levels.pop() == Some(Level::Query);
        if let Some(previous) = before.last() {
            let is_top = self.levels.last() == Some(&Level::Query);
            let is_conjunction =
                self.in_condition && !self.in_between && self.is_keyword(&token, "and or");
            let follows_comment =
                previous.kind == TokenKind::Comment && previous.text.starts_with("--");
            if closes_query
                || follows_comment
                || is_top && (is_conjunction || self.starts_clause(previous, &token))
            {
                let depth = self
                    .levels
                    .iter()
                    .filter(|level| **level == Level::Query)
                    .count()
                    .saturating_sub(1);
                self.out += &format!("\n{}", "  ".repeat(depth + usize::from(is_conjunction)));
            } else if self.needs_space(before, previous, &token) {
                self.out.push(' ');
            }
        }
        self.out += &if self.has_keyword(&token) {
            token.text.to_lowercase()
        } else {
            token.text.to_owned()
        };

        self.in_between = self.is_keyword(&token, "between") || self.in_between && !token.is("and");
        if self.is_keyword(&token, "where having select order group") || closes_query {
            self.in_condition = closes_query || token.is_any("where having");
        }
        if token.is("(") || self.is_keyword(&token, "case") {
            let opens_query =
                token.is("(") && next.is_some_and(|next| self.is_keyword(next, "select from"));
            self.levels.push(if opens_query {
                Level::Query
            } else {
                Level::Inline
            });
        }
    }

    fn starts_clause(&self, previous: &Token<'_>, token: &Token<'_>) -> bool {
        let starts = self.is_keyword(
            token,
            "select from where group having order limit offset join left right inner full cross",
        );
        let continues = self.is_keyword(previous, "left right inner full cross outer")
            || token.is("from") && self.is_keyword(previous, "distinct");
        starts && !continues
    }

    fn needs_space(&self, before: &[Token<'_>], previous: &Token<'_>, token: &Token<'_>) -> bool {
        let is_value = |token: &Token<'_>| {
            token.kind != TokenKind::Symbol && !self.has_keyword(token)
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
        let is_call = token.is("(") && previous.is_name() && !self.has_keyword(previous);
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
        let query = "SELECT o.order,COUNT( * ) FROM Order o LEFT JOIN o.lines l WITH l.n>-1 and l.m=2 WHERE o.a BETWEEN 1 AND 2 \
            AND (o.b=1 OR o.c = date 2024-05-01) or exists(from Line x where x.end IS NOT NULL) GROUP BY o.order -- why\n order by 1";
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
