//! What a mapping says of loading, saving and DDL. No query depends on it, but generated code does.

use crate::model::{Behaviour, Cascade, Generator, JavaType, Lazy, Table};
use crate::read::xml::Element;

/// Attributes and elements that have an effect in Hibernate, and no place in the model.
const UNCARRIED: [&str; 25] = [
    "batch-size",
    "cache",
    "jcs-cache",
    "dynamic-insert",
    "dynamic-update",
    "select-before-update",
    "optimistic-lock",
    "persister",
    "proxy",
    "rowid",
    "tuplizer",
    "loader",
    "sql-insert",
    "sql-update",
    "sql-delete",
    "sql-delete-all",
    "synchronize",
    "fetch-profile",
    "access",
    "generated",
    "collection-type",
    "unsaved-value",
    "parent",
    "resultset",
    "fetch",
];

/// Values of those attributes that say no more than the default.
const USUAL: [&str; 6] = ["false", "select", "never", "null", "0", "property"];

/// Before the class of a converter, where a type's name is expected.
pub const CONVERTED: &str = "converted::";

pub fn uncarried(element: &Element) -> Vec<String> {
    let attributes = element.attributes().iter().filter(|(name, value)| {
        !USUAL.contains(&value.as_str())
            && (name.as_str(), value.as_str()) != ("optimistic-lock", "version")
    });
    let names = attributes
        .map(|(name, _)| name)
        .chain(element.children.iter().map(|child| &child.name));
    names
        .filter(|name| UNCARRIED.contains(&name.as_str()))
        .cloned()
        .collect()
}

pub fn behaviour(element: &Element, document: &Element, java: Lazy<JavaType>) -> Behaviour {
    let key = element.child("key").unwrap_or(element);
    let is_association = element.name.ends_with("-to-one") || element.child("key").is_some();
    let styles = element
        .attribute("cascade")
        .or(document.attribute("default-cascade"))
        .unwrap_or_default();
    let row_generator = element
        .child("collection-id")
        .and_then(generator)
        .filter(|it| it.name() != "increment");
    let row_generator = row_generator.map(|it| format!("the generator of its rows, {}", it.name()));
    Behaviour {
        java,
        is_converted: element
            .attribute("type")
            .is_some_and(|name| name.starts_with(CONVERTED)),
        jdbc_type: None,
        lazy: element
            .attribute("lazy")
            .or(document
                .attribute("default-lazy")
                .filter(|_| is_association))
            .map(|lazy| lazy != "false"),
        cascade: styles.split(',').flat_map(Cascade::named).collect(),
        sort: element
            .attribute("sort")
            .filter(|sort| *sort != "unsorted")
            .map(str::to_owned),
        is_one_to_one: element.name == "one-to-one"
            || element.name == "many-to-one" && element.flag("unique"),
        foreign_key: key.attribute("foreign-key").map(str::to_owned),
        deletes_in_database: key.attribute("on-delete") == Some("cascade"),
        uncarried: uncarried(element)
            .into_iter()
            .chain(row_generator)
            .collect(),
    }
}

/// What the kind of element tells of the property's class, and the model would not.
pub fn implied_class(element: &Element) -> Option<String> {
    match element.name.as_str() {
        "dynamic-component" => Some("java.util.Map".to_owned()),
        "primitive-array" => Some(format!(
            "{}[]",
            element
                .child("element")?
                .attribute("type")?
                .replace("integer", "int")
                .replace("character", "char")
        )),
        _ => None,
    }
}

/// Hibernate 6 has changed what a sequence is called and how far it steps, where the mapping says
/// neither.
pub fn generator_per_entity(id: &Element, table: &Table) -> Option<Generator> {
    let is_given = |names: &[&str]| {
        id.child("generator").is_some_and(|it| {
            it.children
                .iter()
                .any(|it| names.contains(&it.attribute("name").unwrap_or_default()))
        })
    };
    let mut generator = generator(id)?;
    if let Generator::Sequence { step, .. } | Generator::Table { step, .. } = &mut generator
        && !is_given(&["increment_size"])
    {
        *step = 50;
    }
    if let Generator::Sequence { name, .. } = &mut generator
        && !is_given(&["sequence", "sequence_name"])
    {
        *name = format!("{}_SEQ", table.name.text);
    }
    Some(generator)
}

pub fn generator(id: &Element) -> Option<Generator> {
    let generator = id.child("generator")?;
    let parameter = |it: &Element| Some((it.attribute("name")?.to_owned(), it.text().to_owned()));
    let parameters = generator
        .children_named("param")
        .filter_map(parameter)
        .collect();
    Generator::of_hbm(generator.attribute("class")?, parameters)
}
