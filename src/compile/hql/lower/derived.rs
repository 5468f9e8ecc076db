//! Subqueries in `from`, common table expressions and set operations.

use super::Lowering;
use crate::compile::hql::typed::{self, DerivedId, Rows, SourceId};
use crate::compile::sql::{
    CommonTable, Direction, Expr, Feature, Function, JoinKind, Relation, Select, SetOperation,
};
use crate::model::value::Value;
use crate::model::{Identifier, Kind, is_reserved};

/// What a derived source has become.
#[derive(Clone)]
pub enum LoweredDerived {
    /// A table expression, and any further conditions on which to join it.
    Relation(Relation, Vec<Expr>),
    /// A subquery for each of its columns, wherever that is used.
    Scalars(Vec<Expr>),
}

fn first_branch(select: &mut Select) -> &mut Select {
    match select.set {
        Some(ref mut set) => first_branch(&mut set.left),
        None => select,
    }
}

/// The first branch of a recursive query decides the type of each column, so it must be as wide as
/// the later rows need.
fn widen_first_branch(select: &mut Select, query: &typed::Query<'_>) {
    let Some(set) = &query.set else { return };
    let types = set.left.columns.iter().zip(&query.columns);
    for (item, ((own, _), (merged, _))) in first_branch(select).items.iter_mut().zip(types) {
        item.expr = match merged.ty.kind {
            Kind::Text => Expr::call(Function::Unbounded, vec![item.expr.clone()]),
            kind if kind != own.ty.kind && kind != Kind::Unknown => item.expr.clone().cast(kind),
            _ => continue,
        };
    }
}

