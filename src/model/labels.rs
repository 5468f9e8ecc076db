//! The words in which the model is shown to people.

use super::{
    Collection, CollectionKind, Element, Link, Mapping, Model, Property, Role, Selectable,
};
use crate::base::text::simple_name;

impl CollectionKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Set => "set",
            Self::Bag => "bag",
            Self::IdBag => "idbag",
            Self::List => "list",
            Self::Array => "array",
            Self::Map => "map",
        }
    }
}

impl Property {
    /// What sort of property it is, in the words of hbm.xml.
    pub fn kind_name(&self) -> &'static str {
        match (self.role, &self.mapping) {
            (Role::Id, _) => "id",
            (Role::Version, _) => "version",
            (_, Mapping::Basic(_)) => "basic",
            (_, Mapping::Component(_)) => "component",
            (_, Mapping::Any(_)) => "any",
            (_, Mapping::ToOne(to_one)) => match to_one.link {
                Link::ForeignKey { .. } => "many-to-one",
                Link::OwnerId { .. } => "one-to-one",
            },
            (_, Mapping::Collection(collection)) => match collection.element {
                Element::OneToMany(_) => "one-to-many",
                Element::Stored(Mapping::ToOne(_)) => "many-to-many",
                Element::Stored(_) => "element-collection",
            },
        }
    }

    /// Its columns and formulas; for a collection, those of its key.
    pub fn stored_in(&self) -> Vec<&Selectable> {
        match &self.mapping {
            Mapping::Collection(collection) => collection.key.iter().collect(),
            mapping => mapping.columns(),
        }
    }
}

impl Model {
    /// The Hibernate type, the component's class or the target entity; for a collection, its
    /// element's.
    pub fn type_name<'m>(&'m self, mapping: &'m Mapping) -> Option<&'m str> {
        match mapping {
            Mapping::Basic(basic) => basic.type_name.as_deref(),
            Mapping::Component(component) => component.class.as_deref().map(simple_name),
            Mapping::ToOne(to_one) => Some(&self[to_one.target].name),
            Mapping::Any(_) => Some("any"),
            Mapping::Collection(collection) => match &collection.element {
                Element::OneToMany(target) => Some(&self[*target].name),
                Element::Stored(element) => self.type_name(element),
            },
        }
    }

    /// A short type for lists: `string`, `→ Port`, `set<Sailor>`, `map<string, date>`.
    pub fn type_label(&self, mapping: &Mapping) -> String {
        let name = |mapping| self.type_name(mapping).map_or("?", simple_name);
        match mapping {
            Mapping::ToOne(_) | Mapping::Any(_) => format!("→ {}", name(mapping)),
            Mapping::Component(component) if component.class.is_none() => "component".to_owned(),
            Mapping::Collection(collection) => match &**collection {
                Collection {
                    kind: CollectionKind::Map,
                    index: Some(key),
                    ..
                } => {
                    format!("map<{}, {}>", name(key), name(mapping))
                }
                Collection { kind, .. } => format!("{}<{}>", kind.name(), name(mapping)),
            },
            _ => name(mapping).to_owned(),
        }
    }
}
