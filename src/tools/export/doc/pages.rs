//! What the page of an entity or of a table is told.

use std::collections::{HashMap, HashSet};

use serde_json::{Value as Json, json};

use crate::base::names;
use crate::compile::sql::{Definition, Dialect, Field, Schema};
use crate::model::{EntityId, Identifier, Index, Mapping, Meta, Model, Property, Strategy, Table};
use crate::tools::diagram::Graph;

/// The paths of all pages, and the links between them. Tables go by `Graph::table_key`.
pub struct Site<'a> {
    model: &'a Model,
    dialect: &'a Dialect,
    /// By the entity's position.
    pub entity_paths: Vec<String>,
    pub table_paths: HashMap<String, String>,
    /// The properties that lead to an entity.
    incoming_properties: HashMap<EntityId, Vec<Json>>,
    /// The foreign keys that refer to a table.
    incoming_keys: HashMap<String, Vec<Json>>,
    /// The entities and collections that are stored in a table.
    mapped_by: HashMap<String, Vec<Json>>,
}

impl<'a> Site<'a> {
    pub fn new(model: &'a Model, schema: &Schema, dialect: &'a Dialect) -> Self {
        let mut site = Self {
            model,
            dialect,
            entity_paths: Vec::new(),
            table_paths: HashMap::new(),
            incoming_properties: HashMap::new(),
            incoming_keys: HashMap::new(),
            mapped_by: HashMap::new(),
        };
        let mut taken = HashSet::new();
        for entity in &model.entities {
            site.entity_paths
                .push(page_path("entities", &entity.name, &mut taken));
        }
        for Definition { table, .. } in schema.tables() {
            let path = page_path("tables", &table.to_string(), &mut taken);
            site.table_paths.insert(Graph::table_key(table), path);
        }

        for id in model.ids() {
            site.link_table(&model[id].table, site.entity_link(id));
            for secondary in &model[id].secondary_tables {
                site.link_table(&secondary.table, site.entity_link(id));
            }
            for property in &model[id].properties {
                site.link_property(id, "", property);
            }
        }
        for definition in schema.tables() {
            for key in &definition.foreign_keys {
                let table = site.table_link(&definition.table);
                let from = json!({"table": table, "columns": texts(&key.columns)});
                let target = Graph::table_key(&key.target);
                site.incoming_keys.entry(target).or_default().push(from);
            }
        }
        site
    }

    fn link_table(&mut self, table: &Table, link: Json) {
        self.mapped_by
            .entry(Graph::table_key(table))
            .or_default()
            .push(link);
    }

    fn link_property(&mut self, owner: EntityId, prefix: &str, property: &Property) {
        let path = format!("{prefix}{}", property.name);
        let link = json!({
            "name": format!("{}.{path}", self.model[owner].name),
            "href": self.entity_paths[owner.0],
            "anchor": path,
        });
        if let Some(target) = property.mapping.target() {
            self.incoming_properties
                .entry(target)
                .or_default()
                .push(link.clone());
        }
        if let Mapping::Collection(collection) = &property.mapping
            && let Some(table) = &collection.table
        {
            self.link_table(table, link);
        }
        for member in property.mapping.members() {
            self.link_property(owner, &format!("{path}."), member);
        }
    }

    fn entity_link(&self, id: EntityId) -> Json {
        json!({"name": self.model[id].name, "href": self.entity_paths[id.0]})
    }

    fn table_link(&self, table: &Table) -> Json {
        json!({"name": table.to_string(), "href": self.table_paths.get(&Graph::table_key(table))})
    }

    pub fn entity_page(&self, id: EntityId) -> Json {
        let (model, entity) = (self.model, &self.model[id]);
        let description = meta_value(&entity.meta, "class-description");
        let children = entity.children.iter().map(|child| self.entity_link(*child));
        let groups = model
            .lineage(id)
            .map(|owner| self.property_group(id, owner));
        json!({
            "name": entity.name,
            "href": self.entity_paths[id.0],
            "class": entity.class,
            "is_abstract": entity.is_abstract,
            "description": description.or(entity.comment.as_ref()),
            "table": self.table_link(&entity.table),
            "parent": entity.parent.map(|parent| self.entity_link(parent)),
            "children": children.collect::<Json>(),
            "generator": model[model.root(id)].generator.as_ref().map(|it| it.name()),
            "restriction": entity.restriction,
            "groups": groups.collect::<Json>(),
            "incoming": self.incoming_properties.get(&id),
        })
    }

