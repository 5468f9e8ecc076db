//! What becomes of a query under another version of Hibernate.

use crate::base::diagnostic::{Diagnostic, Rule, Severity, Span};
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
    // Elsewhere than on SQLite every `like` is spelled anew in 6, which matters only to a pattern
    // with a backslash.
    let is_matched = hql::tokens(text)
        .iter()
        .any(|token| token.is_any("like ilike"))
        && !text.contains('\\');
    let dialect = if is_matched { &SQLITE } else { unit.dialect() };
    let compile = |version| {
        Compiler {
            version,
            dialect,
            ..unit.compiler()
        }
        .compile_as(language, text, None)
    };
    let (now, then) = (compile(unit.version), compile(target));
    let start = text.len() - text.trim_start().len();
    let whole = Span::new(
        start,
        start + text.trim().lines().next().unwrap_or_default().len(),
    );
    if now.is_classic && target.has(Difference::ClassicCriteriaRemoved) {
        let fault = Diagnostic::error(
            whole,
            format!("Hibernate {} has no classic Criteria API", target.0),
        );
        return vec![
            fault
                .with_help("`translate --hql` gives the same query in HQL")
                .under(Rule::Refused),
        ];
    }
    let is_new = |it: &&Diagnostic| {
        now.diagnostics
            .iter()
            .all(|known| (known.rule, &known.place) != (it.rule, &it.place))
    };
    let broken = |it: &Diagnostic| match it.rule {
        Some(Rule::NoSelect) => Some(it.clone()),
        rule => (it.is_error() && it.span().is_some() || rule == Some(Rule::Refused)).then(|| {
            Diagnostic {
                severity: Severity::Error,
                ..it.clone()
            }
        }),
    };
    let mut all: Vec<Diagnostic> = then
        .diagnostics
        .iter()
        .filter(is_new)
        .filter_map(broken)
        .collect();
    if let Some((what, help)) =
        difference(&now, &then, dialect).filter(|_| !all.iter().any(Diagnostic::is_error))
    {
        all.push(
            Diagnostic::warning(whole, format!("Hibernate {} {what}", target.0))
                .with_help(help)
                .under(Rule::Upgrade),
        );
    }
    all
}

fn difference(
    now: &Compiled,
    then: &Compiled,
    dialect: &Dialect,
) -> Option<(&'static str, String)> {
    match (now.plans.first(), then.plans.first()) {
        (Some(now), Some(then)) if now.columns.len() != then.columns.len() => {
            return Some((
                "selects other things for a query with no `select`",
                "say what to `select`".to_owned(),
            ));
        }
        (Some(now), Some(then)) if now.drops_repeats() != then.drops_repeats() => {
            let help = "write `select distinct` to see the effect now".to_owned();
            return Some((
                "gives each entity once, however many rows the joins make of it",
                help,
            ));
        }
        (Some(now), Some(then))
            if let Some((column, _)) = now
                .columns
                .iter()
                .zip(&then.columns)
                .find(|(a, b)| is_retyped(a, b)) =>
        {
            return Some((
                "gives values of another type",
                format!("look at the code that reads `{}`", column.name),
            ));
        }
        _ => {}
    }
    let (before, after) = (now.conditions(dialect), then.conditions(dialect));
    let only_in = |own: &[String], other: &[String]| {
        own.iter()
            .find(|line| !other.contains(line))
            .map(|line| crate::base::text::clip(line, 90))
    };
    let help = match (only_in(&before, &after), only_in(&after, &before)) {
        (Some(old), Some(new)) => format!("`{old}` becomes `{new}`"),
        (Some(old), None) => format!("`{old}` is left out"),
        (None, new) => format!("`{}` is added", new?),
    };
    Some(("may give other rows, as its SQL differs", help))
}

fn is_retyped(now: &Column, then: &Column) -> bool {
    match (&now.shape, &then.shape) {
        (Shape::Value { ty: old, .. }, Shape::Value { ty: new, .. }) => old.kind != new.kind,
        (Shape::Lookup { entries: old, .. }, Shape::Lookup { entries: new, .. }) => old != new,
        (old, new) => matches!(old, Shape::Lookup { .. }) != matches!(new, Shape::Lookup { .. }),
    }
}
