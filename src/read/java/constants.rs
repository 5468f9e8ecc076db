//! Finds the constants that names in a source file stand for, and folds constant expressions.

use super::class::{Literal, Member};
use super::imports::{MAX_DEPTH, Scope, binary_name};
use super::interpreter::Operator;
use crate::base::text::simple_name;

impl Scope<'_> {
    /// What cannot be worked out stays a name.
    pub fn fold(&self, literal: &Literal) -> Literal {
        match literal {
            Literal::Class(name) => {
                Literal::Class(self.class_name(name).unwrap_or_else(|| name.clone()))
            }
            Literal::Name(dotted) => self
                .look_up(dotted, |scope, name| scope.constant_value(name))
                .unwrap_or_else(|| literal.clone()),
            Literal::List(items) => Literal::List(items.iter().map(|it| self.fold(it)).collect()),
            Literal::Annotation(nested) => {
                let mut nested = nested.clone();
                self.resolve_annotation(&mut nested);
                Literal::Annotation(nested)
            }
            Literal::Operation(operator, operands) => self.fold_operation(*operator, operands),
            other => other.clone(),
        }
    }

    /// If it cannot be worked out, the result is the first unknown name among the operands.
    fn fold_operation(&self, operator: Option<Operator>, operands: &[Literal]) -> Literal {
        let branches = operands
            .iter()
            .filter(|it| matches!(it, Literal::Name(_) | Literal::Operation(..)));
        let scope = Scope {
            depth: self.depth_after_fork(branches.count()),
            ..*self
        };
        let operands: Vec<Literal> = operands.iter().map(|it| scope.fold(it)).collect();

        if let Some(result) = operator.and_then(|operator| operator.apply(&operands)) {
            return result;
        }
        let unknown = operands
            .into_iter()
            .find(|it| matches!(it, Literal::Name(_)));
        unknown.unwrap_or(Literal::Name(String::new()))
    }

    /// The value of a constant that this class declares or inherits.
    pub fn constant_value(&self, name: &str) -> Option<Literal> {
        let own = |scope: &Scope<'_>| match scope.fold(scope.own_static(name)?.value.as_ref()?) {
            Literal::Name(_) => None,
            value => Some(value),
        };
        own(self).or_else(|| self.find_in_supertypes(own))
    }

    /// The static field that a name means here.
    pub fn static_field(&self, dotted: &str) -> Option<Member> {
        self.look_up(dotted, |scope, name| {
            let own = |scope: &Scope<'_>| scope.own_static(name).cloned();
            own(scope).or_else(|| scope.find_in_supertypes(own))
        })
    }

    fn own_static(&self, name: &str) -> Option<&Member> {
        let mut members = self.class.members.iter();
        members.find(|member| member.is_static && member.name == name)
    }

    /// Asks `find` for the field in each class that a name may refer to: the one that qualifies it,
    /// or else the enclosing classes and those of the static imports.
    fn look_up<T>(&self, dotted: &str, find: impl Fn(&Scope<'_>, &str) -> Option<T>) -> Option<T> {
        if self.depth >= MAX_DEPTH {
            return None;
        }
        let find_in = |class: &str, field: &str| {
            if !self.library.has(class) {
                return None;
            }
            self.library
                .in_scope_of(class, self.depth + 1, |scope| find(scope, field))
        };
        if let Some((class, field)) = dotted.rsplit_once('.') {
            return find_in(&self.class_name(class)?, field);
        }

        let imported = self
            .unit
            .imports
            .iter()
            .filter_map(|import| import.rsplit_once('.'))
            .filter(|(_, member)| *member == dotted || *member == "*")
            .filter(|(owner, _)| simple_name(owner).starts_with(char::is_uppercase))
            .map(|(owner, _)| binary_name(owner));
        let mut owners = self.enclosing().map(str::to_owned).chain(imported);
        owners.find_map(|owner| find_in(&owner, dotted))
    }
}
