//! Faults that show only once the whole model is bound.

use crate::base::diagnostic::{Diagnostic, Location};
use crate::base::text::counted;
use crate::model::{Element, EntityId, Filter, Inheritance, Link, Mapping, Model, Property};

/// How deep keys may be made of other entities' keys.
const MAX_KEY_DEPTH: usize = 16;

pub fn check(model: &Model) -> Vec<Diagnostic> {
    let mut checker = Checker {
        model,
        faults: Vec::new(),
    };
    for id in model.ids() {
        checker.entity(id);
    }
    checker.faults
}

/// Removes each property whose key is defined through itself, so that following keys always comes
/// to an end.
pub fn break_key_cycles(model: &mut Model) -> Vec<Diagnostic> {
    let mut faults = Vec::new();
    for id in model.ids() {
        while let Some(position) = model[id]
            .properties
            .iter()
            .position(|p| is_endless(model, &p.mapping, 0))
        {
            let property = model.entities[id.0].properties.remove(position);
            let message = format!("the key of `{}` is defined through itself", property.name);
            faults.push(Diagnostic::error(&property.location, message).about(&property.name));
        }
    }
    faults
}

fn is_endless(model: &Model, mapping: &Mapping, depth: usize) -> bool {
    match mapping {
        Mapping::ToOne(_) if depth > MAX_KEY_DEPTH => true,
        Mapping::ToOne(to_one) if matches!(to_one.link, Link::ForeignKey { .. }) => model
            .referenced(to_one.target, to_one.referenced.as_deref())
            .into_iter()
            .any(|key| is_endless(model, &key.mapping, depth + 1)),
        Mapping::Component(component) => component
            .properties
            .iter()
            .any(|p| is_endless(model, &p.mapping, depth)),
        _ => false,
    }
}

struct Checker<'m> {
    model: &'m Model,
    faults: Vec<Diagnostic>,
}

impl Checker<'_> {
    fn entity(&mut self, id: EntityId) {
        let entity = &self.model[id];
        let mut fault = |message: String| {
            let fault = Diagnostic::error(&entity.location, message);
            self.faults.push(fault.about(&entity.name))
        };
        match &entity.inheritance {
            Inheritance::Root if entity.declared_id().is_none() => {
                fault(format!("`{}` has no id", entity.name))
            }
            Inheritance::SingleTable if self.model[self.model.root(id)].discriminator.is_none() => {
                fault(format!(
                    "`{}` shares its parent's table, which has no discriminator",
                    entity.name
                ));
            }
            Inheritance::Joined { key } => self.key(key.len(), id, None, &entity.location),
            _ => {}
        }
        for secondary in &entity.secondary_tables {
            self.key(secondary.key.len(), id, None, &entity.location);
        }
        self.filters(&entity.filters);
        self.properties(&entity.properties, id);
    }

    fn properties(&mut self, properties: &[Property], owner: EntityId) {
        for (position, property) in properties.iter().enumerate() {
            if let Some(first) = properties[..position]
                .iter()
                .find(|earlier| earlier.name == property.name)
            {
                let message = format!(
                    "`{}` is mapped twice, here and at {}",
                    property.name, first.location
                );
                let fault = Diagnostic::error(&property.location, message);
                self.faults.push(fault.about(&property.name));
            }
            self.mapping(&property.mapping, owner, &property.location);
        }
    }

    fn mapping(&mut self, mapping: &Mapping, owner: EntityId, at: &Location) {
        match mapping {
            Mapping::Basic(_) | Mapping::Any(_) => {}
            Mapping::Component(component) => self.properties(&component.properties, owner),
            Mapping::ToOne(to_one) => {
                let width = match &to_one.link {
                    Link::ForeignKey { columns, .. } => columns.len(),
                    Link::OwnerId { .. } => self.model.key_columns(owner).len(),
                };
                self.key(width, to_one.target, to_one.referenced.as_deref(), at);
            }
            Mapping::Collection(collection) => {
                self.key(
                    collection.key.len(),
                    owner,
                    collection.referenced.as_deref(),
                    at,
                );
                self.filters(&collection.filters);
                if let Some(index) = &collection.index {
                    self.mapping(index, owner, at);
                }
                if let Element::Stored(element) = &collection.element {
                    self.mapping(element, owner, at);
                }
            }
        }
    }

    /// A key must have as many columns as what it points at.
    fn key(&mut self, width: usize, target: EntityId, referenced: Option<&str>, at: &Location) {
        let name = &self.model[target].name;
        let properties = self.model.referenced(target, referenced);
        let referenced_width: usize = properties
            .iter()
            .map(|property| property.mapping.columns().len())
            .sum();
        match (properties.first(), referenced) {
            (Some(property), _) if referenced_width != width => {
                let message = format!(
                    "this key has {}, but `{name}.{}` has {referenced_width}",
                    counted(width, "column", "columns"),
                    property.name
                );
                let fault = Diagnostic::error(at, message);
                self.faults.push(fault.about(&property.name));
            }
            (None, Some(path)) => {
                let known = self
                    .model
                    .properties(target)
                    .map(|(_, property)| property.name.as_str());
                let message = format!("`{name}` has no property `{path}` to refer to");
                let fault = Diagnostic::error(at, message).about(name);
                self.faults.push(fault.suggesting(path, known));
            }
            _ => {}
        }
    }

    fn filters(&mut self, filters: &[Filter]) {
        let defined = || {
            self.model
                .filters
                .iter()
                .map(|definition| definition.name.as_str())
        };
        for filter in filters {
            if defined().any(|name| name == filter.name) {
                continue;
            }
            let message = format!("no filter `{}` is defined", filter.name);
            let warning = Diagnostic::warning(&filter.location, message).about(&filter.name);
            self.faults
                .push(warning.suggesting(&filter.name, defined()));
        }
    }
}
