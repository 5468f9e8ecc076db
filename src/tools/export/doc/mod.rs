//! The `doc` exporter: a site of entities and tables that needs no server and no network.

use std::collections::{HashMap, HashSet};

use minijinja::value::Serde;
use minijinja::{Value, context};
use serde_json::{Value as Json, json};

use super::{Export, Output};
use crate::base::diagnostic::Diagnostic;
use crate::base::{names, parallel};
use crate::compile::sql::{Definition, Dialect, Schema};
use crate::model::{EntityId, Identifier, Mapping, Meta, Model, Property, Table};
use crate::tools::diagram::{Detail, Diagram, Effort, Graph, Kind, Node, Pins, View, inline_svg};

/// A page's diagram shows at most so many neighbours.
const NEIGHBOURS: usize = 24;
/// A picture of more entities or tables than this says nothing, so the site has none of the whole.
const MOST_BOXES: usize = 150;

struct Site<'a> {
    model: &'a Model,
    schema: &'a Schema,
    dialect: &'a Dialect,
    /// By the entity's position.
    entity_pages: Vec<String>,
    /// By the table's name in lower case.
    table_pages: HashMap<String, String>,
    /// The properties that lead to an entity, the keys that refer to a table, and the properties
    /// that a table holds.
    incoming: HashMap<String, Vec<Json>>,
    holders: HashMap<String, Vec<Json>>,
}

/// A name that is safe in any file system and in a URL, and that no other page has in any letter
/// case.
fn page(folder: &str, name: &str, taken: &mut HashSet<String>) -> String {
    let safe: String = name
        .chars()
        .take(100)
        .map(|c| {
            if c.is_ascii_alphanumeric() || c == '-' {
                c
            } else {
                '_'
            }
        })
        .collect();
    let path = names::unique(&format!("{folder}/{safe}"), |path| {
        taken.contains(&path.to_lowercase())
    });
    taken.insert(path.to_lowercase());
    path + ".html"
}

fn described(meta: &[Meta], attribute: &str) -> Option<String> {
    meta.iter()
        .find(|meta| meta.attribute == attribute)
        .map(|meta| meta.value.clone())
}

fn texts(names: &[Identifier]) -> Vec<&str> {
    names.iter().map(|name| name.text.as_str()).collect()
}

impl<'a> Site<'a> {
    fn new(model: &'a Model, schema: &'a Schema, dialect: &'a Dialect) -> Self {
        let mut taken = HashSet::new();
        let entity_pages = model
            .entities
            .iter()
            .map(|entity| page("entities", &entity.name, &mut taken))
            .collect();
        let table_pages = schema
            .tables()
            .map(|it| it.table.to_string())
            .map(|name| (name.to_lowercase(), page("tables", &name, &mut taken)))
            .collect();
        let mut site = Self {
            model,
            schema,
            dialect,
            entity_pages,
            table_pages,
            incoming: HashMap::new(),
            holders: HashMap::new(),
        };
        for id in model.ids() {
            let own = std::iter::once(&model[id].table)
                .chain(model[id].secondary_tables.iter().map(|it| &it.table));
            own.for_each(|table| site.note_holder(table, site.entity_link(id)));
            model[id]
                .properties
                .iter()
                .for_each(|property| site.note_property(id, "", property));
        }
        for definition in schema.tables() {
            for key in &definition.foreign_keys {
                let from = json!({"table": site.table_link(&definition.table), "columns": texts(&key.columns)});
                site.incoming
                    .entry(site.table_link(&key.target)["href"].to_string())
                    .or_default()
                    .push(from);
            }
        }
        site
    }

    fn note_holder(&mut self, table: &Table, holder: Json) {
        self.holders
            .entry(table.to_string().to_lowercase())
            .or_default()
            .push(holder);
    }

    fn note_property(&mut self, owner: EntityId, prefix: &str, property: &Property) {
        let path = format!("{prefix}{}", property.name);
        let link = json!({"name": format!("{}.{path}", self.model[owner].name), "href": self.entity_pages[owner.0], "anchor": path});
        if let Some(target) = property.mapping.target() {
            self.incoming
                .entry(self.entity_pages[target.0].clone())
                .or_default()
                .push(link.clone());
        }
        if let Mapping::Collection(collection) = &property.mapping {
            collection
                .table
                .iter()
                .for_each(|table| self.note_holder(table, link.clone()));
        }
        property
            .mapping
            .members()
            .iter()
            .for_each(|member| self.note_property(owner, &format!("{path}."), member));
    }

    fn entity_link(&self, id: EntityId) -> Json {
        json!({"name": self.model[id].name, "href": self.entity_pages[id.0]})
    }

    fn table_link(&self, table: &Table) -> Json {
        json!({"name": table.to_string(), "href": self.table_pages.get(&table.to_string().to_lowercase())})
    }

