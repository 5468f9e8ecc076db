//! Theme roles for the parts of HQL, SQL and source files.

use std::sync::LazyLock;

use syntect::easy::ScopeRegionIterator;
use syntect::parsing::{ParseState, ScopeStack, SyntaxSet};

use super::Marked;
use crate::compile::hql::{self, Highlight, Language};
use crate::compile::sql::fragment;
use crate::read::xml::{Outline, Token};
use crate::tui::theme::Role;

/// A longer file is shown plain, as colouring it would take seconds.
const LONGEST_COLOURED: usize = 1 << 20;

/// syntect's scopes, the narrower before the wider.
const SCOPES: [(&str, Role); 8] = [
    ("comment", Role::SyntaxComment),
    ("entity.name.tag", Role::SyntaxKeyword),
    ("entity.other.attribute-name", Role::SyntaxAttribute),
    ("meta.structure.dictionary.key", Role::SyntaxAttribute),
    ("string.quoted", Role::SyntaxString),
    ("constant", Role::SyntaxNumber),
    ("keyword", Role::SyntaxKeyword),
    ("punctuation.definition.tag", Role::Muted),
];

pub fn query(language: Language, text: &str) -> Marked {
    match language {
        Language::Hql => hql(text.to_owned()),
        Language::Criteria => java(text),
        Language::Sql => sql(text),
    }
}

pub fn hql(text: String) -> Marked {
    let role = |highlight| match highlight {
        Highlight::Keyword => Role::SyntaxKeyword,
        Highlight::Function => Role::SyntaxFunction,
        Highlight::Entity => Role::SyntaxEntity,
        Highlight::String => Role::SyntaxString,
        Highlight::Number => Role::SyntaxNumber,
        Highlight::Parameter => Role::SyntaxParameter,
        Highlight::Comment => Role::SyntaxComment,
    };
    Marked {
        roles: hql::highlights(&text)
            .into_iter()
            .map(|(span, highlight)| (span.range(), role(highlight)))
            .collect(),
        text,
    }
}

/// By our own tokens, which are quick enough for every keystroke.
pub fn sql(text: &str) -> Marked {
    let tokens = fragment::tokens(text);
    let mut marked = Marked::default();
    for (position, token) in tokens.iter().enumerate() {
        let previous = position
            .checked_sub(1)
            .map_or("", |previous| tokens[previous]);
        let role = match token.chars().next().unwrap_or_default() {
            '\'' => Role::SyntaxString,
            '?' | '$' => Role::SyntaxParameter,
            '0'..='9' if previous == "$" => Role::SyntaxParameter,
            '0'..='9' => Role::SyntaxNumber,
            first if first.is_alphabetic() && tokens.get(position + 1) == Some(&"(") => {
                Role::SyntaxFunction
            }
            _ if previous != "." && crate::model::is_reserved(token) => Role::SyntaxKeyword,
            _ => Role::Plain,
        };
        marked.push(token, role);
    }
    marked
}

/// Tags, quoted values and comments, and the HQL of named queries.
pub fn xml(text: String) -> Marked {
    let (outline, mut marked) = (Outline::of(&text), Marked::default());
    for (span, token) in &outline.tokens {
        let between = text.get(marked.text.len()..span.start).unwrap_or_default();
        if !between.trim().is_empty()
            && outline
                .around(marked.text.len())
                .is_some_and(|node| node.name() == "query")
        {
            marked.append(&hql(between.to_owned()));
        } else {
            marked.push(between, Role::Plain);
        }
        let role = match token {
            Token::Tag => Role::SyntaxKeyword,
            Token::Attribute => Role::SyntaxAttribute,
            Token::Value => Role::SyntaxString,
            Token::Comment => Role::SyntaxComment,
            Token::Declaration => Role::Muted,
        };
        marked.push(
            text.get(marked.text.len()..span.end).unwrap_or_default(),
            role,
        );
    }
    Marked {
        roles: marked.roles,
        text,
    }
}

