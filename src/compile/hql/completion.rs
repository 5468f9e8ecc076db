//! Completion by the real compiler: the word at the cursor is replaced with a mark, and whatever
//! meets the mark says what it would have accepted there.

use super::lexer::{self, CURSOR, TokenKind, is_name_part};
use super::resolve::Resolver;
use super::{Compiler, Language, parser};
use crate::base::diagnostic::Span;
use crate::base::fuzzy;
use crate::base::text::simple_name;
use crate::compile::criteria::{self, Offer};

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

impl Compiler<'_> {
    pub fn complete_as(&self, language: Language, text: &str, cursor: usize) -> Completion {
        match language {
            Language::Hql => self.complete(text, cursor),
            Language::Criteria => self.complete_criteria(text, cursor).unwrap_or_default(),
            Language::Sql => Completion::default(),
        }
    }

    fn complete_criteria(&self, java: &str, cursor: usize) -> Option<Completion> {
        let (before, after) = java.split_at_checked(cursor)?;
        let start = before.trim_end_matches(is_name_part).len();
        let marked = format!(
            "{}{}{}",
            &java[..start],
            criteria::MARK,
            after.trim_start_matches(is_name_part)
        );
        let mut candidates = match criteria::complete(&marked, self.model)? {
            Offer::Methods(names) => names
                .into_iter()
                .map(|name| Candidate::new(name, String::new(), Category::Function))
                .collect(),
            Offer::Hql(hql) => {
                let (before, after) = hql.split_once(criteria::MARK)?;
                let after = after.replace(criteria::MARK, "x");
                let mut offered = self
                    .complete(&format!("{before}{after}"), before.len())
                    .candidates;
                offered.retain(|it| {
                    matches!(
                        it.category,
                        Category::Property | Category::Association | Category::Entity
                    )
                });
                offered
                    .into_iter()
                    .map(|candidate| self.as_class(candidate))
                    .collect::<Vec<_>>()
            }
        };
        let mut seen = std::collections::HashSet::new();
        candidates.retain(|candidate| seen.insert(candidate.label.clone()));
        let candidates = fuzzy::rank(&before[start..], candidates, |candidate| &candidate.label);
        Some(Completion {
            replaces: Span::new(start, cursor),
            candidates,
        })
    }

    /// Java names an entity by its class.
    fn as_class(&self, candidate: Candidate) -> Candidate {
        let entity = self
            .model
            .find(&candidate.label)
            .filter(|_| candidate.category == Category::Entity);
        match entity.and_then(|id| self.model[id].class.as_deref()) {
            Some(class) => Candidate {
                label: simple_name(class).replace('$', "."),
                ..candidate
            },
            None => candidate,
        }
    }

    /// `text` may hold several statements, and `cursor` is a byte offset in it.
    pub fn complete(&self, text: &str, cursor: usize) -> Completion {
        let Some((before, after)) = text.split_at_checked(cursor) else {
            return Completion::default();
        };
        let start = before.trim_end_matches(is_name_part).len();
        let marked = format!(
            "{}{CURSOR}{}",
            &text[..start],
            after.trim_start_matches(is_name_part)
        );
        let typed = &before[start..];
        let is_name =
            |token: &lexer::Token<'_>| token.kind == TokenKind::Word && token.text == CURSOR;
        if typed.starts_with(|c: char| c.is_ascii_digit())
            || !lexer::tokens(&marked).iter().any(is_name)
        {
            return Completion::default();
        }
        let statement = lexer::statement_at(&marked, start)
            .unwrap_or_default()
            .of(&marked);
        let parsed = parser::parse(statement);
        let mut resolver = Resolver::new(*self, statement, None);
        resolver.statement(&parsed.query);

        let mut candidates = resolver.offers;
        candidates.extend(
            parsed
                .keywords
                .iter()
                .map(|keyword| Candidate::new(keyword, String::new(), Category::Keyword)),
        );
        // After an empty line, what is being typed may as well start the next statement.
        if before[before[..start].trim_end().len()..start]
            .matches('\n')
            .count()
            > 1
        {
            candidates.extend(
                ["from", "select"]
                    .map(|keyword| Candidate::new(keyword, String::new(), Category::Keyword)),
            );
        }
        let mut seen = std::collections::HashSet::new();
        // The language's own words are many, and would match almost any letters taken loosely.
        let is_likely = |candidate: &Candidate| {
            !matches!(candidate.category, Category::Keyword | Category::Function)
                || candidate.label.starts_with(&typed.to_lowercase())
        };
        candidates.retain(|candidate| is_likely(candidate) && seen.insert(candidate.label.clone()));
        let candidates = fuzzy::rank(typed, candidates, |candidate| &candidate.label);
        Completion {
            replaces: Span::new(start, cursor),
            candidates,
        }
    }
}
