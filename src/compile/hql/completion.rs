//! Completion by the real compiler: the word at the cursor is replaced with a mark, and whatever
//! meets the mark says what it would have accepted there.

use std::collections::HashSet;

use super::lexer::{self, CURSOR, TokenKind, is_name_part};
use super::resolve::Resolver;
use super::{Compiler, Language, parser, statement_at};
use crate::base::diagnostic::Span;
use crate::base::fuzzy;
use crate::base::text::simple_name;
use crate::compile::criteria::{self, CriteriaCompletion};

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
    pub(super) fn keyword(keyword: &str) -> Self {
        Self::new(keyword, String::new(), Category::Keyword)
    }
    pub(super) fn new(label: &str, detail: String, category: Category) -> Self {
        Self {
            label: label.to_owned(),
            detail,
            category,
        }
    }
}

#[derive(Debug, Default)]
pub struct Completion {
    /// What a chosen candidate replaces: the part of a word before the cursor.
    pub replaces: Span,
    /// The best first.
    pub candidates: Vec<Candidate>,
}

/// A text, split around the word that the cursor is in.
struct Word<'t> {
    before: &'t str,
    /// The part of the word up to the cursor.
    typed: &'t str,
    after: &'t str,
}

impl<'t> Word<'t> {
    fn at(text: &'t str, cursor: usize) -> Option<Self> {
        let (start, rest) = text.split_at_checked(cursor)?;
        let before = start.trim_end_matches(is_name_part);
        Some(Self {
            before,
            typed: &start[before.len()..],
            after: rest.trim_start_matches(is_name_part),
        })
    }

    /// The whole text with this in place of the word.
    fn replaced_by(&self, mark: &str) -> String {
        [self.before, mark, self.after].concat()
    }

    fn follows_empty_line(&self) -> bool {
        let gap = &self.before[self.before.trim_end().len()..];
        gap.matches('\n').count() > 1
    }

    /// The candidates that match what is typed, each label once.
    fn completion(&self, mut candidates: Vec<Candidate>) -> Completion {
        let mut seen = HashSet::new();
        candidates.retain(|candidate| seen.insert(candidate.label.clone()));
        let start = self.before.len();
        Completion {
            replaces: Span::new(start, start + self.typed.len()),
            candidates: fuzzy::rank(self.typed, candidates, |candidate| &candidate.label),
        }
    }
}

impl Compiler<'_> {
    pub fn complete_as(&self, language: Language, text: &str, cursor: usize) -> Completion {
        match language {
            Language::Hql => self.complete(text, cursor),
            Language::Criteria => self.complete_criteria(text, cursor).unwrap_or_default(),
            Language::Sql => Completion::default(),
        }
    }

    fn complete_criteria(&self, java: &str, cursor: usize) -> Option<Completion> {
        let word = Word::at(java, cursor)?;
        let marked = word.replaced_by(criteria::MARK);
        let candidates = match criteria::complete(&marked, self.model)? {
            CriteriaCompletion::Methods(names) => names
                .into_iter()
                .map(|name| Candidate::new(name, String::new(), Category::Function))
                .collect(),
            CriteriaCompletion::Hql(hql) => self.complete_criteria_name(&hql)?,
        };
        Some(word.completion(candidates))
    }

    /// The properties and entities that could stand at the mark in a Criteria query's HQL.
    fn complete_criteria_name(&self, hql: &str) -> Option<Vec<Candidate>> {
        let (before, after) = hql.split_once(criteria::MARK)?;
        let text = format!("{before}{}", after.replace(criteria::MARK, "x"));
        let candidates = self.complete(&text, before.len()).candidates.into_iter();
        let names = candidates.filter(|it| {
            matches!(
                it.category,
                Category::Property | Category::Association | Category::Entity
            )
        });
        Some(names.map(|candidate| self.as_class(candidate)).collect())
    }

    /// Java names an entity by its class.
    fn as_class(&self, mut candidate: Candidate) -> Candidate {
        if candidate.category == Category::Entity
            && let Some(id) = self.model.find(&candidate.label)
            && let Some(class) = &self.model[id].class
        {
            candidate.label = simple_name(class).replace('$', ".");
        }
        candidate
    }

    /// `text` may hold several statements, and `cursor` is a byte offset in it.
    pub fn complete(&self, text: &str, cursor: usize) -> Completion {
        let Some(word) = Word::at(text, cursor) else {
            return Completion::default();
        };
        let marked = word.replaced_by(CURSOR);
        // Nothing is offered in a number, a string, a comment or a parameter.
        let is_mark =
            |token: &lexer::Token<'_>| token.kind == TokenKind::Word && token.text == CURSOR;
        if word.typed.starts_with(|c: char| c.is_ascii_digit())
            || !lexer::tokens(&marked).iter().any(is_mark)
        {
            return Completion::default();
        }

        let span = statement_at(&marked, word.before.len()).unwrap_or_default();
        let statement = span.of(&marked);
        let parsed = parser::parse(statement);
        let mut resolver = Resolver::new(*self, statement, None);
        resolver.statement(&parsed.query);

        let mut candidates = resolver.candidates;
        candidates.extend(parsed.keywords.into_iter().map(Candidate::keyword));
        // After an empty line, what is being typed may as well start the next statement.
        if word.follows_empty_line() {
            candidates.extend(["from", "select"].map(Candidate::keyword));
        }
        // The language's own words are many, and a fuzzy match would find them for almost any
        // letters.
        let prefix = word.typed.to_lowercase();
        candidates.retain(|candidate| {
            !matches!(candidate.category, Category::Keyword | Category::Function)
                || candidate.label.starts_with(&prefix)
        });
        word.completion(candidates)
    }
}
