//! The tables of collections, and the columns that a one-to-many adds to its elements' table.

use super::Field;
use super::builder::{Builder, Fields, column_names, not_null};
use crate::model::{
    Behaviour, Collection, CollectionKind, Element, EntityId, Mapping, Property, Table,
};

/// The columns of one collection.
struct CollectionFields {
    key: Fields,
    index: Fields,
    element: Fields,
}

impl<'m> Builder<'m> {
    /// Adds the property if it is a collection, and else any among its members.
    pub(super) fn add_collections(&mut self, owner: EntityId, property: &'m Property) {
        match &property.mapping {
            Mapping::Collection(collection) => {
                for table in self.collection_tables(collection) {
                    self.add_collection(table, owner, collection, &property.behaviour);
                }
            }
            other => {
                for member in other.members() {
                    self.add_collections(owner, member);
                }
            }
        }
    }

    /// The tables that hold a collection's key.
    fn collection_tables(&self, collection: &'m Collection) -> Vec<&'m Table> {
        let Element::OneToMany(target) = collection.element else {
            return collection.table.iter().collect();
        };
        let key = collection.key.first().map(ToString::to_string);
        let maps_key = |property: &Property| {
            property
                .mapping
                .columns()
                .iter()
                .any(|column| Some(column.to_string()) == key)
        };
        let mapped = self.model.properties(target).find(|(_, it)| maps_key(it));
        self.tables_of(mapped.map_or(target, |(declarer, _)| declarer))
    }

    fn add_collection(
        &mut self,
        table: &Table,
        owner: EntityId,
        collection: &Collection,
        behaviour: &Behaviour,
    ) {
        let paths = collection.referenced.as_deref();
        let mut fields = CollectionFields {
            key: self.key_fields(&collection.key, owner, paths),
            index: collection
                .index
                .iter()
                .flat_map(|index| self.fields(index, None))
                .collect(),
            element: Vec::new(),
        };
        let element = match &collection.element {
            Element::Stored(element) => Some(element),
            Element::OneToMany(_) => None,
        };
        if let Some(element) = element {
            fields.key = not_null(fields.key);
            fields.element = self.fields(element, Some(behaviour));
            if matches!(element, Mapping::ToOne(_)) {
                fields.element = not_null(fields.element);
            }
            if !collection.inverse
                && let Some(key) = self.collection_primary_key(collection, &fields)
            {
                self.add_primary_key(table, key);
            }
        }
        self.add_fields(table, [fields.key, fields.index, fields.element].concat());
        self.add_soft_delete(table, collection.soft_delete.as_ref());

        // The side that writes the key decides on its constraint.
        if !collection.inverse {
            self.add_foreign_key(
                table,
                column_names(&collection.key),
                owner,
                paths,
                behaviour,
            );
            for part in collection.index.iter().chain(element) {
                self.add_references(table, owner, part, &Behaviour::default());
            }
        }
    }

    /// None where nothing tells the rows of one owner apart, as in a bag.
    fn collection_primary_key(
        &self,
        collection: &Collection,
        fields: &CollectionFields,
    ) -> Option<Fields> {
        let is_not_null =
            |field: &Option<Field>| field.as_ref().is_some_and(|it| !it.column.nullable);
        let has_index = !fields.index.is_empty() && fields.index.iter().all(Option::is_some);
        match collection.kind {
            CollectionKind::IdBag => {
                Some(self.fields(&Mapping::Basic(collection.row_id.clone()?), None))
            }
            CollectionKind::Set if fields.element.iter().all(is_not_null) => {
                Some([&fields.key[..], &fields.element].concat())
            }
            _ if has_index => Some([&fields.key[..], &fields.index].concat()),
            _ => None,
        }
    }
}
