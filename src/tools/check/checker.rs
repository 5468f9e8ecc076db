//! Checks the queries that are found in a project's files.

use std::cmp::Reverse;
use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

use super::upgrade;
use crate::base::diagnostic::{Diagnostic, Place, Rule};
use crate::base::names::package_of;
use crate::base::parallel;
use crate::base::text::simple_name;
use crate::compile::embedded::{self, Classes, EmbeddedQuery, Flavour, MappedText};
use crate::compile::hql::Compiled;
use crate::compile::sql;
use crate::model::HibernateVersion;
use crate::read::java::binary_name;
use crate::read::project::Project;
use crate::workspace::Unit;

/// A name that is at most so many edits from an entity's is taken for a slip.
const MAX_SLIP: usize = 2;

#[derive(Clone)]
pub struct Checked {
    pub found: EmbeddedQuery,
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
    /// With the reason.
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

/// How well a configuration suits a query, the best first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    Right,
    Unsure,
    Wrong { unknown_entities: usize },
}

impl Checked {
    fn skipped(found: &EmbeddedQuery, unit: Option<&Arc<Unit>>, reason: String) -> Self {
        Self {
            found: found.clone(),
            unit: unit.cloned(),
            status: Status::Skipped(reason),
            diagnostics: Vec::new(),
        }
    }

    fn fit(&self) -> Fit {
        match self.status {
            Status::Ok(_) => Fit::Right,
            Status::Skipped(_) => Fit::Unsure,
            Status::Error => {
                let rules = self.diagnostics.iter().filter_map(|(it, _)| it.rule());
                let unknown_entities = rules.filter(|it| *it == Rule::UnknownEntity).count();
                Fit::Wrong { unknown_entities }
            }
        }
    }
}

#[derive(Clone, Copy)]
pub struct Checker<'a> {
    pub units: &'a [Arc<Unit>],
    pub classes: &'a Classes,
    /// Warnings to leave out, besides those that a configuration allows.
    pub allowed: &'a [Rule],
    /// Also report what would change under this version.
    pub upgrade: Option<HibernateVersion>,
}

