//! What could stand where the resolver meets the cursor.

use super::Resolver;
use super::function::CAST_TYPES;
use super::operand::Operand;
use crate::compile::hql::completion::{Candidate, Category};
use crate::compile::hql::functions;
use crate::compile::sql::JoinKind;
use crate::model::{EntityId, Mapping, Property, Type};

impl<'m> Resolver<'m, '_> {
    fn describe(&self, operand: &Operand<'m>) -> String {
        match operand {
            Operand::Entity(instance) => self.model[instance.entity].name.clone(),
            Operand::Attribute(attribute) => self.model.type_label(attribute.mapping),
            Operand::Value(value) => value.ty.java_name().to_owned(),
            _ => String::new(),
        }
    }

    fn candidate(&self, property: &Property, only_in: Option<EntityId>) -> Candidate {
        let label = self.model.type_label(&property.mapping);
        let detail = only_in.map_or(label.clone(), |subclass| {
            format!("{label} ({})", self.model[subclass].name)
        });
        let is_association = matches!(property.mapping, Mapping::ToOne(_) | Mapping::Collection(_));
        Candidate::new(
            &property.name,
            detail,
            if is_association {
                Category::Association
            } else {
                Category::Property
            },
        )
    }

    fn properties_of(&self, entity: EntityId) -> Vec<Candidate> {
        let own = self
            .model
            .properties(entity)
            .map(|(_, property)| (None, property));
        let all = own.chain(
            self.model
                .subclass_properties(entity)
                .map(|(subclass, property)| (Some(subclass), property)),
        );
        all.flat_map(|(only_in, property)| {
            property
                .flattened()
                .into_iter()
                .map(move |member| self.candidate(member, only_in))
        })
        .collect()
    }

    fn aliases(&self) -> Vec<Candidate> {
        let bindings = self
            .scopes()
            .flat_map(|scope| &scope.bindings)
            .map(|binding| (&binding.alias, &binding.value));
        let all = bindings.chain(
            self.scope
                .items
                .iter()
                .map(|(alias, operand)| (alias, operand)),
        );
        all.filter_map(|(alias, operand)| {
            Some(Candidate::new(
                alias.as_deref()?,
                self.describe(operand),
                Category::Alias,
            ))
        })
        .collect()
    }

    /// Aliases, and the properties of roots that have none.
    pub(super) fn names_in_scope(&self) -> Vec<Candidate> {
        let mut names = self.aliases();
        for binding in self
            .scopes()
            .flat_map(|scope| &scope.bindings)
            .filter(|binding| binding.alias.is_none())
        {
            if let (Operand::Entity(instance), true) = (&binding.value, binding.is_root) {
                names.extend(self.properties_of(instance.entity));
            }
        }
        names
    }

    pub(super) fn offer_scope(&mut self) -> Operand<'m> {
        self.offers = self.names_in_scope();
        let function = |(name, parameters)| {
            Candidate::new(name, format!("({parameters})"), Category::Function)
        };
        self.offers.extend(functions::signatures().map(function));
        // Classes to compare `type()` with.
        let instances = self
            .scope
            .bindings
            .iter()
            .filter_map(|binding| match binding.value {
                Operand::Entity(instance) if !self.model[instance.entity].children.is_empty() => {
                    Some(instance.entity)
                }
                _ => None,
            });
        let classes: Vec<Candidate> = instances
            .flat_map(|entity| self.model.family(entity))
            .map(|id| self.entity_candidate(id))
            .collect();
        self.offers.extend(classes);
        Operand::Invalid
    }

    pub(super) fn offer_members(&mut self, owner: &Operand<'m>) -> Operand<'m> {
        let entity = match owner {
            Operand::Entity(instance) => Some(instance.entity),
            Operand::Reference(entity, _) => Some(*entity),
            Operand::Attribute(attribute) if matches!(attribute.mapping, Mapping::ToOne(_)) => {
                attribute.mapping.target()
            }
            _ => None,
        };
        self.offers = match (entity, owner) {
            (Some(entity), _) => self.properties_of(entity),
            (_, Operand::Tuple(members)) => members
                .iter()
                .map(|(name, member)| {
                    Candidate::new(name, self.describe(member), Category::Property)
                })
                .collect(),
            (_, Operand::Attribute(attribute)) => match attribute.mapping {
                Mapping::Component(component) => component
                    .properties
                    .iter()
                    .map(|member| self.candidate(member, None))
                    .collect(),
                Mapping::Any(_) => ["id", "class"]
                    .map(|name| Candidate::new(name, String::new(), Category::Property))
                    .into(),
                _ => Vec::new(),
            },
            _ => Vec::new(),
        };
        if entity.is_some_and(|entity| !self.model[entity].children.is_empty()) {
            self.offers.push(Candidate::new(
                "class",
                "Class".to_owned(),
                Category::Property,
            ));
        }
        if self.scope.clause == super::Clause::From {
            self.offers
                .sort_by_key(|candidate| candidate.category != Category::Association);
        }
        Operand::Invalid
    }

    fn entity_candidate(&self, id: EntityId) -> Candidate {
        Candidate::new(
            &self.model[id].name,
            self.model[id].table.to_string(),
            Category::Entity,
        )
    }

    pub(super) fn offer_entities(&mut self) {
        let mut entities: Vec<Candidate> = self
            .model
            .ids()
            .map(|id| self.entity_candidate(id))
            .collect();
        entities.sort_by(|a, b| a.label.cmp(&b.label));
        self.offers.extend(entities);
    }

    /// After `join` an alias is likelier than an entity, and after `from` it is the other way
    /// round.
    pub(super) fn offer_from(&mut self, kind: JoinKind) {
        let common: Vec<Candidate> = self
            .scopes()
            .flat_map(|scope| &scope.common)
            .map(|(name, _)| Candidate::new(name, String::new(), Category::Entity))
            .collect();
        self.offers.extend(common);
        self.offer_entities();
        let position = if kind == JoinKind::Cross {
            self.offers.len()
        } else {
            0
        };
        self.offers.splice(position..position, self.aliases());
    }

    pub(super) fn offer_constants(&mut self, ty: &Type) {
        let constants = ty.enumeration().into_iter().flat_map(|it| &it.constants);
        self.offers.splice(
            0..0,
            constants
                .map(|name| Candidate::new(name, ty.java_name().to_owned(), Category::Property)),
        );
    }

    pub(super) fn offer_types(&mut self) -> Operand<'m> {
        self.offers = CAST_TYPES
            .map(|name| Candidate::new(name, String::new(), Category::Keyword))
            .into();
        Operand::Invalid
    }
}
