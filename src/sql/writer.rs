//! Lays a select out as text: a clause to a line, subqueries indented, long lists broken.

use super::dialect::Dialect;
use super::expression::Precedence;
use super::fragment::{self, Piece};
use super::tree::{Expr, From, Item, JoinKind, Order, Relation, Select};
use super::{Statement, is_reserved};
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
        Self { dialect, out: Statement::default(), indent: 0, line, line_start: 0 }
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

    pub fn separated<T>(&mut self, items: &[T], separator: &str, mut write: impl FnMut(&mut Self, &T)) {
        for (position, item) in items.iter().enumerate() {
            if position > 0 {
                self.push(separator);
            }
            write(self, item);
        }
    }

    /// Between commas, going on to a new line when one is full.
    fn list<T>(&mut self, items: &[T], mut write: impl FnMut(&mut Self, &T)) {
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

    fn select(&mut self, select: &Select) {
        self.push(if select.distinct { "select distinct " } else { "select " });
        self.list(&select.items, Self::item);
        if let Some(from) = &select.from {
            self.line("from ");
            self.from(from);
        }
        self.conditions("where ", &select.filter);
        if !select.group.is_empty() {
            self.line("group by ");
            self.list(&select.group, |writer, expr| writer.expr(expr));
        }
        self.conditions("having ", select.having.as_slice());
        if !select.order.is_empty() {
            self.line("order by ");
            self.list(&select.order, |writer, order| writer.order(order, &select.items));
        }
        self.limits(select);
    }

    fn item(&mut self, item: &Item) {
        self.expr(&item.expr);
        let is_own_name = |alias: &&Identifier| matches!(&item.expr, Expr::Column { name, .. } if name == *alias);
        if let Some(alias) = item.alias.as_ref().filter(|alias| !is_own_name(alias)) {
            self.push(" as ");
            self.name(alias);
        }
    }

    fn conditions(&mut self, keyword: &str, conditions: &[Expr]) {
        let floor = if conditions.len() > 1 { Precedence::And } else { Precedence::Or };
        for (position, condition) in conditions.iter().enumerate() {
            let plain = (!self.dialect.has_quantifiers).then(|| condition.with_exists_for_quantifiers()).flatten();
            let write = |writer: &mut Self| {
                writer.line(if position == 0 { keyword } else { "and " });
                writer.operand(plain.as_ref().unwrap_or(condition), floor);
            };
            if position == 0 { write(self) } else { self.indented(write) }
        }
    }

    /// A computed item that has a name is ordered by that name.
    pub fn order(&mut self, order: &Order, items: &[Item]) {
        if let Some(first) = order.direction.nulls_first.filter(|_| !self.dialect.has_null_ordering) {
            self.expr(&order.expr.clone().null_test(first));
            self.push(", ");
        }
        let is_computed = !matches!(order.expr, Expr::Column { .. });
        match items.iter().find(|item| is_computed && item.expr == order.expr).and_then(|item| item.alias.as_ref()) {
            Some(alias) => self.name(alias),
            None => self.expr(&order.expr),
        }
        self.push(if order.direction.descending { " desc" } else { "" });
        if let Some(first) = order.direction.nulls_first.filter(|_| self.dialect.has_null_ordering) {
            self.push(if first { " nulls first" } else { " nulls last" });
        }
    }

    fn limits(&mut self, select: &Select) {
        match (&select.limit, self.dialect.no_limit.filter(|_| select.offset.is_some())) {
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
            self.line(match join.kind {
                JoinKind::Cross => "cross join ",
                JoinKind::Inner => "join ",
                JoinKind::Left => "left join ",
                JoinKind::Right => "right join ",
                JoinKind::Full => "full join ",
            });
            self.relation(&join.relation);
            if join.kind != JoinKind::Cross {
                self.push(if join.on.is_empty() { " on 1 = 1" } else { " on " });
                let floor = if join.on.len() > 1 { Precedence::And } else { Precedence::Or };
                self.separated(&join.on, " and ", |writer, condition| writer.operand(condition, floor));
            }
        }
    }

    fn relation(&mut self, relation: &Relation) {
        match relation {
            Relation::Table { table, alias } => {
                self.table(table);
                if !alias.is_empty() && (table.subselect.is_some() || table.name != Identifier::plain(alias)) {
                    self.push(" ");
                    self.push(alias);
                }
            }
            Relation::Derived { branches, alias } => {
                self.subquery(branches);
                self.push(" ");
                self.push(alias);
            }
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
        let is_word = name.text.starts_with(|c: char| c.is_alphabetic() || c == '_')
            && name.text.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '$'));
        if !name.quoted && is_word && !is_reserved(&name.text) {
            return self.push(&name.text);
        }
        let text = if !name.quoted && self.dialect.folds_names { name.text.to_lowercase() } else { name.text.clone() };
        let quote = self.dialect.quote;
        self.push(&format!("{quote}{}{quote}", text.replace(quote, &format!("{quote}{quote}"))));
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
