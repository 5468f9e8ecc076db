//! `insert`, with what Hibernate adds to each row: its class, its first version, and its id.

use super::Lowering;
use super::change::{Changed, written};
use super::from::KeyedTable;
use crate::compile::hql::plan::Writes;
use crate::compile::hql::typed::{self, Insert, MappedTable, Query, SourceId, TargetColumn};
use crate::compile::sql::{
    Change, Conflict, EXCLUDED, Expr, Function, Inserted, Select, SetOperator, Upsert,
};
use crate::model::value::Value;
use crate::model::{
    Column, DiscriminatorValue, EntityId, Generator, Identifier, Inheritance, Role, Selectable,
    Strategy, Table,
};

/// The rows of an insert.
struct NewRows {
    /// The values of each row: those of the statement's columns, and then any generated id. With
    /// `select`, there is one row, which stands for all that it finds.
    values: Vec<Vec<Expr>>,
    select: Option<Select>,
}

impl NewRows {
    fn column(&self, position: usize) -> Vec<Expr> {
        self.values
            .iter()
            .map(|row| row[position].clone())
            .collect()
    }
}

/// A column other than the id, and its value in each row.
struct FilledColumn<'m> {
    table: &'m Table,
    column: &'m Column,
    values: Vec<Expr>,
}

fn is_same(key: &Selectable, column: &Column) -> bool {
    key.column().is_some_and(|key| std::ptr::eq(key, column))
}

