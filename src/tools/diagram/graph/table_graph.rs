//! The graph of the tables that the mappings imply, and their foreign keys.

use std::collections::HashMap;

use super::{Edge, End, Graph, Kind, Multiplicity, Node, Relation, Row, Stereotype, Tip};
use crate::compile::sql::{Definition, Dialect, Field, ForeignKey, Schema};
use crate::model::{EntityId, Identifier, Mapping, Model, Property, Table};

impl Graph {
    pub fn table_key(table: &Table) -> String {
        table.to_string().to_lowercase()
    }

    pub fn of_tables(model: &Model, schema: &Schema, dialect: &Dialect) -> Self {
        let mut owners = owners(model);
        let nodes = schema.tables().map(|it| node(it, dialect, &mut owners));
        let tables = Self::new(nodes.collect(), Vec::new());

        let mut edges = Vec::new();
        for (node, definition) in schema.tables().enumerate() {
            for key in &definition.foreign_keys {
                if let Some(target) = tables.find(&Self::table_key(&key.target)) {
                    edges.push(edge(node, definition, key, target));
                }
            }
        }
        Self::new(tables.nodes, edges)
    }
}

fn has(names: &[Identifier], name: &Identifier) -> bool {
    names.iter().any(|it| it.same_as(name))
}

/// By a table's key, what is stored in it: an entity, and the path of its collection if it is one.
type Owners = HashMap<String, (EntityId, String)>;

fn owners(model: &Model) -> Owners {
    let mut owners = Owners::new();
    for id in model.ids() {
        let secondary = model[id].secondary_tables.iter().map(|it| &it.table);
        for table in std::iter::once(&model[id].table).chain(secondary) {
            let owner = (model.table_owner(id), String::new());
            owners.entry(Graph::table_key(table)).or_insert(owner);
        }
    }
    for id in model.ids() {
        add_collections(id, "", &model[id].properties, &mut owners);
    }
    owners
}

fn add_collections(id: EntityId, prefix: &str, properties: &[Property], owners: &mut Owners) {
    for property in properties {
        let path = format!("{prefix}{}", property.name);
        match &property.mapping {
            Mapping::Collection(collection) => {
                if let Some(table) = &collection.table
                    && !collection.inverse
                {
                    owners
                        .entry(Graph::table_key(table))
                        .or_insert((id, path.clone()));
                }
                add_collections(id, &(path + "."), property.mapping.members(), owners);
            }
            group if group.is_inline() => add_collections(id, prefix, group.members(), owners),
            other => add_collections(id, &(path + "."), other.members(), owners),
        }
    }
}

fn node(definition: &Definition, dialect: &Dialect, owners: &mut Owners) -> Node {
    let key = Graph::table_key(&definition.table);
    let (entity, path) = owners.remove(&key).unzip();
    let row = |field: &Field| Row {
        is_key: has(&definition.primary_key, &field.column.name),
        name: field.column.name.text.clone(),
        ty: field.declared_type(dialect),
        ..Row::default()
    };
    let mut node = Node {
        rows: definition.fields.iter().map(row).collect(),
        path: path.unwrap_or_default(),
        ..Node::new(key, Kind::Table, &definition.table.to_string(), entity)
    };
    if definition.is_view {
        node.set_stereotype(Stereotype::View);
    }
    node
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

    let rows_per_target = if is_unique {
        Multiplicity::Optional
    } else {
        Multiplicity::Many
    };
    let targets_per_row = if is_required {
        Multiplicity::One
    } else {
        Multiplicity::Optional
    };
    let columns: Vec<&str> = key.columns.iter().map(|it| it.text.as_str()).collect();
    Edge {
        relation: Relation::Association,
        from: End::at(node, row, Tip::Owner, rows_per_target),
        to: End::at(target, None, Tip::Arrow, targets_per_row),
        label: columns.join(", "),
    }
}
