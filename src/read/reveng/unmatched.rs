//! Rules that match nothing, each with the name that was probably meant.

use super::reveng_xml::{FilterRule, KeyRule, TableRule, matches};
use super::{Binder, Verdict};
use crate::base::diagnostic::{Diagnostic, Location};
use crate::model::catalog::{Name, Table};

fn missing<'n>(
    at: &Location,
    what: &str,
    name: &str,
    known: impl IntoIterator<Item = &'n str>,
) -> Diagnostic {
    Diagnostic::warning(at, format!("there is no {what} `{name}`"))
        .about(name)
        .suggesting(name, known)
}

/// `None` if the table has the column.
fn missing_column(at: &Location, table: &Table, name: &str) -> Option<Diagnostic> {
    if table.column(name).is_some() {
        return None;
    }
    let known = table.columns.iter().map(|column| column.name.as_str());
    Some(missing(at, "column", name, known))
}

/// Suggests a pattern that matches some of `names`, in place of one that matches none.
fn suggest_pattern(warning: Diagnostic, pattern: &str, names: Vec<&str>) -> Diagnostic {
    // The usual slips are the letter case, and the wildcards of a shell or of SQL.
    let corrections = [
        pattern.to_lowercase(),
        pattern.to_uppercase(),
        pattern.replace(".*", "*").replace(['*', '%'], ".*"),
    ];
    for correction in corrections {
        if correction != pattern && names.iter().any(|name| matches(&correction, name)) {
            return warning.with_help(format!("did you mean `{correction}`?"));
        }
    }

    let Some(prefix) = pattern.strip_suffix(".*") else {
        return warning.suggesting(pattern, names);
    };
    let mut candidates = Vec::new();
    for name in names {
        for length in [prefix.len(), prefix.len() + 1] {
            candidates.push(format!("{}.*", &name[..name.floor_char_boundary(length)]));
        }
    }
    warning.suggesting(pattern, candidates.iter().map(String::as_str))
}

impl Binder<'_> {
    pub(super) fn report_unmatched(&mut self, verdicts: &[Verdict]) {
        let mut warnings = Vec::new();
        for rule in self.rules.selections.iter().chain(&self.rules.filters) {
            if !self.matches_any_table(rule) {
                warnings.push(self.unmatched_filter(rule));
            }
        }
        for (position, rule) in self.rules.filters.iter().enumerate() {
            let decides_nothing = verdicts.iter().all(|it| it.filter != Some(position));
            let only_selects = rule.package.is_none() && rule.meta.is_empty();
            if decides_nothing && only_selects && rule.name != ".*" && self.matches_any_table(rule)
            {
                let message = "earlier filters decide every table that this one matches";
                warnings.push(Diagnostic::warning(&rule.location, message));
            }
        }
        for rule in &self.rules.tables {
            let is_meant = |it: &&Table| self.strategy.refers_to(self.catalog, &rule.id, &it.id);
            match self.catalog.tables.iter().find(is_meant) {
                Some(table) => warnings.extend(self.unmatched_in_table(rule, table)),
                None => warnings.push(self.no_table(&rule.location, &rule.id)),
            }
        }
        self.diagnostics.splice(..0, warnings);
    }

    fn matches_any_table(&self, rule: &FilterRule) -> bool {
        self.catalog
            .tables
            .iter()
            .any(|table| rule.covers(&table.id))
    }

    fn unmatched_filter(&self, rule: &FilterRule) -> Diagnostic {
        let message = format!("`{}` matches no table", rule.pattern());
        let warning = Diagnostic::warning(&rule.location, message).about(&rule.pattern());

        // The suggestion is for the innermost of its patterns that is to blame.
        let ids = || self.catalog.tables.iter().map(|table| &table.id);
        if !ids().any(|id| matches(&rule.name, &id.name)) {
            let names = ids().map(|id| id.name.as_str()).collect();
            suggest_pattern(warning, &rule.name, names)
        } else if rule.schema == ".*" {
            let catalogs = ids().filter_map(|id| id.catalog.as_deref()).collect();
            suggest_pattern(warning, &rule.catalog, catalogs)
        } else {
            suggest_pattern(warning, &rule.schema, ids().map(Name::namespace).collect())
        }
    }

    fn no_table(&self, at: &Location, written: &Name) -> Diagnostic {
        let ids = || self.catalog.tables.iter().map(|table| &table.id);
        match ids().find(|id| id.name == written.name) {
            Some(elsewhere) => missing(at, "table", &written.to_string(), [])
                .with_help(format!("there is `{elsewhere}`")),
            None => missing(at, "table", &written.name, ids().map(|id| id.name.as_str())),
        }
    }

    fn unmatched_in_table(&self, rule: &TableRule, table: &Table) -> Vec<Diagnostic> {
        let mut warnings = Vec::new();
        for column in &rule.columns {
            warnings.extend(missing_column(&column.location, table, &column.name));
        }
        for key in &rule.keys {
            warnings.extend(self.unmatched_key(key, table));
        }
        warnings
    }

    fn unmatched_key(&self, rule: &KeyRule, table: &Table) -> Option<Diagnostic> {
        let at = &rule.location;
        if table.foreign_keys.iter().any(|key| rule.is_about(key)) {
            return None;
        }
        let Some(written) = &rule.target else {
            let known = table.foreign_keys.iter().map(|key| key.name.as_str());
            return Some(missing(
                at,
                "foreign key",
                rule.name.as_deref().unwrap_or_default(),
                known,
            ));
        };
        let Some(target) = self.foreign_table(&table.id, written) else {
            return Some(self.no_table(at, written));
        };
        rule.columns.iter().find_map(|(local, foreign)| {
            missing_column(at, table, local)
                .or_else(|| missing_column(at, target, foreign.as_ref()?))
        })
    }
}
