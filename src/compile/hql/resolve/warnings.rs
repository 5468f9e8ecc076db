//! Warnings about queries that are valid, yet are unlikely to do what was meant or that a version
//! refuses.

use super::Resolver;
use super::compare::Flat;
use super::operand::Sort;
use crate::base::diagnostic::{Diagnostic, Rule, Span};
use crate::compile::hql::typed::{Expr, Node, SourceId};
use crate::compile::hql::version_syntax::refusal;
use crate::compile::sql::{Comparison, JoinKind, Operator};
use crate::model::{CollectionKind, Difference, Kind, Storage, Type};

/// What Hibernate 6 takes a value of this type for, where it is sure.
fn family(ty: &Type) -> Option<&'static str> {
    match ty.kind {
        Kind::Text => Some("a string"),
        Kind::Boolean if ty.storage == Storage::Native => Some("a boolean"),
        Kind::Uuid => Some("a UUID"),
        Kind::Enum if ty.stored_kind().is_numeric() => Some("a number"),
        kind if kind.is_temporal() => Some("a date or time"),
        kind if kind.is_numeric() && ty.storage == Storage::Native => Some("a number"),
        _ => None,
    }
}

impl<'m> Resolver<'m, '_> {
    /// Warns of what the versions that have the difference refuse.
    pub(super) fn refuse_since(
        &mut self,
        difference: Difference,
        span: Span,
        what: &str,
        rewrite: &str,
    ) {
        if self.version.has(difference) {
            self.report(refusal(self.version, span, what, rewrite));
        }
    }

    /// Warns of what the versions that lack the difference refuse.
    pub(super) fn refuse_before(
        &mut self,
        difference: Difference,
        span: Span,
        what: &str,
        rewrite: &str,
    ) {
        if !self.version.has(difference) {
            self.report(refusal(self.version, span, what, rewrite));
        }
    }

    /// Whether Hibernate gives it the type that we do.
    fn is_sure(&self, value: &Expr<'_>) -> bool {
        match &value.node {
            Node::Literal(literal) => !literal.is_null(),
            Node::Column(_, stored) => !self.converted.contains(&std::ptr::from_ref(*stored)),
            _ => false,
        }
    }

    /// `value`, at `span`, stands before `like`.
    pub(super) fn check_matched(&mut self, value: &Expr<'m>, span: Span) {
        if let Some(family) =
            family(&value.ty).filter(|_| value.ty.kind != Kind::Text && self.is_sure(value))
        {
            self.refuse_since(
                Difference::StrictTypes,
                span,
                &format!("`like` on {family}"),
                &format!("write `str({})`", span.of(self.text)),
            );
        }
    }

    /// `flat`, at `span`, is compared with `other`.
    pub(super) fn check_types(&mut self, flat: &Flat<'m>, other: &Flat<'m>, span: Span) {
        let ([own], [theirs]) = (flat.parts.as_slice(), other.parts.as_slice()) else {
            return;
        };
        if !self.is_sure(own) || !self.is_sure(theirs) {
            return;
        }
        match (
            &flat.sort,
            &other.sort,
            family(&own.ty).zip(family(&theirs.ty)),
        ) {
            (Sort::Entity(_), Sort::Values, _) | (Sort::Values, Sort::Entity(_), _) => {
                self.refuse_since(
                    Difference::StrictTypes,
                    span,
                    "an entity that is compared with a plain value",
                    "compare its `.id`",
                );
            }
            (Sort::Values, Sort::Values, Some((one, another))) if one != another => {
                let written = span.of(self.text).trim_matches('\'');
                let rewrite = match theirs.ty.kind {
                    _ if own.source().is_some() => "cast one to the type of the other".to_owned(),
                    Kind::Date => format!("write `date {written}`"),
                    Kind::Time => format!("write `time {written}`"),
                    Kind::Timestamp => {
                        format!(
                            "write `datetime {written}{}`",
                            if written.contains(':') { "" } else { " 00:00" }
                        )
                    }
                    Kind::Boolean => "write `true` or `false`".to_owned(),
                    Kind::Text => format!("write `'{written}'`"),
                    kind if kind.is_numeric() || kind == Kind::Enum => format!("write `{written}`"),
                    _ => "bind a parameter".to_owned(),
                };
                self.refuse_since(
                    Difference::StrictTypes,
                    span,
                    &format!("{another} that is compared with {one}"),
                    &rewrite,
                );
            }
            _ => {}
        }
    }

    /// Once all the clauses of a query are known.
    pub(super) fn advise(&mut self) {
        if !self.diagnostics.iter().any(Diagnostic::is_error) {
            self.advise_on_bags();
            self.advise_on_cross_joins();
            self.advise_on_joins_under_or();
        }
    }

    fn advise_on_bags(&mut self) {
        let bags = self.scope.bindings.iter().filter(|it| {
            it.membership
                .is_some_and(|own| own.collection.kind == CollectionKind::Bag)
        });
        let spans: Vec<Span> = bags
            .filter_map(|binding| Some(binding.fetches.as_ref()?.1))
            .collect();
        if let [first, second, ..] = spans[..] {
            let message = format!(
                "Hibernate cannot fetch the bags {} and {} at once",
                self.quote(first),
                self.quote(second)
            );
            let help = "fetch one in a second query, or map it as a set or with an order column";
            self.report(
                Diagnostic::warning(second, message)
                    .with_help(help)
                    .under(Rule::TwoBags),
            );
        }
    }

    /// The sources that a value reads, in subqueries too.
    fn read_by(&self, value: &Expr<'m>, found: &mut Vec<SourceId>) {
        match &value.node {
            Node::Apply(_, operands) => operands
                .iter()
                .for_each(|operand| self.read_by(operand, found)),
            Node::Subquery(query) => {
                let conditions = query
                    .sources
                    .iter()
                    .flat_map(|source| &self.sources[source.0].on);
                let values = query
                    .columns
                    .iter()
                    .map(|(value, _)| value)
                    .chain(&query.filter)
                    .chain(&query.having);
                values
                    .chain(conditions)
                    .for_each(|value| self.read_by(value, found));
            }
            _ => found.extend(value.source()),
        }
    }

    fn sources_of(&self, value: &Expr<'m>) -> Vec<SourceId> {
        let mut found = Vec::new();
        self.read_by(value, &mut found);
        found
    }

    fn advise_on_cross_joins(&mut self) {
        let query = &self.scope.query;
        if self.scope.listed.is_empty() {
            return;
        }
        // What a subquery's roots share with the outer query ties them together as well.
        let own = |source: &SourceId| {
            if query.sources.contains(source) {
                source.0 + 1
            } else {
                0
            }
        };
        let mut groups: Vec<usize> = (0..=self.sources.len()).collect();
        let conditions = query
            .sources
            .iter()
            .flat_map(|source| &self.sources[source.0].on)
            .chain(&query.filter)
            .chain(&query.having);
        for condition in conditions {
            let tied: Vec<usize> = self
                .sources_of(condition)
                .iter()
                .map(|source| groups[own(source)])
                .collect();
            groups
                .iter_mut()
                .filter(|group| tied.contains(group))
                .for_each(|group| *group = tied[0]);
        }
        // A group that an equality with a parameter narrows is probably meant to be one row.
        let is_pinned = |group: usize| {
            query.filter.iter().any(|condition| match &condition.node {
                Node::Apply(Operator::Compare(Comparison::Equal), sides) => {
                    sides
                        .iter()
                        .any(|side| matches!(side.node, Node::Parameter(_)))
                        && self
                            .sources_of(condition)
                            .iter()
                            .any(|source| groups[own(source)] == group)
                }
                _ => false,
            })
        };
        let mut seen: Vec<usize> = query
            .sources
            .first()
            .map(|first| groups[own(first)])
            .into_iter()
            .collect();
        let mut loose = Vec::new();
        for (source, span) in &self.scope.listed {
            let group = groups[own(source)];
            loose.extend((!seen.contains(&group) && !is_pinned(group)).then_some(*span));
            seen.push(group);
        }
        for span in loose {
            let message = format!(
                "nothing ties {} to the rest, so every row is paired with each of its",
                self.quote(span)
            );
            let help = "add a condition, or write `cross join` if that is meant";
            self.report(
                Diagnostic::warning(span, message)
                    .with_help(help)
                    .under(Rule::CrossJoin),
            );
        }
    }

    fn advise_on_joins_under_or(&mut self) {
        for (joined, span) in std::mem::take(&mut self.scope.implicit) {
            let owner = |source: &SourceId| {
                self.sources[source.0]
                    .decided_by
                    .first()
                    .and_then(Expr::source)
            };
            let needs = |value: &Expr<'m>| {
                self.sources_of(value)
                    .into_iter()
                    .any(|source| std::iter::successors(Some(source), owner).any(|it| it == joined))
            };
            let query = &self.scope.query;
            let mut users = query
                .filter
                .iter()
                .chain(query.columns.iter().map(|(value, _)| value))
                .filter(|value| needs(value))
                .peekable();
            let is_optional = |value: &Expr<'m>| matches!(&value.node, Node::Apply(Operator::Or, branches) if !branches.iter().all(needs));
            if self.sources[joined.0].kind == JoinKind::Inner
                && users.peek().is_some()
                && users.all(is_optional)
            {
                let message = format!(
                    "{} is an inner join, so rows without it are dropped though the other side of the `or` holds",
                    self.quote(span)
                );
                let help = format!(
                    "write `left join {} x`, and go through `x`",
                    span.of(self.text)
                );
                self.report(
                    Diagnostic::warning(span, message)
                        .with_help(help)
                        .under(Rule::JoinUnderOr),
                );
            }
        }
    }

    /// Where the outermost query fetches a collection, if it does.
    pub(super) fn fetched_collection(&self) -> Option<Span> {
        self.scope
            .bindings
            .iter()
            .filter(|it| it.membership.is_some())
            .find_map(|it| Some(it.fetches.as_ref()?.1))
    }
}
