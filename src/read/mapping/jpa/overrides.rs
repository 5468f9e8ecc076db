//! Where an attribute stands: in which entity, under which embeddables, and with which overrides
//! from above.

use super::annotations::Annotated;
use super::attributes::{Access, Attribute};
use super::managed::Chain;
use crate::model::EntityId;
use crate::read::java::Annotation;

/// Each annotation that overrides, and its value that names the attribute.
const OVERRIDES: [(&str, &str); 3] = [
    ("AttributeOverride", "name"),
    ("AssociationOverride", "name"),
    ("Convert", "attributeName"),
];

#[derive(Clone)]
pub struct Site {
    pub entity: EntityId,
    /// The names of the embeddables, and of any collection, on the way to the attribute.
    pub path: Vec<String>,
    pub access: Access,
    /// By the dotted path from here to their attribute. The outermost come first.
    overrides: Vec<(String, Annotation)>,
}

impl Site {
    pub fn new(entity: EntityId, access: Access) -> Self {
        Self {
            entity,
            path: Vec::new(),
            access,
            overrides: Vec::new(),
        }
    }

    pub fn path_to(&self, attribute: &Attribute) -> Vec<String> {
        let mut path = self.path.clone();
        path.push(attribute.name.clone());
        path
    }

    /// A subclass's overrides win over those of its superclasses.
    pub fn overridden_by_classes(mut self, chain: &Chain) -> Self {
        for (class, _) in chain.iter().rev() {
            self.add_overrides(&class.annotations);
        }
        self
    }

    /// Those that are already in force win over these.
    fn add_overrides(&mut self, annotations: &[Annotation]) {
        for (kind, key) in OVERRIDES {
            for annotation in annotations.each(kind) {
                if let Some(path) = annotation.text(key) {
                    self.overrides.push((path.to_owned(), annotation.clone()));
                }
            }
        }
    }

    /// The site of an embeddable's or a collection's own attributes.
    pub fn inside(&self, attribute: &Attribute) -> Self {
        let mut inner = self.below(&attribute.name);
        inner.path = self.path_to(attribute);
        inner.add_overrides(&attribute.annotations);
        inner
    }

    /// With only the overrides whose path starts with `name`, and without that start.
    pub fn below(&self, name: &str) -> Self {
        let shortened = |(path, annotation): &(String, Annotation)| {
            Some((path_below(path, name)?.to_owned(), annotation.clone()))
        };
        Self {
            overrides: self.overrides.iter().filter_map(shortened).collect(),
            path: self.path.clone(),
            ..*self
        }
    }

    /// For a start that a path may leave out, such as the `value` of a map.
    pub fn without_prefix(mut self, name: &str) -> Self {
        for (path, _) in &mut self.overrides {
            if let Some(rest) = path_below(path, name) {
                *path = rest.to_owned();
            }
        }
        self
    }

    /// The attribute as its overrides make it.
    pub fn applied_to(&self, attribute: &Attribute) -> Attribute {
        let mut attribute = attribute.clone();
        for (path, annotation) in self.overrides.iter().rev() {
            if *path != attribute.name {
                continue;
            }
            let replacements = replacements(annotation);
            // A `@JoinColumn` also replaces `@JoinColumns`.
            attribute.annotations.retain(|own| {
                let singular = own.name.trim_end_matches('s');
                replacements.iter().all(|new| new.name != singular)
            });
            attribute.annotations.extend(replacements);
        }
        attribute
    }
}

fn path_below<'p>(path: &'p str, name: &str) -> Option<&'p str> {
    path.strip_prefix(name)?.strip_prefix('.')
}

/// The annotations that an override puts on its attribute.
fn replacements(annotation: &Annotation) -> Vec<Annotation> {
    if annotation.name == "Convert" {
        let mut convert = annotation.clone();
        convert.values.retain(|(key, _)| key != "attributeName");
        return vec![convert];
    }
    ["column", "joinColumns", "joinTable"]
        .iter()
        .flat_map(|key| annotation.nested(key))
        .cloned()
        .collect()
}
