//! To-one associations, the entity that an association leads to, and `mappedBy`.

use super::Binder;
use super::annotations::Annotated;
use super::attributes::{self, Attribute};
use super::join_columns::{NamedAfter, join_columns};
use super::overrides::Site;
use crate::base::diagnostic::Diagnostic;
use crate::model::{Basic, EntityId, Link, Mapping, Selectable, ToOne, Type};
use crate::read::java::{Annotation, TypeRef};

impl Binder<'_> {
    /// Reports when there is none.
    pub(super) fn target(
        &mut self,
        attribute: &Attribute,
        association: &Annotation,
        declared: &TypeRef,
    ) -> Option<EntityId> {
        let class = association.text("targetEntity").unwrap_or(&declared.name);
        let has_class = |id: &EntityId| self.model[*id].class.as_deref() == Some(class);
        let found = self
            .model
            .find(class)
            .or_else(|| self.model.ids().find(has_class));

        if found.is_none() {
            let what = match class {
                "" => "an unknown class".to_owned(),
                _ => format!("`{class}`"),
            };
            let message = format!(
                "`{}` leads to {what}, which is not an entity of this configuration",
                attribute.name
            );
            self.error(attribute, message);
        }
        found
    }

    pub(super) fn bind_to_one(
        &mut self,
        site: &Site,
        attribute: &Attribute,
        association: &Annotation,
    ) -> Option<Mapping> {
        let Some(target) = self.target(attribute, association, &attribute.ty) else {
            return self.key_as_value(attribute);
        };

        let to_one = if let Some(join_table) = self.join_table_of_to_one(site, attribute) {
            join_table.to_target.into_to_one(target)
        } else if let Some(path) = association.text("mappedBy") {
            self.inverse_to_one(site, attribute, target, path)?
        } else {
            self.owning_to_one(site, attribute, target, association)
        };
        Some(Mapping::ToOne(to_one))
    }

    /// Without its target, an association's key is still a value that can be queried.
    fn key_as_value(&mut self, attribute: &Attribute) -> Option<Mapping> {
        let join = *attribute.annotations.each("JoinColumn").first()?;
        Some(Mapping::Basic(Basic {
            type_name: Some(attribute.ty.name.clone()),
            ty: Type::default(),
            columns: vec![Selectable::Column(self.column(Some(join), &attribute.name))],
        }))
    }

    fn owning_to_one(
        &mut self,
        site: &Site,
        attribute: &Attribute,
        target: EntityId,
        association: &Annotation,
    ) -> ToOne {
        let annotations = attribute.annotations.as_slice();
        let is_required = association.flag("optional") == Some(false);
        let shares_id = !annotations.each("PrimaryKeyJoinColumn").is_empty();
        if shares_id && annotations.jpa("MapsId").is_none() {
            return ToOne {
                target,
                link: Link::OwnerId {
                    constrained: is_required,
                },
                referenced: None,
            };
        }

        let name = self.implicit_name(site, attribute);
        let mut key = self.key(
            target,
            join_columns(annotations),
            NamedAfter::Attribute(&name),
        );
        for stored in &mut key.columns {
            if let Selectable::Column(column) = stored {
                column.nullable &= !is_required;
            }
        }
        let not_found = annotations
            .hibernate("NotFound")
            .and_then(|it| it.constant("action"));
        ToOne {
            target,
            link: Link::ForeignKey {
                columns: key.columns,
                may_dangle: not_found == Some("IGNORE"),
            },
            referenced: key.referenced,
        }
    }

    fn inverse_to_one(
        &mut self,
        site: &Site,
        attribute: &Attribute,
        target: EntityId,
        mapped_by: &str,
    ) -> Option<ToOne> {
        let Mapping::ToOne(owning) = self.owning_side(target, mapped_by, attribute)? else {
            self.report_wrong_side(attribute, mapped_by);
            return None;
        };

        let by_own_id = Link::OwnerId { constrained: false };
        let (link, referenced) = match (owning.link, owning.referenced) {
            (Link::OwnerId { .. }, _) => (by_own_id, None),
            (_, None) => (by_own_id, Some(mapped_by.to_owned())),
            (_, Some(own_property)) => {
                let own = self.mapping_at(site.entity, &own_property)?;
                let link = Link::ForeignKey {
                    columns: own.columns().into_iter().cloned().collect(),
                    may_dangle: true,
                };
                (link, Some(mapped_by.to_owned()))
            }
        };
        Some(ToOne {
            target,
            link,
            referenced,
        })
    }

    /// The attribute at a dotted path from an entity, which may inherit it or leave it to a
    /// subclass.
    pub(super) fn attribute_at(&self, entity: EntityId, path: &str) -> Option<(Site, Attribute)> {
        let mut names = path.split('.');
        let first = names.next()?;
        let mut owners = self
            .model
            .lineage(entity)
            .chain(self.model.with_subclasses(entity));
        let (mut site, mut attribute) = owners.find_map(|owner| {
            let attribute = self
                .own_attributes(owner)
                .iter()
                .find(|it| it.name == first)?;
            Some((self.site(owner), attribute.clone()))
        })?;

        for name in names {
            let chain = self.classes.embeddable_chain(&attribute.ty);
            let members = attributes::persistent(&chain, site.access);
            site = site.inside(&attribute);
            attribute = members.into_iter().find(|it| it.name == name)?;
        }
        let attribute = site.applied_to(&attribute);
        Some((site, attribute))
    }

    /// The mapping at a path, whether its entity is annotated or in hbm.xml.
    pub(super) fn mapping_at(&mut self, entity: EntityId, path: &str) -> Option<Mapping> {
        match self.attribute_at(entity, path) {
            Some((site, attribute)) => self.mapping(&site, &attribute),
            None => self
                .model
                .property_at(entity, path)
                .map(|property| property.mapping.clone()),
        }
    }

    /// What `mappedBy` names. Reports when there is nothing.
    pub(super) fn owning_side(
        &mut self,
        target: EntityId,
        path: &str,
        inverse: &Attribute,
    ) -> Option<Mapping> {
        let mapping = self.mapping_at(target, path);
        if mapping.is_none() {
            let entity = &self.model[target].name;
            let message = format!("`{entity}` has no association `{path}` to map this by");
            let known = self
                .own_attributes(target)
                .iter()
                .map(|it| it.name.as_str());
            let fault = Diagnostic::error(&inverse.location, message).about(entity);
            self.report(fault.suggesting(path, known));
        }
        mapping
    }

    pub(super) fn report_wrong_side(&mut self, inverse: &Attribute, path: &str) {
        let name = &inverse.name;
        let message = format!("`{name}` is mapped by `{path}`, which is not its other side");
        self.error(inverse, message);
    }
}
