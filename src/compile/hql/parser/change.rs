//! `update`, `delete` and `insert`.

use super::Parser;
use crate::compile::hql::syntax::{Change, Conflict, Expr, Form, FromItem, Query};
use crate::compile::sql::JoinKind;

impl Parser<'_> {
    pub(super) fn change(&mut self) -> Query {
        let (mut query, verb) = (
            Query {
                span: self.current().span,
                ..Query::default()
            },
            self.keyword(),
        );
        self.is_changing = true;
        let change = if verb.is("insert") {
            self.insert(&mut query)
        } else {
            let is_versioned = verb.is("update") && self.eat("versioned");
            self.eat("from");
            self.from(&mut query);
            let change = if verb.is("update") {
                Change::Update {
                    is_versioned,
                    assignments: self.assignments(),
                }
            } else {
                Change::Delete
            };
            self.clause("where", |parser| query.filter = Some(parser.expression()));
            change
        };
        Query {
            change: Some(Box::new(change)),
            span: self.since(query.span),
            ..query
        }
    }

    fn assignments(&mut self) -> Vec<(Expr, Expr)> {
        self.expect("set");
        self.separated(|parser| {
            let target = parser.nested(Self::path);
            parser.expect("=");
            (target, parser.expression())
        })
    }

    fn targets(&mut self) -> Vec<Expr> {
        self.expect("(");
        let targets = self.separated(|parser| parser.nested(Self::path));
        self.close();
        targets
    }

    fn insert(&mut self, query: &mut Query) -> Change {
        self.eat("into");
        let target = self.class_name().map_or_else(
            || self.missing(),
            |name| Expr {
                span: name.span,
                form: Form::Name(name),
            },
        );
        query.from.push(FromItem {
            kind: JoinKind::Cross,
            fetch: false,
            target,
            alias: self.alias(),
            condition: None,
        });
        let targets = self.targets();
        let row = |parser: &mut Self| {
            let start = parser.current().span;
            parser.expect("(");
            let values = parser.separated(Self::expression);
            parser.close();
            parser.node(start, Form::Row(values))
        };
        let rows = if self.eat("values") {
            self.separated(row)
        } else {
            vec![self.subquery()]
        };
        Change::Insert {
            targets,
            rows,
            conflict: self.eat("on conflict").then(|| self.conflict()),
        }
    }

    fn conflict(&mut self) -> Conflict {
        if self.current().is("on") {
            self.unsupported("naming the constraint of a conflict");
        }
        let mut conflict = Conflict {
            targets: if self.current().is("(") {
                self.targets()
            } else {
                Vec::new()
            },
            ..Conflict::default()
        };
        if self.eat("do update") {
            conflict.assignments = self.assignments();
            conflict.filter = self.eat("where").then(|| self.expression());
        } else {
            self.expect("do nothing");
        }
        conflict
    }
}
