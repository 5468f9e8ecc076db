//! Queries that are made of others: common table expressions and set operations.

use super::Parser;
use crate::compile::hql::syntax::{CommonTable, Expr, Form, Name, Query};
use crate::compile::sql::{Cycle, RecursionClauses, Search, SetKind, SetOperation, SetOperator};

impl Parser<'_> {
    pub(super) fn query(&mut self) -> Query {
        let start = self.current().span;
        let ctes = if self.eat("with") {
            self.separated(Self::common_table)
        } else {
            Vec::new()
        };
        let first = self.ordered();
        let mut query = self.set_operations(first);
        query.ctes.splice(..0, ctes);
        Query {
            span: self.since(start),
            ..query
        }
    }

    /// An order and limits belong to the branch that they follow, unless parentheses say otherwise.
    fn ordered(&mut self) -> Query {
        let mut query = if self.eat("(") {
            self.query_and_close()
        } else {
            self.specification()
        };
        self.order_and_limits(&mut query);
        Query {
            span: self.since(query.span),
            ..query
        }
    }

    /// The rest of a query in parentheses.
    fn query_and_close(&mut self) -> Query {
        let subquery = self.subquery();
        self.close();
        match subquery.form {
            Form::Subquery(query) => *query,
            _ => Query::default(),
        }
    }

    /// Set operations go from left to right, and none binds more tightly than another.
    fn set_operations(&mut self, mut left: Query) -> Query {
        let depth = self.depth;
        while let Some(operator) = self.set_operator()
            && self.descend()
        {
            let start = left.span;
            let right = self.ordered();
            left = Query {
                set: Some(SetOperation::boxed(left, operator, right)),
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
        self.eat_any("not");
        self.eat_any("materialized");
        self.expect("(");
        let query = self.query_and_close();
        let search = self.eat_any("search").then(|| self.search());
        let cycle = self.eat_any("cycle").then(|| self.cycle());
        CommonTable {
            name,
            query,
            recursion: RecursionClauses { search, cycle },
        }
    }

    /// `breadth | depth first by columns set name`.
    fn search(&mut self) -> Search<Name> {
        let is_breadth_first = self.current().is("breadth");
        self.eat_any("breadth depth");
        self.expect("first by");
        let by = self.separated(|parser| parser.required_name("a column"));
        self.expect("set");
        Search {
            is_breadth_first,
            by,
            position: self.required_name("a name"),
        }
    }

    /// `columns set name [to value default value] [using name]`.
    fn cycle(&mut self) -> Cycle<Name, Expr> {
        let by = self.separated(|parser| parser.required_name("a column"));
        self.expect("set");
        let mark = self.required_name("a name");
        let values = self.eat("to").then(|| {
            let repeated = self.sum();
            self.expect("default");
            (repeated, self.sum())
        });
        let path = self.eat("using").then(|| self.required_name("a name"));
        Cycle {
            by,
            mark,
            values,
            path,
        }
    }
}
