//! SQL with values spliced into it: mapped filters, and `sql()`.

use super::Resolver;
use super::operand::Operand;
use crate::base::diagnostic::{self, Diagnostic, Span};
use crate::compile::hql::syntax::{self, Form};
use crate::compile::hql::typed::{Expr, Node, Place, Reading, Slot};
use crate::compile::sql::{Operator, fragment};
use crate::model::value::Value;
use crate::model::{Filter, Kind, Type};

impl<'m> Resolver<'m, '_> {
    /// A filter's parameter is the query's too, under the filter's name and its own.
    pub(super) fn apply_filters(&mut self, filters: &'m [Filter], place: Place) {
        for filter in filters
            .iter()
            .filter(|filter| self.filters.contains(&filter.name))
        {
            let definition = self
                .model
                .filters
                .iter()
                .find(|definition| definition.name == filter.name);
            let Some(sql) = filter
                .condition
                .as_deref()
                .or(definition.and_then(|it| it.condition.as_deref()))
            else {
                self.report(Diagnostic::error(
                    diagnostic::Place::from(&filter.location),
                    format!("the filter `{}` has no condition", filter.name),
                ));
                continue;
            };
            self.check_contained(sql);
            let (mut pieces, mut copied) = (Vec::new(), 0);
            for (range, own) in fragment::parameters(sql) {
                let told =
                    definition.and_then(|it| it.parameters.iter().find(|(name, _)| name == own));
                let (name, ty) = (
                    format!("{}.{own}", filter.name),
                    told.and_then(|(_, ty)| Type::named(ty)).unwrap_or_default(),
                );
                self.describe_parameter(&name, None, &ty);
                self.parameter(&name).is_list |= sql[..range.start]
                    .to_lowercase()
                    .trim_end()
                    .trim_end_matches('(')
                    .trim_end()
                    .ends_with(" in");
                pieces.push(Expr::new(
                    Node::Fragment(place, &sql[copied..range.start]),
                    Kind::Unknown,
                ));
                pieces.push(Expr::new(
                    Node::Parameter(Slot {
                        name,
                        reading: Reading::Whole,
                    }),
                    ty,
                ));
                copied = range.end;
            }
            pieces.push(Expr::new(
                Node::Fragment(place, &sql[copied..]),
                Kind::Unknown,
            ));
            self.sources[place.source.0]
                .on
                .push(Expr::test(Operator::Spliced, pieces));
        }
    }

    /// `sql('? + ?', a, b)`.
    pub(super) fn spliced(&mut self, arguments: &[syntax::Expr], span: Span) -> Operand<'m> {
        let Some((Form::Literal(Value::Text(sql), _), values)) = arguments
            .split_first()
            .map(|(first, rest)| (&first.form, rest))
        else {
            return self.error(span, "`sql` takes its SQL in quotes first".to_owned());
        };
        let tokens = fragment::tokens(sql);
        let parts: Vec<String> = tokens
            .split(|token| *token == "?")
            .map(<[&str]>::concat)
            .collect();
        if parts.len() != values.len() + 1 || !fragment::is_contained(sql) {
            return self.error(
                span,
                "this SQL needs a `?` for each value, no `;`, and its quotes and parentheses closed".to_owned(),
            );
        }
        let mut values = values
            .iter()
            .map(|value| self.value(value))
            .collect::<Vec<_>>()
            .into_iter();
        let pieces = parts.into_iter().flat_map(|part| {
            [Expr::new(Node::Verbatim(part), Kind::Unknown)]
                .into_iter()
                .chain(values.next())
        });
        Operand::Value(Expr::apply(
            Operator::Spliced,
            pieces.collect(),
            Kind::Unknown,
        ))
    }
}
