//! Gives a query's names their meaning, and decides its joins as Hibernate would.
//!
//! An error yields an invalid operand that is silently passed along, so that each is reported once
//! and the rest of the query is still checked.

mod aggregate;
mod call_clauses;
mod cast;
mod change;
mod collection;
mod compare;
mod completion;
mod derived;
mod expression;
mod fetch;
mod flatten;
mod from;
mod function;
mod grouping;
mod join;
mod lookup;
mod null_test;
mod operand;
mod path;
mod polymorphism;
mod predicate;
mod refusals;
mod restriction;
mod select;
mod set_operation;
mod shape;
mod spliced_sql;
mod subquery;
mod temporal;
mod temporal_function;
mod warnings;

pub use from::implementors;
pub use select::Output;

use operand::{Attribute, EntityRef, JoinedCollection, Operand};
use subquery::SubqueryItem;

use super::completion::Candidate;
use super::plan::Parameter;
use super::typed::{Derived, DerivedId, Expr, Query, Source, SourceId};
use super::{Compiler, syntax};
use crate::base::diagnostic::{Diagnostic, Rule, Span};
use crate::compile::sql::Dialect;
use crate::model::{EntityId, HibernateVersion, Mapping, Model, Selectable};

/// Beyond what any database joins in one statement.
const MAX_SOURCES: usize = 2000;

pub struct Resolver<'m, 't> {
    model: &'m Model,
    version: HibernateVersion,
    dialect: &'m Dialect,
    text: &'t str,
    /// The entity that an unmapped supertype, such as `java.lang.Object`, stands for in this
    /// statement.
    polymorphic_root: Option<EntityId>,
    pub sources: Vec<Source<'m>>,
    pub derived: Vec<Derived<'m>>,
    /// The items of each of those.
    derived_items: Vec<Vec<SubqueryItem<'m>>>,
    /// The names of the mapped filters that are switched on.
    filters: &'m [String],
    /// The statement is an `update`, a `delete` or an `insert`.
    is_changing: bool,
    /// The innermost query.
    scope: Scope<'m>,
    /// The queries around it, from the outermost in.
    outer: Vec<Scope<'m>>,
    pub parameters: Vec<Parameter>,
    pub diagnostics: Vec<Diagnostic>,
    /// What could stand at the cursor, if the text has one.
    pub candidates: Vec<Candidate>,
    /// Where in the text there is a name to describe.
    pub hover_offset: Option<usize>,
    /// That name, and what it has turned out to be.
    pub hovered: Option<(Span, Referent<'m>)>,
    /// Columns whose values a user's own class converts.
    converted_columns: Vec<*const Selectable>,
}

#[derive(Clone, Copy)]
pub enum Referent<'m> {
    Entity(EntityId),
    Property(&'m Mapping),
}

/// One query or subquery while it is being resolved.
#[derive(Default)]
struct Scope<'m> {
    query: Query<'m>,
    clause: Clause,
    /// What `from` has declared, in order.
    bindings: Vec<Binding<'m>>,
    ctes: Vec<(String, DerivedId)>,
    /// The items of `select` with their aliases, for `group by` and `order by` to refer to.
    items: Vec<(Option<String>, Operand<'m>)>,
    /// Type tests that `treat` adds to the predicate being resolved.
    treats: Vec<(SourceId, Expr<'m>)>,

    /// The argument of an aggregate is being resolved.
    in_aggregate: bool,
    /// The call being resolved has an `over`, so it takes aggregates as any function does.
    is_windowed: bool,
    /// An aggregate among the items of `select` would make valid SQL.
    may_aggregate: bool,

    /// Joins that a path may go through again.
    joins: Vec<(Attribute<'m>, Binding<'m>)>,
    /// The joins made for entities that a derived source holds the keys of.
    key_joins: Vec<(Vec<Expr<'m>>, EntityRef)>,
    /// The join being made is for a dot, not for the end of a path.
    is_mid_path: bool,
    /// The entities among the items of `select` so far.
    selected_entities: Vec<SourceId>,
    /// Outer joins to the to-ones of those, which a use outside `select` makes inner joins.
    provisional_joins: Vec<SourceId>,
    /// The to-ones that conditions of outer joins have named. From Hibernate 6 on, later paths
    /// through them are outer joins too.
    outer_to_ones: Vec<Attribute<'m>>,
    /// The to-ones that the join condition being resolved has named so far.
    named_to_ones: Vec<Attribute<'m>>,

    /// The roots that follow a comma, for the warning about cross joins.
    comma_roots: Vec<(SourceId, Span)>,
    /// The joins that paths in `where` have made through keys that may be null, for the warning
    /// about `or`.
    nullable_joins: Vec<(SourceId, Span)>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Clause {
    #[default]
    From,
    Select,
    Where,
    Group,
    Having,
    Order,
}

/// A root or a join.
#[derive(Clone)]
struct Binding<'m> {
    alias: Option<String>,
    value: Operand<'m>,
    /// The first source that it brought in.
    source: SourceId,
    joined_collection: Option<JoinedCollection<'m>>,
    is_root: bool,
    fetch: Option<Fetch<'m>>,
}

/// A `join fetch`.
#[derive(Clone)]
struct Fetch<'m> {
    /// The association that it fills.
    attribute: Attribute<'m>,
    span: Span,
}

impl<'m> Binding<'m> {
    fn new(source: SourceId, value: Operand<'m>) -> Self {
        Self {
            alias: None,
            value,
            source,
            joined_collection: None,
            is_root: false,
            fetch: None,
        }
    }

    /// One that brings in no source: a joined component, or an item with an error.
    fn without_source(value: Operand<'m>) -> Self {
        Self::new(SourceId(usize::MAX), value)
    }

    /// The source of its entity, which for a many-to-many is not the first.
    fn value_source(&self) -> SourceId {
        self.value.as_entity().map_or(self.source, |it| it.source)
    }

    fn has_alias(&self, name: &str) -> bool {
        self.alias.as_deref() == Some(name)
    }
}

impl<'m, 't> Resolver<'m, 't> {
    pub fn new(compiler: Compiler<'m>, text: &'t str, polymorphic_root: Option<EntityId>) -> Self {
        Self {
            model: compiler.model,
            version: compiler.version,
            dialect: compiler.dialect,
            filters: compiler.filters,
            text,
            polymorphic_root,
            sources: Vec::new(),
            derived: Vec::new(),
            derived_items: Vec::new(),
            is_changing: false,
            scope: Scope::default(),
            outer: Vec::new(),
            parameters: Vec::new(),
            diagnostics: Vec::new(),
            candidates: Vec::new(),
            hover_offset: None,
            hovered: None,
            converted_columns: Vec::new(),
        }
    }

    /// Resolves the clauses after `select`, which the caller has dealt with.
    fn clauses_after_select(&mut self, query: &syntax::Query) {
        self.scope.clause = Clause::Where;
        if let Some(filter) = &query.filter {
            let conditions = self.condition(filter).conjuncts();
            self.scope.query.filter.extend(conditions);
        }
        self.scope.clause = Clause::Group;
        for key in &query.group {
            let parts = self.sort_key(key);
            self.scope.query.group.extend(parts);
        }
        self.scope.clause = Clause::Having;
        self.scope.query.having = query.having.as_ref().map(|having| self.condition(having));
        self.scope.clause = Clause::Order;
        for (key, direction) in &query.order {
            self.order_by(key, *direction);
        }
        self.limits(query);
        self.scope.query.distinct = query.distinct;

        self.filter_by_treats();
        self.complete_grouping();
        self.warn_of_pitfalls();
    }

    /// A `treat` that no predicate has taken narrows the whole query. A row may be of any of the
    /// classes that its source is treated as.
    fn filter_by_treats(&mut self) {
        let mut treats = std::mem::take(&mut self.scope.treats);
        treats.sort_by_key(|(source, _)| *source);
        for tests in treats.chunk_by(|(one, _), (other, _)| one == other) {
            let tests = tests.iter().map(|(_, test)| test.clone());
            self.scope.query.filter.push(Expr::any(tests));
        }
    }

    fn limits(&mut self, query: &syntax::Query) {
        self.scope.query.limit = query.limit.as_ref().map(|limit| self.row_count(limit));
        self.scope.query.offset = query.offset.as_ref().map(|offset| self.row_count(offset));
        self.scope.query.limit_is_percentage = query.limit_is_percentage;
        self.scope.query.with_ties = query.with_ties;
    }

    /// Runs `build` in a new scope, and returns the subquery that it has made there.
    fn nested<T>(&mut self, build: impl FnOnce(&mut Self) -> T) -> (Query<'m>, T) {
        self.outer.push(std::mem::take(&mut self.scope));
        let built = build(self);
        let inner = std::mem::replace(&mut self.scope, self.outer.pop().unwrap_or_default());
        (inner.query, built)
    }

    /// From the innermost out.
    fn scopes(&self) -> impl Iterator<Item = &Scope<'m>> {
        [&self.scope].into_iter().chain(self.outer.iter().rev())
    }

    /// Of this query and those around it, from the innermost out.
    fn bindings(&self) -> impl Iterator<Item = &Binding<'m>> {
        self.scopes().flat_map(|scope| &scope.bindings)
    }

    fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        if !self.diagnostics.contains(&diagnostic) {
            self.diagnostics.push(diagnostic);
        }
    }

    fn invalid(&mut self, error: Diagnostic) -> Operand<'m> {
        self.report(error);
        Operand::Invalid
    }

    fn error(&mut self, span: Span, message: impl Into<String>) -> Operand<'m> {
        self.invalid(Diagnostic::error(span, message))
    }

    /// Reports that the text at `span` is or has something: "`x` is not a collection".
    fn error_about(&mut self, span: Span, predicate: &str) -> Operand<'m> {
        self.error(span, format!("{} {predicate}", self.quote(span)))
    }

    fn warn(&mut self, span: Span, message: impl Into<String>, help: &str) {
        self.report(
            Diagnostic::warning(span, message)
                .with_help(help)
                .with_rule(Rule::Surprise),
        );
    }

    /// Notes what a name stands for, if it is the one to describe.
    fn note(&mut self, span: Span, referent: Referent<'m>) {
        if let Some(offset) = self.hover_offset
            && (span.start..=span.end).contains(&offset)
        {
            self.hovered.get_or_insert((span, referent));
        }
    }

    /// The query's text at `span`, for a message.
    fn quote(&self, span: Span) -> String {
        format!("`{}`", crate::base::text::clip(span.of(self.text), 60))
    }
}

/// All the results, if none is missing. Unlike `collect`, it goes on past a missing one, so that
/// every error is reported.
fn all_of<T>(results: impl Iterator<Item = Option<T>>) -> Option<Vec<T>> {
    let results: Vec<Option<T>> = results.collect();
    results.into_iter().collect()
}
