//! `hibernaut check`.

use std::io::{self, Write};
use std::sync::Arc;

use super::args::Check;
use super::connection::Session;
use super::{Failure, say};
use crate::compile::embedded::Classes;
use crate::model::HibernateVersion;
use crate::read::java::Library;
use crate::tools::check::{Checker, Report, mapping_faults, schema_check};
use crate::workspace::Options;

pub fn run(options: &Options, asked: &Check, session: &mut Session) -> Result<(), Failure> {
    let project = options.open()?;
    let mut units = options.load_for_checking(&project)?;
    for unit in units.iter_mut().filter(|unit| unit.awaits_catalog()) {
        session.read_catalog(unit)?;
    }
    let mut diagnostics = mapping_faults(&units);
    if asked.schema {
        let chosen = options.choose(&project)?;
        for unit in units.iter().filter(|unit| unit.name == chosen.name) {
            let is_spread = unit
                .model
                .entities
                .iter()
                .any(|entity| unit.dialect().home(&entity.table).is_some());
            let schemas = Vec::from_iter(is_spread.then(|| ".*".to_owned()));
            diagnostics.extend(schema_check::compare(
                unit,
                &session.run(unit, |database| database.catalog(&schemas, &|_| {}))?,
            ));
        }
    }
    let is_allowed = |rule: crate::base::diagnostic::Rule| {
        asked.allowed.contains(&rule)
            || units
                .iter()
                .any(|unit| unit.named.list("allow").any(|name| name == rule.name()))
    };
    diagnostics.retain(|it| it.is_error() || !it.rule.is_some_and(is_allowed));
    let (units, classes) = (
        units.into_iter().map(Arc::new).collect::<Vec<_>>(),
        Classes::new(Library::new(project.class_path())),
    );
    let checker = Checker {
        units: &units,
        classes: &classes,
        allowed: &asked.allowed,
        upgrade: asked.upgrade.map(HibernateVersion),
    };
    let report = Report {
        diagnostics,
        queries: checker.check_all(&project),
    };
    // The verdict stands even if nobody reads the report to its end.
    let written = io::stdout().write_all(report.written(asked.format).as_bytes());
    say(report.summary());
    if report.has_errors() {
        Err(Failure::Reported)
    } else {
        Ok(written?)
    }
}
