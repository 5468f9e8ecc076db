//! An entity for a table: its class, its id, and a property for each column.

use super::strategy_macros::Decision;
use super::{Binder, Note, column_types};
use crate::base::diagnostic::Location;
use crate::base::names::{self, decapitalised, identifier, upper_camel};
use crate::base::text::simple_name;
use crate::model::catalog::{self, Catalog, Name, TableKind};
use crate::model::is_reserved;
use crate::model::{
    Basic, Column, Component, Entity, EntityId, Generator, Identifier, Index, Kind, Mapping,
    Property, Role, Selectable, Table,
};

/// Quoted wherever the bare name would not find the same thing.
pub fn spelled(catalog: &Catalog, name: &str) -> Identifier {
    let is_word = name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    let would_fold = catalog.dialect == "postgresql" && name.contains(char::is_uppercase);
    Identifier {
        text: name.to_owned(),
        quoted: !is_word || would_fold || is_reserved(name),
    }
}

/// The connection's own database and schema are not named, so that the model fits a copy under
/// another name.
pub fn table_of(catalog: &Catalog, id: &Name) -> Table {
    let (short, spell) = (catalog.shortened(id), |name: String| {
        spelled(catalog, &name)
    });
    Table {
        catalog: short.catalog.map(spell),
        schema: short.schema.map(spell),
        name: spell(short.name),
        subselect: None,
    }
}

pub fn plain_properties(catalog: &Catalog, table: &catalog::Table, at: &Location) -> Vec<Property> {
    let property = |(position, column): (usize, &catalog::Column)| {
        let columns = vec![Selectable::Column(Column::named(spelled(
            catalog,
            &column.name,
        )))];
        let mapping = Mapping::Basic(Basic {
            type_name: None,
            ty: column_types::plain_type(catalog, column),
            columns,
        });
        Property {
            role: if position == 0 { Role::Id } else { Role::Plain },
            ..Property::new(format!("c{position}"), mapping, at.clone())
        }
    };
    table.columns.iter().enumerate().map(property).collect()
}

/// Adds a property under a name that no other has, and returns that.
pub fn add(properties: &mut Vec<Property>, property: Property) -> String {
    let name = names::unique(&property.name, |name| {
        properties.iter().any(|other| other.name == name)
    });
    properties.push(Property {
        name: name.clone(),
        ..property
    });
    name
}

