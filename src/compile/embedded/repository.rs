//! What repositories add to HQL: Spring Data's expressions and wildcards, and the `from` that may
//! be left out.

use std::ops::Range;

use super::{Flavour, Found, Spelled};
use crate::compile::hql::{self, Token, TokenKind};
use crate::model::Model;
use crate::read::java::interpreter::static_string::Known;

const CLAUSES: &str = "where group order having limit offset";

impl Found {
    /// Its text as Hibernate gets it.
    pub fn prepared(&self, model: &Model) -> Known {
        let written = self.text.clone()?;
        let entity = || {
            let is_it = |class: &str, name: &str| {
                format!(".{}", class.replace('$', ".")).ends_with(&format!(".{name}"))
            };
            let named = |name: &String| {
                model
                    .entities
                    .iter()
                    .find(|it| it.class.as_deref().is_some_and(|class| is_it(class, name)))
            };
            self.subjects
                .iter()
                .find_map(named)
                .map(|entity| entity.name.as_str())
        };
        match self.flavour {
            Flavour::Spring => without_spring(&written, entity),
            Flavour::Hql => Ok(with_from(&written, entity).unwrap_or(written)),
            Flavour::Sql | Flavour::Criteria => Ok(written),
        }
    }
}

fn with_from<'m>(written: &Spelled, entity: impl Fn() -> Option<&'m str>) -> Option<Spelled> {
    let (tokens, mut depth) = (hql::tokens(&written.text), 0_usize);
    let outer = tokens.iter().enumerate().filter(|(at, token)| {
        depth = (depth + usize::from(token.is("("))).saturating_sub(token.is(")").into());
        depth == 0
            && !at
                .checked_sub(1)
                .is_some_and(|before| tokens[before].is("."))
    });
    let outer: Vec<&Token<'_>> = outer.map(|(_, token)| token).collect();
    if outer.iter().any(|it| it.is("from"))
        || outer
            .first()
            .is_some_and(|it| !it.is("select") && !it.is_any(CLAUSES))
    {
        return None;
    }
    let at = outer
        .iter()
        .find(|it| it.is_any(CLAUSES))
        .map_or(written.text.len(), |it| it.span.start);
    Some(written.replaced([(
        at..at,
        format!("{}from {} ", if at > 0 { " " } else { "" }, entity()?),
    )]))
}

fn without_spring<'m>(written: &Spelled, entity: impl Fn() -> Option<&'m str>) -> Known {
    let (text, mut changes, mut copied) = (&written.text, Vec::<(Range<usize>, String)>::new(), 0);
    for token in hql::tokens(text)
        .into_iter()
        .filter(|token| token.kind != TokenKind::String)
    {
        let Some(rest) = text
            .get(token.span.start..)
            .filter(|_| token.span.start >= copied)
        else {
            continue;
        };
        let end_of_braces = || {
            let mut depth = 0;
            let closes = |c: char| {
                depth += i32::from(c == '{') - i32::from(c == '}');
                c == '}' && depth == 0
            };
            rest.find(closes)
                .map(|at| token.span.start + at + 1)
                .ok_or("a `{` is not closed".to_owned())
        };
        let (end, replacement) = match rest.as_bytes() {
            [b':' | b'?', b'#' | b'$', b'{', ..] => (
                end_of_braces()?,
                format!(":expression{}", changes.len() + 1),
            ),
            _ if rest.starts_with("#{#entityName}") => (
                end_of_braces()?,
                entity()
                    .ok_or("its entity depends on the repository that inherits it")?
                    .to_owned(),
            ),
            [b'#' | b'$', b'{', ..] => {
                return Err("a part of it is an expression of Spring's".to_owned());
            }
            _ if token.kind == TokenKind::Parameter => (token.span.end, token.text.to_owned()),
            _ => continue,
        };
        let before = text[copied..token.span.start].trim_end_matches('%');
        let is_pattern = before.trim_end().to_lowercase().ends_with("like")
            && token.text.starts_with([':', '?']);
        let wildcards = |count: usize| if is_pattern { count } else { 0 };
        let (start, after) = (
            token.span.start - wildcards(token.span.start - copied - before.len()),
            wildcards(text[end..].starts_with('%').into()),
        );
        changes
            .extend((start < token.span.start).then(|| (start..token.span.start, String::new())));
        changes.extend((replacement != token.text).then_some((token.span.start..end, replacement)));
        changes.extend((after > 0).then(|| (end..end + after, String::new())));
        copied = end + after;
    }
    Ok(written.replaced(changes))
}
