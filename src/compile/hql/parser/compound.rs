//! Queries that are made of others: common table expressions and set operations.

use super::Parser;
use crate::compile::hql::syntax::{CommonTable, Expr, Form, Query};
use crate::compile::sql::{Cycle, Search, SetKind, SetOperator, Walk};

impl Parser<'_> {
    pub(super) fn query(&mut self) -> Query {
        let start = self.current().span;
        let common = if self.eat("with") {
            self.separated(Self::common_table)
        } else {
            Vec::new()
        };
        let first = self.ordered();
        let mut query = self.set_operations(first);
        query.common.splice(..0, common);
        Query {
            span: self.since(start),
            ..query
        }
    }

    /// An order and limits belong to the branch that they follow, unless parentheses say otherwise.
    fn ordered(&mut self) -> Query {
        let mut query = if self.eat("(") {
            let inner = self.subquery();
            self.close();
            if let Form::Subquery(query) = inner.form {
                *query
            } else {
                Query::default()
            }
        } else {
            self.specification()
        };
        self.order_and_limits(&mut query);
        Query {
            span: self.since(query.span),
            ..query
        }
    }

    /// They go from left to right, and none binds more tightly than another.
    fn set_operations(&mut self, mut left: Query) -> Query {
        let depth = self.depth;
        while let Some(operator) = self.set_operator().filter(|_| self.descend()) {
            let (start, right) = (left.span, self.ordered());
            left = Query {
                set: Some(Box::new((left, operator, right))),
                span: self.since(start),
                ..Query::default()
            };
        }
        self.depth = depth;
        left
    }

    fn set_operator(&mut self) -> Option<SetOperator> {
        let kind = SetKind::ALL
            .into_iter()
            .find(|kind| self.eat(kind.keyword()))?;
        Some(SetOperator {
            kind,
            keeps_repeats: self.eat("all"),
        })
    }

    /// What stands between parentheses may turn out to be the first branch of several.
    pub(super) fn with_further_branches(&mut self, first: Expr) -> Expr {
        match first.form {
            Form::Subquery(query) if self.current().is_any("union intersect except") => {
                let whole = self.set_operations(*query);
                self.node(first.span, Form::Subquery(Box::new(whole)))
            }
            _ => first,
        }
    }

    fn common_table(&mut self) -> CommonTable {
        if self.current().is("recursive") && !self.peek(1).is("as") {
            self.keyword();
        }
        let name = self.required_name("a name");
        self.expect("as");
        // A hint, which changes no row.
        let _ = (self.eat_quietly("not"), self.eat_quietly("materialized"));
        self.expect("(");
        let query = if let Form::Subquery(query) = self.subquery().form {
            *query
        } else {
            Query::default()
        };
        self.close();
        let search = self.eat_quietly("search").then(|| {
            let is_breadth_first = self.current().is("breadth");
            self.eat_quietly("breadth depth");
            self.expect("first by");
            let by = self.separated(|parser| parser.required_name("a column"));
            self.expect("set");
            Search {
                is_breadth_first,
                by,
                position: self.required_name("a name"),
            }
        });
        let cycle = self.eat_quietly("cycle").then(|| {
            let by = self.separated(|parser| parser.required_name("a column"));
            self.expect("set");
            let mark = self.required_name("a name");
            let values = self.eat("to").then(|| {
                let repeated = self.sum();
                self.expect("default");
                (repeated, self.sum())
            });
            Cycle {
                by,
                mark,
                values,
                path: self.eat("using").then(|| self.required_name("a name")),
            }
        });
        CommonTable {
            name,
            query,
            walk: Walk { search, cycle },
        }
    }
}
