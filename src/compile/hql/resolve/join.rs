//! Joining a to-one or a collection, for a `join` or for a path.

use super::operand::{Attribute, EntityRef, JoinedCollection, Operand};
use super::restriction::Route;
use super::{Binding, Clause, MAX_SOURCES, Resolver};
use crate::base::diagnostic::Span;
use crate::compile::hql::syntax::{self, Form};
use crate::compile::hql::typed::{Alias, Expr, MappedTable, Rows, Source, SourceId, TableRef};
use crate::compile::sql::JoinKind;
use crate::model::value::Value;
use crate::model::{Collection, Difference, Element, EntityId, Link, Mapping, Selectable, ToOne};

/// How an association is to be joined.
#[derive(Clone, Copy)]
pub struct JoinSpec {
    pub kind: JoinKind,
    /// The class of `join treat(… as Subclass)`.
    pub subclass: Option<EntityId>,
    /// An `on` or a `with` follows.
    pub has_condition: bool,
}

impl JoinSpec {
    pub const INNER: Self = Self::plain(JoinKind::Inner);
    pub const LEFT: Self = Self::plain(JoinKind::Left);

    const fn plain(kind: JoinKind) -> Self {
        Self {
            kind,
            subclass: None,
            has_condition: false,
        }
    }
}

