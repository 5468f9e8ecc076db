//! What repositories add to HQL: Spring Data's expressions and wildcards, and the `from` that may
//! be left out.

use std::ops::Range;

use super::{EmbeddedQuery, Flavour, MappedText, StaticText};
use crate::base::names;
use crate::compile::hql::{self, Token, TokenKind};
use crate::model::Model;

/// The words that start the clauses after `from`.
const CLAUSES: &str = "where group order having limit offset";

impl EmbeddedQuery {
    /// Its text as Hibernate gets it.
    pub fn effective_text(&self, model: &Model) -> StaticText {
        let written = self.text.clone()?;
        let entity = || self.implied_entity(model);
        match self.flavour {
            Flavour::Spring => without_spring(&written, entity),
            Flavour::Hql => Ok(with_from(&written, entity).unwrap_or(written)),
            Flavour::Sql | Flavour::Criteria => Ok(written),
        }
    }

    fn implied_entity<'m>(&self, model: &'m Model) -> Option<&'m str> {
        self.entity_candidates.iter().find_map(|candidate| {
            let entity = model.entities.iter().find(|entity| {
                let class = entity.class.as_deref();
                class.is_some_and(|class| names::may_be_written_as(class, candidate))
            })?;
            Some(entity.name.as_str())
        })
    }
}

/// None if the query needs no `from` added, or its entity is not known.
fn with_from<'m>(written: &MappedText, entity: impl Fn() -> Option<&'m str>) -> Option<MappedText> {
    let tokens = hql::tokens(&written.text);
    let outer = outer_tokens(&tokens);
    let is_select = outer
        .first()
        .is_none_or(|first| first.is("select") || first.is_any(CLAUSES));
    if !is_select || outer.iter().any(|token| token.is("from")) {
        return None;
    }

    let next_clause = outer.iter().find(|token| token.is_any(CLAUSES));
    let at = next_clause.map_or(written.text.len(), |token| token.span.start);
    let space = if at > 0 { " " } else { "" };
    Some(written.replaced([(at..at, format!("{space}from {} ", entity()?))]))
}

/// Those that may be keywords of the outermost query: not in parentheses, and not after a dot.
fn outer_tokens<'a, 't>(tokens: &'a [Token<'t>]) -> Vec<&'a Token<'t>> {
    let mut outer = Vec::new();
    let mut depth = 0_usize;
    let mut follows_dot = false;
    for token in tokens {
        if token.is("(") {
            depth += 1;
        } else if token.is(")") {
            depth = depth.saturating_sub(1);
        }
        if depth == 0 && !follows_dot {
            outer.push(token);
        }
        follows_dot = token.is(".");
    }
    outer
}

/// Replaces Spring's expressions, and takes the `%` off the parameters of `like`.
fn without_spring<'m>(written: &MappedText, entity: impl Fn() -> Option<&'m str>) -> StaticText {
    let text = &written.text;
    let mut changes: Vec<(Range<usize>, String)> = Vec::new();
    let mut done = 0;
    for token in hql::tokens(text) {
        let start = token.span.start;
        if start < done || token.kind == TokenKind::String {
            continue;
        }

        let rest = text.get(start..).unwrap_or_default();
        let (mut end, replacement) = match rest.as_bytes() {
            [b':' | b'?', b'#' | b'$', b'{', ..] => {
                let parameter = format!(":expression{}", changes.len() + 1);
                (start + expression_length(rest)?, Some(parameter))
            }
            _ if rest.starts_with("#{#entityName}") => {
                let name =
                    entity().ok_or("its entity depends on the repository that inherits it")?;
                (start + expression_length(rest)?, Some(name.to_owned()))
            }
            [b'#' | b'$', b'{', ..] => {
                return Err("a part of it is an expression of Spring's".to_owned());
            }
            _ if token.kind == TokenKind::Parameter => (token.span.end, None),
            _ => continue,
        };

        let before = text[done..start].trim_end_matches('%');
        let is_pattern =
            before.trim_end().to_lowercase().ends_with("like") && rest.starts_with([':', '?']);
        if is_pattern && done + before.len() < start {
            changes.push((done + before.len()..start, String::new()));
        }
        if let Some(replacement) = replacement {
            changes.push((start..end, replacement));
        }
        if is_pattern && text[end..].starts_with('%') {
            changes.push((end..end + 1, String::new()));
            end += 1;
        }
        done = end;
    }
    Ok(written.replaced(changes))
}

/// Up to and with the brace that closes the first one in `text`.
fn expression_length(text: &str) -> Result<usize, &'static str> {
    let mut depth = 0;
    for (at, c) in text.char_indices() {
        match c {
            '{' => depth += 1,
            '}' if depth == 1 => return Ok(at + 1),
            '}' => depth -= 1,
            _ => {}
        }
    }
    Err("a `{` is not closed")
}
