//! Collections inside expressions: `size`, `elements`, `index`, `[…]` and their like.

use super::join::Route;
use super::operand::{Attribute, Membership, Operand, Part, Sort};
use super::{Binding, Clause, Resolver};
use crate::base::diagnostic::Span;
use crate::compile::hql::syntax::{self, Call, Form, Name};
use crate::compile::hql::typed::{Expr, Node, Query};
use crate::compile::sql::{Comparison, JoinKind, Operator};
use crate::model::{Difference, Kind, Mapping};

impl<'m> Resolver<'m, '_> {
    pub(super) fn collection(&mut self, path: &syntax::Expr) -> Option<Attribute<'m>> {
        match self.operand(path) {
            Operand::Attribute(attribute)
                if matches!(attribute.mapping, Mapping::Collection(_)) =>
            {
                return Some(attribute);
            }
            Operand::Invalid => {}
            Operand::Unknown(_, fault) => self.report(*fault),
            _ => {
                _ = self.error(
                    path.span,
                    format!("{} is not a collection", self.quote(path.span)),
                )
            }
        }
        None
    }

    pub(super) fn part(&mut self, binding: Binding<'m>, part: Part, span: Span) -> Operand<'m> {
        match (part, binding.membership) {
            (Part::Element, _) => binding.value,
            (Part::Index, Some(membership))
                if let Some(path) = &membership.collection.key_property =>
            {
                path.split('.').fold(binding.value, |owner, name| {
                    self.member(
                        owner,
                        span,
                        &Name {
                            text: name.to_owned(),
                            span,
                        },
                        JoinKind::Inner,
                    )
                })
            }
            (
                Part::Index,
                Some(Membership {
                    name,
                    collection,
                    place,
                }),
            ) if let Some(index) = &collection.index => {
                self.operand_of(Attribute::new(name, index, place))
            }
            (Part::Index, _) => self.error(
                span,
                format!(
                    "{} is not a list or a map, so it has no index",
                    self.quote(span)
                ),
            ),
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
            let is_invalid = matches!(binding.value, Operand::Invalid);
            return if is_invalid {
                Operand::Invalid
            } else {
                self.part(binding, part, argument.span)
            };
        }
        self.collection(argument)
            .map_or(Operand::Invalid, |collection| {
                self.joined_part(&collection, part, argument.span)
            })
    }

    /// `c[i]` is an inner join, even under an `or`.
    pub(super) fn indexed(&mut self, path: &syntax::Expr, index: &syntax::Expr) -> Operand<'m> {
        let (Some(collection), wanted) = (self.collection(path), self.operand(index)) else {
            return Operand::Invalid;
        };
        let Some(binding) =
            self.join_collection(&collection, None, JoinKind::Inner, false, path.span)
        else {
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
    pub(super) fn each(
        &mut self,
        collection: &Attribute<'m>,
        part: Part,
        span: Span,
    ) -> Operand<'m> {
        let (query, sort) = self.nested(|resolver| {
            let binding = resolver.collection_table(collection, span)?;
            let selected = resolver.part(binding, part, span);
            resolver.select_flat(selected, span)
        });
        sort.map_or(Operand::Invalid, |sort| {
            Operand::Subquery(Box::new(query), sort)
        })
    }

    /// A subquery over a collection as a join would find it. Joins on the way to the collection
    /// drop the outer query's rows, unless they go `inside`.
    pub(super) fn members(
        &mut self,
        path: &syntax::Expr,
        part: Part,
        inside: bool,
    ) -> Option<(Query<'m>, Sort<'m>)> {
        let outside = if inside {
            None
        } else {
            Some(self.collection(path)?)
        };
        let (query, sort) = self.nested(|resolver| {
            let collection = outside.or_else(|| resolver.collection(path))?;
            let binding =
                resolver.join_collection(&collection, None, JoinKind::Inner, false, path.span)?;
            let selected = resolver.part(binding, part, path.span);
            resolver.select_flat(selected, path.span)
        });
        Some((query, sort?))
    }

    /// For `is empty`. From Hibernate 6 on, it does not test the class of a one-to-many's elements.
    pub(super) fn any_members(&mut self, path: &syntax::Expr) -> Option<Query<'m>> {
        if !self.version.has(Difference::EmptinessJoinsOutside) {
            return Some(self.members(path, Part::Element, true)?.0);
        }
        let collection = self.collection(path)?;
        let (query, found) = self.nested(|resolver| match collection.mapping {
            Mapping::Collection(own) if own.table.is_none() => {
                resolver.collection_table(&collection, path.span)
            }
            _ => resolver.join_collection(&collection, None, JoinKind::Inner, false, path.span),
        });
        found.map(|_| query)
    }

    /// What follows `in`, `exists`, `any` or `all`. Hibernate 6 made `elements(…)` there a subquery
    /// like any other.
    pub(super) fn rows_operand(&mut self, rows: &syntax::Expr) -> Operand<'m> {
        let Form::Call(Call {
            name, arguments, ..
        }) = &rows.form
        else {
            return self.operand(rows);
        };
        let (part, path) = match (name.text.to_lowercase().as_str(), arguments.as_slice()) {
            ("elements" | "values", [path]) if self.version.has(Difference::ElementsAsSubquery) => {
                (Part::Element, path)
            }
            ("indices" | "keys", [path]) if self.version.has(Difference::ElementsAsSubquery) => {
                (Part::Index, path)
            }
            _ => return self.operand(rows),
        };
        self.members(path, part, true)
            .map_or(Operand::Invalid, |(query, sort)| {
                Operand::Subquery(Box::new(query), sort)
            })
    }

    /// From Hibernate 5 on, a one-to-many's table comes with its class's `where`, though not with
    /// its discriminator.
    fn collection_table(&mut self, collection: &Attribute<'m>, span: Span) -> Option<Binding<'m>> {
        let binding = self.join_collection_table(collection, None, JoinKind::Inner, span)?;
        self.restrict(binding.source, Route::CollectionTable);
        Some(binding)
    }

    pub(super) fn select_flat(&mut self, operand: Operand<'m>, span: Span) -> Option<Sort<'m>> {
        let flat = self.flatten(operand, span)?;
        let sort = flat.sort.clone();
        self.scope
            .query
            .columns
            .extend(flat.into_columns().into_iter().map(|part| (part, None)));
        Some(sort)
    }

    /// `size`, `minelement`, `maxindex` and so on.
    pub(super) fn collection_function(
        &mut self,
        function: &str,
        collection: &Attribute<'m>,
        span: Span,
    ) -> Operand<'m> {
        if function != "size" {
            let part = if function.ends_with("index") {
                Part::Index
            } else {
                Part::Element
            };
            return self.aggregate_each(&function[..3], collection, part, span);
        }
        let (mut query, _) = self.nested(|resolver| resolver.collection_table(collection, span));
        let count = Expr::apply(
            Operator::Aggregate {
                name: "count".to_owned(),
                distinct: false,
            },
            Vec::new(),
            Kind::Long,
        );
        query.columns = vec![(count, None)];
        Operand::Value(Expr::new(Node::Subquery(Box::new(query)), Kind::Integer))
    }

    /// Hibernate 3 makes a selected `size()` an aggregate over a join, which leaves out the empty
    /// collections.
    pub(super) fn size(&mut self, collection: &Attribute<'m>, span: Span) -> Operand<'m> {
        if self.version.has(Difference::SizeAsSubquery)
            || self.scope.clause != Clause::Select
            || !self.scope.may_aggregate
        {
            return self.collection_function("size", collection, span);
        }
        let joined = self
            .implicit_binding(collection, JoinKind::Inner, span)
            .and_then(|binding| binding.membership);
        let key = joined
            .and_then(|joined| Some(Node::Column(joined.place, joined.collection.key.first()?)));
        key.map_or(Operand::Invalid, |key| {
            Operand::Value(super::aggregate::of(
                "count",
                false,
                Expr::new(key, Kind::Unknown),
            ))
        })
    }

    pub(super) fn aggregate_each(
        &mut self,
        function: &str,
        collection: &Attribute<'m>,
        part: Part,
        span: Span,
    ) -> Operand<'m> {
        let Operand::Subquery(mut query, sort) = self.each(collection, part, span) else {
            return Operand::Invalid;
        };
        let Ok([(column, _)]) = <[_; 1]>::try_from(std::mem::take(&mut query.columns)) else {
            return self.error(
                span,
                format!(
                    "{} has several columns, so `{function}` cannot take it",
                    self.quote(span)
                ),
            );
        };
        query.columns = vec![(super::aggregate::of(function, false, column), None)];
        Operand::Subquery(
            query,
            if matches!(sort, Sort::Entity(_)) {
                Sort::Values
            } else {
                sort
            },
        )
    }
}
