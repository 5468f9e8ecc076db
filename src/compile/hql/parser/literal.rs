//! Literal strings, numbers, booleans and dates.

use super::Parser;
use super::expression::call;
use crate::base::diagnostic::{Diagnostic, Span};
use crate::compile::hql::lexer::{Token, TokenKind};
use crate::compile::hql::syntax::Form;
use crate::model::value::Value;
use crate::model::{Kind, Type};

const SUFFIXES: [(&str, Kind); 5] = [
    ("bi", Kind::BigInteger),
    ("bd", Kind::Decimal),
    ("l", Kind::Long),
    ("f", Kind::Float),
    ("d", Kind::Double),
];

impl Parser<'_> {
    pub(super) fn literal(&mut self) -> Option<Form> {
        let (token, next) = (self.current(), self.peek(1));
        let touches_string = next.kind == TokenKind::String && next.span.start == token.span.end;
        Some(match token.kind {
            TokenKind::Word if touches_string && token.is_any("j x") => self.prefixed_string(),
            TokenKind::Symbol if token.is("{") && next.kind == TokenKind::Number => self.braced(),
            TokenKind::String => string(self.advance().text),
            TokenKind::Number => self.number(),
            _ if self.eat("null") => Form::Literal(Value::Null, Type::default()),
            _ if self.eat("true") || self.eat("false") => {
                Form::Literal(Value::Boolean(token.is("true")), Kind::Boolean.into())
            }
            _ => return self.temporal(),
        })
    }

    /// `x'cafe'`, which is binary, and `j'a\tb'`, which has Java's escapes.
    fn prefixed_string(&mut self) -> Form {
        let prefix = self.advance();
        let quoted = self.advance().text;
        if prefix.is("x") {
            return self.checked(&unquoted(quoted), Kind::Binary, self.since(prefix.span));
        }
        string(&format!("\"{}\"", inside_quotes(quoted)))
    }

    fn number(&mut self) -> Form {
        let token = self.advance();
        let (value, ty) = parse_number(token.text).unwrap_or_else(|| {
            let message = format!("`{}` is not a number", token.text);
            self.report(Diagnostic::error(token.span, message));
            (Value::Null, Type::default())
        });
        Form::Literal(value, ty)
    }

    /// `{0xca, 0xfe}`, `{2024-05-01}`, `{08:15}` and `{2024-05-01 08:15}`.
    fn braced(&mut self) -> Form {
        let start = self.advance().span;
        let (text, kind) = if self.current().text.to_lowercase().starts_with("0x") {
            let bytes = self.separated(|parser| parser.advance().text.get(2..).unwrap_or_default());
            (bytes.concat(), Kind::Binary)
        } else {
            let text = self.temporal_text();
            let kind = if !text.contains(':') {
                Kind::Date
            } else if text.contains(' ') {
                Kind::Timestamp
            } else {
                Kind::Time
            };
            (text, kind)
        };
        self.expect("}");
        self.checked(&text, kind, self.since(start))
    }

    /// `{d '2024-05-01'}`, `date '2024-05-01'`, `date 2024-05-01`, `local date` and their like.
    fn temporal(&mut self) -> Option<Form> {
        let first = self.current();
        let is_escape = first.is("{");
        let is_prefixed = is_escape || first.is_any("local current offset zoned");
        let words = if is_prefixed { 2 } else { 1 };
        let word = self.peek(words - 1);
        let mut kind = temporal_kind(&word)?;
        if first.is_any("offset zoned") {
            kind = Kind::Instant;
        }

        // `d`, `t` and `ts` are keywords only between braces, and `date` alone is a name.
        let has_value = matches!(self.peek(words).kind, TokenKind::String | TokenKind::Number);
        if !is_escape && (word.is_any("d t ts") || !is_prefixed && !has_value) {
            return None;
        }
        for _ in 0..words {
            self.keyword();
        }
        if !is_escape && !has_value {
            return Some(call(now_function(kind), first.span, Vec::new()));
        }

        let text = self.temporal_text();
        if is_escape {
            self.expect("}");
        }
        Some(self.checked(&text, kind, self.since(first.span)))
    }

    /// A bare date has been split into numbers and signs, which are put together again here.
    fn temporal_text(&mut self) -> String {
        let mut last = self.advance();
        if last.kind == TokenKind::String {
            return unquoted(last.text);
        }
        let mut text = last.text.to_owned();
        loop {
            let token = self.current();
            let touches = token.span.start == last.span.end;
            match token.kind {
                TokenKind::Number if !touches => text.push(' '),
                TokenKind::Number | TokenKind::Parameter if touches => {}
                _ if touches && token.is_any("- + .") => {}
                _ => return text,
            }
            last = self.advance();
            text += last.text;
        }
    }

    fn checked(&mut self, text: &str, kind: Kind, span: Span) -> Form {
        match Value::parse_as(text, &kind.into()) {
            Ok(value) => Form::Literal(value, kind.into()),
            Err(expected) => {
                self.report(Diagnostic::error(span, format!("expected {expected}")));
                Form::Missing
            }
        }
    }
}

