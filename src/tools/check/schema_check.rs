//! The mappings against the tables that a database really has.

use crate::base::diagnostic::{Diagnostic, Place, Rule};
use crate::compile::sql::{Definition, Dialect, Existing, Field, Schema};
use crate::model::catalog::{self, Catalog, TableKind};
use crate::model::{Identifier, Kind, Mapping, Model, Property, Storage, Table};
use crate::workspace::Unit;

/// Parts of the names of column types, and the kind of value that each holds. The first that fits
/// counts, so `interval` comes before `int`.
const KINDS_BY_NAME: [(&str, Kind); 10] = [
    ("interval point json enum set xml array year", Kind::Unknown),
    ("bool bit", Kind::Boolean),
    ("int serial", Kind::Long),
    ("dec num money real float double", Kind::Decimal),
    ("char text clob", Kind::Text),
    ("timestamp datetime", Kind::Timestamp),
    ("date", Kind::Date),
    ("time", Kind::Time),
    ("uuid", Kind::Uuid),
    ("binary blob bytea", Kind::Binary),
];

pub fn compare(unit: &Unit, catalog: &Catalog) -> Vec<Diagnostic> {
    let schema = Schema::of(&unit.model, unit.version, unit.dialect());
    let existing = Existing::new(catalog, unit.dialect());
    let mut faults = Vec::new();
    for mapped in schema.tables().filter(|it| it.table.subselect.is_none()) {
        let Some(table) = existing.table(&mapped.table) else {
            let message = format!("the database has no table `{}`", mapped.table);
            let known = catalog.tables.iter().map(|it| it.id.name.as_str());
            let fault = Diagnostic::error(place_of(&unit.model, &mapped.table, None), message);
            faults.push(
                fault
                    .about(&mapped.table.to_string())
                    .with_rule(Rule::Schema)
                    .suggesting(&mapped.table.name.text, known),
            );
            continue;
        };
        for field in &mapped.fields {
            let column = existing.column(table, &field.column.name);
            if let Some(mut fault) = compare_column(mapped, field, table, column, unit.dialect()) {
                fault.place = place_of(&unit.model, &mapped.table, Some(&field.column.name));
                faults.push(fault.about(&field.column.name.text));
            }
        }
    }
    faults
}

/// What is wrong with the `column` of `table` that a field of `mapped` needs. It has no place yet.
fn compare_column(
    mapped: &Definition,
    field: &Field,
    table: &catalog::Table,
    column: Option<&catalog::Column>,
    dialect: &Dialect,
) -> Option<Diagnostic> {
    let own = &field.column;
    let name = format!("`{}.{}`", mapped.table, own.name.text);
    let error = |message| Diagnostic::error(Place::Nowhere, message).with_rule(Rule::Schema);
    let warning =
        |message| Diagnostic::warning(Place::Nowhere, message).with_rule(Rule::Nullability);

    let Some(column) = column else {
        let known = table.columns.iter().map(|it| it.name.as_str());
        let missing = error(format!("the database has no column {name}"));
        return Some(missing.suggesting(&own.name.text, known));
    };
    if !can_read(field, column, dialect) {
        let (actual, expected) = (&column.declared, field.declared_type(dialect));
        return Some(error(format!(
            "{name} is `{actual}`, but is mapped as `{expected}`"
        )));
    }

    let is_key = mapped.primary_key.iter().any(|key| key.same_as(&own.name));
    if is_key || table.kind == TableKind::View {
        None
    } else if !column.not_null && !own.nullable {
        let message = format!("{name} may be null, but is mapped as not null");
        Some(warning(message).with_help("add `not null` to the column"))
    } else if column.not_null && own.nullable && own.insertable && column.default.is_none() {
        let message = format!("{name} may not be null, but its mapping allows that");
        Some(warning(message).with_help("say so in the mapping"))
    } else {
        None
    }
}

fn kind_of(column: &catalog::Column) -> Kind {
    if column.array || !column.labels.is_empty() {
        return Kind::Unknown;
    }
    let fits = |parts: &str| parts.split(' ').any(|part| column.base_type.contains(part));
    let row = KINDS_BY_NAME.iter().find(|(parts, _)| fits(parts));
    row.map_or(Kind::Unknown, |(_, kind)| *kind)
}

/// Whether values of the field can be read from the column. In doubt they can.
fn can_read(field: &Field, column: &catalog::Column, dialect: &Dialect) -> bool {
    let is_custom = field.column.sql_type.is_some()
        || field.column.read.is_some()
        || field.ty.storage == Storage::LargeObject;
    if is_custom {
        return true;
    }
    let actual = kind_of(column);
    match field.ty.stored_kind() {
        _ if actual == Kind::Unknown => true,
        Kind::Unknown => true,
        Kind::Boolean => actual == Kind::Boolean || actual.is_numeric(),
        Kind::Uuid => matches!(actual, Kind::Uuid | Kind::Binary | Kind::Text),
        Kind::Enum => actual == Kind::Text || actual.is_numeric(),
        own if own.is_temporal() && dialect.has_loose_types => actual != Kind::Boolean,
        own if own.is_temporal() => {
            actual.is_temporal() && (own == Kind::Time) == (actual == Kind::Time)
        }
        own if own.is_integral() => {
            let is_bits = actual == Kind::Boolean && !column.base_type.contains("bool");
            actual.is_numeric() || is_bits
        }
        own if own.is_numeric() => actual == Kind::Decimal,
        own => own == actual,
    }
}

/// The property that maps a column, or else whatever maps its table.
fn place_of(model: &Model, table: &Table, column: Option<&Identifier>) -> Place {
    let mut owners = model.entities.iter().filter(|it| {
        it.table == *table || it.secondary_tables.iter().any(|own| own.table == *table)
    });
    if let Some(column) = column {
        let mut properties = owners.clone().flat_map(|it| &it.properties);
        if let Some(property) = properties.find(|it| maps_column(it, column)) {
            return Place::from(&property.location);
        }
    }
    for property in model.entities.iter().flat_map(|it| &it.properties) {
        if let Mapping::Collection(collection) = &property.mapping
            && collection.table.as_ref() == Some(table)
        {
            return Place::from(&property.location);
        }
    }
    owners
        .next()
        .map_or(Place::Nowhere, |it| Place::from(&it.location))
}

fn maps_column(property: &Property, name: &Identifier) -> bool {
    let stored = property.stored_in();
    stored
        .iter()
        .filter_map(|it| it.column())
        .any(|it| it.name.same_as(name))
}