    fn rows(
        &self,
        owner: EntityId,
        table: &Table,
        prefix: &str,
        property: &Property,
        rows: &mut Vec<Json>,
    ) {
        let (model, path) = (self.model, format!("{prefix}{}", property.name));
        let table = match &property.mapping {
            Mapping::Collection(it) => it
                .table
                .as_ref()
                .or(property.mapping.target().map(|target| &model[target].table))
                .unwrap_or(table),
            _ => property
                .secondary
                .and_then(|at| model[owner].secondary_tables.get(at))
                .map_or(table, |it| &it.table),
        };
        let stored = if matches!(property.mapping, Mapping::Component(_)) {
            Vec::new()
        } else {
            property.stored_in()
        };
        let columns: Vec<Json> = stored
            .iter()
            .map(|it| json!({"name": it.to_string(), "is_formula": it.column().is_none()}))
            .collect();
        let comment = stored
            .first()
            .and_then(|it| it.column()?.comment.clone())
            .filter(|_| !matches!(property.mapping, Mapping::Collection(_)));
        rows.push(json!({
            "name": property.name,
            "path": path,
            "depth": prefix.matches('.').count(),
            "kind": property.kind_name(),
            "type": model.type_label(&property.mapping),
            "target": property.mapping.target().map(|target| self.entity_link(target)),
            "table": self.table_link(table),
            "columns": columns,
            "description": described(&property.meta, "field-description").or(comment),
        }));
        property
            .mapping
            .members()
            .iter()
            .for_each(|member| self.rows(owner, table, &format!("{path}."), member, rows));
    }

    fn entity(&self, id: EntityId) -> Json {
        let (model, entity) = (self.model, &self.model[id]);
        let lineage: Vec<EntityId> = model.lineage(id).collect();
        let group = |owner: &EntityId| {
            let table = &model[if model.strategy(id) == crate::model::Strategy::Union {
                id
            } else {
                *owner
            }]
            .table;
            let mut rows = Vec::new();
            model[*owner]
                .properties
                .iter()
                .for_each(|property| self.rows(*owner, table, "", property, &mut rows));
            json!({"inherited_from": (*owner != id).then(|| self.entity_link(*owner)), "properties": rows})
        };
        json!({
            "name": entity.name,
            "href": self.entity_pages[id.0],
            "class": entity.class,
            "is_abstract": entity.is_abstract,
            "description": described(&entity.meta, "class-description").or(entity.comment.clone()),
            "table": self.table_link(&entity.table),
            "parent": entity.parent.map(|parent| self.entity_link(parent)),
            "children": entity.children.iter().map(|child| self.entity_link(*child)).collect::<Json>(),
            "generator": model[model.root(id)].generator.as_ref().map(|generator| generator.name()),
            "restriction": entity.restriction,
            "groups": lineage.iter().map(group).collect::<Json>(),
            "incoming": self.incoming.get(&self.entity_pages[id.0]),
        })
    }

    fn table(&self, definition: &Definition) -> Json {
        let column = |field: &crate::compile::sql::Field| {
            let name = &field.column.name;
            let target = definition.foreign_keys.iter().find_map(|key| {
                let position = key.columns.iter().position(|it| it.same_as(name))?;
                Some(json!({"table": self.table_link(&key.target), "column": key.target_columns.get(position)?.text}))
            });
            json!({
                "name": name.text,
                "type": field.declared_type(self.dialect),
                "is_key": definition.primary_key.iter().any(|it| it.same_as(name)),
                "nullable": field.column.nullable,
                "default": field.column.default,
                "references": target,
                "description": field.column.comment,
            })
        };
        let link = self.table_link(&definition.table);
        let index = |it: &crate::model::Index| json!({"name": it.name, "columns": texts(&it.columns), "unique": it.unique});
        json!({
            "name": link["name"],
            "href": link["href"],
            "is_view": definition.is_view,
            "description": definition.comment,
            "columns": definition.fields.iter().map(column).collect::<Json>(),
            "indexes": definition.indexes.iter().map(index).collect::<Json>(),
            "checks": definition.checks,
            "mapped_by": self.holders.get(&definition.table.to_string().to_lowercase()),
            "incoming": self.incoming.get(&link["href"].to_string()),
        })
    }
}

/// Diagrams whose boxes link to their pages.
impl Site<'_> {
    fn svg(&self, graph: &Graph, view: &View, effort: Effort, root: &str) -> String {
        let page = |node: &Node| match node.kind {
            Kind::Table => self.table_pages.get(&node.key),
            Kind::Entity | Kind::Component => self.entity_pages.get(node.entity?.0),
        };
        inline_svg(
            &Diagram::new(graph.excerpt(view), &Pins::default(), effort),
            |node| Some(format!("{root}{}", page(node)?)),
        )
    }

    /// Gives each page, which has the position of its node, a diagram of that among its neighbours.
    fn illustrate(&self, graph: &Graph, pages: &mut [Json]) {
        let around = |node: &usize| {
            self.svg(
                graph,
                &View::around(graph, *node, NEIGHBOURS),
                Effort::Quick,
                "../",
            )
        };
        for (page, svg) in pages
            .iter_mut()
            .zip(parallel::map(&graph.wholes().collect::<Vec<_>>(), around))
        {
            page["diagram"] = svg.into();
        }
    }

    fn whole(&self, graph: &Graph, detail: Detail) -> Option<String> {
        let is_legible = (1..=MOST_BOXES).contains(&graph.wholes().count());
        is_legible.then(|| {
            self.svg(
                graph,
                &View::of(graph, graph.wholes(), detail),
                Effort::Thorough,
                "",
            )
        })
    }
}

