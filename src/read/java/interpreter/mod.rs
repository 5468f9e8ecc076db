//! The interpreter of Java source, which needs no JVM.
//!
//! [`Interpreter`] runs straight-line code. It knows variables, strings, numbers, collections and
//! dates, and leaves the objects and methods of a library to a [`Host`].
//!
//! Two readers need a value without running anything: the folding of constants, for annotations,
//! and [`static_string`], for a string in the middle of a method. They see expressions through the
//! same `expression_node` and `literal_token`, and folding uses the same [`Operator`].

mod arithmetic;
pub(super) mod expression_node;
mod host;
mod java_value;
mod jdk;
pub(super) mod literal_token;
mod method_call;
pub mod static_string;
mod straight_line;
#[cfg(test)]
mod tests;
mod unfinished;

use std::collections::HashMap;

pub use arithmetic::{MAX_STRING_LENGTH, Operator};
pub use host::Host;
pub use java_value::{Collection, Scalar, Spanned, Temporal, TemporalClass, Value, flatten};
pub use jdk::constant as jdk_constant;
pub use method_call::Call;
use straight_line::{Expr, ExprKind};
pub use unfinished::{CURSOR, is_in_string};

use super::Literal;
use crate::base::diagnostic::{Diagnostic, Span};

/// Each expression is a step, and so is each item that is put in a collection.
const MAX_STEPS: usize = 1 << 21;

pub type Outcome<T> = Result<T, Box<Diagnostic>>;

pub struct Interpreter<'h, H: Host> {
    host: &'h mut H,
    variables: HashMap<String, Value<H::Object>>,
    steps: usize,
}

impl<'h, H: Host> Interpreter<'h, H> {
    pub fn new(host: &'h mut H) -> Self {
        Self {
            host,
            variables: HashMap::new(),
            steps: 0,
        }
    }

    /// Runs statements up to the first error, and returns the value of the last. The span of an
    /// error is within `java`.
    pub fn run(&mut self, java: &str) -> Outcome<Value<H::Object>> {
        let mut last = Value::Null;
        for statement in straight_line::parse(java, H::SUBJECT) {
            match statement.and_then(|expr| self.evaluate(&expr)) {
                Ok(result) => last = result.value,
                Err(error) => return Err(confined_to(java, error)),
            }
        }

        if let Some(closer) = unfinished::closers(java).chars().next() {
            let end = Span::new(java.len(), java.len());
            return Err(error(end, format!("a `{closer}` is missing here")));
        }
        Ok(last)
    }

    /// Runs as much of each statement as it can, for code that is still being typed.
    pub fn run_ignoring_errors(&mut self, java: &str) {
        for expr in straight_line::parse(java, H::SUBJECT).iter().flatten() {
            _ = self.evaluate(expr);
        }
    }

    fn evaluate(&mut self, expr: &Expr) -> Outcome<Spanned<H::Object>> {
        let span = expr.span;
        self.count_steps(1, span)?;

        let value = match &expr.kind {
            ExprKind::Null => Value::Null,
            ExprKind::Text(text) => Value::Text(text.clone()),
            ExprKind::Scalar(scalar) => Value::Scalar(scalar.clone(), span),
            ExprKind::Class(name) => Value::Class(name.clone()),
            ExprKind::Name(name) => match self.variables.get(name) {
                Some(value) => value.clone(),
                None => Value::External(name.clone()),
            },
            ExprKind::Array(items) => Value::collection(self.evaluate_all(items)?),
            ExprKind::Operation(operator, operands) => {
                let operands = self.evaluate_all(operands)?;
                self.operate(*operator, &operands, span)?
            }
            ExprKind::Assignment(name, value) => {
                let value = self.evaluate(value)?.value;
                let stored = self.host.assign(name, value.clone());
                self.variables.insert(name.clone(), stored);
                value
            }
            ExprKind::Call {
                receiver,
                name,
                name_span,
                arguments,
            } => {
                let receiver = self.evaluate(receiver)?;
                let call = Call {
                    name,
                    name_span: *name_span,
                    span,
                    arguments: self.evaluate_all(arguments)?,
                };
                let size_before = receiver.value.item_count();
                let result = self.call(&receiver, &call)?;
                self.count_steps(result.item_count().saturating_sub(size_before), span)?;
                result
            }
        };
        Ok(Spanned { value, span })
    }

    fn evaluate_all(&mut self, exprs: &[Expr]) -> Outcome<Vec<Spanned<H::Object>>> {
        exprs.iter().map(|expr| self.evaluate(expr)).collect()
    }

    fn call(
        &mut self,
        receiver: &Spanned<H::Object>,
        call: &Call<'_, H::Object>,
    ) -> Outcome<Value<H::Object>> {
        if let Some(result) = self.host.call(receiver, call)? {
            return Ok(result);
        }
        if let Some(result) = jdk::call(&receiver.value, call)? {
            return Ok(result);
        }
        self.host.call_unknown(receiver, call)
    }

    fn operate(
        &mut self,
        operator: Operator,
        operands: &[Spanned<H::Object>],
        span: Span,
    ) -> Outcome<Value<H::Object>> {
        if let Some(result) = self.host.operate(operator, operands, span)? {
            return Ok(result);
        }

        let literals: Option<Vec<Literal>> =
            operands.iter().map(|it| it.value.to_literal()).collect();
        literals
            .and_then(|literals| operator.apply(&literals))
            .and_then(|result| Value::from_literal(result, span))
            .ok_or_else(|| error(span, "Hibernaut cannot work out this operation"))
    }

    fn count_steps(&mut self, steps: usize, span: Span) -> Outcome<()> {
        self.steps += steps;
        if self.steps > MAX_STEPS {
            return Err(error(span, "this code takes too many steps"));
        }
        Ok(())
    }
}

fn error(span: Span, message: impl Into<String>) -> Box<Diagnostic> {
    Box::new(Diagnostic::error(span, message))
}

/// The brackets that were added to close unfinished code are not in the user's text.
fn confined_to(java: &str, mut error: Box<Diagnostic>) -> Box<Diagnostic> {
    let span = error.span().unwrap_or(Span::new(0, java.len()));
    error.place = Span::new(span.start.min(java.len()), span.end.min(java.len())).into();
    error
}
