//! HQL text as tokens. Any text has some: what makes no sense is left for the parser to report.

use crate::base::diagnostic::Span;
use crate::base::names::is_identifier_part;

/// Stands for the name being typed while completions are worked out. It is a private-use character,
/// which no real query has.
pub const CURSOR: &str = "\u{e000}";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TokenKind {
    /// A name or a keyword: only the parser can tell which.
    Word,
    /// A name between backticks.
    QuotedName,
    String,
    Number,
    /// `:name`, `?1` or `?`.
    Parameter,
    Symbol,
    Comment,
    /// A string, name or comment that runs to the end of the text.
    Unclosed,
    End,
}

#[derive(Debug, Clone, Copy)]
pub struct Token<'t> {
    pub kind: TokenKind,
    pub text: &'t str,
    pub span: Span,
}

impl Token<'_> {
    /// What stands after the last token.
    pub fn end(offset: usize) -> Self {
        Self {
            kind: TokenKind::End,
            text: "",
            span: Span::new(offset, offset),
        }
    }
    /// Whether this is the symbol, or the keyword in any letter case.
    pub fn is(&self, text: &str) -> bool {
        matches!(self.kind, TokenKind::Word | TokenKind::Symbol)
            && self.text.eq_ignore_ascii_case(text)
    }

    /// Whether this is any of some symbols or keywords, given in lower case with spaces between
    /// them.
    #[inline]
    pub fn is_any(&self, words: &str) -> bool {
        if !matches!(self.kind, TokenKind::Word | TokenKind::Symbol) {
            return false;
        }
        let (text, words) = (self.text.as_bytes(), words.as_bytes());
        let Some(first) = text.first().map(u8::to_ascii_lowercase) else {
            return false;
        };

        // The parser asks this dozens of times for each token, and the first letter settles most.
        let is_at = |start: usize| {
            let word = words[start..].split(|byte| *byte == b' ').next();
            (start == 0 || words[start - 1] == b' ')
                && word.is_some_and(|word| word.eq_ignore_ascii_case(text))
        };
        words
            .iter()
            .enumerate()
            .any(|(start, byte)| *byte == first && is_at(start))
    }

    /// Whether a phrase of keywords may start with this one: a quick way to rule most out.
    pub fn may_start(&self, phrase: &str) -> bool {
        self.text
            .bytes()
            .next()
            .zip(phrase.bytes().next())
            .is_some_and(|(own, other)| own.eq_ignore_ascii_case(&other))
    }

    pub fn is_name(&self) -> bool {
        matches!(self.kind, TokenKind::Word | TokenKind::QuotedName)
    }
}

pub fn is_name_part(c: char) -> bool {
    is_identifier_part(c) || !c.is_ascii() && CURSOR.starts_with(c)
}

/// Pasted text often brings byte-order marks and zero-width spaces along.
fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}')
}

pub fn tokens(text: &str) -> Vec<Token<'_>> {
    let mut tokens = Vec::with_capacity(text.len().min(1000) / 2);
    let mut rest = text.trim_start_matches(is_blank);
    while !rest.is_empty() {
        let (kind, length) = first_token(rest);
        let start = text.len() - rest.len();
        tokens.push(Token {
            kind,
            text: &rest[..length],
            span: Span::new(start, start + length),
        });
        rest = rest[length..].trim_start_matches(is_blank);
    }
    tokens
}

fn first_token(text: &str) -> (TokenKind, usize) {
    let run = |from: usize, belongs: fn(char) -> bool| {
        text[from..]
            .find(|c| !belongs(c))
            .map_or(text.len(), |n| from + n)
    };
    let closed =
        |kind, end: Option<usize>| end.map_or((TokenKind::Unclosed, text.len()), |end| (kind, end));
    let mut chars = text.chars();
    let (first, second, third) = (chars.next().unwrap_or_default(), chars.next(), chars.next());
    match (first, second) {
        ('\'' | '"', _) => closed(TokenKind::String, quote_end(text, first)),
        ('‘', _) => closed(TokenKind::String, quote_end(text, '’')),
        ('“', _) => closed(TokenKind::String, quote_end(text, '”')),
        ('`', _) => closed(TokenKind::QuotedName, quote_end(text, first)),
        ('/', Some('*')) => closed(TokenKind::Comment, text[2..].find("*/").map(|at| at + 4)),
        // `1--2` is a subtraction, so a line comment needs its space.
        ('-', Some('-')) if third.is_none_or(char::is_whitespace) => {
            (TokenKind::Comment, run(0, |c| c != '\n'))
        }
        (':', Some(next)) if is_name_part(next) => (TokenKind::Parameter, run(1, is_name_part)),
        ('?', _) => (TokenKind::Parameter, run(1, |c| c.is_ascii_digit())),
        ('0'..='9', _) | ('.', Some('0'..='9')) => (TokenKind::Number, number_end(text)),
        ('<', Some('=' | '>')) | ('>' | '!' | '^', Some('=')) | ('|', Some('|')) => {
            (TokenKind::Symbol, 2)
        }
        _ if is_name_part(first) => (TokenKind::Word, run(0, is_name_part)),
        _ => (TokenKind::Symbol, first.len_utf8()),
    }
}

/// A doubled quote stands for itself. Between double quotes, so does one after a backslash, as in
/// Java.
fn quote_end(text: &str, quote: char) -> Option<usize> {
    let mut chars = text.char_indices().skip(1).peekable();
    while let Some((at, c)) = chars.next() {
        if c == '\\' && quote == '"' {
            chars.next();
        } else if c == quote && chars.next_if(|(_, next)| *next == quote).is_none() {
            return Some(at + quote.len_utf8());
        }
    }
    None
}

fn number_end(text: &str) -> usize {
    let is_hex = text.starts_with("0x") || text.starts_with("0X");
    let mut previous = ' ';
    let ends = |c: char| {
        let is_exponent_sign = matches!(c, '+' | '-') && matches!(previous, 'e' | 'E') && !is_hex;
        previous = c;
        !(c.is_ascii_alphanumeric() || matches!(c, '.' | '_') || is_exponent_sign)
    };
    text.find(ends).unwrap_or(text.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_and_operators_end_where_they_should() {
        let texts: Vec<&str> = tokens("1e-3-0x1E-2--3<>:a?1")
            .iter()
            .map(|token| token.text)
            .collect();
        assert_eq!(
            texts,
            [
                "1e-3", "-", "0x1E", "-", "2", "-", "-", "3", "<>", ":a", "?1"
            ]
        );
    }
}
