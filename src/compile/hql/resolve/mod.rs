//! Gives a query's names their meaning, and decides its joins as Hibernate would.
//! A fault yields an invalid operand that is silently passed along, so each is reported once and
//! the rest is checked.

mod aggregate;
mod call_clauses;
mod change;
mod collection;
mod compare;
mod completion;
mod derived;
mod expression;
mod from;
mod function;
mod grouping;
mod join;
mod operand;
mod path;
mod polymorphism;
mod predicate;
mod select;
mod shape;
mod spliced_sql;
mod temporal;
mod warnings;

pub use from::implementors;

use derived::Member;
use operand::{Attribute, Instance, Membership, Operand};

use super::completion::Candidate;
use super::plan::Parameter;
use super::typed::{Derived, DerivedId, Expr, Query, Source, SourceId};
use super::{Compiler, syntax};
use crate::base::diagnostic::{Diagnostic, Rule, Span};
use crate::compile::sql::Feature;
use crate::model::{EntityId, HibernateVersion, Mapping, Model, Selectable};

/// Beyond what any database joins in one statement.
const MAX_SOURCES: usize = 2000;

pub struct Resolver<'m, 't> {
    model: &'m Model,
    version: HibernateVersion,
    text: &'t str,
    /// The entity that an unmapped supertype, such as `java.lang.Object`, stands for in this
    /// statement.
    object: Option<EntityId>,
    pub sources: Vec<Source<'m>>,
    pub derived: Vec<Derived<'m>>,
    /// What the columns of each of those stand for.
    members: Vec<Vec<Member<'m>>>,
    /// The names of the mapped filters that are switched on.
    filters: &'m [String],
    has_statistics: bool,
    is_changing: bool,
    /// The innermost query, and those around it from the outermost in.
    scope: Scope<'m>,
    outer: Vec<Scope<'m>>,
    pub parameters: Vec<Parameter>,
    pub diagnostics: Vec<Diagnostic>,
    /// What could stand at the cursor, if the text has one.
    pub offers: Vec<Candidate>,
    /// An offset in the text, and what the name there has turned out to be.
    pub sought: Option<(usize, Option<(Span, Referent<'m>)>)>,
    /// Columns whose values a user's own class converts.
    converted: Vec<*const Selectable>,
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
    /// Joins that a path may go through again.
    joins: Vec<(Attribute<'m>, Binding<'m>)>,
    /// The items of `select`, for `group by` and `order by` to refer to.
    items: Vec<(Option<String>, Operand<'m>)>,
    /// Type tests that `treat` adds to the predicate being resolved.
    treats: Vec<(SourceId, Expr<'m>)>,
    aggregating: bool,
    /// The call being resolved has an `over`, so it takes aggregates as any function does.
    is_windowed: bool,
    common: Vec<(String, DerivedId)>,
    /// The joins made for entities that a derived source holds the keys of.
    references: Vec<(Vec<Expr<'m>>, Instance)>,
    /// An aggregate among the items of `select` would make valid SQL.
    may_aggregate: bool,
    /// The entities among the items of `select` so far, and the outer joins that came of them.
    selected: Vec<SourceId>,
    prepared: Vec<SourceId>,
    /// The to-ones that conditions of outer joins have named. From Hibernate 6 on, later paths
    /// join them likewise.
    optional: Vec<Attribute<'m>>,
    /// Those that the condition being resolved has named so far.
    named: Vec<Attribute<'m>>,
    /// The roots that follow a comma, and the joins that paths have made through keys that may be
    /// null.
    listed: Vec<(SourceId, Span)>,
    implicit: Vec<(SourceId, Span)>,
    /// The join being made is for a dot, not for the end of a path.
    is_mid_path: bool,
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
    membership: Option<Membership<'m>>,
    is_root: bool,
    /// For a fetch join: what it fills, and where it is written.
    fetches: Option<(Attribute<'m>, Span)>,
}

impl<'m> Binding<'m> {
    fn new(source: SourceId, value: Operand<'m>) -> Self {
        Self {
            alias: None,
            value,
            source,
            membership: None,
            is_root: false,
            fetches: None,
        }
    }
}

impl<'m, 't> Resolver<'m, 't> {
    pub fn new(
        Compiler {
            model,
            version,
            filters,
            dialect,
            ..
        }: Compiler<'m>,
        text: &'t str,
        object: Option<EntityId>,
    ) -> Self {
        Self {
            model,
            version,
            text,
            object,
            sources: Vec::new(),
            derived: Vec::new(),
            members: Vec::new(),
            has_statistics: dialect.has(Feature::StatisticalAggregates),
            is_changing: false,
            filters,
            scope: Scope::default(),
            outer: Vec::new(),
            parameters: Vec::new(),
            diagnostics: Vec::new(),
            offers: Vec::new(),
            sought: None,
            converted: Vec::new(),
        }
    }

    /// Resolves the clauses after `select`, which the caller has dealt with.
    fn later_clauses(&mut self, query: &syntax::Query) {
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
        // A row may be of any of the classes that its source is treated as.
        let mut treats = std::mem::take(&mut self.scope.treats);
        treats.sort_by_key(|(source, _)| source.0);
        let either =
            |tests: &[(SourceId, Expr<'m>)]| Expr::any(tests.iter().map(|(_, test)| test.clone()));
        self.scope
            .query
            .filter
            .extend(treats.chunk_by(|one, other| one.0 == other.0).map(either));
        self.complete_grouping();
        self.advise();
    }

    fn limits(&mut self, query: &syntax::Query) {
        self.scope.query.limit = query.limit.as_ref().map(|limit| self.row_count(limit));
        self.scope.query.offset = query.offset.as_ref().map(|offset| self.row_count(offset));
        (
            self.scope.query.limit_is_percentage,
            self.scope.query.keeps_ties,
        ) = (query.limit_is_percentage, query.keeps_ties);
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

    fn report(&mut self, diagnostic: Diagnostic) {
        if !self.diagnostics.contains(&diagnostic) {
            self.diagnostics.push(diagnostic);
        }
    }

    fn invalid(&mut self, fault: Diagnostic) -> Operand<'m> {
        self.report(fault);
        Operand::Invalid
    }

    fn error(&mut self, span: Span, message: String) -> Operand<'m> {
        self.invalid(Diagnostic::error(span, message))
    }

    fn warn(&mut self, span: Span, message: String, help: &str) {
        self.report(
            Diagnostic::warning(span, message)
                .with_help(help)
                .under(Rule::Surprise),
        );
    }

    fn note(&mut self, span: Span, referent: Referent<'m>) {
        if let Some((_, found)) = self
            .sought
            .as_mut()
            .filter(|(offset, _)| (span.start..=span.end).contains(offset))
        {
            found.get_or_insert((span, referent));
        }
    }

    fn quote(&self, span: Span) -> String {
        format!("`{}`", crate::base::text::clip(span.of(self.text), 60))
    }
}
