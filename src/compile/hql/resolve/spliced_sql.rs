//! SQL with values spliced into it: mapped filters, and `sql()`.

use super::Resolver;
use super::operand::Operand;
use crate::base::diagnostic::{Diagnostic, Span};
use crate::compile::hql::syntax;
use crate::compile::hql::typed::{ArgumentPart, Expr, Node, TableRef};
use crate::compile::sql::{Operator, fragment};
use crate::model::{Filter, Kind, Type};

impl<'m> Resolver<'m, '_> {
    /// Adds the conditions of those among these filters that are switched on.
    pub(super) fn apply_filters(&mut self, filters: &'m [Filter], table_ref: TableRef) {
        for filter in filters {
            if self.filters.contains(&filter.name)
                && let Some(condition) = self.filter_condition(filter, table_ref)
            {
                self.sources[table_ref.source.0].on.push(condition);
            }
        }
    }

    /// A filter's parameter is the query's too, under the filter's name and its own.
    fn filter_condition(&mut self, filter: &'m Filter, table_ref: TableRef) -> Option<Expr<'m>> {
        let definition = self.model.filters.iter().find(|it| it.name == filter.name);
        let default = definition.and_then(|it| it.condition.as_deref());
        let Some(sql) = filter.condition.as_deref().or(default) else {
            let message = format!("the filter `{}` has no condition", filter.name);
            self.report(Diagnostic::error(&filter.location, message));
            return None;
        };
        self.check_contained(sql);

        let piece = |sql| Expr::new(Node::Fragment(table_ref, sql), Kind::Unknown);
        let mut pieces = Vec::new();
        let mut copied = 0;
        for parameter in fragment::parameters(sql) {
            let mut declared = definition.iter().flat_map(|it| &it.parameters);
            let declared = declared.find(|(name, _)| name == parameter.name);
            let ty = declared
                .and_then(|(_, ty)| Type::named(ty))
                .unwrap_or_default();
            let name = format!("{}.{}", filter.name, parameter.name);
            self.describe_parameter(&name, None, &ty);
            self.parameter(&name).is_list |= parameter.is_list;

            pieces.push(piece(&sql[copied..parameter.range.start]));
            pieces.push(Expr::parameter(&name, ArgumentPart::Whole, ty));
            copied = parameter.range.end;
        }
        pieces.push(piece(&sql[copied..]));
        Some(Expr::test(Operator::Spliced, pieces))
    }

    /// `sql('? + ?', a, b)`.
    pub(super) fn spliced(&mut self, arguments: &[syntax::Expr], span: Span) -> Operand<'m> {
        let Some(sql) = arguments.first().and_then(syntax::Expr::as_string) else {
            return self.error(span, "`sql` takes its SQL in quotes first");
        };
        let tokens = fragment::tokens(sql);
        let parts: Vec<&[&str]> = tokens.split(|token| *token == "?").collect();
        if parts.len() != arguments.len() || !fragment::is_contained(sql) {
            let message = "this SQL needs a `?` for each value, no `;`, and its quotes and \
                parentheses closed";
            return self.error(span, message);
        }

        let mut values = arguments[1..].iter();
        let mut pieces = Vec::new();
        for part in parts {
            pieces.push(Expr::new(Node::Verbatim(part.concat()), Kind::Unknown));
            if let Some(value) = values.next() {
                pieces.push(self.value(value));
            }
        }
        Operand::Value(Expr::apply(Operator::Spliced, pieces, Kind::Unknown))
    }
}
