//! Join tables, with the names that they get by default.

use super::Binder;
use super::annotations::{Annotated, nested};
use super::attributes::Attribute;
use super::join_columns::{Key, NamedAfter};
use super::overrides::Site;
use crate::model::{EntityId, Table};
use crate::read::mapping::naming::Implicit;

/// A join table, as one side of its association sees it.
pub struct JoinTable {
    pub table: Table,
    pub to_owner: Key,
    pub to_target: Key,
}

impl JoinTable {
    /// As the other side sees it.
    pub fn reversed(self) -> Self {
        Self {
            table: self.table,
            to_owner: self.to_target,
            to_target: self.to_owner,
        }
    }
}

impl<'a> Binder<'a> {
    /// Whichever side declares it.
    pub(super) fn join_table_of_to_one(
        &mut self,
        site: &Site,
        attribute: &Attribute,
    ) -> Option<JoinTable> {
        let annotations = attribute.annotations.as_slice();
        let association = annotations
            .jpa("ManyToOne")
            .or(annotations.jpa("OneToOne"))?;
        let target = self.target(attribute, association, &attribute.ty)?;

        match (association.text("mappedBy"), annotations.jpa("JoinTable")) {
            (Some(path), _) => self.inverse_join_table(target, path, site.entity),
            (None, Some(_)) => Some(self.join_table(site, attribute, target)),
            (None, None) => None,
        }
    }

    /// The join table that an attribute of `owner` declares, as the other side sees it.
    pub(super) fn inverse_join_table(
        &mut self,
        owner: EntityId,
        path: &str,
        other: EntityId,
    ) -> Option<JoinTable> {
        let (site, attribute) = self.attribute_at(owner, path)?;
        let annotations = attribute.annotations.as_slice();
        if annotations.jpa("JoinTable").is_none() && annotations.jpa("ManyToMany").is_none() {
            return None;
        }
        Some(self.join_table(&site, &attribute, other).reversed())
    }

    pub(super) fn join_table(
        &mut self,
        site: &Site,
        attribute: &Attribute,
        target: EntityId,
    ) -> JoinTable {
        let annotation = attribute.annotations.jpa("JoinTable");
        let name = self.implicit_name(site, attribute);

        let named_after = match self.inverse_side(site, attribute, target) {
            Some(inverse) => NamedAfter::Attribute(&inverse.name),
            None => NamedAfter::Entity,
        };
        let joins = nested(annotation, "joinColumns");
        let mut to_owner = self.key(site.entity, joins.clone(), named_after);
        // A to-one's join table is a secondary table of its owner, whose key has the names of the
        // id.
        if attribute
            .annotations
            .iter()
            .any(|it| it.name.ends_with("ToOne"))
        {
            to_owner = Key {
                columns: self.primary_key_join(site.entity, joins),
                referenced: None,
            };
        }

        let inverse_joins = nested(annotation, "inverseJoinColumns");
        let to_target = self.key(target, inverse_joins, NamedAfter::Attribute(&name));

        let default_name = self.default_join_table(site.entity, &name, target);
        JoinTable {
            table: self.table(annotation, &default_name),
            to_owner,
            to_target,
        }
    }

    fn default_join_table(&self, owner: EntityId, attribute: &str, target: EntityId) -> String {
        let naming = self.context.naming;
        let table_of = |entity: EntityId| naming.unprefixed(&self.model[entity].table.name);
        let suffix = match naming.implicit {
            Implicit::Spring | Implicit::LegacyHbm | Implicit::Improved => attribute,
            Implicit::Jpa | Implicit::LegacyJpa | Implicit::ComponentPath => table_of(target),
        };
        format!("{}_{suffix}", table_of(owner))
    }

    /// The attribute of `target` that is mapped by this one.
    fn inverse_side(
        &self,
        site: &Site,
        attribute: &Attribute,
        target: EntityId,
    ) -> Option<&'a Attribute> {
        let path = site.path_to(attribute).join(".");
        let is_inverse = |other: &&Attribute| {
            let mut annotations = other.annotations.iter();
            annotations.any(|it| it.text("mappedBy") == Some(&path))
                && self.leads_to(other, site.entity)
        };
        self.model
            .lineage(target)
            .flat_map(|entity| self.own_attributes(entity))
            .find(is_inverse)
    }

    fn leads_to(&self, attribute: &Attribute, entity: EntityId) -> bool {
        let named = attribute
            .annotations
            .iter()
            .find_map(|it| it.text("targetEntity"));
        let declared = attribute.ty.arguments.last().unwrap_or(&attribute.ty);
        let target = self.model.find(named.unwrap_or(&declared.name));
        target.is_some_and(|it| self.model.is_a(entity, it) || self.model.is_a(it, entity))
    }
}