/// What the search box finds: a name, what it is, and where.
fn search_index(entities: &[Json], tables: &[Json]) -> String {
    let mut entries = Vec::new();
    let text = |json: &Json| json.as_str().unwrap_or_default().to_owned();
    for (pages, kind, part, key) in [
        (entities, "entity", "property", "path"),
        (tables, "table", "column", "name"),
    ] {
        for page in pages {
            let (name, href) = (text(&page["name"]), text(&page["href"]));
            entries.push(json!([name, kind, href, ""]));
            let parts = page["groups"][0]["properties"]
                .as_array()
                .or(page["columns"].as_array())
                .into_iter()
                .flatten();
            entries.extend(
                parts.map(|it| json!([format!("{name}.{}", text(&it[key])), part, href, it[key]])),
            );
        }
    }
    let lines: Vec<String> = entries
        .iter()
        .map(|entry| entry.to_string().replace('<', "\\u003c"))
        .collect();
    format!("const SEARCH_INDEX = [\n{}\n];\n", lines.join(",\n"))
}

impl Export<'_> {
    pub(super) fn doc(&self) -> Result<Output, Diagnostic> {
        let (subject, mut output) = (self.subject, Output::default());
        let schema = Schema::of(subject.model, subject.version, subject.dialect);
        let site = Site::new(subject.model, &schema, subject.dialect);
        let mut entities: Vec<Json> = subject.model.ids().map(|id| site.entity(id)).collect();
        let mut tables: Vec<Json> = site
            .schema
            .tables()
            .map(|definition| site.table(definition))
            .collect();
        let graphs = [
            Graph::of_entities(subject.model),
            Graph::of_tables(subject.model, &schema, subject.dialect),
        ];
        site.illustrate(&graphs[0], &mut entities);
        site.illustrate(&graphs[1], &mut tables);
        let wanted = [
            (0, Detail::Names),
            (0, Detail::Columns),
            (1, Detail::Columns),
        ];
        let mut wholes = parallel::map(&wanted, |(graph, detail)| {
            site.whole(&graphs[*graph], *detail)
        })
        .into_iter();
        let overview = wholes.next().flatten();
        let pictures: Vec<(&str, String)> = ["entities.svg", "tables.svg"]
            .into_iter()
            .zip(wholes)
            .filter_map(|(file, svg)| Some((file, svg?)))
            .collect();
        let files: Vec<&str> = pictures.iter().map(|(file, _)| *file).collect();
        [&mut entities, &mut tables].into_iter().for_each(|pages| {
            pages.sort_by_cached_key(|page| page["name"].to_string().to_lowercase())
        });
        let common = context! { title => self.properties.get("title").unwrap_or(subject.name), dialect => subject.dialect.name };
        let mut write = |path: &str, template: &str, facts: Value| {
            let facts = context! { root => "../".repeat(path.matches('/').count()), ..minijinja::value::merge_maps([common.clone(), facts]) };
            self.templates
                .render(template, facts)
                .map(|text| output.add(path.to_owned(), text))
        };
        let queries: Vec<Json> = subject
            .model
            .queries
            .iter()
            .map(|it| json!({"name": it.name, "text": it.text}))
            .collect();
        write(
            "index.html",
            "doc/index.html.j2",
            context! { entities => Serde(&entities), tables => Serde(&tables), queries => Serde(queries), diagram => overview, pictures => Serde(files) },
        )?;
        ["site.css", "site.js"]
            .iter()
            .try_for_each(|name| write(name, &format!("doc/{name}"), context! {}))?;
        let href = |page: &Json| page["href"].as_str().unwrap_or_default().to_owned();
        entities.iter().try_for_each(|entity| {
            write(
                &href(entity),
                "doc/entity.html.j2",
                context! { entity => Serde(entity) },
            )
        })?;
        tables.iter().try_for_each(|table| {
            write(
                &href(table),
                "doc/table.html.j2",
                context! { table => Serde(table) },
            )
        })?;
        pictures
            .into_iter()
            .for_each(|(file, svg)| output.add(file.to_owned(), svg));
        output.add(
            "search-index.js".to_owned(),
            search_index(&entities, &tables),
        );
        Ok(output)
    }
}
