//! The tables behind each source. Beyond an entity's own, a table is joined only if one of its
//! columns is used.

use super::Lowering;
use super::derived::LoweredDerived;
use crate::compile::hql::typed::{MappedTable, Rows, SourceId, TableRef};
use crate::compile::sql::fragment::{self, Piece};
use crate::compile::sql::{Expr, From, Item, Join, JoinKind, Relation, Select};
use crate::model::value::Value;
use crate::model::{
    Difference, EntityId, Identifier, Inheritance, Kind, Selectable, Strategy, Table,
};

/// The column of a union that tells which table a row is from.
const CLASS_COLUMN: &str = "class_";

/// A table, and the columns in it that hold an entity's id.
pub struct KeyedTable<'m> {
    pub table: &'m Table,
    pub key: Vec<&'m Selectable>,
}

impl KeyedTable<'_> {
    pub fn key_names(&self) -> Vec<Identifier> {
        let columns = self.key.iter().filter_map(|stored| stored.column());
        columns.map(|column| column.name.clone()).collect()
    }
}

/// A column that is read from a union.
struct UnionColumn {
    name: Identifier,
    /// The entities that declare it. Their tables have it, and those of their subclasses.
    owners: Vec<EntityId>,
}

/// The lowered condition of a source's join.
#[derive(Default)]
struct Condition {
    on: Vec<Expr>,
    /// It reads one of the source's extra tables, so those must be joined before it is tested.
    reads_extra: bool,
}

/// Which of a source's tables and columns have been used.
pub struct SourceTables {
    pub alias: String,
    /// For a derived source.
    pub lowered_derived: Option<LoweredDerived>,
    /// Other tables of the hierarchy and secondary tables, with their aliases.
    extra: Vec<(MappedTable, String)>,
    union_columns: Vec<UnionColumn>,
    /// The union needs its `CLASS_COLUMN`.
    reads_class: bool,
    /// How often any of the extra tables has been read.
    extra_uses: usize,
}

impl SourceTables {
    pub fn new(alias: String) -> Self {
        Self {
            alias,
            lowered_derived: None,
            extra: Vec::new(),
            union_columns: Vec::new(),
            reads_class: false,
            extra_uses: 0,
        }
    }

    pub fn has_alias(&self, alias: &str) -> bool {
        self.alias == alias || self.extra.iter().any(|(_, own)| own == alias)
    }

    fn add_union_column(&mut self, name: Identifier, owner: EntityId) {
        match self
            .union_columns
            .iter_mut()
            .find(|it| it.name.same_as(&name))
        {
            Some(known) => known.owners.push(owner),
            None => self.union_columns.push(UnionColumn {
                name,
                owners: vec![owner],
            }),
        }
    }
}

