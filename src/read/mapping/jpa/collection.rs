//! One-to-many, many-to-many and element collections, with their order and their map keys.

use super::Binder;
use super::annotations::{Annotated, RESTRICTION};
use super::association::{After, LinkTable, join_columns};
use super::basic::Side;
use super::entity::{all_of, filters};
use super::managed::Attribute;
use super::overrides::Site;
use crate::base::text::simple_name;
use crate::model::{
    Basic, Collection, CollectionKind, Difference, Element, EntityId, Kind, Link, Mapping,
    Selectable, Table, ToOne,
};
use crate::read::java::{Annotation, TypeRef};
use crate::read::mapping::naming::Implicit;

/// What a collection holds, and how that is tied to its owner.
struct Contents {
    table: Option<Table>,
    key: Vec<Selectable>,
    referenced: Option<String>,
    element: Element,
}

impl Contents {
    fn through(link: LinkTable, target: EntityId) -> Self {
        let to_one = ToOne {
            target,
            link: Link::ForeignKey {
                columns: link.far.columns,
                may_dangle: false,
            },
            referenced: link.far.referenced,
        };
        Self {
            table: Some(link.table),
            key: link.near,
            referenced: link.near_referenced,
            element: Element::Stored(Mapping::ToOne(to_one)),
        }
    }
}

