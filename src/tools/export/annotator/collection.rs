//! The annotations of collections.

use super::association::Referenced;
use super::{Annotation, Annotator, Operand, filters, hibernate, jpa_name, on_delete_cascade};
use crate::compile::sql::fragment;
use crate::model::{
    Basic, Behaviour, Collection, CollectionKind, Column, Difference, Element, EntityId,
    Identifier, Kind, Link, Mapping, Property, Selectable, ToOne,
};
use crate::tools::export::class_model::{Member, read_only};

impl Annotator<'_> {
    pub(super) fn collection(
        &self,
        member: Member<'_>,
        collection: &Collection,
    ) -> Vec<Annotation> {
        let property = member.property;
        let mut annotations = match &collection.element {
            Element::OneToMany(target) => self.one_to_many(member, collection, *target),
            Element::Stored(Mapping::ToOne(element)) => {
                self.many_to_many(member, collection, element)
            }
            Element::Stored(Mapping::Any(any)) => self.any(
                property,
                any,
                self.collection_table("JoinTable", member, collection),
            ),
            Element::Stored(element) => self.element_collection(member, collection, element),
        };
        annotations.extend(self.index(member, collection));
        annotations.extend(self.collection_id(collection));
        annotations.extend(self.order(property, collection));
        annotations.extend(self.collection_restrictions(collection));
        annotations.extend(filters(&collection.filters));
        if property.behaviour.deletes_in_database {
            annotations.push(on_delete_cascade());
        }
        if collection.soft_delete.is_some() {
            self.leave_out(
                &property.location,
                "marking rows as deleted",
                &property.name,
            );
        }
        annotations
    }

    fn one_to_many(
        &self,
        member: Member<'_>,
        collection: &Collection,
        target: EntityId,
    ) -> Vec<Annotation> {
        let behaviour = &member.property.behaviour;
        let mapped_by = self.mapped_by(collection, target, &|it| {
            matches!(it.mapping, Mapping::ToOne(_))
                && are_same(&it.mapping.columns(), &collection.key)
        });
        let marker = self.jpa("OneToMany").with("mappedBy", mapped_by.as_ref());
        let mut annotations =
            vec![self.with_cascade(self.with_fetch(marker, behaviour), behaviour)];
        if mapped_by.is_none() {
            let key = if collection.inverse {
                link_columns(collection, &collection.key)
            } else {
                collection.key.clone()
            };
            let columns = self.join_columns_to_owner(member, collection, &key);
            annotations.extend(self.with_foreign_key(columns, behaviour));
        }
        annotations
    }

    fn many_to_many(
        &self,
        member: Member<'_>,
        collection: &Collection,
        element: &ToOne,
    ) -> Vec<Annotation> {
        let behaviour = &member.property.behaviour;
        let mapped_by = self.mapped_by(collection, element.target, &|it| {
            writes_link_table_of(it, collection)
        });
        let element_key: &[Selectable] = match &element.link {
            Link::ForeignKey { columns, .. } => columns,
            Link::OwnerId { .. } => &[],
        };
        // An element that can be linked only once has only one owner.
        let is_unique = |it: &Selectable| it.column().is_some_and(|column| column.unique);
        let is_one_to_many = !collection.inverse && element_key.iter().all(is_unique);
        let marker = self
            .jpa(if is_one_to_many {
                "OneToMany"
            } else {
                "ManyToMany"
            })
            .with("mappedBy", mapped_by.as_ref());
        let mut annotations =
            vec![self.with_cascade(self.with_fetch(marker, behaviour), behaviour)];

        if mapped_by.is_none()
            && let Some(table) = self.collection_table("JoinTable", member, collection)
        {
            let key = link_columns(collection, element_key);
            let columns = self.join_columns("JoinColumn", &key, Referenced::by(element), None);
            annotations.push(table.with("inverseJoinColumns", columns));
            if collection.inverse {
                annotations.push(hibernate("Immutable"));
            }
        }
        annotations
    }

    fn element_collection(
        &self,
        member: Member<'_>,
        collection: &Collection,
        element: &Mapping,
    ) -> Vec<Annotation> {
        let (owner, property) = (member.owner, member.property);
        let behaviour = &property.behaviour;
        let mut annotations = vec![self.with_fetch(self.jpa("ElementCollection"), behaviour)];
        annotations.extend(self.collection_table("CollectionTable", member, collection));
        match element {
            Mapping::Component(component) => {
                let is_map = collection.kind == CollectionKind::Map;
                let prefix = if is_map { "value." } else { "" };
                annotations.extend(self.overrides(member, component, prefix, None));
            }
            Mapping::Basic(basic) => {
                match basic.columns.first() {
                    Some(Selectable::Column(column)) => {
                        annotations.push(self.column("Column", column, None));
                        annotations.extend(self.column_extras(column));
                    }
                    Some(Selectable::Formula(sql)) => {
                        annotations.push(hibernate("Formula").with("value", sql));
                    }
                    None => {}
                }
                let arguments = self
                    .classes
                    .collection_arguments(owner, property, collection);
                let class = arguments.last().map_or("", String::as_str);
                annotations.extend(self.conversion(owner, basic, behaviour, class));
            }
            _ => {}
        }
        annotations
    }

    fn with_fetch(&self, marker: Annotation, behaviour: &Behaviour) -> Annotation {
        let is_eager = behaviour.lazy == Some(false);
        marker.with_if(is_eager, "fetch", self.constant("FetchType", "EAGER"))
    }

    /// `@JoinTable` or `@CollectionTable`, with its key to the owner.
    fn collection_table(
        &self,
        annotation: &str,
        member: Member<'_>,
        collection: &Collection,
    ) -> Option<Annotation> {
        let key = link_columns(collection, &collection.key);
        let table = self
            .table(annotation, collection.table.as_ref()?)
            .with(
                "joinColumns",
                self.join_columns_to_owner(member, collection, &key),
            )
            .with("foreignKey", self.foreign_key(&member.property.behaviour));
        Some(table)
    }

    fn join_columns_to_owner(
        &self,
        member: Member<'_>,
        collection: &Collection,
        key: &[Selectable],
    ) -> Vec<Annotation> {
        let owner = Referenced {
            entity: member.owner,
            paths: collection.referenced.as_deref(),
        };
        self.join_columns("JoinColumn", key, owner, None)
    }

    /// For an inverse collection, the path of the target's property that writes the link.
    fn mapped_by(
        &self,
        collection: &Collection,
        target: EntityId,
        is_other_end: &dyn Fn(&Property) -> bool,
    ) -> Option<String> {
        if collection.inverse {
            self.find_path(target, is_other_end)
        } else {
            None
        }
    }

    /// The path to the first wanted property of an entity, or of an embeddable in it.
    fn find_path(&self, entity: EntityId, is_wanted: &dyn Fn(&Property) -> bool) -> Option<String> {
        self.model
            .properties(entity)
            .find_map(|(_, property)| find_path_in(property, is_wanted))
    }

    /// The key of a map, or the position in a list.
    fn index(&self, member: Member<'_>, collection: &Collection) -> Vec<Annotation> {
        let Some(index) = &collection.index else {
            return match &collection.key_property {
                Some(name) => vec![self.jpa("MapKey").with_if(name != "id", "name", name)],
                None => Vec::new(),
            };
        };
        let is_map = collection.kind == CollectionKind::Map;
        let stored: Vec<Selectable> = index.columns().into_iter().cloned().collect();
        if is_map
            && let Element::OneToMany(target) = collection.element
            && let Some(path) =
                self.find_path(target, &|it| are_same(&it.mapping.columns(), &stored))
        {
            return vec![self.jpa("MapKey").with("name", path)];
        }

        match (index, stored.first()) {
            (Mapping::Component(component), _) => self.overrides(member, component, "key.", None),
            (Mapping::ToOne(to_one), _) => {
                let key = names_only(&stored);
                self.join_columns("MapKeyJoinColumn", &key, Referenced::by(to_one), None)
            }
            (Mapping::Basic(basic), Some(Selectable::Column(column))) if is_map => {
                let mut annotations = vec![self.column("MapKeyColumn", column, None)];
                annotations.extend(self.map_key_conversion(member, collection, basic));
                annotations
            }
            (Mapping::Basic(_), Some(Selectable::Column(column))) => {
                let mut annotations =
                    vec![self.jpa("OrderColumn").with("name", jpa_name(&column.name))];
                if collection.index_base > 0 {
                    annotations
                        .push(hibernate("ListIndexBase").with("value", collection.index_base));
                }
                annotations
            }
            _ => {
                self.leave_out(
                    &member.property.location,
                    "the index",
                    &member.property.name,
                );
                Vec::new()
            }
        }
    }

    /// That of a value, with each annotation changed into its counterpart for keys.
    fn map_key_conversion(
        &self,
        member: Member<'_>,
        collection: &Collection,
        key: &Basic,
    ) -> Vec<Annotation> {
        let for_key = |annotation: Annotation| match annotation.name() {
            "Convert" => annotation.with("attributeName", "key"),
            "Type" if !self.has(Difference::TypedAnnotations) => {
                hibernate("MapKeyType").with("value", annotation)
            }
            name => Annotation {
                class: annotation
                    .class
                    .replace(&format!(".{name}"), &format!(".MapKey{name}")),
                ..annotation
            },
        };
        let behaviour = Behaviour {
            is_converted: true,
            ..Behaviour::default()
        };
        let arguments =
            self.classes
                .collection_arguments(member.owner, member.property, collection);
        let class = arguments.first().map_or("", String::as_str);
        let conversion = self.conversion(member.owner, key, &behaviour, class);
        conversion.into_iter().map(for_key).collect()
    }

    /// The id column of an `<idbag>`.
    fn collection_id(&self, collection: &Collection) -> Vec<Annotation> {
        let Some(row_id) = &collection.row_id else {
            return Vec::new();
        };
        let Some(Selectable::Column(column)) = row_id.columns.first() else {
            return Vec::new();
        };
        let column = self.jpa("Column").with("name", jpa_name(&column.name));
        let (code, type_name) = match row_id.ty.kind {
            Kind::Long => ("BIGINT", "long"),
            _ => ("INTEGER", "integer"),
        };

        let id = hibernate("CollectionId");
        if self.has(Difference::TypedAnnotations) {
            let code = Operand::Constant("java.sql.Types".to_owned(), code.to_owned());
            vec![
                id.with("column", column).with("generator", "increment"),
                hibernate("CollectionIdJdbcTypeCode").with("value", code),
            ]
        } else {
            let ty = hibernate("Type").with("type", type_name);
            let id = id.with("columns", column).with("type", ty);
            vec![id.with("generator", "increment")]
        }
    }

    fn order(&self, property: &Property, collection: &Collection) -> Option<Annotation> {
        let mut sql = &collection.order;
        if has_link_table(collection) {
            if collection.order.is_some() {
                self.leave_out(
                    &property.location,
                    "the order by its link table",
                    &property.name,
                );
            }
            sql = &collection.target_order;
        }
        match property.behaviour.sort.as_deref() {
            Some("natural") => Some(hibernate("SortNatural")),
            Some(class) => {
                Some(hibernate("SortComparator").with("value", Operand::Class(class.to_owned())))
            }
            None => Some(self.order_by(property, sql.as_deref()?)),
        }
    }

    /// JPA orders by properties, so SQL is kept only where a term is not the column of one.
    fn order_by(&self, property: &Property, sql: &str) -> Annotation {
        match self.order_by_properties(property, sql) {
            Some(terms) => self.jpa("OrderBy").with("value", terms),
            None if self.has(Difference::SqlAnnotations) => {
                hibernate("SQLOrder").with("value", sql)
            }
            None => hibernate("OrderBy").with("clause", sql),
        }
    }

    fn order_by_properties(&self, property: &Property, sql: &str) -> Option<String> {
        if sql.to_lowercase().contains(" nulls ") {
            return None;
        }
        let mut terms = Vec::new();
        for (column, is_descending) in fragment::order_terms(sql) {
            let column = Identifier::parse(column).text;
            let maps_column = |it: &Property| is_value_in_column(it, &column);
            let path = match property.mapping.target() {
                Some(target) => self.find_path(target, &maps_column)?,
                None => {
                    let members = property.mapping.members();
                    members.iter().find(|it| maps_column(it))?.name.clone()
                }
            };
            terms.push(if is_descending { path + " desc" } else { path });
        }
        Some(terms.join(", "))
    }

    fn collection_restrictions(&self, collection: &Collection) -> Vec<Annotation> {
        let (of_elements, of_link_table) = if has_link_table(collection) {
            (&collection.target_restriction, &collection.restriction)
        } else {
            (&collection.restriction, &None)
        };
        let mut annotations = Vec::new();
        if let Some(sql) = of_elements {
            annotations.push(self.restriction(sql));
        }
        if let Some(sql) = of_link_table {
            annotations.push(if self.has(Difference::SqlAnnotations) {
                hibernate("SQLJoinTableRestriction").with("value", sql)
            } else {
                hibernate("WhereJoinTable").with("clause", sql)
            });
        }
        annotations
    }
}

