//! A query's clauses.

use super::Parser;
use crate::base::diagnostic::{Span, nearest};
use crate::compile::hql::lexer::{CURSOR, TokenKind};
use crate::compile::hql::syntax::{Expr, Form, FromItem, Item, Name, Query};
use crate::compile::sql::{Direction, JoinKind};

/// The words that may stand before `join`.
const JOINS: [(&str, JoinKind); 4] = [
    ("left", JoinKind::Left),
    ("inner", JoinKind::Inner),
    ("right", JoinKind::Right),
    ("full", JoinKind::Full),
];

/// What may follow `select`, in order.
const CLAUSES: [&str; 8] = [
    "from", "where", "group by", "having", "order by", "limit", "offset", "union",
];

/// The keywords that may follow an alias.
const AFTER_ALIAS: &str = "from where join left right inner full cross on with fetch order group \
    having limit offset select union";

impl Parser<'_> {
    pub(super) fn statement(&mut self) -> Query {
        // Completion offers them in the order in which they are tried.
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
        if !self.at_end() {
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

    /// Parses a clause if its keyword comes next, and skips whatever is left over before the next
    /// one.
    pub(super) fn clause(&mut self, keyword: &'static str, parse: impl FnOnce(&mut Self)) {
        if !self.eat(keyword) {
            return;
        }
        self.recovering = false;
        parse(self);
        if self.at_clause() || self.at_end() || self.current().is(")") {
            return;
        }

        let (following, expected) = match CLAUSES.iter().position(|clause| *clause == keyword) {
            Some(position) => (&CLAUSES[position + 1..], "the next clause"),
            None => (&CLAUSES[..1], "`,` or `from`"),
        };
        // Trying them notes them for completion and for the hint.
        for clause in following {
            self.at(clause);
        }
        self.expected(expected);
        self.skip_to(Self::at_clause);
    }

    /// Keywords are not reserved, so `order` and `limit` start a clause only with the right word
    /// after them.
    pub(super) fn at_clause(&self) -> bool {
        let (token, next) = (self.current(), self.peek(1));
        let follows_dot = self.previous().is_some_and(|previous| previous.is("."));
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
        // `new` alone is a name.
        let precedes_class = self.peek(1).is_name() && !self.peek(1).is_any("from as");
        let expr = if (precedes_class || self.at_cursor()) && self.eat("new") {
            self.nested(|parser| parser.instantiation(start))
        } else {
            self.expression()
        };
        Item {
            expr,
            alias: self.alias(),
        }
    }

    fn instantiation(&mut self, start: Span) -> Expr {
        self.class_name();
        self.expect("(");
        let arguments = self.separated(Self::item);
        self.close();
        self.node(start, Form::Instantiation(arguments))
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
        let precedes_name = next.is_name() && !next.is_any(AFTER_ALIAS) && next.text != CURSOR;
        let likely = ["from", "where", "join", "order", "group"];
        precedes_name && nearest(self.current().text, likely).is_some()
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
            self.eat_any("class");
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
        FromItem::root(target, alias)
    }

    fn join_kind(&mut self) -> Option<JoinKind> {
        if self.eat("cross join") {
            return Some(JoinKind::Cross);
        }
        if self.at_cursor() {
            self.at("left join");
        }
        if self.eat("join") {
            return Some(JoinKind::Inner);
        }
        let (_, kind) = JOINS.into_iter().find(|(word, _)| self.eat_any(word))?;
        self.eat_any("outer");
        self.expect("join");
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
        let descending = self.eat("desc") || self.eat_any("descending");
        if !descending && !self.eat("asc") {
            self.eat_any("ascending");
        }
        let nulls_first = if self.eat("nulls first") {
            Some(true)
        } else if self.eat("nulls last") {
            Some(false)
        } else {
            None
        };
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
            self.eat_any("row rows");
        }
        if query.limit.is_none() && self.eat_any("fetch") {
            self.eat_any("first next");
            query.limit = Some(self.nested(Self::primary));
            query.limit_is_percentage = self.eat_any("% percent");
            self.eat_any("row rows");
            query.with_ties = self.eat("with ties");
            if !query.with_ties {
                self.expect("only");
            }
        }
    }
}
