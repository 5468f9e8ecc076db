//! What a form has asked to change in the rules.

use super::ReverseMessage;
use crate::model::catalog::Name;
use crate::read::reveng::rule_editor::{self, Editor};
use crate::tui::request::Request;

/// Attributes and their values. An empty value removes its attribute.
pub type Attributes = Vec<(&'static str, String)>;

/// A boolean attribute, which is left out when it is false.
pub fn flag(is_set: bool) -> &'static str {
    if is_set { "true" } else { "" }
}

/// The items of an answer that is a list.
pub fn items(list: &str) -> Vec<&str> {
    list.split(',')
        .map(str::trim)
        .filter(|item| !item.is_empty())
        .collect()
}

/// The rules that are nothing but attributes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RuleKind {
    SchemaSelection,
    TableFilter,
    TypeMapping,
}

impl RuleKind {
    fn element_name(self) -> &'static str {
        match self {
            Self::SchemaSelection => "schema-selection",
            Self::TableFilter => "table-filter",
            Self::TypeMapping => "sql-type",
        }
    }
}

/// An `element` is where the rule is in the file, or None for a new one.
pub enum RuleChange {
    Rule {
        kind: RuleKind,
        element: Option<usize>,
        attributes: Attributes,
    },
    Table {
        table: Name,
        class: String,
        key: PrimaryKey,
    },
    Column {
        table: Name,
        column: String,
        attributes: Attributes,
    },
    ForeignKey {
        table: Name,
        element: Option<usize>,
        key: ForeignKey,
    },
}

/// As the form has it.
pub struct PrimaryKey {
    /// Between commas.
    pub columns: String,
    pub property: String,
    pub class: String,
    pub generator: String,
    /// As `name=value`, between commas.
    pub parameters: String,
}

pub struct ForeignKey {
    pub attributes: Attributes,
    /// Local and foreign, for a key that the rule declares.
    pub columns: Option<Vec<[String; 2]>>,
    pub near: Attributes,
    pub far: Attributes,
    pub is_one_to_one: bool,
}

impl From<RuleChange> for Request {
    fn from(change: RuleChange) -> Self {
        ReverseMessage::Change(Box::new(change)).into()
    }
}

impl RuleChange {
    pub fn apply(&self, editor: &mut Editor<'_>) -> Option<()> {
        match self {
            Self::Rule {
                element: Some(element),
                attributes,
                ..
            } => rule_editor::set_all(editor.markup, *element, &borrowed(attributes)),
            Self::Rule {
                kind, attributes, ..
            } => {
                // The first filter that matches decides, so a new one goes before the others.
                let add = match kind {
                    RuleKind::TableFilter => rule_editor::prepend_rule,
                    _ => rule_editor::append_rule,
                };
                add(editor.markup, kind.element_name(), &borrowed(attributes)).map(drop)
            }
            Self::Table { table, class, key } => {
                let parameters = items(&key.parameters)
                    .into_iter()
                    .filter_map(|it| it.split_once('='));
                let key = rule_editor::Key {
                    columns: items(&key.columns),
                    property: &key.property,
                    class: &key.class,
                    generator: &key.generator,
                    parameters: parameters.collect(),
                };
                editor.table(table, class, &key)
            }
            Self::Column {
                table,
                column,
                attributes,
            } => editor.column(table, column, &borrowed(attributes)),
            Self::ForeignKey {
                table,
                element,
                key,
            } => {
                let columns = key.columns.as_ref().map(|pairs| {
                    pairs
                        .iter()
                        .map(|[local, foreign]| vec![&**local, &**foreign])
                        .collect()
                });
                let key = rule_editor::ForeignKey {
                    attributes: &borrowed(&key.attributes),
                    columns,
                    near: &borrowed(&key.near),
                    far: &borrowed(&key.far),
                    is_one_to_one: key.is_one_to_one,
                };
                editor.foreign_key(table, *element, &key)
            }
        }
    }
}

fn borrowed(attributes: &Attributes) -> Vec<(&str, &str)> {
    attributes
        .iter()
        .map(|(name, value)| (*name, value.as_str()))
        .collect()
}
