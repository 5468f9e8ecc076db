//! hbm.xml. Classes are declared first and bound after, so that files may refer to each other in
//! any order.
//!
//! An element is told by its name in one of three places: `bind_globals` for a child of the root,
//! `entity::bind_member` for a child of a class, and `property::mapping` for a kind of property.

mod association;
mod basic;
mod behaviour;
mod collection;
mod columns;
mod declare;
mod entity;
mod id_generator;
mod property;

use std::collections::{HashMap, HashSet};

use declare::Declaration;
pub use declare::all as declare;

use super::Context;
use crate::base::diagnostic::Diagnostic;
use crate::base::text::simple_name;
use crate::model::{EntityId, FilterDefinition, Model, NamedQuery};
use crate::read::xml::Element;

pub fn bind(
    context: Context<'_>,
    documents: &[&Element],
    declarations: &[Declaration<'_>],
    model: &mut Model,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let typedefs = documents
        .iter()
        .flat_map(|document| document.children_named("typedef"));
    let typedefs = typedefs
        .filter_map(|typedef| Some((typedef.attribute("name")?, typedef)))
        .collect();
    prefetch_classes(context, declarations);

    let mut binder = Binder {
        context,
        declarations,
        typedefs,
        user_types: HashSet::new(),
        model,
        diagnostics,
    };
    binder.name_entities();
    for document in documents {
        binder.bind_globals(document);
    }
    for (position, declaration) in declarations.iter().enumerate() {
        binder.bind_entity(EntityId(position), declaration);
    }
}

/// Reads on every core the Java classes that will be asked for the types of their properties.
fn prefetch_classes(context: Context<'_>, declarations: &[Declaration<'_>]) {
    let is_untyped = |child: &Element| {
        ["id", "property"].contains(&child.name.as_str()) && basic::lacks_type(child)
    };
    let names: Vec<&str> = declarations
        .iter()
        .filter(|class| class.element.children.iter().any(is_untyped))
        .map(|class| class.name.as_str())
        .collect();
    context.library.prefetch(&names);
}

struct Binder<'x> {
    context: Context<'x>,
    /// In the order of the model's entities.
    declarations: &'x [Declaration<'x>],
    typedefs: HashMap<&'x str, &'x Element>,
    /// The user types that have been warned of.
    user_types: HashSet<String>,
    model: &'x mut Model,
    diagnostics: &'x mut Vec<Diagnostic>,
}

/// A class name as a mapping file means it: within the file's package, unless it has its own.
fn qualified(name: &str, document: &Element) -> String {
    match document.attribute("package") {
        Some(package) if !name.contains('.') => format!("{package}.{name}"),
        _ => name.to_owned(),
    }
}

impl Binder<'_> {
    fn name_entities(&mut self) {
        for (position, class) in self.declarations.iter().enumerate() {
            self.model
                .names
                .insert(class.name.clone(), EntityId(position));
        }

        for (position, class) in self.declarations.iter().enumerate() {
            if class.document.attribute("auto-import") == Some("false") {
                continue;
            }
            let id = EntityId(position);
            let short = simple_name(&class.name);
            let first = *self.model.names.entry(short.to_owned()).or_insert(id);
            if first != id {
                let message = format!("`{short}` already means another entity");
                let help = format!("write `{}` in queries", class.name);
                let warning = Diagnostic::warning(&class.element.location, message).about(short);
                self.diagnostics.push(warning.with_help(help));
            }
        }
    }

    fn bind_globals(&mut self, document: &Element) {
        for element in &document.children {
            match element.name.as_str() {
                "import" => self.bind_import(element, document),
                "query" | "sql-query" => self.bind_query(element, None),
                "filter-def" => self.model.filters.extend(filter_definition(element)),
                name if declare::TAGS.contains(&name) => {}
                "meta"
                | "typedef"
                | "resultset"
                | "database-object"
                | "fetch-profile"
                | "identifier-generator" => {}
                _ => self.unknown(
                    element,
                    &[
                        "class",
                        "subclass",
                        "joined-subclass",
                        "union-subclass",
                        "query",
                    ],
                ),
            }
        }
    }

    /// An import of a class that is no entity serves only `select new`, which takes any name.
    fn bind_import(&mut self, import: &Element, document: &Element) {
        let Some(class) = self.required(import, "class") else {
            return;
        };
        if let Some(id) = self.model.find(&qualified(class, document)) {
            let name = import.attribute("rename").unwrap_or(simple_name(class));
            self.model.names.insert(name.to_owned(), id);
        }
    }

    fn bind_query(&mut self, query: &Element, owner: Option<&str>) {
        let Some(name) = self.required(query, "name") else {
            return;
        };
        let name = owner.map_or_else(|| name.to_owned(), |owner| format!("{owner}.{name}"));
        if let Some(first) = self.model.queries.iter().find(|known| known.name == name) {
            let message = format!(
                "the query `{name}` is defined twice, here and at {}",
                first.location
            );
            let fault = Diagnostic::error(&query.location, message);
            return self.diagnostics.push(fault.about(&name));
        }

        self.model.queries.push(NamedQuery {
            name,
            text: query.text().to_owned(),
            native: query.name == "sql-query",
            location: query.location.clone(),
        });
    }

    /// Reports when it is missing.
    fn required<'e>(&mut self, element: &'e Element, attribute: &str) -> Option<&'e str> {
        let value = element.attribute(attribute);
        if value.is_none() {
            self.error(
                element,
                format!("`<{}>` needs a `{attribute}`", element.name),
            );
        }
        value
    }

    fn error(&mut self, element: &Element, message: String) {
        self.diagnostics
            .push(Diagnostic::error(&element.location, message));
    }

    fn unknown(&mut self, element: &Element, known: &[&str]) {
        let fault = Diagnostic::error(
            &element.location,
            format!("`<{}>` has no meaning here", element.name),
        );
        self.diagnostics
            .push(fault.suggesting(&element.name, known.iter().copied()));
    }
}

fn filter_definition(element: &Element) -> Option<FilterDefinition> {
    let parameter = |p: &Element| {
        Some((
            p.attribute("name")?.to_owned(),
            p.attribute("type")?.to_owned(),
        ))
    };
    Some(FilterDefinition {
        name: element.attribute("name")?.to_owned(),
        condition: condition(element),
        parameters: element
            .children_named("filter-param")
            .filter_map(parameter)
            .collect(),
    })
}

fn condition(filter: &Element) -> Option<String> {
    filter
        .attribute_or_child("condition")
        .or(Some(filter.text()).filter(|text| !text.is_empty()))
        .map(str::to_owned)
}
