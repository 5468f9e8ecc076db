//! Which tables and columns are taken, which rule decides it, and what each table's key is.

use super::reveng_xml::TableRule;
use super::strategy_macros::Decision;
use super::{Binder, Chosen, Note, Rules, Strategy};
use crate::model::EntityId;
use crate::model::catalog::{Catalog, Name, Table, TableKind};

#[derive(Clone, Copy)]
pub struct Verdict {
    pub fate: Fate,
    /// The first table filter that matches it.
    pub filter: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fate {
    Entity(EntityId),
    /// The table of a many-to-many.
    Link,
    Excluded,
    /// Outside every schema selection.
    Unselected,
    Partition,
}

impl Fate {
    pub fn is_taken(self) -> bool {
        matches!(self, Self::Entity(_) | Self::Link)
    }
}

impl Strategy {
    /// Whether a name in a rule means this table. What the rule leaves out is the project's
    /// default, or the connection's.
    pub fn means(&self, catalog: &Catalog, written: &Name, id: &Name) -> bool {
        let fits = |own: &Option<String>, levels: [&Option<String>; 3]| {
            own.is_none()
                || levels
                    .into_iter()
                    .flatten()
                    .next()
                    .is_none_or(|level| Some(level) == own.as_ref())
        };
        let as_catalog = if id.schema.is_none() && written.catalog.is_none() {
            &written.schema
        } else {
            &written.catalog
        };
        written.name == id.name
            && fits(
                &id.schema,
                [
                    &written.schema,
                    &self.default_schema,
                    &catalog.default_schema,
                ],
            )
            && fits(
                &id.catalog,
                [as_catalog, &self.default_catalog, &catalog.default_catalog],
            )
    }
}

impl Rules {
    pub fn for_table(
        &self,
        strategy: &Strategy,
        catalog: &Catalog,
        id: &Name,
    ) -> Option<&TableRule> {
        self.tables
            .iter()
            .find(|rule| strategy.means(catalog, &rule.id, id))
    }

    /// The first filter that matches decides. Once any filter includes, what none matches is left
    /// out.
    pub fn verdict(&self, strategy: &Strategy, table: &Table) -> Verdict {
        let filter = self.filters.iter().position(|rule| rule.covers(&table.id));
        let rule = filter.map(|position| &self.filters[position]);
        let is_selected = match (&strategy.default_schema, &table.id.schema) {
            _ if !self.selections.is_empty() => {
                self.selections.iter().any(|it| it.covers(&table.id))
            }
            (Some(default), Some(own)) => default.eq_ignore_ascii_case(own),
            _ => true,
        };
        let fate = match rule {
            _ if !is_selected => Fate::Unselected,
            Some(rule) if rule.exclude => Fate::Excluded,
            None if self.filters.iter().any(|rule| !rule.exclude) => Fate::Excluded,
            _ if table.kind == TableKind::Partition
                && rule.is_none_or(|rule| rule.name != table.id.name) =>
            {
                Fate::Partition
            }
            _ => Fate::Link,
        };
        Verdict { fate, filter }
    }
}

impl<'a> Binder<'a> {
    /// A table that is taken counts as a link until it has an entity.
    pub(super) fn select(&mut self) -> Vec<Verdict> {
        let mut verdicts = Vec::new();
        for (position, table) in self.catalog.tables.iter().enumerate() {
            let mut verdict = self.rules.verdict(self.strategy, table);
            let was_taken = verdict.fate.is_taken();
            let is_wanted = !self.macros.flag(Decision::ExcludeTable, table, !was_taken);
            let chosen = is_wanted.then(|| self.choose(position, table)).flatten();
            verdict.fate = if chosen.is_none() && was_taken {
                Fate::Excluded
            } else {
                verdict.fate
            };
            self.tables.extend(chosen);
            verdicts.push(verdict);
        }
        verdicts
    }

    fn choose(&mut self, position: usize, whole: &Table) -> Option<Chosen<'a>> {
        let (rule, mut table) = (
            self.rules.for_table(self.strategy, self.catalog, &whole.id),
            whole.clone(),
        );
        let declared = rule
            .map(|rule| &rule.key_columns)
            .filter(|key| !key.is_empty() && key.iter().all(|it| whole.column(it).is_some()));
        table.primary_key = declared.unwrap_or(&whole.primary_key).clone();
        table
            .primary_key
            .retain(|name| whole.column(name).is_some());
        for column in &whole.columns {
            let own = rule.and_then(|rule| rule.column(&column.name));
            if !self.macros.flag(
                Decision::ExcludeColumn(column),
                whole,
                own.is_some_and(|it| it.exclude),
            ) {
                continue;
            }
            if table.primary_key.contains(&column.name) {
                let message = format!(
                    "`{}` is part of the key, so it cannot be excluded",
                    column.name
                );
                self.warn(
                    own.map(|it| &it.location),
                    message,
                    "choose another key with <primary-key>",
                );
            } else {
                table.columns.retain(|other| other.name != column.name);
            }
        }
        let label = self.label(&table.id);
        if table.columns.is_empty() {
            self.notes.push((Note::Columnless, label));
            return None;
        }
        self.notes.extend(
            table
                .indexes
                .iter()
                .filter(|it| it.special)
                .map(|it| (Note::SpecialIndex, it.name.clone())),
        );
        table.indexes.retain(|index| {
            !index.special
                && index
                    .columns
                    .iter()
                    .all(|name| table.columns.iter().any(|it| it.name == *name))
        });
        let is_keyless = table.primary_key.is_empty();
        if is_keyless {
            let is_never_null =
                |name: &String| whole.column(name).is_some_and(|column| column.not_null);
            let candidates = table
                .indexes
                .iter()
                .filter(|index| index.unique && index.columns.iter().all(is_never_null));
            let index = candidates
                .filter(|index| !index.columns.is_empty())
                .min_by_key(|index| index.columns.len());
            self.notes.push((
                if index.is_some() {
                    Note::KeyedByIndex
                } else {
                    Note::Keyless
                },
                label,
            ));
            table.primary_key = index.map_or_else(
                || table.columns.iter().map(|it| it.name.clone()).collect(),
                |it| it.columns.clone(),
            );
        }
        Some(Chosen {
            position,
            table,
            is_keyless,
            rule,
            outgoing: Vec::new(),
            incoming: Vec::new(),
            entity: None,
        })
    }
}