impl<'m> Lowering<'m, '_> {
    /// The user's name for a common table expression, changed if it would hide a table or an
    /// earlier expression.
    fn common_table_name(&self, id: DerivedId) -> String {
        let name = self.derived[id.0].name.as_deref().unwrap_or_default();
        let is_word = name.starts_with(|c: char| c.is_ascii_alphabetic())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        let tables = self.model.entities.iter().map(|it| &it.table.name.text);
        let earlier = self.derived[..id.0].iter().flat_map(|it| &it.name);
        let is_taken = tables
            .chain(earlier)
            .any(|other| other.eq_ignore_ascii_case(name));

        let number = id.0 + 1;
        if !is_word {
            format!("common{number}_")
        } else if is_taken || is_reserved(name) {
            format!("{name}{number}_")
        } else {
            name.to_owned()
        }
    }

    pub(super) fn common_table(&mut self, id: DerivedId) -> CommonTable {
        let derived = &self.derived[id.0];
        let mut select = self.normalized_select(&derived.query);
        if derived.is_recursive {
            widen_first_branch(&mut select, &derived.query);
        }
        if derived.recursion.search.is_some() || derived.recursion.cycle.is_some() {
            self.require(Feature::SearchAndCycle, "`search` or `cycle`");
        }
        let columns = derived
            .columns
            .iter()
            .take(select.items.len())
            .map(Identifier::plain)
            .collect();
        CommonTable {
            name: self.common_table_name(id),
            columns,
            select,
            is_recursive: derived.is_recursive,
            recursion: derived
                .recursion
                .map(Clone::clone, |value| self.expr(value)),
        }
    }

    pub(super) fn set_operation(
        &mut self,
        set: &SetOperation<typed::Query<'m>>,
        order: &[(typed::Expr<'m>, Direction)],
    ) -> Select {
        let left = self.normalized_select(&set.left);
        let right = self.normalized_select(&set.right);
        let mut whole = match set.operator.feature() {
            Some(feature) if !self.dialect.has(feature) => {
                left.combined_by_numbering(set.operator, right)
            }
            _ => left.combined(set.operator, right),
        };
        // The emulation of null ordering tests a value, and a position is none.
        let orders_nulls = order.iter().any(|(_, it)| it.nulls_first.is_some());
        if whole.set.is_some() && orders_nulls && !self.dialect.has(Feature::NullOrdering) {
            whole = whole.wrapped();
        }

        whole.order = self.order(order);
        // A select around the set operation is ordered by its items, not by their positions.
        if whole.set.is_none() {
            for order in &mut whole.order {
                if let Expr::Literal(Value::Integer(position), _) = order.expr
                    && let Some(item) = whole.items.get(position.unsigned_abs() as usize - 1)
                {
                    order.expr = item.expr.clone();
                }
            }
        }
        whole
    }

    pub(super) fn derived_column(&mut self, source: SourceId, column: usize) -> Expr {
        match (
            &self.tables[source.0].lowered_derived,
            self.sources[source.0].rows,
        ) {
            (Some(LoweredDerived::Scalars(columns)), _)
                if let Some(scalar) = columns.get(column) =>
            {
                scalar.clone()
            }
            (_, Rows::Derived(id)) if let Some(name) = self.derived[id.0].columns.get(column) => {
                Expr::column(&self.tables[source.0].alias, name)
            }
            _ => Expr::null(),
        }
    }

    /// Lowers the derived sources among these, which must happen before anything reads their
    /// columns. Returns the conditions that go into `where`.
    pub(super) fn prepare_derived(&mut self, sources: &[SourceId]) -> Vec<Expr> {
        let mut restrictions = Vec::new();
        for (position, &id) in sources.iter().enumerate() {
            let source = &self.sources[id.0];
            let Rows::Derived(derived) = source.rows else {
                continue;
            };
            if self.derived[derived.0].name.is_some() {
                let name = self.common_table_name(derived);
                let tables = &mut self.tables[id.0];
                let relation = Relation::Verbatim(format!("{name} {}", tables.alias));
                tables.lowered_derived = Some(LoweredDerived::Relation(relation, Vec::new()));
                continue;
            }

            let select = self.derived_select(derived);
            let lowered_derived = self.lower_subquery(&select, id, &sources[..position]);
            if lowered_derived.is_none() {
                let what = "lateral join, and this one cannot be written another way";
                self.require(Feature::Lateral, what);
            }
            let is_inlined = matches!(lowered_derived, Some(LoweredDerived::Scalars(_)));
            self.tables[id.0].lowered_derived = lowered_derived;
            // With no join left to drop the rows that have no match, conditions must.
            if is_inlined && source.kind != JoinKind::Left {
                restrictions.push(Expr::exists(select));
                restrictions.extend(self.conditions(&source.on));
            }
        }
        restrictions
    }

    /// A subquery in `from`, with its items named as its columns.
    fn derived_select(&mut self, id: DerivedId) -> Select {
        let derived = &self.derived[id.0];
        let mut select = self.normalized_select(&derived.query);
        let items = &mut first_branch(&mut select).items;
        for (item, name) in items.iter_mut().zip(&derived.columns) {
            item.alias = Some(Identifier::plain(name));
        }
        select
    }

    /// None if the subquery refers to the sources before it, and the dialect has no way to say so.
    fn lower_subquery(
        &self,
        select: &Select,
        id: SourceId,
        earlier: &[SourceId],
    ) -> Option<LoweredDerived> {
        let alias = &self.tables[id.0].alias;
        let is_outside = |alias: &str| earlier.iter().any(|it| self.tables[it.0].has_alias(alias));
        if !select.refers_to(&is_outside) {
            return Some(LoweredDerived::Relation(
                Relation::derived(select.clone(), alias),
                Vec::new(),
            ));
        }

        let has_lateral = self.dialect.has(Feature::Lateral);
        if !has_lateral || !self.dialect.has(Feature::LateralOnEveryServer) {
            if let Some((select, on)) = select.clone().decorrelated(alias, &is_outside) {
                return Some(LoweredDerived::Relation(
                    Relation::derived(select, alias),
                    on,
                ));
            }
            // Scalars leave nowhere to put the condition of an outer join.
            let source = &self.sources[id.0];
            if (source.kind != JoinKind::Left || source.on.is_empty())
                && let Some(scalars) = select.as_scalars()
            {
                return Some(LoweredDerived::Scalars(scalars));
            }
        }
        let lateral = Relation::Lateral {
            select: Box::new(select.clone()),
            alias: alias.clone(),
        };
        has_lateral.then_some(LoweredDerived::Relation(lateral, Vec::new()))
    }
}
