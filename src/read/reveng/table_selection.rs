//! Which tables and columns are taken, which rule decides it, and what each table's key is.

use super::reveng_xml::TableRule;
use super::strategy_macros::Decision;
use super::{Binder, Note, Rules, SelectedTable, Strategy};
use crate::model::EntityId;
use crate::model::catalog::{Catalog, Name, Table, TableKind};

/// What becomes of a table, and why.
#[derive(Clone, Copy)]
pub struct Verdict {
    pub status: TableStatus,
    /// The first table filter that matches it.
    pub filter: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TableStatus {
    Entity(EntityId),
    /// The table of a many-to-many.
    Link,
    Excluded,
    /// Outside every schema selection.
    Unselected,
    Partition,
}

impl TableStatus {
    pub fn is_taken(self) -> bool {
        matches!(self, Self::Entity(_) | Self::Link)
    }
}

impl Strategy {
    /// Whether a name in a rule means this table. What the rule leaves out is the project's
    /// default, or the connection's.
    pub fn refers_to(&self, catalog: &Catalog, written: &Name, id: &Name) -> bool {
        // The first candidate that is set must be the table's own.
        let fits = |own: &Option<String>, candidates: [&Option<String>; 3]| match (
            own,
            candidates.into_iter().flatten().next(),
        ) {
            (Some(own), Some(meant)) => own == meant,
            _ => true,
        };
        // Where there are only catalogs, a rule may call one a schema.
        let written_catalog = if id.schema.is_none() && written.catalog.is_none() {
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
                [
                    written_catalog,
                    &self.default_catalog,
                    &catalog.default_catalog,
                ],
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
            .find(|rule| strategy.refers_to(catalog, &rule.id, id))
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
        let status = match rule {
            _ if !is_selected => TableStatus::Unselected,
            Some(rule) if rule.exclude => TableStatus::Excluded,
            None if self.filters.iter().any(|rule| !rule.exclude) => TableStatus::Excluded,
            _ if table.kind == TableKind::Partition
                && rule.is_none_or(|rule| rule.name != table.id.name) =>
            {
                TableStatus::Partition
            }
            _ => TableStatus::Link,
        };
        Verdict { status, filter }
    }
}

impl<'a> Binder<'a> {
    /// A table that is taken counts as a link until it has an entity.
    pub(super) fn select_tables(&mut self) -> Vec<Verdict> {
        let mut verdicts = Vec::new();
        for (position, table) in self.catalog.tables.iter().enumerate() {
            let mut verdict = self.rules.verdict(self.strategy, table);
            let is_taken_by_rules = verdict.status.is_taken();
            if !self
                .macros
                .flag(Decision::ExcludeTable, table, !is_taken_by_rules)
                && let Some(selected) = self.select_table(position, table)
            {
                self.tables.push(selected);
            } else if is_taken_by_rules {
                verdict.status = TableStatus::Excluded;
            }
            verdicts.push(verdict);
        }
        verdicts
    }

    /// `None` if no column is left of it.
    fn select_table(&mut self, position: usize, original: &Table) -> Option<SelectedTable<'a>> {
        let rule = self
            .rules
            .for_table(self.strategy, self.catalog, &original.id);
        let has_column = |name: &String| original.column(name).is_some();
        let mut table = original.clone();
        if let Some(TableRule { key_columns, .. }) = rule
            && !key_columns.is_empty()
            && key_columns.iter().all(has_column)
        {
            table.primary_key.clone_from(key_columns);
        }
        table.primary_key.retain(has_column);

        self.exclude_columns(&mut table, original, rule);
        if table.columns.is_empty() {
            self.notes.push((Note::Columnless, self.label(&table.id)));
            return None;
        }

        for index in table.indexes.iter().filter(|index| index.special) {
            self.notes.push((Note::SpecialIndex, index.name.clone()));
        }
        let is_left = |name: &String| table.columns.iter().any(|it| it.name == *name);
        table
            .indexes
            .retain(|index| !index.special && index.columns.iter().all(is_left));

        let is_keyless = table.primary_key.is_empty();
        if is_keyless {
            table.primary_key = self.substitute_key(&table);
        }
        Some(SelectedTable {
            position,
            table,
            is_keyless,
            rule,
            outgoing: Vec::new(),
            incoming: Vec::new(),
            entity: None,
        })
    }

    fn exclude_columns(&mut self, table: &mut Table, original: &Table, rule: Option<&TableRule>) {
        for column in &original.columns {
            let own_rule = rule.and_then(|rule| rule.column(&column.name));
            let by_rule = own_rule.is_some_and(|it| it.exclude);
            if !self
                .macros
                .flag(Decision::ExcludeColumn(column), original, by_rule)
            {
                continue;
            }
            let name = &column.name;
            if table.primary_key.contains(name) {
                let message = format!("`{name}` is part of the key, so it cannot be excluded");
                let at = own_rule.map(|it| &it.location);
                self.warn_about(name, at, message, "choose another key with <primary-key>");
            } else {
                table.columns.retain(|other| other.name != *name);
            }
        }
    }

    /// For a table with no primary key: its shortest unique index that is never null, or else all
    /// its columns.
    fn substitute_key(&mut self, table: &Table) -> Vec<String> {
        let is_not_null = |name: &String| table.column(name).is_some_and(|it| it.not_null);
        let index = table
            .indexes
            .iter()
            .filter(|it| it.unique && !it.columns.is_empty() && it.columns.iter().all(is_not_null))
            .min_by_key(|it| it.columns.len());
        let label = self.label(&table.id);
        if let Some(index) = index {
            self.notes.push((Note::KeyedByIndex, label));
            index.columns.clone()
        } else {
            self.notes.push((Note::Keyless, label));
            table.columns.iter().map(|it| it.name.clone()).collect()
        }
    }
}
