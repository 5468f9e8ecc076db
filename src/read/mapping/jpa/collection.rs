//! One-to-many, many-to-many and element collections: what they hold, and in which table.

use super::Binder;
use super::annotations::{Annotated, nested};
use super::attributes::Attribute;
use super::basic::Side;
use super::join_columns::{Key, NamedAfter, join_columns};
use super::join_table::JoinTable;
use super::overrides::Site;
use super::restrictions::{filters, join_table_restriction, restriction};
use crate::base::text::simple_name;
use crate::model::{
    Collection, CollectionKind, Difference, Element, EntityId, Link, Mapping, Selectable, Table,
    ToOne,
};
use crate::read::java::{Annotation, TypeRef};
use crate::read::mapping::naming::Implicit;

/// What a collection holds, and how that is tied to its owner.
struct Contents {
    table: Option<Table>,
    key: Key,
    element: Element,
}

impl Contents {
    fn in_join_table(join_table: JoinTable, target: EntityId) -> Self {
        Self {
            table: Some(join_table.table),
            key: join_table.to_owner,
            element: Element::Stored(Mapping::ToOne(join_table.to_target.into_to_one(target))),
        }
    }

    fn in_targets_table(key: Key, target: EntityId) -> Self {
        Self {
            table: None,
            key,
            element: Element::OneToMany(target),
        }
    }
}

pub fn has_join_table(collection: &Collection) -> bool {
    matches!(collection.element, Element::Stored(Mapping::ToOne(_)))
}

pub fn order_column(annotations: &[Annotation]) -> Option<&Annotation> {
    annotations
        .jpa("OrderColumn")
        .or(annotations.hibernate("IndexColumn"))
}

fn kind_of(attribute: &Attribute) -> CollectionKind {
    let (annotations, java) = (attribute.annotations.as_slice(), &attribute.ty);
    let has_map_key = annotations.iter().any(|it| it.name.starts_with("MapKey"));

    if java.name.ends_with("Map") || java.name.is_empty() && has_map_key {
        CollectionKind::Map
    } else if java.dimensions > 0 {
        CollectionKind::Array
    } else if java.name.ends_with("Set") {
        CollectionKind::Set
    } else if order_column(annotations).is_some() {
        CollectionKind::List
    } else if annotations.hibernate("CollectionId").is_some() {
        CollectionKind::IdBag
    } else {
        CollectionKind::Bag
    }
}

fn element_type(java: &TypeRef, plural: &Annotation) -> TypeRef {
    match plural.text("targetClass") {
        Some(class) => TypeRef::named(class),
        None if java.dimensions > 0 => TypeRef {
            dimensions: java.dimensions - 1,
            ..java.clone()
        },
        None => java.arguments.last().cloned().unwrap_or_default(),
    }
}

