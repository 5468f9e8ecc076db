//! Which fields or getters of a class are persistent.

use super::annotations::Annotated;
use super::managed::Chain;
use crate::base::diagnostic::Location;
use crate::read::java::{Annotation, Class, ClassKind, Member, TypeRef};

/// A persistent field or property, with its type as the entity's own type arguments make it.
#[derive(Clone)]
pub struct Attribute {
    pub name: String,
    pub ty: TypeRef,
    pub annotations: Vec<Annotation>,
    pub location: Location,
}

/// JPA's access type: whether the fields or the getters are mapped.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    Field,
    Property,
}

impl Access {
    fn of_member(member: &Member) -> Self {
        if member.is_getter {
            Self::Property
        } else {
            Self::Field
        }
    }

    /// As the place of a class's `@Id` tells it. A field wins over a getter.
    pub fn of_id(class: &Class) -> Option<Self> {
        let ids = class.members.iter().filter(|it| is_id(&it.annotations));
        ids.min_by_key(|member| member.is_getter)
            .map(Self::of_member)
    }

    fn declared(annotations: &[Annotation]) -> Option<Self> {
        match annotations.jpa("Access")?.constant("value")? {
            "PROPERTY" => Some(Self::Property),
            _ => Some(Self::Field),
        }
    }
}

pub fn is_id(annotations: &[Annotation]) -> bool {
    annotations.jpa("Id").is_some() || annotations.jpa("EmbeddedId").is_some()
}

/// An attribute that a subclass declares again takes the place of the inherited one.
pub fn persistent(chain: &Chain, default_access: Access) -> Vec<Attribute> {
    let mut attributes: Vec<Attribute> = Vec::new();
    for (class, variables) in chain {
        let access = match class.kind {
            ClassKind::Record => Access::Field,
            _ => Access::declared(&class.annotations).unwrap_or(default_access),
        };
        for member in &class.members {
            if !is_persistent(member, class, access) {
                continue;
            }
            let attribute = Attribute {
                name: member.name.clone(),
                ty: member.ty.substituted(variables),
                annotations: member.annotations.clone(),
                location: member.location.clone(),
            };
            match attributes
                .iter_mut()
                .find(|known| known.name == member.name)
            {
                Some(known) if attribute.annotations.is_empty() => known.ty = attribute.ty,
                Some(known) => *known = attribute,
                None => attributes.push(attribute),
            }
        }
    }
    attributes
}

fn is_transient(member: &Member) -> bool {
    member.is_static || member.is_transient || member.annotations.jpa("Transient").is_some()
}

/// A member's own `@Access` wins over its class's, and over the field or getter of the same name.
fn is_persistent(member: &Member, class: &Class, access: Access) -> bool {
    if is_transient(member) {
        return false;
    }

    let has_own_access = |member: &Member| Access::declared(&member.annotations).is_some();
    let wins_over_it = |other: &Member| {
        other.name == member.name
            && other.is_getter != member.is_getter
            && has_own_access(other)
            && !is_transient(other)
    };
    let is_only_in_orm_xml = member.ty.name.is_empty();
    has_own_access(member)
        || is_only_in_orm_xml
        || Access::of_member(member) == access && !class.members.iter().any(wins_over_it)
}
