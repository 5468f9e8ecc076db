//! Words that only some versions of Hibernate take.

use super::lexer::{Token, TokenKind};
use super::parser::Parsed;
use super::syntax::Unit;
use crate::base::diagnostic::{Diagnostic, Rule, Severity, Span};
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

/// A piece of syntax that some versions refuse.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Construct {
    BareParameter,
    CurlyQuotes,
    InClass,
    InElements,
    FetchAllProperties,
    UpdateFrom,
    Limit,
    Ilike,
    DistinctFrom,
    SetOperation,
    CallClause,
    CommonTable,
    CrossJoin,
    InsertValues,
    CurrentTime,
    TemporalLiteral,
    Duration,
    On,
    NullOrdering,
}

impl Construct {
    /// The construct that the token at this position belongs to.
    fn at(parsed: &Parsed<'_>, position: usize) -> Option<Self> {
        let token = parsed.tokens[position];
        match token.kind {
            TokenKind::Parameter if token.text == "?" => Some(Self::BareParameter),
            TokenKind::String if token.text.starts_with(['‘', '“']) => Some(Self::CurlyQuotes),
            TokenKind::Word if parsed.is_keyword(&token) => {
                Self::of_keyword(&parsed.tokens, position)
            }
            _ => None,
        }
    }

    fn of_keyword(tokens: &[Token<'_>], position: usize) -> Option<Self> {
        let nothing = Token::end(0);
        let at = |step: isize| {
            position
                .checked_add_signed(step)
                .and_then(|at| tokens.get(at))
                .unwrap_or(&nothing)
        };
        let (before, next) = (at(-1), at(1));
        let follows_amount =
            matches!(before.kind, TokenKind::Number | TokenKind::Parameter) || before.is("by");

        Some(match at(0).text.to_ascii_lowercase().as_str() {
            "in" if next.is("class") => Self::InClass,
            "elements" if before.is("in") && next.is("(") => Self::InElements,
            "properties" => Self::FetchAllProperties,
            "from" if before.is("update") => Self::UpdateFrom,
            "limit" | "offset" if !next.is("datetime") => Self::Limit,
            "fetch" if next.is_any("first next") => Self::Limit,
            "ilike" => Self::Ilike,
            "distinct" if next.is("from") && before.is_any("is not") => Self::DistinctFrom,
            "union" | "intersect" | "except" => Self::SetOperation,
            "over" | "filter" | "within" => Self::CallClause,
            "with" if position == 0 && at(2).is("as") => Self::CommonTable,
            "cross" => Self::CrossJoin,
            "values" => Self::InsertValues,
            "local" | "current" if next.is_any("date time datetime timestamp") => Self::CurrentTime,
            "date" | "time" | "datetime" if next.kind == TokenKind::Number => Self::TemporalLiteral,
            unit if follows_amount && Unit::named(unit).is_some() => Self::Duration,
            "on" if !next.is("conflict") => Self::On,
            "nulls" => Self::NullOrdering,
            _ => return None,
        })
    }

    fn refused(self) -> Refused {
        match self {
            Self::CurlyQuotes => Refused::Always,
            Self::BareParameter => Refused::Since(Difference::NumberedParameters),
            Self::InClass | Self::InElements | Self::FetchAllProperties | Self::UpdateFrom => {
                Refused::Since(Difference::StrictSyntax)
            }
            Self::On | Self::NullOrdering => Refused::Before(Difference::OnAndNullPrecedence),
            Self::Limit
            | Self::Ilike
            | Self::DistinctFrom
            | Self::SetOperation
            | Self::CallClause
            | Self::CommonTable
            | Self::CrossJoin
            | Self::InsertValues
            | Self::CurrentTime
            | Self::TemporalLiteral
            | Self::Duration => Refused::Before(Difference::ExtendedSyntax),
        }
    }

    /// What a message calls it, and what to write in its place.
    fn name_and_help(self) -> (&'static str, &'static str) {
        const NATIVE: &str = "use native SQL";
        match self {
            Self::BareParameter => (
                "a `?` with no number",
                "write `?1`, `?2` and so on, or `:name`",
            ),
            Self::CurlyQuotes => ("curly quotes", "write straight ones: '…'"),
            Self::InClass => ("`x in class Entity`", "write `Entity x`"),
            Self::InElements => ("`x in elements(…)` in `from`", "write `join … x`"),
            Self::FetchAllProperties => ("`fetch all properties`", "leave it out"),
            Self::UpdateFrom => ("`update from`", "leave out `from`"),
            Self::Limit => (
                "a limit in the query",
                "call `setMaxResults` and `setFirstResult`",
            ),
            Self::Ilike => ("`ilike`", "write `lower(…) like lower(…)`"),
            Self::DistinctFrom => ("`is distinct from`", "test for null as well"),
            Self::SetOperation => ("set operations", NATIVE),
            Self::CallClause => ("windows and filtered aggregates", NATIVE),
            Self::CommonTable => ("common table expressions", NATIVE),
            Self::CrossJoin => ("`cross join`", "write a comma"),
            Self::InsertValues => (
                "`insert … values`",
                "write `insert … select`, or persist an entity",
            ),
            Self::CurrentTime => (
                "this way to name the present",
                "write `current_date`, `current_time` or `current_timestamp`",
            ),
            Self::TemporalLiteral => ("date and time literals", "bind a parameter"),
            Self::Duration => ("durations", "work the date out in Java"),
            Self::On => ("`on`", "write `with`"),
            Self::NullOrdering => (
                "`nulls first` and `nulls last`",
                "order by a `case` that tests for null",
            ),
        }
    }
}

pub fn refusal(version: HibernateVersion, span: Span, what: &str, rewrite: &str) -> Diagnostic {
    Diagnostic::warning(span, format!("Hibernate {} refuses {what}", version.0))
        .with_help(rewrite)
        .with_rule(Rule::Refused)
}

/// What this version would refuse of a parsed statement. A run of one construct is reported once.
pub fn refusals(parsed: &Parsed<'_>, version: HibernateVersion) -> Vec<Diagnostic> {
    let mut diagnostics = Vec::new();
    if let Some(span) = parsed.stray_parenthesis {
        diagnostics.push(stray_parenthesis(span, version));
    }

    let mut last = None;
    for (position, token) in parsed.tokens.iter().enumerate() {
        let Some(construct) = Construct::at(parsed, position) else {
            continue;
        };
        if !construct.refused().by(version) || last == Some(construct) {
            continue;
        }
        last = Some(construct);

        let (name, help) = construct.name_and_help();
        // An old version may take a word that it does not know for the end of the query.
        let what = if version.has(Difference::UnknownWordsRefused) {
            name.to_owned()
        } else {
            format!("or ignores {name}")
        };
        diagnostics.push(refusal(version, token.span, &what, help));
    }
    diagnostics
}

/// Hibernate 3 lets it pass and 5.6 does not. Which release of 5 began to refuse it is not known.
fn stray_parenthesis(span: Span, version: HibernateVersion) -> Diagnostic {
    let severity = if version.has(Difference::StrictSyntax) {
        Severity::Error
    } else {
        Severity::Warning
    };
    let rule = if version.has(Difference::UnknownWordsRefused) {
        Rule::Refused
    } else {
        Rule::Surprise
    };
    let message = "this closes nothing, which Hibernate refuses from 5.6 on";
    let error = Diagnostic::error(span, message).with_help("leave it out");
    Diagnostic {
        severity,
        ..error.with_rule(rule)
    }
}
