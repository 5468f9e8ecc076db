//! The `from` clause: roots, explicit joins and their conditions.

use super::join::Route;
use super::operand::{Attribute, Instance, Operand};
use super::{Binding, Referent, Resolver};
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::text::simple_name;
use crate::compile::hql::lexer::CURSOR;
use crate::compile::hql::syntax::{self, Form, FromItem, Name};
use crate::compile::hql::typed::{Alias, Rows, SourceId};
use crate::compile::sql::JoinKind;
use crate::model::value::Value;
use crate::model::{Difference, EntityId, Mapping, Model};

/// The topmost entities below a class or interface that is not itself mapped.
pub fn implementors(model: &Model, name: &str) -> Vec<EntityId> {
    // Looking reads the classes, which a half-typed or misspelt entity's name is not worth.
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
            let mut binding =
                declared.unwrap_or_else(|| Binding::new(SourceId(usize::MAX), Operand::Invalid));
            if let Some(alias) = &item.alias {
                self.give_alias(&mut binding, alias);
            }
            let follows_comma = self
                .text
                .get(..item.target.span.start)
                .is_some_and(|before| before.trim_end().ends_with(','));
            self.scope.listed.extend(
                (binding.is_root && follows_comma).then_some((binding.source, item.target.span)),
            );
            self.scope.bindings.push(binding.clone());
            if let Some(condition) = &item.condition {
                self.join_condition(&binding, condition);
            }
        }
    }

    fn give_alias(&mut self, binding: &mut Binding<'m>, alias: &Name) {
        if self
            .scope
            .bindings
            .iter()
            .any(|earlier| earlier.alias.as_ref() == Some(&alias.text))
        {
            self.error(
                alias.span,
                format!("the alias `{}` is already taken", alias.text),
            );
        }
        binding.alias = Some(alias.text.clone());
        let named = if let Operand::Entity(instance) = binding.value {
            instance.source
        } else {
            binding.source
        };
        if let Some(source) = self
            .sources
            .get_mut(named.0)
            .filter(|source| matches!(source.alias, Alias::After(_)))
        {
            source.alias = Alias::Given(alias.text.clone());
        }
    }

    fn declare(&mut self, item: &FromItem) -> Option<Binding<'m>> {
        let kind = if item.kind == JoinKind::Inner && item.condition.is_none() {
            JoinKind::Cross
        } else {
            item.kind
        };
        match &item.target.form {
            Form::Subquery(query) => {
                self.refuse_before(
                    Difference::ExtendedSyntax,
                    item.target.span,
                    "a subquery in `from`",
                    "use native SQL",
                );
                let resolved = self.flat_query(query)?;
                return Some(Binding {
                    is_root: item.kind == JoinKind::Cross,
                    ..self.subquery_source(resolved, kind, item.target.span)
                });
            }
            Form::Name(name) if let Some(id) = self.common_table(&name.text) => {
                return Some(Binding {
                    is_root: item.kind == JoinKind::Cross,
                    ..self.derived_source(id, kind, name.span)
                });
            }
            Form::Name(name)
                if let Some(entity) = self
                    .outer_entity(name)
                    .filter(|_| item.kind == JoinKind::Cross) =>
            {
                let rewrite = format!(
                    "write `{} {}`",
                    self.model[entity].name,
                    item.alias.as_ref().unwrap_or(name).text
                );
                self.refuse_since(
                    Difference::StrictNames,
                    name.span,
                    "an outer alias in place of an entity",
                    &rewrite,
                );
                return Some(Binding {
                    alias: Some(name.text.clone()),
                    ..self.root(entity, item, kind)
                });
            }
            Form::Call(call)
                if !["element", "value", "key", "index", "elements", "indices"]
                    .contains(&call.name.text.to_lowercase().as_str()) =>
            {
                self.report(Diagnostic::unsupported(
                    item.target.span,
                    "a function as a source of rows",
                ));
                return None;
            }
            _ => {}
        }
        if let Some(name) = item.target.dotted() {
            let first = item.target.names()?.first().copied()?;
            let is_path = match self.model.find(&name.text) {
                Some(_) => name.text.contains('.') && self.binding(&first.text).is_some(),
                None => self.binding(&first.text).is_some() || self.is_known(first),
            };
            if name.text == CURSOR {
                self.offer_from(item.kind);
                return None;
            } else if !is_path {
                let entity = self.root_entity(&name, first)?;
                return Some(self.root(entity, item, kind));
            }
        }
        self.association(item)
    }

    /// A subquery `from` an alias of the query around it reads all of that entity afresh.
    fn outer_entity(&self, name: &Name) -> Option<EntityId> {
        let is_own = self
            .scope
            .bindings
            .iter()
            .any(|binding| binding.alias.as_ref() == Some(&name.text));
        match self.binding(&name.text)?.value {
            Operand::Entity(instance) if !is_own && self.model.find(&name.text).is_none() => {
                Some(instance.entity)
            }
            _ => None,
        }
    }

    fn root_entity(&mut self, name: &Name, first: &Name) -> Option<EntityId> {
        if self.model.find(&name.text).is_none() && !implementors(self.model, &name.text).is_empty()
        {
            let mut found = implementors(self.model, &name.text);
            let chosen = self
                .object
                .take()
                .or(found.pop().filter(|_| found.is_empty()));
            if chosen.is_none() {
                self.error(
                    name.span,
                    format!(
                        "`{}` stands for several entities, so it can only be the first of a query",
                        name.text
                    ),
                );
            }
            return chosen;
        }
        let aliases = || {
            self.scopes()
                .flat_map(|scope| &scope.bindings)
                .filter_map(|binding| binding.alias.as_deref())
        };
        if name.text.contains('.')
            && aliases().next().is_some()
            && simple_name(&name.text).starts_with(char::is_lowercase)
        {
            let fault = Diagnostic::error(
                first.span,
                format!("there is no alias `{}` here", first.text),
            );
            self.report(fault.suggesting(&first.text, aliases().collect::<Vec<_>>()));
            return None;
        }
        self.entity_named(name)
    }

    pub(super) fn entity_named(&mut self, name: &Name) -> Option<EntityId> {
        let found = self.model.find(&name.text);
        found.inspect(|entity| self.note(name.span, Referent::Entity(*entity)));
        if name.text == CURSOR {
            self.offer_entities();
        } else if found.is_none() {
            let short = simple_name(&name.text);
            let fault = Diagnostic::error(name.span, format!("there is no entity `{}`", name.text))
                .under(Rule::UnknownEntity);
            let by_table = self
                .model
                .entities
                .iter()
                .find(|entity| entity.table.name.text.eq_ignore_ascii_case(short));
            let known = self
                .model
                .entities
                .iter()
                .map(|entity| entity.name.as_str());
            self.report(
                match by_table.or(self.model.find(short).map(|id| &self.model[id])) {
                    Some(entity) => fault.with_help(format!("did you mean `{}`?", entity.name)),
                    None => fault.suggesting(short, known),
                },
            );
        }
        found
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
            ..Binding::new(source, Operand::Entity(Instance { source, entity }))
        }
    }

    fn association(&mut self, item: &FromItem) -> Option<Binding<'m>> {
        let (path, subclass) = match &item.target.form {
            Form::Treat(path, name) => (&**path, Some((self.entity_named(name)?, name))),
            _ => (&item.target, None),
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
                let entity = subclass.map_or(entity, |(subclass, _)| subclass);
                let source = self.join_by_key(entity, key, kind, path.span);
                return Some(Binding::new(
                    source,
                    Operand::Entity(Instance { source, entity }),
                ));
            }
            Operand::Invalid => return None,
            Operand::Unknown(_, fault) => {
                self.report(*fault);
                return None;
            }
            _ => return self.not_joinable(path),
        };
        if let Some(((subclass, name), target)) = subclass.zip(attribute.mapping.target()) {
            self.check_subclass(subclass, target, name)?;
        }
        let subclass = subclass.map(|(subclass, _)| subclass);
        let mut binding = match attribute.mapping {
            Mapping::ToOne(to_one) => {
                self.join_to_one(&attribute, to_one, subclass, kind, path.span)
            }
            Mapping::Collection(_) => self.join_collection(
                &attribute,
                subclass,
                kind,
                item.condition.is_some(),
                path.span,
            )?,
            Mapping::Component(_) => {
                Binding::new(SourceId(usize::MAX), Operand::Attribute(attribute.clone()))
            }
            Mapping::Any(_) | Mapping::Basic(_) => return self.not_joinable(path),
        };
        binding.fetches = item.fetch.then(|| (attribute.clone(), path.span));
        self.offer_for_reuse(attribute, &binding, item, subclass.is_some());
        Some(binding)
    }

    fn not_joinable(&mut self, path: &syntax::Expr) -> Option<Binding<'m>> {
        self.error(
            path.span,
            format!(
                "{} is not an association, so it cannot be joined",
                self.quote(path.span)
            ),
        );
        None
    }

    /// From Hibernate 5 on, a later path goes through an explicit join of the same to-one, even an
    /// outer one.
    fn offer_for_reuse(
        &mut self,
        attribute: Attribute<'m>,
        binding: &Binding<'m>,
        item: &FromItem,
        is_treated: bool,
    ) {
        let is_narrowed = is_treated
            || item.condition.is_some() && self.version.has(Difference::ConditionalJoinsNotShared);
        let changes_nothing = item.kind == JoinKind::Inner && item.condition.is_none();
        if matches!(attribute.mapping, Mapping::ToOne(_))
            && !is_narrowed
            && (self.version.has(Difference::PathsShareOuterJoins) || changes_nothing)
        {
            self.scope.joins.push((attribute, binding.clone()));
        }
    }

    /// A path in the condition may need joins of its own, and those must not drop the rows that an
    /// outer join keeps.
    fn join_condition(&mut self, binding: &Binding<'m>, condition: &syntax::Expr) {
        let (known, reusable) = (self.scope.query.sources.len(), self.scope.joins.len());
        self.scope.named.clear();
        let is_always = matches!(condition.form, Form::Literal(Value::Boolean(true), _));
        let conditions = if is_always {
            Vec::new()
        } else {
            self.condition(condition).conjuncts()
        };
        let Some(position) = self
            .scope
            .query
            .sources
            .iter()
            .position(|source| *source == binding.source)
        else {
            return self.scope.query.filter.extend(conditions);
        };
        let own = self.scope.query.sources[position..known].to_vec();
        let host = own
            .iter()
            .rev()
            .copied()
            .find(|source| self.sources[source.0].within.is_none())
            .unwrap_or(binding.source);
        if self.sources[host.0].kind == JoinKind::Inner && self.scope.query.sources.len() > known {
            return self.scope.query.filter.extend(conditions);
        }
        if self.version.has(Difference::PathsInOnOuterJoined)
            && self.sources[host.0].kind == JoinKind::Left
        {
            let earlier = self
                .scope
                .named
                .drain(..)
                .filter(|named| !own.contains(&named.place.source));
            self.scope.optional.extend(earlier);
        }
        // Hibernate 3 tests a many-to-many's index on the link table.
        let is_about_link = !self.version.has(Difference::ConditionAfterLinkTable)
            && conditions.iter().any(|part| part.reads(binding.source));
        let host = if is_about_link && !conditions.iter().any(|part| part.reads(host)) {
            binding.source
        } else {
            host
        };
        self.scope.joins.truncate(reusable);
        let mut before = position;
        for added in self.scope.query.sources.split_off(known) {
            let owner = self.sources[added.0]
                .decided_by
                .first()
                .and_then(|key| key.source());
            if owner.is_none_or(|owner| owner == host || self.sources[owner.0].within == Some(host))
            {
                self.sources[added.0].within = Some(host);
                self.scope.query.sources.push(added);
            } else {
                self.sources[added.0].kind = JoinKind::Left;
                self.scope.query.sources.insert(before, added);
                before += 1;
            }
        }
        self.sources[host.0].on.extend(conditions);
    }
}
