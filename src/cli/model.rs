//! `hibernaut model`.

use std::io::{self, BufWriter, Write};

use serde_json::{Value as Json, json};

use super::arguments::ModelFormat;
use super::{Failure, say};
use crate::diagnostic::Diagnostic;
use crate::model::{EntityId, Mapping, Meta, Model, Property, Selectable};
use crate::text::{printable, width};
use crate::workspace::Unit;

pub fn print(unit: &Unit, format: ModelFormat) -> Result<(), Failure> {
    let mut out = BufWriter::new(io::stdout().lock());
    match format {
        ModelFormat::Json => writeln!(out, "{:#}", unit_json(unit))?,
        ModelFormat::Tree => unit.model.ids().try_for_each(|id| write_entity(&unit.model, id, &mut out))?,
    }
    out.flush()?;
    unit.diagnostics.iter().for_each(say);
    if unit.diagnostics.iter().any(Diagnostic::is_error) { Err(Failure::Reported) } else { Ok(()) }
}

fn write_entity(model: &Model, id: EntityId, out: &mut impl Write) -> io::Result<()> {
    let entity = &model[id];
    let parent = entity.parent.map(|parent| format!(" extends {}", model[parent].name)).unwrap_or_default();
    writeln!(out, "{}", printable(&format!("{}{parent}  ({})", entity.name, entity.table)))?;
    let mut lines = Vec::new();
    property_lines(model, &entity.properties, 1, &mut lines);
    let widest = |column: usize| lines.iter().map(|line| width(&line[column])).max().unwrap_or(0);
    let (names, types) = (widest(0), widest(1));
    for [name, label, columns] in &lines {
        let line = format!(
            "{name}{}  {label}{}  {columns}",
            " ".repeat(names - width(name)),
            " ".repeat(types - width(label))
        );
        writeln!(out, "{}", printable(line.trim_end()))?;
    }
    Ok(())
}

fn property_lines(model: &Model, properties: &[Property], depth: usize, lines: &mut Vec<[String; 3]>) {
    for property in properties {
        let is_group = matches!(property.mapping, Mapping::Component(_));
        let columns: Vec<String> = property.stored_in().iter().filter(|_| !is_group).map(ToString::to_string).collect();
        lines.push([
            format!("{}{}", "  ".repeat(depth), property.name),
            model.type_label(&property.mapping),
            columns.join(", "),
        ]);
        property_lines(model, property.mapping.members(), depth + 1, lines);
    }
}

fn unit_json(unit: &Unit) -> Json {
    let model = &unit.model;
    let query =
        |query: &crate::model::NamedQuery| json!({"name": query.name, "text": query.text, "native": query.native});
    json!({
        "configuration": unit.name,
        "hibernate": unit.generation.0,
        "naming": unit.naming,
        "entities": model.ids().map(|id| entity_json(model, id)).collect::<Json>(),
        "queries": model.queries.iter().map(query).collect::<Json>(),
        "diagnostics": unit.diagnostics.iter().map(Diagnostic::to_json).collect::<Json>(),
    })
}

fn entity_json(model: &Model, id: EntityId) -> Json {
    let entity = &model[id];
    let property = |(owner, property): (EntityId, &Property)| {
        let mut json = property_json(model, property);
        json["declaredBy"] = model[owner].name.clone().into();
        json
    };
    // The members of a `<properties>` group, and of an id that has no class, are the entity's own.
    let flattened = model.properties(id).flat_map(|(owner, group)| {
        let members =
            group.flattened().into_iter().map(move |member| (owner, Property { role: group.role, ..member.clone() }));
        members.collect::<Vec<_>>()
    });
    json!({
            "name": entity.name,
            "class": entity.class,
            "table": entity.table.name.text,
            "schema": entity.table.schema.as_ref().map(|schema| &schema.text),
            "catalog": entity.table.catalog.as_ref().map(|catalog| &catalog.text),
            "extends": entity.parent.map(|parent| &model[parent].name),
            "file": entity.location.source.name,
            "line": entity.location.line(),
    "generator": model[model.root(id)].generator.as_ref().map(|generator| {
    let (strategy, parameters) = generator.to_hbm();
    json!({"strategy": strategy, "parameters": parameters.into_iter().collect::<Json>()})
    }),
    "meta": meta_json(&entity.meta),
            "properties": flattened.map(|(owner, member)| property((owner, &member))).collect::<Json>(),
        })
}

fn property_json(model: &Model, property: &Property) -> Json {
    let stored = property.stored_in();
    let formula = |stored: &&Selectable| stored.column().is_none().then(|| stored.to_string());
    let mut json = json!({
        "name": property.name,
        "kind": property.kind_name(),
        "type": model.type_name(&property.mapping),
        "columns": stored.iter().filter_map(|stored| Some(stored.column()?.name.text.clone())).collect::<Json>(),
    });
    let members = property.mapping.members();
    let optional = [
        ("formulas", stored.iter().filter_map(formula).collect::<Json>()),
        ("properties", members.iter().map(|member| property_json(model, member)).collect()),
    ];
    for (key, list) in optional.into_iter().filter(|(_, list)| *list != json!([])) {
        json[key] = list;
    }
    if let Mapping::Collection(collection) = &property.mapping {
        json["collection"] = collection.kind.name().into();
        json["table"] = collection.table.as_ref().map(|table| table.name.text.clone()).into();
    }
    if !property.meta.is_empty() {
        json["meta"] = meta_json(&property.meta);
    }
    json
}

/// An attribute may be given more than once.
fn meta_json(meta: &[Meta]) -> Json {
    let values =
        |attribute: &str| meta.iter().filter(|m| m.attribute == attribute).map(|m| m.value.clone()).collect::<Json>();
    Json::Object(meta.iter().map(|meta| (meta.attribute.clone(), values(&meta.attribute))).collect())
}
