//! From entities and their properties to tables, columns and keys.

use super::{Definition, Field, Schema, SqlType, same_columns, table_key};
use crate::compile::sql::Dialect;
use crate::model::{
    Basic, Behaviour, Column, DiscriminatorValue, EntityId, HibernateVersion, Identifier, Index,
    Inheritance, Kind, Mapping, Model, Property, Role, Selectable, Strategy, Table,
};

pub(super) struct Builder<'m> {
    pub model: &'m Model,
    pub version: HibernateVersion,
    pub dialect: &'m Dialect,
    pub schema: Schema,
}

/// One for each of a mapping's columns and formulas; none for a formula.
pub type Fields = Vec<Option<Field>>;

/// None if any of them is a formula.
pub fn column_names<'s>(
    stored: impl IntoIterator<Item = &'s Selectable>,
) -> Option<Vec<Identifier>> {
    stored
        .into_iter()
        .map(|stored| Some(stored.column()?.name.clone()))
        .collect()
}

pub fn not_null(mut fields: Fields) -> Fields {
    for field in fields.iter_mut().flatten() {
        field.column.nullable = false;
    }
    fields
}

pub fn unique_index(columns: Vec<Identifier>) -> Index {
    Index {
        name: None,
        columns,
        unique: true,
    }
}

impl Schema {
    pub fn of(model: &Model, version: HibernateVersion, dialect: &Dialect) -> Self {
        let mut builder = Builder {
            model,
            version,
            dialect,
            schema: Self::default(),
        };
        for id in model.ids() {
            builder.add_entity(id);
        }
        // Collections come second, as one may name a column of its elements' table, and says less
        // about it than a property does.
        for id in model.ids() {
            for property in &model[id].properties {
                builder.add_collections(id, property);
            }
        }
        for id in model.ids() {
            builder.add_generator(id);
        }
        builder.make_targets_unique();
        builder
            .schema
            .tables
            .values_mut()
            .for_each(Definition::gather_indexes);
        builder.schema
    }
}

impl<'m> Builder<'m> {
    /// Adds the table if it is new. None for a subselect, which is no table.
    pub fn definition(&mut self, table: &Table) -> Option<&mut Definition> {
        if table.subselect.is_some() {
            return None;
        }
        let empty = || Definition {
            table: table.clone(),
            ..Definition::default()
        };
        Some(
            self.schema
                .tables
                .entry(table_key(table))
                .or_insert_with(empty),
        )
    }

    pub fn add_fields(&mut self, table: &Table, fields: Fields) {
        let Some(definition) = self.definition(table) else {
            return;
        };
        for field in fields.into_iter().flatten() {
            if definition.field(&field.column.name).is_none() {
                definition.fields.push(field);
            }
        }
    }

    pub fn add_primary_key(&mut self, table: &Table, fields: Fields) {
        let key = fields
            .iter()
            .flatten()
            .map(|field| field.column.name.clone())
            .collect();
        self.add_fields(table, not_null(fields));
        if let Some(definition) = self.definition(table)
            && definition.primary_key.is_empty()
        {
            definition.primary_key = key;
        }
    }

    pub fn add_soft_delete(&mut self, table: &Table, column: Option<&Column>) {
        let field = column.map(|it| Field::new(it.clone(), Kind::Boolean.into(), SqlType::Boolean));
        self.add_fields(table, vec![field]);
    }

    pub fn add_index(&mut self, table: &Table, index: Index) {
        if let Some(definition) = self.definition(table)
            && !definition.indexes.contains(&index)
            && !same_columns(&definition.primary_key, &index.columns)
        {
            definition.indexes.push(index);
        }
    }

    pub fn fields(&self, mapping: &Mapping, behaviour: Option<&Behaviour>) -> Fields {
        let of_basic = |basic: &Basic| -> Fields {
            basic
                .columns
                .iter()
                .map(|it| Some(Field::of(it.column()?, basic, behaviour, self.version)))
                .collect()
        };
        match mapping {
            Mapping::Basic(basic) => of_basic(basic),
            Mapping::Any(any) => [of_basic(&any.class), of_basic(&any.id)].concat(),
            Mapping::Component(component) => self.fields_of(&component.properties),
            Mapping::ToOne(to_one) => self.key_fields(
                mapping.columns(),
                to_one.target,
                to_one.referenced.as_deref(),
            ),
            Mapping::Collection(_) => Vec::new(),
        }
    }

