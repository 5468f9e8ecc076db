//! `hibernaut check`.

use std::io::{self, Write};
use std::sync::Arc;

use clap::Args;

use super::connection::Connection;
use super::{Failure, report};
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::compile::embedded::Classes;
use crate::model::HibernateVersion;
use crate::read::java::Library;
use crate::tools::check::{Checker, Format, Report, mapping_faults, schema_check};
use crate::workspace::{Options, Unit};

#[derive(Args)]
pub struct CheckArgs {
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// Also compare the mappings with the database's tables
    #[arg(long)]
    pub schema: bool,
    /// Also list the queries that would break, or give other rows, under this version of Hibernate
    #[arg(long, value_name = "3..7", value_parser = clap::value_parser!(u8).range(3..=7))]
    upgrade: Option<u8>,
    /// Leave out these warnings, by the names that they are shown with
    #[arg(long = "allow", value_name = "RULES", value_delimiter = ',', value_parser = parse_rule)]
    allowed: Vec<Rule>,
}

fn parse_rule(name: &str) -> Result<Rule, String> {
    Rule::named(name).ok_or_else(|| {
        let names = Rule::all().map(Rule::name);
        format!("the rules are {}", names.join(", "))
    })
}

pub fn run(
    args: &CheckArgs,
    options: &Options,
    connection: &mut Connection,
) -> Result<(), Failure> {
    let project = options.open()?;
    let mut units = options.load_for_checking(&project)?;
    for unit in units.iter_mut().filter(|unit| unit.awaits_catalog()) {
        connection.read_catalog(unit)?;
    }

    let mut diagnostics = mapping_faults(&units);
    if args.schema {
        let chosen = options.choose(&project)?;
        for unit in units.iter().filter(|unit| unit.name == chosen.name) {
            diagnostics.extend(compare_with_database(unit, connection)?);
        }
    }
    diagnostics.retain(|diagnostic| !is_switched_off(diagnostic, &args.allowed, &units));

    let units: Vec<Arc<Unit>> = units.into_iter().map(Arc::new).collect();
    let checker = Checker {
        units: &units,
        classes: &Classes::new(Library::new(project.class_path())),
        allowed: &args.allowed,
        upgrade: args.upgrade.map(HibernateVersion),
    };
    let findings = Report {
        diagnostics,
        queries: checker.check_all(&project),
    };

    // The verdict stands even if nobody reads the report to its end.
    let written = io::stdout().write_all(findings.written(args.format).as_bytes());
    report(findings.summary());
    if findings.has_errors() {
        return Err(Failure::Reported);
    }
    Ok(written?)
}

fn compare_with_database(
    unit: &Unit,
    connection: &mut Connection,
) -> Result<Vec<Diagnostic>, Failure> {
    // Where a mapping names a schema, the connection's own is not enough, so all are read.
    let mut schema_patterns = Vec::new();
    let mut tables = unit.model.entities.iter().map(|entity| &entity.table);
    if tables.any(|table| unit.dialect().qualifier_of(table).is_some()) {
        schema_patterns.push(".*".to_owned());
    }

    let catalog = connection.run(unit, |database| database.catalog(&schema_patterns, &|_| {}))?;
    Ok(schema_check::compare(unit, &catalog))
}

/// `--allow` and a configuration's `allow` switch off warnings, never errors.
fn is_switched_off(diagnostic: &Diagnostic, allowed: &[Rule], units: &[Unit]) -> bool {
    let Some(rule) = diagnostic.rule() else {
        return false;
    };
    let allows_it = |unit: &Unit| unit.named.list("allow").any(|name| name == rule.name());
    !diagnostic.is_error() && (allowed.contains(&rule) || units.iter().any(allows_it))
}
