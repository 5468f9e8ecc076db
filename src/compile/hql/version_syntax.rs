//! Words that only some versions of Hibernate take.

use super::lexer::{Token, TokenKind};
use super::syntax::Unit;
use crate::base::diagnostic::{Diagnostic, Rule, Span};
use crate::model::{Difference, HibernateVersion};

/// The versions that refuse a piece of syntax.
#[derive(Clone, Copy)]
enum Refused {
    Before(Difference),
    Since(Difference),
    Always,
}

impl Refused {
    fn by(self, version: HibernateVersion) -> bool {
        match self {
            Self::Before(difference) => !version.has(difference),
            Self::Since(difference) => version.has(difference),
            Self::Always => true,
        }
    }
}

const TOO_NEW: Refused = Refused::Before(Difference::ExtendedSyntax);
const TOO_OLD: Refused = Refused::Since(Difference::StrictSyntax);

pub fn refusal(version: HibernateVersion, span: Span, what: &str, rewrite: &str) -> Diagnostic {
    Diagnostic::warning(span, format!("Hibernate {} refuses {what}", version.0))
        .with_help(rewrite)
        .under(Rule::Refused)
}

/// `keywords` are the words that the parser has read as such.
pub fn refusals(
    tokens: &[Token<'_>],
    keywords: &[Span],
    version: HibernateVersion,
) -> Vec<Diagnostic> {
    let nothing = Token {
        kind: TokenKind::End,
        text: "",
        span: Span::default(),
    };
    let refused = |(position, token): (usize, &Token<'_>)| {
        let at = |step: isize| {
            position
                .checked_add_signed(step)
                .and_then(|at| tokens.get(at))
                .unwrap_or(&nothing)
        };
        let is_keyword = || {
            keywords
                .binary_search_by_key(&token.span.start, |span| span.start)
                .is_ok()
        };
        let (versions, what, rewrite) = match token.text {
            "?" => (
                Refused::Since(Difference::NumberedParameters),
                "a `?` with no number",
                "write `?1`, `?2` and so on, or `:name`",
            ),
            text if token.kind == TokenKind::String && text.starts_with(['‘', '“']) => {
                (Refused::Always, "curly quotes", "write straight ones: '…'")
            }
            _ if token.kind == TokenKind::Word && is_keyword() => {
                dated(token, [at(-1), at(1), at(2)])?
            }
            _ => return None,
        };
        // Hibernate 3 may take a word that it does not know for the end of the query.
        let what = if version.has(Difference::UnknownWordsRefused) {
            what.to_owned()
        } else {
            format!("or ignores {what}")
        };
        versions
            .by(version)
            .then(|| refusal(version, token.span, &what, rewrite))
    };
    let mut all: Vec<Diagnostic> = tokens.iter().enumerate().filter_map(refused).collect();
    all.dedup_by(|later, earlier| later.message == earlier.message);
    all
}

fn dated(
    word: &Token<'_>,
    [before, next, after]: [&Token<'_>; 3],
) -> Option<(Refused, &'static str, &'static str)> {
    const NATIVE: &str = "use native SQL";
    let follows_amount =
        matches!(before.kind, TokenKind::Number | TokenKind::Parameter) || before.is("by");
    Some(match word.text.to_ascii_lowercase().as_str() {
        "in" if next.is("class") => (TOO_OLD, "`x in class Entity`", "write `Entity x`"),
        "elements" if before.is("in") && next.is("(") => {
            (TOO_OLD, "`x in elements(…)` in `from`", "write `join … x`")
        }
        "properties" => (TOO_OLD, "`fetch all properties`", "leave it out"),
        "from" if before.is("update") => (TOO_OLD, "`update from`", "leave out `from`"),
        "limit" | "offset" if !next.is_any("datetime") => (
            TOO_NEW,
            "a limit in the query",
            "call `setMaxResults` and `setFirstResult`",
        ),
        "fetch" if next.is_any("first next") => (
            TOO_NEW,
            "a limit in the query",
            "call `setMaxResults` and `setFirstResult`",
        ),
        "ilike" => (TOO_NEW, "`ilike`", "write `lower(…) like lower(…)`"),
        "distinct" if next.is("from") && before.is_any("is not") => {
            (TOO_NEW, "`is distinct from`", "test for null as well")
        }
        "union" | "intersect" | "except" => (TOO_NEW, "set operations", NATIVE),
        "over" | "filter" | "within" => (TOO_NEW, "windows and filtered aggregates", NATIVE),
        "with" if after.is("as") && before.kind == TokenKind::End => {
            (TOO_NEW, "common table expressions", NATIVE)
        }
        "cross" => (TOO_NEW, "`cross join`", "write a comma"),
        "values" => (
            TOO_NEW,
            "`insert … values`",
            "write `insert … select`, or persist an entity",
        ),
        "local" | "current" if next.is_any("date time datetime timestamp") => (
            TOO_NEW,
            "this way to name the present",
            "write `current_date`, `current_time` or `current_timestamp`",
        ),
        "date" | "time" | "datetime" if next.kind == TokenKind::Number => {
            (TOO_NEW, "date and time literals", "bind a parameter")
        }
        unit if follows_amount && Unit::named(unit).is_some() => {
            (TOO_NEW, "durations", "work the date out in Java")
        }
        "on" if !next.is("conflict") => (
            Refused::Before(Difference::OnAndNullPrecedence),
            "`on`",
            "write `with`",
        ),
        "nulls" => (
            Refused::Before(Difference::OnAndNullPrecedence),
            "`nulls first` and `nulls last`",
            "order by a `case` that tests for null",
        ),
        _ => return None,
    })
}
