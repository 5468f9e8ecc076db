//! `update` and `delete`, as one statement where one will do, and else as one for each table.

use super::Lowering;
use super::from::Tables;
use crate::base::diagnostic::{self, Diagnostic};
use crate::compile::hql::plan::Writes;
use crate::compile::hql::typed::{self, Assignment, Home, Node, Place, Query, SourceId};
use crate::compile::sql::{Change, Expr, Feature, Inserted, Operator, Relation, Select};
use crate::model::value::Value;
use crate::model::{
    Collection, Column, Difference, EntityId, Identifier, Inheritance, Kind, Mapping, Property,
    Selectable, Strategy, Table,
};

/// A table, and the columns in it that hold the entity's id.
pub type Keyed<'m> = (&'m Table, Vec<&'m Selectable>);

pub fn names(columns: &[&Selectable]) -> Vec<Identifier> {
    columns
        .iter()
        .filter_map(|stored| Some(stored.column()?.name.clone()))
        .collect()
}

fn row(mut parts: Vec<Expr>) -> Expr {
    if parts.len() == 1 {
        parts.remove(0)
    } else {
        Expr::Apply(Operator::Row, parts)
    }
}

/// A value that is the same for every row needs no place among the kept ones, where it would lose
/// its type.
pub fn is_constant(value: &typed::Expr<'_>) -> bool {
    matches!(value.node, Node::Literal(_) | Node::Parameter(_))
}

fn collections<'m>(properties: &'m [Property], found: &mut Vec<&'m Collection>) {
    for property in properties {
        match &property.mapping {
            Mapping::Collection(collection) => found.push(collection),
            other => collections(other.members(), found),
        }
    }
}

