//! Criteria code, classic or JPA, as HQL. The Java is run as far as it builds a query, with no JVM.

mod classic_api;
mod draft;
mod host;
mod jdk_values;
mod jpa_api;
mod to_hql;

use draft::{Binding, Form, QueryId, Term};
use host::Machine;
use to_hql::Writer;

use crate::base::diagnostic::{Diagnostic, Span};
use crate::model::Model;
use crate::read::java::interpreter::statements;

/// Stands for the name being typed. To Java it is a letter.
pub const MARK: &str = "\u{1c1}";

pub struct Translation {
    pub hql: String,
    pub is_classic: bool,
    pub warnings: Vec<Diagnostic>,
    /// Spans of the HQL and of the Java, inner ones first.
    origins: Vec<(Span, Span)>,
    whole: Span,
}

impl Translation {
    /// The Java that a part of the HQL stands for.
    pub fn source_of(&self, part: Span) -> Span {
        let found = self
            .origins
            .iter()
            .find(|(hql, _)| hql.start <= part.start && part.end <= hql.end);
        let span = found.map_or(self.whole, |(hql, java)| {
            match hql.range().len() == java.range().len() {
                true => Span::new(
                    java.start + part.start - hql.start,
                    java.start + part.end - hql.start,
                ),
                false => *java,
            }
        });
        within(span, self.whole)
    }
}

/// What has been added to close the code is not in the user's text.
fn within(span: Span, whole: Span) -> Span {
    Span::new(span.start.min(whole.end), span.end.min(whole.end))
}

/// What can stand at the mark.
pub enum Offer {
    Methods(Vec<&'static str>),
    /// Whatever HQL would take at the mark in this.
    Hql(String),
}

/// Whether a text is meant as Criteria code rather than as HQL.
pub fn is_criteria(text: &str) -> bool {
    let starts = [
        "createCriteria",
        "DetachedCriteria.for",
        "getCriteriaBuilder",
        "CriteriaBuilder",
        "CriteriaQuery<",
        ".createTupleQuery(",
    ];
    let outside_strings: String = text.split(['"', '\'']).step_by(2).collect();
    starts.iter().any(|start| outside_strings.contains(start))
        || outside_strings.contains(".from(") && outside_strings.contains(".class")
}

pub fn translate(java: &str, model: &Model) -> Result<Translation, Box<Diagnostic>> {
    let (mut machine, whole) = (Machine::new(model), Span::new(0, java.len()));
    for statement in statements::statements(java) {
        statement
            .and_then(|code| machine.run(&code))
            .map_err(|mut fault| {
                fault.place = within(fault.span().unwrap_or(whole), whole).into();
                fault
            })?;
    }
    if let Some(closer) = statements::closers(java).chars().next() {
        return Err(Box::new(Diagnostic::error(
            Span::new(java.len(), java.len()),
            format!("a `{closer}` is missing here"),
        )));
    }
    let query = outermost(&machine).ok_or_else(|| {
        let help = "start with `session.createCriteria(…)`, or with `cb.createQuery(…)` and `from`";
        Diagnostic::error(whole, "this code builds no query").with_help(help)
    })?;
    let mut writer = Writer::new(&machine.draft);
    writer.query(query);
    if writer.is_endless {
        return Err(Box::new(Diagnostic::error(
            whole,
            "this query holds itself, or is too large",
        )));
    }
    let (hql, origins, is_classic) = (
        writer.text,
        writer.origins,
        machine.draft.queries[query].is_classic,
    );
    Ok(Translation {
        hql,
        is_classic,
        warnings: machine.warnings,
        origins,
        whole,
    })
}

/// The query that the code runs, or else the last that it builds.
fn outermost(machine: &Machine<'_>) -> Option<QueryId> {
    let draft = &machine.draft;
    let is_whole = |id: &QueryId| {
        let query = &draft.queries[*id];
        !query.is_inner
            && (query.compound.is_some()
                || query.target.is_some()
                || draft.sources_of(*id).next().is_some())
    };
    machine
        .result
        .filter(is_whole)
        .or_else(|| (0..draft.queries.len()).rfind(is_whole))
}

/// `java` holds the mark. The code after the mark's statement matters too, but it may not parse
/// until that is finished.
pub fn complete(java: &str, model: &Model) -> Option<Offer> {
    let end = java.find(MARK)? + MARK.len();
    let (before, after) = java.split_at(end);
    let is_name =
        !statements::closers(before).starts_with('"') && !before.ends_with(&format!("_.{MARK}"));
    let call = if is_name && before.ends_with(&format!(".{MARK}")) && !after.starts_with('(') {
        "()"
    } else {
        ""
    };
    [after, ""]
        .into_iter()
        .find_map(|after| offer(&format!("{before}{call}{after}"), model))
}

fn offer(java: &str, model: &Model) -> Option<Offer> {
    let mut machine = Machine::new(model);
    statements::statements(java)
        .iter()
        .flatten()
        .for_each(|code| _ = machine.run(code));
    if !machine.offers.is_empty() {
        return Some(Offer::Methods(machine.offers));
    }
    let written = |machine: &Machine<'_>, query: QueryId| {
        let mut writer = Writer::new(&machine.draft);
        writer.query(query);
        Some(writer.text).filter(|hql| hql.contains(MARK))
    };
    let queries = outermost(&machine)
        .into_iter()
        .chain((0..machine.draft.queries.len()).rev());
    if let Some(hql) = queries
        .into_iter()
        .find_map(|query| written(&machine, query))
    {
        return Some(Offer::Hql(hql));
    }
    // The path is not part of a query yet, so it is tried in the one that it belongs to.
    let (path, query) = machine.probe.take()?;
    let query = query.or(outermost(&machine))?;
    let path = Term::new(
        Form::Scoped(machine.draft.sources_of(query).next()?, path),
        Span::default(),
    );
    machine.draft.queries[query].filter.push(Term::of(
        "$0 is null",
        Binding::Test,
        vec![path],
        Span::default(),
    ));
    written(&machine, query).map(Offer::Hql)
}
