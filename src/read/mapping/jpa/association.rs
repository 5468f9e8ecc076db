//! To-one associations, join columns and join tables, with the names that they get by default.

use super::Binder;
use super::annotations::Annotated;
use super::managed::{self, Attribute};
use super::overrides::Site;
use crate::base::diagnostic::Diagnostic;
use crate::model::{
    Any, Basic, Column, EntityId, Kind, Link, Mapping, Selectable, Table, ToOne, Type,
};
use crate::read::java::{Annotation, TypeRef};
use crate::read::mapping::basic_types;
use crate::read::mapping::naming::Implicit;

/// Columns that refer to an entity, and the property that they match there if it is not the id.
pub struct Key {
    pub columns: Vec<Selectable>,
    pub referenced: Option<String>,
}

/// A join table, as one side of its association sees it.
pub struct LinkTable {
    pub table: Table,
    pub near: Vec<Selectable>,
    pub near_referenced: Option<String>,
    pub far: Key,
}

/// What a join column is named after, where nothing names it.
#[derive(Clone, Copy)]
pub enum After<'a> {
    Attribute(&'a str),
    /// The entity that it refers to, which has no attribute on the other side to be named after.
    Entity,
    /// As that, but with this in place of the entity's table.
    Class(&'a str),
}

impl Binder<'_> {
    pub(super) fn target(
        &mut self,
        attribute: &Attribute,
        association: &Annotation,
        declared: &TypeRef,
    ) -> Option<EntityId> {
        let class = association.text("targetEntity").unwrap_or(&declared.name);
        let found = self.model.find(class).or_else(|| {
            self.model
                .ids()
                .find(|id| self.model[*id].class.as_deref() == Some(class))
        });
        if found.is_none() {
            let what = if class.is_empty() {
                "an unknown class".to_owned()
            } else {
                format!("`{class}`")
            };
            self.error(
                &attribute.location,
                format!(
                    "`{}` leads to {what}, which is not an entity of this configuration",
                    attribute.name
                ),
            );
        }
        found
    }

    pub(super) fn bind_to_one(
        &mut self,
        site: &Site,
        attribute: &Attribute,
        association: &Annotation,
    ) -> Option<Mapping> {
        let annotations = attribute.annotations.as_slice();
        let Some(target) = self.target(attribute, association, &attribute.ty) else {
            // Its key is still a value that can be queried.
            let column = annotations
                .each("JoinColumn")
                .first()
                .copied()
                .map(|join| self.column(Some(join), &attribute.name))?;
            return Some(Mapping::Basic(Basic {
                type_name: Some(attribute.ty.name.clone()),
                ty: Type::default(),
                columns: vec![Selectable::Column(column)],
            }));
        };
        let is_optional = association.flag("optional") != Some(false);
        let to_one = |link, referenced| {
            Some(Mapping::ToOne(ToOne {
                target,
                link,
                referenced,
            }))
        };
        if let Some(link) = self.link_of_to_one(site, attribute) {
            return to_one(
                Link::ForeignKey {
                    columns: link.far.columns,
                    may_dangle: false,
                },
                link.far.referenced,
            );
        }
        if let Some(path) = association.text("mappedBy") {
            let Mapping::ToOne(owning) = self.owning_side(target, path, attribute)? else {
                return self.wrong_side(attribute, path);
            };
            return match (owning.link, owning.referenced) {
                (Link::OwnerId { .. }, _) => to_one(Link::OwnerId { constrained: false }, None),
                (_, None) => to_one(Link::OwnerId { constrained: false }, Some(path.to_owned())),
                (_, Some(own)) => {
                    let columns = self
                        .bind_at(site.entity, &own)?
                        .columns()
                        .into_iter()
                        .cloned()
                        .collect();
                    to_one(
                        Link::ForeignKey {
                            columns,
                            may_dangle: true,
                        },
                        Some(path.to_owned()),
                    )
                }
            };
        }
        if !annotations.each("PrimaryKeyJoinColumn").is_empty()
            && annotations.jpa("MapsId").is_none()
        {
            return to_one(
                Link::OwnerId {
                    constrained: !is_optional,
                },
                None,
            );
        }
        let name = self.implicit_name(site, &attribute.name);
        let mut key = self.key(target, join_columns(annotations), After::Attribute(&name));
        for column in key.columns.iter_mut().filter(|_| !is_optional) {
            if let Selectable::Column(column) = column {
                column.nullable = false;
            }
        }
        let may_dangle = annotations
            .hibernate("NotFound")
            .is_some_and(|it| it.constant("action") == Some("IGNORE"));
        to_one(
            Link::ForeignKey {
                columns: key.columns,
                may_dangle,
            },
            key.referenced,
        )
    }

    /// The join table of a to-one, whichever side declares it.
    pub(super) fn link_of_to_one(
        &mut self,
        site: &Site,
        attribute: &Attribute,
    ) -> Option<LinkTable> {
        let association = attribute
            .annotations
            .jpa("ManyToOne")
            .or(attribute.annotations.jpa("OneToOne"))?;
        let target = self.target(attribute, association, &attribute.ty)?;
        match association.text("mappedBy") {
            Some(path) => self.reversed_link(target, path, site.entity),
            None => attribute
                .annotations
                .jpa("JoinTable")
                .map(|_| self.link_table(site, attribute, target)),
        }
    }

    /// The join table that an attribute of `owner` declares, as the other side sees it.
    pub(super) fn reversed_link(
        &mut self,
        owner: EntityId,
        path: &str,
        other: EntityId,
    ) -> Option<LinkTable> {
        let (site, attribute) = self.attribute_at(owner, path)?;
        let has_table = attribute
            .annotations
            .jpa("JoinTable")
            .or(attribute.annotations.jpa("ManyToMany"))
            .is_some();
        let LinkTable {
            table,
            near,
            near_referenced,
            far,
        } = has_table.then(|| self.link_table(&site, &attribute, other))?;
        Some(LinkTable {
            table,
            near: far.columns,
            near_referenced: far.referenced,
            far: Key {
                columns: near,
                referenced: near_referenced,
            },
        })
    }

    pub(super) fn link_table(
        &mut self,
        site: &Site,
        attribute: &Attribute,
        target: EntityId,
    ) -> LinkTable {
        let (annotation, naming, name) = (
            attribute.annotations.jpa("JoinTable"),
            self.context.naming,
            self.implicit_name(site, &attribute.name),
        );
        let table_of =
            |entity: EntityId| naming.unprefixed(&self.model[entity].table.name).to_owned();
        let by_attribute = matches!(
            naming.implicit,
            Implicit::Spring | Implicit::LegacyHbm | Implicit::Improved
        );
        let default_name = format!(
            "{}_{}",
            table_of(site.entity),
            if by_attribute {
                name.clone()
            } else {
                table_of(target)
            }
        );
        let own_path = [site.path.as_slice(), std::slice::from_ref(&attribute.name)]
            .concat()
            .join(".");
        let is_inverse = |other: &Attribute| {
            other
                .annotations
                .iter()
                .any(|it| it.text("mappedBy") == Some(&own_path))
                && self.leads_to(other, site.entity)
        };
        let inverse = self
            .model
            .lineage(target)
            .flat_map(|entity| self.own_attributes(entity))
            .find(|it| is_inverse(it));
        let joins = |key: &str| {
            annotation
                .into_iter()
                .flat_map(|table| table.nested(key))
                .collect::<Vec<_>>()
        };
        let near = self.key(
            site.entity,
            joins("joinColumns"),
            inverse
                .as_ref()
                .map_or(After::Entity, |inverse| After::Attribute(&inverse.name)),
        );
        // A to-one's join table is a secondary table of its owner, whose key has the names of the
        // id.
        let is_to_one = attribute
            .annotations
            .iter()
            .any(|it| it.name.ends_with("ToOne"));
        let near = if is_to_one {
            Key {
                columns: self.primary_key_join(site.entity, joins("joinColumns")),
                referenced: None,
            }
        } else {
            near
        };
        let far = self.key(target, joins("inverseJoinColumns"), After::Attribute(&name));
        LinkTable {
            table: self.table(annotation, &default_name),
            near: near.columns,
            near_referenced: near.referenced,
            far,
        }
    }

    fn leads_to(&self, attribute: &Attribute, entity: EntityId) -> bool {
        let named = attribute
            .annotations
            .iter()
            .find_map(|it| it.text("targetEntity"));
        self.model
            .find(named.unwrap_or(&attribute.ty.arguments.last().unwrap_or(&attribute.ty).name))
            .is_some_and(|target| {
                self.model.is_a(entity, target) || self.model.is_a(target, entity)
            })
    }

    /// The columns that `joins` describe, or that JPA's defaults do, for referring to an entity.
    pub(super) fn key(
        &mut self,
        target: EntityId,
        joins: Vec<&Annotation>,
        after: After<'_>,
    ) -> Key {
        let (mut columns, mut referenced) = (self.key_of(target), None);
        let naming = self.context.naming;
        let root_key = self.key_of(self.model.root(target));
        let is_in_key = |name: &str| {
            columns
                .iter()
                .chain(&root_key)
                .any(|column| column.name.same_as(&naming.column(name)))
        };
        let others: Vec<&str> = joins
            .iter()
            .filter_map(|join| join.text("referencedColumnName"))
            .filter(|name| !is_in_key(name))
            .collect();
        if let Some((property, own)) = (!others.is_empty())
            .then(|| self.property_with_columns(target, &joins))
            .flatten()
        {
            (columns, referenced) = (own, Some(property));
        }
        let entity = self
            .declared(target)
            .map_or(self.model[target].name.clone(), |declared| {
                self.name_for_defaults(declared).to_owned()
            });
        let table = if let After::Class(class) = after {
            class
        } else {
            naming.unprefixed(&self.model[target].table.name)
        }
        .to_owned();
        let ordered = self.in_key_order(target, &columns, joins);
        let column = |(referenced, join): (&Column, Option<&Annotation>)| {
            if let Some(sql) = join
                .filter(|join| join.name == "JoinFormula")
                .and_then(|join| join.text("value"))
            {
                return Selectable::Formula(sql.to_owned());
            }
            let suffix = naming.unprefixed(&referenced.name);
            let default_name = match (naming.implicit, after) {
                (Implicit::LegacyHbm | Implicit::Improved, After::Attribute(name))
                    if columns.len() == 1 =>
                {
                    name.to_owned()
                }
                (Implicit::Improved, After::Entity | After::Class(_)) if columns.len() == 1 => {
                    table.clone()
                }
                (_, After::Attribute(name)) => format!("{name}_{suffix}"),
                (Implicit::LegacyJpa, After::Entity | After::Class(_)) => {
                    format!("{table}_{suffix}")
                }
                _ => format!("{entity}_{suffix}"),
            };
            let mut own = self.column(join, &default_name);
            own.name.quoted |=
                referenced.name.quoted && join.is_none_or(|join| join.text("name").is_none());
            Selectable::Column(Column {
                length: referenced.length,
                precision: referenced.precision,
                scale: referenced.scale,
                ..own
            })
        };
        Key {
            columns: columns.iter().zip(ordered).map(column).collect(),
            referenced,
        }
    }

    /// The property of an entity whose columns the join columns refer to. Several make up a group
    /// of their own.
    fn property_with_columns(
        &mut self,
        target: EntityId,
        joins: &[&Annotation],
    ) -> Option<(String, Vec<Column>)> {
        let mut candidates: Vec<(String, Vec<Column>)> = Vec::new();
        let columns_of = |mapping: &Mapping| {
            mapping
                .columns()
                .into_iter()
                .filter_map(Selectable::column)
                .cloned()
                .collect::<Vec<_>>()
        };
        for entity in self.model.lineage(target).collect::<Vec<_>>() {
            candidates.extend(
                self.model[entity]
                    .properties
                    .iter()
                    .flat_map(|it| it.flattened())
                    .map(|it| (it.name.clone(), columns_of(&it.mapping))),
            );
            let is_plain = |it: &&Attribute| {
                it.annotations.iter().all(|one| {
                    !one.name.ends_with("ToMany")
                        && one.name != "ElementCollection"
                        && (!one.name.ends_with("ToOne") || self.depth < 3)
                })
            };
            let (site, plain): (Site, Vec<Attribute>) = (
                self.site(entity),
                self.own_attributes(entity)
                    .iter()
                    .filter(is_plain)
                    .cloned()
                    .collect(),
            );
            candidates.extend(
                plain.iter().filter_map(|it| {
                    Some((it.name.clone(), columns_of(&self.mapping(&site, it)?)))
                }),
            );
        }
        let wanted: Vec<_> = joins
            .iter()
            .filter_map(|join| join.text("referencedColumnName"))
            .map(|name| self.context.naming.column(name))
            .collect();
        let is_wanted = |column: &Column| wanted.iter().any(|name| name.same_as(&column.name));
        let mut parts: Vec<(String, Vec<Column>)> = Vec::new();
        for (name, columns) in candidates
            .into_iter()
            .filter(|(_, columns)| !columns.is_empty() && columns.iter().all(is_wanted))
        {
            if parts.iter().flat_map(|(_, known)| known).all(|known| {
                columns
                    .iter()
                    .all(|column| !column.name.same_as(&known.name))
            }) {
                parts.push((name, columns));
            }
        }
        let (names, columns): (Vec<String>, Vec<Vec<Column>>) = parts.into_iter().unzip();
        let found = Some((names.join(","), columns.concat()))
            .filter(|(_, columns)| columns.len() == wanted.len());
        if found.is_none() && self.depth < 3 {
            let warning = format!(
                "no property of `{}` has the referenced columns, so its id is taken instead",
                self.model[target].name
            );
            self.report(Diagnostic::warning(&joins.first()?.location, warning));
        }
        found
    }

    /// The attribute at a dotted path from an entity, which may inherit it or leave it to a
    /// subclass.
    pub(super) fn attribute_at(&self, entity: EntityId, path: &str) -> Option<(Site, Attribute)> {
        let mut names = path.split('.');
        let first = names.next()?;
        let mut owners = self.model.lineage(entity).chain(self.model.family(entity));
        let start = owners.find_map(|owner| {
            Some((
                self.site(owner),
                self.own_attributes(owner)
                    .iter()
                    .find(|it| it.name == first)?
                    .clone(),
            ))
        })?;
        let (site, attribute) = names.try_fold(start, |(site, outer), name| {
            let members =
                managed::attributes(&self.catalog.embeddable_chain(&outer.ty), site.uses_getters);
            Some((
                site.inside(&outer),
                members.into_iter().find(|it| it.name == name)?,
            ))
        })?;
        Some((site.clone(), site.applied_to(&attribute)))
    }

    /// The mapping at a path, whether its entity is annotated or in hbm.xml.
    pub(super) fn bind_at(&mut self, entity: EntityId, path: &str) -> Option<Mapping> {
        match self.attribute_at(entity, path) {
            Some((site, attribute)) => self.mapping(&site, &attribute),
            None => self
                .model
                .property_at(entity, path)
                .map(|property| property.mapping.clone()),
        }
    }

    pub(super) fn owning_side(
        &mut self,
        target: EntityId,
        path: &str,
        inverse: &Attribute,
    ) -> Option<Mapping> {
        self.bind_at(target, path).or_else(|| {
            let known: Vec<String> = self
                .own_attributes(target)
                .iter()
                .map(|it| it.name.clone())
                .collect();
            let fault = Diagnostic::error(
                &inverse.location,
                format!(
                    "`{}` has no association `{path}` to map this by",
                    self.model[target].name
                ),
            );
            self.report(fault.suggesting(path, known.iter().map(String::as_str)));
            None
        })
    }

    pub(super) fn wrong_side<T>(&mut self, inverse: &Attribute, path: &str) -> Option<T> {
        self.error(
            &inverse.location,
            format!(
                "`{}` is mapped by `{path}`, which is not its other side",
                inverse.name
            ),
        );
        None
    }

    /// `joins` holds the column of the id.
    pub(super) fn any(
        &mut self,
        attribute: &Attribute,
        joins: Vec<&Annotation>,
    ) -> Option<Mapping> {
        let (annotations, library) = (attribute.annotations.as_slice(), self.context.library);
        let (any, old) = (
            annotations
                .hibernate("Any")
                .or(annotations.hibernate("ManyToAny"))?,
            annotations.hibernate("AnyMetaDef"),
        );
        let class_column = self.column(
            annotations
                .jpa("Column")
                .or(any.nested("metaColumn").next()),
            &format!("{}_type", attribute.name),
        );
        let id_column = self.column(joins.first().copied(), &format!("{}_id", attribute.name));
        let id_type = annotations
            .hibernate_text(&[("AnyKeyJavaClass", "value")])
            .and_then(|class| basic_types::of_java(&TypeRef::named(class), library).1);
        let id_type = id_type.or_else(|| Type::named(old?.text("idType")?));
        let is_integer = annotations
            .hibernate("AnyDiscriminator")
            .is_some_and(|it| it.constant("value") == Some("INTEGER"));
        let values = annotations
            .each("AnyDiscriminatorValue")
            .into_iter()
            .map(|it| (it, "discriminator", "entity"));
        let values = values.chain(
            old.into_iter()
                .flat_map(|it| it.nested("metaValues"))
                .map(|it| (it, "value", "targetEntity")),
        );
        let targets = values
            .filter_map(|(it, label, class)| {
                Some((
                    it.text(label)?.to_owned(),
                    self.model.find(it.text(class)?)?,
                ))
            })
            .collect();
        let basic = |ty: Type, column| Basic {
            type_name: None,
            ty,
            columns: vec![Selectable::Column(column)],
        };
        Some(Mapping::Any(Any {
            class: basic(
                if is_integer {
                    Kind::Integer
                } else {
                    Kind::Text
                }
                .into(),
                class_column,
            ),
            id: basic(id_type.unwrap_or_default(), id_column),
            targets,
        }))
    }
}

/// `@JoinColumn`s and `@JoinFormula`s, in any of their wrappings.
pub fn join_columns(annotations: &[Annotation]) -> Vec<&Annotation> {
    let plural = annotations
        .hibernate("JoinColumnsOrFormulas")
        .into_iter()
        .flat_map(|all| all.nested("value"));
    let mixed = annotations
        .each("JoinColumnOrFormula")
        .into_iter()
        .chain(plural)
        .filter_map(|either| {
            either
                .nested("formula")
                .chain(either.nested("column"))
                .next()
        });
    annotations
        .each("JoinColumn")
        .into_iter()
        .chain(annotations.each("JoinFormula"))
        .chain(mixed)
        .collect()
}
