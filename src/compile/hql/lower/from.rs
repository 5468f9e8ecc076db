//! The tables behind each source. Beyond an entity's own, a table is joined only if one of its
//! columns is used.

use super::Lowering;
use super::derived::Placed;
use crate::compile::hql::typed::{Home, Place, Rows, SourceId};
use crate::compile::sql::fragment::{self, Piece};
use crate::compile::sql::{Expr, From, Join, JoinKind, Relation, Select};
use crate::model::value::Value;
use crate::model::{
    Difference, EntityId, Identifier, Inheritance, Kind, Selectable, Strategy, Table,
};

/// The column of a union that tells which table a row is from.
const BRANCH: &str = "class_";

pub struct Tables {
    pub alias: String,
    /// For a derived source.
    pub placed: Option<Placed>,
    /// Other tables of the hierarchy and secondary tables, with their aliases.
    extra: Vec<(Home, String)>,
    /// For a union: each column that is read, with the entities that bring it in.
    columns: Vec<(Identifier, Vec<EntityId>)>,
    tells_branch: bool,
    /// How often any of the extra tables has been read.
    extra_uses: usize,
}

impl Tables {
    pub fn new(alias: String) -> Self {
        Self {
            alias,
            placed: None,
            extra: Vec::new(),
            columns: Vec::new(),
            tells_branch: false,
            extra_uses: 0,
        }
    }

    pub fn answers_to(&self, alias: &str) -> bool {
        self.alias == alias || self.extra.iter().any(|(_, own)| own == alias)
    }
}

