//! `hibernaut query` and `hibernaut translate`.

use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::ops::ControlFlow;

use super::args::{Query, Text, Translate};
use super::connection::Session;
use super::{Failure, fault, say};
use crate::base::bounded;
use crate::base::diagnostic::{Diagnostic, Place};
use crate::base::text::{self, printable};
use crate::compile::hql::{
    self, Arguments, Compiled, Compiler, Language, Plan, Writes, parameter_label,
};
use crate::compile::sql::{self, Window};
use crate::model::value::Value;
use crate::run::query::{self, Cell, Format, Output, Prefetch, Runnable, transaction};
use crate::workspace::Unit;

pub fn translate(unit: &Unit, translate: &Translate) -> Result<(), Failure> {
    let dialect = translate.dialect.unwrap_or(unit.dialect());
    if translate.dialect.or(unit.known_dialect).is_none() {
        say(format!(
            "note: the project names no database that Hibernaut knows, so this is {}; see --dialect",
            dialect.name
        ));
    }
    let (language, text) = written(unit, &translate.text)?;
    let compiled = compile(
        Compiler {
            dialect,
            ..unit.compiler()
        },
        language,
        &text,
        None,
    )?;
    let shown = if translate.hql {
        compiled.hql.unwrap_or(text)
    } else {
        compiled.sql(dialect, sql::LINE)
    };
    print(&shown)
}

fn print(text: &str) -> Result<(), Failure> {
    let mut out = io::stdout().lock();
    let is_terminal = out.is_terminal();
    for line in text.trim_end_matches('\n').split('\n') {
        writeln!(
            out,
            "{}",
            if is_terminal {
                printable(line)
            } else {
                line.into()
            }
        )?;
    }
    Ok(())
}

pub fn run(
    unit: &Unit,
    query: &Query,
    allows_writes: bool,
    session: &mut Session,
) -> Result<(), Failure> {
    let mut arguments = Arguments::default();
    query
        .parameters
        .iter()
        .for_each(|(name, value)| arguments.add(name, value));
    let (language, text) = written(unit, &query.text)?;
    let compiled = compile(unit.compiler(), language, &text, Some(&arguments))?;
    match &compiled.writes {
        _ if query.explain => {
            let questions = compiled.explanations(unit.dialect());
            print(&session.run(unit, |database| query::explain(&questions, database))?)
        }
        Some(_) if !allows_writes => Err(fault("this would change the database")
            .with_help("allow it with --allow-writes")
            .into()),
        Some(writes) => change(unit, writes, query.format, session),
        None => read(unit, &compiled.plans, query, session),
    }
}

fn output<'u>(unit: &'u Unit, plans: &[Plan], format: Format) -> Output<'u, impl Write + use<>> {
    let mut output = Output::new(
        format,
        plans,
        &unit.model,
        BufWriter::with_capacity(1 << 16, io::stdout().lock()),
    );
    output.is_terminal = io::stdout().is_terminal();
    output
}

/// The result is one cell: how many rows have changed.
fn change(
    unit: &Unit,
    writes: &Writes,
    format: Format,
    session: &mut Session,
) -> Result<(), Failure> {
    let changed = session.run(unit, |database| {
        let changed = transaction::change(database, unit.dialect(), writes)?;
        transaction::commit(database).map(|()| changed)
    })?;
    let mut output = output(
        unit,
        &[Plan::default().with_columns(vec!["changed".to_owned()])],
        format,
    );
    output.row(&[Cell::Value(Value::Integer(changed.cast_signed()))])?;
    Ok(output.finish().map(drop)?)
}

fn read(unit: &Unit, plans: &[Plan], query: &Query, session: &mut Session) -> Result<(), Failure> {
    let plans = session.run(unit, |database| query::described(plans, database))?;
    let runnable = Runnable {
        compiler: unit.compiler(),
        plans: &plans,
    };
    let window = Window {
        skip: query.first_result,
        take: Some(query.max_results).filter(|most| *most > 0),
    };
    let (mut output, mut written) = (output(unit, &plans, query.format), Ok(()));
    session.run(unit, |database| {
        runnable.rows(&mut Prefetch(database), window, &mut |row| {
            written = output.row(&row);
            if written.is_ok() {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        })
    })?;
    written?;
    output.finish()?;
    Ok(())
}

fn written(unit: &Unit, source: &Text) -> Result<(Language, String), Failure> {
    let language = if source.sql {
        Language::Sql
    } else if source.criteria {
        Language::Criteria
    } else {
        Language::Hql
    };
    let query = source.query.clone().unwrap_or_default();
    if let Some(path) = &source.file {
        // The user may well name a pipe.
        let bytes = match path.to_str() {
            Some("-") => bounded::read_from(io::stdin(), 0),
            _ => File::open(path).and_then(|file| bounded::read_from(file, 0)),
        };
        let bytes =
            bytes.map_err(|reason| fault(format!("cannot read `{}`: {reason}", path.display())))?;
        let (hql, doubt) = text::decode_checked(&bytes);
        doubt.inspect(|doubt| {
            say(Diagnostic::warning(
                Place::Nowhere,
                format!("`{}` {doubt}", path.display()),
            ))
        });
        return Ok((language.or_evident(&hql), text::unix_lines(&hql)));
    }
    if !source.named {
        return Ok((language.or_evident(&query), query));
    }
    let queries = &unit.model.queries;
    match queries.iter().find(|named| named.name == query) {
        Some(named) if named.native => Ok((Language::Sql, hql::without_placeholders(&named.text))),
        Some(named) => Ok((Language::Hql, named.text.clone())),
        None => {
            let known = queries.iter().map(|named| named.name.as_str());
            Err(fault(format!("there is no named query `{query}`"))
                .suggesting(&query, known)
                .into())
        }
    }
}

fn compile(
    compiler: Compiler<'_>,
    language: Language,
    text: &str,
    arguments: Option<&Arguments>,
) -> Result<Compiled, Failure> {
    let mut compiled = compiler.compile_as(language, text, arguments);
    let known: Vec<&str> = compiled
        .parameters
        .iter()
        .map(|parameter| parameter.name.as_str())
        .collect();
    let is_misspelt = compiled
        .diagnostics
        .iter()
        .any(|diagnostic| diagnostic.is_error() && diagnostic.span().is_some());
    for name in arguments
        .iter()
        .flat_map(|given| given.names())
        .filter(|name| !known.contains(name) && !is_misspelt)
    {
        let unknown = Diagnostic::error(
            Place::Nowhere,
            format!("the query has no parameter `{}`", parameter_label(name)),
        );
        compiled
            .diagnostics
            .push(unknown.suggesting(name, known.iter().copied()));
    }
    compiled
        .diagnostics
        .iter()
        .for_each(|diagnostic| say(diagnostic.underlined(text)));
    if compiled.has_errors() {
        Err(Failure::Reported)
    } else {
        Ok(compiled)
    }
}
