//! Lays a select out as text: a clause to a line, subqueries indented, long lists broken.

mod expression;

use self::expression::Precedence;
use super::Statement;
use super::ast::{
    CommonTable, Expr, From, Item, JoinKind, Order, Relation, Select, SetKind, SetOperator, Walk,
};
use super::dialect::{Dialect, Feature, Paging};
use super::fragment::{self, Piece};
use crate::model::is_reserved;
use crate::model::{Identifier, Table};

/// A list is broken once its line is longer than this.
pub const LINE: usize = 60;

impl Select {
    pub fn write(&self, dialect: &Dialect) -> Statement {
        self.write_within(LINE, dialect)
    }

    pub fn write_within(&self, line: usize, dialect: &Dialect) -> Statement {
        let mut writer = Writer::new(dialect, line);
        writer.select(self);
        writer.out
    }
}

pub(super) struct Writer<'d> {
    pub dialect: &'d Dialect,
    pub out: Statement,
    indent: usize,
    line: usize,
    line_start: usize,
}

impl<'d> Writer<'d> {
    pub fn new(dialect: &'d Dialect, line: usize) -> Self {
        Self {
            dialect,
            out: Statement::default(),
            indent: 0,
            line,
            line_start: 0,
        }
    }

    pub fn push(&mut self, text: &str) {
        self.out.text.push_str(text);
    }

    pub fn line(&mut self, start: &str) {
        self.out.text.push('\n');
        self.line_start = self.out.text.len();
        self.out.text.extend(std::iter::repeat_n(' ', self.indent));
        self.push(start);
    }

    pub fn indented(&mut self, write: impl FnOnce(&mut Self)) {
        self.indent += 2;
        write(self);
        self.indent -= 2;
    }

    pub fn separated<T>(
        &mut self,
        items: &[T],
        separator: &str,
        mut write: impl FnMut(&mut Self, &T),
    ) {
        for (position, item) in items.iter().enumerate() {
            if position > 0 {
                self.push(separator);
            }
            write(self, item);
        }
    }

    /// Between commas, going on to a new line when one is full.
    pub fn list<T>(&mut self, items: &[T], mut write: impl FnMut(&mut Self, &T)) {
        for (position, item) in items.iter().enumerate() {
            if position > 0 {
                let is_full = self.out.text.len() - self.line_start > self.line;
                self.push(if is_full { "," } else { ", " });
                if is_full {
                    self.line("  ");
                }
            }
            write(self, item);
        }
    }

    pub fn select(&mut self, select: &Select) {
        let merges = select.set.is_none() && (select.distinct || !select.group.is_empty());
        if merges && select.offset.is_some() && !self.dialect.has(Feature::OffsetAfterGrouping) {
            return self.select(&select.clone().ordered_outside());
        }
        self.common_tables(&select.common);
        match &select.set {
            Some(set) => self.set_operation(&set.0, set.1, &set.2),
            None => self.specification(select),
        }
        if !select.order.is_empty() {
            self.line("order by ");
            self.list(&select.order, |writer, order| {
                writer.order(
                    order,
                    if select.set.is_some() {
                        &[]
                    } else {
                        &select.items
                    },
                )
            });
        }
        self.limits(select);
    }

    fn common_tables(&mut self, tables: &[CommonTable]) {
        let is_recursive =
            tables.iter().any(|table| table.is_recursive) && self.dialect.says_recursive;
        for (position, table) in tables.iter().enumerate() {
            self.push(if position > 0 {
                ""
            } else if is_recursive {
                "with recursive "
            } else {
                "with "
            });
            self.push(&format!("{} (", table.name));
            self.names(&table.columns);
            self.push(") as ");
            self.subquery(std::slice::from_ref(&table.select));
            self.walk(&table.walk);
            self.push(if position + 1 < tables.len() { "," } else { "" });
            self.line("");
        }
    }

    fn names(&mut self, names: &[Identifier]) {
        self.separated(names, ", ", |writer, name| writer.name(name));
    }

    fn walk(&mut self, Walk { search, cycle }: &Walk<Identifier, Expr>) {
        if let Some(search) = search {
            self.push(if search.is_breadth_first {
                " search breadth first by "
            } else {
                " search depth first by "
            });
            self.names(&search.by);
            self.push(" set ");
            self.name(&search.position);
        }
        if let Some(cycle) = cycle {
            self.push(" cycle ");
            self.names(&cycle.by);
            self.push(" set ");
            self.name(&cycle.mark);
            cycle.values.iter().for_each(|(repeated, other)| {
                self.template(" to $0 default $1", &[repeated.clone(), other.clone()])
            });
            self.push(" using ");
            self.name(cycle.path.as_ref().unwrap_or(&Identifier::plain("path_")));
        }
    }

