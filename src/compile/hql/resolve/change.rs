//! `update`, `delete` and `insert`: which columns get which values.

use super::compare::Flat;
use super::operand::{Attribute, Instance, Operand, Sort};
use super::predicate::native;
use super::{Binding, Clause, Resolver};
use crate::base::diagnostic::{Diagnostic, Span};
use crate::compile::hql::syntax::{self, Form};
use crate::compile::hql::typed::{
    Alias, Assignment, Change, Conflict, Expr, Home, Insert, Node, Rows,
};
use crate::compile::sql::{Arithmetic, EXCLUDED, JoinKind, Operator};
use crate::model::value::Value;
use crate::model::{Column, Kind, Mapping, Role, Selectable, Storage};

/// A computed truth value as a column of this kind holds it.
fn stored<'m>(value: Expr<'m>, target: &Expr<'m>) -> Expr<'m> {
    if target.ty.kind != Kind::Boolean
        || value.ty.kind != Kind::Boolean
        || value.ty.storage == target.ty.storage
    {
        return value;
    }
    let (truth, spelled) = (native(value), |truth| {
        Expr::literal(Value::boolean(truth, &target.ty), target.ty.clone())
    });
    match target.ty.storage {
        Storage::Native => truth,
        _ => Expr::apply(
            Operator::Case { has_subject: false },
            vec![
                truth.clone(),
                spelled(true),
                truth.negated_if(true),
                spelled(false),
            ],
            target.ty.clone(),
        ),
    }
}

