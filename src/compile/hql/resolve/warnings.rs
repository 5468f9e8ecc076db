//! Warnings about queries that are valid, yet are unlikely to do what was meant.

use super::Resolver;
use crate::base::diagnostic::{Diagnostic, Rule, Span};
use crate::compile::hql::typed::{Expr, Node, Query, SourceId};
use crate::compile::sql::{Comparison, JoinKind, Operator};
use crate::model::CollectionKind;

/// The sources of a query, in groups that conditions tie together.
struct Groups<'q> {
    own: &'q [SourceId],
    /// The group of each source at its position plus one. All that are not the query's own share
    /// the first entry, so two roots that are tied to an outer query count as tied to each other.
    groups: Vec<usize>,
}

impl Groups<'_> {
    fn of(&self, source: SourceId) -> usize {
        if self.own.contains(&source) {
            self.groups[source.0 + 1]
        } else {
            self.groups[0]
        }
    }

    fn tie(&mut self, sources: &[SourceId]) {
        let tied: Vec<usize> = sources.iter().map(|source| self.of(*source)).collect();
        for group in &mut self.groups {
            if tied.contains(group) {
                *group = tied[0];
            }
        }
    }
}

fn is_equality_with_parameter(condition: &Expr<'_>) -> bool {
    let Node::Apply(Operator::Compare(Comparison::Equal), sides) = &condition.node else {
        return false;
    };
    sides.iter().any(|side| side.as_parameter().is_some())
}

impl<'m> Resolver<'m, '_> {
    /// Once all the clauses of a query are known.
    pub(super) fn warn_of_pitfalls(&mut self) {
        if !self.has_errors() {
            self.warn_of_bags();
            self.warn_of_cross_joins();
            self.warn_of_joins_under_or();
        }
    }

    fn warn_of_bags(&mut self) {
        let bindings = self.scope.bindings.iter();
        let mut bags = bindings
            .filter(|it| {
                it.joined_collection
                    .is_some_and(|it| it.collection.kind == CollectionKind::Bag)
            })
            .filter_map(|it| Some(it.fetch.as_ref()?.span));
        if let (Some(first), Some(second)) = (bags.next(), bags.next()) {
            let message = format!(
                "Hibernate cannot fetch the bags {} and {} at once",
                self.quote(first),
                self.quote(second)
            );
            let help = "fetch one in a second query, or map it as a set or with an order column";
            self.report(
                Diagnostic::warning(second, message)
                    .with_help(help)
                    .with_rule(Rule::TwoBags),
            );
        }
    }

    /// Those of its joins, its `where` and its `having`.
    fn conditions_of<'q>(&'q self, query: &'q Query<'m>) -> impl Iterator<Item = &'q Expr<'m>> {
        let on = query.sources.iter().flat_map(|it| &self.sources[it.0].on);
        on.chain(&query.filter).chain(&query.having)
    }

    /// The sources that a value reads, in subqueries too.
    fn sources_of(&self, value: &Expr<'m>) -> Vec<SourceId> {
        let mut found = Vec::new();
        self.gather_sources(value, &mut found);
        found
    }

    fn gather_sources(&self, value: &Expr<'m>, found: &mut Vec<SourceId>) {
        found.extend(value.source());
        for operand in value.operands() {
            self.gather_sources(operand, found);
        }
        if let Node::Subquery(query) = &value.node {
            let columns = query.columns.iter().map(|(column, _)| column);
            for value in columns.chain(self.conditions_of(query)) {
                self.gather_sources(value, found);
            }
        }
    }

    fn warn_of_cross_joins(&mut self) {
        if self.scope.comma_roots.is_empty() {
            return;
        }
        for span in self.untied_roots() {
            let message = format!(
                "nothing ties {} to the rest, so every row is paired with each of its",
                self.quote(span)
            );
            let help = "add a condition, or write `cross join` if that is meant";
            self.report(
                Diagnostic::warning(span, message)
                    .with_help(help)
                    .with_rule(Rule::CrossJoin),
            );
        }
    }

    /// The roots after a comma that no condition ties to an earlier one.
    fn untied_roots(&self) -> Vec<Span> {
        let query = &self.scope.query;
        let mut groups = Groups {
            own: &query.sources,
            groups: (0..=self.sources.len()).collect(),
        };
        for condition in self.conditions_of(query) {
            groups.tie(&self.sources_of(condition));
        }

        let mut accepted = Vec::from_iter(query.sources.first().map(|first| groups.of(*first)));
        // A group that an equality with a parameter narrows is probably meant to be one row.
        for condition in query
            .filter
            .iter()
            .filter(|it| is_equality_with_parameter(it))
        {
            accepted.extend(
                self.sources_of(condition)
                    .into_iter()
                    .map(|it| groups.of(it)),
            );
        }
        let mut untied = Vec::new();
        for &(source, span) in &self.scope.comma_roots {
            let group = groups.of(source);
            if !accepted.contains(&group) {
                untied.push(span);
                accepted.push(group);
            }
        }
        untied
    }

    fn warn_of_joins_under_or(&mut self) {
        for (joined, span) in std::mem::take(&mut self.scope.nullable_joins) {
            if self.sources[joined.0].kind != JoinKind::Inner || !self.is_only_under_or(joined) {
                continue;
            }
            let message = format!(
                "{} is an inner join, so rows without it are dropped \
                 though the other side of the `or` holds",
                self.quote(span)
            );
            let path = span.of(self.text);
            let help = format!("write `left join {path} x`, and go through `x`");
            self.report(
                Diagnostic::warning(span, message)
                    .with_help(help)
                    .with_rule(Rule::JoinUnderOr),
            );
        }
    }

    /// Whether a join is used, and only in an `or` that has a branch without it.
    fn is_only_under_or(&self, joined: SourceId) -> bool {
        let hangs_on_join = |source: SourceId| {
            std::iter::successors(Some(source), |it| self.sources[it.0].owner())
                .any(|it| it == joined)
        };
        let needs_join = |value: &Expr<'m>| self.sources_of(value).into_iter().any(hangs_on_join);
        let may_do_without = |value: &Expr<'m>| match &value.node {
            Node::Apply(Operator::Or, branches) => !branches.iter().all(needs_join),
            _ => false,
        };

        let query = &self.scope.query;
        let columns = query.columns.iter().map(|(column, _)| column);
        let mut uses = query
            .filter
            .iter()
            .chain(columns)
            .filter(|value| needs_join(value))
            .peekable();
        uses.peek().is_some() && uses.all(may_do_without)
    }
}
