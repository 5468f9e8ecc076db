//! Where an attribute stands: in which entity, under which embeddables, and with which overrides
//! from above.

use super::annotations::Annotated;
use super::managed::Attribute;
use crate::model::EntityId;
use crate::read::java::{Annotation, Literal};

#[derive(Clone)]
pub struct Site {
    pub entity: EntityId,
    /// The names of the embeddables, and of any collection, on the way to the attribute.
    pub path: Vec<String>,
    pub uses_getters: bool,
    /// `@AttributeOverride`, `@AssociationOverride` and `@Convert` by the path from here. The
    /// outermost come first.
    overrides: Vec<(String, Annotation)>,
}

impl Site {
    pub fn new(entity: EntityId, uses_getters: bool) -> Self {
        Self {
            entity,
            path: Vec::new(),
            uses_getters,
            overrides: Vec::new(),
        }
    }

    /// Takes on the overrides among some annotations, below those that are already in force.
    pub fn overridden_by(mut self, annotations: &[Annotation]) -> Self {
        for (kind, key) in [
            ("AttributeOverride", "name"),
            ("AssociationOverride", "name"),
            ("Convert", "attributeName"),
        ] {
            self.overrides.extend(
                annotations
                    .each(kind)
                    .into_iter()
                    .filter_map(|one| Some((one.text(key)?.to_owned(), one.clone()))),
            );
        }
        self
    }

    /// The site of an embeddable's or a collection's own attributes.
    pub fn inside(&self, attribute: &Attribute) -> Self {
        let inner = self
            .below(&attribute.name, false)
            .overridden_by(&attribute.annotations);
        Self {
            path: [self.path.as_slice(), std::slice::from_ref(&attribute.name)].concat(),
            ..inner
        }
    }

    /// With the overrides whose path starts with `name`, and perhaps those that start with no name
    /// of its kind.
    pub fn below(&self, name: &str, keeps_others: bool) -> Self {
        let shortened = |(path, one): &(String, Annotation)| {
            let rest = path
                .strip_prefix(name)
                .and_then(|rest| rest.strip_prefix('.'));
            Some((
                rest.or(keeps_others.then_some(path))?.to_owned(),
                one.clone(),
            ))
        };
        Self {
            overrides: self.overrides.iter().filter_map(shortened).collect(),
            path: self.path.clone(),
            ..*self
        }
    }

    /// The attribute as its overrides make it.
    pub fn applied_to(&self, attribute: &Attribute) -> Attribute {
        let mut attribute = attribute.clone();
        let nested = |one: &Annotation, key: &str| {
            one.list(key)
                .iter()
                .filter_map(|it| {
                    if let Literal::Annotation(it) = it {
                        Some((**it).clone())
                    } else {
                        None
                    }
                })
                .collect()
        };
        for (_, one) in self
            .overrides
            .iter()
            .rev()
            .filter(|(path, _)| *path == attribute.name)
        {
            let replacements: Vec<Annotation> = match one.name.as_str() {
                "Convert" => vec![Annotation {
                    values: one
                        .values
                        .iter()
                        .filter(|(key, _)| key != "attributeName")
                        .cloned()
                        .collect(),
                    ..one.clone()
                }],
                _ => ["column", "joinColumns", "joinTable"]
                    .iter()
                    .flat_map(|key| -> Vec<Annotation> { nested(one, key) })
                    .collect(),
            };
            attribute.annotations.retain(|own| {
                replacements
                    .iter()
                    .all(|new| own.name.trim_end_matches('s') != new.name)
            });
            attribute.annotations.extend(replacements);
        }
        attribute
    }
}
