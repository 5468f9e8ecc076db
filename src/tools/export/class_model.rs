//! The Java classes that a model implies, and their members.

use indexmap::IndexMap;

use crate::base::names::{self, package_of};
use crate::base::text::simple_name;
use crate::model::{
    Behaviour, Column, Component, Element, Entity, EntityId, Enumeration, HibernateVersion, Link,
    Mapping, Meta, Model, Property, Role, Selectable, ToOne,
};

/// Meta attributes that speak of one class, and do not pass from an entity to its components.
const CLASS_ONLY_META: [&str; 5] = [
    "generated-class",
    "extends",
    "interface",
    "class-code",
    "class-description",
];

/// The model, with the classes that it needs besides those of its entities.
pub struct ClassModel<'m> {
    pub model: &'m Model,
    pub version: HibernateVersion,
    pub embeddables: IndexMap<String, Embeddable<'m>>,
    pub enums: IndexMap<&'m str, &'m Enumeration>,
}

/// A class that several components may share. The first to have a member says how that is mapped.
pub struct Embeddable<'m> {
    pub members: Vec<Member<'m>>,
    /// An id, a map's key or a collection's element, which must have `equals`.
    pub is_value: bool,
    pub is_id: bool,
    /// It only repeats the id properties of its entity.
    pub is_id_class: bool,
    pub meta: Vec<Meta>,
}

/// A property as a class has it, with inline groups opened up.
#[derive(Clone, Copy)]
pub struct Member<'m> {
    pub owner: EntityId,
    pub property: &'m Property,
    pub role: Role,
    /// The position of its table among the owner's secondary tables.
    pub secondary: Option<usize>,
    /// It is a member of an embeddable, rather than of the owner's own class.
    pub is_embedded: bool,
}

pub fn class_of(entity: &Entity) -> String {
    match &entity.class {
        Some(class) => class.clone(),
        None => names::qualified_identifier(&entity.full_name),
    }
}

/// Without those that it inherits.
pub fn entity_members(model: &Model, id: EntityId) -> Vec<Member<'_>> {
    members(id, &model[id].properties)
}

pub fn component_members(owner: EntityId, component: &Component) -> Vec<Member<'_>> {
    let mut members = members(owner, &component.properties);
    for member in &mut members {
        member.is_embedded = true;
    }
    members
}

fn members(owner: EntityId, properties: &[Property]) -> Vec<Member<'_>> {
    let mut members = Vec::new();
    for group in properties {
        for property in group.flattened() {
            members.push(Member {
                owner,
                property,
                role: group.role,
                secondary: group.secondary,
                is_embedded: false,
            });
        }
    }
    members
}

/// `own`, and then the attributes of `outer` that can be inherited and that `own` lacks.
pub fn with_inherited(own: &[Meta], outer: &[Meta]) -> Vec<Meta> {
    let is_inherited =
        |meta: &&Meta| meta.inherit && own.iter().all(|it| it.attribute != meta.attribute);
    let inherited = outer.iter().filter(is_inherited);
    own.iter().chain(inherited).cloned().collect()
}

/// What a class's meta attributes offer to the components in it.
fn passed_to_components(meta: &[Meta]) -> Vec<Meta> {
    meta.iter()
        .filter(|it| !CLASS_ONLY_META.contains(&it.attribute.as_str()))
        .cloned()
        .collect()
}

/// Whether each is a column that cannot be null.
pub fn are_not_null<'s>(all: impl IntoIterator<Item = &'s Selectable>) -> bool {
    all.into_iter()
        .all(|it| it.column().is_some_and(|column| !column.nullable))
}

/// The columns of a key with nothing but their names. Formulas are left out.
pub fn bare_columns<'s>(key: impl IntoIterator<Item = &'s Selectable>) -> Vec<Selectable> {
    key.into_iter()
        .filter_map(Selectable::column)
        .map(|column| Selectable::Column(Column::named(column.name.clone())))
        .collect()
}

/// The same key, with columns that Hibernate neither inserts nor updates.
pub fn read_only(mut key: Vec<Selectable>) -> Vec<Selectable> {
    for column in key.iter_mut().filter_map(Selectable::column_mut) {
        column.insertable = false;
        column.updatable = false;
    }
    key
}

/// Where a mapping is found.
#[derive(Clone, Copy)]
struct Context<'m, 'a> {
    owner: EntityId,
    property: &'m Property,
    outer_meta: &'a [Meta],
    is_in_id: bool,
}

