//! The `from` clause: roots, explicit joins and their conditions.

use super::join::JoinSpec;
use super::operand::{Attribute, EntityRef, Operand};
use super::restriction::Route;
use super::{Binding, Fetch, Referent, Resolver};
use crate::base::diagnostic::{Diagnostic, Rule, Span};
use crate::base::text::simple_name;
use crate::compile::hql::lexer::CURSOR;
use crate::compile::hql::syntax::{Form, FromItem, Name};
use crate::compile::hql::typed::{Alias, Rows};
use crate::compile::sql::JoinKind;
use crate::model::{Difference, EntityId, Mapping, Model};

/// The only functions that may stand in `from`, as part of a path.
const COLLECTION_FUNCTIONS: [&str; 6] = ["element", "value", "key", "index", "elements", "indices"];

const NOT_JOINABLE: &str = "is not an association, so it cannot be joined";

/// The topmost entities below a class or interface that is not itself mapped.
pub fn implementors(model: &Model, name: &str) -> Vec<EntityId> {
    // Asking for supertypes reads class files, which is too slow to do for each misspelt name.
    let may_be_class = |id: EntityId| name.contains('.') || !model[id].full_name.contains('.');
    let is_below = |id: EntityId| {
        ["java.lang.Object", "Object"].contains(&name)
            || may_be_class(id)
                && model[id]
                    .supertypes
                    .iter()
                    .any(|supertype| supertype == name)
    };
    model
        .ids()
        .filter(|id| {
            is_below(*id)
                && !model[*id].explicit_polymorphism
                && !model[*id].parent.is_some_and(is_below)
        })
        .collect()
}

