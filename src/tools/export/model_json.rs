//! The model as JSON: for `hibernaut model`, for templates, and for users' programs.

use serde_json::{Value as Json, json};

use super::ExportInput;
use crate::base::diagnostic::Diagnostic;
use crate::model::{EntityId, Mapping, Meta, Model, NamedQuery, Property, Role, Selectable};

impl ExportInput<'_> {
    pub fn to_json(&self) -> Json {
        json!({
            "configuration": self.name,
            "hibernate": self.version.0,
            "naming": self.naming,
            "entities": self.model.ids().map(|id| entity_json(self.model, id)).collect::<Json>(),
            "queries": self.model.queries.iter().map(query_json).collect::<Json>(),
            "diagnostics": self.diagnostics.iter().map(Diagnostic::to_json).collect::<Json>(),
        })
    }
}

fn query_json(query: &NamedQuery) -> Json {
    json!({"name": query.name, "text": query.text, "native": query.native})
}

pub fn entity_json(model: &Model, id: EntityId) -> Json {
    let entity = &model[id];

    // The members of a `<properties>` group, and of an id that has no class, are the entity's own.
    let mut properties = Vec::new();
    for (owner, group) in model.properties(id) {
        for member in group.flattened() {
            let member = Property {
                role: group.role,
                ..member.clone()
            };
            let mut json = property_json(model, &member);
            json["declaredBy"] = model[owner].name.clone().into();
            properties.push(json);
        }
    }

    let generator = model[model.root(id)].generator.as_ref().map(|generator| {
        let (strategy, parameters) = generator.to_hbm();
        json!({"strategy": strategy, "parameters": parameters.into_iter().collect::<Json>()})
    });
    let mut json = json!({
        "name": entity.name,
        "class": entity.class,
        "table": entity.table.name.text,
        "schema": entity.table.schema.as_ref().map(|schema| &schema.text),
        "catalog": entity.table.catalog.as_ref().map(|catalog| &catalog.text),
        "extends": entity.parent.map(|parent| &model[parent].name),
        "abstract": entity.is_abstract,
        "comment": entity.comment,
        "file": entity.location.source.name,
        "line": entity.location.line(),
        "generator": generator,
        "meta": meta_json(&entity.meta),
    });
    json["properties"] = properties.into();
    json
}

fn property_json(model: &Model, property: &Property) -> Json {
    let mut columns = Vec::new();
    let mut formulas = Vec::new();
    for stored in property.stored_in() {
        match stored.column() {
            Some(column) => columns.push(&column.name.text),
            None => formulas.push(stored.to_string()),
        }
    }
    let mut json = json!({
        "name": property.name,
        "kind": property.kind_name(),
        "type": model.type_name(&property.mapping),
        "columns": columns,
    });
    if !formulas.is_empty() {
        json["formulas"] = formulas.into();
    }

    let members = property.mapping.members();
    if !members.is_empty() {
        json["properties"] = members.iter().map(|it| property_json(model, it)).collect();
    }
    if let Mapping::Collection(collection) = &property.mapping {
        json["collection"] = collection.kind.name().into();
        json["table"] = json!(collection.table.as_ref().map(|table| &table.name.text));
    }
    if members.is_empty()
        && let Some(Selectable::Column(column)) = property.mapping.columns().first()
    {
        json["nullable"] = (column.nullable && property.role != Role::Id).into();
        if let Some(length) = column.length {
            json["length"] = length.into();
        }
        if let Some(comment) = &column.comment {
            json["comment"] = json!(comment);
        }
    }
    if !property.meta.is_empty() {
        json["meta"] = meta_json(&property.meta);
    }
    json
}

/// Each attribute has a list of values, as it may be given more than once.
fn meta_json(meta: &[Meta]) -> Json {
    let values = |attribute: &str| {
        meta.iter()
            .filter(|m| m.attribute == attribute)
            .map(|m| m.value.clone())
            .collect::<Json>()
    };
    Json::Object(
        meta.iter()
            .map(|meta| (meta.attribute.clone(), values(&meta.attribute)))
            .collect(),
    )
}
