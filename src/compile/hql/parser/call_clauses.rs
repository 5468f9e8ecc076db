//! What may follow a call: `within group`, `filter` and `over`.

use super::Parser;
use crate::base::diagnostic::Span;
use crate::compile::hql::lexer::TokenKind;
use crate::compile::hql::syntax::{Expr, Form, Over, Refinement};
use crate::compile::sql::Direction;

const FRAME_WORDS: &str = "rows range groups between and unbounded preceding following current row exclude group ties no others";

impl Parser<'_> {
    pub(super) fn refined(&mut self, start: Span, call: Form) -> Form {
        let (call, mut refinement) = (self.node(start, call), Refinement::default());
        if self.current().is_any("respect ignore from")
            && self.peek(1).is_any("nulls first last")
            && self.peek(2).is_any("over filter respect ignore")
        {
            if self.current().is("ignore") || self.peek(1).is("last") {
                return self.unsupported("`ignore nulls` and `from last`").form;
            }
            let _ = (self.keyword(), self.keyword());
        }
        if self.current().is("within") && self.eat("within group") {
            refinement.within = self.enclosed(Self::sorting);
        }
        if self.peek(1).is("(") && self.eat("filter") {
            refinement.filter = Some(self.enclosed(|parser| {
                parser.expect("where");
                parser.expression()
            }));
        }
        if self.peek(1).is("(") && self.eat("over") {
            refinement.over = Some(self.enclosed(Self::over));
        }
        let is_bare = refinement.within.is_empty()
            && refinement.filter.is_none()
            && refinement.over.is_none();
        if is_bare {
            call.form
        } else {
            Form::Refined(Box::new(call), Box::new(refinement))
        }
    }

    fn enclosed<T>(&mut self, parse: impl FnOnce(&mut Self) -> T) -> T {
        self.expect("(");
        let inside = parse(self);
        self.close();
        inside
    }

    fn sorting(&mut self) -> Vec<(Expr, Direction)> {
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
        let (order, mut frame) = (self.sorting(), Vec::new());
        let has_frame = self.at("rows") || self.at("range") || self.at("groups");
        let is_count = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
        while has_frame
            && (self.current().is_any(FRAME_WORDS)
                || self.current().kind == TokenKind::Number && is_count(self.current().text))
        {
            frame.push(self.keyword().text.to_lowercase());
        }
        if has_frame && !self.current().is(")") && self.current().kind != TokenKind::End {
            self.unsupported("a frame whose bounds are not whole numbers");
        }
        Over {
            partition,
            order,
            frame: frame.join(" "),
        }
    }
}
