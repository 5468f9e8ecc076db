//! The annotations of associations to one entity, and the join columns of every association.

use super::{
    Annotation, Annotator, Operand, hibernate, hibernate_constant, jpa_name, on_delete_cascade,
};
use crate::model::{
    Behaviour, Cascade, Column, Difference, EntityId, Generator, Link, Mapping, Property, Role,
    Selectable, Table, ToOne,
};
use crate::tools::export::class_model::{Member, are_not_null, bare_columns, read_only};

/// What a key refers to.
#[derive(Clone, Copy)]
pub(super) struct Referenced<'a> {
    pub entity: EntityId,
    /// The paths of its properties, between commas. `None` for its id.
    pub paths: Option<&'a str>,
}

impl<'a> Referenced<'a> {
    pub fn by(to_one: &'a ToOne) -> Self {
        Self {
            entity: to_one.target,
            paths: to_one.referenced.as_deref(),
        }
    }
}

/// How much of its entity's id an association gives.
enum MapsId {
    Whole,
    Part(String),
}

impl Annotator<'_> {
    pub(super) fn to_one(
        &self,
        member: Member<'_>,
        to_one: &ToOne,
        table: Option<&Table>,
    ) -> Vec<Annotation> {
        let property = member.property;
        let behaviour = &property.behaviour;
        if let Some(property) = &self.classes.as_many_to_one(member.owner, property) {
            return self.member(Member { property, ..member });
        }

        let mapped_by = self.to_one_mapped_by(to_one);
        let mut annotations = vec![self.to_one_marker(behaviour, to_one, mapped_by)];
        if mapped_by.is_some() {
            return annotations;
        }

        let owner_id = || self.model.key_columns(member.owner);
        match (self.maps_id(member), &to_one.link) {
            (Some(maps_id), link) => {
                let marker = match maps_id {
                    MapsId::Whole => self.jpa("MapsId"),
                    MapsId::Part(name) => self.jpa("MapsId").with("value", name),
                };
                annotations.insert(0, marker);
                let key = match link {
                    Link::ForeignKey { columns, .. } => bare_columns(columns),
                    Link::OwnerId { .. } => bare_columns(owner_id()),
                };
                let id = Referenced {
                    entity: to_one.target,
                    paths: None,
                };
                let columns = self.join_columns("JoinColumn", &key, id, None);
                annotations.extend(self.with_foreign_key(columns, behaviour));
            }
            (None, Link::OwnerId { .. }) if to_one.referenced.is_none() => {
                annotations.push(self.jpa("PrimaryKeyJoinColumn"));
            }
            (None, Link::OwnerId { .. }) => {
                let key = read_only(bare_columns(owner_id()));
                annotations.extend(self.join_columns(
                    "JoinColumn",
                    &key,
                    Referenced::by(to_one),
                    None,
                ));
            }
            (None, Link::ForeignKey { may_dangle, .. }) => {
                let columns = self.own_join_columns(property, to_one, table);
                annotations.extend(self.with_foreign_key(columns, behaviour));
                if *may_dangle {
                    let ignore = hibernate_constant("NotFoundAction", "IGNORE");
                    annotations.push(hibernate("NotFound").with("action", ignore));
                }
            }
        }
        if behaviour.deletes_in_database {
            annotations.push(on_delete_cascade());
        }
        annotations
    }

    /// The association at the other end, if that is the one that holds the key.
    fn to_one_mapped_by<'t>(&self, to_one: &'t ToOne) -> Option<&'t str> {
        if let Link::ForeignKey { may_dangle, .. } = to_one.link
            && !may_dangle
        {
            return None;
        }
        let path = to_one.referenced.as_deref()?;
        let other_end = self.model.property_at(to_one.target, path)?;
        matches!(other_end.mapping, Mapping::ToOne(_)).then_some(path)
    }

    /// `@OneToOne` or `@ManyToOne`.
    fn to_one_marker(
        &self,
        behaviour: &Behaviour,
        to_one: &ToOne,
        mapped_by: Option<&str>,
    ) -> Annotation {
        let mut is_one_to_one = behaviour.is_one_to_one;
        let mut is_lazy = behaviour.lazy != Some(false);
        let is_required = match &to_one.link {
            Link::OwnerId { constrained } => {
                is_one_to_one = true;
                *constrained
            }
            Link::ForeignKey {
                may_dangle: true, ..
            } => {
                // Hibernate has to look whether there is a row, and then has it anyway.
                is_lazy = false;
                false
            }
            Link::ForeignKey { columns, .. } => are_not_null(columns),
        };
        let marker = self
            .jpa(if is_one_to_one {
                "OneToOne"
            } else {
                "ManyToOne"
            })
            .with("mappedBy", mapped_by)
            .with_if(is_lazy, "fetch", self.constant("FetchType", "LAZY"))
            .with_if(is_required && mapped_by.is_none(), "optional", false);
        self.with_cascade(marker, behaviour)
    }

    /// `None` unless the association gives its entity an id.
    fn maps_id(&self, member: Member<'_>) -> Option<MapsId> {
        let (property, entity) = (member.property, &self.model[member.owner]);
        if member.is_embedded {
            return None;
        }
        if matches!(&entity.generator, Some(Generator::Foreign(name)) if *name == property.name) {
            return Some(MapsId::Whole);
        }
        if member.role == Role::Id || member.secondary.is_some() {
            return None;
        }

        let id = entity.declared_id()?;
        let own = property.mapping.columns();
        let has_same_columns = |part: &Property| {
            let theirs = part.mapping.columns();
            let is_same = |(one, other): (&&Selectable, &&Selectable)| match (one, other) {
                (Selectable::Column(one), Selectable::Column(other)) => {
                    one.insertable && one.name.same_as(&other.name)
                }
                _ => false,
            };
            own.len() == theirs.len() && own.iter().zip(&theirs).all(is_same)
        };
        match id.mapping.members().iter().find(|it| has_same_columns(it)) {
            Some(part) => Some(MapsId::Part(part.name.clone())),
            None if has_same_columns(id) => Some(MapsId::Whole),
            None => None,
        }
    }

    /// The `@JoinColumn`s of an association that has a foreign key of its own.
    pub(super) fn own_join_columns(
        &self,
        property: &Property,
        to_one: &ToOne,
        table: Option<&Table>,
    ) -> Vec<Annotation> {
        let mut key: Vec<Selectable> = property.mapping.columns().into_iter().cloned().collect();

        // Hibernate wants all the columns of one key to agree on these.
        let columns = || key.iter().filter_map(Selectable::column);
        let insertable = columns().all(|it| it.insertable);
        let updatable = columns().all(|it| it.updatable);
        let nullable = columns().any(|it| it.nullable);
        for column in key.iter_mut().filter_map(Selectable::column_mut) {
            column.insertable = insertable;
            column.updatable = updatable;
            column.nullable = nullable;
        }
        self.join_columns("JoinColumn", &key, Referenced::by(to_one), table)
    }

    /// A `@JoinColumn`, or another annotation of that shape, for each column of a key.
    pub(super) fn join_columns(
        &self,
        annotation: &str,
        key: &[Selectable],
        referenced: Referenced<'_>,
        table: Option<&Table>,
    ) -> Vec<Annotation> {
        // A single column that refers to the id need not say so.
        let referenced_columns = if key.len() > 1 || referenced.paths.is_some() {
            self.model
                .referenced_columns(referenced.entity, referenced.paths)
        } else {
            Vec::new()
        };
        let is_mixed = key.len() > 1 && key.iter().any(|stored| stored.column().is_none());

        let mut joins = Vec::new();
        for (position, stored) in key.iter().enumerate() {
            let (part, join) = match stored {
                Selectable::Formula(sql) => {
                    ("formula", hibernate("JoinFormula").with("value", sql))
                }
                Selectable::Column(column) => {
                    let unsized_column = Column {
                        length: None,
                        precision: None,
                        scale: None,
                        ..column.clone()
                    };
                    ("column", self.column(annotation, &unsized_column, table))
                }
            };
            let other = referenced_columns.get(position).and_then(|it| it.column());
            let mut join = join.with("referencedColumnName", other.map(|it| jpa_name(&it.name)));
            // The two names stand together, at the start.
            join.values
                .sort_by_key(|(key, _)| !["name", "value", "referencedColumnName"].contains(key));
            if is_mixed {
                join = hibernate("JoinColumnOrFormula").with(part, join);
            }
            joins.push(join);
        }
        joins
    }

    /// `@ForeignKey`, if the mapping names the constraint or wants none.
    pub(super) fn foreign_key(&self, behaviour: &Behaviour) -> Option<Annotation> {
        if !self.has(Difference::Jpa21) {
            return None;
        }
        let key = self.jpa("ForeignKey");
        match behaviour.foreign_key.as_deref()? {
            "" => None,
            "none" => Some(key.with("value", self.constant("ConstraintMode", "NO_CONSTRAINT"))),
            name => Some(key.with("name", name)),
        }
    }

    /// Puts the constraint on a single join column, or on the container of several.
    pub(super) fn with_foreign_key(
        &self,
        mut columns: Vec<Annotation>,
        behaviour: &Behaviour,
    ) -> Vec<Annotation> {
        let Some(key) = self.foreign_key(behaviour) else {
            return columns;
        };
        if columns.is_empty() || columns.iter().any(|it| it.name() != "JoinColumn") {
            return columns;
        }
        let holder = match columns.len() {
            1 => columns.remove(0),
            _ => self.jpa("JoinColumns").with("value", columns),
        };
        vec![holder.with("foreignKey", key)]
    }

    pub(super) fn with_cascade(&self, marker: Annotation, behaviour: &Behaviour) -> Annotation {
        let mut types: Vec<Operand> = Vec::new();
        for style in &behaviour.cascade {
            let name = match style {
                Cascade::All => "ALL",
                Cascade::Persist => "PERSIST",
                Cascade::Merge => "MERGE",
                Cascade::Remove => "REMOVE",
                Cascade::Refresh => "REFRESH",
                Cascade::Detach => "DETACH",
                Cascade::Orphans => continue,
            };
            let constant = self.constant("CascadeType", name);
            if !types.contains(&constant) {
                types.push(constant);
            }
        }
        // Only `@OneToOne` and `@OneToMany` have `orphanRemoval`.
        let removes_orphans =
            behaviour.cascade.contains(&Cascade::Orphans) && marker.name().starts_with("OneTo");
        marker
            .with("cascade", types)
            .with_if(removes_orphans, "orphanRemoval", true)
    }
}
