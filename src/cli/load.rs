//! Loading the configuration that a command works on, and telling the user which one it is.

use super::connection::Connection;
use super::{Failure, error, note, report};
use crate::base::diagnostic::Diagnostic;
use crate::base::text::counted;
use crate::workspace::{Options, Unit};

/// How many of a project's problems a command shows before it gets on with its own work.
const PROBLEMS_SHOWN: usize = 5;

/// The chosen configuration. Its problems are left for the caller to report.
pub fn unit(options: &Options, connection: &mut Connection) -> Result<Unit, Failure> {
    let project = options.open()?;
    let chosen = options.choose(&project)?;
    if options.config.is_none() && !chosen.is_default && project.candidates.len() > 1 {
        let names = project.candidates.iter().map(|other| other.name.as_str());
        let others: Vec<&str> = names.filter(|name| *name != chosen.name).collect();
        let others = others.join(", ");
        note(format!(
            "using {}; --config also takes {others}",
            chosen.file
        ));
    }

    let mut unit = options.load(&project, chosen);
    if let Some(reverse) = &unit.reverse
        && reverse.is_found
    {
        let file = reverse.file.strip_prefix(&unit.root);
        note(format!("using {}", file.unwrap_or(&reverse.file).display()));
    }
    if unit.awaits_catalog() {
        connection.read_catalog(&mut unit)?;
    }
    Ok(unit)
}

/// The chosen configuration, if it has entities to query. A fault in one mapping is reported, and
/// does not stop a query on the others.
pub fn usable_unit(options: &Options, connection: &mut Connection) -> Result<Unit, Failure> {
    let unit = unit(options, connection)?;
    if unit.sandbox.is_some() && !options.sandbox {
        note("the project's database is in memory, so this runs on a sandbox");
    }
    report_worst(&unit.diagnostics);

    let defined = || unit.model.filters.iter().map(|filter| filter.name.as_str());
    for name in &options.filters {
        if !defined().any(|known| known == name) {
            let unknown = error(format!("there is no filter `{name}`"));
            return Err(unknown.suggesting(name, defined()).into());
        }
    }

    // Without the rules that the user has asked for, the model would be another one.
    let has_broken_rules =
        unit.reverse.is_some() && unit.diagnostics.iter().any(Diagnostic::is_error);
    if unit.model.entities.is_empty() || has_broken_rules {
        return Err(Failure::Reported);
    }
    Ok(unit)
}

fn report_worst(diagnostics: &[Diagnostic]) {
    let mut problems: Vec<&Diagnostic> = diagnostics.iter().collect();
    problems.sort_by_key(|problem| problem.severity);
    problems.iter().take(PROBLEMS_SHOWN).for_each(report);

    if problems.len() > PROBLEMS_SHOWN {
        let hidden = problems.len() - PROBLEMS_SHOWN;
        let hidden = counted(hidden, "more problem", "more problems");
        note(format!("`hibernaut model` lists {hidden}"));
    }
}
