//! The `doc` exporter: a site of entities and tables that needs no server and no network.

mod pages;
mod pictures;

use pages::Site;
use serde::Serialize;
use serde_json::{Value as Json, json};

use super::{Definition, Export, KnownProperty, OUTPUT_DIR, Output, TEMPLATE_PATH};
use crate::base::diagnostic::Diagnostic;
use crate::compile::sql::Schema;
use crate::tools::diagram::Graph;

const TITLE: KnownProperty = KnownProperty::text("title", "Of the site [the configuration's name]");
const DOT_EXECUTABLE: KnownProperty =
    KnownProperty::text("dot.executable", "Accepted, and not needed");

pub(super) const DEFINITION: Definition = Definition {
    purpose: "A site about the model",
    properties: &[TITLE, DOT_EXECUTABLE, OUTPUT_DIR, TEMPLATE_PATH],
    export: Some(export),
};

#[derive(Serialize)]
struct SiteFacts<'a> {
    title: &'a str,
    dialect: &'a str,
}

#[derive(Serialize)]
struct PageFacts<'a> {
    /// The way from the page's folder to the site's.
    root: String,
    #[serde(flatten)]
    content: Content<'a>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Content<'a> {
    Index {
        entities: &'a [Json],
        tables: &'a [Json],
        queries: Vec<Json>,
        diagram: Option<String>,
        pictures: Vec<&'static str>,
    },
    Entity {
        entity: &'a Json,
    },
    Table {
        table: &'a Json,
    },
    Asset {},
}

fn export(export: &Export<'_>) -> Result<Output, Diagnostic> {
    let (input, model) = (export.input, export.input.model);
    let schema = Schema::of(model, input.version, input.dialect);
    let site = Site::new(model, &schema, input.dialect);
    let entity_graph = Graph::of_entities(model);
    let table_graph = Graph::of_tables(model, &schema, input.dialect);

    let entities = model.ids().map(|id| site.entity_page(id)).collect();
    let entities = sorted_by_name(site.with_diagrams(entities, &entity_graph));
    let tables = schema.tables().map(|it| site.table_page(it)).collect();
    let tables = sorted_by_name(site.with_diagrams(tables, &table_graph));
    let pictures = site.pictures(&entity_graph, &table_graph);
    let queries = model.queries.iter();
    let index = Content::Index {
        entities: &entities,
        tables: &tables,
        queries: queries
            .map(|it| json!({"name": it.name, "text": it.text}))
            .collect(),
        diagram: pictures.overview,
        pictures: pictures.files.iter().map(|(name, _)| *name).collect(),
    };

    let renderer = export.templates.renderer(SiteFacts {
        title: export.properties.get(TITLE.name).unwrap_or(input.name),
        dialect: input.dialect.name,
    });
    let mut output = Output::default();
    let mut write = |path: &str, template: &str, content: Content<'_>| {
        let root = "../".repeat(path.matches('/').count());
        output.add(
            path.to_owned(),
            renderer.render(template, PageFacts { root, content })?,
        );
        Ok::<(), Diagnostic>(())
    };
    write("index.html", "doc/index.html.j2", index)?;
    write("site.css", "doc/site.css", Content::Asset {})?;
    write("site.js", "doc/site.js", Content::Asset {})?;
    for entity in &entities {
        write(
            text(&entity["href"]),
            "doc/entity.html.j2",
            Content::Entity { entity },
        )?;
    }
    for table in &tables {
        write(
            text(&table["href"]),
            "doc/table.html.j2",
            Content::Table { table },
        )?;
    }

    for (name, svg) in pictures.files {
        output.add(name.to_owned(), svg);
    }
    output.add(
        "search-index.js".to_owned(),
        search_index(&entities, &tables),
    );
    Ok(output)
}

fn sorted_by_name(mut pages: Vec<Json>) -> Vec<Json> {
    pages.sort_by_cached_key(|page| page["name"].to_string().to_lowercase());
    pages
}

/// What the search box finds. Each entry is a name, what it names, a page and an anchor.
fn search_index(entities: &[Json], tables: &[Json]) -> String {
    let mut entries = Vec::new();
    for entity in entities {
        let (name, href) = (text(&entity["name"]), text(&entity["href"]));
        entries.push(json!([name, "entity", href, ""]));
        for property in items(&entity["groups"][0]["properties"]) {
            let path = text(&property["path"]);
            entries.push(json!([format!("{name}.{path}"), "property", href, path]));
        }
    }
    for table in tables {
        let (name, href) = (text(&table["name"]), text(&table["href"]));
        entries.push(json!([name, "table", href, ""]));
        for column in items(&table["columns"]) {
            let column = text(&column["name"]);
            entries.push(json!([format!("{name}.{column}"), "column", href, column]));
        }
    }

    let lines: Vec<String> = entries
        .iter()
        .map(|entry| entry.to_string().replace('<', "\\u003c"))
        .collect();
    format!("const SEARCH_INDEX = [\n{}\n];\n", lines.join(",\n"))
}

fn text(json: &Json) -> &str {
    json.as_str().unwrap_or_default()
}

fn items(json: &Json) -> &[Json] {
    json.as_array().map_or(&[], Vec::as_slice)
}
