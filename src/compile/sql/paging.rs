//! Statements derived from a select: a page of its rows, a page of its entities, and its count.

use super::{Expr, Function, Item, Join, JoinKind, Order, Relation, Select, SetOperation, Window};

/// The alias of a derived page. Users' own aliases keep clear of it, as it is listed among the
/// reserved words.
const PAGE: &str = "page_";

/// The columns that identify an entity which several rows may share.
#[derive(Debug, Clone)]
pub struct PageKey {
    pub columns: Vec<Expr>,
    /// The rows of one entity never differ in what the select is ordered by.
    pub decides_order: bool,
    pub nullable: bool,
}

fn column_name(position: usize) -> String {
    format!("c{position}")
}

/// A column of the derived page.
fn page_column(position: usize) -> Expr {
    Expr::column(PAGE, &column_name(position))
}

impl Select {
    pub fn is_limited(&self) -> bool {
        self.limit.is_some() || self.offset.is_some()
    }

    pub fn is_grouped(&self) -> bool {
        !self.group.is_empty()
            || self.having.is_some()
            || self.items.iter().any(|item| item.expr.has_aggregate())
    }

    pub fn page(mut self, window: Window) -> Self {
        let number = |count: u64| Expr::integer(i64::try_from(count).unwrap_or(i64::MAX));
        self.limit = window.take.map(number);
        self.offset = (window.skip > 0).then(|| number(window.skip));
        self
    }

    /// Breaks ties in the order by these values.
    pub fn order_by_also(&mut self, values: &[Expr]) {
        for value in values {
            if self.order.iter().all(|order| order.expr != *value) {
                self.order.push(value.clone().ascending());
            }
        }
    }

    /// All the rows of a page of distinct keys, with each key's rows together and keys in order of
    /// first appearance.
    pub fn page_by_key(mut self, key: &PageKey, window: Window) -> Self {
        self.order_by_also(&key.columns);
        let keys = Self {
            from: self.from.clone(),
            filter: self.filter.clone(),
            ..Self::of(key.columns.iter().cloned())
        };
        let keys = if key.decides_order {
            keys.distinct_in_order(self.order.clone())
        } else {
            let keys = keys.distinct_by_first_row(self.order.clone());
            self.distinct = false;
            self.order
                .insert(0, Expr::column(PAGE, "first_row").ascending());
            keys
        };

        let matches = |(position, column): (usize, &Expr)| {
            let paged = page_column(position);
            if key.nullable {
                Expr::call(Function::NotDistinct, vec![paged, column.clone()])
            } else {
                paged.equals(column.clone())
            }
        };
        if let Some(from) = &mut self.from {
            from.joins.push(Join {
                kind: JoinKind::Inner,
                relation: Relation::derived(keys.page(window), PAGE),
                on: key.columns.iter().enumerate().map(matches).collect(),
            });
        }
        self
    }

    /// Each row once, in an order that follows from its items.
    fn distinct_in_order(mut self, order: Vec<Order>) -> Self {
        // With `distinct`, whatever is ordered by must be selected.
        let width = self.items.len();
        for Order { expr, .. } in &order {
            if self.items[..width].iter().all(|item| item.expr != *expr) {
                self.items.push(expr.clone().item());
            }
        }
        Self {
            distinct: true,
            order,
            ..self.with_numbered_columns()
        }
    }

    /// Each row once, by where it first appears in any order. That place is the item `first_row`.
    fn distinct_by_first_row(mut self, order: Vec<Order>) -> Self {
        let width = self.items.len();
        self.items
            .push(Expr::ranking(Function::RowNumber, Vec::new(), order).item());

        let mut outer = self.wrapped();
        let first_row = Expr::aggregate(Function::Min, vec![page_column(width)]);
        outer.group = (0..width).map(page_column).collect();
        outer.items[width] = first_row.clone().named("first_row");
        outer.order = vec![first_row.ascending()];
        outer
    }

    /// Counts the rows, or the distinct values of the columns at these positions.
    pub fn count(mut self, distinct_columns: Option<&[usize]>) -> Self {
        if !self.is_limited() {
            self.order.clear();
        }
        let is_plain = !self.is_grouped() && !self.is_limited() && self.set.is_none();
        let rows = match distinct_columns {
            None if is_plain && !self.distinct => self,
            None => self.wrapped(),
            Some(positions) => {
                let mut rows = if is_plain { self } else { self.wrapped() };
                let items = positions.iter().filter_map(|&at| rows.items.get(at));
                rows.items = items.cloned().collect();
                rows.distinct = true;
                rows.wrapped()
            }
        };
        Self {
            items: vec![Expr::count_all().item()],
            ..rows
        }
    }

    /// Names the columns `c0`, `c1` and so on, as a derived table needs them distinct.
    pub fn with_numbered_columns(mut self) -> Self {
        let name = |(position, item): (usize, Item)| item.expr.named(column_name(position));
        self.items = self.items.into_iter().enumerate().map(name).collect();
        self.set = self.set.map(|set| {
            SetOperation::boxed(set.left.with_numbered_columns(), set.operator, set.right)
        });
        self
    }

    /// A select of the same columns from this one as a derived table.
    pub fn wrapped(mut self) -> Self {
        let mut outer = Self::of((0..self.items.len()).map(page_column));
        outer.ctes = std::mem::take(&mut self.ctes);
        outer.from = Some(Relation::derived(self.with_numbered_columns(), PAGE).into_from());
        outer
    }
}
