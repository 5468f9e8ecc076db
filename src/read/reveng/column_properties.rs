//! The properties that an entity has from its own columns: its id, its version, its associations
//! to one entity, and its values.

use super::association::Access;
use super::column_types::{ValueSource, plain_type};
use super::foreign_keys::Relation;
use super::sql_names::identifier_for;
use super::strategy_macros::Decision;
use super::{Binder, Detection, Note};
use crate::base::diagnostic::Location;
use crate::base::names::{self, decapitalised, identifier, upper_camel};
use crate::base::text::simple_name;
use crate::model::catalog::{self, Catalog, TableKind};
use crate::model::{
    Basic, Column, Component, Generator, Kind, Mapping, Property, Role, Selectable,
};

/// A property for each column, named `c0`, `c1` and so on. The first is the id.
pub fn plain_properties(catalog: &Catalog, table: &catalog::Table, at: &Location) -> Vec<Property> {
    let mut properties = Vec::new();
    for (position, column) in table.columns.iter().enumerate() {
        let name = identifier_for(catalog, &column.name);
        let mapping = Mapping::Basic(Basic {
            type_name: None,
            ty: plain_type(catalog, column),
            columns: vec![Selectable::Column(Column::named(name))],
        });
        properties.push(Property {
            role: if position == 0 { Role::Id } else { Role::Plain },
            ..Property::new(format!("c{position}"), mapping, at.clone())
        });
    }
    properties
}

/// Adds a property under a name that no other has, and returns that name.
pub fn add_unique(properties: &mut Vec<Property>, mut property: Property) -> String {
    let name = names::unique(&property.name, |name| {
        properties.iter().any(|other| other.name == name)
    });
    property.name.clone_from(&name);
    properties.push(property);
    name
}

