//! What becomes of a query under another generation of Hibernate.

use crate::diagnostic::{Diagnostic, Rule, Severity, Span};
use crate::hql::{Compiled, Compiler, Language};
use crate::model::Generation;
use crate::sql::SQLITE;
use crate::workspace::Unit;

/// An error for each way in which it would break, or else a warning if it may give other rows.
pub fn changes(unit: &Unit, target: Generation, language: Language, text: &str) -> Vec<Diagnostic> {
    // On SQLite, no function is spelled differently from one generation to the next.
    let compile =
        |generation| Compiler { generation, dialect: &SQLITE, ..unit.compiler() }.compile_as(language, text, None);
    let (now, then) = (compile(unit.generation), compile(target));
    let start = text.len() - text.trim_start().len();
    let whole = Span::new(start, start + text.trim().lines().next().unwrap_or_default().len());
    if now.is_classic && target.since(6) {
        let fault = Diagnostic::error(whole, format!("Hibernate {} has no classic Criteria API", target.0));
        return vec![fault.with_help("`translate --hql` gives the same query in HQL").under(Rule::Refused)];
    }
    let is_new =
        |it: &&Diagnostic| now.diagnostics.iter().all(|known| (known.rule, &known.place) != (it.rule, &it.place));
    let broken = |it: &Diagnostic| match it.rule {
        Some(Rule::NoSelect) => Some(it.clone()),
        rule => (it.is_error() && it.span().is_some() || rule == Some(Rule::Refused))
            .then(|| Diagnostic { severity: Severity::Error, ..it.clone() }),
    };
    let mut all: Vec<Diagnostic> = then.diagnostics.iter().filter(is_new).filter_map(broken).collect();
    if let Some((what, help)) = difference(&now, &then).filter(|_| !all.iter().any(Diagnostic::is_error)) {
        all.push(
            Diagnostic::warning(whole, format!("Hibernate {} {what}", target.0)).with_help(help).under(Rule::Upgrade),
        );
    }
    all
}

fn difference(now: &Compiled, then: &Compiled) -> Option<(&'static str, String)> {
    match (now.plans.first(), then.plans.first()) {
        (Some(now), Some(then)) if now.columns.len() != then.columns.len() => {
            return Some(("selects other things for a query with no `select`", "say what to `select`".to_owned()));
        }
        (Some(now), Some(then)) if now.drops_repeats() != then.drops_repeats() => {
            let help = "write `select distinct` to see the effect now".to_owned();
            return Some(("gives each entity once, however many rows the joins make of it", help));
        }
        _ => {}
    }
    let (before, after) = (now.conditions(&SQLITE), then.conditions(&SQLITE));
    let only_in = |own: &[String], other: &[String]| {
        own.iter().find(|line| !other.contains(line)).map(|line| crate::text::clip(line, 90))
    };
    let help = match (only_in(&before, &after), only_in(&after, &before)) {
        (Some(old), Some(new)) => format!("`{old}` becomes `{new}`"),
        (Some(old), None) => format!("`{old}` is left out"),
        (None, new) => format!("`{}` is added", new?),
    };
    Some(("may give other rows, as its SQL differs", help))
}
