//! What tells a collection's elements apart and orders them: a list's index, a map's key, an
//! idbag's id, and `@OrderBy`.

use super::Binder;
use super::annotations::Annotated;
use super::attributes::Attribute;
use super::basic::Side;
use super::collection::{has_join_table, order_column};
use super::join_columns::NamedAfter;
use super::overrides::Site;
use crate::model::{Basic, Collection, CollectionKind, Element, Kind, Mapping, Selectable, ToOne};
use crate::read::java::{Annotation, TypeRef};

impl Binder<'_> {
    pub(super) fn bind_index(
        &mut self,
        collection: &mut Collection,
        site: &Site,
        attribute: &Attribute,
    ) {
        let annotations = attribute.annotations.as_slice();
        if let Some(id) = annotations.hibernate("CollectionId") {
            let column = id.nested("column").chain(id.nested("columns")).next();
            collection.row_id = Some(self.integer(column, "id"));
        }

        let order_column = order_column(annotations);
        let base = annotations
            .hibernate("ListIndexBase")
            .and_then(|it| it.number("value"));
        collection.index_base = base.or_else(|| order_column?.number("base")).unwrap_or(0);

        let name = self.implicit_name(site, attribute);
        match (collection.kind, annotations.jpa("MapKey")) {
            (CollectionKind::Map, Some(key)) => {
                collection.key_property = Some(key.text("name").unwrap_or("id").to_owned());
            }
            (CollectionKind::Map, None) => {
                collection.index = Some(self.map_key(site, attribute, &format!("{name}_KEY")));
            }
            (CollectionKind::List | CollectionKind::Array, _) => {
                let position = self.integer(order_column, &format!("{name}_ORDER"));
                collection.index = Some(Mapping::Basic(position));
            }
            _ => {}
        }
    }

    fn integer(&mut self, column: Option<&Annotation>, default_name: &str) -> Basic {
        Basic {
            type_name: Some("integer".to_owned()),
            ty: Kind::Integer.into(),
            columns: vec![Selectable::Column(self.column(column, default_name))],
        }
    }

    fn map_key(&mut self, site: &Site, attribute: &Attribute, default_name: &str) -> Mapping {
        let annotations = attribute.annotations.as_slice();
        let java = match annotations
            .jpa("MapKeyClass")
            .and_then(|it| it.text("value"))
        {
            Some(class) => TypeRef::named(class),
            None => attribute.ty.arguments.first().cloned().unwrap_or_default(),
        };

        if let Some(target) = self.model.find(&java.name) {
            let joins = annotations.each("MapKeyJoinColumn");
            let is_named = joins.iter().any(|join| join.text("name").is_some());
            let mut key = self.key(target, joins, NamedAfter::Attribute(default_name));
            if key.columns.len() == 1 && !is_named {
                key.columns = vec![Selectable::Column(self.column(None, default_name))];
            }
            Mapping::ToOne(key.into_to_one(target))
        } else if self.is_embeddable(&java) {
            let mut inner = site.inside(attribute).below("key");
            inner.path.push("key".to_owned());
            self.component(inner, attribute, &java)
        } else {
            Mapping::Basic(self.basic(attribute, &java, Side::MapKey, default_name))
        }
    }

    pub(super) fn bind_order(&mut self, collection: &mut Collection, annotations: &[Annotation]) {
        let in_sql = annotations.hibernate_text(&[("SQLOrder", "value"), ("OrderBy", "clause")]);
        let order = match (in_sql, annotations.jpa("OrderBy")) {
            (Some(sql), _) => Some(sql.to_owned()),
            (None, Some(order_by)) => self.order_in_sql(order_by, &collection.element),
            (None, None) => None,
        };

        if has_join_table(collection) {
            collection.target_order = order;
        } else {
            collection.order = order;
        }
    }

    /// JPA orders by properties, and the model by SQL. A term that is no property is taken to be
    /// SQL already.
    fn order_in_sql(&mut self, order_by: &Annotation, element: &Element) -> Option<String> {
        let mut terms = Vec::new();
        for term in order_by.text("value").unwrap_or_default().split(',') {
            let term = term.trim();
            let (path, direction) = match term.to_ascii_lowercase().as_str() {
                "" | "asc" | "desc" => ("", term),
                _ => term.split_once(' ').unwrap_or((term, "")),
            };
            let in_sql = |stored: &Selectable| match stored.column() {
                Some(column) if column.name.quoted => format!("`{}` {direction}", column.name.text),
                _ => format!("{stored} {direction}"),
            };
            match self.columns_at(element, path) {
                Some(columns) => terms.extend(columns.iter().map(in_sql)),
                None if path.contains('.') => {}
                None => terms.push(term.to_owned()),
            }
        }
        (!terms.is_empty()).then(|| terms.join(", "))
    }

    /// An empty path stands for an entity's id, or for a whole value.
    fn columns_at(&mut self, element: &Element, path: &str) -> Option<Vec<Selectable>> {
        let columns_of = |mapping: &Mapping| mapping.columns().into_iter().cloned().collect();
        match element {
            Element::OneToMany(target) | Element::Stored(Mapping::ToOne(ToOne { target, .. })) => {
                if path.is_empty() {
                    let key = self.key_of(*target);
                    return Some(key.into_iter().map(Selectable::Column).collect());
                }
                Some(columns_of(
                    &self.mapping_at(*target, path.trim_end_matches(".id"))?,
                ))
            }
            Element::Stored(whole) => {
                let mut mapping = whole;
                for name in path.split('.').filter(|name| !name.is_empty()) {
                    mapping = &mapping.members().iter().find(|it| it.name == name)?.mapping;
                }
                Some(columns_of(mapping))
            }
        }
    }
}
