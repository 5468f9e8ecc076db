//! From entities and their properties to tables, columns and keys.

use super::{Definition, Field, ForeignKey, Schema, SqlType, are_same, key_of};
use crate::compile::sql::Dialect;
use crate::model::{
    Basic, Behaviour, Collection, CollectionKind, Column, DiscriminatorValue, Element, EntityId,
    HibernateVersion, Identifier, Index, Inheritance, Kind, Link, Mapping, Model, Property, Role,
    Selectable, Strategy, Table,
};

pub(super) struct Deriver<'m> {
    pub model: &'m Model,
    pub version: HibernateVersion,
    pub dialect: &'m Dialect,
    pub schema: Schema,
}

/// One for each of a mapping's columns and formulas; none for a formula.
type Fields = Vec<Option<Field>>;

fn names<'s>(stored: impl IntoIterator<Item = &'s Selectable>) -> Option<Vec<Identifier>> {
    stored
        .into_iter()
        .map(|stored| Some(stored.column()?.name.clone()))
        .collect()
}

fn required(mut fields: Fields) -> Fields {
    fields
        .iter_mut()
        .flatten()
        .for_each(|field| field.column.nullable = false);
    fields
}

impl Schema {
    pub fn of(model: &Model, version: HibernateVersion, dialect: &Dialect) -> Self {
        let mut deriver = Deriver {
            model,
            version,
            dialect,
            schema: Self::default(),
        };
        model.ids().for_each(|id| deriver.add_entity(id));
        // A collection may add to its elements' table, and says less of a column than a property
        // does.
        for (id, property) in model
            .ids()
            .flat_map(|id| model[id].properties.iter().map(move |it| (id, it)))
        {
            deriver.add_collections(id, property);
        }
        model.ids().for_each(|id| deriver.add_generator(id));
        deriver.make_targets_unique();
        deriver.schema
    }
}

impl<'m> Deriver<'m> {
    pub fn definition(&mut self, table: &Table) -> Option<&mut Definition> {
        let empty = || Definition {
            table: table.clone(),
            ..Definition::default()
        };
        table.subselect.is_none().then(|| {
            self.schema
                .tables
                .entry(key_of(table))
                .or_insert_with(empty)
        })
    }

    fn add(&mut self, table: &Table, fields: Fields) {
        let Some(definition) = self.definition(table) else {
            return;
        };
        for field in fields.into_iter().flatten() {
            if definition.field(&field.column.name).is_none() {
                definition.fields.push(field);
            }
        }
    }

    fn add_key(&mut self, table: &Table, fields: Fields) {
        let key = fields
            .iter()
            .flatten()
            .map(|field| field.column.name.clone())
            .collect();
        self.add(table, required(fields));
        if let Some(definition) = self
            .definition(table)
            .filter(|it| it.primary_key.is_empty())
        {
            definition.primary_key = key;
        }
    }

    fn add_flag(&mut self, table: &Table, flag: Option<&Column>) {
        self.add(
            table,
            vec![flag.map(|flag| Field::new(flag.clone(), Kind::Boolean.into(), SqlType::Boolean))],
        );
    }

    fn add_index(&mut self, table: &Table, index: Index) {
        let is_new = |it: &&mut Definition| {
            !it.indexes.contains(&index) && !are_same(&it.primary_key, &index.columns)
        };
        if let Some(definition) = self.definition(table).filter(is_new) {
            definition.indexes.push(index);
        }
    }

    fn fields(&self, mapping: &Mapping, behaviour: Option<&Behaviour>) -> Fields {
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
            Mapping::ToOne(to_one) => self.referring(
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

    fn referring<'s>(
        &self,
        key: impl IntoIterator<Item = &'s Selectable>,
        target: EntityId,
        paths: Option<&str>,
    ) -> Fields {
        let key: Vec<&Selectable> = key.into_iter().collect();
        let referenced = if key.is_empty() {
            Vec::new()
        } else {
            self.fields_of(self.model.referenced(target, paths))
        };
        let field = |(stored, referenced): (&Selectable, Option<Field>)| {
            let column = stored.column()?;
            let unknown = || Field::new(column.clone(), Kind::Unknown.into(), SqlType::Varchar);
            Some(referenced.map_or_else(unknown, |referenced| referenced.referred_to_by(column)))
        };
        key.into_iter()
            .zip(referenced.into_iter().chain(std::iter::repeat(None)))
            .map(field)
            .collect()
    }

    /// The tables that hold an entity's own properties: one, or in a union that of each concrete
    /// class from it down.
    pub fn homes(&self, id: EntityId) -> Vec<&'m Table> {
        let model = self.model;
        if model.strategy(id) != Strategy::Union
            && !(model[id].is_abstract && matches!(model[id].inheritance, Inheritance::Union))
        {
            return vec![&model[id].table];
        }
        model
            .family(id)
            .into_iter()
            .filter(|id| !model[*id].is_abstract)
            .map(|id| &model[id].table)
            .collect()
    }

