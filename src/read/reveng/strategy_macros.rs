//! A custom strategy: a template of macros, one for each decision. A macro that writes nothing
//! defers to the default.

use std::sync::Arc;

use serde::Serialize;

use crate::base::diagnostic::{Diagnostic, Location, Source};
use crate::base::template::{Jinja, Macros};
use crate::model::catalog::{Column, ForeignKey, Table};

/// The name of each `Decision`'s macro.
const MACRO_NAMES: [&str; 11] = [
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

/// What a strategy can decide about a table, or about one of its columns or keys.
#[derive(Clone, Copy)]
pub enum Decision<'a> {
    ExcludeTable,
    ExcludeColumn(&'a Column),
    ClassName,
    IdClassName,
    PropertyName(&'a Column),
    TypeName(&'a Column),
    ToOneName(&'a ForeignKey),
    CollectionName(&'a ForeignKey),
    IsLinkTable,
    IsOneToOne(&'a ForeignKey),
    IsVersion(&'a Column),
}

impl Decision<'_> {
    fn macro_name(self) -> &'static str {
        match self {
            Self::ExcludeTable => "exclude_table",
            Self::ExcludeColumn(_) => "exclude_column",
            Self::ClassName => "class_name",
            Self::IdClassName => "id_class_name",
            Self::PropertyName(_) => "property_name",
            Self::TypeName(_) => "type_name",
            Self::ToOneName(_) => "to_one_name",
            Self::CollectionName(_) => "collection_name",
            Self::IsLinkTable => "is_link_table",
            Self::IsOneToOne(_) => "is_one_to_one",
            Self::IsVersion(_) => "is_version",
        }
    }
}

/// The user's macros. With none, every decision is left to its default.
#[derive(Default)]
pub struct StrategyMacros<'e> {
    macros: Option<Macros<'e>>,
    /// Those that are defined and have not failed.
    usable: Vec<String>,
    pub diagnostics: Vec<Diagnostic>,
}

impl<'e> StrategyMacros<'e> {
    pub fn load(engine: &'e Jinja, source: &'e Arc<Source>) -> Self {
        match engine.load_macros(source) {
            Ok(macros) => {
                let usable: Vec<String> = macros.names().into_iter().map(str::to_owned).collect();
                Self {
                    diagnostics: unknown_macros(source, &usable),
                    macros: Some(macros),
                    usable,
                }
            }
            Err(error) => Self {
                diagnostics: vec![error],
                ..Self::default()
            },
        }
    }

    pub fn name(&mut self, decision: Decision<'_>, table: &Table, default: &str) -> String {
        self.call(decision, table, default)
            .unwrap_or_else(|| default.to_owned())
    }

    pub fn flag(&mut self, decision: Decision<'_>, table: &Table, default: bool) -> bool {
        self.call(decision, table, default)
            .map_or(default, |answer| answer == "true")
    }

    /// A macro that fails is reported once, and not called again.
    fn call(
        &mut self,
        decision: Decision<'_>,
        table: &Table,
        default: impl Serialize,
    ) -> Option<String> {
        let name = decision.macro_name();
        let position = self.usable.iter().position(|known| known == name)?;
        let macros = self.macros.as_mut()?;
        let answer = match decision {
            Decision::ExcludeTable
            | Decision::ClassName
            | Decision::IdClassName
            | Decision::IsLinkTable => macros.call(name, (table, default)),
            Decision::ExcludeColumn(column)
            | Decision::PropertyName(column)
            | Decision::TypeName(column)
            | Decision::IsVersion(column) => macros.call(name, (table, column, default)),
            Decision::ToOneName(key)
            | Decision::CollectionName(key)
            | Decision::IsOneToOne(key) => macros.call(name, (table, key, default)),
        };
        match answer {
            Ok(answer) if answer.trim().is_empty() => None,
            Ok(answer) => Some(answer.trim().to_owned()),
            Err(error) => {
                self.usable.remove(position);
                let help = format!("`{name}` is left to the default");
                self.diagnostics.push(error.with_help(help));
                None
            }
        }
    }
}

/// Warns of a name that is no decision's, unless the file itself uses it as a helper.
fn unknown_macros(source: &Arc<Source>, names: &[String]) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for name in names {
        if MACRO_NAMES.contains(&name.as_str()) || source.text.matches(name.as_str()).count() != 1 {
            continue;
        }
        let at = Location::new(source, source.text.find(name).unwrap_or_default());
        let warning = Diagnostic::warning(&at, format!("`{name}` is no decision of a strategy"));
        warnings.push(warning.suggesting(name, MACRO_NAMES));
    }
    warnings
}
