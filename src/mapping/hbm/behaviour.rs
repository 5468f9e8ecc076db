//! What a mapping says of loading, saving and DDL. No query depends on it, but generated code does.

use crate::java::TypeRef;
use crate::model::{Behaviour, Cascade, Generator};
use crate::project::xml::Element;

/// Attributes and elements that have an effect in Hibernate, and no place in the model.
const UNCARRIED: [&str; 27] = [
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
    "sort",
    "collection-type",
    "unsaved-value",
    "parent",
    "resultset",
    "fetch",
    "base",
];

/// Values of those attributes that say no more than the default.
const USUAL: [&str; 7] = ["false", "select", "never", "null", "0", "unsorted", "property"];

pub fn uncarried(element: &Element) -> Vec<String> {
    let attributes = element.attributes().iter().filter(|(name, value)| {
        !USUAL.contains(&value.as_str()) && (name.as_str(), value.as_str()) != ("optimistic-lock", "version")
    });
    let names = attributes.map(|(name, _)| name).chain(element.children.iter().map(|child| &child.name));
    names.filter(|name| UNCARRIED.contains(&name.as_str())).cloned().collect()
}

pub fn behaviour(element: &Element, document: &Element, java: Option<&TypeRef>) -> Behaviour {
    let key = element.child("key").unwrap_or(element);
    let styles = element.attribute("cascade").or(document.attribute("default-cascade")).unwrap_or_default();
    Behaviour {
        java: java.map(TypeRef::spelled),
        jdbc_type: None,
        lazy: element.attribute("lazy").map(|lazy| lazy != "false"),
        cascade: styles.split(',').flat_map(Cascade::named).collect(),
        is_one_to_one: element.name == "one-to-one" || element.name == "many-to-one" && element.flag("unique"),
        foreign_key: key.attribute("foreign-key").map(str::to_owned),
        deletes_in_database: key.attribute("on-delete") == Some("cascade"),
        uncarried: uncarried(element),
    }
}

pub fn generator(id: &Element) -> Option<Generator> {
    let generator = id.child("generator")?;
    let parameter = |it: &Element| Some((it.attribute("name")?.to_owned(), it.text().to_owned()));
    let parameters = generator.children_named("param").filter_map(parameter).collect();
    Generator::of_hbm(generator.attribute("class")?, parameters)
}
