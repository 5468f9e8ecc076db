//! The columns that a selected item needs, and the shape in which they are put together again.

use super::flatten::Flat;
use super::join::JoinSpec;
use super::operand::{Attribute, Class, EntityRef, Meaning, Operand, Part};
use super::{Binding, Resolver};
use crate::base::diagnostic::Span;
use crate::compile::hql::shape::{ClassColumn, CollectionShape, EntityShape, Shape};
use crate::compile::hql::typed::{Expr, Node, Rows};
use crate::compile::sql::{Function, JoinKind};
use crate::model::value::Value;
use crate::model::{
    Any, Difference, DiscriminatorValue, EntityId, Kind, Link, Mapping, Storage, ToOne,
};

impl<'m> Resolver<'m, '_> {
    /// Selects a value once, however many cells need it.
    fn select_column(&mut self, expr: Expr<'m>, alias: Option<&str>) -> usize {
        let columns = &mut self.scope.query.columns;
        if expr.source().is_some()
            && alias.is_none()
            && let Some(position) = columns
                .iter()
                .position(|(known, _)| known.node == expr.node)
        {
            return position;
        }
        columns.push((expr, alias.map(str::to_owned)));
        columns.len() - 1
    }

    fn value_shape(&mut self, mut expr: Expr<'m>, alias: Option<&str>) -> Shape {
        if expr.ty.storage == Storage::LargeObject {
            let contents = match expr.ty.kind {
                Kind::Text => Function::LargeText,
                _ => Function::LargeBinary,
            };
            expr = expr.wrapped_in(contents, []);
        }
        Shape::Value {
            ty: expr.ty.clone(),
            column: self.select_column(expr, alias),
        }
    }

    pub(super) fn shape(&mut self, operand: Operand<'m>, alias: Option<&str>, span: Span) -> Shape {
        match operand {
            Operand::Entity(instance) => self.entity_shape(instance, span),
            Operand::Class(class) => self.class_shape(class, alias),
            Operand::Attribute(attribute) => match attribute.mapping {
                Mapping::Any(any) if !any.targets.is_empty() => {
                    self.any_shape(&attribute, any, span)
                }
                _ => self
                    .attribute_shape(&attribute, span)
                    .unwrap_or(Shape::Component(Vec::new())),
            },
            Operand::Row(parts) => {
                let part = |(position, part): (usize, _)| {
                    (position.to_string().into(), self.shape(part, None, span))
                };
                Shape::Component(parts.into_iter().enumerate().map(part).collect())
            }
            Operand::Tuple(members) => Shape::Component(
                members
                    .into_iter()
                    .map(|(name, member)| (name.into(), self.shape(member, None, span)))
                    .collect(),
            ),
            Operand::Reference(entity, key) => {
                let id = Expr::row(key);
                Shape::Reference {
                    entity,
                    id: Box::new(self.value_shape(id, None)),
                }
            }
            Operand::Subquery(_, Meaning::Entity(entity))
                if !self.version.has(Difference::SubqueryEntityAsReference) =>
            {
                let id = self
                    .flatten(operand, span)
                    .map_or_else(Expr::null, Flat::into_expr);
                self.entity_by_id(entity, id, None, span)
            }
            Operand::EntityName(entity) => self.value_shape(
                Expr::literal(Value::text(&self.model[entity].name), Kind::Text),
                alias,
            ),
            _ => {
                let value = self.single(operand, span);
                self.value_shape(value, alias)
            }
        }
    }

    /// The entity that has this id, by an outer join.
    fn entity_by_id(
        &mut self,
        entity: EntityId,
        id: Expr<'m>,
        condition: Option<Expr<'m>>,
        span: Span,
    ) -> Shape {
        let source = self.add_source(
            Rows::Entity(entity),
            self.model[entity].name.clone(),
            JoinKind::Left,
            span,
        );
        let matches = Expr::row(self.key(source)).equals(id.clone());
        self.sources[source.0].on = [matches].into_iter().chain(condition).collect();
        self.sources[source.0].owner_key = vec![id];
        self.entity_shape(EntityRef { source, entity }, span)
    }

    /// A selected `any` is whichever of its possible entities an outer join finds.
    fn any_shape(&mut self, attribute: &Attribute<'m>, any: &Any, span: Span) -> Shape {
        let Class { expr, labels, .. } = self.class_of_any(attribute, any);
        let id = Expr::row(self.values(attribute).into_iter().skip(1).collect());
        let candidate = |(label, entity)| {
            let is_class = expr.clone().equals(Expr::literal(label, expr.ty.clone()));
            self.entity_by_id(entity, id.clone(), Some(is_class), span)
        };
        Shape::FirstOf(labels.into_iter().map(candidate).collect())
    }

    fn class_shape(&mut self, class: Class<'m>, alias: Option<&str>) -> Shape {
        let entries = if class.is_property && !self.version.has(Difference::ClassAsEntityType) {
            self.ordinals(&class).unwrap_or_default()
        } else {
            class
                .labels
                .iter()
                .map(|(label, id)| (label.clone(), Value::text(&self.model[*id].name)))
                .collect()
        };
        Shape::Lookup {
            ty: class.expr.ty.clone(),
            column: self.select_column(class.expr, alias),
            entries,
        }
    }

    fn class_column(&mut self, class: Class<'m>, otherwise: Option<EntityId>) -> ClassColumn {
        ClassColumn {
            ty: class.expr.ty.clone(),
            column: self.select_column(class.expr, None),
            labels: class.labels,
            otherwise,
        }
    }

    fn entity_shape(&mut self, instance: EntityRef, span: Span) -> Shape {
        let (model, entity) = (self.model, instance.entity);
        let id = self
            .id_of(instance.source)
            .and_then(|id| self.attribute_shape(&id, span));
        let class = (!model[entity].children.is_empty()).then(|| {
            let takes_others =
                |id: &EntityId| model[*id].discriminator_value == DiscriminatorValue::Other;
            let class = self.class_of(instance);
            self.class_column(
                class,
                model.with_subclasses(entity).into_iter().find(takes_others),
            )
        });
        let declared = model
            .properties(entity)
            .chain(model.subclass_properties(entity));
        let mut properties = Vec::new();
        for ((owner, _), attribute) in declared.zip(self.attributes(instance)) {
            for member in attribute.flattened() {
                if let Some(shape) = self.attribute_shape(&member, span) {
                    properties.push((owner, member.name.into(), shape));
                }
            }
        }
        Shape::Entity(Box::new(EntityShape {
            entity,
            id: id.unwrap_or(Shape::Component(Vec::new())),
            class,
            properties,
        }))
    }

    /// None for a collection that is not fetched.
    fn attribute_shape(&mut self, attribute: &Attribute<'m>, span: Span) -> Option<Shape> {
        match attribute.mapping {
            Mapping::Basic(_) => Some(self.basic_shape(attribute)),
            Mapping::Component(_) => {
                let members = attribute
                    .members()
                    .into_iter()
                    .flat_map(Attribute::flattened);
                let member = |member: Attribute<'m>| {
                    Some((member.name.into(), self.attribute_shape(&member, span)?))
                };
                Some(Shape::Component(members.filter_map(member).collect()))
            }
            Mapping::ToOne(to_one) => self.reference_shape(attribute, to_one, span),
            Mapping::Any(any) => {
                let class = self.class_of_any(attribute, any);
                let class = self.class_column(class, None);
                let id = self.values(attribute).into_iter().nth(1)?;
                Some(Shape::AnyReference {
                    class,
                    id: Box::new(self.value_shape(id, None)),
                })
            }
            Mapping::Collection(_) => {
                let fills = |binding: &&Binding<'m>| {
                    binding
                        .fetch
                        .as_ref()
                        .is_some_and(|fetch| fetch.attribute.is_same(attribute))
                };
                let binding = self.scope.bindings.iter().find(fills)?.clone();
                self.collection_shape(binding, span)
            }
        }
    }

    /// A type of several columns is shown as a component, by their names.
    fn basic_shape(&mut self, attribute: &Attribute<'m>) -> Shape {
        let values = match <[Expr<'m>; 1]>::try_from(self.values(attribute)) {
            Ok([only]) => return self.value_shape(only, None),
            Err(several) => several,
        };
        let names = attribute.columns.iter().map(|it| it.to_string().into());
        let shapes = values
            .into_iter()
            .map(|value| self.value_shape(value, None));
        Shape::Component(names.zip(shapes).collect())
    }

    /// Where the owner's row does not tell the target's id, or whether there is a target, an outer
    /// join does.
    fn reference_shape(
        &mut self,
        attribute: &Attribute<'m>,
        to_one: &ToOne,
        span: Span,
    ) -> Option<Shape> {
        let is_certain = matches!(
            to_one.link,
            Link::ForeignKey {
                may_dangle: false,
                ..
            } | Link::OwnerId { constrained: true }
        );
        let may_be_hidden = self.version.has(Difference::RestrictionHidesReferences)
            && self.may_be_hidden(attribute, to_one);
        let id = match self.key_attribute(attribute, to_one) {
            Some(key) if is_certain && !may_be_hidden => key,
            _ => self.joined_id(attribute, to_one, span)?,
        };
        Some(Shape::Reference {
            entity: to_one.target,
            id: Box::new(self.attribute_shape(&id, span)?),
        })
    }

    /// The target's id, from a join of the query's own if that has no further conditions.
    fn joined_id(
        &mut self,
        attribute: &Attribute<'m>,
        to_one: &ToOne,
        span: Span,
    ) -> Option<Attribute<'m>> {
        // An id that is made of one-to-ones, or of keys that may dangle, would lead from join to
        // join without end.
        if self.sources.len() > super::MAX_SOURCES {
            return None;
        }
        let is_plain = |binding: &Binding<'m>| {
            let source = &self.sources[binding.source.0];
            source.on.len() == source.owner_key.len()
        };
        let known = self.known_join(attribute).filter(is_plain);
        let joined =
            known.unwrap_or_else(|| self.join_to_one(attribute, to_one, JoinSpec::LEFT, span));
        self.id_of(joined.source)
    }

    fn collection_shape(&mut self, binding: Binding<'m>, span: Span) -> Option<Shape> {
        let joined_collection = binding.joined_collection?;
        let (collection, table_ref) = (joined_collection.collection, joined_collection.table_ref);
        let presence = self.select_column(
            Expr::untyped_column(table_ref, collection.key.first()?),
            None,
        );
        let key = match (&collection.index, &collection.row_id) {
            (Some(index), _) => self.attribute_shape(
                &Attribute::new(joined_collection.name, index, table_ref),
                span,
            ),
            (None, Some(id)) => Some(self.value_shape(
                Expr::new(Node::Column(table_ref, id.columns.first()?), id.ty.clone()),
                None,
            )),
            (None, None) if collection.key_property.is_some() => {
                let key = self.part(binding.clone(), Part::Index, span);
                Some(self.shape(key, None, span))
            }
            (None, None) => None,
        };
        let element = self.shape(binding.value, None, span);
        Some(Shape::Collection(Box::new(CollectionShape {
            kind: collection.kind,
            presence,
            key,
            element,
        })))
    }
}
