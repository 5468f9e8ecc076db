//! Function calls, and the few whose arguments have a syntax of their own.

use super::Parser;
use super::expression::call;
use crate::base::diagnostic::{Diagnostic, Span};
use crate::compile::hql::syntax::{Call, Expr, Form, Name};
use crate::model::Kind;
use crate::model::value::Value;

/// What `extract` takes, the longer phrases first, and the function for each.
const FIELDS: [(&str, &str); 17] = [
    ("day of week", "dayofweek"),
    ("day of year", "dayofyear"),
    ("day of month", "day"),
    ("week of year", "weekofyear"),
    ("week of month", "weekofmonth"),
    ("year", "year"),
    ("quarter", "quarter"),
    ("month", "month"),
    ("week", "week"),
    ("day", "day"),
    ("hour", "hour"),
    ("minute", "minute"),
    ("second", "second"),
    ("nanosecond", "nanosecond"),
    ("epoch", "epoch"),
    ("date", "date"),
    ("time", "time"),
];

impl Parser<'_> {
    /// Starts at the opening parenthesis.
    pub(super) fn call(&mut self, name: Name) -> Form {
        let function = name.text.to_ascii_lowercase();
        let start = name.span;
        self.advance();
        let form = match function.as_str() {
            "cast" => self.cast(),
            "treat" => self
                .conversion()
                .map_or(Form::Missing, |(path, class)| Form::Treat(path, class)),
            "trim" => self.trim(&name),
            "extract" => self.extract(&name),
            "position" => self.with_words("locate", &name, &["in"]),
            "overlay" => self.with_words("overlay", &name, &["placing", "from", "for"]),
            "format" if self.has_argument_word("as") => self.with_words("format", &name, &["as"]),
            "pad" => self.pad(&name),
            "collate" => self.collate(&name),
            "column" => self.column(&name),
            "function" => self.native_call(),
            _ => self.arguments(name),
        };
        if function == "listagg" && self.current().is("on") {
            // `on overflow` is skipped: no database that we connect to has such a limit.
            self.skip_to_close();
        }
        let is_unsupported = ["json_", "xml", "array_", "unnest"]
            .iter()
            .any(|start| function.starts_with(start));
        if is_unsupported && !self.current().is(")") || self.current().is_any("as with placing on")
        {
            self.unsupported(&format!("this form of `{function}`"));
        }
        self.close();
        self.call_with_clauses(start, form)
    }

    /// Whether this word stands anywhere before the call's closing parenthesis.
    fn has_argument_word(&self, word: &str) -> bool {
        let mut open = 0_usize;
        for token in &self.tokens[self.position..] {
            if token.is(word) {
                return true;
            } else if token.is("(") {
                open += 1;
            } else if token.is(")") && open == 0 {
                break;
            } else if token.is(")") {
                open -= 1;
            }
        }
        false
    }

    /// Arguments with words between them. Those after the first two may be left out.
    fn with_words(&mut self, function: &str, name: &Name, words: &[&'static str]) -> Form {
        let mut arguments = vec![self.concatenation()];
        for (position, word) in words.iter().enumerate() {
            if position < 2 || self.at(word) {
                self.expect(word);
                arguments.push(self.concatenation());
            }
        }
        call(function, name.span, arguments)
    }

    /// `pad(text with length leading | trailing [character])`.
    fn pad(&mut self, name: &Name) -> Form {
        let text = self.concatenation();
        self.expect("with");
        let length = self.sum();
        let function = if self.eat("leading") {
            "lpad"
        } else {
            self.expect("trailing");
            "rpad"
        };
        let filler = if self.current().is(")") {
            self.text(" ")
        } else {
            self.expression()
        };
        call(function, name.span, vec![text, length, filler])
    }

    fn text(&self, text: &str) -> Expr {
        Expr {
            form: Form::Literal(Value::text(text), Kind::Text.into()),
            span: self.current().span,
        }
    }

    fn collate(&mut self, name: &Name) -> Form {
        let Some((text, collation)) = self.conversion() else {
            return Form::Missing;
        };
        call(
            "collate",
            name.span,
            vec![*text, self.text(&collation.text)],
        )
    }

    /// `column(alias.name [as Type])`.
    fn column(&mut self, name: &Name) -> Form {
        let path = self.nested(Self::path);
        let Form::Member(owner, column) = path.form else {
            self.report(Diagnostic::error(
                path.span,
                "expected an alias, a dot and a column's name",
            ));
            return Form::Missing;
        };
        let form = call("column", name.span, vec![*owner, self.text(&column.text)]);
        let declared = self.declared_type();
        self.typed(name.span, form, declared)
    }

    fn declared_type(&mut self) -> Option<Name> {
        if self.eat("as") {
            self.class_name()
        } else {
            None
        }
    }

    fn typed(&self, start: Span, form: Form, declared: Option<Name>) -> Form {
        match declared {
            Some(ty) => Form::Typed(Box::new(self.node(start, form)), ty),
            None => form,
        }
    }

    fn arguments(&mut self, name: Name) -> Form {
        let distinct = self.eat("distinct");
        if self.current().is("all") && self.peek(1).is_name() {
            self.keyword();
        }
        let mut arguments =
            if self.current().is(")") || name.text.eq_ignore_ascii_case("count") && self.eat("*") {
                Vec::new()
            } else if self.current().is_any("select from") && !self.peek(1).is(".") {
                vec![self.subquery()]
            } else {
                self.separated(Self::expression)
            };
        if name.text.eq_ignore_ascii_case("substring") {
            for word in ["from", "for"] {
                if self.eat_any(word) {
                    arguments.push(self.expression());
                }
            }
        }
        Form::Call(Call {
            name,
            distinct,
            arguments,
        })
    }

    /// `value as Name`, or `value, Name`.
    fn conversion(&mut self) -> Option<(Box<Expr>, Name)> {
        let value = self.expression();
        if !self.eat(",") {
            self.expect("as");
        }
        Some((Box::new(value), self.class_name()?))
    }

    fn cast(&mut self) -> Form {
        let Some((value, target)) = self.conversion() else {
            return Form::Missing;
        };

        let mut sizes = Vec::new();
        if self.eat("(") {
            sizes.extend(self.separated(Self::size).into_iter().flatten());
            self.close();
        }
        Form::Cast(value, target, sizes)
    }

    fn size(&mut self) -> Option<u32> {
        let Ok(size) = self.current().text.parse() else {
            self.expected("a whole number");
            return None;
        };
        self.advance();
        Some(size)
    }

    /// `trim([[leading | trailing | both] [character] from] text)`.
    fn trim(&mut self, name: &Name) -> Form {
        // Before a dot or the closing parenthesis, such a word is a name.
        let may_be_side = !self.peek(1).is_any(". )");
        let side = ["leading", "trailing", "both"]
            .into_iter()
            .find(|side| may_be_side && self.eat(side));
        let mut arguments = Vec::new();
        if !self.current().is("from") {
            arguments.push(self.expression());
        }
        if self.eat("from") {
            arguments.insert(0, self.expression());
        }
        call(
            &format!("trim_{}", side.unwrap_or("both")),
            name.span,
            arguments,
        )
    }

    fn extract(&mut self, name: &Name) -> Form {
        let Some((_, function)) = FIELDS.into_iter().find(|(words, _)| self.eat(words)) else {
            return self.unsupported("extracting this field").form;
        };
        self.expect("from");
        let moment = self.expression();
        match function {
            "date" | "time" => {
                Form::Cast(Box::new(moment), Name::new(function, name.span), Vec::new())
            }
            _ => call(function, name.span, vec![moment]),
        }
    }

    /// JPA's `function('name', arguments…)`, and Hibernate's `function(name as Type, arguments…)`.
    fn native_call(&mut self) -> Form {
        let first = self.concatenation();
        let declared = self.declared_type();
        let arguments = if self.eat(",") {
            self.separated(Self::expression)
        } else {
            Vec::new()
        };
        let name = match first.as_string() {
            Some(quoted) => Some(quoted.to_owned()),
            None => first.dotted().map(|name| name.text),
        };
        let Some(name) = name else {
            self.report(Diagnostic::error(
                first.span,
                "expected a function's name in quotes",
            ));
            return Form::Missing;
        };
        self.typed(first.span, call(&name, first.span, arguments), declared)
    }
}
