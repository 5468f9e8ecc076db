//! The table whose columns an element names.

use super::scope::{COLLECTIONS, ENTITIES, MANAGED, Scope};
use super::{Format, Node};
use crate::base::text::simple_name;
use crate::model::{Identifier, Table};

impl Scope<'_> {
    /// The document knows better than the model, which has not seen what is unsaved.
    fn table_of_entity(&self, near: Node<'_>, name: &str) -> Option<Table> {
        let is_it = |node: &Node<'_>| {
            self.entity_around(*node)
                .is_some_and(|own| own.index == node.index)
                && self.class_attribute(*node, &["class", "name"]).as_deref() == Some(name)
        };
        let here = near
            .outline
            .nodes()
            .find(is_it)
            .and_then(|node| self.own_table(node));
        here.or_else(|| Some(self.entity(name)?.table.clone()))
    }

    fn own_table(&self, entity: Node<'_>) -> Option<Table> {
        let class = self
            .class_attribute(entity, &["class", "name"])
            .or(entity.attribute("entity-name").map(String::from));
        let written = match (self.format, entity.name()) {
            (Format::Orm, _) => entity
                .child("table")
                .and_then(|table| written_table(table, "name")),
            (_, "subclass") => match self.class_attribute(entity, &["extends"]) {
                Some(parent) => return Some(self.entity(&parent)?.table.clone()),
                None => return self.own_table(entity.parent()?),
            },
            _ => written_table(entity, "table"),
        };
        let bound = || Some(self.entity(class.as_deref()?)?.table.clone());
        written
            .or_else(bound)
            .or_else(|| Some(Table::parse(simple_name(class.as_deref()?))))
    }

    /// The table that has the columns which an element names.
    pub fn table(&self, node: Node<'_>) -> Option<Table> {
        let of_target =
            |association: Node<'_>| self.table_of_entity(node, &self.target(association)?);
        for around in node.lineage() {
            return match (self.format, around.name()) {
                (Format::Reveng, "table") => written_table(around, "name"),
                (Format::Reveng, _) => continue,
                (Format::Mapping, name) if ENTITIES.contains(&name) => self.own_table(around),
                (Format::Mapping, name) if COLLECTIONS.contains(&name) => {
                    match around.child("one-to-many") {
                        Some(elements) => of_target(elements),
                        None => written_table(around, "table")
                            .or_else(|| of_target(around))
                            .or(written_table(around, "name")),
                    }
                }
                (Format::Orm, name) if MANAGED.contains(&name) => self.own_table(around),
                (Format::Orm, "join-table" | "collection-table" | "secondary-table") => {
                    written_table(around, "name")
                }
                (Format::Orm, "element-collection") => {
                    written_table(around.child("collection-table")?, "name")
                }
                (Format::Orm, "one-to-many" | "many-to-many") => around
                    .child("join-table")
                    .map_or_else(|| of_target(around), |table| written_table(table, "name")),
                _ if around.attribute("table").is_some() => written_table(around, "table"),
                _ => continue,
            };
        }
        None
    }

    /// The table that a key's column points at.
    pub fn target_table(&self, node: Node<'_>) -> Option<Table> {
        let parent = node.parent()?;
        match (node.name(), parent.name()) {
            ("column-ref", _) => written_table(parent, "foreign-table"),
            ("join-column", "join-table" | "collection-table" | "one-to-many")
            | (_, "secondary-table") => self.own_table(self.entity_around(node)?),
            _ => self.table_of_entity(node, &self.target(parent)?),
        }
    }
}

/// The schema that goes with an element's table.
pub fn written_schema(node: Node<'_>) -> Option<Identifier> {
    let names = if node.name() == "foreign-key" {
        ["foreign-schema", "foreign-catalog"]
    } else {
        ["schema", "catalog"]
    };
    let of = |node: Node<'_>| {
        let written = names
            .iter()
            .find_map(|name| node.attribute(name).or_else(|| node.child(name)?.text()));
        written.map(|name| Identifier::parse(&name))
    };
    of(node).or_else(|| of(node.root()))
}

fn written_table(node: Node<'_>, attribute: &str) -> Option<Table> {
    let table = Table::parse(&node.attribute(attribute)?);
    Some(Table {
        schema: table.schema.or_else(|| written_schema(node)),
        ..table
    })
}
