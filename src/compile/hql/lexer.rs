//! HQL text as tokens. Any text has some: what makes no sense is left for the parser to report.

use crate::base::diagnostic::Span;
use crate::base::names::is_identifier_part;

/// Stands for the name being typed while completions are worked out. No user can mean anything by
/// it.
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
    /// Whether this is the symbol, or the keyword in any letter case.
    pub fn is(&self, text: &str) -> bool {
        matches!(self.kind, TokenKind::Word | TokenKind::Symbol)
            && self.text.eq_ignore_ascii_case(text)
    }

    /// The same for any of some words in lower case between spaces.
    #[inline]
    pub fn is_any(&self, words: &str) -> bool {
        let (TokenKind::Word | TokenKind::Symbol, own @ [first, ..], words) =
            (self.kind, self.text.as_bytes(), words.as_bytes())
        else {
            return false;
        };
        // The parser asks this dozens of times for each token, and the first letter settles most.
        let first = first.to_ascii_lowercase();
        let is_at = |start: usize| {
            let word = words[start..].split(|byte| *byte == b' ').next();
            (start == 0 || words[start - 1] == b' ')
                && word.is_some_and(|word| word.eq_ignore_ascii_case(own))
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
        ('‘' | '“', _) => closed(
            TokenKind::String,
            quote_end(text, if first == '‘' { '’' } else { '”' }),
        ),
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

/// The statements of a buffer. One ends at a `;`, or at an empty line before a word that can only
/// start another.
pub fn statements(text: &str) -> Vec<Span> {
    let mut statements: Vec<Span> = Vec::new();
    let (mut is_open, mut has_from, mut depth) = (false, false, 0_usize);
    let (mut previous, mut is_insert) = (None::<Token<'_>>, false);
    for token in tokens(text) {
        let gap = &text[previous.map_or(0, |previous| previous.span.end)..token.span.start];
        let follows_gap = gap.matches('\n').count() > 1
            || previous.is_some_and(|p| p.kind == TokenKind::Comment && gap.contains('\n'));
        let is_continued = statements
            .last()
            .is_some_and(|open| ends_in_set_operator(open.of(text)));
        let starts =
            token.is_any("select from") && !is_insert || token.is_any("update delete insert");
        previous = Some(token);
        if token.is(";") || follows_gap && has_from && depth == 0 && starts && !is_continued {
            (is_open, has_from, depth) = (false, false, 0);
        }
        if token.is(";") || token.kind == TokenKind::Comment {
            continue;
        }
        has_from |= depth == 0 && token.is_any("from set values") || !is_open && token.is("delete");
        is_insert = token.is("insert") && !is_open || is_insert && is_open && !has_from;
        depth = (depth + usize::from(token.is("("))).saturating_sub(token.is(")").into());
        match statements.last_mut().filter(|_| is_open) {
            Some(open) => open.end = token.span.end,
            None => statements.push(token.span),
        }
        is_open = true;
    }
    statements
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
