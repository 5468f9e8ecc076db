//! SQL of the user's own: its parameters, and whether it changes anything.

use super::{Arguments, Compiled, Compiler, Language, Parameter, Plan, Writes, parameter_label};
use crate::base::diagnostic::{Diagnostic, Place, Span};
use crate::compile::sql::{Bind, Change, Expr, Statement, fragment};
use crate::model::Kind;
use crate::model::value::Value;

const READING: [&str; 8] = [
    "select", "with", "values", "table", "show", "explain", "describe", "desc",
];
const CHANGING: [&str; 5] = ["insert", "update", "delete", "merge", "into"];
const CONTROLLING: [&str; 7] = [
    "begin",
    "start",
    "commit",
    "end",
    "rollback",
    "savepoint",
    "release",
];

/// Judges by the words outside strings and comments. What is in doubt counts as a write, and the
/// database itself refuses a read that turns out to write.
fn is_read(words: &[String]) -> bool {
    let word_at = |position: usize| words.get(position).map(String::as_str);
    let is_changing = |position: usize| {
        // A column may be called anything, and MySQL has a function `insert`.
        let is_column = position > 0 && word_at(position - 1) == Some(".");
        let is_call = word_at(position + 1) == Some("(");
        CHANGING.contains(&words[position].as_str()) && !is_column && !is_call
    };
    match words.iter().map(String::as_str).find(|word| *word != "(") {
        Some("pragma") => !words.iter().any(|word| word == "="),
        // Only `explain analyze` runs the statement.
        Some("explain") if !words.iter().any(|word| word.starts_with("analy")) => true,
        Some(first) => READING.contains(&first) && !(0..words.len()).any(is_changing),
        None => false,
    }
}

/// Why it cannot be run, if it cannot.
fn refusal(sql: &str, words: &[String]) -> Option<&'static str> {
    match words.first() {
        None => Some("there is no statement"),
        Some(first) if CONTROLLING.contains(&first.as_str()) => {
            Some("Hibernaut begins and ends transactions itself")
        }
        _ if Language::Sql.statements(sql).len() > 1 => {
            Some("only one statement can be run at a time")
        }
        _ => None,
    }
}

/// The tokens without white space and comments.
fn words(sql: &str) -> impl Iterator<Item = &str> {
    fragment::tokens(sql)
        .into_iter()
        .filter(|token| !fragment::is_blank(token))
}

/// A mapped SQL query as the database can take it: `{v.*}` becomes `v.*`, `{v.name}` an alias, and
/// `{h-schema}` nothing.
pub fn without_placeholders(sql: &str) -> String {
    let tokens = fragment::tokens(sql);
    let mut plain = String::new();
    let mut rest = tokens.as_slice();
    while let [first, after @ ..] = rest {
        if *first == "{"
            && let Some(end) = after.iter().position(|token| *token == "}")
            && let Some(replacement) = placeholder(&after[..end])
        {
            plain += &replacement;
            rest = &after[end + 1..];
        } else {
            plain += first;
            rest = after;
        }
    }
    crate::base::text::dedented(&plain).trim().to_owned()
}

/// What stands for these tokens between braces, if they are a placeholder.
fn placeholder(tokens: &[&str]) -> Option<String> {
    match tokens {
        [owner, ".", "*"] => Some(format!("{owner}.*")),
        ["h", "-", _] => Some(String::new()),
        [_, ".", ..] => Some(tokens.concat().replace('.', "_")),
        _ => None,
    }
}

impl Writes {
    /// Whether it is DDL, after which some databases commit by themselves.
    pub fn is_definition(&self) -> bool {
        let is_about_rows = |sql: &str| {
            let first = words(sql).next().unwrap_or_default();
            CHANGING
                .iter()
                .chain(&["replace", "with", "select"])
                .any(|word| word.eq_ignore_ascii_case(first))
        };
        self.steps.iter().any(
            |step| matches!(step, Change::Native(statement) if !is_about_rows(&statement.text)),
        )
    }
}

impl Compiler<'_> {
    pub(super) fn compile_native(&self, sql: &str, arguments: Option<&Arguments>) -> Compiled {
        let sql = sql.trim_end().trim_end_matches(';');
        let words: Vec<String> = words(sql).map(str::to_lowercase).collect();
        let mut compiled = Compiled::default();
        if let Some(reason) = refusal(sql, &words) {
            compiled
                .diagnostics
                .push(Diagnostic::error(Span::new(0, sql.len()), reason));
        }
        let pieces = bind_parameters(sql, arguments, &mut compiled);
        if compiled.has_errors() {
            return compiled;
        }

        let statement = Statement::of(&pieces, self.dialect);
        if is_read(&words) {
            compiled.plans.push(Plan::of_native(statement));
        } else {
            compiled.writes = Some(Writes::one(Change::Native(statement)));
        }
        compiled
    }
}

/// The SQL in pieces, with binds for its parameters. Adds those, and any errors, to `compiled`.
fn bind_parameters(sql: &str, arguments: Option<&Arguments>, compiled: &mut Compiled) -> Vec<Expr> {
    let no_value = ["null".to_owned()];
    let mut pieces = Vec::new();
    let mut copied = 0;
    for fragment::Parameter {
        range,
        name,
        is_list,
    } in fragment::parameters(sql)
    {
        if compiled.parameters.iter().all(|known| known.name != name) {
            compiled.parameters.push(Parameter {
                name: name.to_owned(),
                ty: None,
                is_list,
            });
        }
        let label = parameter_label(name);
        let texts = arguments.and_then(|arguments| arguments.get(name));
        if arguments.is_some() && texts.is_none() {
            let message = format!("`{label}` has no value");
            compiled
                .diagnostics
                .push(Diagnostic::error(Place::Nowhere, message));
        }

        pieces.push(Expr::Verbatim(sql[copied..range.start].to_owned()));
        for (position, text) in texts.unwrap_or(&no_value).iter().enumerate() {
            if position > 0 {
                pieces.push(Expr::Verbatim(", ".to_owned()));
            }
            let value = match text.as_str() {
                "null" => Value::Null,
                text => Value::text(text),
            };
            pieces.push(Expr::Bind(Bind {
                name: label.clone(),
                value,
                kind: Kind::Unknown,
            }));
        }
        copied = range.end;
    }
    pieces.push(Expr::Verbatim(sql[copied..].to_owned()));
    pieces
}

#[cfg(test)]
mod tests {
    use crate::compile::hql::{Compiler, Language};
    use crate::model::{HibernateVersion, Model};

    #[test]
    fn a_write_is_told_from_a_read_wherever_it_hides() {
        let compiler = Compiler {
            model: &Model::default(),
            version: HibernateVersion::NEWEST,
            dialect: &crate::compile::sql::POSTGRESQL,
            filters: &[],
        };
        let compile = |sql: &str| compiler.compile_as(Language::Sql, sql, None);
        for sql in [
            "with gone as (delete from t returning *) select * from gone",
            "delete from t where id in (select 1)",
            "select 1 into t",
            "select 1 for update",
            "explain analyze update t set a = 1",
            "call p()",
            "/* select */ drop table t",
        ] {
            assert!(compile(sql).writes.is_some(), "{sql}");
        }
        for sql in [
            "select 'delete', t.update, \"insert\" from t -- update",
            "(select 1) union (select 2);",
            "explain delete from t",
            "select insert('a', 1, 1, 'b')",
            "select a::text from t",
        ] {
            let compiled = compile(sql);
            assert!(compiled.writes.is_none(), "{sql}");
            assert_eq!(compiled.plans.len(), 1, "{sql}");
        }
    }
}
