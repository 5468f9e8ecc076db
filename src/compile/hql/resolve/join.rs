//! Joining a to-one or a collection, and which of an entity's restrictions come along in each
//! version.

use super::operand::{Attribute, Instance, Membership, Operand};
use super::{Binding, Clause, MAX_SOURCES, Resolver};
use crate::base::diagnostic::Span;
use crate::compile::hql::typed::{Alias, Expr, Home, Node, Place, Rows, Source, SourceId};
use crate::compile::sql::JoinKind;
use crate::model::{Collection, Difference, Element, EntityId, Link, Mapping, Selectable, ToOne};

/// How a query reaches an entity.
#[derive(Clone, Copy, PartialEq, Eq)]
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

impl<'m> Resolver<'m, '_> {
    pub(super) fn entity_of(&self, source: SourceId) -> Option<EntityId> {
        match self.sources.get(source.0)?.rows {
            Rows::Entity(entity) => Some(entity),
            Rows::Table(_) | Rows::Derived(_) => None,
        }
    }

    pub(super) fn add_source(
        &mut self,
        rows: Rows<'m>,
        after: String,
        kind: JoinKind,
        span: Span,
    ) -> SourceId {
        let table = match rows {
            Rows::Entity(entity) => Some(&self.model[entity].table),
            Rows::Table(table) => Some(table),
            Rows::Derived(_) => None,
        };
        table
            .and_then(|table| table.subselect.as_deref())
            .inspect(|sql| self.check_contained(sql));
        if let Rows::Entity(entity) = rows
            && self.model.key_columns(entity).is_empty()
        {
            self.error(
                span,
                format!(
                    "`{}` cannot be queried, as its mapping has no id",
                    self.model[entity].name
                ),
            );
        }
        if self.sources.len() == MAX_SOURCES {
            self.error(
                span,
                format!("this query joins more than {MAX_SOURCES} entities"),
            );
        }
        let id = SourceId(self.sources.len());
        let alias = Alias::After(after);
        self.sources.push(Source {
            rows,
            alias,
            kind,
            on: Vec::new(),
            within: None,
            decided_by: Vec::new(),
        });
        self.scope.query.sources.push(id);
        id
    }

    /// Adds the test of the discriminator and the class's `where`, as far as this version does on
    /// this route.
    pub(super) fn restrict(&mut self, source: SourceId, route: Route) {
        let Some(entity) = self.entity_of(source) else {
            return;
        };
        let (tests_class, applies_where) = match route {
            Route::Root => (true, true),
            Route::Collection => (
                self.version.has(Difference::RestrictionOnCollections),
                self.version.has(Difference::RestrictionOnCollections),
            ),
            Route::EntityJoin => (true, self.version.has(Difference::RestrictionOnToOnes)),
            Route::Change => (true, self.version.has(Difference::RestrictionOnChanges)),
            Route::CollectionTable => (
                false,
                self.version.has(Difference::RestrictionOnCollections),
            ),
            Route::ToOne => (false, self.version.has(Difference::RestrictionOnToOnes)),
        };
        let root = self.model.root(entity);
        let restriction = self.model[root]
            .restriction
            .as_deref()
            .filter(|_| applies_where);
        let restriction = restriction.map(|sql| {
            self.fragment(
                Place {
                    source,
                    home: Home::Primary(root),
                },
                sql,
            )
        });
        let class = tests_class
            .then(|| self.discriminator_test(source, entity))
            .flatten();
        self.sources[source.0]
            .on
            .extend(class.into_iter().chain(restriction));
        if matches!(route, Route::Root | Route::EntityJoin | Route::Change)
            || route == Route::Collection
                && self.version.has(Difference::EntityFiltersOnCollections)
        {
            for owner in self.model.lineage(entity) {
                self.apply_filters(
                    &self.model[owner].filters,
                    Place {
                        source,
                        home: Home::Primary(owner),
                    },
                );
            }
        }
    }

    /// A path's own join, unless there is one already.
    pub(super) fn implicit_join(
        &mut self,
        attribute: &Attribute<'m>,
        kind: JoinKind,
        span: Span,
    ) -> Operand<'m> {
        self.implicit_binding(attribute, kind, span)
            .map_or(Operand::Invalid, |binding| binding.value)
    }

    pub(super) fn implicit_binding(
        &mut self,
        attribute: &Attribute<'m>,
        kind: JoinKind,
        span: Span,
    ) -> Option<Binding<'m>> {
        // From Hibernate 6 on, selecting an entity prepares outer joins to its own many-to-ones.
        // Later items of `select` that go through one keep it so, and any other use makes
        // it an inner join, unless the entity is an element of a many-to-many.
        let is_for_key =
            matches!(attribute.mapping, Mapping::ToOne(to_one) if self.joins_for_key(to_one));
        let keeps_outer = match self.scope.clause {
            Clause::Select => self.scope.is_mid_path,
            _ => is_for_key && !self.scope.is_mid_path,
        };
        if let Some(known) = self.known_join(attribute) {
            if !keeps_outer && self.scope.prepared.contains(&known.source) {
                self.sources[known.source.0].kind = JoinKind::Inner;
            }
            return Some(known);
        }
        let is_prepared = keeps_outer && self.is_prepared(attribute);
        let stays_outer = self.is_prepared(attribute)
            && self.is_many_to_many(attribute.place.source)
            || self
                .scope
                .optional
                .iter()
                .any(|known| known.is_same(attribute));
        self.scope
            .prepared
            .extend((is_prepared && !stays_outer).then_some(SourceId(self.sources.len())));
        let kind = if is_prepared || stays_outer && self.scope.is_mid_path {
            JoinKind::Left
        } else {
            kind
        };
        let binding = match attribute.mapping {
            Mapping::ToOne(to_one) => self.join_to_one(attribute, to_one, None, kind, span),
            _ => self.join_collection(attribute, None, kind, false, span)?,
        };
        let may_be_null = attribute
            .columns
            .iter()
            .any(|held| held.column().is_some_and(|column| column.nullable));
        self.scope.implicit.extend(
            (may_be_null && self.scope.clause == Clause::Where).then_some((binding.source, span)),
        );
        self.scope.joins.push((attribute.clone(), binding.clone()));
        Some(binding)
    }

    fn is_many_to_many(&self, source: SourceId) -> bool {
        let is_it = |binding: &Binding<'m>| matches!(binding.value, Operand::Entity(element) if element.source == source);
        self.scope.bindings.iter().any(|binding| {
            is_it(binding)
                && binding
                    .membership
                    .is_some_and(|it| it.collection.table.is_some())
        })
    }

    /// Whether it is a selected entity's own to-one, and may be missing.
    fn is_prepared(&self, attribute: &Attribute<'m>) -> bool {
        let source = attribute.place.source;
        let (Mapping::ToOne(to_one), Some(entity)) = (attribute.mapping, self.entity_of(source))
        else {
            return false;
        };
        let is_own = self
            .attributes(Instance { source, entity })
            .any(|own| own.is_same(attribute));
        let may_be_missing = self.sources[source.0].kind == JoinKind::Left
            || self.sources[source.0].within.is_some()
            || attribute
                .columns
                .iter()
                .any(|held| held.column().is_none_or(|column| column.nullable));
        let is_held = !matches!(to_one.link, Link::OwnerId { constrained: false });
        self.version.has(Difference::OptionalToOneOuterJoined)
            && self.scopes().any(|scope| scope.selected.contains(&source))
            && is_own
            && may_be_missing
            && is_held
    }

    pub(super) fn known_join(&self, attribute: &Attribute<'m>) -> Option<Binding<'m>> {
        let mut joins = self.scopes().flat_map(|scope| &scope.joins);
        joins
            .find(|(joined, _)| joined.is_same(attribute))
            .map(|(_, binding)| binding.clone())
    }

    pub(super) fn join_to_one(
        &mut self,
        attribute: &Attribute<'m>,
        to_one: &ToOne,
        subclass: Option<EntityId>,
        kind: JoinKind,
        span: Span,
    ) -> Binding<'m> {
        let target = self.link_to_one(attribute, to_one, subclass, kind, span);
        self.restrict(target.source, Route::ToOne);
        Binding::new(target.source, Operand::Entity(target))
    }

    /// The join on the key alone.
    pub(super) fn link_to_one(
        &mut self,
        attribute: &Attribute<'m>,
        to_one: &ToOne,
        subclass: Option<EntityId>,
        kind: JoinKind,
        span: Span,
    ) -> Instance {
        let entity = subclass.unwrap_or(to_one.target);
        let source = self.add_source(Rows::Entity(entity), attribute.name.to_owned(), kind, span);
        let own = self.held_key(attribute, to_one);
        let theirs = self.referenced(source, to_one.referenced.as_deref());
        let mut on = self.match_keys(theirs, own.clone(), attribute.name, span);
        on.extend(subclass.and_then(|subclass| self.discriminator_test(source, subclass)));
        self.sources[source.0].on = on;
        self.sources[source.0].decided_by = own;
        Instance { source, entity }
    }

    /// Whether a foreign key may point at a row that the target's `where` hides. One that is part
    /// of an id is trusted.
    pub(super) fn may_be_hidden(&self, attribute: &Attribute<'m>, to_one: &ToOne) -> bool {
        let is_in_id = |id: Attribute<'m>| {
            attribute
                .columns
                .iter()
                .all(|column| id.columns.contains(column))
        };
        self.model[self.model.root(to_one.target)]
            .restriction
            .is_some()
            && !self.id_of(attribute.place.source).is_some_and(is_in_id)
    }

    /// From Hibernate 7 on, whatever is said of such a key is said of its target, which is joined
    /// for that.
    pub(super) fn joins_for_key(&self, to_one: &ToOne) -> bool {
        self.version.has(Difference::RestrictedKeyJoined)
            && self.model[self.model.root(to_one.target)]
                .restriction
                .is_some()
    }

    /// The owner's side of a to-one.
    pub(super) fn held_key(&mut self, attribute: &Attribute<'m>, to_one: &ToOne) -> Vec<Expr<'m>> {
        match to_one.link {
            Link::ForeignKey { .. } => self.values(attribute),
            Link::OwnerId { .. } => self.key(attribute.place.source),
        }
    }

    fn match_keys(
        &mut self,
        joined: Vec<Expr<'m>>,
        known: Vec<Expr<'m>>,
        name: &str,
        span: Span,
    ) -> Vec<Expr<'m>> {
        if joined.len() != known.len() || known.is_empty() {
            self.error(
                span,
                format!("the mapping of `{name}` has a key that does not fit what it refers to"),
            );
        }
        joined
            .into_iter()
            .zip(known)
            .map(|(joined, known)| joined.equals(known))
            .collect()
    }

    pub(super) fn join_collection(
        &mut self,
        attribute: &Attribute<'m>,
        subclass: Option<EntityId>,
        kind: JoinKind,
        has_condition: bool,
        span: Span,
    ) -> Option<Binding<'m>> {
        let mut binding = self.join_collection_table(attribute, subclass, kind, span)?;
        let collection = binding.membership?.collection;
        let place = binding.membership?.place;
        if !matches!(collection.element, Element::Stored(Mapping::ToOne(_))) {
            self.apply_filters(&collection.filters, place);
        }
        match (&collection.element, &binding.value) {
            (Element::OneToMany(_), _) => self.restrict(binding.source, Route::Collection),
            (Element::Stored(Mapping::ToOne(to_one)), Operand::Attribute(element)) => {
                let target = self.link_to_one(&element.clone(), to_one, subclass, kind, span);
                self.restrict_many_to_many(binding.source, target, collection, has_condition);
                binding.value = Operand::Entity(target);
            }
            _ => {}
        }
        Some(binding)
    }

    /// Joins only the table that holds the collection's key: for a many-to-many, the link table.
    pub(super) fn join_collection_table(
        &mut self,
        attribute: &Attribute<'m>,
        subclass: Option<EntityId>,
        kind: JoinKind,
        span: Span,
    ) -> Option<Binding<'m>> {
        let Mapping::Collection(collection) = attribute.mapping else {
            self.error(span, format!("{} is not a collection", self.quote(span)));
            return None;
        };
        let (place, value) = match (&collection.element, &collection.table) {
            (Element::Stored(element), Some(table)) => {
                let source =
                    self.add_source(Rows::Table(table), table.name.text.clone(), kind, span);
                let place = Place {
                    source,
                    home: Home::Collection,
                };
                (
                    place,
                    self.operand_of(Attribute::new(attribute.name, element, place)),
                )
            }
            _ => {
                let target = attribute.mapping.target()?;
                let entity = subclass.unwrap_or(target);
                let source =
                    self.add_source(Rows::Entity(entity), attribute.name.to_owned(), kind, span);
                let home = self.home_of(target, &collection.key.first()?.to_string());
                (
                    Place { source, home },
                    Operand::Entity(Instance { source, entity }),
                )
            }
        };
        let known = self.referenced(attribute.place.source, collection.referenced.as_deref());
        let mut types = known.iter().map(|part| part.ty.clone());
        collection
            .key
            .iter()
            .filter_map(Selectable::sql)
            .for_each(|sql| self.check_contained(sql));
        let joined = collection
            .key
            .iter()
            .map(|column| {
                Expr::new(
                    Node::Column(place, column),
                    types.next().unwrap_or_default(),
                )
            })
            .collect();
        let mut on = self.match_keys(joined, known, attribute.name, span);
        on.extend(
            collection
                .restriction
                .as_deref()
                .map(|sql| self.fragment(place, sql)),
        );
        on.extend(subclass.and_then(|subclass| self.discriminator_test(place.source, subclass)));
        self.sources[place.source.0].on = on;
        let membership = Some(Membership {
            name: attribute.name,
            collection,
            place,
        });
        Some(Binding {
            membership,
            ..Binding::new(place.source, value)
        })
    }

    /// The table in which an entity maps a column of this name, or else the entity's own.
    pub(super) fn home_of(&self, entity: EntityId, name: &str) -> Home {
        let is_named = |column: &&Selectable| {
            column
                .column()
                .is_some_and(|column| column.name.text.eq_ignore_ascii_case(name))
        };
        let mapped = self
            .model
            .properties(entity)
            .filter(|(_, property)| property.mapping.columns().iter().any(is_named));
        mapped
            .last()
            .map_or(Home::Primary(entity), |(owner, property)| {
                Home::of(owner, property)
            })
    }

    /// Under an outer join, a link row whose target is filtered out leaves a row of nulls behind,
    /// unless the two tables are joined first. Hibernate 5 does that for a `with` condition,
    /// and from 6 on it does so for any.
    fn restrict_many_to_many(
        &mut self,
        link: SourceId,
        target: Instance,
        collection: &'m Collection,
        has_condition: bool,
    ) {
        let key_width = self.sources[target.source.0].on.len();
        self.restrict(target.source, Route::Collection);
        let place = Place {
            source: target.source,
            home: Home::Primary(target.entity),
        };
        self.apply_filters(&collection.filters, place);
        let restriction = collection
            .target_restriction
            .as_deref()
            .map(|sql| self.fragment(place, sql));
        let source = &mut self.sources[target.source.0];
        source.on.extend(restriction);
        let is_filtered =
            has_condition || source.on.len() > key_width || source.kind != JoinKind::Left;
        if source.kind == JoinKind::Inner {
            return;
        }
        if self
            .version
            .has(Difference::ManyToManyRestrictionHidesLinks)
            && is_filtered
        {
            (source.within, source.kind) = (Some(link), JoinKind::Inner);
        } else if self.version.has(Difference::ManyToManyConditionHidesLinks) && has_condition {
            (source.within, source.kind) = (Some(link), JoinKind::Left);
        }
    }
}
