//! From an attribute to a property: which kind of mapping it has, and embeddables.

use super::Binder;
use super::annotations::Annotated;
use super::attributes::{self, Attribute, is_id};
use super::behaviour::behaviour;
use super::overrides::Site;
use crate::model::{Component, EntityId, Mapping, Property, Role};
use crate::read::java::TypeRef;
use crate::read::mapping::naming::Implicit;

/// See [`Binder::depth`].
const MAX_DEPTH: usize = 8;

const COLLECTIONS: [&str; 5] = [
    "OneToMany",
    "ManyToMany",
    "ElementCollection",
    "CollectionOfElements",
    "ManyToAny",
];

impl Binder<'_> {
    /// A class's overrides apply to what it inherits from mapped superclasses.
    pub(super) fn site(&self, id: EntityId) -> Site {
        match self.entity_class(id) {
            Some(class) => Site::new(id, class.access).overridden_by_classes(&class.chain),
            None => Site::new(id, attributes::Access::Field),
        }
    }

    /// All but the id, and but those that a parent entity has.
    pub(super) fn bind_properties(&mut self, id: EntityId) {
        let site = self.site(id);
        let inherited: Vec<&Attribute> = self
            .model
            .lineage(id)
            .skip(1)
            .flat_map(|above| self.own_attributes(above))
            .collect();

        for attribute in self.own_attributes(id) {
            let is_inherited = inherited.iter().any(|it| it.name == attribute.name);
            if is_inherited || is_id(&attribute.annotations) {
                continue;
            }
            if let Some(mut property) = self.property(&site, attribute) {
                property.secondary = self.secondary_table(&site, attribute, &property.mapping);
                self.model.entities[id.0].properties.push(property);
            }
        }
        self.model.entities[id.0].properties.shrink_to_fit();
    }

    pub(super) fn property(&mut self, site: &Site, attribute: &Attribute) -> Option<Property> {
        let role = if attribute.annotations.jpa("Version").is_some() {
            Role::Version
        } else if attribute.annotations.hibernate("NaturalId").is_some() {
            Role::NaturalId
        } else {
            Role::Plain
        };
        let mapping = self.mapping(site, attribute)?;
        Some(Property {
            role,
            behaviour: behaviour(attribute),
            ..Property::new(&attribute.name, mapping, attribute.location.clone())
        })
    }

    pub(super) fn mapping(&mut self, site: &Site, attribute: &Attribute) -> Option<Mapping> {
        if self.depth > MAX_DEPTH {
            let message = format!("`{}` is mapped through itself", attribute.name);
            self.error(attribute, message);
            return None;
        }

        self.depth += 1;
        let mapping = self.mapping_by_kind(site, &site.applied_to(attribute));
        self.depth -= 1;
        mapping
    }

    fn mapping_by_kind(&mut self, site: &Site, attribute: &Attribute) -> Option<Mapping> {
        let annotations = attribute.annotations.as_slice();
        let find = |names: &[&str]| names.iter().find_map(|name| annotations.either(name));

        if find(&["Parent"]).is_some() {
            None
        } else if let Some(association) = find(&["ManyToOne", "OneToOne"]) {
            self.bind_to_one(site, attribute, association)
        } else if let Some(plural) = find(&COLLECTIONS) {
            self.collection(site, attribute, plural)
        } else if find(&["Any"]).is_some() {
            self.any(attribute, annotations.each("JoinColumn"))
        } else if find(&["Embedded", "EmbeddedId"]).is_some() || self.is_embedded(attribute) {
            Some(self.component(site.inside(attribute), attribute, &attribute.ty))
        } else {
            Some(Mapping::Basic(self.basic_attribute(site, attribute)))
        }
    }

    /// An embeddable needs no `@Embedded`, unless the attribute stores it in one column.
    fn is_embedded(&self, attribute: &Attribute) -> bool {
        let annotations = attribute.annotations.as_slice();
        let converts = annotations.each("Convert");
        let is_one_value = converts.iter().any(|it| it.text("attributeName").is_none())
            || annotations.hibernate("Type").is_some()
            || annotations.hibernate("JdbcTypeCode").is_some();
        !is_one_value && self.is_embeddable(&attribute.ty)
    }

    pub(super) fn is_embeddable(&self, ty: &TypeRef) -> bool {
        if ty.dimensions > 0 || ty.is_primitive() {
            return false;
        }
        let class = self.classes.class(&ty.name);
        class.is_some_and(|class| class.annotations.jpa("Embeddable").is_some())
    }

    /// `site` is the one inside the embeddable.
    pub(super) fn component(&mut self, site: Site, attribute: &Attribute, ty: &TypeRef) -> Mapping {
        let chain = self.classes.embeddable_chain(ty);
        if chain.is_empty() {
            let message = format!(
                "cannot find `{}`, so the properties of `{}` are left out",
                ty.name, attribute.name
            );
            self.warn_not_on_classpath(&attribute.location, &ty.name, message);
        }

        let site = site.overridden_by_classes(&chain);
        let mut properties = Vec::new();
        for member in attributes::persistent(&chain, site.access) {
            properties.extend(self.property(&site, &member));
        }
        Mapping::Component(Component {
            class: Some(ty.name.clone()),
            inline: false,
            properties,
        })
    }

    /// What a column is called after an attribute, where nothing names it.
    pub(super) fn implicit_name(&self, site: &Site, attribute: &Attribute) -> String {
        if self.context.naming.implicit == Implicit::ComponentPath {
            site.path_to(attribute).join("_")
        } else {
            attribute.name.clone()
        }
    }
}
