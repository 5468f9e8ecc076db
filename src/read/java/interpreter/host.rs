//! What a library supplies to the interpreter.

use super::{Call, Operator, Outcome, Spanned, Value};
use crate::base::diagnostic::Span;

/// The objects and methods of a library. A host is always asked first, so it may also give its own
/// meaning to an operator or to a method of the JDK.
pub trait Host {
    /// An instance of one of the library's classes. The interpreter only passes it around.
    type Object: Clone;

    /// What the code is, as in "Hibernaut runs only straight-line …".
    const SUBJECT: &'static str;

    /// Runs a method, or returns None if it is not the library's.
    ///
    /// The receiver of a static method is the [`Value::External`] name of its class, and that of an
    /// unqualified call is an empty name. A constructor is a static method called `new`.
    fn call(
        &mut self,
        receiver: &Spanned<Self::Object>,
        call: &Call<'_, Self::Object>,
    ) -> Outcome<Option<Value<Self::Object>>>;

    /// Answers for a method that neither the library nor the interpreter has.
    fn call_unknown(
        &mut self,
        receiver: &Spanned<Self::Object>,
        call: &Call<'_, Self::Object>,
    ) -> Outcome<Value<Self::Object>> {
        Err(Box::new(call.unknown_method(&receiver.value)))
    }

    /// Applies an operator, or returns None to leave it to Java's own rules.
    fn operate(
        &mut self,
        _operator: Operator,
        _operands: &[Spanned<Self::Object>],
        _span: Span,
    ) -> Outcome<Option<Value<Self::Object>>> {
        Ok(None)
    }

    /// Sees a value on its way into a variable, and returns what is to be stored.
    fn assign(&mut self, _variable: &str, value: Value<Self::Object>) -> Value<Self::Object> {
        value
    }
}
