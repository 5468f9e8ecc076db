//! Whole queries: what they select, and whether their rows repeat an entity.

use std::ops::ControlFlow;

use super::derived::{Member, Resolved};
use super::operand::{Instance, Operand, Part, Sort};
use super::{Binding, Clause, Resolver};
use crate::base::diagnostic::{Diagnostic, Rule, Span};
use crate::compile::hql::plan::Column;
use crate::compile::hql::shape::Shape;
use crate::compile::hql::syntax::{self, Form, Item};
use crate::compile::hql::typed::{Change, Expr, Home, Node, Place, Query, SourceId};
use crate::compile::sql::{Direction, JoinKind, fragment};
use crate::model::value::Value;
use crate::model::{Difference, Kind, Mapping};

/// The outermost query, and how to read its rows.
#[derive(Default)]
pub struct Output<'m> {
    pub query: Query<'m>,
    pub columns: Vec<Column>,
    pub anchor: Option<Anchor<'m>>,
    pub change: Option<Change<'m>>,
    /// Where it fetches a collection.
    pub fetch: Option<Span>,
    /// The `order-by` of fetched collections, which comes after any other order.
    pub element_order: Vec<(Expr<'m>, Direction)>,
}

/// The selected entity that several SQL rows may share: the only item, or the one that has
/// collections fetched.
pub struct Anchor<'m> {
    pub item: usize,
    pub key: Vec<Expr<'m>>,
    /// Rows that share it never differ in what the query is ordered by.
    pub decides_order: bool,
    pub nullable: bool,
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
        self.common_tables(&query.common);
        self.from(&query.from);
        self.scope.clause = Clause::Select;
        self.check_clauses(query);
        self.scope.may_aggregate = !query.group.is_empty() || query.items.len() == 1;
        let mut selected = match query.set.as_ref().map(|_| self.combined_statement(query)) {
            Some(ControlFlow::Break(output)) => return output,
            Some(ControlFlow::Continue(selected)) => selected,
            None if query.items.is_empty() => self.default_items(query.span),
            None => Vec::new(),
        };
        self.items(&query.items, &mut selected);
        let mut columns = Vec::new();
        let mut entities = Vec::new();
        for Selected {
            name,
            alias,
            operand,
            span,
        } in selected
        {
            entities.push(if let Operand::Entity(instance) = operand {
                Some(instance)
            } else {
                None
            });
            let shape = self.shape(operand.clone(), alias.as_deref(), span);
            self.scope.items.push((alias, operand));
            columns.push(Column { name, shape });
        }
        if query.set.is_none() {
            self.later_clauses(query);
        }
        self.check_fetches(&entities);
        let is_instantiated = query
            .items
            .iter()
            .any(|item| matches!(item.expr.form, Form::Instance(_)));
        let anchor = self
            .anchor(&columns, &entities, is_instantiated)
            .filter(|_| query.set.is_none());
        let element_order = self.element_order();
        Output {
            query: std::mem::take(&mut self.scope.query),
            columns,
            anchor,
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
            .filter(|binding| binding.fetches.is_none())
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
                    .under(Rule::NoSelect),
            );
        }
    }

    /// With no `select`: the roots and the entities that are joined but not fetched. Hibernate 6
    /// returns a lone root alone.
    fn default_items(&self, span: Span) -> Vec<Selected<'m>> {
        let with_joins = !self.version.has(Difference::LoneRootSelected)
            || self
                .scope
                .bindings
                .iter()
                .filter(|binding| binding.is_root)
                .count()
                > 1;
        let selected = |binding: &Binding<'m>| {
            let name = match binding.value {
                Operand::Entity(instance) => &self.model[instance.entity].name,
                Operand::Tuple(_) if binding.is_root => "row",
                _ => return None,
            };
            let name = binding.alias.clone().unwrap_or(name.to_owned());
            let is_selected = binding.is_root || with_joins && binding.fetches.is_none();
            is_selected.then(|| Selected {
                name,
                alias: None,
                operand: binding.value.clone(),
                span,
            })
        };
        self.scope.bindings.iter().filter_map(selected).collect()
    }

    /// `new` gives a cell for each of its arguments.
    fn items(&mut self, items: &[Item], selected: &mut Vec<Selected<'m>>) {
        for Item { expr, alias } in items {
            if let Form::Instance(arguments) = &expr.form {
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
            if let (Operand::Entity(instance), true) = (&operand, self.outer.is_empty()) {
                self.scope.selected.push(instance.source);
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
            Operand::Attribute(attribute)
                if matches!(attribute.mapping, Mapping::Collection(_)) =>
            {
                self.joined_part(&attribute, Part::Element, span)
            }
            other => other,
        };
        let is_outermost = self.outer.is_empty();
        match joined {
            Operand::Attribute(attribute)
                if matches!(attribute.mapping, Mapping::ToOne(_))
                    && (is_outermost || !self.version.has(Difference::SubquerySelectsKey)) =>
            {
                self.implicit_join(&attribute, JoinKind::Inner, span)
            }
            other => other,
        }
    }

    /// A query whose items are plain columns: an entity is its id.
    pub(super) fn flat_query(&mut self, query: &syntax::Query) -> Option<Resolved<'m>> {
        let (own, members) = self.nested(|resolver| {
            resolver.common_tables(&query.common);
            if query.set.is_some() {
                let (whole, members) = resolver.set_operation(query)?;
                resolver.scope.query = Query {
                    common: std::mem::take(&mut resolver.scope.query.common),
                    ..whole
                };
                return Some(members);
            }
            resolver.from(&query.from);
            resolver.scope.clause = Clause::Select;
            let mut selected = Vec::new();
            if let Some(first) = resolver
                .scope
                .bindings
                .first()
                .filter(|_| query.items.is_empty())
            {
                selected.push(Selected {
                    name: first.alias.clone().unwrap_or_default(),
                    alias: None,
                    operand: first.value.clone(),
                    span: query.span,
                });
            }
            resolver.items(&query.items, &mut selected);
            let mut members = Vec::new();
            for Selected {
                name,
                alias,
                operand,
                span,
            } in selected
            {
                let before = resolver.scope.query.columns.len();
                let sort = resolver.select_flat(operand.clone(), span);
                members.push(sort.map(|sort| {
                    Member {
                        name,
                        sort,
                        types: resolver.scope.query.columns[before..]
                            .iter()
                            .map(|(it, _)| it.ty.clone())
                            .collect(),
                    }
                }));
                resolver.scope.items.push((alias, operand));
            }
            resolver.later_clauses(query);
            members.into_iter().collect::<Option<Vec<Member<'m>>>>()
        });
        Some((own, members.filter(|members| !members.is_empty())?))
    }

    pub(super) fn subquery(&mut self, query: &syntax::Query) -> Operand<'m> {
        match self.flat_query(query) {
            Some((resolved, members)) => Operand::Subquery(
                Box::new(resolved),
                if let [only] = members.as_slice() {
                    only.sort.clone()
                } else {
                    Sort::Values
                },
            ),
            None => Operand::Invalid,
        }
    }

    /// Branches of plain values are sent as they are. Otherwise they find the keys, and the
    /// entities are joined to those.
    fn combined_statement(
        &mut self,
        query: &syntax::Query,
    ) -> ControlFlow<Output<'m>, Vec<Selected<'m>>> {
        let Some((mut whole, members)) = self.set_operation(query) else {
            return ControlFlow::Continue(Vec::new());
        };
        let is_plain = members
            .iter()
            .all(|member| matches!(member.sort, Sort::Values) && member.types.len() == 1);
        if is_plain {
            let column = |(column, member): (usize, Member<'m>)| Column {
                shape: Shape::Value {
                    column,
                    ty: member.types[0].clone(),
                },
                name: member.name,
            };
            let query = Query {
                common: std::mem::take(&mut self.scope.query.common),
                ..whole
            };
            return ControlFlow::Break(Output {
                query,
                columns: members.into_iter().enumerate().map(column).collect(),
                ..Output::default()
            });
        }
        let order = if whole.limit.is_some() || whole.offset.is_some() {
            whole.order.clone()
        } else {
            std::mem::take(&mut whole.order)
        };
        let binding = self.subquery_source((whole, members), JoinKind::Cross, query.span);
        for (position, direction) in order {
            let Node::Literal(Value::Integer(position)) = position.node else {
                continue;
            };
            self.scope.query.order.push((
                Expr::new(
                    Node::Output(binding.source, position.unsigned_abs() as usize - 1),
                    Kind::Unknown,
                ),
                direction,
            ));
        }
        let Operand::Tuple(items) = binding.value else {
            return ControlFlow::Continue(Vec::new());
        };
        let selected = |(name, operand)| match operand {
            Operand::Reference(entity, key) => (
                name,
                Operand::Entity(self.joined_reference(entity, key, JoinKind::Left, query.span)),
            ),
            other => (name, other),
        };
        ControlFlow::Continue(
            items
                .into_iter()
                .map(selected)
                .map(|(name, operand)| Selected {
                    name,
                    alias: None,
                    operand,
                    span: query.span,
                })
                .collect(),
        )
    }

    /// A fetch join fills an entity of the result, so its owner must be selected or fetched itself.
    fn check_fetches(&mut self, entities: &[Option<Instance>]) {
        let mut loaded: Vec<SourceId> = entities
            .iter()
            .flatten()
            .map(|instance| instance.source)
            .collect();
        let has_faults = self.diagnostics.iter().any(Diagnostic::is_error);
        for binding in self.scope.bindings.clone() {
            let Some((attribute, span)) = &binding.fetches else {
                continue;
            };
            let is_selected = matches!(binding.value, Operand::Entity(own) if loaded.contains(&own.source) && binding.membership.is_none());
            if !loaded.contains(&attribute.place.source) && is_selected {
                self.refuse_since(
                    Difference::FetchNeedsOwner,
                    *span,
                    "to fetch for an owner that is not selected",
                    "leave out `fetch`",
                );
            } else if !loaded.contains(&attribute.place.source) && !has_faults {
                let fault = Diagnostic::error(
                    *span,
                    format!(
                        "{} is fetched, but its owner is not selected",
                        self.quote(*span)
                    ),
                );
                self.report(fault.with_help("select the owner, or leave out `fetch`"));
            }
            loaded.push(if let Operand::Entity(instance) = binding.value {
                instance.source
            } else {
                binding.source
            });
        }
    }

    fn anchor(
        &mut self,
        columns: &[Column],
        entities: &[Option<Instance>],
        is_instantiated: bool,
    ) -> Option<Anchor<'m>> {
        let fetches = self
            .scope
            .bindings
            .iter()
            .any(|binding| binding.fetches.is_some() && binding.membership.is_some());
        let is_lone = columns.len() == 1
            && !is_instantiated
            && (fetches
                || !self.scope.query.distinct && self.version.has(Difference::LoneEntityOnce));
        let item = columns.iter().position(|column| {
            is_lone && matches!(column.shape, Shape::Entity(_)) || column.shape.has_collection()
        })?;
        let source = entities.get(item).copied()??.source;
        let key = self.key(source);
        let query = self.scope.query.clone();
        let keeps_unmatched = query
            .sources
            .iter()
            .any(|id| matches!(self.sources[id.0].kind, JoinKind::Right | JoinKind::Full));
        if !keeps_unmatched
            && query
                .sources
                .iter()
                .all(|other| self.is_decided(*other, &key))
        {
            return None;
        }
        let decides_order = query
            .order
            .iter()
            .all(|(value, _)| self.follows(value, &key));
        let own = &self.sources[source.0];
        let nullable = keeps_unmatched || own.kind == JoinKind::Left || own.within.is_some();
        Some(Anchor {
            item,
            key,
            decides_order,
            nullable,
        })
    }

    fn element_order(&mut self) -> Vec<(Expr<'m>, Direction)> {
        let mut order = Vec::new();
        for binding in self
            .scope
            .bindings
            .clone()
            .into_iter()
            .filter(|binding| binding.fetches.is_some())
        {
            let Some(membership) = binding.membership else {
                continue;
            };
            let target = match binding.value {
                Operand::Entity(instance) => Place {
                    source: instance.source,
                    home: Home::Primary(instance.entity),
                },
                _ => membership.place,
            };
            let collection = membership.collection;
            for (sql, place) in [
                (&collection.order, membership.place),
                (&collection.target_order, target),
            ] {
                for (term, descending) in sql.iter().flat_map(|sql| fragment::order_terms(sql)) {
                    let place = self.entity_of(place.source).map_or(place, |entity| Place {
                        home: self.home_of(entity, term),
                        ..place
                    });
                    order.push((
                        self.fragment(place, term),
                        Direction {
                            descending,
                            nulls_first: None,
                        },
                    ));
                }
            }
        }
        order
    }
}

struct Selected<'m> {
    /// The column's heading.
    name: String,
    alias: Option<String>,
    operand: Operand<'m>,
    span: Span,
}
