//! The names of a catalog's tables and columns, as a mapping writes them.

use super::database_family::DatabaseFamily;
use crate::model::catalog::{Catalog, Name};
use crate::model::{Identifier, Table, is_reserved};

/// Quoted wherever the bare name would not find the same thing.
pub fn identifier_for(catalog: &Catalog, name: &str) -> Identifier {
    let is_word = name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    let would_be_lowered = DatabaseFamily::named(&catalog.dialect).lowers_bare_names()
        && name.contains(char::is_uppercase);
    Identifier {
        text: name.to_owned(),
        quoted: !is_word || would_be_lowered || is_reserved(name),
    }
}

/// The connection's own database and schema are not named, so that the model fits a copy under
/// another name.
pub fn table_of(catalog: &Catalog, id: &Name) -> Table {
    let short = catalog.shortened(id);
    let identifier = |name: String| identifier_for(catalog, &name);
    Table {
        catalog: short.catalog.map(identifier),
        schema: short.schema.map(identifier),
        name: identifier(short.name),
        subselect: None,
    }
}