impl Binder<'_> {
    /// Of two tables that would give one name, the one in the default schema keeps it.
    pub(super) fn declare_entities(&mut self) {
        let mut positions: Vec<usize> = (0..self.tables.len())
            .filter(|position| !self.is_link(*position))
            .collect();
        positions.sort_by_key(|position| {
            !self
                .catalog
                .shortened(&self.tables[*position].table.id)
                .home()
                .is_empty()
        });
        for position in positions {
            let (id, class) = (
                EntityId(self.model.entities.len()),
                self.class_name(position),
            );
            let (table, rule) = (&self.tables[position].table, self.tables[position].rule);
            let location = rule.map_or_else(
                || Location::unread(self.label(&table.id)),
                |rule| rule.location.clone(),
            );
            let filter = self
                .rules
                .filters
                .iter()
                .find(|it| !it.meta.is_empty() && it.covers(&table.id));
            let mut meta = rule.map(|rule| rule.meta.clone()).unwrap_or_default();
            let general = filter
                .into_iter()
                .flat_map(|it| &it.meta)
                .filter(|it| meta.iter().all(|own| own.attribute != it.attribute));
            meta.extend(general.cloned().collect::<Vec<_>>());
            let index = |index: &catalog::Index| Index {
                name: Some(index.name.clone()).filter(|name| !name.starts_with("sqlite_")),
                columns: index
                    .columns
                    .iter()
                    .map(|name| spelled(self.catalog, name))
                    .collect(),
                unique: index.unique,
            };
            let mut entity = Entity {
                is_mutable: table.kind != TableKind::View,
                is_view: table.kind == TableKind::View,
                indexes: table
                    .indexes
                    .iter()
                    .filter(|_| table.kind != TableKind::View)
                    .map(index)
                    .collect(),
                comment: table.comment.clone(),
                meta,
                ..Entity::new(&class, table_of(self.catalog, &table.id), location)
            };
            if *self.model.names.entry(entity.name.clone()).or_insert(id) != id {
                entity.name.clone_from(&class);
            }
            self.model.names.insert(class, id);
            self.model.entities.push(entity);
            self.tables[position].entity = Some(id);
        }
    }

    fn class_name(&mut self, position: usize) -> String {
        let (table, rule) = (&self.tables[position].table, self.tables[position].rule);
        let package = self
            .rules
            .filters
            .iter()
            .filter(|it| it.covers(&table.id))
            .find_map(|it| it.package.as_deref());
        let package = package.unwrap_or(&self.strategy.package);
        let named = rule
            .and_then(|rule| rule.class.clone())
            .unwrap_or_else(|| identifier(&upper_camel(&table.id.name)));
        let package = if named.contains('.') {
            names::package_of(&named)
        } else {
            package
        };
        let chosen = self
            .macros
            .name(Decision::ClassName, table, simple_name(&named));
        let class = names::qualified_identifier(&if chosen.contains('.') {
            chosen
        } else {
            names::in_package(package, &chosen)
        });
        let Some(first) = self
            .model
            .find(&class)
            .filter(|id| self.model[*id].full_name == class)
        else {
            return class;
        };
        let prefix = upper_camel(self.catalog.shortened(&table.id).home());
        let prefixed = names::in_package(
            names::package_of(&class),
            &identifier(&(prefix + simple_name(&class))),
        );
        let other = names::unique(&prefixed, |name| self.model.find(name).is_some());
        let message = format!(
            "`{}` and `{}` would both be `{}`, so the second is `{}`",
            self.model[first].table,
            self.label(&table.id),
            simple_name(&class),
            simple_name(&other)
        );
        self.warn(
            None,
            message,
            "give it a class, or its schema a package, in reveng.xml",
        );
        other
    }

    pub(super) fn column(&self, position: usize, column: &catalog::Column) -> Column {
        let is_numbered = column.sequence.is_some()
            && self.tables[position].table.primary_key == [column.name.as_str()];
        Column {
            nullable: !column.not_null,
            insertable: !column.computed,
            updatable: !column.computed,
            length: column.length,
            precision: column.precision,
            scale: column.scale,
            default: column
                .default
                .clone()
                .filter(|_| !is_numbered && !column.computed),
            comment: column.comment.clone(),
            ..Column::named(spelled(self.catalog, &column.name))
        }
    }

    pub(super) fn basic_property(
        &mut self,
        position: usize,
        name: &str,
        is_generated: bool,
    ) -> Option<Property> {
        let chosen = &self.tables[position];
        let (column, rule) = (
            chosen.table.column(name)?.clone(),
            chosen.rule.and_then(|rule| rule.column(name)),
        );
        let usual = rule
            .and_then(|rule| rule.property.clone())
            .unwrap_or_else(|| decapitalised(&upper_camel(name)));
        let name = identifier(&self.macros.name(
            Decision::PropertyName(&column),
            &chosen.table,
            &usual,
        ));
        let location = rule
            .map_or(&self.model[chosen.entity?].location, |rule| &rule.location)
            .clone();
        let (basic, behaviour) = self.basic(position, &column, is_generated);
        let meta = rule.map(|rule| rule.meta.clone()).unwrap_or_default();
        Some(Property {
            behaviour,
            meta,
            ..Property::new(name, Mapping::Basic(basic), location)
        })
    }

    /// In the order of Hibernate Tools, which decides who keeps a name that two would have.
    pub(super) fn bind_columns(&mut self, position: usize) -> Option<()> {
        let (id, table) = (
            self.tables[position].entity?,
            self.tables[position].table.clone(),
        );
        let mut generator = self.generator(position);
        let mut properties = vec![self.id_property(position, generator.is_some())?];
        let mut bound = table.primary_key.clone();
        if let Some(column) = self.version_column(position) {
            add(
                &mut properties,
                Property {
                    role: Role::Version,
                    ..self.basic_property(position, &column, false)?
                },
            );
            bound.push(column);
        }
        for relation in self.tables[position].outgoing.clone() {
            let key = self.relations[relation].clone();
            if key.near().exclude || key.near_path.is_some() {
                continue;
            }
            let is_writable = key.key.columns.iter().all(|column| !bound.contains(column));
            let name = add(&mut properties, self.near_end(&key, is_writable)?);
            if key.is_one_to_one
                && key.refers_to_id
                && key.key.columns == table.primary_key
                && table.primary_key.len() == 1
            {
                generator = generator
                    .filter(|_| self.declares_generator(position))
                    .or(Some(Generator::Foreign(name.clone())));
            }
            if is_writable || self.detects("basic-composite-ids") {
                let unwritten = key
                    .key
                    .columns
                    .iter()
                    .filter(|column| !is_writable && !bound.contains(column));
                self.notes.extend(
                    unwritten
                        .map(|column| (Note::Unwritten, format!("{}.{column}", table.id.name))),
                );
                bound.extend(key.key.columns.iter().cloned());
            }
            self.relations[relation].near_path = Some(name);
        }
        for column in table
            .columns
            .iter()
            .filter(|column| !bound.contains(&column.name))
        {
            add(
                &mut properties,
                self.basic_property(position, &column.name, false)?,
            );
        }
        let entity = &mut self.model.entities[id.0];
        (entity.properties, entity.generator) = (properties, generator);
        Some(())
    }

    fn id_property(&mut self, position: usize, is_generated: bool) -> Option<Property> {
        let (key, rule) = (
            self.tables[position].table.primary_key.clone(),
            self.tables[position].rule,
        );
        let property = match key.as_slice() {
            [only] => self.basic_property(position, only, is_generated)?,
            _ => self.composite_id(position, &key)?,
        };
        let name = rule
            .and_then(|rule| rule.id_property.as_deref())
            .map_or(property.name.clone(), identifier);
        Some(Property {
            name,
            role: Role::Id,
            ..property
        })
    }

    fn composite_id(&mut self, position: usize, key: &[String]) -> Option<Property> {
        let (mut members, mut rest) = (Vec::new(), key);
        let rule = self.tables[position].rule;
        while let [first, ..] = rest {
            let leads = |it: &&usize| {
                let relation = &self.relations[**it];
                rest.starts_with(&relation.key.columns)
                    && relation.refers_to_id
                    && relation.to != position
                    && !relation.near().exclude
            };
            let leading = self.tables[position]
                .outgoing
                .iter()
                .find(leads)
                .filter(|_| !self.detects("basic-composite-ids"));
            let Some(leading) = leading.copied() else {
                add(&mut members, self.basic_property(position, first, false)?);
                rest = &rest[1..];
                continue;
            };
            let relation = self.relations[leading].clone();
            let name = add(&mut members, self.key_end(&relation)?);
            let id = rule
                .and_then(|rule| rule.id_property.as_deref())
                .map_or("id".to_owned(), identifier);
            self.relations[leading].near_path = Some(format!("{id}.{name}"));
            rest = &rest[relation.key.columns.len()..];
        }
        let entity = &self.model[self.tables[position].entity?];
        let usual = rule
            .and_then(|rule| rule.id_class.clone())
            .unwrap_or_else(|| format!("{}Id", simple_name(&entity.full_name)));
        let named = self
            .macros
            .name(Decision::IdClassName, &self.tables[position].table, &usual);
        let class = if named.contains('.') {
            named
        } else {
            names::in_package(names::package_of(&entity.full_name), &named)
        };
        let class = names::unique(&names::qualified_identifier(&class), |name| {
            self.model.find(name).is_some()
        });
        let component = Component {
            class: Some(class),
            inline: false,
            properties: members,
        };
        Some(Property::new(
            "id",
            Mapping::Component(component),
            entity.location.clone(),
        ))
    }

    fn declares_generator(&self, position: usize) -> bool {
        self.tables[position]
            .rule
            .is_some_and(|rule| rule.generator.is_some())
    }

    fn generator(&self, position: usize) -> Option<Generator> {
        let chosen = &self.tables[position];
        let [only] = chosen.table.primary_key.as_slice() else {
            return None;
        };
        if let Some((strategy, parameters)) = chosen.rule.and_then(|rule| rule.generator.as_ref()) {
            return Generator::of_hbm(strategy, parameters.clone());
        }
        let column = chosen.table.column(only)?;
        let Some(name) = column.sequence.clone() else {
            return column.identity.then_some(Generator::Identity);
        };
        let is_it = |it: &&catalog::Sequence| self.label(&it.id) == name.replace('"', "");
        Some(Generator::Sequence {
            step: self
                .catalog
                .sequences
                .iter()
                .find(is_it)
                .map_or(1, |it| it.increment.max(1)),
            name,
            start: 1,
        })
    }

    fn version_column(&mut self, position: usize) -> Option<String> {
        let (chosen, detects) = (&self.tables[position], self.detects("optimistic-lock"));
        let is_free = |name: &String| {
            !chosen.table.primary_key.contains(name)
                && chosen
                    .outgoing
                    .iter()
                    .all(|it| !self.relations[*it].key.columns.contains(name))
        };
        for column in chosen
            .table
            .columns
            .iter()
            .filter(|column| is_free(&column.name))
        {
            let kind = || column_types::plain_type(self.catalog, column).kind;
            let is_likely = detects
                && !column.computed
                && chosen.table.kind != TableKind::View
                && match column.name.to_lowercase().as_str() {
                    "version" => {
                        matches!(kind(), Kind::Integer | Kind::Long) || kind().has_date_and_time()
                    }
                    "timestamp" | "dbtimestamp" => kind().has_date_and_time(),
                    _ => false,
                };
            if self
                .macros
                .flag(Decision::IsVersion(column), &chosen.table, is_likely)
            {
                let subject = format!(
                    "{}.{}",
                    self.catalog.shortened(&chosen.table.id),
                    column.name
                );
                self.notes
                    .extend(is_likely.then_some((Note::Version, subject)));
                return Some(column.name.clone());
            }
        }
        None
    }
}
