//! A parser for which half-typed text is normal: it always returns a tree, and picks up again at
//! the next clause.

mod call;
mod call_clauses;
mod change;
mod clause;
mod compound;
mod expression;
mod literal;
mod predicate;

use super::lexer::{self, CURSOR, Token, TokenKind};
use super::syntax::{Expr, Form, Name, Query};
use crate::base::diagnostic::{Diagnostic, Place, Span};

/// The greatest depth of parentheses, subqueries and chains of operators. `and` and `or` chain
/// without limit.
const MAX_DEPTH: usize = 200;
const MAX_LENGTH: usize = 1 << 20;

#[derive(Default)]
pub struct Parsed<'t> {
    /// Without comments.
    pub tokens: Vec<Token<'t>>,
    pub query: Query,
    pub diagnostics: Vec<Diagnostic>,
    /// The keywords that could stand at the cursor, if the text has one.
    pub keywords: Vec<&'static str>,
    /// A last `)` that closes nothing, which only some versions refuse.
    pub stray_parenthesis: Option<Span>,
    /// The words that were read as keywords, in order.
    pub keyword_spans: Vec<Span>,
}

impl Parsed<'_> {
    pub fn is_keyword(&self, token: &Token<'_>) -> bool {
        self.keyword_spans
            .binary_search_by_key(&token.span.start, |span| span.start)
            .is_ok()
    }
}

pub fn parse(text: &str) -> Parsed<'_> {
    if text.len() > MAX_LENGTH {
        let error = Diagnostic::error(
            Place::Nowhere,
            format!("this query is longer than {} MiB", MAX_LENGTH >> 20),
        );
        return Parsed {
            diagnostics: vec![error],
            ..Parsed::default()
        };
    }
    let mut tokens = lexer::tokens(text);
    tokens.retain(|token| token.kind != TokenKind::Comment);
    while tokens.pop_if(|token| token.is(";")).is_some() {}
    let end = tokens.last().map_or(0, |token| token.span.end);
    let mut parser = Parser {
        tokens,
        end: Token::end(end),
        position: 0,
        depth: 0,
        bare_parameters: 0,
        recovering: false,
        is_changing: false,
        tried: Vec::with_capacity(32),
        parsed: Parsed::default(),
    };
    parser.parsed.query = parser.statement();
    Parsed {
        tokens: parser.tokens,
        ..parser.parsed
    }
}

struct Parser<'t> {
    tokens: Vec<Token<'t>>,
    end: Token<'t>,
    position: usize,
    depth: usize,
    /// How many `?` without a number have been read.
    bare_parameters: usize,
    /// An error has been reported in this clause, and further ones would only echo it.
    recovering: bool,
    /// In an `update` or an `insert`, where a few more words end a clause.
    is_changing: bool,
    /// The keywords that have been looked for at the current token.
    tried: Vec<&'static str>,
    parsed: Parsed<'t>,
}

