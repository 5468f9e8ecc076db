//! What becomes of a query under another version of Hibernate.

use crate::base::diagnostic::{Diagnostic, Rule, Severity, Span};
use crate::base::text::clip;
use crate::compile::hql::shape::Shape;
use crate::compile::hql::{self, Column, Compiled, Compiler, Language};
use crate::compile::sql::{Dialect, SQLITE};
use crate::model::{Difference, HibernateVersion};
use crate::workspace::Unit;

/// An error for each way in which it would break, or else a warning if it may give other rows.
pub fn changes(
    unit: &Unit,
    target: HibernateVersion,
    language: Language,
    text: &str,
) -> Vec<Diagnostic> {
    // Except on SQLite, Hibernate 6 writes every `like` differently. That matters only to a pattern
    // with a backslash, so other queries with a `like` are compared on SQLite.
    let has_plain_like = hql::tokens(text)
        .iter()
        .any(|token| token.is_any("like ilike"))
        && !text.contains('\\');
    let dialect = if has_plain_like {
        &SQLITE
    } else {
        unit.dialect()
    };
    let compile = |version| {
        Compiler {
            version,
            dialect,
            ..unit.compiler()
        }
        .compile_as(language, text, None)
    };
    let (before, after) = (compile(unit.version), compile(target));

    let first_line = first_line(text);
    let version = target.0;
    if before.is_classic && target.has(Difference::ClassicCriteriaRemoved) {
        let message = format!("Hibernate {version} has no classic Criteria API");
        let error = Diagnostic::error(first_line, message)
            .with_help("`translate --hql` gives the same query in HQL")
            .with_rule(Rule::Refused);
        return vec![error];
    }

    let mut changes = new_refusals(&before, &after);
    if !changes.iter().any(Diagnostic::is_error)
        && let Some(Change { effect, help }) =
            change_in_results(&before, &after).or_else(|| change_in_sql(&before, &after, dialect))
    {
        let warning = Diagnostic::warning(first_line, format!("Hibernate {version} {effect}"));
        changes.push(warning.with_help(help).with_rule(Rule::Upgrade));
    }
    changes
}

fn first_line(text: &str) -> Span {
    let start = text.len() - text.trim_start().len();
    let line = text.trim().lines().next().unwrap_or_default();
    Span::new(start, start + line.len())
}

/// What the new version refuses and the old one takes.
fn new_refusals(before: &Compiled, after: &Compiled) -> Vec<Diagnostic> {
    let mut refusals = Vec::new();
    for diagnostic in &after.diagnostics {
        let rule = diagnostic.rule();
        let is_same = |known: &Diagnostic| known.rule() == rule && known.place == diagnostic.place;
        if before.diagnostics.iter().any(is_same) {
            continue;
        }
        let is_error_in_query = diagnostic.is_error() && diagnostic.span().is_some();
        if rule == Some(Rule::NoSelect) {
            refusals.push(diagnostic.clone());
        } else if is_error_in_query || rule == Some(Rule::Refused) {
            refusals.push(Diagnostic {
                severity: Severity::Error,
                ..diagnostic.clone()
            });
        }
    }
    refusals
}

/// Something that the new version does differently.
struct Change {
    /// It follows "Hibernate 6" in a sentence.
    effect: &'static str,
    help: String,
}

fn change_in_results(before: &Compiled, after: &Compiled) -> Option<Change> {
    let (before, after) = (before.plans.first()?, after.plans.first()?);
    if before.columns.len() != after.columns.len() {
        return Some(Change {
            effect: "selects other things for a query with no `select`",
            help: "say what to `select`".to_owned(),
        });
    }
    if before.drops_repeats() != after.drops_repeats() {
        return Some(Change {
            effect: "gives each entity once, however many rows the joins make of it",
            help: "write `select distinct` to see the effect now".to_owned(),
        });
    }
    let mut columns = before.columns.iter().zip(&after.columns);
    let (column, _) = columns.find(|(before, after)| is_retyped(before, after))?;
    Some(Change {
        effect: "gives values of another type",
        help: format!("look at the code that reads `{}`", column.name),
    })
}

fn change_in_sql(before: &Compiled, after: &Compiled, dialect: &Dialect) -> Option<Change> {
    let (before, after) = (before.conditions(dialect), after.conditions(dialect));
    let only_in = |own: &[String], other: &[String]| {
        let line = own.iter().find(|line| !other.contains(line))?;
        Some(clip(line, 90))
    };
    let help = match (only_in(&before, &after), only_in(&after, &before)) {
        (Some(old), Some(new)) => format!("`{old}` becomes `{new}`"),
        (Some(old), None) => format!("`{old}` is left out"),
        (None, Some(new)) => format!("`{new}` is added"),
        (None, None) => return None,
    };
    Some(Change {
        effect: "may give other rows, as its SQL differs",
        help,
    })
}

fn is_retyped(before: &Column, after: &Column) -> bool {
    match (&before.shape, &after.shape) {
        (Shape::Value { ty: old, .. }, Shape::Value { ty: new, .. }) => old.kind != new.kind,
        (Shape::Lookup { entries: old, .. }, Shape::Lookup { entries: new, .. }) => old != new,
        (old, new) => matches!(old, Shape::Lookup { .. }) != matches!(new, Shape::Lookup { .. }),
    }
}
