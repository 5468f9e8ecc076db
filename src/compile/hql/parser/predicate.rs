//! Conditions: `or`, `and`, `not`, and the tests that they combine.

use super::Parser;
use crate::compile::hql::lexer::TokenKind;
use crate::compile::hql::syntax::{Expr, Form, Like, Test};
use crate::compile::sql::{Comparison, Quantifier};

const COMPARISONS: [(&str, Comparison); 6] = [
    ("=", Comparison::Equal),
    ("<> != ^=", Comparison::NotEqual),
    ("<", Comparison::Less),
    ("<=", Comparison::LessOrEqual),
    (">", Comparison::Greater),
    (">=", Comparison::GreaterOrEqual),
];

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Expr {
        self.nested(|parser| {
            parser.junction("or", Form::Or, |parser| {
                parser.junction("and", Form::And, Self::negation)
            })
        })
    }

    fn junction(
        &mut self,
        word: &'static str,
        form: fn(Vec<Expr>) -> Form,
        operand: fn(&mut Self) -> Expr,
    ) -> Expr {
        let first = operand(self);
        if !self.at(word) {
            return first;
        }
        let start = first.span;
        let mut operands = vec![first];
        while self.eat(word) {
            operands.push(operand(self));
        }
        self.node(start, form(operands))
    }

    fn negation(&mut self) -> Expr {
        let start = self.current().span;
        if self.eat("not") {
            let negated = self.nested(Self::negation);
            return self.node(start, Form::Not(Box::new(negated)));
        }
        if !self.peek(1).is(".") && self.eat("exists") {
            let rows = self.sum();
            return self.node(start, Form::Exists(Box::new(rows)));
        }
        let depth = self.depth;
        let mut subject = self.concatenation();
        while let Some((negated, test)) = self.test() {
            subject = self.node(
                start,
                Form::Test {
                    subject: Box::new(subject),
                    negated,
                    test,
                },
            );
            // Tests chain, as in `a > 1 is true`, but completion should not offer that.
            if self.at_cursor() || !self.descend() {
                break;
            }
        }
        self.depth = depth;
        subject
    }

    fn operand(&mut self) -> Box<Expr> {
        Box::new(self.concatenation())
    }

    /// What follows a subject, and whether it is negated.
    fn test(&mut self) -> Option<(bool, Test)> {
        for (symbols, comparison) in COMPARISONS {
            if self.eat_any(symbols) {
                return Some((false, self.comparison(comparison)));
            }
        }
        if self.eat("is") {
            return Some((self.eat("not"), self.is_test()));
        }
        let negated = self.eat("not");
        let ignore_case = self.current().is("ilike");
        if self.current().is_any("contains includes intersects") && !self.peek(1).is_any("from , )")
            || self.current().is_any("like ilike") && self.peek(1).is("regexp")
        {
            self.unsupported("this operator");
        }
        let test = if self.eat("in") {
            self.in_list()
        } else if self.eat("like") || self.eat("ilike") {
            Test::Like(Like {
                pattern: self.operand(),
                escape: self.eat("escape").then(|| self.operand()),
                ignore_case,
            })
        } else if self.eat("between") {
            let low = self.operand();
            self.expect("and");
            Test::Between(low, self.operand())
        } else if self.eat("member of")
            || self.peek(1).is_name() && !self.peek(1).is("from") && self.eat_any("member")
        {
            Test::MemberOf(self.operand())
        } else {
            if negated {
                self.expected("`in`, `like`, `between` or `member of`");
            }
            return None;
        };
        Some((negated, test))
    }

    fn comparison(&mut self, comparison: Comparison) -> Test {
        let has_rows = self.peek(1).is_any("( elements indices") || self.at_cursor();
        if has_rows && (self.eat("any") || self.eat_any("some")) {
            Test::Quantified(comparison, Quantifier::Any, self.operand())
        } else if has_rows && (self.eat("all") || self.eat_any("every")) {
            Test::Quantified(comparison, Quantifier::All, self.operand())
        } else {
            Test::Compare(comparison, self.operand())
        }
    }

    /// What follows `is` or `is not`.
    fn is_test(&mut self) -> Test {
        if self.eat("empty") {
            Test::Empty
        } else if self.eat("true") {
            Test::Truth(true)
        } else if self.eat("false") {
            Test::Truth(false)
        } else if self.eat("distinct from") {
            Test::DistinctFrom(self.operand())
        } else {
            self.expect("null");
            Test::Null
        }
    }

    /// A subquery, `elements(…)` and a list parameter each make a list of one.
    fn in_list(&mut self) -> Test {
        let is_list = self.current().is("(") && !self.peek(1).is_any("select from with");
        if !is_list {
            if !self.current().is("(")
                && !self.current().is_name()
                && self.current().kind != TokenKind::Parameter
            {
                self.expected("a list in parentheses");
            }
            return Test::In(vec![self.sum()]);
        }
        self.advance();
        let items = if self.current().is(")") {
            Vec::new()
        } else {
            self.separated(|parser| {
                let item = parser.expression();
                parser.with_further_branches(item)
            })
        };
        self.close();
        Test::In(items)
    }
}
