//! The outermost query, and the items of `select`.

use super::fetch::RepeatedEntity;
use super::operand::{Operand, Part};
use super::{Clause, Resolver};
use crate::base::diagnostic::{Diagnostic, Rule, Span};
use crate::compile::hql::plan::Column;
use crate::compile::hql::syntax::{self, Form, Item};
use crate::compile::hql::typed::{Change, Expr, Query};
use crate::compile::sql::{Direction, JoinKind};
use crate::model::Difference;

/// The outermost query, and how to read its rows.
#[derive(Default)]
pub struct Output<'m> {
    pub query: Query<'m>,
    pub columns: Vec<Column>,
    pub repeated_entity: Option<RepeatedEntity<'m>>,
    pub change: Option<Change<'m>>,
    /// Where it fetches a collection.
    pub fetch: Option<Span>,
    /// The `order-by` of fetched collections, which comes after any other order.
    pub element_order: Vec<(Expr<'m>, Direction)>,
}

/// A resolved item of `select`.
pub struct Selected<'m> {
    /// The column's heading.
    pub name: String,
    pub alias: Option<String>,
    pub operand: Operand<'m>,
    pub span: Span,
}

impl<'m> Selected<'m> {
    pub fn unaliased(name: String, operand: Operand<'m>, span: Span) -> Self {
        Self {
            name,
            alias: None,
            operand,
            span,
        }
    }
}

impl<'m> Resolver<'m, '_> {
    pub fn statement(&mut self, query: &syntax::Query) -> Output<'m> {
        if let Some(change) = &query.change {
            self.is_changing = true;
            let change = self.change(query, change);
            return Output {
                query: std::mem::take(&mut self.scope.query),
                change,
                ..Output::default()
            };
        }

        self.common_tables(&query.ctes);
        self.from(&query.from);
        self.scope.clause = Clause::Select;
        if query.set.is_some() {
            return self.set_statement(query);
        }

        self.check_clauses(query);
        self.scope.may_aggregate = !query.group.is_empty() || query.items.len() == 1;
        let mut selected = Vec::new();
        if query.items.is_empty() {
            selected = self.default_items(query.span);
        }
        self.items(&query.items, &mut selected);
        self.output(query, selected)
    }

    /// Adds the columns of the selected items, and resolves the rest of the query.
    pub(super) fn output(
        &mut self,
        query: &syntax::Query,
        selected: Vec<Selected<'m>>,
    ) -> Output<'m> {
        let entities: Vec<_> = selected.iter().map(|it| it.operand.as_entity()).collect();
        let mut columns = Vec::with_capacity(selected.len());
        for item in selected {
            let shape = self.shape(item.operand.clone(), item.alias.as_deref(), item.span);
            self.scope.items.push((item.alias, item.operand));
            columns.push(Column {
                name: item.name,
                shape,
            });
        }

        // A set operation has had its order and its limits, and has no other clauses.
        let mut repeated_entity = None;
        if query.set.is_none() {
            self.clauses_after_select(query);
            self.check_fetches(&entities);
            repeated_entity = self.repeated_entity(query, &columns, &entities);
        }
        let element_order = self.element_order();
        Output {
            query: std::mem::take(&mut self.scope.query),
            columns,
            repeated_entity,
            element_order,
            change: None,
            fetch: self.fetched_collection(),
        }
    }

    fn check_clauses(&mut self, query: &syntax::Query) {
        if query.from.is_empty() && !query.items.is_empty() {
            self.refuse_before(
                Difference::ExtendedSyntax,
                query.span,
                "a query with no `from`",
                "select it from any entity",
            );
        }
        let unfetched = self
            .scope
            .bindings
            .iter()
            .filter(|binding| binding.fetch.is_none())
            .count();
        if query.items.is_empty()
            && unfetched > 1
            && self.version.has(Difference::ResultClassNeeded)
        {
            let warning = Diagnostic::warning(
                query.span,
                "with joins and no `select`, Hibernate 7 needs a result class",
            );
            self.report(
                warning
                    .with_help("say what to `select`")
                    .with_rule(Rule::NoSelect),
            );
        }
    }

    /// With no `select`: the roots and the entities that are joined but not fetched. Hibernate 6
    /// returns a lone root alone.
    fn default_items(&self, span: Span) -> Vec<Selected<'m>> {
        let bindings = &self.scope.bindings;
        let roots = bindings.iter().filter(|binding| binding.is_root).count();
        let selects_joins = roots > 1 || !self.version.has(Difference::LoneRootSelected);

        let mut selected = Vec::new();
        for binding in bindings {
            let default_name = match binding.value {
                Operand::Entity(instance) => &self.model[instance.entity].name,
                Operand::Tuple(_) if binding.is_root => "row",
                _ => continue,
            };
            if binding.is_root || selects_joins && binding.fetch.is_none() {
                let name = binding.alias.as_deref().unwrap_or(default_name).to_owned();
                selected.push(Selected::unaliased(name, binding.value.clone(), span));
            }
        }
        selected
    }

    /// `new` gives a cell for each of its arguments.
    pub(super) fn items(&mut self, items: &[Item], selected: &mut Vec<Selected<'m>>) {
        for Item { expr, alias } in items {
            if let Form::Instantiation(arguments) = &expr.form {
                self.items(arguments, selected);
                continue;
            }
            let alias = alias.as_ref().map(|alias| alias.text.clone());
            let written = || {
                expr.span
                    .of(self.text)
                    .split_whitespace()
                    .collect::<Vec<_>>()
                    .join(" ")
            };
            let name = alias.clone().unwrap_or_else(written);
            let operand = self.operand(expr);
            let operand = self.selectable(operand, expr.span);
            if self.outer.is_empty()
                && let Some(instance) = operand.as_entity()
            {
                self.scope.selected_entities.push(instance.source);
            }
            selected.push(Selected {
                name,
                alias,
                operand,
                span: expr.span,
            });
        }
    }

    /// Selecting an association or a collection joins it.
    fn selectable(&mut self, operand: Operand<'m>, span: Span) -> Operand<'m> {
        let joined = match operand {
            Operand::Each(collection, part) => self.joined_part(&collection, part, span),
            Operand::Reference(entity, key) if self.outer.is_empty() => {
                Operand::Entity(self.joined_reference(entity, key, JoinKind::Inner, span))
            }
            Operand::Attribute(attribute) if attribute.is_collection() => {
                self.joined_part(&attribute, Part::Element, span)
            }
            other => other,
        };
        let is_outermost = self.outer.is_empty();
        match joined {
            Operand::Attribute(attribute)
                if attribute.is_to_one()
                    && (is_outermost || !self.version.has(Difference::SubquerySelectsKey)) =>
            {
                self.implicit_join(&attribute, JoinKind::Inner, span)
            }
            other => other,
        }
    }
}
