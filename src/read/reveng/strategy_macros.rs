//! A custom strategy: a template of macros, one for each decision. A macro that writes nothing
//! defers to the default.

use std::sync::Arc;

use minijinja::value::Serde;
use minijinja::{Captured, Environment, Value};

use crate::base::diagnostic::{Diagnostic, Location, Source};
use crate::base::template;
use crate::model::catalog::{Column, ForeignKey, Table};

const DECISIONS: [&str; 11] = [
    "exclude_table",
    "exclude_column",
    "class_name",
    "id_class_name",
    "property_name",
    "type_name",
    "to_one_name",
    "collection_name",
    "is_link_table",
    "is_one_to_one",
    "is_version",
];

/// What within a table a decision is about.
#[derive(Clone, Copy)]
pub enum Subject<'a> {
    Table,
    Column(&'a Column),
    Key(&'a ForeignKey),
}

pub struct Script<'e> {
    captured: Option<Captured<'e>>,
    macros: Vec<String>,
    pub faults: Vec<Diagnostic>,
}

impl<'e> Script<'e> {
    pub fn new(environment: &'e Environment<'e>, source: Option<&'e Arc<Source>>) -> Self {
        let mut script = Self {
            captured: None,
            macros: Vec::new(),
            faults: Vec::new(),
        };
        let Some(source) = source else { return script };
        match environment
            .template_from_named_str(&source.name, &source.text)
            .and_then(|it| it.render_captured(()))
        {
            Ok(captured) => {
                script.macros = captured
                    .state()
                    .exports()
                    .into_iter()
                    .map(str::to_owned)
                    .collect();
                script.captured = Some(captured);
            }
            Err(fault) => script
                .faults
                .push(template::diagnose(&fault, str::to_owned)),
        }
        // One that the file itself uses is a helper.
        let is_stray = |name: &&String| {
            !DECISIONS.contains(&name.as_str()) && source.text.matches(name.as_str()).count() == 1
        };
        let stray = |name: &String| {
            let at = Location::new(source, source.text.find(name).unwrap_or_default());
            Diagnostic::warning(&at, format!("`{name}` is no decision of a strategy"))
                .suggesting(name, DECISIONS)
        };
        script
            .faults
            .extend(script.macros.iter().filter(is_stray).map(stray));
        script
    }

    pub fn ask(
        &mut self,
        decision: &str,
        table: &Table,
        subject: Subject<'_>,
        default: &str,
    ) -> String {
        self.call(decision, table, subject, default.into())
            .unwrap_or_else(|| default.to_owned())
    }

    pub fn affirms(
        &mut self,
        decision: &str,
        table: &Table,
        subject: Subject<'_>,
        default: bool,
    ) -> bool {
        self.call(decision, table, subject, default.into())
            .map_or(default, |answer| answer == "true")
    }

    /// A macro that fails is reported once, and not asked again.
    fn call(
        &mut self,
        decision: &str,
        table: &Table,
        subject: Subject<'_>,
        default: Value,
    ) -> Option<String> {
        let position = self.macros.iter().position(|name| name == decision)?;
        let part = match subject {
            Subject::Table => None,
            Subject::Column(column) => Some(Value::from(Serde(column))),
            Subject::Key(key) => Some(Value::from(Serde(key))),
        };
        let arguments: Vec<Value> = [Some(Value::from(Serde(table))), part, Some(default)]
            .into_iter()
            .flatten()
            .collect();
        match self
            .captured
            .as_mut()?
            .with_state_mut(|state| state.call_macro(decision, &arguments))
        {
            Ok(answer) => Some(answer.trim().to_owned()).filter(|answer| !answer.is_empty()),
            Err(fault) => {
                let name = self.captured.as_ref()?.state().name().to_owned();
                self.macros.remove(position);
                self.faults.push(
                    template::diagnose(&fault, |_| name.clone())
                        .with_help(format!("`{decision}` is left to the default")),
                );
                None
            }
        }
    }
}
