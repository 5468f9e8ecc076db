//! Collections, as hbm.xml has them.

use super::association::{as_formula, with_cascade};
use super::{Mapper, filters, group_name, subselect, with_table};
use crate::model::{
    Basic, Collection, CollectionKind, Component, Element, EntityId, Mapping, Property, Selectable,
    Strategy,
};
use crate::tools::export::class_model::are_not_null;
use crate::tools::export::java_types::is_primitive;
use crate::tools::export::xml_tag::Tag;

impl Mapper<'_> {
    pub(super) fn collection(&mut self, property: &Property, collection: &Collection) -> Tag {
        let behaviour = &property.behaviour;
        let array_of = behaviour
            .java
            .name
            .as_ref()
            .and_then(|it| it.strip_suffix("[]"));
        let element = if array_of.is_some_and(is_primitive) {
            "primitive-array"
        } else {
            collection.kind.name()
        };
        let mut tag = self.property_tag(element, property);
        if collection.soft_delete.is_some() {
            self.leave_out(
                &property.location,
                "marking rows as deleted",
                &property.name,
            );
        }
        if let Some(table) = &collection.table {
            tag = with_table(tag, table).with_children(subselect(table));
        }

        let is_array = collection.kind == CollectionKind::Array;
        let mut tag = tag
            .with_if(collection.inverse, "inverse", true)
            .with_if(behaviour.lazy == Some(false) && !is_array, "lazy", false)
            .with_some("sort", behaviour.sort.as_ref());
        if !is_array && collection.kind != CollectionKind::List {
            tag = tag.with_some("order-by", collection.order.as_ref());
        }
        tag = with_cascade(
            tag.with_some("where", collection.restriction.as_ref()),
            behaviour,
        );

        if let Some(row_id) = &collection.row_id {
            let id = self.with_value(Tag::new("collection-id"), row_id, property);
            tag.children
                .push(id.with_child(Tag::new("generator").with("class", "increment")));
        }
        let key = self.collection_key(property, collection);
        let element = self.element(property, collection);
        tag.with_child(key)
            .with_children(self.index(property, collection))
            .with_child(element)
            .with_children(filters(&collection.filters))
    }

    fn collection_key(&mut self, property: &Property, collection: &Collection) -> Tag {
        let behaviour = &property.behaviour;
        let paths = collection.referenced.as_deref();
        let is_required = matches!(collection.element, Element::OneToMany(_))
            && !collection.inverse
            && are_not_null(&collection.key);
        // Hibernate allows `on-delete` only on an inverse collection.
        let cascades = behaviour.deletes_in_database && collection.inverse;
        self.key(&collection.key, paths)
            .with_some("property-ref", paths.map(group_name))
            .with_if(is_required, "not-null", true)
            .with_some("foreign-key", behaviour.foreign_key.as_ref())
            .with_if(cascades, "on-delete", "cascade")
    }

    fn element(&mut self, property: &Property, collection: &Collection) -> Tag {
        match &collection.element {
            Element::OneToMany(target) => self.with_target(Tag::new("one-to-many"), *target),
            Element::Stored(Mapping::ToOne(to_one)) => self
                .with_reference(Tag::new("many-to-many"), to_one)
                .with_some("where", collection.target_restriction.as_ref())
                .with_some("order-by", collection.target_order.as_ref()),
            Element::Stored(Mapping::Any(any)) => self.with_any(Tag::new("many-to-any"), any),
            Element::Stored(Mapping::Component(component)) => {
                self.with_composite(Tag::new("composite-element"), component)
            }
            Element::Stored(Mapping::Basic(basic)) => {
                self.with_value(Tag::new("element"), basic, property)
            }
            Element::Stored(Mapping::Collection(_)) => Tag::new("element"),
        }
    }

    fn with_composite(&mut self, tag: Tag, component: &Component) -> Tag {
        let mut tag = self.with_class(tag, component.class.as_ref());
        for member in &component.properties {
            tag.children.push(match &member.mapping {
                Mapping::Component(inner) => {
                    let nested = Tag::new("nested-composite-element").with("name", &member.name);
                    self.with_composite(nested, inner)
                }
                _ => self.property(member),
            });
        }
        tag
    }

    /// The key of a map, or the position in a list.
    fn index(&mut self, property: &Property, collection: &Collection) -> Option<Tag> {
        let Some(index) = &collection.index else {
            return self.key_from_element(property, collection);
        };
        Some(match index {
            Mapping::Basic(basic) if collection.kind == CollectionKind::Map => {
                self.with_value(Tag::new("map-key"), basic, property)
            }
            Mapping::Basic(basic) => self
                .with_columns(Tag::new("list-index"), &basic.columns)
                .with_if(collection.index_base > 0, "base", collection.index_base),
            Mapping::ToOne(to_one) => self.with_reference(Tag::new("map-key-many-to-many"), to_one),
            Mapping::Any(any) => self.with_any(Tag::new("index-many-to-any"), any),
            Mapping::Component(component) => self
                .with_class(Tag::new("composite-map-key"), component.class.as_ref())
                .with_children(self.key_parts(&component.properties)),
            Mapping::Collection(_) => return None,
        })
    }

    /// hbm.xml has no `@MapKey`, so a key that is a property of the element becomes a formula.
    fn key_from_element(&mut self, property: &Property, collection: &Collection) -> Option<Tag> {
        let (target, key) = self.classes.map_key_property(property, collection)?;
        let columns = self.key_formulas(collection, target, key);
        Some(match &key.mapping {
            Mapping::Basic(basic) => {
                let computed = Basic {
                    columns,
                    ..basic.clone()
                };
                self.with_value(Tag::new("map-key"), &computed, key)
            }
            other => {
                let tag = self.with_target(Tag::new("map-key-many-to-many"), other.target()?);
                self.with_columns(tag, &columns)
            }
        })
    }

    /// The key's columns, each in a subselect if the collection's rows are in another table.
    fn key_formulas(
        &self,
        collection: &Collection,
        target: EntityId,
        key: &Property,
    ) -> Vec<Selectable> {
        let model = self.model;
        let columns = key.mapping.columns().into_iter().map(as_formula);
        let declaration = model.properties(target).find(|(_, it)| it.name == key.name);
        let holder = declaration.map_or(target, |(holder, _)| holder);
        let table = &model[holder].table;
        let is_in_superclass_table =
            model.strategy(target) == Strategy::Joined && *table != model[target].table;
        if collection.table.is_none() && !is_in_superclass_table {
            return columns.map(Selectable::Formula).collect();
        }

        let element_id = match &collection.element {
            Element::Stored(element) => element.columns(),
            Element::OneToMany(_) => model.key_columns(target),
        };
        let pairs = model.key_columns(holder).into_iter().zip(element_id);
        let conditions: Vec<String> = pairs.map(|(id, own)| format!("k.{id} = {own}")).collect();
        let condition = conditions.join(" and ");
        columns
            .map(|column| format!("(select k.{column} from {table} k where {condition})"))
            .map(Selectable::Formula)
            .collect()
    }
}