impl Binder<'_> {
    /// `plural` is the annotation that makes it a collection, such as `@OneToMany`.
    pub(super) fn collection(
        &mut self,
        site: &Site,
        attribute: &Attribute,
        plural: &Annotation,
    ) -> Option<Mapping> {
        let annotations = attribute.annotations.as_slice();
        let element_type = element_type(&attribute.ty, plural);
        let contents = match plural.name.as_str() {
            "OneToMany" | "ManyToMany" => self.entities(site, attribute, plural, &element_type)?,
            _ => self.values(site, attribute, &element_type)?,
        };

        let mut collection = Collection {
            kind: kind_of(attribute),
            table: contents.table,
            key: contents.key.columns,
            referenced: contents.key.referenced,
            element: contents.element,
            inverse: plural.text("mappedBy").is_some(),
            filters: filters(annotations),
            index: None,
            index_base: 0,
            key_property: None,
            row_id: None,
            soft_delete: None,
            restriction: None,
            target_restriction: None,
            order: None,
            target_order: None,
        };
        self.restrict_collection(&mut collection, site.entity, annotations);
        self.bind_index(&mut collection, site, attribute);
        self.bind_order(&mut collection, annotations);
        Some(Mapping::Collection(Box::new(collection)))
    }

    fn restrict_collection(
        &self,
        collection: &mut Collection,
        owner: EntityId,
        annotations: &[Annotation],
    ) {
        // From Hibernate 7 on, an entity's `@SoftDelete` holds for its collections' tables too.
        let follows_owner = self
            .context
            .version
            .has(Difference::SoftDeleteCoversCollections)
            && collection.table.is_some()
            && !collection.inverse;
        let soft_delete = match (
            annotations.hibernate("SoftDelete"),
            self.entity_class(owner),
        ) {
            (None, Some(owner)) if follows_owner => owner.class.annotations.hibernate("SoftDelete"),
            (own, _) => own,
        };
        collection.soft_delete = soft_delete.map(|it| self.soft_delete_column(it));

        let of_own_table = if has_join_table(collection) {
            collection.target_restriction = restriction(annotations).map(str::to_owned);
            join_table_restriction(annotations)
        } else {
            restriction(annotations)
        };
        collection.restriction = self.visible_rows(of_own_table, soft_delete);
    }

    fn entities(
        &mut self,
        site: &Site,
        attribute: &Attribute,
        plural: &Annotation,
        element_type: &TypeRef,
    ) -> Option<Contents> {
        let target = self.target(attribute, plural, element_type)?;
        if let Some(path) = plural.text("mappedBy") {
            return self.inverse_entities(site, attribute, target, path);
        }

        let is_one_to_many = plural.name == "OneToMany";
        let joins = join_columns(&attribute.annotations);
        if is_one_to_many && !joins.is_empty() && attribute.annotations.jpa("JoinTable").is_none() {
            let name = self.implicit_name(site, attribute);
            let key = self.key(site.entity, joins, NamedAfter::Attribute(&name));
            return Some(Contents::in_targets_table(key, target));
        }

        let mut join_table = self.join_table(site, attribute, target);
        if let [Selectable::Column(only)] = join_table.to_target.columns.as_mut_slice() {
            only.unique |= is_one_to_many;
        }
        Some(Contents::in_join_table(join_table, target))
    }

    fn inverse_entities(
        &mut self,
        site: &Site,
        attribute: &Attribute,
        target: EntityId,
        mapped_by: &str,
    ) -> Option<Contents> {
        if let Some(join_table) = self.inverse_join_table(target, mapped_by, site.entity) {
            return Some(Contents::in_join_table(join_table, target));
        }

        let owning = self.owning_side(target, mapped_by, attribute)?;
        let referenced = match owning {
            Mapping::Collection(owning) => {
                let Some(join_table) = join_table_of(*owning) else {
                    self.report_wrong_side(attribute, mapped_by);
                    return None;
                };
                return Some(Contents::in_join_table(join_table.reversed(), target));
            }
            Mapping::ToOne(ref to_one) => to_one.referenced.clone(),
            // It may also be a plain value that holds the owner's id.
            _ => None,
        };
        let columns = owning.columns().into_iter().cloned().collect();
        Some(Contents::in_targets_table(
            Key {
                columns,
                referenced,
            },
            target,
        ))
    }

    fn values(
        &mut self,
        site: &Site,
        attribute: &Attribute,
        element_type: &TypeRef,
    ) -> Option<Contents> {
        let (annotations, naming) = (attribute.annotations.as_slice(), self.context.naming);
        let annotation = annotations
            .jpa("CollectionTable")
            .or(annotations.jpa("JoinTable"));
        let name = self.implicit_name(site, attribute);
        let owner = self.entity_class(site.entity)?;

        // Before Hibernate 5 the defaults are made from the class's own name.
        let class = simple_name(&owner.class.name);
        let is_after_entity = self
            .context
            .version
            .has(Difference::CollectionTableAfterEntity);
        let (prefix, named_after) = match naming.implicit {
            _ if !is_after_entity => (class, NamedAfter::Class(class)),
            Implicit::LegacyJpa | Implicit::Improved => {
                let table = naming.unprefixed(&self.model[site.entity].table.name);
                (table, NamedAfter::Entity)
            }
            _ => (self.name_for_defaults(owner), NamedAfter::Entity),
        };
        let table = self.table(annotation, &format!("{prefix}_{name}"));
        let key = self.key(site.entity, nested(annotation, "joinColumns"), named_after);

        let element = if annotations.hibernate("ManyToAny").is_some() {
            self.any(attribute, nested(annotation, "inverseJoinColumns"))?
        } else if self.is_embeddable(element_type) {
            let inner = site
                .inside(attribute)
                .without_prefix("value")
                .without_prefix("element");
            self.component(inner, attribute, element_type)
        } else {
            Mapping::Basic(self.basic(attribute, element_type, Side::Value, &name))
        };
        Some(Contents {
            table: Some(table),
            key,
            element: Element::Stored(element),
        })
    }
}

fn join_table_of(collection: Collection) -> Option<JoinTable> {
    let Element::Stored(Mapping::ToOne(ToOne {
        link, referenced, ..
    })) = collection.element
    else {
        return None;
    };
    let Link::ForeignKey { columns, .. } = link else {
        return None;
    };
    Some(JoinTable {
        table: collection.table?,
        to_owner: Key {
            columns: collection.key,
            referenced: collection.referenced,
        },
        to_target: Key {
            columns,
            referenced,
        },
    })
}