impl<'m> Resolver<'m, '_> {
    pub(super) fn from(&mut self, items: &[FromItem]) {
        for item in items {
            let declared = self.declare(item);
            let mut binding = declared.unwrap_or_else(|| Binding::without_source(Operand::Invalid));
            if let Some(alias) = &item.alias {
                self.give_alias(&mut binding, alias);
            }

            let span = item.target.span;
            let before = self.text.get(..span.start).unwrap_or_default();
            if binding.is_root && before.trim_end().ends_with(',') {
                self.scope.comma_roots.push((binding.source, span));
            }
            let source = binding.source;
            self.scope.bindings.push(binding);
            if let Some(condition) = &item.condition {
                self.join_condition(source, condition);
            }
        }
    }

    fn give_alias(&mut self, binding: &mut Binding<'m>, alias: &Name) {
        let name = &alias.text;
        if self.scope.bindings.iter().any(|it| it.has_alias(name)) {
            self.error(alias.span, format!("the alias `{name}` is already taken"));
        }
        binding.alias = Some(name.clone());
        if let Some(source) = self.sources.get_mut(binding.value_source().0)
            && matches!(source.alias, Alias::Generated(_))
        {
            source.alias = Alias::Given(name.clone());
        }
    }

    /// None if an error has been reported.
    fn declare(&mut self, item: &FromItem) -> Option<Binding<'m>> {
        let span = item.target.span;
        let is_root = item.kind == JoinKind::Cross;
        // Only an association brings a join condition of its own.
        let kind = match item.kind {
            JoinKind::Inner if item.condition.is_none() => JoinKind::Cross,
            kind => kind,
        };
        match &item.target.form {
            Form::Subquery(query) => {
                self.refuse_before(
                    Difference::ExtendedSyntax,
                    span,
                    "a subquery in `from`",
                    "use native SQL",
                );
                let subquery = self.flat_query(query)?;
                Some(Binding {
                    is_root,
                    ..self.subquery_source(subquery, kind, span)
                })
            }
            Form::Name(name) if let Some(id) = self.common_table(&name.text) => Some(Binding {
                is_root,
                ..self.derived_source(id, kind, name.span)
            }),
            Form::Name(name) if is_root && let Some(entity) = self.outer_entity(name) => {
                let alias = &item.alias.as_ref().unwrap_or(name).text;
                let rewrite = format!("write `{} {alias}`", self.model[entity].name);
                let what = "an outer alias in place of an entity";
                self.refuse_since(Difference::StrictNames, name.span, what, &rewrite);
                Some(Binding {
                    alias: Some(name.text.clone()),
                    ..self.root(entity, item, kind)
                })
            }
            Form::Call(call)
                if !COLLECTION_FUNCTIONS.contains(&&*call.name.text.to_lowercase()) =>
            {
                self.report(Diagnostic::unsupported(
                    span,
                    "a function as a source of rows",
                ));
                None
            }
            _ => self.entity_or_association(item, kind),
        }
    }

    fn entity_or_association(&mut self, item: &FromItem, kind: JoinKind) -> Option<Binding<'m>> {
        let Some(name) = item.target.dotted() else {
            return self.association(item);
        };
        if name.text == CURSOR {
            self.complete_from(item.kind);
            return None;
        }

        // `a.b` is a class's full name unless `a` is an alias.
        let first = item.target.names()?.first().copied()?;
        let is_path = match self.model.find(&name.text) {
            Some(_) => name.text.contains('.') && self.binding(&first.text).is_some(),
            None => self.is_known(first),
        };
        if is_path {
            return self.association(item);
        }
        let entity = self.root_entity(&name, first)?;
        Some(self.root(entity, item, kind))
    }

    /// A subquery `from` an alias of the query around it reads all of that entity afresh.
    fn outer_entity(&self, name: &Name) -> Option<EntityId> {
        let instance = self.binding(&name.text)?.value.as_entity()?;
        let is_own = self
            .scope
            .bindings
            .iter()
            .any(|it| it.has_alias(&name.text));
        if is_own || self.model.find(&name.text).is_some() {
            return None;
        }
        Some(instance.entity)
    }

    /// `first` is the part of the name before any dot.
    fn root_entity(&mut self, name: &Name, first: &Name) -> Option<EntityId> {
        if self.model.find(&name.text).is_none() {
            let entities = implementors(self.model, &name.text);
            if !entities.is_empty() {
                return self.one_implementor(name, &entities);
            }
        }

        // It looks like a path with a misspelt alias, rather than like a class.
        if name.text.contains('.') && simple_name(&name.text).starts_with(char::is_lowercase) {
            let aliases: Vec<&str> = self
                .bindings()
                .filter_map(|it| it.alias.as_deref())
                .collect();
            if !aliases.is_empty() {
                let message = format!("there is no alias `{}` here", first.text);
                let error = Diagnostic::error(first.span, message).suggesting(&first.text, aliases);
                self.report(error);
                return None;
            }
        }
        self.entity_named(name)
    }

    /// The entity that an unmapped supertype stands for here.
    fn one_implementor(&mut self, name: &Name, entities: &[EntityId]) -> Option<EntityId> {
        match (self.polymorphic_root.take(), entities) {
            (Some(entity), _) | (None, &[entity]) => Some(entity),
            _ => {
                let message = format!(
                    "`{}` stands for several entities, so it can only be the first of a query",
                    name.text
                );
                self.error(name.span, message);
                None
            }
        }
    }

    pub(super) fn entity_named(&mut self, name: &Name) -> Option<EntityId> {
        let found = self.model.find(&name.text);
        match found {
            Some(entity) => self.note(name.span, Referent::Entity(entity)),
            None if name.text == CURSOR => self.complete_entity(),
            None => self.report(self.unknown_entity(name)),
        }
        found
    }

    /// Suggests the entity whose table has this name, or whose class does in another package.
    fn unknown_entity(&self, name: &Name) -> Diagnostic {
        let model = self.model;
        let short = simple_name(&name.text);
        let error = Diagnostic::error(name.span, format!("there is no entity `{}`", name.text))
            .with_rule(Rule::UnknownEntity);
        let by_table = model
            .entities
            .iter()
            .find(|it| it.table.name.text.eq_ignore_ascii_case(short));
        match by_table.or(model.find(short).map(|id| &model[id])) {
            Some(entity) => error.with_help(format!("did you mean `{}`?", entity.name)),
            None => error.suggesting(short, model.entities.iter().map(|it| it.name.as_str())),
        }
    }

    fn root(&mut self, entity: EntityId, item: &FromItem, kind: JoinKind) -> Binding<'m> {
        let initial = simple_name(&self.model[entity].name)
            .chars()
            .take(1)
            .collect();
        let source = self.add_source(Rows::Entity(entity), initial, kind, item.target.span);
        let route = match item.kind {
            JoinKind::Cross if self.is_changing && self.sources.len() == 1 => Route::Change,
            JoinKind::Cross => Route::Root,
            _ => {
                self.refuse_before(
                    Difference::EntityJoins,
                    item.target.span,
                    "a join to an entity",
                    "name it after a comma, and move the condition to `where`",
                );
                Route::EntityJoin
            }
        };
        self.restrict(source, route);
        Binding {
            is_root: item.kind == JoinKind::Cross,
            ..Binding::new(source, Operand::Entity(EntityRef { source, entity }))
        }
    }

    fn association(&mut self, item: &FromItem) -> Option<Binding<'m>> {
        let (path, subclass_name) = match &item.target.form {
            Form::Treat(path, name) => (&**path, Some(name)),
            _ => (&item.target, None),
        };
        let subclass = match subclass_name {
            Some(name) => Some(self.entity_named(name)?),
            None => None,
        };
        let kind = match item.kind {
            JoinKind::Cross => JoinKind::Inner,
            JoinKind::Left
                if subclass.is_some() && !self.version.has(Difference::TreatKeepsLeftJoin) =>
            {
                JoinKind::Inner
            }
            kind => kind,
        };

        let attribute = match self.path(path, kind) {
            Operand::Attribute(attribute) => attribute,
            Operand::Reference(entity, key) => {
                let entity = subclass.unwrap_or(entity);
                let source = self.join_by_key(entity, key, kind, path.span);
                return Some(Binding::new(
                    source,
                    Operand::Entity(EntityRef { source, entity }),
                ));
            }
            other => {
                self.reject(other, path.span, NOT_JOINABLE);
                return None;
            }
        };
        if let (Some(subclass), Some(name)) = (subclass, subclass_name)
            && let Some(target) = attribute.mapping.target()
        {
            self.check_subclass(subclass, target, name)?;
        }

        let spec = JoinSpec {
            kind,
            subclass,
            has_condition: item.condition.is_some(),
        };
        let mut binding = self.join_attribute(&attribute, spec, path.span)?;
        if item.fetch {
            binding.fetch = Some(Fetch {
                attribute: attribute.clone(),
                span: path.span,
            });
        }
        if attribute.is_to_one() && subclass.is_none() && self.is_shared_with_paths(item) {
            self.scope.joins.push((attribute, binding.clone()));
        }
        Some(binding)
    }

    fn join_attribute(
        &mut self,
        attribute: &Attribute<'m>,
        spec: JoinSpec,
        span: Span,
    ) -> Option<Binding<'m>> {
        match attribute.mapping {
            Mapping::ToOne(to_one) => Some(self.join_to_one(attribute, to_one, spec, span)),
            Mapping::Collection(_) => self.join_collection(attribute, spec, span),
            Mapping::Component(_) => Some(Binding::without_source(Operand::Attribute(
                attribute.clone(),
            ))),
            Mapping::Any(_) | Mapping::Basic(_) => {
                self.error_about(span, NOT_JOINABLE);
                None
            }
        }
    }

    /// Whether later paths through a to-one use this explicit join of it. From Hibernate 5 on they
    /// do even if it is an outer join.
    fn is_shared_with_paths(&self, item: &FromItem) -> bool {
        let shares_any = self.version.has(Difference::PathsShareOuterJoins);
        match item.condition {
            Some(_) => shares_any && !self.version.has(Difference::ConditionalJoinsNotShared),
            None => shares_any || item.kind == JoinKind::Inner,
        }
    }
}