fn temporal_kind(word: &Token<'_>) -> Option<Kind> {
    let kinds = [
        ("instant", Kind::Instant),
        ("d date", Kind::Date),
        ("t time", Kind::Time),
        ("ts datetime timestamp", Kind::Timestamp),
    ];
    kinds
        .into_iter()
        .find(|(words, _)| word.is_any(words))
        .map(|(_, kind)| kind)
}

fn now_function(kind: Kind) -> &'static str {
    match kind {
        Kind::Instant => "current_instant",
        Kind::Date => "current_date",
        Kind::Time => "current_time",
        _ => "current_timestamp",
    }
}

fn string(token: &str) -> Form {
    Form::Literal(Value::Text(unquoted(token)), Kind::Text.into())
}

fn inside_quotes(token: &str) -> &str {
    let mut chars = token.chars();
    chars.next();
    chars.next_back();
    chars.as_str()
}

/// Between double quotes, Java's escapes hold. Between others, a doubled quote stands for itself.
fn unquoted(token: &str) -> String {
    let inside = inside_quotes(token);
    match token.chars().next() {
        Some('"') => serde_json::from_str(token).unwrap_or_else(|_| inside.to_owned()),
        Some('‘') => inside.replace("’’", "'"),
        _ => inside.replace("''", "'"),
    }
}

fn parse_number(token: &str) -> Option<(Value, Type)> {
    let text = token.replace('_', "").to_ascii_lowercase();
    let (value, suffix) = match text.strip_prefix("0x") {
        Some(hex) => {
            let integer = i64::from_str_radix(hex.trim_end_matches('l'), 16).ok()?;
            (Value::Integer(integer), None)
        }
        None => {
            let (digits, suffix) = split_suffix(&text);
            (parse_decimal(digits, suffix)?, suffix)
        }
    };

    let scale = match &value {
        Value::Decimal(digits) => digits
            .split_once('.')
            .and_then(|(_, fraction)| fraction.len().try_into().ok()),
        _ => None,
    };
    let kind = suffix.unwrap_or(match value {
        Value::Integer(small) if i32::try_from(small).is_ok() => Kind::Integer,
        Value::Integer(_) => Kind::Long,
        Value::Decimal(_) if scale.is_none() => Kind::BigInteger,
        _ => Kind::Double,
    });
    Some((
        value,
        Type {
            scale,
            ..kind.into()
        },
    ))
}

fn split_suffix(number: &str) -> (&str, Option<Kind>) {
    for (suffix, kind) in SUFFIXES {
        if let Some(digits) = number.strip_suffix(suffix) {
            return (digits, Some(kind));
        }
    }
    (number, None)
}

/// Exactly if it can be, and else as a float. `1.` and `1d` become `1.0`.
fn parse_decimal(digits: &str, suffix: Option<Kind>) -> Option<Value> {
    let has_fractional_suffix = suffix.is_some_and(|kind| !kind.is_integral());
    let needs_fraction =
        digits.ends_with('.') || has_fractional_suffix && !digits.contains(['.', 'e']);
    let exact = if needs_fraction {
        Value::exact_number(&format!("{}.0", digits.trim_end_matches('.')))
    } else {
        Value::exact_number(digits)
    };
    exact.or_else(|| {
        let float: f64 = digits.parse().ok()?;
        float.is_finite().then_some(Value::Float(float))
    })
}