impl<'m> Lowering<'m, '_> {
    pub(super) fn fragment(&mut self, table_ref: TableRef, sql: &str) -> Expr {
        let column = |piece| match piece {
            Piece::Column(name) => Some(name),
            _ => None,
        };
        let table = self.table_for(
            table_ref,
            fragment::pieces(sql).into_iter().filter_map(column),
        );
        Expr::Fragment {
            table,
            sql: sql.to_owned(),
        }
    }

    /// The name of the entity whose table gave a row of a union.
    pub(super) fn union_class(&mut self, source: SourceId) -> Expr {
        let tables = &mut self.tables[source.0];
        tables.reads_class = true;
        Expr::column(&tables.alias, CLASS_COLUMN)
    }

    /// The alias of the table at a place, from which these columns are about to be read.
    pub(super) fn table_for(
        &mut self,
        table_ref: TableRef,
        columns: impl IntoIterator<Item = Identifier>,
    ) -> String {
        let model = self.model;
        let tables = &mut self.tables[table_ref.source.0];
        let mapped_table = match (
            self.sources[table_ref.source.0].rows,
            table_ref.mapped_table,
        ) {
            (Rows::Entity(entity), MappedTable::Primary(owner))
                if model.strategy(entity) == Strategy::Union =>
            {
                for name in columns {
                    tables.add_union_column(name, owner);
                }
                return tables.alias.clone();
            }
            (Rows::Entity(entity), MappedTable::Primary(owner))
                if model.table_owner(owner) != model.table_owner(entity) =>
            {
                MappedTable::Primary(model.table_owner(owner))
            }
            (_, MappedTable::Secondary(..)) => table_ref.mapped_table,
            _ => return tables.alias.clone(),
        };
        self.extra_alias(table_ref.source, mapped_table)
    }

    /// The alias of one of a source's extra tables, which is chosen at its first use.
    fn extra_alias(&mut self, source: SourceId, mapped_table: MappedTable) -> String {
        let tables = &mut self.tables[source.0];
        tables.extra_uses += 1;
        if let Some((_, alias)) = tables
            .extra
            .iter()
            .find(|(known, _)| *known == mapped_table)
        {
            return alias.clone();
        }

        let keyed = self.keyed_table(mapped_table);
        let name = keyed.map_or("", |it| &it.table.name.text).to_lowercase();
        let tables = &mut self.tables[source.0];
        let alias = self.aliases.take(&format!("{}_{name}", tables.alias), &[]);
        tables.extra.push((mapped_table, alias.clone()));
        alias
    }

    /// Before Hibernate 5, a schema is written even for a database that has only catalogs, which
    /// takes it for one.
    fn table(&self, table: &Table, alias: String) -> Relation {
        let mut table = table.clone();
        if table.catalog.is_none() && !self.version.has(Difference::SchemaIsNotCatalog) {
            table.catalog.clone_from(&table.schema);
        }
        Relation::Table { table, alias }
    }

    pub(super) fn primary_table(&self, entity: EntityId) -> KeyedTable<'m> {
        KeyedTable {
            table: &self.model[entity].table,
            key: self.model.key_columns(entity),
        }
    }

    /// None for a collection's table.
    pub(super) fn keyed_table(&self, mapped_table: MappedTable) -> Option<KeyedTable<'m>> {
        match mapped_table {
            MappedTable::Primary(entity) => Some(self.primary_table(entity)),
            MappedTable::Secondary(entity, position) => {
                let secondary = self.model[entity].secondary_tables.get(position)?;
                Some(KeyedTable {
                    table: &secondary.table,
                    key: secondary.key.iter().collect(),
                })
            }
            MappedTable::Collection => None,
        }
    }

    /// The conditions of the first source and of cross joins go to `restrictions`.
    pub(super) fn from(&mut self, ids: &[SourceId], restrictions: &mut Vec<Expr>) -> Option<From> {
        let sources = self.sources;
        // Every condition is lowered before any table is joined, as one may need more tables of an
        // earlier source.
        let mut conditions: Vec<Condition> =
            ids.iter().map(|id| self.join_condition(*id)).collect();

        let mut from: Option<From> = None;
        for (position, &id) in ids.iter().enumerate() {
            let is_inlined = matches!(
                self.tables[id.0].lowered_derived,
                Some(LoweredDerived::Scalars(_))
            );
            if is_inlined || sources[id.0].nested_in.is_some() {
                continue;
            }
            let kind = match from {
                Some(_) => sources[id.0].kind,
                None => JoinKind::Cross,
            };
            let mut condition = std::mem::take(&mut conditions[position]);
            let is_guest = |other: &SourceId| sources[other.0].nested_in == Some(id);
            let is_nested =
                kind != JoinKind::Cross && (condition.reads_extra || ids.iter().any(is_guest));

            let mut tables = self.source_tables(id, parent_join(kind, is_nested));
            for (position, guest) in ids.iter().enumerate().filter(|(_, it)| is_guest(it)) {
                let Condition { on, reads_extra } = std::mem::take(&mut conditions[position]);
                let kind = sources[guest.0].kind;
                let guest = self.source_tables(*guest, parent_join(kind, reads_extra));
                append(&mut tables, kind, guest, on, reads_extra);
            }

            if kind == JoinKind::Cross {
                restrictions.append(&mut condition.on);
            }
            match &mut from {
                Some(from) => append(from, kind, tables, condition.on, is_nested),
                None => from = Some(tables),
            }
        }
        from
    }

    fn join_condition(&mut self, id: SourceId) -> Condition {
        let uses_before = self.tables[id.0].extra_uses;
        let mut on = self.conditions(&self.sources[id.0].on);
        let tables = &self.tables[id.0];
        if let Some(LoweredDerived::Relation(_, more)) = &tables.lowered_derived {
            on.extend_from_slice(more);
        }
        Condition {
            on,
            reads_extra: tables.extra_uses > uses_before,
        }
    }

    /// A source's own table, and the others that are used. Those of its parent classes are joined
    /// by `parent_join`.
    fn source_tables(&mut self, id: SourceId, parent_join: JoinKind) -> From {
        let alias = self.tables[id.0].alias.clone();
        let entity = match self.sources[id.0].rows {
            Rows::Entity(entity) => entity,
            Rows::Table(table) => return self.table(table, alias).into_from(),
            Rows::Derived(_) => {
                return match self.tables[id.0].lowered_derived.clone() {
                    Some(LoweredDerived::Relation(relation, _)) => relation.into_from(),
                    _ => Relation::Verbatim(alias).into_from(),
                };
            }
        };

        let mut joins = Vec::new();
        for (mapped_table, alias) in self.tables[id.0].extra.clone() {
            let Some(KeyedTable { table, key }) = self.keyed_table(mapped_table) else {
                continue;
            };
            let mut on = Vec::new();
            for (theirs, own) in key.into_iter().zip(self.model.key_columns(entity)) {
                let Some(theirs) = theirs.column() else {
                    continue;
                };
                let theirs = Expr::Column {
                    table: alias.clone(),
                    name: theirs.name.clone(),
                };
                on.push(theirs.equals(self.column(TableRef::primary(id, entity), own)));
            }
            let kind = match mapped_table {
                MappedTable::Primary(owner) if self.model.is_a(entity, owner) => parent_join,
                _ => JoinKind::Left,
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
                branches: self.union_branches(id, entity),
                alias,
            }
        } else {
            self.table(&self.model[entity].table, alias)
        };
        From { first, joins }
    }

    /// A select from the table of each concrete class, from this entity down.
    fn union_branches(&self, id: SourceId, entity: EntityId) -> Vec<Select> {
        let tables = &self.tables[id.0];
        let mut classes = self.model.with_subclasses(entity);
        classes.retain(|id| {
            let class = &self.model[*id];
            !matches!(class.inheritance, Inheritance::SingleTable)
                && (!class.is_abstract || class.children.is_empty())
        });

        let branch = |(position, &class): (usize, &EntityId)| {
            let columns = tables.union_columns.iter();
            let mut items: Vec<Item> = columns
                .map(|column| self.union_item(column, &classes, position))
                .collect();
            if tables.reads_class || items.is_empty() {
                let name = Value::text(&self.model[class].name);
                items.push(Expr::Literal(name, Kind::Text).named(CLASS_COLUMN));
            }
            self.union_branch(class, items)
        };
        classes.iter().enumerate().map(branch).collect()
    }

    fn union_branch(&self, class: EntityId, items: Vec<Item>) -> Select {
        let table = &self.model[class].table;
        // Only a subselect needs an alias.
        let alias = match table.subselect {
            Some(_) => "branch",
            None => "",
        };
        Select {
            items,
            from: Some(self.table(table, alias.to_owned()).into_from()),
            ..Select::default()
        }
    }

    /// A column in the branch at this position, or a null if that class's table lacks it.
    fn union_item(&self, column: &UnionColumn, classes: &[EntityId], position: usize) -> Item {
        let has_column =
            |class: &EntityId| column.owners.iter().any(|it| self.model.is_a(*class, *it));
        let read = Expr::unqualified(column.name.clone());
        let expr = match classes.iter().position(has_column) {
            _ if has_column(&classes[position]) => read,
            // Some databases take a column's type from the first two branches, which both lack it.
            Some(holder @ 2..) if position == 0 => {
                let mut typed_null = self.union_branch(classes[holder], vec![read.item()]);
                typed_null.filter = vec![Expr::boolean(false)];
                Expr::NullLike(Box::new(typed_null))
            }
            _ => Expr::null(),
        };
        Item {
            expr,
            alias: Some(column.name.clone()),
        }
    }
}

/// How to join the tables of a source's parent classes. After an outer join its row may be missing,
/// and an inner join would then drop the whole row, unless it is made first, in parentheses.
fn parent_join(kind: JoinKind, is_nested: bool) -> JoinKind {
    if kind.is_outer() && !is_nested {
        JoinKind::Left
    } else {
        JoinKind::Inner
    }
}

/// Joins a source's tables. If `is_nested`, they are joined with each other first, in parentheses.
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