impl<'m> ClassModel<'m> {
    pub fn of(model: &'m Model, version: HibernateVersion) -> Self {
        let mut classes = Self {
            model,
            version,
            embeddables: IndexMap::new(),
            enums: IndexMap::new(),
        };
        for owner in model.ids() {
            let outer_meta = &passed_to_components(&model[owner].meta);
            for property in &model[owner].properties {
                let context = Context {
                    owner,
                    property,
                    outer_meta,
                    is_in_id: property.role == Role::Id,
                };
                classes.collect(&property.mapping, context);
            }
        }
        classes
    }

    fn collect(&mut self, mapping: &'m Mapping, context: Context<'m, '_>) {
        match mapping {
            Mapping::Basic(basic) => {
                if let Some(enumeration) = basic.ty.enumeration() {
                    self.enums.insert(&enumeration.class, enumeration);
                }
            }
            Mapping::Collection(collection) => {
                let context = Context {
                    is_in_id: false,
                    ..context
                };
                if let Some(index) = &collection.index {
                    self.collect(index, context);
                }
                if let Element::Stored(element) = &collection.element {
                    self.collect(element, context);
                }
            }
            Mapping::Component(component) => self.collect_component(component, context),
            Mapping::ToOne(_) | Mapping::Any(_) => {}
        }
    }

    fn collect_component(&mut self, component: &'m Component, context: Context<'m, '_>) {
        let Context {
            owner, property, ..
        } = context;
        let meta = with_inherited(&property.meta, context.outer_meta);
        let outer_meta = &passed_to_components(&meta);
        let is_value = context.is_in_id || matches!(property.mapping, Mapping::Collection(_));

        if let Some(class) = self.component_class(owner, property, component) {
            let embeddable = self.embeddables.entry(class).or_insert(Embeddable {
                members: Vec::new(),
                is_value: false,
                is_id: false,
                is_id_class: component.inline,
                meta,
            });
            embeddable.is_value |= is_value;
            embeddable.is_id |= context.is_in_id;
            for member in component_members(owner, component) {
                let is_same = |known: &Member<'_>| known.property.name == member.property.name;
                if !embeddable.members.iter().any(is_same) {
                    embeddable.members.push(member);
                }
            }
        }

        for property in &component.properties {
            let context = Context {
                property,
                outer_meta,
                ..context
            };
            self.collect(&property.mapping, context);
            // A value is compared by its parts, so they need `equals` too.
            if let Mapping::Component(inner) = &property.mapping
                && let Some(class) = self.component_class(owner, property, inner)
                && let Some(inner) = self.embeddables.get_mut(&class)
            {
                inner.is_value |= is_value;
            }
        }
    }

    /// `None` for a group of the owner's own properties, and for a map of them. A class that the
    /// mapping does not name is named after its property.
    pub fn component_class(
        &self,
        owner: EntityId,
        property: &Property,
        component: &Component,
    ) -> Option<String> {
        if component.class.is_some() {
            return component.class.clone();
        }
        if component.inline || property.behaviour.java.name.as_deref() == Some("java.util.Map") {
            return None;
        }
        let owner = class_of(&self.model[owner]);
        let name = simple_name(&owner).to_owned() + &names::capitalised(&property.name);
        Some(names::in_package(package_of(&owner), &name))
    }

    /// Hibernate takes both ends of a one-to-one over id columns to have the very same id, which
    /// fails if the classes of their ids differ. Each end is then a read-only many-to-one.
    pub fn as_many_to_one(&self, owner: EntityId, property: &Property) -> Option<Property> {
        let Mapping::ToOne(to_one) = &property.mapping else {
            return None;
        };
        if !property.behaviour.is_one_to_one {
            return None;
        }
        let is_inverse = to_one
            .referenced
            .as_deref()
            .and_then(|path| self.model.property_at(to_one.target, path))
            .is_some_and(|other_end| self.has_other_id_class(to_one.target, other_end));
        if !is_inverse && !self.has_other_id_class(owner, property) {
            return None;
        }

        let mapping = Mapping::ToOne(ToOne {
            link: Link::ForeignKey {
                columns: read_only(bare_columns(self.model.key_columns(owner))),
                may_dangle: is_inverse,
            },
            referenced: None,
            ..*to_one
        });
        Some(Property {
            mapping,
            behaviour: Behaviour {
                is_one_to_one: false,
                ..property.behaviour.clone()
            },
            ..property.clone()
        })
    }

    /// Whether an association lies over its owner's id columns, and leads to another class of id.
    fn has_other_id_class(&self, owner: EntityId, property: &Property) -> bool {
        let names = |columns: Vec<&Selectable>| -> Vec<String> {
            columns.iter().map(ToString::to_string).collect()
        };
        let Some(target) = property.mapping.target() else {
            return false;
        };
        names(property.mapping.columns()) == names(self.model.key_columns(owner))
            && self.id_type(target) != self.id_type(owner)
    }
}
