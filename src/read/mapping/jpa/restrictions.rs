//! What hides rows from queries: `@SQLRestriction`, `@SoftDelete` and `@Filter`.

use super::Binder;
use super::annotations::Annotated;
use crate::base::text::simple_name;
use crate::model::{Column, Filter};
use crate::read::java::Annotation;

/// `@SQLRestriction`, or `@Where` as it was before Hibernate 6.3.
pub fn restriction(annotations: &[Annotation]) -> Option<&str> {
    annotations.hibernate_text(&[("SQLRestriction", "value"), ("Where", "clause")])
}

pub fn join_table_restriction(annotations: &[Annotation]) -> Option<&str> {
    annotations.hibernate_text(&[
        ("SQLJoinTableRestriction", "value"),
        ("WhereJoinTable", "clause"),
    ])
}

pub fn filters(annotations: &[Annotation]) -> Vec<Filter> {
    let filter = |one: &Annotation| {
        Some(Filter {
            name: one.text("name")?.to_owned(),
            condition: one.text("condition").map(str::to_owned),
            location: one.location.clone(),
        })
    };
    annotations
        .each("Filter")
        .into_iter()
        .filter_map(filter)
        .collect()
}

impl Binder<'_> {
    /// One condition for a restriction and a `@SoftDelete`, either of which may be absent.
    pub(super) fn visible_rows(
        &self,
        restriction: Option<&str>,
        soft_delete: Option<&Annotation>,
    ) -> Option<String> {
        match (restriction, soft_delete.map(|it| self.not_deleted(it))) {
            (Some(own), Some(not_deleted)) => Some(format!("({own}) and ({not_deleted})")),
            (Some(own), None) => Some(own.to_owned()),
            (None, not_deleted) => not_deleted,
        }
    }

    pub(super) fn soft_delete_column(&self, soft_delete: &Annotation) -> Column {
        let default_name = match soft_delete.constant("strategy") {
            Some("ACTIVE") => "active",
            _ => "deleted",
        };
        let name = soft_delete.text("columnName").unwrap_or(default_name);
        Column::named(self.context.naming.column(name))
    }

    fn not_deleted(&self, soft_delete: &Annotation) -> String {
        let column = self.soft_delete_column(soft_delete).name.text;
        let (no, yes) = match soft_delete.text("converter").map(simple_name) {
            Some("YesNoConverter") => ("'N'", "'Y'"),
            Some("TrueFalseConverter") => ("'F'", "'T'"),
            Some("NumericBooleanConverter") => ("0", "1"),
            _ => ("false", "true"),
        };
        match soft_delete.constant("strategy") {
            Some("TIMESTAMP") => format!("{column} is null"),
            Some("ACTIVE") => format!("{column} = {yes}"),
            _ => format!("{column} = {no}"),
        }
    }
}