    fn set_operation(&mut self, left: &Select, operator: SetOperator, right: &Select) {
        let branch = |writer: &mut Self, select: &Select, may_chain: bool| {
            let is_bare =
                select.order.is_empty() && !select.is_limited() && select.common.is_empty();
            match select
                .set
                .as_ref()
                .is_none_or(|set| may_chain && set.1 == operator)
                && is_bare
            {
                true => writer.select(select),
                false if writer.dialect.has(Feature::ParenthesizedBranches) => {
                    writer.subquery(std::slice::from_ref(select))
                }
                false => {
                    writer.push("select * from ");
                    writer.subquery(std::slice::from_ref(select));
                    writer.push(" branch_");
                }
            }
        };
        branch(self, left, true);
        self.line(match operator.kind {
            SetKind::Except => self.dialect.except_keyword,
            kind => kind.keyword(),
        });
        if operator.keeps_repeats {
            self.push(" all");
        }
        self.line("");
        branch(self, right, false);
    }

    fn specification(&mut self, select: &Select) {
        self.push(if select.distinct {
            "select distinct "
        } else {
            "select "
        });
        self.list(&select.items, Self::item);
        if let Some(from) = &select.from {
            self.line("from ");
            self.from(from);
        } else if let Some(dual) = self.dialect.dual {
            self.line(&format!("from {dual}"));
        }
        self.conditions("where ", &select.filter);
        if !select.group.is_empty() {
            self.line("group by ");
            self.list(&select.group, |writer, expr| writer.expr(expr));
        }
        self.conditions("having ", select.having.as_slice());
    }

    fn item(&mut self, item: &Item) {
        self.expr(&item.expr);
        let is_own_name =
            |alias: &&Identifier| matches!(&item.expr, Expr::Column { name, .. } if name == *alias);
        if let Some(alias) = item.alias.as_ref().filter(|alias| !is_own_name(alias)) {
            self.push(" as ");
            self.name(alias);
        }
    }

    pub fn conditions(&mut self, keyword: &str, conditions: &[Expr]) {
        let floor = if conditions.len() > 1 {
            Precedence::And
        } else {
            Precedence::Or
        };
        for (position, condition) in conditions.iter().enumerate() {
            let plain = (!self.dialect.has(Feature::Quantifiers))
                .then(|| condition.with_exists_for_quantifiers())
                .flatten();
            let write = |writer: &mut Self| {
                writer.line(if position == 0 { keyword } else { "and " });
                writer.operand(plain.as_ref().unwrap_or(condition), floor);
            };
            if position == 0 {
                write(self)
            } else {
                self.indented(write)
            }
        }
    }

    /// A computed item that has a name is ordered by that name.
    pub fn order(&mut self, order: &Order, items: &[Item]) {
        if let Some(first) = order
            .direction
            .nulls_first
            .filter(|_| !self.dialect.has(Feature::NullOrdering))
        {
            let is_null = order.expr.clone().null_test(first);
            self.template(
                if self.dialect.has(Feature::Booleans) {
                    "$0"
                } else {
                    "case when $0 then 1 else 0 end"
                },
                &[is_null],
            );
            self.push(", ");
        }
        let is_computed = !matches!(order.expr, Expr::Column { .. });
        match items
            .iter()
            .find(|item| is_computed && item.expr == order.expr)
            .and_then(|item| item.alias.as_ref())
        {
            Some(alias) => self.name(alias),
            None => self.expr(&order.expr),
        }
        self.push(if order.direction.descending {
            " desc"
        } else {
            ""
        });
        if let Some(first) = order
            .direction
            .nulls_first
            .filter(|_| self.dialect.has(Feature::NullOrdering))
        {
            self.push(if first { " nulls first" } else { " nulls last" });
        }
    }

    fn limits(&mut self, select: &Select) {
        if self.dialect.paging != Paging::Limit || select.keeps_ties {
            let is_demanding =
                self.dialect.paging == Paging::FetchAfterOffset && select.is_limited();
            if is_demanding && select.order.is_empty() {
                self.line(if select.distinct || select.set.is_some() {
                    "order by 1"
                } else {
                    "order by (select 0)"
                });
            }
            let last = if select.keeps_ties {
                "fetch first $0 rows with ties"
            } else {
                "fetch first $0 rows only"
            };
            for (template, count) in [
                (
                    "offset $0 rows",
                    select
                        .offset
                        .clone()
                        .or(is_demanding.then(|| Expr::integer(0))),
                ),
                (last, select.limit.clone()),
            ] {
                count.into_iter().for_each(|count| {
                    self.line("");
                    self.template(template, &[count]);
                });
            }
            return;
        }
        match (
            &select.limit,
            self.dialect.no_limit.filter(|_| select.offset.is_some()),
        ) {
            (Some(limit), _) => {
                self.line("limit ");
                self.expr(limit);
            }
            (None, Some(no_limit)) => self.line(&format!("limit {no_limit}")),
            (None, None) => {}
        }
        if let Some(offset) = &select.offset {
            self.line("offset ");
            self.expr(offset);
        }
    }

