//! Function calls, and the few whose arguments have a syntax of their own.

use super::Parser;
use super::expression::call;
use crate::hql::syntax::{Call, Expr, Form, Name};
use crate::value::Value;

impl Parser<'_> {
    /// Starts at the opening parenthesis.
    pub(super) fn call(&mut self, name: Name) -> Form {
        let function = name.text.to_ascii_lowercase();
        self.advance();
        let form = match function.as_str() {
            "cast" => self.conversion(Form::Cast),
            "treat" => self.conversion(Form::Treat),
            "trim" => self.trim(&name),
            "extract" => self.extract(&name),
            "position" => {
                let sought = self.concatenation();
                self.expect("in");
                call("locate", name.span, vec![sought, self.expression()])
            }
            "function" => self.native_call(),
            _ => self.arguments(name),
        };
        if self.current().is_any("as with placing on") {
            self.unsupported(&format!("this form of `{function}`"));
        }
        self.close();
        if self.current().is_any("over filter") && self.peek(1).is("(")
            || self.current().is("within") && self.peek(1).is("group")
        {
            self.unsupported("window functions, `filter` and `within group`");
        }
        form
    }

    fn arguments(&mut self, name: Name) -> Form {
        let distinct = self.eat("distinct");
        if self.current().is("all") && self.peek(1).is_name() {
            self.keyword();
        }
        let mut arguments = if self.current().is(")") || name.text.eq_ignore_ascii_case("count") && self.eat("*") {
            Vec::new()
        } else if self.current().is_any("select from") {
            vec![self.subquery()]
        } else {
            self.separated(Self::expression)
        };
        if name.text.eq_ignore_ascii_case("substring") {
            arguments.extend(self.eat_quietly("from").then(|| self.expression()));
            arguments.extend(self.eat_quietly("for").then(|| self.expression()));
        }
        Form::Call(Call { name, distinct, arguments })
    }

    fn conversion(&mut self, form: fn(Box<Expr>, Name) -> Form) -> Form {
        let value = self.expression();
        if !self.eat(",") {
            self.expect("as");
        }
        let target = self.class_name();
        if self.current().is("(") {
            self.unsupported("a cast to a given length or precision");
        }
        target.map_or(Form::Missing, |target| form(Box::new(value), target))
    }

    /// `trim([[leading | trailing | both] [character] from] text)`.
    fn trim(&mut self, name: &Name) -> Form {
        let is_side = !self.peek(1).is_any(". )");
        let side = ["leading", "trailing", "both"].into_iter().find(|side| is_side && self.eat(side));
        let mut arguments = Vec::new();
        if !self.current().is("from") {
            arguments.push(self.expression());
        }
        if self.eat("from") {
            arguments.insert(0, self.expression());
        }
        call(&format!("trim_{}", side.unwrap_or("both")), name.span, arguments)
    }

    fn extract(&mut self, name: &Name) -> Form {
        let fields = ["year", "quarter", "month", "week", "day", "hour", "minute", "second"];
        let field = if self.eat("day of week") {
            Some("dayofweek")
        } else if self.eat("day of year") {
            Some("dayofyear")
        } else if self.eat("day of month") {
            Some("day")
        } else {
            fields.into_iter().find(|field| !self.peek(1).is("of") && self.eat(field))
        };
        let Some(field) = field else { return self.unsupported("extracting this field").form };
        self.expect("from");
        call(field, name.span, vec![self.expression()])
    }

    /// JPA's `function('name', arguments…)`.
    fn native_call(&mut self) -> Form {
        let mut arguments = self.separated(Self::expression);
        match arguments.remove(0) {
            Expr { form: Form::Literal(Value::Text(name), _), span } => call(&name, span, arguments),
            other => {
                self.report(crate::diagnostic::Diagnostic::error(other.span, "expected a function's name in quotes"));
                Form::Missing
            }
        }
    }
}
