//! The values that a user gives for parameters, read by the types that the query gives them.

use indexmap::IndexMap;
use serde_json::Value as Json;

use super::Lowering;
use crate::compile::hql::plan::parameter_label;
use crate::compile::hql::typed::{Reading, Slot};
use crate::compile::sql::{Bind, Expr};
use crate::model::value::Value;
use crate::model::{Kind, Type};

/// By parameter name: one text, or several for a list. `null` is null, and `"null"` the word.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Arguments(IndexMap<String, Vec<String>>);

impl Arguments {
    pub fn add(&mut self, name: &str, text: impl Into<String>) {
        self.extend(name, [text.into()]);
    }

    /// With no texts, the parameter is an empty list.
    pub fn extend(&mut self, name: &str, texts: impl IntoIterator<Item = String>) {
        self.0
            .entry(name.trim_start_matches([':', '?']).to_owned())
            .or_default()
            .extend(texts);
    }

    pub fn get(&self, name: &str) -> Option<&[String]> {
        self.0.get(name).map(Vec::as_slice)
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }
}

impl Lowering<'_, '_> {
    pub(super) fn bind(&mut self, slot: &Slot, ty: &Type) -> Expr {
        let mut binds = self.bind_list(slot, ty);
        if slot.reading == Reading::Presence {
            binds.truncate(1);
        } else if binds.len() != 1 {
            self.fault(format!(
                "`{}` takes one value, but has {}",
                parameter_label(&slot.name),
                binds.len()
            ));
        }
        binds
            .pop()
            .unwrap_or(Expr::Literal(Value::Boolean(true), Kind::Boolean))
    }

    pub(super) fn bind_list(&mut self, slot: &Slot, ty: &Type) -> Vec<Expr> {
        let label = parameter_label(&slot.name);
        let name = match &slot.reading {
            Reading::Member(path) => format!("{label}.{}", path.join(".")),
            Reading::Presence => format!("{label} is given"),
            _ => label.clone(),
        };
        let bind = |value| {
            Expr::Bind(Bind {
                name: name.clone(),
                value,
                kind: ty.stored_kind(),
            })
        };
        let Some(arguments) = self.arguments else {
            return vec![bind(Value::Null)];
        };
        let Some(texts) = arguments.0.get(&slot.name) else {
            self.fault(format!("`{label}` has no value"));
            return vec![bind(Value::Null)];
        };
        let read = |text: &String| {
            self.read(text, &slot.reading, ty)
                .unwrap_or_else(|expected| {
                    self.fault(format!("`{label}` takes {expected}, not `{text}`"));
                    Value::Null
                })
        };
        texts.iter().map(read).map(bind).collect()
    }

    fn read(&self, text: &str, reading: &Reading, ty: &Type) -> Result<Value, String> {
        let text = match (text, reading) {
            ("null", _) => return Ok(Value::Null),
            (_, Reading::Presence) => return Ok(Value::Boolean(true)),
            (_, Reading::Class(labels)) => {
                let labelled = labels
                    .iter()
                    .find(|(_, id)| Some(*id) == self.model.find(text));
                let stored = || labels.iter().find(|(label, _)| label.to_string() == text);
                return labelled
                    .or_else(stored)
                    .map(|(label, _)| label.clone())
                    .ok_or("an entity's name".to_owned());
            }
            ("\"null\"", _) => "null".to_owned(),
            (_, Reading::Whole) => text.to_owned(),
            (_, Reading::Member(path)) => {
                match member(text, path)
                    .ok_or(format!("a JSON object with `{}`", path.join(".")))?
                {
                    Json::Null => return Ok(Value::Null),
                    Json::String(text) => text,
                    other => other.to_string(),
                }
            }
        };
        Ok(Value::parse_as(&text, ty)?)
    }
}

/// An entity among the members may be given as its id, or as the `$entity` and `$id` that results
/// show.
fn member(text: &str, path: &[String]) -> Option<Json> {
    let identified = |value: &Json| value.get("$id").unwrap_or(value).clone();
    path.iter().try_fold(
        identified(&serde_json::from_str(text).ok()?),
        |owner, name| owner.get(name).map(identified),
    )
}
