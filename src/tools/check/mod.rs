//! Checks a project's queries against its mappings, and its mappings against a database.
//! A false error is the worst fault here: what cannot be told for sure is skipped, with the reason.

mod report;
pub mod schema_check;
pub mod upgrade;

use std::cmp::Reverse;
use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

pub use report::{Format, Report};

use crate::base::diagnostic::{Diagnostic, Place, Rule, Severity};
use crate::base::text::simple_name;
use crate::base::{names, parallel};
use crate::compile::embedded::{self, Classes, Flavour, Found, Spelled};
use crate::compile::hql::Compiled;
use crate::compile::sql;
use crate::model::HibernateVersion;
use crate::read::java::binary_name;
use crate::read::project::Project;
use crate::workspace::Unit;

#[derive(Clone)]
pub struct Checked {
    pub found: Found,
    /// The configuration that it has been checked against.
    pub unit: Option<Arc<Unit>>,
    pub status: Status,
    /// Each in its file, with how many bytes it spans there.
    pub diagnostics: Vec<(Diagnostic, usize)>,
}

#[derive(Clone, PartialEq)]
pub enum Status {
    /// With its SQL.
    Ok(String),
    Error,
    Skipped(String),
}

impl Status {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Ok(_) => "ok",
            Self::Error => "error",
            Self::Skipped(_) => "skipped",
        }
    }
}

/// The faults of the mappings. Of several configurations, not all need be in use, so a fault in a
/// file counts only if each one that reads the file has it; and what another JPA provider makes of
/// its own units cannot be told.
pub fn mapping_faults(units: &[Unit]) -> Vec<Diagnostic> {
    fn file(fault: &Diagnostic) -> Option<&str> {
        fault.location().map(|at| at.source.name.as_str())
    }
    fn files(unit: &Unit) -> HashSet<&str> {
        let properties = unit
            .model
            .entities
            .iter()
            .flat_map(|entity| &entity.properties)
            .map(|it| &it.location);
        properties
            .chain(unit.model.entities.iter().map(|it| &it.location))
            .map(|at| at.source.name.as_str())
            .collect()
    }
    let read: Vec<HashSet<&str>> = units.iter().map(files).collect();
    let is_refuted = |fault: &Diagnostic| match file(fault) {
        Some(name) => units
            .iter()
            .zip(&read)
            .any(|(unit, own)| own.contains(name) && !unit.diagnostics.contains(fault)),
        None => units.iter().any(|unit| !unit.diagnostics.contains(fault)),
    };
    let own = |unit: &Unit| {
        let is_foreign = unit
            .diagnostics
            .iter()
            .any(|it| it.rule == Some(Rule::OtherProvider));
        let kept = unit.diagnostics.iter().filter(|it| !is_refuted(it));
        kept.map(|it| Diagnostic {
            severity: if is_foreign {
                Severity::Warning
            } else {
                it.severity
            },
            ..it.clone()
        })
        .collect::<Vec<_>>()
    };
    units.iter().flat_map(own).collect()
}

#[derive(Clone, Copy)]
pub struct Checker<'a> {
    pub units: &'a [Arc<Unit>],
    pub classes: &'a Classes,
    /// Warnings to leave out, besides those that a configuration allows.
    pub allowed: &'a [Rule],
    pub upgrade: Option<HibernateVersion>,
}