    /// There is no constraint where a formula takes part, or where the rows referred to lie in
    /// several tables.
    fn refer(
        &mut self,
        table: &Table,
        key: Option<Vec<Identifier>>,
        target: (EntityId, Option<&str>),
        how: &Behaviour,
    ) -> Option<()> {
        let (model, (target, paths)) = (self.model, target);
        let (holder, target_columns) = match paths {
            None => (target, names(model.key_columns(target))),
            Some(paths) => {
                let first = paths.split([',', '.']).next();
                let holds = |(_, it): &(EntityId, &Property)| {
                    it.flattened()
                        .into_iter()
                        .chain([*it])
                        .any(|it| Some(&*it.name) == first)
                };
                let holder = model
                    .properties(target)
                    .find(holds)
                    .filter(|_| model.strategy(target) != Strategy::Union);
                let columns = model
                    .referenced(target, Some(paths))
                    .into_iter()
                    .flat_map(|it| it.mapping.columns());
                (holder.map_or(target, |(holder, _)| holder), names(columns))
            }
        };
        let [home] = self.homes(holder)[..] else {
            return None;
        };
        let key = ForeignKey {
            name: how.foreign_key.clone(),
            columns: key?,
            target: home.clone(),
            target_columns: target_columns?,
            cascades: how.deletes_in_database,
        };
        let is_possible = home.subselect.is_none()
            && !model[holder].is_view
            && key.columns.len() == key.target_columns.len();
        let definition = self
            .definition(table)
            .filter(|_| is_possible && !key.columns.is_empty())?;
        let is_known = |known: &ForeignKey| {
            are_same(&known.columns, &key.columns) && known.target == key.target
        };
        if key.name.as_deref() != Some("none") && !definition.foreign_keys.iter().any(is_known) {
            definition.foreign_keys.push(key);
        }
        Some(())
    }

    fn add_references(
        &mut self,
        table: &Table,
        owner: EntityId,
        mapping: &Mapping,
        how: &Behaviour,
    ) {
        match mapping {
            Mapping::Component(component) => {
                component
                    .properties
                    .iter()
                    .for_each(|it| self.add_references(table, owner, &it.mapping, &it.behaviour));
            }
            Mapping::ToOne(to_one) => {
                let key = match &to_one.link {
                    Link::ForeignKey {
                        columns,
                        may_dangle: false,
                    } => names(columns),
                    Link::OwnerId { constrained: true } => names(self.model.key_columns(owner)),
                    _ => return,
                };
                if let Some(columns) = key.clone().filter(|_| how.is_one_to_one) {
                    self.add_index(
                        table,
                        Index {
                            name: None,
                            columns,
                            unique: true,
                        },
                    );
                }
                self.refer(
                    table,
                    key,
                    (to_one.target, to_one.referenced.as_deref()),
                    how,
                );
            }
            _ => {}
        }
    }

    fn add_entity(&mut self, id: EntityId) {
        let (model, usual) = (self.model, Behaviour::default());
        let entity = &model[id];
        for table in self.homes(id) {
            match &entity.inheritance {
                Inheritance::Joined { key } => {
                    self.add_key(table, self.referring(key, id, None));
                    entity
                        .parent
                        .map(|parent| self.refer(table, names(key), (parent, None), &usual));
                }
                _ => self.add_key(table, self.fields_of(entity.declared_id())),
            }
            let mut discriminator = entity
                .discriminator
                .iter()
                .flat_map(|it| self.fields(&Mapping::Basic(it.clone()), None))
                .collect::<Fields>();
            let is_never_null = model
                .family(id)
                .iter()
                .all(|it| model[*it].discriminator_value != DiscriminatorValue::Null);
            discriminator
                .iter_mut()
                .flatten()
                .for_each(|field| field.column.nullable &= !is_never_null);
            self.add(table, discriminator);
            self.add_flag(table, entity.soft_delete.as_ref());
        }
        for secondary in &entity.secondary_tables {
            self.add_key(&secondary.table, self.referring(&secondary.key, id, None));
            self.refer(&secondary.table, names(&secondary.key), (id, None), &usual);
        }
        for property in &entity.properties {
            let secondary = property
                .secondary
                .and_then(|position| entity.secondary_tables.get(position));
            let mut fields = self.fields_of([property]);
            // The rows of other classes have nothing to put there.
            let is_shared =
                secondary.is_none() && matches!(entity.inheritance, Inheritance::SingleTable);
            fields
                .iter_mut()
                .flatten()
                .for_each(|field| field.column.nullable |= is_shared);
            for table in
                secondary.map_or_else(|| self.homes(id), |secondary| vec![&secondary.table])
            {
                self.add(table, fields.clone());
                self.add_references(table, id, &property.mapping, &property.behaviour);
            }
        }
        let natural = entity
            .properties
            .iter()
            .filter(|it| it.role == Role::NaturalId)
            .flat_map(|it| it.mapping.columns());
        let natural = names(natural)
            .filter(|it| !it.is_empty())
            .map(|columns| Index {
                name: None,
                columns,
                unique: true,
            });
        for table in self.homes(id) {
            entity
                .indexes
                .iter()
                .cloned()
                .chain(natural.clone())
                .for_each(|index| self.add_index(table, index));
            let Some(definition) = self.definition(table) else {
                continue;
            };
            definition.checks.extend(entity.check.clone());
            definition.is_view |= entity.is_view;
            definition.comment = definition.comment.take().or(entity.comment.clone());
        }
    }

