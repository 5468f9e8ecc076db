//! The tables and columns that a model needs, and the DDL that makes them.

use indexmap::IndexMap;

use super::Dialect;
use super::writer::Writer;
use crate::model::{
    Collection, Column, Element, EntityId, Identifier, Inheritance, Kind, Mapping, Model, Property, Selectable,
    Strategy, Table, Type,
};

#[derive(Default)]
pub struct Schema {
    /// By their qualified names in lower case, as several mappings may share a table.
    tables: IndexMap<String, Definition>,
}

pub struct Definition {
    pub table: Table,
    pub columns: Vec<(Identifier, Type)>,
    pub primary_key: Vec<Identifier>,
}

impl Schema {
    pub fn of(model: &Model) -> Self {
        let mut schema = Self::default();
        model.ids().for_each(|id| schema.add_entity(model, id));
        schema
    }

    pub fn tables(&self) -> impl Iterator<Item = &Definition> {
        self.tables.values()
    }

    fn add(&mut self, table: &Table, columns: Vec<&Selectable>, types: Vec<Type>, is_key: bool) {
        if table.subselect.is_some() {
            return;
        }
        let empty = || Definition { table: table.clone(), columns: Vec::new(), primary_key: Vec::new() };
        let definition = self.tables.entry(table.to_string().to_lowercase()).or_insert_with(empty);
        let types = types.into_iter().chain(std::iter::repeat(Type::default()));
        let named: Vec<(Identifier, Type)> = columns
            .into_iter()
            .zip(types)
            .filter_map(|(stored, ty)| Some((stored.column()?.name.clone(), ty)))
            .collect();
        if is_key && definition.primary_key.is_empty() {
            definition.primary_key = named.iter().map(|(name, _)| name.clone()).collect();
        }
        for (name, ty) in named {
            if definition.columns.iter().all(|(known, _)| !known.same_as(&name)) {
                definition.columns.push((name, ty));
            }
        }
    }

    fn add_flag(&mut self, table: &Table, flag: Option<&Column>) {
        flag.inspect(|flag| {
            self.add(table, vec![&Selectable::Column((*flag).clone())], vec![Kind::Boolean.into()], false)
        });
    }

    /// The tables that hold an entity's own properties: one, or in a union that of each concrete class from it down.
    fn homes(model: &Model, id: EntityId) -> Vec<&Table> {
        if model.strategy(id) != Strategy::Union
            && !(model[id].is_abstract && matches!(model[id].inheritance, Inheritance::Union))
        {
            return vec![&model[id].table];
        }
        model.family(id).into_iter().filter(|id| !model[*id].is_abstract).map(|id| &model[id].table).collect()
    }

    fn add_entity(&mut self, model: &Model, id: EntityId) {
        let entity = &model[id];
        let key_types = || model.id_property(id).map_or_else(Vec::new, |key| model.column_types(&key.mapping));
        for table in Self::homes(model, id) {
            self.add(table, model.key_columns(id), key_types(), true);
            entity
                .discriminator
                .iter()
                .for_each(|it| self.add(table, it.columns.iter().collect(), vec![it.ty.clone()], false));
            self.add_flag(table, entity.soft_delete.as_ref());
        }
        for secondary in &entity.secondary_tables {
            self.add(&secondary.table, secondary.key.iter().collect(), key_types(), true);
        }
        for property in &entity.properties {
            let secondary = property.secondary.and_then(|position| entity.secondary_tables.get(position));
            for table in secondary.map_or_else(|| Self::homes(model, id), |secondary| vec![&secondary.table]) {
                self.add(table, property.mapping.columns(), model.column_types(&property.mapping), false);
            }
            self.add_collections(model, id, property);
        }
    }

    fn add_collections(&mut self, model: &Model, owner: EntityId, property: &Property) {
        let Mapping::Collection(collection) = &property.mapping else {
            return property.mapping.members().iter().for_each(|member| self.add_collections(model, owner, member));
        };
        let Collection { table, key, referenced, index, element, row_id, soft_delete, .. } = &**collection;
        let tables = match element {
            Element::OneToMany(target) => {
                let holds_key = |(_, it): &(EntityId, &Property)| {
                    it.mapping.columns().iter().any(|own| Some(own.to_string()) == key.first().map(ToString::to_string))
                };
                Self::homes(model, model.properties(*target).find(holds_key).map_or(*target, |(holder, _)| holder))
            }
            Element::Stored(_) => table.iter().collect(),
        };
        for table in tables {
            let key_types = model
                .referenced(owner, referenced.as_deref())
                .iter()
                .flat_map(|it| model.column_types(&it.mapping))
                .collect();
            self.add(table, key.iter().collect(), key_types, false);
            let stored = if let Element::Stored(stored) = element { Some(stored) } else { None };
            for part in index.iter().chain(stored).chain(&row_id.clone().map(Mapping::Basic)) {
                self.add(table, part.columns(), model.column_types(part), false);
            }
            self.add_flag(table, soft_delete.as_ref());
        }
    }
}

impl Definition {
    /// With no constraint but the primary key.
    pub fn create(&self, dialect: &Dialect) -> String {
        let mut writer = Writer::new(dialect, usize::MAX);
        writer.push("create table ");
        writer.table(&self.table);
        writer.push(" (");
        writer.separated(&self.columns, ", ", |writer, (name, ty)| {
            writer.name(name);
            writer.push(&format!(" {}", (dialect.column_types)(ty.stored_kind())));
        });
        if !self.primary_key.is_empty() {
            writer.push(", primary key (");
            writer.separated(&self.primary_key, ", ", |writer, name| writer.name(name));
            writer.push(")");
        }
        writer.out.text + ")"
    }
}
