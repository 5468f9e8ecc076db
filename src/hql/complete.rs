//! Completion by the real compiler: the word at the cursor is replaced with a mark, and whatever meets the mark says
//! what it would have accepted there.

use super::lexer::{self, CURSOR, TokenKind, is_name_part};
use super::resolve::Resolver;
use super::{Compiler, parser};
use crate::diagnostic::Span;
use crate::fuzzy;

#[derive(Debug, Clone, PartialEq)]
pub struct Candidate {
    pub label: String,
    /// Its type, its table or its parameters.
    pub detail: String,
    pub category: Category,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Category {
    Alias,
    Property,
    Association,
    Entity,
    Function,
    Keyword,
}

impl Candidate {
    pub(super) fn new(label: &str, detail: String, category: Category) -> Self {
        Self { label: label.to_owned(), detail, category }
    }
}

#[derive(Debug, Default)]
pub struct Completion {
    /// What a chosen candidate replaces: the part of a word before the cursor.
    pub replaces: Span,
    /// The best first.
    pub candidates: Vec<Candidate>,
}

impl Compiler<'_> {
    /// `text` may hold several statements, and `cursor` is a byte offset in it.
    pub fn complete(&self, text: &str, cursor: usize) -> Completion {
        let Some((before, after)) = text.split_at_checked(cursor) else { return Completion::default() };
        let start = before.trim_end_matches(is_name_part).len();
        let marked = format!("{}{CURSOR}{}", &text[..start], after.trim_start_matches(is_name_part));
        let typed = &before[start..];
        let is_name = |token: &lexer::Token<'_>| token.kind == TokenKind::Word && token.text == CURSOR;
        if typed.starts_with(|c: char| c.is_ascii_digit()) || !lexer::tokens(&marked).iter().any(is_name) {
            return Completion::default();
        }
        let statement = lexer::statement_at(&marked, start).unwrap_or_default().of(&marked);
        let parsed = parser::parse(statement);
        let mut resolver = Resolver::new(self.model, self.generation, statement, None);
        resolver.statement(&parsed.query);

        let mut candidates = resolver.offers;
        candidates
            .extend(parsed.keywords.iter().map(|keyword| Candidate::new(keyword, String::new(), Category::Keyword)));
        // After an empty line, what is being typed may as well start the next statement.
        if before[before[..start].trim_end().len()..start].matches('\n').count() > 1 {
            candidates
                .extend(["from", "select"].map(|keyword| Candidate::new(keyword, String::new(), Category::Keyword)));
        }
        let mut seen = std::collections::HashSet::new();
        // The language's own words are many, and would match almost any letters taken loosely.
        let is_likely = |candidate: &Candidate| {
            !matches!(candidate.category, Category::Keyword | Category::Function)
                || candidate.label.starts_with(&typed.to_lowercase())
        };
        candidates.retain(|candidate| is_likely(candidate) && seen.insert(candidate.label.clone()));
        let candidates = fuzzy::rank(typed, candidates, |candidate| &candidate.label);
        Completion { replaces: Span::new(start, cursor), candidates }
    }
}