    fn add_collections(&mut self, owner: EntityId, property: &'m Property) {
        let Mapping::Collection(collection) = &property.mapping else {
            return property
                .mapping
                .members()
                .iter()
                .for_each(|member| self.add_collections(owner, member));
        };
        let Collection {
            kind,
            table,
            key,
            referenced,
            index,
            element,
            row_id,
            inverse,
            ..
        } = &**collection;
        let (usual, to_owner) = (Behaviour::default(), (owner, referenced.as_deref()));
        let (key_fields, index_fields) = (
            self.referring(key, owner, to_owner.1),
            index
                .iter()
                .flat_map(|it| self.fields(it, None))
                .collect::<Fields>(),
        );
        let (stored, tables) = match element {
            Element::Stored(stored) => (Some(stored), table.iter().collect()),
            Element::OneToMany(target) => {
                let holds_key = |(_, it): &(EntityId, &Property)| {
                    it.mapping
                        .columns()
                        .iter()
                        .any(|own| Some(own.to_string()) == key.first().map(ToString::to_string))
                };
                (
                    None,
                    self.homes(
                        self.model
                            .properties(*target)
                            .find(holds_key)
                            .map_or(*target, |(holder, _)| holder),
                    ),
                )
            }
        };
        for table in tables {
            let mut elements = stored
                .map(|it| self.fields(it, Some(&property.behaviour)))
                .unwrap_or_default();
            if matches!(stored, Some(Mapping::ToOne(_))) {
                elements = required(elements);
            }
            let own = match kind {
                _ if stored.is_none() || *inverse => None,
                CollectionKind::IdBag => row_id
                    .clone()
                    .map(|id| self.fields(&Mapping::Basic(id), None)),
                CollectionKind::Set
                    if elements
                        .iter()
                        .all(|it| it.as_ref().is_some_and(|it| !it.column.nullable)) =>
                {
                    Some([key_fields.clone(), elements.clone()].concat())
                }
                _ if !index_fields.is_empty() && index_fields.iter().all(Option::is_some) => {
                    Some([key_fields.clone(), index_fields.clone()].concat())
                }
                _ => None,
            };
            own.into_iter()
                .for_each(|fields| self.add_key(table, fields));
            self.add(
                table,
                if stored.is_some() {
                    required(key_fields.clone())
                } else {
                    key_fields.clone()
                },
            );
            self.add(table, [index_fields.clone(), elements].concat());
            self.add_flag(table, collection.soft_delete.as_ref());
            // The side that writes the key has the say on its constraint.
            if !inverse {
                self.refer(table, names(key), to_owner, &property.behaviour);
                index
                    .iter()
                    .chain(stored)
                    .for_each(|part| self.add_references(table, owner, part, &usual));
            }
        }
    }

    /// A foreign key can only refer to columns that are unique.
    fn make_targets_unique(&mut self) {
        let keys: Vec<ForeignKey> = self
            .schema
            .tables()
            .flat_map(|it| it.foreign_keys.clone())
            .collect();
        for ForeignKey {
            target,
            target_columns,
            ..
        } in keys
        {
            self.add_index(
                &target,
                Index {
                    name: None,
                    columns: target_columns,
                    unique: true,
                },
            );
        }
        for definition in self.schema.tables.values_mut() {
            let unique = definition
                .fields
                .iter_mut()
                .filter(|field| field.column.unique)
                .map(|field| vec![field.column.name.clone()]);
            let mut all: Vec<Index> = unique
                .map(|columns| Index {
                    name: None,
                    columns,
                    unique: true,
                })
                .collect();
            all.splice(..0, std::mem::take(&mut definition.indexes));
            all.sort_by_key(|index| index.name.is_none());
            for index in all {
                let is_same = |known: &Index| {
                    known.unique == index.unique && are_same(&known.columns, &index.columns)
                };
                let is_said = index.name.is_none()
                    && (definition.indexes.iter().any(is_same)
                        || are_same(&definition.primary_key, &index.columns));
                if !is_said
                    && index
                        .columns
                        .iter()
                        .all(|name| definition.field(name).is_some())
                {
                    definition.indexes.push(index);
                }
            }
        }
    }
}
