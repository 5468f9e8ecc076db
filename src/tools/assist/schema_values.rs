//! The values to suggest from the database: its schemas, tables, columns and sequences.

use std::sync::Arc;

use super::scope::Scope;
use super::scope_tables::written_schema;
use super::values::{Suggestions, unknown, words};
use super::{Format, Node, Suggestion, SuggestionKind, Unavailable};
use crate::base::text::escape_markup;
use crate::compile::sql::Existing;
use crate::model::catalog::{self, Catalog};
use crate::model::{Identifier, Table};

impl Scope<'_> {
    pub(super) fn schemas(&self) -> Suggestions {
        let catalog = self.catalog()?;
        let names = catalog.tables.iter().map(|table| table.id.namespace());
        Ok(words(names.filter(|name| !name.is_empty())))
    }

    pub(super) fn sequences(&self) -> Suggestions {
        let catalog = self.catalog()?;
        Ok(words(
            catalog.sequences.iter().map(|it| it.id.name.as_str()),
        ))
    }

    fn catalog(&self) -> Result<Arc<Catalog>, Unavailable> {
        match self.unit {
            Some(unit) => self.assistant.catalogs.fetch(unit),
            None => Err(unknown("the project has no configuration")),
        }
    }

    /// Between backticks if the database would not know it otherwise. reveng.xml names things as
    /// the catalog does.
    fn quoted_if_needed(&self, suggestion: Suggestion) -> Suggestion {
        let name = &suggestion.label;
        let is_plain = name.chars().all(|c| c.is_alphanumeric() || c == '_')
            && !name.starts_with(char::is_numeric);
        let quoted = self.format != Format::Reveng
            && (!is_plain || !self.is_found_unquoted(name) || crate::model::is_reserved(name));
        let identifier = Identifier {
            text: name.clone(),
            quoted,
        };
        let written = escape_markup(&identifier.with_backticks());
        suggestion.inserting(written, "")
    }

    /// Whether the name survives the database's folding of letter case, as a comparison of schemas
    /// would judge it.
    fn is_found_unquoted(&self, name: &str) -> bool {
        let table = catalog::Table {
            columns: vec![catalog::Column {
                name: name.to_owned(),
                ..catalog::Column::default()
            }],
            ..catalog::Table::default()
        };
        let nothing = Catalog::default();
        self.unit.is_none_or(|unit| {
            Existing::new(&nothing, unit.dialect())
                .column(&table, &Identifier::plain(name))
                .is_some()
        })
    }

    pub(super) fn tables(&self, node: Node<'_>) -> Suggestions {
        let catalog = self.catalog()?;
        let schema = written_schema(node);
        let mut tables: Vec<_> = catalog
            .tables
            .iter()
            .filter(|table| is_in(table, schema.as_ref()))
            .collect();
        tables.sort_by_key(|table| !catalog.shortened(&table.id).namespace().is_empty());
        let suggestion = |table: &catalog::Table| {
            self.quoted_if_needed(Suggestion::new(
                SuggestionKind::Table,
                &table.id.name,
                catalog.shortened(&table.id).namespace(),
            ))
        };
        Ok(tables.into_iter().map(suggestion).collect())
    }

    pub(super) fn columns(&self, table: Option<Table>) -> Suggestions {
        let table = table.ok_or_else(|| unknown("the table is not known here"))?;
        let catalog = self.catalog()?;
        let schema = table.schema.as_ref().or(table.catalog.as_ref());

        let namesakes = catalog
            .tables
            .iter()
            .filter(|it| it.id.name.eq_ignore_ascii_case(&table.name.text));
        let found = namesakes
            .filter(|it| is_in(it, schema))
            .min_by_key(|it| {
                (
                    !catalog.shortened(&it.id).namespace().is_empty(),
                    it.id.name != table.name.text,
                )
            })
            .ok_or_else(|| unknown(format!("the database has no table `{table}`")))?;
        let suggestion = |column: &catalog::Column| {
            self.quoted_if_needed(Suggestion::new(
                SuggestionKind::Column,
                &column.name,
                &column.declared,
            ))
        };
        Ok(found.columns.iter().map(suggestion).collect())
    }
}

fn is_in(table: &catalog::Table, schema: Option<&Identifier>) -> bool {
    let own = table.id.namespace();
    own.is_empty() || schema.is_none_or(|schema| schema.text.eq_ignore_ascii_case(own))
}