impl Binder<'_> {
    /// In the order of Hibernate Tools, which decides who keeps a name that two would have.
    pub(super) fn bind_columns(&mut self, position: usize) -> Option<()> {
        let id = self.tables[position].entity?;
        let table = self.tables[position].table.clone();
        let mut generator = self.generator(position);
        let source = match generator {
            Some(_) => ValueSource::IdGenerator,
            None => ValueSource::Application,
        };
        let mut properties = vec![self.id_property(position, source)?];
        let mut bound = table.primary_key.clone();

        if let Some(column) = self.version_column(position) {
            let mut version = self.basic_property(position, &column, ValueSource::Application)?;
            version.role = Role::Version;
            add_unique(&mut properties, version);
            bound.push(column);
        }

        for outgoing in self.tables[position].outgoing.clone() {
            let relation = self.relations[outgoing].clone();
            if relation.near().exclude || relation.near_path.is_some() {
                continue;
            }
            let access = self.claim_columns(&relation, &mut bound);
            let name = add_unique(&mut properties, self.owning_end(&relation, access)?);
            let gives_id = relation.is_one_to_one
                && relation.refers_to_id
                && relation.key.columns == table.primary_key
                && table.primary_key.len() == 1;
            if gives_id && (generator.is_none() || !self.declares_generator(position)) {
                generator = Some(Generator::Foreign(name.clone()));
            }
            self.relations[outgoing].near_path = Some(name);
        }

        for column in &table.columns {
            if !bound.contains(&column.name) {
                let property =
                    self.basic_property(position, &column.name, ValueSource::Application)?;
                add_unique(&mut properties, property);
            }
        }

        let entity = &mut self.model.entities[id.0];
        entity.properties = properties;
        entity.generator = generator;
        Some(())
    }

    /// Adds a key's columns to those that are `bound`. Only one property may write a column, so a
    /// key that shares one is read-only.
    fn claim_columns(&mut self, relation: &Relation<'_>, bound: &mut Vec<String>) -> Access {
        let columns = &relation.key.columns;
        if columns.iter().all(|column| !bound.contains(column)) {
            bound.extend_from_slice(columns);
            return Access::Writable;
        }
        if self.strategy.detects(Detection::BasicCompositeIds) {
            let table = &self.tables[relation.from].table.id.name;
            for column in columns.iter().filter(|column| !bound.contains(column)) {
                self.notes
                    .push((Note::ReadOnly, format!("{table}.{column}")));
            }
            bound.extend_from_slice(columns);
        }
        Access::ReadOnly
    }

    pub(super) fn column(&self, position: usize, column: &catalog::Column) -> Column {
        // The default of such a column is its generator.
        let is_sequence_id = column.sequence.is_some()
            && self.tables[position].table.primary_key == [column.name.as_str()];
        let default = if is_sequence_id || column.computed {
            None
        } else {
            column.default.clone()
        };
        Column {
            nullable: !column.not_null,
            insertable: !column.computed,
            updatable: !column.computed,
            length: column.length,
            precision: column.precision,
            scale: column.scale,
            default,
            comment: column.comment.clone(),
            ..Column::named(identifier_for(self.catalog, &column.name))
        }
    }

    pub(super) fn basic_property(
        &mut self,
        position: usize,
        column: &str,
        source: ValueSource,
    ) -> Option<Property> {
        let selected = &self.tables[position];
        let rule = selected.column_rule(column);
        let column = selected.table.column(column)?.clone();
        let proposed = match rule.and_then(|rule| rule.property.clone()) {
            Some(name) => name,
            None => decapitalised(&upper_camel(&column.name)),
        };
        let name = self
            .macros
            .name(Decision::PropertyName(&column), &selected.table, &proposed);
        let location = rule
            .map_or(&self.model[selected.entity?].location, |it| &it.location)
            .clone();

        let (basic, behaviour) = self.basic(position, &column, source);
        Some(Property {
            behaviour,
            meta: rule.map(|rule| rule.meta.clone()).unwrap_or_default(),
            ..Property::new(identifier(&name), Mapping::Basic(basic), location)
        })
    }

    fn id_property(&mut self, position: usize, source: ValueSource) -> Option<Property> {
        let key = self.tables[position].table.primary_key.clone();
        let mut property = match key.as_slice() {
            [only] => self.basic_property(position, only, source)?,
            _ => self.composite_id(position, &key)?,
        };
        property.role = Role::Id;
        if let Some(name) = self.declared_id_name(position) {
            property.name = name;
        }
        Some(property)
    }

    fn declared_id_name(&self, position: usize) -> Option<String> {
        let name = self.tables[position].rule?.id_property.as_deref()?;
        Some(identifier(name))
    }

    fn composite_id(&mut self, position: usize, key: &[String]) -> Option<Property> {
        let id_name = self.declared_id_name(position).unwrap_or("id".to_owned());
        let mut members = Vec::new();
        let mut rest = key;
        while let [first, ..] = rest {
            if let Some(leading) = self.relation_in_id(position, rest) {
                let relation = self.relations[leading].clone();
                let name = add_unique(&mut members, self.id_end(&relation)?);
                self.relations[leading].near_path = Some(format!("{id_name}.{name}"));
                rest = &rest[relation.key.columns.len()..];
            } else {
                let member = self.basic_property(position, first, ValueSource::Application)?;
                add_unique(&mut members, member);
                rest = &rest[1..];
            }
        }

        let entity = self.tables[position].entity?;
        let component = Component {
            class: Some(self.id_class(position, &self.model[entity].full_name.clone())),
            inline: false,
            properties: members,
        };
        let location = self.model[entity].location.clone();
        Some(Property::new(
            id_name,
            Mapping::Component(component),
            location,
        ))
    }

    /// The relation whose columns `key` starts with, if associations may be parts of an id.
    fn relation_in_id(&self, position: usize, key: &[String]) -> Option<usize> {
        if self.strategy.detects(Detection::BasicCompositeIds) {
            return None;
        }
        self.tables[position].outgoing.iter().copied().find(|it| {
            let relation = &self.relations[*it];
            key.starts_with(&relation.key.columns)
                && relation.refers_to_id
                && relation.to != position
                && !relation.near().exclude
        })
    }

    fn id_class(&mut self, position: usize, entity_class: &str) -> String {
        let selected = &self.tables[position];
        let proposed = match selected.rule.and_then(|rule| rule.id_class.clone()) {
            Some(class) => class,
            None => format!("{}Id", simple_name(entity_class)),
        };
        let mut class = self
            .macros
            .name(Decision::IdClassName, &selected.table, &proposed);
        if !class.contains('.') {
            class = names::in_package(names::package_of(entity_class), &class);
        }
        names::unique(&names::qualified_identifier(&class), |name| {
            self.model.find(name).is_some()
        })
    }

    fn declares_generator(&self, position: usize) -> bool {
        let rule = self.tables[position].rule;
        rule.is_some_and(|rule| rule.generator.is_some())
    }

    fn generator(&self, position: usize) -> Option<Generator> {
        let selected = &self.tables[position];
        let [only] = selected.table.primary_key.as_slice() else {
            return None;
        };
        if let Some((strategy, parameters)) = selected.rule.and_then(|it| it.generator.as_ref()) {
            return Generator::of_hbm(strategy, parameters.clone());
        }

        let column = selected.table.column(only)?;
        let Some(name) = column.sequence.clone() else {
            return column.identity.then_some(Generator::Identity);
        };
        let unquoted = name.replace('"', "");
        let sequence = self
            .catalog
            .sequences
            .iter()
            .find(|it| self.label(&it.id) == unquoted);
        Some(Generator::Sequence {
            name,
            start: 1,
            step: sequence.map_or(1, |it| it.increment.max(1)),
        })
    }

    fn version_column(&mut self, position: usize) -> Option<String> {
        let selected = &self.tables[position];
        let table = &selected.table;
        let detects =
            self.strategy.detects(Detection::OptimisticLock) && table.kind != TableKind::View;
        let is_in_key = |name: &String| {
            let mut keys = selected.outgoing.iter().map(|it| &self.relations[*it].key);
            table.primary_key.contains(name) || keys.any(|key| key.columns.contains(name))
        };
        for column in table.columns.iter().filter(|it| !is_in_key(&it.name)) {
            let is_detected = detects && looks_like_version(self.catalog, column);
            if self
                .macros
                .flag(Decision::IsVersion(column), table, is_detected)
            {
                if is_detected {
                    let name = format!("{}.{}", self.label(&table.id), column.name);
                    self.notes.push((Note::Version, name));
                }
                return Some(column.name.clone());
            }
        }
        None
    }
}

fn looks_like_version(catalog: &Catalog, column: &catalog::Column) -> bool {
    let kind = || plain_type(catalog, column).kind;
    match column.name.to_lowercase().as_str() {
        _ if column.computed => false,
        "version" => matches!(kind(), Kind::Integer | Kind::Long) || kind().has_date_and_time(),
        "timestamp" | "dbtimestamp" => kind().has_date_and_time(),
        _ => false,
    }
}
