//! The mappings against the tables that a database really has.

use crate::base::diagnostic::{Diagnostic, Place, Rule};
use crate::compile::sql::{Existing, Field, Schema};
use crate::model::catalog::{self, Catalog, TableKind};
use crate::model::{Identifier, Kind, Mapping, Model, Property, Storage, Table};
use crate::workspace::Unit;

/// Parts of the names of column types, the narrower first, and the kind of value that each holds.
const TYPES: [(&str, Kind); 10] = [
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

/// Whether values of the field can be read from the column. In doubt they can.
fn fits(field: &Field, column: &catalog::Column, is_loose: bool) -> bool {
    let named = TYPES
        .iter()
        .find(|(parts, _)| parts.split(' ').any(|part| column.base_type.contains(part)));
    let held = named
        .filter(|_| !column.array && column.labels.is_empty())
        .map_or(Kind::Unknown, |(_, kind)| *kind);
    let is_declared = field.column.sql_type.is_some()
        || field.column.read.is_some()
        || field.ty.storage == Storage::LargeObject;
    match (field.ty.stored_kind(), held) {
        (Kind::Unknown, _) | (_, Kind::Unknown) => true,
        _ if is_declared => true,
        (Kind::Boolean, held) => held == Kind::Boolean || held.is_numeric(),
        (Kind::Uuid, held) => matches!(held, Kind::Uuid | Kind::Binary | Kind::Text),
        (Kind::Enum, held) => held == Kind::Text || held.is_numeric(),
        (own, held) if own.is_temporal() && is_loose => held != Kind::Boolean,
        (own, held) if own.is_temporal() => {
            held.is_temporal() && (own == Kind::Time) == (held == Kind::Time)
        }
        (own, held) if own.is_integral() => {
            held.is_numeric() || held == Kind::Boolean && !column.base_type.contains("bool")
        }
        (own, held) if own.is_numeric() => held == Kind::Decimal,
        (own, held) => own == held,
    }
}

/// The property that maps a column, or else whatever maps its table.
fn place(model: &Model, table: &Table, column: Option<&Identifier>) -> Place {
    let maps = |property: &&Property| {
        property
            .stored_in()
            .iter()
            .filter_map(|it| it.column())
            .any(|it| column.is_some_and(|name| it.name.same_as(name)))
    };
    let owners = || {
        model.entities.iter().filter(|it| {
            it.table == *table || it.secondary_tables.iter().any(|own| own.table == *table)
        })
    };
    let holds_table = |property: &&Property| matches!(&property.mapping, Mapping::Collection(it) if it.table.as_ref() == Some(table));
    let property = owners()
        .flat_map(|it| &it.properties)
        .find(maps)
        .or_else(|| {
            model
                .entities
                .iter()
                .flat_map(|it| &it.properties)
                .find(holds_table)
        });
    property
        .map(|it| &it.location)
        .or(owners().next().map(|it| &it.location))
        .map_or(Place::Nowhere, Place::from)
}

pub fn compare(unit: &Unit, catalog: &Catalog) -> Vec<Diagnostic> {
    let (schema, existing) = (
        Schema::of(&unit.model, unit.version, unit.dialect()),
        Existing::new(catalog, unit.dialect()),
    );
    let mut all = Vec::new();
    for mapped in schema.tables().filter(|it| it.table.subselect.is_none()) {
        let error = |column, message| {
            Diagnostic::error(place(&unit.model, &mapped.table, column), message)
                .under(Rule::Schema)
        };
        let Some(table) = existing.table(&mapped.table) else {
            let known = catalog.tables.iter().map(|it| it.id.name.as_str());
            all.push(
                error(
                    None,
                    format!("the database has no table `{}`", mapped.table),
                )
                .suggesting(&mapped.table.name.text, known),
            );
            continue;
        };
        for field in &mapped.fields {
            let (own, name) = (
                Some(&field.column.name),
                format!("`{}.{}`", mapped.table, field.column.name.text),
            );
            let warning = |message, help| {
                Diagnostic::warning(place(&unit.model, &mapped.table, own), message)
                    .with_help(help)
                    .under(Rule::Nullability)
            };
            let is_key = mapped
                .primary_key
                .iter()
                .any(|key| key.same_as(&field.column.name));
            all.extend(match existing.column(table, &field.column.name) {
                None => {
                    let known = table.columns.iter().map(|it| it.name.as_str());
                    Some(
                        error(own, format!("the database has no column {name}"))
                            .suggesting(&field.column.name.text, known),
                    )
                }
                Some(column) if !fits(field, column, unit.dialect().has_loose_types) => {
                    Some(error(
                        own,
                        format!(
                            "{name} is `{}`, but is mapped as `{}`",
                            column.declared,
                            field.declared_type(unit.dialect())
                        ),
                    ))
                }
                Some(_) if is_key || table.kind == TableKind::View => None,
                Some(column) if !column.not_null && !field.column.nullable => Some(warning(
                    format!("{name} may be null, but is mapped as not null"),
                    "add `not null` to the column",
                )),
                Some(column)
                    if column.not_null
                        && field.column.nullable
                        && field.column.insertable
                        && column.default.is_none() =>
                {
                    Some(warning(
                        format!("{name} may not be null, but its mapping allows that"),
                        "say so in the mapping",
                    ))
                }
                Some(_) => None,
            });
        }
    }
    all
}
