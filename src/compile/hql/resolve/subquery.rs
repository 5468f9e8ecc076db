//! Subqueries, whose items are plain columns: an entity is its id.

use super::operand::{Meaning, Operand};
use super::select::Selected;
use super::{Clause, Resolver, all_of};
use crate::compile::hql::syntax;
use crate::compile::hql::typed::Query;
use crate::model::Type;

#[derive(Clone, Default)]
pub struct Subquery<'m> {
    pub query: Query<'m>,
    pub items: Vec<SubqueryItem<'m>>,
}

/// An item of a subquery.
#[derive(Clone)]
pub struct SubqueryItem<'m> {
    /// Its alias, or else its text.
    pub name: String,
    pub meaning: Meaning<'m>,
    /// Of each of its columns.
    pub types: Vec<Type>,
}

impl<'m> Resolver<'m, '_> {
    /// A subquery in an expression.
    pub(super) fn subquery(&mut self, query: &syntax::Query) -> Operand<'m> {
        let Some(Subquery { query, items }) = self.flat_query(query) else {
            return Operand::Invalid;
        };
        match items.as_slice() {
            [only] => Operand::subquery(query, only.meaning.clone()),
            _ => Operand::subquery(query, Meaning::Values),
        }
    }

    /// Resolves a query in a scope of its own. None if an error has been reported.
    pub(super) fn flat_query(&mut self, query: &syntax::Query) -> Option<Subquery<'m>> {
        let (query, items) = self.nested(|resolver| {
            resolver.common_tables(&query.ctes);
            if query.set.is_none() {
                return resolver.flat_specification(query);
            }
            let whole = resolver.set_operation(query)?;
            let ctes = std::mem::take(&mut resolver.scope.query.ctes);
            resolver.scope.query = Query {
                ctes,
                ..whole.query
            };
            Some(whole.items)
        });
        let items = items.filter(|items| !items.is_empty())?;
        Some(Subquery { query, items })
    }

    fn flat_specification(&mut self, query: &syntax::Query) -> Option<Vec<SubqueryItem<'m>>> {
        self.from(&query.from);
        self.scope.clause = Clause::Select;
        let mut selected = Vec::new();
        // With no `select`, a subquery gives its first root.
        if query.items.is_empty()
            && let Some(root) = self.scope.bindings.first()
        {
            let name = root.alias.clone().unwrap_or_default();
            selected.push(Selected::unaliased(name, root.value.clone(), query.span));
        }
        self.items(&query.items, &mut selected);

        let items = all_of(selected.into_iter().map(|item| self.flat_item(item)));
        self.clauses_after_select(query);
        items
    }

    fn flat_item(&mut self, item: Selected<'m>) -> Option<SubqueryItem<'m>> {
        let first = self.scope.query.columns.len();
        let meaning = self.select_flat(item.operand.clone(), item.span);
        self.scope.items.push((item.alias, item.operand));
        let columns = self.scope.query.columns[first..].iter();
        Some(SubqueryItem {
            name: item.name,
            meaning: meaning?,
            types: columns.map(|(column, _)| column.ty.clone()).collect(),
        })
    }
}
