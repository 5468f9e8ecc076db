//! `hibernaut query` and `hibernaut translate`.

use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use clap::Args;

use super::args::name_and_value;
use super::connection::Connection;
use super::{Failure, error, load, note, report, warning};
use crate::base::bounded;
use crate::base::diagnostic::Diagnostic;
use crate::base::text::{self, printable};
use crate::compile::hql::{
    self, Arguments, Compiled, Compiler, Language, Plan, Writes, parameter_label,
};
use crate::compile::sql::{self, DIALECTS, Dialect, Window};
use crate::model::value::Value;
use crate::run::query::{self, Cell, Format, Output, Prefetch, Runnable, transaction};
use crate::workspace::{Options, Unit};

#[derive(Args)]
struct SourceArgs {
    /// The HQL, or with --named a named query's name
    #[arg(required_unless_present = "file", conflicts_with = "file")]
    query: Option<String>,
    /// Read the query from a file, or from standard input if it is `-`
    #[arg(long, value_name = "F")]
    file: Option<PathBuf>,
    /// Take a named query from the mappings
    #[arg(long, conflicts_with = "file")]
    named: bool,
    /// The query is Criteria code in Java, classic or JPA
    #[arg(long, conflicts_with = "named")]
    criteria: bool,
    /// The query is the database's own SQL
    #[arg(long, conflicts_with_all = ["named", "criteria"])]
    sql: bool,
}

#[derive(Args)]
pub struct QueryArgs {
    #[command(flatten)]
    source: SourceArgs,
    #[arg(long, value_enum, default_value = "table")]
    format: Format,
    /// At most this many rows; 0 for all
    #[arg(long, value_name = "N", default_value_t = 0)]
    max_results: u64,
    /// Skip this many rows
    #[arg(long, value_name = "N", default_value_t = 0)]
    first_result: u64,
    /// A parameter's value. Repeat it for a list; write 1=… for ?1; bare ? marks count from 0
    #[arg(long = "param", value_name = "NAME=VALUE", value_parser = name_and_value)]
    parameters: Vec<(String, String)>,
    /// Print the database's plan for the query, and do not run it
    #[arg(long)]
    explain: bool,
}

#[derive(Args)]
pub struct TranslateArgs {
    #[command(flatten)]
    source: SourceArgs,
    /// postgresql, mysql, mariadb, sqlite, h2, hsqldb, oracle, sqlserver or db2 [default: the
    /// project's]
    #[arg(long, value_parser = parse_dialect)]
    dialect: Option<&'static Dialect>,
    /// Print the HQL that Criteria code stands for, in place of its SQL
    #[arg(long)]
    hql: bool,
}

fn parse_dialect(name: &str) -> Result<&'static Dialect, String> {
    let known: Vec<&str> = DIALECTS.iter().map(|dialect| dialect.name).collect();
    Dialect::named(name).ok_or_else(|| format!("the dialects are {}", known.join(", ")))
}

pub fn translate(
    args: &TranslateArgs,
    options: &Options,
    connection: &mut Connection,
) -> Result<(), Failure> {
    let unit = load::usable_unit(options, connection)?;
    let dialect = args.dialect.unwrap_or(unit.dialect());
    if args.dialect.is_none() && unit.known_dialect.is_none() {
        note(format!(
            "the project names no database that Hibernaut knows, so this is {}; see --dialect",
            dialect.name
        ));
    }

    let (language, text) = args.source.read(&unit)?;
    let compiler = Compiler {
        dialect,
        ..unit.compiler()
    };
    let compiled = compile(compiler, language, &text, None)?;
    if args.hql {
        print(&compiled.hql.unwrap_or(text))
    } else {
        print(&compiled.sql(dialect, sql::LINE))
    }
}

pub fn run(
    args: &QueryArgs,
    options: &Options,
    connection: &mut Connection,
) -> Result<(), Failure> {
    let unit = load::usable_unit(options, connection)?;
    let mut arguments = Arguments::default();
    for (name, value) in &args.parameters {
        arguments.add(name, value);
    }
    let (language, text) = args.source.read(&unit)?;
    let compiled = compile(unit.compiler(), language, &text, Some(&arguments))?;

    if args.explain {
        let statements = compiled.explanations(unit.dialect());
        return print(&connection.run(&unit, |database| query::explain(&statements, database))?);
    }
    match &compiled.writes {
        None => print_rows(&unit, &compiled.plans, args, connection),
        Some(writes) if options.allows_writes => {
            change_rows(&unit, writes, args.format, connection)
        }
        Some(_) => {
            let refusal = error("this would change the database");
            Err(refusal.with_help("allow it with --allow-writes").into())
        }
    }
}

impl SourceArgs {
    /// The query's language and text, from wherever the options say that it is.
    fn read(&self, unit: &Unit) -> Result<(Language, String), Diagnostic> {
        let language = if self.sql {
            Language::Sql
        } else if self.criteria {
            Language::Criteria
        } else {
            Language::Hql
        };
        let argument = self.query.as_deref().unwrap_or_default();

        if let Some(path) = &self.file {
            let text = read_file(path)?;
            Ok((language.or_detected(&text), text::unix_lines(&text)))
        } else if self.named {
            named_query(unit, argument)
        } else {
            Ok((language.or_detected(argument), argument.to_owned()))
        }
    }
}

