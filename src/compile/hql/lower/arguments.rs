//! The values that a user gives for parameters, read by the types that the query gives them.

use indexmap::IndexMap;
use serde_json::Value as Json;

use super::Lowering;
use crate::compile::hql::plan::parameter_label;
use crate::compile::hql::typed::{ArgumentPart, ParameterUse};
use crate::compile::sql::{Bind, Expr};
use crate::model::value::Value;
use crate::model::{EntityId, Type};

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
    pub(super) fn bind(&mut self, parameter: &ParameterUse, ty: &Type) -> Expr {
        let mut binds = self.bind_list(parameter, ty);
        if parameter.argument_part == ArgumentPart::Presence {
            binds.truncate(1);
        } else if binds.len() != 1 {
            self.error(format!(
                "`{}` takes one value, but has {}",
                parameter_label(&parameter.name),
                binds.len()
            ));
        }
        binds.pop().unwrap_or(Expr::boolean(true))
    }

    pub(super) fn bind_list(&mut self, parameter: &ParameterUse, ty: &Type) -> Vec<Expr> {
        let label = parameter_label(&parameter.name);
        let name = match &parameter.argument_part {
            ArgumentPart::Member(path) => format!("{label}.{}", path.join(".")),
            ArgumentPart::Presence => format!("{label} is given"),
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
        let Some(texts) = arguments.0.get(&parameter.name) else {
            self.error(format!("`{label}` has no value"));
            return vec![bind(Value::Null)];
        };
        let read = |text: &String| {
            self.read(text, &parameter.argument_part, ty)
                .unwrap_or_else(|expected| {
                    self.error(format!("`{label}` takes {expected}, not `{text}`"));
                    Value::Null
                })
        };
        texts.iter().map(read).map(bind).collect()
    }

    /// An error says what was expected.
    fn read(&self, text: &str, argument_part: &ArgumentPart, ty: &Type) -> Result<Value, String> {
        let text = match (text, argument_part) {
            ("null", _) => return Ok(Value::Null),
            (_, ArgumentPart::Presence) => return Ok(Value::Boolean(true)),
            (_, ArgumentPart::Class(labels)) => {
                return self
                    .class_label(text, labels)
                    .ok_or_else(|| "an entity's name".to_owned());
            }
            ("\"null\"", _) => "null".to_owned(),
            (_, ArgumentPart::Whole) => text.to_owned(),
            (_, ArgumentPart::Member(path)) => match member(text, path) {
                None => return Err(format!("a JSON object with `{}`", path.join("."))),
                Some(Json::Null) => return Ok(Value::Null),
                Some(Json::String(text)) => text,
                Some(other) => other.to_string(),
            },
        };
        Ok(Value::parse_as(&text, ty)?)
    }

    /// The value that stands for a class, which is given by its entity's name or by that very
    /// value.
    fn class_label(&self, text: &str, labels: &[(Value, EntityId)]) -> Option<Value> {
        let entity = self.model.find(text);
        let by_name = labels.iter().find(|(_, id)| Some(*id) == entity);
        let by_value = || labels.iter().find(|(label, _)| label.to_string() == text);
        by_name.or_else(by_value).map(|(label, _)| label.clone())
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
