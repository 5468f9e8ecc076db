//! Values: operators, paths, `case` and parentheses.

use super::Parser;
use crate::base::diagnostic::Span;
use crate::compile::hql::lexer::{CURSOR, TokenKind};
use crate::compile::hql::syntax::{Call, Case, Expr, Form, Name, Unit};
use crate::compile::sql::Arithmetic;

pub(super) fn call(name: &str, span: Span, arguments: Vec<Expr>) -> Form {
    Form::Call(Call {
        name: Name::new(name, span),
        distinct: false,
        arguments,
    })
}

impl Parser<'_> {
    pub(super) fn concatenation(&mut self) -> Expr {
        let first = self.sum();
        if !self.at("||") {
            return first;
        }
        let (start, operator) = (first.span, self.current().span);
        let mut parts = vec![first];
        while self.eat("||") {
            parts.push(self.sum());
        }
        self.node(start, call("concat", operator, parts))
    }

    pub(super) fn sum(&mut self) -> Expr {
        self.chain("+ -", |parser| parser.chain("* / %", Self::signed))
    }

    /// Operands with any of these operators between them, grouped from the left.
    fn chain(&mut self, operators: &str, operand: fn(&mut Self) -> Expr) -> Expr {
        let depth = self.depth;
        let mut left = operand(self);
        while self.current().is_any(operators) && self.descend() {
            let start = left.span;
            let operator = self.advance();
            let right = operand(self);
            let arithmetic = match operator.text {
                "+" => Arithmetic::Add,
                "-" => Arithmetic::Subtract,
                "*" => Arithmetic::Multiply,
                "/" => Arithmetic::Divide,
                _ => {
                    left = self.node(start, call("mod", operator.span, vec![left, right]));
                    continue;
                }
            };
            left = self.node(
                start,
                Form::Arithmetic(arithmetic, Box::new(left), Box::new(right)),
            );
        }
        self.depth = depth;
        left
    }

    fn signed(&mut self) -> Expr {
        let start = self.current().span;
        if self.eat("-") {
            let operand = self.nested(Self::signed);
            return self.node(start, Form::Negate(Box::new(operand)));
        }
        if self.eat("+") {
            return self.nested(Self::signed);
        }
        let follows_sign = self.previous().is_some_and(|last| last.is_any("+ -"));
        let mut value = self.primary();
        // After a path alone, a unit is more likely an alias.
        let is_path = value.names().is_some()
            || matches!(value.form, Form::Call(_) | Form::CallWithClauses(..));
        let is_amount = !is_path || follows_sign || self.peek(1).is_any("+ - * by");
        if is_amount && let Some(unit) = Unit::named(self.current().text) {
            self.keyword();
            value = self.node(start, Form::Duration(Box::new(value), unit));
        }
        if self.current().is("by")
            && let Some(unit) = Unit::named(self.peek(1).text)
        {
            self.keyword();
            self.keyword();
            value = self.node(start, Form::Measured(Box::new(value), unit));
        }
        value
    }

    pub(super) fn primary(&mut self) -> Expr {
        let (token, next) = (self.current(), self.peek(1));
        if let Some(form) = self.literal() {
            return self.node(token.span, form);
        }
        if token.kind == TokenKind::Parameter {
            self.advance();
            let name = if token.text == "?" {
                self.number_bare_parameter()
            } else {
                token.text[1..].to_owned()
            };
            return self.node(token.span, Form::Parameter(name));
        }
        if token.is("[") {
            return self.unsupported("arrays");
        }
        if self.eat("(") {
            return self.parenthesized(token.span);
        }
        if !next.is(".") && self.eat("case") {
            return self.case(token.span);
        }
        let is_keyword =
            self.at_clause() || token.is_any("and or when then else as join") && !next.is(".");
        if token.is_name() && !is_keyword {
            return self.path();
        }
        self.expected("an expression");
        self.missing()
    }

    fn number_bare_parameter(&mut self) -> String {
        self.bare_parameters += 1;
        (self.bare_parameters - 1).to_string()
    }

    fn parenthesized(&mut self, open: Span) -> Expr {
        let form = if self.at("select") || self.at("from") || self.current().is("with") {
            self.subquery().form
        } else {
            let mut items = self.separated(Self::expression);
            if items.len() == 1 {
                self.with_further_branches(items.remove(0)).form
            } else {
                Form::Row(items)
            }
        };
        self.close();
        self.node(open, form)
    }

    pub(super) fn subquery(&mut self) -> Expr {
        self.nested(|parser| {
            let query = parser.query();
            Expr {
                span: query.span,
                form: Form::Subquery(Box::new(query)),
            }
        })
    }

    fn case(&mut self, start: Span) -> Expr {
        let subject = (!self.at("when")).then(|| Box::new(self.expression()));
        let mut branches = Vec::new();
        while self.eat("when") {
            let condition = self.expression();
            self.expect("then");
            branches.push((condition, self.expression()));
        }
        if branches.is_empty() {
            self.expected("`when`");
        }
        let otherwise = self.eat("else").then(|| Box::new(self.expression()));
        self.expect("end");
        self.node(
            start,
            Form::Case(Case {
                subject,
                branches,
                otherwise,
            }),
        )
    }

    /// A name or a call, then any members and indexes.
    pub(super) fn path(&mut self) -> Expr {
        let Some(name) = self.name("a name") else {
            return self.missing();
        };
        let (start, depth) = (name.span, self.depth);
        let is_call = self.current().is("(") && name.text != CURSOR;
        let form = if is_call {
            self.call(name)
        } else {
            Form::Name(name)
        };
        let mut path = self.node(start, form);
        while self.current().is_any(". [") && self.descend() {
            let form = if self.advance().is("[") {
                let index = self.expression();
                self.expect("]");
                Form::Index(Box::new(path), Box::new(index))
            } else {
                self.member(path)
            };
            path = self.node(start, form);
        }
        self.depth = depth;
        path
    }

    fn member(&mut self, owner: Expr) -> Form {
        // In `select v. from …` the keyword is no property, though in `v.from` it is.
        let dot = self.since(owner.span).end;
        if self.current().span.start > dot && self.current().is_any("from where") {
            self.expected("a property");
            return Form::Missing;
        }
        let Some(name) = self.name("a property") else {
            return Form::Missing;
        };
        // A function of the database's, after its schema.
        if self.current().is("(")
            && let Some(schema) = owner.dotted()
        {
            let qualified = format!("{}.{}", schema.text, name.text);
            return self.call(Name::new(qualified, schema.span.to(name.span)));
        }
        Form::Member(Box::new(owner), name)
    }
}
