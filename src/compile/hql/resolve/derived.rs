//! Queries as sources of rows: subqueries in `from`, and common table expressions.

use super::operand::{Class, EntityRef, Meaning, Operand};
use super::restriction::Route;
use super::subquery::{Subquery, SubqueryItem};
use super::{Binding, Resolver};
use crate::base::diagnostic::{Diagnostic, Span};
use crate::base::names;
use crate::compile::hql::syntax::{CommonTable, Name};
use crate::compile::hql::typed::{Derived, DerivedId, Expr, Node, Rows, SourceId};
use crate::compile::sql::{JoinKind, RecursionClauses, SetKind};
use crate::model::{EntityId, Identifier, Kind, Link, Mapping, ToOne, Type};

/// A distinct SQL name for each column of these items: the item's own if that is a plain word.
fn column_names(items: &[SubqueryItem<'_>]) -> Vec<String> {
    let mut columns: Vec<String> = Vec::new();
    for SubqueryItem { name, types, .. } in items {
        let is_word =
            !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        let stem = if is_word { name } else { "c" };
        for _ in types {
            let is_taken = |name: &str| columns.iter().any(|it| it.eq_ignore_ascii_case(name));
            columns.push(names::unique(stem, is_taken));
        }
    }
    columns
}

/// The columns that `search` and `cycle` add to a recursive query.
fn added_items<'m>(clauses: &RecursionClauses<Identifier, Expr<'m>>) -> Vec<SubqueryItem<'m>> {
    let mut items = Vec::new();
    let mut add = |name: &Identifier, ty| {
        items.push(SubqueryItem {
            name: name.text.clone(),
            meaning: Meaning::Values,
            types: vec![ty],
        })
    };
    if let Some(search) = &clauses.search {
        add(&search.position, Type::default());
    }
    if let Some(cycle) = &clauses.cycle {
        match &cycle.values {
            Some((value, _)) => add(&cycle.mark, value.ty.clone()),
            None => add(&cycle.mark, Kind::Boolean.into()),
        }
        if let Some(path) = &cycle.path {
            add(path, Type::default());
        }
    }
    items
}

