//! `insert`, with what Hibernate adds to each row: its class, its first version, and its id.

use super::Lowering;
use super::change::{is_constant, names};
use crate::compile::hql::plan::Writes;
use crate::compile::hql::typed::{Home, Insert, SourceId};
use crate::compile::sql::{
    Arithmetic, Change, Conflict, EXCLUDED, Expr, Inserted, Operator, Relation, Select, Upsert,
};
use crate::model::value::Value;
use crate::model::{
    Column, DiscriminatorValue, EntityId, Generator, Identifier, Inheritance, Role, Strategy, Table,
};

/// A column's table, the column, and its value in each row.
type Filled<'m> = (&'m Table, &'m Column, Vec<Expr>);

impl<'m> Lowering<'m, '_> {
    fn table_at(&self, entity: EntityId, home: Home) -> &'m Table {
        let is_own =
            matches!(home, Home::Primary(_)) && self.model.strategy(entity) == Strategy::Union;
        self.extra_table(home)
            .filter(|_| !is_own)
            .map_or(&self.model[entity].table, |(table, _)| table)
    }

    /// The discriminator and the version, unless they are given.
    fn implied(&self, entity: EntityId) -> Vec<(Home, &'m Column, Expr)> {
        let (model, root) = (self.model, self.model.root(entity));
        let label = model[root]
            .discriminator
            .as_ref()
            .and_then(|discriminator| {
                let DiscriminatorValue::Is(text) = &model[entity].discriminator_value else {
                    return None;
                };
                Some((
                    Home::Primary(root),
                    discriminator.columns.first()?.column()?,
                    Expr::Literal(
                        Value::parse_as(text, &discriminator.ty).ok()?,
                        discriminator.ty.kind,
                    ),
                ))
            });
        let version = model
            .properties(entity)
            .find(|(_, it)| it.role == Role::Version)
            .and_then(|(owner, property)| {
                let is_moment = model
                    .column_types(&property.mapping)
                    .first()?
                    .kind
                    .is_temporal();
                Some((
                    Home::of(owner, property),
                    property.mapping.columns().first()?.column()?,
                    if is_moment {
                        Expr::call("current_timestamp", Vec::new())
                    } else {
                        Expr::integer(0)
                    },
                ))
            });
        label.into_iter().chain(version).collect()
    }

    /// `number` counts the rows from 1. None if the database is to number the row itself.
    fn new_id(&mut self, entity: EntityId, number: Expr, is_spread: bool) -> Option<Option<Expr>> {
        let (model, root) = (self.model, self.model.root(entity));
        let next = |sequence: &str| {
            Some(Expr::Verbatim(self.dialect.changes.next_value?.replace(
                "$0",
                &self.dialect.table_name(&Table::parse(sequence)),
            )))
        };
        let made = match &model[root].generator {
            Some(Generator::Identity | Generator::Native { .. }) if !is_spread => {
                return Some(None);
            }
            Some(Generator::Sequence { name, .. }) => next(name),
            Some(Generator::Uuid) => Some(Expr::call("random_uuid", Vec::new())),
            Some(Generator::Other { strategy, .. }) if strategy == "increment" => {
                let (name, is_union) = (
                    names(&model.key_columns(root)).pop()?,
                    model.strategy(root) == Strategy::Union,
                );
                let holders = model.family(root).into_iter().filter(|id| {
                    if is_union {
                        !model[*id].is_abstract
                    } else {
                        *id == root
                    }
                });
                let greatest = |id: EntityId| Select {
                    items: vec![
                        Expr::aggregate(
                            "max",
                            vec![Expr::Column {
                                table: String::new(),
                                name: name.clone(),
                            }],
                        )
                        .named("id"),
                    ],
                    from: Some(
                        Relation::Table {
                            table: model[id].table.clone(),
                            alias: String::new(),
                        }
                        .alone(),
                    ),
                    ..Select::default()
                };
                let last = Expr::call(
                    "coalesce",
                    vec![
                        Expr::aggregate("max", vec![Expr::column("ids", "id")]),
                        Expr::integer(0),
                    ],
                );
                let last = Select {
                    items: vec![last.item()],
                    from: Some(
                        Relation::Derived {
                            branches: holders.map(greatest).collect(),
                            alias: "ids".to_owned(),
                        }
                        .alone(),
                    ),
                    ..Select::default()
                };
                Some(Expr::Apply(
                    Operator::Arithmetic(Arithmetic::Add),
                    vec![Expr::Subquery(Box::new(last)), number],
                ))
            }
            None | Some(Generator::Foreign(_)) => {
                self.fault(format!(
                    "the id of `{}` is not generated, so it must be given",
                    model[entity].name
                ));
                return None;
            }
            _ => None,
        };
        made.map(Some)
            .or_else(|| self.unsupported("an insert that leaves the id to this generator"))
    }

    pub(super) fn insert(
        &mut self,
        (source, entity): (SourceId, EntityId),
        insert: &Insert<'m>,
    ) -> Option<Writes> {
        let model = self.model;
        if model[entity].is_abstract {
            self.fault(format!(
                "`{}` is abstract, so it can have no rows",
                model[entity].name
            ));
        }
        let own = model.key_columns(entity);
        let is_key = |column: &Column| {
            own.iter()
                .any(|key| key.column().is_some_and(|key| std::ptr::eq(key, column)))
        };
        let joined = model.lineage(entity).filter(|id| {
            model.strategy(entity) != Strategy::Union
                && !matches!(model[*id].inheritance, Inheritance::SingleTable)
        });
        let mut tables: Vec<(&Table, Vec<Identifier>)> = joined
            .map(|id| (&model[id].table, names(&model.key_columns(id))))
            .collect();
        tables.reverse();
        tables.extend(
            tables
                .is_empty()
                .then(|| (&model[entity].table, names(&own))),
        );
        for (owner, (at, secondary)) in model.lineage(entity).flat_map(|id| {
            model[id]
                .secondary_tables
                .iter()
                .enumerate()
                .map(move |it| (id, it))
        }) {
            let is_used = !secondary.optional
                || insert
                    .columns
                    .iter()
                    .any(|(home, _)| *home == Home::Secondary(owner, at));
            tables.extend(is_used.then(|| {
                (
                    &secondary.table,
                    names(&secondary.key.iter().collect::<Vec<_>>()),
                )
            }));
        }
        let has_id = insert.columns.iter().any(|(_, column)| is_key(column));
        let is_kept = tables.len() > 1 && insert.query.is_some()
            || !has_id && insert.query.is_none() && (tables.len() > 1 || insert.rows.len() > 1);

        // Each row's values, in the order of the statement's columns and then a new id.
        let mut select = insert
            .query
            .as_ref()
            .map(|query| self.select(query))
            .map(|it| {
                if it.set.is_some() || it.distinct && !has_id {
                    it.wrapped()
                } else {
                    it
                }
            });
        let mut rows: Vec<Vec<Expr>> = insert.rows.iter().map(|row| self.all(row)).collect();
        rows.extend(
            select
                .as_ref()
                .map(|select| select.items.iter().map(|item| item.expr.clone()).collect()),
        );
        for (number, row) in (1..).zip(&mut rows).filter(|_| !has_id) {
            let number = select.as_ref().map_or(Expr::integer(number), |select| {
                Expr::ranking("row_number", Vec::new(), select.order.clone())
            });
            row.extend(self.new_id(entity, number, tables.len() > 1)?);
        }
        let has_new_id = rows.first()?.len() > insert.columns.len();
        let mut kept = None;
        if let (Some(query), Some(whole), [row]) = (
            insert.query.as_ref().filter(|_| is_kept),
            select.clone(),
            rows.as_mut_slice(),
        ) {
            let mut items = Vec::new();
            let varies = |position: usize| {
                query.set.is_some()
                    || query.distinct
                    || !query
                        .columns
                        .get(position)
                        .is_some_and(|(it, _)| is_constant(it))
            };
            for (_, value) in row
                .iter_mut()
                .enumerate()
                .filter(|(position, _)| varies(*position))
            {
                items.push(std::mem::replace(value, self.kept(items.len())).item());
            }
            (kept, select) = (Some(Select { items, ..whole }), Some(self.of_kept([])));
        } else if is_kept && has_new_id {
            let branch = |(number, row): (i64, &mut Vec<Expr>)| {
                let own = Select {
                    filter: vec![self.kept(0).equals(Expr::integer(number))],
                    ..self.of_kept([self.kept(1)])
                };
                let id = row
                    .last_mut()
                    .map(|id| std::mem::replace(id, Expr::Subquery(Box::new(own))));
                Select {
                    items: [Expr::integer(number)]
                        .into_iter()
                        .chain(id)
                        .map(Expr::item)
                        .collect(),
                    ..Select::default()
                }
            };
            kept = (1..).zip(&mut rows).map(branch).reduce(|all, next| {
                all.combined(crate::compile::sql::SetOperator::UNION_ALL, next)
            });
        }

        let values = |position: usize| {
            rows.iter()
                .map(|row| row[position].clone())
                .collect::<Vec<Expr>>()
        };
        let given = insert
            .columns
            .iter()
            .enumerate()
            .filter(|(_, (_, column))| !is_key(column));
        let mut filled: Vec<Filled<'m>> = given
            .map(|(position, (home, column))| {
                (self.table_at(entity, *home), *column, values(position))
            })
            .collect();
        for (home, column, value) in self.implied(entity) {
            let is_given = insert
                .columns
                .iter()
                .any(|(_, other)| other.name.same_as(&column.name));
            filled.extend(
                (!is_given).then(|| (self.table_at(entity, home), column, vec![value; rows.len()])),
            );
        }
        let position_of = |key: &&crate::model::Selectable| {
            insert
                .columns
                .iter()
                .position(|(_, column)| key.column().is_some_and(|key| std::ptr::eq(key, *column)))
        };
        let id: Vec<Vec<Expr>> = if has_new_id {
            vec![values(insert.columns.len())]
        } else {
            own.iter().filter_map(position_of).map(values).collect()
        };
        let conflict = match &insert.conflict {
            Some(_) if tables.len() > 1 => {
                return self.unsupported("`on conflict` for an entity with several tables");
            }
            Some(_) => Some(self.conflict(source, tables[0].0, insert)?),
            None => None,
        };
        let step = |(table, key): (&Table, Vec<Identifier>)| {
            let own = filled.iter().filter(|(holder, ..)| *holder == table);
            let own = own.map(|(_, column, values)| {
                (
                    column.name.clone(),
                    values
                        .iter()
                        .map(|value| Self::written(column, value.clone()))
                        .collect(),
                )
            });
            let (columns, values): (Vec<Identifier>, Vec<Vec<Expr>>) =
                key.into_iter().zip(id.clone()).chain(own).unzip();
            let mut rows: Vec<Vec<Expr>> = (0..rows.len())
                .map(|row| values.iter().map(|column| column[row].clone()).collect())
                .collect();
            let rows = match select.clone() {
                Some(select) => Inserted::Select(Box::new(Select {
                    items: rows.remove(0).into_iter().map(Expr::item).collect(),
                    ..select
                })),
                None => Inserted::Values(rows),
            };
            Change::Insert {
                table: table.clone(),
                columns,
                rows,
                conflict: conflict.clone(),
            }
        };
        let steps: Vec<Change> = tables.into_iter().map(step).collect();
        Some(match kept {
            Some(kept) => self.with_kept(kept, steps),
            None => Writes { steps, count: None },
        })
    }

    fn conflict(
        &mut self,
        source: SourceId,
        table: &Table,
        insert: &Insert<'m>,
    ) -> Option<Conflict> {
        let conflict = insert.conflict.as_ref()?;
        if self
            .dialect
            .changes
            .upsert
            .is_none_or(|upsert| upsert == Upsert::OnDuplicateKey && !conflict.filter.is_empty())
        {
            self.fault(format!("{} has no such `on conflict`", self.dialect.name));
        }
        self.tables[source.0].alias = self.dialect.table_name(table);
        EXCLUDED.clone_into(&mut self.tables[conflict.excluded.0].alias);
        let assignments = conflict
            .assignments
            .iter()
            .map(|(_, column, value)| {
                (column.name.clone(), Self::written(column, self.expr(value)))
            })
            .collect();
        let key = || {
            names(
                &self.model.key_columns(
                    self.model
                        .ids()
                        .find(|id| self.model[*id].table == *table)
                        .unwrap_or(EntityId(0)),
                ),
            )
        };
        let columns = if conflict.columns.is_empty() && !conflict.assignments.is_empty() {
            key()
        } else {
            conflict.columns.iter().map(|it| it.name.clone()).collect()
        };
        Some(Conflict {
            columns,
            assignments,
            filter: self.conditions(&conflict.filter),
        })
    }
}