impl<'m> Resolver<'m, '_> {
    pub(super) fn change(
        &mut self,
        query: &syntax::Query,
        change: &syntax::Change,
    ) -> Option<Change<'m>> {
        self.from(&query.from);
        let root = match self.scope.bindings.first()?.value {
            Operand::Entity(root) => root,
            Operand::Invalid => return None,
            _ => return self.refusal(query.span, "only an entity can be changed"),
        };
        if self.model[root.entity].table.subselect.is_some() {
            return self.refusal(
                query.span,
                "this entity is a subselect, which cannot be changed",
            );
        }
        self.scope.clause = Clause::Where;
        let change = match change {
            syntax::Change::Delete => Some(Change::Delete),
            syntax::Change::Update {
                is_versioned,
                assignments,
            } => {
                let version = is_versioned.then(|| self.next_version(root, query.span));
                self.assignments(root, assignments).and_then(|own| {
                    Some(Change::Update(
                        [own, version.unwrap_or(Some(Vec::new()))?].concat(),
                    ))
                })
            }
            syntax::Change::Insert {
                targets,
                rows,
                conflict,
            } => self.insert(root, targets, rows, conflict.as_ref()),
        };
        self.later_clauses(query);
        change
    }

    fn refusal<T>(&mut self, span: Span, message: &str) -> Option<T> {
        self.error(span, message.to_owned());
        None
    }

    fn next_version(&mut self, root: Instance, span: Span) -> Option<Vec<Assignment<'m>>> {
        let Some((owner, property)) = self
            .model
            .properties(root.entity)
            .find(|(_, it)| it.role == Role::Version)
        else {
            return self.refusal(span, "this entity has no version");
        };
        let version = Expr::row(self.values(&Attribute::of(root.source, owner, property)));
        let next = match version.ty.kind {
            kind if kind.is_temporal() => Expr::call(
                if kind.is_zoned() {
                    "current_instant"
                } else {
                    "current_timestamp"
                },
                Vec::new(),
                kind,
            ),
            kind => version.arithmetic(Arithmetic::Add, Expr::integer(1), kind),
        };
        Some(vec![(
            Home::of(owner, property),
            property.mapping.columns().first()?.column()?,
            next,
        )])
    }

    /// What a path to be written stands for, and its columns.
    fn target(
        &mut self,
        root: Instance,
        path: &syntax::Expr,
    ) -> Option<(Flat<'m>, Vec<(Home, &'m Column)>)> {
        let flat = match self.operand(path) {
            Operand::Attribute(attribute) if let Mapping::ToOne(to_one) = attribute.mapping => {
                let sort = if to_one.referenced.is_none() {
                    Sort::Entity(to_one.target)
                } else {
                    Sort::Values
                };
                Flat {
                    parts: self.values(&attribute),
                    sort,
                    query: None,
                }
            }
            other => self.flatten(other, path.span)?,
        };
        let column = |part: &Expr<'m>| match part.node {
            Node::Column(place, Selectable::Column(column)) if place.source == root.source => {
                Some((place.home, column))
            }
            _ => None,
        };
        match flat
            .parts
            .iter()
            .map(column)
            .collect::<Option<Vec<_>>>()
            .filter(|columns| !columns.is_empty())
        {
            Some(columns) => Some((flat, columns)),
            None => self.refusal(
                path.span,
                &format!(
                    "{} is not held in a column of `{}`",
                    self.quote(path.span),
                    self.model[root.entity].name
                ),
            ),
        }
    }

    fn given(&mut self, target: &Flat<'m>, value: &syntax::Expr) -> Option<Vec<Expr<'m>>> {
        let operand = self.operand(value);
        let parts = self.adapt((operand, value.span), target)?.into_columns();
        if parts.len() != target.parts.len() {
            self.report(Diagnostic::unsupported(
                value.span,
                "a subquery that gives several columns their values",
            ));
            return None;
        }
        Some(
            parts
                .into_iter()
                .zip(&target.parts)
                .map(|(part, target)| stored(part, target))
                .collect(),
        )
    }

    fn assignments(
        &mut self,
        root: Instance,
        assignments: &[(syntax::Expr, syntax::Expr)],
    ) -> Option<Vec<Assignment<'m>>> {
        let assigned = |(path, value): &(syntax::Expr, syntax::Expr)| {
            let (target, columns) = self.target(root, path)?;
            Some(
                columns
                    .into_iter()
                    .zip(self.given(&target, value)?)
                    .map(|((home, column), value)| (home, column, value))
                    .collect::<Vec<_>>(),
            )
        };
        let all: Vec<Option<Vec<Assignment<'m>>>> = assignments.iter().map(assigned).collect();
        Some(all.into_iter().collect::<Option<Vec<_>>>()?.concat())
    }

    fn insert(
        &mut self,
        root: Instance,
        paths: &[syntax::Expr],
        rows: &[syntax::Expr],
        conflict: Option<&syntax::Conflict>,
    ) -> Option<Change<'m>> {
        let targets: Vec<_> = paths.iter().map(|path| self.target(root, path)).collect();
        let (targets, columns): (Vec<Flat<'m>>, Vec<_>) = targets
            .into_iter()
            .collect::<Option<Vec<_>>>()?
            .into_iter()
            .unzip();
        let mut insert = Insert {
            columns: columns.concat(),
            rows: Vec::new(),
            query: None,
            conflict: None,
        };
        // The new rows cannot refer to themselves.
        let bindings = std::mem::take(&mut self.scope.bindings);
        for row in rows {
            let (found, wanted) = match &row.form {
                Form::Row(values) => {
                    let given: Vec<_> = targets
                        .iter()
                        .zip(values)
                        .map(|(target, value)| self.given(target, value))
                        .collect();
                    insert
                        .rows
                        .push(given.into_iter().collect::<Option<Vec<_>>>()?.concat());
                    (values.len(), targets.len())
                }
                Form::Subquery(query) => {
                    let (mut query, _) = self.flat_query(query)?;
                    for ((value, _), target) in query
                        .columns
                        .iter_mut()
                        .zip(targets.iter().flat_map(|target| &target.parts))
                    {
                        *value = stored(self.coerce(value.clone(), &target.ty), target);
                    }
                    (
                        insert.query.insert(query).columns.len(),
                        insert.columns.len(),
                    )
                }
                _ => return None,
            };
            if found != wanted {
                return self.refusal(
                    row.span,
                    &format!("this gives {found} values for {wanted} places"),
                );
            }
        }
        self.scope.bindings = bindings;
        if let Some(conflict) = conflict {
            let columns: Vec<_> = conflict
                .targets
                .iter()
                .filter_map(|path| self.target(root, path))
                .flat_map(|(_, columns)| columns)
                .map(|(_, it)| it)
                .collect();
            let excluded = self.add_source(
                Rows::Entity(root.entity),
                EXCLUDED.to_owned(),
                JoinKind::Cross,
                paths.first()?.span,
            );
            self.sources[excluded.0].alias = Alias::Given(EXCLUDED.to_owned());
            // It is a scope further out, so that a bare name means the row that is there.
            let other = Binding {
                alias: Some(EXCLUDED.to_owned()),
                ..Binding::new(
                    excluded,
                    Operand::Entity(Instance {
                        source: excluded,
                        ..root
                    }),
                )
            };
            self.outer.push(super::Scope {
                bindings: vec![other],
                ..super::Scope::default()
            });
            let (assignments, filter) = (
                self.assignments(root, &conflict.assignments),
                conflict.filter.as_ref().map(|it| self.condition(it)),
            );
            self.outer.pop();
            insert.conflict = Some(Conflict {
                excluded,
                columns,
                assignments: assignments?,
                filter: Vec::from_iter(filter),
            });
        }
        Some(Change::Insert(Box::new(insert)))
    }
}
