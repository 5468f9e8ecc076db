//! Conditions.

use super::collection::PathJoins;
use super::compare::{Spanned, comparable, compare_flat};
use super::flatten::Flat;
use super::operand::{Operand, Part};
use super::{Clause, Resolver, all_of};
use crate::base::diagnostic::Span;
use crate::compile::hql::syntax::{self, Form, Like, Test};
use crate::compile::hql::typed::{Expr, Node, Query};
use crate::compile::sql::{Comparison, Function, JoinKind, Operator, Quantifier};
use crate::model::value::Value;
use crate::model::{Difference, Kind, Storage};

/// Plain columns make no difference to `exists`, and might need more tables, so they become `1`.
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
            Kind::Boolean | Kind::Unknown => native_boolean(value),
            _ => {
                self.error_about(expr.span, "is a value, where a condition is needed");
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

    /// Up to Hibernate 5, `not` turns the comparison before `any` or `all` round, and leaves the
    /// quantifier as it is.
    pub(super) fn negation(&mut self, condition: &syntax::Expr) -> Expr<'m> {
        let resolved = self.condition(condition);
        if self.version.has(Difference::NotKeepsQuantifier) || !has_quantifier(&resolved) {
            return resolved.negated();
        }
        let message = "up to Hibernate 5, `not` negates this comparison but not its `any` or `all`";
        self.warn(condition.span, message, "write it without `not`");
        negated_in_place(resolved)
    }

    /// An operand of a test. Hibernate 3 joins a to-one wherever `select` mentions it, even here.
    pub(super) fn spanned(&mut self, expr: &syntax::Expr) -> Spanned<'m> {
        let joins_to_ones = self.scope.clause == Clause::Select
            && !self.version.has(Difference::SelectConditionReadsKey);
        let operand = match self.operand(expr) {
            Operand::Attribute(attribute) if joins_to_ones && attribute.is_to_one() => {
                self.implicit_join(&attribute, JoinKind::Inner, expr.span)
            }
            other => other,
        };
        (operand, expr.span)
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
            Test::Null => self.null_test(subject, negated),
            Test::Empty => Some(exists(self.emptiness_subquery(subject)?).negated_if(!negated)),
            Test::Truth(truth) => {
                let test = not_distinct(self.condition(subject), Expr::boolean(*truth));
                Some(test.negated_if(negated))
            }
            Test::DistinctFrom(other) => {
                Some(self.not_distinct(subject, other)?.negated_if(!negated))
            }
            Test::Between(low, high) => {
                let operands = self.between_operands(subject, low, high)?;
                Some(Expr::test(Operator::Between { negated }, operands.into()))
            }
            Test::Like(like) => Some(self.like(subject, like, negated)),
            Test::In(list) => self.in_list(subject, list, negated),
            Test::MemberOf(collection) => self.member_of(subject, collection, negated),
        }
    }

    fn not_distinct(&mut self, left: &syntax::Expr, right: &syntax::Expr) -> Option<Expr<'m>> {
        let (left, right) = (self.spanned(left), self.spanned(right));
        let (left, right) = self.align(left, right)?;
        let pairs = left.into_columns().into_iter().zip(right.into_columns());
        Some(Expr::all(
            pairs.map(|(left, right)| not_distinct(left, right)),
        ))
    }

    fn between_operands(
        &mut self,
        value: &syntax::Expr,
        low: &syntax::Expr,
        high: &syntax::Expr,
    ) -> Option<[Expr<'m>; 3]> {
        let [value, low, high] = [value, low, high].map(|operand| self.spanned(operand));
        let (value, low) = self.align(value, low)?;
        let high = self.adapt(high, &value)?;
        Some(comparable([value, low, high].map(Flat::into_expr)))
    }

    fn member_of(
        &mut self,
        subject: &syntax::Expr,
        collection: &syntax::Expr,
        negated: bool,
    ) -> Option<Expr<'m>> {
        let value = self.spanned(subject);
        let joins = if self.version.has(Difference::MemberOfJoinsOutside) {
            PathJoins::InOuterQuery
        } else {
            PathJoins::InSubquery
        };
        let (query, meaning) = self.collection_subquery(collection, Part::Element, joins)?;
        self.in_rows(
            value,
            (Operand::subquery(query, meaning), collection.span),
            negated,
        )
    }

    fn comparison(
        &mut self,
        left: &syntax::Expr,
        comparison: Comparison,
        right: &syntax::Expr,
        span: Span,
    ) -> Option<Expr<'m>> {
        let is_null = |expr: &syntax::Expr| matches!(expr.form, Form::Literal(Value::Null, _));
        if comparison.is_equality() && (is_null(left) || is_null(right)) {
            if !self.version.has(Difference::EqualsNullNeverTrue) {
                let subject = if is_null(right) { left } else { right };
                return self.null_test(subject, comparison == Comparison::NotEqual);
            }
            self.warn(
                span,
                "from Hibernate 6 on, a comparison with null is never true",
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

    fn like(&mut self, subject: &syntax::Expr, like: &Like, negated: bool) -> Expr<'m> {
        let text = self.value_as(subject, Kind::Text);
        let pattern = self.value_as(&like.pattern, Kind::Text);
        self.check_like_subject(&text, subject.span);
        let operands = match &like.escape {
            Some(escape) => vec![text, pattern, self.value_as(escape, Kind::Text)],
            None if self.version.has(Difference::LiteralBackslash) => {
                vec![text, pattern.wrapped_in(Function::UnescapedPattern, [])]
            }
            // A backslash means whatever it does to the database.
            None => vec![text, pattern],
        };
        if like.ignore_case {
            Expr::call(Function::Ilike, operands, Kind::Boolean).negated_if(negated)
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
        match items.as_slice() {
            [(Operand::Attribute(collection), span)] if collection.is_collection() => {
                let elements = Operand::Each(collection.clone(), Part::Element);
                self.in_rows(value, (elements, *span), negated)
            }
            [(Operand::Subquery(..) | Operand::Each(..), _)] => {
                self.in_rows(value, items.pop()?, negated)
            }
            _ => self.in_values(value, items, negated),
        }
    }

    fn in_values(
        &mut self,
        (value, span): Spanned<'m>,
        items: Vec<Spanned<'m>>,
        negated: bool,
    ) -> Option<Expr<'m>> {
        // A literal or a parameter before `in` takes the type of the first item.
        let value = match items.first() {
            Some(first) if value.is_adaptable() && !first.0.is_parameter() => {
                self.align((value, span), first.clone())?.0
            }
            _ => self.flatten(value, span)?,
        };
        let items = all_of(items.into_iter().map(|item| {
            if let Some(parameter) = item.0.as_parameter() {
                self.parameter(&parameter.name).is_list |= value.parts.len() == 1;
            }
            self.adapt(item, &value)
        }))?;

        if value.parts.len() > 1 {
            let equals = |item| compare_flat(value.clone(), Comparison::Equal, item);
            return Some(Expr::any(items.into_iter().map(equals)).negated_if(negated));
        }
        let mut operands = Vec::with_capacity(items.len() + 1);
        operands.extend(comparable([value.into_expr()]));
        operands.extend(items.into_iter().map(Flat::into_expr));
        Some(Expr::test(Operator::In { negated }, operands))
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

fn not_distinct<'m>(left: Expr<'m>, right: Expr<'m>) -> Expr<'m> {
    Expr::call(Function::NotDistinct, vec![left, right], Kind::Boolean)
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
        _ => condition.negated(),
    }
}

/// A boolean as the database's own, whatever its column holds.
pub fn native_boolean(value: Expr<'_>) -> Expr<'_> {
    if value.ty.kind != Kind::Boolean || value.ty.storage == Storage::Native {
        return value;
    }
    let truth = Expr::literal(Value::boolean(true, &value.ty), value.ty.clone());
    value.equals(truth)
}
