//! The annotations of collections.

use super::{Annotation, Annotator, Operand, filters, hibernate, spelled};
use crate::compile::sql::fragment;
use crate::model::{
    Behaviour, Collection, CollectionKind, Column, Difference, Element, EntityId, Identifier, Link,
    Mapping, Property, Selectable, ToOne,
};
use crate::tools::export::class_model::Member;

fn are_same(some: &[&Selectable], others: &[Selectable]) -> bool {
    let is_same = |(one, other): (&&Selectable, &Selectable)| {
        one.to_string().eq_ignore_ascii_case(&other.to_string())
    };
    some.len() == others.len() && some.iter().zip(others).all(is_same)
}

/// Of a key, where only the names matter.
fn bare(key: &[Selectable], is_written: bool) -> Vec<Selectable> {
    let column = |it: &Column| Column {
        insertable: is_written,
        updatable: is_written,
        ..Column::named(it.name.clone())
    };
    key.iter()
        .map(|stored| {
            stored
                .column()
                .map_or(stored.clone(), |it| Selectable::Column(column(it)))
        })
        .collect()
}

impl Annotator<'_> {
    /// The path to the first property of an entity, or of an embeddable in it, that is wanted.
    fn path_in(&self, entity: EntityId, is_wanted: &dyn Fn(&Property) -> bool) -> Option<String> {
        fn within(property: &Property, is_wanted: &dyn Fn(&Property) -> bool) -> Option<String> {
            if is_wanted(property) {
                return Some(property.name.clone());
            }
            let Mapping::Component(component) = &property.mapping else {
                return None;
            };
            let path = component
                .properties
                .iter()
                .find_map(|member| within(member, is_wanted))?;
            Some(if component.inline {
                path
            } else {
                format!("{}.{path}", property.name)
            })
        }
        self.model
            .properties(entity)
            .find_map(|(_, property)| within(property, is_wanted))
    }

    pub(super) fn collection(
        &self,
        member: Member<'_>,
        collection: &Collection,
    ) -> Vec<Annotation> {
        let (property, behaviour) = (member.property, &member.property.behaviour);
        let fetched = |annotation: Annotation| {
            annotation.with(
                "fetch",
                (behaviour.lazy == Some(false)).then(|| self.constant("FetchType", "EAGER")),
            )
        };
        let to_owner = |key: &[Selectable]| {
            self.join_columns(
                "JoinColumn",
                key,
                (member.owner, collection.referenced.as_deref()),
                None,
            )
        };
        let table = |name: &str| {
            let table = self.table(name, collection.table.as_ref()?).with(
                "joinColumns",
                to_owner(&bare(&collection.key, !collection.inverse)),
            );
            Some(table.with("foreignKey", self.constraint(behaviour)))
        };
        let (_, arguments) = self
            .classes
            .collection_type(member.owner, property, collection);
        let mut annotations: Vec<Annotation> = match &collection.element {
            Element::OneToMany(target) => {
                let is_other_side = |it: &Property| {
                    matches!(it.mapping, Mapping::ToOne(_))
                        && are_same(&it.mapping.columns(), &collection.key)
                };
                let other_side = self
                    .path_in(*target, &is_other_side)
                    .filter(|_| collection.inverse);
                let key = if collection.inverse {
                    bare(&collection.key, false)
                } else {
                    collection.key.clone()
                };
                let columns = if other_side.is_some() {
                    Vec::new()
                } else {
                    self.constrained(to_owner(&key), behaviour)
                };
                [
                    vec![self.cascading(
                        fetched(self.jpa("OneToMany").with("mappedBy", other_side)),
                        behaviour,
                    )],
                    columns,
                ]
                .concat()
            }
            Element::Stored(Mapping::ToOne(to_one)) => {
                let other_side = self.other_side(collection, to_one);
                let far: Vec<Selectable> = if let Link::ForeignKey { columns, .. } = &to_one.link {
                    columns.clone()
                } else {
                    Vec::new()
                };
                let is_owned = far.iter().all(|it| it.column().is_some_and(|it| it.unique))
                    && !collection.inverse;
                let far = self.join_columns(
                    "JoinColumn",
                    &bare(&far, !collection.inverse),
                    (to_one.target, to_one.referenced.as_deref()),
                    None,
                );
                let link = table("JoinTable")
                    .filter(|_| other_side.is_none())
                    .map(|it| it.with("inverseJoinColumns", far));
                let unwritten = link
                    .as_ref()
                    .filter(|_| collection.inverse)
                    .map(|_| hibernate("Immutable"));
                let association = self
                    .jpa(if is_owned { "OneToMany" } else { "ManyToMany" })
                    .with("mappedBy", other_side);
                [
                    Some(self.cascading(fetched(association), behaviour)),
                    link,
                    unwritten,
                ]
                .into_iter()
                .flatten()
                .collect()
            }
            Element::Stored(Mapping::Any(any)) => self.any(property, any, table("JoinTable")),
            Element::Stored(stored) => {
                let own = match stored {
                    Mapping::Component(component) => self.overrides(
                        member,
                        component,
                        if collection.kind == CollectionKind::Map {
                            "value."
                        } else {
                            ""
                        },
                        None,
                    ),
                    Mapping::Basic(basic) => {
                        let columns =
                            basic
                                .columns
                                .iter()
                                .take(1)
                                .flat_map(|stored| match stored {
                                    Selectable::Column(column) => [
                                        vec![self.column("Column", column, None)],
                                        self.beside_column(column),
                                    ]
                                    .concat(),
                                    Selectable::Formula(sql) => {
                                        vec![hibernate("Formula").with("value", sql)]
                                    }
                                });
                        columns
                            .chain(self.conversion(
                                member.owner,
                                basic,
                                behaviour,
                                arguments.last().map_or("", String::as_str),
                            ))
                            .collect()
                    }
                    _ => Vec::new(),
                };
                [fetched(self.jpa("ElementCollection"))]
                    .into_iter()
                    .chain(table("CollectionTable"))
                    .chain(own)
                    .collect()
            }
        };
        annotations.extend(self.index(
            member,
            collection,
            arguments.first().map_or("", String::as_str),
        ));
        annotations.extend(self.row_id(collection));
        annotations.extend(self.order(property, collection));
        let is_linked = matches!(collection.element, Element::Stored(Mapping::ToOne(_)));
        let (own, of_link) = if is_linked {
            (
                &collection.target_restriction,
                collection.restriction.as_ref(),
            )
        } else {
            (&collection.restriction, None)
        };
        annotations.extend(own.as_deref().map(|sql| self.restriction(sql)));
        annotations.extend(
            of_link.map(|sql| match self.has(Difference::SqlAnnotations) {
                true => hibernate("SQLJoinTableRestriction").with("value", sql),
                false => hibernate("WhereJoinTable").with("clause", sql),
            }),
        );
        annotations.extend(
            filters(&collection.filters).chain(self.on_delete(behaviour.deletes_in_database)),
        );
        collection.soft_delete.iter().for_each(|_| {
            self.leave_out(
                &property.location,
                "marking rows as deleted",
                &property.name,
            )
        });
        annotations
    }

    /// The collection that writes the link table of an inverse one.
    fn other_side(&self, collection: &Collection, element: &ToOne) -> Option<String> {
        let writes = |it: &Property| match &it.mapping {
            Mapping::Collection(other) => {
                let far = if let Element::Stored(far) = &other.element {
                    far.columns()
                } else {
                    Vec::new()
                };
                !other.inverse && other.table == collection.table && are_same(&far, &collection.key)
            }
            _ => false,
        };
        self.path_in(element.target, &writes)
            .filter(|_| collection.inverse)
    }

    fn index(&self, member: Member<'_>, collection: &Collection, java: &str) -> Vec<Annotation> {
        let (property, by_name) = (member.property, |name: Option<String>| {
            vec![self.jpa("MapKey").with("name", name)]
        });
        let Some(index) = &collection.index else {
            return collection
                .key_property
                .iter()
                .flat_map(|name| by_name(Some(name.clone()).filter(|name| name != "id")))
                .collect();
        };
        let stored: Vec<Selectable> = index.columns().into_iter().cloned().collect();
        let holder = match collection.element {
            Element::OneToMany(target) if collection.kind == CollectionKind::Map => {
                self.path_in(target, &|it| are_same(&it.mapping.columns(), &stored))
            }
            _ => None,
        };
        match (index, stored.first()) {
            _ if holder.is_some() => by_name(holder),
            (Mapping::Component(component), _) => self.overrides(member, component, "key.", None),
            (Mapping::ToOne(to_one), _) => self.join_columns(
                "MapKeyJoinColumn",
                &bare(&stored, true),
                (to_one.target, to_one.referenced.as_deref()),
                None,
            ),
            (Mapping::Basic(basic), Some(Selectable::Column(column)))
                if collection.kind == CollectionKind::Map =>
            {
                let for_key = |mut it: Annotation| match it.name() {
                    "Convert" => it.with("attributeName", "key"),
                    "Type" if !self.has(Difference::TypedAnnotations) => {
                        hibernate("MapKeyType").with("value", it)
                    }
                    name => {
                        it.class = it
                            .class
                            .replace(&format!(".{name}"), &format!(".MapKey{name}"));
                        it
                    }
                };
                let conversion = self.conversion(
                    member.owner,
                    basic,
                    &Behaviour {
                        is_converted: true,
                        ..Behaviour::default()
                    },
                    java,
                );
                [self.column("MapKeyColumn", column, None)]
                    .into_iter()
                    .chain(conversion.into_iter().map(for_key))
                    .collect()
            }
            (Mapping::Basic(_), Some(Selectable::Column(column))) => {
                let base = (collection.index_base > 0)
                    .then(|| hibernate("ListIndexBase").with("value", collection.index_base));
                [self.jpa("OrderColumn").with("name", spelled(&column.name))]
                    .into_iter()
                    .chain(base)
                    .collect()
            }
            _ => {
                self.leave_out(&property.location, "the index", &property.name);
                Vec::new()
            }
        }
    }

    fn row_id(&self, collection: &Collection) -> Vec<Annotation> {
        let Some(column) = collection
            .row_id
            .as_ref()
            .and_then(|id| id.columns.first()?.column())
        else {
            return Vec::new();
        };
        let (id, column) = (
            hibernate("CollectionId"),
            self.jpa("Column").with("name", spelled(&column.name)),
        );
        let is_long = collection
            .row_id
            .as_ref()
            .is_some_and(|id| id.ty.kind == crate::model::Kind::Long);
        if self.has(Difference::TypedAnnotations) {
            let code = Operand::Constant(
                "java.sql.Types".to_owned(),
                if is_long { "BIGINT" } else { "INTEGER" }.to_owned(),
            );
            return vec![
                id.with("column", column).with("generator", "increment"),
                hibernate("CollectionIdJdbcTypeCode").with("value", code),
            ];
        }
        let ty = hibernate("Type").with("type", if is_long { "long" } else { "integer" });
        vec![
            id.with("columns", column)
                .with("type", ty)
                .with("generator", "increment"),
        ]
    }

    /// JPA orders by properties, so SQL is kept only where a term is not the column of one.
    fn order(&self, property: &Property, collection: &Collection) -> Vec<Annotation> {
        let sorted = property.behaviour.sort.as_deref().map(|sort| match sort {
            "natural" => hibernate("SortNatural"),
            class => hibernate("SortComparator").with("value", Operand::Class(class.to_owned())),
        });
        let is_linked = matches!(collection.element, Element::Stored(Mapping::ToOne(_)));
        if is_linked && collection.order.is_some() {
            self.leave_out(
                &property.location,
                "the order by its link table",
                &property.name,
            );
        }
        let ordered = if is_linked { &collection.target_order } else { &collection.order }.as_deref().map(|sql| {
            let term = |(column, descending): (&str, bool)| {
                let name = Identifier::parse(column);
                let holds = |it: &Property| matches!(&it.mapping, Mapping::Basic(basic) if are_same(&[&Selectable::Formula(name.text.clone())], &basic.columns));
                let path = match property.mapping.target() {
                    Some(target) => self.path_in(target, &holds)?,
                    None => property.mapping.members().iter().find(|it| holds(it))?.name.clone(),
                };
                Some(if descending { path + " desc" } else { path })
            };
            match fragment::order_terms(sql).into_iter().map(term).collect::<Option<Vec<String>>>().filter(|_| !sql.to_lowercase().contains(" nulls ")) {
                Some(terms) => self.jpa("OrderBy").with("value", terms.join(", ")),
                None if self.has(Difference::SqlAnnotations) => hibernate("SQLOrder").with("value", sql),
                None => hibernate("OrderBy").with("clause", sql),
            }
        });
        sorted.or(ordered).into_iter().collect()
    }
}
