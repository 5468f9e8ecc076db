//! The nodes under the tree's Database, and the preview of a table's rows.

use std::sync::Arc;

use super::nodes::{Node, Subject};
use crate::model::catalog::{Catalog, Column, Table, TableKind};
use crate::read::reveng;
use crate::tui::request::Request;
use crate::tui::screens::query::panes::results::{BoundQuery, ResultsMessage};
use crate::workspace::Unit;

impl Node {
    /// Schemas are listed only where there are several.
    pub(super) fn in_catalog(&self) -> Vec<Self> {
        let Some(catalog) = &self.unit.catalog else {
            return Vec::new();
        };
        let mut schemas: Vec<&str> = catalog
            .tables
            .iter()
            .map(|table| table.id.namespace())
            .collect();
        schemas.dedup();
        match &self.subject {
            Subject::Table(table) => self.parts(&catalog.tables[*table]),
            Subject::Schema(schema) => self.relations(catalog, Some(schema)),
            _ if schemas.len() < 2 => self.relations(catalog, None),
            _ => schemas
                .into_iter()
                .map(|schema| self.child(Subject::Schema(schema.to_owned()), schema, "", None))
                .collect(),
        }
    }

    fn relations(&self, catalog: &Catalog, schema: Option<&str>) -> Vec<Self> {
        let tables = catalog
            .tables
            .iter()
            .enumerate()
            .filter(|(_, table)| schema.is_none_or(|schema| table.id.namespace() == schema));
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
            .filter(|it| schema.is_none_or(|schema| it.id.namespace() == schema));
        tables
            .map(table)
            .chain(sequences.map(|it| self.child(Subject::Fact, &it.id.name, "sequence", None)))
            .collect()
    }

    fn parts(&self, table: &Table) -> Vec<Self> {
        let fact = |label: &str, detail: String| self.child(Subject::Fact, label, detail, None);
        let mut nodes = Vec::new();
        for column in &table.columns {
            nodes.push(fact(&column.name, column_facts(table, column).join(", ")));
        }
        for key in &table.foreign_keys {
            let detail = format!("({}) → {}", key.columns.join(", "), key.target.name);
            nodes.push(fact(&key.name, detail));
        }
        for index in &table.indexes {
            let kind = if index.unique { "unique" } else { "index" };
            nodes.push(fact(
                &index.name,
                format!("{kind} ({})", index.columns.join(", ")),
            ));
        }
        nodes
    }
}

fn column_facts(table: &Table, column: &Column) -> Vec<String> {
    let mut facts = vec![column.declared.clone()];
    if table.primary_key.contains(&column.name) {
        facts.push("key".to_owned());
    }
    if column.not_null {
        facts.push("not null".to_owned());
    }
    if column.identity {
        facts.push("identity".to_owned());
    }
    if let Some(default) = &column.default {
        facts.push(format!("default {default}"));
    }
    if !column.labels.is_empty() {
        facts.push(column.labels.join(" | "));
    }
    facts.extend(column.comment.clone());
    facts
}

/// Shows a table's rows, by a query on a model that has one property for each column.
pub fn preview(unit: &Unit, catalog: &Catalog, table: &Table) -> Request {
    if table.columns.is_empty() {
        return Request::tell("This has no columns that can be read.");
    }
    let path = |position: usize| format!("r.c{position}");
    let items: Vec<String> = (0..table.columns.len()).map(path).collect();
    let position_of = |name: &String| table.columns.iter().position(|it| it.name == *name);
    let key: Vec<String> = table
        .primary_key
        .iter()
        .filter_map(position_of)
        .map(path)
        .collect();
    let mut hql = format!("select {} from Rows r", items.join(", "));
    if !key.is_empty() {
        hql += &format!(" order by {}", key.join(", "));
    }

    let unit = Arc::new(unit.with_model(reveng::plain_model(catalog, table)));
    let mut plans = unit.compiler().compile(&hql, None).plans;
    let selected = plans.iter_mut().flat_map(|plan| &mut plan.columns);
    for (shown, column) in selected.zip(&table.columns) {
        shown.name.clone_from(&column.name);
    }
    ResultsMessage::Run(Arc::new(BoundQuery { unit, plans })).into()
}