impl<'m> Resolver<'m, '_> {
    pub(super) fn entity_of(&self, source: SourceId) -> Option<EntityId> {
        match self.sources.get(source.0)?.rows {
            Rows::Entity(entity) => Some(entity),
            Rows::Table(_) | Rows::Derived(_) => None,
        }
    }

    /// Adds a source to the current query. Its alias in SQL is made from `name`.
    pub(super) fn add_source(
        &mut self,
        rows: Rows<'m>,
        name: String,
        kind: JoinKind,
        span: Span,
    ) -> SourceId {
        let table = match rows {
            Rows::Entity(entity) => Some(&self.model[entity].table),
            Rows::Table(table) => Some(table),
            Rows::Derived(_) => None,
        };
        if let Some(sql) = table.and_then(|table| table.subselect.as_deref()) {
            self.check_contained(sql);
        }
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
        let alias = Alias::Generated(name);
        self.sources.push(Source {
            rows,
            alias,
            kind,
            on: Vec::new(),
            nested_in: None,
            owner_key: Vec::new(),
        });
        self.scope.query.sources.push(id);
        id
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

    /// From Hibernate 6 on, selecting an entity prepares outer joins to its own optional to-ones.
    /// Later items of `select` that go through one keep it so. Any other use makes it an inner
    /// join, unless the entity is an element of a many-to-many.
    pub(super) fn implicit_binding(
        &mut self,
        attribute: &Attribute<'m>,
        mut kind: JoinKind,
        span: Span,
    ) -> Option<Binding<'m>> {
        let is_mid_path = self.scope.is_mid_path;
        let keeps_outer = match (self.scope.clause, attribute.mapping) {
            (Clause::Select, _) => is_mid_path,
            (_, Mapping::ToOne(to_one)) => !is_mid_path && self.joins_for_key(to_one),
            _ => false,
        };
        if let Some(known) = self.known_join(attribute) {
            if !keeps_outer && self.scope.provisional_joins.contains(&known.source) {
                self.sources[known.source.0].kind = JoinKind::Inner;
            }
            return Some(known);
        }

        let has_prepared_join = self.has_prepared_join(attribute);
        let mut outer_to_ones = self.scope.outer_to_ones.iter();
        let is_always_outer = has_prepared_join && self.is_many_to_many(attribute.table_ref.source)
            || outer_to_ones.any(|known| known.is_same(attribute));
        if has_prepared_join && keeps_outer || is_always_outer && is_mid_path {
            kind = JoinKind::Left;
        }
        if has_prepared_join && keeps_outer && !is_always_outer {
            self.scope
                .provisional_joins
                .push(SourceId(self.sources.len()));
        }

        let binding = match attribute.mapping {
            Mapping::ToOne(to_one) => {
                self.join_to_one(attribute, to_one, JoinSpec::plain(kind), span)
            }
            _ => self.join_collection(attribute, JoinSpec::plain(kind), span)?,
        };
        let mut columns = attribute.columns.iter().filter_map(|it| it.column());
        if self.scope.clause == Clause::Where && columns.any(|column| column.nullable) {
            self.scope.nullable_joins.push((binding.source, span));
        }
        self.scope.joins.push((attribute.clone(), binding.clone()));
        Some(binding)
    }

    /// Whether this source is the element of a joined many-to-many.
    fn is_many_to_many(&self, source: SourceId) -> bool {
        self.scope.bindings.iter().any(|binding| {
            let is_element = binding
                .value
                .as_entity()
                .is_some_and(|it| it.source == source);
            is_element
                && binding
                    .joined_collection
                    .is_some_and(|it| it.collection.table.is_some())
        })
    }

    /// Whether it is a selected entity's own to-one, and may be missing.
    fn has_prepared_join(&self, attribute: &Attribute<'m>) -> bool {
        let source = attribute.table_ref.source;
        let (Mapping::ToOne(to_one), Some(entity)) = (attribute.mapping, self.entity_of(source))
        else {
            return false;
        };
        let is_selected = self
            .scopes()
            .any(|scope| scope.selected_entities.contains(&source));
        let is_inverse = matches!(to_one.link, Link::OwnerId { constrained: false });
        if !self.version.has(Difference::OptionalToOneOuterJoined) || !is_selected || is_inverse {
            return false;
        }

        let may_be_null = |stored: &&Selectable| stored.column().is_none_or(|it| it.nullable);
        let may_be_missing =
            self.sources[source.0].is_optional() || attribute.columns.iter().any(may_be_null);
        let mut own = self.attributes(EntityRef { source, entity });
        may_be_missing && own.any(|own| own.is_same(attribute))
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
        spec: JoinSpec,
        span: Span,
    ) -> Binding<'m> {
        let target = self.link_to_one(attribute, to_one, spec, span);
        self.restrict(target.source, Route::ToOne);
        Binding::new(target.source, Operand::Entity(target))
    }

    /// The join on the key alone.
    fn link_to_one(
        &mut self,
        attribute: &Attribute<'m>,
        to_one: &ToOne,
        spec: JoinSpec,
        span: Span,
    ) -> EntityRef {
        let entity = spec.subclass.unwrap_or(to_one.target);
        let name = attribute.name;
        let source = self.add_source(Rows::Entity(entity), name.to_owned(), spec.kind, span);
        let own = self.owner_key_of(attribute, to_one);
        let theirs = self.referenced(source, to_one.referenced.as_deref());
        let mut on = self.match_keys(theirs, own.clone(), name, span);
        if let Some(subclass) = spec.subclass {
            on.extend(self.discriminator_test(source, subclass));
        }
        self.sources[source.0].on = on;
        self.sources[source.0].owner_key = own;
        EntityRef { source, entity }
    }

    /// The owner's side of a to-one.
    pub(super) fn owner_key_of(
        &mut self,
        attribute: &Attribute<'m>,
        to_one: &ToOne,
    ) -> Vec<Expr<'m>> {
        match to_one.link {
            Link::ForeignKey { .. } => self.values(attribute),
            Link::OwnerId { .. } => self.key(attribute.table_ref.source),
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
        spec: JoinSpec,
        span: Span,
    ) -> Option<Binding<'m>> {
        let mut binding = self.join_collection_table(attribute, spec, span)?;
        let JoinedCollection {
            collection,
            table_ref,
            ..
        } = binding.joined_collection?;
        match &collection.element {
            Element::Stored(Mapping::ToOne(to_one)) => {
                if let Operand::Attribute(element) = &binding.value {
                    let target = self.link_to_one(element, to_one, spec, span);
                    self.restrict_many_to_many(binding.source, target, collection, spec);
                    binding.value = Operand::Entity(target);
                }
            }
            Element::Stored(_) => self.apply_filters(&collection.filters, table_ref),
            Element::OneToMany(_) => {
                self.apply_filters(&collection.filters, table_ref);
                self.restrict(binding.source, Route::Collection);
            }
        }
        Some(binding)
    }

    /// Joins only the table that holds the collection's key: for a many-to-many, the link table.
    pub(super) fn join_collection_table(
        &mut self,
        attribute: &Attribute<'m>,
        spec: JoinSpec,
        span: Span,
    ) -> Option<Binding<'m>> {
        let Mapping::Collection(collection) = attribute.mapping else {
            self.error_about(span, "is not a collection");
            return None;
        };
        let (table_ref, value) = self.add_collection_source(attribute, collection, spec, span)?;

        let owner_key =
            self.referenced(attribute.table_ref.source, collection.referenced.as_deref());
        let mut types = owner_key.iter().map(|part| part.ty.clone());
        let mut key = Vec::with_capacity(collection.key.len());
        for column in &collection.key {
            key.push(self.column_value(table_ref, column, types.next().unwrap_or_default()));
        }
        let mut on = self.match_keys(key, owner_key, attribute.name, span);
        if let Some(sql) = &collection.restriction {
            on.push(self.fragment(table_ref, sql));
        }
        if let Some(subclass) = spec.subclass {
            on.extend(self.discriminator_test(table_ref.source, subclass));
        }
        self.sources[table_ref.source.0].on = on;

        let joined_collection = Some(JoinedCollection {
            name: attribute.name,
            collection,
            table_ref,
        });
        Some(Binding {
            joined_collection,
            ..Binding::new(table_ref.source, value)
        })
    }

    /// Returns the table that holds the collection's key, and its element.
    fn add_collection_source(
        &mut self,
        attribute: &Attribute<'m>,
        collection: &'m Collection,
        spec: JoinSpec,
        span: Span,
    ) -> Option<(TableRef, Operand<'m>)> {
        if let (Element::Stored(element), Some(table)) = (&collection.element, &collection.table) {
            let source =
                self.add_source(Rows::Table(table), table.name.text.clone(), spec.kind, span);
            let table_ref = TableRef {
                source,
                mapped_table: MappedTable::Collection,
            };
            let element = self.operand_of(Attribute::new(attribute.name, element, table_ref));
            return Some((table_ref, element));
        }
        let target = attribute.mapping.target()?;
        let entity = spec.subclass.unwrap_or(target);
        let source = self.add_source(
            Rows::Entity(entity),
            attribute.name.to_owned(),
            spec.kind,
            span,
        );
        let mapped_table = self.table_of_column(target, &collection.key.first()?.to_string());
        Some((
            TableRef {
                source,
                mapped_table,
            },
            Operand::Entity(EntityRef { source, entity }),
        ))
    }

    /// The table in which an entity maps a column of this name, or else the entity's own.
    pub(super) fn table_of_column(&self, entity: EntityId, name: &str) -> MappedTable {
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
            .map_or(MappedTable::Primary(entity), |(owner, property)| {
                MappedTable::of(owner, property)
            })
    }

    /// Adds the `on` of a join whose first source is `first`. A path in it may need joins of its
    /// own, and those must not drop the rows that an outer join keeps.
    pub(super) fn join_condition(&mut self, first: SourceId, condition: &syntax::Expr) {
        let known_sources = self.scope.query.sources.len();
        let known_joins = self.scope.joins.len();
        self.scope.named_to_ones.clear();
        let conditions = match condition.form {
            Form::Literal(Value::Boolean(true), _) => Vec::new(),
            _ => self.condition(condition).conjuncts(),
        };

        let sources = &self.scope.query.sources;
        let Some(position) = sources.iter().position(|source| *source == first) else {
            return self.scope.query.filter.extend(conditions);
        };
        // The condition goes on the last of the join's own sources that is not inside parentheses.
        let own = &sources[position..known_sources];
        let last = own
            .iter()
            .rfind(|it| self.sources[it.0].nested_in.is_none());
        let mut host = last.copied().unwrap_or(first);
        let kind = self.sources[host.0].kind;
        if kind == JoinKind::Inner && sources.len() > known_sources {
            return self.scope.query.filter.extend(conditions);
        }

        if kind == JoinKind::Left && self.version.has(Difference::PathsInOnOuterJoined) {
            let named = self.scope.named_to_ones.drain(..);
            let of_earlier_sources = named.filter(|it| !own.contains(&it.table_ref.source));
            self.scope.outer_to_ones.extend(of_earlier_sources);
        }
        // Hibernate 3 tests a many-to-many's index on the link table.
        let reads = |source| conditions.iter().any(|part| part.reads(source));
        if !self.version.has(Difference::ConditionAfterLinkTable) && reads(first) && !reads(host) {
            host = first;
        }

        // Later paths must not use joins that were made for this condition.
        self.scope.joins.truncate(known_joins);
        let added = self.scope.query.sources.split_off(known_sources);
        self.place_condition_joins(added, host, position);
        self.sources[host.0].on.extend(conditions);
    }

    /// Of the joins that a condition has needed, those that hang on `host` go in parentheses with
    /// it. The others become outer joins before `position`.
    fn place_condition_joins(&mut self, added: Vec<SourceId>, host: SourceId, mut position: usize) {
        for id in added {
            let is_with_host =
                |owner: SourceId| owner == host || self.sources[owner.0].nested_in == Some(host);
            if self.sources[id.0].owner().is_none_or(is_with_host) {
                self.sources[id.0].nested_in = Some(host);
                self.scope.query.sources.push(id);
            } else {
                self.sources[id.0].kind = JoinKind::Left;
                self.scope.query.sources.insert(position, id);
                position += 1;
            }
        }
    }
}
