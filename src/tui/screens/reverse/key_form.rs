//! The form for a foreign key: the two ends of its association, and for a key that the database
//! lacks, its columns.

use std::sync::Arc;

use super::forms::{column_names, form, is_true, yes};
use super::rule_change::{Attributes, ForeignKey, RuleChange, flag, items};
use super::rules_editor::RulesEditor;
use crate::model::catalog::{Catalog, Table};
use crate::read::reveng::KeyRule;
use crate::tui::dialogs::{Form, Question};

/// The last questions, which every key has: a property and `exclude` for each end.
const END_QUESTIONS: usize = 4;

impl RulesEditor {
    /// `constraint` is the database's own; with none, the form declares a key.
    pub fn key_form(
        &self,
        table: &Table,
        constraint: Option<&str>,
        rule: Option<&KeyRule>,
    ) -> Form {
        let mut questions = match constraint {
            Some(_) => Vec::new(),
            None => self.declaring_questions(table, rule),
        };
        questions.extend(end_questions(rule));

        let name = constraint
            .or(rule.and_then(|it| it.name.as_deref()))
            .map(str::to_owned);
        let title = match &name {
            Some(name) => format!("Foreign key {name}"),
            None => "New foreign key".to_owned(),
        };
        let is_one_to_one = rule.is_some_and(|it| it.near.is_one_to_one || it.far.is_one_to_one);
        let element = rule.map(|rule| rule.location.offset);
        let (table, catalog) = (table.clone(), Arc::clone(&self.catalog));

        form(title, questions, move |answers| {
            let (declared, ends) = answers.split_at(answers.len() - END_QUESTIONS);
            let local = items(declared.first().unwrap_or(&""));
            let name = name
                .clone()
                .unwrap_or_else(|| format!("fk_{}_{}", table.id.name, local.join("_")));
            let mut key = ForeignKey {
                attributes: vec![("constraint-name", name)],
                columns: None,
                near: end(ends[0], ends[1]),
                far: end(ends[2], ends[3]),
                is_one_to_one,
            };
            if let [_, target, foreign] = declared {
                let target = find_table(&catalog, target)?;
                key.columns = Some(column_pairs(&table, &local, target, items(foreign))?);
                key.attributes.extend(reference(&table, target));
            }
            Ok(RuleChange::ForeignKey {
                table: table.id.clone(),
                element,
                key,
            })
        })
    }

    fn declaring_questions(&self, table: &Table, rule: Option<&KeyRule>) -> Vec<Question> {
        let pairs = || rule.into_iter().flat_map(|rule| &rule.columns);
        let local: Vec<&str> = pairs().map(|it| it.0.as_str()).collect();
        let foreign: Vec<&str> = pairs().filter_map(|it| it.1.as_deref()).collect();
        let target = rule
            .and_then(|rule| rule.target.as_ref())
            .map(ToString::to_string);
        let tables = &self.catalog.tables;
        vec![
            Question::new(
                "columns",
                "In this table, between commas",
                &local.join(", "),
            )
            .completing(column_names(table)),
            Question::new(
                "refer to table",
                "As it is listed",
                &target.unwrap_or_default(),
            )
            .completing(tables.iter().map(|it| self.label(it))),
            Question::new(
                "its columns",
                "Nothing for its primary key",
                &foreign.join(", "),
            )
            .completing(tables.iter().flat_map(column_names)),
        ]
    }
}

fn end_questions(rule: Option<&KeyRule>) -> [Question; END_QUESTIONS] {
    let (near, far) = rule
        .map(|it| (it.near.clone(), it.far.clone()))
        .unwrap_or_default();
    [
        Question::new(
            "to-one",
            "The property here; nothing for the default",
            near.property.as_deref().unwrap_or_default(),
        ),
        Question::new(
            "exclude it",
            "yes, to keep only the columns",
            yes(near.exclude),
        ),
        Question::new(
            "other end",
            "The set in the other entity; nothing for the default",
            far.property.as_deref().unwrap_or_default(),
        ),
        Question::new(
            "exclude it",
            "yes, for a one-way association",
            yes(far.exclude),
        ),
    ]
}

fn end(property: &str, exclude: &str) -> Attributes {
    vec![
        ("property", property.to_owned()),
        ("exclude", flag(is_true(exclude)).to_owned()),
    ]
}

/// By its name as it is listed, or in full.
fn find_table<'c>(catalog: &'c Catalog, label: &str) -> Result<&'c Table, String> {
    let is_named =
        |it: &&Table| catalog.shortened(&it.id).to_string() == label || it.id.to_string() == label;
    catalog
        .tables
        .iter()
        .find(is_named)
        .ok_or_else(|| format!("There is no table `{label}`."))
}

/// With no `foreign` columns, the key refers to the target's primary key.
fn column_pairs<'t>(
    table: &Table,
    local: &[&str],
    target: &'t Table,
    mut foreign: Vec<&'t str>,
) -> Result<Vec<[String; 2]>, String> {
    for (owner, names) in [(table, local), (target, &foreign)] {
        if let Some(name) = names.iter().find(|name| owner.column(name).is_none()) {
            return Err(format!("There is no column `{name}` in {}.", owner.id.name));
        }
    }
    if foreign.is_empty() {
        foreign = target.primary_key.iter().map(String::as_str).collect();
    }
    if local.len() != foreign.len() || local.is_empty() {
        return Err("Give as many columns as are referred to.".to_owned());
    }
    let pairs = local.iter().zip(foreign);
    Ok(pairs
        .map(|(local, foreign)| [(*local).to_owned(), foreign.to_owned()])
        .collect())
}

/// The target's catalog and schema are named only where they are not the table's own.
fn reference(table: &Table, target: &Table) -> Attributes {
    let if_other = |own: &Option<String>, theirs: &Option<String>| {
        if own == theirs {
            String::new()
        } else {
            theirs.clone().unwrap_or_default()
        }
    };
    vec![
        (
            "foreign-catalog",
            if_other(&table.id.catalog, &target.id.catalog),
        ),
        (
            "foreign-schema",
            if_other(&table.id.schema, &target.id.schema),
        ),
        ("foreign-table", target.id.name.clone()),
    ]
}
