//! From the typed query to a SQL tree: aliases are chosen, tables joined as columns need them, and
//! arguments bound.

mod aliases;
mod arguments;
mod change;
mod derived;
mod emulation;
mod from;
mod insert;

pub use arguments::Arguments;

use aliases::Aliases;
use from::Tables;

use super::Compiler;
use super::typed::{self, Derived, Node, Place, Source};
use crate::base::diagnostic::{self, Diagnostic};
use crate::compile::sql::{Bind, Dialect, Direction, Expr, Feature, Item, Operator, Order, Select};
use crate::model::value::Value;
use crate::model::{Column, HibernateVersion, Identifier, Kind, Model, Selectable};

pub struct Lowering<'m, 'q> {
    model: &'m Model,
    version: HibernateVersion,
    dialect: &'m Dialect,
    sources: &'q [Source<'m>],
    derived: &'q [Derived<'m>],
    /// Absent when the SQL is only to be shown.
    arguments: Option<&'q Arguments>,
    aliases: Aliases,
    /// What has been used of each source so far.
    tables: Vec<Tables>,
    pub diagnostics: Vec<Diagnostic>,
}

impl<'m, 'q> Lowering<'m, 'q> {
    pub fn new(
        Compiler {
            model,
            version,
            dialect,
            ..
        }: Compiler<'m>,
        (sources, derived): (&'q [Source<'m>], &'q [Derived<'m>]),
        arguments: Option<&'q Arguments>,
    ) -> Self {
        let mut aliases = Aliases::default();
        let tables = aliases
            .choose(model, sources)
            .into_iter()
            .map(Tables::new)
            .collect();
        Self {
            model,
            version,
            dialect,
            sources,
            derived,
            arguments,
            aliases,
            tables,
            diagnostics: Vec::new(),
        }
    }

    /// `from` comes last, as only by then is it known which tables the other clauses need.
    pub fn select(&mut self, query: &typed::Query<'m>) -> Select {
        let common = query
            .common
            .iter()
            .map(|id| self.common_table(*id))
            .collect();
        let select = match &query.set {
            Some(set) => self.set_operation(&set.0, set.1, &set.2, &query.order),
            None => self.specification(query),
        };
        self.limited(Select { common, ..select }, query)
    }

    fn specification(&mut self, query: &typed::Query<'m>) -> Select {
        let mut restrictions = self.prepare_derived(&query.sources);
        let item = |(expr, alias): &(typed::Expr<'m>, Option<String>)| Item {
            expr: self.expr(expr),
            alias: alias.as_ref().map(Identifier::plain),
        };
        let mut select = Select {
            distinct: query.distinct,
            items: query.columns.iter().map(item).collect(),
            filter: self.conditions(&query.filter),
            group: self.all(&query.group),
            having: query.having.as_ref().map(|having| self.condition(having)),
            order: self.order(&query.order),
            ..Select::default()
        };
        // A constant decides nothing, and SQL would take a number for a position.
        select
            .order
            .retain(|order| !matches!(order.expr, Expr::Literal(..)));
        // A formula with a subquery follows from the id, which is grouped by too.
        if !self.dialect.has(Feature::SubqueriesInGroupBy) && select.group.len() > 1 {
            select
                .group
                .retain(|key| !matches!(key, Expr::Fragment { sql, .. } if sql.to_lowercase().contains("select ")));
        }
        select.from = self.from(&query.sources, &mut restrictions);
        if !self.dialect.has(Feature::FullJoin) {
            select.from = select
                .from
                .map(|from| from.without_full_joins(|| self.aliases.take("passes", &[])));
        }
        select.filter.splice(0..0, restrictions);
        select
    }

    pub fn order(&mut self, order: &[(typed::Expr<'m>, Direction)]) -> Vec<Order> {
        order
            .iter()
            .map(|(expr, direction)| Order {
                expr: self.expr(expr),
                direction: *direction,
            })
            .collect()
    }

    pub fn all(&mut self, exprs: &[typed::Expr<'m>]) -> Vec<Expr> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    /// As a value or as a condition, whichever it is by nature.
    fn bare(&mut self, expr: &typed::Expr<'m>) -> Expr {
        match &expr.node {
            Node::Output(source, column) => self.output(*source, *column),
            Node::Unmapped(place, name) => self.column(
                *place,
                &Selectable::Column(Column::named(Identifier::parse(name))),
            ),
            Node::Verbatim(sql) => Expr::Verbatim(sql.clone()),
            Node::Apply(operator, operands)
                if let Some(lowered) = self.unlike_elsewhere(operator, operands) =>
            {
                lowered
            }
            Node::Column(place, column) => self.column(*place, column),
            Node::Fragment(place, sql) => self.fragment(*place, sql),
            Node::Branch(source) => self.branch(*source),
            Node::Literal(Value::Text(uuid))
                if expr.ty.kind == Kind::Uuid && self.arguments.is_some() =>
            {
                Expr::Bind(Bind {
                    name: uuid.clone(),
                    value: Value::text(uuid),
                    kind: Kind::Uuid,
                })
            }
            Node::Literal(value) => Expr::Literal(value.clone(), expr.ty.kind),
            Node::Parameter(slot) => self.bind(slot, &expr.ty),
            Node::Subquery(query) => Expr::Subquery(Box::new(self.evened_select(query))),
            Node::Apply(operator @ Operator::In { .. }, operands) => {
                let (value, list) = operands.split_at(operands.len().min(1));
                let mut lowered = self.operands(value, true);
                for item in list {
                    match &item.node {
                        Node::Parameter(slot) => lowered.extend(self.bind_list(slot, &item.ty)),
                        _ => lowered.push(self.expr(item)),
                    }
                }
                Expr::Apply(operator.clone(), lowered)
            }
            Node::Apply(operator, operands) => {
                let is_key_test = matches!(operator, Operator::IsNull { .. })
                    || operands
                        .iter()
                        .all(|it| it.source().is_some() && it.ty.kind == Kind::Uuid);
                let has_subquery = operands
                    .iter()
                    .any(|it| matches!(it.node, Node::Subquery(_)) && it.ty.kind == Kind::Uuid);
                simplified(
                    operator,
                    self.operands(operands, !is_key_test && !has_subquery),
                )
            }
        }
    }

    fn evened_select(&mut self, query: &typed::Query<'m>) -> Select {
        let mut select = self.select(query);
        let is_as_written = query.set.is_none() && !query.keeps_ties;
        for (item, (column, _)) in select
            .items
            .iter_mut()
            .zip(&query.columns)
            .filter(|(_, (column, _))| is_as_written && column.ty.kind.is_temporal())
        {
            item.expr = self.evened(column, item.expr.clone());
        }
        select
    }

    fn operands(&mut self, operands: &[typed::Expr<'m>], evens: bool) -> Vec<Expr> {
        let lowered = self.all(operands);
        lowered
            .into_iter()
            .zip(operands)
            .map(|(lowered, typed)| {
                if evens {
                    self.evened(typed, lowered)
                } else {
                    lowered
                }
            })
            .collect()
    }

    /// Where a column's values may be stored in either of two ways, they pass through a function
    /// that the driver adds. SQL that is only shown is left without it, so that it runs
    /// anywhere.
    fn evened(&self, typed: &typed::Expr<'m>, lowered: Expr) -> Expr {
        let function = match typed.ty.stored_kind() {
            _ if !self.dialect.has_loose_types
                || self.arguments.is_none()
                || typed.source().is_none() =>
            {
                return lowered;
            }
            Kind::Date => "as_date",
            Kind::Time => "as_time",
            Kind::Timestamp => "as_timestamp",
            Kind::Instant | Kind::OffsetTimestamp => "as_instant",
            Kind::Uuid => "as_uuid",
            _ => return lowered,
        };
        Expr::Apply(Operator::Call(function.to_owned()), vec![lowered])
    }

    fn column(&mut self, place: Place, column: &Selectable) -> Expr {
        match (column.sql(), column.column()) {
            (None, Some(column)) => Expr::Column {
                table: self.table_for(place, [column.name.clone()]),
                name: column.name.clone(),
            },
            (sql, _) => self.fragment(place, sql.unwrap_or_default()),
        }
    }

    fn fault(&mut self, message: String) {
        self.report(Diagnostic::error(diagnostic::Place::Nowhere, message));
    }

    fn report(&mut self, fault: Diagnostic) {
        if !self.diagnostics.contains(&fault) {
            self.diagnostics.push(fault);
        }
    }
}

/// A pattern that is known to have no backslash needs no guard against one.
fn simplified(operator: &Operator, mut operands: Vec<Expr>) -> Expr {
    let is_harmless = |pattern: &mut Expr| !has_backslash(pattern);
    match operator {
        Operator::Call(name)
            if name == "unescaped_pattern"
                && let Some(pattern) = operands.pop_if(is_harmless) =>
        {
            pattern
        }
        _ => Expr::Apply(operator.clone(), operands),
    }
}

fn has_backslash(pattern: &Expr) -> bool {
    match pattern {
        Expr::Literal(value, _) | Expr::Bind(Bind { value, .. }) => {
            matches!(value, Value::Text(text) if text.contains('\\'))
        }
        Expr::Apply(_, operands) => operands.iter().any(has_backslash),
        _ => true,
    }
}
