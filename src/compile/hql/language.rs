//! The three languages that a query may be written in.

use serde::{Deserialize, Serialize};

use super::lexer;
use crate::base::diagnostic::Span;
use crate::compile::criteria;
use crate::compile::sql::fragment;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Language {
    #[default]
    Hql,
    Criteria,
    Sql,
}

impl Language {
    pub fn name(self) -> &'static str {
        match self {
            Self::Hql => "HQL",
            Self::Criteria => "Criteria",
            Self::Sql => "SQL",
        }
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Hql => "hql",
            Self::Criteria => "java",
            Self::Sql => "sql",
        }
    }

    /// Criteria code cannot be mistaken for HQL, so nobody need say that it is.
    pub fn or_evident(self, text: &str) -> Self {
        if self == Self::Hql && criteria::is_criteria(text) {
            Self::Criteria
        } else {
            self
        }
    }

    /// Criteria code is one query, however many statements of Java it takes.
    pub fn statements(self, text: &str) -> Vec<Span> {
        let trimmed = |start: usize, end: usize| {
            let part = &text[start..end];
            Span::new(
                start + part.len() - part.trim_start().len(),
                start + part.trim_end().len(),
            )
        };
        let ends = match self {
            Self::Hql => return lexer::statements(text),
            Self::Criteria => Vec::new(),
            Self::Sql => semicolons(text),
        };
        let starts = [0].into_iter().chain(ends.iter().map(|end| end + 1));
        let spans = starts
            .zip(ends.iter().copied().chain([text.len()]))
            .map(|(start, end)| trimmed(start, end));
        spans
            .filter(|span| {
                !fragment::tokens(span.of(text))
                    .into_iter()
                    .all(fragment::is_blank)
            })
            .collect()
    }
}

/// Those that end statements: not within a routine's body, between `$$` or after a `create …
/// begin`.
fn semicolons(sql: &str) -> Vec<usize> {
    let (mut found, mut offset, mut is_quoted, mut is_creating, mut blocks) =
        (Vec::new(), 0, false, false, 0_usize);
    for token in fragment::tokens(sql) {
        is_quoted ^= sql[offset..].starts_with("$$");
        match token.to_ascii_lowercase().as_str() {
            _ if is_quoted => {}
            "create" => is_creating = true,
            "begin" | "case" if is_creating => blocks += 1,
            "end" => blocks = blocks.saturating_sub(1),
            ";" if blocks == 0 => {
                found.push(offset);
                is_creating = false;
            }
            _ => {}
        }
        offset += token.len();
    }
    found
}

#[cfg(test)]
mod tests {
    use super::Language;

    #[test]
    fn a_routines_body_is_not_split() {
        let sql = "select ';'; create trigger t begin delete from a; end; do $$ begin null; end $$;\n-- done";
        let parts: Vec<&str> = Language::Sql
            .statements(sql)
            .into_iter()
            .map(|span| span.of(sql))
            .collect();
        assert_eq!(
            parts,
            [
                "select ';'",
                "create trigger t begin delete from a; end",
                "do $$ begin null; end $$"
            ]
        );
    }
}