fn read_file(path: &Path) -> Result<String, Diagnostic> {
    // Unlike a project's files, this one may well be a pipe.
    let bytes = match path.to_str() {
        Some("-") => bounded::read_from(io::stdin(), 0),
        _ => File::open(path).and_then(|file| bounded::read_from(file, 0)),
    };
    let bytes =
        bytes.map_err(|reason| error(format!("cannot read `{}`: {reason}", path.display())))?;

    let (text, encoding_problem) = text::decode_checked(&bytes);
    if let Some(problem) = encoding_problem {
        report(warning(format!("`{}` {problem}", path.display())));
    }
    Ok(text)
}

fn named_query(unit: &Unit, name: &str) -> Result<(Language, String), Diagnostic> {
    let queries = &unit.model.queries;
    match queries.iter().find(|query| query.name == name) {
        Some(query) if query.native => Ok((Language::Sql, hql::without_placeholders(&query.text))),
        Some(query) => Ok((Language::Hql, query.text.clone())),
        None => {
            let known = queries.iter().map(|query| query.name.as_str());
            Err(error(format!("there is no named query `{name}`")).suggesting(name, known))
        }
    }
}

/// Reports the query's diagnostics, and fails if one is an error.
fn compile(
    compiler: Compiler<'_>,
    language: Language,
    text: &str,
    arguments: Option<&Arguments>,
) -> Result<Compiled, Failure> {
    let mut compiled = compiler.compile_as(language, text, arguments);
    if let Some(arguments) = arguments {
        let unknown = unknown_parameters(&compiled, arguments);
        compiled.diagnostics.extend(unknown);
    }

    for diagnostic in &compiled.diagnostics {
        report(diagnostic.underlined(text));
    }
    if compiled.has_errors() {
        return Err(Failure::Reported);
    }
    Ok(compiled)
}

/// An error for each `--param` that the query does not have.
fn unknown_parameters(compiled: &Compiled, arguments: &Arguments) -> Vec<Diagnostic> {
    // An error in the text may have hidden some of its parameters.
    let is_in_text = |diagnostic: &Diagnostic| diagnostic.is_error() && diagnostic.span().is_some();
    if compiled.diagnostics.iter().any(is_in_text) {
        return Vec::new();
    }

    let known = || compiled.parameters.iter().map(|it| it.name.as_str());
    let mut errors = Vec::new();
    for name in arguments.names() {
        if !known().any(|known| known == name) {
            let message = format!("the query has no parameter `{}`", parameter_label(name));
            errors.push(error(message).suggesting(name, known()));
        }
    }
    errors
}

/// A terminal gets marks in place of control characters, and a pipe gets the text as it is.
fn print(text: &str) -> Result<(), Failure> {
    let mut out = io::stdout().lock();
    let is_terminal = out.is_terminal();
    for line in text.trim_end_matches('\n').split('\n') {
        if is_terminal {
            writeln!(out, "{}", printable(line))?;
        } else {
            writeln!(out, "{line}")?;
        }
    }
    Ok(())
}

fn output<'u>(unit: &'u Unit, plans: &[Plan], format: Format) -> Output<'u, impl Write + use<>> {
    let out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    let mut output = Output::new(format, plans, &unit.model, out);
    output.is_terminal = io::stdout().is_terminal();
    output
}

/// Commits the change, and prints one cell: how many rows have changed.
fn change_rows(
    unit: &Unit,
    writes: &Writes,
    format: Format,
    connection: &mut Connection,
) -> Result<(), Failure> {
    let changed = connection.run(unit, |database| {
        let changed = transaction::change(database, unit.dialect(), writes)?;
        transaction::commit(database)?;
        Ok(changed)
    })?;

    let plan = Plan::default().with_columns(vec!["changed".to_owned()]);
    let mut output = output(unit, &[plan], format);
    output.row(&[Cell::Value(Value::Integer(changed.cast_signed()))])?;
    output.finish()?;
    Ok(())
}

fn print_rows(
    unit: &Unit,
    plans: &[Plan],
    args: &QueryArgs,
    connection: &mut Connection,
) -> Result<(), Failure> {
    let plans = connection.run(unit, |database| query::describe_native(plans, database))?;
    let runnable = Runnable {
        compiler: unit.compiler(),
        plans: &plans,
    };
    let window = Window {
        skip: args.first_result,
        take: match args.max_results {
            0 => None,
            limit => Some(limit),
        },
    };

    let mut output = output(unit, &plans, args.format);
    let mut written = Ok(());
    connection.run(unit, |database| {
        runnable.rows(&mut Prefetch(database), window, &mut |row| {
            written = output.row(&row);
            match written {
                Ok(()) => ControlFlow::Continue(()),
                Err(_) => ControlFlow::Break(()),
            }
        })
    })?;
    written?;
    output.finish()?;
    Ok(())
}
