//! Cells as JSON. It is written without serde, so that numbers keep their exact digits.

use std::fmt::Write;

use super::cell::{Cell, Elements};
use crate::model::value::Value;
use crate::model::{CollectionKind, EntityId, Model};

impl Cell {
    pub fn to_json(&self, model: &Model) -> String {
        let mut json = String::new();
        self.write_json(model, &mut json);
        json
    }

    pub fn write_json(&self, model: &Model, out: &mut String) {
        match self {
            Self::Value(value) => write_value(value, out),
            Self::Entity(instance) => {
                open_entity(instance.entity, &instance.id, model, out);
                for (name, cell) in &instance.properties {
                    out.push(',');
                    write_key(name, out);
                    cell.write_json(model, out);
                }
                out.push('}');
            }
            Self::Reference(entity, id) => {
                open_entity(*entity, id, model, out);
                out.push('}');
            }
            Self::Component(members) => {
                out.push('{');
                for (position, (name, cell)) in members.iter().enumerate() {
                    if position > 0 {
                        out.push(',');
                    }
                    write_key(name, out);
                    cell.write_json(model, out);
                }
                out.push('}');
            }
            Self::Collection(elements) => write_collection(elements, model, out),
        }
    }
}

fn write_value(value: &Value, out: &mut String) {
    match value {
        Value::Text(text) => write_json_string(text, out),
        Value::Bytes(_) => write_json_string(&value.to_string(), out),
        Value::Float(float) if !float.is_finite() => write_json_string(&value.to_string(), out),
        _ => _ = write!(out, "{value}"),
    }
}

/// Starts an entity's object with its name and its id.
fn open_entity(entity: EntityId, id: &Cell, model: &Model, out: &mut String) {
    out.push_str("{\"$entity\":");
    write_json_string(&model[entity].name, out);
    out.push_str(",\"$id\":");
    id.write_json(model, out);
}

fn write_collection(elements: &Elements, model: &Model, out: &mut String) {
    let (open, close) = match elements.kind {
        CollectionKind::Map => ('{', '}'),
        _ => ('[', ']'),
    };
    out.push(open);
    for (position, (key, element)) in elements.in_order().into_iter().enumerate() {
        if position > 0 {
            out.push(',');
        }
        if let Some(key) = key {
            write_key(&key.summary(model), out);
        }
        element.write_json(model, out);
    }
    out.push(close);
}

fn write_key(name: &str, out: &mut String) {
    write_json_string(name, out);
    out.push(':');
}

/// Escapes every control character, also those that JSON would let through to a terminal.
pub fn write_json_string(text: &str, out: &mut String) {
    out.push('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => out.extend(['\\', c]),
            '\n' => out.push_str("\\n"),
            _ if c.is_control() => _ = write!(out, "\\u{:04x}", u32::from(c)),
            _ => out.push(c),
        }
    }
    out.push('"');
}
