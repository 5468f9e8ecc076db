//! Collections inside expressions: `size`, `elements`, `index`, `[…]` and their like.

use super::function::PathFunction;
use super::join::JoinSpec;
use super::operand::{Attribute, Meaning, Operand, Part};
use super::restriction::Route;
use super::{Binding, Clause, Resolver, aggregate};
use crate::base::diagnostic::Span;
use crate::compile::hql::syntax::{self, Form, Name};
use crate::compile::hql::typed::{Expr, Node, Query};
use crate::compile::sql::{Comparison, Function, JoinKind};
use crate::model::{Difference, Kind, Mapping};

/// Where the joins on the way to a collection go, when a subquery reads it.
#[derive(Clone, Copy)]
pub enum PathJoins {
    InSubquery,
    /// There they drop the rows that have no target.
    InOuterQuery,
}

impl<'m> Resolver<'m, '_> {
    /// None if the path leads to anything else, which is reported.
    pub(super) fn collection(&mut self, path: &syntax::Expr) -> Option<Attribute<'m>> {
        match self.operand(path) {
            Operand::Attribute(attribute) if attribute.is_collection() => Some(attribute),
            other => {
                self.reject(other, path.span, "is not a collection");
                None
            }
        }
    }

    /// The element or the index of a joined collection.
    pub(super) fn part(&mut self, binding: Binding<'m>, part: Part, span: Span) -> Operand<'m> {
        match (part, binding.joined_collection) {
            (Part::Element, _) => binding.value,
            (Part::Index, Some(joined)) if let Some(path) = &joined.collection.key_property => {
                let mut key = binding.value;
                for name in path.split('.') {
                    key = self.member(key, span, &Name::new(name, span), JoinKind::Inner);
                }
                key
            }
            (Part::Index, Some(joined)) if let Some(index) = &joined.collection.index => {
                self.operand_of(Attribute::new(joined.name, index, joined.table_ref))
            }
            (Part::Index, _) => {
                self.error_about(span, "is not a list or a map, so it has no index")
            }
        }
    }

    /// The element or the index of a collection that joins the query by being mentioned.
    pub(super) fn joined_part(
        &mut self,
        collection: &Attribute<'m>,
        part: Part,
        span: Span,
    ) -> Operand<'m> {
        match self.implicit_binding(collection, JoinKind::Inner, span) {
            Some(binding) => self.part(binding, part, span),
            None => Operand::Invalid,
        }
    }

    /// `index(x)`, `key(x)` and `value(x)`, of a join's alias or of a collection.
    pub(super) fn part_of(&mut self, argument: &syntax::Expr, part: Part) -> Operand<'m> {
        if let Form::Name(name) = &argument.form
            && let Some(binding) = self.binding(&name.text).cloned()
        {
            return match binding.value {
                Operand::Invalid => Operand::Invalid,
                _ => self.part(binding, part, argument.span),
            };
        }
        match self.collection(argument) {
            Some(collection) => self.joined_part(&collection, part, argument.span),
            None => Operand::Invalid,
        }
    }

    /// `c[i]` is an inner join, even under an `or`.
    pub(super) fn indexed(&mut self, path: &syntax::Expr, index: &syntax::Expr) -> Operand<'m> {
        let (Some(collection), wanted) = (self.collection(path), self.operand(index)) else {
            return Operand::Invalid;
        };
        let Some(binding) = self.join_collection(&collection, JoinSpec::INNER, path.span) else {
            return Operand::Invalid;
        };
        let position = self.part(binding.clone(), Part::Index, path.span);
        let condition = self.compare(
            (position, path.span),
            Comparison::Equal,
            (wanted, index.span),
        );
        self.sources[binding.source.0].on.push(condition);
        binding.value
    }

    /// A subquery over the table that holds the collection. A many-to-many's target is not joined.
    pub(super) fn table_subquery(
        &mut self,
        collection: &Attribute<'m>,
        part: Part,
        span: Span,
    ) -> Operand<'m> {
        let (query, meaning) = self.nested(|resolver| {
            let binding = resolver.collection_table(collection, span)?;
            let selected = resolver.part(binding, part, span);
            resolver.select_flat(selected, span)
        });
        meaning.map_or(Operand::Invalid, |meaning| {
            Operand::subquery(query, meaning)
        })
    }

    /// A subquery over a collection as a join would find it.
    pub(super) fn collection_subquery(
        &mut self,
        path: &syntax::Expr,
        part: Part,
        joins: PathJoins,
    ) -> Option<(Query<'m>, Meaning<'m>)> {
        let resolved = match joins {
            PathJoins::InSubquery => None,
            PathJoins::InOuterQuery => Some(self.collection(path)?),
        };
        let (query, meaning) = self.nested(|resolver| {
            let collection = resolved.or_else(|| resolver.collection(path))?;
            let binding = resolver.join_collection(&collection, JoinSpec::INNER, path.span)?;
            let selected = resolver.part(binding, part, path.span);
            resolver.select_flat(selected, path.span)
        });
        Some((query, meaning?))
    }

    /// For `is empty`. From Hibernate 6 on, it does not test the class of a one-to-many's elements.
    pub(super) fn emptiness_subquery(&mut self, path: &syntax::Expr) -> Option<Query<'m>> {
        if !self.version.has(Difference::EmptinessJoinsOutside) {
            let (query, _) =
                self.collection_subquery(path, Part::Element, PathJoins::InSubquery)?;
            return Some(query);
        }
        let collection = self.collection(path)?;
        let (query, found) = self.nested(|resolver| match collection.mapping {
            Mapping::Collection(own) if own.table.is_none() => {
                resolver.collection_table(&collection, path.span)
            }
            _ => resolver.join_collection(&collection, JoinSpec::INNER, path.span),
        });
        found.map(|_| query)
    }

    /// What follows `in`, `exists`, `any` or `all`. Hibernate 6 made `elements(…)` there a subquery
    /// like any other.
    pub(super) fn rows_operand(&mut self, rows: &syntax::Expr) -> Operand<'m> {
        if self.version.has(Difference::ElementsAsSubquery)
            && let Form::Call(call) = &rows.form
            && let [path] = call.arguments.as_slice()
            && let Some(PathFunction::Each(part)) =
                PathFunction::named(&call.name.text.to_lowercase())
        {
            return match self.collection_subquery(path, part, PathJoins::InSubquery) {
                Some((query, meaning)) => Operand::subquery(query, meaning),
                None => Operand::Invalid,
            };
        }
        self.operand(rows)
    }

    /// From Hibernate 5 on, a one-to-many's table comes with its class's `where`, though not with
    /// its discriminator.
    fn collection_table(&mut self, collection: &Attribute<'m>, span: Span) -> Option<Binding<'m>> {
        let binding = self.join_collection_table(collection, JoinSpec::INNER, span)?;
        self.restrict(binding.source, Route::CollectionTable);
        Some(binding)
    }

    /// Adds an operand's columns to the current query's, and returns what they stand for.
    pub(super) fn select_flat(&mut self, operand: Operand<'m>, span: Span) -> Option<Meaning<'m>> {
        let flat = self.flatten(operand, span)?;
        let meaning = flat.meaning.clone();
        self.scope
            .query
            .columns
            .extend(flat.into_columns().into_iter().map(|part| (part, None)));
        Some(meaning)
    }

    /// `size`, `minelement`, `maxindex` and so on.
    pub(super) fn size_subquery(&mut self, collection: &Attribute<'m>, span: Span) -> Operand<'m> {
        let (mut query, _) = self.nested(|resolver| resolver.collection_table(collection, span));
        query.columns = vec![(Expr::count_all(), None)];
        Operand::Value(Expr::new(Node::Subquery(Box::new(query)), Kind::Integer))
    }

    /// Hibernate 3 makes a selected `size()` an aggregate over a join, which leaves out the empty
    /// collections.
    pub(super) fn size(&mut self, collection: &Attribute<'m>, span: Span) -> Operand<'m> {
        if self.version.has(Difference::SizeAsSubquery)
            || self.scope.clause != Clause::Select
            || !self.scope.may_aggregate
        {
            return self.size_subquery(collection, span);
        }
        if let Some(binding) = self.implicit_binding(collection, JoinKind::Inner, span)
            && let Some(joined) = binding.joined_collection
            && let Some(key) = joined.collection.key.first()
        {
            let key = Expr::untyped_column(joined.table_ref, key);
            return Operand::Value(aggregate::of(Function::Count, key));
        }
        Operand::Invalid
    }

    /// An aggregate of the elements or indices of each owner's collection, in a subquery.
    pub(super) fn aggregate_each(
        &mut self,
        function: Function,
        collection: &Attribute<'m>,
        part: Part,
        span: Span,
    ) -> Operand<'m> {
        let Operand::Subquery(mut query, meaning) = self.table_subquery(collection, part, span)
        else {
            return Operand::Invalid;
        };
        let Ok([(column, _)]) = <[_; 1]>::try_from(std::mem::take(&mut query.columns)) else {
            let name = function.name();
            return self.error_about(
                span,
                &format!("has several columns, so `{name}` cannot take it"),
            );
        };
        query.columns = vec![(aggregate::of(function, column), None)];
        match meaning {
            // An aggregate of ids is no entity.
            Meaning::Entity(_) => Operand::Subquery(query, Meaning::Values),
            meaning => Operand::Subquery(query, meaning),
        }
    }
}
