//! Literal strings, numbers, booleans and dates.

use super::Parser;
use super::expression::call;
use crate::base::diagnostic::{Diagnostic, Span};
use crate::compile::hql::lexer::TokenKind;
use crate::compile::hql::syntax::Form;
use crate::model::value::Value;
use crate::model::{Kind, Type};

const TEMPORALS: [(&str, Kind, &str); 4] = [
    ("instant", Kind::Instant, "current_instant"),
    ("d date", Kind::Date, "current_date"),
    ("t time", Kind::Time, "current_time"),
    (
        "ts datetime timestamp",
        Kind::Timestamp,
        "current_timestamp",
    ),
];

const SUFFIXES: [(&str, Kind); 5] = [
    ("bi", Kind::BigInteger),
    ("bd", Kind::Decimal),
    ("l", Kind::Long),
    ("f", Kind::Float),
    ("d", Kind::Double),
];

impl Parser<'_> {
    pub(super) fn literal(&mut self) -> Option<Form> {
        let token = self.current();
        let is_prefix =
            self.peek(1).kind == TokenKind::String && self.peek(1).span.start == token.span.end;
        let (value, ty) = match token.kind {
            TokenKind::Word if is_prefix && token.is_any("j x") => {
                let text = (self.advance(), self.advance().text).1;
                match token.is("x") {
                    true => {
                        return Some(self.checked(
                            &unquoted(text),
                            Kind::Binary,
                            self.since(token.span),
                        ));
                    }
                    false => (
                        Value::Text(unquoted(&format!("\"{}\"", &text[1..text.len() - 1]))),
                        Kind::Text.into(),
                    ),
                }
            }
            TokenKind::Symbol if token.is("{") && self.peek(1).kind == TokenKind::Number => {
                return Some(self.braced());
            }
            TokenKind::String => (
                Value::Text(unquoted(self.advance().text)),
                Kind::Text.into(),
            ),
            TokenKind::Number => number(self.advance().text).unwrap_or_else(|| {
                self.report(Diagnostic::error(
                    token.span,
                    format!("`{}` is not a number", token.text),
                ));
                (Value::Null, Type::default())
            }),
            _ if self.eat("null") => (Value::Null, Type::default()),
            _ if self.eat("true") || self.eat("false") => {
                (Value::Boolean(token.is("true")), Kind::Boolean.into())
            }
            _ => return self.temporal(),
        };
        Some(Form::Literal(value, ty))
    }

    /// `{0xca, 0xfe}`, `{2024-05-01}`, `{08:15}` and `{2024-05-01 08:15}`.
    fn braced(&mut self) -> Form {
        let start = self.advance().span;
        let (text, kind) = if self.current().text.to_lowercase().starts_with("0x") {
            (
                self.separated(|parser| {
                    parser
                        .advance()
                        .text
                        .get(2..)
                        .unwrap_or_default()
                        .to_owned()
                })
                .concat(),
                Kind::Binary,
            )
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
        let start = self.current().span;
        let is_prefixed = self.current().is_any("{ local current offset zoned");
        let word = self.peek(is_prefixed.into());
        let (_, kind, now) = TEMPORALS
            .into_iter()
            .find(|(words, ..)| word.is_any(words))?;
        let (kind, now) = if self.current().is_any("offset zoned") {
            (Kind::Instant, "current_instant")
        } else {
            (kind, now)
        };
        let has_value = matches!(
            self.peek(1 + usize::from(is_prefixed)).kind,
            TokenKind::String | TokenKind::Number
        );
        let is_escape = self.current().is("{");
        if !is_escape && (word.text.len() <= 2 || !is_prefixed && !has_value) {
            return None;
        }
        for _ in 0..=usize::from(is_prefixed) {
            self.keyword();
        }
        if !is_escape && !has_value {
            return Some(call(now, start, Vec::new()));
        }
        let text = self.temporal_text();
        if is_escape {
            self.expect("}");
        }
        Some(self.checked(&text, kind, self.since(start)))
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

fn unquoted(token: &str) -> String {
    let mut inside = token.chars();
    match (inside.next(), inside.next_back()) {
        (Some('"'), _) => serde_json::from_str(token).unwrap_or_else(|_| inside.collect()),
        (Some('‘'), _) => inside.as_str().replace("’’", "'"),
        _ => inside.as_str().replace("''", "'"),
    }
}

fn number(token: &str) -> Option<(Value, Type)> {
    let text = token.replace('_', "").to_ascii_lowercase();
    let (value, suffix) = match text.strip_prefix("0x") {
        Some(hex) => (
            Value::Integer(i64::from_str_radix(hex.trim_end_matches('l'), 16).ok()?),
            None,
        ),
        None => {
            let suffixed = SUFFIXES
                .into_iter()
                .find_map(|(suffix, kind)| Some((text.strip_suffix(suffix)?, Some(kind))));
            let (digits, suffix) = suffixed.unwrap_or((&text, None));
            let float = || {
                digits
                    .parse()
                    .ok()
                    .filter(|float: &f64| float.is_finite())
                    .map(Value::Float)
            };
            let is_fractional =
                digits.ends_with('.') || suffix.is_some_and(|kind| !kind.is_integral());
            let padded = if is_fractional && !digits.contains(['.', 'e']) || digits.ends_with('.') {
                format!("{}.0", digits.trim_end_matches('.'))
            } else {
                digits.to_owned()
            };
            (Value::exact_number(&padded).or_else(float)?, suffix)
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
