//! What the first name of a path stands for: an alias, a bare property, or something outside the
//! query.

use super::operand::{Attribute, EntityRef, Operand};
use super::{Binding, Clause, Referent, Resolver};
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::compile::hql::functions;
use crate::compile::hql::lexer::CURSOR;
use crate::compile::hql::syntax::Name;
use crate::compile::hql::typed::Expr;
use crate::compile::sql::JoinKind;
use crate::model::value::Value;
use crate::model::{Constant, Difference, Kind, Selectable};

impl<'m> Resolver<'m, '_> {
    pub(super) fn binding(&self, alias: &str) -> Option<&Binding<'m>> {
        self.bindings().find(|binding| binding.has_alias(alias))
    }

    /// Whether the query declares the name, or has a source with a property or a column of it.
    pub(super) fn is_known(&self, name: &Name) -> bool {
        self.binding(&name.text).is_some()
            || self.item_named(&name.text).is_some()
            || !self.owners_of(&name.text).is_empty()
            || self.derived_column(&name.text).is_some()
    }

    pub(super) fn first_name(&mut self, name: &Name) -> Option<Operand<'m>> {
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

    /// An item of a derived source, with no alias before it.
    fn derived_column(&self, name: &str) -> Option<Operand<'m>> {
        for binding in self.bindings() {
            if let Operand::Tuple(members) = &binding.value
                && let Some((_, member)) = members.iter().find(|(own, _)| own == name)
            {
                return Some(member.clone());
            }
        }
        None
    }

    /// An item of `select` by its alias, in the clauses that may refer to one.
    fn item_named(&self, name: &str) -> Option<Operand<'m>> {
        let follows_select = matches!(
            self.scope.clause,
            Clause::Group | Clause::Having | Clause::Order
        );
        if !follows_select || self.scope.in_aggregate {
            return None;
        }
        let mut items = self.scope.items.iter();
        let (_, operand) = items.find(|(alias, _)| alias.as_deref() == Some(name))?;
        Some(operand.clone())
    }

    /// The roots and joins that have a property of this name, in the innermost query where any has.
    fn owners_of(&self, name: &str) -> Vec<EntityRef> {
        let owner = |binding: &Binding<'m>| {
            let instance = binding.value.as_entity()?;
            let has_it = match name {
                "class" | "this" => binding.is_root,
                _ => self.attribute(instance, name).is_some(),
            };
            has_it.then_some(instance)
        };
        for scope in self.scopes() {
            let owners: Vec<EntityRef> = scope.bindings.iter().filter_map(owner).collect();
            if !owners.is_empty() {
                return owners;
            }
        }
        Vec::new()
    }

    /// A property with no alias before it.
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

    /// A name that the query does not declare: an entity's, a function's, a column's, a constant's,
    /// or a mistake. `first` is its part before any dot.
    pub(super) fn outside_name(&mut self, first: &Name, dotted: &Name) -> Operand<'m> {
        let unknown = |error| Operand::Unknown(dotted.clone(), Box::new(error));
        if dotted.text.contains(CURSOR) {
            if first.text == CURSOR {
                self.complete_expression();
            }
            return unknown(Diagnostic::error(dotted.span, ""));
        }
        if let Some(entity) = self.model.find(&dotted.text) {
            return Operand::EntityName(entity);
        }
        if let Some(signature) = functions::find(&dotted.text.to_lowercase())
            && signature.takes.is_empty()
        {
            return self.standard(signature, &[], dotted.span);
        }
        if let Some(column) = self.bare_column(dotted) {
            return column;
        }
        // It may be a property of an entity that could not be found, which has been reported.
        if self
            .bindings()
            .any(|it| it.alias.is_none() && matches!(it.value, Operand::Invalid))
        {
            return Operand::Invalid;
        }
        match self.java_constant(&dotted.text) {
            Some(constant) => Operand::Value(constant),
            None => unknown(self.unknown_name(first, dotted)),
        }
    }

    fn java_constant(&self, name: &str) -> Option<Expr<'m>> {
        Some(match self.model.constants.as_ref()?.find(name)? {
            Constant::Text(text) => Expr::literal(Value::Text(text), Kind::Text),
            Constant::Integer(integer) => Expr::literal(Value::Integer(integer), Kind::Long),
            Constant::Float(float) => Expr::literal(Value::Float(float), Kind::Double),
            Constant::Boolean(truth) => Expr::boolean(truth),
        })
    }

    fn unknown_name(&self, first: &Name, dotted: &Name) -> Diagnostic {
        let is_class = |name: &str| name.starts_with(char::is_uppercase) && name.len() > 2;
        if dotted.text.rsplit('.').nth(1).is_some_and(is_class) {
            let message = format!(
                "`{}` is no constant of the project, nor is it compared with an enum",
                dotted.text
            );
            return Diagnostic::error(dotted.span, message).with_rule(Rule::UnknownConstant);
        }

        let in_scope = self.names_in_scope();
        let names = in_scope.iter().map(|it| it.label.as_str());
        let entities = self.model.entities.iter().map(|it| it.name.as_str());
        let message = format!("there is no alias or property `{}` here", first.text);
        Diagnostic::error(first.span, message).suggesting(&first.text, names.chain(entities))
    }

    /// Up to Hibernate 5, an unknown name goes into the SQL as it is, and works if it is a
    /// column's.
    fn bare_column(&mut self, name: &Name) -> Option<Operand<'m>> {
        let is_named = |stored: &&Selectable| {
            stored
                .column()
                .is_some_and(|it| it.name.text.eq_ignore_ascii_case(&name.text))
        };
        let with_position = |attribute: Attribute<'m>| {
            let position = attribute.columns.iter().position(is_named)?;
            Some((attribute, position))
        };
        let instances = self
            .scope
            .bindings
            .iter()
            .filter_map(|it| it.value.as_entity());
        let (attribute, position) = instances
            .flat_map(|instance| self.attributes(instance))
            .find_map(with_position)?;

        let what = format!("the column `{}` in place of a property", name.text);
        let rewrite = format!("use the property `{}`", attribute.name);
        self.refuse_since(Difference::StrictNames, name.span, &what, &rewrite);
        let value = self.values(&attribute).into_iter().nth(position)?;
        Some(Operand::Value(value))
    }
}
