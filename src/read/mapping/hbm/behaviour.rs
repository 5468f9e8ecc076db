//! The [`Behaviour`] of a property: what its element says of loading, saving and DDL.

use super::id_generator::generator;
use crate::model::{Behaviour, Cascade, JavaType, Lazy};
use crate::read::xml::Element;

/// Attributes and elements that have an effect in Hibernate, and no place in the model.
const UNMODELLED: [&str; 25] = [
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
const DEFAULTS: [&str; 6] = ["false", "select", "never", "null", "0", "property"];

/// Before the class of a converter, where a type's name is expected.
pub const CONVERTED: &str = "converted::";

pub fn unmodelled(element: &Element) -> Vec<String> {
    let attributes = element.attributes().iter().filter(|(name, value)| {
        !DEFAULTS.contains(&value.as_str())
            && (name.as_str(), value.as_str()) != ("optimistic-lock", "version")
    });
    let names = attributes
        .map(|(name, _)| name)
        .chain(element.children.iter().map(|child| &child.name));
    names
        .filter(|name| UNMODELLED.contains(&name.as_str()))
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
    let lazy = match element.attribute("lazy") {
        None if is_association => document.attribute("default-lazy"),
        own => own,
    };
    let mut unmodelled = unmodelled(element);
    if let Some(of_rows) = element.child("collection-id").and_then(generator)
        && of_rows.name() != "increment"
    {
        unmodelled.push(format!("the generator of its rows, {}", of_rows.name()));
    }

    Behaviour {
        java,
        is_converted: element
            .attribute("type")
            .is_some_and(|name| name.starts_with(CONVERTED)),
        jdbc_type: None,
        lazy: lazy.map(|lazy| lazy != "false"),
        cascade: styles.split(',').flat_map(Cascade::named).collect(),
        sort: element
            .attribute("sort")
            .filter(|sort| *sort != "unsorted")
            .map(str::to_owned),
        is_one_to_one: element.name == "one-to-one"
            || element.name == "many-to-one" && element.flag("unique"),
        foreign_key: key.attribute("foreign-key").map(str::to_owned),
        deletes_in_database: key.attribute("on-delete") == Some("cascade"),
        unmodelled,
    }
}

/// What the kind of element tells of the property's class, and the model would not.
pub fn implied_class(element: &Element) -> Option<String> {
    match element.name.as_str() {
        "dynamic-component" => Some("java.util.Map".to_owned()),
        "primitive-array" => {
            let ty = element.child("element")?.attribute("type")?;
            Some(ty.replace("integer", "int").replace("character", "char") + "[]")
        }
        _ => None,
    }
}
