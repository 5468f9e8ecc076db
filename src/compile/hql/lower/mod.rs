//! From the typed query to a SQL tree: aliases are chosen, tables joined as columns need them, and
//! arguments bound.

mod aliases;
mod arguments;
mod change;
mod delete;
mod derived;
mod emulation;
mod expression;
mod from;
mod id_generator;
mod insert;
mod update;

pub use arguments::Arguments;

use aliases::Aliases;
use from::SourceTables;

use super::Compiler;
use super::typed::{self, Derived, Source};
use crate::base::diagnostic::{self, Diagnostic};
use crate::compile::sql::{Dialect, Direction, Expr, Feature, Item, Order, Select};
use crate::model::{HibernateVersion, Identifier, Model};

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
    tables: Vec<SourceTables>,
    pub diagnostics: Vec<Diagnostic>,
}

impl<'m, 'q> Lowering<'m, 'q> {
    pub fn new(
        compiler: Compiler<'m>,
        sources: &'q [Source<'m>],
        derived: &'q [Derived<'m>],
        arguments: Option<&'q Arguments>,
    ) -> Self {
        let mut aliases = Aliases::default();
        let chosen = aliases.choose(compiler.model, sources);
        Self {
            model: compiler.model,
            version: compiler.version,
            dialect: compiler.dialect,
            sources,
            derived,
            arguments,
            aliases,
            tables: chosen.into_iter().map(SourceTables::new).collect(),
            diagnostics: Vec::new(),
        }
    }

    pub fn select(&mut self, query: &typed::Query<'m>) -> Select {
        let ctes = query.ctes.iter().map(|id| self.common_table(*id)).collect();
        let select = match &query.set {
            Some(set) => self.set_operation(set, &query.order),
            None => self.specification(query),
        };
        self.limited(Select { ctes, ..select }, query)
    }

    /// `from` comes last, as only by then is it known which tables the other clauses need.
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

        // A constant orders nothing, and SQL would take a number for a position.
        select
            .order
            .retain(|order| !matches!(order.expr, Expr::Literal(..)));
        // A formula with a subquery follows from the id, which is grouped by too.
        if !self.dialect.has(Feature::SubqueriesInGroupBy) && select.group.len() > 1 {
            select.group.retain(|key| !is_formula_with_subquery(key));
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

    fn error(&mut self, message: String) {
        self.report(Diagnostic::error(diagnostic::Place::Nowhere, message));
    }

    fn report(&mut self, error: Diagnostic) {
        if !self.diagnostics.contains(&error) {
            self.diagnostics.push(error);
        }
    }
}

fn is_formula_with_subquery(expr: &Expr) -> bool {
    matches!(expr, Expr::Fragment { sql, .. } if sql.to_lowercase().contains("select "))
}
