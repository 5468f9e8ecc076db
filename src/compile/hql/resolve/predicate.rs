//! Conditions.

use super::compare::{Flat, Spanned, comparable, compare_flat, is_parameter, is_pliant};
use super::operand::{Attribute, Operand, Part};
use super::{Clause, Resolver};
use crate::base::diagnostic::Span;
use crate::compile::hql::syntax::{self, Form, Test};
use crate::compile::hql::typed::{Expr, Node, Query, Reading, Slot};
use crate::compile::sql::{Comparison, JoinKind, Operator, Quantifier};
use crate::model::value::Value;
use crate::model::{Difference, Kind, Link, Mapping, Storage, ToOne};

fn exists(mut query: Query<'_>) -> Expr<'_> {
    let is_plain = |(column, _): &(Expr<'_>, _)| column.source().is_some();
    if query.columns.iter().all(is_plain) && !query.distinct && query.set.is_none() {
        query.columns = vec![(Expr::integer(1), None)];
    }
    Expr::test(
        Operator::Exists,
        vec![Expr::new(Node::Subquery(Box::new(query)), Kind::Unknown)],
    )
}

impl<'m> Resolver<'m, '_> {
    /// Any expression where a truth value is needed.
    pub(super) fn condition(&mut self, expr: &syntax::Expr) -> Expr<'m> {
        let value = self.value_as(expr, Kind::Boolean);
        match value.ty.kind {
            Kind::Boolean | Kind::Unknown => native(value),
            _ => {
                self.error(
                    expr.span,
                    format!(
                        "{} is a value, where a condition is needed",
                        self.quote(expr.span)
                    ),
                );
                value
            }
        }
    }

    pub(super) fn exists(&mut self, rows: &syntax::Expr) -> Expr<'m> {
        self.rows(rows)
            .and_then(|flat| flat.query)
            .map_or_else(Expr::null, |query| exists(*query))
    }

    /// A subquery, or the elements or indices of a collection.
    fn rows(&mut self, rows: &syntax::Expr) -> Option<Flat<'m>> {
        match self.rows_operand(rows) {
            operand @ (Operand::Subquery(..) | Operand::Each(..) | Operand::Invalid) => {
                self.flatten(operand, rows.span)
            }
            _ => {
                self.error(
                    rows.span,
                    format!(
                        "expected a subquery or `elements(…)`, found {}",
                        self.quote(rows.span)
                    ),
                );
                None
            }
        }
    }

    /// Hibernate 3 joins a to-one wherever `select` mentions it, even in a condition.
    fn joined_in_select(&mut self, operand: Operand<'m>, span: Span) -> Operand<'m> {
        let joins = !self.version.has(Difference::SelectConditionReadsKey)
            && self.scope.clause == Clause::Select;
        match operand {
            Operand::Attribute(attribute)
                if joins && matches!(attribute.mapping, Mapping::ToOne(_)) =>
            {
                self.implicit_join(&attribute, JoinKind::Inner, span)
            }
            other => other,
        }
    }

    /// Up to Hibernate 5, `not` turns the comparison before `any` or `all` round, and leaves the
    /// quantifier as it is.
    pub(super) fn negation(&mut self, condition: &syntax::Expr) -> Expr<'m> {
        let resolved = self.condition(condition);
        if self.version.has(Difference::NotKeepsQuantifier) || !has_quantifier(&resolved) {
            return resolved.negated_if(true);
        }
        let message = "up to Hibernate 5, `not` negates this comparison but not its `any` or `all`"
            .to_owned();
        self.warn(condition.span, message, "write it without `not`");
        negated_in_place(resolved)
    }

    fn spanned(&mut self, expr: &syntax::Expr) -> Spanned<'m> {
        let operand = self.operand(expr);
        (self.joined_in_select(operand, expr.span), expr.span)
    }

    /// From Hibernate 6 on, a `treat` narrows only the predicate that it stands in.
    pub(super) fn test(
        &mut self,
        subject: &syntax::Expr,
        negated: bool,
        test: &Test,
        span: Span,
    ) -> Expr<'m> {
        let earlier = std::mem::take(&mut self.scope.treats);
        let predicate = self
            .bare_test(subject, negated, test, span)
            .unwrap_or_else(Expr::null);
        let own = std::mem::replace(&mut self.scope.treats, earlier);
        if own.is_empty() {
            predicate
        } else if self.version.has(Difference::TreatNarrowsCondition) {
            Expr::all(own.into_iter().map(|(_, test)| test).chain([predicate]))
        } else {
            self.scope.treats.extend(own);
            predicate
        }
    }

    fn bare_test(
        &mut self,
        subject: &syntax::Expr,
        negated: bool,
        test: &Test,
        span: Span,
    ) -> Option<Expr<'m>> {
        match test {
            Test::Compare(comparison, other) => self.comparison(subject, *comparison, other, span),
            Test::Quantified(comparison, quantifier, rows) => {
                self.quantified(subject, *comparison, *quantifier, rows)
            }
            Test::Null => self.is_null(subject, negated),
            Test::Empty => Some(exists(self.any_members(subject)?).negated_if(!negated)),
            Test::Truth(truth) => {
                let operands = vec![
                    self.condition(subject),
                    Expr::literal(Value::Boolean(*truth), Kind::Boolean),
                ];
                Some(Expr::call("not_distinct", operands, Kind::Boolean).negated_if(negated))
            }
            Test::DistinctFrom(other) => {
                let sides = (self.spanned(subject), self.spanned(other));
                let (left, right) = self.align(sides.0, sides.1)?;
                let pairs = left.into_columns().into_iter().zip(right.into_columns());
                Some(
                    Expr::all(
                        pairs.map(|(a, b)| Expr::call("not_distinct", vec![a, b], Kind::Boolean)),
                    )
                    .negated_if(!negated),
                )
            }
            Test::Between(low, high) => {
                let (value, low, high) =
                    (self.spanned(subject), self.spanned(low), self.spanned(high));
                let (value, low) = self.align(value, low)?;
                let high = self.adapt(high, &value)?;
                Some(Expr::test(
                    Operator::Between { negated },
                    comparable([value, low, high].map(Flat::into_expr)).into(),
                ))
            }
            Test::Like {
                pattern,
                escape,
                ignore_case,
            } => Some(self.like(subject, pattern, escape.as_deref(), *ignore_case, negated)),
            Test::In(list) => self.in_list(subject, list, negated),
            Test::MemberOf(collection) => {
                let value = self.spanned(subject);
                let (query, sort) = self.members(
                    collection,
                    Part::Element,
                    !self.version.has(Difference::MemberOfJoinsOutside),
                )?;
                self.in_rows(
                    value,
                    (Operand::Subquery(Box::new(query), sort), collection.span),
                    negated,
                )
            }
        }
    }

    fn comparison(
        &mut self,
        left: &syntax::Expr,
        comparison: Comparison,
        right: &syntax::Expr,
        span: Span,
    ) -> Option<Expr<'m>> {
        let is_null = |expr: &syntax::Expr| matches!(expr.form, Form::Literal(Value::Null, _));
        if matches!(comparison, Comparison::Equal | Comparison::NotEqual)
            && (is_null(left) || is_null(right))
        {
            if !self.version.has(Difference::EqualsNullNeverTrue) {
                return self.is_null(
                    if is_null(right) { left } else { right },
                    comparison == Comparison::NotEqual,
                );
            }
            self.warn(
                span,
                "from Hibernate 6 on, a comparison with null is never true".to_owned(),
                "write `is null` or `is not null`",
            );
        }
        let (left, right) = (self.spanned(left), self.spanned(right));
        Some(self.compare(left, comparison, right))
    }

    fn quantified(
        &mut self,
        value: &syntax::Expr,
        comparison: Comparison,
        quantifier: Quantifier,
        rows: &syntax::Expr,
    ) -> Option<Expr<'m>> {
        let value = self.spanned(value);
        let rows = self.rows(rows)?;
        let value = self.adapt(value, &rows)?;
        Some(Expr::test(
            Operator::Quantified(comparison, quantifier),
            vec![value.into_expr(), rows.into_expr()],
        ))
    }

    /// A component or a composite key is null if all its columns are.
    fn is_null(&mut self, subject: &syntax::Expr, negated: bool) -> Option<Expr<'m>> {
        let operand = self.operand(subject);
        let parts = match self.joined_in_select(operand, subject.span) {
            Operand::Value(Expr {
                node: Node::Parameter(slot),
                ..
            }) => {
                vec![Expr::new(
                    Node::Parameter(Slot {
                        reading: Reading::Presence,
                        ..slot
                    }),
                    Kind::Boolean,
                )]
            }
            Operand::Attribute(attribute) if let Mapping::ToOne(to_one) = attribute.mapping => {
                self.nullable_key(&attribute, to_one, subject.span, negated)
            }
            operand => self.flatten(operand, subject.span)?.into_columns(),
        };
        let tests = parts.into_iter().map(|part| part.null_test(negated));
        Some(if negated {
            Expr::any(tests)
        } else {
            Expr::all(tests)
        })
    }

    fn nullable_key(
        &mut self,
        attribute: &Attribute<'m>,
        to_one: &ToOne,
        span: Span,
        negated: bool,
    ) -> Vec<Expr<'m>> {
        let is_inverse = matches!(to_one.link, Link::OwnerId { .. }) && to_one.referenced.is_some();
        if self.version.has(Difference::NullTestJoinsTarget)
            && (is_inverse
                || matches!(
                    to_one.link,
                    Link::ForeignKey {
                        may_dangle: true,
                        ..
                    }
                ))
        {
            let target = self
                .known_join(attribute)
                .unwrap_or_else(|| self.join_to_one(attribute, to_one, None, JoinKind::Left, span));
            self.scope
                .optional
                .extend((self.scope.clause == Clause::Select).then(|| attribute.clone()));
            return self.key(target.source);
        }
        if self.joins_for_key(to_one)
            && let Some(target) = self.implicit_binding(attribute, JoinKind::Inner, span)
        {
            if !negated && self.sources[target.source.0].kind == JoinKind::Inner {
                let message = "Hibernate 7 joins this, as its entity has a restriction, so the test is never true";
                self.warn(
                    span,
                    message.to_owned(),
                    &format!(
                        "write `left join {} x`, and test `x.id`",
                        span.of(self.text)
                    ),
                );
            }
            return self.key(target.source);
        }
        if matches!(to_one.link, Link::OwnerId { constrained: false }) {
            let (outcome, path) = (if negated { "always" } else { "never" }, span.of(self.text));
            let message = format!(
                "Hibernate tests the owner's own id for this one-to-one, so the test is {outcome} true"
            );
            self.warn(
                span,
                message,
                &format!("write `left join {path} x`, and test `x.id`"),
            );
        }
        self.held_key(attribute, to_one)
    }

    fn like(
        &mut self,
        text: &syntax::Expr,
        pattern: &syntax::Expr,
        escape: Option<&syntax::Expr>,
        ignore_case: bool,
        negated: bool,
    ) -> Expr<'m> {
        let (span, text, pattern) = (
            text.span,
            self.value_as(text, Kind::Text),
            self.value_as(pattern, Kind::Text),
        );
        self.check_matched(&text, span);
        let operands = match escape {
            Some(escape) => vec![text, pattern, self.value_as(escape, Kind::Text)],
            // Earlier versions leave a backslash to mean whatever it does to the database.
            None if self.version.has(Difference::LiteralBackslash) => {
                vec![text, pattern.through("unescaped_pattern", [])]
            }
            None => vec![text, pattern],
        };
        if ignore_case {
            Expr::call("ilike", operands, Kind::Boolean).negated_if(negated)
        } else {
            Expr::test(Operator::Like { negated }, operands)
        }
    }

    fn in_list(
        &mut self,
        subject: &syntax::Expr,
        list: &[syntax::Expr],
        negated: bool,
    ) -> Option<Expr<'m>> {
        let value = self.spanned(subject);
        let mut items: Vec<Spanned<'m>> = list
            .iter()
            .map(|item| (self.rows_operand(item), item.span))
            .collect();
        match items.pop_if(|_| list.len() == 1) {
            Some((Operand::Attribute(collection), span))
                if matches!(collection.mapping, Mapping::Collection(_)) =>
            {
                return self.in_rows(
                    value,
                    (Operand::Each(collection, Part::Element), span),
                    negated,
                );
            }
            Some(rows @ (Operand::Subquery(..) | Operand::Each(..), _)) => {
                return self.in_rows(value, rows, negated);
            }
            item => items.extend(item),
        }
        let value = match items
            .first()
            .filter(|(first, _)| is_pliant(&value.0) && !is_parameter(first))
        {
            Some(first) => self.align(value, first.clone())?.0,
            None => self.flatten(value.0, value.1)?,
        };
        let mut adapted = Vec::new();
        for item in items {
            if let Operand::Value(Expr {
                node: Node::Parameter(slot),
                ..
            }) = &item.0
            {
                self.parameter(&slot.name).is_list |= value.parts.len() == 1;
            }
            adapted.push(self.adapt(item, &value));
        }
        let adapted: Vec<Flat<'m>> = adapted.into_iter().collect::<Option<_>>()?;
        if value.parts.len() > 1 {
            let alternatives = adapted
                .into_iter()
                .map(|item| compare_flat(value.clone(), Comparison::Equal, item));
            return Some(Expr::any(alternatives).negated_if(negated));
        }
        let operands = comparable([value.into_expr()])
            .into_iter()
            .chain(adapted.into_iter().map(Flat::into_expr));
        Some(Expr::test(Operator::In { negated }, operands.collect()))
    }

    fn in_rows(
        &mut self,
        value: Spanned<'m>,
        rows: Spanned<'m>,
        negated: bool,
    ) -> Option<Expr<'m>> {
        let rows = self.flatten(rows.0, rows.1)?;
        let value = self.adapt(value, &rows)?;
        Some(Expr::test(
            Operator::InQuery { negated },
            vec![value.into_expr(), rows.into_expr()],
        ))
    }
}

fn has_quantifier(condition: &Expr<'_>) -> bool {
    match &condition.node {
        Node::Apply(Operator::And | Operator::Or, parts) => parts.iter().any(has_quantifier),
        other => matches!(other, Node::Apply(Operator::Quantified(..), _)),
    }
}

fn negated_in_place(condition: Expr<'_>) -> Expr<'_> {
    match condition.node {
        Node::Apply(Operator::And, parts) => Expr::any(parts.into_iter().map(negated_in_place)),
        Node::Apply(Operator::Or, parts) => Expr::all(parts.into_iter().map(negated_in_place)),
        Node::Apply(Operator::Quantified(comparison, quantifier), sides) => Expr::test(
            Operator::Quantified(comparison.opposite(), quantifier),
            sides,
        ),
        _ => condition.negated_if(true),
    }
}

/// A boolean as the database's own, whatever its column holds.
pub fn native(value: Expr<'_>) -> Expr<'_> {
    if value.ty.kind != Kind::Boolean || value.ty.storage == Storage::Native {
        return value;
    }
    let truth = Expr::literal(Value::boolean(true, &value.ty), value.ty.clone());
    value.equals(truth)
}
