//! What each token of a buffer is, for colouring it. The parser decides, so `o.order` is a name and
//! `order by` is not.

use super::lexer::{self, TokenKind};
use super::parser;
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
    let mut keywords = Vec::new();
    for statement in lexer::statements(text) {
        keywords.extend(
            parser::parse(statement.of(text))
                .keyword_spans
                .iter()
                .map(|span| statement.start + span.start),
        );
    }
    let tokens = lexer::tokens(text);
    let classified = tokens.iter().enumerate().filter_map(|(position, token)| {
        let follows_dot = position > 0 && tokens[position - 1].is(".");
        let highlight = match token.kind {
            TokenKind::String | TokenKind::Unclosed => Highlight::String,
            TokenKind::Number => Highlight::Number,
            TokenKind::Parameter => Highlight::Parameter,
            TokenKind::Comment => Highlight::Comment,
            TokenKind::Word if keywords.binary_search(&token.span.start).is_ok() => {
                Highlight::Keyword
            }
            TokenKind::Word if tokens.get(position + 1).is_some_and(|next| next.is("(")) => {
                Highlight::Function
            }
            TokenKind::Word if token.text.starts_with(char::is_uppercase) && !follows_dot => {
                Highlight::Entity
            }
            _ => return None,
        };
        Some((token.span, highlight))
    });
    classified.collect()
}
