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
    Diagnostic::warning(at, format!("there is no {what} `{name}`")).suggesting(name, known)
}

fn column_names(table: &Table) -> impl Iterator<Item = &str> {
    table.columns.iter().map(|column| column.name.as_str())
}

impl Binder<'_> {
    pub(super) fn report_unmatched(&mut self, verdicts: &[Verdict]) {
        let mut faults: Vec<Diagnostic> = self
            .rules
            .selections
            .iter()
            .chain(&self.rules.filters)
            .filter_map(|it| self.idle(it))
            .collect();
        for (position, rule) in self.rules.filters.iter().enumerate() {
            let is_shadowed = verdicts
                .iter()
                .all(|verdict| verdict.filter != Some(position));
            if is_shadowed
                && rule.package.is_none()
                && rule.meta.is_empty()
                && rule.name != ".*"
                && self.idle(rule).is_none()
            {
                faults.push(Diagnostic::warning(
                    &rule.location,
                    "earlier filters decide every table that this one matches",
                ));
            }
        }
        for rule in &self.rules.tables {
            match self
                .catalog
                .tables
                .iter()
                .find(|table| self.strategy.means(self.catalog, &rule.id, &table.id))
            {
                Some(table) => faults.extend(self.within(rule, table)),
                None => faults.push(self.no_table(&rule.location, &rule.id)),
            }
        }
        self.diagnostics.splice(..0, faults);
    }

    fn idle(&self, rule: &FilterRule) -> Option<Diagnostic> {
        let ids = || self.catalog.tables.iter().map(|table| &table.id);
        if ids().any(|id| rule.covers(id)) {
            return None;
        }
        let fault = Diagnostic::warning(
            &rule.location,
            format!("`{}` matches no table", rule.pattern()),
        );
        let (pattern, known): (&str, Vec<&str>) = match (
            ids().any(|id| matches(&rule.name, &id.name)),
            rule.schema.as_str(),
        ) {
            (false, _) => (&rule.name, ids().map(|id| id.name.as_str()).collect()),
            (_, ".*") => (
                &rule.catalog,
                ids().filter_map(|id| id.catalog.as_deref()).collect(),
            ),
            _ => (&rule.schema, ids().map(Name::home).collect()),
        };
        let respelt = [
            pattern.to_lowercase(),
            pattern.to_uppercase(),
            pattern.replace(".*", "*").replace(['*', '%'], ".*"),
        ];
        Some(
            match respelt
                .iter()
                .find(|other| *other != pattern && known.iter().any(|name| matches(other, name)))
            {
                Some(other) => fault.with_help(format!("did you mean `{other}`?")),
                None if let Some(stem) = pattern.strip_suffix(".*") => {
                    let starts = known.iter().flat_map(|name| {
                        [0, 1].map(|more| {
                            format!("{}.*", &name[..name.floor_char_boundary(stem.len() + more)])
                        })
                    });
                    fault.suggesting(
                        pattern,
                        starts.collect::<Vec<_>>().iter().map(String::as_str),
                    )
                }
                None => fault.suggesting(pattern, known),
            },
        )
    }

    fn no_table(&self, at: &Location, written: &Name) -> Diagnostic {
        let names = self
            .catalog
            .tables
            .iter()
            .map(|table| table.id.name.as_str());
        match self
            .catalog
            .tables
            .iter()
            .find(|table| table.id.name == written.name)
        {
            Some(elsewhere) => missing(at, "table", &written.to_string(), [])
                .with_help(format!("there is `{}`", elsewhere.id)),
            None => missing(at, "table", &written.name, names),
        }
    }

    fn within(&self, rule: &TableRule, table: &Table) -> Vec<Diagnostic> {
        let strays = rule
            .columns
            .iter()
            .filter(|column| table.column(&column.name).is_none());
        let columns = strays.map(|column| {
            missing(
                &column.location,
                "column",
                &column.name,
                column_names(table),
            )
        });
        columns
            .chain(
                rule.keys
                    .iter()
                    .filter_map(|key| self.stray_key(key, table)),
            )
            .collect()
    }

    fn stray_key(&self, rule: &KeyRule, table: &Table) -> Option<Diagnostic> {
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
        let mut named = rule
            .columns
            .iter()
            .flat_map(|(local, foreign)| {
                [
                    Some((table, local)),
                    foreign.as_ref().map(|it| (target, it)),
                ]
            })
            .flatten();
        let (owner, name) = named.find(|(owner, name)| owner.column(name).is_none())?;
        Some(missing(at, "column", name, column_names(owner)))
    }
}