    fn fields_of<'p>(&self, properties: impl IntoIterator<Item = &'p Property>) -> Fields {
        properties
            .into_iter()
            .flat_map(|it| self.fields(&it.mapping, Some(&it.behaviour)))
            .collect()
    }

    /// The fields of a foreign key, with the types of what it refers to: the properties at `paths`,
    /// or else the id.
    pub fn key_fields<'s>(
        &self,
        key: impl IntoIterator<Item = &'s Selectable>,
        target: EntityId,
        paths: Option<&str>,
    ) -> Fields {
        let mut key = key.into_iter().peekable();
        if key.peek().is_none() {
            return Vec::new();
        }

        let mut referenced = self
            .fields_of(self.model.referenced(target, paths))
            .into_iter();
        let field = |stored: &Selectable| {
            let referenced = referenced.next().flatten();
            let column = stored.column()?;
            Some(match referenced {
                Some(referenced) => referenced.referred_to_by(column),
                None => Field::new(column.clone(), Kind::Unknown.into(), SqlType::Varchar),
            })
        };
        key.map(field).collect()
    }

    /// The tables that hold an entity's own properties: one, or in a union that of each concrete
    /// class from it down.
    pub fn tables_of(&self, id: EntityId) -> Vec<&'m Table> {
        let model = self.model;
        let is_union = model.strategy(id) == Strategy::Union
            || model[id].is_abstract && matches!(model[id].inheritance, Inheritance::Union);
        if !is_union {
            return vec![&model[id].table];
        }
        let classes = model.with_subclasses(id).into_iter().map(|id| &model[id]);
        classes
            .filter(|class| !class.is_abstract)
            .map(|class| &class.table)
            .collect()
    }

    fn add_entity(&mut self, id: EntityId) {
        let entity = &self.model[id];
        for table in self.tables_of(id) {
            self.add_id(table, id);
            self.add_fields(table, self.discriminator_fields(id));
            self.add_soft_delete(table, entity.soft_delete.as_ref());
        }
        for secondary in &entity.secondary_tables {
            let (table, key) = (&secondary.table, &secondary.key);
            self.add_primary_key(table, self.key_fields(key, id, None));
            self.add_foreign_key(table, column_names(key), id, None, &Behaviour::default());
        }
        for property in &entity.properties {
            self.add_property(id, property);
        }
        for table in self.tables_of(id) {
            self.add_constraints(table, id);
        }
    }

    fn add_id(&mut self, table: &Table, id: EntityId) {
        let entity = &self.model[id];
        let Inheritance::Joined { key } = &entity.inheritance else {
            return self.add_primary_key(table, self.fields_of(entity.declared_id()));
        };
        self.add_primary_key(table, self.key_fields(key, id, None));
        if let Some(parent) = entity.parent {
            self.add_foreign_key(
                table,
                column_names(key),
                parent,
                None,
                &Behaviour::default(),
            );
        }
    }

    fn discriminator_fields(&self, id: EntityId) -> Fields {
        let model = self.model;
        let Some(discriminator) = &model[id].discriminator else {
            return Vec::new();
        };
        let fields = self.fields(&Mapping::Basic(discriminator.clone()), None);
        let is_null = |id: &EntityId| model[*id].discriminator_value == DiscriminatorValue::Null;
        if model.with_subclasses(id).iter().any(is_null) {
            fields
        } else {
            not_null(fields)
        }
    }

    fn add_property(&mut self, id: EntityId, property: &Property) {
        let entity = &self.model[id];
        let secondary = property
            .secondary
            .and_then(|position| entity.secondary_tables.get(position));

        let mut fields = self.fields_of([property]);
        // In a shared table, the rows of other classes have nothing to put there.
        if secondary.is_none() && matches!(entity.inheritance, Inheritance::SingleTable) {
            for field in fields.iter_mut().flatten() {
                field.column.nullable = true;
            }
        }

        let tables = match secondary {
            Some(secondary) => vec![&secondary.table],
            None => self.tables_of(id),
        };
        for table in tables {
            self.add_fields(table, fields.clone());
            self.add_references(table, id, &property.mapping, &property.behaviour);
        }
    }

    /// The indexes, the natural id, the check and the comment of an entity.
    fn add_constraints(&mut self, table: &Table, id: EntityId) {
        let entity = &self.model[id];
        for index in &entity.indexes {
            self.add_index(table, index.clone());
        }

        let natural_id = entity
            .properties
            .iter()
            .filter(|it| it.role == Role::NaturalId);
        if let Some(columns) = column_names(natural_id.flat_map(|it| it.mapping.columns()))
            && !columns.is_empty()
        {
            self.add_index(table, unique_index(columns));
        }

        let Some(definition) = self.definition(table) else {
            return;
        };
        definition.checks.extend(entity.check.clone());
        definition.is_view |= entity.is_view;
        if definition.comment.is_none() {
            definition.comment.clone_from(&entity.comment);
        }
    }
}
