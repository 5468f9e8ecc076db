//! Keys and associations to one entity, as hbm.xml has them.

use super::basic::with_insert_and_update;
use super::{Mapper, group_name};
use crate::model::{
    Any, Basic, Behaviour, Cascade, EntityId, Link, Mapping, Property, Selectable, ToOne,
};
use crate::tools::export::class_model::bare_columns;
use crate::tools::export::xml_tag::Tag;

pub(super) fn with_cascade(tag: Tag, behaviour: &Behaviour) -> Tag {
    let name = |style: &Cascade| match style {
        Cascade::All => "all",
        Cascade::Persist => "persist",
        Cascade::Merge => "merge",
        Cascade::Remove => "delete",
        Cascade::Refresh => "refresh",
        Cascade::Detach => "evict",
        Cascade::Orphans => "delete-orphan",
    };
    let styles: Vec<&str> = behaviour.cascade.iter().map(name).collect();
    tag.with_if(!styles.is_empty(), "cascade", styles.join(","))
}

/// A formula's SQL, or a column's name as a formula would have it.
pub(super) fn as_formula(stored: &Selectable) -> String {
    match stored {
        Selectable::Column(column) => column.name.with_backticks(),
        Selectable::Formula(sql) => sql.clone(),
    }
}

impl Mapper<'_> {
    pub(super) fn association(&mut self, property: &Property, to_one: &ToOne) -> Tag {
        if let Some(other) = self.classes.as_many_to_one(self.owner, property) {
            return self.property(&other);
        }
        let behaviour = &property.behaviour;
        let tag = match &to_one.link {
            Link::OwnerId { constrained } => {
                self.one_to_one(property, to_one)
                    .with_if(*constrained, "constrained", true)
            }
            Link::ForeignKey { .. }
                if self.is_in_own_table && self.shares_id(self.owner, property) =>
            {
                self.one_to_one(property, to_one).with("constrained", true)
            }
            Link::ForeignKey {
                columns,
                may_dangle: true,
            } if behaviour.is_one_to_one && to_one.referenced.is_some() => {
                let formulas = columns
                    .iter()
                    .map(|it| Tag::of_text("formula", &as_formula(it)));
                self.one_to_one(property, to_one).with_children(formulas)
            }
            Link::ForeignKey { columns, .. } => self.many_to_one(property, to_one, columns),
        };

        if behaviour.deletes_in_database {
            self.leave_out(&property.location, "`on delete cascade`", &property.name);
        }
        let constraint = behaviour.foreign_key.as_ref().filter(|it| !it.is_empty());
        with_cascade(tag, behaviour)
            .with_if(behaviour.lazy == Some(false), "lazy", false)
            .with_some("foreign-key", constraint)
    }

    fn one_to_one(&mut self, property: &Property, to_one: &ToOne) -> Tag {
        // Where the other end has this one's id, that is all that ties them.
        let is_tied_by_id = |path: &str| {
            let other_end = self.model.property_at(to_one.target, path);
            other_end.is_some_and(|it| self.shares_id(to_one.target, it))
        };
        let other_end = to_one.referenced.as_deref().filter(|it| !is_tied_by_id(it));
        let tag = self.property_tag("one-to-one", property);
        self.with_target(tag, to_one.target)
            .with_some("property-ref", other_end.map(group_name))
    }

    fn many_to_one(&mut self, property: &Property, to_one: &ToOne, columns: &[Selectable]) -> Tag {
        let tag = self.property_tag("many-to-one", property).with_if(
            property.behaviour.is_one_to_one,
            "unique",
            true,
        );
        let tag = self.with_reference(tag, to_one);
        // Only one property may write a column, and the id always does.
        if self.is_in_own_table && columns.iter().any(|it| self.is_in_id(self.owner, it)) {
            tag.with("insert", false).with("update", false)
        } else {
            with_insert_and_update(tag, columns)
        }
    }

    /// Adds the target of an association, and its key.
    pub(super) fn with_reference(&self, tag: Tag, to_one: &ToOne) -> Tag {
        let (columns, may_dangle) = match &to_one.link {
            Link::ForeignKey {
                columns,
                may_dangle,
            } => (columns.clone(), *may_dangle),
            Link::OwnerId { .. } => (Vec::new(), false),
        };
        let paths = to_one.referenced.as_deref();
        let tag = self
            .with_target(tag, to_one.target)
            .with_some("property-ref", paths.map(group_name))
            .with_if(may_dangle, "not-found", "ignore");
        self.with_columns(tag, &self.key_columns(columns, to_one.target, paths))
    }

    /// The `<key>` by which another table refers to the entity.
    pub(super) fn key(&mut self, key: &[Selectable], paths: Option<&str>) -> Tag {
        let columns = self.key_columns(bare_columns(key), self.owner, paths);
        self.in_other_table(|mapper| mapper.with_columns(Tag::new("key"), &columns))
    }

    /// Hibernate gives a key the sizes of what it refers to, but not the SQL types.
    fn key_columns(
        &self,
        mut key: Vec<Selectable>,
        target: EntityId,
        paths: Option<&str>,
    ) -> Vec<Selectable> {
        for (own, other) in key
            .iter_mut()
            .zip(self.model.referenced_columns(target, paths))
        {
            if let (Selectable::Column(own), Selectable::Column(other)) = (own, other) {
                own.length = None;
                own.precision = None;
                own.scale = None;
                own.sql_type = own.sql_type.take().or(other.sql_type_for_reference());
            }
        }
        key
    }

    fn is_in_id(&self, owner: EntityId, stored: &Selectable) -> bool {
        let Some(column) = stored.column() else {
            return false;
        };
        let id = self.model.key_columns(owner).into_iter();
        id.filter_map(Selectable::column)
            .any(|it| it.name.same_as(&column.name))
    }

    /// Whether it is a one-to-one whose key is the owner's id.
    pub(super) fn shares_id(&self, owner: EntityId, property: &Property) -> bool {
        let refers_to_id =
            matches!(&property.mapping, Mapping::ToOne(it) if it.referenced.is_none());
        if !refers_to_id || !property.behaviour.is_one_to_one || property.secondary.is_some() {
            return false;
        }
        let columns = property.mapping.columns();
        columns.len() == self.model.key_columns(owner).len()
            && columns.iter().all(|it| self.is_in_id(owner, it))
    }

    pub(super) fn with_any(&self, tag: Tag, any: &Any) -> Tag {
        let type_name = |basic: &Basic| {
            let of_kind = basic.ty.kind.java_name().to_lowercase();
            basic.type_name.clone().unwrap_or(of_kind)
        };
        let values = any.targets.iter().map(|(label, id)| {
            Tag::new("meta-value")
                .with("value", label)
                .with("class", &self.model[*id].full_name)
        });
        let tag = tag
            .with("id-type", type_name(&any.id))
            .with("meta-type", type_name(&any.class))
            .with_children(values);
        let columns = [any.class.columns.as_slice(), &any.id.columns].concat();
        self.with_columns(tag, &columns)
    }
}
