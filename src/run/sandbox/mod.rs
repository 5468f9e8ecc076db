//! A scratch SQLite database made from the mappings, and filled from the project's own scripts as
//! far as it can be.

use std::collections::HashMap;
use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use tempfile::TempDir;

use crate::base::diagnostic::{Diagnostic, Location, Place, Source};
use crate::base::text;
use crate::compile::sql::{Definition, SQLITE, Schema, Script, fragment};
use crate::model::{HibernateVersion, Identifier, Kind, Model};
use crate::run::db;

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

/// The database lasts as long as this does.
pub struct Sandbox(TempDir);

impl Sandbox {
    /// `schemas` are read only for the order of columns, on which an `insert` that names none
    /// relies.
    pub fn build(
        model: &Model,
        schemas: &[Arc<Source>],
        data: &[Arc<Source>],
    ) -> io::Result<(Self, Vec<Diagnostic>)> {
        let sandbox = Self(TempDir::with_prefix("hibernaut-sandbox-")?);
        let orders: HashMap<String, Vec<String>> = schemas
            .iter()
            .chain(data)
            .flat_map(statements)
            .filter_map(|(_, words)| columns_of(&words))
            .collect();
        let mut script: Vec<(String, Place, String)> = Vec::new();
        for definition in Schema::of(model, HibernateVersion::NEWEST, &SQLITE).tables() {
            let (name, described) = (
                &definition.table.name.text,
                format!("the table `{}`", definition.table),
            );
            script.push((create(definition), Place::Nowhere, described.clone()));
            let is_unmapped =
                |column: &&String| definition.field(&Identifier::plain(*column)).is_none();
            let unmapped = orders
                .get(&name.to_lowercase())
                .into_iter()
                .flatten()
                .filter(is_unmapped);
            script.extend(unmapped.map(|column| {
                (
                    format!("alter table {} add {}", quoted(name), quoted(column)),
                    Place::Nowhere,
                    described.clone(),
                )
            }));
        }
        let mut warnings = Vec::new();
        for (at, words) in data.iter().flat_map(statements) {
            let described = format!("`{}`", text::clip(&words.concat(), 60));
            match for_sqlite(&words, &orders) {
                Some(sql) => script.push((sql, Place::File(at), described)),
                None => warnings.push(Diagnostic::warning(
                    &at,
                    format!(
                        "the sandbox skipped {described}: it only inserts, updates and deletes"
                    ),
                )),
            }
        }
        let refusals =
            db::create_sqlite(&sandbox.path(), script.iter().map(|(sql, ..)| sql.as_str()))
                .map_err(io::Error::other)?;
        let skipped = |(position, reason): (usize, db::DriverError)| {
            script.get(position).map(|(_, at, what)| {
                Diagnostic::warning(at.clone(), format!("the sandbox skipped {what}: {reason}"))
            })
        };
        warnings.extend(refusals.into_iter().filter_map(skipped));
        Ok((sandbox, warnings))
    }

    pub fn path(&self) -> PathBuf {
        self.0.path().join("sandbox.db")
    }
}

/// With no constraint but the primary key, so that whatever rows a script has will fit.
fn create(definition: &Definition) -> String {
    let script = Script::new(&SQLITE, false);
    let affinity = |kind: Kind| match kind {
        Kind::Unknown | Kind::Uuid => "",
        Kind::Text | Kind::Enum => "text",
        Kind::Boolean => "boolean",
        Kind::Integer | Kind::Long | Kind::BigInteger => "integer",
        Kind::Decimal => "numeric",
        Kind::Float | Kind::Double => "real",
        Kind::Date => "date",
        Kind::Time => "time",
        Kind::Timestamp | Kind::Instant | Kind::OffsetTimestamp => "timestamp",
        Kind::Binary => "blob",
    };
    let columns = definition.fields.iter().map(|it| {
        format!(
            "{} {}",
            quoted(&it.column.name.text),
            affinity(it.ty.stored_kind())
        )
    });
    let key = (!definition.primary_key.is_empty())
        .then(|| format!("primary key ({})", script.names(&definition.primary_key)));
    format!(
        "create table {} ({})",
        script.table(&definition.table),
        columns.chain(key).collect::<Vec<_>>().join(", ")
    )
}

fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

fn bare(name: &str) -> String {
    name.trim_matches(['"', '`']).to_lowercase()
}

/// Each statement's place and tokens, with comments as single spaces. As in Hibernate's import.sql,
/// a new line that starts with `insert` needs no `;` before it.
fn statements(source: &Arc<Source>) -> Vec<(Location, Vec<&str>)> {
    let (mut all, mut offset, mut is_open, mut starts_line) =
        (Vec::<(Location, Vec<&str>)>::new(), 0, false, true);
    for token in fragment::tokens(&source.text) {
        let is_blank = fragment::is_blank(token);
        is_open &= token != ";" && !(starts_line && token.eq_ignore_ascii_case("insert"));
        match all.last_mut().filter(|_| is_open) {
            Some((_, words)) => words.push(if is_blank { " " } else { token }),
            None if is_blank || token == ";" => {}
            None => {
                all.push((Location::new(source, offset), vec![token]));
                is_open = true;
            }
        }
        (offset, starts_line) = (offset + token.len(), is_blank && token.contains('\n'));
    }
    all
}

/// A `create table` statement's table and columns.
fn columns_of(words: &[&str]) -> Option<(String, Vec<String>)> {
    let words: Vec<&str> = words.iter().copied().filter(|word| *word != " ").collect();
    let open = words.iter().position(|word| *word == "(")?;
    words[..open].iter().find(|word| {
        word.eq_ignore_ascii_case("table") && words[0].eq_ignore_ascii_case("create")
    })?;
    let (mut columns, mut depth) = (Vec::new(), 0);
    for pair in words[open..].windows(2) {
        depth += i32::from(pair[0] == "(") - i32::from(pair[0] == ")");
        if depth == 1
            && (pair[0] == "," || columns.is_empty() && pair[0] == "(")
            && !CONSTRAINTS.contains(&pair[1].to_lowercase().as_str())
        {
            columns.push(bare(pair[1]));
        }
    }
    Some((bare(words[open - 1]), columns))
}

/// What other databases spell otherwise, in the common forms. None for a statement that changes no
/// rows.
fn for_sqlite(words: &[&str], orders: &HashMap<String, Vec<String>>) -> Option<String> {
    let mut rest: Vec<&str> = words.iter().copied().filter(|word| *word != " ").collect();
    let is = |word: Option<&&str>, options: &[&str]| {
        word.is_some_and(|word| {
            options
                .iter()
                .any(|option| word.eq_ignore_ascii_case(option))
        })
    };
    let mut sql = match rest.first()?.to_lowercase().as_str() {
        "update" | "delete" => return Some(words.concat()),
        "insert" if is(rest.get(1), &["ignore"]) => "insert or ignore into ".to_owned(),
        "insert" => "insert into ".to_owned(),
        _ => return None,
    };
    rest.drain(
        ..=rest
            .iter()
            .position(|word| word.eq_ignore_ascii_case("into"))?,
    );
    while rest.get(1) == Some(&".") {
        rest.drain(..2);
    }
    let table = bare(rest.first()?);
    sql += &quoted(&table);
    if let Some(columns) = orders.get(&table).filter(|_| rest.get(1) != Some(&"(")) {
        sql += &format!(
            " ({})",
            columns
                .iter()
                .map(|column| quoted(column))
                .collect::<Vec<_>>()
                .join(", ")
        );
    }
    let after_table = words.iter().position(|word| std::ptr::eq(*word, rest[0]))? + 1;
    let mut tokens = words[after_table..].iter().peekable();
    while let Some(token) = tokens.next() {
        let next = tokens.clone().find(|word| **word != " ");
        match token.to_lowercase().as_str() {
            "default" if !is(next, &["values"]) => sql += "null",
            "date" | "time" | "timestamp" if next.is_some_and(|next| next.starts_with('\'')) => {}
            // A null id is numbered by SQLite.
            name @ ("nextval" | "now") if next == Some(&"(") => {
                tokens.find(|word| **word == ")");
                sql += if name == "now" {
                    "current_timestamp"
                } else {
                    "null"
                };
            }
            "next" if is(next, &["value"]) => {
                tokens.nth(5);
                sql += "null";
            }
            _ => sql += token,
        }
    }
    Some(sql)
}
