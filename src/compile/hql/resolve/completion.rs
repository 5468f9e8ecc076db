//! What could stand where the resolver meets the cursor.

use super::Resolver;
use super::cast::CAST_TYPES;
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

    /// `only_in` is the subclass that declares it, if not every row has it.
    fn candidate(&self, property: &Property, only_in: Option<EntityId>) -> Candidate {
        let mut detail = self.model.type_label(&property.mapping);
        if let Some(subclass) = only_in {
            detail += &format!(" ({})", self.model[subclass].name);
        }
        let category = match property.mapping {
            Mapping::ToOne(_) | Mapping::Collection(_) => Category::Association,
            _ => Category::Property,
        };
        Candidate::new(&property.name, detail, category)
    }

    fn properties_of(&self, entity: EntityId) -> Vec<Candidate> {
        let mut candidates = Vec::new();
        let mut add = |property: &Property, only_in| {
            for member in property.flattened() {
                candidates.push(self.candidate(member, only_in));
            }
        };
        for (_, property) in self.model.properties(entity) {
            add(property, None);
        }
        for (subclass, property) in self.model.subclass_properties(entity) {
            add(property, Some(subclass));
        }
        candidates
    }

    fn aliases(&self) -> Vec<Candidate> {
        let candidate = |alias: &Option<String>, operand: &Operand<'m>| {
            Some(Candidate::new(
                alias.as_deref()?,
                self.describe(operand),
                Category::Alias,
            ))
        };
        let of_from = self
            .bindings()
            .filter_map(|it| candidate(&it.alias, &it.value));
        let of_select = self
            .scope
            .items
            .iter()
            .filter_map(|(alias, it)| candidate(alias, it));
        of_from.chain(of_select).collect()
    }

    /// Aliases, and the properties of roots that have none.
    pub(super) fn names_in_scope(&self) -> Vec<Candidate> {
        let mut names = self.aliases();
        for binding in self.bindings() {
            if binding.is_root
                && binding.alias.is_none()
                && let Some(root) = binding.value.as_entity()
            {
                names.extend(self.properties_of(root.entity));
            }
        }
        names
    }

    /// Where an expression starts.
    pub(super) fn complete_expression(&mut self) {
        let mut candidates = self.names_in_scope();
        for (name, parameters) in functions::signatures() {
            candidates.push(Candidate::new(
                name,
                format!("({parameters})"),
                Category::Function,
            ));
        }
        // Classes to compare `type()` with.
        for binding in &self.scope.bindings {
            if let Some(instance) = binding.value.as_entity()
                && !self.model[instance.entity].children.is_empty()
            {
                let classes = self.model.with_subclasses(instance.entity).into_iter();
                candidates.extend(classes.map(|id| self.entity_candidate(id)));
            }
        }
        self.candidates = candidates;
    }

    /// After a dot.
    pub(super) fn complete_member(&mut self, owner: &Operand<'m>) -> Operand<'m> {
        let entity = match owner {
            Operand::Entity(instance) => Some(instance.entity),
            Operand::Reference(entity, _) => Some(*entity),
            Operand::Attribute(attribute) if attribute.is_to_one() => attribute.mapping.target(),
            _ => None,
        };
        self.candidates = match (entity, owner) {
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
            self.candidates.push(Candidate::new(
                "class",
                "Class".to_owned(),
                Category::Property,
            ));
        }
        if self.scope.clause == super::Clause::From {
            self.candidates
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

    pub(super) fn complete_entity(&mut self) {
        let mut entities: Vec<Candidate> = self
            .model
            .ids()
            .map(|id| self.entity_candidate(id))
            .collect();
        entities.sort_by(|a, b| a.label.cmp(&b.label));
        self.candidates.extend(entities);
    }

    /// After `join` an alias is likelier than an entity, and after `from` it is the other way
    /// round.
    pub(super) fn complete_from(&mut self, kind: JoinKind) {
        let ctes: Vec<Candidate> = self
            .scopes()
            .flat_map(|scope| &scope.ctes)
            .map(|(name, _)| Candidate::new(name, String::new(), Category::Entity))
            .collect();
        self.candidates.extend(ctes);
        self.complete_entity();
        let position = if kind == JoinKind::Cross {
            self.candidates.len()
        } else {
            0
        };
        self.candidates.splice(position..position, self.aliases());
    }

    pub(super) fn complete_constant(&mut self, ty: &Type) {
        let constants = ty.enumeration().into_iter().flat_map(|it| &it.constants);
        self.candidates.splice(
            0..0,
            constants
                .map(|name| Candidate::new(name, ty.java_name().to_owned(), Category::Property)),
        );
    }

    pub(super) fn complete_type(&mut self) -> Operand<'m> {
        self.candidates = CAST_TYPES.map(Candidate::keyword).into();
        Operand::Invalid
    }
}
