//! Names and paths: aliases, properties, and when a dot needs a join.

use super::operand::{Attribute, Class, Instance, Operand, Part};
use super::{Binding, Clause, Referent, Resolver};
use crate::base::diagnostic::{Diagnostic, Rule, Span};
use crate::compile::hql::functions;
use crate::compile::hql::lexer::CURSOR;
use crate::compile::hql::syntax::{self, Form, Name};
use crate::compile::hql::typed::{Expr, SourceId};
use crate::compile::sql::JoinKind;
use crate::model::value::Value;
use crate::model::{Constant, Difference, EntityId, Kind, Link, Mapping, Property, Role, ToOne};

impl<'m> Resolver<'m, '_> {
    pub(super) fn binding(&self, alias: &str) -> Option<&Binding<'m>> {
        self.scopes()
            .flat_map(|scope| &scope.bindings)
            .find(|binding| binding.alias.as_deref() == Some(alias))
    }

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

    pub(super) fn is_known(&self, name: &Name) -> bool {
        self.binding(&name.text).is_some()
            || self.item_named(&name.text).is_some()
            || !self.owners_of(&name.text).is_empty()
            || self.derived_column(&name.text).is_some()
    }

    fn first_name(&mut self, name: &Name) -> Option<Operand<'m>> {
        let declared = self
            .binding(&name.text)
            .map(|binding| binding.value.clone());
        if let Some(Operand::Entity(instance)) = declared {
            self.note(name.span, Referent::Entity(instance.entity));
        }
        declared
            .or_else(|| self.item_named(&name.text))
            .or_else(|| self.unqualified(name))
            .or_else(|| self.derived_column(&name.text))
    }

    fn derived_column(&self, name: &str) -> Option<Operand<'m>> {
        let tuples = self
            .scopes()
            .flat_map(|scope| &scope.bindings)
            .filter_map(|it| {
                if let Operand::Tuple(members) = &it.value {
                    Some(members)
                } else {
                    None
                }
            });
        tuples
            .flatten()
            .find(|(own, _)| own == name)
            .map(|(_, member)| member.clone())
    }

    fn item_named(&self, name: &str) -> Option<Operand<'m>> {
        let is_visible = matches!(
            self.scope.clause,
            Clause::Group | Clause::Having | Clause::Order
        ) && !self.scope.aggregating;
        let item = self
            .scope
            .items
            .iter()
            .find(|(alias, _)| is_visible && alias.as_deref() == Some(name));
        item.map(|(_, operand)| operand.clone())
    }

    /// The roots and joins that have a property of this name, in the innermost query where any has.
    fn owners_of(&self, name: &str) -> Vec<Instance> {
        let in_scope = |bindings: &[Binding<'m>]| -> Vec<Instance> {
            let owner = |binding: &Binding<'m>| match binding.value {
                Operand::Entity(instance) if name == "class" || name == "this" => {
                    binding.is_root.then_some(instance)
                }
                Operand::Entity(instance) => self.attribute(instance, name).map(|_| instance),
                _ => None,
            };
            bindings.iter().filter_map(owner).collect()
        };
        self.scopes()
            .map(|scope| in_scope(&scope.bindings))
            .find(|owners| !owners.is_empty())
            .unwrap_or_default()
    }

    fn unqualified(&mut self, name: &Name) -> Option<Operand<'m>> {
        let owners = self.owners_of(&name.text);
        let first = *owners.first()?;
        if owners.len() > 1 {
            self.refuse_since(
                Difference::StrictNames,
                name.span,
                &format!("`{}`, which more than one entity here has", name.text),
                "put an alias before it",
            );
        }
        let owner = Operand::Entity(first);
        Some(if name.text == "this" {
            owner
        } else {
            self.member(owner, name.span, name, JoinKind::Inner)
        })
    }

    /// A name that the query does not declare: an entity's, a function's, a column's, or a mistake.
    fn outside_name(&mut self, first: &Name, dotted: &Name) -> Operand<'m> {
        if dotted.text.contains(CURSOR) {
            if first.text == CURSOR {
                self.offer_scope();
            }
            return Operand::Unknown(dotted.clone(), Box::new(Diagnostic::error(dotted.span, "")));
        }
        if let Some(entity) = self.model.find(&dotted.text) {
            return Operand::EntityName(entity);
        }
        if let Some(function) = functions::find(&dotted.text.to_lowercase())
            .filter(|function| function.takes.is_empty())
        {
            return self.standard(function, &[], dotted.span);
        }
        if let Some(column) = self.bare_column(dotted) {
            return column;
        }
        if self
            .scopes()
            .flat_map(|scope| &scope.bindings)
            .any(|b| matches!(b.value, Operand::Invalid) && b.alias.is_none())
        {
            return Operand::Invalid;
        }
        if let Some(constant) = self
            .model
            .constants
            .as_ref()
            .and_then(|constants| constants.find(&dotted.text))
        {
            return Operand::Value(match constant {
                Constant::Text(text) => Expr::literal(Value::Text(text), Kind::Text),
                Constant::Integer(integer) => Expr::literal(Value::Integer(integer), Kind::Long),
                Constant::Float(float) => Expr::literal(Value::Float(float), Kind::Double),
                Constant::Boolean(truth) => Expr::literal(Value::Boolean(truth), Kind::Boolean),
            });
        }
        if dotted
            .text
            .rsplit('.')
            .nth(1)
            .is_some_and(|class| class.starts_with(char::is_uppercase) && class.len() > 2)
        {
            let fault = Diagnostic::error(
                dotted.span,
                format!(
                    "`{}` is no constant of the project, nor is it compared with an enum",
                    dotted.text
                ),
            )
            .under(Rule::UnknownConstant);
            return Operand::Unknown(dotted.clone(), Box::new(fault));
        }
        let known = self.names_in_scope();
        let entities = self
            .model
            .entities
            .iter()
            .map(|entity| entity.name.as_str());
        let fault = Diagnostic::error(
            first.span,
            format!("there is no alias or property `{}` here", first.text),
        );
        Operand::Unknown(
            dotted.clone(),
            Box::new(
                fault.suggesting(
                    &first.text,
                    known
                        .iter()
                        .map(|known| known.label.as_str())
                        .chain(entities),
                ),
            ),
        )
    }

    /// Up to Hibernate 5, an unknown name goes into the SQL as it is, and works if it is a
    /// column's.
    fn bare_column(&mut self, name: &Name) -> Option<Operand<'m>> {
        let instances = self
            .scope
            .bindings
            .iter()
            .filter_map(|binding| match binding.value {
                Operand::Entity(instance) => Some(instance),
                _ => None,
            });
        let attributes: Vec<Attribute<'m>> = instances
            .flat_map(|instance| self.attributes(instance))
            .collect();
        let is_named = |column: &&crate::model::Selectable| {
            column
                .column()
                .is_some_and(|c| c.name.text.eq_ignore_ascii_case(&name.text))
        };
        let (attribute, position) = attributes
            .iter()
            .find_map(|a| Some((a, a.columns.iter().position(is_named)?)))?;
        let rewrite = format!("use the property `{}`", attribute.name);
        self.refuse_since(
            Difference::StrictNames,
            name.span,
            &format!("the column `{}` in place of a property", name.text),
            &rewrite,
        );
        self.values(attribute)
            .into_iter()
            .nth(position)
            .map(Operand::Value)
    }

    pub(super) fn attributes(
        &self,
        instance: Instance,
    ) -> impl Iterator<Item = Attribute<'m>> + use<'m> {
        let all = self
            .model
            .reachable(instance.entity)
            .map(|(owner, property)| self.attribute_for(instance, owner, property));
        all.collect::<Vec<_>>().into_iter()
    }

    fn attribute_for(
        &self,
        instance: Instance,
        owner: EntityId,
        property: &'m Property,
    ) -> Attribute<'m> {
        let id = (property.role == Role::Id)
            .then(|| self.id_of(instance.source))
            .flatten();
        id.unwrap_or_else(|| Attribute::of(instance.source, owner, property))
    }

    /// `id` is the id, whatever its name, unless another property has taken that name.
    pub(super) fn attribute(&self, instance: Instance, name: &str) -> Option<Attribute<'m>> {
        let mut likely = self
            .model
            .reachable(instance.entity)
            .filter(|(_, it)| it.name == name || it.mapping.is_inline());
        let named = likely.find_map(|(owner, property)| {
            self.attribute_for(instance, owner, property)
                .answering_to(name)
        });
        named.or_else(|| self.id_of(instance.source).filter(|_| name == "id"))
    }

    /// The values that a key refers to: those at the paths of a `property-ref`, or else the id.
    pub(super) fn referenced(&mut self, source: SourceId, paths: Option<&str>) -> Vec<Expr<'m>> {
        let Some(paths) = paths else {
            return self.key(source);
        };
        let at = |path: &str| {
            let mut names = path.split('.');
            let first = self.attribute(
                Instance {
                    source,
                    entity: self.entity_of(source)?,
                },
                names.next()?,
            )?;
            names.try_fold(first, |owner, name| {
                owner
                    .members()
                    .into_iter()
                    .find_map(|member| member.answering_to(name))
            })
        };
        let attributes: Vec<Attribute<'m>> = paths.split(',').filter_map(at).collect();
        attributes
            .iter()
            .flat_map(|attribute| self.values(attribute))
            .collect()
    }

    pub(super) fn member(
        &mut self,
        owner: Operand<'m>,
        span: Span,
        name: &Name,
        via: JoinKind,
    ) -> Operand<'m> {
        if name.text == CURSOR {
            return self.offer_members(&owner);
        }
        match owner {
            Operand::Invalid => Operand::Invalid,
            Operand::Unknown(_, fault) => self.invalid(*fault),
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

    fn named(&mut self, attribute: Attribute<'m>, name: &Name) -> Operand<'m> {
        self.note(name.span, Referent::Property(attribute.mapping));
        self.operand_of(attribute)
    }

    fn entity_member(&mut self, instance: Instance, name: &Name) -> Operand<'m> {
        match self.attribute(instance, &name.text) {
            Some(attribute) => self.named(attribute, name),
            None if name.text == "class" => Operand::Class(Class {
                is_property: true,
                ..self.class_of(instance)
            }),
            None => {
                let known = self
                    .attributes(instance)
                    .flat_map(Attribute::flattened)
                    .map(|attribute| attribute.name);
                let message = format!(
                    "`{}` has no property `{}`",
                    self.model[instance.entity].name, name.text
                );
                let is_partial = self
                    .model
                    .lineage(instance.entity)
                    .any(|id| self.model[id].is_partial);
                let rule = if is_partial {
                    Rule::Unsupported
                } else {
                    Rule::UnknownProperty
                };
                self.invalid(
                    Diagnostic::error(name.span, message)
                        .suggesting(&name.text, known)
                        .under(rule),
                )
            }
        }
    }

    fn attribute_member(
        &mut self,
        owner: Attribute<'m>,
        span: Span,
        name: &Name,
        via: JoinKind,
    ) -> Operand<'m> {
        match owner.mapping {
            Mapping::ToOne(to_one) => match self.within_key(&owner, to_one, &name.text) {
                Some(attribute) => self.named(attribute, name),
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
            Mapping::Component(_) | Mapping::Basic(_) => {
                match owner
                    .members()
                    .into_iter()
                    .find_map(|member| member.answering_to(&name.text))
                {
                    Some(member) => self.named(member, name),
                    None => {
                        let fault = Diagnostic::error(
                            name.span,
                            format!("{} has no property `{}`", self.quote(span), name.text),
                        );
                        self.invalid(fault.under(Rule::UnknownProperty).suggesting(
                            &name.text,
                            owner.members().iter().map(|member| member.name),
                        ))
                    }
                }
            }
        }
    }

    /// The old way to write collection functions: `c.size` for `size(c)`.
    fn collection_member(
        &mut self,
        collection: Attribute<'m>,
        span: Span,
        name: &Name,
    ) -> Operand<'m> {
        match name.text.to_lowercase().as_str() {
            "elements" => Operand::Each(collection, Part::Element),
            "indices" => Operand::Each(collection, Part::Index),
            function @ ("size" | "minelement" | "maxelement" | "minindex" | "maxindex") => {
                let (what, rewrite) = (
                    format!("`.{}` after a collection", name.text),
                    format!("write `{function}({})`", span.of(self.text)),
                );
                self.refuse_since(Difference::StrictSyntax, name.span, &what, &rewrite);
                self.collection_function(function, &collection, span)
            }
            _ => {
                let fault = Diagnostic::error(
                    name.span,
                    format!(
                        "{} is a collection, so it has no `{}`",
                        self.quote(span),
                        name.text
                    ),
                );
                let help = format!(
                    "join it first: `join {} x`, then `x.{}`",
                    span.of(self.text),
                    name.text
                );
                self.invalid(fault.with_help(help))
            }
        }
    }

    /// The target's id or a part of it, or from 6 on the property that a key refers to, needs no
    /// join.
    fn within_key(
        &self,
        owner: &Attribute<'m>,
        to_one: &ToOne,
        name: &str,
    ) -> Option<Attribute<'m>> {
        // Beside a right join the owner may be missing where the target is not, and from Hibernate
        // 6 on the join decides.
        let keeps_target = |joined: Binding<'m>| {
            matches!(
                self.sources[joined.source.0].kind,
                JoinKind::Right | JoinKind::Full
            )
        };
        if self.version.has(Difference::RightJoinDecidesId)
            && self.known_join(owner).is_some_and(keeps_target)
        {
            return None;
        }
        if let (
            Some(path),
            Link::ForeignKey {
                may_dangle: false, ..
            },
        ) = (&to_one.referenced, &to_one.link)
        {
            let is_held = path == name
                && self.version.has(Difference::ReferencedPropertyReadsKey)
                && !self.joins_for_key(to_one);
            let property = self
                .model
                .property_at(to_one.target, path)
                .filter(|_| is_held)?;
            return Some(Attribute {
                name: &property.name,
                mapping: &property.mapping,
                ..owner.clone()
            });
        }
        let key = self.key_attribute(owner, to_one)?;
        let is_shadowed = |target: EntityId| {
            self.model
                .property_at(target, "id")
                .is_some_and(|p| p.role != Role::Id)
        };
        // A key that may match no row proves nothing, but Hibernate 3 trusts it all the same.
        let is_doubtful = matches!(
            to_one.link,
            Link::ForeignKey {
                may_dangle: true,
                ..
            } | Link::OwnerId { constrained: false }
        );
        if is_doubtful && self.version.has(Difference::DoubtfulKeyJoined)
            || self.joins_for_key(to_one)
        {
            None
        } else if key.mapping.is_inline()
            && let Some(member) = key.clone().answering_to(name)
        {
            Some(member).filter(|member| {
                member.mapping.is_inline() || self.version.has(Difference::CompositeKeyPartsRead)
            })
        } else if name == key.name || name == "id" && !is_shadowed(to_one.target) {
            Some(key)
        } else {
            key.answering_to(name)
                .filter(|_| self.version.has(Difference::CompositeKeyPartsRead))
        }
    }

    /// The target's id as the owner holds it, unless the association refers to another property.
    pub(super) fn key_attribute(
        &self,
        owner: &Attribute<'m>,
        to_one: &ToOne,
    ) -> Option<Attribute<'m>> {
        let id = self
            .model
            .id_property(to_one.target)
            .filter(|_| to_one.referenced.is_none())?;
        let held = match to_one.link {
            Link::ForeignKey { .. } => owner.clone(),
            Link::OwnerId { .. } => self.id_of(owner.place.source)?,
        };
        Some(Attribute {
            name: &id.name,
            mapping: &id.mapping,
            ..held
        })
    }
}
