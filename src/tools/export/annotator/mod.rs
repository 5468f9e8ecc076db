//! The annotations that say what the model says. Every name is explicit, so that no naming strategy
//! is relied on.

mod annotation;
mod association;
mod basic;
mod collection;
mod entity;

use std::cell::RefCell;
use std::collections::BTreeSet;

pub use annotation::{Annotation, Operand};
use minijinja::Value;

use super::class_model::{Classes, Member};
use super::left_out;
use crate::base::diagnostic::{Diagnostic, Location};
use crate::model::{Difference, Filter, Identifier, Mapping, Model, Role, Table};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Target {
    Java,
    /// It has no words for Hibernate's own annotations.
    Orm,
}

pub struct Annotator<'m> {
    classes: &'m Classes<'m>,
    pub model: &'m Model,
    target: Target,
    warnings: RefCell<Vec<Diagnostic>>,
    /// The converters that are referred to, and that this version of Hibernate does not come with.
    pub converters: RefCell<BTreeSet<String>>,
}

/// As JPA quotes a name.
fn spelled(name: &Identifier) -> String {
    if name.quoted {
        format!("\"{}\"", name.text)
    } else {
        name.text.clone()
    }
}

fn hibernate(name: &str) -> Annotation {
    Annotation {
        class: format!("org.hibernate.annotations.{name}"),
        values: Vec::new(),
    }
}

fn hibernate_constant(class: &str, name: &str) -> Operand {
    Operand::Constant(
        format!("org.hibernate.annotations.{class}"),
        name.to_owned(),
    )
}

fn filters(filters: &[Filter]) -> impl Iterator<Item = Annotation> {
    filters.iter().map(|filter| {
        hibernate("Filter")
            .with("name", &filter.name)
            .with("condition", filter.condition.as_ref())
    })
}

impl<'m> Annotator<'m> {
    pub fn new(classes: &'m Classes<'m>, target: Target) -> Self {
        Self {
            classes,
            model: classes.model,
            target,
            warnings: RefCell::default(),
            converters: RefCell::default(),
        }
    }

    pub fn finish(self) -> Vec<Diagnostic> {
        self.warnings.into_inner()
    }

    fn has(&self, difference: Difference) -> bool {
        self.classes.version.has(difference)
    }

    pub fn jpa(&self, name: &str) -> Annotation {
        Annotation {
            class: format!(
                "{}.persistence.{name}",
                if self.has(Difference::JakartaPersistence) {
                    "jakarta"
                } else {
                    "javax"
                }
            ),
            values: Vec::new(),
        }
    }

    fn constant(&self, class: &str, name: &str) -> Operand {
        Operand::Constant(self.jpa(class).class, name.to_owned())
    }

    pub fn leave_out(&self, at: &Location, what: &str, owner: &str) {
        let warning = left_out(
            at,
            what,
            owner,
            if self.target == Target::Java {
                "the annotations"
            } else {
                "orm.xml"
            },
        );
        let mut warnings = self.warnings.borrow_mut();
        if warnings.last() != Some(&warning) {
            warnings.push(warning);
        }
    }

    fn table(&self, annotation: &str, table: &Table) -> Annotation {
        let (schema, catalog) = (
            table.schema.as_ref().map(spelled),
            table.catalog.as_ref().map(spelled),
        );
        self.jpa(annotation)
            .with("name", spelled(&table.name))
            .with("schema", schema)
            .with("catalog", catalog)
    }

    fn restriction(&self, sql: &str) -> Annotation {
        if self.has(Difference::SqlAnnotations) {
            hibernate("SQLRestriction").with("value", sql)
        } else {
            hibernate("Where").with("clause", sql)
        }
    }

    /// Before Hibernate 6, not every annotation may be repeated, so several go into their
    /// container.
    pub fn for_templates(&self, annotations: Vec<Annotation>) -> Vec<Value> {
        let mut groups: Vec<Vec<Annotation>> = Vec::new();
        for annotation in annotations {
            match groups.iter_mut().find(|group| {
                !self.has(Difference::RepeatableAnnotations) && group[0].class == annotation.class
            }) {
                Some(group) => group.push(annotation),
                None => groups.push(vec![annotation]),
            }
        }
        let contained = |mut group: Vec<Annotation>| match group.as_slice() {
            [first, _, ..] => {
                let class = crate::base::names::plural(&first.class)
                    .replace("JoinColumnOrFormulas", "JoinColumnsOrFormulas");
                Some(
                    Annotation {
                        class,
                        values: Vec::new(),
                    }
                    .with("value", group),
                )
            }
            _ => group.pop(),
        };
        groups
            .into_iter()
            .filter_map(contained)
            .map(Value::from_object)
            .collect()
    }

    /// A member of an embeddable is in whichever table its owner puts it.
    pub fn member(&self, member: Member<'_>, is_embedded: bool) -> Vec<Annotation> {
        let (property, entity) = (member.property, &self.model[member.owner]);
        let secondary = member
            .secondary
            .filter(|_| !is_embedded)
            .and_then(|position| entity.secondary_tables.get(position));
        let table = secondary.map(|secondary| &secondary.table);
        property.behaviour.uncarried.iter().for_each(|what| {
            self.leave_out(&property.location, &format!("`{what}`"), &property.name)
        });
        let mut annotations = match (member.role, &property.mapping) {
            (Role::Id, Mapping::Component(_)) => vec![self.jpa("EmbeddedId")],
            (Role::Id, _) => [vec![self.jpa("Id")], self.generator(member.owner)].concat(),
            (Role::Version, _) => vec![self.jpa("Version")],
            (Role::NaturalId, _) => vec![hibernate("NaturalId")],
            (Role::Plain, _) => Vec::new(),
        };
        annotations.extend(match &property.mapping {
            Mapping::Basic(basic) => self.basic(member, basic, table),
            Mapping::Component(component) => self.embedded(member, component, table),
            Mapping::ToOne(to_one) => self.to_one(member, to_one, table, is_embedded),
            Mapping::Any(any) => self.any(property, any, None),
            Mapping::Collection(collection) => self.collection(member, collection),
        });
        annotations
    }
}
