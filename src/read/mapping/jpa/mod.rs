//! JPA's annotations and Hibernate's. orm.xml is turned into annotations first, so one binder
//! serves both.
//!
//! An annotation is read by the module of what it describes:
//!
//! | It describes | Module | Such as |
//! | --- | --- | --- |
//! | which classes are mapped | `scanning`, `managed` | `@EntityScan`, `@MappedSuperclass` |
//! | an entity | `entity`, `inheritance` | `@Immutable`, `@DiscriminatorColumn` |
//! | its tables | `tables` | `@Table`, `@SecondaryTable` |
//! | its id | `id`, `id_generator` | `@IdClass`, `@GeneratedValue` |
//! | which members are persistent | `attributes` | `@Transient`, `@Access` |
//! | the kind of a property | `property` | `@Version`, `@Embedded` |
//! | a value's column and type | `basic`, `value_type` | `@Formula`, `@Enumerated` |
//! | an association | `association`, `join_columns`, `join_table` | `@ManyToOne`, `@JoinColumn` |
//! | a collection | `collection`, `collection_order` | `@OneToMany`, `@MapKey`, `@OrderBy` |
//! | which rows are seen | `restrictions` | `@SQLRestriction`, `@SoftDelete` |
//! | another member's mapping | `overrides` | `@AttributeOverride` |
//! | loading and saving | `behaviour` | `@Cascade`, `@BatchSize` |
//! | the whole unit | `globals` | `@NamedQuery`, `@FilterDef` |
//!
//! [`Annotated`](annotations::Annotated) finds an annotation by name. A name or SQL that may be a
//! Java constant is read with [`Binder::text`].

mod annotations;
mod any;
mod association;
mod attributes;
mod basic;
mod behaviour;
mod collection;
mod collection_order;
mod entity;
mod globals;
mod id;
mod id_generator;
mod inheritance;
mod join_columns;
mod join_table;
mod managed;
mod orm_xml;
mod overrides;
mod property;
mod restrictions;
mod scanning;
mod tables;
mod value_type;

use std::collections::{HashMap, HashSet};

use attributes::Attribute;
use managed::EntityClass;
pub use managed::ManagedClasses;

use super::Context;
use crate::base::diagnostic::{Diagnostic, Location};
use crate::model::{EntityId, Model};
use crate::read::java::{Annotation, Literal};

/// What to do about a class or a constant that cannot be found.
const CLASSPATH_HELP: &str = "name its folder or jar with --classpath";

/// Ids are bound before all else, as the default name of every key is made from one.
pub fn bind(
    context: Context<'_>,
    classes: &ManagedClasses<'_>,
    model: &mut Model,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let first_id = model.entities.len();
    let ids = || (first_id..first_id + classes.entities.len()).map(EntityId);
    let attributes: Vec<_> = classes
        .entities
        .iter()
        .map(|entity| attributes::persistent(&entity.chain, entity.access))
        .collect();
    let mut binder = Binder {
        context,
        classes,
        first_id,
        attributes: &attributes,
        model,
        diagnostics,
        with_key: HashSet::new(),
        unconvertible: HashSet::new(),
        typedefs: HashMap::new(),
        depth: 0,
    };

    binder.define_types(&classes.globals);
    for (id, class) in ids().zip(&classes.entities) {
        binder.add_entity(id, class);
    }
    for id in ids() {
        binder.bind_key(id);
    }
    for id in ids() {
        binder.bind_secondary_tables(id);
        binder.bind_properties(id);
    }
    for id in ids() {
        binder.model.entities[id.0].generator = binder.id_generator(id);
    }
    binder.bind_globals();
}

struct Binder<'a> {
    context: Context<'a>,
    classes: &'a ManagedClasses<'a>,
    /// That of the first annotated entity. Those before it are from hbm.xml.
    first_id: usize,
    /// Those that each annotated entity declares, in its own class or in mapped superclasses.
    attributes: &'a [Vec<Attribute>],
    model: &'a mut Model,
    diagnostics: &'a mut Vec<Diagnostic>,
    /// The entities whose keys are bound, or being bound.
    with_key: HashSet<EntityId>,
    /// The converters and user types that have been warned of.
    unconvertible: HashSet<String>,
    /// The classes of `@TypeDef`s, by name.
    typedefs: HashMap<String, String>,
    /// Of embeddables within each other, and of sides that are each mapped by the other.
    depth: usize,
}

impl<'a> Binder<'a> {
    /// None for an entity of hbm.xml.
    fn entity_class(&self, id: EntityId) -> Option<&'a EntityClass> {
        self.classes.entities.get(id.0.checked_sub(self.first_id)?)
    }

    fn own_attributes(&self, id: EntityId) -> &'a [Attribute] {
        id.0.checked_sub(self.first_id)
            .and_then(|position| self.attributes.get(position))
            .map_or(&[], Vec::as_slice)
    }

    /// An attribute may be bound more than once, from either side of an association, and is
    /// reported once.
    fn report(&mut self, diagnostic: Diagnostic) {
        if !self.diagnostics.contains(&diagnostic) {
            self.diagnostics.push(diagnostic);
        }
    }

    fn error(&mut self, attribute: &Attribute, message: String) {
        self.report(Diagnostic::error(&attribute.location, message).about(&attribute.name));
    }

    fn warn_not_on_classpath(&mut self, at: &Location, name: &str, message: String) {
        let warning = Diagnostic::warning(at, message).about(name);
        self.report(warning.with_help(CLASSPATH_HELP));
    }

    /// A name or some SQL from an annotation. Warns of a constant whose value is not known.
    fn text<'t>(&mut self, annotation: Option<&'t Annotation>, name: &str) -> Option<&'t str> {
        let annotation = annotation?;
        if let Some(Literal::Name(constant)) = annotation.value(name) {
            let message = format!(
                "cannot tell the value of `{constant}`, so `{name}` is left at its default"
            );
            self.warn_not_on_classpath(&annotation.location, constant, message);
        }
        annotation.text(name)
    }
}