impl<'m> Lowering<'m, '_> {
    pub(super) fn fragment(&mut self, place: Place, sql: &str) -> Expr {
        let column = |piece| {
            if let Piece::Column(name) = piece {
                Some(name)
            } else {
                None
            }
        };
        let table = self.table_for(place, fragment::pieces(sql).into_iter().filter_map(column));
        Expr::Fragment {
            table,
            sql: sql.to_owned(),
        }
    }

    pub(super) fn branch(&mut self, source: SourceId) -> Expr {
        let tables = &mut self.tables[source.0];
        tables.tells_branch = true;
        Expr::column(&tables.alias, BRANCH)
    }

    /// The alias of the table at a place, from which these columns are about to be read.
    pub(super) fn table_for(
        &mut self,
        place: Place,
        columns: impl IntoIterator<Item = Identifier>,
    ) -> String {
        let model = self.model;
        let tables = &mut self.tables[place.source.0];
        let home = match (self.sources[place.source.0].rows, place.home) {
            (Rows::Entity(entity), Home::Primary(owner))
                if model.strategy(entity) == Strategy::Union =>
            {
                for name in columns {
                    match tables
                        .columns
                        .iter_mut()
                        .find(|(known, _)| known.same_as(&name))
                    {
                        Some((_, owners)) => owners.push(owner),
                        None => tables.columns.push((name, vec![owner])),
                    }
                }
                return tables.alias.clone();
            }
            (Rows::Entity(entity), Home::Primary(owner))
                if model.table_owner(owner) != model.table_owner(entity) =>
            {
                Home::Primary(model.table_owner(owner))
            }
            (_, Home::Secondary(..)) => place.home,
            _ => return tables.alias.clone(),
        };
        tables.extra_uses += 1;
        if let Some((_, alias)) = tables.extra.iter().find(|(known, _)| *known == home) {
            return alias.clone();
        }
        let table = self
            .extra_table(home)
            .map_or("", |(table, _)| &table.name.text)
            .to_lowercase();
        let alias = self.aliases.take(
            &format!("{}_{table}", self.tables[place.source.0].alias),
            &[],
        );
        self.tables[place.source.0]
            .extra
            .push((home, alias.clone()));
        alias
    }

    /// Before Hibernate 5, a schema is written even for a database that has only catalogs, which
    /// takes it for one.
    fn table(&self, table: &Table, alias: String) -> Relation {
        let catalog = table.catalog.clone().or(table
            .schema
            .clone()
            .filter(|_| !self.version.has(Difference::SchemaIsNotCatalog)));
        Relation::Table {
            table: Table {
                catalog,
                ..table.clone()
            },
            alias,
        }
    }

    pub(super) fn extra_table(&self, home: Home) -> Option<(&'m Table, Vec<&'m Selectable>)> {
        match home {
            Home::Primary(entity) => {
                Some((&self.model[entity].table, self.model.key_columns(entity)))
            }
            Home::Secondary(entity, position) => self.model[entity]
                .secondary_tables
                .get(position)
                .map(|secondary| (&secondary.table, secondary.key.iter().collect())),
            Home::Collection => None,
        }
    }

    /// The conditions of the first source and of cross joins go to `restrictions`.
    pub(super) fn from(
        &mut self,
        sources: &[SourceId],
        restrictions: &mut Vec<Expr>,
    ) -> Option<From> {
        let all = self.sources;
        // Every condition is lowered before any table is placed, as one may need more tables of an
        // earlier source.
        let mut conditions: Vec<(Vec<Expr>, bool)> = Vec::new();
        for id in sources {
            let before = self.tables[id.0].extra_uses;
            let mut on = self.conditions(&all[id.0].on);
            if let Some(Placed::Relation(_, ties)) = &self.tables[id.0].placed {
                on.extend(ties.iter().cloned());
            }
            conditions.push((on, self.tables[id.0].extra_uses > before));
        }
        let mut from: Option<From> = None;
        for (position, id) in sources
            .iter()
            .enumerate()
            .filter(|(_, id)| all[id.0].within.is_none())
        {
            if matches!(self.tables[id.0].placed, Some(Placed::Scalars(_))) {
                continue;
            }
            let (on, needs_extra) = std::mem::take(&mut conditions[position]);
            let kind = if from.is_some() {
                all[id.0].kind
            } else {
                JoinKind::Cross
            };
            let has_guests = sources.iter().any(|guest| all[guest.0].within == Some(*id));
            let is_nested = kind != JoinKind::Cross && (needs_extra || has_guests);
            let mut group = self.group(
                *id,
                !is_nested && !matches!(kind, JoinKind::Cross | JoinKind::Inner),
            );
            for (position, guest) in sources
                .iter()
                .enumerate()
                .filter(|(_, guest)| all[guest.0].within == Some(*id))
            {
                let (on, needs_extra) = std::mem::take(&mut conditions[position]);
                let kind = all[guest.0].kind;
                let tables = self.group(*guest, !needs_extra && kind != JoinKind::Inner);
                append(&mut group, kind, tables, on, needs_extra);
            }
            let on = if kind == JoinKind::Cross {
                restrictions.extend(on);
                Vec::new()
            } else {
                on
            };
            match &mut from {
                Some(from) => append(from, kind, group, on, is_nested),
                None => from = Some(group),
            }
        }
        from
    }

    /// A source's own table, and the others that are used. If it `may_be_missing`, so may its
    /// parents' rows.
    fn group(&mut self, id: SourceId, may_be_missing: bool) -> From {
        let alias = self.tables[id.0].alias.clone();
        let entity = match self.sources[id.0].rows {
            Rows::Table(table) => return self.table(table, alias).alone(),
            Rows::Derived(_) => {
                return match self.tables[id.0].placed.clone() {
                    Some(Placed::Relation(relation, _)) => relation.alone(),
                    _ => Relation::Verbatim(alias).alone(),
                };
            }
            Rows::Entity(entity) => entity,
        };
        let mut joins = Vec::new();
        for (home, alias) in self.tables[id.0].extra.clone() {
            let Some((table, key)) = self.extra_table(home) else {
                continue;
            };
            let is_parent = matches!(home, Home::Primary(owner) if self.model.is_a(entity, owner));
            let own = Place {
                source: id,
                home: Home::Primary(entity),
            };
            let own_key = self.model.key_columns(entity);
            let matches = |(theirs, ours): (&Selectable, &Selectable)| {
                Some(
                    Expr::Column {
                        table: alias.clone(),
                        name: theirs.column()?.name.clone(),
                    }
                    .equals(self.column(own, ours)),
                )
            };
            let on = key.into_iter().zip(own_key).filter_map(matches).collect();
            let kind = if is_parent && !may_be_missing {
                JoinKind::Inner
            } else {
                JoinKind::Left
            };
            joins.push(Join {
                kind,
                relation: self.table(table, alias),
                on,
            });
        }
        let is_union = self.model.strategy(entity) == Strategy::Union
            && !self.model[entity].children.is_empty();
        let first = if is_union {
            Relation::Derived {
                branches: self.branches(id, entity),
                alias,
            }
        } else {
            self.table(&self.model[entity].table, alias)
        };
        From { first, joins }
    }

    fn branches(&self, id: SourceId, entity: EntityId) -> Vec<Select> {
        let (model, tables) = (self.model, &self.tables[id.0]);
        let has_table = |id: &EntityId| {
            let class = &model[*id];
            !matches!(class.inheritance, Inheritance::SingleTable)
                && (!class.is_abstract || class.children.is_empty())
        };
        let concrete: Vec<EntityId> = model.family(entity).into_iter().filter(has_table).collect();
        let has = |branch: EntityId, owners: &[EntityId]| {
            owners.iter().any(|owner| model.is_a(branch, *owner))
        };
        let select = |branch: EntityId, items| {
            let table = &model[branch].table;
            let alias = if table.subselect.is_some() {
                "branch".to_owned()
            } else {
                String::new()
            };
            Select {
                items,
                from: Some(self.table(table, alias).alone()),
                ..Select::default()
            }
        };
        let branch = |(position, branch): (usize, &EntityId)| {
            let item = |(name, owners): &(Identifier, Vec<EntityId>)| {
                let column = Expr::Column {
                    table: String::new(),
                    name: name.clone(),
                };
                let first_holder = concrete.iter().position(|other| has(*other, owners));
                let expr = match first_holder {
                    _ if has(*branch, owners) => column,
                    Some(holder @ 2..) if position == 0 => {
                        let never = vec![Expr::Literal(Value::Boolean(false), Kind::Boolean)];
                        Expr::NullLike(Box::new(Select {
                            filter: never,
                            ..select(concrete[holder], vec![column.item()])
                        }))
                    }
                    _ => Expr::Literal(Value::Null, Kind::Unknown),
                };
                crate::compile::sql::Item {
                    expr,
                    alias: Some(name.clone()),
                }
            };
            let mut items: Vec<_> = tables.columns.iter().map(item).collect();
            if tables.tells_branch || items.is_empty() {
                items.push(
                    Expr::Literal(Value::text(&model[*branch].name), Kind::Text).named(BRANCH),
                );
            }
            select(*branch, items)
        };
        concrete.iter().enumerate().map(branch).collect()
    }
}

/// Tables that the condition needs must be joined before it, in parentheses.
fn append(from: &mut From, kind: JoinKind, tables: From, on: Vec<Expr>, is_nested: bool) {
    if is_nested && !tables.joins.is_empty() {
        from.joins.push(Join {
            kind,
            relation: Relation::Nested(Box::new(tables)),
            on,
        });
    } else {
        from.joins.push(Join {
            kind,
            relation: tables.first,
            on,
        });
        from.joins.extend(tables.joins);
    }
}