impl Checker<'_> {
    pub fn check_all(&self, project: &Project) -> Vec<Checked> {
        let mut found = embedded::find_all(project, self.classes);

        // A model may have named queries from files that the search has not seen, as in a jar.
        let searched: HashSet<String> = found
            .iter()
            .map(|it| it.location.source.name.clone())
            .collect();
        let mut added = HashSet::new();
        for query in self.units.iter().flat_map(|unit| &unit.model.queries) {
            let file = &query.location.source.name;
            if !searched.contains(file) && added.insert((file, &query.name)) {
                found.push(EmbeddedQuery::named(query));
            }
        }

        let checked = parallel::map(&found, |found| self.check(found));
        checked.into_iter().flatten().collect()
    }

    /// A query is right if any configuration takes it. The one whose file is nearest is asked
    /// first. `None` for Criteria code that is not understood, which may be no query at all.
    pub fn check(&self, found: &EmbeddedQuery) -> Option<Checked> {
        let mut units: Vec<&Arc<Unit>> = self
            .units
            .iter()
            .filter(|unit| !unit.model.entities.is_empty())
            .collect();
        units.sort_by_key(|unit| Reverse(shared_folders(&unit.file, &found.location.source.name)));

        let mut best: Option<Checked> = None;
        for unit in units {
            let checked = self.check_against(found, unit);
            if checked.fit() == Fit::Right {
                return Some(checked);
            }
            if best.as_ref().is_none_or(|best| checked.fit() < best.fit()) {
                best = Some(checked);
            }
        }
        let best = best
            .unwrap_or_else(|| Checked::skipped(found, None, "there are no entities".to_owned()));
        if found.flavour == Flavour::Criteria && best.fit() == Fit::Unsure {
            return None;
        }
        Some(best)
    }

    fn check_against(&self, found: &EmbeddedQuery, unit: &Arc<Unit>) -> Checked {
        let skipped = |reason| Checked::skipped(found, Some(unit), reason);
        if found.flavour == Flavour::Sql {
            return skipped("it is native SQL".to_owned());
        }
        let text = match found.effective_text(&unit.model) {
            Ok(text) => text,
            Err(reason) => return skipped(reason),
        };
        let mut compiled = unit
            .compiler()
            .compile_as(found.language(), &text.text, None);
        if let Some(reason) = self.reason_to_skip(found, &text, &compiled) {
            return skipped(reason);
        }

        if found.is_paged
            && let Some(warning) = compiled.paging_warning()
            && !compiled.diagnostics.contains(&warning)
        {
            compiled.diagnostics.push(warning);
        }
        if let Some(version) = self.upgrade
            && !compiled.has_errors()
        {
            let changes = upgrade::changes(unit, version, found.language(), &text.text);
            compiled.diagnostics.extend(changes);
        }
        let status = if compiled.has_errors() {
            Status::Error
        } else {
            Status::Ok(compiled.sql(unit.dialect(), sql::LINE))
        };

        let mut diagnostics = Vec::new();
        for mut diagnostic in compiled.diagnostics {
            if self.is_shown(&diagnostic, found, unit) {
                let in_file = diagnostic.span().and_then(|span| text.place(span));
                let (at, length) = in_file.unwrap_or((found.location.clone(), 1));
                diagnostic.place = Place::File(at);
                diagnostics.push((diagnostic, length));
            }
        }
        Checked {
            found: found.clone(),
            unit: Some(Arc::clone(unit)),
            status,
            diagnostics,
        }
    }

    fn is_shown(&self, diagnostic: &Diagnostic, found: &EmbeddedQuery, unit: &Unit) -> bool {
        let Some(rule) = diagnostic.rule() else {
            return true;
        };
        // A function that is like no known one has most likely been registered by the application.
        let has_suggestion = diagnostic.help.is_some();
        if rule == Rule::UnknownFunction && !has_suggestion {
            return false;
        }
        let is_allowed = self.allowed.contains(&rule)
            || unit
                .named
                .list("allow")
                .any(|name| Rule::named(name) == Some(rule))
            || rule == Rule::NoSelect && found.has_result_class;
        diagnostic.is_error() || !is_allowed
    }

    /// Why the errors of a query may not be its author's.
    fn reason_to_skip(
        &self,
        found: &EmbeddedQuery,
        text: &MappedText,
        compiled: &Compiled,
    ) -> Option<String> {
        for error in compiled.diagnostics.iter().filter(|it| it.is_error()) {
            let name = error.span().unwrap_or_default().of(&text.text);
            let is_in_library = match error.rule() {
                Some(Rule::UnknownProperty) => continue,
                Some(Rule::Unsupported) => return Some(error.message.clone()),
                Some(Rule::UnknownEntity) => self.is_in_missing_library(name, found),
                Some(Rule::UnknownConstant) => self.is_in_missing_library(package_of(name), found),
                _ => false,
            };
            if is_in_library {
                return Some(format!(
                    "`{name}` is in a library that is not on the class path"
                ));
            }
            // What a database lacks, or a mapping's own fault, has no place in the query.
            if error.span().is_none() || found.flavour == Flavour::Criteria {
                return Some(error.message.clone());
            }
        }
        None
    }

    /// Whether a name is of a class that the project uses but does not hold.
    fn is_in_missing_library(&self, name: &str, found: &EmbeddedQuery) -> bool {
        let is_missing = |class: &str| !self.classes.library.has(&binary_name(class));
        if let Some(class) = found.imports.iter().find(|it| simple_name(it) == name) {
            return is_missing(class);
        }
        name.matches('.').count() > 1 && !self.is_near_an_entity(name) && is_missing(name)
    }

    /// In the package of an entity, or a slip away from one, whichever configuration has it.
    fn is_near_an_entity(&self, name: &str) -> bool {
        let mut entities = self.units.iter().flat_map(|unit| &unit.model.entities);
        entities.any(|entity| {
            package_of(&entity.full_name) == package_of(name)
                || strsim::osa_distance(&entity.full_name, name) <= MAX_SLIP
        })
    }
}

/// How many parts two paths have in common at their start.
fn shared_folders(one: &str, other: &str) -> usize {
    let pairs = Path::new(one).iter().zip(Path::new(other));
    pairs.take_while(|(one, other)| one == other).count()
}
