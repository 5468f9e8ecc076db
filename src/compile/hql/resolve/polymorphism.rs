//! Polymorphism: the class of a row, tests of it, and `treat`.

use super::Resolver;
use super::operand::{Attribute, Class, Instance, Operand};
use crate::base::diagnostic::Span;
use crate::compile::hql::syntax::{self, Name};
use crate::compile::hql::typed::{Expr, Home, Node, Place, Source, SourceId};
use crate::compile::sql::{JoinKind, Operator};
use crate::model::value::Value;
use crate::model::{
    Any, Basic, Difference, DiscriminatorValue, EntityId, Inheritance, Kind, Mapping, Strategy,
    Type,
};

/// A value from a mapping file, as the column's type would have it.
fn label(text: &str, ty: &Type) -> Value {
    Value::parse_as(text, ty).unwrap_or_else(|_| Value::text(text))
}

impl<'m> Resolver<'m, '_> {
    /// Only a hierarchy with classes that share a table needs its discriminator.
    fn discriminator(&self, entity: EntityId) -> Option<(EntityId, &'m Basic)> {
        let root = self.model.root(entity);
        let shares_table =
            |id: &EntityId| matches!(self.model[*id].inheritance, Inheritance::SingleTable);
        let is_needed = self.model[root].children.is_empty()
            || self.model.family(root).iter().any(shares_table);
        Some((
            root,
            self.model[root]
                .discriminator
                .as_ref()
                .filter(|_| is_needed)?,
        ))
    }

    /// The discriminator; the branch of a union; or else a `case` over the tables that have a row.
    pub(super) fn class_of(&mut self, instance: Instance) -> Class<'m> {
        let source = instance.source;
        let hierarchy = self.model.family(self.model.root(instance.entity));
        if let Some((root, discriminator)) = self.discriminator(instance.entity) {
            let labelled = |id: EntityId| match &self.model[id].discriminator_value {
                DiscriminatorValue::Is(text) => Some((label(text, &discriminator.ty), id)),
                DiscriminatorValue::Null => Some((Value::Null, id)),
                DiscriminatorValue::Other => None,
            };
            let labels = hierarchy.into_iter().filter_map(labelled).collect();
            let place = Place {
                source,
                home: Home::Primary(root),
            };
            let column = discriminator
                .columns
                .first()
                .inspect(|column| _ = column.sql().inspect(|sql| self.check_contained(sql)));
            let expr = column.map_or_else(Expr::null, |column| {
                Expr::new(Node::Column(place, column), discriminator.ty.clone())
            });
            return Class {
                expr,
                labels,
                is_property: false,
                by_tables: None,
            };
        }
        let name = |id: EntityId| Value::text(&self.model[id].name);
        let labels = hierarchy.into_iter().map(|id| (name(id), id)).collect();
        let family = self
            .model
            .family(self.entity_of(source).unwrap_or(instance.entity));
        let expr = if self.model.strategy(instance.entity) == Strategy::Union && family.len() > 1 {
            Expr::new(Node::Branch(source), Kind::Text)
        } else {
            let branch = |id: &EntityId| {
                [
                    self.has_row(source, *id),
                    Expr::literal(name(*id), Kind::Text),
                ]
            };
            Expr::apply(
                Operator::Case { has_subject: false },
                family.iter().rev().flat_map(branch).collect(),
                Kind::Text,
            )
        };
        let by_tables =
            (self.model.strategy(instance.entity) == Strategy::Joined).then_some(source);
        Class {
            expr,
            labels,
            is_property: false,
            by_tables,
        }
    }

    /// `type(x) = Subclass` without the `case`: its table has a row, and those below it have none.
    /// An entity that an outer join may leave out has no class at all, which only the `case` can
    /// say.
    pub(super) fn is_exactly(&self, class: &Operand<'m>, name: &Operand<'m>) -> Option<Expr<'m>> {
        let (
            Operand::Class(Class {
                by_tables: Some(source),
                ..
            }),
            Operand::EntityName(entity),
        ) = (class, name)
        else {
            return None;
        };
        let is_outer = |source: &Source<'m>| {
            matches!(
                source.kind,
                JoinKind::Left | JoinKind::Right | JoinKind::Full
            )
        };
        let declared = self.entity_of(*source).filter(|declared| {
            self.model.is_a(*entity, *declared) && !self.sources.iter().any(is_outer)
        })?;
        let own = (*entity != declared).then(|| self.has_row(*source, *entity));
        let below = self.model[*entity]
            .children
            .iter()
            .map(|child| self.table_key(*source, *child).null_test(false));
        Some(Expr::all(own.into_iter().chain(below)))
    }

    fn has_row(&self, source: SourceId, entity: EntityId) -> Expr<'m> {
        self.table_key(source, entity).null_test(true)
    }

    fn table_key(&self, source: SourceId, entity: EntityId) -> Expr<'m> {
        let place = Place {
            source,
            home: Home::Primary(entity),
        };
        let key = self
            .model
            .key_columns(entity)
            .first()
            .map(|column| Expr::new(Node::Column(place, column), Kind::Unknown));
        key.unwrap_or_else(Expr::null)
    }

    pub(super) fn class_of_any(&mut self, attribute: &Attribute<'m>, any: &Any) -> Class<'m> {
        let labels = if any.targets.is_empty() {
            self.model
                .ids()
                .map(|id| (Value::text(&self.model[id].full_name), id))
                .collect()
        } else {
            any.targets
                .iter()
                .map(|(text, id)| (label(text, &any.class.ty), *id))
                .collect()
        };
        Class {
            expr: self
                .values(attribute)
                .into_iter()
                .next()
                .unwrap_or_else(Expr::null),
            labels,
            is_property: false,
            by_tables: None,
        }
    }

    /// `type(x)`.
    pub(super) fn type_of(&mut self, operand: Operand<'m>, span: Span) -> Operand<'m> {
        match operand {
            Operand::Attribute(attribute) if let Mapping::Any(any) = attribute.mapping => {
                Operand::Class(self.class_of_any(&attribute, any))
            }
            // `type(:parameter)` is the class that the argument names.
            Operand::Value(Expr {
                node: Node::Parameter(_),
                ..
            }) => operand,
            _ => self
                .instance(operand, span)
                .map_or(Operand::Invalid, |instance| {
                    Operand::Class(self.class_of(instance))
                }),
        }
    }

    /// An entity, joined if it has to be.
    pub(super) fn instance(&mut self, operand: Operand<'m>, span: Span) -> Option<Instance> {
        let operand = match operand {
            Operand::Attribute(attribute) if matches!(attribute.mapping, Mapping::ToOne(_)) => {
                self.implicit_join(&attribute, JoinKind::Inner, span)
            }
            Operand::Reference(entity, key) => {
                Operand::Entity(self.joined_reference(entity, key, JoinKind::Inner, span))
            }
            other => other,
        };
        match operand {
            Operand::Entity(instance) => return Some(instance),
            Operand::Invalid => {}
            Operand::Unknown(_, fault) => self.report(*fault),
            _ => _ = self.error(span, format!("{} is not an entity", self.quote(span))),
        }
        None
    }

    /// What picks an entity's rows out of a table that it shares, if it shares one.
    pub(super) fn discriminator_test(
        &mut self,
        source: SourceId,
        entity: EntityId,
    ) -> Option<Expr<'m>> {
        let class = &self.model[entity];
        let is_shared =
            matches!(class.inheritance, Inheritance::SingleTable) || class.forces_discriminator;
        let is_testable = self.entity_of(source).is_some() && self.discriminator(entity).is_some();
        (is_shared && is_testable).then(|| self.is_instance(source, entity))
    }

    fn is_instance(&mut self, source: SourceId, entity: EntityId) -> Expr<'m> {
        if self.discriminator(entity).is_none() && self.model.strategy(entity) != Strategy::Union {
            return self.has_row(source, entity);
        }
        let Class { expr, labels, .. } = self.class_of(Instance { source, entity });
        let (inside, outside): (Vec<_>, Vec<_>) = labels
            .into_iter()
            .partition(|(_, id)| self.model.is_a(*id, entity));
        let among = |labels: &[(Value, EntityId)], negated: bool| {
            let listed = labels.iter().filter(|(label, id)| {
                !label.is_null() && (negated || !self.model[*id].is_abstract)
            });
            let mut operands: Vec<Expr<'m>> = listed
                .map(|(label, _)| Expr::literal(label.clone(), expr.ty.clone()))
                .collect();
            operands.insert(0, expr.clone());
            match (operands.len(), negated) {
                (1, true) => expr.clone().null_test(true),
                (2, false) => Expr::test(
                    Operator::Compare(crate::compile::sql::Comparison::Equal),
                    operands,
                ),
                _ => Expr::test(Operator::In { negated }, operands),
            }
        };
        let takes_others = self
            .model
            .family(entity)
            .iter()
            .any(|id| self.model[*id].discriminator_value == DiscriminatorValue::Other);
        let labelled = if takes_others {
            among(&outside, true)
        } else {
            among(&inside, false)
        };
        let unlabelled = inside
            .iter()
            .any(|(label, _)| label.is_null())
            .then(|| expr.clone().null_test(false));
        Expr::any([labelled].into_iter().chain(unlabelled))
    }

    pub(super) fn treat(&mut self, path: &syntax::Expr, name: &Name) -> Operand<'m> {
        self.refuse_before(
            Difference::Treat,
            name.span,
            "`treat`",
            "name the subclass's property on the alias itself",
        );
        let operand = self.operand(path);
        let (Some(instance), Some(entity)) =
            (self.instance(operand, path.span), self.entity_named(name))
        else {
            return Operand::Invalid;
        };
        if self.check_subclass(entity, instance.entity, name).is_none() {
            return Operand::Invalid;
        }
        let test = (instance.source, self.is_instance(instance.source, entity));
        if !self.scope.treats.contains(&test) {
            self.scope.treats.push(test);
        }
        Operand::Entity(Instance { entity, ..instance })
    }

    pub(super) fn check_subclass(
        &mut self,
        subclass: EntityId,
        of: EntityId,
        name: &Name,
    ) -> Option<()> {
        if !self.model.is_a(subclass, of) {
            self.error(
                name.span,
                format!(
                    "`{}` is not a subclass of `{}`",
                    name.text, self.model[of].name
                ),
            );
            return None;
        }
        Some(())
    }

    /// Up to Hibernate 5, the classes of a hierarchy without a discriminator go by number, the root
    /// being 0.
    pub(super) fn ordinals(&self, class: &Class<'m>) -> Option<Vec<(Value, Value)>> {
        let is_numbered = !matches!(class.expr.node, Node::Column(..))
            && !self.version.has(Difference::ClassAsEntityType);
        let numbered = class
            .labels
            .iter()
            .zip(0..)
            .map(|((label, _), ordinal)| (label.clone(), Value::Integer(ordinal)));
        is_numbered.then(|| numbered.collect())
    }
}
