//! `group by` and `order by`, and which values follow from which.

use super::Resolver;
use super::flatten::Flat;
use super::operand::Operand;
use crate::base::diagnostic::Span;
use crate::compile::hql::syntax::{self, Form};
use crate::compile::hql::typed::{Expr, Node, SourceId};
use crate::compile::sql::{Direction, Operator};
use crate::model::value::Value;
use crate::model::{Difference, Link, Mapping};

/// Gathers the values that an expression takes from rows, outside its aggregates and outside what
/// is `known`.
fn row_values<'e, 'm>(expr: &'e Expr<'m>, known: &[Expr<'m>], found: &mut Vec<&'e Expr<'m>>) {
    match &expr.node {
        _ if known.contains(expr) => {}
        // The function of a window is no aggregate of the group, though its arguments may be.
        Node::Apply(Operator::Over(_), parts) => {
            for operand in parts.iter().flat_map(Expr::operands) {
                row_values(operand, known, found);
            }
        }
        Node::Apply(operator, _) if operator.is_aggregate() => {}
        Node::Apply(_, operands) => {
            for operand in operands {
                row_values(operand, known, found);
            }
        }
        Node::Literal(_) | Node::Parameter(_) | Node::Verbatim(_) => {}
        _ => found.push(expr),
    }
}

impl<'m> Resolver<'m, '_> {
    /// A key of `group by` or `order by`. A number is the position of an item of `select`.
    pub(super) fn sort_key(&mut self, key: &syntax::Expr) -> Vec<Expr<'m>> {
        let operand = match key.form {
            Form::Literal(Value::Integer(position), _) => self.item_at(position, key.span),
            _ => self.operand(key),
        };
        let operand = match operand {
            Operand::Attribute(attribute)
                if let Mapping::ToOne(to_one) = attribute.mapping
                    && matches!(to_one.link, Link::ForeignKey { .. })
                    && !self.joins_for_key(to_one) =>
            {
                return self.values(&attribute);
            }
            Operand::Each(collection, part) => self.joined_part(&collection, part, key.span),
            other => other,
        };
        self.flatten(operand, key.span)
            .map_or_else(Vec::new, Flat::into_columns)
    }

    /// The item of `select` at this position, counted from 1.
    fn item_at(&mut self, position: i64, span: Span) -> Operand<'m> {
        let index = usize::try_from(position - 1).ok();
        match index.and_then(|index| self.scope.items.get(index)) {
            Some((_, operand)) => operand.clone(),
            None => self.error(span, format!("`select` has no item {position}")),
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
            let message = "up to Hibernate 5, `desc` applies only to the last column of this";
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
    pub(super) fn is_row_determined(&mut self, source: SourceId, known: &[Expr<'m>]) -> bool {
        let key = self.key(source);
        if !key.is_empty() && key.iter().all(|part| known.contains(part)) {
            return true;
        }
        let owner_side = self.sources[source.0].owner_key.clone();
        !owner_side.is_empty()
            && owner_side
                .iter()
                .all(|part| self.is_determined(part, known))
    }

    /// Whether rows that agree on `known` agree on this value too.
    pub(super) fn is_determined(&mut self, value: &Expr<'m>, known: &[Expr<'m>]) -> bool {
        let mut values = Vec::new();
        row_values(value, known, &mut values);
        values.into_iter().all(|part| {
            part.source()
                .is_some_and(|source| self.is_row_determined(source, known))
        })
    }

    /// Grouping by an entity lets its properties be selected. SQL needs each of them listed.
    pub(super) fn complete_grouping(&mut self) {
        if self.scope.query.group.is_empty() {
            return;
        }
        let query = self.scope.query.clone();
        let mut values = Vec::new();
        let used = query
            .columns
            .iter()
            .map(|(expr, _)| expr)
            .chain(&query.having)
            .chain(query.order.iter().map(|(expr, _)| expr));
        for expr in used {
            row_values(expr, &query.group, &mut values);
        }
        for value in values {
            let is_own = value
                .source()
                .is_some_and(|source| query.sources.contains(&source));
            if is_own
                && !self.scope.query.group.contains(value)
                && self.is_determined(value, &query.group)
            {
                self.scope.query.group.push(value.clone());
            }
        }
    }
}
