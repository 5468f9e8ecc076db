//! `group by` and `order by`, and which values follow from which.

use super::Resolver;
use super::operand::Operand;
use crate::compile::hql::syntax::{self, Form};
use crate::compile::hql::typed::{Expr, Node, SourceId};
use crate::compile::sql::{Direction, Operator};
use crate::model::value::Value;
use crate::model::{Difference, Link, Mapping};

/// The values that an expression takes from rows, outside its aggregates and outside what is
/// `known`.
fn row_values<'e, 'm>(expr: &'e Expr<'m>, known: &[Expr<'m>], found: &mut Vec<&'e Expr<'m>>) {
    match &expr.node {
        _ if known.contains(expr) => {}
        // The function of a window is no aggregate of the group, though its arguments may be.
        Node::Apply(Operator::Over(_), parts) => {
            let operands = parts.iter().flat_map(|part| {
                if let Node::Apply(_, operands) = &part.node {
                    operands.as_slice()
                } else {
                    &[]
                }
            });
            operands.for_each(|operand| row_values(operand, known, found));
        }
        Node::Apply(operator, _) if operator.is_aggregate() => {}
        Node::Apply(_, operands) => operands
            .iter()
            .for_each(|operand| row_values(operand, known, found)),
        Node::Literal(_) | Node::Parameter(_) | Node::Verbatim(_) => {}
        _ => found.push(expr),
    }
}

impl<'m> Resolver<'m, '_> {
    /// A key of `group by` or `order by`. A number is the position of an item of `select`.
    pub(super) fn sort_key(&mut self, key: &syntax::Expr) -> Vec<Expr<'m>> {
        let operand = match key.form {
            Form::Literal(Value::Integer(position), _) => {
                let item = usize::try_from(position - 1)
                    .ok()
                    .and_then(|index| self.scope.items.get(index));
                let item = item.map(|(_, operand)| operand.clone());
                item.unwrap_or_else(|| {
                    self.error(key.span, format!("`select` has no item {position}"))
                })
            }
            _ => self.operand(key),
        };
        match operand {
            Operand::Attribute(attribute) if matches!(attribute.mapping, Mapping::ToOne(to_one) if matches!(to_one.link, Link::ForeignKey { .. }) && !self.joins_for_key(to_one)) => {
                self.values(&attribute)
            }
            Operand::Each(collection, part) => {
                let each = self.joined_part(&collection, part, key.span);
                self.flatten(each, key.span)
                    .map_or_else(Vec::new, |flat| flat.into_columns())
            }
            operand => self
                .flatten(operand, key.span)
                .map_or_else(Vec::new, |flat| flat.into_columns()),
        }
    }

    /// Up to Hibernate 5, the direction of a key with several columns is written once, after the
    /// last.
    pub(super) fn order_by(&mut self, key: &syntax::Expr, direction: Direction) {
        let parts = self.sort_key(key);
        let undirected = if self.version.has(Difference::DirectionOnEveryColumn) {
            0
        } else {
            parts.len().saturating_sub(1)
        };
        if undirected > 0 && direction.descending {
            let message =
                "up to Hibernate 5, `desc` applies only to the last column of this".to_owned();
            self.warn(key.span, message, "order by each of its properties");
        }
        let directions = std::iter::repeat_n(Direction::default(), undirected)
            .chain(std::iter::repeat(direction));
        self.scope
            .query
            .order
            .extend(parts.into_iter().zip(directions));
    }

    /// Whether rows that agree on `known` are all joined to one row of this source.
    pub(super) fn is_decided(&mut self, source: SourceId, known: &[Expr<'m>]) -> bool {
        let key = self.key(source);
        if !key.is_empty() && key.iter().all(|part| known.contains(part)) {
            return true;
        }
        let owner_side = self.sources[source.0].decided_by.clone();
        !owner_side.is_empty() && owner_side.iter().all(|part| self.follows(part, known))
    }

    /// Whether rows that agree on `known` agree on this value too.
    pub(super) fn follows(&mut self, value: &Expr<'m>, known: &[Expr<'m>]) -> bool {
        let mut open = Vec::new();
        row_values(value, known, &mut open);
        open.into_iter().all(|part| {
            part.source()
                .is_some_and(|source| self.is_decided(source, known))
        })
    }

    /// Grouping by an entity lets its properties be selected. SQL needs each of them listed.
    pub(super) fn complete_grouping(&mut self) {
        if self.scope.query.group.is_empty() {
            return;
        }
        let query = self.scope.query.clone();
        let mut open = Vec::new();
        let used = query
            .columns
            .iter()
            .map(|(expr, _)| expr)
            .chain(&query.having)
            .chain(query.order.iter().map(|(expr, _)| expr));
        used.for_each(|expr| row_values(expr, &query.group, &mut open));
        for value in open {
            let is_own = value
                .source()
                .is_some_and(|source| query.sources.contains(&source));
            if is_own
                && !self.scope.query.group.contains(value)
                && self.follows(value, &query.group)
            {
                self.scope.query.group.push(value.clone());
            }
        }
    }
}
