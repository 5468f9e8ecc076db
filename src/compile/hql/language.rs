//! The three languages that a query may be written in.

use serde::{Deserialize, Serialize};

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

    /// Criteria if the text plainly is, which cannot be mistaken for HQL; else this language.
    pub fn or_detected(self, text: &str) -> Self {
        if self == Self::Hql && criteria::is_criteria(text) {
            Self::Criteria
        } else {
            self
        }
    }

    /// Criteria code is one query, however many statements of Java it takes.
    pub fn statements(self, text: &str) -> Vec<Span> {
        let mut ends = match self {
            Self::Hql => return super::statements(text),
            Self::Criteria => Vec::new(),
            Self::Sql => semicolons(text),
        };
        ends.push(text.len());

        let mut statements = Vec::new();
        let mut start = 0;
        for end in ends {
            let part = &text[start..end];
            if !fragment::tokens(part).into_iter().all(fragment::is_blank) {
                statements.push(Span::new(
                    end - part.trim_start().len(),
                    start + part.trim_end().len(),
                ));
            }
            start = end + 1;
        }
        statements
    }
}

/// The offsets of the semicolons that end statements. Those in a routine's body do not: between
/// `$$`, or after `create … begin`.
fn semicolons(sql: &str) -> Vec<usize> {
    let mut found = Vec::new();
    let mut offset = 0;
    let mut is_quoted = false;
    let mut is_creating = false;
    let mut blocks = 0_usize;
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
        let sql = "select ';'; create trigger t begin delete from a; end; \
            do $$ begin null; end $$;\n-- done";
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
