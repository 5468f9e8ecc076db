//! `union`, `intersect` and `except`.

use super::Resolver;
use super::expression::common_type;
use super::operand::{Meaning, Operand};
use super::select::{Output, Selected};
use super::subquery::{Subquery, SubqueryItem};
use crate::base::diagnostic::Span;
use crate::compile::hql::plan::Column;
use crate::compile::hql::shape::Shape;
use crate::compile::hql::syntax::{self, Form};
use crate::compile::hql::typed::{Expr, Node, Query};
use crate::compile::sql::{Direction, JoinKind, SetKind, SetOperation, SetOperator};
use crate::model::value::Value;
use crate::model::{EntityId, Kind};

impl<'m> Resolver<'m, '_> {
    /// A set operation as the outermost query. Branches of plain values are sent as they are.
    /// Otherwise they find the keys, and the entities are joined to those.
    pub(super) fn set_statement(&mut self, query: &syntax::Query) -> Output<'m> {
        let Some(whole) = self.set_operation(query) else {
            return self.output(query, Vec::new());
        };
        let is_plain = |item: &SubqueryItem<'m>| {
            matches!(item.meaning, Meaning::Values) && item.types.len() == 1
        };
        if !whole.items.iter().all(is_plain) {
            let selected = self.select_from_set(whole, query.span);
            return self.output(query, selected);
        }

        let column = |(column, item): (usize, SubqueryItem<'m>)| Column {
            name: item.name,
            shape: Shape::Value {
                column,
                ty: item.types[0].clone(),
            },
        };
        let ctes = std::mem::take(&mut self.scope.query.ctes);
        Output {
            query: Query {
                ctes,
                ..whole.query
            },
            columns: whole.items.into_iter().enumerate().map(column).collect(),
            ..Output::default()
        }
    }

    /// Makes a set operation the source of the current query, and joins its entities to it.
    fn select_from_set(&mut self, mut whole: Subquery<'m>, span: Span) -> Vec<Selected<'m>> {
        // The order moves to the outer query, and stays inside too if a limit depends on it.
        let order = whole.query.order.clone();
        if whole.query.limit.is_none() && whole.query.offset.is_none() {
            whole.query.order.clear();
        }
        let binding = self.subquery_source(whole, JoinKind::Cross, span);
        for (position, direction) in order {
            if let Some(Value::Integer(position)) = position.as_literal() {
                let column = Node::Output(binding.source, position.unsigned_abs() as usize - 1);
                self.scope
                    .query
                    .order
                    .push((Expr::new(column, Kind::Unknown), direction));
            }
        }

        let Operand::Tuple(items) = binding.value else {
            return Vec::new();
        };
        let mut selected = Vec::new();
        for (name, mut operand) in items {
            if let Operand::Reference(entity, key) = operand {
                operand = Operand::Entity(self.joined_reference(entity, key, JoinKind::Left, span));
            }
            selected.push(Selected::unaliased(name, operand, span));
        }
        selected
    }

    pub(super) fn set_operation(&mut self, whole: &syntax::Query) -> Option<Subquery<'m>> {
        let set = whole.set.as_deref()?;
        let left = self.flat_query(&set.left);
        let right = self.flat_query(&set.right);
        self.combine(left?, set.operator, right?, whole)
    }

    /// Two resolved branches, with the order and the limits of `whole`.
    pub(super) fn combine(
        &mut self,
        mut left: Subquery<'m>,
        operator: SetOperator,
        mut right: Subquery<'m>,
        whole: &syntax::Query,
    ) -> Option<Subquery<'m>> {
        let (width, other_width) = (left.query.columns.len(), right.query.columns.len());
        if width != other_width {
            let keyword = operator.kind.keyword();
            let message =
                format!("the branches of this `{keyword}` have {width} and {other_width} columns");
            self.error(whole.span, message);
            return None;
        }

        let columns = self.unify_columns(&mut left.query, &mut right.query);
        let mut items = left.items;
        let mut types = columns.iter().map(|(column, _)| column.ty.clone());
        for (item, other) in items.iter_mut().zip(right.items) {
            item.types = types.by_ref().take(item.types.len()).collect();
            if let (Meaning::Entity(own), Meaning::Entity(theirs)) =
                (&mut item.meaning, other.meaning)
            {
                *own = self.common_superclass(*own, theirs, whole.span)?;
            }
        }

        let (mut query, ()) = self.nested(|resolver| resolver.limits(whole));
        query.order = self.set_order(&whole.order, &items, operator.kind)?;
        query.columns = columns;
        query.set = Some(SetOperation::boxed(left.query, operator, right.query));
        Some(Subquery { query, items })
    }

    /// Gives each pair of columns its common type, and returns the columns of the whole.
    fn unify_columns(
        &mut self,
        left: &mut Query<'m>,
        right: &mut Query<'m>,
    ) -> Vec<(Expr<'m>, Option<String>)> {
        let mut columns = Vec::new();
        for ((one, alias), (other, _)) in left.columns.iter_mut().zip(&mut right.columns) {
            let ty = common_type([&*one, &*other]);
            columns.push((one.clone().with_type(ty.clone()), alias.clone()));
            *one = self.coerce(one.clone(), &ty);
            *other = self.coerce(other.clone(), &ty);
        }
        columns
    }

    fn common_superclass(
        &mut self,
        one: EntityId,
        other: EntityId,
        span: Span,
    ) -> Option<EntityId> {
        let model = self.model;
        let shared = model.lineage(one).find(|above| model.is_a(other, *above));
        if shared.is_none() {
            let (one, other) = (&model[one].name, &model[other].name);
            self.error(
                span,
                format!("`{one}` and `{other}` have no entity above them both"),
            );
        }
        shared
    }

    /// The order of a set operation, as positions of columns from 1.
    fn set_order(
        &mut self,
        order: &[(syntax::Expr, Direction)],
        items: &[SubqueryItem<'m>],
        kind: SetKind,
    ) -> Option<Vec<(Expr<'m>, Direction)>> {
        let mut positions = Vec::new();
        for (key, direction) in order {
            let index = match &key.form {
                Form::Literal(Value::Integer(position), _) => usize::try_from(position - 1).ok(),
                _ => items
                    .iter()
                    .position(|it| it.name == key.span.of(self.text)),
            };
            let Some(index) = index.filter(|index| *index < items.len()) else {
                let keyword = kind.keyword();
                let message =
                    format!("a `{keyword}` is ordered by the alias or the position of an item");
                self.error(key.span, message);
                return None;
            };
            let before: usize = items[..index].iter().map(|item| item.types.len()).sum();
            for column in before..before + items[index].types.len() {
                positions.push((Expr::integer(column as i64 + 1), *direction));
            }
        }
        Some(positions)
    }
}