impl<'m> Resolver<'m, '_> {
    fn add_derived(&mut self, subquery: Subquery<'m>, name: Option<String>) -> DerivedId {
        self.derived.push(Derived {
            query: subquery.query,
            name,
            columns: column_names(&subquery.items),
            ..Derived::default()
        });
        self.derived_items.push(subquery.items);
        DerivedId(self.derived.len() - 1)
    }

    pub(super) fn common_tables(&mut self, tables: &[CommonTable]) {
        for table in tables {
            self.add_common_table(table);
        }
    }

    /// The last branch of a union may read what the others have found, so the table is declared
    /// with those before that branch is resolved.
    fn add_common_table(&mut self, table: &CommonTable) {
        let query = &table.query;
        let union = query
            .set
            .as_deref()
            .filter(|set| set.operator.kind == SetKind::Union && query.ctes.is_empty());
        let first = self.flat_query(union.map_or(query, |set| &set.left));

        let name = &table.name.text;
        let id = self.add_derived(first.clone().unwrap_or_default(), Some(name.clone()));
        self.scope.ctes.push((name.clone(), id));
        self.scope.query.ctes.push(id);

        let known_sources = self.sources.len();
        if let (Some(first), Some(union)) = (first, union)
            && let Some(last) = self.flat_query(&union.right)
            && let Some(whole) = self.combine(first, union.operator, last, query)
        {
            let is_recursive = self.sources[known_sources..]
                .iter()
                .any(|source| matches!(source.rows, Rows::Derived(other) if other == id));
            let clauses = table.recursion.map(
                |name| Identifier::plain(&name.text),
                |value| self.value(value),
            );
            let added = added_items(&clauses);

            let derived = &mut self.derived[id.0];
            derived.query = whole.query;
            derived
                .columns
                .extend(added.iter().map(|it| it.name.clone()));
            derived.is_recursive = is_recursive;
            derived.recursion = clauses;
            self.derived_items[id.0] = [whole.items, added].concat();
        }
    }

    pub(super) fn common_table(&self, name: &str) -> Option<DerivedId> {
        self.scopes()
            .flat_map(|scope| scope.ctes.iter().rev())
            .find(|(own, _)| own == name)
            .map(|(_, id)| *id)
    }

    pub(super) fn subquery_source(
        &mut self,
        subquery: Subquery<'m>,
        kind: JoinKind,
        span: Span,
    ) -> Binding<'m> {
        let id = self.add_derived(subquery, None);
        self.derived_source(id, kind, span)
    }

    pub(super) fn derived_source(
        &mut self,
        id: DerivedId,
        kind: JoinKind,
        span: Span,
    ) -> Binding<'m> {
        let name = self.derived[id.0].name.as_deref().unwrap_or("t");
        let initial = name.chars().take(1).collect();
        let source = self.add_source(Rows::Derived(id), initial, kind, span);

        let mut positions = 0..;
        let mut members = Vec::new();
        for item in &self.derived_items[id.0] {
            let typed = item.types.iter().zip(&mut positions);
            let mut columns = typed
                .map(|(ty, at)| Expr::new(Node::Output(source, at), ty.clone()))
                .collect::<Vec<_>>()
                .into_iter();
            let operand = match &item.meaning {
                Meaning::Entity(entity) => Operand::Reference(*entity, columns.collect()),
                Meaning::Component(mapping) => operand_of_columns(mapping, &mut columns),
                Meaning::Class(labels) => {
                    Operand::Class(Class::new(Expr::row(columns.collect()), labels.clone()))
                }
                Meaning::Values => Operand::Value(Expr::row(columns.collect())),
            };
            members.push((item.name.clone(), operand));
        }
        // It has no items if it has an error.
        let value = if members.is_empty() {
            Operand::Invalid
        } else {
            Operand::Tuple(members)
        };
        Binding {
            is_root: kind == JoinKind::Cross,
            ..Binding::new(source, value)
        }
    }

    pub(super) fn tuple_member(
        &mut self,
        mut members: Vec<(String, Operand<'m>)>,
        span: Span,
        name: &Name,
    ) -> Operand<'m> {
        if let Some(position) = members.iter().position(|(own, _)| *own == name.text) {
            return members.swap_remove(position).1;
        }
        let message = format!("{} has no `{}`", self.quote(span), name.text);
        let error = Diagnostic::error(name.span, message)
            .with_help("give each item of its `select` an alias")
            .suggesting(&name.text, members.iter().map(|(own, _)| own.as_str()));
        self.invalid(error)
    }

    /// The id of an entity whose key a derived source holds needs no join.
    pub(super) fn reference_member(
        &mut self,
        entity: EntityId,
        key: Vec<Expr<'m>>,
        span: Span,
        name: &Name,
        via: JoinKind,
    ) -> Operand<'m> {
        let means_id = name.text == "id" && self.model.property_at(entity, "id").is_none();
        if let Some(id) = self.model.id_property(entity)
            && (means_id || id.name == name.text)
        {
            return operand_of_columns(&id.mapping, &mut key.into_iter());
        }
        let target = Operand::Entity(self.joined_reference(entity, key, via, span));
        self.member(target, span, name, via)
    }

    /// The entity that has this key, joined once however often it is needed.
    pub(super) fn joined_reference(
        &mut self,
        entity: EntityId,
        key: Vec<Expr<'m>>,
        kind: JoinKind,
        span: Span,
    ) -> EntityRef {
        let is_known = |(known, _): &&(Vec<Expr<'m>>, EntityRef)| *known == key;
        if let Some((_, instance)) = self.scopes().flat_map(|it| &it.key_joins).find(is_known) {
            return *instance;
        }
        let source = self.join_by_key(entity, key.clone(), kind, span);
        let instance = EntityRef { source, entity };
        self.scope.key_joins.push((key, instance));
        instance
    }

    pub(super) fn join_by_key(
        &mut self,
        entity: EntityId,
        key: Vec<Expr<'m>>,
        kind: JoinKind,
        span: Span,
    ) -> SourceId {
        let source = self.add_source(
            Rows::Entity(entity),
            self.model[entity].name.clone(),
            kind,
            span,
        );
        self.sources[source.0].on = self
            .key(source)
            .into_iter()
            .zip(key.clone())
            .map(|(own, given)| own.equals(given))
            .collect();
        self.sources[source.0].owner_key = key;
        self.restrict(source, Route::ToOne);
        source
    }
}

/// What a mapping's columns stand for once they have passed through a subquery.
fn operand_of_columns<'m>(
    mapping: &'m Mapping,
    columns: &mut dyn Iterator<Item = Expr<'m>>,
) -> Operand<'m> {
    match mapping {
        Mapping::Component(component) => {
            let stored = component
                .properties
                .iter()
                .filter(|it| !it.mapping.columns().is_empty());
            Operand::Tuple(
                stored
                    .map(|it| (it.name.clone(), operand_of_columns(&it.mapping, columns)))
                    .collect(),
            )
        }
        Mapping::ToOne(ToOne {
            target,
            link: Link::ForeignKey { columns: own, .. },
            referenced: None,
        }) => Operand::Reference(*target, columns.take(own.len()).collect()),
        other => Operand::Value(Expr::row(columns.take(other.columns().len()).collect())),
    }
}