impl<'m> Lowering<'m, '_> {
    pub fn change(&mut self, query: &Query<'m>, change: &typed::Change<'m>) -> Option<Writes> {
        let source = *query.sources.first()?;
        let typed::Rows::Entity(entity) = self.sources[source.0].rows else {
            return None;
        };
        match change {
            typed::Change::Update(assignments) => {
                Some(self.update(query, (source, entity), assignments))
            }
            typed::Change::Delete => Some(self.delete(query, (source, entity))),
            typed::Change::Insert(insert) => self.insert((source, entity), insert),
        }
    }

    pub(super) fn unsupported<T>(&mut self, what: &str) -> Option<T> {
        self.report(Diagnostic::unsupported(diagnostic::Place::Nowhere, what));
        None
    }

    /// In a union, what an entity declares is in the table of each class from the changed one down.
    fn tables_at(&self, entity: EntityId, home: Home) -> Vec<Keyed<'m>> {
        let model = self.model;
        match home {
            Home::Primary(owner) if model.strategy(entity) == Strategy::Union => {
                let concrete = model
                    .family(entity)
                    .into_iter()
                    .filter(|id| model.is_a(*id, owner) && !model[*id].is_abstract);
                concrete
                    .map(|id| (&model[id].table, model.key_columns(id)))
                    .collect()
            }
            _ => Vec::from_iter(self.extra_table(home)),
        }
    }

    /// Through the column's own SQL for writing, if it has any.
    pub(super) fn written(column: &Column, value: Expr) -> Expr {
        match column.write.as_deref().and_then(|sql| sql.split_once('?')) {
            Some((before, after)) => Expr::Apply(
                Operator::Spliced,
                vec![
                    Expr::Verbatim(before.to_owned()),
                    value,
                    Expr::Verbatim(after.to_owned()),
                ],
            ),
            None => value,
        }
    }

    pub(super) fn kept(&self, position: usize) -> Expr {
        Expr::column(self.dialect.changes.kept, &format!("c{position}"))
    }

    pub(super) fn of_kept(&self, items: impl IntoIterator<Item = Expr>) -> Select {
        Select {
            items: items.into_iter().map(Expr::item).collect(),
            from: Some(self.dialect.kept_rows()),
            ..Select::default()
        }
    }

    /// `steps` use the kept rows, and there is a row of the entity for each of those.
    pub(super) fn with_kept(&self, kept: Select, steps: Vec<Change>) -> Writes {
        let count = self.of_kept([Expr::aggregate("count", Vec::new())]);
        Writes {
            steps: [
                vec![Change::Keep(Box::new(kept.numbered()))],
                steps,
                vec![Change::Forget],
            ]
            .concat(),
            count: Some(count),
        }
    }

    fn own_columns(&self, table: &Table, columns: &[&Selectable]) -> Vec<Expr> {
        names(columns)
            .into_iter()
            .map(|name| Expr::Column {
                table: self.dialect.table_name(table),
                name,
            })
            .collect()
    }

    /// The query with the source under its table's own name, if it needs no other table and this
    /// one has all its rows.
    fn in_place(
        &mut self,
        query: &Query<'m>,
        source: SourceId,
        table: &Table,
        values: Vec<typed::Expr<'m>>,
    ) -> Option<Select> {
        let aliases: Vec<String> = self
            .tables
            .iter()
            .map(|tables| tables.alias.clone())
            .collect();
        self.tables[source.0].alias = self.dialect.table_name(table);
        let select = self.select(&Query {
            columns: values.into_iter().map(|value| (value, None)).collect(),
            ..query.clone()
        });
        let is_hidden = aliases.iter().enumerate().any(|(other, alias)| {
            other != source.0 && alias.eq_ignore_ascii_case(&table.name.text)
        });
        let is_alone = select.from.as_ref().is_some_and(|from| {
            from.joins.is_empty() && matches!(&from.first, Relation::Table { table: own, .. } if own.name == table.name)
        });
        self.tables = aliases.into_iter().map(Tables::new).collect();
        (is_alone && !is_hidden).then_some(select)
    }

    /// The ids of the rows that are found, and then these values of each.
    fn found(
        &mut self,
        query: &Query<'m>,
        (source, entity): (SourceId, EntityId),
        values: Vec<typed::Expr<'m>>,
    ) -> Select {
        let place = Place {
            source,
            home: Home::Primary(entity),
        };
        let key = self
            .model
            .key_columns(entity)
            .into_iter()
            .map(|column| typed::Expr::new(Node::Column(place, column), Kind::Unknown));
        self.select(&Query {
            distinct: query.sources.len() > 1,
            columns: key.chain(values).map(|value| (value, None)).collect(),
            ..query.clone()
        })
    }

    fn update(
        &mut self,
        query: &Query<'m>,
        (source, entity): (SourceId, EntityId),
        assignments: &[Assignment<'m>],
    ) -> Writes {
        let mut targets: Vec<(Keyed<'m>, bool, Vec<usize>)> = Vec::new();
        for (position, (home, ..)) in assignments.iter().enumerate() {
            // Up to Hibernate 5, an entity that has no row in such a table is given none.
            let is_optional = self.version.has(Difference::UpdateAddsSecondaryRow)
                && matches!(home, Home::Secondary(owner, at) if self.model[*owner].secondary_tables[*at].optional);
            for keyed in self.tables_at(entity, *home) {
                match targets.iter_mut().find(|(known, ..)| known.0 == keyed.0) {
                    Some((.., own)) => own.push(position),
                    None => targets.push((keyed, is_optional, vec![position])),
                }
            }
        }
        let assign = |position: usize, value: Expr| {
            (
                assignments[position].1.name.clone(),
                Self::written(assignments[position].1, value),
            )
        };
        let values = || assignments.iter().map(|(.., value)| value.clone());
        if let [((table, _), false, _)] = targets.as_slice()
            && let Some(select) = self.in_place(query, source, table, values().collect())
        {
            let assignments = select
                .items
                .into_iter()
                .enumerate()
                .map(|(position, item)| assign(position, item.expr))
                .collect();
            return Writes::one(Change::Update {
                table: (*table).clone(),
                assignments,
                filter: select.filter,
                uses_kept: false,
            });
        }
        let width = self.model.key_columns(entity).len();
        let (found, mut next) = (
            self.found(
                query,
                (source, entity),
                values().filter(|value| !is_constant(value)).collect(),
            ),
            width..,
        );
        let values: Vec<Expr> = values()
            .map(|value| {
                if is_constant(&value) {
                    self.expr(&value)
                } else {
                    self.kept(next.next().unwrap_or_default())
                }
            })
            .collect();
        let mut steps = Vec::new();
        for ((table, key), is_optional, own) in targets {
            let assignments: Vec<(Identifier, Expr)> = own
                .into_iter()
                .map(|position| assign(position, values[position].clone()))
                .collect();
            let filter: Vec<Expr> = self
                .own_columns(table, &key)
                .into_iter()
                .enumerate()
                .map(|(position, column)| column.equals(self.kept(position)))
                .collect();
            steps.push(Change::Update {
                table: table.clone(),
                assignments: assignments.clone(),
                filter: filter.clone(),
                uses_kept: true,
            });
            if is_optional {
                let present = Select {
                    items: vec![Expr::integer(1).item()],
                    from: Some(
                        Relation::Table {
                            table: table.clone(),
                            alias: String::new(),
                        }
                        .alone(),
                    ),
                    filter,
                    ..Select::default()
                };
                let (columns, values): (Vec<Identifier>, Vec<Expr>) =
                    assignments.into_iter().unzip();
                let rows = Select {
                    filter: vec![Expr::Apply(Operator::Not, vec![Expr::exists(present)])],
                    ..self.of_kept((0..width).map(|position| self.kept(position)).chain(values))
                };
                steps.push(Change::Insert {
                    table: table.clone(),
                    columns: [names(&key), columns].concat(),
                    rows: Inserted::Select(Box::new(rows)),
                    conflict: None,
                });
            }
        }
        self.with_kept(found, steps)
    }

    /// The value that marks a row as deleted, which is the other one than the restriction asks for.
    fn deleted_mark(&self, entity: EntityId) -> Option<(&'m Column, Node<'m>)> {
        let root = &self.model[self.model.root(entity)];
        let (column, restriction) = (root.soft_delete.as_ref()?, root.restriction.as_deref()?);
        let kept = restriction
            .rsplit_once(&column.name.text)?
            .1
            .trim_matches([' ', '=', ')']);
        let pairs = [
            ("false", "true"),
            ("'N'", "'Y'"),
            ("'F'", "'T'"),
            ("0", "1"),
            ("is null", "current_timestamp"),
        ];
        let mark = pairs.iter().find_map(|(one, other)| {
            (kept == *one)
                .then_some(*other)
                .or((kept == *other).then_some(*one))
        })?;
        Some((
            column,
            mark.parse()
                .map_or(Node::Verbatim(mark.to_owned()), |truth| {
                    Node::Literal(Value::Boolean(truth))
                }),
        ))
    }

    fn delete(&mut self, query: &Query<'m>, (source, entity): (SourceId, EntityId)) -> Writes {
        let model = self.model;
        if let Some((column, mark)) = self.deleted_mark(entity) {
            return self.update(
                query,
                (source, entity),
                &[(
                    Home::Primary(model.root(entity)),
                    column,
                    typed::Expr::new(mark, Kind::Boolean),
                )],
            );
        }
        // Whatever refers to a row goes before it.
        let classes: Vec<EntityId> = model
            .family(entity)
            .into_iter()
            .rev()
            .chain(model.lineage(entity).skip(1))
            .collect();
        let (mut owned, mut values, width) =
            (Vec::new(), Vec::new(), model.key_columns(entity).len());
        let mut targets: Vec<(Keyed<'m>, Vec<usize>)> = Vec::new();
        for class in &classes {
            collections(&model[*class].properties, &mut owned);
            for collection in owned.drain(..).filter(|it| !it.inverse) {
                let Some(table) = &collection.table else {
                    continue;
                };
                let referenced = collection
                    .referenced
                    .as_deref()
                    .map(|paths| model.referenced_columns(*class, Some(paths)))
                    .unwrap_or_default();
                let positions = if referenced.is_empty() {
                    0..width
                } else {
                    width + values.len()..width + values.len() + referenced.len()
                };
                values.extend(referenced.into_iter().map(|it| {
                    typed::Expr::new(
                        Node::Column(
                            Place {
                                source,
                                home: Home::Primary(*class),
                            },
                            it,
                        ),
                        Kind::Unknown,
                    )
                }));
                targets.push((
                    (table, collection.key.iter().collect()),
                    positions.collect(),
                ));
            }
        }
        let secondary = classes.iter().flat_map(|class| {
            (0..model[*class].secondary_tables.len()).map(|at| Home::Secondary(*class, at))
        });
        let has_table = |class: &&EntityId| match model.strategy(entity) {
            Strategy::Union => **class == entity,
            _ => !matches!(model[**class].inheritance, Inheritance::SingleTable),
        };
        let homes = secondary.chain(
            classes
                .iter()
                .filter(has_table)
                .map(|class| Home::Primary(*class)),
        );
        targets.extend(
            homes
                .flat_map(|home| self.tables_at(entity, home))
                .map(|keyed| (keyed, (0..width).collect())),
        );
        if let [((table, _), _)] = targets.as_slice()
            && let Some(select) = self.in_place(query, source, table, Vec::new())
        {
            return Writes::one(Change::Delete {
                table: (*table).clone(),
                filter: select.filter,
            });
        }
        let found = self.found(query, (source, entity), values);
        let step = |((table, key), positions): (Keyed<'m>, Vec<usize>)| {
            let (own, mut kept) = (
                self.own_columns(table, &key),
                self.of_kept(positions.into_iter().map(|position| self.kept(position))),
            );
            let condition = if own.len() == 1 || self.dialect.has(Feature::RowValues) {
                Expr::Apply(
                    Operator::InQuery { negated: false },
                    vec![row(own), Expr::Subquery(Box::new(kept))],
                )
            } else {
                kept.filter = kept
                    .items
                    .iter()
                    .zip(own)
                    .map(|(item, column)| item.expr.clone().equals(column))
                    .collect();
                Expr::exists(kept)
            };
            Change::Delete {
                table: table.clone(),
                filter: vec![condition],
            }
        };
        self.with_kept(found, targets.into_iter().map(step).collect())
    }
}