impl Binder<'_> {
    pub(super) fn collection(
        &mut self,
        site: &Site,
        attribute: &Attribute,
        plural: &Annotation,
    ) -> Option<Mapping> {
        let (annotations, java) = (attribute.annotations.as_slice(), &attribute.ty);
        let declared = if java.dimensions > 0 {
            TypeRef {
                dimensions: java.dimensions - 1,
                ..java.clone()
            }
        } else {
            java.arguments.last().cloned().unwrap_or_default()
        };
        let declared = plural.text("targetClass").map_or(declared, TypeRef::named);
        let Contents {
            table,
            key,
            referenced,
            element,
        } = match plural.name.as_str() {
            "OneToMany" | "ManyToMany" => self.entities(site, attribute, plural, &declared)?,
            _ => self.elements(site, attribute, &declared)?,
        };
        let order_column = annotations
            .jpa("OrderColumn")
            .or(annotations.hibernate("IndexColumn"));
        let has_map_key = annotations.iter().any(|it| it.name.starts_with("MapKey"));
        let kind = match () {
            () if java.name.ends_with("Map") || java.name.is_empty() && has_map_key => {
                CollectionKind::Map
            }
            () if java.dimensions > 0 => CollectionKind::Array,
            () if java.name.ends_with("Set") => CollectionKind::Set,
            () if order_column.is_some() => CollectionKind::List,
            () if annotations.hibernate("CollectionId").is_some() => CollectionKind::IdBag,
            () => CollectionKind::Bag,
        };
        let name = self.implicit_name(site, &attribute.name);
        let is_linked = matches!(element, Element::Stored(Mapping::ToOne(_)));
        let (own, of_link) = (
            annotations.hibernate_text(&RESTRICTION),
            annotations.hibernate_text(&[
                ("SQLJoinTableRestriction", "value"),
                ("WhereJoinTable", "clause"),
            ]),
        );
        // From Hibernate 7 on, an entity's own holds for the tables of its collections too.
        let is_covered = self
            .context
            .version
            .has(Difference::SoftDeleteCoversCollections)
            && table.is_some()
            && plural.text("mappedBy").is_none();
        let owner = self.declared(site.entity).filter(|_| is_covered);
        let soft_delete = annotations
            .hibernate("SoftDelete")
            .or_else(|| owner?.class.annotations.hibernate("SoftDelete"));
        let restrictions = if is_linked { of_link } else { own }
            .map(str::to_owned)
            .into_iter()
            .chain(soft_delete.map(|it| self.not_deleted(it)));
        let mut collection = Collection {
            kind,
            table,
            key,
            referenced,
            index: None,
            index_base: annotations
                .hibernate("ListIndexBase")
                .and_then(|it| it.number("value"))
                .or(order_column.and_then(|it| it.number("base")))
                .unwrap_or(0),
            key_property: None,
            row_id: annotations.hibernate("CollectionId").map(|id| {
                self.position(id.nested("column").chain(id.nested("columns")).next(), "id")
            }),
            element,
            inverse: plural.text("mappedBy").is_some(),
            soft_delete: soft_delete.map(|it| self.soft_delete_column(it)),
            restriction: all_of(restrictions.collect()),
            order: None,
            target_restriction: own.filter(|_| is_linked).map(str::to_owned),
            target_order: None,
            filters: filters(annotations),
        };
        match kind {
            CollectionKind::Map => self.map_key(site, attribute, &name, &mut collection),
            CollectionKind::List | CollectionKind::Array => {
                collection.index = Some(Mapping::Basic(
                    self.position(order_column, &format!("{name}_ORDER")),
                ))
            }
            _ => {}
        }
        let order = annotations
            .hibernate_text(&[("SQLOrder", "value"), ("OrderBy", "clause")])
            .map(str::to_owned);
        let order =
            order.or_else(|| self.order_by(annotations.jpa("OrderBy")?, &collection.element));
        *if is_linked {
            &mut collection.target_order
        } else {
            &mut collection.order
        } = order;
        Some(Mapping::Collection(Box::new(collection)))
    }

    fn position(&mut self, column: Option<&Annotation>, default_name: &str) -> Basic {
        Basic {
            type_name: Some("integer".to_owned()),
            ty: Kind::Integer.into(),
            columns: vec![Selectable::Column(self.column(column, default_name))],
        }
    }

    fn entities(
        &mut self,
        site: &Site,
        attribute: &Attribute,
        plural: &Annotation,
        declared: &TypeRef,
    ) -> Option<Contents> {
        let target = self.target(attribute, plural, declared)?;
        let held_by_target = |key, referenced| {
            Some(Contents {
                table: None,
                key,
                referenced,
                element: Element::OneToMany(target),
            })
        };
        if let Some(path) = plural.text("mappedBy") {
            if let Some(link) = self.reversed_link(target, path, site.entity) {
                return Some(Contents::through(link, target));
            }
            return match self.owning_side(target, path, attribute)? {
                Mapping::Collection(owning) => match (owning.table, owning.element) {
                    (
                        Some(table),
                        Element::Stored(Mapping::ToOne(ToOne {
                            link: Link::ForeignKey { columns, .. },
                            referenced,
                            ..
                        })),
                    ) => {
                        let far = super::association::Key {
                            columns: owning.key,
                            referenced: owning.referenced,
                        };
                        Some(Contents::through(
                            LinkTable {
                                table,
                                near: columns,
                                near_referenced: referenced,
                                far,
                            },
                            target,
                        ))
                    }
                    _ => self.wrong_side(attribute, path),
                },
                // It may also be a plain value that holds the owner's id.
                owning => {
                    let referenced = if let Mapping::ToOne(to_one) = &owning {
                        to_one.referenced.clone()
                    } else {
                        None
                    };
                    held_by_target(owning.columns().into_iter().cloned().collect(), referenced)
                }
            };
        }
        let joins = join_columns(&attribute.annotations);
        if plural.name == "OneToMany"
            && !joins.is_empty()
            && attribute.annotations.jpa("JoinTable").is_none()
        {
            let key = self.key(
                site.entity,
                joins,
                After::Attribute(&self.implicit_name(site, &attribute.name)),
            );
            return held_by_target(key.columns, key.referenced);
        }
        let mut link = self.link_table(site, attribute, target);
        if let ([Selectable::Column(only)], "OneToMany") =
            (link.far.columns.as_mut_slice(), plural.name.as_str())
        {
            only.unique = true;
        }
        Some(Contents::through(link, target))
    }

    fn elements(
        &mut self,
        site: &Site,
        attribute: &Attribute,
        declared: &TypeRef,
    ) -> Option<Contents> {
        let (annotations, naming) = (attribute.annotations.as_slice(), self.context.naming);
        let annotation = annotations
            .jpa("CollectionTable")
            .or(annotations.jpa("JoinTable"));
        let name = self.implicit_name(site, &attribute.name);
        // Before Hibernate 5 the defaults are made from the class's own name.
        let class = simple_name(&self.declared(site.entity)?.class.name);
        let is_old = !self
            .context
            .version
            .has(Difference::CollectionTableAfterEntity);
        let owner = match naming.implicit {
            _ if is_old => class,
            Implicit::LegacyJpa | Implicit::Improved => {
                naming.unprefixed(&self.model[site.entity].table.name)
            }
            _ => self.name_for_defaults(self.declared(site.entity)?),
        };
        let table = self.table(annotation, &format!("{owner}_{name}"));
        let joins = |key: &str| {
            annotation
                .into_iter()
                .flat_map(|table| table.nested(key))
                .collect::<Vec<_>>()
        };
        let key = self.key(
            site.entity,
            joins("joinColumns"),
            if is_old {
                After::Class(class)
            } else {
                After::Entity
            },
        );
        let element = if annotations.hibernate("ManyToAny").is_some() {
            self.any(attribute, joins("inverseJoinColumns"))?
        } else if self.is_embeddable_type(declared) {
            self.component(
                &site
                    .inside(attribute)
                    .below("value", true)
                    .below("element", true),
                attribute,
                declared,
            )
        } else {
            Mapping::Basic(self.basic(
                attribute,
                declared,
                Side::Value,
                annotations.jpa("Column"),
                &name,
            ))
        };
        Some(Contents {
            table: Some(table),
            key: key.columns,
            referenced: key.referenced,
            element: Element::Stored(element),
        })
    }

    fn map_key(
        &mut self,
        site: &Site,
        attribute: &Attribute,
        name: &str,
        collection: &mut Collection,
    ) {
        let annotations = attribute.annotations.as_slice();
        if let Some(key) = annotations.jpa("MapKey") {
            collection.key_property = Some(key.text("name").unwrap_or("id").to_owned());
            return;
        }
        let named = annotations
            .jpa("MapKeyClass")
            .and_then(|it| it.text("value"))
            .map(TypeRef::named);
        let java = named
            .or(attribute.ty.arguments.first().cloned())
            .unwrap_or_default();
        let default_name = format!("{name}_KEY");
        collection.index = Some(if let Some(target) = self.model.find(&java.name) {
            let joins = annotations.each("MapKeyJoinColumn");
            let is_named = joins.iter().any(|join| join.text("name").is_some());
            let mut key = self.key(target, joins, After::Attribute(&default_name));
            if key.columns.len() == 1 && !is_named {
                key.columns = vec![Selectable::Column(self.column(None, &default_name))];
            }
            Mapping::ToOne(ToOne {
                target,
                link: Link::ForeignKey {
                    columns: key.columns,
                    may_dangle: false,
                },
                referenced: key.referenced,
            })
        } else if self.is_embeddable_type(&java) {
            let mut inner = site.inside(attribute).below("key", false);
            inner.path.push("key".to_owned());
            self.component(&inner, attribute, &java)
        } else {
            Mapping::Basic(self.basic(
                attribute,
                &java,
                Side::MapKey,
                annotations.jpa("MapKeyColumn"),
                &default_name,
            ))
        });
    }

    /// JPA orders by properties, and the model by SQL. A term that is no property is taken to be
    /// SQL already.
    fn order_by(&mut self, order: &Annotation, element: &Element) -> Option<String> {
        let mut terms = Vec::new();
        for term in order
            .text("value")
            .unwrap_or_default()
            .split(',')
            .map(str::trim)
        {
            let is_bare = ["", "asc", "desc"]
                .iter()
                .any(|word| term.eq_ignore_ascii_case(word));
            let (path, direction) = if is_bare {
                ("", term)
            } else {
                term.split_once(' ').unwrap_or((term, ""))
            };
            let columns: Option<Vec<Selectable>> = match element {
                Element::OneToMany(target)
                | Element::Stored(Mapping::ToOne(ToOne { target, .. })) => match path {
                    "" => Some(
                        self.key_of(*target)
                            .into_iter()
                            .map(Selectable::Column)
                            .collect(),
                    ),
                    _ => self
                        .bind_at(*target, path.trim_end_matches(".id"))
                        .map(|it| it.columns().into_iter().cloned().collect()),
                },
                Element::Stored(whole) => {
                    let mut names = path.split('.').filter(|name| !name.is_empty());
                    let member = names.try_fold(whole, |owner, name| {
                        owner
                            .members()
                            .iter()
                            .find(|it| it.name == name)
                            .map(|it| &it.mapping)
                    });
                    member.map(|it| it.columns().into_iter().cloned().collect())
                }
            };
            let spelled =
                |stored: &Selectable| match stored.column().filter(|column| column.name.quoted) {
                    Some(column) => format!("`{}` {direction}", column.name.text),
                    None => format!("{stored} {direction}"),
                };
            match columns {
                Some(columns) => terms.extend(columns.iter().map(spelled)),
                None if path.contains('.') => {}
                None => terms.push(term.to_owned()),
            }
        }
        (!terms.is_empty()).then(|| terms.join(", "))
    }
}
