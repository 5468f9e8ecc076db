//! Which of an entity's restrictions come along with it, by how it is reached and by version: its
//! discriminator, its `where` and its filters.

use super::Resolver;
use super::join::JoinSpec;
use super::operand::{Attribute, EntityRef};
use crate::compile::hql::typed::{SourceId, TableRef};
use crate::compile::sql::JoinKind;
use crate::model::{Collection, Difference, HibernateVersion, ToOne};

/// How a query reaches an entity.
#[derive(Clone, Copy)]
pub enum Route {
    Root,
    /// What an `update` or a `delete` changes.
    Change,
    /// `join Entity e on …`.
    EntityJoin,
    ToOne,
    Collection,
    /// `size()` and its like.
    CollectionTable,
}

impl Route {
    fn tests_class(self, version: HibernateVersion) -> bool {
        match self {
            Self::Root | Self::Change | Self::EntityJoin => true,
            Self::Collection => version.has(Difference::RestrictionOnCollections),
            Self::ToOne | Self::CollectionTable => false,
        }
    }

    fn applies_where(self, version: HibernateVersion) -> bool {
        match self {
            Self::Root => true,
            Self::Change => version.has(Difference::RestrictionOnChanges),
            Self::EntityJoin | Self::ToOne => version.has(Difference::RestrictionOnToOnes),
            Self::Collection | Self::CollectionTable => {
                version.has(Difference::RestrictionOnCollections)
            }
        }
    }

    fn applies_filters(self, version: HibernateVersion) -> bool {
        match self {
            Self::Root | Self::Change | Self::EntityJoin => true,
            Self::Collection => version.has(Difference::EntityFiltersOnCollections),
            Self::ToOne | Self::CollectionTable => false,
        }
    }
}

impl<'m> Resolver<'m, '_> {
    /// Adds to a source's conditions whatever this version does on this route.
    pub(super) fn restrict(&mut self, source: SourceId, route: Route) {
        let Some(entity) = self.entity_of(source) else {
            return;
        };
        let root = self.model.root(entity);
        let restriction = match &self.model[root].restriction {
            Some(sql) if route.applies_where(self.version) => {
                Some(self.fragment(TableRef::primary(source, root), sql))
            }
            _ => None,
        };
        if route.tests_class(self.version)
            && let Some(test) = self.discriminator_test(source, entity)
        {
            self.sources[source.0].on.push(test);
        }
        self.sources[source.0].on.extend(restriction);
        if route.applies_filters(self.version) {
            for owner in self.model.lineage(entity) {
                self.apply_filters(&self.model[owner].filters, TableRef::primary(source, owner));
            }
        }
    }

    /// Under an outer join, a link row whose target is filtered out leaves a row of nulls behind,
    /// unless the two tables are joined first. Hibernate 5 does that for a `with` condition, and
    /// from 6 on it does so for any.
    pub(super) fn restrict_many_to_many(
        &mut self,
        link: SourceId,
        target: EntityRef,
        collection: &'m Collection,
        spec: JoinSpec,
    ) {
        let key_width = self.sources[target.source.0].on.len();
        self.restrict(target.source, Route::Collection);
        self.apply_filters(&collection.filters, target.primary_table());
        if let Some(sql) = &collection.target_restriction {
            let restriction = self.fragment(target.primary_table(), sql);
            self.sources[target.source.0].on.push(restriction);
        }

        let source = &mut self.sources[target.source.0];
        if source.kind == JoinKind::Inner {
            return;
        }
        let is_filtered =
            spec.has_condition || source.on.len() > key_width || source.kind != JoinKind::Left;
        if is_filtered
            && self
                .version
                .has(Difference::ManyToManyRestrictionHidesLinks)
        {
            source.nested_in = Some(link);
            source.kind = JoinKind::Inner;
        } else if spec.has_condition && self.version.has(Difference::ManyToManyConditionHidesLinks)
        {
            source.nested_in = Some(link);
            source.kind = JoinKind::Left;
        }
    }

    /// Whether a foreign key may point at a row that the target's `where` hides. One that is part
    /// of an id is trusted.
    pub(super) fn may_be_hidden(&self, attribute: &Attribute<'m>, to_one: &ToOne) -> bool {
        let holds_key =
            |id: Attribute<'m>| attribute.columns.iter().all(|it| id.columns.contains(it));
        self.is_restricted(to_one)
            && !self
                .id_of(attribute.table_ref.source)
                .is_some_and(holds_key)
    }

    /// From Hibernate 7 on, any use of a key whose target has a `where` joins that target.
    pub(super) fn joins_for_key(&self, to_one: &ToOne) -> bool {
        self.version.has(Difference::RestrictedKeyJoined) && self.is_restricted(to_one)
    }

    fn is_restricted(&self, to_one: &ToOne) -> bool {
        let root = self.model.root(to_one.target);
        self.model[root].restriction.is_some()
    }
}