    /// The properties that an entity has from `owner`, which is itself or one of its superclasses.
    fn property_group(&self, id: EntityId, owner: EntityId) -> Json {
        let table = match self.model.strategy(id) {
            Strategy::Union => &self.model[id].table,
            Strategy::SingleTable | Strategy::Joined => &self.model[owner].table,
        };
        let mut rows = Vec::new();
        for property in &self.model[owner].properties {
            self.add_rows(owner, table, "", property, &mut rows);
        }
        let inherited_from = (owner != id).then(|| self.entity_link(owner));
        json!({"inherited_from": inherited_from, "properties": rows})
    }

    /// A row for the property, and then one for each of its members.
    fn add_rows(
        &self,
        owner: EntityId,
        outer_table: &Table,
        prefix: &str,
        property: &Property,
        rows: &mut Vec<Json>,
    ) {
        let mapping = &property.mapping;
        let path = format!("{prefix}{}", property.name);
        let table = self.own_table(owner, property).unwrap_or(outer_table);
        let stored = match mapping {
            Mapping::Component(_) => Vec::new(),
            _ => property.stored_in(),
        };
        let columns: Json = stored
            .iter()
            .map(|it| json!({"name": it.to_string(), "is_formula": it.column().is_none()}))
            .collect();
        let comment = match mapping {
            Mapping::Collection(_) => None,
            _ => stored.first().and_then(|it| it.column()?.comment.as_ref()),
        };
        rows.push(json!({
            "name": property.name,
            "path": path,
            "depth": prefix.matches('.').count(),
            "kind": property.kind_name(),
            "type": self.model.type_label(mapping),
            "target": mapping.target().map(|target| self.entity_link(target)),
            "table": self.table_link(table),
            "columns": columns,
            "description": meta_value(&property.meta, "field-description").or(comment),
        }));
        for member in mapping.members() {
            self.add_rows(owner, table, &format!("{path}."), member, rows);
        }
    }

    /// The table of a property that is not stored with what holds it.
    fn own_table<'p>(&'p self, owner: EntityId, property: &'p Property) -> Option<&'p Table> {
        if let Mapping::Collection(collection) = &property.mapping {
            let of_target = property.mapping.target().map(|it| &self.model[it].table);
            return collection.table.as_ref().or(of_target);
        }
        let secondary = self.model[owner]
            .secondary_tables
            .get(property.secondary?)?;
        Some(&secondary.table)
    }

    pub fn table_page(&self, definition: &Definition) -> Json {
        let key = Graph::table_key(&definition.table);
        let columns = definition
            .fields
            .iter()
            .map(|it| self.column(definition, it));
        json!({
            "name": definition.table.to_string(),
            "href": self.table_paths.get(&key),
            "is_view": definition.is_view,
            "description": definition.comment,
            "columns": columns.collect::<Json>(),
            "indexes": definition.indexes.iter().map(index_json).collect::<Json>(),
            "checks": definition.checks,
            "mapped_by": self.mapped_by.get(&key),
            "incoming": self.incoming_keys.get(&key),
        })
    }

    fn column(&self, definition: &Definition, field: &Field) -> Json {
        let name = &field.column.name;
        let references = definition.foreign_keys.iter().find_map(|key| {
            let position = key.columns.iter().position(|it| it.same_as(name))?;
            let column = key.target_columns.get(position)?;
            Some(json!({"table": self.table_link(&key.target), "column": column.text}))
        });
        json!({
            "name": name.text,
            "type": field.declared_type(self.dialect),
            "is_key": definition.primary_key.iter().any(|it| it.same_as(name)),
            "nullable": field.column.nullable,
            "default": field.column.default,
            "references": references,
            "description": field.column.comment,
        })
    }
}

/// A path that is safe in any file system and in a URL, and that no other page has in any letter
/// case.
fn page_path(folder: &str, name: &str, taken: &mut HashSet<String>) -> String {
    let is_safe = |c: char| c.is_ascii_alphanumeric() || c == '-';
    let safe: String = name
        .chars()
        .take(100)
        .map(|c| if is_safe(c) { c } else { '_' })
        .collect();
    let path = names::unique(&format!("{folder}/{safe}"), |path| {
        taken.contains(&path.to_lowercase())
    });
    taken.insert(path.to_lowercase());
    path + ".html"
}

fn index_json(index: &Index) -> Json {
    json!({"name": index.name, "columns": texts(&index.columns), "unique": index.unique})
}

fn meta_value<'m>(all: &'m [Meta], attribute: &str) -> Option<&'m String> {
    Some(&all.iter().find(|meta| meta.attribute == attribute)?.value)
}

fn texts(names: &[Identifier]) -> Vec<&str> {
    names.iter().map(|name| name.text.as_str()).collect()
}
