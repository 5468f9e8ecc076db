//! The annotations of associations to one entity, and the join columns of every association.

use super::{Annotation, Annotator, Operand, hibernate, hibernate_constant, spelled};
use crate::model::{
    Any, Behaviour, Cascade, Column, Difference, EntityId, Generator, Link, Mapping, Property,
    Role, Selectable, Table, ToOne,
};
use crate::tools::export::class_model::{Member, class_of, class_of_value};

impl Annotator<'_> {
    /// `@JoinColumn`s, or others that are like them, for a key that refers to an entity.
    pub(super) fn join_columns(
        &self,
        name: &str,
        key: &[Selectable],
        target: (EntityId, Option<&str>),
        table: Option<&Table>,
    ) -> Vec<Annotation> {
        let (target, paths) = target;
        let referenced = self.model.referenced_columns(target, paths);
        let is_mixed = key.len() > 1 && key.iter().any(|stored| stored.column().is_none());
        let join = |(position, stored): (usize, &Selectable)| {
            let referenced = referenced
                .get(position)
                .and_then(|it| it.column())
                .filter(|_| key.len() > 1 || paths.is_some());
            let (part, join) = match stored {
                Selectable::Formula(sql) => {
                    ("formula", hibernate("JoinFormula").with("value", sql))
                }
                Selectable::Column(column) => {
                    let bare = Column {
                        length: None,
                        precision: None,
                        scale: None,
                        ..column.clone()
                    };
                    ("column", self.column(name, &bare, table))
                }
            };
            let mut join = join.with(
                "referencedColumnName",
                referenced.map(|it| spelled(&it.name)),
            );
            join.values
                .sort_by_key(|(key, _)| !["name", "value", "referencedColumnName"].contains(key));
            if is_mixed {
                hibernate("JoinColumnOrFormula").with(part, join)
            } else {
                join
            }
        };
        key.iter().enumerate().map(join).collect()
    }

    pub(super) fn key_of(
        &self,
        property: &Property,
        to_one: &ToOne,
        table: Option<&Table>,
    ) -> Vec<Annotation> {
        let mut key: Vec<Selectable> = property.mapping.columns().into_iter().cloned().collect();
        // Hibernate wants the columns of one key to be alike in this.
        let all = |flag: fn(&Column) -> bool| key.iter().filter_map(Selectable::column).all(flag);
        let (insertable, updatable, required) = (
            all(|it| it.insertable),
            all(|it| it.updatable),
            all(|it| !it.nullable),
        );
        for column in key.iter_mut().filter_map(Selectable::column_mut) {
            (column.insertable, column.updatable, column.nullable) =
                (insertable, updatable, !required);
        }
        self.join_columns(
            "JoinColumn",
            &key,
            (to_one.target, to_one.referenced.as_deref()),
            table,
        )
    }

    pub(super) fn constraint(&self, behaviour: &Behaviour) -> Option<Annotation> {
        let (name, key) = (
            behaviour
                .foreign_key
                .as_deref()
                .filter(|name| self.has(Difference::Jpa21) && !name.is_empty())?,
            self.jpa("ForeignKey"),
        );
        Some(if name == "none" {
            key.with("value", self.constant("ConstraintMode", "NO_CONSTRAINT"))
        } else {
            key.with("name", name)
        })
    }

    pub(super) fn constrained(
        &self,
        columns: Vec<Annotation>,
        behaviour: &Behaviour,
    ) -> Vec<Annotation> {
        match self
            .constraint(behaviour)
            .filter(|_| columns.iter().all(|it| it.name() == "JoinColumn"))
        {
            Some(key) if columns.len() > 1 => {
                vec![
                    self.jpa("JoinColumns")
                        .with("value", columns)
                        .with("foreignKey", key),
                ]
            }
            key => columns
                .into_iter()
                .map(|only| only.with("foreignKey", key.clone()))
                .collect(),
        }
    }

    pub(super) fn cascading(&self, annotation: Annotation, behaviour: &Behaviour) -> Annotation {
        let mut styles: Vec<Operand> = Vec::new();
        for style in behaviour
            .cascade
            .iter()
            .filter(|style| **style != Cascade::Orphans)
        {
            let constant = self.constant("CascadeType", &format!("{style:?}").to_uppercase());
            styles.extend((!styles.contains(&constant)).then_some(constant));
        }
        let removes =
            behaviour.cascade.contains(&Cascade::Orphans) && annotation.name().starts_with("OneTo");
        annotation
            .with("cascade", styles)
            .unless(false, "orphanRemoval", removes)
    }

    /// Whether the id is that of a one-to-one which `@MapsId` can name.
    pub(super) fn derives_id(&self, id: EntityId) -> bool {
        let Some(Generator::Foreign(name)) = &self.model[id].generator else {
            return false;
        };
        self.model[id]
            .properties
            .iter()
            .any(|it| it.name == *name && matches!(it.mapping, Mapping::ToOne(_)))
    }

    /// Some if the association gives the entity its id, with the part of the id that it gives.
    fn maps_id(&self, member: Member<'_>) -> Option<Option<String>> {
        let (property, entity) = (member.property, &self.model[member.owner]);
        if entity.generator == Some(Generator::Foreign(property.name.clone())) {
            return Some(None);
        }
        let (id, own) = (
            entity
                .declared_id()
                .filter(|_| member.role != Role::Id && member.secondary.is_none())?,
            property.mapping.columns(),
        );
        let is_held_in = |part: &Property| {
            let is_same = |(one, other): (&&Selectable, &Selectable)| {
                one.column()
                    .zip(other.column())
                    .is_some_and(|(one, other)| one.insertable && one.name.same_as(&other.name))
            };
            own.len() == part.mapping.columns().len()
                && own.iter().zip(part.mapping.columns()).all(is_same)
        };
        id.mapping
            .members()
            .iter()
            .find(|part| is_held_in(part))
            .map(|part| Some(part.name.clone()))
            .or(is_held_in(id).then_some(None))
    }

    pub(super) fn to_one(
        &self,
        member: Member<'_>,
        to_one: &ToOne,
        table: Option<&Table>,
        is_embedded: bool,
    ) -> Vec<Annotation> {
        let (property, behaviour) = (member.property, &member.property.behaviour);
        if let Some(other) = self.classes.as_many_to_one(member.owner, property) {
            return self.member(
                Member {
                    property: &other,
                    ..member
                },
                is_embedded,
            );
        }
        let other_side = to_one.referenced.as_deref().filter(|path| {
            let is_association = self
                .model
                .property_at(to_one.target, path)
                .is_some_and(|it| matches!(it.mapping, Mapping::ToOne(_)));
            is_association
                && !matches!(
                    to_one.link,
                    Link::ForeignKey {
                        may_dangle: false,
                        ..
                    }
                )
        });
        let maps_id = self.maps_id(member).filter(|_| !is_embedded);
        let is_single = behaviour.is_one_to_one || matches!(to_one.link, Link::OwnerId { .. });

        let is_required = match &to_one.link {
            Link::ForeignKey {
                columns,
                may_dangle,
            } => {
                !may_dangle
                    && columns
                        .iter()
                        .all(|it| it.column().is_some_and(|it| !it.nullable))
            }
            Link::OwnerId { constrained } => *constrained,
        };
        // Hibernate has to look whether there is a row, and then has it anyway.
        let is_lazy = behaviour.lazy != Some(false)
            && !matches!(
                to_one.link,
                Link::ForeignKey {
                    may_dangle: true,
                    ..
                }
            );
        let association = self
            .jpa(if is_single { "OneToOne" } else { "ManyToOne" })
            .with("mappedBy", other_side)
            .with("fetch", is_lazy.then(|| self.constant("FetchType", "LAZY")))
            .unless(true, "optional", !is_required || other_side.is_some());
        let mut annotations = vec![self.cascading(association, behaviour)];
        match (&to_one.link, maps_id) {
            _ if other_side.is_some() => return annotations,
            (link, Some(part)) => {
                let own = if let Link::ForeignKey { columns, .. } = link {
                    columns.iter().collect()
                } else {
                    self.model.key_columns(member.owner)
                };
                let key: Vec<Selectable> = own
                    .iter()
                    .filter_map(|it| {
                        Some(Selectable::Column(Column::named(it.column()?.name.clone())))
                    })
                    .collect();
                annotations.insert(0, self.jpa("MapsId").with("value", part));
                annotations.extend(self.constrained(
                    self.join_columns("JoinColumn", &key, (to_one.target, None), None),
                    behaviour,
                ));
            }
            (Link::OwnerId { .. }, _) if to_one.referenced.is_none() => {
                annotations.push(self.jpa("PrimaryKeyJoinColumn"))
            }
            (Link::OwnerId { .. }, _) => {
                let unwritten = |it: &Column| {
                    Selectable::Column(Column {
                        insertable: false,
                        updatable: false,
                        ..Column::named(it.name.clone())
                    })
                };
                let key: Vec<Selectable> = self
                    .model
                    .key_columns(member.owner)
                    .iter()
                    .filter_map(|it| it.column().map(unwritten))
                    .collect();
                annotations.extend(self.join_columns(
                    "JoinColumn",
                    &key,
                    (to_one.target, to_one.referenced.as_deref()),
                    None,
                ));
            }
            (Link::ForeignKey { may_dangle, .. }, _) => {
                annotations
                    .extend(self.constrained(self.key_of(property, to_one, table), behaviour));
                annotations.extend(may_dangle.then(|| {
                    hibernate("NotFound")
                        .with("action", hibernate_constant("NotFoundAction", "IGNORE"))
                }));
            }
        }
        annotations.extend(self.on_delete(behaviour.deletes_in_database));
        annotations
    }

    /// `joined` is the table of a collection of them, with its key to the owner.
    pub(super) fn any(
        &self,
        property: &Property,
        any: &Any,
        joined: Option<Annotation>,
    ) -> Vec<Annotation> {
        let column = |name: &str, stored: &[Selectable]| {
            Some(
                self.jpa(name)
                    .with("name", spelled(&stored.first()?.column()?.name)),
            )
        };
        let (class, id) = (
            column("Column", &any.class.columns),
            column("JoinColumn", &any.id.columns),
        );
        if any.id.columns.len() > 1 {
            self.leave_out(
                &property.location,
                "every id column but the first",
                &property.name,
            );
        }
        let marker = hibernate(if joined.is_some() { "ManyToAny" } else { "Any" });
        let id = joined
            .map(|table| table.with("inverseJoinColumns", id.clone()))
            .or(id);
        let entity = |id: &EntityId| Operand::Class(class_of(&self.model[*id]));
        let id_type = any
            .id
            .type_name
            .clone()
            .unwrap_or(any.id.ty.kind.java_name().to_lowercase());
        let is_integer = any.class.ty.kind.is_integral();
        if !self.has(Difference::TypedAnnotations) {
            let values: Vec<Annotation> = any
                .targets
                .iter()
                .map(|(label, id)| {
                    hibernate("MetaValue")
                        .with("value", label)
                        .with("targetEntity", entity(id))
                })
                .collect();
            let definition = hibernate("AnyMetaDef")
                .with("idType", id_type)
                .with("metaType", if is_integer { "integer" } else { "string" });
            return [
                marker.with("metaColumn", class),
                definition.with(
                    "metaValues",
                    Operand::List(values.into_iter().map(Operand::Nested).collect()),
                ),
            ]
            .into_iter()
            .chain(id)
            .collect();
        }
        let id_class = class_of_value(&crate::model::Basic {
            type_name: Some(id_type),
            ..any.id.clone()
        })
        .unwrap_or("java.lang.Long".to_owned());
        let kind = hibernate("AnyDiscriminator").with(
            "value",
            self.constant(
                "DiscriminatorType",
                if is_integer { "INTEGER" } else { "STRING" },
            ),
        );
        let values = any.targets.iter().map(|(label, id)| {
            hibernate("AnyDiscriminatorValue")
                .with("discriminator", label)
                .with("entity", entity(id))
        });
        [
            marker,
            kind,
            hibernate("AnyKeyJavaClass").with("value", Operand::Class(id_class)),
        ]
        .into_iter()
        .chain(values)
        .chain(class)
        .chain(id)
        .collect()
    }
}
