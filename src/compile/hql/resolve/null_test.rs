//! `is null`, which for a to-one tests its key or a join, depending on the version.

use super::join::JoinSpec;
use super::operand::{Attribute, Operand};
use super::{Clause, Resolver};
use crate::base::diagnostic::Span;
use crate::compile::hql::syntax;
use crate::compile::hql::typed::{ArgumentPart, Expr};
use crate::compile::sql::JoinKind;
use crate::model::{Difference, Kind, Link, Mapping, ToOne};

impl<'m> Resolver<'m, '_> {
    /// A component or a composite key is null if all its columns are.
    pub(super) fn null_test(&mut self, subject: &syntax::Expr, negated: bool) -> Option<Expr<'m>> {
        let (operand, span) = self.spanned(subject);
        let parts = match &operand {
            _ if let Some(parameter) = operand.as_parameter() => vec![Expr::parameter(
                &parameter.name,
                ArgumentPart::Presence,
                Kind::Boolean,
            )],
            Operand::Attribute(attribute) if let Mapping::ToOne(to_one) = attribute.mapping => {
                self.nullable_key(attribute, to_one, span, negated)
            }
            _ => self.flatten(operand, span)?.into_columns(),
        };
        Some(if negated {
            Expr::any(parts.into_iter().map(Expr::not_null_test))
        } else {
            Expr::all(parts.into_iter().map(Expr::null_test))
        })
    }

    /// The columns that Hibernate tests for a to-one, with a warning where that test is of no use.
    fn nullable_key(
        &mut self,
        attribute: &Attribute<'m>,
        to_one: &ToOne,
        span: Span,
        negated: bool,
    ) -> Vec<Expr<'m>> {
        let key_tells_nothing = match to_one.link {
            Link::OwnerId { .. } => to_one.referenced.is_some(),
            Link::ForeignKey { may_dangle, .. } => may_dangle,
        };
        if key_tells_nothing && self.version.has(Difference::NullTestJoinsTarget) {
            let target = self
                .known_join(attribute)
                .unwrap_or_else(|| self.join_to_one(attribute, to_one, JoinSpec::LEFT, span));
            if self.scope.clause == Clause::Select {
                self.scope.outer_to_ones.push(attribute.clone());
            }
            return self.key(target.source);
        }

        let path = span.of(self.text);
        let help = || format!("write `left join {path} x`, and test `x.id`");
        if self.joins_for_key(to_one)
            && let Some(target) = self.implicit_binding(attribute, JoinKind::Inner, span)
        {
            if !negated && self.sources[target.source.0].kind == JoinKind::Inner {
                let message = "Hibernate 7 joins this, as its entity has a restriction, \
                    so the test is never true";
                self.warn(span, message, &help());
            }
            return self.key(target.source);
        }
        if matches!(to_one.link, Link::OwnerId { constrained: false }) {
            let outcome = if negated { "always" } else { "never" };
            let message = format!(
                "Hibernate tests the owner's own id for this one-to-one, \
                 so the test is {outcome} true"
            );
            self.warn(span, message, &help());
        }
        self.owner_key_of(attribute, to_one)
    }
}
