//! Writes a select: a clause to a line, with subqueries indented.

use super::Writer;
use super::expression::Precedence;
use crate::compile::sql::dialect::Paging;
use crate::compile::sql::{
    CommonTable, Expr, Feature, From, Item, Join, JoinKind, Operator, Order, RecursionClauses,
    Relation, Select, SetKind, SetOperation,
};
use crate::model::Identifier;

impl Writer<'_> {
    pub fn select(&mut self, select: &Select) {
        let merges_rows = select.set.is_none() && (select.distinct || !select.group.is_empty());
        if merges_rows && select.offset.is_some() && !self.dialect.has(Feature::OffsetAfterGrouping)
        {
            return self.select(&select.clone().ordered_outside());
        }

        self.common_tables(&select.ctes);
        match &select.set {
            Some(set) => self.set_operation(set),
            None => self.specification(select),
        }
        if !select.order.is_empty() {
            let items: &[Item] = if select.set.is_some() {
                &[]
            } else {
                &select.items
            };
            self.line("order by ");
            self.list(&select.order, |writer, order| writer.order(order, items));
        }
        if self.dialect.paging == Paging::Limit && !select.with_ties {
            self.limit_and_offset(select);
        } else {
            self.offset_and_fetch(select);
        }
    }

    fn common_tables(&mut self, tables: &[CommonTable]) {
        if tables.is_empty() {
            return;
        }
        self.push("with ");
        if self.dialect.has_recursive_keyword && tables.iter().any(|table| table.is_recursive) {
            self.push("recursive ");
        }
        for (position, table) in tables.iter().enumerate() {
            self.push(&table.name);
            self.push(" (");
            self.names(&table.columns);
            self.push(") as ");
            self.subquery(&table.select);
            self.search_and_cycle(&table.recursion);
            if position + 1 < tables.len() {
                self.push(",");
            }
            self.line("");
        }
    }

    fn search_and_cycle(&mut self, clauses: &RecursionClauses<Identifier, Expr>) {
        if let Some(search) = &clauses.search {
            self.push(if search.is_breadth_first {
                " search breadth first by "
            } else {
                " search depth first by "
            });
            self.names(&search.by);
            self.push(" set ");
            self.name(&search.position);
        }
        if let Some(cycle) = &clauses.cycle {
            self.push(" cycle ");
            self.names(&cycle.by);
            self.push(" set ");
            self.name(&cycle.mark);
            if let Some((repeated, other)) = &cycle.values {
                self.template(" to $0 default $1", &[repeated.clone(), other.clone()]);
            }
            self.push(" using ");
            self.name(cycle.path.as_ref().unwrap_or(&Identifier::plain("path_")));
        }
    }

    fn set_operation(&mut self, set: &SetOperation<Select>) {
        // A chain of one operator needs no parentheses on its left.
        match &set.left.set {
            Some(inner) if inner.operator != set.operator => self.enclosed_branch(&set.left),
            _ => self.branch(&set.left),
        }

        self.line(match set.operator.kind {
            SetKind::Except => self.dialect.except_keyword,
            kind => kind.keyword(),
        });
        if set.operator.keeps_repeats {
            self.push(" all");
        }
        self.line("");

        match &set.right.set {
            Some(_) => self.enclosed_branch(&set.right),
            None => self.branch(&set.right),
        }
    }

    /// Encloses a branch that has clauses which would otherwise apply to the whole.
    fn branch(&mut self, select: &Select) {
        if select.order.is_empty() && !select.is_limited() && select.ctes.is_empty() {
            self.select(select);
        } else {
            self.enclosed_branch(select);
        }
    }

    fn enclosed_branch(&mut self, select: &Select) {
        if self.dialect.has(Feature::ParenthesizedBranches) {
            self.subquery(select);
        } else {
            self.push("select * from ");
            self.subquery(select);
            self.push(" branch_");
        }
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
            self.line("from ");
            self.push(dual);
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
        let Some(alias) = &item.alias else { return };
        if !matches!(&item.expr, Expr::Column { name, .. } if name == alias) {
            self.push(" as ");
            self.name(alias);
        }
    }

    /// A `where` or a `having`, with a line for each condition.
    pub fn conditions(&mut self, keyword: &str, conditions: &[Expr]) {
        let Some((first, rest)) = conditions.split_first() else {
            return;
        };
        let floor = Precedence::among_conditions(conditions.len());
        self.line(keyword);
        self.condition(first, floor);
        self.indented(|writer| {
            for condition in rest {
                writer.line("and ");
                writer.condition(condition, floor);
            }
        });
    }

    fn condition(&mut self, condition: &Expr, floor: Precedence) {
        if !self.dialect.has(Feature::Quantifiers)
            && let Some(emulated) = condition.with_exists_for_quantifiers()
        {
            self.operand(&emulated, floor);
        } else {
            self.operand(condition, floor);
        }
    }

    /// A computed item that has a name is ordered by that name.
    pub fn order(&mut self, order: &Order, items: &[Item]) {
        let has_null_ordering = self.dialect.has(Feature::NullOrdering);
        if let Some(nulls_first) = order.direction.nulls_first
            && !has_null_ordering
        {
            // False comes before true.
            let test = Operator::IsNull {
                negated: nulls_first,
            };
            let template = if self.dialect.has(Feature::Booleans) {
                "$0, "
            } else {
                "case when $0 then 1 else 0 end, "
            };
            self.template(template, &[Expr::Apply(test, vec![order.expr.clone()])]);
        }

        let is_computed = !matches!(order.expr, Expr::Column { .. });
        let item = items
            .iter()
            .find(|item| is_computed && item.expr == order.expr);
        match item.and_then(|item| item.alias.as_ref()) {
            Some(alias) => self.name(alias),
            None => self.expr(&order.expr),
        }

        if order.direction.descending {
            self.push(" desc");
        }
        match order.direction.nulls_first {
            Some(true) if has_null_ordering => self.push(" nulls first"),
            Some(false) if has_null_ordering => self.push(" nulls last"),
            _ => {}
        }
    }

    fn limit_and_offset(&mut self, select: &Select) {
        if let Some(limit) = &select.limit {
            self.line("limit ");
            self.expr(limit);
        } else if select.offset.is_some()
            && let Some(no_limit) = self.dialect.no_limit
        {
            self.line("limit ");
            self.push(no_limit);
        }
        if let Some(offset) = &select.offset {
            self.line("offset ");
            self.expr(offset);
        }
    }

    fn offset_and_fetch(&mut self, select: &Select) {
        let needs_offset = self.dialect.paging == Paging::FetchAfterOffset && select.is_limited();
        if needs_offset && select.order.is_empty() {
            // These two can only be ordered by what they select.
            let is_restricted = select.distinct || select.set.is_some();
            self.line(if is_restricted {
                "order by 1"
            } else {
                "order by (select 0)"
            });
        }
        if let Some(offset) = &select.offset {
            self.line("offset ");
            self.expr(offset);
            self.push(" rows");
        } else if needs_offset {
            self.line("offset 0 rows");
        }
        if let Some(limit) = &select.limit {
            self.line("fetch first ");
            self.expr(limit);
            self.push(if select.with_ties {
                " rows with ties"
            } else {
                " rows only"
            });
        }
    }

    fn from(&mut self, from: &From) {
        self.relation(&from.first);
        for join in &from.joins {
            match &join.relation {
                Relation::Lateral { select, alias } if self.dialect.has_cross_apply => {
                    self.cross_apply(join, select, alias)
                }
                _ => self.join(join),
            }
        }
    }

    fn join(&mut self, join: &Join) {
        self.line(match join.kind {
            JoinKind::Cross => "cross join ",
            JoinKind::Inner => "join ",
            JoinKind::Left => "left join ",
            JoinKind::Right => "right join ",
            JoinKind::Full => "full join ",
        });
        self.relation(&join.relation);
        if join.kind == JoinKind::Cross {
            return;
        }

        self.push(" on ");
        if join.on.is_empty() {
            self.push("1 = 1");
        }
        let floor = Precedence::among_conditions(join.on.len());
        self.separated(&join.on, " and ", |writer, condition| {
            writer.operand(condition, floor)
        });
    }

    /// `apply` takes no condition, so that goes in a select around the subquery, under the same
    /// alias.
    fn cross_apply(&mut self, join: &Join, select: &Select, alias: &str) {
        let mut rows = Relation::derived(select.clone(), alias);
        if !join.on.is_empty() {
            let matching = Select {
                from: Some(rows.into_from()),
                filter: join.on.clone(),
                ..Select::of([Expr::Verbatim("*".to_owned())])
            };
            rows = Relation::derived(matching, alias);
        }
        self.line(match join.kind {
            JoinKind::Left => "outer apply ",
            _ => "cross apply ",
        });
        self.relation(&rows);
    }

    fn relation(&mut self, relation: &Relation) {
        match relation {
            Relation::Table { table, alias } => {
                self.table(table);
                let is_own_name =
                    table.subselect.is_none() && !table.name.quoted && table.name.text == *alias;
                if !alias.is_empty() && !is_own_name {
                    self.push(" ");
                    self.push(alias);
                }
            }
            Relation::Derived { branches, alias } => {
                self.block(|writer| writer.union_all(branches));
                self.push(" ");
                self.push(alias);
            }
            Relation::Lateral { select, alias } => {
                self.push("lateral ");
                self.subquery(select);
                self.push(" ");
                self.push(alias);
            }
            Relation::Verbatim(name) => self.push(name),
            Relation::Nested(from) => self.block(|writer| writer.from(from)),
        }
    }

    fn union_all(&mut self, branches: &[Select]) {
        for (position, branch) in branches.iter().enumerate() {
            if position > 0 {
                self.line("union all");
                self.line("");
            }
            self.select(branch);
        }
    }

    pub fn subquery(&mut self, select: &Select) {
        self.block(|writer| writer.select(select));
    }

    /// On one line, for a subquery that is only a detail.
    pub fn short_subquery(&mut self, select: &Select) {
        let text = select.write(self.dialect).text.replace('\n', " ");
        self.push(&format!("({text})"));
    }
}
