//! Statements derived from a select: a page of its rows, a page of its entities, and its count.

use super::ast::{Expr, Item, Join, JoinKind, Operator, Relation, Select, Window};

/// The alias of a derived page. Users' own aliases keep clear of it, as it is listed among the
/// reserved words.
const PAGE: &str = "page_";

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
    /// first appearance. If `key_decides_order`, the rows of one key never differ in what the
    /// select is ordered by.
    pub fn page_by_key(
        mut self,
        key: &[Expr],
        key_decides_order: bool,
        nullable: bool,
        window: Window,
    ) -> Self {
        let names: Vec<String> = (0..key.len())
            .map(|position| format!("c{position}"))
            .collect();
        self.order_by_also(key);
        let order = self.order.clone();
        let mut keys = Self {
            from: self.from.clone(),
            filter: self.filter.clone(),
            ..Self::default()
        };
        keys.items = key.iter().cloned().map(Expr::item).collect();
        if key_decides_order {
            keys.distinct = true;
            keys.items.extend(
                order
                    .iter()
                    .filter(|o| !key.contains(&o.expr))
                    .map(|o| o.expr.clone().item()),
            );
            keys = Self {
                order,
                ..keys.numbered()
            };
        } else {
            keys.items
                .push(Expr::ranking("row_number", Vec::new(), order).item());
            let first =
                Expr::aggregate("min", vec![Expr::column(PAGE, &format!("c{}", key.len()))]);
            let group: Vec<Expr> = names.iter().map(|name| Expr::column(PAGE, name)).collect();
            let items = group
                .iter()
                .cloned()
                .map(Expr::item)
                .chain([first.clone().named("first_row")])
                .collect();
            keys = Self {
                items,
                group,
                order: vec![first.ascending()],
                ..keys.wrapped()
            };
            self.distinct = false;
            self.order
                .insert(0, Expr::column(PAGE, "first_row").ascending());
        }
        let matches = |(part, name): (&Expr, &String)| {
            let (own, paged) = (part.clone(), Expr::column(PAGE, name));
            if nullable {
                Expr::Apply(Operator::Call("not_distinct".to_owned()), vec![paged, own])
            } else {
                paged.equals(own)
            }
        };
        let relation = Relation::Derived {
            branches: vec![keys.page(window)],
            alias: PAGE.to_owned(),
        };
        let join = Join {
            kind: JoinKind::Inner,
            relation,
            on: key.iter().zip(&names).map(matches).collect(),
        };
        self.from
            .iter_mut()
            .for_each(|from| from.joins.push(join.clone()));
        self
    }

    /// Counts the rows, or the distinct values of the columns at these positions.
    pub fn count(mut self, distinct_columns: Option<&[usize]>) -> Self {
        let count = vec![Expr::aggregate("count", Vec::new()).item()];
        if !self.is_limited() {
            self.order.clear();
        }
        let is_plain = !self.is_grouped() && !self.is_limited() && self.set.is_none();
        match distinct_columns {
            None if is_plain && !self.distinct => Self {
                items: count,
                ..self
            },
            None => Self {
                items: count,
                ..self.wrapped()
            },
            Some(positions) => {
                let mut rows = if is_plain { self } else { self.wrapped() };
                rows.items = positions
                    .iter()
                    .filter_map(|position| rows.items.get(*position).cloned())
                    .collect();
                Self {
                    items: count,
                    ..Self {
                        distinct: true,
                        ..rows
                    }
                    .wrapped()
                }
            }
        }
    }

    /// Names the columns `c0`, `c1` and so on, as a derived table needs them distinct.
    pub fn numbered(mut self) -> Self {
        let name = |(position, item): (usize, Item)| item.expr.named(format!("c{position}"));
        self.items = self.items.into_iter().enumerate().map(name).collect();
        self.set = self
            .set
            .map(|set| Box::new((set.0.numbered(), set.1, set.2)));
        self
    }

    /// A select of the same columns from this one as a derived table.
    pub fn wrapped(mut self) -> Self {
        let common = std::mem::take(&mut self.common);
        let items = (0..self.items.len())
            .map(|position| Expr::column(PAGE, &format!("c{position}")).item())
            .collect();
        let derived = Relation::Derived {
            branches: vec![self.numbered()],
            alias: PAGE.to_owned(),
        };
        Self {
            common,
            items,
            from: Some(derived.alone()),
            ..Self::default()
        }
    }
}
