//! The piece of HQL that a Java value stands for, and the arguments that both APIs take.

use super::MARK;
use super::draft::{JoinType, ListKind, QueryId, Term, TermKind};
use super::host::{Call, CriteriaHost, MarkedPath, Object, Spanned, Value, is_getter_result};
use super::jdk_values::scalar_to_hql;
use crate::base::diagnostic::Span;
use crate::base::names;
use crate::base::text::simple_name;
use crate::read::java::interpreter::{Outcome, flatten, jdk_constant};

/// Methods of a query that run it or tune it, and do not change its rows.
const EXECUTION_METHODS: &str = "list uniqueResult scroll getExecutableCriteria setCacheable \
    setCacheMode setCacheRegion setComment setFetchSize setFlushMode setLockMode setReadOnly \
    setTimeout addQueryHint setHint getResultList getResultStream getSingleResult \
    getSingleResultOrNull uniqueResultOptional stream executeUpdate unwrap";

pub fn is_execution_method(name: &str) -> bool {
    EXECUTION_METHODS.split(' ').any(|known| known == name)
}

impl CriteriaHost<'_> {
    pub(super) fn term(&mut self, given: &Spanned) -> Outcome<Term> {
        let span = given.span;
        Ok(match &given.value {
            Value::Null => Term::plain("null", span),
            Value::Text(text) => Term::quoted(text, span),
            Value::Scalar(scalar, origin) => Term::plain(scalar_to_hql(scalar), *origin),
            Value::Class(_) => Term::plain(self.entity_name(given)?.0, span),
            Value::External(name) => self.external(name, span),
            Value::Collection(_) => return Err(given.expected("one value")),
            Value::Object(object) => match object {
                Object::Term(term) => term.clone(),
                Object::Selection(item) | Object::Projection { item, .. } => item.term.clone(),
                Object::From(source) => Term::new(TermKind::Alias(*source), span),
                Object::Property(path) => self.property(path, span),
                Object::Query(query) => self.subquery(*query, span),
                Object::Criteria(source) => self.subquery(self.draft.sources[*source].query, span),
                Object::Distinct(_) => return Err(given.expected("one value")),
            },
        })
    }

    /// Collections and arrays stand for their items.
    pub(super) fn terms(&mut self, given: &[Spanned]) -> Outcome<Vec<Term>> {
        flatten(given).iter().map(|one| self.term(one)).collect()
    }

    pub(super) fn argument(&mut self, call: &Call<'_>, position: usize) -> Outcome<Term> {
        self.term(call.argument(position)?)
    }

    /// A list that starts with a call's arguments.
    pub(super) fn list_of(&mut self, kind: ListKind, call: &Call<'_>) -> Outcome<Term> {
        let terms = self.terms(&call.arguments)?;
        Ok(self.draft.add_list(kind, terms, call.span))
    }

    fn subquery(&mut self, query: QueryId, span: Span) -> Term {
        self.draft.queries[query].is_subquery = true;
        Term::new(TermKind::Subquery(query), span)
    }

    pub(super) fn property(&mut self, path: &str, span: Span) -> Term {
        let term = Term::new(TermKind::Property(path.to_owned()), span);
        if path.contains(MARK) {
            self.path_at_mark = Some(MarkedPath {
                path: term.clone(),
                query: None,
            });
        }
        term
    }

    /// The HQL name of the entity that a class literal or a string names, and the name's span.
    pub(super) fn entity_name(&self, given: &Spanned) -> Outcome<(String, Span)> {
        let start = given.span.start;
        let (class, span) = match &given.value {
            Value::Class(class) => (class, Span::new(start, start + class.len())),
            Value::Text(name) => return Ok((name.clone(), given.unquoted_span())),
            Value::External(name) if name.contains(MARK) => (name, given.span),
            _ => return Err(given.expected("a class, such as `Order.class`")),
        };
        let entity = self.model.entities.iter().find(|entity| {
            let own = entity.class.as_deref();
            own.is_some_and(|own| names::may_be_written_as(own, class))
        });
        Ok((entity.map_or(class, |it| &it.name).clone(), span))
    }

    /// A class's constant is left for HQL to look up. Any other value is known only when the code
    /// runs, so it becomes a parameter.
    fn external(&mut self, name: &str, span: Span) -> Term {
        if let Some(constant) = jdk_constant(name) {
            return Term::plain(scalar_to_hql(&constant), span);
        }
        let owner = simple_name(names::package_of(name));
        if owner.starts_with(char::is_uppercase) && !is_getter_result(name) {
            return Term::plain(name, span);
        }
        self.draft.add_parameter(Some(parameter_name(name)), span)
    }
}

/// `filter.getMail()` gives `filterMail`.
fn parameter_name(external: &str) -> String {
    if !external.contains('.') && !is_getter_result(external) {
        return external.to_owned();
    }
    let words: String = external
        .split('.')
        .map(|step| names::capitalised(step.trim_end_matches("()").trim_start_matches("get")))
        .collect();
    names::decapitalised(&words)
}

/// The one among a call's arguments, as a constant of either API or as Hibernate 3's number.
pub fn join_type(call: &Call<'_>) -> JoinType {
    for (join_type, constant, number) in [
        (JoinType::Left, "LEFT", "1"),
        (JoinType::Right, "RIGHT", "2"),
        (JoinType::Full, "FULL", "4"),
    ] {
        let is_number = |argument: &Spanned| argument.value.to_text().as_deref() == Some(number);
        if call.constants().any(|name| name.starts_with(constant))
            || call.arguments.iter().any(is_number)
        {
            return join_type;
        }
    }
    JoinType::Inner
}

/// For a call of `asc` or `desc`.
pub fn order_by(key: Term, call: &Call<'_>) -> Term {
    let template = if call.name == "asc" { "$0" } else { "$0 desc" };
    Term::atom(template, vec![key], call.span)
}

/// Adds the place of nulls, if the call's last constant gives one.
pub fn with_nulls(order: Term, call: &Call<'_>) -> Term {
    match call.constants().last() {
        Some("FIRST") => Term::atom("$0 nulls first", vec![order], call.span),
        Some("LAST") => Term::atom("$0 nulls last", vec![order], call.span),
        _ => order,
    }
}
