//! Queries as sources of rows: subqueries in `from`, common table expressions, and set operations.

use super::expression::common_type;
use super::join::Route;
use super::operand::{Class, Instance, Operand, Sort};
use super::{Binding, Resolver};
use crate::base::diagnostic::Span;
use crate::base::names;
use crate::compile::hql::syntax::{self, CommonTable, Form, Name};
use crate::compile::hql::typed::{Derived, DerivedId, Expr, Node, Query, Rows, SourceId};
use crate::compile::sql::{JoinKind, SetKind, SetOperator};
use crate::model::value::Value;
use crate::model::{EntityId, Identifier, Kind, Link, Mapping, ToOne, Type};

/// An item of a subquery.
#[derive(Clone)]
pub struct Member<'m> {
    /// Its alias, or else its text.
    pub name: String,
    pub sort: Sort<'m>,
    /// Of each of its columns.
    pub types: Vec<Type>,
}

pub type Resolved<'m> = (Query<'m>, Vec<Member<'m>>);

impl<'m> Resolver<'m, '_> {
    fn add_derived(&mut self, (query, members): Resolved<'m>, name: Option<String>) -> DerivedId {
        let mut columns: Vec<String> = Vec::new();
        for member in &members {
            let stem = if member
                .name
                .chars()
                .all(|c| c.is_ascii_alphanumeric() || c == '_')
                && !member.name.is_empty()
            {
                &member.name
            } else {
                "c"
            };
            (0..member.types.len()).for_each(|_| {
                columns.push(names::unique(stem, |name| {
                    columns.iter().any(|it| it.eq_ignore_ascii_case(name))
                }))
            });
        }
        self.derived.push(Derived {
            query,
            name,
            columns,
            ..Derived::default()
        });
        self.members.push(members);
        DerivedId(self.derived.len() - 1)
    }

    pub(super) fn common_tables(&mut self, tables: &[CommonTable]) {
        for CommonTable { name, query, walk } in tables {
            let declare = |resolver: &mut Self, first: Resolved<'m>| {
                let id = resolver.add_derived(first, Some(name.text.clone()));
                resolver.scope.common.push((name.text.clone(), id));
                resolver.scope.query.common.push(id);
                id
            };
            // The last branch of a union may read what the others have found.
            let recursion = query
                .set
                .as_deref()
                .filter(|set| set.1.kind == SetKind::Union && query.common.is_empty());
            let Some(first) = self.flat_query(recursion.map_or(query, |set| &set.0)) else {
                declare(self, Default::default());
                continue;
            };
            let id = declare(self, first.clone());
            let Some((_, operator, last)) = recursion else {
                continue;
            };
            let known = self.sources.len();
            let Some(whole) = self
                .flat_query(last)
                .and_then(|last| self.combine(first, *operator, last, query))
            else {
                continue;
            };
            let is_recursive = self.sources[known..]
                .iter()
                .any(|source| matches!(source.rows, Rows::Derived(other) if other == id));
            let walk = walk.map(
                |name| Identifier::plain(&name.text),
                |value| self.value(value),
            );
            let position = walk.search.iter().map(|it| (&it.position, Type::default()));
            let marks = walk.cycle.iter().flat_map(|it| {
                let ty = it
                    .values
                    .as_ref()
                    .map_or(Kind::Boolean.into(), |(value, _)| value.ty.clone());
                [(&it.mark, ty)]
                    .into_iter()
                    .chain(it.path.iter().map(|path| (path, Type::default())))
            });
            let added: Vec<Member<'m>> = position
                .chain(marks)
                .map(|(name, ty)| Member {
                    name: name.text.clone(),
                    sort: Sort::Values,
                    types: vec![ty],
                })
                .collect();
            let columns = [
                self.derived[id.0].columns.clone(),
                added.iter().map(|it| it.name.clone()).collect(),
            ]
            .concat();
            self.derived[id.0] = Derived {
                query: whole.0,
                name: Some(name.text.clone()),
                columns,
                is_recursive,
                walk,
            };
            self.members[id.0] = [whole.1, added].concat();
        }
    }

    pub(super) fn common_table(&self, name: &str) -> Option<DerivedId> {
        self.scopes()
            .flat_map(|scope| scope.common.iter().rev())
            .find(|(own, _)| own == name)
            .map(|(_, id)| *id)
    }

    pub(super) fn set_operation(&mut self, whole: &syntax::Query) -> Option<Resolved<'m>> {
        let (left, operator, right) = whole.set.as_deref()?;
        let (left, right) = (self.flat_query(left), self.flat_query(right));
        self.combine(left?, *operator, right?, whole)
    }

    fn combine(
        &mut self,
        left: Resolved<'m>,
        operator: SetOperator,
        right: Resolved<'m>,
        whole: &syntax::Query,
    ) -> Option<Resolved<'m>> {
        let ((mut left, mut members), (mut right, others)) = (left, right);
        if left.columns.len() != right.columns.len() {
            self.error(
                whole.span,
                format!(
                    "the branches of this `{}` have {} and {} columns",
                    operator.kind.keyword(),
                    left.columns.len(),
                    right.columns.len()
                ),
            );
            return None;
        }
        let mut columns = left.columns.clone();
        for (((one, _), (other, _)), (merged, _)) in left
            .columns
            .iter_mut()
            .zip(&mut right.columns)
            .zip(&mut columns)
        {
            merged.ty = common_type([&*one, &*other]);
            (*one, *other) = (
                self.coerce(one.clone(), &merged.ty),
                self.coerce(other.clone(), &merged.ty),
            );
        }
        let mut types = columns.iter().map(|(column, _)| column.ty.clone());
        for (member, other) in members.iter_mut().zip(others) {
            member.types = types.by_ref().take(member.types.len()).collect();
            if let (Sort::Entity(own), Sort::Entity(theirs)) = (&mut member.sort, other.sort) {
                let shared = self
                    .model
                    .lineage(*own)
                    .find(|above| self.model.is_a(theirs, *above));
                if shared.is_none() {
                    self.error(
                        whole.span,
                        format!(
                            "`{}` and `{}` have no entity above them both",
                            self.model[*own].name, self.model[theirs].name
                        ),
                    );
                }
                *own = shared?;
            }
        }
        let (mut query, ()) = self.nested(|resolver| resolver.limits(whole));
        for (key, direction) in &whole.order {
            let position = match &key.form {
                Form::Literal(Value::Integer(position), _) => usize::try_from(position - 1)
                    .ok()
                    .filter(|position| *position < members.len()),
                _ => members
                    .iter()
                    .position(|member| member.name == key.span.of(self.text)),
            };
            let Some(position) = position else {
                self.error(
                    key.span,
                    format!(
                        "a `{}` is ordered by the alias or the position of an item",
                        operator.kind.keyword()
                    ),
                );
                return None;
            };
            let first = members[..position]
                .iter()
                .map(|member| member.types.len())
                .sum::<usize>() as i64;
            query.order.extend(
                (1..=members[position].types.len() as i64)
                    .map(|column| (Expr::integer(first + column), *direction)),
            );
        }
        Some((
            Query {
                columns,
                set: Some(Box::new((left, operator, right))),
                ..query
            },
            members,
        ))
    }

    pub(super) fn subquery_source(
        &mut self,
        resolved: Resolved<'m>,
        kind: JoinKind,
        span: Span,
    ) -> Binding<'m> {
        let id = self.add_derived(resolved, None);
        self.derived_source(id, kind, span)
    }

    pub(super) fn derived_source(
        &mut self,
        id: DerivedId,
        kind: JoinKind,
        span: Span,
    ) -> Binding<'m> {
        let name = self.derived[id.0]
            .name
            .as_ref()
            .map_or("t".to_owned(), |name| name.chars().take(1).collect());
        let source = self.add_source(Rows::Derived(id), name, kind, span);
        let mut columns = 0..;
        let mut operand = |member: &Member<'m>| {
            let parts: Vec<Expr<'m>> = member
                .types
                .iter()
                .zip(&mut columns)
                .map(|(ty, column)| Expr::new(Node::Output(source, column), ty.clone()))
                .collect();
            match &member.sort {
                Sort::Entity(entity) => Operand::Reference(*entity, parts),
                Sort::Component(mapping) => held(mapping, &mut parts.into_iter()),
                Sort::Class(labels) => Operand::Class(Class {
                    expr: Expr::row(parts),
                    labels: labels.clone(),
                    is_property: false,
                    by_tables: None,
                }),
                Sort::Values => Operand::Value(Expr::row(parts)),
            }
        };
        let members: Vec<(String, Operand<'m>)> = self.members[id.0]
            .iter()
            .map(|member| (member.name.clone(), operand(member)))
            .collect();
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
        members: Vec<(String, Operand<'m>)>,
        span: Span,
        name: &Name,
    ) -> Operand<'m> {
        let fault = crate::base::diagnostic::Diagnostic::error(
            name.span,
            format!("{} has no `{}`", self.quote(span), name.text),
        );
        let fault = fault
            .with_help("give each item of its `select` an alias")
            .suggesting(&name.text, members.iter().map(|(own, _)| own.as_str()));
        members
            .into_iter()
            .find(|(own, _)| *own == name.text)
            .map_or_else(|| self.invalid(fault), |(_, member)| member)
    }

    pub(super) fn reference_member(
        &mut self,
        entity: EntityId,
        key: Vec<Expr<'m>>,
        span: Span,
        name: &Name,
        via: JoinKind,
    ) -> Operand<'m> {
        match self.model.id_property(entity).filter(|id| {
            id.name == name.text
                || name.text == "id" && self.model.property_at(entity, "id").is_none()
        }) {
            Some(id) => held(&id.mapping, &mut key.into_iter()),
            None => {
                let target = Operand::Entity(self.joined_reference(entity, key, via, span));
                self.member(target, span, name, via)
            }
        }
    }

    pub(super) fn joined_reference(
        &mut self,
        entity: EntityId,
        key: Vec<Expr<'m>>,
        kind: JoinKind,
        span: Span,
    ) -> Instance {
        let known = self
            .scopes()
            .flat_map(|scope| &scope.references)
            .find(|(known, _)| *known == key)
            .map(|(_, instance)| *instance);
        known.unwrap_or_else(|| {
            let instance = Instance {
                source: self.join_by_key(entity, key.clone(), kind, span),
                entity,
            };
            self.scope.references.push((key, instance));
            instance
        })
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
            .map(|(own, held)| own.equals(held))
            .collect();
        self.sources[source.0].decided_by = key;
        self.restrict(source, Route::ToOne);
        source
    }
}

/// What a mapping's columns stand for once they have passed through a subquery.
fn held<'m>(mapping: &'m Mapping, columns: &mut dyn Iterator<Item = Expr<'m>>) -> Operand<'m> {
    match mapping {
        Mapping::Component(component) => {
            let stored = component
                .properties
                .iter()
                .filter(|it| !it.mapping.columns().is_empty());
            Operand::Tuple(
                stored
                    .map(|it| (it.name.clone(), held(&it.mapping, columns)))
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