fn is_value_in_column(property: &Property, column: &str) -> bool {
    let Mapping::Basic(basic) = &property.mapping else {
        return false;
    };
    matches!(&basic.columns[..], [only] if only.to_string().eq_ignore_ascii_case(column))
}

fn has_link_table(collection: &Collection) -> bool {
    matches!(collection.element, Element::Stored(Mapping::ToOne(_)))
}

/// Whether `property` is the owning end of the many-to-many that `inverse` reads.
fn writes_link_table_of(property: &Property, inverse: &Collection) -> bool {
    let Mapping::Collection(collection) = &property.mapping else {
        return false;
    };
    let element_key = match &collection.element {
        Element::Stored(element) => element.columns(),
        Element::OneToMany(_) => Vec::new(),
    };
    !collection.inverse && collection.table == inverse.table && are_same(&element_key, &inverse.key)
}

fn find_path_in(property: &Property, is_wanted: &dyn Fn(&Property) -> bool) -> Option<String> {
    if is_wanted(property) {
        return Some(property.name.clone());
    }
    let Mapping::Component(component) = &property.mapping else {
        return None;
    };
    let mut members = component.properties.iter();
    let path = members.find_map(|member| find_path_in(member, is_wanted))?;
    if component.inline {
        Some(path)
    } else {
        Some(format!("{}.{path}", property.name))
    }
}

/// By their names, and in the same order.
fn are_same(some: &[&Selectable], others: &[Selectable]) -> bool {
    let is_same = |(one, other): (&&Selectable, &Selectable)| {
        one.to_string().eq_ignore_ascii_case(&other.to_string())
    };
    some.len() == others.len() && some.iter().zip(others).all(is_same)
}

/// A key whose columns have nothing but their names. Formulas stay as they are.
fn names_only(key: &[Selectable]) -> Vec<Selectable> {
    let name_only = |stored: &Selectable| match stored {
        Selectable::Column(column) => Selectable::Column(Column::named(column.name.clone())),
        Selectable::Formula(_) => stored.clone(),
    };
    key.iter().map(name_only).collect()
}

/// A key as a collection uses it: an inverse one only reads it.
fn link_columns(collection: &Collection, key: &[Selectable]) -> Vec<Selectable> {
    if collection.inverse {
        read_only(names_only(key))
    } else {
        names_only(key)
    }
}
