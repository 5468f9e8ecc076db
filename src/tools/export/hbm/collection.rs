//! Collections, as hbm.xml has them.

use super::property::cascading;
use super::{Mapper, filters, group_name, stored_in, subselect};
use crate::model::{
    Basic, Collection, CollectionKind, Component, Element, Mapping, Property, Selectable, Strategy,
};
use crate::tools::export::class_model::is_primitive;
use crate::tools::export::xml_tag::Tag;

impl Mapper<'_> {
    pub(super) fn collection(
        &mut self,
        mut tag: Tag,
        property: &Property,
        collection: &Collection,
    ) -> Tag {
        let behaviour = &property.behaviour;
        if behaviour
            .java
            .name
            .as_ref()
            .and_then(|java| java.strip_suffix("[]"))
            .is_some_and(is_primitive)
        {
            "primitive-array".clone_into(&mut tag.name);
        }
        let (is_array, is_list) = (
            collection.kind == CollectionKind::Array,
            collection.kind == CollectionKind::List,
        );
        collection.soft_delete.iter().for_each(|_| {
            self.leave_out(
                &property.location,
                "marking rows as deleted",
                &property.name,
            )
        });
        let tag = collection
            .table
            .iter()
            .fold(tag, stored_in)
            .with_if(collection.inverse, "inverse", true)
            .with_if(behaviour.lazy == Some(false) && !is_array, "lazy", false)
            .with_some("sort", behaviour.sort.as_ref())
            .with_some(
                "order-by",
                collection.order.as_ref().filter(|_| !is_array && !is_list),
            )
            .with_some("where", collection.restriction.as_ref());
        let row_id = collection.row_id.as_ref().map(|id| {
            self.typed(Tag::new("collection-id"), id, property)
                .around([Tag::new("generator").with("class", "increment")])
        });
        let is_required = matches!(collection.element, Element::OneToMany(_))
            && !collection.inverse
            && collection
                .key
                .iter()
                .all(|it| it.column().is_some_and(|it| !it.nullable));
        let key = self
            .key(&collection.key, collection.referenced.as_deref())
            .with_some(
                "property-ref",
                collection.referenced.as_deref().map(group_name),
            )
            .with_if(is_required, "not-null", true)
            .with_some("foreign-key", behaviour.foreign_key.as_ref())
            .with_if(
                behaviour.deletes_in_database && collection.inverse,
                "on-delete",
                "cascade",
            );
        let element = match &collection.element {
            Element::OneToMany(target) => self.leading_to(Tag::new("one-to-many"), *target),
            Element::Stored(Mapping::ToOne(to_one)) => self
                .reference(Tag::new("many-to-many"), to_one)
                .with_some("where", collection.target_restriction.as_ref())
                .with_some("order-by", collection.target_order.as_ref()),
            Element::Stored(Mapping::Any(any)) => self.any(Tag::new("many-to-any"), any),
            Element::Stored(Mapping::Component(component)) => {
                self.composite(Tag::new("composite-element"), component)
            }
            Element::Stored(Mapping::Basic(basic)) => {
                self.typed(Tag::new("element"), basic, property)
            }
            Element::Stored(Mapping::Collection(_)) => Tag::new("element"),
        };
        let tag = cascading(tag, behaviour)
            .around(collection.table.as_ref().and_then(subselect))
            .around(row_id)
            .around([key]);
        tag.around(self.index(property, collection))
            .around([element])
            .around(filters(&collection.filters))
    }

    fn composite(&mut self, tag: Tag, component: &Component) -> Tag {
        let tag = tag.with_some(
            "class",
            component.class.as_ref().map(|class| self.class(class)),
        );
        tag.around(
            component
                .properties
                .iter()
                .map(|member| match &member.mapping {
                    Mapping::Component(inner) => self.composite(
                        Tag::new("nested-composite-element").with("name", &member.name),
                        inner,
                    ),
                    _ => self.property(member),
                }),
        )
    }

    fn index(&mut self, property: &Property, collection: &Collection) -> Option<Tag> {
        let Some(index) = &collection.index else {
            // A key that is a property of the element is read from that property's column.
            let (target, name) = (
                property.mapping.target()?,
                collection.key_property.as_deref()?,
            );
            let key = self
                .model
                .property_at(target, name)
                .or(self.model.id_property(target))?;
            let formulas = key.mapping.columns().into_iter().map(|it| {
                Selectable::Formula(it.column().map_or(it.to_string(), |it| it.name.spelled()))
            });
            let mut formulas: Vec<Selectable> = formulas.collect();
            let holder = self
                .model
                .properties(target)
                .find(|(_, it)| it.name == key.name)
                .map_or(target, |(holder, _)| holder);
            let (table, is_joined) = (
                &self.model[holder].table,
                self.model.strategy(target) == Strategy::Joined,
            );
            if collection.table.is_some() || is_joined && *table != self.model[target].table {
                let near = if let Element::Stored(far) = &collection.element {
                    far.columns()
                } else {
                    self.model.key_columns(target)
                };
                let ties: Vec<String> = self
                    .model
                    .key_columns(holder)
                    .iter()
                    .zip(near)
                    .map(|(id, own)| format!("k.{id} = {own}"))
                    .collect();
                formulas.iter_mut().for_each(|it| {
                    *it = Selectable::Formula(format!(
                        "(select k.{it} from {table} k where {})",
                        ties.join(" and ")
                    ))
                });
            }
            return Some(match &key.mapping {
                Mapping::Basic(basic) => self.typed(
                    Tag::new("map-key"),
                    &Basic {
                        columns: formulas,
                        ..basic.clone()
                    },
                    key,
                ),
                other => self.stored(
                    self.leading_to(Tag::new("map-key-many-to-many"), other.target()?),
                    &formulas,
                ),
            });
        };
        Some(match index {
            Mapping::Basic(basic) if collection.kind == CollectionKind::Map => {
                self.typed(Tag::new("map-key"), basic, property)
            }
            Mapping::Basic(basic) => self.stored(Tag::new("list-index"), &basic.columns).with_if(
                collection.index_base > 0,
                "base",
                collection.index_base,
            ),
            Mapping::ToOne(to_one) => self.reference(Tag::new("map-key-many-to-many"), to_one),
            Mapping::Any(any) => self.any(Tag::new("index-many-to-any"), any),
            Mapping::Component(Component {
                class, properties, ..
            }) => Tag::new("composite-map-key")
                .with_some("class", class.as_ref().map(|class| self.class(class)))
                .around(self.key_parts(properties)),
            Mapping::Collection(_) => return None,
        })
    }
}