impl<'m> Lowering<'m, '_> {
    pub(super) fn insert(&mut self, changed: Changed, insert: &Insert<'m>) -> Option<Writes> {
        let entity = changed.entity;
        if self.model[entity].is_abstract {
            let name = &self.model[entity].name;
            self.error(format!("`{name}` is abstract, so it can have no rows"));
        }
        let tables = self.inserted_tables(entity, insert);
        let position_of = |key| insert.columns.iter().position(|it| is_same(key, it.column));
        let key = self.model.key_columns(entity);
        let mut id_positions: Vec<usize> = key.into_iter().filter_map(position_of).collect();

        let is_id_given = !id_positions.is_empty();
        // An identity column will do only if no other table needs to know the id.
        let generator = &self.model[self.model.root(entity)].generator;
        let is_identity = matches!(
            generator,
            Some(Generator::Identity | Generator::Native { .. })
        );
        let generates_id = !(is_id_given || is_identity && tables.len() == 1);

        let mut rows = self.new_rows(insert, is_id_given);
        if generates_id {
            self.add_generated_ids(entity, &mut rows)?;
            id_positions = vec![insert.columns.len()];
        }
        // What is computed must be computed once, before any of several rows or tables is written.
        let temp_rows = match &insert.query {
            Some(query) if tables.len() > 1 => self.save_selected_values(query, &mut rows),
            None if generates_id && (tables.len() > 1 || rows.values.len() > 1) => {
                self.save_generated_ids(&mut rows)
            }
            _ => None,
        };

        let conflict = match (&insert.conflict, tables.as_slice()) {
            (None, _) => None,
            (Some(conflict), [only]) => Some(self.conflict(changed.source, only.table, conflict)),
            (Some(_), _) => {
                self.unsupported("`on conflict` for an entity with several tables");
                return None;
            }
        };
        let filled = self.filled_columns(entity, insert, &rows);
        let step = |keyed| insert_step(keyed, &id_positions, &filled, &rows, conflict.clone());
        let steps = tables.iter().map(step).collect();
        Some(match temp_rows {
            Some(temp_rows) => self.with_temp_table(temp_rows, steps),
            None => Writes { steps, count: None },
        })
    }

    /// The tables that get a row: those of the classes from the root down, then the secondary ones.
    fn inserted_tables(&self, entity: EntityId, insert: &Insert<'m>) -> Vec<KeyedTable<'m>> {
        let model = self.model;
        let mut tables = Vec::new();
        if model.strategy(entity) != Strategy::Union {
            for class in model.lineage(entity) {
                if !matches!(model[class].inheritance, Inheritance::SingleTable) {
                    tables.insert(0, self.primary_table(class));
                }
            }
        }
        if tables.is_empty() {
            tables.push(self.primary_table(entity));
        }

        for class in model.lineage(entity) {
            for (position, secondary) in model[class].secondary_tables.iter().enumerate() {
                let mapped_table = MappedTable::Secondary(class, position);
                let is_written = insert
                    .columns
                    .iter()
                    .any(|it| it.mapped_table == mapped_table);
                if is_written || !secondary.optional {
                    tables.extend(self.keyed_table(mapped_table));
                }
            }
        }
        tables
    }

    fn new_rows(&mut self, insert: &Insert<'m>, is_id_given: bool) -> NewRows {
        let Some(query) = &insert.query else {
            let values = insert.rows.iter().map(|row| self.all(row)).collect();
            return NewRows {
                values,
                select: None,
            };
        };
        let mut select = self.select(query);
        // Items are about to be added, which must not take part in a set operation or a `distinct`.
        if select.set.is_some() || select.distinct && !is_id_given {
            select = select.wrapped();
        }
        NewRows {
            values: vec![select.values()],
            select: Some(select),
        }
    }

    /// None if an error has been reported.
    fn add_generated_ids(&mut self, entity: EntityId, rows: &mut NewRows) -> Option<()> {
        for (number, row) in (1..).zip(&mut rows.values) {
            let number = match &rows.select {
                Some(select) => {
                    Expr::ranking(Function::RowNumber, Vec::new(), select.order.clone())
                }
                None => Expr::integer(number),
            };
            row.push(self.generated_id(entity, number)?);
        }
        Some(())
    }

    /// Makes the rows read their values from the temporary table, and returns what fills that.
    fn save_selected_values(&self, query: &Query<'m>, rows: &mut NewRows) -> Option<Select> {
        let mut saved = rows.select.replace(self.select_from_temp([]))?;
        saved.items.clear();
        let may_inline = query.set.is_none() && !query.distinct;
        for (position, value) in rows.values.first_mut()?.iter_mut().enumerate() {
            // A constant stays out of the temporary table, where it would lose its type.
            let column = query.columns.get(position);
            if may_inline && column.is_some_and(|(value, _)| value.is_constant()) {
                continue;
            }
            let temp_column = self.temp_column(saved.items.len());
            saved
                .items
                .push(std::mem::replace(value, temp_column).item());
        }
        Some(saved)
    }

    /// Makes each row look its id up in the temporary table, and returns what fills that: the
    /// number and the id of each row.
    fn save_generated_ids(&self, rows: &mut NewRows) -> Option<Select> {
        let mut branches = Vec::new();
        for (number, row) in (1..).zip(&mut rows.values) {
            let look_up = Select {
                filter: vec![self.temp_column(0).equals(Expr::integer(number))],
                ..self.select_from_temp([self.temp_column(1)])
            };
            let id = std::mem::replace(row.last_mut()?, Expr::subquery(look_up));
            branches.push(Select::of([Expr::integer(number), id]));
        }
        branches
            .into_iter()
            .reduce(|all, next| all.combined(SetOperator::UNION_ALL, next))
    }

    /// The statement's columns, and then the discriminator and the version unless it gives those.
    fn filled_columns(
        &self,
        entity: EntityId,
        insert: &Insert<'m>,
        rows: &NewRows,
    ) -> Vec<FilledColumn<'m>> {
        let key = self.model.key_columns(entity);
        let fill = |target: TargetColumn<'m>, values| FilledColumn {
            table: self.table_at(entity, target.mapped_table),
            column: target.column,
            values,
        };

        let mut filled = Vec::new();
        for (position, target) in insert.columns.iter().enumerate() {
            if !key.iter().any(|key| is_same(key, target.column)) {
                filled.push(fill(*target, rows.column(position)));
            }
        }
        let implied = [self.discriminator(entity), self.first_version(entity)];
        for (target, value) in implied.into_iter().flatten() {
            let name = &target.column.name;
            if !insert.columns.iter().any(|it| it.column.name.same_as(name)) {
                filled.push(fill(target, vec![value; rows.values.len()]));
            }
        }
        filled
    }

    fn table_at(&self, entity: EntityId, mapped_table: MappedTable) -> &'m Table {
        // In a union, inherited properties are in the entity's own table too.
        let is_own = matches!(mapped_table, MappedTable::Primary(_))
            && self.model.strategy(entity) == Strategy::Union;
        match self.keyed_table(mapped_table) {
            Some(keyed) if !is_own => keyed.table,
            _ => &self.model[entity].table,
        }
    }

    fn discriminator(&self, entity: EntityId) -> Option<(TargetColumn<'m>, Expr)> {
        let root = self.model.root(entity);
        let discriminator = self.model[root].discriminator.as_ref()?;
        let DiscriminatorValue::Is(text) = &self.model[entity].discriminator_value else {
            return None;
        };
        let target = TargetColumn {
            mapped_table: MappedTable::Primary(root),
            column: discriminator.columns.first()?.column()?,
        };
        let value = Value::parse_as(text, &discriminator.ty).ok()?;
        Some((target, Expr::Literal(value, discriminator.ty.kind)))
    }

    fn first_version(&self, entity: EntityId) -> Option<(TargetColumn<'m>, Expr)> {
        let mut properties = self.model.properties(entity);
        let (owner, version) = properties.find(|(_, it)| it.role == Role::Version)?;
        let kind = self.model.column_types(&version.mapping).first()?.kind;
        let value = if kind.is_temporal() {
            Expr::call(Function::CurrentTimestamp, Vec::new())
        } else {
            Expr::integer(0)
        };
        Some((TargetColumn::of(owner, version)?, value))
    }

    fn conflict(
        &mut self,
        source: SourceId,
        table: &Table,
        conflict: &typed::Conflict<'m>,
    ) -> Conflict {
        let is_supported = match self.dialect.changes.upsert {
            Some(Upsert::OnConflict) => true,
            Some(Upsert::OnDuplicateKey) => conflict.filter.is_empty(),
            None => false,
        };
        if !is_supported {
            self.error(format!("{} has no such `on conflict`", self.dialect.name));
        }

        self.tables[source.0].alias = self.dialect.table_name(table);
        EXCLUDED.clone_into(&mut self.tables[conflict.excluded.0].alias);
        let mut assignments = Vec::new();
        for typed::Assignment { target, value } in &conflict.assignments {
            let value = written(target.column, self.expr(value));
            assignments.push((target.column.name.clone(), value));
        }

        let mut columns: Vec<_> = conflict.columns.iter().map(|it| it.name.clone()).collect();
        // `do update` must name the columns that conflict, which by default are the id's.
        if columns.is_empty()
            && !assignments.is_empty()
            && let Some(owner) = self.model.ids().find(|id| self.model[*id].table == *table)
        {
            columns = self.primary_table(owner).key_names();
        }
        Conflict {
            columns,
            assignments,
            filter: self.conditions(&conflict.filter),
        }
    }
}

/// The insert into one table. `id_positions` tell where each row has the values for its key.
fn insert_step(
    keyed: &KeyedTable<'_>,
    id_positions: &[usize],
    filled: &[FilledColumn<'_>],
    rows: &NewRows,
    conflict: Option<Conflict>,
) -> Change {
    let mut columns: Vec<Identifier> = Vec::new();
    let mut values = vec![Vec::new(); rows.values.len()];
    let mut add = |name, column: Vec<Expr>| {
        columns.push(name);
        for (row, value) in values.iter_mut().zip(column) {
            row.push(value);
        }
    };
    for (name, position) in keyed.key_names().into_iter().zip(id_positions) {
        add(name, rows.column(*position));
    }
    for own in filled.iter().filter(|it| it.table == keyed.table) {
        let values = own.values.iter().map(|it| written(own.column, it.clone()));
        add(own.column.name.clone(), values.collect());
    }

    let rows = match rows.select.clone() {
        Some(select) => Inserted::Select(Box::new(Select {
            items: values.into_iter().flatten().map(Expr::item).collect(),
            ..select
        })),
        None => Inserted::Values(values),
    };
    Change::Insert {
        table: keyed.table.clone(),
        columns,
        rows,
        conflict,
    }
}
