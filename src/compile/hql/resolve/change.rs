//! `update`, `delete` and `insert`: which columns get which values.

use super::flatten::Flat;
use super::operand::{Attribute, EntityRef, Meaning, Operand};
use super::predicate::native_boolean;
use super::{Binding, Clause, Resolver, Scope, all_of};
use crate::base::diagnostic::{Diagnostic, Span};
use crate::compile::hql::syntax::{self, Form};
use crate::compile::hql::typed::{
    Alias, Assignment, Change, Conflict, Expr, Insert, Node, Query, Rows, TargetColumn,
};
use crate::compile::sql::{Arithmetic, EXCLUDED, Function, JoinKind};
use crate::model::value::Value;
use crate::model::{Kind, Mapping, Role, Selectable, Storage};

/// What a path to be written stands for, and its columns.
struct Target<'m> {
    flat: Flat<'m>,
    columns: Vec<TargetColumn<'m>>,
}

/// A computed truth value as the target's column holds it, such as 'Y' or 'N'.
fn stored<'m>(value: Expr<'m>, target: &Expr<'m>) -> Expr<'m> {
    let ty = &target.ty;
    if ty.kind != Kind::Boolean || value.ty.kind != Kind::Boolean || value.ty.storage == ty.storage
    {
        return value;
    }
    let truth = native_boolean(value);
    if ty.storage == Storage::Native {
        return truth;
    }
    let literal = |truth| Expr::literal(Value::boolean(truth, ty), ty.clone());
    let branches = vec![
        truth.clone(),
        literal(true),
        truth.negated(),
        literal(false),
    ];
    Expr::case(branches, ty.clone())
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
            _ => return self.fail(query.span, "only an entity can be changed"),
        };
        if self.model[root.entity].table.subselect.is_some() {
            return self.fail(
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
                let mut version = Some(Vec::new());
                if *is_versioned {
                    version = self.next_version(root, query.span).map(|next| vec![next]);
                }
                let given = self.assignments(root, assignments);
                given
                    .zip(version)
                    .map(|(given, version)| Change::Update([given, version].concat()))
            }
            syntax::Change::Insert {
                targets,
                rows,
                conflict,
            } => self.insert(root, targets, rows, conflict.as_ref()),
        };
        self.clauses_after_select(query);
        change
    }

    fn fail<T>(&mut self, span: Span, message: impl Into<String>) -> Option<T> {
        self.error(span, message);
        None
    }

    fn next_version(&mut self, root: EntityRef, span: Span) -> Option<Assignment<'m>> {
        let mut properties = self.model.properties(root.entity);
        let Some((owner, property)) = properties.find(|(_, it)| it.role == Role::Version) else {
            return self.fail(span, "this entity has no version");
        };
        let version = Expr::row(self.values(&Attribute::of(root.source, owner, property)));
        let value = match version.ty.kind {
            kind if kind.is_zoned() => Expr::call(Function::CurrentInstant, Vec::new(), kind),
            kind if kind.is_temporal() => Expr::call(Function::CurrentTimestamp, Vec::new(), kind),
            kind => version.arithmetic(Arithmetic::Add, Expr::integer(1), kind),
        };
        Some(Assignment {
            target: TargetColumn::of(owner, property)?,
            value,
        })
    }

    /// The path must lead to columns of the changed entity's own.
    fn target(&mut self, root: EntityRef, path: &syntax::Expr) -> Option<Target<'m>> {
        let flat = match self.operand(path) {
            // A to-one is its key here, whatever a read of it would join.
            Operand::Attribute(attribute) if let Mapping::ToOne(to_one) = attribute.mapping => {
                let meaning = match to_one.referenced {
                    None => Meaning::Entity(to_one.target),
                    Some(_) => Meaning::Values,
                };
                Flat::new(self.values(&attribute), meaning)
            }
            other => self.flatten(other, path.span)?,
        };
        let column = |part: &Expr<'m>| match part.node {
            Node::Column(table_ref, Selectable::Column(column))
                if table_ref.source == root.source =>
            {
                Some(TargetColumn {
                    mapped_table: table_ref.mapped_table,
                    column,
                })
            }
            _ => None,
        };
        match flat.parts.iter().map(column).collect::<Option<Vec<_>>>() {
            Some(columns) if !columns.is_empty() => Some(Target { flat, columns }),
            _ => {
                let entity = &self.model[root.entity].name;
                self.error_about(path.span, &format!("is not held in a column of `{entity}`"));
                None
            }
        }
    }

    /// A value for each column of the target.
    fn values_for(&mut self, target: &Flat<'m>, value: &syntax::Expr) -> Option<Vec<Expr<'m>>> {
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
        root: EntityRef,
        assignments: &[(syntax::Expr, syntax::Expr)],
    ) -> Option<Vec<Assignment<'m>>> {
        let resolve = |(path, value): &(syntax::Expr, syntax::Expr)| {
            let target = self.target(root, path)?;
            let values = self.values_for(&target.flat, value)?;
            Some(target.columns.into_iter().zip(values))
        };
        let pairs = all_of(assignments.iter().map(resolve))?
            .into_iter()
            .flatten();
        Some(
            pairs
                .map(|(target, value)| Assignment { target, value })
                .collect(),
        )
    }

    fn insert(
        &mut self,
        root: EntityRef,
        paths: &[syntax::Expr],
        rows: &[syntax::Expr],
        conflict: Option<&syntax::Conflict>,
    ) -> Option<Change<'m>> {
        let targets = all_of(paths.iter().map(|path| self.target(root, path)))?;
        let mut insert = Insert {
            columns: targets.iter().flat_map(|it| it.columns.clone()).collect(),
            rows: Vec::new(),
            query: None,
            conflict: None,
        };

        // The new rows cannot refer to themselves.
        let bindings = std::mem::take(&mut self.scope.bindings);
        for row in rows {
            match &row.form {
                Form::Row(values) => insert
                    .rows
                    .push(self.inserted_row(&targets, values, row.span)?),
                Form::Subquery(query) => {
                    insert.query = Some(self.inserted_query(&targets, query, row.span)?)
                }
                _ => return None,
            }
        }
        self.scope.bindings = bindings;

        if let Some(conflict) = conflict {
            insert.conflict = Some(self.conflict(root, conflict, paths.first()?.span)?);
        }
        Some(Change::Insert(Box::new(insert)))
    }

    fn inserted_row(
        &mut self,
        targets: &[Target<'m>],
        values: &[syntax::Expr],
        span: Span,
    ) -> Option<Vec<Expr<'m>>> {
        let pairs = targets.iter().zip(values);
        let row = all_of(pairs.map(|(target, value)| self.values_for(&target.flat, value)))?;
        self.check_width(values.len(), targets.len(), span)?;
        Some(row.concat())
    }

    fn inserted_query(
        &mut self,
        targets: &[Target<'m>],
        query: &syntax::Query,
        span: Span,
    ) -> Option<Query<'m>> {
        let mut query = self.flat_query(query)?.query;
        let parts = targets.iter().flat_map(|target| &target.flat.parts);
        for ((value, _), part) in query.columns.iter_mut().zip(parts.clone()) {
            *value = stored(self.coerce(value.clone(), &part.ty), part);
        }
        self.check_width(query.columns.len(), parts.count(), span)?;
        Some(query)
    }

    fn check_width(&mut self, found: usize, wanted: usize, span: Span) -> Option<()> {
        if found != wanted {
            return self.fail(
                span,
                format!("this gives {found} values for {wanted} places"),
            );
        }
        Some(())
    }

    fn conflict(
        &mut self,
        root: EntityRef,
        conflict: &syntax::Conflict,
        span: Span,
    ) -> Option<Conflict<'m>> {
        let mut columns = Vec::new();
        for path in &conflict.targets {
            if let Some(target) = self.target(root, path) {
                columns.extend(target.columns.iter().map(|it| it.column));
            }
        }

        let excluded = self.add_source(
            Rows::Entity(root.entity),
            EXCLUDED.to_owned(),
            JoinKind::Cross,
            span,
        );
        self.sources[excluded.0].alias = Alias::Given(EXCLUDED.to_owned());
        let mut binding = Binding::new(
            excluded,
            Operand::Entity(EntityRef {
                source: excluded,
                ..root
            }),
        );
        binding.alias = Some(EXCLUDED.to_owned());

        // `excluded` is a scope further out, so that a bare name means the row that exists.
        self.outer.push(Scope {
            bindings: vec![binding],
            ..Scope::default()
        });
        let assignments = self.assignments(root, &conflict.assignments);
        let filter = conflict
            .filter
            .iter()
            .map(|it| self.condition(it))
            .collect();
        self.outer.pop();
        Some(Conflict {
            excluded,
            columns,
            assignments: assignments?,
            filter,
        })
    }
}
