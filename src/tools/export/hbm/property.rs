//! Ids, versions, properties and components, as hbm.xml has them.

use super::association::with_cascade;
use super::basic::with_insert_and_update;
use super::{Mapper, meta, param};
use crate::model::{Component, Generator, Mapping, Property};
use crate::tools::export::xml_tag::Tag;

impl Mapper<'_> {
    pub(super) fn properties<'p>(
        &mut self,
        all: impl IntoIterator<Item = &'p Property>,
    ) -> Vec<Tag> {
        all.into_iter().map(|it| self.property(it)).collect()
    }

    pub(super) fn property(&mut self, property: &Property) -> Tag {
        if property.secondary.is_some() && self.is_in_own_table {
            return self.in_other_table(|mapper| mapper.property(property));
        }
        match &property.mapping {
            Mapping::Basic(basic) => {
                let tag = self.property_tag("property", property);
                let tag = self.with_value(tag, basic, property);
                let is_lazy = property.behaviour.lazy == Some(true);
                with_insert_and_update(tag, &basic.columns).with_if(is_lazy, "lazy", true)
            }
            Mapping::Component(component) => {
                let element = if component.inline {
                    "properties"
                } else if property.behaviour.java.name.as_deref() == Some("java.util.Map") {
                    "dynamic-component"
                } else {
                    "component"
                };
                let tag = self.property_tag(element, property);
                self.with_class(tag, component.class.as_ref())
                    .with_children(self.properties(&component.properties))
            }
            Mapping::ToOne(to_one) => self.association(property, to_one),
            Mapping::Any(any) => {
                let tag = self.property_tag("any", property);
                with_cascade(self.with_any(tag, any), &property.behaviour)
            }
            Mapping::Collection(collection) => {
                self.in_other_table(|mapper| mapper.collection(property, collection))
            }
        }
    }

    /// An element with the property's name and its meta attributes.
    pub(super) fn property_tag(&mut self, element: &str, property: &Property) -> Tag {
        for what in &property.behaviour.unmodelled {
            self.leave_out(&property.location, &format!("`{what}`"), &property.name);
        }
        Tag::new(element)
            .with("name", &property.name)
            .with_children(meta(&property.meta))
    }

    pub(super) fn id(&mut self, id: &Property) -> Tag {
        match &id.mapping {
            Mapping::Basic(basic) => {
                let tag = self.property_tag("id", id);
                self.with_value(tag, basic, id)
                    .with_children(self.generator())
            }
            Mapping::Component(component) => self.composite_id(id, component),
            _ => Tag::new("composite-id").with_children(self.key_parts(std::slice::from_ref(id))),
        }
    }

    /// An id that a one-to-one shares comes from there, unless the mapping says otherwise.
    fn generator(&self) -> Option<Tag> {
        let entity = &self.model[self.owner];
        let generator = match &entity.generator {
            Some(generator) => generator.clone(),
            None => {
                let mut properties = entity.properties.iter();
                let sharing = properties.find(|it| self.shares_id(self.owner, it))?;
                Generator::Foreign(sharing.name.clone())
            }
        };
        let (strategy, parameters) = generator.to_hbm();
        let parameters = parameters.iter().map(|(name, value)| param(name, value));
        Some(
            Tag::new("generator")
                .with("class", strategy)
                .with_children(parameters),
        )
    }

    fn composite_id(&mut self, id: &Property, component: &Component) -> Tag {
        let mut tag = Tag::new("composite-id");
        let class = component.class.as_ref();
        if !component.inline {
            tag = self.with_class(tag.with("name", &id.name), class);
        } else if class.is_some() {
            // In hbm.xml, an id class can repeat values but not associations.
            let is_basic = |part: &Property| matches!(part.mapping, Mapping::Basic(_));
            if component.properties.iter().all(is_basic) {
                tag = self.with_class(tag.with("mapped", true), class);
            } else {
                self.leave_out(&id.location, "the id class", &self.model[self.owner].name);
            }
        }
        tag.with_children(meta(&id.meta))
            .with_children(self.key_parts(&component.properties))
    }

    pub(super) fn key_parts(&mut self, parts: &[Property]) -> Vec<Tag> {
        let mut tags = Vec::new();
        for part in parts {
            match &part.mapping {
                Mapping::Basic(basic) => {
                    let tag = self.property_tag("key-property", part);
                    tags.push(self.with_value(tag, basic, part));
                }
                Mapping::ToOne(to_one) => {
                    let tag = self.property_tag("key-many-to-one", part);
                    tags.push(self.with_reference(tag, to_one));
                }
                nested => {
                    self.leave_out(&part.location, "the class within a key", &part.name);
                    tags.extend(self.key_parts(nested.members()));
                }
            }
        }
        tags
    }

    pub(super) fn version(&mut self, version: &Property) -> Tag {
        let tag = self.property_tag("version", version);
        match &version.mapping {
            Mapping::Basic(basic) => self.with_value(tag, basic, version),
            _ => tag,
        }
    }
}
