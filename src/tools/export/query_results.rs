//! The options of the `query` exporter. It needs the database, so `generate` runs it.

use super::{Definition, KnownProperty, OUTPUT_DIR, Properties};

pub const HQL: KnownProperty = KnownProperty::text("hql", "Queries, between semicolons");
const FILE: KnownProperty = KnownProperty::text("destfile", "For their rows [query-results.txt]");
const ROWS: KnownProperty = KnownProperty::one_of(
    "rows",
    &["table", "csv", "json", "jsonl"],
    "Their format [by the file's extension]",
);

pub(super) const DEFINITION: Definition = Definition {
    purpose: "Rows of queries",
    properties: &[HQL, FILE, ROWS, OUTPUT_DIR],
    export: None,
};

pub struct QueryOptions<'p> {
    pub hql: Option<&'p str>,
    /// `None` if the property is set and empty.
    pub file: Option<&'p str>,
    /// The name of a format, or else the file's extension.
    pub format: Option<&'p str>,
}

impl<'p> QueryOptions<'p> {
    pub fn of(properties: &'p Properties) -> Self {
        let file = properties
            .get_even_if_empty(FILE.name)
            .unwrap_or("query-results.txt");
        Self {
            hql: properties.get(HQL.name),
            file: (!file.is_empty()).then_some(file),
            format: properties.get(ROWS.name).or(file.rsplit('.').next()),
        }
    }
}
