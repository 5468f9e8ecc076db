//! Collections: their kind, key, index and element.

use super::Binder;
use super::property::{Owner, filters};
use crate::base::text::simple_name;
use crate::model::{self, Collection, CollectionKind, Difference, Kind, Mapping};
use crate::read::java::TypeRef;
use crate::read::xml::Element;

fn kind_of(collection: &Element) -> CollectionKind {
    match collection.name.as_str() {
        "set" => CollectionKind::Set,
        "bag" => CollectionKind::Bag,
        "idbag" => CollectionKind::IdBag,
        "list" => CollectionKind::List,
        "map" => CollectionKind::Map,
        _ => CollectionKind::Array,
    }
}

impl Binder<'_> {
    pub(super) fn collection(
        &mut self,
        element: &Element,
        owner: Owner<'_>,
        name: &str,
    ) -> Option<Mapping> {
        let kind = kind_of(element);
        let is_value = |child: &Element| matches!(&*child.name, "element" | "index" | "map-key");
        let mut declared = Vec::new();
        if element.children.iter().any(is_value)
            && let Some(java) = self.java_type(owner, name)
        {
            declared = java.arguments;
        }
        let contents = self.contents(element, owner, &declared)?;
        let index = self.required_index(element, owner, declared.first());

        let table = match contents {
            model::Element::OneToMany(_) => None,
            model::Element::Stored(_) => {
                Some(self.table(element, owner.document, &self.default_table(owner, name)))
            }
        };
        let text =
            |element: Option<&Element>, attribute| Some(element?.attribute(attribute)?.to_owned());
        let many_to_many = element.child("many-to-many");
        Some(Mapping::Collection(Box::new(Collection {
            kind,
            table,
            key: self.key(element, "id"),
            referenced: text(element.child("key"), "property-ref"),
            index,
            index_base: element
                .child("list-index")
                .and_then(|it| it.attribute("base")?.parse().ok())
                .unwrap_or(0),
            key_property: None,
            soft_delete: None,
            row_id: element
                .child("collection-id")
                .map(|id| self.basic(id, "id", None)),
            element: contents,
            inverse: element.flag("inverse"),
            restriction: text(Some(element), "where"),
            order: text(Some(element), "order-by"),
            target_restriction: text(many_to_many, "where"),
            target_order: text(many_to_many, "order-by"),
            filters: [Some(element), many_to_many]
                .into_iter()
                .flatten()
                .flat_map(filters)
                .collect(),
        })))
    }

    fn default_table(&self, owner: Owner<'_>, name: &str) -> String {
        if self
            .context
            .version
            .has(Difference::CollectionTableAfterOwner)
        {
            format!("{}_{name}", simple_name(owner.name))
        } else {
            name.to_owned()
        }
    }

    fn contents(
        &mut self,
        collection: &Element,
        owner: Owner<'_>,
        declared: &[TypeRef],
    ) -> Option<model::Element> {
        for child in &collection.children {
            let stored = match child.name.as_str() {
                "one-to-many" => return self.target(child, owner).map(model::Element::OneToMany),
                "element" => Mapping::Basic(self.basic(child, "elt", declared.last())),
                "composite-element" => self.component(child, owner),
                "many-to-many" => self.many_to_one(child, owner, "elt"),
                "many-to-any" => self.any(child, owner)?,
                _ => continue,
            };
            return Some(model::Element::Stored(stored));
        }
        self.error(
            collection,
            format!("`<{}>` does not say what it holds", collection.name),
        );
        None
    }

    /// Reports a list, an array or a map that has none.
    fn required_index(
        &mut self,
        collection: &Element,
        owner: Owner<'_>,
        key: Option<&TypeRef>,
    ) -> Option<Mapping> {
        let kind = kind_of(collection);
        let mut children = collection.children.iter();
        let index = children.find_map(|child| self.index(child, owner, kind, key));

        let needs_index = matches!(
            kind,
            CollectionKind::List | CollectionKind::Array | CollectionKind::Map
        );
        if needs_index && index.is_none() {
            let tag = &collection.name;
            self.error(
                collection,
                format!("`<{tag}>` needs an index or a key for its elements"),
            );
        }
        index
    }

    fn index(
        &mut self,
        element: &Element,
        owner: Owner<'_>,
        kind: CollectionKind,
        key: Option<&TypeRef>,
    ) -> Option<Mapping> {
        match element.name.as_str() {
            "index" | "list-index" | "map-key" => {
                let mut index = self.basic(element, "idx", key);
                if kind != CollectionKind::Map {
                    index.ty = Kind::Integer.into();
                }
                Some(Mapping::Basic(index))
            }
            "composite-index" | "composite-map-key" => Some(self.component(element, owner)),
            "index-many-to-many" | "map-key-many-to-many" => {
                Some(self.many_to_one(element, owner, "idx"))
            }
            "index-many-to-any" => self.any(element, owner),
            _ => None,
        }
    }
}
