//! `update`, `delete` and `insert`.

use super::Parser;
use crate::compile::hql::syntax::{Change, Conflict, Expr, Form, FromItem, Query};
impl Parser<'_> {
    pub(super) fn change(&mut self) -> Query {
        let mut query = Query {
            span: self.current().span,
            ..Query::default()
        };
        let verb = self.keyword();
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
        let target = match self.class_name() {
            Some(name) => Expr {
                span: name.span,
                form: Form::Name(name),
            },
            None => self.missing(),
        };
        query.from.push(FromItem::root(target, self.alias()));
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
        let mut conflict = Conflict::default();
        if self.current().is("(") {
            conflict.targets = self.targets();
        }
        if self.eat("do update") {
            conflict.assignments = self.assignments();
            conflict.filter = self.eat("where").then(|| self.expression());
        } else {
            self.expect("do nothing");
        }
        conflict
    }
}