impl<'t> Parser<'t> {
    fn peek(&self, distance: usize) -> Token<'t> {
        self.tokens
            .get(self.position + distance)
            .copied()
            .unwrap_or(self.end)
    }

    fn current(&self) -> Token<'t> {
        self.peek(0)
    }

    fn previous(&self) -> Option<&Token<'t>> {
        self.tokens.get(self.position.checked_sub(1)?)
    }

    fn at_end(&self) -> bool {
        self.current().kind == TokenKind::End
    }

    fn at_cursor(&self) -> bool {
        self.current().text == CURSOR
    }

    fn advance(&mut self) -> Token<'t> {
        let token = self.current();
        self.position = (self.position + 1).min(self.tokens.len());
        self.tried.clear();
        token
    }

    /// From `start` to the last token read.
    fn since(&self, start: Span) -> Span {
        self.previous().map_or(start, |last| start.to(last.span))
    }

    /// Whether a symbol, a keyword or a phrase of keywords comes next. Notes it for completion and
    /// for hints.
    #[inline]
    fn at(&mut self, phrase: &'static str) -> bool {
        if self.current().may_start(phrase) {
            return self.at_each_word(phrase);
        }
        self.note_expected(0, phrase);
        false
    }

    fn at_each_word(&mut self, phrase: &'static str) -> bool {
        let mut rest = phrase;
        for (distance, word) in phrase.split(' ').enumerate() {
            if !self.peek(distance).is(word) {
                self.note_expected(distance, rest);
                return false;
            }
            rest = rest.get(word.len() + 1..).unwrap_or_default();
        }
        true
    }

    /// Notes keywords that could have stood this many tokens from here.
    #[inline]
    fn note_expected(&mut self, distance: usize, phrase: &'static str) {
        if !phrase
            .as_bytes()
            .first()
            .is_some_and(u8::is_ascii_alphabetic)
        {
            return;
        }
        if distance == 0 {
            self.tried.push(phrase);
        }
        if self.peek(distance).text == CURSOR {
            self.parsed.keywords.push(phrase);
        }
    }

    /// Reads the phrase if it comes next.
    fn eat(&mut self, phrase: &'static str) -> bool {
        let found = self.at(phrase);
        if found {
            for _ in phrase.split(' ') {
                self.keyword();
            }
        }
        found
    }

    /// Reads one of these words if it comes next. It is for spellings that completion does not
    /// offer.
    fn eat_any(&mut self, words: &str) -> bool {
        let found = self.current().is_any(words);
        if found {
            self.keyword();
        }
        found
    }

    /// Reads the current token as a keyword.
    fn keyword(&mut self) -> Token<'t> {
        let token = self.advance();
        if token.kind == TokenKind::Word {
            self.parsed.keyword_spans.push(token.span);
        }
        token
    }

    fn expect(&mut self, phrase: &'static str) {
        if !self.eat(phrase) {
            self.expected(&format!("`{phrase}`"));
        }
    }

    /// Reads the `)` for an opening parenthesis, past whatever stands in its way.
    fn close(&mut self) {
        if !self.eat(")") {
            self.expected("`)`");
            self.skip_to_close();
            self.eat(")");
        }
    }

    fn skip_to_close(&mut self) {
        self.skip_to(|_| false);
    }

    /// Skips to where `found` holds, to an unmatched `)`, or to the end.
    fn skip_to(&mut self, found: fn(&Self) -> bool) {
        let mut open = 0_usize;
        while !self.at_end() {
            if open == 0 && (self.current().is(")") || found(self)) {
                return;
            }
            let token = self.advance();
            if token.is("(") {
                open += 1;
            } else if token.is(")") {
                open -= 1;
            }
        }
    }

    fn report(&mut self, error: Diagnostic) {
        if !self.recovering {
            self.parsed.diagnostics.push(error);
        }
        self.recovering = true;
    }

    fn expected(&mut self, what: &str) {
        let token = self.current();
        let error = match token.kind {
            TokenKind::End => Diagnostic::error(
                token.span,
                format!("expected {what}, but the query ends here"),
            ),
            TokenKind::Unclosed => Diagnostic::error(token.span, "this is never closed"),
            _ if token.is_any("‘ ’ “ ”") => {
                Diagnostic::error(token.span, "this is a curly quote")
                    .with_help("strings go between straight quotes: '…'")
            }
            _ if token.is(";") => {
                Diagnostic::error(token.span, "only one statement can be run at a time")
            }
            _ => {
                let first_words = self.tried.iter().filter_map(|it| it.split(' ').next());
                let message = format!("expected {what}, found `{}`", token.text);
                Diagnostic::error(token.span, message)
                    .suggesting(token.text, first_words.filter(|word| word.len() > 2))
            }
        };
        self.report(error);
    }

    /// Gives up on the rest, which cannot be read without the missing feature.
    fn unsupported(&mut self, what: &str) -> Expr {
        self.abandon(Diagnostic::unsupported(self.current().span, what))
    }

    fn abandon(&mut self, error: Diagnostic) -> Expr {
        self.report(error);
        self.position = self.tokens.len();
        self.missing()
    }

    fn missing(&self) -> Expr {
        Expr {
            form: Form::Missing,
            span: self.current().span,
        }
    }

    fn node(&self, start: Span, form: Form) -> Expr {
        Expr {
            form,
            span: self.since(start),
        }
    }

    /// Goes a level deeper, unless the tree would grow too deep to walk. The caller restores
    /// `depth`.
    fn descend(&mut self) -> bool {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            self.abandon(Diagnostic::error(
                self.current().span,
                format!("this is nested more than {MAX_DEPTH} deep"),
            ));
        }
        self.depth <= MAX_DEPTH
    }

    fn nested(&mut self, parse: impl FnOnce(&mut Self) -> Expr) -> Expr {
        let depth = self.depth;
        let expr = if self.descend() {
            parse(self)
        } else {
            self.missing()
        };
        self.depth = depth;
        expr
    }

    fn separated<T>(&mut self, mut parse: impl FnMut(&mut Self) -> T) -> Vec<T> {
        let mut items = vec![parse(self)];
        while self.eat(",") {
            items.push(parse(self));
        }
        items
    }

    /// Any word will do, a keyword too.
    fn name(&mut self, what: &str) -> Option<Name> {
        if !self.current().is_name() {
            self.expected(what);
            return None;
        }
        let token = self.advance();
        Some(Name::new(token.text.trim_matches('`'), token.span))
    }

    /// An empty one stands in where there is none.
    fn required_name(&mut self, what: &str) -> Name {
        self.name(what)
            .unwrap_or_else(|| Name::new("", self.current().span))
    }

    fn class_name(&mut self) -> Option<Name> {
        let mut name = self.name("a class name")?;
        while self.eat(".") {
            let next = self.name("a class name")?;
            name = Name::new(
                format!("{}.{}", name.text, next.text),
                name.span.to(next.span),
            );
        }
        Some(name)
    }
}
