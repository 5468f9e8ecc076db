//! `join fetch`, and results in which several SQL rows hold the same entity.

use super::operand::EntityRef;
use super::{Binding, Fetch, Resolver};
use crate::base::diagnostic::{Diagnostic, Span};
use crate::compile::hql::plan::Column;
use crate::compile::hql::shape::Shape;
use crate::compile::hql::syntax::{self, Form};
use crate::compile::hql::typed::{Expr, SourceId, TableRef};
use crate::compile::sql::{Direction, fragment};
use crate::model::Difference;

/// The selected entity that several SQL rows may share: the only item, or the one that has
/// collections fetched.
pub struct RepeatedEntity<'m> {
    /// The column of the result that holds it.
    pub item: usize,
    pub key: Vec<Expr<'m>>,
    /// Rows that share it never differ in what the query is ordered by.
    pub decides_order: bool,
    pub nullable: bool,
}

impl<'m> Resolver<'m, '_> {
    /// A fetch join fills an entity of the result, so its owner must be selected or fetched itself.
    /// `entities` has the entity of each column, if it is one.
    pub(super) fn check_fetches(&mut self, entities: &[Option<EntityRef>]) {
        let mut loaded: Vec<SourceId> = entities.iter().flatten().map(|it| it.source).collect();
        let had_errors = self.has_errors();
        for binding in self.fetch_joins() {
            let Some(Fetch { attribute, span }) = &binding.fetch else {
                continue;
            };
            if !loaded.contains(&attribute.table_ref.source) {
                let target = binding.value.as_entity();
                let is_selected = target.is_some_and(|it| loaded.contains(&it.source));
                if is_selected && binding.joined_collection.is_none() {
                    let what = "to fetch for an owner that is not selected";
                    self.refuse_since(
                        Difference::FetchNeedsOwner,
                        *span,
                        what,
                        "leave out `fetch`",
                    );
                } else if !had_errors {
                    let message = format!(
                        "{} is fetched, but its owner is not selected",
                        self.quote(*span)
                    );
                    let help = "select the owner, or leave out `fetch`";
                    self.report(Diagnostic::error(*span, message).with_help(help));
                }
            }
            loaded.push(binding.value_source());
        }
    }

    fn fetch_joins(&self) -> Vec<Binding<'m>> {
        let bindings = self.scope.bindings.iter();
        bindings.filter(|it| it.fetch.is_some()).cloned().collect()
    }

    /// Where the current query fetches a collection, if it does.
    pub(super) fn fetched_collection(&self) -> Option<Span> {
        let bindings = self.scope.bindings.iter();
        bindings
            .filter(|it| it.joined_collection.is_some())
            .find_map(|it| Some(it.fetch.as_ref()?.span))
    }

    /// None if no entity can come in more than one row, or if its repeats are left as they are.
    pub(super) fn repeated_entity(
        &mut self,
        query: &syntax::Query,
        columns: &[Column],
        entities: &[Option<EntityRef>],
    ) -> Option<RepeatedEntity<'m>> {
        let is_instantiated = query
            .items
            .iter()
            .any(|item| matches!(item.expr.form, Form::Instantiation(_)));
        let merges_lone_entity = self.fetched_collection().is_some()
            || !query.distinct && self.version.has(Difference::LoneEntityOnce);
        let is_lone = columns.len() == 1 && !is_instantiated && merges_lone_entity;
        let item = columns.iter().position(|column| {
            is_lone && matches!(column.shape, Shape::Entity(_)) || column.shape.has_collection()
        })?;
        let source = entities.get(item).copied()??.source;
        let key = self.key(source);

        let sources = self.scope.query.sources.clone();
        let has_right_join = sources
            .iter()
            .any(|id| self.sources[id.0].kind.keeps_right());
        if !has_right_join && sources.iter().all(|id| self.is_row_determined(*id, &key)) {
            return None;
        }
        let order = self.scope.query.order.clone();
        Some(RepeatedEntity {
            item,
            decides_order: order
                .iter()
                .all(|(value, _)| self.is_determined(value, &key)),
            nullable: has_right_join || self.sources[source.0].is_optional(),
            key,
        })
    }

    /// The `order-by` of each fetched collection, and of a many-to-many's target.
    pub(super) fn element_order(&mut self) -> Vec<(Expr<'m>, Direction)> {
        let mut order = Vec::new();
        for binding in self.fetch_joins() {
            let Some(joined) = binding.joined_collection else {
                continue;
            };
            if let Some(sql) = &joined.collection.order {
                self.add_mapped_order(sql, joined.table_ref, &mut order);
            }
            if let Some(sql) = &joined.collection.target_order {
                let target = binding.value.as_entity();
                let table_ref = target.map_or(joined.table_ref, EntityRef::primary_table);
                self.add_mapped_order(sql, table_ref, &mut order);
            }
        }
        order
    }

    fn add_mapped_order(
        &mut self,
        sql: &'m str,
        mut table_ref: TableRef,
        order: &mut Vec<(Expr<'m>, Direction)>,
    ) {
        for (term, descending) in fragment::order_terms(sql) {
            // A term that is a column may be in any of an entity's tables.
            if let Some(entity) = self.entity_of(table_ref.source) {
                table_ref.mapped_table = self.table_of_column(entity, term);
            }
            let direction = Direction {
                descending,
                nulls_first: None,
            };
            order.push((self.fragment(table_ref, term), direction));
        }
    }
}