    fn from(&mut self, from: &From) {
        self.relation(&from.first);
        for join in &from.joins {
            if let (Relation::Lateral { select, alias }, true) =
                (&join.relation, self.dialect.applies_laterals)
            {
                // `apply` takes no condition, so that goes around the subquery, under the same
                // alias.
                let rows = Relation::Derived {
                    branches: vec![(**select).clone()],
                    alias: alias.clone(),
                };
                let matching = Select {
                    items: vec![Expr::Verbatim("*".to_owned()).item()],
                    from: Some(rows.clone().alone()),
                    filter: join.on.clone(),
                    ..Select::default()
                };
                self.line(if join.kind == JoinKind::Left {
                    "outer apply "
                } else {
                    "cross apply "
                });
                self.relation(&if join.on.is_empty() {
                    rows
                } else {
                    Relation::Derived {
                        branches: vec![matching],
                        alias: alias.clone(),
                    }
                });
                continue;
            }
            self.line(match join.kind {
                JoinKind::Cross => "cross join ",
                JoinKind::Inner => "join ",
                JoinKind::Left => "left join ",
                JoinKind::Right => "right join ",
                JoinKind::Full => "full join ",
            });
            self.relation(&join.relation);
            if join.kind != JoinKind::Cross {
                self.push(if join.on.is_empty() {
                    " on 1 = 1"
                } else {
                    " on "
                });
                let floor = if join.on.len() > 1 {
                    Precedence::And
                } else {
                    Precedence::Or
                };
                self.separated(&join.on, " and ", |writer, condition| {
                    writer.operand(condition, floor)
                });
            }
        }
    }

    fn relation(&mut self, relation: &Relation) {
        match relation {
            Relation::Table { table, alias } => {
                self.table(table);
                if !alias.is_empty()
                    && (table.subselect.is_some() || table.name != Identifier::plain(alias))
                {
                    self.push(" ");
                    self.push(alias);
                }
            }
            Relation::Derived { branches, alias } => {
                self.subquery(branches);
                self.push(" ");
                self.push(alias);
            }
            Relation::Lateral { select, alias } => {
                self.push("lateral ");
                self.subquery(std::slice::from_ref(select));
                self.push(&format!(" {alias}"));
            }
            Relation::Verbatim(name) => self.push(name),
            Relation::Nested(from) => self.block(|writer| writer.from(from)),
        }
    }

    fn block(&mut self, write: impl FnOnce(&mut Self)) {
        self.push("(");
        self.indented(|writer| {
            writer.line("");
            write(writer);
        });
        self.line(")");
    }

    pub fn subquery(&mut self, branches: &[Select]) {
        self.block(|writer| {
            for (position, branch) in branches.iter().enumerate() {
                if position > 0 {
                    writer.line("union all");
                    writer.line("");
                }
                writer.select(branch);
            }
        });
    }

    /// On one line, for a subquery that is only a detail.
    pub fn short_subquery(&mut self, select: &Select) {
        let text = select.write(self.dialect).text.replace('\n', " ");
        self.push(&format!("({text})"));
    }

    pub fn table(&mut self, table: &Table) {
        if let Some(subselect) = &table.subselect {
            self.push("(");
            self.fragment(subselect, None);
            return self.push(")");
        }
        if let Some(qualifier) = self.dialect.home(table) {
            self.name(qualifier);
            self.push(".");
        }
        self.name(&table.name);
    }

    /// Bare if it can be, so that the database folds its case as it would for Hibernate.
    pub fn name(&mut self, name: &Identifier) {
        let is_word = name
            .text
            .starts_with(|c: char| c.is_alphabetic() || c == '_')
            && name
                .text
                .chars()
                .all(|c| c.is_alphanumeric() || matches!(c, '_' | '$'));
        if !name.quoted && is_word && !is_reserved(&name.text) {
            return self.push(&name.text);
        }
        let text = self
            .dialect
            .folds_names
            .filter(|_| !name.quoted)
            .map_or(name.text.clone(), |fold| fold(&name.text));
        let quote = self.dialect.quote;
        self.push(&format!(
            "{quote}{}{quote}",
            text.replace(quote, &format!("{quote}{quote}"))
        ));
    }

    /// With no `table`, the SQL is a whole query and its columns are its own.
    pub fn fragment(&mut self, sql: &str, table: Option<&str>) {
        for piece in fragment::pieces(sql) {
            match (piece, table) {
                (Piece::Verbatim(text), _) => self.push(text),
                (Piece::OwnerAlias, _) => self.push(table.unwrap_or_default()),
                (Piece::Column(name), Some(table)) => {
                    self.push(table);
                    self.push(".");
                    self.name(&name);
                }
                (Piece::Column(name) | Piece::Name(name), _) if name.quoted => self.name(&name),
                (Piece::Column(name) | Piece::Name(name), _) => self.push(&name.text),
            }
        }
    }
}