impl Checker<'_> {
    pub fn check_all(&self, project: &Project) -> Vec<Checked> {
        let mut found = embedded::find_all(project, self.classes);
        let mut seen: HashSet<(String, String)> = found
            .iter()
            .map(|it| (it.location.source.name.clone(), String::new()))
            .collect();
        for query in self.units.iter().flat_map(|unit| &unit.model.queries) {
            let file = query.location.source.name.clone();
            let is_new = !seen.contains(&(file.clone(), String::new()))
                && seen.insert((file, query.name.clone()));
            found.extend(is_new.then(|| Found::named(query)));
        }
        parallel::map(&found, |found| self.check(found))
            .into_iter()
            .flatten()
            .collect()
    }

    /// A query is right if any configuration takes it. The one whose file is nearest is asked
    /// first. None for Criteria code that is not understood, which may be no query at all.
    pub fn check(&self, found: &Found) -> Option<Checked> {
        let shared = |unit: &Unit| {
            Path::new(&unit.file)
                .iter()
                .zip(Path::new(&found.location.source.name))
                .take_while(|(a, b)| a == b)
                .count()
        };
        let mut units: Vec<&Arc<Unit>> = self
            .units
            .iter()
            .filter(|unit| !unit.model.entities.is_empty())
            .collect();
        units.sort_by_key(|unit| Reverse(shared(unit)));
        let rank = |checked: &Checked| match checked.status {
            Status::Ok(_) => 0,
            Status::Skipped(_) => 1,
            Status::Error => {
                2 + checked
                    .diagnostics
                    .iter()
                    .filter(|(it, _)| it.rule == Some(Rule::UnknownEntity))
                    .count()
            }
        };
        let mut best: Option<Checked> = None;
        for unit in units {
            let checked = self.against(found, unit);
            best = best
                .filter(|best| rank(best) <= rank(&checked))
                .or(Some(checked));
            if best.as_ref().is_some_and(|best| rank(best) == 0) {
                break;
            }
        }
        let no_model = || Checked {
            found: found.clone(),
            unit: None,
            status: Status::Skipped("there are no entities".to_owned()),
            diagnostics: Vec::new(),
        };
        Some(best.unwrap_or_else(no_model)).filter(|it| {
            found.flavour != Flavour::Criteria || !matches!(it.status, Status::Skipped(_))
        })
    }

    fn against(&self, found: &Found, unit: &Arc<Unit>) -> Checked {
        let checked = |status, diagnostics| Checked {
            found: found.clone(),
            unit: Some(Arc::clone(unit)),
            status,
            diagnostics,
        };
        let text = match found.prepared(&unit.model) {
            _ if found.flavour == Flavour::Sql => {
                return checked(Status::Skipped("it is native SQL".to_owned()), Vec::new());
            }
            Ok(text) => text,
            Err(reason) => return checked(Status::Skipped(reason), Vec::new()),
        };
        let mut compiled = unit
            .compiler()
            .compile_as(found.language(), &text.text, None);
        if let Some(reason) = self.doubt(found, &text, &compiled) {
            return checked(Status::Skipped(reason), Vec::new());
        }
        compiled.diagnostics.extend(
            compiled
                .paging_warning()
                .filter(|it| found.is_paged && !compiled.diagnostics.contains(it)),
        );
        if let Some(version) = self.upgrade.filter(|_| !compiled.has_errors()) {
            compiled.diagnostics.extend(upgrade::changes(
                unit,
                version,
                found.language(),
                &text.text,
            ));
        }
        let status = if compiled.has_errors() {
            Status::Error
        } else {
            Status::Ok(compiled.sql(unit.dialect(), sql::LINE))
        };
        let is_allowed = |rule: Rule| {
            self.allowed.contains(&rule)
                || unit.named.list("allow").any(|name| name == rule.name())
                || rule == Rule::NoSelect && found.has_result_class
        };
        let placed = |diagnostic: Diagnostic| {
            let (at, length) = diagnostic
                .span()
                .and_then(|span| text.place(span))
                .unwrap_or((found.location.clone(), 1));
            (
                Diagnostic {
                    place: Place::File(at),
                    ..diagnostic
                },
                length,
            )
        };
        // A function that is like no known one has most likely been registered by the application.
        compiled
            .diagnostics
            .retain(|it| it.rule != Some(Rule::UnknownFunction) || it.help.is_some());
        let shown = compiled
            .diagnostics
            .into_iter()
            .filter(|it| it.is_error() || !it.rule.is_some_and(is_allowed));
        checked(status, shown.map(placed).collect())
    }

    /// Why the errors of a query may not be its author's.
    fn doubt(&self, found: &Found, text: &Spelled, compiled: &Compiled) -> Option<String> {
        let errors = || compiled.diagnostics.iter().filter(|it| it.is_error());
        let reason = |error: &Diagnostic| {
            let name = error.span().unwrap_or_default().of(&text.text);
            match error.rule {
                Some(Rule::UnknownEntity) if self.is_elsewhere(name, found) => Some(format!(
                    "`{name}` is in a library that is not on the class path"
                )),
                Some(Rule::UnknownConstant)
                    if self.is_elsewhere(names::package_of(name), found) =>
                {
                    Some(format!(
                        "`{name}` is in a library that is not on the class path"
                    ))
                }
                Some(Rule::Unsupported) => Some(error.message.clone()),
                Some(Rule::UnknownProperty) => None,
                // What a database lacks, or a mapping's own fault, has no place in the query.
                _ => (error.span().is_none() || found.flavour == Flavour::Criteria)
                    .then(|| error.message.clone()),
            }
        };
        errors().find_map(reason)
    }

    /// Whether a name is of a class that the project uses but does not hold.
    fn is_elsewhere(&self, name: &str, found: &Found) -> bool {
        let imported = found
            .imports
            .iter()
            .find(|import| simple_name(import) == name);
        // In the package of an entity, or a slip away from one, whichever configuration has it.
        let is_near = |own: &str| {
            names::package_of(own) == names::package_of(name)
                || strsim::osa_distance(own, name) <= 2
        };
        let is_ours = || {
            self.units
                .iter()
                .flat_map(|unit| &unit.model.entities)
                .any(|entity| is_near(&entity.full_name))
        };
        match imported {
            Some(class) => !self.classes.library.has(&binary_name(class)),
            None => {
                name.matches('.').count() > 1
                    && !is_ours()
                    && !self.classes.library.has(&binary_name(name))
            }
        }
    }
}