/// Comments, strings, annotations and keywords.
pub fn java(text: &str) -> Marked {
    let (mut marked, mut rest) = (Marked::default(), text);
    while let Some(first) = rest.chars().next() {
        let through = |closer: &str| {
            rest[1..]
                .find(closer)
                .map_or(rest.len(), |at| at + 1 + closer.len())
        };
        let word = |from: usize| {
            rest[from..]
                .find(|c: char| !c.is_alphanumeric() && c != '_')
                .map_or(rest.len(), |at| at + from)
        };
        let mut is_escaped = false;
        let mut closes = |c: char| {
            let was_escaped = is_escaped;
            is_escaped = c == '\\' && !was_escaped;
            !was_escaped && (c == first || c == '\n')
        };
        let (length, role) = match first {
            '/' if rest.starts_with("/*") => (through("*/"), Role::SyntaxComment),
            '/' if rest.starts_with("//") => (through("\n"), Role::SyntaxComment),
            '"' | '\'' => (
                rest[1..].find(&mut closes).map_or(rest.len(), |at| at + 2),
                Role::SyntaxString,
            ),
            '@' => (word(1), Role::SyntaxAttribute),
            '0'..='9' => (word(0), Role::SyntaxNumber),
            _ if first.is_alphabetic() => (
                word(0),
                if crate::base::names::is_reserved(&rest[..word(0)]) {
                    Role::SyntaxKeyword
                } else {
                    Role::Plain
                },
            ),
            _ => (first.len_utf8(), Role::Plain),
        };
        marked.push(&rest[..length], role);
        rest = &rest[length..];
    }
    marked
}

/// By a file's name, as far as that is quick.
pub fn by_file_name(name: &str, text: String) -> Marked {
    match name.rsplit('.').next().unwrap_or_default() {
        _ if text.len() > LONGEST_COLOURED => Marked::plain(text),
        "java" | "js" => java(&text),
        "xml" | "html" | "svg" => xml(text),
        "sql" | "ddl" => sql(&text),
        _ => Marked::plain(text),
    }
}

/// The lines that differ, with a few around them.
pub fn diff(old: &str, new: &str) -> Marked {
    let difference = similar::TextDiff::configure()
        .timeout(std::time::Duration::from_millis(200))
        .diff_lines(old, new);
    let mut marked = Marked::default();
    for line in difference.unified_diff().to_string().split_inclusive('\n') {
        let role = match line.chars().next() {
            Some('+') => Role::SyntaxString,
            Some('-') => Role::Error,
            Some('@') => Role::Muted,
            _ => Role::Plain,
        };
        marked.push(line, role);
    }
    marked
}

/// The first call loads and compiles grammars, which takes too long for the thread that draws.
pub fn by_extension(text: String, extension: &str) -> Marked {
    static SYNTAXES: LazyLock<SyntaxSet> = LazyLock::new(SyntaxSet::load_defaults_newlines);
    let syntax = match SYNTAXES.find_syntax_by_extension(extension) {
        Some(syntax) if text.len() <= LONGEST_COLOURED => syntax,
        _ => return Marked::plain(text),
    };
    let mut parser = ParseState::new(syntax);
    let mut stack = ScopeStack::new();
    let mut marked = Marked::default();
    for line in text.split_inclusive('\n') {
        let changes = parser.parse_line(line, &SYNTAXES).unwrap_or_default();
        for (piece, change) in ScopeRegionIterator::new(&changes, line) {
            let _ = stack.apply(change);
            let scopes: Vec<String> = stack
                .as_slice()
                .iter()
                .map(|scope| scope.build_string())
                .collect();
            let role = SCOPES
                .iter()
                .find(|(prefix, _)| scopes.iter().any(|scope| scope.starts_with(prefix)));
            marked.push(piece, role.map_or(Role::Plain, |(_, role)| *role));
        }
    }
    marked
}
