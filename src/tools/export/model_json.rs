//! The model as JSON: for `hibernaut model`, for templates, and for users' programs.

use serde_json::{Value as Json, json};

use super::Subject;
use crate::base::diagnostic::Diagnostic;
use crate::model::{EntityId, Mapping, Meta, Model, NamedQuery, Property, Role, Selectable};

impl Subject<'_> {
    pub fn to_json(&self) -> Json {
        let query = |query: &NamedQuery| json!({"name": query.name, "text": query.text, "native": query.native});
        json!({
            "configuration": self.name,
            "hibernate": self.version.0,
            "naming": self.naming,
            "entities": self.model.ids().map(|id| entity_json(self.model, id)).collect::<Json>(),
            "queries": self.model.queries.iter().map(query).collect::<Json>(),
            "diagnostics": self.diagnostics.iter().map(Diagnostic::to_json).collect::<Json>(),
        })
    }
}

pub fn entity_json(model: &Model, id: EntityId) -> Json {
    let entity = &model[id];
    let property = |(owner, property): (EntityId, &Property)| {
        let mut json = property_json(model, property);
        json["declaredBy"] = model[owner].name.clone().into();
        json
    };
    // The members of a `<properties>` group, and of an id that has no class, are the entity's own.
    let flattened = model.properties(id).flat_map(|(owner, group)| {
        let members = group.flattened().into_iter().map(move |member| {
            (
                owner,
                Property {
                    role: group.role,
                    ..member.clone()
                },
            )
        });
        members.collect::<Vec<_>>()
    });
    let generator = model[model.root(id)].generator.as_ref().map(|generator| {
        let (strategy, parameters) = generator.to_hbm();
        json!({"strategy": strategy, "parameters": parameters.into_iter().collect::<Json>()})
    });
    json!({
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
        (
            "formulas",
            stored.iter().filter_map(formula).collect::<Json>(),
        ),
        (
            "properties",
            members
                .iter()
                .map(|member| property_json(model, member))
                .collect(),
        ),
    ];
    for (key, list) in optional.into_iter().filter(|(_, list)| *list != json!([])) {
        json[key] = list;
    }
    if let Mapping::Collection(collection) = &property.mapping {
        json["collection"] = collection.kind.name().into();
        json["table"] = collection
            .table
            .as_ref()
            .map(|table| table.name.text.clone())
            .into();
    }
    if let Some(column) = property
        .mapping
        .columns()
        .first()
        .and_then(|stored| stored.column())
        .filter(|_| members.is_empty())
    {
        json["nullable"] = (column.nullable && property.role != Role::Id).into();
        for (key, fact) in [
            ("length", json!(column.length)),
            ("comment", json!(column.comment)),
        ] {
            if !fact.is_null() {
                json[key] = fact;
            }
        }
    }
    if !property.meta.is_empty() {
        json["meta"] = meta_json(&property.meta);
    }
    json
}

/// An attribute may be given more than once.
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
