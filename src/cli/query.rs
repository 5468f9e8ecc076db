//! `hibernaut query` and `hibernaut translate`.

use std::fs;
use std::io::{self, BufWriter, IsTerminal, Read, Write};
use std::ops::ControlFlow;

use super::arguments::{Query, Text, Translate};
use super::session::Session;
use super::{Failure, fault, say};
use crate::diagnostic::{Diagnostic, Place};
use crate::hql::{Arguments, Compiled, Compiler, parameter_label};
use crate::query::{Output, Runnable};
use crate::sql::{self, Window};
use crate::text::{self, printable};
use crate::workspace::Unit;

pub fn translate(unit: &Unit, translate: &Translate) -> Result<(), Failure> {
    let dialect = translate.dialect.unwrap_or(unit.dialect());
    if translate.dialect.or(unit.known_dialect).is_none() {
        say(format!(
            "note: the project names no database that Hibernaut knows, so this is {}; see --dialect",
            dialect.name
        ));
    }
    let compiled = compile(Compiler { dialect, ..unit.compiler() }, &hql(unit, &translate.text)?, None)?;
    let mut out = io::stdout().lock();
    let is_terminal = out.is_terminal();
    for line in compiled.sql(dialect, sql::LINE).split('\n') {
        writeln!(out, "{}", if is_terminal { printable(line) } else { line.into() })?;
    }
    Ok(())
}

pub fn run(unit: &Unit, query: &Query, session: &mut Session) -> Result<(), Failure> {
    let mut arguments = Arguments::default();
    query.parameters.iter().for_each(|(name, value)| arguments.add(name, value));
    let compiled = compile(unit.compiler(), &hql(unit, &query.text)?, Some(&arguments))?;
    let runnable = Runnable { compiler: unit.compiler(), plans: &compiled.plans };
    let window = Window { skip: query.first_result, take: Some(query.max_results).filter(|most| *most > 0) };
    let mut output =
        Output::new(query.format, &compiled.plans, &unit.model, BufWriter::with_capacity(1 << 16, io::stdout().lock()));
    output.is_terminal = io::stdout().is_terminal();
    let mut written = Ok(());
    session.run(unit, |database| {
        runnable.rows(database, window, &mut |row| {
            written = output.row(&row);
            if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })
    })?;
    written?;
    output.finish()?;
    Ok(())
}

fn hql(unit: &Unit, source: &Text) -> Result<String, Failure> {
    let query = source.query.clone().unwrap_or_default();
    if let Some(path) = &source.file {
        let mut piped = Vec::new();
        let bytes =
            if path.as_os_str() == "-" { io::stdin().read_to_end(&mut piped).map(|_| piped) } else { fs::read(path) };
        let bytes = bytes.map_err(|reason| fault(format!("cannot read `{}`: {reason}", path.display())))?;
        let (hql, doubt) = text::decode_checked(&bytes);
        doubt.inspect(|doubt| say(Diagnostic::warning(Place::Nowhere, format!("`{}` {doubt}", path.display()))));
        return Ok(text::unix_lines(&hql));
    }
    if !source.named {
        return Ok(query);
    }
    let queries = &unit.model.queries;
    match queries.iter().find(|named| named.name == query) {
        Some(named) if named.native => Err(Diagnostic::unsupported(&named.location, "native SQL").into()),
        Some(named) => Ok(named.text.clone()),
        None => {
            let known = queries.iter().map(|named| named.name.as_str());
            Err(fault(format!("there is no named query `{query}`")).suggesting(&query, known).into())
        }
    }
}

fn compile(compiler: Compiler<'_>, hql: &str, arguments: Option<&Arguments>) -> Result<Compiled, Failure> {
    let mut compiled = compiler.compile(hql, arguments);
    let known: Vec<&str> = compiled.parameters.iter().map(|parameter| parameter.name.as_str()).collect();
    let is_misspelt =
        compiled.diagnostics.iter().any(|diagnostic| diagnostic.is_error() && diagnostic.span().is_some());
    for name in arguments.iter().flat_map(|given| given.names()).filter(|name| !known.contains(name) && !is_misspelt) {
        let unknown =
            Diagnostic::error(Place::Nowhere, format!("the query has no parameter `{}`", parameter_label(name)));
        compiled.diagnostics.push(unknown.suggesting(name, known.iter().copied()));
    }
    compiled.diagnostics.iter().for_each(|diagnostic| say(diagnostic.underlined(hql)));
    if compiled.has_errors() { Err(Failure::Reported) } else { Ok(compiled) }
}
