//! The graph of the tables that the mappings imply, and their foreign keys.

use std::collections::HashMap;

use super::{Edge, End, Graph, Kind, Node, Relation, Row, Tip};
use crate::compile::sql::{Definition, Dialect, Field, ForeignKey, Schema};
use crate::model::{EntityId, Identifier, Mapping, Model, Property, Table};

impl Graph {
    pub fn table_key(table: &Table) -> String {
        table.to_string().to_lowercase()
    }

    pub fn of_tables(model: &Model, schema: &Schema, dialect: &Dialect) -> Self {
        let mut mappers = HashMap::new();
        for id in model.ids() {
            let own = std::iter::once(&model[id].table)
                .chain(model[id].secondary_tables.iter().map(|it| &it.table));
            own.for_each(|table| {
                _ = mappers
                    .entry(Self::table_key(table))
                    .or_insert((model.table_owner(id), String::new()))
            });
        }
        for id in model.ids() {
            model[id]
                .properties
                .iter()
                .for_each(|property| note_collections(id, "", property, &mut mappers));
        }
        let node = |definition: &Definition| {
            let row = |field: &Field| Row {
                is_key: has(&definition.primary_key, &field.column.name),
                name: field.column.name.text.clone(),
                ty: field.declared_type(dialect),
                ..Row::default()
            };
            let key = Self::table_key(&definition.table);
            let (entity, path) = mappers.remove(&key).unzip();
            Node {
                rows: definition.fields.iter().map(row).collect(),
                note: if definition.is_view { "view" } else { "" }.to_owned(),
                path: path.unwrap_or_default(),
                ..Node::new(key, Kind::Table, &definition.table.to_string(), entity)
            }
        };
        let tables = Self::new(schema.tables().map(node).collect(), Vec::new());
        let keys = schema
            .tables()
            .enumerate()
            .flat_map(|(node, it)| it.foreign_keys.iter().map(move |key| (node, it, key)));
        let edges = keys
            .filter_map(|(node, it, key)| {
                Some(edge(
                    node,
                    it,
                    key,
                    tables.find(&Self::table_key(&key.target))?,
                ))
            })
            .collect();
        Self::new(tables.nodes, edges)
    }
}

fn has(names: &[Identifier], name: &Identifier) -> bool {
    names.iter().any(|it| it.same_as(name))
}

fn note_collections(
    id: EntityId,
    prefix: &str,
    property: &Property,
    mappers: &mut HashMap<String, (EntityId, String)>,
) {
    let path = format!("{prefix}{}", property.name);
    if let Mapping::Collection(collection) = &property.mapping
        && let Some(table) = collection.table.as_ref().filter(|_| !collection.inverse)
    {
        mappers
            .entry(Graph::table_key(table))
            .or_insert((id, path.clone()));
    }
    let prefix = if property.mapping.is_inline() {
        prefix.to_owned()
    } else {
        path + "."
    };
    property
        .mapping
        .members()
        .iter()
        .for_each(|member| note_collections(id, &prefix, member, mappers));
}

fn edge(node: usize, definition: &Definition, key: &ForeignKey, target: usize) -> Edge {
    let fields = || {
        definition
            .fields
            .iter()
            .filter(|field| has(&key.columns, &field.column.name))
    };
    let is_covered = |unique: &[Identifier]| {
        !unique.is_empty() && unique.iter().all(|name| has(&key.columns, name))
    };
    let is_unique = is_covered(&definition.primary_key)
        || definition
            .indexes
            .iter()
            .any(|index| index.unique && is_covered(&index.columns))
        || fields().any(|field| field.column.unique);
    let is_required = fields()
        .all(|field| !field.column.nullable || has(&definition.primary_key, &field.column.name));
    let row = definition
        .fields
        .iter()
        .position(|field| has(&key.columns, &field.column.name));
    Edge {
        relation: Relation::Association,
        from: End::at(node, row, Tip::Owner, if is_unique { "0..1" } else { "*" }),
        to: End::at(
            target,
            None,
            Tip::Arrow,
            if is_required { "1" } else { "0..1" },
        ),
        label: key
            .columns
            .iter()
            .map(|name| name.text.as_str())
            .collect::<Vec<_>>()
            .join(", "),
    }
}
