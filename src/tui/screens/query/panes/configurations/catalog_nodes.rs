//! The nodes under the tree's Database.

use super::nodes::{Node, Subject};
use crate::model::catalog::{Catalog, Table, TableKind};

impl Node {
    /// Schemas are listed only where there are several.
    pub fn in_catalog(&self) -> Vec<Self> {
        let Some(catalog) = &self.unit.catalog else {
            return Vec::new();
        };
        let mut homes: Vec<&str> = catalog.tables.iter().map(|table| table.id.home()).collect();
        homes.dedup();
        match &self.subject {
            Subject::Table(table) => self.parts(&catalog.tables[*table]),
            Subject::Schema(home) => self.relations(catalog, Some(home)),
            _ if homes.len() < 2 => self.relations(catalog, None),
            _ => homes
                .into_iter()
                .map(|home| self.child(Subject::Schema(home.to_owned()), home, "", None))
                .collect(),
        }
    }

    fn relations(&self, catalog: &Catalog, home: Option<&str>) -> Vec<Self> {
        let tables = catalog
            .tables
            .iter()
            .enumerate()
            .filter(|(_, table)| home.is_none_or(|home| table.id.home() == home));
        let table = |(position, table): (usize, &Table)| {
            let kind = match table.kind {
                TableKind::Table => table.comment.as_deref().unwrap_or_default(),
                TableKind::View => "view",
                TableKind::Partition => "partition",
            };
            self.child(Subject::Table(position), &table.id.name, kind, None)
        };
        let sequences = catalog
            .sequences
            .iter()
            .filter(|it| home.is_none_or(|home| it.id.home() == home));
        tables
            .map(table)
            .chain(sequences.map(|it| self.child(Subject::Fact, &it.id.name, "sequence", None)))
            .collect()
    }

    fn parts(&self, table: &Table) -> Vec<Self> {
        let columns = table.columns.iter().map(|column| {
            let facts = [
                Some(column.declared.clone()),
                table
                    .primary_key
                    .contains(&column.name)
                    .then(|| "key".to_owned()),
                column.not_null.then(|| "not null".to_owned()),
                column.identity.then(|| "identity".to_owned()),
                column
                    .default
                    .as_ref()
                    .map(|default| format!("default {default}")),
                (!column.labels.is_empty()).then(|| column.labels.join(" | ")),
                column.comment.clone(),
            ];
            (
                &column.name,
                facts.into_iter().flatten().collect::<Vec<_>>().join(", "),
            )
        });
        let keys = table.foreign_keys.iter().map(|key| {
            (
                &key.name,
                format!("({}) → {}", key.columns.join(", "), key.target.name),
            )
        });
        let indexes = table.indexes.iter().map(|index| {
            (
                &index.name,
                format!(
                    "{} ({})",
                    if index.unique { "unique" } else { "index" },
                    index.columns.join(", ")
                ),
            )
        });
        columns
            .chain(keys)
            .chain(indexes)
            .map(|(label, detail)| self.child(Subject::Fact, label, detail, None))
            .collect()
    }
}
