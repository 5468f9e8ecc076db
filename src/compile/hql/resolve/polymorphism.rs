//! Polymorphism: the class of a row, tests of it, and `treat`.

use super::Resolver;
use super::operand::{Attribute, Class, EntityRef, Operand};
use crate::base::diagnostic::Span;
use crate::compile::hql::syntax::{self, Name};
use crate::compile::hql::typed::{Expr, Node, SourceId, TableRef};
use crate::compile::sql::{Comparison, JoinKind, Operator};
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
    /// The root and its discriminator. Only a hierarchy with classes that share a table needs one.
    fn discriminator(&self, entity: EntityId) -> Option<(EntityId, &'m Basic)> {
        let model = self.model;
        let root = model.root(entity);
        let discriminator = model[root].discriminator.as_ref()?;
        let shares_table =
            |id: &EntityId| matches!(model[*id].inheritance, Inheritance::SingleTable);
        let is_needed =
            model[root].children.is_empty() || model.with_subclasses(root).iter().any(shares_table);
        is_needed.then_some((root, discriminator))
    }

    /// The discriminator; the branch of a union; or else a `case` over the tables that have a row.
    pub(super) fn class_of(&mut self, EntityRef { source, entity }: EntityRef) -> Class<'m> {
        if let Some((root, discriminator)) = self.discriminator(entity) {
            return self.class_by_discriminator(source, root, discriminator);
        }

        let model = self.model;
        let name = |id: EntityId| Value::text(&model[id].name);
        let possible = model.with_subclasses(self.entity_of(source).unwrap_or(entity));
        let expr = if model.strategy(entity) == Strategy::Union && possible.len() > 1 {
            Expr::new(Node::UnionClass(source), Kind::Text)
        } else {
            // Subclasses come first, as a row of theirs is in their parents' tables too.
            let branch = |&id| {
                [
                    self.has_row(source, id),
                    Expr::literal(name(id), Kind::Text),
                ]
            };
            Expr::case(possible.iter().rev().flat_map(branch).collect(), Kind::Text)
        };
        let hierarchy = model.with_subclasses(model.root(entity));
        let mut class = Class::new(
            expr,
            hierarchy.into_iter().map(|id| (name(id), id)).collect(),
        );
        if model.strategy(entity) == Strategy::Joined {
            class.by_tables = Some(source);
        }
        class
    }

    fn class_by_discriminator(
        &mut self,
        source: SourceId,
        root: EntityId,
        discriminator: &'m Basic,
    ) -> Class<'m> {
        let ty = &discriminator.ty;
        let labelled = |id: EntityId| match &self.model[id].discriminator_value {
            DiscriminatorValue::Is(text) => Some((label(text, ty), id)),
            DiscriminatorValue::Null => Some((Value::Null, id)),
            DiscriminatorValue::Other => None,
        };
        let labels = self
            .model
            .with_subclasses(root)
            .into_iter()
            .filter_map(labelled)
            .collect();
        let expr = match discriminator.columns.first() {
            Some(column) => self.column_value(TableRef::primary(source, root), column, ty.clone()),
            None => Expr::null(),
        };
        Class::new(expr, labels)
    }

    /// `type(x) = Subclass` without the `case`: its table has a row, and those below it have none.
    /// An entity that an outer join may leave out has no class at all, which only the `case` can
    /// say.
    pub(super) fn exact_class_test(
        &self,
        class: &Operand<'m>,
        name: &Operand<'m>,
    ) -> Option<Expr<'m>> {
        let (Operand::Class(class), &Operand::EntityName(entity)) = (class, name) else {
            return None;
        };
        let source = class.by_tables?;
        let declared = self.entity_of(source)?;
        if !self.model.is_a(entity, declared) || self.sources.iter().any(|it| it.kind.is_outer()) {
            return None;
        }

        let mut tests = Vec::new();
        if entity != declared {
            tests.push(self.has_row(source, entity));
        }
        for child in &self.model[entity].children {
            tests.push(self.table_key(source, *child).null_test());
        }
        Some(Expr::all(tests))
    }

    fn has_row(&self, source: SourceId, entity: EntityId) -> Expr<'m> {
        self.table_key(source, entity).not_null_test()
    }

    /// The first key column of an entity's own table.
    fn table_key(&self, source: SourceId, entity: EntityId) -> Expr<'m> {
        match self.model.key_columns(entity).first() {
            Some(column) => Expr::untyped_column(TableRef::primary(source, entity), column),
            None => Expr::null(),
        }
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
        let column = self.values(attribute).into_iter().next();
        Class::new(column.unwrap_or_else(Expr::null), labels)
    }

    /// `type(x)`.
    pub(super) fn type_of(&mut self, operand: Operand<'m>, span: Span) -> Operand<'m> {
        match operand {
            Operand::Attribute(attribute) if let Mapping::Any(any) = attribute.mapping => {
                Operand::Class(self.class_of_any(&attribute, any))
            }
            // `type(:parameter)` is the class that the argument names.
            _ if operand.is_parameter() => operand,
            _ => self
                .instance(operand, span)
                .map_or(Operand::Invalid, |instance| {
                    Operand::Class(self.class_of(instance))
                }),
        }
    }

    /// An entity, joined if it has to be.
    pub(super) fn instance(&mut self, operand: Operand<'m>, span: Span) -> Option<EntityRef> {
        let operand = match operand {
            Operand::Attribute(attribute) if attribute.is_to_one() => {
                self.implicit_join(&attribute, JoinKind::Inner, span)
            }
            Operand::Reference(entity, key) => {
                Operand::Entity(self.joined_reference(entity, key, JoinKind::Inner, span))
            }
            other => other,
        };
        let instance = operand.as_entity();
        if instance.is_none() {
            self.reject(operand, span, "is not an entity");
        }
        instance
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

    /// Whether a source's row is of this entity or of a subclass.
    fn is_instance(&mut self, source: SourceId, entity: EntityId) -> Expr<'m> {
        let model = self.model;
        if self.discriminator(entity).is_none() && model.strategy(entity) != Strategy::Union {
            return self.has_row(source, entity);
        }
        let Class { expr, labels, .. } = self.class_of(EntityRef { source, entity });
        let is_inside = |id: EntityId| model.is_a(id, entity);
        let takes_null = labels
            .iter()
            .any(|(label, id)| label.is_null() && is_inside(*id));
        // A class with the value `not null` has every row that no other class has.
        let takes_others = model
            .with_subclasses(entity)
            .iter()
            .any(|id| model[*id].discriminator_value == DiscriminatorValue::Other);

        let mut operands = vec![expr.clone()];
        for (label, id) in labels {
            let is_listed = if takes_others {
                !is_inside(id)
            } else {
                is_inside(id) && !model[id].is_abstract
            };
            if is_listed && !label.is_null() {
                operands.push(Expr::literal(label, expr.ty.clone()));
            }
        }
        let test = match operands.len() {
            1 if takes_others => expr.clone().not_null_test(),
            2 if !takes_others => Expr::test(Operator::Compare(Comparison::Equal), operands),
            _ => Expr::test(
                Operator::In {
                    negated: takes_others,
                },
                operands,
            ),
        };
        if takes_null {
            Expr::any([test, expr.null_test()])
        } else {
            test
        }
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
        Operand::Entity(EntityRef { entity, ..instance })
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
        let with_numbered_columns = class
            .labels
            .iter()
            .zip(0..)
            .map(|((label, _), ordinal)| (label.clone(), Value::Integer(ordinal)));
        is_numbered.then(|| with_numbered_columns.collect())
    }
}
