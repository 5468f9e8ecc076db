//! The annotations that say what the model says. Every name is explicit, so that no naming strategy
//! is relied on.

mod annotation;
mod any;
mod association;
mod basic;
mod collection;
mod component;
mod entity;
mod id_generator;

use std::cell::RefCell;
use std::collections::BTreeSet;

pub use annotation::{Annotation, Operand};

use super::class_model::{ClassModel, Member};
use super::left_out;
use crate::base::diagnostic::{Diagnostic, Location};
use crate::base::names;
use crate::base::template::Printable;
use crate::model::{Difference, Filter, HibernateVersion, Identifier, Mapping, Model, Role, Table};

/// What the annotations will be written as.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Target {
    Java,
    /// orm.xml, which has no elements for Hibernate's own annotations.
    Orm,
}

pub struct Annotator<'m> {
    classes: &'m ClassModel<'m>,
    pub model: &'m Model,
    target: Target,
    warnings: RefCell<Vec<Diagnostic>>,
    /// The converters that are referred to, and that this version of Hibernate does not come with.
    pub converters: RefCell<BTreeSet<String>>,
}

/// As JPA quotes a name.
fn jpa_name(name: &Identifier) -> String {
    if name.quoted {
        format!("\"{}\"", name.text)
    } else {
        name.text.clone()
    }
}

pub fn jpa_package(version: HibernateVersion) -> &'static str {
    if version.has(Difference::JakartaPersistence) {
        "jakarta.persistence"
    } else {
        "javax.persistence"
    }
}

fn hibernate(name: &str) -> Annotation {
    Annotation::new(format!("org.hibernate.annotations.{name}"))
}

fn hibernate_constant(class: &str, name: &str) -> Operand {
    Operand::Constant(hibernate(class).class, name.to_owned())
}

fn on_delete_cascade() -> Annotation {
    hibernate("OnDelete").with("action", hibernate_constant("OnDeleteAction", "CASCADE"))
}

/// The annotation that holds several of one class.
fn container(repeated: Vec<Annotation>) -> Annotation {
    let class =
        names::plural(&repeated[0].class).replace("JoinColumnOrFormulas", "JoinColumnsOrFormulas");
    Annotation::new(class).with("value", repeated)
}

fn filters(filters: &[Filter]) -> impl Iterator<Item = Annotation> {
    filters.iter().map(|filter| {
        hibernate("Filter")
            .with("name", &filter.name)
            .with("condition", filter.condition.as_ref())
    })
}

impl<'m> Annotator<'m> {
    pub fn new(classes: &'m ClassModel<'m>, target: Target) -> Self {
        Self {
            classes,
            model: classes.model,
            target,
            warnings: RefCell::default(),
            converters: RefCell::default(),
        }
    }

    pub fn into_warnings(self) -> Vec<Diagnostic> {
        self.warnings.into_inner()
    }

    fn has(&self, difference: Difference) -> bool {
        self.classes.version.has(difference)
    }

    pub fn jpa(&self, name: &str) -> Annotation {
        Annotation::new(format!("{}.{name}", jpa_package(self.classes.version)))
    }

    fn constant(&self, class: &str, name: &str) -> Operand {
        Operand::Constant(self.jpa(class).class, name.to_owned())
    }

    /// Warns that something is not written.
    pub fn leave_out(&self, at: &Location, what: &str, owner: &str) {
        let output = match self.target {
            Target::Java => "the annotations",
            Target::Orm => "orm.xml",
        };
        let warning = left_out(at, what, owner, output);
        let mut warnings = self.warnings.borrow_mut();
        if warnings.last() != Some(&warning) {
            warnings.push(warning);
        }
    }

    fn table(&self, annotation: &str, table: &Table) -> Annotation {
        self.jpa(annotation)
            .with("name", jpa_name(&table.name))
            .with("schema", table.schema.as_ref().map(jpa_name))
            .with("catalog", table.catalog.as_ref().map(jpa_name))
    }

    fn restriction(&self, sql: &str) -> Annotation {
        if self.has(Difference::SqlAnnotations) {
            hibernate("SQLRestriction").with("value", sql)
        } else {
            hibernate("Where").with("clause", sql)
        }
    }

    /// Before Hibernate 6, not every annotation may be repeated, so several of one class go into
    /// their container.
    pub fn for_templates(&self, annotations: Vec<Annotation>) -> Vec<Printable<Annotation>> {
        if self.has(Difference::RepeatableAnnotations) {
            return annotations.into_iter().map(Printable::new).collect();
        }
        let mut groups: Vec<Vec<Annotation>> = Vec::new();
        for annotation in annotations {
            match groups.iter_mut().find(|it| it[0].class == annotation.class) {
                Some(group) => group.push(annotation),
                None => groups.push(vec![annotation]),
            }
        }
        let single = |mut group: Vec<Annotation>| match group.len() {
            1 => group.remove(0),
            _ => container(group),
        };
        groups.into_iter().map(single).map(Printable::new).collect()
    }

    pub fn member(&self, member: Member<'_>) -> Vec<Annotation> {
        let property = member.property;
        // A member of an embeddable is in whichever table its owner puts it.
        let table = match member.secondary {
            Some(position) if !member.is_embedded => {
                let secondary = self.model[member.owner].secondary_tables.get(position);
                secondary.map(|secondary| &secondary.table)
            }
            _ => None,
        };
        for what in &property.behaviour.unmodelled {
            self.leave_out(&property.location, &format!("`{what}`"), &property.name);
        }

        let mut annotations = match (member.role, &property.mapping) {
            (Role::Id, Mapping::Component(_)) => vec![self.jpa("EmbeddedId")],
            (Role::Id, _) => [vec![self.jpa("Id")], self.id_generator(member.owner)].concat(),
            (Role::Version, _) => vec![self.jpa("Version")],
            (Role::NaturalId, _) => vec![hibernate("NaturalId")],
            (Role::Plain, _) => Vec::new(),
        };
        annotations.extend(match &property.mapping {
            Mapping::Basic(basic) => self.basic(member, basic, table),
            Mapping::Component(component) => self.embedded(member, component, table),
            Mapping::ToOne(to_one) => self.to_one(member, to_one, table),
            Mapping::Any(any) => self.any(property, any, None),
            Mapping::Collection(collection) => self.collection(member, collection),
        });
        annotations
    }
}
