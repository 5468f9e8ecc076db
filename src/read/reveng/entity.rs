//! An entity for each table that is not a link, still without its properties.

use super::sql_names::{identifier_for, table_of};
use super::strategy_macros::Decision;
use super::{Binder, SelectedTable};
use crate::base::diagnostic::Location;
use crate::base::names::{self, identifier, in_package, package_of, upper_camel};
use crate::base::text::simple_name;
use crate::model::catalog::{self, Name, TableKind};
use crate::model::{Entity, EntityId, Index, Meta};

impl Binder<'_> {
    pub(super) fn declare_entities(&mut self) {
        let mut positions: Vec<usize> = (0..self.tables.len())
            .filter(|position| !self.is_link(*position))
            .collect();
        // Of two tables that would give one name, the one in the default schema keeps it.
        positions.sort_by_key(|position| {
            let name = self.catalog.shortened(&self.tables[*position].table.id);
            !name.namespace().is_empty()
        });

        for position in positions {
            let id = EntityId(self.model.entities.len());
            let class = self.class_name(position);
            let class = self.unique_class(class, position);
            let mut entity = self.entity(&class, &self.tables[position]);
            // Queries know an entity by its simple name only if no other has that.
            if *self.model.names.entry(entity.name.clone()).or_insert(id) != id {
                entity.name.clone_from(&class);
            }
            self.model.names.insert(class, id);
            self.model.entities.push(entity);
            self.tables[position].entity = Some(id);
        }
    }

    fn entity(&self, class: &str, selected: &SelectedTable<'_>) -> Entity {
        let table = &selected.table;
        let location = match selected.rule {
            Some(rule) => rule.location.clone(),
            None => Location::unread(self.label(&table.id)),
        };
        let is_view = table.kind == TableKind::View;
        let mut entity = Entity {
            is_mutable: !is_view,
            is_view,
            comment: table.comment.clone(),
            meta: self.table_meta(selected),
            ..Entity::new(class, table_of(self.catalog, &table.id), location)
        };
        if !is_view {
            entity.indexes = table.indexes.iter().map(|it| self.index(it)).collect();
        }
        entity
    }

    /// The table's own meta attributes, and then any others of the first filter that has some.
    fn table_meta(&self, selected: &SelectedTable<'_>) -> Vec<Meta> {
        let own: &[Meta] = selected.rule.map_or(&[], |rule| &rule.meta);
        let mut filters = self.rules.filters.iter();
        let filter = filters.find(|it| !it.meta.is_empty() && it.covers(&selected.table.id));
        let general: &[Meta] = filter.map_or(&[], |filter| &filter.meta);
        let is_new = |meta: &&Meta| own.iter().all(|it| it.attribute != meta.attribute);
        own.iter()
            .chain(general.iter().filter(is_new))
            .cloned()
            .collect()
    }

    fn index(&self, index: &catalog::Index) -> Index {
        let columns = index.columns.iter();
        Index {
            // SQLite keeps such names for the indexes that it makes itself.
            name: Some(index.name.clone()).filter(|name| !name.starts_with("sqlite_")),
            columns: columns.map(|it| identifier_for(self.catalog, it)).collect(),
            unique: index.unique,
        }
    }

    /// The full name that the rules and the strategy ask for.
    fn class_name(&mut self, position: usize) -> String {
        let SelectedTable { table, rule, .. } = &self.tables[position];
        let proposed = match rule.and_then(|rule| rule.class.clone()) {
            Some(class) => class,
            None => identifier(&upper_camel(&table.id.name)),
        };
        let mut class = self
            .macros
            .name(Decision::ClassName, table, simple_name(&proposed));
        if !class.contains('.') {
            let package = if proposed.contains('.') {
                package_of(&proposed)
            } else {
                self.package_for(&table.id)
            };
            class = in_package(package, &class);
        }
        names::qualified_identifier(&class)
    }

    fn package_for(&self, table: &Name) -> &str {
        let mut filters = self.rules.filters.iter().filter(|it| it.covers(table));
        let of_filter = filters.find_map(|it| it.package.as_deref());
        of_filter.unwrap_or(&self.strategy.package)
    }

    /// A name that another table has taken gets the table's schema before it, or a number after it.
    fn unique_class(&mut self, class: String, position: usize) -> String {
        let first = match self.model.find(&class) {
            Some(id) if self.model[id].full_name == class => &self.model[id],
            _ => return class,
        };
        let table = &self.tables[position].table.id;
        let prefix = upper_camel(self.catalog.shortened(table).namespace());
        let prefixed = in_package(
            package_of(&class),
            &identifier(&(prefix + simple_name(&class))),
        );
        let unique = names::unique(&prefixed, |name| self.model.find(name).is_some());

        let message = format!(
            "`{}` and `{}` would both be `{}`, so the second is `{}`",
            first.table,
            self.label(table),
            simple_name(&class),
            simple_name(&unique)
        );
        self.warn(
            message,
            "give it a class, or its schema a package, in reveng.xml",
        );
        unique
    }
}
