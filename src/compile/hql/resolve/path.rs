//! Paths: the properties after a dot, and when a dot needs a join.

use super::function::PathFunction;
use super::operand::{Attribute, Class, EntityRef, Operand, Part};
use super::{Referent, Resolver};
use crate::base::diagnostic::{Diagnostic, Rule, Span};
use crate::compile::hql::lexer::CURSOR;
use crate::compile::hql::syntax::{self, Form, Name};
use crate::compile::hql::typed::{Expr, SourceId};
use crate::compile::sql::JoinKind;
use crate::model::{Difference, EntityId, Link, Mapping, Property, Role, ToOne};

impl<'m> Resolver<'m, '_> {
    /// Joins along the way are of kind `via`.
    pub(super) fn path(&mut self, path: &syntax::Expr, via: JoinKind) -> Operand<'m> {
        if let Some([first, ..]) = path.names().as_deref()
            && !self.is_known(first)
            && let Some(dotted) = path.dotted()
        {
            return self.outside_name(first, &dotted);
        }
        self.steps(path, via)
    }

    fn steps(&mut self, path: &syntax::Expr, via: JoinKind) -> Operand<'m> {
        match &path.form {
            Form::Name(name) => self.first_name(name).unwrap_or(Operand::Invalid),
            Form::Member(owner, name) => {
                let operand = self.steps(owner, via);
                self.member(operand, owner.span, name, via)
            }
            _ => self.operand(path),
        }
    }

    /// Those of an entity, of its parents and of its subclasses.
    pub(super) fn attributes(
        &self,
        instance: EntityRef,
    ) -> impl Iterator<Item = Attribute<'m>> + use<'m> {
        let all = self
            .model
            .reachable(instance.entity)
            .map(|(owner, property)| self.attribute_for(instance, owner, property));
        all.collect::<Vec<_>>().into_iter()
    }

    fn attribute_for(
        &self,
        instance: EntityRef,
        owner: EntityId,
        property: &'m Property,
    ) -> Attribute<'m> {
        if property.role == Role::Id
            && let Some(id) = self.id_of(instance.source)
        {
            return id;
        }
        Attribute::of(instance.source, owner, property)
    }

    /// `id` is the id, whatever its name, unless another property has taken that name.
    pub(super) fn attribute(&self, instance: EntityRef, name: &str) -> Option<Attribute<'m>> {
        let mut likely = self
            .model
            .reachable(instance.entity)
            .filter(|(_, it)| it.name == name || it.mapping.is_inline());
        let named = likely.find_map(|(owner, property)| {
            self.attribute_for(instance, owner, property)
                .find_named(name)
        });
        match named {
            None if name == "id" => self.id_of(instance.source),
            named => named,
        }
    }

    /// The values that a key refers to: those at the paths of a `property-ref`, or else the id.
    pub(super) fn referenced(&mut self, source: SourceId, paths: Option<&str>) -> Vec<Expr<'m>> {
        let Some(paths) = paths else {
            return self.key(source);
        };
        let at = |path: &str| {
            let mut names = path.split('.');
            let entity = self.entity_of(source)?;
            let first = self.attribute(EntityRef { source, entity }, names.next()?)?;
            names.try_fold(first, |owner, name| owner.member_named(name))
        };
        let attributes: Vec<Attribute<'m>> = paths.split(',').filter_map(at).collect();
        attributes
            .iter()
            .flat_map(|attribute| self.values(attribute))
            .collect()
    }

    /// `owner.name`, where `span` is the owner's.
    pub(super) fn member(
        &mut self,
        owner: Operand<'m>,
        span: Span,
        name: &Name,
        via: JoinKind,
    ) -> Operand<'m> {
        if name.text == CURSOR {
            return self.complete_member(&owner);
        }
        match owner {
            Operand::Invalid => Operand::Invalid,
            Operand::Unknown(_, error) => self.invalid(*error),
            Operand::Entity(instance) => self.entity_member(instance, name),
            Operand::Attribute(attribute) => self.attribute_member(attribute, span, name, via),
            Operand::Tuple(members) => self.tuple_member(members, span, name),
            Operand::Reference(entity, key) => self.reference_member(entity, key, span, name, via),
            Operand::Each(collection, part) => {
                let each = self.joined_part(&collection, part, span);
                self.member(each, span, name, via)
            }
            _ => self.error(
                name.span,
                format!(
                    "{} is a plain value, so it has no `{}`",
                    self.quote(span),
                    name.text
                ),
            ),
        }
    }

    fn found_property(&mut self, attribute: Attribute<'m>, name: &Name) -> Operand<'m> {
        self.note(name.span, Referent::Property(attribute.mapping));
        self.operand_of(attribute)
    }

    fn entity_member(&mut self, instance: EntityRef, name: &Name) -> Operand<'m> {
        match self.attribute(instance, &name.text) {
            Some(attribute) => self.found_property(attribute, name),
            None if name.text == "class" => Operand::Class(Class {
                is_property: true,
                ..self.class_of(instance)
            }),
            None => self.invalid(self.unknown_property(instance, name)),
        }
    }

    fn unknown_property(&self, instance: EntityRef, name: &Name) -> Diagnostic {
        let model = self.model;
        // The property may be among those whose mapping could not be read.
        let is_partial = model
            .lineage(instance.entity)
            .any(|id| model[id].is_partial);
        let rule = if is_partial {
            Rule::Unsupported
        } else {
            Rule::UnknownProperty
        };
        let known = self.attributes(instance).flat_map(Attribute::flattened);
        let entity = &model[instance.entity].name;
        Diagnostic::error(
            name.span,
            format!("`{entity}` has no property `{}`", name.text),
        )
        .suggesting(&name.text, known.map(|attribute| attribute.name))
        .with_rule(rule)
    }

    fn attribute_member(
        &mut self,
        owner: Attribute<'m>,
        span: Span,
        name: &Name,
        via: JoinKind,
    ) -> Operand<'m> {
        match owner.mapping {
            Mapping::ToOne(to_one) => match self.property_in_key(&owner, to_one, &name.text) {
                Some(attribute) => self.found_property(attribute, name),
                None => {
                    self.scope.is_mid_path = true;
                    let target = self.implicit_join(&owner, via, span);
                    self.scope.is_mid_path = false;
                    self.member(target, span, name, via)
                }
            },
            Mapping::Any(any) => match name.text.as_str() {
                "class" => Operand::Class(Class {
                    is_property: true,
                    ..self.class_of_any(&owner, any)
                }),
                "id" => self
                    .values(&owner)
                    .into_iter()
                    .nth(1)
                    .map_or(Operand::Invalid, Operand::Value),
                _ => self.error(
                    name.span,
                    format!(
                        "{} may be of any class, so it has only `id` and `class`",
                        self.quote(span)
                    ),
                ),
            },
            Mapping::Collection(_) => self.collection_member(owner, span, name),
            Mapping::Component(_) | Mapping::Basic(_) => self.component_member(&owner, span, name),
        }
    }

    fn component_member(&mut self, owner: &Attribute<'m>, span: Span, name: &Name) -> Operand<'m> {
        if let Some(member) = owner.member_named(&name.text) {
            return self.found_property(member, name);
        }
        let message = format!("{} has no property `{}`", self.quote(span), name.text);
        let error = Diagnostic::error(name.span, message)
            .with_rule(Rule::UnknownProperty)
            .suggesting(&name.text, owner.members().iter().map(|member| member.name));
        self.invalid(error)
    }

    /// The old way to write collection functions: `c.size` for `size(c)`.
    fn collection_member(
        &mut self,
        collection: Attribute<'m>,
        span: Span,
        name: &Name,
    ) -> Operand<'m> {
        let function = name.text.to_lowercase();
        let path = span.of(self.text);
        let refuse = |resolver: &mut Self| {
            let what = format!("`.{}` after a collection", name.text);
            let rewrite = format!("write `{function}({path})`");
            resolver.refuse_since(Difference::StrictSyntax, name.span, &what, &rewrite);
        };
        match PathFunction::named(&function) {
            _ if function == "elements" => Operand::Each(collection, Part::Element),
            _ if function == "indices" => Operand::Each(collection, Part::Index),
            Some(PathFunction::Size) => {
                refuse(self);
                self.size_subquery(&collection, span)
            }
            Some(PathFunction::Extreme(extreme, part)) => {
                refuse(self);
                self.aggregate_each(extreme, &collection, part, span)
            }
            _ => {
                let member = &name.text;
                let message = format!(
                    "{} is a collection, so it has no `{member}`",
                    self.quote(span)
                );
                let help = format!("join it first: `join {path} x`, then `x.{member}`");
                self.invalid(Diagnostic::error(name.span, message).with_help(help))
            }
        }
    }

    /// The target's property of this name as the owner's key holds it, if no join is needed to read
    /// it: the id, a part of the id, or from Hibernate 6 on the property that the key refers to.
    fn property_in_key(
        &self,
        owner: &Attribute<'m>,
        to_one: &ToOne,
        name: &str,
    ) -> Option<Attribute<'m>> {
        if self.distrusts_key(owner, to_one) {
            return None;
        }
        if let Some(path) = &to_one.referenced {
            let is_held = matches!(
                to_one.link,
                Link::ForeignKey {
                    may_dangle: false,
                    ..
                }
            );
            if !is_held || path != name || !self.version.has(Difference::ReferencedPropertyReadsKey)
            {
                return None;
            }
            let property = self.model.property_at(to_one.target, path)?;
            return Some(Attribute {
                name: &property.name,
                mapping: &property.mapping,
                ..owner.clone()
            });
        }

        let key = self.key_attribute(owner, to_one)?;
        if key.mapping.is_inline()
            && let Some(member) = key.clone().find_named(name)
        {
            let reads_parts = self.version.has(Difference::CompositeKeyPartsRead);
            return (reads_parts || member.mapping.is_inline()).then_some(member);
        }
        let is_id_taken = || {
            self.model
                .property_at(to_one.target, "id")
                .is_some_and(|it| it.role != Role::Id)
        };
        (name == key.name || name == "id" && !is_id_taken()).then_some(key)
    }

    /// Whether this version joins the target even for what the key holds.
    fn distrusts_key(&self, owner: &Attribute<'m>, to_one: &ToOne) -> bool {
        // A key that may match no row proves nothing, though Hibernate 3 trusts it all the same.
        let may_match_nothing = matches!(
            to_one.link,
            Link::ForeignKey {
                may_dangle: true,
                ..
            } | Link::OwnerId { constrained: false }
        );
        // Beside a right join, the owner may be missing where the target is not.
        let is_right_joined = || {
            self.known_join(owner)
                .is_some_and(|it| self.sources[it.source.0].kind.keeps_right())
        };

        self.joins_for_key(to_one)
            || self.version.has(Difference::DoubtfulKeyJoined) && may_match_nothing
            || self.version.has(Difference::RightJoinDecidesId) && is_right_joined()
    }

    /// The target's id as the owner holds it, unless the association refers to another property.
    pub(super) fn key_attribute(
        &self,
        owner: &Attribute<'m>,
        to_one: &ToOne,
    ) -> Option<Attribute<'m>> {
        if to_one.referenced.is_some() {
            return None;
        }
        let id = self.model.id_property(to_one.target)?;
        let held = match to_one.link {
            Link::ForeignKey { .. } => owner.clone(),
            Link::OwnerId { .. } => self.id_of(owner.table_ref.source)?,
        };
        Some(Attribute {
            name: &id.name,
            mapping: &id.mapping,
            ..held
        })
    }
}
