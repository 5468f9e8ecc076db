//! What each token of a buffer is, for colouring it. The parser decides, so `o.order` is a name and
//! `order by` is not.

use super::lexer::{self, TokenKind};
use super::{parser, statements};
use crate::base::diagnostic::Span;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Highlight {
    Keyword,
    Function,
    Entity,
    String,
    Number,
    Parameter,
    Comment,
}

/// In order of position. Plain names and symbols are left out.
pub fn highlights(text: &str) -> Vec<(Span, Highlight)> {
    let mut keyword_starts = Vec::new();
    for statement in statements(text) {
        for span in parser::parse(statement.of(text)).keyword_spans {
            keyword_starts.push(statement.start + span.start);
        }
    }

    let tokens = lexer::tokens(text);
    let mut highlights = Vec::new();
    for (position, token) in tokens.iter().enumerate() {
        let is_keyword = || keyword_starts.binary_search(&token.span.start).is_ok();
        let is_called = tokens.get(position + 1).is_some_and(|next| next.is("("));
        let follows_dot = position > 0 && tokens[position - 1].is(".");
        let highlight = match token.kind {
            TokenKind::String | TokenKind::Unclosed => Highlight::String,
            TokenKind::Number => Highlight::Number,
            TokenKind::Parameter => Highlight::Parameter,
            TokenKind::Comment => Highlight::Comment,
            TokenKind::Word if is_keyword() => Highlight::Keyword,
            TokenKind::Word if is_called => Highlight::Function,
            TokenKind::Word if token.text.starts_with(char::is_uppercase) && !follows_dot => {
                Highlight::Entity
            }
            _ => continue,
        };
        highlights.push((token.span, highlight));
    }
    highlights
}
