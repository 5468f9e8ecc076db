//! A query's clauses.

use super::Parser;
use crate::compile::hql::lexer::{CURSOR, TokenKind};
use crate::compile::hql::syntax::{Expr, Form, FromItem, Item, Name, Query};
use crate::compile::sql::{Direction, JoinKind};

const JOINS: [(&str, JoinKind); 5] = [
    ("join", JoinKind::Inner),
    ("left", JoinKind::Left),
    ("inner", JoinKind::Inner),
    ("right", JoinKind::Right),
    ("full", JoinKind::Full),
];

impl Parser<'_> {
    pub(super) fn statement(&mut self) -> Query {
        // In the order in which they are offered.
        let is_read = self.at("select") || self.at("from") || self.at("with");
        let is_change = !is_read && (self.at("update") || self.at("delete") || self.at("insert"));
        let query = if is_change {
            self.change()
        } else {
            self.query()
        };
        if self.current().is(")") && self.peek(1).kind == TokenKind::End {
            self.parsed.stray_parenthesis = Some(self.advance().span);
        }
        if self.current().kind != TokenKind::End {
            self.expected("the end of the query");
        }
        query
    }

    /// One `select`, with no order or limit.
    pub(super) fn specification(&mut self) -> Query {
        let mut query = Query {
            span: self.current().span,
            ..Query::default()
        };
        if !self.at("select") && !self.at("from") {
            self.expected("`select` or `from`");
            return query;
        }
        self.clause("select", |parser| parser.select(&mut query));
        self.clause("from", |parser| parser.from(&mut query));
        self.clause("where", |parser| query.filter = Some(parser.expression()));
        self.clause("group by", |parser| {
            query.group = parser.separated(Self::expression)
        });
        self.clause("having", |parser| query.having = Some(parser.expression()));
        if query.items.is_empty() && self.current().is("select") {
            self.clause("select", |parser| parser.select(&mut query));
        }
        query
    }

    pub(super) fn clause(&mut self, keyword: &'static str, parse: impl FnOnce(&mut Self)) {
        if !self.eat(keyword) {
            return;
        }
        self.recovering = false;
        parse(self);
        if !self.at_clause() && self.current().kind != TokenKind::End && !self.current().is(")") {
            let later = [
                "from", "where", "group by", "having", "order by", "limit", "offset", "union",
            ];
            let first = later
                .iter()
                .position(|clause| *clause == keyword)
                .map_or(0, |at| at + 1);
            let possible = if keyword == "select" {
                &later[..1]
            } else {
                &later[first..]
            };
            possible.iter().for_each(|clause| _ = self.at(clause));
            self.expected(if keyword == "select" {
                "`,` or `from`"
            } else {
                "the next clause"
            });
            self.skip_to(Self::at_clause);
        }
    }

    /// Keywords are not reserved, so `order` and `limit` start a clause only with the right word
    /// after them.
    pub(super) fn at_clause(&self) -> bool {
        let (token, next) = (self.current(), self.peek(1));
        let follows_dot = self
            .position
            .checked_sub(1)
            .and_then(|last| self.tokens.get(last))
            .is_some_and(|t| t.is("."));
        let starts = token.is_any("select from where having union intersect except")
            && !next.is(".")
            || token.is_any("order group") && (next.is("by") || next.text == CURSOR)
            || token.is_any("limit offset")
                && matches!(next.kind, TokenKind::Number | TokenKind::Parameter)
            || token.is("fetch") && next.is_any("first next")
            || self.is_changing
                && (token.is("set") && next.is_name() || token.is("on") && next.is("conflict"));
        starts && !follows_dot
    }

    fn select(&mut self, query: &mut Query) {
        query.distinct = self.eat("distinct");
        if self.current().is("all") && self.peek(1).is_name() && !self.peek(1).is("from") {
            self.keyword();
        }
        query.items = self.separated(Self::item);
    }

    pub(super) fn item(&mut self) -> Item {
        let start = self.current().span;
        let expr = if (self.peek(1).is_name() && !self.peek(1).is_any("from as")
            || self.current().text == CURSOR)
            && self.eat("new")
        {
            self.nested(|parser| {
                parser.class_name();
                parser.expect("(");
                let arguments = parser.separated(Self::item);
                parser.close();
                parser.node(start, Form::Instance(arguments))
            })
        } else {
            self.expression()
        };
        Item {
            expr,
            alias: self.alias(),
        }
    }

    pub(super) fn alias(&mut self) -> Option<Name> {
        let token = self.current();
        let is_keyword = self.at_clause()
            || token.is_any("join left right inner full cross outer on with fetch in and or");
        // A word that is followed by another is more likely a misspelt keyword than an alias.
        let is_bare_alias =
            token.is_name() && !is_keyword && token.text != CURSOR && !self.is_misspelt_clause();
        if self.eat("as") || is_bare_alias {
            self.name("an alias")
        } else {
            None
        }
    }

    fn is_misspelt_clause(&self) -> bool {
        let next = self.peek(1);
        let keywords = "from where join left right inner full cross on with fetch order group having limit offset select union";
        next.is_name()
            && !next.is_any(keywords)
            && next.text != CURSOR
            && crate::base::diagnostic::nearest(
                self.current().text,
                ["from", "where", "join", "order", "group"],
            )
            .is_some()
    }

    pub(super) fn from(&mut self, query: &mut Query) {
        loop {
            query.from.push(self.root());
            while let Some(kind) = self.join_kind() {
                query.from.push(self.join(kind));
            }
            if !self.eat(",") {
                break;
            }
        }
    }

    /// Besides `Entity e`, the old forms `in(e.items) i`, `i in elements(e.items)` and `e in class
    /// Entity`.
    fn root(&mut self) -> FromItem {
        let mut alias = None;
        if self.current().is_name() && self.peek(1).is("in") {
            alias = self.name("an alias");
            self.keyword();
            self.eat_quietly("class");
        }
        let is_wrapped = self.current().is_any("in elements") && self.peek(1).is("(");
        if is_wrapped {
            self.keyword();
            self.advance();
        }
        let target = self.target();
        if is_wrapped {
            self.close();
        }
        let alias = alias.or_else(|| self.alias());
        self.fetch_all_properties();
        FromItem {
            kind: JoinKind::Cross,
            fetch: false,
            target,
            alias,
            condition: None,
        }
    }

    fn join_kind(&mut self) -> Option<JoinKind> {
        if self.eat("cross join") {
            return Some(JoinKind::Cross);
        }
        if self.current().text == CURSOR {
            self.at("left join");
        }
        let (word, kind) = JOINS.into_iter().find(|(word, _)| {
            if *word == "join" {
                self.eat(word)
            } else {
                self.eat_quietly(word)
            }
        })?;
        if word != "join" {
            self.eat_quietly("outer");
            self.expect("join");
        }
        Some(kind)
    }

    fn join(&mut self, kind: JoinKind) -> FromItem {
        let fetch = self.eat("fetch");
        let target = self.target();
        let alias = self.alias();
        self.fetch_all_properties();
        let condition = (self.eat("with") || self.eat("on")).then(|| self.expression());
        FromItem {
            kind,
            fetch,
            target,
            alias,
            condition,
        }
    }

    /// Lazy properties are always read here, so the phrase changes nothing.
    fn fetch_all_properties(&mut self) {
        if self.current().is("fetch") && self.peek(1).is("all") {
            self.expect("fetch all properties");
        }
    }

    fn target(&mut self) -> Expr {
        // Whether a subquery is lateral shows in what it refers to.
        if self.current().is("lateral") && (self.peek(1).is("(") || self.peek(2).is("(")) {
            self.keyword();
        }
        if self.eat("(") {
            let subquery = self.subquery();
            self.close();
            return subquery;
        }
        if self.at_clause() || !self.current().is_name() {
            self.expected("an entity or a path");
            return self.missing();
        }
        self.nested(Self::path)
    }

    pub(super) fn ordering(&mut self) -> (Expr, Direction) {
        let expr = self.expression();
        let descending = self.eat("desc") || self.eat_quietly("descending");
        let _ascending = !descending && (self.eat("asc") || self.eat_quietly("ascending"));
        let nulls_first = self
            .eat("nulls first")
            .then_some(true)
            .or_else(|| self.eat("nulls last").then_some(false));
        (
            expr,
            Direction {
                descending,
                nulls_first,
            },
        )
    }

    pub(super) fn order_and_limits(&mut self, query: &mut Query) {
        self.clause("order by", |parser| {
            query.order = parser.separated(Self::ordering)
        });
        if self.eat("limit") {
            query.limit = Some(self.sum());
        }
        if self.eat("offset") {
            query.offset = Some(self.sum());
            self.eat_quietly("row rows");
        }
        if query.limit.is_none() && self.eat_quietly("fetch") {
            self.eat_quietly("first next");
            query.limit = Some(self.nested(Self::primary));
            query.limit_is_percentage = self.eat_quietly("% percent");
            self.eat_quietly("row rows");
            query.keeps_ties = self.eat("with ties");
            if !query.keeps_ties {
                self.expect("only");
            }
        }
    }
}
