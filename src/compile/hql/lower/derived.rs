//! Subqueries in `from`, common table expressions and set operations.

use super::Lowering;
use crate::compile::hql::typed::{self, DerivedId, Node, Rows, SourceId};
use crate::compile::sql::{
    CommonTable, Direction, Expr, Feature, JoinKind, Operator, Relation, Select, SetOperator,
};
use crate::model::is_reserved;
use crate::model::value::Value;
use crate::model::{Identifier, Kind};

/// What a derived source has become.
#[derive(Clone)]
pub enum Placed {
    /// With the conditions that tie it to the others.
    Relation(Relation, Vec<Expr>),
    /// A subquery for each of its columns, wherever that is used.
    Scalars(Vec<Expr>),
}

fn first_branch(select: &mut Select) -> &mut Select {
    match select.set {
        Some(ref mut set) => first_branch(&mut set.0),
        None => select,
    }
}

impl<'m> Lowering<'m, '_> {
    /// Apart from any table's, and from that of another with the same name.
    fn common_name(&self, id: DerivedId) -> String {
        let own = self.derived[id.0].name.as_deref().unwrap_or_default();
        let is_word = own.starts_with(|c: char| c.is_ascii_alphabetic())
            && own.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        let is_taken = self
            .model
            .entities
            .iter()
            .any(|entity| entity.table.name.text.eq_ignore_ascii_case(own))
            || self.derived[..id.0].iter().any(|other| {
                other
                    .name
                    .as_deref()
                    .is_some_and(|name| name.eq_ignore_ascii_case(own))
            });
        if is_word && !is_taken && !is_reserved(own) {
            own.to_owned()
        } else {
            format!("{}{}_", if is_word { own } else { "common" }, id.0 + 1)
        }
    }

    pub(super) fn common_table(&mut self, id: DerivedId) -> CommonTable {
        let derived = &self.derived[id.0];
        let mut select = self.evened_select(&derived.query);
        // The first branch decides how wide each column is.
        if let Some(set) = derived.query.set.as_ref().filter(|_| derived.is_recursive) {
            for ((item, (own, _)), (merged, _)) in first_branch(&mut select)
                .items
                .iter_mut()
                .zip(&set.0.columns)
                .zip(&derived.query.columns)
            {
                item.expr = match merged.ty.kind {
                    Kind::Text => Expr::call("unbounded", vec![item.expr.clone()]),
                    kind if kind != own.ty.kind && kind != Kind::Unknown => {
                        Expr::Apply(Operator::Cast(kind), vec![item.expr.clone()])
                    }
                    _ => continue,
                };
            }
        }
        if derived.walk.search.is_some() || derived.walk.cycle.is_some() {
            self.require(Feature::SearchAndCycle, "`search` or `cycle`");
        }
        let columns = derived
            .columns
            .iter()
            .take(select.items.len())
            .map(Identifier::plain)
            .collect();
        CommonTable {
            name: self.common_name(id),
            columns,
            select,
            is_recursive: derived.is_recursive,
            walk: derived.walk.map(Clone::clone, |value| self.expr(value)),
        }
    }

    pub(super) fn set_operation(
        &mut self,
        left: &typed::Query<'m>,
        operator: SetOperator,
        right: &typed::Query<'m>,
        order: &[(typed::Expr<'m>, Direction)],
    ) -> Select {
        let (left, right) = (self.evened_select(left), self.evened_select(right));
        let is_supported = operator
            .feature()
            .is_none_or(|feature| self.dialect.has(feature));
        let mut whole = if is_supported {
            left.combined(operator, right)
        } else {
            left.combined_by_numbering(operator, right)
        };
        // A position cannot be tested for null.
        if whole.set.is_some()
            && !self.dialect.has(Feature::NullOrdering)
            && order
                .iter()
                .any(|(_, direction)| direction.nulls_first.is_some())
        {
            whole = whole.wrapped();
        }
        whole.order = self.order(order);
        for (order, (position, _)) in whole
            .order
            .iter_mut()
            .zip(order)
            .filter(|_| whole.set.is_none())
        {
            let Node::Literal(Value::Integer(position)) = position.node else {
                continue;
            };
            whole
                .items
                .get(position.unsigned_abs() as usize - 1)
                .inspect(|item| order.expr = item.expr.clone());
        }
        whole
    }

    pub(super) fn output(&mut self, source: SourceId, column: usize) -> Expr {
        match (&self.tables[source.0].placed, self.sources[source.0].rows) {
            (Some(Placed::Scalars(columns)), _) if let Some(scalar) = columns.get(column) => {
                scalar.clone()
            }
            (_, Rows::Derived(id)) if let Some(name) = self.derived[id.0].columns.get(column) => {
                Expr::column(&self.tables[source.0].alias, name)
            }
            _ => Expr::Literal(Value::Null, Kind::Unknown),
        }
    }

    /// Before anything that reads their columns. Returns the conditions that go into `where`.
    pub(super) fn prepare_derived(&mut self, sources: &[SourceId]) -> Vec<Expr> {
        let mut restrictions = Vec::new();
        for (position, source) in sources.iter().enumerate() {
            let (Rows::Derived(id), alias) = (
                self.sources[source.0].rows,
                self.tables[source.0].alias.clone(),
            ) else {
                continue;
            };
            if self.derived[id.0].name.is_some() {
                self.tables[source.0].placed = Some(Placed::Relation(
                    Relation::Verbatim(format!("{} {alias}", self.common_name(id))),
                    Vec::new(),
                ));
                continue;
            }
            let mut select = self.evened_select(&self.derived[id.0].query);
            let names = || {
                self.derived[id.0]
                    .columns
                    .iter()
                    .map(|name| Some(Identifier::plain(name)))
            };
            first_branch(&mut select)
                .items
                .iter_mut()
                .zip(names())
                .for_each(|(item, name)| item.alias = name);
            let is_outside = |alias: &str| {
                sources[..position]
                    .iter()
                    .any(|earlier| self.tables[earlier.0].answers_to(alias))
            };
            let (own, is_left) = (
                &self.sources[source.0],
                self.sources[source.0].kind == JoinKind::Left,
            );
            let lateral = || {
                let relation = Relation::Lateral {
                    select: Box::new(select.clone()),
                    alias: alias.clone(),
                };
                self.dialect
                    .has(Feature::Lateral)
                    .then(|| Placed::Relation(relation, Vec::new()))
            };
            let placed = match () {
                () if !select.mentions(&is_outside) => Some(Placed::Relation(
                    Relation::Derived {
                        branches: vec![select.clone()],
                        alias: alias.clone(),
                    },
                    Vec::new(),
                )),
                () if self.dialect.has(Feature::Lateral)
                    && self.dialect.has(Feature::LateralOnEveryServer) =>
                {
                    lateral()
                }
                () => {
                    let plain = select.clone().decorrelated(&alias, &is_outside);
                    let plain = plain.map(|(select, ties)| {
                        Placed::Relation(
                            Relation::Derived {
                                branches: vec![select],
                                alias: alias.clone(),
                            },
                            ties,
                        )
                    });
                    let scalars = || {
                        select
                            .as_scalars()
                            .filter(|_| !is_left || own.on.is_empty())
                            .map(Placed::Scalars)
                    };
                    plain.or_else(scalars).or_else(lateral)
                }
            };
            if placed.is_none() {
                self.require(
                    Feature::Lateral,
                    "lateral join, and this one cannot be written another way",
                );
            }
            let is_inlined = matches!(placed, Some(Placed::Scalars(_))) && !is_left;
            self.tables[source.0].placed = placed;
            if is_inlined {
                restrictions.push(Expr::exists(select));
                restrictions.extend(self.conditions(&own.on));
            }
        }
        restrictions
    }
}
