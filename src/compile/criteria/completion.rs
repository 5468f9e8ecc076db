//! Completion in Criteria code. The code is run with a mark in place of the name being typed, to
//! see where the mark ends up.

use super::draft::{Draft, QueryId, Term};
use super::host::CriteriaHost;
use super::{MARK, to_hql};
use crate::base::diagnostic::Span;
use crate::model::Model;
use crate::read::java::interpreter::{Interpreter, is_in_string};

/// What can stand at the mark.
pub enum CriteriaCompletion {
    Methods(Vec<&'static str>),
    /// Whatever HQL would take at the mark in this text.
    Hql(String),
}

/// `java` holds the mark.
pub fn complete(java: &str, model: &Model) -> Option<CriteriaCompletion> {
    let (before, after) = java.split_at(java.find(MARK)? + MARK.len());
    let is_member = before.ends_with(&format!(".{MARK}")) && !is_in_string(before);
    let is_metamodel_field = before.ends_with(&format!("_.{MARK}"));
    let lacks_call = is_member && !is_metamodel_field && !after.starts_with('(');
    let call = if lacks_call { "()" } else { "" };

    // The code after the mark matters too, but it may not parse until the statement is finished.
    complete_at_mark(&format!("{before}{call}{after}"), model)
        .or_else(|| complete_at_mark(&format!("{before}{call}"), model))
}

fn complete_at_mark(java: &str, model: &Model) -> Option<CriteriaCompletion> {
    let mut host = CriteriaHost::new(model);
    Interpreter::new(&mut host).run_ignoring_errors(java);
    if !host.methods_at_mark.is_empty() {
        return Some(CriteriaCompletion::Methods(host.methods_at_mark));
    }

    let outermost = host.outermost_query();
    let mut draft = host.draft;
    let mut queries = outermost.into_iter().chain((0..draft.queries.len()).rev());
    if let Some(completion) = queries.find_map(|query| hql_with_mark(&draft, query)) {
        return Some(completion);
    }

    // The path is not part of a query yet, so it is tried in the one that it belongs to.
    let marked = host.path_at_mark?;
    let query = marked.query.or(outermost)?;
    let path = Term {
        span: Span::default(),
        ..marked.path.scoped(draft.sources_of(query).next()?)
    };
    let condition = Term::test("$0 is null", vec![path], Span::default());
    draft.queries[query].filter.push(condition);
    hql_with_mark(&draft, query)
}

fn hql_with_mark(draft: &Draft, query: QueryId) -> Option<CriteriaCompletion> {
    let hql = to_hql::write(draft, query).text;
    hql.contains(MARK).then_some(CriteriaCompletion::Hql(hql))
}
