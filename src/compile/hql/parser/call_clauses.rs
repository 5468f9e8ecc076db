//! What may follow a call: `within group`, `filter` and `over`.

use super::Parser;
use crate::base::diagnostic::Span;
use crate::compile::hql::lexer::{Token, TokenKind};
use crate::compile::hql::syntax::{CallClauses, Expr, Form, Over};
use crate::compile::sql::Direction;

const FRAME_WORDS: &str = "rows range groups between and unbounded preceding following \
    current row exclude group ties no others";

impl Parser<'_> {
    pub(super) fn call_with_clauses(&mut self, start: Span, call: Form) -> Form {
        let call = self.node(start, call);
        let mut clauses = CallClauses::default();
        if self.current().is_any("respect ignore from")
            && self.peek(1).is_any("nulls first last")
            && self.peek(2).is_any("over filter respect ignore")
        {
            if self.current().is("ignore") || self.peek(1).is("last") {
                return self.unsupported("`ignore nulls` and `from last`").form;
            }
            // `respect nulls` and `from first` are the defaults.
            self.keyword();
            self.keyword();
        }
        if self.current().is("within") && self.eat("within group") {
            clauses.within = self.enclosed(Self::order_by);
        }
        if self.peek(1).is("(") && self.eat("filter") {
            clauses.filter = Some(self.enclosed(|parser| {
                parser.expect("where");
                parser.expression()
            }));
        }
        if self.peek(1).is("(") && self.eat("over") {
            clauses.over = Some(self.enclosed(Self::over));
        }
        let is_bare =
            clauses.within.is_empty() && clauses.filter.is_none() && clauses.over.is_none();
        if is_bare {
            call.form
        } else {
            Form::CallWithClauses(Box::new(call), Box::new(clauses))
        }
    }

    fn enclosed<T>(&mut self, parse: impl FnOnce(&mut Self) -> T) -> T {
        self.expect("(");
        let inside = parse(self);
        self.close();
        inside
    }

    fn order_by(&mut self) -> Vec<(Expr, Direction)> {
        if self.eat("order by") {
            self.separated(Self::ordering)
        } else {
            Vec::new()
        }
    }

    fn over(&mut self) -> Over {
        let partition = if self.eat("partition by") {
            self.separated(Self::expression)
        } else {
            Vec::new()
        };
        let order = self.order_by();
        let has_frame = self.at("rows") || self.at("range") || self.at("groups");
        let frame = if has_frame {
            self.frame()
        } else {
            String::new()
        };
        Over {
            partition,
            order,
            frame,
        }
    }

    fn frame(&mut self) -> String {
        let is_count = |token: Token<'_>| {
            token.kind == TokenKind::Number && token.text.bytes().all(|byte| byte.is_ascii_digit())
        };
        let mut words = Vec::new();
        while self.current().is_any(FRAME_WORDS) || is_count(self.current()) {
            words.push(self.keyword().text.to_lowercase());
        }
        if !self.current().is(")") && !self.at_end() {
            self.unsupported("a frame whose bounds are not whole numbers");
        }
        words.join(" ")
    }
}
