//! SQL of the user's own: its parameters, and whether it changes anything.

use super::{Arguments, Compiled, Compiler, Language, Parameter, Plan, Writes, parameter_label};
use crate::base::diagnostic::{Diagnostic, Place, Span};
use crate::compile::sql::{Bind, Change, Expr, fragment};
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

/// By its words outside strings and comments. In doubt it is a write, and the database has the last
/// word on a read.
fn is_read(words: &[String]) -> bool {
    let first = words
        .iter()
        .find(|word| *word != "(")
        .map_or("", String::as_str);
    let changes = |(position, word): (usize, &String)| {
        let (before, after) = (
            position.checked_sub(1).map(|it| &*words[it]),
            words.get(position + 1).map(String::as_str),
        );
        // MySQL has a function `insert`, and a column may be called anything.
        CHANGING.contains(&word.as_str()) && before != Some(".") && after != Some("(")
    };
    let is_only_explained =
        first == "explain" && !words.iter().any(|word| word.starts_with("analy"));
    let is_asking = first == "pragma" && !words.iter().any(|word| word == "=");
    is_asking
        || is_only_explained
        || READING.contains(&first) && !words.iter().enumerate().any(changes)
}

/// A mapped SQL query as the database can take it: `{v.*}` becomes `v.*`, `{v.name}` an alias, and
/// `{h-schema}` nothing.
pub fn without_placeholders(sql: &str) -> String {
    let (tokens, mut plain) = (fragment::tokens(sql), String::new());
    let mut rest = tokens.as_slice();
    while let [first, after @ ..] = rest {
        let inside = after
            .iter()
            .position(|token| *token == "}")
            .filter(|_| *first == "{")
            .map(|end| &after[..end]);
        let own = match inside {
            Some([owner, ".", "*"]) => Some(format!("{owner}.*")),
            Some(["h", "-", _]) => Some(String::new()),
            Some(path @ [_, ".", ..]) => Some(path.concat().replace('.', "_")),
            _ => None,
        };
        rest = &after[own
            .as_ref()
            .and(inside)
            .map_or(0, |inside| inside.len() + 1)..];
        plain += own.as_deref().unwrap_or(first);
    }
    crate::base::text::dedented(&plain).trim().to_owned()
}

impl Writes {
    /// Whether it is DDL, after which some databases commit by themselves.
    pub fn is_definition(&self) -> bool {
        let is_about_rows = |sql: &str| {
            let first = fragment::tokens(sql)
                .into_iter()
                .find(|token| !fragment::is_blank(token))
                .unwrap_or_default();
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
        let (sql, mut compiled) = (sql.trim_end().trim_end_matches(';'), Compiled::default());
        let words: Vec<String> = fragment::tokens(sql)
            .into_iter()
            .filter(|token| !fragment::is_blank(token))
            .map(str::to_lowercase)
            .collect();
        let refusal = match words.first() {
            None => Some("there is no statement"),
            Some(first) if CONTROLLING.contains(&first.as_str()) => {
                Some("Hibernaut begins and ends transactions itself")
            }
            _ if Language::Sql.statements(sql).len() > 1 => {
                Some("only one statement can be run at a time")
            }
            _ => None,
        };
        compiled
            .diagnostics
            .extend(refusal.map(|reason| Diagnostic::error(Span::new(0, sql.len()), reason)));
        let (mut pieces, mut copied) = (Vec::new(), 0);
        for (range, name) in fragment::parameters(sql) {
            let is_list = sql[..range.start]
                .to_lowercase()
                .trim_end()
                .trim_end_matches('(')
                .trim_end()
                .ends_with(" in");
            let parameter = Parameter {
                name: name.to_owned(),
                ty: None,
                is_list,
            };
            compiled.parameters.extend(
                compiled
                    .parameters
                    .iter()
                    .all(|known| known.name != name)
                    .then_some(parameter),
            );
            let unknown = ["null".to_owned()];
            let texts = arguments
                .map_or(Some(&unknown[..]), |arguments| arguments.get(name))
                .unwrap_or_else(|| {
                    compiled.diagnostics.push(Diagnostic::error(
                        Place::Nowhere,
                        format!("`{}` has no value", parameter_label(name)),
                    ));
                    &unknown
                });
            pieces.push(Expr::Verbatim(sql[copied..range.start].to_owned()));
            for (position, text) in texts.iter().enumerate() {
                pieces.extend((position > 0).then(|| Expr::Verbatim(", ".to_owned())));
                pieces.push(Expr::Bind(Bind {
                    name: parameter_label(name),
                    value: if text == "null" {
                        Value::Null
                    } else {
                        Value::text(text)
                    },
                    kind: Kind::Unknown,
                }));
            }
            copied = range.end;
        }
        pieces.push(Expr::Verbatim(sql[copied..].to_owned()));
        let statement = crate::compile::sql::Statement::of(&pieces, self.dialect);
        match is_read(&words) {
            _ if compiled.has_errors() => {}
            true => compiled.plans.push(Plan::of_native(statement)),
            false => compiled.writes = Some(Writes::one(Change::Native(statement))),
        }
        compiled
    }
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
        let writes = |sql: &str| {
            compiler
                .compile_as(Language::Sql, sql, None)
                .writes
                .is_some()
        };
        for sql in [
            "with gone as (delete from t returning *) select * from gone",
            "delete from t where id in (select 1)",
            "select 1 into t",
            "select 1 for update",
            "explain analyze update t set a = 1",
            "call p()",
            "/* select */ drop table t",
        ] {
            assert!(writes(sql), "{sql}");
        }
        for sql in [
            "select 'delete', t.update, \"insert\" from t -- update",
            "(select 1) union (select 2);",
            "explain delete from t",
            "select insert('a', 1, 1, 'b')",
            "select a::text from t",
        ] {
            assert!(!writes(sql), "{sql}");
        }
    }
}
