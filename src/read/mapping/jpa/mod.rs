//! JPA's annotations and Hibernate's. Ids are bound before all else, as the default name of every
//! key is made from one.

mod annotations;
mod association;
mod basic;
mod behaviour;
mod collection;
mod entity;
mod id;
mod managed;
mod orm_xml;
mod overrides;

use std::collections::{HashMap, HashSet};

use annotations::Annotated;
pub use managed::Catalog;
use managed::{Attribute, Declared};

use super::Context;
use crate::base::diagnostic::{Diagnostic, Location};
use crate::model::{EntityId, FilterDefinition, Model, NamedQuery};
use crate::read::java::{Annotation, Literal};

pub fn bind(
    context: Context<'_>,
    catalog: &Catalog<'_>,
    model: &mut Model,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let first = model.entities.len();
    let attributes: Vec<_> = catalog
        .entities
        .iter()
        .map(|declared| managed::attributes(&declared.chain, declared.uses_getters))
        .collect();
    let mut binder = Binder {
        context,
        catalog,
        first,
        attributes: &attributes,
        model,
        diagnostics,
        keyed: HashSet::new(),
        unconvertible: HashSet::new(),
        typedefs: HashMap::new(),
        depth: 0,
    };
    binder.define_types(&catalog.globals);
    let ids = || (first..first + catalog.entities.len()).map(EntityId);
    ids()
        .zip(&catalog.entities)
        .for_each(|(id, declared)| binder.declare(id, declared));
    ids().for_each(|id| binder.bind_key(id));
    ids().for_each(|id| binder.bind_properties(id));
    ids().for_each(|id| binder.model.entities[id.0].generator = binder.generator(id));
    let mut seen = HashSet::new();
    let classes = catalog
        .entities
        .iter()
        .flat_map(|declared| &declared.chain)
        .filter(|(class, _)| seen.insert(&class.name));
    classes.for_each(|(class, _)| binder.bind_globals(&class.annotations));
    binder.bind_globals(&catalog.globals);
}

struct Binder<'a> {
    context: Context<'a>,
    catalog: &'a Catalog<'a>,
    /// The id of the catalog's first entity.
    first: usize,
    /// Those that each of the catalog's entities declares, in its own class or in mapped
    /// superclasses.
    attributes: &'a [Vec<Attribute>],
    model: &'a mut Model,
    diagnostics: &'a mut Vec<Diagnostic>,
    /// The entities whose keys are bound, or being bound.
    keyed: HashSet<EntityId>,
    /// The converters and user types that have been warned of.
    unconvertible: HashSet<String>,
    /// The classes of `@TypeDef`s, by name.
    typedefs: HashMap<String, String>,
    /// Of embeddables within each other, and of sides that are each mapped by the other.
    depth: usize,
}

impl<'a> Binder<'a> {
    /// None for an entity of hbm.xml.
    fn declared(&self, id: EntityId) -> Option<&'a Declared> {
        self.catalog.entities.get(id.0.checked_sub(self.first)?)
    }

    fn own_attributes(&self, id: EntityId) -> &'a [Attribute] {
        id.0.checked_sub(self.first)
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

    fn error(&mut self, at: &Location, message: String) {
        self.report(Diagnostic::error(at, message));
    }

    /// A name or some SQL from an annotation. One that is a constant whose value is not at hand is
    /// warned of.
    fn text<'t>(&mut self, annotation: Option<&'t Annotation>, name: &str) -> Option<&'t str> {
        if let Some(Literal::Name(constant)) = annotation?.value(name) {
            let warning = Diagnostic::warning(
                &annotation?.location,
                format!(
                    "cannot tell the value of `{constant}`, so `{name}` is left at its default"
                ),
            );
            self.report(warning.with_help("name its folder or jar with --classpath"));
        }
        annotation?.text(name)
    }

    fn define_types(&mut self, annotations: &[Annotation]) {
        let definition = |it: &Annotation| {
            Some((
                it.text("name")?.to_owned(),
                it.text("typeClass")?.to_owned(),
            ))
        };
        self.typedefs.extend(
            annotations
                .each("TypeDef")
                .into_iter()
                .filter_map(definition),
        );
    }

    fn bind_globals(&mut self, annotations: &[Annotation]) {
        for (kind, native) in [("NamedQuery", false), ("NamedNativeQuery", true)] {
            for query in annotations.each(kind) {
                let Some((name, text)) = self
                    .text(Some(query), "name")
                    .zip(self.text(Some(query), "query"))
                else {
                    continue;
                };
                // A later one, such as orm.xml's, takes the place of an earlier one.
                self.model.queries.retain(|known| known.name != name);
                self.model.queries.push(NamedQuery {
                    name: name.to_owned(),
                    text: text.trim().to_owned(),
                    native,
                    location: query.location.clone(),
                });
            }
        }
        let definition = |filter: &Annotation| {
            let parameter = |parameter: &Annotation| {
                Some((
                    parameter.text("name")?.to_owned(),
                    parameter.text("type")?.to_owned(),
                ))
            };
            let (condition, parameters) = (
                filter.text("defaultCondition").map(str::to_owned),
                filter.nested("parameters").filter_map(parameter).collect(),
            );
            Some(FilterDefinition {
                name: filter.text("name")?.to_owned(),
                condition,
                parameters,
            })
        };
        self.model.filters.extend(
            annotations
                .each("FilterDef")
                .into_iter()
                .filter_map(definition),
        );
    }
}
