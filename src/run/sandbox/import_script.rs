//! Reads a project's SQL scripts, which were written for some other database, and rewrites their
//! common forms for SQLite.

use std::collections::HashMap;
use std::sync::Arc;

use crate::base::diagnostic::{Location, Source};
use crate::compile::sql::fragment;

/// Words in a `create table` list that start something other than a column.
const CONSTRAINTS: [&str; 7] = [
    "primary",
    "foreign",
    "unique",
    "constraint",
    "check",
    "key",
    "index",
];

/// The columns of each table, in the order of its `create table`. All names are in lower case.
pub type ColumnOrders = HashMap<String, Vec<String>>;

pub struct ScriptStatement<'a> {
    pub location: Location,
    /// A comment or a run of white space is a single space.
    tokens: Vec<&'a str>,
}

pub fn column_orders<'a>(sources: impl Iterator<Item = &'a Arc<Source>>) -> ColumnOrders {
    sources
        .flat_map(statements)
        .filter_map(|statement| statement.created_table())
        .collect()
}

/// As in Hibernate's import.sql, a line that starts with `insert` needs no `;` before it.
pub fn statements(source: &Arc<Source>) -> Vec<ScriptStatement<'_>> {
    let mut statements = Vec::new();
    let mut current: Option<ScriptStatement<'_>> = None;
    let mut offset = 0;
    let mut starts_line = true;
    for token in fragment::tokens(&source.text) {
        if token == ";" || starts_line && token.eq_ignore_ascii_case("insert") {
            statements.extend(current.take());
        }
        let is_blank = fragment::is_blank(token);
        if let Some(statement) = &mut current {
            statement.tokens.push(if is_blank { " " } else { token });
        } else if !is_blank && token != ";" {
            current = Some(ScriptStatement {
                location: Location::new(source, offset),
                tokens: vec![token],
            });
        }
        offset += token.len();
        starts_line = is_blank && token.contains('\n');
    }
    statements.extend(current);
    statements
}

impl ScriptStatement<'_> {
    pub fn text(&self) -> String {
        self.tokens.concat()
    }

    /// None for a statement that changes no rows.
    pub fn for_sqlite(&self, orders: &ColumnOrders) -> Option<String> {
        match self.tokens.first()?.to_lowercase().as_str() {
            "update" | "delete" => Some(self.text()),
            "insert" => insert_for_sqlite(&self.tokens[1..], orders),
            _ => None,
        }
    }

    /// The table and the columns of a `create table`.
    fn created_table(&self) -> Option<(String, Vec<String>)> {
        let mut words = self.tokens.clone();
        words.retain(|word| *word != " ");
        let open = words.iter().position(|word| *word == "(")?;
        let (head, list) = words.split_at(open);
        let is_create_table = head.first()?.eq_ignore_ascii_case("create")
            && head.iter().any(|word| word.eq_ignore_ascii_case("table"));
        if !is_create_table {
            return None;
        }

        let mut columns = Vec::new();
        let mut depth = 0;
        for (&word, &next) in list.iter().zip(&list[1..]) {
            match word {
                "(" => depth += 1,
                ")" => depth -= 1,
                _ => {}
            }
            let starts_item = depth == 1 && (word == "," || word == "(" && columns.is_empty());
            if starts_item && !CONSTRAINTS.contains(&next.to_lowercase().as_str()) {
                columns.push(unquote(next));
            }
        }
        Some((unquote(head.last()?), columns))
    }
}

/// `tokens` are those after `insert`.
fn insert_for_sqlite(tokens: &[&str], orders: &ColumnOrders) -> Option<String> {
    let mut sql = if next_word(tokens)?.0.eq_ignore_ascii_case("ignore") {
        "insert or ignore into ".to_owned()
    } else {
        "insert into ".to_owned()
    };

    let into = tokens
        .iter()
        .position(|token| token.eq_ignore_ascii_case("into"))?;
    let (mut table, mut rest) = next_word(&tokens[into + 1..])?;
    // The sandbox has no schemas.
    while let Some((".", after_dot)) = next_word(rest) {
        (table, rest) = next_word(after_dot)?;
    }
    let table = unquote(table);
    sql += &quote(&table);

    // The sandbox's columns are in the order of the mappings, not of the script.
    let names_columns = matches!(next_word(rest), Some(("(", _)));
    if !names_columns && let Some(columns) = orders.get(&table) {
        let columns: Vec<String> = columns.iter().map(|column| quote(column)).collect();
        sql += &format!(" ({})", columns.join(", "));
    }
    Some(sql + &values_for_sqlite(rest))
}

/// Sequences and defaults become null, as SQLite numbers a row whose id is null.
fn values_for_sqlite(mut tokens: &[&str]) -> String {
    let mut sql = String::new();
    while let [token, rest @ ..] = tokens {
        tokens = rest;
        let next = next_word(rest).map_or("", |(word, _)| word);
        match token.to_lowercase().as_str() {
            "default" if !next.eq_ignore_ascii_case("values") => sql += "null",
            "date" | "time" | "timestamp" if next.starts_with('\'') => {}
            "now" if next == "(" => {
                tokens = after_call(rest);
                sql += "current_timestamp";
            }
            "nextval" if next == "(" => {
                tokens = after_call(rest);
                sql += "null";
            }
            "next" if next.eq_ignore_ascii_case("value") => {
                // `value`, `for` and the sequence's name, each after a space.
                tokens = rest.get(6..).unwrap_or_default();
                sql += "null";
            }
            _ => sql += token,
        }
    }
    sql
}

/// The first token that is not a space, and those after it.
fn next_word<'t, 'w>(tokens: &'t [&'w str]) -> Option<(&'w str, &'t [&'w str])> {
    let at = tokens.iter().position(|token| *token != " ")?;
    Some((tokens[at], &tokens[at + 1..]))
}

fn after_call<'t, 'w>(tokens: &'t [&'w str]) -> &'t [&'w str] {
    match tokens.iter().position(|token| *token == ")") {
        Some(close) => &tokens[close + 1..],
        None => &[],
    }
}

pub fn quote(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

fn unquote(name: &str) -> String {
    name.trim_matches(['"', '`']).to_lowercase()
}
